"""The form of a study file. The published JSON Schema is generated from these models."""

import json
import re
from functools import cached_property
from typing import Annotated, Any, NamedTuple, Self

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from vmf_fading._common.errors import brief, within
from vmf_fading._common.text import NUMBER, TYPOGRAPHY, number
from vmf_fading._common.units import Unit, unit_named
from vmf_fading._model.declaration import Definition, Quantity
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._study.formula_units import converted
from vmf_fading._study.own_names import check_quantities
from vmf_fading._study.presentation.appearance import (
    COLUMN_CM,
    DOUBLE_CM,
    FORMATS,
    LINES,
    MARKERS,
    PLACES,
)
from vmf_fading._study.presentation.matplotlib_style import checked_style
from vmf_fading._study.quotes import TAKES
from vmf_fading._values.computed import in_order_of_use
from vmf_fading._values.file_forms import FileEntry, RecordingFile, Text, path_or
from vmf_fading._values.grid import RECORDING_METHODS
from vmf_fading._values.params import Params
from vmf_fading._values.schema import (
    Arithmetic,
    Number,
    ParameterName,
    SimulationEntry,
    Spacing,
    Strict,
    as_list,
    distinct,
    one_of,
    or_own,
    plain_file_name,
    refuse_simulation_setting,
    whole,
)
from vmf_fading._values.user_quantities import declared, with_its_uses

MODEL_METHODS = ("closed_form", "quadrature", "approximation", "simulation")
_KEYS_OF_PANELS = {
    *("name", "panels", "columns", "title", "caption", "latex_caption", "width", "formats"),
    *("legend", "method_key", "style"),
}
_KEYS_OF_SCENARIOS = {
    *("name", "y", "params", "methods", "simulation", "series", "relative_to", "compare"),
    *("normalise", "caption", "latex_caption", "digits", "width", "formats"),
}


def _several(kind: Any) -> Any:
    one_or_more = BeforeValidator(as_list, json_schema_input_type=kind | list[kind])
    return Annotated[list[kind], one_or_more, AfterValidator(distinct)]


class Measure(NamedTuple):
    """A place on an axis, with the unit that was typed after it."""

    value: float
    unit: Unit | None


def _measure(typed: object) -> Measure:
    found = re.fullmatch(rf"({NUMBER})\s*(?P<unit>.*)", str(typed).strip().translate(TYPOGRAPHY))
    unit = unit_named(found["unit"]) if found else None
    if found and found["unit"] and not unit:
        raise ValueError(f"{brief(typed)} is not a number with a known unit, such as 0.5 ms or 1 %")
    return Measure(within(number(found[1] if found else typed), -1e300, 1e300), unit)


def _two_finite(pair: list[Measure]) -> list[Measure]:
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError("write two different finite numbers, as in [-30, 10]")
    return pair


def _low_and_high(pair: list[float]) -> list[float]:
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ValueError("write two numbers, the lower first, as in [10, 20] or [0, inf]")
    return pair


def _names_for_tex(numbers: dict[str, "NumberEntry"]) -> dict[str, "NumberEntry"]:
    for name in numbers:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_./-]*", name):
            raise ValueError(f"{brief(name)} is no name for TeX; use A to Z, digits, _ and -")
    return numbers


def _sound_quantities(entries: dict[str, "QuantityEntry"]) -> dict[str, "QuantityEntry"]:
    check_quantities({name: entry.formula for name, entry in entries.items()})
    return entries


def _centimetres(value: object) -> float:
    text = str(value).lower()
    try:
        named = {"column": COLUMN_CM, "double": DOUBLE_CM}
        width = named.get(text) or number(text.removesuffix("cm"))
    except ValueError:
        raise ValueError(
            f"{brief(value)} is not a width; write column, double or centimetres"
        ) from None
    return within(width, 4, 60, "it is in centimetres")


def _colour(value: str) -> str:
    if re.fullmatch("#[0-9a-f]{6}", value):
        return value
    from matplotlib.colors import is_color_like, to_hex  # slow to load, and seldom needed

    if not is_color_like(value):
        raise ValueError(f"{brief(value)} is not a colour; write a name such as red, or '#0072b2'")
    return to_hex(value)


def _text_or_list(value: object, validate: pydantic.ValidatorFunctionWrapHandler) -> object:
    return value if isinstance(value, str) else validate(value)


