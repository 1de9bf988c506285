"""What a job computes, in the study's own words, for the rules' `params` and a dry run."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from vmf_fading._common import axes
from vmf_fading._common.axes import Axis
from vmf_fading._methods.grid import Formula, Grid, Shard
from vmf_fading._methods.recording_plan import Measurement
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._plan.study_plan import Values
from vmf_fading._plan.wording import MOST_LISTED


class Description(NamedTuple):
    quantity: str
    methods: str
    parameters: str


def of_values(part: object) -> Description:
    if isinstance(part, Measurement):
        parameters = _parameters({"recording": [part.file.path]}, part.arguments)
        return Description(part.quantity, ", ".join(part.methods), parameters)
    grid = part.grid if isinstance(part, Shard | Formula) else part
    assert isinstance(grid, Grid)
    labels = {
        **{name: list(tables) for name, tables in grid.sweep.tables.items()},
        **grid.sweep.shapes,
    }
    parameters = _parameters(labels, {**grid.sweep.numbers, **grid.arguments})
    if isinstance(part, Formula):
        return Description(grid.quantity, f"the formula {part.text}", parameters)
    if isinstance(part, Shard):
        return Description(
            grid.quantity, "simulation", f"{parameters}; seed = {part.sampling.seed}"
        )
    return Description(grid.quantity, QUANTITIES[grid.quantity].methods[0], parameters)


def of_table(tables: Sequence[Values | None]) -> Description:
    series = [one for values in tables if values for one in values.series]
    return Description(
        _distinct(values.quantity for values in tables if values),
        _distinct(method for one in series for method in one.methods),
        _distinct((_parameters(one.labels, one.numbers) for one in series), " | "),
    )


def as_param(text: str) -> str:
    """Snakemake's report sets a rule's `params` into a script, which a tag could end."""
    return text.replace("<", "‹")


def as_rst(text: str) -> str:
    """Snakemake's report reads a caption as reStructuredText, in which `y_` is a link."""
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(text.split()))


def _parameters(labels: Mapping[str, Sequence[str]], numbers: Mapping[str, Axis]) -> str:
    texts = {name: ", ".join(values) for name, values in labels.items()}
    for name, axis in numbers.items():
        if axes.size(axis) > MOST_LISTED:
            low, high = min(axes.ends(axis)), max(axes.ends(axis))
            texts[name] = f"{low:g} to {high:g} ({axes.size(axis):,} values)"
        else:
            texts[name] = ", ".join(f"{value:g}" for value in axes.expand(axis))
    return as_param("; ".join(f"{name} = {text}" for name, text in texts.items()))


def _distinct(words: Iterable[str], separator: str = ", ") -> str:
    return separator.join(dict.fromkeys(words))
