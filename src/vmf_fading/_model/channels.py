"""The data types that describe a channel.

The paper's channel is the simplest case: one moving end, one cluster, and K = 0.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from vmf_fading._equations.arrays import Array

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


class Method(Protocol):
    """The statistics of one cluster, which `closed_form` and `quadrature` both implement."""

    def mean_and_spread(
        self, kappa: Array, cos: Array, sin: Array, *, planar: bool
    ) -> tuple[Array, Array]: ...
    def density(self, x: Array, kappa: Array, cos: Array, sin: Array, *, planar: bool) -> Array: ...
    def moment(
        self, order: Array, kappa: Array, cos: Array, sin: Array, *, planar: bool
    ) -> Array: ...
    def correlation(
        self, phase: Array, kappa: Array, cos: Array, sin: Array, *, planar: bool
    ) -> Array: ...
    def ring_mean(self, z: Array) -> Array: ...
    def peak(self, kappa: Array) -> Array: ...
    def scaled_outage(self, level: Array, los: Array) -> Array: ...


class Seen(NamedTuple):
    """Each cluster's κ, and the cosine and sine of its angle β to the motion (eq. 7)."""

    kappa: Array
    cos: Array
    sin: Array


@dataclass(frozen=True)
class End:
    """A moving antenna and its clusters, for P channels with C clusters each.

    A quantity's argument, such as a level or a lag, broadcasts along the axis of length 1. For a
    planar end, all power is on the horizon, and `f_max` and `motion` are the horizontal parts.
    """

    f_max: Array  # (P, 1)
    motion: Array  # (P, 1, 3), a unit vector
    tilt: Array  # (P, 1), the share of a distance travelled that lies along `motion`
    los_cos: Array  # (P, 1), cosine of the angle between the motion and the line of sight
    share: Array  # (P, 1, C), of the diffuse power
    kappa: Array  # (P, 1, C)
    arrival: Array  # (P, 1, C, 3), unit vectors
    row: Array  # (C,), the row of the table that each cluster stems from
    planar: bool

    def clusters(self) -> Seen:
        motion = self.motion[..., None, :]
        cos = (self.arrival * motion).sum(axis=-1)
        # Write out the cross product, because np.cross is slow for a few clusters.
        across = self.arrival[..., _NEXT] * motion[..., _LAST]
        across -= self.arrival[..., _LAST] * motion[..., _NEXT]
        sin = np.hypot.reduce(across, axis=-1)
        norm = np.hypot(cos, sin)
        return Seen(self.kappa, cos / norm, sin / norm)

    def mix(self, per_cluster: Array) -> Array:
        """Compute the power-weighted mean over the clusters."""
        # Skip clusters without power, as behind a beam, because 0 times an infinite density is NaN.
        mean: Array = (self.share * np.where(self.share > 0, per_cluster, 0)).sum(axis=-1)
        return mean

    def __getitem__(self, index: Array | slice) -> "End":
        each = ("f_max", "motion", "tilt", "los_cos", "share", "kappa", "arrival")
        return replace(self, **{name: getattr(self, name)[index] for name in each})


@dataclass(frozen=True)
class Channels:
    """P channels: one or two moving ends that scatter independently, and a line of sight."""

    ends: tuple[End, ...]
    k_factor: Array  # (P, 1), linear; 0 without a line of sight
    beam_gain: Array  # (P, 1), the mean power with the beams over that without them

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

    def __getitem__(self, index: Array | slice) -> "Channels":
        ends = tuple(end[index] for end in self.ends)
        return Channels(ends, self.k_factor[index], self.beam_gain[index])
