"""A figure's values by the method closed_form."""

from vmf_fading._model import closed_form
from vmf_fading._pipeline import job, points, theory

job.run(lambda output, grid: points.save(output, theory.evaluate(grid, closed_form)))
