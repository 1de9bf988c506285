"""Refuse angular spreads that no cluster can have. The checks solve for no cluster."""

import itertools
from collections.abc import Iterable

import numpy as np

from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError
from vmf_fading._common.spelling import key, setting
from vmf_fading._equations.arrays import Array
from vmf_fading._model import clusters, spreads
from vmf_fading._model.clusters import ClusterTable, Shape
from vmf_fading._model.geometry import PREFIXES, SPREADS
from vmf_fading._model.spreads import MOST_COMPONENTS
from vmf_fading._values.grid import Batch, Sweep

ROUNDING = 1.005  # a spread may exceed the widest by this factor, as 104° does 103.92°


def check_spreads(sweep: Sweep, batches: Iterable[Batch]) -> None:
    """Check each cluster that has spreads. Batches are built only if a parameter gives one."""
    for ends, (side, prefix) in itertools.product(sweep.choices(), enumerate(sweep.prefixes)):
        table, shape = ends[side].table, ends[side].shape
        if not (table and table.spreads) or table.built_in:
            continue
        label = next(name for name, t in sweep.tables[prefix + "clusters"].items() if t is table)
        place = f"{key(prefix + 'clusters')}: {label}: "
        for dimensions in map(np.array, sweep.dimensions_at(prefix)):
            _check(place, prefix, shape, *table.spreads, table.elevation_deg, dimensions)
        if ends[side].most_clusters > limits.CLUSTERS and 3 in sweep.dimensions_at(prefix):
            raise StudyError(
                f"{place}its spreads need over the limit of {limits.CLUSTERS:,} components; "
                f"set {setting(prefix + 'cluster_shape', 'round')}"
            )
    given = [(side, prefix) for side, prefix in enumerate(PREFIXES) if prefix + SPREADS[0] in sweep]
    for batch in batches if given else ():
        for side, prefix in given:
            names = (*SPREADS, "elevation_deg", "dimensions")
            defaults = zip(names, (0, np.nan, 0, batch.params.get("dimensions", 3)), strict=True)
            values = (np.array(batch.params.get(prefix + name, usual)) for name, usual in defaults)
            _check("", prefix, batch.ends[side].shape, *values)


def check_table(place: str, table: ClusterTable) -> None:
    """Check a table that is taken as given, in three dimensions."""
    if table.spreads:
        _check(place, "", "as_given", *table.spreads, table.elevation_deg, np.array(3))


def _check(place: str, prefix: str, shape: Shape, *values: Array) -> None:
    """Check arrays of both spreads, the elevation and the number of dimensions."""
    across, up, elevation, dimensions = (part.ravel() for part in np.broadcast_arrays(*values))
    up, elevation = np.where(dimensions == 3, up, np.nan), elevation * (dimensions == 3)
    is_exact = (shape == "as_given") | ((shape == "round") & np.isnan(up))
    widest_across, widest_up = np.degrees(spreads.UNIFORM_AZIMUTH), np.full(up.size, np.inf)
    if has_two := (up >= 0).any():
        widest_up = spreads.widest_elevation_deg(elevation)
    is_too_wide = (across > ROUNDING * widest_across) | (up > ROUNDING * widest_up)
    is_at_pole = (np.abs(elevation) == 90) & (across > 0)
    count = clusters.most_components(across, up, elevation, shape) if has_two else 1
    for i in np.flatnonzero(is_exact & (is_too_wide | is_at_pole | (count > MOST_COMPONENTS))):
        pairs = zip((*SPREADS, "elevation_deg"), (across[i], up[i], elevation[i]), strict=True)
        asked = ", ".join(f"{key(prefix + name)} = {v:g}" for name, v in pairs if v == v)
        if is_at_pole[i]:
            problem = f"a cluster at a pole has no azimuth; give {key(prefix + 'kappa')} instead"
        elif is_too_wide[i]:
            in_elevation = f" and {widest_up[i]:.3g}° in elevation" if up[i] >= 0 else ""
            problem = f"no such cluster exists; use at most 104° in azimuth{in_elevation}"
        else:
            problem = (
                f"so thin a cluster needs over the limit of {MOST_COMPONENTS:,} components; "
                f"widen its narrower spread, or set {setting(prefix + 'dimensions', '2')}"
            )
        raise StudyError(f"{place}{asked}: {problem}")
