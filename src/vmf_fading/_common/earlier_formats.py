"""Read what earlier releases stored: manifests, frozen tables, generated LaTeX and pins.

Stored data opens in every later release. All code that exists only for that promise is here.
"""

import re
from typing import Any

from vmf_fading._common.units import Unit, unit_named

OWNERS = ".vmf-fading.json"  # in format 1 of a paper's folder, this names each output's study
PIN_COMMENT = "#   pip install --constraint"  # a line of ours in its requirements.txt
_UNIT = re.compile(r"\(([^()]*)\)")
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:\\times10\^\{-?\d+\})?|-?\\infty|--")


def current_cells(column: str, frozen: Any, built: Any) -> Any:
    """Convert the cells of a frozen table's column, given the array of cells that it has now."""
    if column == "unit":  # a unit such as "-" may lack the apostrophe that is now before it
        is_converted = "'" + frozen == built
    elif column in ("ci_low", "ci_high"):  # an interval may leave its quantity's range
        is_beyond = frozen < built if column == "ci_low" else frozen > built
        is_converted = is_beyond & ((built == 0) | (abs(built) == 1))
    else:
        return frozen
    cells = frozen.copy()
    cells[is_converted] = built[is_converted]
    return cells


def current_latex(text: str) -> str:
    """Rename the command that defines a number, and drop the spacing of units, which may differ."""
    text = text.replace(r"\vmfDefine", r"\vmfNumber").replace("~", " ")
    return re.sub(r"\\textup\{([^{}]*)\}", r"\1", text)


def may_lack(number: str) -> bool:
    """Tell whether a numbers.tex may lack a number, as it may the ends of an interval."""
    return number.endswith(("/low", "/high"))


def table_rows(lines: list[str]) -> list[list[tuple[str, str]]]:
    """Read a table's numbers, each as printed text and as a value in the base unit.

    An earlier release may have chosen another prefix, and "1600 µs" must equal "1.6 ms".
    """
    rule = lines.index(r"\midrule") if r"\midrule" in lines else len(lines)
    head, body = (
        [re.split(r"(?<!\\)&", line) for line in part if line.endswith(r"\\")]
        for part in (lines[:rule], lines[rule:])
    )
    units: dict[int, Unit] = {}
    for column, cell in (pair for cells in head for pair in enumerate(cells)):
        for name in _UNIT.findall(cell.replace(r"$\mu$", "μ").replace(r"\%", "%")):
            span = re.search(r"multicolumn\{(\d+)", cell)
            if unit := unit_named(name):
                units |= dict.fromkeys(range(column, column + int(span[1] if span else 1)), unit)
    rows = ([(text, i) for i, c in enumerate(row) for text in _NUMBER.findall(c)] for row in body)
    return [[_in_unit(text, units.get(i)) for text, i in row] for row in rows]


def _in_unit(text: str, unit: Unit | None) -> tuple[str, str]:
    if not (unit and re.search(r"\d", text)):
        return text, text
    value = float(text.replace(r"\times10^{", "e").rstrip("}")) * unit.size
    return f"{text} {unit.name}", f"{value:.9e} {unit.base}"
