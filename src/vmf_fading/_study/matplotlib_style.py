"""Checking a `style`: matplotlib's own settings, as far as they are about appearance."""

from collections.abc import Mapping

from vmf_fading._common.errors import suggestion
from vmf_fading._plan.appearance import Style

_GROUPS = ("axes", "font", "grid", "legend", "lines", "mathtext", "patch", "xtick", "ytick")
_OTHERS = ("text.color", "figure.facecolor", "image.cmap", "errorbar.capsize")
# These would do nothing, since the study decides them.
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


def checked_style(settings: Mapping[str, str | list[str]]) -> Style:
    style = {
        key: value if isinstance(value, str) else tuple(value) for key, value in settings.items()
    }
    if problems := [f"{key}: {text}" for key in style if (text := _problem(key, style[key]))]:
        raise ValueError("; and ".join(problems))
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
        mend = near if near.endswith("?") else "write one such as font.size or axes.grid"
        return f"is not a setting of matplotlib; {mend}"
    try:
        taken = known[key](value)
    except (TypeError, ValueError) as error:
        return f"{error}; give another value"
    if key == "font.size" and not SMALLEST_FONT <= taken <= LARGEST_FONT:
        return f"{taken:g} points do not suit a figure; use {SMALLEST_FONT} to {LARGEST_FONT}"
    if key == "image.cmap" and taken not in matplotlib.colormaps:
        return f"{taken!r} is not a colour map; name one such as viridis or magma"
    if key == "font.family" or key.removeprefix("font.") in _GENERIC_FAMILIES:
        return _missing_font(taken)
    return ""


def _missing_font(families: list[str]) -> str:
    from matplotlib import font_manager

    installed = {font.name.lower() for font in font_manager.fontManager.ttflist}
    if any(name.lower() in {*installed, *_GENERIC_FAMILIES} for name in families):
        return ""
    return f"{families[0]!r} is not installed; name its file with `font:`"
