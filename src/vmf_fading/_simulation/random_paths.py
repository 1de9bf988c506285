"""Random propagation paths: directions drawn in 3-D and projected on the motion."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._model.channels import Channels, End


@dataclass(frozen=True)
class Paths:
    """Drawn paths. Shifts are kept as offsets, so that a tight cluster is not rounded away."""

    power: Array  # sums to 1
    offset: Array
    origin: float  # a path's Doppler shift is origin + offset
    delay: Array  # seconds

    def mean_and_spread(self) -> tuple[float, float]:
        mean = (self.power * self.offset).sum()
        return self.origin + mean, np.hypot.reduce(np.sqrt(self.power) * np.abs(self.offset - mean))

    def amplitudes(self, rng: np.random.Generator) -> Array:
        phasors: Array = np.sqrt(self.power) * np.exp(2j * np.pi * rng.random(self.power.size))
        return phasors


def draw_paths(
    channel: Channels, count: int, rng: np.random.Generator, delays: Sequence[Array | None] = ()
) -> Paths:
    """Draw about `count` paths of one channel, each with a direction at every moving end.

    `delays` are those of each end's rows. A path takes its delay from the first end with any.
    """
    count = max(count, *(2 * end.share.size for end in channel.ends))
    power, offset, origin, delay = np.ones(count), np.zeros(count), 0.0, None
    rays = np.zeros(count)  # tells apart the discrete rays that have the same shift
    for end, of_rows in zip_longest(channel.ends, delays):
        cluster, weight = _allot(end.share[0, 0], count, rng)
        motion, f_max = end.motion[0, 0], end.f_max.item()
        centres = (end.arrival[0, 0] * motion).sum(axis=-1)
        draw = _on_the_circle if end.planar else _on_the_sphere
        deviation = (draw(end, cluster, rng) * motion).sum(axis=-1)
        power *= weight
        offset += f_max * (centres[cluster] - centres[0] + deviation)
        origin += f_max * centres[0]
        if delay is None and of_rows is not None:
            delay = of_rows[end.row[cluster]]
        if f_max or len(channel.ends) == 1:
            rays = rays * end.share.size + cluster * np.isinf(end.kappa[0, 0, cluster])
    # The paths of one discrete ray are a single phasor of fixed amplitude.
    delay = np.zeros(count) if delay is None else delay
    order = np.lexsort((rays, delay, offset))
    keys = np.array([offset, delay, rays])[:, order]
    firsts = np.flatnonzero(np.diff(keys, prepend=np.nan).any(axis=0))
    merged = np.bincount(np.searchsorted(firsts, np.arange(count), "right") - 1, power[order])
    return Paths(merged / power.sum(), keys[0, firsts], origin, keys[1, firsts])


def with_line_of_sight(channel: Channels, diffuse: Paths, delay: float = 0.0) -> Paths:
    if not (los := channel.los_share.item()):
        return diffuse
    return Paths(
        np.append(diffuse.power * (1 - los), los),
        np.append(diffuse.offset, channel.los_doppler.item() - diffuse.origin),
        diffuse.origin,
        np.append(diffuse.delay, delay),
    )


def _allot(share: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw each path's cluster and power, in random order.

    Half the paths are shared out by power, and half evenly. A weak, distant cluster can dominate
    the Doppler spread, so every trace must include it.
    """
    cumulative = np.cumsum(share + 1 / share.size) / 2
    sizes = 1 + np.diff(np.round(cumulative * (count - share.size)).astype(int), prepend=0)
    cluster = rng.permutation(np.repeat(np.arange(share.size), sizes))
    return cluster, (share / sizes)[cluster]


def _on_the_sphere(end: End, cluster: Array, rng: np.random.Generator) -> Array:
    """Draw directions from eq. 5, less their cluster's mean direction, of shape (paths, 3).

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


def _on_the_circle(end: End, cluster: Array, rng: np.random.Generator) -> Array:
    """Draw directions as `_on_the_sphere` does, but for a planar end."""
    means, kappa = end.arrival[0, 0, cluster], end.kappa[0, 0, cluster]
    angle = rng.vonmises(0, kappa)[:, None]
    left = np.cross([0, 0, 1], means)
    deviations: Array = np.sin(angle) * left - 2 * np.sin(angle / 2) ** 2 * means
    return deviations
