"""Whether a recording is steady Rayleigh or Rician fading. Each check asks one question.

docs/recordings.md has the faults that each was measured on.
"""

from collections.abc import Callable

import numpy as np
import scipy

from vmf_fading._measurement import accuracy
from vmf_fading._measurement.marks import GAPS, NOISE, SAMPLING, TOLERANCE, Mark
from vmf_fading._measurement.recorded import Recorded
from vmf_fading._measurement.samples import power_of, thinned
from vmf_fading._measurement.spectrum import STRONGEST_SPUR, half_width
from vmf_fading._measurement.trends import Tilt, slow_variance, tilt_with_level
from vmf_fading._model import closed_form
from vmf_fading._model.arrays import Array
from vmf_fading._model.declaration import Ratio
from vmf_fading._model.quantities import lcr, outage_probability

# A difference counts once it is this many standard errors, since many are looked at.
SIGNIFICANT = 4
# Something that adds this share to the square of the spread adds 4 % to the spread and the LCR.
MOST_ADDED_VARIANCE = 0.08
# A slow change with this share of the power's variance moves deep levels by about 5 %.
MOST_SLOW_SHARE = 0.03
# The variance of the squared spread over its squared mean, for speeds that differ by a fifth.
MOST_SPEED_VARIANCE = 0.15
# A local mean over fewer cycles than this takes out 5 % or more of the fading itself.
FEWEST_CYCLES_IN_A_MEAN = 12
MOST_GAMMA = 1.06
# What cleaning and rounding do to the distribution of levels, and to the LCR at 0 dB.
LEVELS_ALLOWANCE, CROSSINGS_ALLOWANCE = 0.06, 0.05
# Skirts lie this far under the bulk of the spectrum, as filtered noise and phase jumps do.
SKIRT_DEPTH = 10**-2.5
# A shelf lies at least this far under the bulk, and is level to within this share.
SHELF_DEPTH, SHELF_FLATNESS = 0.15, 0.25
# Of the squared spread, the share that a check must have ruled out for a line of sight.
MOST_HIDDEN_DETUNING = 0.55
# Over this tilt, the envelope moves faster at high levels than rounding and a floor make it.
MOST_TILT = 0.6
WIDEST_RANGE_DB = 300
# A part of the spectrum this many spreads from the rest is seldom a path.
FAR_APART = 8
BAND_EDGE = 2.5  # in spreads
# With more noise than this, a second link in the log looks the same, and the filter mixes the two.
MOST_NOISE_IN_POWER = 0.12
# Of the envelope's variance, the share that spikes may hold.
MOST_IN_SPIKES = 0.02
_LOOKED_AT = 2**20  # samples, where a check needs no more


def carrier_drifts(recorded: Recorded) -> Mark | None:
    """Do the parts of the recording have the same mean shift?"""
    if not recorded.is_iq:
        return None
    cleaned, width = recorded.cleaned, recorded.spectrum.mean_and_spread()[1]
    turns = np.concatenate([(own[1:] * own[:-1].conj()).imag for own in cleaned.stretches])
    variance = slow_variance(turns * cleaned.rate / (2 * np.pi), _shortest_block(recorded))
    if variance <= MOST_ADDED_VARIANCE * width**2:
        return None
    return Mark(
        "the carrier drifts, or the direction changes; measure a steady part",
        f"its mean shift wanders by some {np.sqrt(variance):.2g} Hz, as when the carrier drifts or "
        "the speed or heading changes; lock the oscillators, or measure a steady part",
    )


def other_reading_fits(recorded: Recorded) -> Mark | None:
    """In fading, the envelope moves as fast at every level. Does it, read in another way?"""
    if recorded.is_iq or _are_neighbours_unrelated(recorded):
        return None
    envelope, cleaned = _fine_envelope(recorded), recorded.cleaned
    as_read, logged = _speed_tilt(envelope), envelope**2 * cleaned.scale + cleaned.offset
    tilts = {"amplitude": abs(_speed_tilt(logged).value)}
    if np.ptp(logged) < WIDEST_RANGE_DB:
        tilts["power_db"] = abs(_speed_tilt(10 ** ((logged - logged.max()) / 20)).value)
    best = min(tilts, key=tilts.__getitem__)
    if -as_read.value < max(SIGNIFICANT * as_read.error, 2 * tilts[best]):
        return None
    words = "amplitudes" if best == "amplitude" else "decibels"
    return Mark(
        f"the samples look like {words}, or are compressed; name them {best}",
        f"the samples fit better as {words} than as they are read, unless the receiver compresses "
        f"high levels; if they are {words}, name them {best}, with `kind` or `columns`",
    )


