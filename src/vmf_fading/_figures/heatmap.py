"""A quantity as colour over two parameters."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator

from vmf_fading._figures import style
from vmf_fading._figures.curves import Legend
from vmf_fading._model.arrays import Array


def draw_heatmap(axes: Axes, table: pd.DataFrame, look: dict[str, Any]) -> list[Legend]:
    """The first method gives the colours. Each method but simulation gives contour lines."""
    grids = {
        str(m): _grid(rows, look) for m, rows in table.groupby("method", sort=False, observed=True)
    }
    x, y, values = next(iter(grids.values()))
    axes.set(yscale=look["heatmap_scale"], ylabel=style.axis_label(look["heatmap"]))
    axes.grid(False)
    axes.tick_params(which="both", direction="out")
    if not values.count():
        warnings.warn(f"no value fits a {look['y_scale']} scale; see the table", stacklevel=1)
        return []

    low, high = look["y_limits"] or (values.min(), values.max())
    log = look["y_scale"] == "log"
    mesh = axes.pcolormesh(
        _edges(x, look["x_scale"]),
        _edges(y, look["heatmap_scale"]),
        values,
        norm=(LogNorm if log else Normalize)(low, high),
        rasterized=True,
    )
    bar = axes.figure.colorbar(mesh, ax=axes, label=look["y_label"], pad=0.02)
    bar.ax.tick_params(which="both", direction="out")

    ticks = (LogLocator(numticks=8) if log else MaxNLocator(6)).tick_values(*bar.ax.get_ylim())
    levels = [tick for tick in ticks if values.min() < tick < values.max()]
    key: Legend = []
    for method, grid in grids.items():
        if (line := style.METHOD_LINES.get(method)) and levels and min(values.shape) > 1:
            contours = axes.contour(*grid, levels=levels, colors="white", linestyles="solid")
            contours.set(capstyle="round", linewidth=line["linewidth"])
            contours.set_linestyle([line["linestyle"]])
            key.append((Line2D([], [], color="black", **line), style.METHOD_NAMES[method]))
    return [key]


def _grid(rows: pd.DataFrame, look: dict[str, Any]) -> tuple[Array, Array, Any]:
    cells = rows.pivot(index=look["heatmap"], columns=look["x"], values="value")
    x = style.drawable(cells.columns, look["x_scale"])
    y = style.drawable(cells.index, look["heatmap_scale"])
    values = style.drawable(cells, look["y_scale"])[np.ix_(np.isfinite(y), np.isfinite(x))]
    return x[np.isfinite(x)], y[np.isfinite(y)], np.ma.masked_invalid(values)


def _edges(centres: Array, scale: str) -> Array:
    """Cells meet halfway, as the axis measures it, and the outer ones stop at the data."""
    before, after = centres[:-1], centres[1:]
    middles = np.sqrt(before) * np.sqrt(after) if scale == "log" else (before + after) / 2
    return np.concatenate([centres[:1], middles, centres[-1:]])
