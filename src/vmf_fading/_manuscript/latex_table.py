"""A figure's values as a booktabs float."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vmf_fading._common import units
from vmf_fading._common.errors import warn
from vmf_fading._common.parameters import parameter
from vmf_fading._equations.arrays import Array
from vmf_fading._manuscript.latex_numbers import latex_number
from vmf_fading._results.curves import split
from vmf_fading._results.latex import captioned, text_as_latex, write_environment
from vmf_fading._results.legend_entries import METHOD_NAMES, names_of
from vmf_fading._results.row_values import ROUNDING
from vmf_fading._results.scales import ShownScale
from vmf_fading._results.table_reader import read_table
from vmf_fading._study.presentation import appearance, wording
from vmf_fading._study.presentation.latex_text import escape
from vmf_fading._study.table_plan import ResultTable, parameter_columns

# A table with more rows gets a warning, because it no longer fits a page at 10 points.
MOST_ROWS = 45
LETTER_CM, BETWEEN_COLUMNS_CM = 0.165, 0.42
_MARKS = (r"\dagger", r"\ddagger", r"\S", r"\P", r"\ast")
# An x value, and the number of its earlier repeats. Data points may repeat an x.
RowKey = tuple[float, int]
# The key of a series without x, whose single value appears in every row.
LEVEL: RowKey = (0, -1)
_METHODS_IN_BRIEF = {
    "approximation": "approx.",
    "simulation": "simulated",
    "measurement": "measured",
    "fit": "fitted",
}
_UNITS_AS_MATHS = {"f_m": "$f_m$", "1/f_m": "$1/f_m$", "f_m^order": "$f_m^n$", "Hz^order": "Hz$^n$"}


class Tabular(NamedTuple):
    alignment: str
    top: list[str]
    body: list[list[str]]


class Cells:
    """Formats a table's values, and gives each distinct note a footnote."""

    def __init__(self, table: ResultTable, digits: int) -> None:
        self.table, self.digits = table, digits
        self.marks: dict[str, str] = {}  # by note

    def __call__(self, row: int | None, convert: Callable[[Array], Array]) -> str:
        if row is None:
            return ""
        text = latex_number(float(convert(self.table["value"][[row]])[0]), self.digits)
        if note := self.table["note"][row] if "note" in self.table else "":
            count = len(self.marks)
            mark = _MARKS[count % len(_MARKS)] * (1 + count // len(_MARKS))
            text += f"{{}}^{{{self.marks.setdefault(note, mark)}}}"
        return f"${text}$"


def write_table(output: Path, plan: appearance.LatexTable, csv: Path) -> None:
    cells = Cells(read_table(csv), plan.digits)
    if isinstance(plan.layout, appearance.Plot):
        alignment, top, body = _of_curves(cells, plan.layout, plan.latex)
    else:
        alignment, top, body = _of_scenarios(cells, plan.layout, plan.latex)
    lines = [*captioned(plan.latex, "tab"), rf"\begin{{tabular}}{{{alignment}}}"]
    lines += [r"\toprule", *top, r"\midrule", *map(_row, body), r"\bottomrule", r"\end{tabular}"]
    for note, mark in cells.marks.items():
        lines.append(rf"\par{{\footnotesize ${{}}^{{{mark}}}$Unreliable: {escape(note)}.\par}}")
    write_environment(output, plan.latex, "table", lines, "booktabs")


def _of_curves(cells: Cells, plot: appearance.Plot, latex: appearance.Float) -> Tabular:
    """Lay out a row for each x, and a column for each curve."""
    table = cells.table
    x, y = ShownScale.of(plot.x, table[plot.x.column]), ShownScale.of(plot.y, table["value"])
    columns = _columns(table, plot)
    places = sorted({place for _, rows in columns for place in rows if place != LEVEL})
    xs = _distinct_numbers(x.converted(np.array([place[0] for place in places])))
    places_of_curves = [rows for _, rows in columns]
    body = [
        [
            f"${text}$",
            *(cells(at.get(place, at.get(LEVEL)), y.converted) for at in places_of_curves),
        ]
        for place, text in zip(places, xs, strict=True)
    ]
    along = parameter(plot.x.column)
    x_head = text_as_latex(x.label.removeprefix(f"{along.meaning} " if along.symbol else ""))
    y_head, heads = text_as_latex(y.label), [text_as_latex(head) for head, _ in columns]
    _warn_of_size([[x_head, *(heads if any(heads) else [y_head])], *body], y_head, latex)

    count = len(columns)
    top = [_row([x_head, y_head])]
    if any(heads):
        spanning = rf"& \multicolumn{{{count}}}{{c}}{{{y_head}}} \\"
        top = [spanning, rf"\cmidrule(l){{2-{count + 1}}}", _row([x_head, *heads])]
    return Tabular("r" * (count + 1), top, body)


def _of_scenarios(cells: Cells, plan: appearance.Scenarios, latex: appearance.Float) -> Tabular:
    """Lay out a row for each series and each value that varies, and a column for each quantity."""
    table, count = cells.table, len(plan.labels)
    ends = np.cumsum([rows for column in plan.columns for rows in column.rows])
    spans = np.split(np.arange(ends[-1]), ends[:-1])  # by quantity, and within that by series
    scenarios = _scenarios(table, plan, [np.concatenate(spans[i::count]) for i in range(count)])
    # Each head is a name, which may wrap, and the lines below the name.
    heads: list[tuple[str, list[str]]] = [("", [])] if any(name for *_, name in scenarios) else []
    body = [[text_as_latex(name)] * len(heads) for *_, name in scenarios]
    alignment = "l" * len(heads)
    for place, column in enumerate(plan.columns):
        own = spans[place * count : (place + 1) * count]
        factor, unit = _prefixed(column.unit, table["value"][table["unit"] == column.unit])
        # The first method of every series shares one column, the second method the next, and so on.
        methods = [_methods_of(table["method"][rows]) for rows in own]
        for turn in range(max(map(len, methods))):
            used = {names[turn] for names in methods if turn < len(names)}
            words = _METHODS_IN_BRIEF.get(used.pop(), "") if len(used) == 1 else ""
            in_unit = "" if unit == "1" else f"({_UNITS_AS_MATHS.get(unit, unit)})"
            heads.append((column.name, [line for line in (words, in_unit) if line]))
            for line, (series, values, _) in zip(body, scenarios, strict=True):
                rows = own[series]
                rows = rows[np.isin(table["method"][rows], methods[series][turn : turn + 1])]
                rows = _rows_with(table, rows, values)
                line.append(cells(rows[0] if rows.size else None, partial(np.multiply, 1 / factor)))
    for letters in range(max(len(name) for name, _ in heads), 0, -1):
        lines = _head_lines([[*_wrapped(name, letters), *below] for name, below in heads])
        if _width_cm([*lines, *body]) <= _room_cm(latex):
            break
    _warn_of_size([*lines, *body], "", latex)
    return Tabular(alignment.ljust(len(heads), "r"), list(map(_row, lines)), body)


def _wrapped(name: str, letters: int) -> list[str]:
    """Break a name into lines of about this length, and never inside its mathematics."""
    lines: list[str] = []
    for word in re.findall(r"(?:\$[^$]*\$|\S)+", name):
        if lines and len(lines[-1]) + len(word) < letters:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _head_lines(heads: list[list[str]]) -> list[list[str]]:
    """Turn the columns' heads into rows of the table, aligned at the bottom."""
    height = max(map(len, heads))
    columns = [[""] * (height - len(head)) + list(map(text_as_latex, head)) for head in heads]
    return [list(line) for line in zip(*columns, strict=True)]


def _prefixed(unit: str, values: Array) -> tuple[float, str]:
    """Choose one SI prefix for all columns of a unit, so that no value is below 0.01."""
    sizes = np.abs(values[np.isfinite(values)])
    largest = sizes.max(initial=0)
    smallest = sizes[sizes > ROUNDING * largest].min(initial=largest)
    return units.prefixed(unit, min(largest, 100 * smallest))


def _scenarios(
    table: ResultTable, plan: appearance.Scenarios, rows_of_series: list[Array]
) -> list[tuple[int, dict[str, float | str], str]]:
    """List the table's rows, each with its series, the values that vary in that, and its name."""
    names = parameter_columns(table)
    settings = [
        {n: list(dict.fromkeys(table[n][rows][~_is_empty(table[n][rows])].tolist())) for n in names}
        for rows in rows_of_series
    ]
    differing = [name for name in names if any(own[name] != settings[0][name] for own in settings)]
    scenarios = []
    for series, (label, own) in enumerate(zip(plan.labels, settings, strict=True)):
        free = [name for name in names if name not in plan.computed[series]]
        varied = [name for name in free if len(own[name]) > 1]
        shown = [n for n in free if n in varied or (not label and n in differing and own[n])]
        for values in itertools.product(*(own[name] for name in varied)):
            chosen = dict(zip(varied, values, strict=True))
            rows = _rows_with(table, rows_of_series[series], chosen)
            cells = {n: table[n][rows][~_is_empty(table[n][rows])] for n in names if own[n]}
            taken = {name: column[:1].tolist() for name, column in cells.items()}
            unnamed = (name for name in shown if name not in wording.fields_of(label))
            words = [
                wording.fill(label, taken),
                *(wording.setting(n, taken[n][0]) for n in unnamed),
            ]
            scenarios.append((series, chosen, ", ".join(filter(None, words))))
    return scenarios


def _rows_with(table: ResultTable, rows: Array, values: Mapping[str, float | str]) -> Array:
    for name, value in values.items():  # a quantity may lack the parameter
        rows = rows[(table[name][rows] == value) | _is_empty(table[name][rows])]
    return rows


def _is_empty(cells: Array) -> Array:
    return np.asarray(cells == "" if cells.dtype == object else np.isnan(cells))


def _columns(table: ResultTable, plot: appearance.Plot) -> list[tuple[str, dict[RowKey, int]]]:
    """List the columns, each with its heading and the table's row at each place."""
    curves, columns = split(table, plot), []
    for curve, name in zip(curves, names_of(curves, plot), strict=True):
        methods = _methods_of(curve.rows)
        for method in methods:
            words = METHOD_NAMES[method].partition(",")[0] if len(methods) > 1 else ""
            head = f"{name}, {words.lower()}" if name and words else name or words
            seen, rows = Counter[float](), {}
            for row in curve.rows[method]:
                along = float(table[plot.x.column][row])
                rows[LEVEL if curve.is_level else (along, seen[along])] = int(row)
                seen[along] += 1
            columns.append((head, rows))
    if len(columns) > 1:
        return [(head or f"({i})", rows) for i, (head, rows) in enumerate(columns, 1)]
    return columns


def _methods_of(all_methods: Iterable[str]) -> list[str]:
    """List the methods that get a column. Quadrature would repeat the closed form's digits."""
    methods = dict.fromkeys(all_methods)
    return [m for m in methods if m != "quadrature" or "closed_form" not in methods]


def _distinct_numbers(values: Array) -> list[str]:
    """Format numbers with just enough digits to tell them apart, and no trailing zeros."""
    for digits in range(4, 18):
        texts = [latex_number(value, digits) for value in values.tolist()]
        if len(set(texts)) == len(set(values.tolist())):
            break
    return [re.sub(r"(\.\d*[1-9])0+(?!\d)|\.0+(?!\d)", r"\1", text) for text in texts]


def _row(cells: list[str]) -> str:
    """Join cells into a LaTeX row.

    Without the braces, a first [ or * would be taken as an option of the line before.
    """
    line = " & ".join(cells) + r" \\"
    return f"{{}}{line}" if line.startswith(("[", "*")) else line


def _room_cm(latex: appearance.Float) -> float:
    return appearance.DOUBLE_CM if latex.is_wide else appearance.COLUMN_CM


def _width_cm(rows: list[list[str]], y_head: str = "") -> float:
    """Estimate a table's width. `y_head` spans all columns but the first."""

    def width(latex: str) -> float:
        letters = re.sub(r"[${}^_]|\\math\w+|\\mbox", "", latex)
        return LETTER_CM * len(re.sub(r"\\[A-Za-z]+ ?", "x", letters)) + BETWEEN_COLUMNS_CM

    first, *others = (max(map(width, column)) for column in zip(*rows, strict=True))
    return first + max(sum(others), width(y_head))


def _warn_of_size(rows: list[list[str]], y_head: str, latex: appearance.Float) -> None:
    needed, room = _width_cm(rows, y_head), _room_cm(latex)
    if len(rows) - 1 > MOST_ROWS:
        warn(
            f"the table has {len(rows) - 1} rows, and is too long for a page, which holds about "
            f"{MOST_ROWS}; take fewer values"
        )
    if needed > room:
        wider = "set width: double, or " if needed <= appearance.DOUBLE_CM else ""
        warn(
            f"the table needs about {needed:.0f} cm, and is too wide for its {room:g} cm; "
            f"{wider}take fewer curves, shorter labels or fewer digits"
        )
