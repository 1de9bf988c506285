"""The schema of parameters: strict models, field types, ranges, and readable errors."""

import contextlib
import math
import os
import re
from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

import pydantic
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, WithJsonSchema
from pydantic_core import InitErrorDetails

from vmf_fading._common import axes, limits, spelling
from vmf_fading._common.errors import MOST_PROBLEMS, StudyError, brief, suggestion, within
from vmf_fading._common.parameters import COLUMNS, PARAMETERS
from vmf_fading._common.text import NUMBER, number
from vmf_fading._values.checks import check_range
from vmf_fading._values.expression import check_size

Model = TypeVar("Model", bound=pydantic.BaseModel)
_SIMULATION_SETTINGS = ("seed", "traces", "samples", "paths")
_SPELLINGS = {"color": "colour", "normalize": "normalise"}

# The hint for a key that users often try in a figure, but that does not exist.
IN_PYTHON = "a study draws no {}, so draw that in Python, with `Study.plot(name, ax=…)`"
_FIGURE_HINTS = {
    "contour": "a figure with `heatmap` draws its contours by itself, so remove it",
    "polar|projection": IN_PYTHON.format("polar plot"),
    r"[xy]_?2|twin|second|(y_?)?(right|axis)|x_?top": IN_PYTHON.format("second axis"),
    "take|mean|average": "`take` goes in an entry of `numbers`; for a curve of averages over the "
    "direction of motion, see the recipe in docs/python.md",
    "inset|zoom": IN_PYTHON.format("inset"),
}
# An editor's YAML parser reads inf, and sometimes 1e3, as text. So the schema allows such strings.
_NUMBER_SCHEMA = {"anyOf": [{"type": "number"}, {"type": "string", "pattern": f"^{NUMBER}$"}]}
Number = Annotated[float, BeforeValidator(number), WithJsonSchema(_NUMBER_SCHEMA)]


class OwnNames(NamedTuple):
    """The variables and quantities that a study defines. Pydantic gets them as its context."""

    variables: Collection[str] = ()
    quantities: Collection[str] = ()
    reserved: Collection[str] = ()  # names that a formula uses, but that a variable may not have
    is_study: bool = False


class Strict(pydantic.BaseModel):
    """A model that refuses unknown keys, and keys without a value."""

    model_config = pydantic.ConfigDict(extra="forbid", defer_build=True)
    _written: tuple[str, ...] = ()  # the keys, in the user's order

    @pydantic.model_validator(mode="wrap")
    @classmethod
    def _known_keys(
        cls,
        data: Any,
        validate: pydantic.ModelWrapValidatorHandler[Self],
        info: pydantic.ValidationInfo,
    ) -> Self:
        if not isinstance(data, dict):
            return validate(data)
        data = {_SPELLINGS.get(key, key): value for key, value in data.items()}
        own = info.context or OwnNames()
        wrong = {key: text for key in data if (text := cls._wrong_key(key, data[key], own))}
        problems = [_as_problem(text) for text in wrong.values()]
        try:
            model = validate({key: value for key, value in data.items() if key not in wrong})
        except pydantic.ValidationError as error:
            # A misspelt key is reported as unknown, so do not also report the right key as missing.
            problems += [
                _as_problem(_message(problem), problem["loc"])
                for problem in error.errors()
                if not (wrong and "is missing" in _message(problem) and len(problem["loc"]) < 2)
            ]
        if problems:
            raise pydantic.ValidationError.from_exception_data(cls.__name__, problems)
        model._written = tuple(data)
        return model

    @classmethod
    def _wrong_key(cls, key: str, value: object, own: OwnNames) -> str:
        takes_variables = cls.model_config["extra"] == "allow"
        if key not in cls.model_fields and not (takes_variables and key in own.variables):
            hint = suggestion(key, cls.model_fields)
            if takes_variables and key in own.reserved:
                hint = "a column, a quantity or a constant has that name, so rename the variable"
            elif takes_variables and own.is_study:
                hint = f"no formula uses it as a variable, and it is no parameter; {hint}"
            if "formula" in cls.model_fields and value is None:
                hint = "within { }, put a formula that has a comma in quotes"
            if key in COLUMNS and {"params", "defaults"} & set(cls.model_fields):
                hint = "a parameter goes under `defaults` or a figure's `params`"
            if {"heatmap", "marker"} & set(cls.model_fields):
                hints = (text for look, text in _FIGURE_HINTS.items() if re.match(look, str(key)))
                hint = next(hints, hint)
            if key in _SIMULATION_SETTINGS and "kappa" in cls.model_fields:
                return _simulation_hint(key)
            return f"unknown key {brief(key)}; {hint}"
        quotes = ", in quotes if it starts with #," if key == "colour" else ""
        return f"{key} has no value; give it one{quotes} or remove it" if value is None else ""

    def written(self) -> dict[str, Any]:
        values = dict(self)
        return {key: values[key] for key in self._written}


