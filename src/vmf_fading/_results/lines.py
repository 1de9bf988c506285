"""Draw a quantity against x: lines, points with their error bars, and bands."""

import math
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from vmf_fading._common.errors import warn
from vmf_fading._common.parameters import role_of
from vmf_fading._equations.arrays import Array
from vmf_fading._results import line_styles, scales
from vmf_fading._results.annotations import draw_reference_lines, draw_spectral_lines
from vmf_fading._results.curve_labels import LabelledCurve
from vmf_fading._results.curves import Curve, evenly, split
from vmf_fading._results.legend_entries import (
    METHOD_NAMES,
    Legend,
    key_beside_labels,
    legends_of,
    names_of,
)
from vmf_fading._results.line_styles import LineStyle
from vmf_fading._results.scales import ShownScale
from vmf_fading._study.presentation import wording
from vmf_fading._study.presentation.appearance import POINT_METHODS, Band, Plot
from vmf_fading._study.table_plan import ResultTable

MARKERS_A_CURVE = 5
MOST_ERROR_BARS, MOST_DOTS = 25, 250
# Warn that limits leave a plot nearly empty in two cases. They show under FEW of the values on
# under FEW of the axis, or all visible values lie within AT_THE_EDGE of one end.
FEW, AT_THE_EDGE = 0.25, 0.03


