"""Level crossings and fade durations in von Mises-Fisher scattering channels.

Equation numbers refer to K. Turbic and S. Stańczak, arXiv:2506.05898. Angles are in
radians, and arguments broadcast like a ufunc's. The names below, with those of
``vmf_fading.quadrature`` and ``vmf_fading.simulation``, are the whole public interface.
"""

from vmf_fading._api import (
    average_fade_duration,
    doppler_moment,
    doppler_pdf,
    doppler_spread,
    level_crossing_rate,
    mean_doppler,
)

__all__ = [
    "average_fade_duration",
    "doppler_moment",
    "doppler_pdf",
    "doppler_spread",
    "level_crossing_rate",
    "mean_doppler",
]
