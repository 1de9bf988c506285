"""A figure's values as a booktabs float: a row for each x, and a column for each curve."""

import re
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from vmf_fading._channel.parameters import PARAMETERS
from vmf_fading._figures.curves import Curve, split
from vmf_fading._figures.latex import captioned, text_as_latex, write_environment
from vmf_fading._figures.legend_entries import METHOD_NAMES, names_of
from vmf_fading._figures.scales import Ruler
from vmf_fading._figures.table_reader import read_table
from vmf_fading._manuscript.latex_numbers import latex_number
from vmf_fading._model.arrays import Array
from vmf_fading._plan.appearance import COLUMN_CM, DOUBLE_CM, LatexTable, Plot
from vmf_fading._plan.latex_text import escape
from vmf_fading._plan.table_plan import ResultTable

# What fits a page at 10 points, beside the caption and the heads.
MOST_ROWS = 45
LETTER_CM, BETWEEN_COLUMNS_CM = 0.165, 0.42
_MARKS = (r"\dagger", r"\ddagger", r"\S", r"\P", r"\ast")
Place = tuple[float, int]  # an x, and how often a column has had it before, as points may
LEVEL: Place = (0, -1)  # of a series without x, whose one value holds in every row


def write_table(output: Path, plan: LatexTable, csv: Path) -> None:
    table, plot = read_table(csv), plan.plot
    x, y = Ruler.of(plot.x, table[plot.x.column]), Ruler.of(plot.y, table["value"])
    notes: dict[str, str] = {}

    def cell(row: int | None) -> str:
        if row is None:
            return ""
        text = latex_number(float(y.converted(table["value"][[row]])[0]), plan.digits)
        if note := table["note"][row] if "note" in table else "":
            mark = _MARKS[len(notes) % len(_MARKS)] * (1 + len(notes) // len(_MARKS))
            text += f"{{}}^{{{notes.setdefault(note, mark)}}}"
        return f"${text}$"

    columns = _columns(table, plot)
    places = sorted({place for _, rows in columns for place in rows if place != LEVEL})
    xs = _distinct_numbers(x.converted(np.array([place[0] for place in places])))
    body = [
        [f"${text}$", *(cell(rows.get(place, rows.get(LEVEL))) for _, rows in columns)]
        for place, text in zip(places, xs, strict=True)
    ]
    x_head = text_as_latex(x.label.removeprefix(f"{PARAMETERS[plot.x.column].meaning} "))
    y_head, heads = text_as_latex(y.label), [text_as_latex(head) for head, _ in columns]
    _warn_of_size([[x_head, *(heads if any(heads) else [y_head])], *body], y_head, plan)

    count = len(columns)
    top = [_row([x_head, y_head])]
    if any(heads):
        spanning = rf"& \multicolumn{{{count}}}{{c}}{{{y_head}}} \\"
        top = [spanning, rf"\cmidrule(l){{2-{count + 1}}}", _row([x_head, *heads])]
    lines = [*captioned(plan.latex, "tab"), rf"\begin{{tabular}}{{{'r' * (count + 1)}}}"]
    lines += [r"\toprule", *top, r"\midrule", *map(_row, body), r"\bottomrule", r"\end{tabular}"]
    for note, mark in notes.items():
        lines.append(rf"\par{{\footnotesize ${{}}^{{{mark}}}$Unreliable: {escape(note)}.\par}}")
    write_environment(output, plan.latex, "table", lines, "booktabs")


def _columns(table: ResultTable, plot: Plot) -> list[tuple[str, dict[Place, int]]]:
    """The head of each, and the table's row at each place."""
    curves, columns = split(table, plot), []
    for curve, name in zip(curves, names_of(curves, plot), strict=True):
        methods = _methods_of(curve)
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


def _methods_of(curve: Curve) -> list[str]:
    """Quadrature would only repeat the digits of the closed form."""
    return [m for m in curve.rows if m != "quadrature" or "closed_form" not in curve.rows]


def _distinct_numbers(values: Array) -> list[str]:
    """With no more digits than tell them apart, and without trailing zeros."""
    for digits in range(4, 18):
        texts = [latex_number(value, digits) for value in values.tolist()]
        if len(set(texts)) == len(set(values.tolist())):
            break
    return [re.sub(r"(\.\d*[1-9])0+(?!\d)|\.0+(?!\d)", r"\1", text) for text in texts]


def _row(cells: list[str]) -> str:
    """Without the braces, a first [ or * would be taken as an option of the line before."""
    line = " & ".join(cells) + r" \\"
    return f"{{}}{line}" if line.startswith(("[", "*")) else line


def _warn_of_size(rows: list[list[str]], y_head: str, plan: LatexTable) -> None:
    def width(latex: str) -> float:
        letters = re.sub(r"[${}^_]|\\math\w+|\\mbox", "", latex)
        return LETTER_CM * len(re.sub(r"\\[A-Za-z]+ ?", "x", letters)) + BETWEEN_COLUMNS_CM

    first, *others = (max(map(width, column)) for column in zip(*rows, strict=True))
    needed = first + max(sum(others), width(y_head))
    room = DOUBLE_CM if plan.latex.is_wide else COLUMN_CM
    if len(rows) - 1 > MOST_ROWS:
        warnings.warn(
            f"the table has {len(rows) - 1} rows, and is too long for a page, which holds about "
            f"{MOST_ROWS}; give x fewer values",
            stacklevel=1,
        )
    if needed > room:
        wider = "set width: double, or " if needed <= DOUBLE_CM else ""
        warnings.warn(
            f"the table needs about {needed:.0f} cm, and is too wide for its {room:g} cm; "
            f"{wider}take fewer curves, shorter labels or fewer digits",
            stacklevel=1,
        )
