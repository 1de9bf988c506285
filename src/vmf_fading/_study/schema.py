"""The form of a study file. The published JSON Schema is generated from these models."""

import json
import math
from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from vmf_fading._study import axes, limits
from vmf_fading._study.catalogue import PARAMETERS, QUANTITIES, TABLES
from vmf_fading._study.clusters import Cluster
from vmf_fading._study.fields import Number, Strict, distinct, plain_file_name, whole, within


class Range(Strict):
    """`num` values from `start` to `stop`, both included."""

    start: Number
    stop: Number
    num: Annotated[int, whole(1, limits.FIGURE_ROWS)]
    spacing: Literal["linear", "log"] = "linear"

    @pydantic.model_validator(mode="after")
    def _spans_something(self) -> Self:
        if not max(abs(self.start), abs(self.stop)) <= 1e300:
            raise ValueError("a range needs finite ends; to include inf, write a list")
        if (self.start == self.stop) != (self.num == 1):
            raise ValueError("use num: 1 if start equals stop, and 2 or more if it does not")
        if self.spacing == "log" and min(self.start, self.stop) <= 0:
            raise ValueError("spacing: log needs ends above 0; to include 0, write a list")
        return self


def _form(value: Any) -> str:
    return (
        "<range>" if isinstance(value, dict) else "<list>" if isinstance(value, list) else "<one>"
    )


def _source(value: Any) -> str:
    if not isinstance(value, list):
        return "<one>"
    return "<rows>" if any(isinstance(entry, dict) for entry in value) else "<list>"


Values = Annotated[
    Annotated[Number, Tag("<one>")]
    | Annotated[list[Number], AfterValidator(distinct), Tag("<list>")]
    | Annotated[Range, Tag("<range>")],
    Discriminator(_form),
]
Clusters = Annotated[
    Annotated[str, Tag("<one>")]
    | Annotated[list[str], AfterValidator(distinct), Tag("<list>")]
    | Annotated[list[Cluster], Field(max_length=limits.TABLE_ROWS), Tag("<rows>")],
    Discriminator(_source),
]


def _axis_of(name: str) -> AfterValidator:
    entry = PARAMETERS[name]

    def to_axis(values: float | list[float] | Range) -> axes.Axis:
        axis: axes.Axis
        if isinstance(values, Range):
            axis = values.model_dump()
        else:
            axis = values if isinstance(values, list) else [values]
        for value in axes.ends(axis):
            within(value, entry.low, entry.high, entry.mend)
        if name == "order" and (axes.size(axis) > entry.high + 1 or any(axes.expand(axis) % 1)):
            raise ValueError("an order is a whole number; list them, as in [1, 2, 3]")
        return axis

    return AfterValidator(to_axis)


def _described(name: str) -> Any:
    entry = PARAMETERS[name]
    text = f"{entry.meaning}, {entry.low:g} to {entry.high:g} {entry.unit}"
    return Field(None, description=text.strip())


_fields: dict[str, Any] = {
    **{
        name: (Clusters, Field(None, description="A table's path, several paths, or rows"))
        for name in TABLES
    },
    **{name: (Annotated[Values, _axis_of(name)], _described(name)) for name in PARAMETERS},
}
Params: Any = pydantic.create_model(
    "Params", __base__=Strict, __doc__="Each is a number, a list or a range.", **_fields
)
Name = Annotated[str, BeforeValidator(plain_file_name)]
ParameterName: Any = Literal[*PARAMETERS]
QuantityName: Any = Literal[*QUANTITIES]
Scale = Literal["linear", "log"]


def _two_finite(pair: list[float]) -> list[float]:
    if len(pair) != 2 or not -math.inf < pair[0] < pair[1] < math.inf:
        raise ValueError("write two finite numbers, the lower first, as in [-30, 10]")
    return pair


Limits = Annotated[list[Number], AfterValidator(_two_finite)]


class Simulation(Strict):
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


class Look(Strict):
    """Keys that change the drawing and no number."""

    x: ParameterName = Field(description="The parameter along the horizontal axis")
    heatmap: ParameterName | None = Field(
        None, description="Draw y as colour, with this parameter along the vertical axis"
    )
    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    labels: list[str] | None = Field(None, description="A legend entry for each curve")
    x_scale: Scale | None = None
    y_scale: Scale | None = None
    x_limits: Limits | None = None
    y_limits: Limits | None = None


class FigureEntry(Look):
    """One table and one figure."""

    name: Name
    y: QuantityName = Field(description="The quantity")
    methods: Annotated[
        list[Literal["closed_form", "quadrature", "simulation"]], AfterValidator(distinct)
    ] = Field(["closed_form", "quadrature"])
    params: Params = Field(default_factory=Params)
    band: Params = Field(
        default_factory=Params, description="Shade all that y takes over these further values"
    )
    simulation: Simulation = Simulation()


class StudyFile(Strict):
    """A vmf-fading study."""

    name: Name | None = Field(None, description="Tables go to results/<name>; default: file stem")
    figs_dir: str | None = Field(
        None, min_length=1, description="Relative to this file; default: results/<name>/figs"
    )
    defaults: Params = Field(default_factory=Params)
    simulation: Simulation = Simulation()
    figures: list[FigureEntry] = Field(min_length=1)


def given(model: pydantic.BaseModel) -> dict[str, Any]:
    """The keys that the user wrote, in the model's order."""
    return {key: value for key, value in model if key in model.model_fields_set}


def json_schema() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(schema | StudyFile.model_json_schema(), indent=1) + "\n"
