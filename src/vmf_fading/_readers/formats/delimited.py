"""Rows of cells, from delimited text or a sheet, as columns. The layout is found from the start."""

import contextlib
import csv
import gc
import itertools
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TextIO

import numpy as np

from vmf_fading._common import units
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._common.text import TYPOGRAPHY
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats.cells import (
    COMPLEX,
    WITH_UNIT,
    cell_number,
    complex_number,
    is_number,
    ungrouped,
)
from vmf_fading._readers.formats.columns import Columns, DecimalSeparators, refuse_size

Known = Callable[[str], object]  # whether a header is one that the caller can use
Chunk = list[list[str]] | Array  # rows of cells, or of numbers
Rows = dict[int, list[str]]  # stripped cells by row number

HEAD, CHUNK = 200, 20_000
SPACES = " "
_COMMENT = re.compile(r"\s*[#%](?!\w)")
_UNIT = re.compile(rf"[(\[]?\s*({units.PATTERN}|-|1|m|V|lin(ear)?)?\s*[)\]]?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


class Layout(NamedTuple):
    score: tuple[int, bool, float, int]
    headers: list[str]  # empty if there is no header
    header_row: int | None
    last_heading_row: int
    width: int
    titles: Sequence[str] = ()  # the row over the header


def read_delimited(place: str, text: TextIO, known: Known, line_count: int) -> Columns:
    head = list(itertools.islice(text, HEAD))
    _refuse_a_column_for_each_path(place, head)
    layouts = {}
    for delimiter in (",", ";", "\t", "|", SPACES):
        try:
            rows = _numbered(_cells(head, delimiter))
        except csv.Error:
            continue
        if delimiter == SPACES:
            rows = {n: _phrases(head[n - 1], cells) for n, cells in rows.items()}
        layouts[delimiter] = _layout(rows, known)
    delimiter = max(layouts, key=lambda name: layouts[name].score)
    refuse_size(place, line_count - layouts[delimiter].last_heading_row, layouts[delimiter].width)
    try:
        chunks = _chunks(itertools.chain(head, text), delimiter, layouts[delimiter])
        columns = _gather(place, chunks, layouts[delimiter], aligned=delimiter != SPACES)
    except csv.Error as error:
        raise StudyError(f"{place}: is not a table ({error}); close each quote") from None
    return replace(columns, usual_separator="," if delimiter == ";" else ".")


def _refuse_a_column_for_each_path(place: str, lines: list[str]) -> None:
    """Refuse ns-3's Q-D text: the number of paths, and then seven rows with that many cells."""
    count, *rows = (line.strip().rstrip(",").split(",") for line in [*lines[:8], "", ""])
    paths = int(count[0]) if len(count) == 1 and count[0].isdecimal() else 0
    is_block = len(lines) == 8 or (len(lines) > 8 and lines[8].strip().isdecimal())
    if paths > 1 and is_block and all(len(row) == paths for row in rows[:7]):
        raise StudyError(
            f"{place}: has a row for each property and a column for each path, as ns-3's Q-D text "
            "has, and that layout is not read; give Q-D's JSON, or a table with a row for each path"
        )


def read_rows(place: str, rows: Iterator[list[str]], known: Known) -> Columns:
    head = list(itertools.islice(rows, HEAD))
    layout = _layout(_numbered(head), known)
    body = itertools.islice(itertools.chain(head, rows), layout.last_heading_row, None)
    return _gather(place, iter(lambda: list(itertools.islice(body, CHUNK)), []), layout, True)


def _chunks(lines: Iterator[str], delimiter: str, layout: Layout) -> Iterator[Chunk]:
    """Yield the rows under the header. NumPy parses lines of plain numbers five times as fast."""
    rows = _cells(lines, delimiter)
    yield list(itertools.islice(rows, layout.last_heading_row, layout.last_heading_row + CHUNK))
    while chunk := list(itertools.islice(lines, CHUNK)):
        try:
            with warnings.catch_warnings(action="ignore"):
                separator = delimiter.strip(SPACES) or None
                plain = np.loadtxt(chunk, delimiter=separator, comments=None, ndmin=2)
        except ValueError:
            plain = np.empty(0)
        yield plain if plain.shape == (len(chunk), layout.width) else list(_cells(chunk, delimiter))


def _cells(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == SPACES:
        return map(str.split, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _numbered(rows: Iterable[Sequence[str]]) -> Rows:
    stripped = ([cell.strip() for cell in cells] for cells in rows)
    return {number: cells for number, cells in enumerate(stripped, 1) if any(cells)}


def _phrases(line: str, cells: list[str]) -> list[str]:
    """Split a header at spaces, but keep one such as "Power in [dB]" as one cell."""
    if any(map(is_number, cells)):
        return cells
    line = re.sub(r"^\s*[#%]", "", line)
    if not all(map(_UNIT.fullmatch, cells)):
        line = re.sub(r"(?i)(?<=\S) (?=[(\[#]|in [(\[])|(?:(?<=normalized)|(?<=path)) ", "\0", line)
    return [cell.strip('"').replace("\0", " ") for cell in re.findall(r'"[^"]*"|\S+', line)]


def _layout(rows: Rows, known: Known) -> Layout:
    """Find the header: the row with the most known names, or else the one above the numbers."""
    numbers = {n: sum(map(is_number, cells[:200])) for n, cells in rows.items()}
    data = [n for n in rows if numbers[n] and not _COMMENT.match(rows[n][0])]
    shapes = Counter((len(rows[n]), numbers[n]) for n in data)
    width, usual = max(shapes, key=lambda shape: shapes[shape] * shape[1]) if data else (1, 0)
    names = {n: sum(bool(known(c)) for c in rows[n][:200]) for n in list(rows)[:50]}
    header_row = max(names, key=names.__getitem__, default=None)
    if header_row is None or names[header_row] < 2:
        first = next((n for n in data if len(rows[n]) >= width and 2 * numbers[n] > usual), 0)
        above = [n for n in rows if (n < first or not data) and len(rows[n]) >= width]
        above = [n for n in above if not _is_units(rows[n])] or above
        header_row = above[-1 if data else 0] if above else None
        if header_row is None:
            # With decimal commas, a single column looks like two columns under a single header.
            fits = not any(len(rows[n]) == 1 and known(rows[n][0]) for n in rows if n < first)
            return Layout((0, fits, usual / width, width), [], None, max(first - 1, 0), width)

    headers, last = list(rows[header_row]), header_row
    headers[0] = re.sub(r"^[#%]\s*(?=\S)", "", headers[0])
    below = next((n for n in rows if n > header_row), None)
    if below and _is_units(rows[below]):
        last = below
        for i, unit in enumerate(rows[below][: len(headers)]):
            headers[i] += f" ({unit.strip('()[] ')})" if unit.strip("()[]- 1") else ""
    count = names.get(header_row, 0)
    score = (count if count > 1 else 0, len(headers) == width, usual / width, width)
    return Layout(score, headers, header_row, last, len(headers), rows.get(header_row - 1, ()))


def _is_units(cells: list[str]) -> bool:
    has_a_unit = any(re.search(r"[^\W\d]|[°-]", cell) for cell in cells)
    are_units = (_UNIT.fullmatch(cell) or units.unit_named(cell.strip("()[]")) for cell in cells)
    return has_a_unit and all(are_units)


def _gather(place: str, chunks: Iterable[Chunk], layout: Layout, aligned: bool) -> Columns:
    """Join chunks into columns. With `aligned`, a short row is taken to lack its last cells."""
    width, count = layout.width, layout.last_heading_row
    parts: list[list[Array]] = [[] for _ in range(width)]
    numbers: list[Array] = []
    separators: dict[int, DecimalSeparators] = {}
    extras: dict[str, Array] = {}
    commented: list[int] = []
    collecting = gc.isenabled()
    # The garbage collector would scan the rows repeatedly, and they have no cycles.
    gc.disable()
    try:
        for chunk in chunks:
            kept = np.arange(count + 1, count + len(chunk) + 1)
            count += len(chunk)
            refuse_size(place, count - layout.last_heading_row, width)
            if isinstance(chunk, np.ndarray):
                values = list(chunk.T.copy())
            elif not numbers or not (values := _plain_chunk(chunk, width)):
                rows = chunk
                if not numbers and len(rows) < HEAD:
                    rows, extras = _split_footer(rows)
                numbered = zip(kept, rows, strict=False)
                commented += [int(n) for n, row in numbered if _is_commented_out(row)]
                rows, kept = _tidied(place, rows, kept, width, aligned)
                if not rows:
                    continue
                cells = list(map(ungrouped, zip(*rows, strict=True)))
                values = list(map(_converted, cells))
                if not separators:
                    separators = {i: _separators(column, kept) for i, column in enumerate(cells)}
            numbers.append(kept)
            for part, column in zip(parts, values, strict=True):
                part.append(column)
    finally:
        if collecting:
            gc.enable()
    if not numbers:
        raise StudyError(f"{place}: the table is empty; add a row of numbers for each entry")
    names = layout.headers or map(str, range(1, width + 1))
    pairs = [_unit_moved(name, np.concatenate(parts.pop(0))) for name in names]
    headers, joined = zip(*pairs, strict=True)
    has_header = bool(layout.headers)
    notes = (f"skipped the commented row {listed(commented, 5)}",) if commented else ()
    table = Columns(place, headers, joined, np.concatenate(numbers), layout.header_row, has_header)
    return replace(
        table, extras=extras, decimal_separators=separators, notes=notes, titles=layout.titles
    )


def _is_commented_out(cells: list[str]) -> bool:
    return bool(cells and _COMMENT.match(cells[0]) and any(map(is_number, cells[1:])))


def _unit_moved(header: str, column: Array) -> tuple[str, Array]:
    """Move a unit that is written in each cell, as in "-54 dBm", to the header."""
    if column.dtype != object or not (found := WITH_UNIT.fullmatch(str(column[0]))):
        return header, column
    if found[1] == "%" and not all(str(cell).strip()[-1:] in "%" for cell in column):
        return header, column
    cells = [str(cell).strip().removesuffix(found[1]).strip() for cell in column]
    return header if header.isdecimal() else f"{header} ({found[1]})", _converted(cells)


def _plain_chunk(chunk: list[list[str]], width: int) -> list[Array]:
    """Parse full rows quickly. They must have no blank line or comment among them."""
    if set(map(len, chunk)) != {width}:
        return []
    cells = list(itertools.chain.from_iterable(chunk))
    firsts = "\n" + "\n".join(cells[::width]) + "\n"
    if "\n\n" in firsts or "\n#" in firsts or "\n%" in firsts:
        return []
    return [_converted(cells[i::width]) for i in range(width)]


def _tidied(
    place: str, chunk: list[list[str]], numbers: Array, width: int, aligned: bool
) -> tuple[list[list[str]], Array]:
    rows, kept = [], []
    for number, cells in zip(numbers, chunk, strict=False):
        if not "".join(cells).strip("\x1a \t\xa0") or _COMMENT.match(cells[0]):
            continue
        if "".join(cells[width:]).strip():
            raise StudyError(
                f"{place}, row {number}: has more cells than the header or the first row; "
                "name every column, and separate cells with ; if decimals have commas"
            )
        if len(cells) < width and not aligned and cells is not chunk[-1]:
            raise StudyError(
                f"{place}, row {number}: has {len(cells)} of {width} cells, and spaces do not "
                "show which are missing; write nan for each, or separate cells with commas"
            )
        rows.append((cells + [""] * width)[:width])
        kept.append(number)
    return rows, np.array(kept)


def _converted(cells: Sequence[str]) -> Array:
    """Convert cells to numbers if each is plainly one or empty.

    `Columns.numbers` reads the rest.
    """
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        corrected = "\0".join(ungrouped(cells)).replace(",", ".")
    try:
        corrected = corrected if corrected.isascii() else corrected.translate(TYPOGRAPHY)
        return np.array([float(cell or "nan") for cell in corrected.split("\0")])
    except ValueError:
        if any(map(COMPLEX.fullmatch, cells[:HEAD])):
            with contextlib.suppress(ValueError):
                return np.array(list(map(complex_number, cells)))
        once: dict[str, str] = {}  # stores a repeated label only once
        return np.array([once.setdefault(cell, cell) for cell in cells], dtype=object)


def _separators(cells: Sequence[str], rows: Array) -> DecimalSeparators:
    clear, ambiguous = set[str](), dict[str, tuple[int, str]]()
    for row, cell in zip(rows, map(str.strip, cells), strict=True):
        if _GROUPED.fullmatch(cell):
            ambiguous.setdefault(cell[-4], (row, cell))
        else:
            clear.update(mark for mark in ".," if mark in cell)
    return DecimalSeparators(frozenset(clear), ambiguous)


def _split_footer(rows: list[list[str]]) -> tuple[list[list[str]], dict[str, Array]]:
    """Separate a table from its footer.

    3GPP prints what all clusters share under the table, as a row of names and one of values.
    """
    texts = [" ".join(cells).strip() for cells in rows]
    start = next((i for i, t in enumerate(texts) if re.match("(?i)(per.cluster )?param", t)), None)
    if start is None:
        return rows, {}
    footer = " ".join(texts[start:])
    names = re.findall(r"(?i)\b(?:c[ _]?)?([AZ]S[AD]|XPR)\b", footer)
    cells = (word for cells in rows[start:] for word in cells if is_number(word))
    values = [np.array(cell_number(cell)) for cell in cells]
    if not names or len(names) != len(values):
        return rows, {}
    return rows[:start], {name.upper(): value for name, value in zip(names, values, strict=True)}
