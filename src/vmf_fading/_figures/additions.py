"""What a caller adds to one of our figures is set in its style, and is given room."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from matplotlib.transforms import Bbox

from vmf_fading._figures.style import StyledFigure

# The methods that make text, or axes, with matplotlib's settings of that moment.
_OF_AXES = (
    "set_title text annotate legend plot twinx twiny secondary_xaxis secondary_yaxis inset_axes"
)
_OF_A_FIGURE = "text legend add_axes add_subplot colorbar supxlabel supylabel"
GAP = 0.04  # inches


def open_to_additions(figure: StyledFigure) -> StyledFigure:
    _keep_style(figure, figure)
    for axes in figure.axes:
        _keep_style(axes, figure)
    vars(figure)["suptitle"] = functools.partial(_title_on_top, figure)
    figure.set_layout_engine(_KeepInside(figure))
    return figure


def _keep_style(artist: Figure | Axes, figure: StyledFigure) -> None:
    for name in (_OF_AXES if isinstance(artist, Axes) else _OF_A_FIGURE).split():
        vars(artist)[name] = functools.partial(
            _in_style, getattr(type(artist), name), artist, figure
        )


def _in_style(
    method: Callable[..., Any],
    artist: object,
    figure: StyledFigure,
    /,
    *values: Any,
    **options: Any,
) -> Any:
    with figure.styled():
        made = method(artist, *values, **options)
    if isinstance(made, Axes):
        _keep_style(made, figure)
        if method.__name__.startswith("twin"):
            made.grid(False)  # a second grid would not match the first
    return made


def _title_on_top(figure: StyledFigure, text: str, **options: Any) -> Any:
    """The sheet grows, since its legends already reach the top."""
    with figure.styled():
        is_first = not figure.get_suptitle()
        title = Figure.suptitle(figure, text, **({"y": 1, "va": "top"} | options))
        if is_first and "y" not in options:
            before = figure.get_figheight()
            figure.set_figheight(before + title.get_window_extent().height / figure.dpi + 2 * GAP)
            title.set_y(1 - GAP / figure.get_figheight())
            if isinstance(engine := figure.get_layout_engine(), _KeepInside):
                engine.squeeze(before / figure.get_figheight())
    return title


class _KeepInside(LayoutEngine):
    """Each panel shrinks until all that belongs to it fits the room that the panel had."""

    _adjust_compatible = _colorbar_gridspec = False

    def __init__(self, figure: StyledFigure) -> None:
        super().__init__()
        with figure.styled():
            self._rooms = {axes: _extent(axes) for axes in figure.axes}
        self._places = {axes: axes.get_position() for axes in figure.axes}

    def squeeze(self, share: float) -> None:
        """After the figure has grown upwards."""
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
    """With its twins and all their text, in shares of the figure."""
    twins = {
        *axes.get_shared_x_axes().get_siblings(axes),
        *axes.get_shared_y_axes().get_siblings(axes),
    }
    boxes = (
        twin.get_tightbbox(bbox_extra_artists=twin.child_axes, for_layout_only=True)
        for twin in twins
    )
    return (
        Bbox.union([box for box in boxes if box])
        .transformed(axes.figure.transFigure.inverted())
        .extents
    )
