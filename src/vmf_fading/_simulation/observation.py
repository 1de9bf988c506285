"""One independent trace of one channel, reduced to what a quantity needs from it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._model.channels import Channels
from vmf_fading._model.declaration import Ratio, Tally
from vmf_fading._simulation.counting import count_fades, time_fades
from vmf_fading._simulation.random_paths import Paths, draw_paths, with_line_of_sight
from vmf_fading._simulation.synthesis import blocks

# Samples per cycle of the trace's own bandwidth. The straight lines between samples then
# bias a crossing rate by under 0.5 % up to +5 dB, however deep the level.
OVERSAMPLING = 64
# The bin widths for a density, relative to the diffuse RMS and to the Doppler spread. With these,
# the bias of binning stays under 0.5 % wherever there are enough events.
ENVELOPE_BIN, DOPPLER_BIN = 0.06, 0.04


class Tallies(NamedTuple):
    """The totals of one trace, for each level. The last three are plain counts."""

    rates: Mapping[Tally, Array]
    crossings: Array
    below: Array
    long_fades: Array | None = None


def observe(
    ratio: Ratio,
    channel: Channels,
    arguments: Sequence[Array],
    paths: int,
    samples: int,
    rng: np.random.Generator,
) -> Array:
    """Simulate one trace, and return its observations as `rows_of` stacks them.

    The two counts are NaN for a quantity that is computed from the paths without a trace.
    """
    diffuse = draw_paths(channel, paths, rng)
    drawn = with_line_of_sight(channel, diffuse)
    if not arguments:
        moments = (*diffuse.mean_and_spread(), *drawn.mean_and_spread())
        value = moments[("mean", "spread", "total_mean", "total_spread").index(ratio.numerator)]
        return np.array([[value], [1], [np.nan], [np.nan]])
    if ratio.numerator == "doppler_density":
        return _doppler_density(channel, diffuse, arguments[0])
    if ratio.numerator in ("real_correlation", "complex_correlation"):
        return _correlation(drawn, arguments[0], ratio.numerator == "complex_correlation")
    cycles_per_sample, sample_rate = _sampling(drawn)
    trace = blocks(drawn.amplitudes(rng), cycles_per_sample, samples)
    if ratio.numerator == "envelope_density":
        width = ENVELOPE_BIN / np.sqrt(channel.k_factor.item() + 1)
        return rows_of(ratio, tally_density(trace, samples - 1, arguments[0], width))
    return rows_of(ratio, tally(trace, samples - 1, sample_rate, *arguments))


def tally(
    trace: Iterable[Array],
    steps: int,
    sample_rate: float,
    level_db: Array,
    duration: Array | None = None,
) -> Tallies:
    """Count along a trace that has the mean power 1 and `steps` + 1 samples."""
    levels = 10 ** (level_db / 20)
    if duration is None:
        crossings, below = count_fades(trace, levels)
        rate, one = crossings / steps * sample_rate, np.ones_like(levels)
        shares: dict[Tally, Array] = {"crossing_rate": rate, "outage": below / steps, "one": one}
        return Tallies(shares, crossings, below)
    timed = time_fades(trace, steps, levels, duration * sample_rate)
    rates: dict[Tally, Array] = {
        "fades": timed.fades / steps * sample_rate,
        "long_fades": timed.long_fades / steps * sample_rate,
        "frames": timed.frames / steps,
        "lost_frames": timed.lost_frames / steps,
    }
    # A constant envelope has no fades. Only rounding error would make it cross its own level.
    return Tallies(rates, timed.fades * (sample_rate > 0), timed.time_in_fade, timed.long_fades)


def tally_density(
    trace: Iterable[Array], steps: int, level_db: Array, width: Array | float
) -> Tallies:
    """Compute the share of the samples in a bin of ρ around each level, over the bin's width."""
    rho = 10 ** (level_db / 20)
    half = np.minimum(width / 2, rho)
    crossings, below = count_fades(trace, np.concatenate([rho - half, rho + half]))
    within = below[rho.size :] - below[: rho.size]
    density = within / steps / (2 * half).clip(1e-300)
    visits = np.maximum(crossings[rho.size :], crossings[: rho.size])
    return Tallies({"envelope_density": density, "one": np.ones_like(rho)}, visits, within)


def _doppler_density(channel: Channels, paths: Paths, frequency: Array) -> Array:
    """Compute the power of the drawn paths in a bin around each frequency, over the bin's width."""
    order = np.argsort(paths.offset)
    offsets, gathered = paths.offset[order], np.concatenate([[0], np.cumsum(paths.power[order])])
    highest = sum(end.f_max.item() for end in channel.ends)
    half = np.full(frequency.shape, DOPPLER_BIN * paths.mean_and_spread()[1] / 2)
    if any(end.planar for end in channel.ends):  # the density may have a pole at either edge
        half = np.minimum(half, (highest - np.abs(frequency)).clip(0) / 4)
    edges = np.clip([frequency - half, frequency + half], -highest, highest)
    first, last = np.searchsorted(offsets, edges - paths.origin)
    density = (gathered[last] - gathered[first]) / (edges[1] - edges[0]).clip(1e-300)
    # Beyond the highest shift the density is exactly 0, and needs no events.
    events = np.where(np.abs(frequency) > highest, np.inf, last - first)
    density = np.where(np.isinf(events), 0, density)
    return np.array([density, np.ones_like(density), np.full(density.shape, np.nan), events])


def _correlation(paths: Paths, lags: Array, is_complex: bool) -> Array:
    """Compute the mean of h*(t) h(t + τ) over an infinite trace, where cross terms vanish.

    For a complex result, the imaginary part is stored in the denominator's row.
    """
    turns = (np.exp(2j * np.pi * lag * paths.offset) @ paths.power for lag in lags)
    values = np.fromiter(turns, complex, lags.size) * np.exp(2j * np.pi * paths.origin * lags)
    second = values.imag if is_complex else np.ones(lags.size)
    return np.array([values.real, second, *np.full((2, lags.size), np.nan)])


def rows_of(ratio: Ratio, tallies: Tallies) -> Array:
    """Stack the numerator, the denominator, the crossings, and the numerator's events."""
    events = tallies.long_fades if ratio.numerator == "long_fades" else tallies.below
    rates = tallies.rates
    return np.array([rates[ratio.numerator], rates[ratio.denominator], tallies.crossings, events])


def _sampling(drawn: Paths) -> tuple[Array, float]:
    """Compute the paths' frequencies per sample, and the sample rate."""
    # The mean Doppler shift does not affect the envelope, so remove it before choosing the sample
    # rate.
    shift = drawn.offset - (drawn.power * drawn.offset).sum()
    # The bandwidth of the trace's derivative, which also resolves weak but distant paths.
    scale = np.abs(shift).max()
    if np.ptp(shift) == 0 or not (motion := drawn.power * (shift / scale) ** 2).any():
        return np.zeros_like(shift), 0.0
    rate = OVERSAMPLING * scale * np.sqrt((motion * (shift / scale) ** 2).sum() / motion.sum())
    return shift / rate, rate
