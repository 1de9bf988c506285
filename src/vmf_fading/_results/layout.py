"""Lay out one plot or several panels, on a new figure or on a caller's axes. Lengths are inches."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend as LegendArtist
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from vmf_fading._common.errors import Note, StudyError
from vmf_fading._equations.arrays import Array
from vmf_fading._results import legends, scales, typesetting
from vmf_fading._results.annotations import OUTSIDE
from vmf_fading._results.curve_labels import LabelledCurve, label_curves
from vmf_fading._results.legend_entries import Legend
from vmf_fading._results.lines import LinePlot
from vmf_fading._results.style import StyledFigure, styled
from vmf_fading._study.presentation.appearance import COLUMN_CM, Plot, Sheet
from vmf_fading._study.table_plan import ResultTable

if TYPE_CHECKING:
    from vmf_fading._results.heatmap import HeatMap

# The height of a one-column plot with its labels. Legends and a title add to this height.
PLOT_HEIGHT = 5.2 / 2.54
# A plot with labels on its curves is taller by this factor, as it has no legend above it.
WITHOUT_A_LEGEND = 1.15
PAD, GAP, BETWEEN = 0.02, 0.03, 0.18
# Text is measured at this resolution, where hinting no longer changes its width.
DPI = 300
USUAL_FONT_SIZE = 8


@dataclass
class Panel:
    axes: Axes
    plot: Plot
    legends: list[Legend]  # of the curves
    key: Legend  # to the methods
    margins: Array  # left, bottom, right, top
    labelled: Sequence[LabelledCurve]


def draw(
    tables: Sequence[ResultTable], sheet: Sheet, kind: type[StyledFigure] = StyledFigure
) -> StyledFigure:
    """Draw a figure, with a plot for each table."""
    with styled(sheet.font, sheet.style):
        return _laid_out(tables, sheet, kind)


def drawing_on(axes: Axes, table: ResultTable, plot: Plot) -> "LinePlot | HeatMap":
    plot = scales.with_chosen_spacing(plot, table["value"])
    if not plot.heatmap:
        return LinePlot(axes, table, plot)
    from vmf_fading._results.heatmap import HeatMap  # imported late, since few figures need it

    return HeatMap(axes, table, plot)


def _laid_out(
    tables: Sequence[ResultTable], sheet: Sheet, kind: type[StyledFigure]
) -> StyledFigure:
    width, count = sheet.width_cm / 2.54, len(sheet.plots)
    cell = (width - BETWEEN * (sheet.columns - 1)) / sheet.columns
    height = PLOT_HEIGHT * np.sqrt(cell * 2.54 / COLUMN_CM)
    if any(plot.legend == "curves" for plot in sheet.plots):
        height *= WITHOUT_A_LEGEND
    figure = kind(sheet.font, sheet.style, figsize=(width, height), dpi=DPI)
    panels = [_panel(figure, *pair, cell, height) for pair in zip(tables, sheet.plots, strict=True)]
    shared = _take_shared(panels) if count > 1 else []

    # From the bottom row up, so that each row's heading can be measured and put on top of it.
    boxes, top = {}, 0.0
    for first in reversed(range(0, count, sheet.columns)):
        row = range(first, min(first + sheet.columns, count))
        _, bottom, _, headroom = np.max([panels[i].margins for i in row], axis=0)
        base = top = top + (0.15 if count > 1 else 0)
        for i in row:
            panel, start = panels[i], (i - first) * (cell + BETWEEN)
            margins = [panel.margins for panel in panels[i - first :: sheet.columns]]
            left, _, right, _ = np.max(margins, axis=0)
            upper_right = [start + cell - right, base + height - headroom]
            boxes[i] = Bbox([[start + left, base + bottom], upper_right])
            if count > 1:
                letter = figure.text(boxes[i].intervalx.mean(), base - PAD, f"({chr(97 + i)})")
                letter.set(transform=figure.dpi_scale_trans, ha="center", va="top")
            is_above = panel.plot.legend == "above" or panel.plot.is_key_above
            stack = [*panel.legends, panel.key] if is_above else []
            heading = _heading(figure, panel.plot.title, stack, start, cell, base + height + GAP)
            top = max(top, heading)
        top += GAP * (first > 0)
    top = _heading(figure, sheet.title, shared, 0, width, top)

    figure.set_figheight(top)
    for i, panel in enumerate(panels):
        panel.axes.set_position(Bbox(boxes[i].get_points() / [width, top]))
        if panel.plot.legend == "curves":
            if simpler := _with_labels(panel):
                plots = (*sheet.plots[:i], simpler, *sheet.plots[i + 1 :])
                # If one panel falls back to a legend, all panels do, so that they look alike.
                if simpler.lost_its_labels:
                    plots = tuple(map(_with_plain_legend, plots))
                return _laid_out(tables, replace(sheet, plots=plots), kind)
        elif panel.plot.legend not in ("above", "none"):
            stack, may_grow = [*panel.legends, panel.key], not panel.plot.y.limits
            can_grow = may_grow and not panel.plot.heatmap
            legends.inside(panel.axes, stack, panel.plot.legend, may_grow=can_grow)
    return figure


def _with_labels(panel: Panel) -> Plot | None:
    """Label a panel's curves. If there is no room, return the plot to draw instead."""
    plot = panel.plot
    if plot.heatmap:
        return replace(plot, legend="above")
    has_key = plot.is_key_above or legends.small_key(panel.axes, panel.key)
    if has_key and label_curves(panel.axes, panel.labelled):
        return None
    if panel.key and not plot.is_key_above:
        return replace(plot, is_key_above=True)
    warnings.warn("the curves leave no room for their labels, so they get a legend", Note, 1)
    return _with_plain_legend(plot)


