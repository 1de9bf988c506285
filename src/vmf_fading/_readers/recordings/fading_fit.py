"""Fit Rayleigh or Rician fading to a recording, and find its line of sight and its cluster."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._equations import closed_form
from vmf_fading._equations.arrays import Array
from vmf_fading._model.channels import Channels
from vmf_fading._model.geometry import Scatterers, channel_groups
from vmf_fading._readers.recordings.cleaning import Cleaned
from vmf_fading._readers.recordings.marks import BATCHES
from vmf_fading._readers.recordings.spectrum import LOBE, Spectrum
from vmf_fading._readers.recordings.timeline import Timeline

# If γ is within this many standard errors of 1, the fading is taken as Rayleigh. Otherwise K is
# computed from γ. Near K = 0, K grows as √(1 − γ), so chance alone would give a false K.
RAYLEIGH_ERRORS = 3.5
# Below this K, take K from the power of the spectral line. From this K up, take it from γ.
WEAK_LINE_OF_SIGHT = 2
# If subtracting the fitted tone leaves more than this multiple of the diffuse power, the line of
# sight wanders in frequency.
LEFT_OF_A_LINE = 1.2


class Variation(NamedTuple):
    """γ = Var(p)/E(p)², which is 1 for Rayleigh fading and falls with K."""

    gamma: float
    error: float  # its standard error


@dataclass(frozen=True, eq=False)
class Fading:
    """The fitted Rayleigh or Rician model.

    Frequencies are in Hz. Without I/Q, a line of sight is taken to have the mean shift.
    """

    variation: Variation
    k_factor: float
    diffuse: Spectrum  # of h without its line of sight, or else of the power
    mean: float
    spread: float
    los_doppler: float
    line_share: float = 0.0  # of the power, in a line of the spectrum of I/Q
    is_line_steady: bool = False

    def channel(self, cluster: tuple[float, float, float] | None = None) -> Channels:
        """Build the fitted channel: one cluster of (κ, β, f_m), or else an isotropic one."""
        kappa, beta_deg, f_max = cluster or (0, 0, np.sqrt(3) * max(self.spread, 1e-300))
        los_hz = self.los_doppler if cluster else self.los_doppler - self.mean
        params = {"kappa": kappa, "beta_deg": beta_deg, "f_max_hz": f_max}
        numbers = {name: np.array([value]) for name, value in params.items()}
        ((_, channel),) = channel_groups(1, numbers, [Scatterers()])
        end = replace(channel.ends[0], los_cos=np.array([[los_hz / f_max]]))
        return Channels((end,), np.array([[self.k_factor]]), np.ones((1, 1)))


def fit_fading(
    timeline: Timeline, spectrum: Spectrum, cleaned: Cleaned, local_mean_s: float | None
) -> Fading:
    mean, width = spectrum.mean_and_spread()
    spread = width if timeline.is_iq else width / np.sqrt(2)
    variation = _variation(cleaned, timeline.seconds * spread)
    # Dividing by a local mean also removes the slowest part of the fading's own variation.
    taken_out = 1 / max(local_mean_s * spread, 1) if local_mean_s else 0
    is_rayleigh = variation.gamma > 1 - RAYLEIGH_ERRORS * variation.error - taken_out
    k_factor = 0.0 if is_rayleigh else k_factor_of(variation.gamma)
    if not timeline.is_iq:
        spread *= np.sqrt(1 + 2 * k_factor) / np.sqrt(1 + k_factor)
        return Fading(variation, k_factor, spectrum, mean, spread, mean)
    is_steady = has_line(timeline, spectrum)
    if not (k_factor or is_steady):
        return Fading(variation, 0.0, spectrum, mean, spread, mean)

    frequency, share, diffuse = separate(timeline, spectrum)
    if (1 - share) * (1 + k_factor) > LEFT_OF_A_LINE:
        diffuse, is_steady = diffuse.without_line(frequency), False
        share = float(1 - diffuse.power.sum() / spectrum.power.sum())
    elif is_steady and k_factor < WEAK_LINE_OF_SIGHT and 0 < share < 1:
        k_factor = share / (1 - share)
    if not diffuse.power.sum() > 0:  # all that is left is noise
        diffuse = spectrum
    mean, spread = diffuse.mean_and_spread()
    return Fading(variation, k_factor, diffuse, mean, spread, frequency, share, is_steady)


def k_factor_of(gamma: float) -> float:
    root = np.sqrt(max(1 - gamma, 0))
    return float(root / max(1 - root, 1e-7))


def _variation(cleaned: Cleaned, cycles: float) -> Variation:
    """Measure how much the power varies. `cycles` is the duration times the spread."""
    power = cleaned.power
    gamma = float(power.var() / power.mean() ** 2)
    parts = np.array_split(power / power.mean(), min(BATCHES, power.size))
    influence = np.array([(part**2).mean() - 2 * (1 + gamma) * part.mean() for part in parts])
    scatter = influence.std(ddof=1) / np.sqrt(len(parts))
    return Variation(gamma, max(scatter, gamma / np.sqrt(max(cycles, 1))))


# A tone is fitted to each piece of this many samples, and so may wander a little.
PIECE = 2**18
# A peak that is this many times its neighbouring bins counts as a spectral line. The edge of
# Clarke's spectrum reaches this in one of several thousand recordings.
LINE_CONTRAST = 80
_BESIDE = np.arange(4, 40)


class Separated(NamedTuple):
    frequency: float
    share: float  # of the power in the band
    rest: Spectrum


def has_line(timeline: Timeline, spectrum: Spectrum) -> bool:
    """Tell whether the spectrum's peak is far narrower than diffuse power can be."""
    piece = max(timeline.stretches, key=len)[: 4 * PIECE]
    if piece.size < 4 * _BESIDE[-1]:
        return False
    power = np.abs(scipy.fft.fft(piece * scipy.signal.get_window("hann", piece.size))) ** 2
    top = _top_bin(power, spectrum, timeline.rate)
    beside = max(power[(top + side * _BESIDE) % power.size].mean() for side in (-1, 1))
    return bool(power[top] > LINE_CONTRAST * beside)


