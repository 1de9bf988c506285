"""The numbers that a manuscript quotes, as a CSV and as LaTeX's \\result."""

import csv
import math
import re
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vmf_fading._common.errors import Problems, listed, warn
from vmf_fading._common.hashes import digest
from vmf_fading._common.parameters import parameter
from vmf_fading._equations.arrays import Array
from vmf_fading._manuscript.latex_numbers import NO_VALUE, latex_number, latex_unit
from vmf_fading._results.table_reader import read_table
from vmf_fading._results.table_writer import as_text
from vmf_fading._study.quotes import AVERAGES, SAME_AS_SHOWN, Quote, rows_of
from vmf_fading._study.table_plan import ResultTable
from vmf_fading._values.marks import Mark

# The commands are defined by the first numbers.tex that a manuscript reads. \result expands to a
# protected command whose argument is digits, so it also works in a heading in capitals.
_COMMANDS = Path(__file__).with_name("result_commands.tex")
_DEFINITION = re.compile(r"(?m)^[ \t]*\\vmfNumber\{(.*?)\}\{(.*?)\}\{(.*?)\}(?:\{.*)?%?$")
NO_AVERAGE = "an infinite range of x has no average"
INTERVAL_ENDS = ("low", "high")  # \result{rate/low} is that end of the interval of `rate`


class Number(NamedTuple):
    """A row of numbers.csv."""

    name: str
    value: float
    unit: str
    ci_low: float
    ci_high: float
    note: str


def number_of(table: ResultTable, quote: Quote) -> Number:
    rows = rows_of(table, quote)
    values, row, note = table["value"][rows], rows[0], ""
    if quote.take and not np.isnan(values).all():
        row = rows[np.nanargmin(values) if quote.take.endswith("min") else np.nanargmax(values)]
        note = "its curve has rows without a value" if np.isnan(values).any() else ""
        # A wrong value in any row could have changed the result, so keep the notes of all rows.
        if "note" in table:
            others = table["note"][rows[~np.isnan(values)]]
            note = note or next(filter(None, others), "")
    columns = ("value", "ci_low", "ci_high")
    cells = np.array([table[name][row] if name in table else np.nan for name in columns])
    if quote.take in AVERAGES and not np.isnan(cells[0]):
        cells = _average(table, rows, quote)
        note = note or (NO_AVERAGE if np.isnan(cells[0]) else "")
    if quote.take and quote.take.startswith("x_"):
        place = np.nan if np.isnan(cells[0]) else table[quote.along[0]][row]
        cells = np.array([place, np.nan, np.nan])
    if quote.factor is None and cells[0] < 0:
        cells, note = np.full(3, np.nan), Mark.NO_DECIBELS.value
    with np.errstate(divide="ignore"):
        converted = 10 * np.log10(cells.clip(0)) if quote.factor is None else cells * quote.factor
    value, low, high = converted
    unit = quote.unit.replace("order", f"{table['order'][row]:g}" if "order" in table else "order")
    marked = table["note"][row] if "note" in table else ""
    return Number(quote.name, float(value), unit, float(low), float(high), marked or note)


def _average(table: ResultTable, rows: Array, quote: Quote) -> Array:
    """Average a curve. The rows may share traces, so their errors are taken as fully correlated."""
    is_data = table["method"][rows[0]] == "points"
    weights = np.ones(rows.size) if is_data else _weights(table[quote.along[0]][rows])
    has_value = ~np.isnan(table["value"][rows])
    rows, weights = rows[has_value], weights[has_value]
    value, low, high = (
        table[name][rows] if name in table else np.full(rows.size, np.nan)
        for name in ("value", "ci_low", "ci_high")
    )
    if quote.take == "mean":
        return np.asarray(np.average([value, low, high], axis=1, weights=weights))
    sizes = [value, np.maximum(low, -high).clip(0), np.maximum(-low, high)]
    return np.asarray(np.sqrt(np.average(np.square(sizes), axis=1, weights=weights)))


def _weights(x: Array) -> Array:
    """Weight even rows equally, and uneven rows by the trapezoidal rule."""
    if not np.isfinite(x).all():
        return np.full(x.size, np.nan if np.isinf(x).any() else 1)
    order = np.argsort(x)
    steps = np.diff(x[order])
    if np.allclose(steps, steps[:1], rtol=1e-6, atol=0):
        return np.ones(x.size)
    return np.asarray((np.append(0, steps) + np.append(steps, 0))[np.argsort(order)])


