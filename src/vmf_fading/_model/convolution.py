"""The Doppler density when both ends move. It has no closed form, so both methods integrate."""

import numpy as np

from vmf_fading._equations import quadrature
from vmf_fading._equations.arrays import GAUSS_BLOCK, Array, blockwise, gauss
from vmf_fading._model.channels import Channels, Method


def density(channel: Channels, method: Method, doppler: Array) -> Array:
    """Convolve the two ends' densities, one pair of clusters at a time."""
    rx, tx = channel.ends

    @blockwise(GAUSS_BLOCK, float)
    def of_pair(f: Array, *both: Array) -> Array:
        # Integrate over the narrower cluster, which may be a ray. The wider cluster's density is
        # smooth across it.
        one, other = np.array(both[:4]), np.array(both[4:])
        swap = np.ptp(_band(*one), axis=0) > np.ptp(_band(*other), axis=0)
        narrow_max, kappa, cos, sin = np.where(swap, other, one)
        wide = np.where(swap, one, other)
        # Integrate only over the angles at which the wider cluster's shift can make up the total f.
        needed = (f - wide[0] * wide[2] - _band(*wide)) / narrow_max
        allowed = np.arccos(np.clip(needed, -1, 1)) - np.arctan2(sin, cos)
        low, high = quadrature.window(kappa, cos, sin)
        low = np.where(needed[0] < 1, np.clip(allowed[0], low, high), low)
        high = np.where(needed[1] > -1, np.clip(allowed[1], low, high), high)

        def integral(narrow_is_planar: bool, planar: bool) -> Array:
            rule = _crowded(low, high) if planar else gauss(low, high)
            offset, probability = quadrature.weigh(rule, kappa, cos, sin, narrow_is_planar)
            rest = (f - narrow_max * (cos + offset)) / wide[0]
            heights = method.density(rest, *wide[1:], planar=planar)
            terms = np.where(probability > 0, probability * heights, 0)
            total: Array = terms.sum(axis=0) / wide[0]
            return total

        straight = integral(rx.planar, tx.planar)
        if rx.planar == tx.planar:
            return straight
        return np.where(swap, integral(tx.planar, rx.planar), straight)

    rx_clusters, tx_clusters = rx.clusters(), tx.clusters()
    result = np.zeros((len(channel), doppler.shape[-1]))
    for i in range(tx.share.shape[-1]):
        cluster = (part[..., i, None] for part in tx_clusters)
        receiver = (rx.f_max[..., None], *rx_clusters)
        pairs = of_pair(doppler[..., None], *receiver, tx.f_max[..., None], *cluster)
        result += tx.share[..., i] * rx.mix(pairs)
    return result


def _crowded(low: Array, high: Array) -> tuple[Array, Array]:
    """Place nodes densely near both ends, where a circle's density has its two poles."""
    turn, weight = gauss(0, np.full_like(low, np.pi))
    return low + (high - low) * np.sin(turn / 2) ** 2, weight * (high - low) * np.sin(turn) / 2


def _band(f_max: Array, kappa: Array, cos: Array, sin: Array) -> Array:
    """Compute a cluster's lowest and highest shift, measured from that of its mean direction."""
    low, high = quadrature.window(kappa, cos, sin)
    return f_max * quadrature.offset_at(np.array([high, low]), cos, sin)