def _with_plain_legend(plot: Plot, place: str = "above") -> Plot:
    """Replace the labels on a plot's curves by a legend."""
    if plot.legend != "curves":
        return plot
    return replace(plot, legend=place, is_key_above=False, lost_its_labels=True)


def _panel(figure: Figure, table: ResultTable, plot: Plot, width: float, height: float) -> Panel:
    """Draw a panel at about its final size, to measure the margins that its labels need."""
    inner = width - 0.55 - 0.55 * bool(plot.heatmap), height - 0.4
    axes = figure.add_axes((0, 0, inner[0] / figure.get_figwidth(), inner[1] / height))
    drawing = drawing_on(axes, table, plot)
    curve_legends, key = drawing.draw()
    if plot.legend == "curves" and not (plot.y.limits or plot.heatmap):
        legends.make_room_for_labels(axes, () if plot.is_key_above else key)
    digits = max(len(f"{end:.0f}") for end in axes.get_xlim())
    scale = matplotlib.rcParams["font.size"] / USUAL_FONT_SIZE
    across, up = inner[0] / scale / max(0.33, 0.09 * digits), inner[1] / scale / 0.2
    drawing.x.set_ticks(axes.xaxis, int(np.clip(across, 3, 10)))
    drawing.y.set_ticks(axes.yaxis, int(np.clip(up, 3, 10)))
    labels = [(axes.xaxis.label, drawing.x.label, 0), (axes.yaxis.label, drawing.y.label, 1)]
    if not isinstance(drawing, LinePlot) and drawing.bar:
        labels.append((drawing.bar.yaxis.label, drawing.colour.label, 1))

    # Wrapping one axis label shrinks the other axis, which may wrap that label too. So repeat.
    margins, room = np.zeros(4), np.array(inner)
    for _ in range(3):
        fitted = [
            typesetting.fitted(figure, typed, max(room[side], 0.7)) for _, typed, side in labels
        ]
        if margins.any() and fitted == [label.get_text() for label, *_ in labels]:
            break
        for (label, *_), lines in zip(labels, fitted, strict=True):
            label.set_text(lines)
        beside = [*axes.child_axes, *(text for text in axes.texts if text.get_gid() == OUTSIDE)]
        around = axes.get_tightbbox(bbox_extra_artists=beside, for_layout_only=True)
        assert around
        margins = np.subtract(around.extents, axes.bbox.extents) * [-1, -1, 1, 1] / DPI + PAD
        room = np.minimum(room, [width, height] - margins[:2] - margins[2:])
    if room.min() < 0.5:
        raise StudyError(
            "the axis labels leave no room for the plot; shorten them, or raise `width`"
        )
    labelled = drawing.labelled if isinstance(drawing, LinePlot) else []
    return Panel(axes, plot, curve_legends, key, margins, labelled)


