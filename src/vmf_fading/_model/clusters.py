"""Tables of clusters, and the round components that a cluster's angular spreads give."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._model import spreads
from vmf_fading._model.spreads import Components

# What two spreads make of a cluster: one that has them, or one round vMF cluster. The κ of that is
# either solved for, or taken from the small-angle formula.
Shape = Literal["as_given", "round", "small_angle"]


@dataclass(frozen=True)
class DirectPath:
    k_factor_db: float
    azimuth_deg: float
    elevation_deg: float
    delay: float = 0.0


@dataclass(frozen=True, eq=False)
class ClusterTable:
    """The diffuse clusters of one end, with one array entry for each. A ray has κ = inf."""

    share: Array  # of the diffuse power
    kappa: Array  # of the round cluster
    azimuth_deg: Array
    elevation_deg: Array
    # RMS spreads, for tables that have any; NaN in a row that does not give that spread.
    azimuth_spread_deg: Array | None = None
    elevation_spread_deg: Array | None = None
    delay: Array | None = None
    delay_is_normalised: bool = False  # by the delay spread; otherwise it is in seconds
    direct: DirectPath | None = None
    built_in: bool = False

    @property
    def spreads(self) -> tuple[Array, Array] | None:
        if self.azimuth_spread_deg is None or self.elevation_spread_deg is None:
            return None
        return self.azimuth_spread_deg, self.elevation_spread_deg


def round_kappa(azimuth_spread_deg: Array, elevation_spread_deg: Array, elevation: Array) -> Array:
    """Compute κ by the small-angle formula. Without a spread in elevation, both are the same."""
    # NumPy's cosine differs in its last bit between processors; the C library's does not.
    cos = np.vectorize(math.cos, otypes=[float])(np.radians(elevation))
    across, up = np.radians(azimuth_spread_deg) * cos, np.radians(elevation_spread_deg)
    with np.errstate(divide="ignore", over="ignore"):
        kappa: Array = 2 / (across**2 + np.where(np.isnan(up), across, up) ** 2)
    return kappa


def single_kappa(across: Array, up: Array, elevation: Array, shape: Shape, planar: bool) -> Array:
    """Compute the κ of one vMF cluster from spreads in degrees. `up` is NaN if it is not given."""
    if planar:
        up, elevation = np.full_like(across, np.nan), np.zeros_like(across)
    small_angle = round_kappa(across, up, elevation)
    if shape == "small_angle":
        return small_angle
    # Two spreads are replaced by the one spread with their mean variance, on the horizon.
    with np.errstate(divide="ignore"):
        across = np.where(np.isnan(up), across, np.degrees(small_angle**-0.5))
    solve = np.vectorize(spreads.kappa_for_azimuth, otypes=[float])
    return np.asarray(solve(across, np.where(np.isnan(up), elevation, 0), planar))


def has_several_components(across: Array, up: Array, shape: Shape, planar: bool) -> Array:
    """Tell which clusters are sums of components. Any other is one vMF cluster, or a ray."""
    return np.asarray((across + up > 0) & (shape == "as_given" and not planar))


def most_components(across: Array, up: Array, elevation: Array, shape: Shape) -> Array:
    """Estimate each cluster's number of components in three dimensions, without solving."""
    is_sum = has_several_components(across, up, shape, planar=False)
    return np.where(is_sum, spreads.most_components(across, up, elevation), 1)


@functools.lru_cache(maxsize=16)
def table_size(table: ClusterTable, shape: Shape) -> int:
    """Estimate a table's number of components. A row that is too thin for a sum counts as one."""
    if not table.spreads:
        return table.share.size
    counts = most_components(*table.spreads, table.elevation_deg, shape)
    return int(np.where(counts > spreads.MOST_COMPONENTS, 1, counts).sum())


@functools.lru_cache(maxsize=16)
def components_of(table: ClusterTable, shape: Shape, planar: bool) -> tuple[Array, Components]:
    """Turn a table into round components with absolute azimuths, each with the index of its row."""
    rows = np.arange(table.share.size)
    if not table.spreads:
        return rows, Components(table.share, table.kappa, table.azimuth_deg, table.elevation_deg)
    across, up = table.spreads
    is_sum, kappa = has_several_components(across, up, shape, planar), table.kappa.copy()
    single = ~(np.isnan(across) | is_sum)
    asked = across[single], up[single], table.elevation_deg[single]
    kappa[single] = single_kappa(*asked, shape, planar)
    of_rows = [
        spreads.with_two_spreads(across[i], up[i], table.elevation_deg[i])
        if is_sum[i]
        else Components(*np.array([[1], [kappa[i]], [0], [table.elevation_deg[i]]]))
        for i in rows
    ]
    rows = np.repeat(rows, [own.weight.size for own in of_rows])
    weight, kappa, turn, elevation = np.hstack(of_rows)
    azimuth = table.azimuth_deg[rows] + turn
    return rows, Components(table.share[rows] * weight, kappa, azimuth, elevation)
