"""Which colour, line and marker each curve gets, and what the legend says of them."""

import os
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.colors import to_hex

from vmf_fading._figures.curves import Curve, evenly
from vmf_fading._plan import wording
from vmf_fading._plan.appearance import LINES, MARKERS, Plot

METHOD_NAMES = {
    "closed_form": "Closed form",
    "quadrature": "Numerical integration",
    "approximation": "Approximation",
    "simulation": "Simulation, 95 % CI",
    "measurement": "Measured",
    "fit": "Fitted model",
}
MARKED_METHODS = ("simulation", "measurement", "points")
MOST_NAMED, MOST_LABELLED = 10, 24
SHAPES = list(MARKERS.values())[:MOST_NAMED]
DASHES = list(LINES.values())[:4]
# After Okabe and Ito, whose colours stay apart for colour-blind readers.
PALETTE = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
BAND_GREY, UNRELIABLE_GREY = "#d9d9d9", "#aaaaaa"


class LineStyle(NamedTuple):
    colour: str
    line: Any = "-"
    marker: str = "none"
    filled: bool = False
    width: float = 0.7

    def keywords(self) -> dict[str, Any]:
        return {
            "color": self.colour,
            "linestyle": self.line,
            "linewidth": self.width,
            "marker": self.marker,
            "markerfacecolor": self.colour if self.filled else "white",
            "markersize": 3.2 if self.filled else 4,
        }


# The dots are wider than the solid line, so both show where they coincide.
DOTS = LineStyle("#000000", (0, (0.01, 2.2)), width=1.8)
BAND = LineStyle(BAND_GREY, "none")
Legend = tuple[tuple[LineStyle, str], ...]


def methods_of(curves: Sequence[Curve]) -> list[str]:
    return list(dict.fromkeys(method for curve in curves for method in curve.rows))


def method_style(method: str, style: LineStyle, methods: Sequence[str]) -> LineStyle:
    """A curve's style as one of the plot's methods uses it."""
    if method in MARKED_METHODS:
        return style._replace(line="none", filled=method != "simulation")
    lines = [other for other in methods if other not in MARKED_METHODS]
    if method == "quadrature" and len(lines) > 1:
        return DOTS._replace(colour=style.colour)
    is_second = method == "fit" and len(lines) > 1
    return style._replace(
        line="-." if is_second and style.line == "-" else style.line, marker="none"
    )


def method_key(methods: Sequence[str]) -> Legend:
    """Points are named in the legend itself, and one method needs no key."""
    named = [method for method in methods if method != "points"]
    sample = LineStyle("#000000", marker="o")
    return tuple(
        (method_style(m, sample, methods), METHOD_NAMES[m]) for m in named if len(named) > 1
    )


def assign(curves: Sequence[Curve], plot: Plot) -> tuple[list[LineStyle], list[str], list[Legend]]:
    """A style and a name for each curve, and the legends that explain them."""
    methods = methods_of(curves)
    # Line styles are free to tell curves apart unless they tell methods apart.
    may_dash = sum(method not in MARKED_METHODS for method in methods) <= 1
    # Beside simulated or measured points, a marker always means such a point.
    has_points = any(method in MARKED_METHODS for method in methods)
    names = _names(curves, plot)
    appearance, factors, covered = plot.series[0], None, 0
    if len(plot.series) > 1:
        styles = _by_series(curves, may_dash, has_points)
    elif len(curves[0].varied) > 1:
        styles, factors, covered = _by_two_factors(curves, may_dash, has_points)
    else:
        styles = [LineStyle(colour) for colour in _ramp(len(curves))]
        for i, shape in zip(evenly(len(curves), MOST_NAMED), SHAPES, strict=False):
            styles[i] = styles[i]._replace(marker=shape if len(curves) > 1 else "none")
    styles = [_as_asked(style, curve, plot) for style, curve in zip(styles, curves, strict=True)]

    is_labelled = plot.labels is not None or appearance.label is not None or len(plot.series) > 1
    if factors and not (is_labelled or appearance.colour or appearance.line or appearance.marker):
        _warn_unnamed(covered, len(curves), plot)
        return styles, names, factors
    named = evenly(len(curves), MOST_LABELLED if is_labelled or factors else MOST_NAMED)
    _warn_unnamed(len(named), len(curves), plot)
    return (
        styles,
        names,
        [tuple((_sample(styles[i], curves[i], methods), names[i]) for i in named if names[i])],
    )


def _sample(style: LineStyle, curve: Curve, methods: Sequence[str]) -> LineStyle:
    """With the line of the curve's own method, which need not be the plot's first."""
    lines = [method for method in curve.rows if method not in MARKED_METHODS]
    if len(lines) != 1 or curve.is_level:
        return style
    return method_style(lines[0], style, methods)._replace(marker=style.marker, filled=style.filled)


def _ramp(count: int) -> list[str]:
    """Lightness rises from curve to curve, which survives greyscale and colour blindness."""
    return list(map(to_hex, matplotlib.colormaps["viridis"](np.linspace(0, 0.8, count))))


