"""The tasks that jobs compute: a quantity over a grid of channels, or a quantity of a recording."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from vmf_fading._common import axes
from vmf_fading._common.axes import Axis
from vmf_fading._common.data_files import DataFile, Preprocessing
from vmf_fading._common.parameters import has_role, in_column_order, is_of_transmitter, role_of
from vmf_fading._equations.arrays import Array
from vmf_fading._model.channels import Channels
from vmf_fading._model.clusters import ClusterTable, Shape, most_components, table_size
from vmf_fading._model.declaration import Definition, Quantity, Ratio
from vmf_fading._model.geometry import PREFIXES, SPREADS, Numbers, Scatterers, channel_groups
from vmf_fading._model.spreads import MOST_COMPONENTS
from vmf_fading._values.beam_gain import BEAM_GAIN
from vmf_fading._values.computed import Formulas

# Channels × clusters × arguments that are computed at once.
BATCH = 2**18
ClusterTables = Mapping[str, Mapping[str, ClusterTable]]  # by parameter, then by label


@dataclass(frozen=True)
class Batch:
    """Channels that share their cluster tables and shapes, and differ only in numbers."""

    count: int
    params: Numbers
    ends: tuple[Scatterers, ...]

    def groups(self) -> Iterator[tuple[Array, Channels]]:
        return iter(self._groups)

    @cached_property
    def _groups(self) -> list[tuple[Array, Channels]]:
        """Build the groups of channels once, since the checks and the values both need them."""
        return list(channel_groups(self.count, self.params, self.ends))

    def __getitem__(self, indices: Array) -> "Batch":
        if self.count == indices.size == 1:
            return self
        return Batch(indices.size, {n: v[indices] for n, v in self.params.items()}, self.ends)


def pieces(count: int, ends: tuple[Scatterers, ...], width: int) -> Iterator[Array]:
    """Yield the indices of `count` channels, in runs small enough for `width` arguments each."""
    if count == 1:
        return iter([np.zeros(1, int)])
    step = max(1, BATCH // (max(end.most_clusters for end in ends) * max(width, 8)))
    return (np.arange(first, min(first + step, count)) for first in range(0, count, step))


@dataclass(frozen=True)
class Sweep:
    """Every combination of a channel's parameters.

    The cluster tables vary slowest, then the shapes, and then the numbers.
    """

    tables: ClusterTables
    shapes: Mapping[str, tuple[str, ...]]
    # For a computed parameter, this has only a sample of the values.
    numbers: Mapping[str, Axis]
    formulas: Formulas = field(default_factory=Formulas)
    # The variables and arguments on which the channel depends.
    inputs: Mapping[str, Axis] = field(default_factory=dict)

    @property
    def free_numbers(self) -> dict[str, Axis]:
        own = {name: axis for name, axis in self.numbers.items() if name not in self.formulas}
        return {**own, **self.inputs}

    def __contains__(self, name: str) -> bool:
        return name in self.tables or name in self.shapes or name in self.numbers

    @property
    def prefixes(self) -> tuple[str, ...]:
        names = (*self.tables, *self.shapes, *self.numbers)
        return PREFIXES if any(map(is_of_transmitter, names)) else PREFIXES[:1]

    @property
    def is_physical(self) -> bool:
        return has_role(self.numbers, "f_max", "speed")

    @property
    def has_los(self) -> bool:
        if "k_factor_db" in self.numbers:
            return max(axes.ends(self.numbers["k_factor_db"])) > -math.inf
        return any(table.direct for tables in self.tables.values() for table in tables.values())

    @property
    def may_have_rays(self) -> bool:
        """Tell whether any cluster can be a discrete ray, with κ = ∞."""
        as_ray = {"concentration": math.inf, "spread": 0}
        tables = (table for prefix in self.prefixes for table in self.tables_at(prefix))
        ends = ((as_ray.get(role_of(name)), axes.ends(axis)) for name, axis in self.numbers.items())
        return any(np.isinf(t.kappa).any() for t in tables) or any(ray in own for ray, own in ends)

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        """List the labels of the cluster tables, and the shapes."""
        return {name: tuple(tables) for name, tables in self.tables.items()} | dict(self.shapes)

    def ends_of(self, name: str) -> tuple[float, ...]:
        """List a few values of a parameter, including its extremes.

        A missing parameter has none.
        """
        return axes.ends(self.numbers.get(name, ()))

    def tables_at(self, prefix: str) -> list[ClusterTable]:
        return list(self.tables.get(prefix + "clusters", {}).values())

    @property
    def numeric_count(self) -> int:
        return math.prod(map(axes.size, self.free_numbers.values()))

    def choices(self) -> Iterator[tuple[Scatterers, ...]]:
        tables: list[list[ClusterTable | None]] = [
            [*self.tables_at(p)] or [None] for p in self.prefixes
        ]
        for chosen in itertools.product(*tables):
            for words in itertools.product(*self.shapes.values()):
                shapes = dict(zip(self.shapes, words, strict=True))
                yield tuple(map(partial(self._scatterers, shapes), self.prefixes, chosen))

    def _scatterers(
        self, shapes: Mapping[str, str], prefix: str, table: ClusterTable | None
    ) -> Scatterers:
        asked = shapes.get(prefix + "cluster_shape")
        formula = shapes.get(prefix + "spread_formula", shapes.get("spread_formula"))
        shape: Shape = "round" if asked == "round" else "as_given"
        if formula == "small_angle" and asked != "elongated":
            shape = "small_angle"
        if table:
            return Scatterers(table, shape, table_size(table, shape))
        if prefix + SPREADS[1] not in self or 3 not in self.dimensions_at(prefix):
            return Scatterers(None, shape)
        extremes = (self.ends_of(prefix + name) or (0,) for name in (*SPREADS, "elevation_deg"))
        across, up, elevation = np.ix_(*(axes.expand(axes.thinned(own, 9)) for own in extremes))
        most = most_components(across, up, elevation, shape).max()
        return Scatterers(None, shape, int(min(most, MOST_COMPONENTS)))

    def dimensions_at(self, prefix: str) -> tuple[float, ...]:
        """List an end's numbers of dimensions. The transmitter's default to the receiver's."""
        return self.ends_of(prefix + "dimensions") or self.ends_of("dimensions") or (3,)

    def batches(self, width: int = 1) -> Iterator[Batch]:
        return (batch for batch, _ in self.batches_with_values(width))

    def batches_with_values(self, width: int) -> Iterator[tuple[Batch, dict[str, Array]]]:
        """Yield each batch with the values of the free parameters that it was made from."""
        free = {name: axes.expand(axis) for name, axis in self.free_numbers.items()}
        shape = [1, *(values.size for values in free.values())]
        for ends in self.choices():
            for piece in pieces(self.numeric_count, ends, width):
                _, *indices = np.unravel_index(piece, shape)
                given = {name: free[name][i] for name, i in zip(free, indices, strict=True)}
                values = self.formulas.applied(given)
                yield Batch(piece.size, {name: values[name] for name in self.numbers}, ends), given