def _simulation_hint(key: str) -> str:
    return (
        f"{key} is a setting of the simulation, and no parameter; to vary it, give each series its "
        f"own `simulation: {{{key}: …}}`; to have it as x, loop over it in Python"
    )


def refuse_simulation_setting(value: object) -> object:
    if value in _SIMULATION_SETTINGS:
        raise ValueError(_simulation_hint(str(value)))
    return value


def _as_problem(text: str, location: tuple[int | str, ...] = ()) -> InitErrorDetails:
    return {"type": "value_error", "loc": location, "input": None, "ctx": {"error": text}}


def one_of(*choices: str, **other_spellings: str) -> Any:
    """Make a field type that accepts one of these words, in any letter case."""
    words = {choice.lower(): choice for choice in choices} | other_spellings

    def read(value: object) -> str:
        if (word := str(value).strip().lower()) == "polar":
            raise ValueError(IN_PYTHON.format("polar plot"))
        if word not in words:
            raise ValueError(f"{brief(value)} is not known; {suggestion(value, choices)}")
        return words[word]

    return Annotated[str, BeforeValidator(read), WithJsonSchema({"enum": list(choices)})]


def or_own(choices: Collection[str], names: Literal["variables", "quantities"]) -> Any:
    """Make a field type that accepts one of these words, or a name that the study defines."""

    def read(
        value: object, validate: Callable[[object], str], info: pydantic.ValidationInfo
    ) -> str:
        is_own = isinstance(value, str) and value in getattr(info.context, names, ())
        return str(value) if is_own else validate(value)

    schema = {"anyOf": [{"enum": list(choices)}, {"type": "string"}]}
    return Annotated[one_of(*choices), pydantic.WrapValidator(read), WithJsonSchema(schema)]


def as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def bounded(low: float, high: float, hint: str = "") -> AfterValidator:
    return AfterValidator(lambda value: within(value, low, high, hint))


def whole_number(value: object, low: int, high: int) -> int:
    if within(number(value), low, high) % 1:
        raise ValueError(f"{value} is not a whole number; round it")
    return int(number(value))


def whole(low: int, high: int) -> BeforeValidator:
    return BeforeValidator(
        lambda value: whole_number(value, low, high), json_schema_input_type=Number
    )


def plain_file_name(value: object) -> str:
    name = str(value) if isinstance(value, str | int) else ""
    is_plain = re.fullmatch(r'(?![-. ])[^/\\:*?"<>|{}\x00-\x1f]+(?<![. ])', name)
    if not is_plain or len(name.encode(errors="surrogateescape")) > 120:
        raise ValueError(
            f"{brief(value)} is not a plain file name; "
            "use up to 120 letters, digits, _ and -, with no folder"
        )
    try:
        os.fsencode(name)
    except UnicodeError:
        raise ValueError(f"this locale has no file name {name!r}; set LC_ALL=C.UTF-8") from None
    return name


def distinct(values: list[Any]) -> list[Any]:
    if not values:
        raise ValueError("the list is empty; give at least one entry")
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"{value} is listed twice; remove one (a decimal takes a point)")
        seen.add(value)
    return values


