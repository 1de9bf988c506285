"""The jobs that compute values. Each imports its own method, so an edit to another spares it."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from vmf_fading._methods.grid import Formula, Grid, Shard
    from vmf_fading._methods.recording_plan import Measurement
    from vmf_fading._model.arrays import Array


def closed_form(output: Path, grid: Grid) -> None:
    from vmf_fading._methods.theory import evaluate_grid
    from vmf_fading._model import closed_form

    _save(output, evaluate_grid(grid, closed_form))


def quadrature(output: Path, grid: Grid) -> None:
    from vmf_fading._methods.theory import evaluate_grid
    from vmf_fading._model import quadrature

    _save(output, evaluate_grid(grid, quadrature))


def formula(output: Path, plan: Formula) -> None:
    from vmf_fading._methods.formula import evaluate_formula

    _save(output, evaluate_formula(plan))


def simulation(output: Path, shard: Shard) -> None:
    from vmf_fading._methods.simulated_grid import simulate_shard

    _save(output, simulate_shard(shard))


def measurement(output: Path, plan: Measurement) -> None:
    from vmf_fading._data.measured_grid import measure_grid

    _save(output, measure_grid(plan))


def _save(path: Path, values: Array) -> None:
    buffer = io.BytesIO()  # NumPy would hide the cause of a failed write
    np.save(buffer, values)
    path.write_bytes(buffer.getbuffer())
