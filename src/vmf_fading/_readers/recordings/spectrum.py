"""The spectrum of a recording, its noise floor, and the band that the fading occupies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._equations.arrays import Array
from vmf_fading._readers.recordings.timeline import Timeline

# At least this many segments are averaged, which smooths the noise floor to about 6 %.
SEGMENTS = 32
SMOOTHING = 9
ABOVE_THE_FLOOR = 1.6
LOBE = 4  # bins on either side of a line, under the Blackman-Harris window
# The cleaning filter's stop-band edge over its pass-band edge.
STOP_BAND = 1.4
# A narrow line with less than this share of the power may be removed as a spur. A stronger line is
# kept, because it is probably a line of sight.
STRONGEST_SPUR = 0.05
# Interpolation can make the noise near the signal up to this many times the noise far from it.
INTERPOLATION_NOISE = 3
# The longest lag for the correlation from the spectrum, in units of the window's width. At longer
# lags the window distorts the correlation too much.
LONGEST_LAG = 0.15


class Periodogram(NamedTuple):
    frequency: Array  # in rising order, around the centre of the power
    power: Array  # in each bin
    blur: float  # the variance that the window adds, in Hz²


class Line(NamedTuple):
    frequency: float
    share: float  # of the power


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The power in each bin of the occupied band, less the noise."""

    whole: Periodogram
    band: slice  # of its bins
    power: Array
    low: float  # the band's ends, in Hz
    high: float
    floor: float  # noise power per Hz
    spurs: tuple[Line, ...]  # outside the band, and so left out

    @property
    def frequency(self) -> Array:
        return self.whole.frequency[self.band]

    @property
    def bin_hz(self) -> float:
        return float(self.whole.frequency[1] - self.whole.frequency[0])

    def mean_and_spread(self) -> tuple[float, float]:
        share = self.power / self.power.sum()
        mean = float(share @ self.frequency)
        variance = share @ (self.frequency - mean) ** 2 - self.whole.blur
        return mean, float(np.sqrt(max(variance, 0)))

    def chance_error(self, weights: Array, seconds: float) -> float:
        """Compute the standard error of the mean of `weights` over the spectrum."""
        scatter = (self.power + self.floor * self.bin_hz) / self.power.sum() * weights
        return float(np.sqrt((scatter**2).sum() / (seconds * self.bin_hz)))

    def of(self, stretches: Sequence[Array], rate: float) -> "Spectrum":
        """Compute the spectrum of other samples, with this one's band and floor."""
        power = _bin_powers(stretches, self.whole.power.size, mean=0)
        bins = np.round(self.frequency / rate * power.size).astype(int) % power.size
        return replace(self, power=power[bins] - self.floor * self.bin_hz)

    def without_line(self, frequency: float) -> "Spectrum":
        """Replace the peak at that frequency by a straight piece."""
        top, last = int(np.abs(self.frequency - frequency).argmin()), self.power.size - 1
        before, after = max(top - LOBE - 1, 0), min(top + LOBE + 1, last)
        power = self.power.copy()
        power[before : after + 1] = np.linspace(power[before], power[after], after - before + 1)
        return replace(self, power=power)

    def density(self, frequency: Array) -> Array:
        smooth = scipy.ndimage.uniform_filter1d(self.power, 3).clip(0) / self.power.sum()
        return np.asarray(np.interp(frequency, self.frequency, smooth / self.bin_hz, 0, 0))

    @property
    def longest_lag(self) -> float:
        return float(LONGEST_LAG / np.sqrt(self.whole.blur))

    def correlation(self, lags: Array) -> Array:
        values = np.array([self.power @ np.exp(2j * np.pi * self.frequency * lag) for lag in lags])
        is_near = np.abs(lags) <= self.longest_lag
        return np.where(is_near, self._unblurred(values, lags * is_near), np.nan)

    def correlation_magnitudes(self) -> tuple[Array, Array]:
        """Return finely spaced lags up to the longest, and the correlation's magnitude at each."""
        count = scipy.fft.next_fast_len(min(32 * self.power.size, 2**22))
        lags = np.arange(count) / count / self.bin_hz
        lags = lags[lags <= min(self.longest_lag, lags[count // 2])]
        return lags, self._unblurred(np.abs(scipy.fft.fft(self.power, count)[: lags.size]), lags)

    def _unblurred(self, values: Array, lags: Array) -> Array:
        window = np.exp(-2 * np.pi**2 * self.whole.blur * lags**2)
        return np.asarray(values / self.power.sum() / window)


def occupied_spectrum(timeline: Timeline) -> Spectrum:
    whole = _welch(timeline)
    frequency, power, _ = whole
    smooth = scipy.ndimage.uniform_filter1d(power, min(SMOOTHING, power.size // 8), mode="wrap")
    floor = _floor(frequency, smooth, timeline)
    occupied = smooth > ABOVE_THE_FLOOR * floor
    # The spectrum is white, so the signal cannot be told from the noise.
    if not occupied.any():
        occupied[:], floor = True, 0.0
    first, last, spurs = _band_and_spurs(frequency, power - floor, occupied)
    # Widen the band, because tails below the noise floor still add to the spread.
    margin = (last - first) // 5 + 1
    band = slice(max(first - margin, 0), last + margin + 1)
    density = floor / (frequency[1] - frequency[0])
    low, high = frequency[[first, last]]
    return Spectrum(whole, band, power[band] - floor, low, high, density, spurs)


def _band_and_spurs(
    frequency: Array, power: Array, occupied: Array
) -> tuple[int, int, tuple[Line, ...]]:
    """Find the first and last bin of the fading, and the weak lines that a filter can remove."""
    boxes = scipy.ndimage.find_objects(scipy.ndimage.label(occupied)[0])
    regions = [box[0] for box in boxes if box]
    total = power[occupied].sum()

    def may_be_a_spur(region: slice) -> bool:
        is_narrow = region.stop - region.start <= SMOOTHING + 2 * LOBE
        return bool(is_narrow and power[region].sum() < STRONGEST_SPUR * total)

    kept = [region for region in regions if not may_be_a_spur(region)] or regions
    first, last = kept[0].start, kept[-1].stop - 1
    # A line in the filter's transition band would pass in part, so it joins the band.
    reach = (STOP_BAND - 1) * (last - first) / 2 + 1
    kept = [own for own in regions if own.stop > first - reach and own.start <= last + reach]
    first, last = kept[0].start, kept[-1].stop - 1
    apart = (region for region in regions if region not in kept)
    spurs = (Line(frequency[own][power[own].argmax()], power[own].sum() / total) for own in apart)
    return first, last, tuple(spurs)


def _welch(timeline: Timeline) -> Periodogram:
    stretches, rate = timeline.stretches, timeline.rate
    sizes = np.sort([stretch.size for stretch in stretches])
    typical = sizes[np.searchsorted(np.cumsum(sizes), sizes.sum() / 2)]
    length = 2 ** int(np.log2(min(max(sizes.sum() / SEGMENTS, 32), max(typical, 16), 2**18)))
    mean = 0 if timeline.is_iq else sum(stretch.sum() for stretch in stretches) / sizes.sum()
    power = _bin_powers(stretches, length, mean)
    turn = np.exp(2j * np.pi * np.arange(length) / length)
    centre = round(np.angle(power @ turn) / (2 * np.pi) * length) if timeline.is_iq else 0
    bins = centre + np.arange(length) - length // 2
    window = scipy.signal.get_window("blackmanharris", length)
    blur = (np.diff(window) ** 2).sum() / (window**2).sum() * (rate / (2 * np.pi)) ** 2
    return Periodogram(bins * rate / length, power[bins % length], blur)


def _bin_powers(stretches: Sequence[Array], length: int, mean: float) -> Array:
    """Compute the power in each bin, in the order of an FFT."""
    window = scipy.signal.get_window("blackmanharris", length)
    power, count, batch = np.zeros(length), 0, max(1, 2**19 // length)
    for stretch in (stretch for stretch in stretches if stretch.size >= length):
        segments = np.lib.stride_tricks.sliding_window_view(stretch, length)[:: length // 4]
        count += len(segments)
        for first in range(0, len(segments), batch):
            spectra = scipy.fft.fft((segments[first : first + batch] - mean) * window)
            power += (spectra.real**2 + spectra.imag**2).sum(axis=0)
    return np.asarray(power / (count * length * (window**2).sum()))


def _floor(frequency: Array, smooth: Array, timeline: Timeline) -> float:
    """Estimate the noise power in a bin. Use bins far from the signal, to avoid its skirts."""
    least = 1e-9 * smooth.max()
    floor = np.median(smooth)
    if floor * smooth.size > smooth.sum() / 2:  # the signal may fill over half of the spectrum
        floor = min(floor, 1.15 * np.quantile(smooth, 0.1))
    distance = np.abs(frequency - frequency[frequency.size // 2])
    # A receiver's own filter lowers the very edges of I/Q.
    inner, outer = np.array((0.6, 0.8) if timeline.is_iq else (0.8, 1)) * distance.max()
    rim = smooth[(distance >= inner) & (distance <= outer)]
    core = half_width(distance, (smooth - floor).clip(0), 0.9)
    if 8 * core > distance.max():  # the signal's tail reaches far out
        return float(max(min(floor, rim.mean()), least))

    # Where skirts raise most of the spectrum, the noise shows only in its lowest part.
    floor = min(floor, 1.15 * np.quantile(smooth[distance <= outer], 0.2))
    beside = smooth[(distance > 3 * core) & (distance < 6 * core)]
    highest = floor * (INTERPOLATION_NOISE if timeline.is_interpolated else 1)
    if timeline.steps and beside.size:
        # Rounding error concentrates near a slow signal, but its total power is known and limited.
        mean_square = np.mean([np.mean(stretch**2) for stretch in timeline.stretches[:100]])
        highest += timeline.steps.variance * mean_square / beside.size
    return float(max(floor, min(np.median(beside), highest) if beside.size else 0, least))


def half_width(distance: Array, power: Array, share: float) -> float:
    """Find the distance from the centre within which that share of the power lies."""
    order = np.argsort(distance, kind="stable")
    gathered = np.cumsum(power[order])
    return float(distance[order][np.searchsorted(gathered, share * gathered[-1])])
