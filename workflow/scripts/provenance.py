"""Versions, the resolved studies and a checksum of each output."""

from vmf_fading._evidence import provenance
from vmf_fading._pipeline import job

job.run(provenance.write_provenance)
