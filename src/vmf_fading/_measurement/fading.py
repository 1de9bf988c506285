"""The Rayleigh or Rician fading that is nearest to a recording."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vmf_fading._measurement import line_of_sight
from vmf_fading._measurement.cleaning import Cleaned
from vmf_fading._measurement.marks import BATCHES
from vmf_fading._measurement.spectrum import Spectrum
from vmf_fading._measurement.timeline import Timeline
from vmf_fading._model.channels import Channels
from vmf_fading._model.geometry import Scatterers, channel_groups

# Near K = 0, K grows as the root of 1 − γ, so a γ within this many errors of 1 is Rayleigh's.
RAYLEIGH_ERRORS = 3.5
# Under this K, a line in the spectrum gives it better than γ does.
WEAK_LINE_OF_SIGHT = 2
# With this much more power than K allows, what a fitted tone leaves still holds a wandering line.
LEFT_OF_A_LINE = 1.2


class Variation(NamedTuple):
    """γ = Var(p)/E(p)², which is 1 for Rayleigh fading and falls with K."""

    gamma: float
    error: float  # its standard error


@dataclass(frozen=True, eq=False)
class Fading:
    """Frequencies are in Hz. Without I/Q, a line of sight is taken to have the mean shift."""

    variation: Variation
    k_factor: float
    diffuse: Spectrum  # of h without its line of sight, or else of the power
    mean: float
    spread: float
    los_doppler: float
    line_share: float = 0.0  # of the power, in a line of the spectrum of I/Q
    is_line_steady: bool = False

    def channel(self, cluster: tuple[float, float, float] | None = None) -> Channels:
        """With one cluster of (κ, β, f_m), or else an isotropic one of the same envelope."""
        kappa, beta_deg, f_max = cluster or (0, 0, np.sqrt(3) * max(self.spread, 1e-300))
        los_hz = self.los_doppler if cluster else self.los_doppler - self.mean
        params = {"kappa": kappa, "beta_deg": beta_deg, "f_max_hz": f_max}
        numbers = {name: np.array([value]) for name, value in params.items()}
        ((_, channel),) = channel_groups(1, numbers, [Scatterers()])
        end = replace(channel.ends[0], los_cos=np.array([[los_hz / f_max]]))
        return Channels((end,), np.array([[self.k_factor]]))


def fit_fading(
    timeline: Timeline, spectrum: Spectrum, cleaned: Cleaned, local_mean_s: float | None
) -> Fading:
    mean, width = spectrum.mean_and_spread()
    spread = width if timeline.is_iq else width / np.sqrt(2)
    variation = _variation(cleaned, timeline.seconds * spread)
    # A local mean takes out the slowest part of the fading's own variation.
    taken_out = 1 / max(local_mean_s * spread, 1) if local_mean_s else 0
    is_rayleigh = variation.gamma > 1 - RAYLEIGH_ERRORS * variation.error - taken_out
    k_factor = 0.0 if is_rayleigh else k_factor_of(variation.gamma)
    if not timeline.is_iq:
        spread *= np.sqrt(1 + 2 * k_factor) / np.sqrt(1 + k_factor)
        return Fading(variation, k_factor, spectrum, mean, spread, mean)
    is_steady = line_of_sight.has_line(timeline, spectrum)
    if not (k_factor or is_steady):
        return Fading(variation, 0.0, spectrum, mean, spread, mean)

    frequency, share, diffuse = line_of_sight.separate(timeline, spectrum)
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
    """`cycles` is the duration times the spread."""
    power = cleaned.power
    gamma = float(power.var() / power.mean() ** 2)
    parts = np.array_split(power / power.mean(), min(BATCHES, power.size))
    influence = np.array([(part**2).mean() - 2 * (1 + gamma) * part.mean() for part in parts])
    scatter = influence.std(ddof=1) / np.sqrt(len(parts))
    return Variation(gamma, max(scatter, gamma / np.sqrt(max(cycles, 1))))
