"""The points of a grid. They run through tables, then axes, with the argument fastest."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from vmf_fading._model.arrays import Array
from vmf_fading._model.channel import Channel
from vmf_fading._model.geometry import build_channel
from vmf_fading._pipeline.files import buffered
from vmf_fading._study.axes import expand

# Channels × clusters × arguments that are computed at once.
BATCH = 2**18


def arguments(grid: dict[str, Any]) -> Array:
    """The values of the quantity's argument; one placeholder if it has none."""
    return expand(grid["axes"].get(grid["argument"], [0.0]))


def channel_batches(grid: dict[str, Any]) -> Iterator[tuple[dict[str, Array], Channel]]:
    """The grid's channels in order, each batch with the numeric parameters that made it."""
    axes = {name: expand(axis) for name, axis in grid["axes"].items() if name != grid["argument"]}
    shape = [1, *(axis.size for axis in axes.values())]
    total, width = math.prod(shape), arguments(grid).size
    for choice in itertools.product(*(tables.values() for tables in grid["tables"].values())):
        tables = dict(zip(grid["tables"], choice, strict=True))
        clusters = max((len(table["share"]) for table in choice), default=1)
        step = max(1, BATCH // (clusters * max(width, 8)))
        for first in range(0, total, step):
            count = min(step, total - first)
            _, *indices = np.unravel_index(np.arange(first, first + count), shape)
            params = {name: axes[name][i] for name, i in zip(axes, indices, strict=True)}
            yield params, build_channel(count, params | tables)


def save(path: Path, values: Array) -> None:
    with buffered(path) as file:
        np.save(file, values)
