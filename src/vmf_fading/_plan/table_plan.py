"""The plan of a result table."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from vmf_fading._common.axes import Axis
from vmf_fading._common.data_files import Points
from vmf_fading._methods.grid import Follower
from vmf_fading._model.declaration import Ratio


@dataclass(frozen=True)
class RowBlock:
    """The rows of one series and method: the product of its labels and then of its numbers."""

    series: str
    method: str
    labels: Mapping[str, tuple[str, ...]]
    numbers: Mapping[str, Axis]
    files: tuple[str, ...] = ()  # which hold the values, unless `points` does
    points: Points | None = None
    layer: int = 0  # of a measurement's file, which holds all its methods
    followers: Mapping[str, Follower] = field(default_factory=dict)
    ratio: Ratio | None = None  # of a simulation, unless it is one trace


@dataclass(frozen=True)
class Table:
    quantity: str
    unit: str
    blocks: tuple[RowBlock, ...]
    has_series: bool
