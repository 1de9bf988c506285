"""The verdict on each of the paper's claims."""

from vmf_fading._evidence import verdicts
from vmf_fading._pipeline import job

job.run(verdicts.write_claims)
