"""Simulate a range of traces for every channel of a grid."""

import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._simulation.observation import observe
from vmf_fading._values.grid import Batch, Sampling, Shard


def simulate_shard(shard: Shard) -> Array:
    traces, grid = range(shard.first, shard.last + 1), shard.grid
    batches = ((block.batch, block.arguments(grid.arguments)) for block in grid.blocks())
    observed = simulate(shard.sampling, batches, traces)
    repeats = 1 if grid.arguments else grid.size_of(*grid.within_a_channel)
    return grid.in_row_order(observed.repeat(repeats, axis=-1))


def simulate(
    sampling: Sampling, batches: Iterable[tuple[Batch, Sequence[Array]]], traces: range
) -> Array:
    """Simulate observations of shape (traces, rows of `observe`, channels × arguments).

    A trace's random numbers depend on the seed, its own number and its channel's parameters,
    and so not on the shard, the core, or the rest of the grid. Without a ratio, it gives the
    envelope along one trace of each channel.
    """
    # Identical channels are simulated once, with all their arguments together.
    equal: dict[tuple[object, ...], list[tuple[int, Batch, list[Array]]]] = {}
    rows = ((batch, i, arguments) for batch, arguments in batches for i in range(batch.count))
    for place, (batch, i, arguments) in enumerate(rows):
        key = (id(batch.ends), *(values[i] for values in batch.params.values()))
        own = [argument[i] if argument.ndim == 2 else argument for argument in arguments]
        equal.setdefault(key, []).append((place, batch[np.array([i])], own))
    columns: dict[int, Array] = {}
    for group in equal.values():
        places, (one, *_), each = zip(*group, strict=True)
        joined = [np.concatenate(parts) for parts in zip(*each, strict=True)]
        observed = _of_one_channel(sampling, one, joined, traces)
        parts = np.split(observed, len(places), axis=-1) if joined else [observed] * len(places)
        columns |= dict(zip(places, parts, strict=True))
    return np.concatenate([columns[place] for place in sorted(columns)], axis=-1)


def _of_one_channel(sampling: Sampling, one: Batch, arguments: list[Array], traces: range) -> Array:
    if sampling.ratio is None:
        # Imported late, since few jobs need it.
        from vmf_fading._simulation.traces import envelope_db

        return envelope_db(one, arguments[0], sampling.seed)
    ((_, channel),) = one.groups()
    identity = ",".join(f"{name}={values.item():.12g}" for name, values in one.params.items())
    key = zlib.crc32(identity.encode())
    seeds = (np.random.SeedSequence(sampling.seed, spawn_key=(key, n)) for n in traces)
    settings = (sampling.ratio, channel, arguments, sampling.paths, sampling.samples)
    return np.array([observe(*settings, np.random.default_rng(seed)) for seed in seeds])
