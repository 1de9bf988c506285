"""Compute a quantity over a grid from the Doppler spread by numerical integration.

The integral is that of eqs. 6 and 12: see `mean_and_spread` in `_equations/quadrature.py`.
Fade lengths have an integral of their own, in `_model/fade_lengths.py`.
"""

from pathlib import Path

from vmf_fading._common.files import save_array
from vmf_fading._equations import quadrature
from vmf_fading._model.declaration import FADE_LENGTHS
from vmf_fading._simulation.default_lengths import default_lengths
from vmf_fading._values.grid import Grid
from vmf_fading._values.grid_values import evaluate_grid, integrate_fade_lengths


def main(output: Path, grid: Grid) -> None:
    if grid.quantity in FADE_LENGTHS:
        save_array(output, integrate_fade_lengths(grid))
    else:
        save_array(output, evaluate_grid(grid, quadrature, default_lengths))
