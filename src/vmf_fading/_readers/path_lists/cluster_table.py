"""Read a path list as a table of clusters, and refuse angles that have two readings."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from vmf_fading._common import limits, units
from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError, counted, within
from vmf_fading._common.spelling import quoted, setting
from vmf_fading._equations.arrays import Array
from vmf_fading._model.clusters import ClusterTable
from vmf_fading._readers.formats.columns import (
    LOSSES_ARE_GAINS,
    UNSAVED_FORMULA,
    Columns,
    are_gains,
)
from vmf_fading._readers.path_lists import headers
from vmf_fading._readers.path_lists.headers import Column
from vmf_fading._values.path_list import RANGES, PathList, reduce_paths

_SHAPE = ("kappa", "azimuth_spread", "elevation_spread")
# Few channels have this share of their power above this elevation.
MOST_OVERHEAD, OVERHEAD_DEG = 0.7, 60
_YES = ("1", "1.0", "true", "yes", "y", "t", "on", "x", "los", "los path", "direct")
_NO = ("", "0", "0.0", "nan", "false", "no", "n", "f", "off", "nlos", "-")


@dataclass(frozen=True)
class Reading:
    table: ClusterTable
    summary: str  # the line that says how the file was read
    notes: tuple[str, ...] = ()


def read_clusters(
    table: Columns, file: DataFile, transmitter: bool, los: str = "marked"
) -> Reading:
    """Read a table of clusters.

    `los` is "marked", "strongest", "dominant" (strongest if it is so by far) or "none".
    """
    table = _with_first_cluster_split(_with_shared_values(table.without_summary_rows()))
    chosen = headers.choose(table, file.columns, transmitter, los in ("strongest", "none"))
    used = [column.position for columns in chosen.values() for column in columns]
    large = [c.position for group in chosen.values() for c in group if c.name in ("kappa", "power")]
    table.refuse_ambiguous_separators(used, large)
    if not (is_path := _paths_among(table, chosen)).all():
        table = table.keep(is_path).with_note(f"skipped {(~is_path).sum():,} rows that are padding")
    if table.rows.size > limits.CLUSTERS:
        raise StudyError(
            f"{table.place}: is over the limit of {limits.CLUSTERS:,} rows; choose with "
            f"{quoted('where')}"
        )
    table.refuse_pooling(used, file.where, of_paths=True)

    direct = _flags(table, chosen["los"][0]) if "los" in chosen else np.zeros(table.rows.size, bool)
    values = {c.name: _checked(table, c) for g in chosen.values() for c in g if c.name in RANGES}
    _refuse_gaps(table, chosen, values, direct)
    if "path_loss_db" in values and are_gains(values["path_loss_db"]):
        values["path_loss_db"], table = -values["path_loss_db"], table.with_note(LOSSES_ARE_GAINS)
    if los != "marked" and (los != "dominant" or not direct.any()):
        direct = np.zeros_like(direct)
    if direct.sum() > 1:
        first, second = table.rows[direct][:2]
        raise StudyError(f"{table.place}: row {first} and row {second} both have los = 1; keep one")

    paths = PathList(table.place, table.rows, values, direct, *_delays(table, chosen))
    clusters = reduce_paths(paths, los)
    _refuse_doubtful_angles(table, chosen, values, clusters, file.columns)
    return Reading(clusters, _summary(table, chosen, clusters, table.rows[direct]))


def _summary(
    table: Columns, chosen: Mapping[str, list[Column]], clusters: ClusterTable, marked: Array
) -> str:
    count, noun = clusters.share.size, "ray" if np.isinf(clusters.kappa).all() else "cluster"
    extent = f"{counted(count, noun)} and "
    if marked.size:
        flag = table.name_of(chosen["los"][0].position)
        extent += f"a line of sight (row {marked[0]}, by {flag})"
    else:
        extent += "a line of sight (the strongest row)" if clusters.direct else "no line of sight"
    columns = [column for group in chosen.values() for column in group]
    described = (column for column in columns if column.name not in ("los", "valid"))
    taken = [f"{_in_words(own, clusters)} from {table.name_of(own.position)}" for own in described]
    return table.summary(extent, taken, [column.position for column in columns])


def _in_words(column: Column, clusters: ClusterTable) -> str:
    if column.name in headers.ANGLES:
        unit = "radians" if column.unit == "rad" else "degrees"
        return f"{column.name.replace('_', ' ')} in {unit}"
    if column.name == "delay" and clusters.delay is None:
        return "no usable delay"
    if column.name == "delay":
        in_a_unit = f"delay in {column.unit or 's'}"
        return "normalised delay" if clusters.delay_is_normalised else in_a_unit
    words = {"power_db": "power in dB", "power": "linear power", "path_loss_db": "path loss in dB"}
    return words.get(column.name, column.name)


def _with_shared_values(table: Columns) -> Columns:
    """Turn a spread that the file gives once, for all clusters, into a column."""
    shared = {
        name: np.full(table.rows.size, value.item(), float)
        for name, value in table.extras.items()
        if value.size == 1 and (column := headers.recognise(name)) and column.name in _SHAPE
    }
    names, values = (*table.headers, *shared), (*table.values, *shared.values())
    extras = {name: value for name, value in table.extras.items() if name not in shared}
    return replace(table, headers=names, values=values, extras=extras)


def _with_first_cluster_split(table: Columns) -> Columns:
    """Split the line of sight from the first cluster.

    MATLAB's nrCDLChannel keeps the line of sight within its first cluster, by a Rice factor.
    """
    extras = dict(table.extras)
    # With one row, every scalar setting looks like a column.
    if table.rows.size == 1:
        extras |= {n: v for n, v in zip(table.headers, table.values, strict=True) if "Cluster" in n}
    if "HasLOSCluster" not in extras or "AveragePathGains" not in table.headers:
        return table
    has_los, k_factor_db = extras.pop("HasLOSCluster"), extras.pop("KFactorFirstCluster", None)
    if not has_los.all():
        return replace(table, extras=extras)
    if k_factor_db is None:
        raise StudyError(f"{table.place}: HasLOSCluster is true; save KFactorFirstCluster too")
    twice = np.arange(-1, table.rows.size).clip(0)
    values = [column[twice] for column in table.values]
    shares = np.array([k_factor_db.item(), 0]) - 10 * np.log10(1 + 10 ** (k_factor_db.item() / 10))
    values[table.headers.index("AveragePathGains")][:2] += shares
    return replace(
        table,
        headers=(*table.headers, "los"),
        values=(*values, 1.0 * (np.arange(twice.size) == 0)),
        rows=table.rows[twice],
        notes=(*table.notes, "split the first cluster by KFactorFirstCluster"),
        extras=extras,
    )


def _paths_among(table: Columns, chosen: Mapping[str, list[Column]]) -> Array:
    """Tell which rows are real paths.

    Ray tracers pad their lists, with rows that have no direction or are marked invalid.
    """
    azimuth = table.numbers(chosen["azimuth"][0].position)
    real = ~np.isnan(azimuth)
    power = chosen["power"][0].position
    is_complex = table.values[power].dtype.kind == "c"
    cells = np.abs(table.values[power]) if is_complex else table.numbers(power)
    real |= np.isfinite(cells) & ((cells != 0) | (chosen["power"][0].name == "power_db"))
    real &= ~(np.isnan(cells) & (azimuth == 0))  # MATLAB pads angles with 0 and powers with NaN
    if "valid" in chosen:
        real &= _flags(table, chosen["valid"][0])
    if not real.any():
        raise StudyError(f"{table.place}: the table is empty; add a row for each cluster")
    return real


def _flags(table: Columns, column: Column) -> Array:
    """Read a column of flags: 1, yes and the like, or 3GPP's "Specular(LOS path)"."""
    cells = table.values[column.position]
    meaning = {}
    is_by_kind = cells.dtype == object and any(map(headers.says_los, set(cells)))
    for cell in set(cells) if cells.dtype == object else np.unique(np.nan_to_num(cells)):
        text = str(cell).strip().lower()
        is_yes = text in _YES or text.startswith("specular")
        # Under a header such as Type, "specular" is a kind of reflection.
        is_named = column.rank == 0 or headers.recognise(table.headers[column.position])
        meaning[cell] = headers.says_los(text) or bool(is_yes and is_named)
        if text.startswith(UNSAVED_FORMULA):
            table.numbers(column.position)  # raises the usual error for a bad cell
        if not meaning[cell] and text not in _NO and column.rank < 2 and not is_by_kind:
            index = int(np.flatnonzero(cells == cell)[0])
            raise table.bad_cell(column.position, index, f"found {text!r}; write 0 or 1")
    marked = [cell for cell, is_marked in meaning.items() if is_marked]
    return np.isin(cells, np.array(marked, dtype=cells.dtype))