def validated(model: type[Model], data: Any, where: str, own: OwnNames | None = None) -> Model:
    """Validate, or raise one error that lists the problems by their keys."""
    try:
        return model.model_validate(data, context=own)
    except pydantic.ValidationError as error:
        problems = [
            ": ".join(filter(None, [where, _key_path(problem["loc"], data), _message(problem)]))
            for problem in error.errors(include_url=False)[:MOST_PROBLEMS]
        ]
        raise StudyError("\n".join(problems)) from None


def _key_path(location: tuple[int | str, ...], data: Any) -> str:
    """Format a key's path, as in figures[lcr].params.kappa[2].

    A list entry is identified by its name, or else by its position counted from 1.
    """
    path = ""
    for step in location:
        if isinstance(step, int) and isinstance(data, list):
            data = data[step]
            name = data.get("name") if isinstance(data, dict) else None
            path += f"[{name if isinstance(name, str) else step + 1}]"
        elif isinstance(step, str) and not step.startswith("<"):  # "<" marks a union's branch
            data = data.get(step) if isinstance(data, dict) else None
            path += f".{step}"
    return spelling.key(path.lstrip("."))


def _message(problem: Mapping[str, Any]) -> str:
    found = brief(problem["input"])
    match problem["type"]:
        case "value_error":
            return str(problem["ctx"]["error"])
        case "missing":
            return "is missing; add it"
        case "model_type" | "dict_type":
            return f"found {found}; write `key: value` pairs here"
        case "list_type" | "tuple_type":
            return f"found {found}; write a list here, as [a, b] or as lines that start with -"
        case "string_type":
            return f"found {found}; write text here, in quotes if it starts with [ or {{"
        case "bool_parsing" | "bool_type":
            return f"found {found}; write 0 or 1"
        case "too_short" if not problem["input"]:
            return "the list is empty; give at least one entry"
    return f"{problem['msg']} (found {found})"


Spacing: Any = one_of("linear", "log")
ParameterName: Any = or_own(PARAMETERS, "variables")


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

    same_as: ParameterName
    plus: Annotated[Number, bounded(-1e15, 1e15)] = 0


def _arithmetic(text: object) -> str:
    check_size(str(text))
    return str(text)


Arithmetic = Annotated[str, BeforeValidator(_arithmetic, json_schema_input_type=str | float)]


class FormulaEntry(Strict):
    """Arithmetic in other parameters and in variables of your own, computed for each row."""

    formula: Arithmetic


def _unless_arithmetic(value: object) -> object:
    if isinstance(value, str) and (value in PARAMETERS or re.search(r"[-+*/^(]", value[1:])):
        try:
            number(value)
        except ValueError:
            with contextlib.suppress(StudyError):
                check_size(value)
                raise ValueError(
                    f'{brief(value)} is not a number; for arithmetic, write {{formula: "{value}"}}'
                ) from None
    return value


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


def _form(value: Any) -> str:
    if isinstance(value, dict):
        if "formula" in value:
            return "<formula>"
        return "<same>" if value.keys() & {"same_as", "plus"} else "<range>"
    return "<list>" if isinstance(value, list) else "<one>"


_PlainNumber = Annotated[
    Number, BeforeValidator(_unless_arithmetic), WithJsonSchema(_NUMBER_SCHEMA)
]
ParameterValues = Annotated[
    Annotated[_PlainNumber, Tag("<one>")]
    | Annotated[list[_PlainNumber], AfterValidator(distinct), Tag("<list>")]
    | Annotated[RangeEntry, Tag("<range>")]
    | Annotated[SameAs, Tag("<same>")]
    | Annotated[FormulaEntry, Tag("<formula>")],
    Discriminator(_form),
]


def to_axis(name: str, values: float | list[float] | RangeEntry) -> axes.Axis:
    axis: axes.Axis
    if isinstance(values, RangeEntry):
        axis = axes.Range(values.start, values.stop, values.num or 1, values.spacing == "log")
    else:
        axis = tuple(values) if isinstance(values, list) else (values,)
    check_range(name, axis)
    return axis
