"""A number that the manuscript quotes: one cell of a figure's table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vmf_fading._common.errors import StudyError, counted, listed, suggestion
from vmf_fading._common.text import number
from vmf_fading._equations.arrays import Array
from vmf_fading._study.table_plan import ResultTable

AVERAGES = ("mean", "rms")
TAKES = ("max", "min", "x_at_max", "x_at_min", *AVERAGES)
# The relative tolerance of `where`. Error messages print twelve digits, and a value copied from one
# must match.
SAME_AS_SHOWN = 1e-11


@dataclass(frozen=True)
class Quote:
    name: str
    figure: str
    where: Mapping[str, str]
    take: str | None
    along: tuple[str, ...]  # the figure's x, and the columns that change with it
    unit: str
    factor: float | None  # from the table's unit to `unit`; None for decibels
    digits: int
    expect: tuple[float, float] | None


def rows_of(table: ResultTable, quote: Quote) -> Array:
    """Find the one row that `where` leaves, or with `take` the rows of one curve."""
    rows = np.arange(table["method"].size)
    for column, wanted in quote.where.items():
        if column not in table:
            raise StudyError(
                f"where: the table has no column {column!r}; {suggestion(column, table)}"
            )
        if not (matches := _equal(table[column][rows], wanted)).any():
            choices = _distinct(table[column][rows])
            raise StudyError(
                f"where: no row has {column} = {wanted}; choose from {listed(choices, 12)}"
            )
        rows = rows[matches]
    if len(quantities := _distinct(table["quantity"][rows])) > 1:
        raise StudyError(f"where: add quantity (one of {listed(quantities)})")
    if "method" not in quote.where:  # take the first method that has a value
        valued = rows[~np.isnan(table["value"][rows])] if "value" in table else rows
        rows = rows[table["method"][rows] == table["method"][(valued if valued.size else rows)[0]]]

    columns = list(table)[: list(table).index("method")]
    varied = {n: cells for n in columns if len(cells := _distinct(table[n][rows])) > 1}
    if quote.take:
        varied = {name: cells for name, cells in varied.items() if name not in quote.along}
    if varied:
        keys = (f"{name} (one of {listed(cells, 12)})" for name, cells in varied.items())
        subject = "more than one curve" if quote.take else counted(rows.size, "row")
        is_one_curve = not quote.take and varied.keys() <= set(quote.along)
        other_way = ", or say `take`" if is_one_curve else ""
        raise StudyError(f"where: leaves {subject}; add {' and '.join(keys)}{other_way}")
    if rows.size > 1 and not quote.take:
        raise StudyError(f"where: leaves {rows.size} rows that differ only in value; say `take`")
    return rows


def _equal(cells: Array, wanted: str) -> Array:
    if cells.dtype == object:  # a label may have an apostrophe before it, for spreadsheets
        return np.asarray((cells == wanted) | (cells == f"'{wanted}"))
    try:
        return np.isclose(cells, number(wanted), rtol=SAME_AS_SHOWN, atol=0)
    except ValueError:
        return np.isnan(cells) & (wanted == "")


def _distinct(cells: Array) -> list[str]:
    if cells.dtype == object:
        return [cell or "''" for cell in dict.fromkeys(cells)]
    return ["''" if np.isnan(cell) else f"{cell:.12g}" for cell in np.unique(cells)]
