"""Which colour, dash and marker each curve gets."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import matplotlib
import numpy as np
from matplotlib.colors import to_hex

from vmf_fading._common.errors import warn
from vmf_fading._equations.arrays import Array
from vmf_fading._results.curves import Curve, evenly
from vmf_fading._study.presentation.appearance import (
    LINES,
    MARKERS,
    POINT_METHODS,
    CurveKey,
    Plot,
    SeriesAppearance,
)

Key = TypeVar("Key", bound=CurveKey)

MOST_NAMED = 10  # curves of one parameter, in a legend
SHAPES = list(MARKERS.values())[:MOST_NAMED]
DASHES = ["-", "--", "-.", ":", (0, (13, 4)), (0, (6, 3, 0.3, 3, 0.3, 3))]
SPARE_DASH = (0, (3, 3))  # once those are used up
# After Okabe and Ito, whose colours stay apart for colour-blind readers.
PALETTE = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
# The same colours, with those first that are least like the main series's.
BESIDE_RAMP = tuple(PALETTE[i] for i in (2, 4, 5, 7, 0, 6, 1, 3))
BLACK, BAND_GREY, UNRELIABLE_GREY = "#000000", "#e8e8e8", "#aaaaaa"
# The lightest colour, in greyscale, that still has a contrast of 3 to 1 against a band.
GREY_WEIGHTS, LIGHTEST_GREY = (0.299, 0.587, 0.114), 0.42
# A filled marker looks larger than a hollow one.
FILLED_SIZE = 0.8
# And a dotted line looks fainter than a solid one.
DOTTED_WEIGHT = 1.6
# Curves within SAME_CURVE of each other overlap, so the upper one is drawn OVERLAID_WEIGHT times as
# wide.
SAME_CURVE, OVERLAID_WEIGHT = 0.005, 1.9


class LineStyle(NamedTuple):
    colour: str
    line: Any = "-"
    marker: str = "none"
    filled: bool = False
    weight: float = 1.0  # times the style's line width

    def keywords(self) -> dict[str, Any]:
        settings = matplotlib.rcParams
        weight = self.weight * (DOTTED_WEIGHT if self.line == ":" else 1)
        return {
            "color": self.colour,
            "linestyle": self.line,
            "linewidth": weight * settings["lines.linewidth"],
            "marker": self.marker,
            "markerfacecolor": self.colour if self.filled else "white",
            "markersize": settings["lines.markersize"] * (FILLED_SIZE if self.filled else 1),
        }


# The dots are wider than the solid line, so both show where they coincide.
DOTS = LineStyle(BLACK, (0, (0.01, 3.4)), weight=1.7 / 0.7)
BAND = LineStyle(BAND_GREY, "none")
# Marked cells of a heat map. A middle grey shows on dark cells and on light ones.
HATCHED, HATCH = LineStyle(UNRELIABLE_GREY, "none"), "xxxx"


class Factors(NamedTuple):
    """The parameters that vary in a series. One sets the colour, and the others set the dash."""

    coloured: str
    dashed: tuple[str, ...]

    @classmethod
    def of(cls, curves: Sequence[CurveKey]) -> "Factors | None":
        """Find the factors of one series's curves."""
        varied = curves[0].varied
        if len(varied) < 2:
            return None
        coloured = max(varied, key=lambda name: len({curve.settings[name] for curve in curves}))
        return cls(coloured, tuple(name for name in varied if name != coloured))


def methods_of(curves: Sequence[CurveKey]) -> list[str]:
    return list(dict.fromkeys(method for curve in curves for method in curve.methods))


def by_series(curves: Sequence[Key]) -> list[list[Key]]:
    return [list(own) for _, own in itertools.groupby(curves, lambda curve: curve.series)]


def exact_curves(
    formula: CurveKey, curves: Sequence[Key], series: Sequence[SeriesAppearance]
) -> list[Key]:
    """Find the model's curves that have the parameters of a formula's curve."""
    alike = [
        curve
        for curve in curves
        if not series[curve.series].default_label
        and all(name in curve.settings for name in formula.varied)
        and all(
            curve.settings.get(name, value) == value for name, value in formula.settings.items()
        )
    ]
    return [curve for curve in alike if curve.settings == formula.settings] or alike


def method_style(method: str, style: LineStyle, methods: Sequence[str]) -> LineStyle:
    """Adapt a curve's style to one of the plot's methods."""
    if method in POINT_METHODS:
        return style._replace(line="none", filled=method != "simulation")
    shares_the_dashes = sum(other not in POINT_METHODS for other in methods) > 1
    if method == "quadrature" and shares_the_dashes:
        return DOTS._replace(colour=style.colour)
    if method == "fit" and shares_the_dashes and style.line == "-":
        style = style._replace(line="-.")
    return style._replace(marker="none")