def _checked(table: Columns, column: Column) -> Array:
    """Read a column, with angles in degrees, and refuse values that are out of range."""
    low, high, hint = RANGES[column.name]
    raw = table.values[column.position]
    is_complex = raw.dtype.kind == "c" and column.group == "power"
    if is_complex and column.name != "amplitude":
        raise table.bad_cell(
            column.position, 0, f"is complex; name it amplitude in {quoted('columns')}"
        )
    values = np.abs(raw) if is_complex else table.numbers(column.position) + 0.0
    if column.unit == "rad" and column.name in headers.ANGLES:
        values = np.degrees(values)
        # Allow an angle just above π, which the file has rounded up.
        clipped = values.clip(low, high)
        values = np.where(np.abs(values - clipped) < 0.1, clipped, values)
    if (outside := np.flatnonzero((values < low) | (values > high))).size:
        index = outside[0]
        try:
            within(values[index], low, high, hint)
        except ValueError as error:
            raise table.bad_cell(column.position, index, error) from None
    return values


def _refuse_gaps(
    table: Columns, chosen: Mapping[str, list[Column]], values: dict[str, Array], direct: Array
) -> None:
    """Refuse a row that lacks a required value. The line of sight needs no κ or spread."""
    given = {name: ~np.isnan(cells) for name, cells in values.items()}
    position = {column.name: column.position for group in chosen.values() for column in group}
    empty = "the cell is empty or not a number; fill it"

    def refuse(rows: Array, name: str, problem: str) -> None:
        if rows.any():
            raise table.bad_cell(position[name], int(rows.argmax()), problem)

    for group in ("azimuth", "elevation", "power"):
        if names := [column.name for column in chosen.get(group, ())]:
            refuse(~np.any([given[name] for name in names], axis=0), names[0], empty)
    with np.errstate(divide="ignore", invalid="ignore"):
        if {"elevation", "zenith"} <= values.keys():
            apart = np.abs(values["elevation"] + values["zenith"] - 90) > 0.5
            refuse(apart, "zenith", "contradicts the elevation; keep one")
        if {"power", "power_db"} <= values.keys():
            # A linear power loses its digits in weak rows, so compare the two columns only in
            # strong rows.
            offset = values["power_db"] - 10 * np.log10(values["power"])
            strong = values["power"] > np.nanmax(values["power"]) / 10
            apart = np.abs(offset - offset[np.nan_to_num(values["power"]).argmax()]) > 0.5
            refuse(strong & apart, "power", "contradicts the power in dB; keep one")

    none = np.zeros_like(direct)
    kappa, across, up = (given.get(name, none) for name in _SHAPE)
    if shapes := [name for name in _SHAPE if name in values]:
        ray = " (for a discrete ray, kappa is inf and spreads are 0)"
        refuse(~(direct | kappa | across | up), shapes[0], empty + ray)
        refuse(
            kappa & across, shapes[0], "kappa and azimuth_spread_deg say the same thing; keep one"
        )
        refuse(up & ~across & ~direct, shapes[-1], "add azimuth_spread_deg, or give kappa instead")


