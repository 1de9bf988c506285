"""Write the claims' verdicts as CSV, as a page of Snakemake's report, and as LaTeX."""

import csv
import html
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from vmf_fading._common.errors import Note, warn
from vmf_fading._manuscript.latex_numbers import latex_number
from vmf_fading._manuscript.numbers import definitions
from vmf_fading._manuscript.verdicts import read_verdicts
from vmf_fading._replication.claim import BETA, KAPPA, ROUNDING, Claim, Verdict
from vmf_fading._replication.equation_claims import (
    COUNTED_CHANNELS,
    COUNTED_LEVELS_DB,
    QUADRATURE,
    SIMULATION,
)
from vmf_fading._simulation.estimate import CONFIDENCE
from vmf_fading._simulation.observation import OVERSAMPLING
from vmf_fading._study.presentation import latex_text
from vmf_fading._values.schema import SimulationEntry

_COLOURS = {"holds": "#ffffff", "narrower": "#fff3cd", "fails": "#f8d7da"}


def write_verdicts(output: Path, claims: Iterable[Claim]) -> None:
    verdicts = [claim.judge() for claim in claims]
    with output.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Verdict._fields, *verdicts])
    for row in (row for row in verdicts if row.verdict == "fails"):
        warn(f"{row.place} fails its check ({row.claim}), and the report says so")


def write_page(output: Path, claims_csv: Path, plots_csv: Path) -> None:
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Claims</title><style>',
        "body{font:14px sans-serif}table{border-collapse:collapse}",
        "tbody{border-top:1px solid #ccc}td,th{padding:4px 8px;text-align:left}</style>",
        "<h2>The original's claims</h2>",
        *_table(claims_csv),
        "<h2>Checks of our own plots</h2>",
        *_table(plots_csv),
    ]
    output.write_text("\n".join([*lines, "</html>\n"]), encoding="utf-8")


def _table(path: Path) -> Iterable[str]:
    columns = [name for name in Verdict._fields if name != "detail"]
    yield (
        "<table><tr>" + "".join(f"<th>{name.replace('_', ' ')}</th>" for name in columns) + "</tr>"
    )
    for row in read_verdicts(path):
        shown = row | {"measured": f"{float(row['measured']):.1e}"}
        cells = "".join(f"<td>{html.escape(shown[name])}</td>" for name in columns)
        rows = f"<tr>{cells}</tr>"
        if detail := html.escape(row["detail"]):
            rows += f'<tr><td colspan="{len(columns)}"><i>{detail}</i></td></tr>'
        yield f'<tbody style="background:{_COLOURS[row["verdict"]]}">{rows}</tbody>'
    yield "</table>"


_PHRASES = {
    "f_m": "$f_m$",
    "K = ": "$K$~=~",
    "√3": r"$\sqrt{3}$",
    "√(2π/e)": r"$\sqrt{2\pi/e}$",
    ". ": r".\ ",  # after "eq.", not a sentence's space
    " %": r"\,\%",
}
_PHRASE = re.compile(f"({'|'.join(map(re.escape, _PHRASES))})")


def write_definitions(
    output: Path, claims_csv: Path, plots_csv: Path, departures: Sequence[str], versions: str
) -> None:
    """Write the counts, the tolerances and the rows of Table I as LaTeX commands."""
    for sentence in departures:
        warn(f"{sentence} The report says so.", Note)
    claims, plots, settings = read_verdicts(claims_csv), read_verdicts(plots_csv), SimulationEntry()
    checks = [row for row in claims if row["kind"] == "check"]
    results = {
        "simulation/paths": str(settings.paths),
        "simulation/samples": str(settings.samples),
        "simulation/traces": str(settings.traces),
        "simulation/oversampling": str(OVERSAMPLING),
        "simulation/confidence": f"{100 * CONFIDENCE:g}",
        "counted/kappa": _short(
            max(channels[:, 0].max() for channels in COUNTED_CHANNELS.values())
        ),
        "counted/lowest": f"{COUNTED_LEVELS_DB[0]:g}",
        "counted/highest": f"{COUNTED_LEVELS_DB[-1]:g}",
        "grid/kappas": str(KAPPA.size - 1),
        "grid/least": _short(KAPPA[1, 0]),
        "grid/most": _short(KAPPA[-1, 0]),
        "simulation/seed": str(settings.seed),
        "count/checks": str(len(checks)),
        "count/definitions": str(len(claims) - len(checks)),
        "count/fails": str(sum(row["verdict"] == "fails" for row in claims)),
        "tolerance/rounding": _short(ROUNDING),
        "tolerance/quadrature": _short(QUADRATURE),
        "tolerance/simulation": f"{100 * SIMULATION:g}",
    }
    results |= {f"counted/{name}": str(len(rows)) for name, rows in COUNTED_CHANNELS.items()}
    for verdict in ("holds", "narrower"):
        results[f"count/{verdict}"] = str(sum(row["verdict"] == verdict for row in checks))
    for row in (row for row in claims if row["place"].startswith("eq. ")):
        equation, measured = row["place"].removeprefix("eq. "), float(row["measured"])
        results[f"error/{equation}"] = _short(measured)
        results[f"percent/{equation}"] = f"{100 * measured:.1f}"
    passages = {
        "claimRows": "\n".join(map(_table_row, checks)),
        "definitionRows": "\n".join(_table_row(row) for row in claims if row not in checks),
        "gridBetas": ", ".join(f"{beta:g}" for beta in np.degrees(BETA)),
        "versions": latex_text.escape(versions),
        "narrowerClaims": _items(row for row in claims if row["verdict"] == "narrower"),
        "claimRemarks": _items(
            row for row in claims if row["verdict"] == "holds" and row["detail"]
        ),
        "departures": _escape(" ".join(departures)),
        "plotChecks": _items(plots),
    }
    text = definitions("the claims", {name: (value, "1") for name, value in results.items()})
    text += "".join(f"\\newcommand\\{name}{{{body}}}\n" for name, body in passages.items())
    output.write_text(text, encoding="utf-8")


def _escape(text: str) -> str:
    text = "".join(_PHRASES.get(part) or latex_text.escape(part) for part in _PHRASE.split(text))
    return re.sub(r"\b\de[-+]?\d+\b", lambda found: f"${_short(float(found[0]))}$", text)


def _items(rows: Iterable[dict[str, str]]) -> str:
    items = []
    for row in rows:
        failure = r" \textbf{This check fails.}" if row["verdict"] == "fails" else ""
        items.append(rf"\item \emph{{{_escape(row['claim'])}.}}{failure} {_escape(row['detail'])}")
    return "\n".join(items) or r"\item None."


def _table_row(row: dict[str, str]) -> str:
    words = [_escape(row[key]) for key in ("place", "claim", "how_checked")]
    numbers = [f"${_short(float(row[key]))}$" for key in ("measured", "tolerance")]
    if row["verdict"] == "narrower":  # its error would look like a pass
        numbers = [r"\multicolumn{2}{c}{see the text}"]
    verdict = row["verdict"] if row["verdict"] == "holds" else rf"\textbf{{{row['verdict']}}}"
    return " & ".join([*words, *numbers, verdict]) + r" \\"


def _short(value: float) -> str:
    return re.sub(r"^1\.0\\times|(?<=\.\d\d)0$", "", latex_number(value, 2))