class LinePlot:
    def __init__(self, axes: Axes, table: ResultTable, plot: Plot) -> None:
        self.axes, self.table, self.plot = axes, table, plot
        self.curves = split(table, plot)
        self.methods = line_styles.methods_of(self.curves)
        self.x = ShownScale.of(plot.x, table[plot.x.column])
        self.rows = [self._rows_in_view(np.concatenate([*c.rows.values()])) for c in self.curves]
        self.shown = list(map(self._drawable, self.rows))
        self.y = ShownScale.of(plot.y, np.concatenate(self.shown), self._window())
        self.has_unreliable = False
        self.lines: dict[Line2D, Array] = {}  # with their values in the table
        self.labelled: list[LabelledCurve] = []

    def draw(self) -> tuple[list[Legend], Legend]:
        """Return the legends of the curves, and the key to the methods."""
        axes = self.axes
        if axes.name != "polar":
            axes.set_xscale(self.x.name)
        if any(np.isfinite(values).any() for values in self.shown):
            axes.set_yscale(self.y.name)
        chosen = line_styles.styles_of(self.curves, self.plot, self.table["value"])
        names = names_of(self.curves, self.plot)
        entries_of = key_beside_labels if self.plot.legend == "curves" else legends_of
        at = [i for i, values in enumerate(self.shown) if np.isfinite(values).any()]
        named = [self.curves[i] for i in at], [chosen[i] for i in at], [names[i] for i in at]
        legends, key = entries_of(*named, self.plot) if at else ([], ())
        has_value = ~np.isnan(self.table["value"])
        drawn = {m for c in self.curves for m, rows in c.rows.items() if has_value[rows].any()}
        empty = {METHOD_NAMES.get(method) for method in self.methods if method not in drawn}
        key, *legends = (
            tuple(entry for entry in entries if entry[1] not in empty)
            for entries in (key, *legends)
        )
        for i, (curve, style, name) in enumerate(zip(self.curves, chosen, names, strict=True)):
            before = len(axes.lines)
            self._draw_curve(curve, style, (i + 0.5) / len(self.curves))
            lines = [line for line in axes.lines[before:] if line.get_linestyle() != "None"]
            if name and lines and np.isfinite(self.shown[i]).any():
                self.labelled.append(LabelledCurve(name, lines))
        self._warn_of_missing(names)
        key += self._draw_bands()
        if self.has_unreliable:
            key += ((LineStyle(line_styles.UNRELIABLE_GREY, "none", "x"), "Unreliable"),)
        if any(method in POINT_METHODS for method in self.methods):
            axes.set_xmargin(0.02)  # a margin keeps the frame from cutting the outer markers
        if self.y.limits:
            axes.set_ylim(*self.y.ends)
        if self.x.limits:
            axes.set_xlim(*self.x.ends)
        draw_reference_lines(axes, self.plot.reference_lines, self.x, self.y)
        is_never_negative = not self.plot.y.is_signed and axes.dataLim.y0 >= 0
        if is_never_negative and not self.y.limits and axes.get_ylim()[0] < 0:
            axes.set_ylim(bottom=0)
        if self.plot.y.in_db or any(series.has_poles for series in self.plot.series):
            self._run_off_the_axis()
        self._warn_of_empty_view()
        draw_spectral_lines(axes, self.curves, chosen, self.plot, self.x)
        return legends, key

    def _run_off_the_axis(self) -> None:
        """Extend a line to the frame at a pole or at −inf dB, where it would end in mid-air."""
        low, high = sorted(self.axes.set_ylim(self.axes.get_ylim()))
        for line, values in self.lines.items():
            if (poles := np.asarray(line.get_xdata())[np.isposinf(values)]).size:
                self.axes.update_datalim([(pole, 0) for pole in poles], updatey=False)
                self.axes.set_xmargin(0.02)  # or the frame would hide the line
            y = np.where(np.isposinf(values), high + 100 * (high - low), line.get_ydata())
            line.set_ydata(np.where((values == 0) & self.plot.y.in_db, low - 100 * (high - low), y))

    def _warn_of_empty_view(self) -> None:
        along = np.unique(self.table[self.plot.x.column]) if self.plot.x.limits else np.zeros(0)
        for key, shown_scale, parts in (("x", self.x, [along]), ("y", self.y, self.shown)):
            if not shown_scale.scale.limits:
                continue
            spaced = np.log if shown_scale.scale.log else np.positive
            low, high = spaced(shown_scale(shown_scale.scale.limits))
            places = (spaced(shown_scale(np.concatenate(parts))) - low) / (high - low)
            inside = places[(places >= 0) & (places <= 1)]
            if not (inside.size or key == "x"):  # each such curve has a warning of its own
                continue
            is_narrow = not inside.size or np.ptp(inside) < FEW
            is_few = is_narrow and inside.size < FEW * np.isfinite(places).sum()
            is_at_edge = inside.size and max(inside.min(), 1 - inside.max()) > 1 - AT_THE_EDGE
            # A steep tail can cross the whole axis, though most of its curve lies beyond.
            beyond = places > 1 if self.plot.matters == "high" else places < 0
            is_only_tail = key == "y" and self.plot.has_steep_tail and beyond.mean() > 0.5
            if is_few or is_at_edge or is_only_tail:
                has_unit = shown_scale.scale.unit not in ("", "1")
                unit = f" in {shown_scale.scale.unit}" if has_unit else " as in the table"
                warn(
                    f"{key}_limits leave the plot nearly empty; bare numbers are{unit}, whatever "
                    "the label says, so write their unit, as in [0.01 ms, 100 ms] or [0 %, 5 %]"
                )

    def _rows_in_view(self, rows: Array) -> Array:
        """Drop the rows that lie outside the limits of x."""
        low, high = self.plot.x.limits or (-np.inf, np.inf)
        x = self.table[self.plot.x.column][rows]
        return np.asarray(rows[~((x < low) | (x > high))])

    def _drawable(self, rows: Array) -> Array:
        return scales.drawable(self.table["value"][rows], self.plot.y.needs_positive)

    def _window(self) -> tuple[float, float] | None:
        """Choose limits for y, in the table's unit, where matplotlib's own would show too much."""
        plot, shown, is_log = self.plot, self.shown, self.plot.y.needs_positive
        if not is_log and any(series.has_poles for series in plot.series):
            top = max(map(self._height, self.curves, shown))
            return (0, top) if top > 0 else None
        bands = [self._rows_in_view(c.band_rows) for c in self.curves if c.band_rows is not None]
        # Against a log κ axis, a wide range is a power law and not a tail, so show more decades.
        widest = 30 if plot.x.log and role_of(plot.x.column) == "concentration" else scales.WIDEST
        if is_log and plot.has_steep_tail:
            parts = [self._before_the_tail(rows) for rows in self.rows]
            parts += [self._drawable(rows[self._rho(rows) <= 1]) for rows in bands]
        elif is_log and (window := scales.log_window(shown, plot.matters, widest=widest)):
            return window
        elif plot.x.limits:  # matplotlib would include the values outside those limits
            parts = [*shown, *map(self._drawable, bands)]
        else:
            return None
        lines = [line.value for line in plot.reference_lines if line.axis == "y"]
        values = np.concatenate([*parts, lines])
        values = values[np.isfinite(values)]
        if not (values.size and np.ptp(values)):
            return None
        low, high = scales.with_margins(values, is_log)
        return low if plot.y.is_signed or values.min() < 0 else max(low, 0), high

    def _rho(self, rows: Array) -> Array:
        level = self.table[self.plot.x.column][rows]
        return np.asarray(level if self.plot.x.column == "rho" else 10 ** (level / 20))

    def _before_the_tail(self, rows: Array) -> Array:
        return scales.before_the_tail(self._rho(rows), self._drawable(rows), self.plot.matters)

    def _height(self, curve: Curve, shown: Array) -> float:
        highest = 1.05 * shown[np.isfinite(shown)].max(initial=0)
        if not self.plot.series[curve.series].has_poles:
            return float(highest)
        rows = next(iter(curve.rows.values()))
        x, density = self.table[self.plot.x.column][rows], self.table["value"][rows]
        return float(min(scales.height_without_poles(x, density), highest))

    def _draw_curve(self, curve: Curve, style: LineStyle, stagger: float) -> None:
        is_marked = any(method in POINT_METHODS for method in curve.rows)
        for place, (method, rows) in enumerate(curve.rows.items()):
            x, y = self.x(self.table[self.plot.x.column][rows]), self.y(self.table["value"][rows])
            look = line_styles.method_style(method, style, self.methods)
            if self.plot.has_plain_lines and place and look.line == line_styles.DOTS.line:
                look = line_styles.DOTS  # in black, as in the key
            if curve.is_level:
                if place == 0 and np.isfinite(y[0]):
                    self.axes.axhline(y[0], **style.keywords())
            elif method in POINT_METHODS:
                joined = look._replace(line=style.line) if len(curve.rows) == 1 else look
                self._draw_points(x, y, rows, joined)
            else:
                (line,) = self.axes.plot(x, y, **look.keywords())
                self.lines[line] = self.table["value"][rows]
                at = np.flatnonzero(np.isfinite(x + y) & self._is_unreliable(rows))
                at = at[evenly(at.size, MOST_ERROR_BARS)]
                self._cross_out(x[at], y[at], style)
                if not is_marked and place == 0:
                    self._mark(x, y, style, stagger)

    def _mark(self, x: Array, y: Array, style: LineStyle, stagger: float) -> None:
        """Draw a few markers, staggered so that close curves do not hide them."""
        visible = np.isfinite(x + y)
        for shown_scale, values in ((self.x, x), (self.y, y)):
            if shown_scale.limits:
                low, high = shown_scale(shown_scale.limits)
                visible &= (low <= values) & (values <= high)
        shown = np.flatnonzero(visible)
        marker = "o" if style.marker == "none" and np.isfinite(x + y).sum() == 1 else style.marker
        if marker != "none" and shown.size:
            marks_all = style.line == "none" or shown.size < 12
            count = min(shown.size, 50) if marks_all else MARKERS_A_CURVE
            at = shown[np.unique(((np.arange(count) + stagger) / count * shown.size).astype(int))]
            keywords = style._replace(line="none", marker=marker).keywords()
            self.axes.plot(x[at], y[at], zorder=3, **keywords)

    def _draw_points(self, x: Array, y: Array, rows: Array, style: LineStyle) -> None:
        at = np.flatnonzero(np.isfinite(x + y))
        if self.table["method"][rows[0]] != "points":
            has_bars = np.isfinite(self.table["ci_low"][rows]).any()
            most = MOST_ERROR_BARS if has_bars else MOST_DOTS
            at = at[:: max(1, math.ceil(at.size / most))]
        keywords = style.keywords()
        if at.size > 2 * MOST_ERROR_BARS:
            keywords["markersize"] *= 0.5
        unreliable = self._is_unreliable(rows[at])
        self._cross_out(x[at[unreliable]], y[at[unreliable]], style)
        at = at[~unreliable]
        error = None
        if "ci_low" in self.table:
            ends = np.array([self.table[name][rows[at]] for name in ("ci_low", "ci_high")])
            ends = ends.clip(0) if self.plot.y.in_db else ends
            has_bars = np.isfinite(ends).any()
            error = np.abs(self.y.converted(ends).clip(-1e300) - y[at]) if has_bars else None
        bars = {"elinewidth": 0.6, "capsize": matplotlib.rcParams["errorbar.capsize"]}
        self.axes.errorbar(x[at], y[at], error, barsabove=True, zorder=3, **bars, **keywords)

    def _is_unreliable(self, rows: Array) -> Array:
        return self.table["note"][rows] != "" if "note" in self.table else np.zeros(rows.size, bool)

    def _cross_out(self, x: Array, y: Array, style: LineStyle) -> None:
        if x.size:
            self.has_unreliable = True
            self.axes.plot(x, y, zorder=3, **LineStyle(style.colour, "none", "x").keywords())

    def _draw_bands(self) -> Legend:
        key, done = {}, set()
        for curve in self.curves:
            rows, band = curve.band_rows, self.plot.series[curve.series].band
            if rows is None or band is None or rows[0] in done:
                continue
            done.add(rows[0])
            x, place = np.unique(self.table[self.plot.x.column][rows], return_inverse=True)
            low, high = np.full((2, x.size), np.nan)
            np.fmin.at(low, place, self.table["value"][rows])
            np.fmax.at(high, place, self.table["value"][rows])
            # Clip the band, so that an edge beyond the axis does not make the whole band vanish.
            if self.y.limits:
                low, high = np.clip([low, high], *self.y.limits)
            outline = (self.x(x), self.y(low), self.y(high))
            self.axes.fill_between(*outline, color=line_styles.BAND_GREY, linewidth=0, zorder=0)
            key[_band_in_words(band)] = line_styles.BAND
        return tuple((style, text) for text, style in key.items())

    def _warn_of_missing(self, names: Sequence[str]) -> None:
        along = self.table[self.plot.x.column]
        if (np.isnan(self.x(along)) & ~np.isnan(along)).any():
            warn(f"some {self.plot.x.column} do not fit the axis; see the table")
        low, high = self.y.limits or (-np.inf, np.inf)
        troubles: dict[str, list[str]] = {}
        for curve, name, shown in zip(self.curves, names, self.shown, strict=True):
            values = self.table["value"][next(iter(curve.rows.values()))]
            if np.isinf(values).all():
                trouble = "is infinite, so it is not drawn"
            elif not np.isfinite(shown).any():
                trouble = f"has no value that fits a {self.y.name} axis, so it is not drawn"
            elif np.nanmax(shown) < low or np.nanmin(shown) > high:
                trouble = "lies outside the window; set y_limits to show it"
            elif np.isinf(values).sum() > 2:  # a spectrum may have a pole at either edge
                trouble = "is infinite in places, and not drawn there"
            else:
                continue
            troubles.setdefault(trouble, []).append(name)
        for trouble, whose in troubles.items():
            plain = [repr(name.replace("$", "").replace("\\", "")) for name in whose[:5] if name]
            subject = f"the curve {', '.join(plain)}".rstrip()
            warn(f"{subject} {trouble}")


def _band_in_words(band: Band) -> str:
    symbol = wording.symbol_of(band.parameter)
    values = [wording.with_unit(band.parameter, value) for value in sorted(band.values)]
    if band.is_span:
        return f"{symbol} = {values[0]} to {values[-1]}"
    if len(values) > wording.MOST_LISTED:
        return f"{len(values)} values of {symbol}"
    return f"{symbol} ∈ {{{', '.join(values)}}}"
