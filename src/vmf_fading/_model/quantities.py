"""One function for each quantity of a study, named as the study names it.

Each takes P channels, a method and, if the quantity has one, A values of its argument, and
returns an array that broadcasts to (P, A). Mean, spread, density and moments describe the
diffuse power alone. The others include the line of sight.
"""

import math

import numpy as np

from vmf_fading._model import coherence, convolution, envelope, mixture
from vmf_fading._model.arrays import Array
from vmf_fading._model.channel import Channel, Method


def mean_doppler(channel: Channel, method: Method) -> Array:
    return mixture.mean_and_spread(channel, method)[0]


def doppler_spread(channel: Channel, method: Method) -> Array:
    return mixture.mean_and_spread(channel, method)[1]


def doppler_pdf(channel: Channel, method: Method, doppler: Array) -> Array:
    if len(channel.ends) == 2:
        return convolution.density(channel, method, doppler)
    (end,) = channel.ends
    density: Array = end.mix(method.density((doppler / end.f_max)[..., None], *end.clusters()))
    return density / end.f_max


def doppler_moment(channel: Channel, method: Method, order: Array) -> Array:
    """Raw moments. The ends' shifts add, so their moments combine binomially."""
    orders = np.arange(int(order.max()) + 1)
    first, *others = (
        end.f_max**orders * end.mix(method.moment(orders[:, None], *end.clusters()))
        for end in channel.ends
    )
    for other in others:
        terms = (
            sum(math.comb(n, k) * first[:, k] * other[:, n - k] for k in range(n + 1))
            for n in orders
        )
        first = np.column_stack(list(terms))
    return first[:, order.astype(int)]


def outage_probability(channel: Channel, method: Method, level_db: Array) -> Array:
    level, los = _amplitudes(channel, level_db)
    outage: Array = method.scaled_outage(level, los) * np.exp(-(np.minimum(level - los, 0) ** 2))
    return outage


def lcr(channel: Channel, method: Method, level_db: Array) -> Array:
    level, los, spread, detuning = _fading(channel, method, level_db)
    rate = envelope.rayleigh_crossing_rate(level, spread)
    rice = los > 0
    level, los = level[rice], los[rice]
    scaled_rate = envelope.scaled_rice_crossing_rate(level, los, spread[rice], detuning[rice])
    rate[rice] = scaled_rate * np.exp(-((level - los) ** 2))
    return rate


def afd(channel: Channel, method: Method, level_db: Array) -> Array:
    """Outage over crossing rate. Far below a strong line of sight both underflow; this does not."""
    level, los, spread, detuning = _fading(channel, method, level_db)
    duration = envelope.rayleigh_fade_duration(level, spread)
    rice = los > 0
    level, los = level[rice], los[rice]
    scaled_rate = envelope.scaled_rice_crossing_rate(level, los, spread[rice], detuning[rice])
    with np.errstate(over="ignore", divide="ignore"):
        growth = np.exp(np.maximum(level - los, 0) ** 2)
        duration[rice] = method.scaled_outage(level, los) / scaled_rate * growth
    return duration


def autocorrelation(channel: Channel, method: Method, lag: Array) -> Array:
    """|E[h*(t) h(t + τ)]| over the mean power."""
    return mixture.correlation_magnitude(channel, method, np.abs(lag))


def coherence_time(channel: Channel, method: Method, threshold: Array) -> Array:
    """The first lag at which `autocorrelation` falls to the threshold; inf if it never does."""
    return np.hstack([coherence.first_lag(channel, method, value) for value in threshold])


def _amplitudes(channel: Channel, level_db: Array) -> tuple[Array, Array]:
    """The level and the line of sight over the diffuse RMS: ρ√(K+1) and √K."""
    return 10 ** (level_db / 20) * np.sqrt(channel.k_factor + 1), np.sqrt(channel.k_factor)


def _fading(channel: Channel, method: Method, level_db: Array) -> tuple[Array, ...]:
    mean, spread = mixture.mean_and_spread(channel, method)
    return np.broadcast_arrays(*_amplitudes(channel, level_db), spread, channel.los_doppler - mean)