def _edge_or_tie(table: ResultTable, quote: Quote) -> str:
    """Warn if a `take` picks the first or last row, or one of several equal rows."""
    rows = rows_of(table, quote)
    values = table["value"][rows]
    if not quote.take or quote.take in AVERAGES or np.isnan(values).all():
        return ""
    name, along = quote.along[0], table[quote.along[0]][rows]
    extreme = np.nanmax(values) if quote.take.endswith("max") else np.nanmin(values)
    places = np.unique(along[np.isclose(values, extreme, rtol=SAME_AS_SHOWN, atol=0)])
    if places.size > 1:
        return (
            f"{quote.name}: the {quote.take[-3:]} is a tie, at {name} = "
            f"{listed((f'{place:g}' for place in places), 4)}; choose a row with `where`, or "
            "narrow the range"
        )
    can_go_on = parameter(name).low < places[0] < parameter(name).high
    if can_go_on and places[0] in (along.min(), along.max()):
        return (
            f"{quote.name}: the {quote.take[-3:]} lies at the end of the range, at {name} = "
            f"{places[0]:g}; widen the range, or choose that row with `where`"
        )
    return ""


def unexpected(value: float, quote: Quote) -> str:
    if not quote.expect or quote.expect[0] <= value <= quote.expect[1]:
        return ""
    low, high = quote.expect
    return (
        f"{quote.name} is {value:.6g}, outside the {low:g} to {high:g} that its sentence relies "
        "on; check that sentence, and then change `expect`"
    )


def write_csv(output: Path, quotes: Sequence[Quote], *csvs: Path) -> None:
    tables = {path.stem: read_table(path) for path in csvs}
    numbers, problems = [], Problems()
    for quote in quotes:
        with problems.within(f"numbers.{quote.name}"):
            number = number_of(tables[quote.figure], quote)
            numbers.append(number._replace(unit=as_text(number.unit)))
            if number.note or math.isnan(number.value):
                state = "has no value" if math.isnan(number.value) else "is unreliable"
                warn(f"{quote.name} {state}: {number.note}".rstrip(": "))
            edge_or_tie = _edge_or_tie(tables[quote.figure], quote)
            for problem in filter(None, (unexpected(number.value, quote), edge_or_tie)):
                warn(problem)
    problems.raise_any()
    is_plain = all(math.isnan(number.ci_low) and not number.note for number in numbers)
    columns = Number._fields[:3] if is_plain else Number._fields
    with output.open("w", encoding="utf-8", newline="") as file:
        rows = ([cell if cell == cell else "" for cell in row[: len(columns)]] for row in numbers)
        csv.writer(file, lineterminator="\n").writerows([columns, *rows])


def write_tex(output: Path, study: str, digits: Mapping[str, int], numbers_csv: Path) -> None:
    table = read_table(numbers_csv)
    units = [unit.removeprefix("'") for unit in table["unit"]]
    rows = zip(table["name"], table["value"], units, strict=True)
    results = {name: (latex_number(value, digits[name]), unit) for name, value, unit in rows}
    for row, name in enumerate(table["name"] if "ci_low" in table else ()):
        for end in INTERVAL_ENDS if not np.isnan(table["ci_low"][row]) else ():
            value = latex_number(table[f"ci_{end}"][row], digits[name])
            results.setdefault(f"{name}/{end}", (value, units[row]))
    output.write_text(definitions(study, results), encoding="utf-8")


def definitions(study: str, results: Mapping[str, tuple[str, str]]) -> str:
    """Define \\result for these numbers. Each is given as LaTeX's mathematics, with its unit."""
    lines = [
        r"% Made by vmf-fading. \result{name} is a number with its unit, \result*{name} has none,",
        r"% and \resultvalue{name} is the bare number, for siunitx or pgfmath.",
        _COMMANDS.read_text(encoding="utf-8").rstrip(),
        # The digest lets TeX tell a file that is read twice from another study's file.
        rf"\gdef\vmfSource{{{digest(study)}}}%",
    ]
    for name, (value, unit) in results.items():
        bare = re.sub(r"(\\times)?10\^\{(.*)\}", lambda m: f"{'' if m[1] else 1}e{m[2]}", value)
        bare = bare.replace(r"\infty", "inf").replace(NO_VALUE, "nan")
        plain_unit = "" if unit == "1" else " " + re.sub("([%_])", r"\\\1", unit.replace("^", ""))
        parts = (name, value, latex_unit(unit), bare, plain_unit, zlib.crc32(name.encode()))
        lines.append(r"\vmfNumber" + "".join(f"{{{part}}}" for part in parts) + "%")
    lines += [rf"\vmfAlias{{{name.upper()}}}{{{name}}}%" for name in results]
    return "\n".join([*lines, ""])


def defined_in(latex: str) -> dict[str, str]:
    """Read the numbers that a numbers.tex defines, each with its unit."""
    return {
        name: re.sub(r"\\mbox|[{}]", "", (value + unit).replace(r"\,", " "))
        for name, value, unit in _DEFINITION.findall(latex)
    }
