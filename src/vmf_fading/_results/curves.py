"""Group a table's rows into curves, one for each series and each combination of parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from vmf_fading._common.errors import warn
from vmf_fading._equations.arrays import Array
from vmf_fading._study.presentation.appearance import CurveKey, Plot, SeriesAppearance
from vmf_fading._study.table_plan import ResultTable, parameter_columns

MOST_CURVES = 100
# For a time trace, these methods are drawn as lines and not as points, so they get other names.
TRACES = {"simulation": "simulated_trace", "measurement": "measured_trace"}


@dataclass(frozen=True, eq=False)
class Curve(CurveKey):
    number: int  # among all the curves of its series, drawn or not
    rows: Mapping[str, Array]  # by method, in the order of x
    band_rows: Array | None
    is_level: bool  # its series has no x, so the curve is a horizontal line


def split(table: ResultTable, plot: Plot) -> list[Curve]:
    """Group the table's rows into the curves that the figure draws."""
    starts = np.cumsum([0, *(appearance.rows for appearance in plot.series)])
    curves: list[Curve] = []
    for i, appearance in enumerate(plot.series):
        rows_of_series = slice(starts[i], starts[i + 1])
        curves += _of_series(table, i, rows_of_series, appearance, plot.x.column)
    return [_as_trace(curve) for curve in curves] if plot.is_trace else curves


def _as_trace(curve: Curve) -> Curve:
    """Rename the curve's methods, so that a trace is drawn as a line and not as markers."""
    rows = {TRACES.get(method, method): rows for method, rows in curve.rows.items()}
    return replace(curve, rows=rows, methods=tuple(rows))


def evenly(count: int, most: int) -> list[int]:
    return list(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def _of_series(
    table: ResultTable, series: int, span: slice, appearance: SeriesAppearance, x: str
) -> Iterator[Curve]:
    along = appearance.along
    first = {name: table[name][span.start] for name in parameter_columns(table)}
    present = [name for name, cell in first.items() if cell == cell and cell != ""]
    present = [n for n in present if along not in appearance.computed.get(n, [n])]
    band = appearance.band.parameter if appearance.band else ""
    # Number each row's combination of parameters. `curve` includes the band's parameter, and
    # `family` leaves it out.
    curve, family = np.zeros((2, appearance.rows), dtype=np.int64)
    drawn, varied = np.ones(appearance.rows, bool), []
    for name in present:
        if name in appearance.computed:
            continue
        rank = _rank(table[name][span])
        count = len(appearance.band.drawn) if appearance.band and name == band else rank.max() + 1
        drawn &= rank < count  # a band's extra values come after the drawn ones
        curve = curve * count + rank
        family = family if name == band else family * count + rank
        varied += [name] if count > 1 else []
    curve[~drawn] = -1
    method = _rank(table["method"][span])

    chosen = evenly(int(curve.max()) + 1, MOST_CURVES)
    if len(chosen) <= curve.max():
        warn(f"{len(chosen)} of {curve.max() + 1} curves are drawn; the table has all")
    for number in chosen:
        at = np.flatnonzero(curve == number)
        at = at[np.argsort(table[along][span][at], kind="stable")]
        parts = [span.start + at[method[at] == m] for m in range(method.max() + 1)]
        same_family = (family == family[at[0]]) & (method == 0)
        yield Curve(
            series,
            {name: table[name][span.start + at[0]] for name in present},
            tuple(varied),
            tuple(table["method"][rows[0]] for rows in parts),
            int(number),
            {table["method"][rows[0]]: rows for rows in parts},
            span.start + np.flatnonzero(same_family) if band else None,
            bool(np.isnan(table[x][span.start])),
        )


def _rank(column: Array) -> Array:
    """Number the distinct values of a column, in the order in which they first appear."""
    starts = np.flatnonzero(np.concatenate([[True], column[1:] != column[:-1]]))
    _, first, inverse = np.unique(column[starts], return_index=True, return_inverse=True)
    return np.repeat(np.argsort(np.argsort(first))[inverse], np.diff(starts, append=column.size))
