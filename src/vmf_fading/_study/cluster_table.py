"""Reading a cluster table as spreadsheets and ray tracers save it."""

import csv
import io
import math
import re
from pathlib import Path
from typing import Any

from vmf_fading._study import headers, limits
from vmf_fading._study.clusters import Cluster, reduce_rows
from vmf_fading._study.fields import validated
from vmf_fading._study.text import StudyError, number, read_text

Rows = dict[int, list[str]]  # cells by row number, as a spreadsheet counts

_SHAPE = {"kappa", "azimuth_spread_deg", "elevation_spread_deg"}
_TITLE_LINES = 50


def read_cluster_table(path: Path, transmitter: bool) -> dict[str, Any]:
    delimiter, header_line, rows = _find_header(path, read_text(path))
    header = rows[header_line]
    try:
        columns = headers.choose(header, transmitter)
    except ValueError as error:
        raise StudyError(f"{path}, row {header_line}: {error}") from None
    body = {
        line: cells
        for line, cells in rows.items()
        if line > header_line and not re.match(r"#(?!\w)", cells[0])
    }
    if not body:
        raise StudyError(f"{path}: the table is empty; add a row for each cluster")
    if len(body) > limits.TABLE_ROWS:
        raise StudyError(f"{path}: is over the limit of {limits.TABLE_ROWS:,} rows; merge some")

    cells_by_line = {}
    for line, cells in body.items():
        if any(cells[len(header) :]):
            raise StudyError(
                f"{path}, row {line}: has more cells than the header; "
                "name every column, and separate cells with ; if decimals have commas"
            )
        padded = cells + [""] * len(header)
        cells_by_line[line] = {name: padded[column.position] for name, column in columns.items()}
    _refuse_ambiguous_marks(path, delimiter, cells_by_line)
    clusters = {
        f"row {line}": _cluster(f"{path}, row {line}", cells, columns)
        for line, cells in cells_by_line.items()
    }
    return reduce_rows(clusters, str(path))


def _find_header(path: Path, text: str) -> tuple[str, int, Rows]:
    """The delimiter and line under which most headers are known; above that is a title."""
    best: tuple[int, str, int, Rows] = (1, "", 0, {})
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = {line: [cell.strip() for cell in row] for line, row in enumerate(reader, 1)}
        except csv.Error:
            continue
        rows = {line: cells for line, cells in rows.items() if any(cells)}
        for line in list(rows)[:_TITLE_LINES]:
            known = sum(bool(headers.recognise(0, cell)) for cell in rows[line][:200])
            if known > best[0]:
                best = (known, delimiter, line, rows)
    if not best[3]:
        problem = "has no header" if text.strip() else "the table is empty"
        raise StudyError(
            f"{path}: {problem}; start with a row such as azimuth_deg,elevation_deg,power_db,kappa"
        )
    return best[1:]


def _refuse_ambiguous_marks(path: Path, delimiter: str, rows: dict[int, dict[str, str]]) -> None:
    """1,000 and 1.000 are each one or a thousand; the rest of the file has to say which."""
    cells = [(line, name, cell) for line, row in rows.items() for name, cell in row.items()]
    grouped = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
    decimal_marks = {
        mark for *_, cell in cells for mark in ".," if mark in cell and not grouped.fullmatch(cell)
    } or {"," if delimiter == ";" else "."}
    for line, name, cell in cells:
        # Only kappa and linear power reach a thousand.
        if name in ("kappa", "power") and grouped.fullmatch(cell) and {cell[-4]} != decimal_marks:
            raise StudyError(
                f"{path}, row {line}: {name}: {cell!r} could be a decimal or thousands; "
                "use one decimal mark in the file, and no thousands separator"
            )


def _cluster(where: str, cells: dict[str, str], columns: dict[str, headers.Column]) -> Cluster:
    values: dict[str, Any] = {}
    is_los = cells.get("los", "").lower() in ("1", "true", "yes")
    for name, cell in cells.items():
        if not cell:
            # A line of sight has no shape, and a row may use either way of giving one.
            if name in _SHAPE and (is_los or any(cells.get(other) for other in _SHAPE)):
                continue
            mend = " (for a discrete ray, kappa is inf and spreads are 0)" * (name in _SHAPE)
            raise StudyError(f"{where}: {columns[name].header}: the cell is empty; fill it{mend}")
        try:
            value = number(cell.replace(",", ".").removesuffix("°"))
        except ValueError as error:
            if name != "los":
                raise StudyError(f"{where}: {columns[name].header}: {error}") from None
            values[name] = cell  # such as TRUE or no
        else:
            values[name] = math.degrees(value) if columns[name].radians else value
    return validated(Cluster, values, where)
