"""Running every check, and writing the verdicts as CSV."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from vmf_fading._paper import equation_claims, statements
from vmf_fading._paper.reference import FOLDER, read_frame, reference_claim


def write_claims(output: Path, frozen: Sequence[str], *csvs: Path) -> None:
    """`frozen` names the tables that must match their committed copies."""
    tables = {path.stem: read_frame(path) for path in csvs if path.parent != FOLDER}
    comparisons = map(reference_claim, frozen)
    rows = [
        claim.judge(tables) for claim in (*equation_claims.CLAIMS, *statements.CLAIMS, *comparisons)
    ]
    pd.DataFrame(rows).to_csv(output, index=False, lineterminator="\n", na_rep="nan")
