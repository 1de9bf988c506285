"""Split a channel into its strong discrete rays and a Gaussian rest.

A line of sight is one more ray. With two moving ends, each pair of rays is one ray.
"""

import functools
from typing import NamedTuple

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._model.channels import Channels, End, Method

# A ray joins the Gaussian rest if it is weak by all three measures below. First, its power is under
# this share of the power of everything but the strongest ray. So at most about 200 rays remain.
WEAK_SHARE = 0.005
# Second, it gives under this share of the squared Doppler spread.
WEAK_SHARE_OF_MOTION = 0.1
# Third, it is under this share of the rest that it joins, or else the rest would not be Gaussian.
WEAK_SHARE_OF_REST = 0.2
NEGLIGIBLE_SHARE = 1e-5  # a ray under this share need not meet the third measure
MOST_RAYS_OF_AN_END = 400  # any further ones are weak, and are pooled before the ends are paired
# Fade lengths are sensitive to rays. If the sum of the rays' squared shares of the diffuse power
# is over this limit, as with under 1,000 equal rays, a long fade can be several percent off.
MOST_RAY_WEIGHT = 1e-3


class Parts(NamedTuple):
    """Independent parts of a signal, with one array entry for each."""

    power: Array
    shift: Array  # the mean Doppler shift
    variance: Array  # of the Doppler shift
    is_ray: Array

    def pooled(self, rays: Array) -> "Parts":
        """Keep the rays with these indices, and join all else in one last, Gaussian part."""
        rest = np.delete(np.array(self[:3]), rays, axis=1)
        power = rest[0].sum()
        shares = rest[0] / (power or 1)
        # Measure from one of the shifts, so that equal shifts give a variance of exactly 0.
        apart = rest[1] - rest[1, :1]
        mean = shares @ apart
        variance = shares @ (rest[2] + (apart - mean) ** 2)
        pool = power, rest[1, :1].sum() + mean, variance, False
        return Parts(*(np.append(own[rays], last) for own, last in zip(self, pool, strict=True)))

    def strongest_rays(self) -> Array:
        rays = np.flatnonzero(self.is_ray & (self.power > 0))
        return rays[np.argsort(-self.power[rays], kind="stable")]


class RaySum(NamedTuple):
    """A channel of mean power 1, as strong rays with random phases and a Gaussian rest."""

    power: Array  # of each ray, strongest first
    shift: Array
    rest_power: float
    rest_shift: float
    rest_spread: float
    lowest: float  # the least envelope that the channel can have
    highest: float


def has_rays(channel: Channels) -> Array:
    """Tell which of P channels have discrete rays.

    One cluster with κ = ∞ does not count if it is alone, because the paper takes it as a limit.
    """
    if not any(np.isinf(end.kappa).any() for end in channel.ends):
        return np.zeros(len(channel), bool)
    is_alone = channel.k_factor[:, 0] == 0
    for end in channel.ends:
        is_alone &= (end.share.shape[-1] == 1) | _is_at_rest(end, channel)
    return np.asarray((_ray_weight(channel) > 0) & ~is_alone)


def rays_shape_fades(channel: Channels) -> Array:
    """Tell on which of P channels the rays are too few for the fade lengths of Gaussian fading."""
    return np.asarray(has_rays(channel) & (_ray_weight(channel) > MOST_RAY_WEIGHT))


def split(channel: Channels, method: Method) -> RaySum:
    """Split one channel."""
    ends = [_parts_of(end, channel, method) for end in channel.ends]
    los = channel.los_share.item()
    lowest, highest = _range_of_envelope(ends, los)
    few = (end.pooled(end.strongest_rays()[:MOST_RAYS_OF_AN_END]) for end in ends)
    diffuse = functools.reduce(_paired, few)
    parts = Parts(
        np.append(diffuse.power / (1 + channel.k_factor.item()), los),
        np.append(diffuse.shift, channel.los_doppler),
        np.append(diffuse.variance, 0),
        np.append(diffuse.is_ray, True),
    )
    power, shift, variance, _ = parts.pooled(_strong_rays(parts))
    rest = float(power[-1]), float(shift[-1]), float(np.sqrt(variance[-1]))
    return RaySum(power[:-1], shift[:-1], *rest, lowest, highest)


def _is_at_rest(end: End, channel: Channels) -> Array:
    """Tell where one of two ends stands still. Its paths then add up to one constant factor."""
    return np.asarray((end.f_max[:, 0] == 0) & (len(channel.ends) > 1))


def _ray_weight(channel: Channels) -> Array:
    """Sum the rays' squared shares of the diffuse power. The sum is 1/n for n equal rays."""
    weights = (
        np.where(_is_at_rest(end, channel), 1, (end.share**2 * np.isinf(end.kappa)).sum(-1)[:, 0])
        for end in channel.ends
    )
    return np.asarray(np.prod(list(weights), axis=0))


def _parts_of(end: End, channel: Channels, method: Method) -> Parts:
    if _is_at_rest(end, channel).item():
        return Parts(np.ones(1), np.zeros(1), np.zeros(1), np.ones(1, bool))
    clusters, f_max = end.clusters(), end.f_max.item()
    means, spreads = method.mean_and_spread(*clusters, planar=end.planar)
    is_ray = np.isinf(end.kappa)
    shift = f_max * np.where(is_ray, clusters.cos, means)
    variance = np.where(is_ray, 0, f_max * spreads) ** 2
    return Parts(*(part.ravel() for part in (end.share, shift, variance, is_ray)))


def _paired(one: Parts, other: Parts) -> Parts:
    """Combine two ends. The powers multiply, and the shifts add."""
    operations = np.multiply, np.add, np.add, np.logical_and
    pairs = zip(operations, one, other, strict=True)
    return Parts(*(operation.outer(a, b).ravel() for operation, a, b in pairs))


def _range_of_envelope(ends: list[Parts], los: float) -> tuple[float, float]:
    if any(end.power[~end.is_ray].any() for end in ends):
        return 0.0, np.inf
    amplitudes = [np.sqrt(end.power) for end in ends]
    highest = np.sqrt(los) + np.sqrt(1 - los) * np.prod([each.sum() for each in amplitudes])
    strongest = max(np.sqrt(los), np.sqrt(1 - los) * np.prod([each.max() for each in amplitudes]))
    return float(max(2 * strongest - highest, 0)), float(highest)


def _strong_rays(parts: Parts) -> Array:
    """List the rays that cannot join the Gaussian rest, strongest first."""
    rays = parts.strongest_rays()
    power = parts.power[rays]
    from_here_on = parts.power[~parts.is_ray].sum() + np.cumsum(power[::-1])[::-1]
    others = parts.power[~parts.is_ray].sum() + power[1:].sum()
    motion = parts.power * (parts.variance + (parts.shift - parts.power @ parts.shift) ** 2)
    stands_out = (power > WEAK_SHARE_OF_REST * from_here_on) & (power > NEGLIGIBLE_SHARE * others)
    is_fast = motion[rays] > WEAK_SHARE_OF_MOTION * motion.sum()
    # Once one ray is lost in the rest, so are all weaker ones.
    is_strong = np.logical_and.accumulate((power > WEAK_SHARE * others) | stands_out)
    return np.asarray(rays[is_strong | is_fast])
