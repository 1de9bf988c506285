"""The manuscript's PDF."""

from vmf_fading._manuscript import archive
from vmf_fading._pipeline import job

job.run(archive.compile_pdf)