def cannot_resolve_fades(recorded: Recorded) -> Mark | None:
    """Is even the RMS level beyond the sampling or the noise?"""
    note = str(accuracy.limit_at(recorded, np.zeros(1), as_recorded=False)[0])
    if not (note or recorded.is_iq) and recorded.cleaned.noise > MOST_NOISE_IN_POWER:
        note = NOISE
    if _are_neighbours_unrelated(recorded) and (note or recorded.cleaned.noise > 1):
        return Mark(
            SAMPLING,
            f"each sample is all but unrelated to the next ({SAMPLING}, or only noise); sample "
            "faster, or if several cells or links share the log, choose one with `where`",
        )
    if not note:
        return None
    causes = {
        SAMPLING: "sample faster, or if several cells or links share the log, choose one with "
        "`where`",
        NOISE: "the cause may also be interference, or several cells or links in one log, of "
        "which `where` chooses one",
        GAPS: "record without pauses",
    }
    return Mark(note, f"even the RMS level is unreliable ({note}); {causes[note]}")


def local_mean_is_short(recorded: Recorded) -> Mark | None:
    seconds, timeline = recorded.treatment.local_mean_s, recorded.timeline
    if not seconds:
        return None
    cycles = min(seconds, timeline.seconds / len(timeline.stretches)) * recorded.fading.spread
    if cycles >= FEWEST_CYCLES_IN_A_MEAN:
        return None
    return Mark(
        "the local mean takes out fades; raise local_mean_s",
        f"its local mean spans only about {cycles:.0f} fades, and so takes out the fading too; "
        f"raise local_mean_s to {40 / max(recorded.fading.spread, 1e-9):.2g} or more",
    )


def mean_level_changes(recorded: Recorded) -> Mark | None:
    """Do the parts of the recording have the same mean power?"""
    if (share := _slow_share(recorded)) <= MOST_SLOW_SHARE:
        return None
    return Mark(
        "the mean level changes; set local_mean_s, or measure one steady link",
        f"{min(share, 1):.0%} of its power's variance is far slower than the fading. For path "
        "loss, shadowing or steps of an AGC, set local_mean_s to some tens of fades; if several "
        "cells or links share the log, choose one with `where`; a very narrow cluster does it too",
    )


def samples_have_spikes(recorded: Recorded) -> Mark | None:
    """Does each sample follow from its neighbours about as well as the others do?"""
    envelope = np.sqrt(power_of(np.concatenate(recorded.timeline.stretches)[:_LOOKED_AT]).clip(0))
    surprise = np.diff(envelope, 2) ** 2 / 6
    is_spike = surprise > max(50 * np.median(surprise), 0.05 * envelope.mean() ** 2)
    if np.mean(surprise * is_spike) <= MOST_IN_SPIKES * envelope.var():
        return None
    return Mark(
        "the level has spikes; take out interference and bad readings",
        f"{is_spike.mean():.1%} of its samples jump away from their neighbours, as with bursts of "
        "interference, bad readings or packets of another link; take them out, as with `where`",
    )


def power_varies_too_much(recorded: Recorded) -> Mark | None:
    gamma, error = recorded.fading.variation
    if gamma <= MOST_GAMMA + 3 * min(error, 0.15):
        return None
    return Mark(
        "the power varies more than fading does; look for interference or a second link",
        f"its power varies {gamma:.2g} times as much as in Rayleigh fading. If several cells or "
        "links share the log, choose one with `where`; if the mean level drifts, set "
        "local_mean_s; interference, double scattering and power that is read as amplitude do "
        "it too",
    )


def speed_changes(recorded: Recorded) -> Mark | None:
    """Does the envelope move as fast in each part of the recording?"""
    envelope = np.sqrt(recorded.cleaned.power.clip(0))
    speed = np.diff(envelope) ** 2
    variance = slow_variance(speed, _shortest_block(recorded))
    if variance <= MOST_SPEED_VARIANCE * speed.mean() ** 2:
        return None
    return Mark(
        "the fading's speed changes; measure a steady part",
        "it fades faster in some parts than in others, as when the speed or the surroundings "
        "change, or the logger's clock does; measure a steady part",
    )


