"""The form of a channel's parameters, in a study, on the command line and in Python."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Self

import pydantic
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from vmf_fading._channel.checks import check_range
from vmf_fading._channel.fields import (
    Number,
    Strict,
    as_list,
    bounded,
    distinct,
    one_of,
    whole,
    whole_number,
)
from vmf_fading._channel.parameters import ARGUMENTS, PARAMETERS, SHAPES, TABLES
from vmf_fading._common import axes, limits
from vmf_fading._data.cluster_table import RANGES
from vmf_fading._data.columns import Columns
from vmf_fading._data.radio_files import DATATYPE
from vmf_fading._measurement.samples import Treatment
from vmf_fading._methods.grid import Follower
from vmf_fading._model.fitting import MOST_CLUSTERS

Spacing: Any = one_of("linear", "log")
LineOfSight: Any = one_of("marked", "strongest", "none")
Shape: Any = one_of("round", "elongated")
ChannelParameter: Any = one_of(*(name for name in PARAMETERS if name not in ARGUMENTS))
Cleaning: Any = one_of("auto", "none")
Positive = Annotated[Number, bounded(1e-12, 1e15)]


class RangeEntry(Strict):
    """From `start` to `stop`, both included: `num` values, or one every `step`."""

    start: Number
    stop: Number
    num: Annotated[int, whole(1, limits.FIGURE_ROWS)] | None = None
    step: Number | None = None
    spacing: Spacing = "linear"

    @pydantic.model_validator(mode="after")
    def _spans_something(self) -> Self:
        if not max(abs(self.start), abs(self.stop)) <= 1e300:
            raise ValueError("a range needs finite ends; to include inf, write a list")
        if (self.num is None) == (self.step is None):
            raise ValueError("give either num, the number of values, or step")
        if self.step is not None:
            steps = abs((self.stop - self.start) / self.step) if self.step else math.inf
            if self.spacing == "log" or not steps < limits.FIGURE_ROWS or math.isinf(self.step):
                raise ValueError("this step gives no range; give a larger one, or num")
            self.num = math.floor(steps + 1e-9) + 1
            span = math.copysign((self.num - 1) * self.step, self.stop - self.start)
            self.stop = float(f"{self.start + span:.14g}") if self.num > 1 else self.start
        if (self.start == self.stop) != (self.num == 1):
            raise ValueError("use num: 1 if start equals stop, and 2 or more if it does not")
        if self.spacing == "log" and min(self.start, self.stop) <= 0:
            raise ValueError("spacing: log needs ends above 0; to include 0, write a list")
        return self


class SameAs(Strict):
    """The value of another parameter, so that the two change together."""

    same_as: ChannelParameter
    plus: Annotated[Number, bounded(-1e15, 1e15)] = 0


class SimulationEntry(Strict):
    """Settings of the method `simulation`."""

    seed: Annotated[int, whole(0, 2**53)] = 0
    traces: Annotated[int, whole(2, limits.OBSERVATIONS)] = Field(
        default=128, description="Independent traces of each channel"
    )
    samples: Annotated[int, whole(2, limits.SAMPLES)] = Field(
        default=2**18, description="In a trace"
    )
    paths: Annotated[int, whole(2, limits.PATHS)] = Field(default=2048, description="In a trace")
    traces_per_shard: Annotated[int, whole(1, limits.OBSERVATIONS)] = Field(
        default=32, description="Traces in one job; it does not change the result"
    )


def _ranged(name: str) -> Any:
    return bounded(*RANGES[name])


class Cluster(Strict):
    """One cluster. With neither kappa nor spreads it is a discrete ray."""

    azimuth_deg: Annotated[Number, _ranged("azimuth")]
    elevation_deg: Annotated[Number, _ranged("elevation")] | None = None
    zenith_deg: Annotated[Number, _ranged("zenith")] | None = None
    power_db: Annotated[Number, _ranged("power_db")] | None = None
    power: Annotated[Number, _ranged("power")] | None = None
    kappa: Annotated[Number, _ranged("kappa")] | None = None
    azimuth_spread_deg: Annotated[Number, _ranged("azimuth_spread")] | None = None
    elevation_spread_deg: Annotated[Number, _ranged("elevation_spread")] | None = None
    los: bool = False
    delay_s: Annotated[Number, bounded(-1, 1)] | None = None

    @pydantic.model_validator(mode="after")
    def _one_of_each(self) -> Self:
        given = self.model_fields_set
        for pair in (
            {"elevation_deg", "zenith_deg"},
            {"power", "power_db"},
            {"kappa", "azimuth_spread_deg"},
        ):
            if pair <= given:
                raise ValueError(f"{' and '.join(sorted(pair))} say the same thing; keep one")
        if not {"power", "power_db"} & given:
            raise ValueError("the power is missing; add power_db or power")
        if len({"azimuth_spread_deg", "elevation_spread_deg"} & given) == 1:
            raise ValueError("give both azimuth_spread_deg and elevation_spread_deg, or kappa")
        return self


def _text(value: object) -> object:
    return value if isinstance(value, list | dict) else str(value)


def _path_as_mapping(value: object) -> object:
    return value if isinstance(value, dict | list | Strict) else {"file": str(value)}


def _count_or_auto(value: object) -> object:
    return (
        0
        if str(value).lower() in ("auto", "true", "yes")
        else whole_number(value, 1, 5 * MOST_CLUSTERS)
    )


Text = Annotated[str, BeforeValidator(_text, json_schema_input_type=str | float)]
Choices = Annotated[
    list[Text],
    BeforeValidator(as_list, json_schema_input_type=Text | list[Text]),
    AfterValidator(distinct),
]


def _datatype(name: str) -> str:
    if not DATATYPE.fullmatch(name.lower()):
        raise ValueError(
            f"{name!r} is not one of SigMF's types; write cf32_le for GNU Radio, cu8 for rtl_sdr, "
            "ci8 for HackRF, or another such as ci16_le"
        )
    return name.lower()


class FileEntry(Strict):
    """A data file."""

    file: Text
    columns: dict[Text, Text] = Field({}, description="Our name: a header, or a number from 1")
    where: dict[Text, Choices] = Field(
        {}, description="A header or a number: a value. A list makes a curve for each"
    )


class ClusterFile(FileEntry):
    """A table of clusters or rays."""

    fit: (
        Annotated[int, BeforeValidator(_count_or_auto, json_schema_input_type=int | bool | str)]
        | None
    ) = Field(None, description="Replace the rays by this many vMF clusters, or `auto`")
    seed: Annotated[int, whole(0, 2**53)] = Field(0, description="Of the fit")
    los: LineOfSight | None = Field(None, description="Which row is the line of sight")


class TreatmentEntry(Strict):
    sample_rate_hz: Positive | None = Field(None, description="In place of a time column")
    local_mean_s: Positive | None = Field(None, description="Take out slower changes of the level")
    cleaning: Cleaning = "auto"
    f_max_hz: Positive | None = Field(None, description="To normalise, and to find kappa and beta")

    def treatment(self) -> Treatment:
        return Treatment(self.sample_rate_hz, self.local_mean_s, self.cleaning, self.f_max_hz)


class RecordingFile(FileEntry, TreatmentEntry):
    """A recording of I/Q, amplitude, power or RSSI."""

    datatype: Annotated[str, AfterValidator(_datatype)] | None = Field(
        None, description="Of raw samples, by SigMF's name, such as cf32_le or cu8"
    )


def path_or(model: type[FileEntry]) -> Any:
    return Annotated[model, BeforeValidator(_path_as_mapping, json_schema_input_type=str | model)]


def _form(value: Any) -> str:
    if isinstance(value, dict):
        return "<same>" if value.keys() & {"same_as", "plus"} else "<range>"
    return "<list>" if isinstance(value, list) else "<one>"


def _source(value: Any) -> str:
    if not isinstance(value, list):
        return "<one>"
    is_rows = any(isinstance(entry, dict) and "file" not in entry for entry in value)
    return "<rows>" if is_rows else "<list>"


Values = Annotated[
    Annotated[Number, Tag("<one>")]
    | Annotated[list[Number], AfterValidator(distinct), Tag("<list>")]
    | Annotated[RangeEntry, Tag("<range>")]
    | Annotated[SameAs, Tag("<same>")],
    Discriminator(_form),
]
_Table: Any = path_or(ClusterFile)
Clusters = Annotated[
    Annotated[_Table, Tag("<one>")]
    | Annotated[list[_Table], Field(min_length=1), Tag("<list>")]
    | Annotated[list[Cluster], Field(max_length=limits.INLINE_ROWS), Tag("<rows>")],
    Discriminator(_source),
    AfterValidator(as_list),
]
Shapes = Annotated[
    list[Shape],
    BeforeValidator(as_list, json_schema_input_type=Shape | list[Shape]),
    AfterValidator(distinct),
]


def to_axis(name: str, values: float | list[float] | RangeEntry) -> axes.Axis:
    axis: axes.Axis
    if isinstance(values, RangeEntry):
        axis = axes.Range(values.start, values.stop, values.num or 1, values.spacing == "log")
    else:
        axis = tuple(values) if isinstance(values, list) else (values,)
    check_range(name, axis)
    return axis


def _axis_or_follower(
    name: str, values: float | list[float] | RangeEntry | SameAs
) -> axes.Axis | Follower:
    return (
        Follower(values.same_as, values.plus)
        if isinstance(values, SameAs)
        else to_axis(name, values)
    )


def _field(name: str) -> tuple[Any, Any]:
    entry = PARAMETERS[name]
    text = f"{entry.meaning}, {entry.low:g} to {entry.high:g} {entry.unit}"
    checked = Annotated[Values, AfterValidator(partial(_axis_or_follower, name))]
    return checked, Field(None, description=text.strip())


_TABLE_TEXT = "CDL-A to CDL-E, a table's path or mapping, a list of those, or rows"
_fields: dict[str, Any] = {
    **{name: (Clusters, Field(None, description=_TABLE_TEXT)) for name in TABLES},
    **{
        name: (Shapes, Field(None, description="What spreads make of a cluster")) for name in SHAPES
    },
    **{name: _field(name) for name in PARAMETERS},
}
Params: Any = pydantic.create_model(
    "Params", __base__=Strict, __doc__="Each is a number, a list or a range.", **_fields
)

Tables = list[ClusterFile] | list[Cluster] | Columns
# Checked parameters by name, in the order in which they were written.
Written = Mapping[str, axes.Axis | Follower | list[str] | Tables]
