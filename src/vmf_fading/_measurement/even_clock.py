"""Evenly spaced samples whose times say otherwise: stamped by the buffer, or rounded."""

from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._common.spelling import key
from vmf_fading._measurement.marks import LOOKED_AT, Mark
from vmf_fading._measurement.samples import power_of
from vmf_fading._model.arrays import Array

# A pause of more steps than this is a gap, unless the signal hardly moves in it.
GAP_STEPS = 4.5
# With this share of the times repeated, rounding is worth undoing.
_OFTEN_REPEATED = 0.02
# With this share of its jumps alike, a clock has one tick, and the other jumps are gaps.
_ONE_TICK = 0.99
# The stamps may lie this many of their own pauses off a straight line, and this share further.
_MOST_OFF, _LATE_SHARE = 1.5, 0.02
# A change is small if this share of those between two neighbours is no larger.
_SMALL_CHANGES = 0.8
_FALSE_ALARM = 1e-6


class Restamped(NamedTuple):
    times: Array
    notes: list[str]
    marks: list[Mark]


def restamped(values: Array, times: Array) -> Restamped:
    """`times` are sorted. They stay as they are unless they are shown to be false."""
    pauses, notes = np.diff(times), []
    usual = np.quantile(pauses, 0.4)
    if np.mean((pauses == 0) & (np.diff(values) != 0)) > _OFTEN_REPEATED:
        ticks = np.flatnonzero(pauses)
        usual = np.median(pauses[ticks])
        has_one_tick = np.mean(np.abs(pauses[ticks] / usual - 1) < 0.01) > _ONE_TICK
        if not has_one_tick and (even := _straightened(times, ticks)) is not None:
            times, pauses = even, np.diff(even)
            notes.append("spaced the samples evenly, since their times repeat")
    ends = np.flatnonzero(pauses > GAP_STEPS * usual)
    if ends.size < 4 or not _runs_on(values, pauses, ends):
        return Restamped(times, notes, [])
    cause = "the signal runs on across each pause, as when a buffer is stamped on arrival"
    if (even := _straightened(times, ends)) is not None:
        rate = 1 / np.median(np.diff(even))
        return Restamped(even, [f"spaced the samples evenly at {rate:.4g} Hz, since {cause}"], [])
    mend = f"give {key('sample_rate_hz')}"
    mark = Mark(
        f"the times are not the samples' own; {mend}", f"{cause}, at no steady rate; {mend}"
    )
    return Restamped(times, notes, [mark])


def _runs_on(values: Array, pauses: Array, ends: Array) -> bool:
    """Does the level change as little across the long pauses as between two neighbours?"""
    level = np.sqrt(power_of(values).clip(0))
    part, step = level[:LOOKED_AT], np.mean(np.delete(pauses, ends))
    # If the times were true, it would change at least as much as over this many samples.
    lag = int(min(np.quantile(pauses[ends], 0.1) / max(step, 1e-300), np.median(np.diff(ends))))
    if not 1 < lag < part.size:
        return False
    small = np.quantile(np.abs(np.diff(part)), _SMALL_CHANGES)
    by_chance = np.mean(np.abs(part[lag:] - part[:-lag]) <= small)
    seen = np.sum(np.abs(level[ends + 1] - level[ends]) <= small)
    is_significant = scipy.special.bdtrc(seen - 1, ends.size, by_chance) < _FALSE_ALARM
    return bool(is_significant and seen > 1.5 * by_chance * ends.size)


def _straightened(times: Array, ends: Array) -> Array | None:
    """A straight line through each stretch. The clock jumps after the samples `ends`."""
    jumps = np.diff(times)[ends]
    usual = scipy.ndimage.median_filter(jumps, 15, mode="mirror")
    nearest = np.searchsorted(ends, np.arange(times.size)).clip(max=ends.size - 1)
    allowed = _MOST_OFF * scipy.ndimage.maximum_filter1d(usual, 3)[nearest]
    cuts = 1 + ends[jumps > GAP_STEPS * usual]
    lines = []
    for part in np.split(times, cuts):
        index = np.arange(part.size) - (part.size - 1) / 2
        slope = index @ (part - part[0]) / max(index @ index, 1e-300)
        lines.append(part.mean() + slope * index)
    even = np.concatenate(lines)
    is_near = np.mean(np.abs(even - times) > allowed) <= _LATE_SHARE
    return even if is_near and np.diff(even).min() > 0 else None