def line_outside_the_band(recorded: Recorded) -> Mark | None:
    """A line far from the diffuse power sets the LCR, and a spur looks just like a ray."""
    fading, spectrum = recorded.fading, recorded.spectrum
    lines = [line for line in spectrum.spurs if not is_dc(recorded, line.frequency)]
    added = [(f, share * (f - fading.mean) ** 2) for f, share in lines]
    distance = abs(fading.los_doppler - fading.mean)
    is_odd = is_dc(recorded, fading.los_doppler) or fading.k_factor < 0.2
    if distance > (BAND_EDGE if is_odd else FAR_APART) * fading.spread:
        added.append((fading.los_doppler, fading.line_share * distance**2))
    if sum(variance for _, variance in added) <= MOST_ADDED_VARIANCE * fading.spread**2:
        return None
    frequency = max(added, key=lambda pair: pair[1])[0]
    is_likely_a_path = len(added) == 1 and fading.k_factor > 1 and frequency == fading.los_doppler
    is_likely_a_path &= distance < FAR_APART * fading.spread
    fate = "a line of sight" if frequency == fading.los_doppler else "a spur, and left out"
    return Mark(
        "a line lies outside the fading's band; remove it if it is a spur or DC offset",
        f"a line at {0 if is_dc(recorded, frequency) else frequency:.4g} Hz lies outside "
        f"the fading's band, and is taken for {fate}. "
        "It may be a DC offset, a spur, an interferer or a ray; filter out all but a ray",
        "nothing" if is_likely_a_path else "everything",
    )


def is_dc(recorded: Recorded, frequency: float) -> bool:
    return recorded.is_iq and abs(frequency) < recorded.spectrum.bin_hz


def iq_is_unbalanced(recorded: Recorded) -> Mark | None:
    """Fading has the same power in I and Q, with no correlation. Otherwise it has an image."""
    if not recorded.is_iq:
        return None
    samples = np.concatenate(recorded.timeline.stretches)[:_LOOKED_AT]
    samples = samples - samples.mean()
    parts = np.array([np.mean(part**2) for part in np.array_split(samples, 16)]) / samples.var()
    skew, fading = abs(parts.mean()), recorded.fading
    image, spread = (skew / 2) ** 2, max(fading.spread, 1e-300)
    peak = recorded.spectrum.frequency[recorded.spectrum.power.argmax()]
    matters = skew > 0.25 or image * (2 * peak / spread) ** 2 > MOST_ADDED_VARIANCE
    if not matters or skew < SIGNIFICANT * parts.std() / np.sqrt(parts.size):
        return None
    return Mark(
        "I and Q are unbalanced; calibrate the receiver",
        f"I and Q are unbalanced, which mirrors the spectrum at {10 * np.log10(image):.0f} dB; "
        "calibrate the receiver, or check that the two columns are I and Q",
    )


def k_factor_differs_from_line(recorded: Recorded) -> Mark | None:
    """Does the spectrum's line hold the power that the steadiness of the level implies?"""
    fading = recorded.fading
    if not (recorded.is_iq and fading.k_factor):
        return None
    gamma, error = fading.variation
    if fading.is_line_steady:
        expected = 1 - fading.line_share**2
        agrees = gamma > (1 - LEVELS_ALLOWANCE) * expected - SIGNIFICANT * error
    else:  # a line that wanders is cut out only in part
        agrees = fading.line_share > 0.6 * np.sqrt(max(1 - gamma, 0))
    if agrees:
        return None
    return Mark(
        "the level is steadier than the spectrum allows; look for compression or phase noise",
        "its level is steadier than the line in its spectrum accounts for, as with compression, a "
        "fast AGC, phase noise or a few strong rays; check the receiver",
    )


def levels_differ_from_rice(recorded: Recorded) -> Mark | None:
    """Has each tail of the distribution the weight that the fitted K gives it?"""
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
    return Mark(
        "the levels are not Rice's; look for averaging, compression or interference",
        f"the tails of its levels are up to {gap[is_off].max():.0%} off Rice's, as with a few "
        "strong rays, a receiver that averages or compresses, interference, or stretches that do "
        "not fade; measure a steady part of the raw samples",
    )