class Block(NamedTuple):
    """Some rows of a grid: P channels, each at `width` points."""

    batch: Batch
    width: int
    # Every numeric parameter and argument. Each array broadcasts to (P, width).
    values: Mapping[str, Array]

    def arguments_of(self, quantity: Quantity) -> list[Array]:
        spellings = ((*pair, "rho") for pair in quantity.arguments)
        return self.arguments(next(n for n in pair if n in self.values) for pair in spellings)

    def arguments(self, names: Iterable[str]) -> list[Array]:
        """List some arguments. They have the shape (width,) if all channels share them."""
        arguments = (as_computed(name, self.values[name]) for name in names)
        return list(np.broadcast_arrays(*arguments, np.zeros(self.width))[:-1])

    def of_channels(self, indices: Array) -> "Block":
        values = {n: v[indices] if v.ndim == 2 else v for n, v in self.values.items()}
        return Block(self.batch[indices], self.width, values)

    def spread(self, values: Array) -> Array:
        """Broadcast values to the block's rows, and flatten them."""
        return np.broadcast_to(values, (self.batch.count, self.width)).ravel()


@dataclass(frozen=True)
class Grid:
    """A quantity at every combination of the free parameters, variables and arguments."""

    quantity: str
    sweep: Sweep
    # For a computed argument, this has only a sample of the values.
    arguments: Mapping[str, Axis]
    variables: Mapping[str, Axis] = field(default_factory=dict)  # the free ones
    definition: Definition | None = None  # set if the quantity is a user's formula

    @property
    def free_numbers(self) -> dict[str, Axis]:
        numbers = {**self.sweep.numbers, **self.variables, **self.arguments}
        return {n: numbers[n] for n in in_column_order(numbers) if n not in self.sweep.formulas}

    @property
    def within_a_channel(self) -> dict[str, Axis]:
        """Return the free arguments and variables that do not change the channel."""
        of_channel = self.sweep.free_numbers
        return {name: axis for name, axis in self.free_numbers.items() if name not in of_channel}

    def size_of(self, *names: str) -> int:
        """Count the values that these parameters take on one channel."""
        inner, sources = self.within_a_channel, self.sweep.formulas.sources(*names)
        return math.prod(axes.size(inner[name]) for name in sources if name in inner)

    def with_numbers(self, changed: Mapping[str, Axis]) -> "Grid":
        new = {**changed, **self.sweep.formulas.summaries({**self.free_numbers, **changed})}
        numbers, inputs, arguments, variables = (
            {name: new.get(name, axis) for name, axis in old.items()}
            for old in (self.sweep.numbers, self.sweep.inputs, self.arguments, self.variables)
        )
        sweep = replace(self.sweep, numbers=numbers, inputs=inputs)
        return replace(self, sweep=sweep, arguments=arguments, variables=variables)

    def blocks(self) -> Iterator[Block]:
        """Yield all the rows, channel by channel. `in_row_order` puts their results in place."""
        inner = self.within_a_channel
        combined = axes.combinations([axes.expand(axis) for axis in inner.values()])
        shared = dict(zip(inner, combined, strict=True))
        width = self.size_of(*inner)
        for batch, given in self.sweep.batches_with_values(width):
            columns = {name: values[:, None] for name, values in given.items()}
            if self.sweep.formulas.gain:
                columns[BEAM_GAIN] = np.empty((batch.count, 1))
                for indices, channels in batch.groups():
                    columns[BEAM_GAIN][indices] = channels.beam_gain
            yield Block(batch, width, self.sweep.formulas.applied(shared | columns))

    def in_row_order(self, results: Array) -> Array:
        """Reorder the last axis of the blocks' results to that of the table's rows."""
        computed = {**self.sweep.free_numbers, **self.within_a_channel}
        if list(computed) == list(self.free_numbers):
            return results
        places = np.arange(results.shape[-1]).reshape(-1, *map(axes.size, computed.values()))
        order = [1 + list(computed).index(name) for name in self.free_numbers]
        return results[..., places.transpose(0, *order).ravel()]


