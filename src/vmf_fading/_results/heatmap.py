"""A quantity as colour over two parameters."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.contour import ContourSet
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, MaxNLocator

from vmf_fading._common.errors import warn
from vmf_fading._equations.arrays import Array
from vmf_fading._results import line_styles, scales
from vmf_fading._results.annotations import draw_reference_lines
from vmf_fading._results.legend_entries import Legend, method_key
from vmf_fading._results.line_styles import LineStyle
from vmf_fading._results.scales import ShownScale
from vmf_fading._study.presentation import wording
from vmf_fading._study.presentation.appearance import POINT_METHODS, Plot
from vmf_fading._study.table_plan import ResultTable

# If the values span more than WIDEST decades, the colour bar shows only WINDOW decades.
WIDEST, WINDOW = 5, 4


class HeatMap:
    """A heat map on one pair of axes.

    The first method gives the colours. Each method but simulation gives contour lines.
    """

    def __init__(self, axes: Axes, table: ResultTable, plot: Plot) -> None:
        assert plot.heatmap
        self.axes, self.table = axes, table
        self.x = ShownScale.of(plot.x, table[plot.x.column])
        self.y = ShownScale.of(plot.heatmap, table[plot.heatmap.column])
        values = scales.drawable(table["value"], plot.y.needs_positive)
        window = scales.log_window([values[values > 0]], plot.matters, WINDOW, WIDEST)
        self.colour = ShownScale.of(plot.y, values, window if plot.y.needs_positive else None)
        self.has_key, self.reference_lines = plot.method_key, plot.reference_lines
        self.bar: Axes | None = None

    def draw(self) -> tuple[list[Legend], Legend]:
        axes, methods = self.axes, list(dict.fromkeys(self.table["method"]))
        axes.set_yscale(self.y.name)
        if axes.name != "polar":
            axes.set_xscale(self.x.name)
        axes.grid(False)
        axes.tick_params(which="both", direction="out")
        x, y, values = self._grid(methods[0])
        held = scales.drawable(values, self.colour.scale.log)
        if not np.isfinite(held).any():
            warn(f"no value fits a {self.colour.name} scale; see the table")
            return [], ()

        limits = self.colour.limits
        low, high = self.colour(limits) if limits else (np.nanmin(held), np.nanmax(held))
        norm = (LogNorm if self.colour.scale.log else Normalize)(low, high)
        edges = _edges(x, self.x.scale.log), _edges(y, self.y.scale.log)
        mesh = axes.pcolormesh(*edges, values.clip(low, high), norm=norm, rasterized=True)
        # The colour bar ends in an arrow on each side where values lie beyond its limits.
        is_under, is_over = (values < low).any(), (values > high).any()
        arrows = ("both" if is_over else "min") if is_under else ("max" if is_over else "neither")
        self.bar = axes.inset_axes((1.03, 0, 0.04, 1))
        axes.figure.colorbar(mesh, cax=self.bar, extend=arrows)
        self.bar.tick_params(which="both", direction="out")
        self.colour.set_ticks(self.bar.yaxis, 7)
        self.bar.yaxis.set_inverted(self.colour.scale.is_reversed)
        if self.x.limits:
            axes.set_xlim(*self.x.ends)

        is_wide = self.colour.scale.log and high > 5 * low
        multiples = (1,) if high > 300 * low else (1, 3)
        steps = LogLocator(subs=multiples, numticks=9) if is_wide else MaxNLocator(6)
        inside = max(low, np.nanmin(held)), min(high, np.nanmax(held))
        levels = [tick for tick in steps.tick_values(low, high) if inside[0] < tick < inside[1]]
        lined = [method for method in methods if method not in POINT_METHODS]
        if self.table["quantity"][0] == "angular_density":  # contours would bury small clusters
            levels = []
        if levels and min(values.shape) > 1:
            for method in lined:
                style = line_styles.method_style(method, LineStyle("black"), methods)
                heights = self._grid(method)[2].clip(low, high)
                contours = axes.contour(
                    x, y, heights, levels=levels, colors="black", linestyles="solid"
                )
                # A contour is black as in the key, and a white edge shows it on dark colours.
                width = style.keywords()["linewidth"]
                edge = withStroke(linewidth=width + 0.8, foreground="white")
                contours.set(capstyle="round", linewidth=width, path_effects=[edge])
                contours.set_linestyle([style.line])
                if method == lined[0]:
                    self._label(contours, mesh)
        draw_reference_lines(axes, self.reference_lines, self.x, self.y)
        key = method_key(lined) if self.has_key else ()
        return [], key + self._hatch_marked_cells(methods[0], *edges)

    def _hatch_marked_cells(self, method: str, x_edges: Array, y_edges: Array) -> Legend:
        """Hatch the cells whose rows have a note, and return the key's entry for them."""
        if "note" not in self.table:
            return ()
        is_marked = (self.table["note"] != "") & ~np.isnan(self.table["value"])
        boxes = []
        for row, cells in enumerate(self._grid(method, is_marked)[2]):
            runs = np.flatnonzero(np.diff(cells, prepend=0, append=0)).reshape(-1, 2)
            low, high = y_edges[row : row + 2]
            boxes += [[(a, low), (b, low), (b, high), (a, high)] for a, b in x_edges[runs]]
        look = line_styles.HATCHED
        hatching = PolyCollection(
            boxes, facecolor="none", edgecolor=look.colour, linewidth=0, hatch=line_styles.HATCH
        )
        if boxes:
            self.axes.add_collection(hatching, autolim=False)
        return ((look, "Unreliable"),) if boxes else ()

    def _grid(self, method: str, cells: Array | None = None) -> tuple[Array, Array, Array]:
        """Arrange a method's values, or these other cells of the table, by y and x."""
        rows = self.table["method"] == method
        x, column = np.unique(self.table[self.x.scale.column][rows], return_inverse=True)
        y, row = np.unique(self.table[self.y.scale.column][rows], return_inverse=True)
        values = np.empty((y.size, x.size))
        cells = self.colour.converted(self.table["value"]) if cells is None else cells
        values[row, column] = cells[rows]
        x, y = self.x(x), self.y(y)
        if not np.isfinite(np.concatenate([x, y])).all():
            warn("some parameter values do not fit their axis; see the table")
        return x[np.isfinite(x)], y[np.isfinite(y)], values[np.ix_(np.isfinite(y), np.isfinite(x))]

    def _label(self, contours: ContourSet, colours: ScalarMappable) -> None:
        """Label each contour level once, far from the frame and the other labels."""
        self.axes.autoscale_view()
        to_frame = self.axes.transData + self.axes.transAxes.inverted()
        size = np.array([0.09, 0.055])  # half a label, as a share of the axes
        taken = np.empty((0, 2))
        for level, path in zip(contours.levels, contours.get_paths(), strict=True):
            vertices = np.asarray(path.vertices)
            if not vertices.size:
                continue
            places = to_frame.transform(vertices)
            room = (np.minimum(places, 1 - places) / size).min(axis=1)
            apart = (np.abs(places[:, None] - taken) / size / 2).max(axis=2).min(axis=1, initial=9)
            best = np.minimum(room, apart).argmax()
            if min(room[best], apart[best]) >= 1:
                taken = np.vstack([taken, places[best]])
                ground = colours.to_rgba(np.array([level]))[0]
                self.axes.text(
                    vertices[best, 0],
                    vertices[best, 1],
                    wording.number(float(f"{level:.4g}")),
                    color="black" if ground[:3] @ [0.3, 0.59, 0.11] > 0.5 else "white",
                    bbox={"facecolor": ground, "edgecolor": "none", "pad": 0.8},
                    fontsize=matplotlib.rcParams["font.size"] - 1,
                    ha="center",
                    va="center",
                )


def _edges(centres: Array, log: bool) -> Array:
    """Compute cell edges. Cells meet halfway on the axis, and the outer ones stop at the data."""
    before, after = centres[:-1], centres[1:]
    middles = np.sqrt(before) * np.sqrt(after) if log else (before + after) / 2
    return np.concatenate([centres[:1], middles, centres[-1:]])
