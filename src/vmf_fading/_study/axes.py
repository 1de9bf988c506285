"""A parameter's values. A range stays a mapping until needed, so that its size is checked first."""

from typing import Any

import numpy as np

from vmf_fading._model.arrays import Array

Axis = list[float] | dict[str, Any]


def size(axis: Axis) -> int:
    return int(axis["num"]) if isinstance(axis, dict) else len(axis)


def ends(axis: Axis) -> list[float]:
    """Values that include the smallest and the largest."""
    return [axis["start"], axis["stop"]] if isinstance(axis, dict) else axis


def is_log(axis: Axis) -> bool:
    return isinstance(axis, dict) and axis["spacing"] == "log"


def expand(axis: Axis) -> Array:
    if not isinstance(axis, dict):
        return np.array(axis, dtype=float)
    start, stop = np.log10(ends(axis)) if is_log(axis) else ends(axis)
    steps = max(size(axis) - 1, 1)
    step = np.arange(size(axis))
    # Unlike linspace this rounds once, so that a table says −29.8 where that is meant.
    values: Array = (start * (steps - step) + stop * step) / steps
    values = 10**values if is_log(axis) else values
    values[-1], values[0] = axis["stop"], axis["start"]
    return values
