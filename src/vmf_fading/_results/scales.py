"""What an axis shows: its window, its unit and its ticks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis

from vmf_fading._common import units
from vmf_fading._common.parameters import parameter
from vmf_fading._equations.arrays import Array
from vmf_fading._study.presentation import wording
from vmf_fading._study.presentation.appearance import Plot, Scale

# If a log axis would span more than WIDEST decades, it shows only WINDOW decades.
WIDEST, WINDOW = 8, 6
# The tail of an LCR or an AFD is followed for this many decades from its value at the RMS level.
# Rayleigh's tail then leaves the axis near +7 dB, a little beyond its value at −30 dB.
TAIL_DECADES = 1.3
MARGIN = 0.05  # beyond the outermost values, as a share of their span
# A quantity of the user's gets a log axis if its values span more than this ratio.
LOG_RATIO = 100
# For a density with poles, find the height below which AREA_UNDER_POLE of the area lies. The axis
# ends at POLE_HEADROOM times that height.
POLE_HEADROOM, AREA_UNDER_POLE = 1.4, 0.7


@dataclass(frozen=True)
class ShownScale:
    """An axis with its unit chosen. `limits` and all its inputs are in the table's unit."""

    scale: Scale
    limits: tuple[float, float] | None
    factor: float
    label: str

    @classmethod
    def of(
        cls, scale: Scale, values: Array, limits: tuple[float, float] | None = None
    ) -> "ShownScale":
        limits = scale.limits or limits
        if scale.factor or scale.in_db:
            return cls(scale, limits, scale.factor or 1, scale.label)
        sizes = np.abs(np.array(limits) if limits else drawable(values, scale.log))
        sizes = sizes[sizes > 0]
        size = sizes.max(initial=0) / 2
        if scale.log and sizes.size:
            size = min(size, 30 * np.sqrt(sizes.min()) * np.sqrt(sizes.max()))
        factor, unit = units.prefixed(scale.unit, size)
        return cls(scale, limits, factor, scale.label.replace(f"({scale.unit})", f"({unit})"))

    def __call__(self, values: Array | Sequence[float]) -> Array:
        """Convert values to places on the axis, with NaN for those that have none."""
        return self.converted(drawable(values, self.scale.needs_positive))

    def converted(self, values: Array) -> Array:
        if not self.scale.in_db:
            return values / self.factor
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(10 * np.log10(values))

    @property
    def name(self) -> str:
        return "log" if self.scale.log else "linear"

    @property
    def ends(self) -> Array:
        """Return the limits as places on the axis, from its start to its end."""
        assert self.limits
        return self(self.limits[::-1] if self.scale.is_reversed else self.limits)

    def set_ticks(self, axis: Axis, most: int) -> None:
        """Fix the ticks, so that they stay as the layout resizes the axes."""
        low, high = sorted(axis.get_view_interval())
        if self.scale.ticks is not None:
            self._set_given_ticks(axis, self(self.scale.ticks))
        elif axis.get_scale() != "log":
            axis.set_major_locator(self._linear_locator(high - low, most))
        elif (decades := np.log10(high / low)) > 2:
            axis.set_major_locator(ticker.LogLocator(numticks=most + 1))
            multiples = range(2, 10) if decades <= most else [1]
            axis.set_minor_locator(ticker.LogLocator(subs=multiples, numticks=30))
            axis.set_minor_formatter(ticker.NullFormatter())
        else:
            linear = ticker.MaxNLocator(7, steps=[1, 2, 5, 10])
            logarithmic = ticker.LogLocator(subs=(1, 2, 5), numticks=9)
            axis.set_major_locator(logarithmic if decades > 0.8 else linear)
            axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: wording.number(value)))
            axis.set_minor_formatter(ticker.NullFormatter())

    def _set_given_ticks(self, axis: Axis, ticks: Array) -> None:
        """Set the user's ticks. Without limits, the axis is extended to include them."""
        view = tuple(axis.get_view_interval())
        axis.set_ticks(ticks)
        if self.scale.limits:
            axis.set_view_interval(view[0], view[1], ignore=True)
        if axis.get_scale() == "log":
            axis.set_minor_locator(ticker.NullLocator())
            if not np.allclose(np.log10(ticks), np.log10(ticks).round()):
                axis.set_major_formatter(
                    ticker.FuncFormatter(lambda value, _: wording.number(value))
                )

    def _linear_locator(self, span: float, most: int) -> ticker.Locator:
        if self.scale.unit == "°" and self.factor == 1 and span >= 45:
            # Over a quarter turn or more, the right angles are among the ticks.
            steps = (10, 15, 30, 45, 90, 180, 360) if span >= 90 else (5, 10, 20, 30)
            return ticker.MultipleLocator(
                next((s for s in steps if span / s <= most - 1), steps[-1])
            )
        is_whole = parameter(self.scale.column).is_whole
        return ticker.MaxNLocator(most, steps=[1, 2, 2.5, 5, 10], integer=is_whole)


