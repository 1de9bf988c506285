"""Values that come from the user's files and not from the model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from vmf_fading._common.axes import Axis
from vmf_fading._model.arrays import Array


@dataclass(frozen=True)
class DataFile:
    path: str
    columns: Mapping[str, str] = field(default_factory=dict)  # our name: a header, or a number
    where: Mapping[str, str] = field(default_factory=dict)  # a header or a number: a value


@dataclass(frozen=True, eq=False)
class Points:
    x: Array
    value: Array
    ci_low: Array | None = None
    ci_high: Array | None = None


@dataclass(frozen=True)
class Treatment:
    """How a recording is to be taken."""

    sample_rate_hz: float | None = None
    local_mean_s: float | None = None
    cleaning: str = "auto"
    f_max_hz: float | None = None


@dataclass(frozen=True)
class Measurement:
    """A quantity of a recording, at every combination of its arguments."""

    quantity: str
    arguments: Mapping[str, Axis]
    file: DataFile
    sha256: str
    treatment: Treatment
    normalised: bool
    methods: tuple[str, ...]
