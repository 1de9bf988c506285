"""The two statistics behind the checks: slow changes over time, and changes with the level."""

from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._measurement.marks import BATCHES
from vmf_fading._measurement.samples import ranks_of
from vmf_fading._model.arrays import Array

GROUP = 8  # short blocks in a long one
# Fading whose correlation dies slowly, as Clarke's does, scatters up to this much more.
LONG_MEMORY = 2
FALSE_ALARM = 1e-4  # at each length of block


def slow_variance(series: Array, shortest_block: float) -> float:
    """The variance of the changes that are slower than chance explains, or 0.

    The mean of eight blocks scatters an eighth as much as one block, unless something drifts.
    """
    means, found = _blocks(series, max(1, round(shortest_block))).mean(axis=1), 0.0
    while len(groups := _blocks(means, GROUP)) >= 4:
        expected = groups.var(axis=1, ddof=1).mean() / GROUP
        seen, freedom = groups.mean(axis=1).var(ddof=1), len(groups) - 1
        if seen > LONG_MEMORY * expected * scipy.special.chdtri(freedom, FALSE_ALARM) / freedom:
            found = max(found, seen - expected)
        means = _blocks(means, 2).mean(axis=1)
    return found


def _blocks(series: Array, size: int) -> Array:
    return series[: series.size // size * size].reshape(-1, size)


class Tilt(NamedTuple):
    """By how much of its mean a value grows from the lowest level to the highest."""

    value: float
    error: float


def tilt_with_level(values: Array, levels: Array) -> Tilt:
    """The deepest levels are left out, since noise and the step between samples bend them."""
    ranks = ranks_of(levels)
    kept = ranks > 0.05
    if kept.sum() < 10 * BATCHES or not (mean := values[kept].mean()) > 0:
        return Tilt(0.0, np.inf)
    ranks = ranks[kept] - ranks[kept].mean()
    terms = (values[kept] / mean - 1) * ranks / max(ranks.var(), 1e-9)
    parts = np.array([part.mean() for part in np.array_split(terms, BATCHES)])
    return Tilt(parts.mean(), parts.std(ddof=1) / np.sqrt(BATCHES))