def drawable(values: Array | Sequence[float], log: bool) -> Array:
    """Replace by NaN the values that this kind of axis cannot show."""
    array = np.asarray(values, dtype=float)
    return np.where((array >= (1e-200 if log else -1e200)) & (array <= 1e200), array, np.nan)


def with_chosen_spacing(plot: Plot, values: Array) -> Plot:
    """Give a user's quantity a log axis, if its values are positive and span several decades."""
    y, values = plot.y, values[np.isfinite(values)]
    if not (y.may_become_log and values.size):
        return plot
    lines = (line.value for line in plot.reference_lines if line.axis == "y" and not plot.heatmap)
    lowest = min([values.min(), *(y.limits or ()), *(y.ticks or ()), *lines])
    is_log = lowest > 0 and values.max() > LOG_RATIO * values.min()
    return replace(plot, y=replace(y, log=bool(is_log)))


def with_margins(values: Array, is_log: bool) -> tuple[float, float]:
    """Choose limits that leave a margin around some finite values."""
    forward, back = (np.log, np.exp) if is_log else (np.positive, np.positive)
    ends = forward([values.min(), values.max()])
    low, high = back(ends + np.ptp(ends) * np.array([-MARGIN, MARGIN]))
    return low, high


def before_the_tail(rho: Array, values: Array, matters: str) -> Array:
    """Select the values of one LCR or AFD curve that the axis must show.

    Those are the peak, all values up to the RMS level, and the start of the tail above that level.
    """
    rho, values = rho[np.isfinite(values)], values[np.isfinite(values)]
    is_tail = rho > 1
    if not is_tail.any():
        return values
    start = values[rho == rho[~is_tail].max(initial=rho.min())][0]
    # A curve that starts near its peak or later is drawn for the sake of its tail.
    ratio = 10 ** (WINDOW if rho.min() > 0.5 else TAIL_DECADES)
    tail = values.clip(min=start / ratio) if matters == "high" else values.clip(max=start * ratio)
    return np.where(is_tail, tail, values)


def log_window(
    curves: Sequence[Array], matters: str, decades: float = WINDOW, widest: float = WIDEST
) -> tuple[float, float] | None:
    """Choose log limits that keep the important end and a part of each curve. None if all fits."""
    sign = 1 if matters == "high" else -1
    finite = (curve[np.isfinite(curve)] for curve in curves)
    heights = [sign * np.log10(curve) for curve in finite if curve.size]
    if not heights:
        return None
    top, bottom = max(curve.max() for curve in heights), min(curve.min() for curve in heights)
    if top - bottom <= widest:
        return None
    lowest_peak = min(curve.max() for curve in heights)
    bottom = max(min(top - decades, lowest_peak - 1), bottom)
    low, high = sorted(10 ** (sign * np.array([np.floor(bottom), top + 0.04 * (top - bottom)])))
    return low, high


def height_without_poles(x: Array, density: Array) -> float:
    """Choose the height of an axis for a density with poles.

    It goes by area, and so does not depend on how near to a pole the grid happens to come.
    """
    known = np.isfinite(x + density)
    if known.sum() < 10:
        return float(density[known].max(initial=0))
    order = np.argsort(density[known])
    heights = density[known][order]
    area = np.cumsum(heights * np.gradient(x[known])[order])
    # Ignore the few highest points, which depend on the grid. The grid may also cover only a part
    # of the area.
    wanted = min(AREA_UNDER_POLE, 0.9 * area[-5])
    return float(min(POLE_HEADROOM * np.interp(wanted, area, heights), 1.05 * heights[-1]))
