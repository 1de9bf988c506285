"""Every number in the manuscript, as LaTeX definitions made from the results."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

from vmf_fading._figures.table_reader import read_table
from vmf_fading._methods.grid import Shard
from vmf_fading._paper.summary import VERDICTS, read_claims
from vmf_fading._plan import latex_text
from vmf_fading._simulator.estimate import CONFIDENCE
from vmf_fading._simulator.observation import OVERSAMPLING

_PHRASES = {
    "f_m": "$f_m$",
    "√3": r"$\sqrt{3}$",
    "√(2π/e)": r"$\sqrt{2\pi/e}$",
    ". ": r".\ ",  # after "eq.", not a sentence's space
}
_PHRASE = re.compile(f"({'|'.join(map(re.escape, _PHRASES))})")


def escape(text: str) -> str:
    text = "".join(_PHRASES.get(part) or latex_text.escape(part) for part in _PHRASE.split(text))
    return re.sub(r"\b\de[-+]?\d+\b", lambda found: f"${_scientific(float(found[0]))}$", text)


def write_definitions(output: Path, last_shard: Shard, claims_csv: Path, *csvs: Path) -> None:
    r"""The manuscript reads each as \result{key}; a key that is not here stops LaTeX."""
    claims = read_claims(claims_csv)
    of_paper = [row for row in claims if row["place"] != "reference"]
    results = {
        "simulation/paths": str(last_shard.sampling.paths),
        "simulation/samples": str(last_shard.sampling.samples),
        "simulation/traces": str(last_shard.last + 1),
        "simulation/oversampling": str(OVERSAMPLING),
        "simulation/confidence": f"{100 * CONFIDENCE:g}",
        "claims/all": str(len(of_paper)),
        "claims/rows": "\n".join(map(_table_row, of_paper)),
        "claims/narrower": _items(row for row in of_paper if row["verdict"] == "narrower"),
        "claims/remarks": _items(row for row in of_paper if row["verdict"] == "holds"),
    }
    for verdict in VERDICTS:
        results[f"count/{verdict}"] = str(sum(row["verdict"] == verdict for row in of_paper))
    for row in of_paper:
        if row["place"].startswith("eq. "):
            number, measured = row["place"].removeprefix("eq. "), float(row["measured"])
            results[f"error/{number}"] = _scientific(measured)
            results[f"percent/{number}"] = f"{100 * measured:.1f}"
    for path in csvs:
        results |= _parameters(path)
    lines = (rf"\defineresult{{{key}}}{{{text}}}" for key, text in results.items())
    output.write_text("\n".join(["% Generated from the results by `make paper`.", *lines, ""]))


def _parameters(path: Path) -> dict[str, str]:
    """Each parameter's values in a table, which are those of its config: a list or a span."""
    table = read_table(path)
    results = {}
    for name in {"kappa", "beta_deg", "level_db"}.intersection(table):
        unit = r"^\circ" if name == "beta_deg" else ""
        values = [_plain(value) + unit for value in sorted(set(table[name]))]
        text = ", ".join(values) if len(values) <= 8 else rf"{values[0]} \ldots {values[-1]}"
        results[f"{path.stem}/{name}"] = text
    return dict(sorted(results.items()))


def _items(rows: Iterable[dict[str, str]]) -> str:
    told = [row for row in rows if row["detail"]]
    items = (rf"\item \emph{{{escape(row['claim'])}.}} {escape(row['detail'])}" for row in told)
    return "\n".join(items).replace(r" \%", r"\,\%") or r"\item None."


def _table_row(row: dict[str, str]) -> str:
    words = [escape(row[key]) for key in ("place", "claim", "how_checked")]
    numbers = [f"${_scientific(float(row[key]))}$" for key in ("measured", "tolerance")]
    verdict = row["verdict"] if row["verdict"] == "holds" else rf"\textbf{{{row['verdict']}}}"
    return " & ".join([*words, *numbers, verdict]) + r" \\"


def _plain(value: float) -> str:
    return f"{value:g}" if abs(value) < 1e5 else _scientific(value)


def _scientific(value: float) -> str:
    if not math.isfinite(value):
        return r"\infty" if math.isinf(value) else r"\mathrm{NaN}"
    if value == 0 or 0.01 <= value < 100:
        return f"{value:.2g}"
    digits, exponent = f"{value:.1e}".split("e")
    return rf"{digits}\times10^{{{int(exponent)}}}".removeprefix(r"1.0\times")
