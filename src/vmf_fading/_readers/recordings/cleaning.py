"""Keeping the occupied band of a recording, and filling in between its samples.

Both h and |h|² are band-limited, though the envelope and its decibels are not.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._equations.arrays import Array
from vmf_fading._readers.recordings.samples import power_of
from vmf_fading._readers.recordings.spectrum import STOP_BAND, Spectrum
from vmf_fading._readers.recordings.timeline import Timeline

ATTENUATION_DB = 80
# The samples are upsampled to this many in 1/σ for counting. σ is the RMS width of the spectrum of
# h, or of |h|².
IQ_SAMPLES, POWER_SAMPLES = 64, 96
# Noise in |h|² adds this share of the crossings that the same noise in h would add. The value is
# empirical.
POWER_NOISE = 0.45
# Samples below this share of the mean power are in a fade. Their scatter estimates the receiver's
# noise.
IN_A_FADE = 0.3
_BLOCK, _MARGIN = 2**15, 10


@dataclass(frozen=True, eq=False)
class Cleaned:
    """Complex samples or power, with the mean power 1."""

    stretches: list[Array]
    rate: float
    upsampling: int = 1
    # The noise power over the signal power. For I/Q, this is the noise after the filter.
    noise: float = 0.0
    # A recorded power p has become (p − offset) / scale.
    offset: float = 0.0
    scale: float = 1.0
    speed_up: float = 1.0  # the factor by which the remaining noise raises the crossing rate

    @cached_property
    def power(self) -> Array:
        return power_of(np.concatenate(self.stretches))

    @cached_property
    def _weights(self) -> Array:
        """Compute windowed-sinc weights, of shape (samples around a step, times within it)."""
        phases = np.arange(self.upsampling) / self.upsampling
        apart = phases - np.arange(1 - _MARGIN, _MARGIN + 1)[:, None]
        weights = np.sinc(apart) * np.i0(9 * np.sqrt(1 - (apart / _MARGIN) ** 2))
        return np.asarray(weights / weights.sum(axis=0))

    def trace(self, stretch: Array, first: int, last: int) -> Iterator[Array]:
        """Yield the samples from `first` to `last` in blocks, as the simulator's counting takes
        them.
        """
        up, step = self.upsampling, max(_BLOCK // self.upsampling, 1)
        for start in range(first, last, step):
            stop = min(start + step, last)
            part = stretch[start : stop + 1]
            if up > 1:  # the stretch is mirrored at its ends
                end, around = stretch.size - 1, np.arange(start + 1 - _MARGIN, stop + _MARGIN + 1)
                near = stretch[end - np.abs(around % (2 * end) - end)]
                windows = np.lib.stride_tricks.sliding_window_view(near, 2 * _MARGIN)
                part = (np.ascontiguousarray(windows) @ self._weights).ravel()
            part = part[: (stop - start) * up + (stop == last)]
            yield part if np.iscomplexobj(part) else np.sqrt(part.clip(0))


class _Filter(NamedTuple):
    taps: Array
    centre: float  # of its pass band, in Hz from the mean shift
    edge: float  # half the width of its pass band
    kept: float  # the share of white noise that passes
    skip: int  # the decimation factor after the filter


def as_recorded(timeline: Timeline) -> Cleaned:
    powers = list(map(power_of, timeline.stretches))
    mean = np.concatenate(powers).mean()
    return Cleaned([power / mean for power in powers], timeline.rate, scale=mean)


def clean(timeline: Timeline, spectrum: Spectrum) -> Cleaned:
    return (_clean_iq if timeline.is_iq else _clean_power)(timeline, spectrum)


def _clean_iq(timeline: Timeline, spectrum: Spectrum) -> Cleaned:
    rate, (shift, width) = timeline.rate, spectrum.mean_and_spread()
    band = _band_filter(spectrum.low - shift, spectrum.high - shift, rate)
    stretches = []
    for raw in timeline.stretches:
        # Remove the mean Doppler shift. The envelope stays the same, and the phase turns more
        # slowly.
        centred = raw * np.exp(-2j * np.pi * shift / rate * np.arange(raw.size))
        stretches.append(_filtered(centred, band.taps)[:: band.skip].copy())
    stretches = [stretch for stretch in stretches if stretch.size > 1] or stretches
    total = np.mean(np.abs(np.concatenate(stretches)) ** 2)
    noise = spectrum.floor * rate * band.kept / total
    scaled = [stretch / np.sqrt(total) for stretch in stretches]
    upsampling = _upsampling(IQ_SAMPLES * width, band, rate)
    speed_up = _speed_up(noise, width**2, band, rate)
    return Cleaned(scaled, rate / band.skip, upsampling, noise, scale=total, speed_up=speed_up)


def _clean_power(timeline: Timeline, spectrum: Spectrum) -> Cleaned:
    """Filter a recording of power.

    Noise of power N raises a power p by N, and gives it the variance 2pN. Rounding does neither.
    The filter removes a share of that variance, so the same share of N is subtracted.
    """
    rate, width = timeline.rate, spectrum.mean_and_spread()[1]
    half_width = (spectrum.high - spectrum.low) / 2
    band = _band_filter(-half_width, half_width, rate)
    mean = sum(s.sum() for s in timeline.stretches) / sum(s.size for s in timeline.stretches)
    stretches, scatter_in_fades, power_in_fades = [], 0.0, 0.0
    for raw in timeline.stretches:
        smooth = _filtered(raw, band.taps)
        faded = smooth < IN_A_FADE * mean
        # A strong line of sight leaves no deep fades, so use the lowest powers instead.
        if faded.mean() < 0.01:
            faded = smooth < np.quantile(smooth, 0.01)
        scatter_in_fades += ((raw - smooth)[faded] ** 2).sum()
        power_in_fades += smooth[faded].sum()
        stretches.append(smooth[:: band.skip].copy())
    stretches = [stretch for stretch in stretches if stretch.size > 1] or stretches
    added = min(scatter_in_fades / (2 * power_in_fades), mean / 2) if power_in_fades > 0 else 0.0
    total = np.concatenate(stretches).mean() - added
    if band.kept < 1:
        noise = added / total / (1 - band.kept)
    else:
        noise = spectrum.floor * rate / total**2 / 2
    squared_width_of_h = width**2 * spectrum.power.sum() / total**2 / 2
    scaled = [(stretch - added) / total for stretch in stretches]
    upsampling = _upsampling(POWER_SAMPLES * width, band, rate)
    speed_up = _speed_up(POWER_NOISE * noise * band.kept, squared_width_of_h, band, rate)
    return Cleaned(scaled, rate / band.skip, upsampling, noise, added, total, speed_up)


def _band_filter(low: float, high: float, rate: float) -> _Filter:
    centre, edge = (high + low) / 2, (high - low) / 2
    if not 0 < STOP_BAND * edge < rate / 2:
        return _Filter(np.ones(1), 0.0, edge, 1.0, 1)
    count, beta = scipy.signal.kaiserord(ATTENUATION_DB, (STOP_BAND - 1) * edge / (rate / 2))
    cutoff = (1 + STOP_BAND) / 2 * edge
    taps = scipy.signal.firwin(count | 1, cutoff, window=("kaiser", beta), fs=rate)
    if centre:
        taps = taps * np.exp(2j * np.pi * centre / rate * (np.arange(taps.size) - taps.size // 2))
    skip = max(1, int(rate / (3 * (abs(centre) + STOP_BAND * edge))))
    return _Filter(taps, centre, edge, 2 * cutoff / rate, skip)


def _upsampling(least_rate: float, band: _Filter, rate: float) -> int:
    """Choose the factor by which to upsample.

    The count also has to follow the weak, fast parts at the edge of the band.
    """
    wanted = max(least_rate, 12 * band.edge) if band.kept < 1 else least_rate
    return max(int(np.ceil(wanted / (rate / band.skip))), 1)


def _speed_up(noise: float, squared_width: float, band: _Filter, rate: float) -> float:
    """Estimate by how much noise raises the crossing rate.

    The crossing rate follows the RMS width of h, to which the noise in the band adds.
    """
    if not squared_width > 0:
        return 1.0
    squared_width_of_noise = band.centre**2 + (band.kept * rate) ** 2 / 12
    ratio = (1 + noise * squared_width_of_noise / squared_width) / (1 + noise)
    return float(np.sqrt(max(ratio, 1)))


def _filtered(samples: Array, taps: Array) -> Array:
    if taps.size == 1:
        return samples
    padded = np.pad(samples, taps.size // 2, mode="reflect")
    step = max(2**19, 4 * taps.size)
    firsts = range(0, samples.size, step)
    blocks = (padded[first : first + step + taps.size - 1] for first in firsts)
    return np.concatenate([scipy.signal.oaconvolve(block, taps, "valid") for block in blocks])