def crossings_differ_from_spectrum(recorded: Recorded) -> Mark | None:
    """Does it cross its RMS level as often as its spread implies?"""
    level = np.zeros(1)
    counted = recorded.counter.estimate(Ratio("crossing_rate"), [level])
    rate, expected = counted.value.item(), lcr(recorded.fading.channel(), closed_form, level).item()
    chance = max(0.7 / np.sqrt(counted.crossings.item() + 1), accuracy.spread_error(recorded))
    allowed = CROSSINGS_ALLOWANCE + 3 * chance + accuracy.method_bias(recorded, level).item()
    if not recorded.is_iq and recorded.fading.k_factor:  # a beat crosses more often than noise
        allowed += TOLERANCE
    if not expected > 0 or abs(rate / expected - 1) <= allowed:
        return None
    return Mark(
        "the count and the spectrum disagree; look for phase noise or a change of speed",
        f"it crosses its RMS level {rate / expected:.2g} times as often as its spread implies, as "
        "with phase noise, a drifting carrier, dropped samples, interference or a change of "
        "speed; measure a steady part",
    )


def faint_band_sets_the_spread(recorded: Recorded) -> Mark | None:
    """In power, a spur or a ripple of the gain makes a faint copy of the fading's own band."""
    diffuse = recorded.fading.diffuse
    mean, width = diffuse.mean_and_spread()
    distance = np.abs(diffuse.frequency - mean)
    bulk = half_width(distance, diffuse.power.clip(0), 1 - STRONGEST_SPUR)
    near = distance <= 2 * bulk + diffuse.bin_hz
    own_width = np.sqrt(abs(diffuse.power[near] @ distance[near] ** 2 / diffuse.power.sum()))
    variances = (diffuse.power * distance**2 / diffuse.power.sum()) * (
        distance > FAR_APART * own_width
    )
    if variances.sum() <= 2 * TOLERANCE * width**2:
        return None
    return Mark(
        "a faint, distant part of the spectrum sets the spread; filter it out if it is no path",
        f"a faint part of its spectrum, near {abs(diffuse.frequency[variances.argmax()]):.3g} Hz, "
        "sets the spread and the LCR. It may be a weak path, or else a spur, an interferer, noise "
        "behind a filter or a ripple of the gain; if it is no path, filter it out",
    )


def high_levels_move_faster(recorded: Recorded) -> Mark | None:
    if recorded.is_iq:
        return None
    tilt = _speed_tilt(_fine_envelope(recorded))
    if tilt.value < MOST_TILT + SIGNIFICANT * tilt.error:
        return None
    return Mark(
        "the envelope moves faster at high levels; check the kind of samples, and the gain",
        "its envelope moves faster at high levels than fading does, as when power is read as "
        "amplitude, the gain jumps or interference comes in bursts; check `kind` or `columns`",
    )


def skirts_set_the_spread(recorded: Recorded) -> Mark | None:
    """Does the spread rest on the faint edge of the spectrum, where noise looks the same?"""
    diffuse = recorded.fading.diffuse
    power = scipy.ndimage.uniform_filter1d(diffuse.power, 5)
    bulk = (power**2).sum() / power.sum()
    variances = diffuse.power * (diffuse.frequency - recorded.fading.mean) ** 2
    share = variances[power < SKIRT_DEPTH * bulk].sum() / max(variances.sum(), 1e-300)
    if share <= 2 * TOLERANCE:
        return None
    return Mark(
        "faint skirts set the spread; filter them out if they are noise",
        f"skirts over 25 dB down give {min(share, 1):.0%} of its squared spread, and so set the "
        "LCR. They may be weak paths, or else filtered noise, jitter or phase jumps; if they are "
        "no paths, filter them out",
    )


def shelf_sets_the_spread(recorded: Recorded) -> Mark | None:
    """Behind a narrow filter, noise is a flat shelf around the fading, and not the floor."""
    diffuse = recorded.fading.diffuse
    power = scipy.ndimage.uniform_filter1d(diffuse.power, 9)
    bulk = (power**2).sum() / power.sum()
    within = (diffuse.frequency >= diffuse.low) & (diffuse.frequency <= diffuse.high)
    if not recorded.is_iq:  # Rician power has a shelf of its own, up to twice as wide as its bulk
        edge = np.abs(diffuse.frequency[power > SHELF_DEPTH * bulk]).max(initial=0)
        within &= np.abs(diffuse.frequency) > 2.1 * edge
    if not (weak := power[within & (power < SHELF_DEPTH * bulk) & (power > 0)]).size:
        return None
    shelf = within & (np.abs(power / np.median(weak) - 1) < SHELF_FLATNESS)
    variances = diffuse.power * (diffuse.frequency - recorded.fading.mean) ** 2
    if shelf.sum() < 0.4 * within.sum() or variances[shelf].sum() < TOLERANCE * variances.sum():
        return None
    return Mark(
        "a flat shelf of the spectrum sets the spread; if it is noise, record with a wider filter",
        "a flat shelf of its spectrum sets the spread and the LCR. It may be weak isotropic "
        "scattering, or else noise behind a narrow filter; if it is noise, record with a wider "
        "filter, so that the floor shows",
    )


