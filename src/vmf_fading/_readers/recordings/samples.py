"""A recording as it was logged."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vmf_fading._equations.arrays import Array

KINDS = ("power_db", "power", "amplitude")  # of real samples
HALF_DECIBELS = "power_db is 20 log10 of the amplitude, so multiply 10 log10 |h| by 2 first"


@dataclass(frozen=True, eq=False)
class Samples:
    """Complex samples or linear power, NaN where missing; with either times or a rate."""

    place: str  # for messages
    values: Array
    times: Array | None = None
    sample_rate_hz: float = 1.0
    gaps: Array | None = None  # the indices at which the recorder started anew
    reference_db: float = 0.0  # the logged level of the power 1
    # If real samples were taken as power without the user's word: the setting for each kind.
    kind_settings: Mapping[str, str] = field(default_factory=dict)


class Steps(NamedTuple):
    """The steps of a level that is rounded in decibels, as RSSI is."""

    size_db: float
    one_level_db: float

    @property
    def variance(self) -> float:
        """Compute the variance that rounding adds to a power, relative to the squared power."""
        return float((self.size_db * np.log(10) / 10) ** 2 / 12)


def power_of(samples: Array) -> Array:
    """Return the power of samples. Real samples are power already."""
    return np.abs(samples) ** 2 if np.iscomplexobj(samples) else samples


def power_from(values: Array, kind: str) -> tuple[Array, float]:
    """Convert real samples to linear power, and return the logged level of the power 1."""
    if kind != "power_db":
        return values**2 if kind == "amplitude" else values, 0.0
    finite = thinned(values[np.isfinite(values)])
    reference_db = float(np.quantile(finite, 0.5, method="lower")) if finite.size else 0.0
    # Clip, so that a logger's code such as 9999 dB does not overflow before it is recognised.
    return 10 ** (np.minimum(values - reference_db, 1000) / 10), reference_db


def thinned(values: Array, most: int = 20_000) -> Array:
    """Keep enough of the values to show their distribution."""
    return values[:: max(1, values.size // most)]


def ranks_of(values: Array) -> Array:
    """Compute, for each value, the share of all that lie under it. Ties count half."""
    known = np.sort(thinned(values, 1000))
    places = np.searchsorted(known, values, "left") + np.searchsorted(known, values, "right")
    return places / (2 * known.size)


def steps_of(values: Array) -> Steps | None:
    if np.iscomplexobj(values):
        return None
    part = thinned(values)
    levels = 10 * np.log10(np.unique(part[np.isfinite(part) & (part > 0)]))
    if not 2 < levels.size < min(1000, part.size / 4):
        return None
    size = float(np.median(np.diff(levels)))
    rises = np.diff(levels) / size
    return Steps(size, levels[-1]) if np.abs(rises - rises.round()).max() < 0.01 else None
