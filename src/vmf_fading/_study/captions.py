"""A figure's caption, and the warnings about text that is not set as it may be meant."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence

from vmf_fading._common.parameters import COLUMNS
from vmf_fading._study.presentation import wording
from vmf_fading._study.presentation.appearance import COLUMN_CM, Float
from vmf_fading._study.presentation.latex_maths import to_latex
from vmf_fading._study.presentation.latex_text import with_units_kept
from vmf_fading._study.presentation.wording import MATHS, Setting
from vmf_fading._study.study_file import FigureEntry

# The argument of such a command is a name, even if a parameter has that name too.
_TAKES_A_NAME = re.compile(r"\\([a-z]*(cite|ref)[a-z]*|label|result|gls|ac)\*?(\[[^]]*\])*$", re.I)
# A word in braces that is at least this similar to a parameter's name gets a warning as a likely
# typo.
_LIKE_A_NAME = 0.8


def float_of(
    entry: FigureEntry, settings: Mapping[str, Setting], width_cm: float, usual: Float
) -> Float:
    is_wide = width_cm > 1.1 * COLUMN_CM
    if entry.latex_caption is not None:
        latex = wording.fill(entry.latex_caption, settings, _in_latex)
        return Float(entry.name, latex, is_wide, is_latex=True)
    if entry.caption is not None:
        return Float(entry.name, wording.fill(entry.caption, settings), is_wide)
    return Float(entry.name, usual.caption, is_wide, is_latex=usual.is_latex)


def of_panels(parts: Sequence[Float]) -> Float:
    is_latex = any(part.is_latex for part in parts)
    captions = (p.caption if p.is_latex == is_latex else to_latex(p.caption)[0] for p in parts)
    lettered = (f"({chr(ord('a') + i)}) {caption}" for i, caption in enumerate(captions))
    return Float("", " ".join(lettered), False, is_latex=is_latex)


def warnings_of(entry: FigureEntry, settings: Mapping[str, Setting]) -> Iterator[str]:
    for text in (entry.title, entry.caption):
        yield from unfilled(text, settings)
    yield from unfilled(re.sub(r"\\[A-Za-z]+\*?\{\w+\}", "", entry.latex_caption or ""), settings)
    if command := re.search(r"\\[A-Za-z]+", MATHS.sub("", entry.caption or "")):
        yield f"caption is text, so {command[0]} is printed as typed; for LaTeX, use latex_caption"


def unfilled(text: str | None, settings: Mapping[str, Setting]) -> Iterator[str]:
    # In mathematics, braces also hold the argument of a command or a script.
    fields = wording.fields_of(re.sub(r"(\\[A-Za-z]+|[_^])\{\w+\}", "", text or ""))
    for name in sorted(fields - settings.keys()):
        if name in COLUMNS:
            yield f"{{{name}}} stays as typed, since it has no value there; remove it"
        elif near := difflib.get_close_matches(name.lower(), settings, 1, _LIKE_A_NAME):
            yield f"{{{name}}} stays as typed; did you mean {{{near[0]}}}?"


def _in_latex(words: str, field: re.Match[str]) -> str:
    before = field.string[: field.start()]
    if _TAKES_A_NAME.search(before):
        return field[0]
    latex = with_units_kept(to_latex(re.sub(r"(?<=[\d$]) (?!and |to )", "\xa0", words))[0])
    is_in_maths = len(re.findall(r"(?<!\\)\$|\\[()]", before)) % 2
    return rf"{{\mbox{{{latex}}}}}" if is_in_maths else f"{{{latex}}}"
