"""Which colour, dash and marker each curve gets."""

import itertools
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.colors import to_hex

from vmf_fading._figures.curves import Curve, evenly
from vmf_fading._plan.appearance import LINES, MARKED_METHODS, MARKERS, Plot

MOST_NAMED = 10  # curves of one parameter, in a legend
SHAPES = list(MARKERS.values())[:MOST_NAMED]
DASHES = ["-", "--", "-.", ":", (0, (13, 4)), (0, (6, 3, 0.3, 3, 0.3, 3))]
# After Okabe and Ito, whose colours stay apart for colour-blind readers.
PALETTE = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
BLACK, BAND_GREY, UNRELIABLE_GREY = "#000000", "#d9d9d9", "#aaaaaa"
# A filled marker looks larger than a hollow one.
FILLED_SIZE = 0.8
# And a dotted line looks fainter than a solid one.
DOTTED_WEIGHT = 1.6


class LineStyle(NamedTuple):
    colour: str
    line: Any = "-"
    marker: str = "none"
    filled: bool = False
    weight: float = 1.0  # times the style's line width

    def keywords(self) -> dict[str, Any]:
        settings, weight = (
            matplotlib.rcParams,
            self.weight * (DOTTED_WEIGHT if self.line == ":" else 1),
        )
        return {
            "color": self.colour,
            "linestyle": self.line,
            "linewidth": weight * settings["lines.linewidth"],
            "marker": self.marker,
            "markerfacecolor": self.colour if self.filled else "white",
            "markersize": settings["lines.markersize"] * (FILLED_SIZE if self.filled else 1),
        }


# The dots are wider than the solid line, so both show where they coincide.
DOTS = LineStyle(BLACK, (0, (0.01, 2.2)), weight=1.8 / 0.7)
BAND = LineStyle(BAND_GREY, "none")


class Factors(NamedTuple):
    """Of curves in which several parameters vary: one takes the colour, and the rest the dash."""

    coloured: str
    dashed: tuple[str, ...]

    @classmethod
    def of(cls, curves: Sequence[Curve], plot: Plot) -> "Factors | None":
        varied = curves[0].varied
        if len(plot.series) > 1 or len(varied) < 2:
            return None
        coloured = max(varied, key=lambda name: len({curve.settings[name] for curve in curves}))
        return cls(coloured, tuple(name for name in varied if name != coloured))


def methods_of(curves: Sequence[Curve]) -> list[str]:
    return list(dict.fromkeys(method for curve in curves for method in curve.rows))


def method_style(method: str, style: LineStyle, methods: Sequence[str]) -> LineStyle:
    """A curve's style as one of the plot's methods uses it."""
    if method in MARKED_METHODS:
        return style._replace(line="none", filled=method != "simulation")
    shares_the_dashes = sum(other not in MARKED_METHODS for other in methods) > 1
    if method == "quadrature" and shares_the_dashes:
        return DOTS._replace(colour=style.colour)
    if method == "fit" and shares_the_dashes and style.line == "-":
        style = style._replace(line="-.")
    return style._replace(marker="none")


def styles_of(curves: Sequence[Curve], plot: Plot) -> list[LineStyle]:
    """A dash tells formulas apart where it can, since a marker looks like a point of data."""
    methods = methods_of(curves)
    has_points = any(method in MARKED_METHODS for method in methods)
    dashes = _free_dashes(methods, plot)
    if factors := Factors.of(curves, plot):
        styles = _by_factors(curves, factors, dashes, has_points)
    elif len(plot.series) > 1:
        styles = _by_series(curves, plot, dashes, has_points)
    elif plot.among:
        places, count = plot.among
        earlier = _by_one_parameter(count, dashes, has_points, plot)
        styles = [earlier[place] for place in places]
    else:
        styles = _by_one_parameter(len(curves), dashes, has_points, plot)
    if dashes == ["-"]:  # the key says that a solid line is the closed form
        formulas = (i for i, curve in enumerate(curves) if "formula" in curve.rows)
        for i, dash in zip(formulas, itertools.cycle(DASHES[1:])):
            styles[i] = LineStyle(styles[i].colour, dash)
    if len(plot.series_places) == len(curves):
        styles = [
            style._replace(colour=PALETTE[place], line=dashes[dash % len(dashes)])
            if len(dashes) > 1
            else style._replace(colour=PALETTE[place])
            for style, (place, dash) in zip(styles, plot.series_places, strict=True)
        ]
    styles = [_as_asked(style, curve, plot) for style, curve in zip(styles, curves, strict=True)]
    return _told_apart(styles, curves, plot, dashes, has_points)


