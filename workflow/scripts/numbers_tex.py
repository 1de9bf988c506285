"""The manuscript's numbers and claims table."""

from vmf_fading._manuscript import generated
from vmf_fading._pipeline import job

job.run(generated.write_definitions)
