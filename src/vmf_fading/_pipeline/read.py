"""Reading a result table back, exactly."""

from pathlib import Path

import pandas as pd

_TEXT_COLUMNS = ("clusters", "tx_clusters", "method", "quantity", "unit", "note")


def read_table(csv: Path) -> pd.DataFrame:
    return pd.read_csv(
        csv,
        dtype=dict.fromkeys(_TEXT_COLUMNS, "category"),
        float_precision="round_trip",
        keep_default_na=False,
        na_values=[""],
    )