def _delays(table: Columns, chosen: Mapping[str, list[Column]]) -> tuple[Array | None, bool]:
    """Read the delays, in seconds or normalised.

    They are optional, as only wideband traces use them.
    """
    if "delay" not in chosen:
        return None, False
    column = chosen["delay"][0]
    try:
        delay = table.numbers(column.position)
    except StudyError:
        return None, False
    if not np.isfinite(delay).all():
        return None, False
    if (unit := units.unit_named(column.unit)) and unit.base == "s":
        return delay * unit.size, False
    # No radio path takes over 0.01 s, so larger numbers without a unit are read as normalised
    # delays.
    return delay, column.unit == "normalised" or delay.max() > 0.01


def _refuse_doubtful_angles(
    table: Columns,
    chosen: Mapping[str, list[Column]],
    values: Mapping[str, Array],
    clusters: ClusterTable,
    mapping: Mapping[str, str],
) -> None:
    """Refuse angles without a unit that look like radians, or like the other vertical angle."""
    angles = [group[0] for group in chosen.values() if group[0].name in headers.ANGLES]
    stated = [c for c in angles if c.unit or units.stated_unit(table.headers[c.position])]
    directions = [column for column in angles if column.group in ("azimuth", "elevation")]
    sizes = np.abs(np.concatenate([values[column.name] for column in directions]))
    looks_radian = np.nanmax(sizes) <= 2 * np.pi + 0.01 and np.nansum(sizes % 1) > 0
    looks_radian &= not any(column in stated for column in directions)
    vertical = next((c for c in directions if c.group == "elevation" and c not in stated), None)
    swaps: list[dict[str, str]] = [{}]
    if vertical and np.nanmin(values[vertical.name]) >= 0:
        height = clusters.elevation_deg
        if looks_radian:
            is_elevation = vertical.name == "elevation"
            height = np.degrees(height) if is_elevation else 90 - np.degrees(90 - height)
        if clusters.share[height > OVERHEAD_DEG].sum() >= MOST_OVERHEAD:
            swaps.append({"elevation": "zenith", "zenith": "elevation"})
    if not (looks_radian or swaps[1:]):
        return
    doubtful = [c for c in angles if c not in stated] if looks_radian else filter(None, [vertical])
    keys = {column.name: table.key_of(column.position) for column in doubtful}
    readings = (
        setting("columns", {**mapping, **{f"{swap.get(n, n)}_{unit}": k for n, k in keys.items()}})
        for unit, swap in itertools.product(["rad", "deg"] if looks_radian else ["deg"], swaps)
    )
    problems = ["no angle is over 2π, so they may be radians"] if looks_radian else []
    if swaps[1:]:
        problems.append("most power would come from overhead, so the zenith may be the elevation")
    raise StudyError(f"{table.place}: {', and '.join(problems)}; say {' or '.join(readings)}")
