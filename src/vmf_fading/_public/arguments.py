"""What the public classes share: the types of their arguments, and the checks on a call."""

import functools
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Concatenate, Literal, ParamSpec, Protocol, TypedDict, TypeVar, cast

from vmf_fading._common.errors import StudyError, suggestion
from vmf_fading._common.parameters import ARGUMENTS, DEFAULT_ARGUMENTS
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._values.params import checked_numbers
from vmf_fading._values.planning import argument_names

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


class HasArray(Protocol):
    def __array__(self) -> Any: ...


# A number, an array of them, or a mapping as in a study: a range, or `same_as`.
Values = float | HasArray | Sequence[float] | Sequence[Sequence[float]] | Mapping[str, Any] | None
# "CDL-A" to "CDL-E", a path, a mapping with `file`, a list of rows or a DataFrame.
Clusters = str | os.PathLike[str] | Mapping[str, Any] | Sequence[Any] | HasArray | None
ClusterShape = Literal["round", "elongated"] | None
SpreadFormula = Literal["small_angle", "exact"] | None

FormulaMethod = Literal["closed_form", "quadrature"]
Exact = Literal["closed_form", "quadrature", "simulation"]
Approximate = Literal["quadrature", "simulation", "approximation"]
Measured = Literal["measurement", "fit"]


class Simulation(TypedDict, total=False):
    seed: int | None
    traces: int | None
    samples: int | None
    paths: int | None


class KeywordError(StudyError, TypeError):
    """An unknown keyword.

    It is a TypeError as usual in Python, and also our error for bad input.
    """


def checks_keywords(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Wrap a function so that the error for an unknown keyword suggests the nearest right one."""
    known = inspect.signature(function).parameters.keys() - {"self"}
    if "simulation" in known:
        known = known - {"simulation"} | Simulation.__annotations__.keys()

    @functools.wraps(function)
    def checking(*values: Parameters.args, **keywords: Parameters.kwargs) -> Result:
        for name in sorted(keywords.keys() - known):
            raise KeywordError(_wrong_keyword(function.__qualname__, name, sorted(known)))
        return function(*values, **keywords)

    return checking


def checks_statistics(owner: type[Result]) -> type[Result]:
    """Apply `checks_keywords` to each method of a class that computes a quantity."""
    for name in QUANTITIES.keys() & vars(owner).keys():
        setattr(owner, name, checks_keywords(getattr(owner, name)))
    return owner


def _wrong_keyword(function: str, name: str, known: list[str]) -> str:
    if name in ARGUMENTS and function.endswith("__init__"):
        return f"{name} is an argument of a quantity; pass it to that method"
    hint = suggestion(name, known)
    if name in ARGUMENTS:
        return f"{name} has no effect on {function.rpartition('.')[2]}; {hint}"
    called = function.removesuffix(".__init__").removeprefix("Statistics.")
    return f"{called}: unknown key {name!r}; {hint}"


def takes_parameters_of(
    model: Callable[Concatenate[Any, Parameters], None],
) -> Callable[[Callable[..., Result]], Callable[Concatenate[Any, Parameters], Result]]:
    """Copy the signature of `model` to a method that forwards its keywords, for `help`."""

    def adopt(method: Callable[..., Result]) -> Callable[Concatenate[Any, Parameters], Result]:
        returned = inspect.signature(method).return_annotation
        vars(method)["__signature__"] = inspect.signature(model).replace(return_annotation=returned)
        return cast(Callable[Concatenate[Any, Parameters], Result], checks_keywords(method))

    return adopt


def given_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the arguments that were given from a method's `locals()`."""
    merged = {**arguments, **arguments.get("simulation", {}), "simulation": None, "self": None}
    return {name: value for name, value in merged.items() if value is not None}


def checked_arguments(
    quantity: Quantity, given: dict[str, Any], physical: bool
) -> dict[str, Array]:
    """Check a quantity's arguments, and return them as arrays.

    An argument without a unit in its name, such as `lag`, takes that of its channel.
    """
    for spellings in quantity.arguments:
        plain, spelt = spellings[0].removesuffix("_norm"), spellings[physical]
        if plain != spelt and plain in given:
            if spelt in given:
                raise KeywordError(f"{quantity.name} is given {spelt} twice; keep one")
            given[spelt] = given.pop(plain)
    names = argument_names(quantity, given, physical)
    return {name: checked_numbers(name, (DEFAULT_ARGUMENTS | given)[name]) for name in names}