def _take_shared(panels: Sequence[Panel]) -> list[Legend]:
    """Remove the legends that all panels share, so that each can be shown once."""
    above = [panel for panel in panels if panel.plot.legend == "above"]
    if len(above) < len(panels):
        return []
    shared = [own for own in above[0].legends if all(own in panel.legends for panel in above)]
    for panel in above:
        panel.legends = [legend for legend in panel.legends if legend not in shared]
    # A method looks the same in every panel that has it, so one key serves them all.
    key = tuple(dict.fromkeys(entry for panel in above for entry in panel.key))
    styles, names = (set(parts) for parts in zip(*key, strict=True)) if key else (set(), set())
    if len(styles) == len(names) == len(key) and all(panel.key for panel in above):
        shared.append(key)
        for panel in above:
            panel.key = ()
    return shared


def _heading(
    figure: Figure,
    title: str | None,
    stack: Sequence[Legend],
    left: float,
    width: float,
    base: float,
) -> float:
    """Stack the legends and then the title on `base`, and return the top."""
    artist: LegendArtist | Text
    for legend in filter(None, reversed(stack)):
        artist = legends.above(figure, legend, width - 2 * PAD)
        artist.set_bbox_to_anchor((left + width / 2, base), transform=figure.dpi_scale_trans)
        base += artist.get_window_extent().height / DPI + GAP
    if title:
        text = typesetting.fitted(figure, title, width - 4 * PAD)
        artist = figure.text(left + width / 2, base, text)
        artist.set(transform=figure.dpi_scale_trans, ha="center", va="bottom")
        base += artist.get_window_extent().height / DPI + GAP
    return base


def draw_on(axes: Axes, table: ResultTable, plot: Plot) -> None:
    """Draw a plot on a caller's axes.

    Units get no SI prefix here, because the caller's own curves would not be scaled to match.
    """
    x, y = (replace(scale, factor=scale.factor or 1) for scale in (plot.x, plot.y))
    if is_polar := axes.name == "polar":
        if x.unit != "°":
            raise StudyError(f"polar axes need an angle as x, and not {x.column}; take other axes")
        x = replace(x, factor=180 / math.pi, log=False)  # matplotlib takes radians there
    # Use a legend, because the caller may rescale the axes after labels were placed.
    plot = _with_plain_legend(plot, "inside")
    drawing = drawing_on(axes, table, replace(plot, x=x, y=y))
    curve_legends, key = drawing.draw()
    for axis, shown_scale in ((axes.xaxis, drawing.x), (axes.yaxis, drawing.y)):
        if not is_polar or shown_scale.scale.ticks:
            shown_scale.set_ticks(axis, max(axis.get_tick_space(), 3))
        axis.set_label_text(typesetting.as_typed(shown_scale.label))
    if is_polar:
        axes.yaxis.labelpad = 3 * axes.yaxis.label.get_fontproperties().get_size_in_points()
    if not isinstance(drawing, LinePlot) and drawing.bar:
        drawing.bar.set_ylabel(typesetting.as_typed(drawing.colour.label))
    if plot.title:
        axes.set_title(typesetting.as_typed(plot.title))
    legends.among_the_callers(axes, [*curve_legends, key], plot.legend)
