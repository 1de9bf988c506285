"""Random propagation paths: directions drawn in 3-D and projected on the motion."""

from dataclasses import dataclass

import numpy as np

from vmf_fading._model.arrays import Array
from vmf_fading._model.channel import Channel, End


@dataclass(frozen=True)
class Paths:
    """Diffuse paths. Shifts are kept as offsets, so that a tight cluster is not rounded away."""

    power: Array  # sums to 1
    offset: Array
    origin: float  # a path's Doppler shift is origin + offset


def draw_paths(channel: Channel, count: int, rng: np.random.Generator) -> Paths:
    """About `count` paths of one channel, each with a direction at every moving end."""
    count = max(count, *(2 * end.share.size for end in channel.ends))
    power, offset, origin = np.ones(count), np.zeros(count), 0.0
    for end in channel.ends:
        cluster, weight = _allot(end.share[0, 0], count, rng)
        motion, f_max = end.motion[0, 0], end.f_max.item()
        centres = (end.arrival[0, 0] * motion).sum(axis=-1)
        deviation = (_deviations(end, cluster, rng) * motion).sum(axis=-1)
        power *= weight
        offset += f_max * (centres[cluster] - centres[0] + deviation)
        origin += f_max * centres[0]
    # Paths with one shift are one discrete ray: a single phasor of fixed amplitude.
    offset, ray = np.unique(offset, return_inverse=True)
    return Paths(np.bincount(ray, power) / power.sum(), offset, origin)


def _allot(share: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Each path's cluster and power, in random order.

    Half the paths go by power and half evenly: a weak cluster far from the others can set
    the Doppler spread, so every trace must hold it.
    """
    cumulative = np.cumsum(share + 1 / share.size) / 2
    sizes = 1 + np.diff(np.round(cumulative * (count - share.size)).astype(int), prepend=0)
    cluster = rng.permutation(np.repeat(np.arange(share.size), sizes))
    return cluster, (share / sizes)[cluster]


def _deviations(end: End, cluster: Array, rng: np.random.Generator) -> Array:
    """Directions drawn from eq. 5, less their cluster's mean direction; shape (paths, 3).

    SciPy's sampler refuses κ = 0 and collapses for a tiny κ, so this inverts the CDF.
    """
    means = end.arrival[0, 0]
    first = np.cross(means, np.eye(3)[np.abs(means).argmin(axis=-1)])
    first /= np.linalg.norm(first, axis=-1, keepdims=True)
    second = np.cross(means, first)

    kappa = np.maximum(end.kappa[0, 0], 1e-100)[cluster, None]
    uniform, turn = rng.random((2, cluster.size, 1))
    versine = -np.log1p(uniform * np.expm1(-2 * np.minimum(kappa, 1e3))) / kappa
    angle = 2 * np.pi * turn
    sideways = np.cos(angle) * first[cluster] + np.sin(angle) * second[cluster]
    deviations: Array = np.sqrt(versine * (2 - versine)) * sideways - versine * means[cluster]
    return deviations