def separate(timeline: Timeline, spectrum: Spectrum) -> Separated:
    """Separate the line of sight from the diffuse power by subtracting a fitted tone.

    Cutting the line out of the spectrum would also remove the diffuse power near the line.
    """
    rests, frequencies, sizes = [], list[float](), list[int]()
    for stretch in timeline.stretches:
        pieces = np.array_split(stretch, math.ceil(stretch.size / PIECE))
        fits = [_without_tone(piece, spectrum, timeline.rate) for piece in pieces]
        rests.append(np.concatenate([rest for rest, _ in fits]))
        frequencies += [frequency for _, frequency in fits]
        sizes += map(len, pieces)
    rest = spectrum.of(rests, timeline.rate)
    frequency = float(np.average(np.array(frequencies), weights=np.square(sizes, dtype=float)))
    return Separated(frequency, float(1 - rest.power.sum() / spectrum.power.sum()), rest)


def _top_bin(power: Array, spectrum: Spectrum, rate: float) -> int:
    """Find the highest bin of a finer spectrum, within the lobe of the coarse one's peak."""
    peak, reach = spectrum.frequency[spectrum.power.argmax()], LOBE / 2 * spectrum.bin_hz
    low, high = np.array([peak - reach, peak + reach]) / rate * power.size
    bins = np.arange(int(np.floor(low)), int(np.ceil(high)) + 1)
    return int(bins[power[bins % power.size].argmax()])


def _without_tone(piece: Array, spectrum: Spectrum, rate: float) -> tuple[Array, float]:
    """Subtract the tone that fits the piece best, and return that tone's frequency too."""
    count, ticks = scipy.fft.next_fast_len(2 * piece.size), np.arange(piece.size)
    cycles = _top_bin(np.abs(scipy.fft.fft(piece, count)), spectrum, rate) / count
    # The remaining frequency error shows as a phase change from the first half to the second.
    early, late = map(np.mean, np.array_split(piece * np.exp(-2j * np.pi * cycles * ticks), 2))
    cycles += np.angle(late * np.conj(early)) / (np.pi * piece.size)
    tone = np.exp(2j * np.pi * cycles * ticks)
    return piece - np.vdot(tone, piece) / piece.size * tone, cycles * rate


# A measured spread up to this factor above the widest cluster's is put down to chance. Beyond the
# factor, no cluster fits.
SLACK = 1.05
Ends = tuple[float, float]


def one_cluster(mean: float, spread: float, slack: float = SLACK) -> tuple[float, float] | None:
    """Solve for κ and β in degrees, from a mean and a spread in units of f_m.

    Return None if no single cluster has that mean and spread.
    """

    def moments(log_kappa: float) -> tuple[float, float, float]:
        kappa = np.exp(np.array(log_kappa))
        w = float(closed_form.weight_and_spread(kappa, np.zeros(()))[0])
        cos = float(np.clip(mean / w, -1, 1))
        return w, cos, float(closed_form.weight_and_spread(kappa, np.sqrt(1 - cos**2))[1])

    least, most = -20.0, 30.0
    if abs(mean) >= moments(most)[0] or spread <= moments(most)[2]:
        return None
    # At a fixed mean the spread falls with κ, from the least κ that can have that mean.
    if abs(mean) > moments(least)[0]:
        least = scipy.optimize.brentq(lambda x: moments(x)[0] - abs(mean), least, most)
    if spread > slack * moments(least)[2]:
        return None
    if spread < moments(least)[2]:
        least = scipy.optimize.brentq(lambda x: moments(x)[2] - spread, least, most)
    return float(np.exp(least)), float(np.degrees(np.arccos(moments(least)[1])))


def ranges(mean: Ends, spread: Ends) -> tuple[Ends, Ends]:
    """Find the ranges of κ and β over these ranges of the mean and the spread, in units of f_m."""
    means = {*mean, float(np.clip(0, *mean))}
    clusters = [
        one_cluster(m, s, slack=np.inf) or (np.inf, 0.0 if m > 0 else 180.0)
        for m in means
        for s in spread
    ]
    kappas, betas = zip(*clusters, strict=True)
    return (min(kappas), max(kappas)), (min(betas), max(betas))
