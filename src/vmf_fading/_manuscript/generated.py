"""Every number in the manuscript, as LaTeX definitions made from the results."""

import math
import re
from pathlib import Path

from vmf_fading._evidence.summary import VERDICTS, read_claims
from vmf_fading._pipeline.read import read_table
from vmf_fading._simulator.estimate import CONFIDENCE
from vmf_fading._simulator.trace import OVERSAMPLING

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "f_m": "$f_m$",
    "√3": r"$\sqrt{3}$",
    "√(2π/e)": r"$\sqrt{2\pi/e}$",
    "κ": r"$\kappa$",
    "β": r"$\beta$",
    "σ": r"$\sigma$",
    "ρ": r"$\rho$",
    "∞": r"$\infty$",
    "→": r"$\to$",
    "−": "$-$",
    "²": "$^2$",
    "°": r"$^\circ$",
    ". ": r".\ ",  # after "eq.", not a sentence's space
}
_SPECIAL = re.compile("|".join(map(re.escape, sorted(_LATEX, key=len, reverse=True))))


def escape(text: str) -> str:
    text = _SPECIAL.sub(lambda found: _LATEX[found[0]], text)
    return re.sub(r"\b\de[-+]?\d+\b", lambda found: f"${_scientific(float(found[0]))}$", text)


def write_definitions(
    output: Path, claims_csv: Path, *csvs: Path, simulation: dict[str, int]
) -> None:
    r"""The manuscript reads each as \result{key}; a key that is not here stops LaTeX."""
    claims = read_claims(claims_csv)
    of_paper = [row for row in claims if row["place"] != "reference"]
    results = {f"simulation/{key}": str(value) for key, value in simulation.items()}
    results |= {
        "simulation/oversampling": str(OVERSAMPLING),
        "simulation/confidence": f"{100 * CONFIDENCE:g}",
        "claims/all": str(len(of_paper)),
        "claims/rows": "\n".join(map(_table_row, of_paper)),
        "claims/narrower": "\n".join(
            rf"\item \emph{{{escape(row['claim'])}.}} {escape(row['detail'])}"
            for row in of_paper
            if row["verdict"] == "narrower"
        )
        or r"\item None.",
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
        values = [_plain(value) + unit for value in sorted(table[name].unique())]
        text = ", ".join(values) if len(values) <= 8 else rf"{values[0]} \ldots {values[-1]}"
        results[f"{path.stem}/{name}"] = text
    return dict(sorted(results.items()))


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
