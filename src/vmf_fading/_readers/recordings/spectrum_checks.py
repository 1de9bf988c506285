"""Check that a recording's spectrum is the fading's alone, and agrees with its levels."""

import numpy as np
import scipy

from vmf_fading._equations import closed_form
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Ratio
from vmf_fading._model.quantities import lcr
from vmf_fading._readers.recordings import accuracy
from vmf_fading._readers.recordings.marks import (
    CROSSINGS_ALLOWANCE,
    LEVELS_ALLOWANCE,
    MOST_ADDED_VARIANCE,
    SIGNIFICANT,
    TOLERANCE,
    Fault,
)
from vmf_fading._readers.recordings.recorded import Recorded
from vmf_fading._readers.recordings.spectrum import STRONGEST_SPUR, half_width

# Bins below this share of the spectrum's main level are skirts. Filtered noise and phase jumps
# cause skirts.
SKIRT_DEPTH = 10**-2.5
# A shelf is a part of the spectrum below SHELF_DEPTH times the main level, and flat to within
# SHELF_FLATNESS.
SHELF_DEPTH, SHELF_FLATNESS = 0.15, 0.25
# Treat a spectral line as interference if it lies over this many Doppler spreads from the mean
# shift.
FAR_APART = 8
# For a weak line or a line at DC, this smaller distance applies.
BAND_EDGE = 2.5
# A line with a smaller K is treated as a likely spur, and a stronger one as a likely ray.
WEAKEST_LIKELY_RAY = 0.2


def line_outside_the_band(recorded: Recorded) -> Fault | None:
    """Check for a spectral line outside the fading's band.

    Such a line dominates the LCR, and the samples cannot show whether it is a spur or a ray.
    """
    fading, spectrum = recorded.fading, recorded.spectrum
    lines = [line for line in spectrum.spurs if not is_dc(recorded, line.frequency)]
    added = [(f, share * (f - fading.mean) ** 2) for f, share in lines]
    distance = abs(fading.los_doppler - fading.mean)
    is_odd = is_dc(recorded, fading.los_doppler) or fading.k_factor < WEAKEST_LIKELY_RAY
    if distance > (BAND_EDGE if is_odd else FAR_APART) * fading.spread:
        added.append((fading.los_doppler, fading.line_share * distance**2))
    if sum(variance for _, variance in added) <= MOST_ADDED_VARIANCE * fading.spread**2:
        return None
    frequency = max(added, key=lambda pair: pair[1])[0]
    is_line_of_sight = len(added) == 1 and frequency == fading.los_doppler
    is_likely_a_path = is_line_of_sight and fading.k_factor > 1
    is_likely_a_path &= distance < FAR_APART * fading.spread
    fate = "a line of sight" if frequency == fading.los_doppler else "a spur, and left out"
    return Fault(
        "a line lies outside the fading's band; remove it if it is a spur or DC offset",
        f"a line at {0 if is_dc(recorded, frequency) else frequency:.4g} Hz lies outside "
        f"the fading's band, and is taken for {fate}. "
        "It may be a DC offset, a spur, an interferer or a ray; filter out all but a ray",
        "nothing" if is_likely_a_path else "everything",
        may_be_real=is_line_of_sight and fading.k_factor >= WEAKEST_LIKELY_RAY,
    )


def is_dc(recorded: Recorded, frequency: float) -> bool:
    return recorded.is_iq and abs(frequency) < recorded.spectrum.bin_hz


def iq_is_unbalanced(recorded: Recorded) -> Fault | None:
    """Check for I/Q imbalance, which adds a mirror image to the spectrum.

    In true fading, I and Q have the same power and are uncorrelated.
    """
    if not recorded.is_iq:
        return None
    samples = recorded.first_samples()
    samples = samples - samples.mean()
    parts = np.array([np.mean(part**2) for part in np.array_split(samples, 16)]) / samples.var()
    skew, fading = abs(parts.mean()), recorded.fading
    image, spread = (skew / 2) ** 2, max(fading.spread, 1e-300)
    peak = recorded.spectrum.frequency[recorded.spectrum.power.argmax()]
    matters = skew > 0.25 or image * (2 * peak / spread) ** 2 > MOST_ADDED_VARIANCE
    if not matters or skew < SIGNIFICANT * parts.std() / np.sqrt(parts.size):
        return None
    return Fault(
        "I and Q are unbalanced; calibrate the receiver",
        f"I and Q are unbalanced, which mirrors the spectrum at {10 * np.log10(image):.0f} dB; "
        "calibrate the receiver, or check that the two columns are I and Q",
    )


def k_factor_differs_from_line(recorded: Recorded) -> Fault | None:
    """Check that K from the spectral line agrees with K from the variance of the power."""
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
    return Fault(
        "the level is steadier than the spectrum allows; look for compression or phase noise",
        "its level is steadier than the line in its spectrum accounts for, as with compression, a "
        "fast AGC, phase noise or a few strong rays; check the receiver",
    )


