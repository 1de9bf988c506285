"""The limits on a figure's size and work, and the split of a simulation into shards."""

import math
from collections.abc import Iterator, Sequence

from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError
from vmf_fading._model.declaration import Quantity
from vmf_fading._study.table_plan import Series
from vmf_fading._values import workload
from vmf_fading._values.grid import Formula, Grid, Shard
from vmf_fading._values.schema import SimulationEntry
from vmf_fading._values.user_quantities import declared
from vmf_fading._values.workload import check_seconds, sampling_of, traces_of


def plan_shards(
    grid: Grid, quantity: Quantity, points: int, settings: SimulationEntry
) -> tuple[Shard, ...]:
    """Split a simulation into shards.

    Shards count from trace 0 in fixed steps, so more traces leave the finished ones valid.
    """
    traces, step = traces_of(quantity, settings), settings.traces_per_shard
    for size, limit, what, hint in (
        (points * traces, limits.OBSERVATIONS, "points × traces", "lower traces or the grid"),
        (math.ceil(traces / step), limits.SHARDS, "shards", "raise traces_per_shard"),
    ):
        if size > limit:
            raise StudyError(f"simulation: {size:,} {what} are over the limit of {limit:,}; {hint}")
    sampling = sampling_of(quantity, settings)
    firsts = range(0, traces, step)
    return tuple(Shard(grid, sampling, first, min(first + step, traces) - 1) for first in firsts)


def check_rows(series: Sequence[Series]) -> None:
    if (rows := sum(member.rows for member in series)) > limits.FIGURE_ROWS:
        sizes = max(series, key=lambda member: member.rows).sizes
        raise StudyError(
            f"{rows:,} rows (grid points by methods) are over the limit of "
            f"{limits.FIGURE_ROWS:,} rows; use fewer values of {max(sizes, key=sizes.__getitem__)}"
        )


def check_work(series: Sequence[Series], quantity: Quantity) -> None:
    seconds = dict[str, float]()
    for method, time in (pair for member in series for pair in _seconds(member, quantity)):
        seconds[method] = seconds.get(method, 0) + time
    check_seconds(seconds)


def _seconds(series: Series, quantity: Quantity) -> Iterator[tuple[str, float]]:
    if isinstance(series.source, Formula):
        grid = series.source.grid
        for part in declared(grid.quantity, grid.definition).parts:
            yield "formula", workload.theory_seconds(grid, part, part.methods[0])
    if not isinstance(series.source, Grid):
        return
    for method in series.methods:
        if method == "simulation":
            yield method, (series.shards[-1].last + 1) * workload.trace_seconds(series.shards[0])
        else:
            yield method, workload.theory_seconds(series.source, quantity, method)
