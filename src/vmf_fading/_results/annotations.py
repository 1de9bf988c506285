"""Lines that are drawn beside the curves: reference lines, and arrows for a line of sight."""

import itertools
from collections.abc import Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.transforms import BboxBase

from vmf_fading._common.errors import warn
from vmf_fading._results import typesetting
from vmf_fading._results.curves import Curve
from vmf_fading._results.line_styles import LineStyle
from vmf_fading._results.scales import ShownScale
from vmf_fading._study.presentation.appearance import Plot, ReferenceLine

GREY, WIDTH = "#666666", 0.6
OUTSIDE = "outside"  # the id of a label for which the layout must leave room
# Where along its line a label may stand, as a share of the axes, and how it is aligned there.
_INNER = [(share, "center") for share in (0.5, 0.7, 0.3, 0.85, 0.15)]
_ALONG = {
    "y": ((0.98, "right"), (0.02, "left"), *_INNER),
    "x": ((0.98, "top"), (0.02, "bottom"), *_INNER),
}
# A line closer than this share of the axis to the frame cannot be seen, and gets a warning.
IN_THE_FRAME = 0.004
# On which side of its line, in points.
_SIDES = {"y": ((1.5, "bottom"), (-1.5, "top")), "x": ((2, "left"), (-2, "right"))}


def draw_reference_lines(
    axes: Axes, lines: Sequence[ReferenceLine], x: ShownScale, y: ShownScale
) -> None:
    scales, data = {"x": x, "y": y}, {"x": axes.get_xlim(), "y": axes.get_ylim()}
    places = [float(scales[line.axis]([line.value])[0]) for line in lines]
    for line, place in zip(lines, places, strict=True):
        draw = axes.axvline if line.axis == "x" else axes.axhline
        draw(place, color=GREY, linewidth=WIDTH, linestyle="-", zorder=1.9)
    for line, place in zip(lines, places, strict=True):
        shown, subject = scales[line.axis], f"the reference line at {line.axis} = {line.value:g}"
        ends = axes.get_xlim() if line.axis == "x" else axes.get_ylim()
        at, start, end = np.log([place, *ends]) if shown.scale.log else (place, *ends)
        from_the_frame = 0.5 - abs((at - start) / (end - start) - 0.5)
        is_beyond_data = not min(data[line.axis]) <= place <= max(data[line.axis])
        if not from_the_frame > IN_THE_FRAME:
            is_hidden = from_the_frame > -IN_THE_FRAME
            where = "is hidden in the frame of" if is_hidden else "lies outside"
            hint = f"set {line.axis}_limits, or write its unit"
            warn(f"{subject} {where} the plot; {hint}")
        elif shown.factor != 1 and not line.has_unit and (shown.scale.factor or is_beyond_data):
            warn(
                f"{subject} has the table's unit, {shown.scale.unit}, and so is drawn at "
                f"{place:,g} on the axis; write its unit"
            )
        if line.label and from_the_frame > -IN_THE_FRAME:
            _label(axes, line, place)


def _label(axes: Axes, line: ReferenceLine, place: float) -> None:
    """Put a label at the first free place beside its line, or else outside, at the line's end."""
    is_level = line.axis == "y"
    text = axes.annotate(
        typesetting.as_typed(line.label),
        (0, 0),
        (0, 0),
        xycoords=axes.get_yaxis_transform() if is_level else axes.get_xaxis_transform(),
        textcoords="offset points",
        color=GREY,
        fontsize=matplotlib.rcParams["legend.fontsize"],
    )

    def move(along: tuple[float, str], side: tuple[float, str]) -> BboxBase:
        text.xy = (along[0], place) if is_level else (place, along[0])
        text.xyann = (0, side[0]) if is_level else (side[0], 0)
        text.set(ha=(along if is_level else side)[1], va=(side if is_level else along)[1])
        return text.get_window_extent()

    choices = itertools.product(_ALONG[line.axis], _SIDES[line.axis])
    is_free = _free_places(axes, text)
    if not any(is_free(move(*choice)) for choice in choices):
        move((1.01, "left" if is_level else "bottom"), (0, "center"))
        text.set(rotation=90 * is_level, gid=OUTSIDE)


