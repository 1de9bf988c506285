"""One figure from its CSV and its look, sized for an IEEE column."""

import warnings
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vmf_fading._figures import style
from vmf_fading._figures.curves import Legend, draw_curves
from vmf_fading._figures.heatmap import draw_heatmap
from vmf_fading._pipeline.files import buffered
from vmf_fading._pipeline.read import read_table
from vmf_fading._study.catalogue import PARAMETERS, QUANTITIES, TABLES

# "default" undoes the user's matplotlibrc.
STYLE = ["default", str(Path(__file__).with_name("ieee.mplstyle"))]
# In inches. Legends and a title add to the height.
WIDTH = 8.6 / 2.54
PLOT_HEIGHT = 5.2 / 2.54
GAP = 0.03


def render(output: Path, csv: Path, look: dict[str, Any], file_format: str) -> None:
    with matplotlib.style.context(STYLE), buffered(output) as file:
        # Without a date, the same table gives the same bytes.
        metadata = {"CreationDate": None} if file_format == "pdf" else None
        draw(read_table(csv), look).savefig(file, format=file_format, metadata=metadata)


def draw(table: pd.DataFrame, look: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(WIDTH, PLOT_HEIGHT), layout="constrained")
    FigureCanvasAgg(figure)  # to measure text
    axes = figure.add_subplot()
    label = QUANTITIES[table["quantity"].iloc[0]].label[look["physical"]]
    look = look | {"y_label": _text(look["y_label"], label)}
    if not np.isfinite(style.drawable(table[look["x"]], look["x_scale"])).all():
        warnings.warn(f"some {look['x']} do not fit the axis; see the table", stacklevel=1)

    if look["heatmap"]:
        legends = draw_heatmap(axes, table, look)
    else:
        parameters = [name for name in table if name in (*TABLES, *PARAMETERS)]
        varied = [str(name) for name in parameters if table[name].nunique() > 1]
        legends = draw_curves(axes, table, varied, look)
    axes.set(xscale=look["x_scale"], xlabel=_text(look["x_label"], style.axis_label(look["x"])))
    if look["x_limits"]:
        axes.set_xlim(look["x_limits"])
    if PARAMETERS[look["x"]].unit == "°" and look["x_scale"] == "linear":
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 3, 4.5, 6, 9, 10]))
    _stack_above(figure, look["title"], [legend for legend in legends if legend])
    return figure


def _text(typed: str | None, default: str) -> str:
    return default if typed is None else style.as_typed(typed)


def _stack_above(figure: Figure, title: str | None, legends: list[Legend]) -> None:
    """Legends go above the axes, where no choice of parameters can put a curve under them."""
    top = PLOT_HEIGHT
    for entries in reversed(legends):
        handles, labels = zip(*entries, strict=True)
        # The fewest rows that fit the width.
        for columns in sorted({-(-len(entries) // rows) for rows in range(1, 11)}, reverse=True):
            legend = figure.legend(handles, labels, ncols=columns, loc="lower center")
            legend.set_bbox_to_anchor((WIDTH / 2, top), transform=figure.dpi_scale_trans)
            width, height = np.divide(legend.get_window_extent().size, figure.dpi)
            if width <= WIDTH - GAP or columns == 1:
                break
            legend.remove()
        if width > WIDTH:
            warnings.warn("the legend is too wide; give shorter `labels`", stacklevel=1)
        top += height + GAP
    if title:
        text = figure.text(WIDTH / 2, top, style.as_typed(title), ha="center", va="bottom")
        text.set(transform=figure.dpi_scale_trans, wrap=True)
        top += text.get_window_extent().height / figure.dpi + GAP
    figure.set_figheight(top)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, PLOT_HEIGHT / top))
