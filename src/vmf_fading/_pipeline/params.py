"""A rule's `params`: as JSON for its script, and in the study's words for a dry run."""

import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Self

from vmf_fading._common import axes, codec
from vmf_fading._common.axes import Axis
from vmf_fading._common.files import update_text
from vmf_fading._common.hashes import digest
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._pipeline import machine
from vmf_fading._pipeline.tasks import Task
from vmf_fading._study.presentation.wording import MOST_LISTED
from vmf_fading._study.table_plan import Table
from vmf_fading._values.grid import Grid, Measurement, Shard

# Longer JSON is passed as a file, so that a table of clusters does not fill Snakemake's log.
LONGEST_ARGUMENT = 4000


class Param(str):
    """A value for a script, as its command line has it: JSON, or `@file` if that is long.

    It is a string so that Snakemake records it, and reruns the job when it changes.
    """

    json: str
    summary: str

    def __new__(cls, value: object, summary: str = "", in_file: bool = False) -> Self:
        # Escape "<", because Snakemake's report puts params inside a <script> element.
        text = json = codec.dumps(value).replace("<", r"\u003c")
        if in_file or len(json) > LONGEST_ARGUMENT:
            file = machine.SCRATCH / f"params/{digest(json)}.json"
            # No lock is held yet. A second build that takes over the write has the same content.
            with suppress(FileNotFoundError):
                update_text(file, json)
            text = f"@{file}"
        param = super().__new__(cls, text)
        param.json, param.summary = json, summary.replace("<", "‹")
        return param

    @property
    def rst(self) -> str:
        """Escape the summary for Snakemake's report, which would read `y_` as a link."""
        return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(self.summary.split()))


class PythonCommand:
    """The command that runs one of our scripts.

    This is not a string, because Snakemake records string params. A recorded path would rerun every
    job after the folder is moved.
    """

    def __str__(self) -> str:
        command = shlex.join([sys.executable, "-P", "-m", "vmf_fading._pipeline.job"])
        return f"PYTHONPATH={shlex.quote(machine.python_path())} {command}"


def is_our_command(command: str) -> bool:
    """Tell whether a rule's shell command runs one of our scripts."""
    return command.startswith("{params.python} scripts/")


def describe_task(task: Task, rule: str) -> str:
    if isinstance(task, Measurement):
        parameters = _parameters({"recording": [task.file.path]}, task.arguments)
        return f"{task.quantity} by {', '.join(task.methods)} at {parameters}"
    grid = task if isinstance(task, Grid) else task.grid
    labels = {name: list(tables) for name, tables in grid.sweep.tables.items()}
    formulas = {name: [text] for name, text in grid.sweep.formulas.texts.items()}
    parameters = _parameters({**labels, **grid.sweep.shapes, **formulas}, grid.free_numbers)
    if grid.definition:
        return f"{grid.quantity} by the formula {grid.definition.formula} at {parameters}"
    if isinstance(task, Shard):
        return f"{grid.quantity} by simulation at {parameters}; seed = {task.sampling.seed}"
    method = QUANTITIES[grid.quantity].methods[0] if rule == "closed_form" else rule
    return f"{grid.quantity} by {method} at {parameters}"


def describe_tables(tables: Sequence[Table]) -> str:
    series = [one for values in tables for one in values.series]
    quantities = _distinct(one.quantity for one in series)
    methods = _distinct(method for one in series for method in one.methods)
    parameters = _distinct((_parameters(one.labels, one.numbers) for one in series), " | ")
    return f"{quantities} by {methods} at {parameters}"


def _parameters(labels: Mapping[str, Sequence[str]], numbers: Mapping[str, Axis]) -> str:
    texts = {name: ", ".join(values) for name, values in labels.items()}
    for name, axis in numbers.items():
        if axes.size(axis) > MOST_LISTED:
            low, high = min(axes.ends(axis)), max(axes.ends(axis))
            texts[name] = f"{low:g} to {high:g} ({axes.size(axis):,} values)"
        else:
            texts[name] = ", ".join(f"{value:g}" for value in axes.expand(axis))
    return "; ".join(f"{name} = {text}" for name, text in texts.items())


def _distinct(words: Iterable[str], separator: str = ", ") -> str:
    return separator.join(dict.fromkeys(words))
