"""The tidy CSV: one observation a row, with floats that read back exactly."""

import csv
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from vmf_fading._model.arrays import Array
from vmf_fading._simulator.estimate import estimate
from vmf_fading._study.axes import expand

SIMULATION_COLUMNS = ["ci_low", "ci_high", "crossings", "note"]


def write_table(
    path: Path, *parts: Path, grid: dict[str, Any], unit: str, methods: list[str]
) -> None:
    """`parts` are named <method>.npy, or simulation.<traces>.npy in the order of the traces."""
    columns = {name: list(tables) for name, tables in grid["tables"].items()}
    columns |= {name: list(_cells(expand(axis))) for name, axis in grid["axes"].items()}
    extra = SIMULATION_COLUMNS if "simulation" in methods else []
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*columns, "method", "quantity", "value", "unit", *extra])
        for method in methods:
            data = np.concatenate([np.load(p) for p in parts if p.name.startswith(method)])
            if method == "simulation":
                results = _simulated(data, unit)
            else:
                results = ((value, unit, *[""] * len(extra)) for value in _cells(data))
            points = itertools.product(*columns.values(), [method], [grid["quantity"]])
            writer.writerows(point + result for point, result in zip(points, results, strict=True))


def _simulated(observations: Array, unit: str) -> Iterator[tuple[str, ...]]:
    for value, low, high, crossings in zip(*map(_cells, estimate(observations)), strict=True):
        note = "" if value else "too few crossings"
        yield value, unit, low, high, crossings.removesuffix(".0"), note


def _cells(values: Array) -> Iterator[str]:
    """The shortest text that gives each float back; NaN is an empty cell."""
    for first in range(0, values.size, 65536):
        for value in (values[first : first + 65536] + 0.0).tolist():  # the sum turns −0 into 0
            yield repr(value) if value == value else ""
