"""The tidy CSV: one observation a row, with floats that read back exactly."""

import csv
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from vmf_fading._channel.parameters import COLUMNS
from vmf_fading._common.axes import expand
from vmf_fading._model.arrays import Array
from vmf_fading._plan.table_plan import RowBlock, Table

INTERVAL = ("ci_low", "ci_high")
COUNTS = ("crossings", "note")


def write_table(path: Path, table: Table, *_: Path) -> None:
    """The job's inputs are the files that the blocks name."""
    blocks = table.blocks
    names = [n for n in COLUMNS if any(n in (*b.labels, *b.numbers, *b.followers) for b in blocks)]
    is_counted = any(block.method in ("simulation", "measurement") for block in blocks)
    has_bars = any(block.points and block.points.ci_low is not None for block in blocks)
    extra = (*INTERVAL, *COUNTS) if is_counted else INTERVAL if has_bars else ()
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        first = ["series"] if table.has_series else []
        writer.writerow([*first, *names, "method", "quantity", "value", "unit", *extra])
        for block in blocks:
            columns: list[Sequence[str]] = [[_as_text(block.series)] for _ in first]
            columns += [_parameter(block, name) for name in names]
            points: Iterator[tuple[str, ...]]
            points = itertools.product(*columns, [block.method], [table.quantity])
            if block.followers:
                points = _with_followers(points, block, [*first, *names])
            value, *others = _results(block)
            empty = [itertools.repeat("")] * len(extra)
            results = zip(
                value, itertools.repeat(table.unit), *[*others, *empty][: len(extra)], strict=False
            )
            writer.writerows(point + result for point, result in zip(points, results, strict=True))


def _with_followers(
    points: Iterator[tuple[str, ...]], block: RowBlock, names: list[str]
) -> Iterator[tuple[str, ...]]:
    places = [(names.index(n), names.index(f.leader), f.plus) for n, f in block.followers.items()]
    for cells in map(list, points):
        for place, leader, plus in places:
            cells[place] = repr(float(cells[leader]) + plus)
        yield tuple(cells)


def _as_text(label: str) -> str:
    """A spreadsheet would take such a cell for a formula."""
    return f"'{label}" if label.lstrip().startswith(("=", "+", "-", "@")) else label


def _parameter(block: RowBlock, name: str) -> Sequence[str]:
    if name in block.numbers:
        return list(_cells(expand(block.numbers[name])))
    return block.labels.get(name, [""])


def _results(block: RowBlock) -> list[Iterator[str]]:
    """The value, and as many as it has of ci_low, ci_high, crossings and note."""
    if points := block.points:
        return [
            _cells(column)
            for column in (points.value, points.ci_low, points.ci_high)
            if column is not None
        ]
    data = np.concatenate([np.load(file) for file in block.files])
    if block.method == "simulation":
        from vmf_fading._simulator.estimate import estimate_of  # loads SciPy

        value, low, high, crossings, note = estimate_of(block.ratio, data)
    elif data.dtype.names:
        value, low, high, crossings, note = (data[block.layer][name] for name in data.dtype.names)
    else:
        return [_cells(data)]
    counts = (cell.removesuffix(".0") for cell in _cells(crossings))
    return [_cells(value), _cells(low), _cells(high), counts, map(str, note)]


def _cells(values: Array) -> Iterator[str]:
    """The shortest text that gives each float back; NaN is an empty cell."""
    for first in range(0, values.size, 65536):
        for value in (values[first : first + 65536] + 0.0).tolist():  # the sum turns −0 into 0
            yield repr(value) if value == value else ""