def _free_places(axes: Axes, text: Text) -> Callable[[BboxBase], bool]:
    """Make a test of whether a box lies inside the axes, and clear of lines and other texts."""
    axes.get_ylim()  # makes matplotlib compute the automatic limits
    others = [other.get_window_extent() for other in axes.texts if other is not text]
    paths = [own.get_transform().transform_path(own.get_path()) for own in axes.lines]

    def is_free(box: BboxBase) -> bool:
        is_crossed = any(path.intersects_bbox(box.frozen(), filled=False) for path in paths)
        is_inside = axes.bbox.count_contains(box.corners()) == 4
        return is_inside and not (is_crossed or box.count_overlaps(others))

    return is_free


# An arrow's height as a share of the axes, for a line of sight with no power and with all the
# power.
SHORTEST, TALLEST = 0.25, 0.92
LABEL_HEIGHTS = np.linspace(0.1, 1, 46)  # where the top of its label may stand, in the same unit


def draw_spectral_lines(
    axes: Axes, curves: Sequence[Curve], styles: Sequence[LineStyle], plot: Plot, x: ShownScale
) -> None:
    """Draw an arrow for each line of sight, tallest first, so that all show at one frequency."""
    lines = [
        (line.share, float(x([line.frequency])[0]), style.colour)
        for curve, style in zip(curves, styles, strict=True)
        for line in plot.series[curve.series].spectral_lines
        if line.curve == curve.number
    ]
    if not lines:
        return
    low, high = sorted(axes.get_xlim())
    slack = 0.02 * (high - low)
    # Add a margin, or the frame would hide a line of sight at ±f_m.
    if not plot.x.limits:
        places = [place for _, place, _ in lines if low - slack <= place <= high + slack]
        low = min([low, *(place - slack for place in places)])
        low, high = axes.set_xlim(low, max([high, *(place + slack for place in places)]))
    arrows = [
        (share, place, SHORTEST + (TALLEST - SHORTEST) * share, colour)
        for share, place, colour in sorted(lines, reverse=True)
        if low <= place <= high
    ]
    for _, place, top, colour in arrows:
        arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        arrow |= {"linewidth": 1.3 * matplotlib.rcParams["lines.linewidth"]}
        axes.annotate("", (place, top), (place, 0), axes.get_xaxis_transform(), arrowprops=arrow)
    for share, place, top, colour in arrows:
        _label_arrow(axes, f"LOS, {_percent(share)} %", place, top, colour)


def _label_arrow(axes: Axes, label: str, place: float, top: float, colour: str) -> None:
    """Put a label at the free place nearest to an arrow's tip, or else above the axes."""
    transform = axes.get_xaxis_transform()
    text = axes.annotate(label, (place, top), (0, 0), transform, "offset points", color=colour)
    is_free = _free_places(axes, text)
    heights = sorted(LABEL_HEIGHTS, key=lambda height: abs(height - top))
    for height, (offset, align) in itertools.product(heights, ((5, "left"), (-5, "right"))):
        text.xy, text.xyann = (place, height), (offset, 0)
        text.set(ha=align, va="top")
        if is_free(text.get_window_extent().padded(0.01 * axes.bbox.height)):
            return
    rows_taken = sum(other.get_gid() == OUTSIDE for other in axes.texts)
    text.xy, text.xyann = (place, 1.01), (0, 1.2 * float(text.get_fontsize()) * rows_taken)
    text.set(ha="center", va="bottom", gid=OUTSIDE)


def _percent(share: float) -> str:
    """Format a share in percent, without rounding it to 0 or to 100."""
    if 0.01 <= share <= 0.99:
        return f"{100 * share:.0f}"
    return f"{100 * share:.{4 if share > 0.5 else 1}g}"
