"""Check a study's `style` and find its `font`."""

import contextlib
import functools
import io
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from vmf_fading._common.errors import StudyError, suggestion
from vmf_fading._readers.context import Store
from vmf_fading._study.presentation.appearance import Font, Style

_GROUPS = ("axes", "font", "grid", "legend", "lines", "mathtext", "patch", "xtick", "ytick")
_OTHERS = ("text.color", "figure.facecolor", "image.cmap", "errorbar.capsize")
# Settings that would have no effect, because a key of the study overrides them.
_BY_A_KEY = {
    "axes.prop_cycle": "give each series a `colour`",
    "lines.color": "give each series a `colour`",
    "lines.linestyle": "give each series a `line`",
    "lines.marker": "give each series a `marker`",
    "legend.loc": "use the figure's `legend`",
    "figure.figsize": "use `width`",
}
_GENERIC_FAMILIES = ("serif", "sans-serif", "monospace", "cursive", "fantasy")
SMALLEST_FONT, LARGEST_FONT = 3, 30  # in points
LARGEST_NUMBER, THINNEST_LINE, SHORTEST_DASH = 100, 0.01, 0.5
_SAMPLE = r"$x \mathrm{a} \mathbf{a} \mathsf{a} \mathtt{a} \mathcal{A}$"


def checked_style(settings: Mapping[str, str | list[str]]) -> Style:
    style = {key: own if isinstance(own, str) else tuple(own) for key, own in settings.items()}
    if problems := [f"{key}: {text}" for key in style if (text := _problem(key, style[key]))]:
        raise ValueError("; and ".join(problems))
    if style and _drawing_error(*style.items()):
        errors = {key: _drawing_error((key, style[key])) for key in style}
        problems = [f"{key}: cannot be drawn ({error})" for key, error in errors.items() if error]
        raise ValueError(f"{'; and '.join(problems) or 'cannot be drawn'}; give another value")
    return style


def _problem(key: str, value: str | tuple[str, ...]) -> str:
    import matplotlib  # slow to load, and seldom needed

    known = {str(name): validator for name, validator in matplotlib.RcParams.validate.items()}
    allowed = [name for name in known if name.partition(".")[0] in _GROUPS or name in _OTHERS]
    if key in _BY_A_KEY:
        return f"the study decides this; {_BY_A_KEY[key]}"
    if key in known and key not in allowed:
        return "is not a setting of appearance; for more than those, use Study.figure in Python"
    if key not in known:
        near = suggestion(key, allowed)
        hint = near if near.endswith("?") else "write one such as font.size or axes.grid"
        return f"is not a setting of matplotlib; {hint}"
    try:
        taken = known[key](value)
    except (TypeError, ValueError) as error:
        return f"{error}; give another value"
    if re.search(r"file\W*=", str(value)):
        return "would open a file; name a font's file with `font:`"
    if problem := _size_problem(key, taken):
        return problem
    if key == "font.size" and not SMALLEST_FONT <= taken <= LARGEST_FONT:
        return f"{taken:g} points do not suit a figure; use {SMALLEST_FONT} to {LARGEST_FONT}"
    if key == "image.cmap" and taken not in matplotlib.colormaps:
        return f"{taken!r} is not a colour map; name one such as viridis or magma"
    if key == "font.family" or key.removeprefix("font.") in _GENERIC_FAMILIES:
        return _missing_font(taken)
    return ""


def _size_problem(key: str, taken: object) -> str:
    """Say why a style's value is too large or too small. Return "" if the size is fine.

    matplotlib hangs on a line with too many dashes, and on huge markers.
    """
    parts = taken if isinstance(taken, list | tuple) else [taken]
    numbers = [part for part in parts if isinstance(part, int | float)]
    most = 1000 if key.endswith(("weight", "stretch")) else LARGEST_NUMBER
    if not all(abs(number) <= most for number in numbers):
        return f"is out of range; use a number up to {most}"
    if key.endswith("_pattern") and (min(numbers, default=0) < 0 or sum(numbers) < SHORTEST_DASH):
        return (
            f"its dashes are too short to draw; use lengths that add up to {SHORTEST_DASH} or more"
        )
    if key.endswith("width") and any(number and number < THINNEST_LINE for number in numbers):
        return f"is too thin to draw; use 0, or {THINNEST_LINE} points or more"
    return ""


@functools.cache
def _drawing_error(*settings: tuple[str, str | tuple[str, ...]]) -> str:
    """Try a small figure, since matplotlib checks many values only when it uses them."""
    import matplotlib
    from matplotlib.figure import Figure

    try:
        tried = matplotlib.rc_context(cast(Any, dict(settings)))
        with tried, warnings.catch_warnings(action="ignore"):
            axes = (figure := Figure(dpi=20)).add_subplot(title="a", xlabel=_SAMPLE, ylabel="a")
            for line in ("-o", "--", ":", "-."):
                axes.errorbar([1, 2], [1, 2], 0.1, fmt=line, label="a")
            axes.fill_between([1, 2], [1, 2], label="a")
            axes.minorticks_on()
            axes.grid(which="both")
            axes.legend(title="a")
            figure.savefig(io.BytesIO(), format="raw")
    except Exception as error:  # which kind it is depends on the setting
        return " ".join(str(error).split())[:200] or type(error).__name__
    return ""


def _missing_font(families: list[str]) -> str:
    from matplotlib import font_manager

    installed = {font.name.lower() for font in font_manager.fontManager.ttflist}
    if any(name.lower() in {*installed, *_GENERIC_FAMILIES} for name in families):
        return ""
    return f"{families[0]!r} is not installed; name its file with `font:`"


def find_font(name: str, store: Store, where: str) -> Font:
    """Find an installed font family, or a font file. Its content is part of the plan."""
    from matplotlib import font_manager, ft2font  # slow to load, and seldom needed

    try:
        if Path(name).suffix.lower() in (".ttf", ".otf", ".ttc"):
            path = store.find(name)
            digest = store.digest(path)
            ft2font.FT2Font(str(path))
            return Font(str(path), digest)
        manager = font_manager.fontManager
        if name.lower() not in {font.name.lower() for font in manager.ttflist}:
            for file in font_manager.findSystemFonts():  # installed after matplotlib last looked
                with contextlib.suppress(OSError, RuntimeError, NotImplementedError):
                    manager.addfont(file)
        families = sorted({font.name for font in manager.ttflist})
        if name.lower() not in map(str.lower, families):
            raise StudyError(
                f"{name!r} is not installed; name a .ttf file, or {suggestion(name, families)}"
            )
        found = str(manager.findfont(font_manager.FontProperties(family=[name])))
        return Font(found, store.digest(Path(found)))
    except (OSError, RuntimeError):
        raise StudyError(f"{where}: font: {name} is not a font; name a .ttf or .otf file") from None
    except StudyError as error:
        raise StudyError(f"{where}: font: {error}") from None
