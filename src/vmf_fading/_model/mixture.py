"""How clusters combine at one end, and how two ends combine."""

import numpy as np

from vmf_fading._model.arrays import Array
from vmf_fading._model.channel import Channel, Method


def mean_and_spread(channel: Channel, method: Method) -> tuple[Array, Array]:
    """Of the diffuse power. Variance within and between clusters adds, as does each end's."""
    total_mean, total_spread = np.zeros((2, len(channel), 1))
    for end in channel.ends:
        means, spreads = method.mean_and_spread(*end.clusters())
        # Measured from the first cluster, equal means differ from their mixture by exactly 0.
        apart = means - means[..., :1]
        apart -= end.mix(apart)[..., None]
        spread = np.hypot.reduce(np.sqrt(end.share) * np.hypot(spreads, apart), axis=-1)
        total_mean = total_mean + end.f_max * end.mix(means)
        total_spread = np.hypot(total_spread, end.f_max * spread)
    return total_mean, total_spread


def correlation_magnitude(channel: Channel, method: Method, lag: Array) -> Array:
    """Clusters add, ends multiply, and the line of sight adds a phasor; for lags ≥ 0."""
    diffuse = 1 / (1 + channel.k_factor)
    for end in channel.ends:
        phase = 2 * np.pi * end.f_max * lag
        diffuse = diffuse * end.mix(method.correlation(phase[..., None], *end.clusters()))
    direct = channel.los_share * np.exp(2j * np.pi * channel.los_doppler * lag)
    magnitude: Array = np.minimum(np.abs(diffuse + direct), 1)
    return magnitude
