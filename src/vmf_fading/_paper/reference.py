"""The rebuilt tables against the committed ones."""

from pathlib import Path

import numpy as np
import pandas as pd

from vmf_fading._figures.table_reader import read_table
from vmf_fading._paper.claim import Claim, Finding, Tables, relative_errors

FOLDER = Path("results/reference")
TOLERANCE = 1e-10
_REFRESH = "If that is intended, run `make reference`."


def read_frame(path: Path) -> pd.DataFrame:
    return pd.DataFrame(read_table(path))


def reference_claim(name: str) -> Claim:
    def check(tables: Tables) -> Finding:
        path = FOLDER / f"{name}.csv"
        if not path.exists() or name not in tables:
            return Finding(np.inf, f"{path.name} is not both built and in {FOLDER}. {_REFRESH}")
        return _compare(tables[name], read_frame(path), path)

    return Claim("reference", f"{name}.csv is unchanged", "every cell, relative", TOLERANCE, check)


def _compare(built: pd.DataFrame, frozen: pd.DataFrame, path: Path) -> Finding:
    if list(built) != list(frozen) or len(built) != len(frozen):
        return Finding(np.inf, f"The rows or columns differ from those of {path}. {_REFRESH}")
    errors = np.column_stack([_cell_errors(built[column], frozen[column]) for column in built])
    row, column = map(int, np.unravel_index(errors.argmax(), errors.shape))
    point = built.iloc[row].iloc[: list(built).index("method") + 1]
    detail = (
        f"Worst: row {row + 2} of {path} ({', '.join(f'{k} = {v}' for k, v in point.items())}): "
        f"{built.columns[column]} is {built.iat[row, column]!s}, was {frozen.iat[row, column]!s}."
    )
    return Finding(errors[row, column], detail)


def _cell_errors(built: "pd.Series[float]", frozen: "pd.Series[float]") -> np.ndarray:
    if pd.api.types.is_numeric_dtype(built):
        errors = relative_errors(built, pd.to_numeric(frozen, errors="coerce"), floor=1e-300)
    else:
        errors = np.where(built.astype(str) == frozen.astype(str), 0, np.inf)
    return np.where(built.isna() & frozen.isna(), 0, np.nan_to_num(errors, nan=np.inf))
