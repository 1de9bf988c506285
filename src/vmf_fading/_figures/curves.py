"""A quantity against x, with a curve for each setting of the other parameters."""

import warnings
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from vmf_fading._figures import style
from vmf_fading._model.arrays import Array
from vmf_fading._study.catalogue import PARAMETERS

MOST_CURVES = 100
MARKERS_A_CURVE = 5
MOST_ERROR_BARS = 25
BAND_GREY = "0.85"

Legend = list[tuple[Artist, str]]


def draw_curves(
    axes: Axes, table: pd.DataFrame, varied: list[str], look: dict[str, Any]
) -> list[Legend]:
    """Draw, and return the legend of the curves and the legend of the methods."""
    varied = [name for name in varied if name != look["x"]]
    methods = list(table["method"].unique())
    key = [(_method_sample(method), style.METHOD_NAMES[method]) for method in methods]
    if band := look["band"]:
        key.append(_draw_band(axes, table[table["method"] == methods[0]], varied, look))
        table = table[table[band["name"]].isin(band["drawn"])]

    curve = table.groupby(varied or "quantity", sort=False, observed=True).ngroup().to_numpy()
    drawn = _evenly(curve.max() + 1, MOST_CURVES)
    if len(drawn) <= curve.max():
        warnings.warn(f"{len(drawn)} of {curve.max() + 1} curves are drawn", stacklevel=1)
    named = drawn[_evenly(len(drawn), len(style.MARKERS))].tolist()
    # Lightness rises from curve to curve, which survives greyscale and colour blindness.
    colours = matplotlib.colormaps["viridis"](np.linspace(0, 0.8, len(drawn)))
    legend: Legend = []
    for index, colour in zip(drawn, colours, strict=True):
        rows = table[curve == index].sort_values(look["x"], kind="stable")
        marker = style.MARKERS[named.index(index)] if index in named else "."
        pen: dict[str, Any] = {"color": colour, "marker": marker, "markerfacecolor": "white"}
        for method in methods:
            own = rows[rows["method"] == method]
            x, y = (style.drawable(own[c], look[s]) for c, s in _position(look))
            if method == "simulation":
                _draw_simulated(axes, x, y, own, pen)
                continue
            axes.plot(x, y, color=colour, **style.METHOD_LINES[method])
            # Beside a simulation, a marker always means a simulated point.
            lone = np.isfinite(x + y).sum() == 1
            if "simulation" not in methods and (lone or (len(drawn) > 1 and index in named)):
                _mark(axes, x, y, (index + 0.5) / (curve.max() + 1), pen)
        if index in named and (varied or look["labels"]):
            settings = ", ".join(style.setting(name, rows[name].iloc[0]) for name in varied)
            label = style.as_typed(look["labels"][index]) if look["labels"] else settings
            legend.append((Line2D([], [], **pen), label))

    axes.set_yscale(look["y_scale"] if _can_scale(table, look) else "linear")
    axes.set_ylabel(look["y_label"])
    if look["y_limits"]:
        axes.set_ylim(look["y_limits"])
    return [legend, key]


def _position(look: dict[str, Any]) -> list[tuple[str, str]]:
    return [(look["x"], "x_scale"), ("value", "y_scale")]


def _can_scale(table: pd.DataFrame, look: dict[str, Any]) -> bool:
    if np.isfinite(style.drawable(table["value"], look["y_scale"])).any():
        return True
    warnings.warn(f"no value fits a {look['y_scale']} axis; see the table", stacklevel=1)
    return False


def _evenly(count: int, most: int) -> Array:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _mark(axes: Axes, x: Array, y: Array, stagger: float, pen: dict[str, Any]) -> None:
    """A few markers, staggered from curve to curve so that close curves do not hide them."""
    shown = np.flatnonzero(np.isfinite(x + y))
    places = (np.arange(MARKERS_A_CURVE) + stagger) / MARKERS_A_CURVE * shown.size
    at = shown[np.unique(places.astype(int))] if shown.size else shown
    axes.plot(x[at], y[at], linestyle="none", zorder=3, **pen)


def _draw_simulated(
    axes: Axes, x: Array, y: Array, rows: pd.DataFrame, pen: dict[str, Any]
) -> None:
    shown = np.flatnonzero(np.isfinite(x + y))
    at = shown[:: -(-shown.size // MOST_ERROR_BARS) or 1]
    error = np.abs(rows[["ci_low", "ci_high"]].to_numpy().T - y)
    axes.errorbar(
        x[at], y[at], error[:, at], linestyle="none", elinewidth=0.6, capsize=1.2, barsabove=True,
        zorder=3, **pen,
    )  # fmt: skip


def _method_sample(method: str) -> Artist:
    marker: dict[str, Any] = {"linestyle": "none", "marker": "o", "markerfacecolor": "white"}
    return Line2D([], [], color="black", **style.METHOD_LINES.get(method, marker))


def _draw_band(
    axes: Axes, table: pd.DataFrame, varied: list[str], look: dict[str, Any]
) -> tuple[Artist, str]:
    name = look["band"]["name"]
    others = [other for other in varied if other != name]
    groups = table.groupby(others or "quantity", sort=False, observed=True)
    for _, rows in list(groups)[:MOST_CURVES]:
        extremes = rows.groupby(look["x"])["value"].agg(["min", "max"])
        low, high = style.drawable(extremes, look["y_scale"]).T
        x = style.drawable(extremes.index, look["x_scale"])
        axes.fill_between(x, low, high, color=BAND_GREY, linewidth=0, zorder=0)
    first, last = (style.with_unit(name, value) for value in look["band"]["span"])
    return Patch(color=BAND_GREY), f"${PARAMETERS[name].symbol}$ = {first} to {last}"
