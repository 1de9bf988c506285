"""Bound the errors of a faultless recording's values, from chance and from the method."""

from collections.abc import Sequence

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._readers.recordings.fading_fit import k_factor_of
from vmf_fading._readers.recordings.marks import (
    COARSE,
    GAPS,
    K_TOLERANCE_DB,
    NOISE,
    SAMPLING,
    TOO_SHORT,
    Fault,
)
from vmf_fading._readers.recordings.recorded import Recorded

# The fewest samples in the time 1/σ. With fewer, the fading is aliased and the values are marked.
FEWEST_IQ_SAMPLES, FEWEST_POWER_SAMPLES = 5, 12
# For a recording of power, levels below this are always marked. Rounding and the filter hide such
# deep fades.
DEEPEST_POWER_DB = -18.0
# A level must be this many times the noise power. A lower level is marked.
LEAST_OVER_NOISE = 5
MOST_SPEED_UP = 1.25
# If the signal's band is wider than this share of the sample rate, its tail may be aliased, and the
# bound on the bias grows. A narrower band adds nothing to the bound.
FULL_BAND = 0.55
# Without cleaning, a level is marked if ρ times the samples in 1/σ is below this. The count would
# miss fades that are shorter than a sample.
FEWEST_RAW_SAMPLES = 7
# A value whose bias may exceed this share is marked. Below it, bias and chance usually stay within
# the tolerance.
MOST_BIAS = 0.08
# A value is marked if the half-width of its 95 % interval, from chance alone, exceeds this share.
WIDEST_INTERVAL = 0.12
ERRORS_IN_AN_INTERVAL = 2
SPREAD_BIAS = 0.005  # from tails of the spectrum that lie under the noise


def limit_at(recorded: Recorded, level_db: Array, as_recorded: bool) -> Array:
    """Give the reason why each level is unreliable, or "".

    Too few crossings are checked elsewhere.
    """
    level, samples, cleaned = 10 ** (level_db / 10), recorded.samples_in_a_cycle, recorded.cleaned
    noisy = (level < LEAST_OVER_NOISE * cleaned.noise) | (cleaned.speed_up > MOST_SPEED_UP)
    fewest = FEWEST_IQ_SAMPLES if recorded.is_iq else FEWEST_POWER_SAMPLES
    sparse = np.full(level.shape, samples < fewest)
    if as_recorded:
        noisy |= _raw_noise_variance(recorded) > 0.1
        sparse |= np.sqrt(level) * samples < FEWEST_RAW_SAMPLES
    elif not recorded.is_iq:
        noisy |= level_db < DEEPEST_POWER_DB
    stretches = len(cleaned.stretches)
    broken = np.full(level.shape, stretches > max(recorded.cycles, 1))
    return np.select([sparse, noisy, broken], [SAMPLING, NOISE, GAPS], "")


def _raw_noise_variance(recorded: Recorded) -> float:
    """Compute the share that the whole band's noise adds to the square of the spread."""
    spectrum = recorded.spectrum
    share = spectrum.floor * recorded.timeline.rate / max(spectrum.power.sum(), 1e-300)
    return float(share * min(recorded.samples_in_a_cycle, 1e100) ** 2 / 12)


def beyond_bounds(marks: Sequence[Fault], recorded: Recorded, level_db: Array) -> Array:
    """Tell, for each mark and level, whether the mark affects the level."""
    power = 10 ** (level_db / 10) * recorded.cleaned.scale + recorded.cleaned.offset
    affected = [
        (power < m.lowest) | (power > m.highest) | (m.affects == "everything") for m in marks
    ]
    return np.array(affected, dtype=bool).reshape(len(marks), level_db.size)


def method_bias(recorded: Recorded, level_db: Array) -> Array:
    """Bound the relative bias of a count, for each level."""
    return np.asarray(sum(biases(recorded, level_db).values()))