def line_of_sight_is_detuned(recorded: Recorded) -> Mark | None:
    """From power alone, a line of sight that beats against the diffuse power passes for spread.

    The beat moves the envelope fastest at low levels, and the tilt gives its share.
    """
    k_factor = recorded.fading.k_factor
    if recorded.is_iq or not k_factor:
        return None
    envelope = _fine_envelope(recorded)
    seen = _speed_tilt(envelope)
    z = 2 * np.sqrt(k_factor * (k_factor + 1)) * envelope.clip(1e-9)
    of_a_beat = tilt_with_level(scipy.special.i1e(z) / scipy.special.i0e(z) / z, envelope).value
    share, error = seen.value / min(of_a_beat, -1e-9), seen.error / max(-of_a_beat, 1e-9)
    if share < max(2.5 * error, 1.5 * TOLERANCE) and share + 2 * error < MOST_HIDDEN_DETUNING:
        return None
    return Mark(
        "a line of sight off the mean shift may add to it; record I/Q",
        "its line of sight may be off the mean Doppler shift, which power alone cannot tell from "
        "spread, so the spread is an upper bound; record I/Q",
        "spectrum",
    )


def wandering_line_hides_the_spread(recorded: Recorded) -> Mark | None:
    fading = recorded.fading
    if not (recorded.is_iq and fading.k_factor) or fading.is_line_steady:
        return None
    if recorded.spectrum.bin_hz < 0.02 * fading.spread:  # then little is cut out with the line
        return None
    return Mark(
        "the line of sight cannot be parted from the diffuse power; record longer",
        "its line of sight is too wide to be parted from the diffuse power, so the spread and the "
        "mean shift are unsure; record longer, with locked oscillators and without gaps",
        "spectrum",
    )


def _are_neighbours_unrelated(recorded: Recorded) -> bool:
    power = power_of(max(recorded.timeline.stretches, key=len)[:_LOOKED_AT])
    return bool(np.mean(np.diff(power) ** 2) / 2 > 0.7 * power.var())


def _fine_envelope(recorded: Recorded) -> Array:
    """The start of the cleaned envelope, at the rate of the count."""
    cleaned, parts, size = recorded.cleaned, [], 0
    for part in (b for own in cleaned.stretches for b in cleaned.trace(own, 0, own.size - 1)):
        parts.append(part)
        if (size := size + part.size) > 2 * _LOOKED_AT:
            break
    return np.concatenate(parts)


def _speed_tilt(envelope: Array) -> Tilt:
    return tilt_with_level(np.diff(envelope) ** 2, envelope[1:] + envelope[:-1])


def _slow_share(recorded: Recorded) -> float:
    power = recorded.cleaned.power
    return slow_variance(power, _shortest_block(recorded)) / max(power.var(), 1e-300)


def _shortest_block(recorded: Recorded) -> float:
    """In cleaned samples. Where the levels are Rayleigh's, slow fading is a narrow cluster's."""
    (gamma, error), cleaned = recorded.fading.variation, recorded.cleaned
    two_cycles = 2 * cleaned.rate / max(recorded.fading.spread, 1e-9)
    is_rayleigh = abs(gamma - 1) < 2 * error
    return min(max(two_cycles, cleaned.power.size / 128 * is_rayleigh), cleaned.power.size)


# One fault trips several checks, so those that name a cause most surely come first.
CHECKS: tuple[Callable[[Recorded], Mark | None], ...] = (
    carrier_drifts,
    other_reading_fits,
    cannot_resolve_fades,
    local_mean_is_short,
    mean_level_changes,
    iq_is_unbalanced,
    line_outside_the_band,
    samples_have_spikes,
    power_varies_too_much,
    speed_changes,
    k_factor_differs_from_line,
    levels_differ_from_rice,
    crossings_differ_from_spectrum,
    faint_band_sets_the_spread,
    skirts_set_the_spread,
    shelf_sets_the_spread,
    high_levels_move_faster,
    line_of_sight_is_detuned,
    wandering_line_hides_the_spread,
)


def marks_of(recorded: Recorded) -> list[Mark]:
    """Those of the logger, and then those of the checks, up to one that spoils everything."""
    marks = list(recorded.timeline.marks)
    for check in CHECKS:
        if any(mark.spoils == "everything" for mark in marks):
            break
        marks += filter(None, [check(recorded)])
    return marks
