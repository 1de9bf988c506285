"""A study's picture for the docs."""

from vmf_fading._figures import sheet
from vmf_fading._pipeline import job

job.run(sheet.contact_sheet)
