"""The verdicts of further checks, which `verify` shows and fails on."""

import csv
import io
from pathlib import Path

from vmf_fading._common.text import decoded

VERDICTS = ("holds", "narrower", "fails")


def read_verdicts(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(decoded(path.read_bytes()).text, None), restval=""))


def show(path: Path) -> int:
    """Print the verdicts, and return how many fail. Only `claim` and `verdict` are required."""
    rows = read_verdicts(path)
    print(f"{path}:")
    if not rows or "verdict" not in rows[0]:
        print("  fails: it has no verdicts; give it the columns claim and verdict, and a row\n")
        return 1
    for row in rows:
        measured, tolerance = (_short(row.get(name, "")) for name in ("measured", "tolerance"))
        numbers = f"{measured:>9} of {tolerance:<8}" if measured else " " * 21
        place, claim = row.get("place", ""), row.get("claim", "")
        print(f"  {place:<24}{claim:<48}{numbers}{row.get('verdict')}")
        if row.get("detail"):
            print(f"{'':<28}{row['detail']}")
    # Our own claims.csv counts definitions apart from checks, as the report does.
    for kind in dict.fromkeys(row.get("kind", "") for row in rows):
        verdicts = [_verdict_of(row) for row in rows if row.get("kind", "") == kind]
        counts = ", ".join(f"{verdict}: {verdicts.count(verdict)}" for verdict in VERDICTS)
        print(f"  {len(verdicts)} {kind}s; {counts}" if kind else f"  {counts}")
    print()
    return list(map(_verdict_of, rows)).count("fails")


def _verdict_of(row: dict[str, str]) -> str:
    return row["verdict"] if row.get("verdict") in VERDICTS else "fails"


def _short(cell: str) -> str:
    try:
        return f"{float(cell):.2g}"
    except ValueError:
        return cell
