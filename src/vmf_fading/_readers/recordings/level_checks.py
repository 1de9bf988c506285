"""Check that a recording's levels, and the way they move, are those of fading."""

import numpy as np
import scipy

from vmf_fading._common.spelling import quoted
from vmf_fading._equations import closed_form
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Ratio
from vmf_fading._model.quantities import outage_probability
from vmf_fading._readers.recordings import accuracy
from vmf_fading._readers.recordings.marks import (
    GAPS,
    LEVELS_ALLOWANCE,
    LOOKED_AT,
    NOISE,
    SAMPLING,
    SIGNIFICANT,
    TOLERANCE,
    Fault,
)
from vmf_fading._readers.recordings.recorded import Recorded
from vmf_fading._readers.recordings.samples import HALF_DECIBELS, power_of, thinned
from vmf_fading._readers.recordings.time_checks import Tilt, tilt_with_level

MOST_GAMMA = 1.06
# The spread is marked unless the data rule out that a detuned line of sight adds this share of σ²
# or more.
MOST_HIDDEN_DETUNING = 0.55
# The tilt is how much faster the envelope moves at high levels than at low ones. Rounding and a
# floor explain a tilt up to this value. A larger tilt is marked.
MOST_TILT = 0.6
WIDEST_RANGE_DB = 300
# A recording of power with a larger share of noise is marked. A second link in the log would look
# the same as that noise.
MOST_NOISE_IN_POWER = 0.12
# Spikes may contribute up to this share of the envelope's variance. Above it, the recording is
# marked.
MOST_IN_SPIKES = 0.02


def better_kind(recorded: Recorded) -> str | None:
    """Find the kind that fits real samples better than power: "amplitude" or "power_db".

    In true fading, the envelope's speed is the same at every level.
    """
    if recorded.is_iq or _are_neighbours_unrelated(recorded):
        return None
    envelope, cleaned = recorded.fine_envelope, recorded.cleaned
    as_read, logged = _speed_tilt(envelope), envelope**2 * cleaned.scale + cleaned.offset
    tilts = {"amplitude": abs(_speed_tilt(logged).value)}
    if np.ptp(logged) < WIDEST_RANGE_DB:
        tilts["power_db"] = abs(_speed_tilt(10 ** ((logged - logged.max()) / 20)).value)
    best = min(tilts, key=tilts.__getitem__)
    return best if -as_read.value >= max(SIGNIFICANT * as_read.error, 2 * tilts[best]) else None


def high_levels_are_compressed(recorded: Recorded) -> Fault | None:
    """Check for an envelope that moves too slowly at high levels, as another kind would."""
    if not better_kind(recorded):
        return None
    hint = f"; {HALF_DECIBELS}" if recorded.timeline.was_in_decibels else ""
    return Fault(
        "high levels look compressed; check the receiver's scale",
        f"its envelope moves more slowly at high levels than fading does, as when the receiver "
        f"compresses them{hint}",
    )


def cannot_resolve_fades(recorded: Recorded) -> Fault | None:
    """Check whether even the RMS level is beyond the sampling or the noise."""
    note = str(accuracy.limit_at(recorded, np.zeros(1), as_recorded=False)[0])
    if not (note or recorded.is_iq) and recorded.cleaned.noise > MOST_NOISE_IN_POWER:
        note = NOISE
    if _are_neighbours_unrelated(recorded) and (note or recorded.cleaned.noise > 1):
        return Fault(
            SAMPLING,
            f"each sample is all but unrelated to the next ({SAMPLING}, or only noise); sample "
            "faster, or if several cells or links share the log, choose one with "
            f"{quoted('where')}",
        )
    if not note:
        return None
    causes = {
        SAMPLING: "sample faster, or if several cells or links share the log, choose one with "
        f"{quoted('where')}",
        NOISE: "the cause may also be interference, or several cells or links in one log, of "
        f"which {quoted('where')} chooses one",
        GAPS: "record without pauses",
    }
    return Fault(note, f"even the RMS level is unreliable ({note}); {causes[note]}")


def samples_have_spikes(recorded: Recorded) -> Fault | None:
    """Check for spikes, which are samples that their neighbours predict unusually badly."""
    envelope = np.sqrt(power_of(recorded.first_samples()).clip(0))
    surprise = np.diff(envelope, 2) ** 2 / 6
    is_spike = surprise > max(50 * np.median(surprise), 0.05 * envelope.mean() ** 2)
    if np.mean(surprise * is_spike) <= MOST_IN_SPIKES * envelope.var():
        return None
    return Fault(
        "the level has spikes; take out interference and bad readings",
        f"{is_spike.mean():.1%} of its samples jump away from their neighbours, as with bursts of "
        "interference, bad readings or packets of another link; take them out, as with "
        f"{quoted('where')}",
    )


