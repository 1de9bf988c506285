"""claims.csv for a reader: in the terminal, and as a page of the report."""

import csv
import html
import io
import sys
from collections import Counter
from pathlib import Path

VERDICTS = {"holds": "#ffffff", "narrower": "#fff3cd", "fails": "#f8d7da"}


def read_claims(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def print_summary(path: Path) -> bool:
    """Return whether every check passed."""
    claims = read_claims(path)
    if isinstance(sys.stdout, io.TextIOWrapper):  # not every locale has Greek letters
        sys.stdout.reconfigure(errors="replace")
    print(f"{'place':<14}{'claim':<48}{'measured':>9}{'limit':>8}  verdict")
    for row in claims:
        numbers = f"{float(row['measured']):>9.1e}{float(row['tolerance']):>8.0e}"
        print(f"{row['place']:<14}{row['claim']:<48}{numbers}  {row['verdict']}")
        if row["detail"] and (row["place"] != "reference" or row["verdict"] != "holds"):
            print(f"{'':<16}{row['detail']}")
    counts = Counter(row["verdict"] for row in claims)
    print(f"\n{', '.join(f'{verdict}: {counts[verdict]}' for verdict in VERDICTS)}. See {path}.")
    return not counts["fails"]


def write_page(output: Path, _: None, path: Path) -> None:
    claims = read_claims(path)
    columns = [name for name in claims[0] if name != "detail"]
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Claims</title><style>',
        "body{font:14px sans-serif}table{border-collapse:collapse}",
        "tbody{border-top:1px solid #ccc}td,th{padding:4px 8px;text-align:left}</style><table>",
        "<tr>" + "".join(f"<th>{name.replace('_', ' ')}</th>" for name in columns) + "</tr>",
    ]
    for row in claims:
        shown = row | {"measured": f"{float(row['measured']):.1e}"}
        cells = "".join(f"<td>{html.escape(shown[name])}</td>" for name in columns)
        rows = f"<tr>{cells}</tr>"
        if detail := html.escape(row["detail"]):
            rows += f'<tr><td colspan="{len(columns)}"><i>{detail}</i></td></tr>'
        lines.append(f'<tbody style="background:{VERDICTS[row["verdict"]]}">{rows}</tbody>')
    output.write_text("\n".join([*lines, "</table></html>\n"]), encoding="utf-8")


def verify(path: Path) -> None:
    if not print_summary(path):
        sys.exit("Error: a check fails; see the verdicts above.")
