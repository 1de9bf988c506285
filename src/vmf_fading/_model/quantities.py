"""Every quantity of a study: its formula, arguments, methods, unit and label, in one place."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from vmf_fading._equations import envelope
from vmf_fading._equations.arrays import Array, Kernel
from vmf_fading._model import coherence, convolution, fading, mixture
from vmf_fading._model.channels import Channels, Method
from vmf_fading._model.declaration import Cost, Quantity, Ratio
from vmf_fading._model.geometry import direction

QUANTITIES: dict[str, Quantity] = {}

LEVEL = ("level_db", "level_db")
LAG = ("lag_norm", "lag_s")
DURATION = ("duration_norm", "duration_s")
SHIFT, TIME, PLAIN = ("f_m", "Hz"), ("1/f_m", "s"), ("1", "1")
CORRELATION = Cost(0.5, 15)


def quantity(meaning: str, **declared: Any) -> Callable[[Kernel], Kernel]:
    """Declare a quantity.

    The keywords are fields of `Quantity`; the label defaults to the meaning.
    """

    def register(formula: Kernel) -> Kernel:
        fields: dict[str, Any] = {"label": (meaning, meaning)} | declared
        QUANTITIES[formula.__name__] = Quantity(formula, meaning, **fields)
        return formula

    return register


@quantity(
    "Doppler spread",
    unit=SHIFT,
    label=(r"Normalized Doppler spread $\sigma_D/f_m$", r"Doppler spread $\sigma_D$ (Hz)"),
    counted=Ratio("spread"),
    diffuse_only=True,
    measured="power",
)
def doppler_spread(channel: Channels, method: Method) -> Array:
    """Compute the standard deviation of the Doppler shift of the diffuse power."""
    return mixture.mean_and_spread(channel, method)[1]


@quantity(
    "Mean Doppler shift",
    unit=SHIFT,
    label=(r"Mean Doppler shift $\mu_D/f_m$", r"Mean Doppler shift $\mu_D$ (Hz)"),
    counted=Ratio("mean"),
    diffuse_only=True,
    measured="iq",
    has_zeros=True,
    is_signed=True,
)
def mean_doppler(channel: Channels, method: Method) -> Array:
    """Compute the mean Doppler shift of the diffuse power."""
    return mixture.mean_and_spread(channel, method)[0]


@quantity(
    "Total Doppler spread",
    unit=SHIFT,
    label=(r"Total Doppler spread$/f_m$", "Total Doppler spread (Hz)"),
    counted=Ratio("total_spread"),
    measured="iq",
)
def total_doppler_spread(channel: Channels, method: Method) -> Array:
    """Compute the standard deviation of the Doppler shift, with the line of sight."""
    return mixture.total_mean_and_spread(channel, method)[1]


@quantity(
    "Total mean Doppler shift",
    unit=SHIFT,
    label=(r"Total mean Doppler shift$/f_m$", "Total mean Doppler shift (Hz)"),
    counted=Ratio("total_mean"),
    measured="iq",
    has_zeros=True,
    is_signed=True,
)
def total_mean_doppler(channel: Channels, method: Method) -> Array:
    """Compute the mean Doppler shift, with the line of sight."""
    return mixture.total_mean_and_spread(channel, method)[0]


@quantity(
    "Level-crossing rate",
    unit=("f_m", "1/s"),
    label=("Normalized LCR $L/f_m$", "LCR (1/s)"),
    arguments=(LEVEL,),
    scale="log",
    counted=Ratio("crossing_rate"),
    measured="power",
)
def lcr(channel: Channels, method: Method, level_db: Array) -> Array:
    """Compute the rate at which the envelope falls through a level."""
    return fading.statistic("crossing_rate", channel, method, level_db)


@quantity(
    "Average fade duration",
    unit=TIME,
    label=("Normalized AFD $T f_m$", "AFD (s)"),
    arguments=(LEVEL,),
    scale="log",
    matters="low",
    counted=Ratio("outage", "crossing_rate"),
    measured="power",
)
def afd(channel: Channels, method: Method, level_db: Array) -> Array:
    """Compute the mean time that the envelope stays below a level."""
    return fading.statistic("fade_duration", channel, method, level_db)


@quantity(
    "Outage probability",
    unit=PLAIN,
    arguments=(LEVEL,),
    scale="log",
    counted=Ratio("outage"),
    is_density_or_probability=True,
    measured="power",
)
def outage_probability(channel: Channels, method: Method, level_db: Array) -> Array:
    """Compute the share of time that the envelope is below a level."""
    return fading.statistic("outage", channel, method, level_db)


@quantity(
    "Envelope density",
    unit=PLAIN,
    label=(r"Envelope PDF $p(\rho)$",) * 2,
    arguments=(LEVEL,),
    counted=Ratio("envelope_density"),
    is_density_or_probability=True,
    measured="power",
)
def envelope_pdf(channel: Channels, method: Method, level_db: Array) -> Array:
    """Compute the density of ρ, the envelope over its RMS."""
    return fading.statistic("density", channel, method, level_db)


@quantity(
    "Envelope",
    unit=("dB", "dB"),
    label=("Normalized envelope (dB)",) * 2,
    arguments=(("time_norm", "time_s"),),
    kind="trace",
    measured="power",
    is_signed=True,
)
def envelope_db(channel: Channels, method: Method, time: Array) -> Array:
    """Give 20 log₁₀ of the envelope over its RMS, along one trace."""
    raise TypeError("a trace is drawn or recorded, and has no formula")


@quantity(
    "Share of longer fades",
    unit=PLAIN,
    arguments=(LEVEL, DURATION),
    scale="log",
    counted=Ratio("long_fades", "fades"),
    kind="fade_length",
    is_density_or_probability=True,
    measured="power",
)
def fade_survival(channel: Channels, method: Method, level_db: Array, duration: Array) -> Array:
    """Compute the share of fades below a level that last longer than a duration."""
    # This is the approximation, by Rice's limit for deep fades of Gaussian fading.
    mean = fading.Rician.of(channel, method).fade_duration(10 ** (level_db / 20))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(duration > 0, duration / mean, 0)
    return envelope.rice_fade_survival(ratio)


@quantity(
    "Frame outage",
    unit=PLAIN,
    arguments=(LEVEL, DURATION),
    scale="log",
    counted=Ratio("lost_frames", "frames"),
    kind="fade_length",
    is_density_or_probability=True,
    measured="power",
)
def frame_outage(channel: Channels, method: Method, level_db: Array, duration: Array) -> Array:
    """Compute the chance that a frame of some duration meets a fade below a level."""
    # This is the approximation, with exponentially distributed times between the fades.
    gaussian, rho = fading.Rician.of(channel, method), 10 ** (level_db / 20)
    outage = gaussian.outage(rho)
    fades = gaussian.crossing_rate(rho) * duration / np.maximum(1 - outage, 1e-100)
    lost: Array = outage - (1 - outage) * np.expm1(-fades)
    return lost


@quantity(
    "Doppler density",
    unit=("1/f_m", "1/Hz"),
    label=(r"Doppler density $p(f)\cdot f_m$", "Doppler density $p(f)$ (1/Hz)"),
    arguments=(("doppler_norm", "doppler_hz"),),
    counted=Ratio("doppler_density"),
    is_density_or_probability=True,
    diffuse_only=True,
    measured="iq",
    cost=Cost(0.2, 3),
)
def doppler_pdf(channel: Channels, method: Method, doppler: Array) -> Array:
    """Compute the density of the Doppler shift of the diffuse power."""
    if len(channel.ends) == 2:
        return convolution.density(channel, method, doppler)
    (end,) = channel.ends
    x = (doppler / end.f_max)[..., None]
    density: Array = end.mix(method.density(x, *end.clusters(), planar=end.planar))
    return density / end.f_max


@quantity(
    "Angular density",
    unit=("1/sr", "1/sr"),
    planar_unit="1/rad",
    has_one_method=True,
    label=("Angular power density (1/sr)",) * 2,
    arguments=(("arrival_azimuth_deg",) * 2, ("arrival_elevation_deg",) * 2),
    is_density_or_probability=True,
    diffuse_only=True,
    cost=Cost(0.1, 0.1),
)
def angular_density(channel: Channels, method: Method, azimuth: Array, elevation: Array) -> Array:
    """Compute the density of the diffuse power over the directions of arrival (eq. 5)."""
    end = channel.ends[0]
    squared_chord = ((direction(azimuth, elevation)[..., None, :] - end.arrival) ** 2).sum(axis=-1)
    height = 1 / method.ring_mean(end.kappa) if end.planar else method.peak(end.kappa)
    return end.mix(height / (2 * np.pi) * np.exp(-end.kappa / 2 * squared_chord))


@quantity(
    "Doppler moment",
    unit=("f_m^order", "Hz^order"),
    label=(r"Doppler moment $\mathrm{E}[f^n]/f_m^n$", r"Doppler moment $\mathrm{E}[f^n]$ (Hz$^n$)"),
    arguments=(("order", "order"),),
    diffuse_only=True,
    cost=Cost(5, 60),
    has_zeros=True,
    is_signed=True,
)
def doppler_moment(channel: Channels, method: Method, order: Array) -> Array:
    """Compute a raw moment of the Doppler shift of the diffuse power."""
    orders = np.arange(int(order.max()) + 1)
    first, *others = (
        end.f_max**orders
        * end.mix(method.moment(orders[:, None], *end.clusters(), planar=end.planar))
        for end in channel.ends
    )
    for other in others:  # the ends' shifts add, so their moments combine binomially
        terms = (
            sum(math.comb(n, k) * first[:, k] * other[:, n - k] for k in range(n + 1))
            for n in orders
        )
        first = np.column_stack(list(terms))
    return np.take_along_axis(first, np.atleast_2d(order).astype(int), axis=1)


@quantity(
    "Autocorrelation",
    unit=PLAIN,
    label=(r"Autocorrelation $|R(\tau)|$",) * 2,
    arguments=(LAG,),
    counted=Ratio("complex_correlation"),
    measured="iq",
    cost=CORRELATION,
    has_zeros=True,
)
def autocorrelation(channel: Channels, method: Method, lag: Array) -> Array:
    """Compute the magnitude of E[h*(t) h(t + τ)] over the mean power."""
    return mixture.correlation_magnitude(channel, method, np.abs(lag))


@quantity(
    "Real autocorrelation",
    unit=PLAIN,
    label=(r"Autocorrelation $\mathrm{Re}\,R(\tau)$",) * 2,
    arguments=(LAG,),
    counted=Ratio("real_correlation"),
    measured="iq",
    cost=CORRELATION,
    has_zeros=True,
    is_signed=True,
)
def autocorrelation_real(channel: Channels, method: Method, lag: Array) -> Array:
    """Compute the real part of E[h*(t) h(t + τ)], over the mean power."""
    real: Array = np.clip(mixture.correlation(channel, method, np.abs(lag)).real, -1, 1)
    return real


@quantity(
    "Spatial correlation",
    unit=PLAIN,
    arguments=(("distance_wavelengths", "distance_wavelengths"),),
    cost=CORRELATION,
    has_zeros=True,
)
def spatial_correlation(channel: Channels, method: Method, distance: Array) -> Array:
    """Compute the correlation of two receive antennas, apart along heading and climb."""
    # A distance is equivalent to a lag: move the antenna at one wavelength per second.
    receiver = replace(channel.ends[0], f_max=channel.ends[0].tilt)
    return autocorrelation(replace(channel, ends=(receiver,)), method, distance)


@quantity(
    "Coherence time",
    unit=TIME,
    label=("Coherence time $T_c f_m$", "Coherence time $T_c$ (s)"),
    arguments=(("threshold", "threshold"),),
    scale="log",
    matters="low",
    measured="iq",
    cost=Cost(30, 600),
)
def coherence_time(channel: Channels, method: Method, threshold: Array) -> Array:
    """Find the first lag at which `autocorrelation` falls to a threshold."""
    return np.hstack([coherence.first_lag(channel, method, value) for value in threshold.T])


@quantity("Beam gain", unit=PLAIN, scale="log", is_density_or_probability=True, has_one_method=True)
def beam_gain(channel: Channels, method: Method) -> Array:
    """Compute the mean power with the beams, over that without them. A beam's peak gain is 1."""
    return channel.beam_gain
