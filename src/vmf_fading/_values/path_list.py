"""Checked rows of paths, reduced to what the model needs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import KAPPA_HINT
from vmf_fading._equations.arrays import Array
from vmf_fading._model.clusters import ClusterTable, DirectPath, round_kappa

# name: lowest, highest, hint
RANGES = {
    "azimuth": (-360, 360, ""),
    "elevation": (-90, 90, "an angle from straight up is a zenith_deg"),
    "zenith": (0, 180, "a signed angle is an elevation_deg"),
    "azimuth_spread": (0, 180, ""),
    "elevation_spread": (0, 180, ""),
    "kappa": (0, math.inf, KAPPA_HINT),
    "power": (0, 1e300, "power is linear; for decibels name it power_db"),
    "amplitude": (0, 1e150, "an amplitude is linear; for decibels name it power_db"),
    "power_db": (-math.inf, 1000, ""),
    "path_loss_db": (-1000, math.inf, ""),
}
# Up to this many rows, angles are converted in decimal arithmetic. Then 207.3° and −152.7° give the
# same float. A longer list uses floats, for speed.
MOST_DECIMAL_ROWS = 10_000
# A ray with more than this share of the power is treated as dominant, because the fading is then
# not Gaussian.
DOMINANT_SHARE = 0.4


@dataclass(frozen=True)
class PathList:
    place: str
    rows: Array
    values: Mapping[str, Array]  # by the names of headers.py, in degrees; NaN where not given
    direct: Array
    delay: Array | None
    delay_is_normalised: bool


def reduce_paths(paths: PathList, los: str) -> ClusterTable:
    missing = np.full(paths.rows.size, np.nan)
    shape_names = ("kappa", "azimuth_spread", "elevation_spread")
    kappa, across, up = (paths.values.get(name, missing) for name in shape_names)
    azimuth, elevation = _direction(paths.values)
    decibels = _decibels(paths.values)
    powered = np.isfinite(decibels.astype(float))
    spread = ~np.isnan(across)
    kappa = np.where(np.isnan(kappa), np.inf, kappa)
    if spread.any():
        kappa[spread] = round_kappa(across[spread], up[spread], elevation[spread])

    direct = paths.direct
    if not direct.any() and los in ("strongest", "dominant") and powered.sum() > 1:
        top = decibels.argmax()
        share = 1 / (10 ** ((decibels - decibels[top]).astype(float) / 10)).sum()
        if los == "strongest" or (share > DOMINANT_SHARE and kappa[top] == np.inf):
            direct = np.arange(direct.size) == top
    diffuse = powered & ~direct
    if not diffuse.any():
        raise StudyError(f"{paths.place}: has no scattered power; add a row with power and los = 0")

    strongest = decibels[diffuse].max()
    relative_db = (decibels[diffuse] - strongest).astype(float).tolist()
    powers = [10 ** (below / 10) for below in relative_db]
    total = math.fsum(powers)
    line_of_sight = None
    for i in np.flatnonzero(direct):
        k_factor_db = float(decibels[i] - strongest) - 10 * math.log10(total)
        if k_factor_db > (highest := limits.GIVEN_K_FACTOR_DB):
            raise StudyError(
                f"{paths.place}, row {paths.rows[i]}: the line of sight gives K = "
                f"{k_factor_db:.4g} dB, over the limit of {highest:g} dB; lower its power"
            )
        delay = 0.0 if paths.delay is None else float(paths.delay[i])
        line_of_sight = DirectPath(k_factor_db, float(azimuth[i]), float(elevation[i]), delay)
    return ClusterTable(
        np.array(powers) / total,
        kappa[diffuse],
        azimuth[diffuse],
        elevation[diffuse],
        across[diffuse] if spread.any() else None,
        up[diffuse] if spread.any() else None,
        None if paths.delay is None else paths.delay[diffuse],
        bool(paths.delay_is_normalised),
        line_of_sight,
    )


def _exact(values: Array) -> Array:
    if values.size > MOST_DECIMAL_ROWS:
        return values
    return np.array([Decimal(repr(value)) for value in values.tolist()], dtype=object)


def _direction(values: Mapping[str, Array]) -> tuple[Array, Array]:
    azimuth = values["azimuth"]
    turns = (azimuth > 180).astype(int) - (azimuth <= -180)
    elevation = values.get("elevation", np.full(azimuth.size, np.nan))
    if "zenith" in values:
        from_zenith = (90 - _exact(values["zenith"])).astype(float)
        elevation = np.where(np.isnan(elevation), from_zenith, elevation)
    return (_exact(azimuth) - 360 * turns).astype(float), np.nan_to_num(elevation)


def _decibels(values: Mapping[str, Array]) -> Array:
    """Read each row's power in dB. A column in decibels is preferred, since it is rounded least."""
    factors = {"power_db": 1, "path_loss_db": -1, "power": 10, "amplitude": 20}
    choices, given = [], []
    for name, factor in factors.items():
        if name in values:
            exact = _exact(np.nan_to_num(values[name], nan=1, posinf=np.inf, neginf=-np.inf))
            with np.errstate(divide="ignore"):
                choices.append(factor * (exact if abs(factor) == 1 else np.log10(exact)))
            given.append(~np.isnan(values[name]))
    decibels: Array = np.choose(np.argmax(given, axis=0), choices)
    return decibels
