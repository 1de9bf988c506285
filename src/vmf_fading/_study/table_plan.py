"""The plan of a result table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vmf_fading._common import axes
from vmf_fading._common.axes import Axis, expand
from vmf_fading._common.data_files import Points
from vmf_fading._common.parameters import SHAPES, TABLES, in_column_order
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Definition, Ratio
from vmf_fading._values.computed import Formulas
from vmf_fading._values.grid import Formula, Grid, Measurement, Shard

ResultTable = Mapping[str, Array]  # by column: numbers with NaN for an empty cell, or text
COMPARISON_COLUMNS = ("compare", "relative_to", "baseline")
# The columns that follow a row's keys. The keys are its series, its parameters and its method.
_VALUE_COLUMNS = ("quantity", "value", "unit", "ci_low", "ci_high", "crossings", "note")
RESULT_COLUMNS = (*_VALUE_COLUMNS, *COMPARISON_COLUMNS)


@dataclass(frozen=True)
class ValueFiles:
    """The files with the values of one series by one method."""

    paths: tuple[str, ...]
    # The method's index in a measurement's file, which has all methods.
    layer: int = 0
    ratio: Ratio | None = None  # of a simulation, unless it is one trace
    arguments: Mapping[str, Axis] | None = None  # of a measurement, if formulas give the rows


@dataclass(frozen=True)
class Series:
    """The rows of one series. For each method, they are every combination of labels and numbers."""

    name: str
    source: Grid | Formula | Points | Measurement | ValueFiles
    methods: tuple[str, ...]
    numbers: Mapping[str, Axis]
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    shards: tuple[Shard, ...] = ()
    formulas: Formulas = field(default_factory=Formulas)  # columns that add no rows
    # The baseline for each of the methods, if the figure is a comparison.
    baselines: tuple["Series", ...] = ()
    # The speed and the carrier for `normalise`, if the rows themselves lack them.
    motion: Mapping[str, float] | None = None
    quantity: str = ""  # this and the next two are set once the figure is planned
    unit: str = ""
    definition: Definition | None = None

    @property
    def columns(self) -> list[str]:
        return in_column_order([*self.labels, *self.numbers, *self.formulas.texts])

    @property
    def all_numbers(self) -> dict[str, Axis]:
        """Return the free numbers, and a summary of each computed one."""
        return {**self.numbers, **self.formulas.summaries(self.numbers)}

    def along(self, x: str) -> str:
        """Name the free parameter that varies along a curve.

        That parameter is x. If x is a formula, it is the source of x that has the most values.
        """
        return max(self.formulas.sources(x), key=lambda name: self.sizes.get(name, 0))

    def changing_along(self, x: str) -> list[str]:
        """List x, and the other columns that change along a curve."""
        along = self.along(x)
        return [x, *(n for n in self.columns if n != x and along in self.formulas.sources(n))]

    @property
    def sizes(self) -> dict[str, int]:
        sizes = {name: len(values) for name, values in self.labels.items()}
        return sizes | {name: axes.size(axis) for name, axis in self.numbers.items()}

    @property
    def rows(self) -> int:
        return math.prod(self.sizes.values()) * len(self.methods)

    @property
    def method(self) -> str:
        """Return the method of a series that has only one."""
        (method,) = self.methods
        return method

    @property
    def baseline(self) -> "Series | None":
        """Return the baseline of a series that has only one method."""
        return self.baselines[0] if self.baselines else None


@dataclass(frozen=True)
class Comparison:
    kind: str  # ratio, difference, deviation or error
    baseline: str  # as the study gives it, such as "kappa = 0"


@dataclass(frozen=True)
class Table:
    """The plan of a figure's CSV."""

    series: tuple[Series, ...]  # for each quantity in turn
    has_series: bool  # whether the figure has the key `series`, and so the CSV has that column
    comparison: Comparison | None = None
    in_db: bool = False  # whether the figure shows the values in decibels

    def by_method(self) -> list[Series]:
        """Split each series into one for each method, in the order of the table's rows."""
        return [
            replace(series, methods=(method,), baselines=series.baselines[i : i + 1])
            for series in self.series
            for i, method in enumerate(series.methods)
        ]


def key_columns(table: Table) -> dict[str, Array]:
    """Compute the columns that tell a table's rows apart, without any of its values."""
    parts = list(map(keys_of, table.by_method()))
    names = in_column_order(name for series in table.series for name in series.columns)

    def cells(name: str, part: dict[str, Array]) -> Array:
        empty = np.array("", object) if name in (*TABLES, *SHAPES) else np.array(np.nan)
        return np.broadcast_to(part.get(name, empty), part["method"].shape)

    columns = ["series"] if table.has_series else []
    columns += [*names, "method", "quantity"]
    return {name: np.concatenate([cells(name, part) for part in parts]) for name in columns}


def axes_of(labels: Mapping[str, Sequence[str]], numbers: Mapping[str, Axis]) -> dict[str, Array]:
    """Return the values that each parameter takes."""
    texts = {name: np.array(values, object) for name, values in labels.items()}
    return texts | {name: expand(axis) for name, axis in numbers.items()}


def keys_of(series: Series) -> dict[str, Array]:
    constants = {"series": series.name, "method": series.method, "quantity": series.quantity}
    values = {name: np.array([text], object) for name, text in constants.items()}
    values |= axes_of(series.labels, series.numbers)
    names = ["series", *in_column_order(series.sizes), "method", "quantity"]
    keys = dict(zip(names, axes.combinations([values[name] for name in names]), strict=True))
    return series.formulas.applied(keys)


def parameter_columns(table: ResultTable) -> list[str]:
    return [name for name in list(table)[: list(table).index("method")] if name != "series"]
