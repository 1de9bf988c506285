"""Reading a result table back, exactly."""

from pathlib import Path

import pandas as pd

from vmf_fading._study.catalogue import TABLES

_TEXT_COLUMNS = (*TABLES, "method", "quantity", "unit", "note")


def read_table(csv: Path) -> pd.DataFrame:
    # Read as categories, the unit "1" would turn into a number.
    text = dict.fromkeys(_TEXT_COLUMNS, str)
    table = pd.read_csv(csv, dtype=text, keep_default_na=False, na_values=[""])
    return table.astype({name: "category" for name in text if name in table})
