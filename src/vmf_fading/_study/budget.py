"""The limits on a figure's size and work, and the split of a simulation into shards."""

import math
from collections.abc import Iterator, Mapping, Sequence

from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError
from vmf_fading._methods import work
from vmf_fading._methods.grid import Grid, Sampling, Shard
from vmf_fading._model.declaration import Quantity
from vmf_fading._plan.study_plan import Series
from vmf_fading._study.study_file import SimulationEntry


def sampling_of(quantity: Quantity, settings: SimulationEntry) -> Sampling:
    assert quantity.counted
    return Sampling(quantity.counted, settings.seed, settings.samples, settings.paths)


def plan_shards(
    grid: Grid, quantity: Quantity, points: int, settings: SimulationEntry
) -> tuple[Shard, ...]:
    """Shards count from trace 0 in fixed steps, so more traces leave the finished ones valid."""
    traces, step = settings.traces, settings.traces_per_shard
    for size, limit, what, mend in (
        (points * traces, limits.OBSERVATIONS, "points × traces", "lower traces or the grid"),
        (math.ceil(traces / step), limits.SHARDS, "shards", "raise traces_per_shard"),
    ):
        if size > limit:
            raise StudyError(
                f"simulation: {size:.3g} {what} are over the limit of {limit:g}; {mend}"
            )
    sampling = sampling_of(quantity, settings)
    firsts = range(0, traces, step)
    return tuple(Shard(grid, sampling, first, min(first + step, traces) - 1) for first in firsts)


def check_rows(series: Sequence[Series]) -> None:
    if (rows := sum(own.rows for own in series)) > limits.FIGURE_ROWS:
        sizes = max(series, key=lambda own: own.rows).sizes
        raise StudyError(
            f"{rows:,} rows (grid points by methods) are over the limit of "
            f"{limits.FIGURE_ROWS:,} rows; use fewer values of {max(sizes, key=sizes.__getitem__)}"
        )


def check_work(series: Sequence[Series], quantity: Quantity) -> None:
    seconds = dict[str, float]()
    for method, time in (pair for own in series for pair in _seconds(own, quantity)):
        seconds[method] = seconds.get(method, 0) + time
    check_seconds(seconds)


def check_seconds(seconds: Mapping[str, float]) -> None:
    """By method."""
    if (hours := sum(seconds.values()) / 3600) > limits.CORE_HOURS:
        method = max(seconds, key=seconds.__getitem__)
        mend = (
            "lower traces, samples, paths or the grid"
            if method == "simulation"
            else "use fewer points, or fewer clusters (`fit` reduces a table)"
        )
        raise StudyError(
            f"this would take about {hours:,.0f} core-hours, most of them in {method}, over the "
            f"limit of {limits.CORE_HOURS}; {mend}"
        )


def _seconds(series: Series, quantity: Quantity) -> Iterator[tuple[str, float]]:
    if not isinstance(series.source, Grid):
        return
    for method in series.methods:
        if method == "simulation":
            yield method, (series.shards[-1].last + 1) * work.trace_seconds(series.shards[0])
        else:
            yield method, work.theory_seconds(series.source, quantity, method)
