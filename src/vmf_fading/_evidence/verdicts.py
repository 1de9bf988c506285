"""Running every check, and writing the verdicts as CSV."""

from pathlib import Path

import pandas as pd

from vmf_fading._evidence import equations, statements
from vmf_fading._evidence.reference import reference_claim
from vmf_fading._pipeline.read import read_table


def write_claims(output: Path, *csvs: Path, frozen: list[str], reference: str) -> None:
    """`frozen` names the tables that must match their copies in the folder `reference`."""
    tables = {path.stem: read_table(path) for path in csvs}
    comparisons = [reference_claim(name, Path(reference)) for name in frozen]
    rows = [claim.judge(tables) for claim in (*equations.CLAIMS, *statements.CLAIMS, *comparisons)]
    pd.DataFrame(rows).to_csv(output, index=False, lineterminator="\n", na_rep="nan")