Name = Annotated[str, BeforeValidator(plain_file_name)]
Position = Annotated[Measure, PlainValidator(_measure, json_schema_input_type=float | str)]
Limits = Annotated[list[Position], AfterValidator(_two_finite)]
Width = Annotated[float, BeforeValidator(_centimetres, json_schema_input_type=float | str)]
Labels = Annotated[
    list[str], pydantic.WrapValidator(_text_or_list, json_schema_input_type=str | list[str])
]
Ticks = Annotated[list[Position], Field(max_length=100)]
StyleEntry = Annotated[dict[str, Text | list[Text]], AfterValidator(checked_style)]
_STYLE_TEXT = "matplotlib's settings of appearance, such as font.size"
Digits = Annotated[int, whole(1, 17)]
Compare: Any = one_of("ratio", "difference", "deviation", "error")
BaselineMethod: Any = one_of(*MODEL_METHODS, *RECORDING_METHODS)
Take: Any = one_of(*TAKES)
YScale: Any = one_of("linear", "log", "db")
AxisName: Any = Annotated[ParameterName, BeforeValidator(refuse_simulation_setting)]
QuantityName: Any = or_own(QUANTITIES, "quantities")
Quantities: Any = _several(QuantityName)
Methods: Any = _several(one_of(*MODEL_METHODS, *RECORDING_METHODS))
Formats: Any = _several(one_of(*FORMATS))
LegendPlace: Any = one_of(
    *PLACES, **dict.fromkeys(("false", "no", "off"), "none"), best="inside", true="above"
)
Line: Any = one_of(*LINES, **{code: name for name, code in LINES.items()})
Marker: Any = one_of(*MARKERS, **{code.lower(): name for name, code in MARKERS.items()})
PointsFile: Any = path_or(FileEntry)
Recording: Any = path_or(RecordingFile)


class NumberEntry(Strict):
    """A cell of a figure's table, which the manuscript quotes with \\result."""

    figure: Name
    where: dict[Text, Text] = Field({}, description="A column of the table: its value")
    take: Take | None = Field(None, description="Over the rows of one curve")
    unit: Text | None = Field(None, description="To convert to; default: the table's")
    digits: Digits = 3
    expect: Annotated[list[Number], AfterValidator(_low_and_high)] | None = Field(
        None, description="The range that the sentence relies on, in the number's unit"
    )


class QuantityEntry(Strict):
    """A quantity of your own, as a formula of the built-in ones and of parameters."""

    formula: Arithmetic
    unit: Text = Field("", description="That which the formula gives")
    label: Text = Field("", description="For an axis, without the unit; default: from its name")


class Overridable(Strict):
    """The figure settings that a series can override."""

    methods: Methods | None = None
    params: Params = Field(default_factory=Params)
    simulation: SimulationEntry = Field(default_factory=SimulationEntry)


class SeriesEntry(Overridable):
    """Curves of the model or of a formula, the points of a file, or a recording."""

    label: str | None = Field(
        default=None, description="{name} of a parameter stands for its value"
    )
    formula: Arithmetic | None = Field(
        default=None, description="Arithmetic in the parameters, such as sqrt(sin(beta)^2 / kappa)"
    )
    points: PointsFile | None = None
    recording: Recording | None = None
    colour: Annotated[str, AfterValidator(_colour)] | None = None
    line: Line | None = None
    marker: Marker | None = None


class ReferenceLineEntry(Strict):
    """A thin grey line at a `y` or an `x`. It is only drawn."""

    x: Position | None = None
    y: Position | None = None
    label: Text | None = None

    @pydantic.model_validator(mode="after")
    def _one_axis(self) -> Self:
        if (self.x is None) == (self.y is None):
            raise ValueError("give either y or x, as in {y: 0.5 ms, label: Slot}")
        return self


class BaselineEntry(Params):  # type: ignore[misc]
    """What each value is compared with: other parameters, another method, or a series."""

    method: BaselineMethod | None = None
    series: Text | None = Field(None, description="Its label")


