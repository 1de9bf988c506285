"""What is asked of a data file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from vmf_fading._model.arrays import Array


@dataclass(frozen=True)
class DataFile:
    path: str
    columns: Mapping[str, str] = field(default_factory=dict)  # our name: a header, or a number
    where: Mapping[str, str] = field(default_factory=dict)  # a header or a number: a value
    datatype: str | None = None  # of raw samples, by SigMF's name


class Wanted(NamedTuple):
    """What a reader looks for. It shows the header's row, and which sheet or struct is meant."""

    is_known: Callable[[str], object]  # whether it can use a column of that name
    is_key: Callable[[str, Array], bool]  # whether this is the column that it cannot do without


@dataclass(frozen=True, eq=False)
class Points:
    x: Array
    value: Array
    ci_low: Array | None = None
    ci_high: Array | None = None
