"""Text for LaTeX, and a figure as a float for the user's own manuscript."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path

from vmf_fading._plan.appearance import Float
from vmf_fading._plan.wording import MATHS

_TEXT = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "\xa0": "~",
    "\n": " ",
}
_SIGNS = {
    **{sign: sign for sign in "<>|"},
    **dict(zip("−∞×≤≥≈≠±→·√∝∼µ", (
        "-", r"\infty", r"\times", r"\leq", r"\geq", r"\approx", r"\neq", r"\pm", r"\to", r"\cdot",
        r"\surd", r"\propto", r"\sim", r"\mu",
    ), strict=True)),
    **{digit: f"^{i}" for i, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{digit: f"_{i}" for i, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "°": r"^\circ",
}  # fmt: skip
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _SIGNS[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.capitalize())
_BEYOND_PDFLATEX = "[^\0-\u017f\u2010-\u2026]|[ĦħĸĿŀŉŦŧſ‗‛‟‣․‥]"
_ONLY_IN_T1 = "[«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„]"


def escape(text: str) -> str:
    """Every sign is set as typed. Greek letters and the like become mathematics."""
    signs = (_TEXT.get(sign) or (f"${_SIGNS[sign]}$" if sign in _SIGNS else sign) for sign in text)
    return re.sub(r"-(?=-)|[!?](?=`)", r"\g<0>{}", "".join(signs))  # no ligatures


def caption_of(text: str) -> str:
    """As in a figure's labels, valid mathtext between dollar signs is mathematics."""
    from vmf_fading._figures.typesetting import has_maths  # loads matplotlib

    parts = MATHS.split(text) if has_maths(text.replace("\n", " ")) else [text]
    return "".join(
        _maths(part) if i % 2 else escape(part.replace(r"\$", "$")) for i, part in enumerate(parts)
    )


def _maths(text: str) -> str:
    text = re.sub(r"(?<!\\)[%&#]", r"\\\g<0>", text.replace("\n", " "))
    return "".join(f"{_SIGNS[sign]} " if sign in _SIGNS else sign for sign in text)


def _needs(caption: str) -> Iterator[str]:
    """What the caption needs beyond plain pdfLaTeX with graphicx."""
    if foreign := "".join(dict.fromkeys(re.findall(_BEYOND_PDFLATEX, caption))):
        yield f"pdfLaTeX cannot set {foreign[:40]!r}; use XeLaTeX or LuaLaTeX"
    listing = Path(__file__).with_name("latex_macros.txt").read_text(encoding="utf-8")
    sections = re.findall(r"\[(\w+)\]([^[]*)", listing)
    package_of = {macro: name for name, macros in sections for macro in macros.split()}
    by_package: dict[str, list[str]] = {}
    for macro in dict.fromkeys(re.findall(r"\\([A-Za-z]+)", "".join(MATHS.findall(caption)))):
        by_package.setdefault(package_of.get(macro, ""), []).append(f"\\{macro}")
    by_package.pop("latex", None)
    if unknown := by_package.pop("", None):
        yield f"pdfLaTeX does not know {', '.join(unknown)}; reword it, or use unicode-math"
    packages = {rf"\usepackage{{{name}}}": macros for name, macros in by_package.items()}
    if letters := list(dict.fromkeys(re.findall(_ONLY_IN_T1, caption))):
        packages[r"\usepackage[T1]{fontenc}"] = letters
    if packages:
        needs = (f"{line} for {' '.join(signs)}" for line, signs in packages.items())
        yield f"the caption needs {', and '.join(needs)}; put that in your preamble"


def write_float(output: Path, figure: Float) -> None:
    caption, kind = caption_of(figure.caption), "figure*" if figure.wide else "figure"
    for need in _needs(caption):
        warnings.warn(need, stacklevel=1)
    label = re.sub(r"[^\w.:-]", "-", figure.name)
    lines = [
        "% Made by vmf-fading. It needs graphicx, and finds the PDF beside itself.",
        rf"\begin{{{kind}}}[!t]",
        r"  \centering",
        r"  \edef\vmfFolder{\ifdefined\CurrentFilePath\CurrentFilePath\fi}%",
        r"  \edef\vmfFolder{\ifx\vmfFolder\empty\else\vmfFolder/\fi}%",
        rf"  \includegraphics{{\vmfFolder {figure.name}.pdf}}",
        rf"  \caption{{{caption}}}",
        rf"  \label{{fig:{label}}}",
        rf"\end{{{kind}}}",
    ]
    output.write_text("\n".join([*lines, ""]), encoding="utf-8")
