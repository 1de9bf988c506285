"""A fading trace of one channel, for other simulators: the whole of eq. 1."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError
from vmf_fading._common.spelling import key
from vmf_fading._equations.arrays import TRACE_BLOCK, Array
from vmf_fading._model.clusters import ClusterTable
from vmf_fading._simulation.random_paths import Paths, draw_paths, with_line_of_sight
from vmf_fading._simulation.synthesis import blocks
from vmf_fading._values.grid import Batch

# DRAWS sets of PATHS paths are drawn, and the most typical set is kept. Its Doppler spread is
# within about 1 % of the channel's.
PATHS, DRAWS = 4096, 8


def trace_blocks(
    batch: Batch, sample_rate_hz: float, n_samples: int, seed: int, offsets_hz: Array | None
) -> Iterator[Array]:
    """Yield blocks (samples, offsets) of H(t, f) = Σ aₙ exp(j2π fₙ t) exp(−j2π f τₙ)."""
    paths, rng = _typical_paths(batch, seed, needs_delays=offsets_hz is not None)
    ((_, channel),) = batch.groups()
    offsets = np.zeros(1) if offsets_hz is None else offsets_hz
    diffuse = max(paths.power.size - 1, PATHS)  # one more may be a line of sight
    if offsets.size * diffuse > limits.OFFSETS * PATHS:
        raise StudyError(
            f"{offsets.size:,} offsets by {paths.power.size:,} paths are over the limit of "
            f"{limits.OFFSETS:,} by {PATHS:,}; ask for fewer {key('offsets_hz')} at a time"
        )
    highest = sum(end.f_max.item() for end in channel.ends)
    if sample_rate_hz <= 2 * highest:
        warnings.warn(
            f"a sample rate of {sample_rate_hz:g} Hz aliases Doppler shifts of up to {highest:.4g} "
            f"Hz; use over {2 * highest:.4g} Hz, and some {40 * highest:.0f} Hz to see each fade",
            stacklevel=3,
        )
    amplitudes = paths.amplitudes(rng) * np.exp(-2j * np.pi * np.outer(offsets, paths.delay))
    return fast_blocks(amplitudes, (paths.origin + paths.offset) / sample_rate_hz, n_samples)


def envelope_db(batch: Batch, times: Array, seed: int) -> Array:
    """Compute one channel's envelope, along the trace that `trace_blocks` gives for this seed."""
    paths, rng = _typical_paths(batch, seed, needs_delays=False)
    amplitudes, step = paths.amplitudes(rng), np.ptp(times) / max(times.size - 1, 1)
    if step and np.abs(times - times[0] - step * np.arange(times.size)).max() < 1e-9 * step:
        start = amplitudes * np.exp(2j * np.pi * paths.offset * times[0])
        parts = list(blocks(start, paths.offset * step, times.size))
    else:
        runs = np.array_split(times, times.size * paths.offset.size // 2**20 + 1)
        parts = [np.exp(2j * np.pi * np.outer(run, paths.offset)) @ amplitudes for run in runs]
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(np.abs(np.concatenate(parts))))


def _typical_paths(
    batch: Batch, seed: int, needs_delays: bool
) -> tuple[Paths, np.random.Generator]:
    """Draw a trace's paths, and return the generator from which to draw their phases."""
    ((_, channel),) = batch.groups()
    tables = [end.table and _in_seconds(end.table, batch) for end in batch.ends]
    delayed = [table for table in tables if table and table.delay is not None]
    if needs_delays and (not delayed or delayed[0].delay_is_normalised):
        raise StudyError(
            f"{key('offsets_hz')} needs delays in seconds; give a CDL with "
            f"{key('delay_spread_s')}, or a table with a delay_s in each row"
        )
    rng = np.random.default_rng(seed)
    delays = [table.delay if table else None for table in tables]
    is_large = max(end.share.size for end in channel.ends) > PATHS
    draws = [draw_paths(channel, PATHS, rng, delays) for _ in range(1 if is_large else DRAWS)]
    spreads = np.array([draw.mean_and_spread()[1] for draw in draws])
    diffuse = draws[np.abs(spreads - spreads.mean()).argmin()]
    # Without a row of its own, the line of sight comes with the first cluster.
    direct = delayed[0].direct if delayed else None
    delay = direct.delay if direct else diffuse.delay.min()
    return with_line_of_sight(channel, diffuse, delay), rng


def _in_seconds(table: ClusterTable, batch: Batch) -> ClusterTable:
    if table.delay is None or not table.delay_is_normalised or "delay_spread_s" not in batch.params:
        return table
    scale = batch.params["delay_spread_s"].item()
    if table.built_in and "k_factor_db" in batch.params:
        # Changing K changes the RMS delay spread, so the delays are normalised again, as TR 38.901
        # asks.
        share = table.share / (1 + 10 ** (batch.params["k_factor_db"].item() / 10))
        scale /= np.sqrt(share @ table.delay**2 - (share @ table.delay) ** 2)
    direct = table.direct and replace(table.direct, delay=table.direct.delay * scale)
    return replace(table, delay=table.delay * scale, delay_is_normalised=False, direct=direct)


# Four-point Lagrange interpolation errs by 0.024 (2π/192)⁴ = 3e-8 at 192 samples a cycle.
TAPS, SAMPLES_A_CYCLE = 4, 192
# Values that are worked on at once, so that they stay in the processor's cache.
CHUNK = 2**17
MOST_FACTOR = 4096


def fast_blocks(amplitudes: Array, cycles_per_sample: Array, n_samples: int) -> Iterator[Array]:
    """Synthesise as `synthesis.blocks` does, from amplitudes (traces, paths) to (samples, traces).

    No shape below depends on `n_samples`, so a longer trace starts with the very same numbers.
    """
    traces = len(amplitudes)
    block = min(TRACE_BLOCK, max(_power_of_two(2**20 / traces), 256))
    room = 1 / SAMPLES_A_CYCLE / max(np.abs(cycles_per_sample).max(), 1e-300)
    factor = _power_of_two(min(room, MOST_FACTOR))
    if factor < 2:
        yield from (part.T for part in blocks(amplitudes, cycles_per_sample, n_samples, block))
        return

    cycles, weights = cycles_per_sample * factor, _lagrange(factor)
    early = amplitudes * np.exp(-2j * np.pi * cycles * (TAPS // 2 - 1))
    rows = max(1, CHUNK // (factor * traces))
    held, left = np.empty((traces, 0), dtype=complex), n_samples
    for part in blocks(early, cycles, 2**62, block):
        held = np.concatenate([held[:, 1 - TAPS :], part], axis=1)
        windows = np.lib.stride_tricks.sliding_window_view(held, TAPS, axis=1)
        for first in range(0, windows.shape[1], rows):
            if left <= 0:
                return
            piece = np.ascontiguousarray(windows[:, first : first + rows])
            fine = piece.reshape(-1, TAPS) @ weights
            yield fine.reshape(traces, -1).T[:left]
            left -= fine.size // traces


def _power_of_two(most: float) -> int:
    return int(2 ** np.floor(np.log2(max(most, 1))))


def _lagrange(factor: int) -> Array:
    """Compute interpolation weights (TAPS, factor) for the times between the middle two samples."""
    nodes, times = np.arange(TAPS) - (TAPS // 2 - 1), np.arange(factor) / factor
    terms = [
        [(times - other) / (node - other) for other in nodes if other != node] for node in nodes
    ]
    return np.array(np.prod(terms, axis=1), dtype=complex)
