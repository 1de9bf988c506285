"""Cells and LaTeX as earlier releases stored them."""

import numpy as np
import pytest

from vmf_fading._common import earlier_formats


@pytest.mark.parametrize(
    ("column", "frozen", "built", "current"),
    [
        ("unit", ["-", "s", "ms"], ["'-", "s", "s"], ["'-", "s", "ms"]),
        ("ci_low", [-0.1, -1.2, 0.1, 0.2], [0, -1, 0, 0.3], [0, -1, 0.1, 0.2]),
        ("ci_high", [1.1, 0.9, 2.5, 0.6], [1, 1, 2, 0.5], [1, 0.9, 2.5, 0.6]),
        ("value", [1.1], [1], [1.1]),
    ],
)
def test_only_a_known_change_of_format_is_converted(column, frozen, built, current):
    kind = object if column == "unit" else float
    cells = earlier_formats.current_cells(column, np.array(frozen, kind), np.array(built, kind))
    assert cells.tolist() == current


def test_a_unit_applies_to_the_columns_under_its_heading_alone():
    head = r"T (ms) & a & \multicolumn{2}{c}{f (kHz)} & b \\"
    (row,) = earlier_formats.table_rows([head, r"\midrule", r"$2$ & $2$ & $2$ & $2$ & $2$ \\"])
    assert [float(value.split()[0]) for _, value in row] == [0.002, 2, 2000, 2000, 2]
