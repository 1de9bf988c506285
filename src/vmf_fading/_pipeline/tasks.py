"""Split a figure's table into the jobs that compute its values."""

from dataclasses import replace
from pathlib import Path

from vmf_fading._common import codec
from vmf_fading._common.hashes import digest
from vmf_fading._study.table_plan import Series, Table, ValueFiles
from vmf_fading._values.grid import Formula, Grid, Measurement, Shard

Task = Grid | Formula | Shard | Measurement  # what one job computes


def plan_table(table: Table, work: Path) -> tuple[Table, dict[str, Task]]:
    """Give each series of a table its files of values, and list the task behind each file.

    A task's hash is part of its file's path. So a job that waits in a queue cannot be given
    another task, and a series that was not edited is not computed again.
    """
    tasks: dict[str, Task] = {}

    def file_of(task: Task, name: str) -> str:
        file = f"{work}/{digest(codec.dumps(task))}/{name}.npy"
        tasks[file] = task
        return file

    def with_files(series: Series) -> Series:
        source, method = series.source, series.method
        if isinstance(source, Measurement):
            file, layer = file_of(source, "measurement"), source.methods.index(method)
            arguments = source.arguments if series.formulas.texts else None
            source = ValueFiles((file,), layer, arguments=arguments)
        elif method == "simulation":
            paths = (file_of(s, f"simulation.{s.first}-{s.last}") for s in series.shards)
            source = ValueFiles(tuple(paths), ratio=series.shards[0].sampling.ratio)
        elif isinstance(source, Grid | Formula):
            rule = "closed_form" if method == "approximation" else method
            source = ValueFiles((file_of(source, rule),))
        baselines = tuple(map(with_files, series.baselines))
        return replace(series, source=source, shards=(), baselines=baselines)

    return replace(table, series=tuple(map(with_files, table.by_method()))), tasks
