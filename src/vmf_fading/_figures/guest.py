"""A plot on someone else's axes, in their style."""

import math
from dataclasses import replace

from matplotlib.axes import Axes

from vmf_fading._common.errors import StudyError
from vmf_fading._figures import legends, typesetting
from vmf_fading._figures.layout import drawing_on
from vmf_fading._figures.lines import LinePlot
from vmf_fading._plan.appearance import Plot
from vmf_fading._plan.table_plan import ResultTable


def draw_on(axes: Axes, table: ResultTable, plot: Plot) -> None:
    """No unit takes a prefix there, since what else is drawn on them would not follow it."""
    x, y = (replace(scale, factor=scale.factor or 1) for scale in (plot.x, plot.y))
    if is_polar := axes.name == "polar":
        if x.unit != "°":
            raise StudyError(f"polar axes need an angle as x, and not {x.column}; take other axes")
        x = replace(x, factor=180 / math.pi, log=False)  # matplotlib takes radians there
    drawing = drawing_on(axes, table, replace(plot, x=x, y=y))
    curve_legends, key = drawing.draw()
    for axis, ruler in ((axes.xaxis, drawing.x), (axes.yaxis, drawing.y)):
        if not is_polar or ruler.scale.ticks:
            ruler.set_ticks(axis, max(axis.get_tick_space(), 3))
        axis.set_label_text(typesetting.as_typed(ruler.label))
    if is_polar:
        axes.yaxis.labelpad = 3 * axes.yaxis.label.get_fontproperties().get_size_in_points()
    if not isinstance(drawing, LinePlot) and drawing.bar:
        drawing.bar.set_ylabel(typesetting.as_typed(drawing.colour.label))
    if plot.title:
        axes.set_title(typesetting.as_typed(plot.title))
    legends.among_the_callers(axes, [*curve_legends, key], plot.legend)
