"""A steady line in the spectrum of I/Q: finding it, and taking it out of the samples."""

from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._measurement.spectrum import LOBE, Spectrum
from vmf_fading._measurement.timeline import Timeline
from vmf_fading._model.arrays import Array

# A tone is fitted to each piece of this many samples, and so may wander a little.
PIECE = 2**18
# Of the finest bins, a line stands this far over those beside it. The horn of Clarke's
# spectrum does so once in some thousands of recordings.
LINE_CONTRAST = 80
_BESIDE = np.arange(4, 40)


class Separated(NamedTuple):
    frequency: float
    share: float  # of the power in the band
    rest: Spectrum


def has_line(timeline: Timeline, spectrum: Spectrum) -> bool:
    """Whether the spectrum's peak is far narrower than diffuse power can be."""
    piece = max(timeline.stretches, key=len)[: 4 * PIECE]
    if piece.size < 4 * _BESIDE[-1]:
        return False
    power = np.abs(scipy.fft.fft(piece * scipy.signal.get_window("hann", piece.size))) ** 2
    top = _top_bin(power, spectrum, timeline.rate)
    beside = max(power[(top + side * _BESIDE) % power.size].mean() for side in (-1, 1))
    return bool(power[top] > LINE_CONTRAST * beside)


def separate(timeline: Timeline, spectrum: Spectrum) -> Separated:
    """Cut out of the spectrum, a line would take with it the diffuse power that lies close by."""
    rests, frequencies, sizes = [], list[float](), list[int]()
    for stretch in timeline.stretches:
        pieces = np.array_split(stretch, -(-stretch.size // PIECE))
        fits = [_without_tone(piece, spectrum, timeline.rate) for piece in pieces]
        rests.append(np.concatenate([rest for rest, _ in fits]))
        frequencies += [frequency for _, frequency in fits]
        sizes += map(len, pieces)
    rest = spectrum.of(rests, timeline.rate)
    frequency = float(np.average(np.array(frequencies), weights=np.square(sizes, dtype=float)))
    return Separated(frequency, float(1 - rest.power.sum() / spectrum.power.sum()), rest)


def _top_bin(power: Array, spectrum: Spectrum, rate: float) -> int:
    """The highest bin of a finer spectrum, within the lobe of the coarse one's peak."""
    peak, reach = spectrum.frequency[spectrum.power.argmax()], LOBE / 2 * spectrum.bin_hz
    low, high = np.array([peak - reach, peak + reach]) / rate * power.size
    bins = np.arange(int(np.floor(low)), int(np.ceil(high)) + 1)
    return int(bins[power[bins % power.size].argmax()])


def _without_tone(piece: Array, spectrum: Spectrum, rate: float) -> tuple[Array, float]:
    """The piece less the tone that fits it best, and that tone's frequency."""
    count, ticks = scipy.fft.next_fast_len(2 * piece.size), np.arange(piece.size)
    cycles = _top_bin(np.abs(scipy.fft.fft(piece, count)), spectrum, rate) / count
    # What is left of the frequency shows as a turn from the first half to the second.
    early, late = map(np.mean, np.array_split(piece * np.exp(-2j * np.pi * cycles * ticks), 2))
    cycles += np.angle(late * np.conj(early)) / (np.pi * piece.size)
    tone = np.exp(2j * np.pi * cycles * ticks)
    return piece - np.vdot(tone, piece) / piece.size * tone, cycles * rate
