"""Tables that can be read, but probably not as they were meant."""

from collections.abc import Mapping

import numpy as np

from vmf_fading._common.spelling import setting
from vmf_fading._data.columns import Columns
from vmf_fading._data.headers import Column
from vmf_fading._model.arrays import Array
from vmf_fading._model.clusters import ClusterTable


def likely_misreadings(
    table: Columns,
    chosen: Mapping[str, list[Column]],
    values: Mapping[str, Array],
    clusters: ClusterTable,
) -> list[str]:
    """Angles that are in range, but unlikely to be meant as they are read."""
    angles = [group[0] for name, group in chosen.items() if name in ("azimuth", "elevation")]
    names = {column.name: table.headers[column.position] for column in angles}
    sizes = np.abs(np.concatenate([values[column.name] for column in angles]))
    looks_radian = np.nanmax(sizes) <= 2 * np.pi + 0.01 and np.nansum(sizes % 1) > 0
    if looks_radian and not any(column.unit for column in angles):
        mend = setting("columns", {f"{name}_rad": header for name, header in names.items()})
        return [
            f"{table.place}: no angle is over 2π, but they are read as degrees; if they are "
            f"radians, say {mend}, and if not, put (deg) in their headers"
        ]
    if not (vertical := [c for c in angles if c.group == "elevation" and c.rank]):
        return []
    (column,), height = vertical, clusters.elevation_deg
    if clusters.share[height > 60].sum() < 0.7 or values[column.name].min() < 0:
        return []
    other = "zenith" if column.name == "elevation" else "elevation"
    header, unit = names[column.name], column.unit or "deg"
    swap, keep = (setting("columns", {f"{name}_{unit}": header}) for name in (other, column.name))
    return [
        f"{table.place}: as {'an' if other == 'zenith' else 'a'} {column.name}, {header!r} puts "
        f"most power nearly overhead; if it is the {other}, say {swap}, and if not, {keep}"
    ]
