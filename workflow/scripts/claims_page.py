"""The verdicts as a page of the report."""

from vmf_fading._evidence import summary
from vmf_fading._pipeline import job

job.run(summary.write_page)
