"""The statistics of the envelope, for Gaussian diffuse fading and for discrete rays."""

from typing import Literal, NamedTuple

import numpy as np

from vmf_fading._equations import envelope
from vmf_fading._equations.arrays import Array
from vmf_fading._model import mixture, rays
from vmf_fading._model.channels import Channels, Method

Statistic = Literal["crossing_rate", "fade_duration", "outage", "density"]


def statistic(name: Statistic, channel: Channels, method: Method, level_db: Array) -> Array:
    """Compute a statistic of P channels at A levels. It is NaN where it cannot be resolved."""
    rho = 10 ** (level_db / 20)
    values: Array = getattr(Rician.of(channel, method), name)(rho)
    for i in np.flatnonzero(rays.has_rays(channel)):
        levels = np.broadcast_to(rho, values.shape)[i]
        values[i] = getattr(OfRays(rays.split(channel[i : i + 1], method), method), name)(levels)
    return values


class Rician(NamedTuple):
    """Gaussian diffuse fading with a line of sight. With K = 0 it is Rayleigh fading."""

    k_factor: Array
    spread: Array  # of the diffuse power
    detuning: Array  # the shift of the line of sight, less the diffuse mean
    method: Method

    @classmethod
    def of(cls, channel: Channels, method: Method) -> "Rician":
        """Take all the diffuse power of P channels as Gaussian."""
        mean, spread = mixture.mean_and_spread(channel, method)
        return cls(channel.k_factor, spread, channel.los_doppler - mean, method)

    def crossing_rate(self, rho: Array) -> Array:
        level, los, spread, detuning = self._at(rho)
        rate = envelope.rayleigh_crossing_rate(level, spread)
        rice = los > 0
        if rice.any():
            level, los = level[rice], los[rice]
            scaled = envelope.scaled_rice_crossing_rate(level, los, spread[rice], detuning[rice])
            rate[rice] = scaled * np.exp(-((level - los) ** 2))
        return rate

    def fade_duration(self, rho: Array) -> Array:
        level, los, spread, detuning = self._at(rho)
        duration = envelope.rayleigh_fade_duration(level, spread)
        rice = los > 0
        if rice.any():
            # Far below a strong line of sight, the outage and the LCR both underflow. Their scaled
            # ratio does not.
            level, los = level[rice], los[rice]
            scaled = envelope.scaled_rice_crossing_rate(level, los, spread[rice], detuning[rice])
            with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
                growth = np.exp(np.maximum(level - los, 0) ** 2)
                duration[rice] = self.method.scaled_outage(level, los) / scaled * growth
        return np.where(rho == 0, 0.0, duration)  # no fade is under ρ = 0

    def outage(self, rho: Array) -> Array:
        level, los, *_ = self._at(rho)
        scale = np.exp(-(np.minimum(level - los, 0) ** 2))
        return np.asarray(self.method.scaled_outage(level, los) * scale)

    def density(self, rho: Array) -> Array:
        level, los, *_ = self._at(rho)
        rice = 2 * level * self.method.ring_mean(2 * level * los) * np.exp(-((level - los) ** 2))
        return np.asarray(rice * np.sqrt(self.k_factor + 1))

    def _at(self, rho: Array) -> tuple[Array, ...]:
        """Broadcast the spread, the detuning, and two amplitudes over the diffuse RMS.

        The amplitudes come first. They are the level ρ√(K+1) and the line of sight √K.
        """
        amplitudes = rho * np.sqrt(self.k_factor + 1), np.sqrt(self.k_factor)
        return np.broadcast_arrays(*amplitudes, self.spread, self.detuning)


class OfRays(NamedTuple):
    """The fading of one channel with discrete rays."""

    sum: rays.RaySum
    method: Method

    def crossing_rate(self, rho: Array) -> Array:
        return self._within_range("crossing_rate", rho, below=0, above=0)

    def outage(self, rho: Array) -> Array:
        return self._within_range("outage", rho, below=0, above=1)

    def density(self, rho: Array) -> Array:
        return self._within_range("density", rho, below=0, above=0)

    def fade_duration(self, rho: Array) -> Array:
        return self._within_range("fade_duration", rho, below=0, above=np.inf)

    def _within_range(self, name: Statistic, rho: Array, below: float, above: float) -> Array:
        """Compute a statistic at the levels that the rays can reach. It is constant beyond."""
        values = np.where(rho <= self.sum.lowest, below, above).astype(float)
        is_reached = (self.sum.lowest < rho) & (rho < self.sum.highest)
        if is_reached.any():
            values[is_reached] = self._computed(name, rho[is_reached])
        return values

    def _computed(self, name: Statistic, rho: Array) -> Array:
        from vmf_fading._model import ray_integrals  # imported late, since few jobs need it

        power, shift, rest_power, rest_shift, rest_spread, *_ = self.sum
        if power.size < 2:  # the one ray, if any, is Rice's line of sight
            fields = power.sum() / rest_power, rest_spread, shift.sum() - rest_shift
            k_factor, spread, detuning = map(np.array, fields)
            return np.asarray(getattr(Rician(k_factor, spread, detuning, self.method), name)(rho))
        if name == "fade_duration":
            with np.errstate(divide="ignore"):
                return self._computed("outage", rho) / self._computed("crossing_rate", rho)
        if power.size == 2 and not rest_power:
            return self._of_two_rays(name, rho)
        return np.asarray(getattr(ray_integrals, name)(self.sum, rho))

    def _of_two_rays(self, name: Statistic, rho: Array) -> Array:
        """Use the closed form. The envelope swings once through its range in each beat."""
        if name == "crossing_rate":
            return np.full(rho.size, np.ptp(self.sum.shift))
        lowest, highest = self.sum.lowest, self.sum.highest
        from_lowest, to_highest = np.sqrt([rho**2 - lowest**2, highest**2 - rho**2])
        if name == "outage":
            return np.asarray(2 / np.pi * np.arctan2(from_lowest, to_highest))
        return np.asarray(2 / np.pi * rho / (from_lowest * to_highest))
