"""Some of a simulation's traces, for every channel of a grid."""

import zlib
from typing import Any

import numpy as np

from vmf_fading._model.arrays import Array
from vmf_fading._pipeline.points import arguments, channel_batches
from vmf_fading._simulator.trace import observe


def simulate(grid: dict[str, Any], traces: str, seed: int, samples: int, paths: int) -> Array:
    """Observations of the traces "first-last"; shape (traces, rows of `observe`, grid points).

    A trace's random numbers depend on the seed, its own number and its channel's parameters,
    and so not on the shard, the core, or the rest of the grid.
    """
    first, last = map(int, traces.split("-"))
    level_db = arguments(grid)
    columns = []
    for params, channels in channel_batches(grid):
        for i in range(len(channels)):
            identity = ",".join(f"{name}={values[i]:.12g}" for name, values in params.items())
            channel, key = channels[i : i + 1], zlib.crc32(identity.encode())
            generators = (
                np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(key, trace)))
                for trace in range(first, last + 1)
            )
            columns.append(
                np.array(
                    [
                        observe(grid["quantity"], channel, level_db, paths, samples, rng)
                        for rng in generators
                    ]
                )
            )
    return np.concatenate(columns, axis=-1)
