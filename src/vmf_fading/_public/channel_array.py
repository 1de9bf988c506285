"""Compute quantities for arrays of channels that broadcast with arrays of arguments."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from vmf_fading._common.axes import Range
from vmf_fading._common.errors import StudyError
from vmf_fading._equations import closed_form, quadrature
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Quantity, integrates_over_paths
from vmf_fading._simulation.estimate import Estimate, estimate_of
from vmf_fading._values import channel_warnings, checks, workload
from vmf_fading._values.grid import Batch, ClusterTables, Grid, Shard, as_computed, pieces
from vmf_fading._values.planning import link_name, plan_sweep, two_values
from vmf_fading._values.schema import SimulationEntry
from vmf_fading._values.spread_checks import check_spreads
from vmf_fading._values.theory import default_method_of_lengths, evaluate, integrate_over_paths

Shape = tuple[int, ...]


class ChannelBlock(NamedTuple):
    """Some channels, each to be evaluated at some arguments."""

    places: Array  # in the flat result, of shape (channels, arguments)
    channels: Array  # their indices
    arguments: list[Array]


def broadcast_shape(shapes: Mapping[str, Shape]) -> Shape:
    distinct = set(shapes.values()) - {()}
    try:
        return np.broadcast_shapes(*distinct) if len(distinct) > 1 else max(distinct, default=())
    except ValueError:
        listing = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise StudyError(
            f"the shapes do not broadcast together: {listing}; for every combination, "
            "give one of them as a column, as in values[:, None]"
        ) from None


def blocks_of(
    channels: Shape, arguments: Mapping[str, Array], shape: Shape
) -> Iterator[ChannelBlock]:
    """Split a result of this `shape` into blocks of channels and arguments.

    One block is enough, unless the channels and the arguments vary along the same axis.
    """
    places = np.arange(math.prod(shape))
    if not channels:
        flat = [v if v.shape == shape else np.broadcast_to(v, shape) for v in arguments.values()]
        yield ChannelBlock(places[None], np.zeros(1, int), [values.ravel() for values in flat])
        return
    of_arguments = broadcast_shape({name: values.shape for name, values in arguments.items()})
    channels_vary, arguments_vary = (
        np.array((1,) * (len(shape) - len(sizes)) + sizes) > 1 for sizes in (channels, of_arguments)
    )
    # The axes along which both vary come first, then the channels' own, and then the rest.
    both = channels_vary & arguments_vary
    groups = [np.flatnonzero(kind) for kind in (both, channels_vary & ~both, ~channels_vary)]
    sizes = [math.prod(shape[axis] for axis in group) for group in groups]

    def arranged(array: Array) -> Array:
        return np.broadcast_to(array, shape).transpose(np.concatenate(groups)).reshape(sizes)

    indices = arranged(np.arange(math.prod(channels)).reshape(channels))
    values = list(map(arranged, arguments.values()))
    for i, block_places in enumerate(arranged(places.reshape(shape))):
        yield ChannelBlock(block_places, indices[i, :, 0], [argument[i, 0] for argument in values])


# Up to this many values, a formula cannot reach the limit on work, so the work is not estimated.
_FEW_VALUES = 100


class ChannelArray:
    """An array of channels, validated as a study's channels are.

    `given` has the arrays, and `written` has only their extremes, for the validation.
    """

    def __init__(
        self, written: Mapping[str, object], given: Mapping[str, Array], tables: ClusterTables
    ) -> None:
        self.sweep = plan_sweep(written, tables)
        for name, choices in {**self.sweep.tables, **self.sweep.shapes}.items():
            if len(choices) > 1:
                raise StudyError(f"{name} has {len(choices)} choices; make a Channel of each")
        arrays = {link_name(name): values for name, values in given.items()}
        for name, values in given.items():  # their extremes agree, but their order may not
            other = arrays[link_name(name)]
            broadcast_shape({name: values.shape, f"tx_{name}": other.shape})
            if other is not values and (values != other).any():
                raise two_values(link_name(name))
        arrays = self.sweep.formulas.applied(arrays)
        self.shape = broadcast_shape({name: values.shape for name, values in arrays.items()})
        flat = {name: _flat(arrays[name], self.shape) for name in self.sweep.numbers}
        self.batch = Batch(math.prod(self.shape), flat, next(self.sweep.choices()))
        check_spreads(self.sweep, [self.batch])
        self.warnings = list(channel_warnings.unit_mistakes(self.sweep))

    def review(
        self,
        quantity: Quantity,
        arguments: Mapping[str, Array],
        method: str,
        settings: SimulationEntry | None,
    ) -> None:
        """Apply a study's checks and limits to this call.

        The checks run on a grid of the arrays' extremes that has the size of the result.
        """
        size, count = math.prod(self._shape_with(arguments)), self.batch.count
        each = max(round((size / count) ** (1 / max(len(arguments), 1))), 1)
        lengths = [each] * len(arguments)
        if integrates_over_paths(quantity.name, method):  # a level costs far more than a duration
            level, _ = arguments.values()
            levels = max(min(np.unique(level).size, size // count), 1)
            lengths = [levels, max(size // count // levels, 1)]
        pairs = zip(arguments.items(), lengths, strict=True)
        spans = {name: Range(values.min(), values.max(), n) for (name, values), n in pairs}
        if settings or size > _FEW_VALUES or method == "quadrature":
            self._check_work(Grid(quantity.name, self.sweep, spans), quantity, method, settings)
        batches = self._batches(np.arange(count), 1)
        checks.check_quantity_exists(quantity, self.sweep, batches, spans)

    def default_method_of_lengths(self) -> str:
        channels = np.arange(self.batch.count * self.sweep.may_have_rays)
        return default_method_of_lengths(self._batches(channels, 1))

    def by_formula(self, quantity: Quantity, arguments: Mapping[str, Array], method: str) -> Array:
        shape = self._shape_with(arguments)
        kernels = quadrature if method == "quadrature" else closed_form
        value = np.empty(math.prod(shape))
        for block in self._blocks(arguments, shape):
            batches = self._batches(block.channels, block.places.shape[1])
            value[block.places] = evaluate(quantity, kernels, batches, block.arguments)
        return value.reshape(shape)

    def over_paths(self, quantity: Quantity, arguments: Mapping[str, Array]) -> Array:
        """Stack what `integrate_over_paths` gives, each in the shape of the result."""
        shape = self._shape_with(arguments)
        results = np.empty((4, math.prod(shape)))
        for block in self._blocks(arguments, shape):
            batch = self.batch[block.channels]
            results[:, block.places] = integrate_over_paths(quantity.name, batch, *block.arguments)
        return results.reshape(4, *shape)

    def by_simulation(
        self, quantity: Quantity, arguments: Mapping[str, Array], settings: SimulationEntry
    ) -> Estimate:
        from vmf_fading._simulation.simulated_grid import simulate  # loads the NUFFT

        shape, sampling = self._shape_with(arguments), workload.sampling_of(quantity, settings)
        size, traces = math.prod(shape), range(settings.traces)
        result = Estimate.without_interval(np.empty(size), np.empty(size, object))
        for block in self._blocks(arguments, shape):
            batches = self._batches(block.channels, 1)
            observed = simulate(sampling, ((batch, block.arguments) for batch in batches), traces)
            for field, part in zip(result, estimate_of(sampling.ratio, observed), strict=True):
                field[block.places.ravel()] = part
        return Estimate(*(field.reshape(shape) for field in result))

    def _check_work(
        self, spans: Grid, quantity: Quantity, method: str, settings: SimulationEntry | None
    ) -> None:
        if settings:
            shard = Shard(spans, workload.sampling_of(quantity, settings), 0, 0)
            seconds = workload.traces_of(quantity, settings) * workload.trace_seconds(shard)
        else:
            seconds = workload.theory_seconds(spans, quantity, method)
        workload.check_seconds({method: seconds * self.batch.count / self.sweep.numeric_count})

    def _shape_with(self, arguments: Mapping[str, Array]) -> Shape:
        shapes = {name: values.shape for name, values in arguments.items()}
        return broadcast_shape({"the channel": self.shape, **shapes})

    def _blocks(self, arguments: Mapping[str, Array], shape: Shape) -> Iterator[ChannelBlock]:
        computed = {name: as_computed(name, values) for name, values in arguments.items()}
        return blocks_of(self.shape, computed, shape)

    def _batches(self, channels: Array, width: int) -> Iterator[Batch]:
        return (self.batch[channels[run]] for run in pieces(channels.size, self.batch.ends, width))


def _flat(values: Array, shape: Shape) -> Array:
    return (values if values.shape == shape else np.broadcast_to(values, shape)).ravel()