def _by_series(curves: Sequence[Curve], may_dash: bool, has_points: bool) -> list[LineStyle]:
    colours = PALETTE if len(curves) <= len(PALETTE) else _ramp(len(curves))
    lined = list(dict.fromkeys(c.series for c in curves if set(c.rows) - set(MARKED_METHODS)))
    styles, marked = [], 0
    for curve, colour in zip(curves, colours, strict=False):
        has_line = may_dash and curve.series in lined
        line = DASHES[lined.index(curve.series) % len(DASHES)] if has_line else "-"
        needs_marker = not (may_dash and len(curves) <= len(DASHES) and len(curves) == len(lined))
        is_marked = bool(set(curve.rows) & set(MARKED_METHODS)) if has_points else needs_marker
        styles.append(
            LineStyle(colour, line, SHAPES[marked % len(SHAPES)] if is_marked else "none")
        )
        marked += is_marked
    return styles


def _by_two_factors(
    curves: Sequence[Curve], may_dash: bool, has_points: bool
) -> tuple[list[LineStyle], list[Legend], int]:
    """The parameter with the most values takes the colour, and the others the dash or marker.

    Returns the styles, a legend for either part, and the number of curves that those name.
    """
    varied = curves[0].varied
    first = max(varied, key=lambda name: len({curve.settings[name] for curve in curves}))
    hues = [_settings(curve, curves, [first]) for curve in curves]
    kinds = [
        _settings(curve, curves, [name for name in varied if name != first]) for curve in curves
    ]
    colours = dict(zip(dict.fromkeys(hues), _ramp(len(set(hues))), strict=True))
    dashed = may_dash and len(set(kinds)) <= len(DASHES)
    marks = {
        kind: LineStyle(
            "#000000",
            DASHES[i] if dashed else "-",
            SHAPES[i] if i < len(SHAPES) and (has_points or not dashed) else "none",
        )
        for i, kind in enumerate(dict.fromkeys(kinds))
    }
    hue_names = [list(colours)[i] for i in evenly(len(colours), MOST_NAMED)]
    legends = [
        tuple((LineStyle(colours[hue], width=2), hue) for hue in hue_names),
        tuple((style, kind) for kind, style in list(marks.items())[:MOST_NAMED]),
    ]
    named = sum(
        h in hue_names and k in list(marks)[:MOST_NAMED] for h, k in zip(hues, kinds, strict=True)
    )
    return (
        [marks[k]._replace(colour=colours[h]) for h, k in zip(hues, kinds, strict=True)],
        legends,
        named,
    )


def _as_asked(style: LineStyle, curve: Curve, plot: Plot) -> LineStyle:
    appearance, marked = plot.series[curve.series], set(curve.rows) & set(MARKED_METHODS)
    has_line = bool(set(curve.rows) - marked)
    line = LINES[appearance.line] if appearance.line else style.line if has_line else "none"
    if curve.is_level:
        return LineStyle(appearance.colour or style.colour, line if appearance.line else "--")
    marker = MARKERS[appearance.marker] if appearance.marker else style.marker
    if marker == "none" and not appearance.marker and (marked or line == "none"):
        marker = "o"
    return LineStyle(appearance.colour or style.colour, line, marker, bool(marked - {"simulation"}))


def _warn_unnamed(named: int, count: int, plot: Plot) -> None:
    if named < count and plot.legend != "none":
        warnings.warn(
            f"the legend names {named} of {count} curves; draw fewer, or use a `heatmap`",
            stacklevel=1,
        )


def _names(curves: Sequence[Curve], plot: Plot) -> list[str]:
    """A label as written, followed by whatever else it takes to tell the curves apart."""
    if plot.labels is not None:
        return [plot.labels[curve.number] for curve in curves]
    modelled = [curve for curve in curves if not plot.series[curve.series].stand_in]
    differing = [
        name
        for name in dict.fromkeys(name for curve in modelled for name in curve.settings)
        if len({curve.settings.get(name) for curve in modelled}) > 1
    ]
    names = []
    for curve in curves:
        appearance = plot.series[curve.series]
        if appearance.label == "":
            names.append("")
            continue
        label = (
            appearance.stand_in.replace("$", r"\$")
            if appearance.label is None
            else appearance.label
        )
        rest = [
            n for n in (curve.varied if label else differing) if n not in wording.fields_of(label)
        ]
        filled = wording.fill(label, {name: [value] for name, value in curve.settings.items()})
        name = ", ".join(filter(None, [filled, _settings(curve, curves, rest)]))
        if not name and len(plot.series) > 1:
            name = " and ".join(METHOD_NAMES[method] for method in curve.rows)
        names.append(name)
    return names


def _settings(curve: Curve, curves: Sequence[Curve], names: Sequence[str]) -> str:
    words = []
    for name in (name for name in names if name in curve.settings):
        value = curve.settings[name]
        if isinstance(value, str):  # without the folder, or the file, that all the tables share
            labels = sorted({str(other.settings.get(name, value)) for other in curves})
            shared = os.path.commonprefix(labels)  # noqa: RUF071
            value = value[
                max(shared.rfind("/") + 1, shared.rfind(", ") + 2 * (", " in shared), 0) :
            ]
        words.append(wording.setting(name, value))
    return ", ".join(words)
