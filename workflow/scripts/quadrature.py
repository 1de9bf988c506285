"""A figure's values by the method quadrature."""

from vmf_fading._model import quadrature
from vmf_fading._pipeline import job, points, theory

job.run(lambda output, grid: points.save(output, theory.evaluate(grid, quadrature)))
