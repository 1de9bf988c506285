"""What an axis shows: its window, its unit and its ticks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from vmf_fading._common import units
from vmf_fading._model.arrays import Array
from vmf_fading._plan import wording
from vmf_fading._plan.appearance import Scale

# A log axis that would span more decades than the first shows the second.
WIDEST, WINDOW = 8, 6


@dataclass(frozen=True)
class Ruler:
    """A scale with its unit chosen. `limits` are in the table's unit, like all that it takes."""

    scale: Scale
    limits: tuple[float, float] | None
    factor: float
    label: str

    @classmethod
    def of(cls, scale: Scale, values: Array, limits: tuple[float, float] | None = None) -> "Ruler":
        limits = scale.limits or limits
        sizes = np.abs(np.array(limits) if limits else drawable(values, scale.log))
        sizes = sizes[sizes > 0]
        size = sizes.max(initial=0) / 2
        if scale.log and sizes.size:
            size = min(size, 30 * np.sqrt(sizes.min()) * np.sqrt(sizes.max()))
        factor, unit = units.prefixed(scale.unit, size)
        return cls(scale, limits, factor, scale.label.replace(f"({scale.unit})", f"({unit})"))

    def __call__(self, values: Array | Sequence[float]) -> Array:
        return drawable(values, self.scale.log) / self.factor

    @property
    def name(self) -> str:
        return "log" if self.scale.log else "linear"

    def set_ticks(self, axis: Axis, most: int) -> None:
        """They do not follow the size of the axes, which the layout still changes."""
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() != "log":
            in_degrees = self.scale.unit == "°" and high - low >= 45
            steps = [1, 1.5, 3, 4.5, 6, 9, 10] if in_degrees else [1, 2, 2.5, 5, 10]
            is_whole = self.scale.column.endswith(("order", "dimensions"))
            axis.set_major_locator(MaxNLocator(most - in_degrees, steps=steps, integer=is_whole))
        elif (decades := np.log10(high / low)) > 2.5:
            axis.set_major_locator(LogLocator(numticks=most + 1))
            axis.set_minor_locator(
                LogLocator(subs=range(2, 10) if decades <= most else [1], numticks=30)
            )
            axis.set_minor_formatter(NullFormatter())
        else:
            axis.set_major_locator(
                LogLocator(subs=(1, 2, 5), numticks=9)
                if decades > 0.8
                else MaxNLocator(6, steps=[1, 2, 5, 10])
            )
            axis.set_major_formatter(FuncFormatter(lambda value, _: wording.number(value)))
            axis.set_minor_formatter(NullFormatter())


def drawable(values: Array | Sequence[float], log: bool) -> Array:
    """NaN for what an axis of this kind cannot hold."""
    array = np.asarray(values, dtype=float)
    return np.where((array >= (1e-200 if log else -1e200)) & (array <= 1e200), array, np.nan)


def log_window(
    curves: Sequence[Array], matters: str, decades: float = WINDOW, widest: float = WIDEST
) -> tuple[float, float] | None:
    """Limits around the end that matters, with some of each curve; None if all of it fits."""
    sign = 1 if matters == "high" else -1
    heights = [sign * np.log10(own[np.isfinite(own)]) for own in curves if np.isfinite(own).any()]
    if not heights:
        return None
    top, bottom = max(own.max() for own in heights), min(own.min() for own in heights)
    if top - bottom <= widest:
        return None
    lowest_peak = min(own.max() for own in heights)
    bottom = max(min(top - decades, lowest_peak - 1), top - 2 * decades, bottom)
    low, high = sorted(10 ** (sign * np.array([np.floor(bottom), top + 0.04 * (top - bottom)])))
    return low, high
