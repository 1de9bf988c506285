"""A parameter's values. A range is not expanded until needed, so its size can be checked first."""

from dataclasses import dataclass

import numpy as np

from vmf_fading._model.arrays import Array


@dataclass(frozen=True)
class Range:
    start: float
    stop: float
    num: int
    log: bool = False


Axis = tuple[float, ...] | Range


def size(axis: Axis) -> int:
    return axis.num if isinstance(axis, Range) else len(axis)


def ends(axis: Axis) -> tuple[float, ...]:
    """Values that include the smallest and the largest."""
    return (axis.start, axis.stop) if isinstance(axis, Range) else axis


def is_log(axis: Axis) -> bool:
    return isinstance(axis, Range) and axis.log


def expand(axis: Axis) -> Array:
    if not isinstance(axis, Range):
        return np.array(axis, dtype=float)
    start, stop = np.log10(ends(axis)) if axis.log else ends(axis)
    steps = max(axis.num - 1, 1)
    step = np.arange(axis.num)
    # Unlike linspace this rounds once, so that a table says −29.8 where that is meant.
    values: Array = (start * (steps - step) + stop * step) / steps
    values = 10**values if axis.log else values
    values[-1], values[0] = axis.stop, axis.start
    return values


def thinned(axis: Axis, most: int) -> Axis:
    """Up to `most` values, the extremes among them."""
    if size(axis) <= most:
        return axis
    if isinstance(axis, Range):
        return Range(axis.start, axis.stop, most, axis.log)
    return tuple(np.sort(axis)[np.linspace(0, len(axis) - 1, most).astype(int)])