def _told_apart(
    styles: list[LineStyle],
    curves: Sequence[Curve],
    plot: Plot,
    dashes: list[Any],
    has_points: bool,
) -> list[LineStyle]:
    """A curve that looks like an earlier one changes in what its series has left open."""
    distinct: list[LineStyle] = []
    for style, curve in zip(styles, curves, strict=True):
        asked = plot.series[curve.series]
        if style in distinct and asked.label != "":  # without a label, they are meant as one
            free = DASHES if curve.is_level or "formula" in curve.rows else dashes
            lines = [] if asked.line or style.line == "none" else free
            markers = [] if asked.marker or curve.is_level else SHAPES
            by_line = [style._replace(line=line) for line in lines]
            by_marker = [style._replace(marker=marker) for marker in markers]
            # Where the dash already stands for a parameter, it has to keep doing so.
            keeps_dash = Factors.of(curves, plot) and not has_points
            choices = by_marker + by_line if keeps_dash else by_line + by_marker
            style = next((other for other in choices if other not in styles + distinct), style)
            if style in distinct:
                warnings.warn(
                    "some curves look the same; give each series its own `colour`, `line` or "
                    "`marker`",
                    stacklevel=1,
                )
        distinct.append(style)
    return distinct


def _free_dashes(methods: Sequence[str], plot: Plot) -> list[Any]:
    """Those that neither a method nor a series has taken."""
    if plot.is_trace or {"closed_form", "quadrature"} <= set(methods):
        return ["-"]
    taken = {LINES[series.line] for series in plot.series if series.line}
    taken |= {"-."} if "fit" in methods and len(set(methods) - set(MARKED_METHODS)) > 1 else set()
    return [dash for dash in DASHES if dash not in taken]


def _by_one_parameter(
    count: int, dashes: list[Any], has_points: bool, plot: Plot
) -> list[LineStyle]:
    styles = list(map(LineStyle, _ramp(count)))
    if count == 1 or plot.is_trace:
        return styles
    if count <= len(dashes) and not (has_points or plot.series[0].line):
        return [style._replace(line=dash) for style, dash in zip(styles, dashes, strict=False)]
    for i, shape in zip(evenly(count, MOST_NAMED), SHAPES, strict=False):
        styles[i] = styles[i]._replace(marker=shape)
    return styles


def _by_series(
    curves: Sequence[Curve], plot: Plot, dashes: list[Any], has_points: bool
) -> list[LineStyle]:
    taken = {series.colour for series in plot.series}
    unset = [curve for curve in curves if not plot.series[curve.series].colour]
    palette = [colour for colour in PALETTE if colour not in taken]
    colours = dict(
        zip(unset, palette if len(unset) <= len(palette) else _ramp(len(unset)), strict=False)
    )

    lined = [
        c for c in curves if set(c.rows) - set(MARKED_METHODS) and not plot.series[c.series].line
    ]
    is_dash_enough = len(lined) <= len(dashes)
    # With too few dashes for the curves, each series gets one.
    owners = list(dict.fromkeys(curve if is_dash_enough else curve.series for curve in lined))
    styles, marked = [], 0
    for curve in curves:
        place = owners.index(curve if is_dash_enough else curve.series) if curve in lined else 0
        if has_points:  # then a marker always means such a point
            needs_marker = bool(set(curve.rows) & set(MARKED_METHODS))
        else:
            needs_marker = curve in lined and not (is_dash_enough or plot.is_trace)
        marker = SHAPES[marked % len(SHAPES)] if needs_marker else "none"
        styles.append(LineStyle(colours.get(curve, BLACK), dashes[place % len(dashes)], marker))
        marked += needs_marker
    return styles


def _by_factors(
    curves: Sequence[Curve], factors: Factors, dashes: list[Any], has_points: bool
) -> list[LineStyle]:
    hues = [curve.settings[factors.coloured] for curve in curves]
    kinds = [tuple(curve.settings[name] for name in factors.dashed) for curve in curves]
    colours = dict(zip(dict.fromkeys(hues), _ramp(len(set(hues))), strict=True))
    places = {kind: i for i, kind in enumerate(dict.fromkeys(kinds))}
    is_dash_enough = len(places) <= len(dashes)
    shapes = SHAPES if has_points or not is_dash_enough else []
    return [
        LineStyle(
            colours[hue],
            dashes[places[kind]] if is_dash_enough else "-",
            shapes[places[kind]] if places[kind] < len(shapes) else "none",
        )
        for hue, kind in zip(hues, kinds, strict=True)
    ]


def _ramp(count: int) -> list[str]:
    """Lightness rises from curve to curve, which survives greyscale and colour blindness."""
    return list(
        map(
            to_hex,
            matplotlib.colormaps["viridis"](np.linspace(0, 0.8 if count > 2 else 0.6, count)),
        )
    )


def _as_asked(style: LineStyle, curve: Curve, plot: Plot) -> LineStyle:
    """With the series's own `colour`, `line` and `marker`."""
    asked, marked = plot.series[curve.series], set(curve.rows) & set(MARKED_METHODS)
    colour, has_line = asked.colour or style.colour, bool(set(curve.rows) - marked)
    line = LINES[asked.line] if asked.line else style.line if has_line else "none"
    if curve.is_level:
        return LineStyle(colour, line if asked.line else "--")
    marker = MARKERS[asked.marker] if asked.marker else style.marker
    if marker == "none" and not asked.marker and (marked or line == "none"):
        marker = "o"
    return LineStyle(colour, line, marker, filled=bool(marked - {"simulation"}))
