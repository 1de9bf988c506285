"""From a study's parameters, in degrees and everyday units, to a Channel."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vmf_fading._model.arrays import Array
from vmf_fading._model.channel import Channel, End

SPEED_OF_LIGHT = 299_792_458.0


def build_channel(count: int, params: Mapping[str, Any]) -> Channel:
    """`count` channels. A parameter is an array of that length, or a checked cluster table."""
    prefixes = ["", "tx_"] if {"tx_kappa", "tx_clusters"} & params.keys() else [""]
    k_factor_db = params.get("k_factor_db", -np.inf)
    for name in ("tx_clusters", "clusters"):
        k_factor_db = params.get(name, {}).get("k_factor_db", k_factor_db)
    k_factor = np.broadcast_to(10 ** (k_factor_db / 10), count)[:, None]
    return Channel(tuple(_end(count, params, prefix) for prefix in prefixes), k_factor)


def _end(count: int, params: Mapping[str, Any], prefix: str) -> End:
    table = params.get(prefix + "clusters", {})

    def given(name: str, default: Any = 0.0) -> Array:
        return np.broadcast_to(params.get(prefix + name, default), count)[:, None]

    if "carrier_hz" in params and prefix + "f_max_hz" not in params:
        speed = given("speed_mps") + given("speed_kmh") / 3.6
        f_max = speed * params["carrier_hz"][:, None] / SPEED_OF_LIGHT
    else:
        f_max = given("f_max_hz", 1.0)
    motion = direction(given("heading_deg"), given("climb_deg"))

    if prefix + "los_beta_deg" in params:
        los_cos = _cos_sin_deg(given("los_beta_deg"))[0]
    else:
        angles = (
            given(name, table.get(name, 0.0)) for name in ("los_azimuth_deg", "los_elevation_deg")
        )
        los_cos = (direction(*angles) * motion).sum(axis=-1)

    if table:
        share, kappa, azimuth, elevation = (
            np.array(table[name]) for name in ("share", "kappa", "azimuth_deg", "elevation_deg")
        )
    else:  # beta_deg excludes heading and climb, so it is the cluster's azimuth
        share, kappa = np.ones(1), given("kappa")[..., None]
        azimuth = (given("azimuth_deg") + given("beta_deg"))[..., None]
        elevation = given("elevation_deg")[..., None]
    shape = (count, 1, share.size)
    return End(
        f_max,
        motion,
        los_cos,
        np.broadcast_to(share, shape),
        np.broadcast_to(kappa, shape),
        np.broadcast_to(direction(azimuth, elevation), (*shape, 3)),
    )


def direction(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """The unit vector of eqs. 3 and 8, along a new last axis."""
    (cos_az, sin_az), (cos_el, sin_el) = _cos_sin_deg(azimuth_deg), _cos_sin_deg(elevation_deg)
    return np.stack([cos_az * cos_el, sin_az * cos_el, sin_el], axis=-1)


def _cos_sin_deg(degrees: Array) -> tuple[Array, Array]:
    """Exact at multiples of 90°. SciPy's cosdg would add its import time to every job."""
    quarters = np.round(degrees / 90)
    unit = np.exp(1j * np.radians(degrees - 90 * quarters))
    unit = unit * np.array([1, 1j, -1, -1j])[quarters.astype(int) % 4]
    return unit.real, unit.imag
