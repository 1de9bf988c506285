"""Check whether a band covers every curve between its lowest and its highest value."""

from dataclasses import replace

import numpy as np

from vmf_fading._common import axes
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import parameter
from vmf_fading._equations import closed_form
from vmf_fading._equations.arrays import Array
from vmf_fading._study.presentation.appearance import Band
from vmf_fading._study.series import Frame
from vmf_fading._study.table_plan import Series
from vmf_fading._values import workload
from vmf_fading._values.grid import Grid
from vmf_fading._values.grid_values import values_of

# A curve may leave the band by this share of its value, which the edge's line hides. Beyond that,
# the legend lists the band's values instead of a span.
MOST_OUTSIDE = 0.01
# The points that are checked: between two values of the band, along x, and for each other
# parameter.
STEPS_BETWEEN, MOST_ALONG_X, MOST_OF_OTHERS = 8, 41, 3
# If the check would take longer than this, it is skipped and no span is claimed.
MOST_SECONDS = 0.5


def with_span_checked(band: Band, series: Series, frame: Frame) -> Band:
    """Set a band's `is_span` if the closed form shows that no curve in between leaves the band."""
    grid, entry, name = series.source, frame.figure, band.parameter
    # A ratio or a difference keeps the order of the curves, if they all have one baseline.
    has_one_baseline = entry.relative_to and name in entry.relative_to.written()
    keeps_order = not entry.relative_to or (has_one_baseline and entry.compare != "error")
    if not (isinstance(grid, Grid) and keeps_order) or frame.quantity.kind != "exact":
        return band
    ends = np.sort(band.values)
    if parameter(name).is_whole or not np.isfinite(ends).all():
        return band
    steps = max(STEPS_BETWEEN, 64 // ends.size)
    between = np.linspace(ends[:-1], ends[1:], steps, endpoint=False)[1:].ravel()
    try:
        probe = _thinned(grid, series.along(frame.x), {name: (*ends.tolist(), *between.tolist())})
    except StudyError:  # a formula has no value in between
        return band
    seconds = workload.theory_seconds(probe, frame.quantity, "closed_form")
    if not between.size or seconds > MOST_SECONDS:
        return band
    values = _along(name, probe)
    shaded, others = values[: ends.size], values[ends.size :]
    with np.errstate(invalid="ignore", divide="ignore"):
        beyond = np.fmax(others - shaded.max(axis=0), shaded.min(axis=0) - others)
        size = np.abs(shaded).max(axis=0) if frame.quantity.scale == "log" else np.abs(shaded).max()
        outside = np.nan_to_num(beyond / size).max(axis=1)
    if outside.max() > MOST_OUTSIDE:
        frame.context.warnings.append(
            f"band: the curve at {name} = {between[outside.argmax()]:.4g}{parameter(name).unit} "
            "leaves the shading, so the legend names no span; add more values to the band"
        )
    return replace(band, is_span=bool(outside.max() <= MOST_OUTSIDE))


def _thinned(grid: Grid, x: str, band: dict[str, axes.Axis]) -> Grid:
    def few(name: str, axis: axes.Axis) -> axes.Axis:
        return band.get(name) or axes.thinned(axis, MOST_ALONG_X if name == x else MOST_OF_OTHERS)

    return grid.with_numbers({name: few(name, axis) for name, axis in grid.free_numbers.items()})


def _along(name: str, grid: Grid) -> Array:
    """Compute the values, with a row for each value of that parameter."""
    sizes = {n: axes.size(axis) for n, axis in grid.free_numbers.items()}
    values = values_of(grid, closed_form).reshape(-1, *sizes.values())
    return np.moveaxis(values, 1 + list(sizes).index(name), 0).reshape(sizes[name], -1)
