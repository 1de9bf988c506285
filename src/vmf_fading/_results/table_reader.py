"""Read a result table back exactly. pandas is not used, because its import is slow."""

import csv
import itertools
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from vmf_fading._common.parameters import SHAPES, TABLES
from vmf_fading._equations.arrays import Array
from vmf_fading._study.table_plan import ResultTable

if TYPE_CHECKING:
    import pandas as pd

_TEXT_RESULTS = ("quantity", "unit", "note", "compare", "relative_to")
TEXT_COLUMNS = ("name", "series", *TABLES, *SHAPES, "method", *_TEXT_RESULTS)


def read_table(path: Path) -> ResultTable:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file)
        parts: dict[str, list[Array]] = {name: [] for name in next(rows)}
        while cells := list(itertools.chain.from_iterable(itertools.islice(rows, 20_000))):
            if not parts or len(cells) % len(parts):
                raise ValueError(f"{path} has a row with too few or too many cells")
            for i, (name, part) in enumerate(parts.items()):
                column = cells[i :: len(parts)]
                if name in TEXT_COLUMNS:
                    part.append(np.array(list(map(sys.intern, column)), dtype=object))
                else:
                    part.append(np.array([float(cell or "nan") for cell in column]))
    return {name: np.concatenate(part) for name, part in parts.items()}


def read_frame(path: Path) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(read_table(path))
