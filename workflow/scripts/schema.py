"""The JSON Schema of a study file."""

from vmf_fading._pipeline import job
from vmf_fading._study import schema

job.run(lambda output: output.write_text(schema.json_schema(), encoding="utf-8"))