@dataclass(frozen=True)
class Formula:
    """A user's own expression for the quantity of a grid."""

    grid: Grid  # its `definition` is the formula
    is_normalised: bool  # by f_m, though the channel has a speed
    factor: float  # from what the formula gives to the table's unit


@dataclass(frozen=True)
class Sampling:
    """The settings that determine each trace.

    The number of traces and of shards is not among them.
    """

    ratio: Ratio | None  # None for the envelope along one trace
    seed: int
    samples: int
    paths: int


@dataclass(frozen=True)
class Shard:
    """The traces `first` to `last`, of every channel of a grid."""

    grid: Grid
    sampling: Sampling
    first: int
    last: int


def product_of(arguments: Mapping[str, Axis]) -> list[Array]:
    """Make one flat array for each argument, which together hold every combination."""
    return axes.combinations([as_computed(n, axes.expand(axis)) for n, axis in arguments.items()])


def as_computed(argument: str, values: Array) -> Array:
    """Convert an argument for the methods. They take a level in decibels, so `rho` is converted."""
    if argument != "rho":
        return values
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(values))


RECORDING_METHODS = ("measurement", "fit")


@dataclass(frozen=True)
class Measurement:
    """A quantity of a recording, at every combination of its arguments."""

    quantity: str
    arguments: Mapping[str, Axis]
    file: DataFile
    sha256: str
    preprocessing: Preprocessing
    normalised: bool
    methods: tuple[str, ...]
