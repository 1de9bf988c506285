"""One independent trace of one channel, reduced to what a quantity needs from it."""

import numpy as np

from vmf_fading._model.arrays import Array
from vmf_fading._model.channel import Channel
from vmf_fading._simulator.counting import count_fades
from vmf_fading._simulator.paths import Paths, draw_paths
from vmf_fading._simulator.synthesis import blocks

# Samples per cycle of the trace's own bandwidth. The straight lines between samples then
# bias a crossing rate by under 0.5 % up to +5 dB, however deep the level.
OVERSAMPLING = 64


def observe(
    quantity: str,
    channel: Channel,
    level_db: Array,
    paths: int,
    samples: int,
    rng: np.random.Generator,
) -> Array:
    """Rows: numerator, denominator, crossings, samples in fade; a column for each level.

    Over many traces, the quantity is the mean numerator over the mean denominator. The two
    counts are NaN for a quantity that is read from the drawn paths alone.
    """
    drawn = draw_paths(channel, paths, rng)
    if quantity in ("mean_doppler", "doppler_spread"):
        mean = (drawn.power * drawn.offset).sum()
        spread = np.hypot.reduce(np.sqrt(drawn.power) * np.abs(drawn.offset - mean))
        value = drawn.origin + mean if quantity == "mean_doppler" else spread
        return np.array([[value], [1], [np.nan], [np.nan]])

    amplitudes, cycles_per_sample, sample_rate = _phasors(channel, drawn, rng)
    trace = blocks(amplitudes, cycles_per_sample, samples)
    crossings, below = count_fades(trace, 10 ** (level_db / 20))
    rate, outage = crossings / (samples - 1) * sample_rate, below / (samples - 1)
    one = np.ones_like(rate)
    ratios = {"lcr": (rate, one), "afd": (outage, rate), "outage_probability": (outage, one)}
    return np.array([*ratios[quantity], crossings, below])


def _phasors(
    channel: Channel, drawn: Paths, rng: np.random.Generator
) -> tuple[Array, Array, float]:
    """Amplitudes with random phases, their frequencies per sample, and the sample rate."""
    power, shift = drawn.power, drawn.offset
    if los := channel.los_share.item():
        power = np.append(power * (1 - los), los)
        shift = np.append(shift, channel.los_doppler.item() - drawn.origin)
    amplitudes = np.sqrt(power) * np.exp(2j * np.pi * rng.random(power.size))
    # A common shift leaves the envelope as it is, so the rate need only follow what is left.
    shift = shift - (power * shift).sum()
    if np.ptp(shift) == 0:
        return amplitudes, np.zeros_like(shift), 0.0
    # The bandwidth of the trace's derivative, which also resolves weak but distant paths.
    scale = np.abs(shift).max()
    motion = power * (shift / scale) ** 2
    rate = OVERSAMPLING * scale * np.sqrt((motion * (shift / scale) ** 2).sum() / motion.sum())
    return amplitudes, shift / rate, rate