def styles_of(curves: Sequence[Curve], plot: Plot, values: Array) -> list[LineStyle]:
    """Give each curve its look, by the rules under "How curves are told apart" in the docs."""
    if earlier := plot.earlier:
        before = Looks(earlier.curves, earlier.series, plot.is_trace).styles
        styles = [before[place] for place in earlier.places]
    else:
        styles = Looks(curves, plot.series, plot.is_trace).styles
    styles = [_as_asked(style, curve, plot) for style, curve in zip(styles, curves, strict=True)]
    if not plot.has_plain_lines:
        return _made_visible(_made_distinct(styles, curves, plot), curves, plot, values)
    # A labelled curve needs no marker, so markers are left to data points.
    for i, curve in enumerate(curves):
        if not (plot.series[curve.series].marker or set(curve.rows) & set(POINT_METHODS)):
            styles[i] = styles[i]._replace(marker="none") if styles[i].line != "none" else styles[i]
    return _made_visible(styles, curves, plot, values)


def _made_visible(
    styles: list[LineStyle], curves: Sequence[Curve], plot: Plot, values: Array
) -> list[LineStyle]:
    """Thicken a formula's curve that an exact one would hide. If all are hidden, recolour them."""

    def is_hidden(curve: Curve) -> bool:
        own = values[curve.rows["formula"]]
        exact = exact_curves(curve, curves, plot.series)
        others = (values[rows] for other in exact for rows in other.rows.values())
        alike = (other for other in others if other.size == own.size)
        return any(np.allclose(own, other, SAME_CURVE, 0, equal_nan=True) for other in alike)

    style_of = dict(zip(curves, styles, strict=True))
    for group in (group for group in by_series(curves) if _is_formula(group[0])):
        hidden = list(filter(is_hidden, group))
        taken = {style.colour for style in style_of.values()}
        free = [colour for colour in BESIDE_RAMP if colour not in taken]
        recolours = free and hidden == group and not plot.series[group[0].series].colour
        for curve in hidden:
            colour = free[0] if recolours else style_of[curve].colour
            style_of[curve] = style_of[curve]._replace(colour=colour, weight=OVERLAID_WEIGHT)
    return list(style_of.values())


class Looks:
    """Assigns colours, dashes and markers: to the main series first, and to formulas last."""

    def __init__(
        self, curves: Sequence[CurveKey], series: Sequence[SeriesAppearance], is_trace: bool
    ) -> None:
        self._curves, self._series = curves, series
        groups, methods = by_series(curves), methods_of(curves)
        self._dashes = _free_dashes(methods, series)
        self._has_solid_lines = _has_solid_lines(methods, is_trace)
        # If the plot has data points, lines get no markers.
        self._marks_lines = not (is_trace or set(methods) & set(POINT_METHODS))
        self._markers = itertools.cycle(SHAPES)
        self._by_curve: dict[CurveKey, LineStyle] = {}

        others = [group for group in groups if not _is_formula(group[0])] or groups
        main = next((group for group in others if len(group) > 1), others[0])
        self._is_alone = len(others) == 1
        self._ramped = main if len(main) > 1 or self._is_alone else None
        taken = {own.colour for own in series}
        self._colours = [c for c in (BESIDE_RAMP if self._ramped else PALETTE) if c not in taken]
        for group in sorted(groups, key=lambda own: (own is not main, _is_formula(own[0]))):
            is_alone = len(groups) == 1 or (group is main and self._is_alone)
            styles = self._of_series(group, is_alone=is_alone)
            self._by_curve |= dict(zip(group, styles, strict=True))
        self.styles = [self._by_curve[curve] for curve in curves]

    def _of_series(self, curves: Sequence[CurveKey], is_alone: bool) -> list[LineStyle]:
        hues = kinds = list(range(len(curves)))
        if factors := Factors.of(curves):
            hues = _ranks([curve.settings[factors.coloured] for curve in curves])
            kinds = _ranks([tuple(c.settings[n] for n in factors.dashed) for c in curves])
        asked, count = self._series[curves[0].series], max(kinds) + 1
        if _is_formula(curves[0]) and not is_alone:
            dash = LINES[asked.line] if asked.line else self._next_dash()
            exact = [exact_curves(curve, self._curves, self._series) for curve in curves]
            found = [{self._colour_of(other) for other in alike} for alike in exact]
            if all(len(colours) == 1 for colours in found):
                return [LineStyle(colours.pop(), dash) for colours in found]
            return [LineStyle(colour, dash) for colour in self._colours_for(curves, hues)]

        has_points = bool(set(curves[0].methods) & set(POINT_METHODS))
        has_lines = bool(set(curves[0].methods) - set(POINT_METHODS))
        is_dashed = has_lines and count <= len(self._dashes) and (factors or not has_points)
        is_dashed = is_dashed and not (self._has_solid_lines or (asked.line and not factors))
        if is_dashed:
            dashes = [self._next_dash() for _ in range(count)]
        elif has_lines and not (asked.line or self._has_solid_lines):
            dashes = [self._next_dash()] * count
        else:
            dashes = ["-"] * count
        is_distinct = is_dashed or (count == 1 and (is_alone or not self._has_solid_lines))
        markers = {}
        if has_points or (self._marks_lines and not (is_distinct or _is_formula(curves[0]))):
            places = range(min(count, MOST_NAMED)) if factors else evenly(count, MOST_NAMED)
            markers = {place: next(self._markers) for place in places}
        pairs = zip(self._colours_for(curves, hues), kinds, strict=True)
        return [
            LineStyle(colour, dashes[kind], markers.get(kind, "none")) for colour, kind in pairs
        ]

    def _colour_of(self, curve: CurveKey) -> str:
        return self._series[curve.series].colour or self._by_curve[curve].colour

    def _colours_for(self, curves: Sequence[CurveKey], hues: list[int]) -> list[str]:
        count = max(hues) + 1
        if curves is self._ramped or self._series[curves[0].series].colour:
            colours = _ramp(count)
        elif count <= len(self._colours):
            colours = [self._colours.pop(0) for _ in range(count)]
        else:
            colours = _ramp(count, "copper")
        return [colours[hue] for hue in hues]

    def _next_dash(self) -> Any:
        return self._dashes.pop(0) if self._dashes else SPARE_DASH