class FigureEntry(Overridable):
    """A table and its figure, a table of scenarios, or the panels of other figures."""

    name: Name
    y: Quantities | None = Field(None, description="The quantity, or several for a table")
    x: AxisName | None = Field(None, description="Along the horizontal axis; none for a table")
    series: list[SeriesEntry] | None = Field(None, min_length=1)
    band: Params = Field(
        default_factory=Params, description="Shade all that y takes over these further values"
    )
    relative_to: BaselineEntry | None = None
    compare: Compare = Field(
        "ratio", description="deviation is the ratio less 1, and error is its size"
    )
    normalise: bool = Field(False, description="Give the values in units of f_m")
    heatmap: AxisName | None = Field(
        None, description="Draw y as colour, with this parameter along the vertical axis"
    )
    panels: Annotated[list[Name], AfterValidator(distinct)] | None = Field(
        None, max_length=12, description="Figures of this study, as (a), (b)"
    )
    columns: Annotated[int, whole(1, 6)] | None = Field(None, description="Panels side by side")
    title: str | None = None
    caption: str | None = Field(None, description="Text, for the formats tex and table")
    latex_caption: str | None = Field(None, description="LaTeX of your own, in place of caption")
    x_label: str | None = None
    y_label: str | None = None
    labels: Labels | None = Field(None, description="One for each curve, or a template for all")
    legend: LegendPlace = "above"
    x_scale: Spacing | None = None
    y_scale: YScale | None = Field(None, description="db is 10 log10 on a linear axis")
    x_limits: Limits | None = None
    y_limits: Limits | None = None
    x_ticks: Ticks | None = Field(None, description="In the table's unit, or with another")
    y_ticks: Ticks | None = Field(None, description="In the table's unit, or with another")
    reference_lines: list[ReferenceLineEntry] = Field([], max_length=20)
    method_key: bool = Field(True, description="Whether a key names the methods")
    style: StyleEntry = Field({}, description=_STYLE_TEXT)
    digits: Digits = Field(3, description="Significant, in the format table")
    width: Width | None = None
    formats: Formats | None = None

    @property
    def is_scenarios(self) -> bool:
        return not (self.x or self.panels)

    @pydantic.model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = self.model_fields_set
        if {"caption", "latex_caption"} <= given:
            raise ValueError("caption and latex_caption both give the caption; keep one")
        if self.panels:
            if foreign := sorted(given - _KEYS_OF_PANELS):
                raise ValueError(f"{foreign[0]} belongs to a panel's own figure; move it there")
        elif not self.y:
            raise ValueError("y: is missing; add it")
        elif self.x and len(self.y) > 1:
            raise ValueError(
                "a list for y makes a table, which has no x; remove x, or for one plot keep "
                f"`y: {self.y[0]}` and add `series: [{{}}, {{formula: {self.y[1]}}}]`, or give "
                "each y a figure of its own and join them with `panels`"
            )
        elif not self.x and (drawn := sorted(given - _KEYS_OF_SCENARIOS)):
            raise ValueError(f"x: is missing; add it, or for a table remove {drawn[0]}")
        elif "compare" in given and not self.relative_to:
            raise ValueError("compare needs a baseline; add one, as in `relative_to: {kappa: 0}`")
        elif self.relative_to and not self.relative_to.written():
            raise ValueError("relative_to is empty; give parameters, a method or a series")
        elif "columns" in given:
            raise ValueError("columns arranges panels; a file's columns go beside its `file`")
        return self


class StudyFile(Strict):
    """A vmf-fading study."""

    name: Name | None = Field(None, description="Tables go to results/<name>; default: file stem")
    figs_dir: str | None = Field(
        None, min_length=1, description="Relative to this file; default: results/<name>/figs"
    )
    defaults: Params = Field(default_factory=Params)
    simulation: SimulationEntry = Field(default_factory=SimulationEntry)
    formats: Formats = Field(default=["pdf"])
    width: Width = COLUMN_CM
    font: str | None = Field(None, description="An installed family, or a font file")
    style: StyleEntry = Field({}, description=_STYLE_TEXT)
    quantities: Annotated[dict[Text, QuantityEntry], AfterValidator(_sound_quantities)] = {}  # noqa: RUF012
    figures: list[FigureEntry] = Field(min_length=1)
    numbers: Annotated[dict[Text, NumberEntry], AfterValidator(_names_for_tex)] = {}  # noqa: RUF012
    manuscript: str | None = Field(None, min_length=1, description="The main LaTeX file")

    @cached_property
    def definitions(self) -> dict[str, Definition]:
        """The user's quantities, each after those that it uses."""
        order = in_order_of_use({name: own.formula for name, own in self.quantities.items()})
        known: dict[str, Definition] = {}
        for name, own in ((name, self.quantities[name]) for name in order):
            known[name] = converted(Definition(name, own.formula, own.unit, own.label), known)
        return known

    def quantity(self, name: str) -> Quantity:
        own = self.definitions.get(name)
        return declared(name, own and with_its_uses(own, self.definitions))


def json_schema() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(schema | StudyFile.model_json_schema(), indent=1) + "\n"
