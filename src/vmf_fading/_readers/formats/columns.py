"""Named columns from any container, and the choice of rows with `where`."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError, listed, suggestion
from vmf_fading._common.spelling import setting
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats.cells import cell_number, is_number, split_camel_case, words_of

LOSSES_ARE_GAINS = "took the losses as gains, since none is positive"
ALL = "all"  # in `where`, this pools the rows of every value
# Headers that tell links or runs apart, and those that tell times or places apart.
_NUMBERED = (
    "((paa|num|no) )?({})( ?(id|idx|index|no|num|number|name|ant|mac|addr|address|s|ms|[kmg]?hz))?"
)
_LINK = re.compile(
    _NUMBERED.format(
        "rx|tx|receiver|transmitter|link|run|drop|user|ue|bs|gnb|ap|node|device|sender|source|src"
        "|mac|bssid|ssid|trial|scene|site|cell|episode|realization|realisation|antenna|ant|channel"
        "|chan|ch|sub ?carrier|tone|freq|frequency|offset(?= .?hz)"
    )
)
_TIME = re.compile(
    _NUMBERED.format("step|time ?step|time|t|snapshot|frame|position|pos|location|timestamp")
)
# Headers that may repeat within one link.
_WITHIN_A_LINK = re.compile(
    "cluster|path|ray|tap|bounce|order|interact|refl|diffr|scatter|type|los|kind|note|delay|noise"
    "|spread|valid|rate|mcs|len|gain|^[ac]?[az]s[ad]"
)
# Labels of a spreadsheet's summary rows. "max" counts as such a label only in the last rows.
_TOTAL = (
    r"((grand|sub) ?)?(totals?|totale|sum|summe|somme|suma|gesamt|σ|∑|mean|average|avg|overall)"
)
_STATISTIC = "median|std|stdev|min|max|minimum|maximum"
_SUMMARY = r"(?i)({})( (power|of .*|\(.*\)))?:?"
_MOST_SUMMARY_ROWS = 6
# The text of a cell whose formula has no saved value. The cell's address follows it.
UNSAVED_FORMULA = "=unsaved formula in "
_LISTS_IN_CELLS = (
    "cells hold lists, and that layout is not read; save a row for each path or sample"
)
_LIST = re.compile(
    r"\s*(\[.*\d.*\]|[({].*\d[ ,;]+[-+.\d].*[)}])\s*|\s*[-+.\deE]+([ ,;|]+[-+.\deE]+){2,}\s*"
)


@dataclass(frozen=True)
class DecimalSeparators:
    """The decimal separators in a column of text. 1,000 and 1.000 can each mean 1 or 1000."""

    clear: frozenset[str]
    # By separator: the row and the text of the first ambiguous cell.
    ambiguous: Mapping[str, tuple[int, str]]


@dataclass(frozen=True)
class Columns:
    """A data file's named columns.

    A column is numbers with NaN where one is missing, or else objects, most of them text.
    """

    place: str  # for messages
    headers: tuple[str, ...]  # the column's number, where the file has no header
    values: tuple[Array, ...]
    rows: Array  # as a spreadsheet counts them
    header_row: int | None = None
    has_header: bool = True
    # What the file says beside its columns, such as a sample rate.
    extras: Mapping[str, Array] = field(default_factory=dict)
    decimal_separators: Mapping[int, DecimalSeparators] = field(default_factory=dict)
    usual_separator: str = "."
    part: tuple[str, str] | None = None  # the kind and name of the sheet or struct that it is
    notes: tuple[str, ...] = ()  # what was done in reading it
    unread: tuple[str, ...] = ()  # what else the file holds
    chosen_by: tuple[int, ...] = ()  # the columns that `where` used
    titles: Sequence[str] = ()  # the row over the header
    unsigned: Collection[int] = ()  # the columns that were stored as unsigned integers

    def name_of(self, column: int) -> str:
        return f'"{self.headers[column]}"' if self.has_header else f"column {column + 1}"

    def key_of(self, column: int) -> str:
        """Name a column for `columns` or `where`: by its header if that needs no quotes."""
        header = self.headers[column]
        is_plain = re.fullmatch(r"[A-Za-z]\w+", header) and self.headers.count(header) == 1
        return header if is_plain else str(column + 1)

    def summary(
        self,
        extent: str,
        taken: Sequence[str],
        used: Collection[int],
        used_extras: Collection[str] = (),
    ) -> str:
        """Write the line that says how the file was read."""
        within = ' in {} "{}"'.format(*self.part) if self.part else ""
        names = [header if self.has_header else f"column {header}" for header in self.headers]
        spare = [name for i, name in enumerate(names) if i not in (*used, *self.chosen_by)]
        unused = [n for n in (*spare, *self.extras, *self.unread) if n and n not in used_extras]
        clauses = "; ".join([extent + within, ", ".join(taken), *self.notes])
        not_used = f" Not used: {listed(unused, 10)}." if unused else ""
        return " ".join(f"Read {self.place}: {clauses}.{not_used}".split())

    def with_note(self, note: str) -> "Columns":
        return replace(self, notes=(*self.notes, note))

    def refusal(self, problem: str) -> StudyError:
        """Make an error about the choice of columns."""
        row = f", row {self.header_row}" if self.header_row else ""
        if self.has_header:
            seen = f"The columns are {listed(map(repr, self.headers))}"
        else:
            seen = f"It has no header, and {len(self.headers)} column(s), which count from 1"
        return StudyError(f"{self.place}{row}: {problem}. {seen}")

    def lacking(self, problem: str) -> StudyError:
        """Make an error about a missing column. Its values may be lists in the cells of another."""
        texts = (str(cells[0]) for cells in self.values if cells.dtype == object)
        return self.refusal(_LISTS_IN_CELLS if any(map(_LIST.fullmatch, texts)) else problem)

    def bad_cell(self, column: int, index: int, problem: object) -> StudyError:
        name = self.headers[column] if self.has_header else f"column {column + 1}"
        return StudyError(f"{self.place}, row {self.rows[index]}: {name}: {problem}")

    def find(self, key: str, purpose: str) -> int:
        """Find a column by its header, in any case and with or without its unit, or by number from
        1.
        """
        for form in (str, words_of, lambda text: words_of(re.sub(r"[(\[].*", "", text))):
            found = [i for i, header in enumerate(self.headers) if form(header) == form(key)]
            if len(found) == 1:
                return found[0]
        if key.isdecimal() and 1 <= int(key) <= len(self.headers):
            return int(key) - 1
        raise self.refusal(f"{purpose}: no single column is {key!r}; give a header or a number")

    def mapped(self, columns: Mapping[str, str], valid: Collection[str]) -> dict[str, int]:
        for name in columns:
            if name not in valid:
                hint = suggestion(name, valid)
                raise StudyError(f"{self.place}: columns: unknown name {name!r}; {hint}")
        return {name: self.find(key, f"columns: {name}") for name, key in columns.items()}

    def numbers(self, column: int) -> Array:
        values = self.values[column]
        if values.dtype.kind == "c":
            raise self.bad_cell(column, 0, "is complex; give a real number")
        if values.dtype != object:
            return values
        parsed: dict[object, float] = {}
        for index, cell in enumerate(values):
            if cell not in parsed:
                try:
                    parsed[cell] = cell_number(cell)
                except ValueError as error:
                    raise self.bad_cell(column, index, _cell_problem(str(cell)) or error) from None
        return np.fromiter(map(parsed.__getitem__, values), float, values.size)

    def refuse_ambiguous_separators(self, used: Collection[int], large: Collection[int]) -> None:
        """Refuse a cell such as 1,000 in a `large` column, unless other `used` cells settle its
        meaning.
        """
        known = self.decimal_separators
        clear = {separator for i in used if i in known for separator in known[i].clear}
        for i in large:
            if i in self.decimal_separators:
                for mark, (row, cell) in self.decimal_separators[i].ambiguous.items():
                    if {mark} != (clear or {self.usual_separator}):
                        raise StudyError(
                            f"{self.place}, row {row}: {self.headers[i]}: {cell!r} could be a "
                            "decimal or thousands; use one decimal mark in the file, and no "
                            "thousands separator"
                        )

    def keep(self, chosen: Array) -> "Columns":
        if chosen.all():
            return self
        values = tuple(column[chosen] for column in self.values)
        return replace(self, values=values, rows=self.rows[chosen])

    def where(self, conditions: Mapping[str, str]) -> "Columns":
        result = self
        for key, wanted in conditions.items():
            if self.part and key == self.part[0] and key not in self.headers:
                continue  # it chose the sheet or struct
            position = self.find(key, "where")
            column = result.values[position]
            matches = _equal(column, wanted)
            if not matches.any() and wanted.casefold() == ALL:
                kept = result.with_note(f"pooled the rows of every {key}")
            elif not matches.any():
                raise StudyError(
                    f"{self.place}: where: no row has {key} = {wanted}; "
                    f"choose from {listed(map(_shown, _distinct(column)), 12)}, or {ALL}"
                )
            else:
                result.without_summary_rows()._refuse_merged_cells(position, wanted)
                kept = result.keep(matches).with_note(f"only the rows with {key} = {wanted}")
            result = replace(kept, chosen_by=(*kept.chosen_by, position))
        return result

    def _refuse_merged_cells(self, position: int, wanted: str) -> None:
        """Refuse a row of numbers that follows a chosen row, and has no value for `where`."""
        column = self.values[position]
        is_empty = _equal(column, "") if column.dtype == object else np.isnan(column)
        for index in (1 + np.flatnonzero(_equal(column, wanted)[:-1] & is_empty[1:])).tolist():
            if sum(is_number(str(cells[index]).replace("nan", "")) for cells in self.values) > 1:
                raise self.bad_cell(position, index, "is empty; if cells are merged, fill in each")

    def without_summary_rows(self) -> "Columns":
        """Drop the rows that call themselves a total or a mean, and a last row that is the sum."""
        is_total, is_statistic = (self._rows_called(words) for words in (_TOTAL, _STATISTIC))
        is_last = np.logical_and.accumulate((is_total | is_statistic)[::-1])[::-1]
        is_summary = is_total | is_last
        is_summary[-1:] |= self._is_last_row_the_sum()
        if not is_summary.any() or is_summary.all():
            return self
        skipped = f"skipped row {listed(self.rows[is_summary])}, which sums up others"
        return self.keep(~is_summary).with_note(skipped)

    def _rows_called(self, words: str) -> Array:
        """Find the rows that are labelled with one of these words.

        A word that many rows have is a category, so those rows are not returned.
        """
        called, pattern = np.zeros(self.rows.size, bool), re.compile(_SUMMARY.format(words))
        for column in (cells for cells in self.values if cells.dtype == object):
            for cell in (cell for cell in set(column) if pattern.fullmatch(str(cell).strip())):
                rows = column == cell
                if rows.sum() <= max(min(_MOST_SUMMARY_ROWS, column.size / 3), 1):
                    called |= rows
        return called

    def _is_last_row_the_sum(self) -> bool:
        numbers = [c for c in self.values if c.dtype.kind == "f" and not np.isnan(c[-1])]
        filled = [cells for cells in numbers if np.count_nonzero(cells[:-1]) > 1]
        if self.rows.size < 4 or len(filled) < 2:
            return False
        return all(np.isclose(cells[-1], cells[:-1].sum(), rtol=1e-6, atol=0) for cells in filled)

    def refuse_pooling(
        self, used: Collection[int], where: Mapping[str, str], of_paths: bool
    ) -> None:
        """Refuse an unused column that seems to tell several links or runs apart.

        In a list of paths, so does a time, and any column of whole numbers that never decrease.
        """
        for i, (header, column) in enumerate(zip(self.headers, self.values, strict=True)):
            name = " ".join(words_of(split_camel_case(header)))
            is_link, is_time = _LINK.fullmatch(name), _TIME.fullmatch(name)
            is_suspect = is_link or (of_paths and (is_time or _steps_up(name, column)))
            if i in used or i in self.chosen_by or not is_suspect:
                continue
            distinct = _distinct(column)
            # A column without repeats is just a row number, unless its header names a path's link.
            if len(distinct) > 1 and (len(distinct) < column.size or (is_link and of_paths)):
                one, every = ({**where, self.key_of(i): v} for v in (_shown(distinct[0]), ALL))
                raise StudyError(
                    f"{self.place}: {self.name_of(i)} takes {len(distinct)} values "
                    f"({listed(map(_shown, distinct), 5)}), so there seem to be several links, "
                    f"runs or times; choose one with {setting('where', one)}, or pool them as one "
                    f"channel with {setting('where', every)}"
                )


def _cell_problem(cell: str) -> str:
    if cell.startswith(UNSAVED_FORMULA):
        return (
            f"the cell {cell.removeprefix(UNSAVED_FORMULA)} is a formula with no saved value; "
            "open the workbook in a spreadsheet program, and save it"
        )
    return _LISTS_IN_CELLS if _LIST.fullmatch(cell) else ""


def are_gains(losses_db: Array) -> bool:
    """Tell whether a column of losses has gains, as some simulators write them."""
    finite = losses_db[np.isfinite(losses_db)]
    return bool((finite <= 0).all() and finite.any())


def refuse_unpacked(place: str, size: int) -> None:
    if size > limits.DATA_BYTES:
        raise StudyError(
            f"{place}: unpacks past the limit of {limits.DATA_BYTES:,} bytes; split it"
        )


def refuse_size(place: str, rows: int, width: int) -> None:
    if rows > limits.DATA_ROWS or rows * width > limits.DATA_CELLS:
        raise StudyError(
            f"{place}: is over the limit of {limits.DATA_ROWS:,} rows or "
            f"{limits.DATA_CELLS:,} cells; split it, or drop columns"
        )


def _steps_up(name: str, column: Array) -> bool:
    if _WITHIN_A_LINK.search(name) or column.dtype.kind != "f" or not np.isfinite(column).all():
        return False
    steps = np.diff(column)
    rises_seldom = steps.min(initial=0) >= 0 and (steps > 0).sum() < steps.size / 3
    return bool(rises_seldom and not (column % 1).any())


def _equal(column: Array, wanted: str) -> Array:
    def key(cell: object) -> object:
        text = str(cell).strip()
        try:
            return value if (value := cell_number(text)) == value else text.casefold()
        except ValueError:
            return {"true": 1.0, "false": 0.0}.get(text.casefold(), text.casefold())

    target = key(wanted)
    if column.dtype != object:
        return column == target if isinstance(target, float) else np.zeros(column.size, bool)
    accepted = {cell for cell in set(column) if key(cell) == target}
    return np.fromiter(map(accepted.__contains__, column), bool, column.size)


def _distinct(column: Array) -> list[object]:
    if column.dtype == object:
        return [cell for cell in dict.fromkeys(column) if str(cell).strip() not in ("", "nan")]
    return list(np.unique(column[~np.isnan(column)]))


def _shown(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
