"""The public `Channel`: a study's keys and checks, over the code that a job runs."""

import math
import os
import reprlib
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vmf_fading._channel import assumptions, checks, review
from vmf_fading._channel.cluster_sources import Context
from vmf_fading._channel.fields import validated
from vmf_fading._channel.forms import Params
from vmf_fading._channel.parameters import ARGUMENTS, PARAMETERS, TABLES
from vmf_fading._channel.sweep import check_methods, link_name, plan_sweep
from vmf_fading._common.axes import Range
from vmf_fading._common.errors import Note, StudyError
from vmf_fading._data.named_arrays import from_named
from vmf_fading._methods import work
from vmf_fading._methods.grid import Batch, Grid, Shard, pieces
from vmf_fading._methods.theory import evaluate
from vmf_fading._model import closed_form, quadrature
from vmf_fading._model.arrays import Array
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._public.arguments import (
    HasQuantities,
    broadcast_shape,
    checked_numbers,
    outer_blocks,
    shaped,
)
from vmf_fading._public.domains import checked
from vmf_fading._simulator.estimate import Estimate, estimate
from vmf_fading._study import budget
from vmf_fading._study.study_file import SimulationEntry


class Channel(HasQuantities):
    """A fading channel, described by the keys of a study's `params`.

    Angles are in degrees. Numbers may be arrays, which broadcast with each other and with a
    quantity's arguments. `clusters` is "CDL-A" to "CDL-E", a path, a mapping with `file`, a list
    of rows or a DataFrame. Without `f_max_hz` or a speed, results are normalised by f_m.
    Bad input is a `ValueError`, and a doubtful channel gets a warning.

    There is a method for each quantity of a study, under its name there.

    >>> channel = Channel(kappa=0, dimensions=2, f_max_hz=100)  # Clarke's model
    >>> channel.lcr(level_db=[-10, 0]).round(1)
    array([71.7, 92.2])
    """

    def __init__(self, **params: Any) -> None:
        for name in params.keys() & ARGUMENTS.keys():
            raise StudyError(f"{name} is an argument of a quantity; pass it to that method")
        numbers = {
            name: checked_numbers(name, params[name]) for name in PARAMETERS if name in params
        }
        frames = {
            name: from_named(
                name, {str(key): np.asarray(params[name][key]) for key in params[name].columns}
            )
            for name in TABLES
            if hasattr(params.get(name), "columns")
        }
        words = {
            name: _plain(value) for name, value in params.items() if name not in numbers | frames
        }
        context = Context()
        written = validated(Params, words, "").written() | frames
        self._sweep = plan_sweep(
            written | {name: axis for name, (_, axis) in numbers.items()}, context
        )
        for name, choices in {**self._sweep.tables, **self._sweep.shapes}.items():
            if len(choices) > 1:
                raise StudyError(f"{name} has {len(choices)} choices; make a Channel of each")

        arrays = {link_name(name): values for name, (values, _) in numbers.items()}
        self._shape, self._is_physical = broadcast_shape(arrays), self._sweep.is_physical
        flat = {
            name: np.broadcast_to(arrays[name], self._shape).ravel() for name in self._sweep.numbers
        }
        self._batch = Batch(math.prod(self._shape), flat, next(self._sweep.choices()))
        self._params, self.notes = params, [*context.accounts, *context.notes]
        self._told = set[str]()
        self._warn(context.warnings + review.of_channel(self._sweep, self._samples()), 3)
        for note in context.notes:
            warnings.warn(note, Note, stacklevel=2)

    def __repr__(self) -> str:
        return f"Channel({', '.join(f'{k}={reprlib.repr(v)}' for k, v in self._params.items())})"

    def trace(
        self,
        sample_rate_hz: float,
        n_samples: int,
        seed: int = 0,
        offsets_hz: ArrayLike | None = None,
    ) -> Array:
        """Complex samples of the channel with the mean power 1, of shape (n_samples,).

        The trace keeps the mean Doppler shift, and with one `seed` it starts the same whatever
        its length. Without `f_max_hz` or a speed, f_m is 1 Hz. With `offsets_hz`, frequencies
        from the carrier, it is H(t, f) of shape (n_samples, offsets); that needs delays.
        """
        blocks, shape = self._trace_blocks(sample_rate_hz, n_samples, seed, offsets_hz)
        try:
            trace = np.empty((shape[0], math.prod(shape[1:])), dtype=complex)
        except MemoryError:
            raise StudyError(
                "n_samples: too many for memory; `vmf-fading trace` writes a file"
            ) from None
        first = 0
        for block in blocks:
            trace[first : (first := first + len(block))] = block
        return trace.reshape(shape)

    def _trace_blocks(
        self, sample_rate_hz: float, n_samples: int, seed: int, offsets_hz: ArrayLike | None
    ) -> tuple[Iterator[Array], tuple[int, ...]]:
        from vmf_fading._methods.traces import trace_blocks  # loads the NUFFT

        rate, count = checked(sample_rate_hz=sample_rate_hz, n_samples=n_samples)
        if rate.ndim or count.ndim or self._batch.count > 1:
            raise StudyError("a trace is of one channel, rate and length; give single numbers")
        offsets = None if offsets_hz is None else checked(offsets_hz=offsets_hz)[0]
        if offsets is not None and not offsets.size:
            raise StudyError("offsets_hz is empty; give one or more, or leave it out")
        seed = validated(SimulationEntry, {"seed": seed}, "").seed
        flat = None if offsets is None else offsets.ravel()
        shape = (int(count), *(() if offsets is None else offsets.shape))
        return trace_blocks(self._batch, float(rate), int(count), seed, flat), shape

    def _compute(
        self,
        quantity: Quantity,
        arguments: dict[str, Array],
        method: str,
        interval: bool,
        **options: int,
    ) -> Array | Estimate:
        check_methods(quantity, [method])
        settings = (
            validated(SimulationEntry, options, "") if options or interval else SimulationEntry()
        )
        if method != "simulation" and (options or interval):
            raise StudyError(f"{min(options, default='interval')} goes with method='simulation'")
        shape, blocks = outer_blocks(self._shape, arguments)
        size = math.prod(shape)
        self._check(quantity, arguments, size, method, settings)

        if method != "simulation":
            kernels, value = quadrature if method == "quadrature" else closed_form, np.empty(size)
            for places, channels, values in blocks:
                batches = self._pieces(channels, places.shape[1])
                value[places] = evaluate(quantity, kernels, batches, values)
            return value.reshape(shape)[()]

        result = Estimate.without_interval(np.empty(size), np.empty(size, object))
        for places, channels, values in blocks:
            own = _simulated(quantity, self._pieces(channels, 1), values, settings)
            for field, part in zip(result, own, strict=True):
                field[places.ravel()] = part
        if np.isnan(result.value).any() and not interval:
            self._warn(["too few crossings give NaN; raise traces or samples"], 4)
        return shaped(result, shape, interval)

    def _check(
        self,
        quantity: Quantity,
        arguments: Mapping[str, Array],
        size: int,
        method: str,
        settings: SimulationEntry,
    ) -> None:
        """As a study checks a figure, on a grid of the extremes that is as large as the result."""
        count, sweep = self._batch.count, self._sweep
        each = round((size / count) ** (1 / max(len(arguments), 1)))
        spans = {name: Range(v.min(), v.max(), max(each, 1)) for name, v in arguments.items()}
        grid = Grid(quantity.name, sweep, spans)
        if method == "simulation":
            shard = Shard(grid, budget.sampling_of(quantity, settings), 0, 0)
            seconds = settings.traces * work.trace_seconds(shard)
        else:
            seconds = work.theory_seconds(grid, quantity, method)
        budget.check_seconds({method: seconds * count / sweep.numeric_count})
        checks.check_fading_remains(quantity, sweep, self._pieces(np.arange(count), 1))
        self._warn(review.of_quantity(quantity, sweep, self._samples(), [method], spans), 5)
        self._warn(list(assumptions.head_on_line_of_sight(quantity, sweep)), 5, Note)

    def _pieces(self, channels: Array, width: int) -> Iterator[Batch]:
        return (
            self._batch[channels[run]] for run in pieces(channels.size, self._batch.ends, width)
        )

    def _samples(self) -> list[Batch]:
        """A few of the channels, with each parameter's extremes among them."""
        chosen = [find(v) for v in self._batch.params.values() for find in (np.argmin, np.argmax)]
        chosen += np.linspace(0, self._batch.count - 1, 13).astype(int).tolist()
        return list(self._pieces(np.unique(chosen), 1))

    def _warn(self, texts: list[str], stacklevel: int, kind: type[Warning] = UserWarning) -> None:
        for text in texts:
            if text not in self._told:
                self._told.add(text)
                warnings.warn(text, kind, stacklevel=stacklevel)


def _simulated(
    quantity: Quantity, batches: Iterator[Batch], values: list[Array], settings: SimulationEntry
) -> Estimate:
    from vmf_fading._methods.simulated_grid import simulate  # loads the NUFFT

    sampling = budget.sampling_of(quantity, settings)
    return estimate(simulate(sampling, batches, values, range(settings.traces)))


def _plain(value: object) -> object:
    """As YAML would give it."""
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


_SIMULATION = (
    "A simulation takes `seed`, `traces`, `samples` and `paths`. With `interval=True` it returns\n"
    "a named tuple of value, ci_low, ci_high (95 %), crossings and note."
)
for _quantity in QUANTITIES.values():
    Channel._add_quantity(_quantity, _quantity.methods, _SIMULATION * bool(_quantity.counted))