def biases(recorded: Recorded, level_db: Array) -> dict[str, Array]:
    """Bound the bias by cause. The factors are the largest that benchmarks/accuracy.py finds."""
    level, cleaned, timeline = 10 ** (level_db / 10), recorded.cleaned, recorded.timeline
    k_factor, samples = recorded.fading.k_factor, recorded.samples_in_a_cycle
    # In the tails of the distribution, a small change of the variance changes the count a lot. A
    # line of sight makes that worse.
    steepness = 1 + (np.sqrt(level * (k_factor + 1)) - np.sqrt(k_factor)) ** 2
    noise_left = cleaned.noise * (k_factor + 1) * (1 if recorded.is_iq else min(10 / samples, 1))
    noise = 0.3 * (cleaned.speed_up - 1) + noise_left * steepness
    sampling = np.full(level.shape, 0.008)
    if not recorded.is_iq:
        noise = noise + 0.15 * cleaned.noise / level
        # A power near zero is a small difference of large filtered values, so it is more disturbed.
        sampling += (0.00018 + 0.011 / samples) / level**1.3
    if recorded.spectrum.high - recorded.spectrum.low > FULL_BAND * timeline.rate:
        # The spectrum's tail is aliased, or mistaken for noise.
        sampling += 0.04 * (samples < 20)
    if timeline.is_interpolated:
        sampling += 0.4 / samples
    if seconds := recorded.preprocessing.local_mean_s:
        sampling += 0.4 * steepness / max(seconds * recorded.fading.spread, 1)
    # The filter flattens the brief visits to a high step.
    flattened = (1.2 + k_factor) * (level - 0.8).clip(0)
    rounding = timeline.steps.variance if timeline.steps else 0.0
    return {
        NOISE: noise,
        SAMPLING: sampling,
        COARSE: rounding * (1.5 + 0.5 * k_factor + flattened),
        GAPS: np.full(level.shape, 0.05 * (len(cleaned.stretches) - 1) / max(recorded.cycles, 1)),
    }


def spread_error(recorded: Recorded) -> float:
    """Estimate the relative standard error of the spread."""
    diffuse = recorded.fading.diffuse
    mean, width = diffuse.mean_and_spread()
    if not width > 0:
        return np.inf
    weights = ((diffuse.frequency - mean) / width) ** 2 - 1
    error = diffuse.chance_error(weights, recorded.timeline.seconds) / 2
    # Double the error for power: its spectrum is symmetric, and its bins are correlated.
    return error if recorded.is_iq else 2 * error


def moments(recorded: Recorded) -> tuple[tuple[float, float], tuple[float, float]]:
    """Compute the 95 % intervals of the mean shift and of the spread."""
    fading = recorded.fading
    mean, spread, diffuse = fading.mean, fading.spread, fading.diffuse
    error = diffuse.chance_error(diffuse.frequency - mean, recorded.timeline.seconds)
    off = ERRORS_IN_AN_INTERVAL * error
    factor = 1 + ERRORS_IN_AN_INTERVAL * spread_error(recorded) + SPREAD_BIAS
    return (mean - off, mean + off), (spread / factor, spread * factor)


def spectrum_limit(recorded: Recorded) -> str:
    """Give the reason why the spread, the mean shift and the correlation are unreliable, or ""."""
    if limit := str(limit_at(recorded, np.zeros(1), as_recorded=False)[0]):
        return limit
    # The window's own width is subtracted. The rest is uncertain if the window is most of the
    # measured width.
    is_blurred = recorded.spectrum.whole.blur > 2 * recorded.fading.spread**2
    if is_blurred and len(recorded.timeline.stretches) > 1:
        return GAPS
    if is_blurred or ERRORS_IN_AN_INTERVAL * spread_error(recorded) > WIDEST_INTERVAL * 0.75:
        return TOO_SHORT
    return _limit_of_weak_fading(recorded)


def k_factor_limit(recorded: Recorded) -> str:
    """Give the reason why a K above 0 may be beyond its tolerance, or ""."""
    fading = recorded.fading
    if not fading.k_factor:
        return ""
    gamma, error = fading.variation
    lowest, highest = k_factor_of(gamma + 1.5 * error), k_factor_of(gamma - 1.5 * error)
    is_unsure = highest > lowest * 10 ** (2 * K_TOLERANCE_DB / 10)
    return TOO_SHORT if is_unsure and not fading.is_line_steady else _limit_of_weak_fading(recorded)


def _limit_of_weak_fading(recorded: Recorded) -> str:
    """Name what makes weak fading unreliable, or nothing.

    Beside a strong line of sight, noise and rounding can outweigh the diffuse power.
    """
    steps, gamma = recorded.timeline.steps, recorded.fading.variation.gamma
    if steps and steps.variance > 0.05 * gamma:
        return COARSE
    return NOISE if biases(recorded, np.zeros(1))[NOISE].item() > 2 * MOST_BIAS else ""
