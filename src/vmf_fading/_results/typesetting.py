"""Users' text in a figure: drawn as typed, measured, and broken into lines."""

import functools
import re

from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from vmf_fading._common.errors import warn
from vmf_fading._study.presentation.wording import split_at_maths

# A word, in which mathematics counts as one letter even if it has spaces.
_LETTER = r"(?<!\\)\$.*?(?<!\\)\$|\\\$|\S"
_WORD = re.compile(rf"(?:{_LETTER})+ *| +")


# LaTeX's names for what mathtext has under another.
_ALIASES = {"le": "leq", "ge": "geq", "gets": "leftarrow", "tfrac": "frac", "bm": "boldsymbol"}
_ALIASES |= {"textrm": "text", "mbox": "text", "lvert": "vert", "rvert": "vert"}


@functools.cache  # the layout asks of each label several times, and parsing is slow
def _fault_in(maths: str) -> str:
    """Return the command that mathtext cannot set, or the whole text. Return "" if it is valid."""
    try:
        MathTextParser("path").parse(maths)
    except ValueError as error:
        return found[1] if (found := re.search(r"Unknown symbol: (\\\w+)", str(error))) else maths
    return ""


def as_typed(text: str) -> str:
    """Escape text so that only valid mathtext between dollar signs is set as mathematics."""
    lines = [split_at_maths(line) for line in text.replace("\t", " ").rstrip("\n").split("\n")]
    for parts in lines:
        parts[1::2] = map(_maths_or_text, parts[1::2])
    return "\n".join(map("".join, lines))


def _maths_or_text(typed: str) -> str:
    maths = re.sub(r"(?<=\\)[A-Za-z]+", lambda name: _ALIASES.get(name[0], name[0]), typed)
    if not (fault := _fault_in(maths)):
        return maths
    # Dollar signs without a command between them are plain text, and need no warning.
    if "\\" in fault:
        warn(
            f"{typed} is drawn as typed, since matplotlib's mathtext cannot set {fault}; reword it"
        )
    return rf"\${typed[1:-1]}\$"


def inches(figure: Figure, text: str) -> float:
    probe = figure.text(0, 0, text)
    width = probe.get_window_extent().width / figure.dpi
    probe.remove()
    return width


def fitted(figure: Figure, text: str, width: float) -> str:
    """Wrap text in as few lines as fit the width. matplotlib's own wrapping cuts mathematics."""
    lines: list[str] = []
    for typed in as_typed(text).split("\n"):
        if (whole := inches(figure, typed)) <= width:
            lines.append(typed)
            continue
        # Lines of about equal length leave no word or unit alone on the last.
        filled = _broken(figure, typed, width, width)
        limits = (whole / len(filled) * slack for slack in (1.05, 1.2, 1.4))
        even = (_broken(figure, typed, limit, width) for limit in limits if limit < width)
        lines += next((parts for parts in even if len(parts) == len(filled)), filled)
    return "\n".join(line.rstrip() for line in lines)


def _broken(figure: Figure, text: str, limit: float, width: float) -> list[str]:
    """Break text into lines of up to `limit`. Only a word that is wider than `width` is cut."""
    lines = [""]
    for word in _WORD.findall(text):
        too_long = inches(figure, word) > width
        for piece in re.findall(f"{_LETTER}| ", word) if too_long else [word]:
            if lines[-1].strip() and inches(figure, lines[-1] + piece.rstrip()) > limit:
                lines.append("")
            lines[-1] += piece
    return lines
