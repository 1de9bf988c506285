"""A float for the user's own manuscript."""

import re
from collections.abc import Sequence
from pathlib import Path

from vmf_fading._common.errors import listed, warn
from vmf_fading._study.presentation.appearance import Float
from vmf_fading._study.presentation.latex_maths import fallbacks, to_latex
from vmf_fading._study.presentation.latex_text import ONLY_IN_T1, with_units_kept

# They set \vmfFolder to the float's own folder, wherever the manuscript reads it from.
FOLDER_LINES = (
    r"\edef\vmfFolder{\ifdefined\CurrentFilePath\CurrentFilePath\fi}%",
    r"\edef\vmfFolder{\ifx\vmfFolder\empty\else\vmfFolder/\fi}%",
)


def write_float(output: Path, figure: Float) -> None:
    picture = rf"\includegraphics{{\vmfFolder {figure.name}{figure.picture}}}"
    body = [*FOLDER_LINES, picture, *captioned(figure, "fig")]
    needs = "graphicx, and finds the picture beside itself"
    write_environment(output, figure, "figure", body, needs)


def captioned(figure: Float, prefix: str) -> list[str]:
    caption = figure.caption if figure.is_latex else with_units_kept(text_as_latex(figure.caption))
    label = re.sub(r"[^\w.:-]", "-", figure.name)
    return [rf"\caption{{{caption}}}", rf"\label{{{prefix}:{label}}}"]


def text_as_latex(text: str) -> str:
    latex, typed = to_latex(text)
    # Dollar signs without a command between them are plain text, and need no warning.
    if typed := [part for part in typed if "\\" in part]:
        warn(
            f"{listed(typed, 3)} is set as typed, since it is no mathematics that we know; "
            "for LaTeX of your own, use latex_caption"
        )
    return latex


def write_environment(
    output: Path, figure: Float, kind: str, body: Sequence[str], needs: str
) -> None:
    ours = (line for line in body if not (figure.is_latex and line.startswith(r"\caption")))
    definitions = _definitions("\n".join(ours))
    if any(r"\vmfSign" in line for line in body):
        # A character that pdfLaTeX lacks is printed as its code point, unless a package defines it.
        definitions.append(Path(__file__).with_name("sign_command.tex").read_text("utf-8").strip())
    kind = f"{kind}*" if figure.is_wide else kind
    lines = [
        f"% Made by vmf-fading. It needs {needs}.",
        rf"\begin{{{kind}}}[!t]",
        *(f"  {line}" for line in (r"\centering", *(f"{text}%" for text in definitions), *body)),
        rf"\end{{{kind}}}",
    ]
    output.write_text("\n".join([*lines, ""]), encoding="utf-8")


def _definitions(latex: str) -> list[str]:
    """Define fallbacks so that a float compiles with plain pdfLaTeX, and warn of the packages."""
    if foreign := "".join(dict.fromkeys(re.findall(r"\\vmfSign\{(.)\}", latex))):
        warn(
            f"pdfLaTeX may lack {foreign[:40]!r}, and then prints its code; reword it, or use "
            "XeLaTeX or LuaLaTeX"
        )
    needs, signs_by_line = fallbacks(latex), dict[str, list[str]]()
    for command, (package, _) in needs.items():
        signs_by_line.setdefault(rf"\usepackage{{{package}}}", []).append(command)
    if letters := list(dict.fromkeys(re.findall(ONLY_IN_T1, latex))):
        signs_by_line[r"\usepackage[T1]{fontenc}"] = letters
    if signs_by_line:
        lines = (f"{line} for {' '.join(signs)}" for line, signs in signs_by_line.items())
        warn(f"the text needs {', and '.join(lines)}; put that in your preamble")
    return [definition for _, definition in needs.values()]
