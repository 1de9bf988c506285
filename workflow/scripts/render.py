"""A figure, from its CSV alone."""

from vmf_fading._figures import render
from vmf_fading._pipeline import job

job.run(render.render)
