"""A line of sight in a Doppler spectrum: an arrow, with its share of the power."""

import math
from collections.abc import Sequence
from functools import partial

import matplotlib
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from vmf_fading._figures.curves import Curve
from vmf_fading._figures.line_styles import LineStyle
from vmf_fading._figures.scales import Ruler
from vmf_fading._plan.appearance import Plot

# An arrow's height, over that of the axes, for no power and for all of it.
SHORTEST, TALLEST = 0.25, 0.92
LABEL_HEIGHT, LABEL_WIDTH = 0.08, 0.2  # likewise


def draw_spectral_lines(
    axes: Axes, curves: Sequence[Curve], styles: Sequence[LineStyle], plot: Plot, x: Ruler
) -> None:
    """The tallest first, so that those at the same frequency all show."""
    lines = [
        (line.share, float(x([line.frequency])[0]), style.colour)
        for curve, style in zip(curves, styles, strict=True)
        for line in plot.series[curve.series].spectral_lines
        if line.curve == curve.number
    ]
    if not lines:
        return
    low, high = axes.get_xlim()
    slack = 0.02 * (high - low)
    if not plot.x.limits:  # or the frame would hide a line of sight that is head-on
        places = [place for _, place, _ in lines if low - slack <= place <= high + slack]
        low, high = axes.set_xlim(
            min([low, *(p - slack for p in places)]), max([high, *(p + slack for p in places)])
        )
    labelled: list[tuple[float, float]] = []
    for share, place, colour in sorted(lines, reverse=True):
        if not low <= place <= high:
            continue
        across, top = (place - low) / (high - low), SHORTEST + (TALLEST - SHORTEST) * share
        arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        arrow |= {"linewidth": 1.3 * matplotlib.rcParams["lines.linewidth"]}
        axes.annotate("", (place, top), (place, 0), axes.get_xaxis_transform(), arrowprops=arrow)
        for other_across, other_top in sorted(labelled, key=lambda label: -label[1]):
            if abs(other_across - across) < LABEL_WIDTH and abs(other_top - top) < LABEL_HEIGHT:
                top = other_top - LABEL_HEIGHT
        labelled.append((across, top))
        side = min((1, -1), key=partial(_crowding, axes, across, top))
        axes.annotate(
            f"LOS, {_percent(share)} %",
            (place, top),
            (4 * side, 0),
            axes.get_xaxis_transform(),
            "offset points",
            color=colour,
            ha="left" if side > 0 else "right",
            va="top",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
        )


def _crowding(axes: Axes, across: float, top: float, side: int) -> float:
    """How many points of the curves a label on that side would cover."""
    box = Bbox([[across, top - LABEL_HEIGHT], [across + side * LABEL_WIDTH, top]])
    if box.xmin < 0 or box.xmax > 1:
        return math.inf
    to_frame = axes.transData + axes.transAxes.inverted()
    axes.get_ylim()  # which settles the limits
    return sum(box.count_contains(to_frame.transform(line.get_xydata())) for line in axes.lines)


def _percent(share: float) -> str:
    """It never rounds to 0 or to 100."""
    return (
        f"{100 * share:.0f}"
        if 0.01 <= share <= 0.99
        else f"{100 * share:.{4 if share > 0.5 else 1}g}"
    )
