"""Legends: above the axes, where no curve can get under them, or inside."""

import itertools
import math
import re
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend as LegendArtist
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import BboxBase

from vmf_fading._common.errors import warn
from vmf_fading._results import line_styles, typesetting
from vmf_fading._results.curve_labels import filled_in, points_of
from vmf_fading._results.legend_entries import Legend
from vmf_fading._study.presentation.appearance import CORNERS

KEY_SIZE = 0.875  # of a legend's font
_KEY_PLACES = ("lower center", *CORNERS, "upper center", "center left", "center right")
# Shares of the y axis. To make room for a legend, the axis grows in steps up to a limit.
GROWTH_STEP, MOST_ADDED_HEIGHT = 0.05, 0.45
LABEL_HEADROOM = 0.03  # with the usual margin, this is half the height of a tilted label
KEY_CLEARANCE = 0.01


def above(figure: Figure, legend: Legend, width: float) -> LegendArtist:
    """Make a legend in the fewest rows that fit the width, in inches. The caller places it."""
    settings = matplotlib.rcParams
    size = FontProperties(size=settings["legend.fontsize"]).get_size_in_points()
    em, scale = size / 72, size / settings["font.size"]
    handle = em * (settings["legend.handlelength"] + settings["legend.handletextpad"])
    room = width - 2 * em * settings["legend.borderpad"]
    labels = [typesetting.fitted(figure, label, (room - handle) / scale) for _, label in legend]
    widths = np.array([handle + scale * typesetting.inches(figure, label) for label in labels])
    gap = em * settings["legend.columnspacing"]
    counts = {math.ceil(len(legend) / rows) for rows in range(1, len(legend) + 1)}
    for columns in sorted(counts, reverse=True):
        if sum(part.max() + gap for part in np.array_split(widths, columns)) - gap <= room:
            break
    return figure.legend(_handles(legend), labels, ncols=columns, loc="lower center")


def inside(axes: Axes, legends: Sequence[Legend], place: str, may_grow: bool = False) -> None:
    """Place legends within axes of their final size. "inside" means wherever they cover least."""
    entries = tuple(entry for legend in legends for entry in legend)
    figure = axes.get_figure(root=True)
    if not entries or not figure:
        return
    room = axes.bbox.width / figure.dpi - 0.5
    labels = [typesetting.fitted(figure, label, room) for _, label in entries]
    location: Any = "best" if place == "inside" else place
    for columns in (1, 2, 3):
        frame = {"frameon": True, "borderpad": 0.3, "borderaxespad": 0.6}
        drawn = axes.legend(_handles(entries), labels, loc=location, ncols=columns, **frame)
        box = drawn.get_window_extent()
        if box.height < 0.9 * axes.bbox.height:
            break
    if may_grow and place != "inside":
        _make_room(axes, box, is_above=place.startswith("upper"))
    if axes.bbox.count_contains(box.corners()) < 4 or _covers_a_curve(axes, box):
        warn("the legend covers a curve; set `legend: above`, or widen y_limits")


def make_room_for_labels(axes: Axes, key: Legend) -> None:
    """Extend the y axis upwards for a label on the highest curve, and then until the key fits."""
    for more in np.arange(LABEL_HEADROOM, MOST_ADDED_HEIGHT, 2 * GROWTH_STEP):
        limits = _extend(axes, more, is_above=True)
        # The axes do not have their final size yet, so the key needs room to spare.
        has_room = small_key(axes, key, clearance=3 * KEY_CLEARANCE)
        if drawn := axes.get_legend():
            drawn.remove()
        if has_room:
            return
        axes.set_ylim(limits)
    _extend(axes, LABEL_HEADROOM, is_above=True)


def small_key(axes: Axes, key: Legend, clearance: float = KEY_CLEARANCE) -> bool:
    """Put the key where it covers nothing. Return whether such a place was found."""
    if not key:
        return True
    font = FontProperties(size=matplotlib.rcParams["legend.fontsize"])
    size = KEY_SIZE * font.get_size_in_points()
    points = [points_of(line) for line in axes.lines]
    for band in axes.collections:  # or error bars
        paths = map(band.get_transform().transform_path, band.get_paths())
        points += [filled_in(np.asarray(path.vertices)) for path in paths]
    texts = [text.get_window_extent() for text in axes.texts]
    labels = [typesetting.as_typed(label) for _, label in key]
    location: Any
    for columns, location in itertools.product((1, len(key)), _KEY_PLACES):
        look = {"fontsize": size, "frameon": True, "borderaxespad": 0.9, "handlelength": 2.2}
        drawn = axes.legend(_handles(key), labels, loc=location, ncols=columns, **look)
        drawn.get_frame().set_linewidth(0)
        box = drawn.get_window_extent()
        around = box.padded(clearance * axes.bbox.height)
        is_covering = any(map(around.count_contains, points)) or around.count_overlaps(texts)
        if axes.bbox.count_contains(box.corners()) == 4 and not is_covering:
            return True
    return False


def among_the_callers(axes: Axes, legends: Sequence[Legend], place: str) -> None:
    """Add each entry to a caller's axes as an empty artist, so that a later `legend()` has it."""
    shown = axes.get_legend_handles_labels()[1]
    for style, text in (entry for legend in legends for entry in legend):
        # matplotlib leaves out a label that starts with an underscore.
        label = re.sub("^_", "\u200b_", typesetting.as_typed(text))
        if style.colour == line_styles.BLACK and label in shown:  # the key to the methods
            continue
        axes.add_artist(_handle(style)).set_label(label)
    if place != "none" and axes.get_legend_handles_labels()[1]:
        location: Any = place if place in CORNERS else "best"
        axes.legend(loc=location)


def _covers_a_curve(axes: Axes, box: BboxBase) -> bool:
    paths = (line.get_transform().transform_path(line.get_path()) for line in axes.lines)
    return any(box.count_contains(path.vertices) for path in paths)


def _make_room(axes: Axes, box: BboxBase, is_above: bool) -> None:
    """Extend the y axis until the corner is free. Do nothing if the axis would grow too much."""
    for more in np.arange(0, MOST_ADDED_HEIGHT, GROWTH_STEP):
        limits = _extend(axes, more, is_above)
        if not _covers_a_curve(axes, box.padded(0.02 * axes.bbox.height)):
            return
        axes.set_ylim(limits)


def _extend(axes: Axes, share: float, is_above: bool) -> tuple[float, float]:
    """Extend one end of the y axis by a share of its length, and return the former limits."""
    limits, scale = axes.get_ylim(), axes.yaxis.get_transform()
    ends = scale.transform(np.array(limits))
    growth = np.ptp(ends) * np.array([0, share] if is_above else [-share, 0])
    low, high = scale.inverted().transform(ends + growth)
    axes.set_ylim(max(low, 0) if limits[0] >= 0 else low, high)
    return limits


def _handles(legend: Legend) -> list[Artist]:
    return [_handle(style) for style, _ in legend]


def _handle(style: line_styles.LineStyle) -> Artist:
    nowhere = np.full((1, 2), np.nan)
    if style == line_styles.BAND:
        return Polygon(nowhere, color=style.colour)
    if style == line_styles.HATCHED:
        return Polygon(nowhere, fill=False, hatch=line_styles.HATCH, edgecolor=style.colour)
    return Line2D([], [], **style.keywords())
