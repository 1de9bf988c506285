"""Check whether the level or the fading of a recording changes over time."""

from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._common.spelling import quoted, setting
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.recordings.marks import BATCHES, MOST_ADDED_VARIANCE, Fault
from vmf_fading._readers.recordings.recorded import Recorded
from vmf_fading._readers.recordings.samples import ranks_of

GROUP = 8  # short blocks in a long one
# Block means may scatter up to this many times the expected variance, as they do in Clarke's model.
# More scatter counts as a drift.
LONG_MEMORY = 2
# The probability of a false alarm, for each block length.
FALSE_ALARM = 1e-4


def slow_variance(series: Array, shortest_block: float) -> float:
    """Estimate the variance of slow changes that chance cannot explain, or return 0.

    Without a drift, the mean of eight blocks has an eighth of one block's variance.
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
    """The growth of a value from the lowest level to the highest, relative to its mean."""

    value: float
    error: float


def tilt_with_level(values: Array, levels: Array) -> Tilt:
    """Measure how a value grows with the level.

    The deepest levels are left out, since noise and the step between samples bend them.
    """
    ranks = ranks_of(levels)
    kept = ranks > 0.05
    if kept.sum() < 10 * BATCHES or not (mean := values[kept].mean()) > 0:
        return Tilt(0.0, np.inf)
    ranks = ranks[kept] - ranks[kept].mean()
    terms = (values[kept] / mean - 1) * ranks / max(ranks.var(), 1e-9)
    parts = np.array([part.mean() for part in np.array_split(terms, BATCHES)])
    return Tilt(parts.mean(), parts.std(ddof=1) / np.sqrt(BATCHES))


# A slow change with more than this share of the power's variance is marked. At this share, deep
# levels move by about 5 %.
MOST_SLOW_SHARE = 0.03
# The most variance of σ² over time, relative to its squared mean. More is marked as a change of
# speed. The value corresponds to speeds that differ by a fifth.
MOST_SPEED_VARIANCE = 0.15
# A local mean over fewer cycles is marked, because it removes 5 % or more of the fading itself.
FEWEST_CYCLES_IN_A_MEAN = 12


def carrier_drifts(recorded: Recorded) -> Fault | None:
    """Check that the parts of the recording have the same mean shift."""
    if not recorded.is_iq:
        return None
    cleaned, width = recorded.cleaned, recorded.spectrum.mean_and_spread()[1]
    steps = [stretch[1:] * stretch[:-1].conj() for stretch in cleaned.stretches]
    turns = np.concatenate([step.imag for step in steps])
    variance = slow_variance(turns * cleaned.rate / (2 * np.pi), _shortest_block(recorded))
    if variance <= MOST_ADDED_VARIANCE * width**2:
        return None
    return Fault(
        "the carrier drifts, or the direction changes; measure a steady part",
        f"its mean shift wanders by some {np.sqrt(variance):.2g} Hz, as when the carrier drifts or "
        "the speed or heading changes; lock the oscillators, or measure a steady part",
    )


def local_mean_advice(recorded: Recorded) -> str:
    if recorded.preprocessing.chooses_local_mean != "never":
        return "no local mean can fix it, so measure a long and steady part"
    return f"use {setting('local_mean_s', 'auto')}"


def local_mean_is_short(recorded: Recorded) -> Fault | None:
    seconds, timeline = recorded.preprocessing.local_mean_s, recorded.timeline
    if not seconds:
        return None
    cycles = min(seconds, timeline.seconds / len(timeline.stretches)) * recorded.fading.spread
    if cycles >= FEWEST_CYCLES_IN_A_MEAN:
        return None
    return Fault(
        f"the local mean takes out fades; {local_mean_advice(recorded)}",
        f"its local mean spans only about {cycles:.0f} fades, and so takes out the fading too; "
        f"{local_mean_advice(recorded)}",
    )


def mean_level_changes(recorded: Recorded) -> Fault | None:
    """Check that the parts of the recording have the same mean power."""
    if (share := _slow_share(recorded)) <= MOST_SLOW_SHARE:
        return None
    return Fault(
        f"the mean level changes; {local_mean_advice(recorded)}",
        f"{min(share, 1):.0%} of its power's variance is far slower than the fading. For path "
        f"loss, shadowing or steps of an AGC, {local_mean_advice(recorded)}; if "
        f"several cells or links share the log, choose one with {quoted('where')}; a very narrow "
        "cluster does it too",
    )


def speed_changes(recorded: Recorded) -> Fault | None:
    """Check that the envelope moves as fast in each part of the recording."""
    envelope = np.sqrt(recorded.cleaned.power.clip(0))
    speed = np.diff(envelope) ** 2
    # A detuned line of sight beats against the diffuse power, so the speed varies with that power.
    variance = slow_variance(speed, _shortest_block(recorded, recorded.fading.k_factor > 0))
    if variance <= MOST_SPEED_VARIANCE * speed.mean() ** 2:
        return None
    return Fault(
        "the fading's speed changes; measure a steady part",
        "it fades faster in some parts than in others, as when the speed or the surroundings "
        "change, or the logger's clock does; measure a steady part",
    )


def _slow_share(recorded: Recorded) -> float:
    power = recorded.cleaned.power
    return slow_variance(power, _shortest_block(recorded)) / max(power.var(), 1e-300)


def _shortest_block(recorded: Recorded, beside_a_beat: bool = False) -> float:
    """Choose the shortest block to compare, in cleaned samples.

    If the levels are Rayleigh distributed, slow fading is put down to a narrow cluster.
    """
    (gamma, error), cleaned = recorded.fading.variation, recorded.cleaned
    two_cycles = 2 * cleaned.rate / max(recorded.fading.spread, 1e-9)
    may_be_narrow = abs(gamma - 1) < 2 * error or (beside_a_beat and not recorded.is_iq)
    return min(max(two_cycles, cleaned.power.size / 128 * may_be_narrow), cleaned.power.size)
