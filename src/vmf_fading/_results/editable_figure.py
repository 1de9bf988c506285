"""A figure for callers to edit. It styles what they add, and makes room for it."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from vmf_fading._results.layout import draw
from vmf_fading._results.style import StyledFigure
from vmf_fading._study.presentation.appearance import Sheet
from vmf_fading._study.table_plan import ResultTable

AnyCallable = TypeVar("AnyCallable", bound=Callable[..., Any])
GAP = 0.04  # inches


def draw_editable(tables: Sequence[ResultTable], sheet: Sheet) -> StyledFigure:
    """Draw a figure that the caller can go on editing."""
    figure = draw(tables, sheet, EditableFigure)
    figure.set_layout_engine(_KeepInside(figure))
    return figure


def _in_style(method: AnyCallable) -> AnyCallable:
    """Wrap an inherited method, so that its new artists use the figure's rcParams."""

    @functools.wraps(method)
    def styled(self: Any, *values: Any, **options: Any) -> Any:
        with self.get_figure(root=True).styled():
            return method(self, *values, **options)

    return cast(AnyCallable, styled)


class EditableAxes(Axes):
    """Axes whose new text, lines and twins have the style of their figure."""

    set_title = _in_style(Axes.set_title)
    text = _in_style(Axes.text)
    annotate = _in_style(Axes.annotate)
    legend = _in_style(Axes.legend)
    plot = _in_style(Axes.plot)
    secondary_xaxis = _in_style(Axes.secondary_xaxis)
    secondary_yaxis = _in_style(Axes.secondary_yaxis)

    @_in_style
    def inset_axes(self, *values: Any, **options: Any) -> Axes:
        return super().inset_axes(*values, **_with_our_class(options))

    @_in_style
    def twinx(self, *values: Any, **options: Any) -> Axes:
        (twin := super().twinx(*values, **options)).grid(False)  # it would not match the first grid
        return twin

    @_in_style
    def twiny(self, *values: Any, **options: Any) -> Axes:
        (twin := super().twiny(*values, **options)).grid(False)
        return twin


class EditableFigure(StyledFigure):
    """A figure whose new text and axes have its style."""

    text = _in_style(Figure.text)
    legend = _in_style(Figure.legend)
    colorbar = _in_style(Figure.colorbar)
    supxlabel = _in_style(Figure.supxlabel)
    supylabel = _in_style(Figure.supylabel)

    @_in_style
    def add_axes(self, *values: Any, **options: Any) -> Any:
        return super().add_axes(*values, **_with_our_class(options))

    @_in_style
    def add_subplot(self, *values: Any, **options: Any) -> Any:
        return super().add_subplot(*values, **_with_our_class(options))

    @_in_style
    def suptitle(self, t: str, **options: Any) -> Text:
        """Add a title. The figure grows for it, since the legends already reach the top."""
        is_first = not self.get_suptitle()
        title = super().suptitle(t, **({"y": 1, "va": "top"} | options))
        if is_first and "y" not in options:
            before = self.get_figheight()
            self.set_figheight(before + title.get_window_extent().height / self.dpi + 2 * GAP)
            title.set_y(1 - GAP / self.get_figheight())
            if isinstance(engine := self.get_layout_engine(), _KeepInside):
                engine.squeeze(before / self.get_figheight())
        return title


def _with_our_class(options: dict[str, Any]) -> dict[str, Any]:
    """Use `EditableAxes`, unless the caller has chosen a projection or a class."""
    is_chosen = any(options.get(key) for key in ("axes_class", "projection", "polar"))
    return options if is_chosen else options | {"axes_class": EditableAxes}


class _KeepInside(LayoutEngine):
    """A layout engine that shrinks each panel until its labels fit the panel's original box."""

    adjust_compatible = colorbar_gridspec = False

    def __init__(self, figure: StyledFigure) -> None:
        super().__init__()
        with figure.styled():
            self._rooms = {axes: _extent(axes) for axes in figure.axes}
        self._places = {axes: axes.get_position() for axes in figure.axes}

    def squeeze(self, share: float) -> None:
        """Rescale the panels' boxes after the figure has grown upwards."""
        scale = np.array([1, share, 1, share])
        for axes in self._rooms:
            self._rooms[axes] = scale * self._rooms[axes]
            self._move(axes, scale * axes.get_position().extents)

    def execute(self, fig: Figure) -> None:
        for axes, room in self._rooms.items():
            if not np.allclose(axes.get_position().extents, self._places[axes].extents):
                continue  # the caller has placed it
            for _ in range(2):  # smaller axes may have other ticks
                inwards = np.array([1, 1, -1, -1])
                over = ((room - _extent(axes)) * inwards).clip(0)
                over[over * np.tile(fig.get_size_inches(), 2) < GAP / 2] = 0
                place = axes.get_position().extents + over * inwards
                if over.any() and (place[2:] > place[:2]).all():
                    self._move(axes, place)

    def _move(self, axes: Axes, extents: Any) -> None:
        axes.set_position(Bbox.from_extents(*extents))
        self._places[axes] = axes.get_position()


def _extent(axes: Axes) -> Any:
    """Measure axes with their twins and all their text, in shares of the figure."""
    shared = (axes.get_shared_x_axes(), axes.get_shared_y_axes())
    twins = {twin for group in shared for twin in group.get_siblings(axes)}
    boxes = (t.get_tightbbox(bbox_extra_artists=t.child_axes, for_layout_only=True) for t in twins)
    whole = Bbox.union([box for box in boxes if box])
    return whole.transformed(axes.figure.transFigure.inverted()).extents
