"""The one description of a channel. The paper's is one end with one cluster and K = 0."""

from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np

from vmf_fading._model.arrays import Array


class Method(Protocol):
    """One cluster's statistics: the modules closed_form and quadrature both provide these."""

    def mean_and_spread(self, kappa: Array, cos: Array, sin: Array) -> tuple[Array, Array]: ...
    def density(self, x: Array, kappa: Array, cos: Array, sin: Array) -> Array: ...
    def moment(self, order: Array, kappa: Array, cos: Array, sin: Array) -> Array: ...
    def correlation(self, phase: Array, kappa: Array, cos: Array, sin: Array) -> Array: ...
    def scaled_outage(self, level: Array, los: Array) -> Array: ...


@dataclass(frozen=True)
class End:
    """A moving antenna and the clusters around it, in each of P channels with C clusters.

    The axis of length 1 is where a quantity's argument (level, lag, ...) broadcasts.
    """

    f_max: Array  # (P, 1)
    motion: Array  # (P, 1, 3), a unit vector
    los_cos: Array  # (P, 1), cosine of the angle between the motion and the line of sight
    share: Array  # (P, 1, C), of the diffuse power
    kappa: Array  # (P, 1, C)
    arrival: Array  # (P, 1, C, 3), unit vectors

    def clusters(self) -> tuple[Array, Array, Array]:
        """κ, cos β and sin β of each cluster (eq. 7)."""
        motion = self.motion[..., None, :]
        cos = (self.arrival * motion).sum(axis=-1)
        sin = np.hypot.reduce(np.cross(self.arrival, motion), axis=-1)
        norm = np.hypot(cos, sin)
        return self.kappa, cos / norm, sin / norm

    def mix(self, per_cluster: Array) -> Array:
        """The power-weighted mean over the clusters."""
        mean: Array = (self.share * per_cluster).sum(axis=-1)
        return mean

    def __getitem__(self, index: Array | slice) -> "End":
        return End(*(getattr(self, field.name)[index] for field in fields(self)))


@dataclass(frozen=True)
class Channel:
    """P channels: one or two moving ends that scatter independently, and a line of sight."""

    ends: tuple[End, ...]
    k_factor: Array  # (P, 1), linear; 0 without a line of sight

    @property
    def los_doppler(self) -> Array:
        shift: Array = np.sum([end.f_max * end.los_cos for end in self.ends], axis=0)
        return shift

    @property
    def los_share(self) -> Array:
        share: Array = self.k_factor / (1 + self.k_factor)
        return share

    def __len__(self) -> int:
        return len(self.k_factor)

    def __getitem__(self, index: Array | slice) -> "Channel":
        return Channel(tuple(end[index] for end in self.ends), self.k_factor[index])