def crossings_differ_from_spectrum(recorded: Recorded) -> Fault | None:
    """Check that the RMS level is crossed as often as the spread implies."""
    level = np.zeros(1)
    counted = recorded.counter.estimate(Ratio("crossing_rate"), [level])
    rate, expected = counted.value.item(), lcr(recorded.fading.channel(), closed_form, level).item()
    chance = max(0.7 / np.sqrt(counted.crossings.item() + 1), accuracy.spread_error(recorded))
    allowed = CROSSINGS_ALLOWANCE + 3 * chance + accuracy.method_bias(recorded, level).item()
    if not recorded.is_iq and recorded.fading.k_factor:  # a beat crosses more often than noise
        allowed += TOLERANCE
    if not expected > 0 or abs(rate / expected - 1) <= allowed:
        return None
    return Fault(
        "the count and the spectrum disagree; look for phase noise or a change of speed",
        f"it crosses its RMS level {rate / expected:.2g} times as often as its spread implies, as "
        "with phase noise, a drifting carrier, dropped samples, interference or a change of "
        "speed; measure a steady part",
    )


def faint_band_sets_the_spread(recorded: Recorded) -> Fault | None:
    """Check whether a faint, distant band dominates the spread.

    In a recording of power, a spur or a gain ripple makes a faint copy of the fading's band.
    """
    diffuse = recorded.fading.diffuse
    mean, width = diffuse.mean_and_spread()
    distance = np.abs(diffuse.frequency - mean)
    bulk = half_width(distance, diffuse.power.clip(0), 1 - STRONGEST_SPUR)
    near = distance <= 2 * bulk + diffuse.bin_hz
    near_width = np.sqrt(abs(diffuse.power[near] @ distance[near] ** 2 / diffuse.power.sum()))
    is_far = distance > FAR_APART * near_width
    variances = (diffuse.power * distance**2 / diffuse.power.sum()) * is_far
    if variances.sum() <= 2 * TOLERANCE * width**2:
        return None
    return Fault(
        "a faint, distant part of the spectrum sets the spread; filter it out if it is no path",
        f"a faint part of its spectrum, near {abs(diffuse.frequency[variances.argmax()]):.3g} Hz, "
        "sets the spread and the LCR. It may be a weak path, or else a spur, an interferer, noise "
        "behind a filter or a ripple of the gain; if it is no path, filter it out",
    )


def skirts_set_the_spread(recorded: Recorded) -> Fault | None:
    """Check whether the spectrum's faint edges, which may be noise, dominate the spread."""
    diffuse = recorded.fading.diffuse
    power, bulk = _smoothed_with_bulk(diffuse.power, bins=5)
    variances = diffuse.power * (diffuse.frequency - recorded.fading.mean) ** 2
    share = variances[power < SKIRT_DEPTH * bulk].sum() / max(variances.sum(), 1e-300)
    if share <= 2 * TOLERANCE:
        return None
    return Fault(
        "faint skirts set the spread; filter them out if they are noise",
        f"skirts over 25 dB down give {min(share, 1):.0%} of its squared spread, and so set the "
        "LCR. They may be weak paths, or else filtered noise, jitter or phase jumps; if they are "
        "no paths, filter them out",
    )


def shelf_sets_the_spread(recorded: Recorded) -> Fault | None:
    """Check whether filtered noise dominates the spread.

    After a narrow filter, noise forms a flat shelf around the fading, above the noise floor.
    """
    diffuse = recorded.fading.diffuse
    power, bulk = _smoothed_with_bulk(diffuse.power, bins=9)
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
    return Fault(
        "a flat shelf of the spectrum sets the spread; if it is noise, record with a wider filter",
        "a flat shelf of its spectrum sets the spread and the LCR. It may be weak isotropic "
        "scattering, or else noise behind a narrow filter; if it is noise, record with a wider "
        "filter, so that the floor shows",
    )


def wandering_line_hides_the_spread(recorded: Recorded) -> Fault | None:
    fading = recorded.fading
    if not (recorded.is_iq and fading.k_factor) or fading.is_line_steady:
        return None
    if recorded.spectrum.bin_hz < 0.02 * fading.spread:  # then little is cut out with the line
        return None
    return Fault(
        "the line of sight cannot be parted from the diffuse power; record longer",
        "its line of sight is too wide to be parted from the diffuse power, so the spread and the "
        "mean shift are unsure; record longer, with locked oscillators and without gaps",
        "spectrum",
    )


def _smoothed_with_bulk(power: Array, bins: int) -> tuple[Array, float]:
    """Compute the spectrum's running mean, and the height at which most of its power lies."""
    smoothed = scipy.ndimage.uniform_filter1d(power, bins)
    return smoothed, (smoothed**2).sum() / smoothed.sum()