def power_varies_too_much(recorded: Recorded) -> Fault | None:
    gamma, error = recorded.fading.variation
    if gamma <= MOST_GAMMA + 3 * min(error, 0.15):
        return None
    return Fault(
        "the power varies more than fading does; look for interference or a second link",
        f"its power varies {gamma:.2g} times as much as in Rayleigh fading. If several cells or "
        f"links share the log, choose one with {quoted('where')}; "
        "interference, double scattering and power that is read as "
        "amplitude do it too",
    )


def levels_differ_from_rice(recorded: Recorded) -> Fault | None:
    """Check that each tail of the distribution has the weight that the fitted K gives it."""
    shares = np.array([0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 0.99, 0.997])
    levels = 10 * np.log10(np.quantile(thinned(recorded.cleaned.power, 10**6), shares).clip(1e-9))
    counted = recorded.counter.estimate(Ratio("outage"), [levels])
    expected = outage_probability(recorded.fading.channel(), closed_form, levels).ravel()
    tail = np.minimum(counted.value, 1 - counted.value).clip(1e-9)
    gap = np.abs(counted.value - expected) / tail
    scatter = (counted.ci_high - counted.value) / 2 / tail
    chance = np.fmax(1 / np.sqrt(counted.crossings + 1), scatter)
    allowed = LEVELS_ALLOWANCE + SIGNIFICANT * chance + accuracy.method_bias(recorded, levels)
    is_known = (accuracy.limit_at(recorded, levels, as_recorded=False) == "") & (counted.note == "")
    is_known &= ~accuracy.beyond_bounds(recorded.timeline.marks, recorded, levels).any(axis=0)
    if not (is_off := is_known & (gap > allowed)).any():
        return None
    return Fault(
        "the levels are not Rice's; look for averaging, compression or interference",
        f"the tails of its levels are up to {gap[is_off].max():.0%} off Rice's, as with a few "
        "strong rays, a receiver that averages or compresses, interference, or stretches that do "
        "not fade; measure a steady part of the raw samples",
    )


def high_levels_move_faster(recorded: Recorded) -> Fault | None:
    if recorded.is_iq:
        return None
    tilt = _speed_tilt(recorded.fine_envelope)
    if tilt.value < MOST_TILT + SIGNIFICANT * tilt.error:
        return None
    return Fault(
        "the envelope moves faster at high levels; check the kind of samples, and the gain",
        "its envelope moves faster at high levels than fading does, as when power is read as "
        f"amplitude, the gain jumps or interference comes in bursts; check {quoted('columns')} "
        "(for an array, `kind`)",
    )


def line_of_sight_is_detuned(recorded: Recorded) -> Fault | None:
    """Check a recording of power for a line of sight whose shift differs from the mean shift.

    Such a line of sight beats against the diffuse power, and the beat looks like extra spread. The
    beat moves the envelope fastest at low levels, so the tilt measures its share.
    """
    k_factor = recorded.fading.k_factor
    if recorded.is_iq or not k_factor:
        return None
    envelope = recorded.fine_envelope
    seen = _speed_tilt(envelope)
    z = 2 * np.sqrt(k_factor * (k_factor + 1)) * envelope.clip(1e-9)
    of_a_beat = tilt_with_level(scipy.special.i1e(z) / scipy.special.i0e(z) / z, envelope).value
    share, error = seen.value / min(of_a_beat, -1e-9), seen.error / max(-of_a_beat, 1e-9)
    if share < max(2.5 * error, 1.5 * TOLERANCE) and share + 2 * error < MOST_HIDDEN_DETUNING:
        return None
    return Fault(
        "a line of sight off the mean shift may add to it; record I/Q",
        "its line of sight may be off the mean Doppler shift, which power alone cannot tell from "
        "spread, so the spread is an upper bound; record I/Q",
        "spectrum",
    )


def _are_neighbours_unrelated(recorded: Recorded) -> bool:
    power = power_of(max(recorded.timeline.stretches, key=len)[:LOOKED_AT])
    return bool(np.mean(np.diff(power) ** 2) / 2 > 0.7 * power.var())


def _speed_tilt(envelope: Array) -> Tilt:
    return tilt_with_level(np.diff(envelope) ** 2, envelope[1:] + envelope[:-1])
