"""Compare a rebuilt table with its frozen copy."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from vmf_fading._common import earlier_formats
from vmf_fading._common.errors import listed
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import FADE_LENGTHS
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._study.table_plan import RESULT_COLUMNS, ResultTable

# The relative differences that `verify` accepts. Another processor changes only the last digits of
# a formula. In a count, a search or a fit, such a digit can flip a comparison, so those get the
# wider tolerance.
FORMULA_TOLERANCE, COUNT_TOLERANCE = 1e-10, 1e-4
COUNTING_METHODS = ("simulation", "measurement", "fit")
# For a quantity that passes through 0: above this share of the largest value, the tolerance is
# relative to the value. Below the share, the tolerance is relative to the share.
NEAR_ZERO = 1e-3
# The differences that are printed for one table. differences.txt lists them all.
MOST_SHOWN = 10
Key = tuple[object, ...]


def differences(
    built: ResultTable, frozen: ResultTable, counted_baselines: Sequence[tuple[int, bool]] = ()
) -> Iterator[str]:
    """Describe each difference in one line. Rows are numbered as in a spreadsheet.

    `counted_baselines` has a pair for each run of rows: the number of rows, and whether their
    baseline was simulated, measured or fitted.
    """
    built, frozen = _comparable(built), _comparable(frozen)
    if list(built) != list(frozen):
        new = ", ".join(name for name in built if name not in frozen)
        gone = ", ".join(name for name in frozen if name not in built)
        yield f"the columns differ (new: {new or 'none'}; missing: {gone or 'none'})"
        return
    keys = [name for name in built if name not in RESULT_COLUMNS]
    now, then = _paired(built, frozen, keys)
    added = np.setdiff1d(np.arange(built["value"].size), now)
    lost = np.setdiff1d(np.arange(frozen["value"].size), then)
    if changes := list(_changed_parameters(built, frozen, keys, added.size + lost.size)):
        yield from changes
    else:
        yield from (f"{_named(built, keys, row)} is new" for row in added.tolist())
        yield from (f"{_named(frozen, keys, row)} is missing" for row in lost.tolist())

    tolerance, floor = tolerances(built, counted_baselines)[now], _floors(frozen)[then]
    for column in (name for name in built if name not in keys):
        new_cells = built[column][now]
        old_cells = earlier_formats.current_cells(column, frozen[column][then], new_cells)
        if new_cells.dtype == object:
            for i in np.flatnonzero(new_cells != old_cells):
                row = _named(frozen, keys, then[i])
                yield f"{row}: {column} is {new_cells[i]!r}, was {old_cells[i]!r}"
            continue
        gap = _gaps(new_cells, old_cells, np.fmax(floor, np.abs(frozen["value"][then])))
        for i in np.flatnonzero(gap > tolerance):
            change = f"{column} is {new_cells[i]:.12g}, was {old_cells[i]:.12g}"
            excess = f"{gap[i]:.1e} off where {tolerance[i]:.0e} is allowed"
            yield f"{_named(frozen, keys, then[i])}: {change}, which is {excess}"


def _comparable(table: ResultTable) -> ResultTable:
    """Drop the notes, whose wording may change, and add any missing interval."""
    missing = np.full(table["value"].size, np.nan)
    intervals = {name: table.get(name, missing) for name in ("ci_low", "ci_high")}
    return {n: cells for n, cells in table.items() if n not in ("note", *intervals)} | intervals


def _changed_parameters(
    built: ResultTable, frozen: ResultTable, keys: list[str], unpaired: int
) -> Iterator[str]:
    """Name each parameter whose values changed.

    If only a few rows differ, list the rows instead.
    """
    if unpaired:
        for name in keys:
            new, old = (dict.fromkeys(map(_shown, table[name])) for table in (built, frozen))
            added, lost = [v for v in new if v not in old], [v for v in old if v not in new]
            if (added and lost) or ((added or lost) and unpaired > MOST_SHOWN):
                now, before = (listed(values, 6) or "nothing" for values in (added, lost))
                yield f"{name} changed: it has {now} in place of {before}"


def _gaps(new: Array, old: Array, floor: Array) -> Array:
    """Compute relative differences. They are infinite where only one side is finite."""
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        gap = np.abs(new - old) / np.fmax(np.abs(old), np.fmax(floor, np.finfo(float).tiny))
    is_same = (new == old) | (np.isnan(new) & np.isnan(old))
    return np.where(is_same, 0, np.where(np.isnan(gap), np.inf, gap))


def tolerances(table: ResultTable, counted_baselines: Sequence[tuple[int, bool]]) -> Array:
    is_counted = np.zeros(table["value"].size, bool)
    for column in table.keys() & {"method", "clusters", "tx_clusters"}:
        for cell in set(table[column]):
            if is_count(cell):
                is_counted |= table[column] == cell
    if "method" in table:
        is_counted |= (table["method"] == "quadrature") & np.isin(table["quantity"], FADE_LENGTHS)
    if counted_baselines:
        rows, flags = zip(*counted_baselines, strict=True)
        is_counted |= np.repeat(flags, rows)
    return np.where(is_counted, COUNT_TOLERANCE, FORMULA_TOLERANCE)


def is_count(word: str) -> bool:
    """Tell whether a method, or the label of a cluster table, stands for counted values."""
    return word in COUNTING_METHODS or " fitted" in word


def _floors(table: ResultTable) -> Array:
    values = np.abs(table["value"])
    # The difference of two close values is only as accurate as the two values.
    if "compare" in table:
        sizes = np.where(table["compare"] == "difference", np.abs(table["baseline"]), 1)
        return np.where(table["compare"] == "ratio", 0, np.nan_to_num(sizes, posinf=0))
    floors = np.zeros(values.size)
    for name in set(table.get("quantity", ())):
        if name not in QUANTITIES or QUANTITIES[name].scale != "log":
            rows = table["quantity"] == name
            largest = values[rows & np.isfinite(values)].max(initial=0)
            # A mean shift may be 0 in every row, so its scale is at least f_m.
            floors[rows] = NEAR_ZERO * max(largest, float(name.endswith("mean_doppler")))
    return floors


def _paired(built: ResultTable, frozen: ResultTable, keys: list[str]) -> tuple[Array, Array]:
    """Find the rows that both tables have, as indices into each."""
    size = built["value"].size
    if size == frozen["value"].size and all(_are_alike(built[n], frozen[n]) for n in keys):
        return np.arange(size), np.arange(size)
    now, then = _rows_by_key(built, keys), _rows_by_key(frozen, keys)
    shared = [key for key in then if key in now]
    return np.array([now[k] for k in shared], int), np.array([then[k] for k in shared], int)


def _are_alike(new: Array, old: Array) -> bool:
    if new.dtype == object:
        return bool((new == old).all())
    return bool(np.allclose(new, old, rtol=FORMULA_TOLERANCE, atol=0, equal_nan=True))


def _rows_by_key(table: ResultTable, keys: list[str]) -> dict[Key, int]:
    rows, seen = dict[Key, int](), Counter[Key]()
    for row, key in enumerate(zip(*(map(_shown, table[name]) for name in keys), strict=True)):
        rows[*key, seen[key]] = row
        seen[key] += 1
    return rows


def _named(table: ResultTable, keys: list[str], row: int) -> str:
    cells = (f"{name} = {text}" for name in keys if (text := _shown(table[name][row])))
    return f"row {row + 2} ({', '.join(cells)})"


def _shown(cell: object) -> str:
    return (f"{cell:.10g}" if cell == cell else "") if isinstance(cell, float) else str(cell)