def _is_formula(curve: CurveKey) -> bool:
    return "formula" in curve.methods


def _ranks(values: Sequence[object]) -> list[int]:
    """Give each value its place among the distinct ones."""
    return list(map(list(dict.fromkeys(values)).index, values))


def _has_solid_lines(methods: Sequence[str], is_trace: bool) -> bool:
    """Tell whether the solid line is reserved for a method.

    Beside the dots of `quadrature`, the key shows a solid line for the closed form.
    """
    return is_trace or {"closed_form", "quadrature"} <= set(methods)


def _free_dashes(methods: Sequence[str], series: Sequence[SeriesAppearance]) -> list[Any]:
    """List the dashes that neither a method nor a series has taken."""
    taken = {LINES[own.line] for own in series if own.line}
    if _has_solid_lines(methods, is_trace=False):
        taken |= {"-", ":"}
    if "fit" in methods and len(set(methods) - set(POINT_METHODS)) > 1:
        taken.add("-.")
    return [dash for dash in DASHES if dash not in taken]


def is_approximation(series: Sequence[Curve], curves: Sequence[Curve], plot: Plot) -> bool:
    """Tell whether a series is a formula with an exact curve for each of its own."""
    return _is_formula(series[0]) and all(exact_curves(c, curves, plot.series) for c in series)


def _made_distinct(styles: list[LineStyle], curves: Sequence[Curve], plot: Plot) -> list[LineStyle]:
    """Restyle a curve that looks like an earlier one, without overriding its series's settings."""
    methods, groups = methods_of(curves), by_series(curves)
    dashes = _free_dashes(methods, plot.series)
    has_points = bool(set(methods) & set(POINT_METHODS))
    distinct: list[LineStyle] = []
    for style, curve in zip(styles, curves, strict=True):
        asked, group = plot.series[curve.series], groups[curve.series]
        # An approximation's curves share one look, and so do curves without a label.
        is_one = asked.label == "" or (
            curve is not group[0] and is_approximation(group, curves, plot)
        )
        if style in distinct and not is_one:
            is_line = curve.is_level or _is_formula(curve)
            is_solid = _has_solid_lines(methods, plot.is_trace) and not is_line
            lines = [] if asked.line or style.line == "none" or is_solid else dashes
            by_line = [style._replace(line=line) for line in lines]
            by_marker = [style._replace(marker=m) for m in SHAPES if not (asked.marker or is_line)]
            # If the dash already encodes a parameter, do not change the dash.
            keeps_dash = Factors.of(group) and not has_points
            choices = by_marker + by_line if keeps_dash else by_line + by_marker
            style = next((other for other in choices if other not in styles + distinct), style)
            if style in distinct:
                warn(
                    "some curves look the same; give each series its own `colour`, `line` or "
                    "`marker`"
                )
        distinct.append(style)
    return distinct


def _ramp(count: int, colour_map: str = "viridis") -> list[str]:
    """Pick colours of rising lightness, which survive greyscale and colour blindness."""
    shades = np.linspace(0, 0.8 if count > 2 else 0.6, count)
    if colour_map != "viridis":  # its dark end would look like that of the main series
        return list(map(to_hex, matplotlib.colormaps[colour_map](np.linspace(0.4, 1, count))))
    colours = matplotlib.colormaps[colour_map](shades)[:, :3]
    greys = colours @ GREY_WEIGHTS
    wanted = np.linspace(greys[0], min(greys[-1], LIGHTEST_GREY), count)
    return [to_hex(tuple(rgb)) for rgb in colours * (wanted / greys)[:, None]]


def _as_asked(style: LineStyle, curve: Curve, plot: Plot) -> LineStyle:
    """Apply the series's own `colour`, `line` and `marker`."""
    asked, marked = plot.series[curve.series], set(curve.rows) & set(POINT_METHODS)
    colour, has_line = asked.colour or style.colour, bool(set(curve.rows) - marked)
    line = LINES[asked.line] if asked.line else style.line if has_line else "none"
    if curve.is_level:
        return LineStyle(colour, line if asked.line else "--")
    marker = MARKERS[asked.marker] if asked.marker else style.marker
    if marker == "none" and not asked.marker and (marked or line == "none"):
        marker = "o"
    return LineStyle(colour, line, marker, filled=bool(marked - {"simulation"}))
