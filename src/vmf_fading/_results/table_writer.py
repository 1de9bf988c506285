"""The tidy CSV: one observation a row, with floats that read back exactly."""

import csv
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from vmf_fading._common.axes import open_mesh
from vmf_fading._common.data_files import Points
from vmf_fading._common.errors import counted, warn
from vmf_fading._common.parameters import in_column_order
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import integrates_over_paths
from vmf_fading._results.row_values import RowValues, values_of
from vmf_fading._study.table_plan import COMPARISON_COLUMNS, Series, Table, keys_of
from vmf_fading._values import marks

INTERVAL = ("ci_low", "ci_high")


def write_table(path: Path, table: Table) -> None:
    """Write a figure's CSV from the files of values, one for each series and method."""
    all_series, values = table.series, [values_of(series, table) for series in table.series]
    extra = _extra_columns(table, is_marked=any(own.marks for own in values))
    _warn_of_marks(table, values)
    names = in_column_order(name for series in all_series for name in series.columns)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n", quoting=_quoting(all_series))
        first = ["series"] if table.has_series else []
        writer.writerow(header := [*first, *names, "method", "quantity", "value", "unit", *extra])
        for series, own in zip(all_series, values, strict=True):
            cells = _keys(series) | _results(series, own, table)
            columns = (cells.get(name, itertools.repeat("")) for name in header)
            writer.writerows(zip(*columns, strict=False))


def _warn_of_marks(table: Table, values: Sequence[RowValues]) -> None:
    """Give one warning for each kind of mark, with the number of its rows and the first of them."""
    by_mark: dict[marks.Mark, list[tuple[Series, Array]]] = {}
    for series, own in zip(table.series, values, strict=True):
        for mark, is_marked in own.marks.items():
            by_mark.setdefault(mark, []).append((series, is_marked))
    if any(series.method == "simulation" for series in table.series):  # which has those values
        by_mark.pop(marks.Mark.RAYS_NOT_GAUSSIAN, None)
    for mark, marked in by_mark.items():
        count = sum(int(np.count_nonzero(is_marked)) for _, is_marked in marked)
        series, is_marked = max(marked, key=lambda pair: pair[1].any())
        keys, row = keys_of(series), is_marked.argmax()
        place = [f"series {series.name}"] if len({one.name for one in table.series}) > 1 else []
        place += [f"{name} = {keys[name][row]}" for name in series.labels]
        place += [f"{name} = {keys[name][row]:g}" for name in series.numbers]
        if count:
            rows = f"in {counted(count, 'row')}, first at {', '.join(place)}"
            warn(f"{mark.value} ({rows})")


def _quoting(all_series: Sequence[Series]) -> Literal[0, 1]:
    """Choose how cells are quoted. By default, `csv` would not quote a carriage return."""
    texts = (t for one in all_series for t in itertools.chain([one.name], *one.labels.values()))
    return csv.QUOTE_ALL if any("\r" in text for text in texts) else csv.QUOTE_MINIMAL


def _extra_columns(table: Table, is_marked: bool) -> list[str]:
    """List the optional columns."""
    all_series = [*table.series, *(series.baseline for series in table.series if series.baseline)]
    is_counted = any(series.method in ("simulation", "measurement") for series in all_series)
    has_bars = any(
        (isinstance(one.source, Points) and one.source.ci_low is not None)
        or integrates_over_paths(one.quantity, one.method)
        for one in all_series
    )
    columns = [*INTERVAL] if is_counted or has_bars else []
    if is_counted:
        columns.append("crossings")
    may_be_empty = any(one.method == "formula" or one.motion is not None for one in all_series)
    if is_counted or is_marked or table.comparison or may_be_empty:
        columns.append("note")
    return [*columns, *COMPARISON_COLUMNS] if table.comparison else columns


def _keys(series: Series) -> dict[str, Iterator[str]]:
    """Format the columns that tell rows apart. Each distinct cell is formatted once."""
    name = as_text(series.name)
    constants = {"series": name, "method": series.method, "quantity": series.quantity}
    cells: dict[str, Iterator[str]] = {n: itertools.repeat(t) for n, t in constants.items()}
    places = {name: tuple(range(len(labels))) for name, labels in series.labels.items()}
    free = {name: {**places, **series.numbers}[name] for name in in_column_order(series.sizes)}
    shape = [series.sizes[name] for name in free]
    for name, values in series.formulas.applied(open_mesh(free)).items():
        texts = series.labels.get(name) or list(_cells(values.ravel()))
        distinct = np.array(texts, object).reshape(values.shape)
        cells[name] = iter(np.broadcast_to(distinct, shape).ravel())
    return cells


def as_text(label: str) -> str:
    """Escape a label that a spreadsheet would take for a formula."""
    return f"'{label}" if label.lstrip().startswith(("=", "+", "-", "@")) else label


def _results(series: Series, results: RowValues, table: Table) -> dict[str, Iterator[str]]:
    """Format a series's results, by column."""
    cells: dict[str, Iterator[str]] = {"unit": itertools.repeat(as_text(series.unit))}
    if results.marks:
        notes = np.full(results.value.size, "") if results.note is None else results.note
        results = results._replace(note=marks.as_notes(results.marks, notes))
    for name, values in results._asdict().items():
        if values is not None and name != "marks":
            cells[name] = map(str, values) if name == "note" else _cells(values)
    if "crossings" in cells:
        cells["crossings"] = (cell.removesuffix(".0") for cell in cells["crossings"])
    if series.baseline and table.comparison:
        cells["compare"] = itertools.repeat(table.comparison.kind)
        cells["relative_to"] = itertools.repeat(as_text(table.comparison.baseline))
    return cells


def _cells(values: Array) -> Iterator[str]:
    """Format floats as the shortest text that reads back exactly. NaN is an empty cell."""
    for first in range(0, values.size, 65536):
        # Adding 0.0 turns −0 into 0.
        for value in (values[first : first + 65536] + 0.0).tolist():
            yield repr(value) if value == value else ""
