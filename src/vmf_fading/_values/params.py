"""Check `params` as a study, the command line or Python gives them."""

import os
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

import numpy as np
import pydantic
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from vmf_fading._common import axes, limits
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import PARAMETERS, SHAPES, TABLES
from vmf_fading._common.spelling import key
from vmf_fading._common.text import number
from vmf_fading._equations.arrays import Array, numeric
from vmf_fading._values import checks, schema
from vmf_fading._values.cluster_rows import Cluster
from vmf_fading._values.computed import Computed
from vmf_fading._values.expression import parsed
from vmf_fading._values.file_forms import ClusterFile, path_or


def _source(value: Any) -> str:
    if not isinstance(value, list):
        return "<one>"
    is_rows = any(isinstance(entry, dict) and "file" not in entry for entry in value)
    return "<rows>" if is_rows else "<list>"


_Table: Any = path_or(ClusterFile)
Clusters = Annotated[
    Annotated[_Table, Tag("<one>")]
    | Annotated[list[_Table], Field(min_length=1), Tag("<list>")]
    | Annotated[list[Cluster], Field(max_length=limits.INLINE_ROWS), Tag("<rows>")],
    Discriminator(_source),
    AfterValidator(schema.as_list),
]


def _words(description: str, *choices: str) -> tuple[Any, Any]:
    word: Any = schema.one_of(*choices)
    one_or_more = BeforeValidator(schema.as_list, json_schema_input_type=word | list[word])
    kind = Annotated[list[word], one_or_more, AfterValidator(schema.distinct)]
    return kind, Field(None, description=description)


def _axis_or_computed(
    name: str, values: float | list[float] | schema.RangeEntry | schema.SameAs | schema.FormulaEntry
) -> axes.Axis | Computed:
    if isinstance(values, schema.SameAs):
        return Computed(f"{values.same_as} + {values.plus!r}", values.same_as)
    if not isinstance(values, schema.FormulaEntry):
        return schema.to_axis(name, values)
    if parsed(values.formula).names:
        return Computed(values.formula)
    return schema.to_axis(name, number(parsed(values.formula)({})))


def _field(name: str) -> tuple[Any, Any]:
    entry = PARAMETERS[name]
    text = f"{entry.meaning}, {entry.low:g} to {entry.high:g} {entry.unit}"
    checked = Annotated[schema.ParameterValues, AfterValidator(partial(_axis_or_computed, name))]
    return checked, Field(None, description=text.strip())


_TABLE_TEXT = "CDL-A to CDL-E, a table's path or mapping, a list of those, or rows"
_fields: dict[str, Any] = {
    **{name: (Clusters, Field(None, description=_TABLE_TEXT)) for name in TABLES},
    **dict.fromkeys(SHAPES[:2], _words("What spreads make of a cluster", "round", "elongated")),
    **dict.fromkeys(SHAPES[2:], _words("How a spread becomes kappa", "small_angle", "exact")),
    **{name: _field(name) for name in PARAMETERS},
}
_Variable = Annotated[
    schema.ParameterValues, AfterValidator(partial(_axis_or_computed, "variable"))
]


class _WithVariables(schema.Strict):
    model_config = pydantic.ConfigDict(extra="allow")  # `Strict` takes only those in formulas
    __pydantic_extra__: dict[str, _Variable]


_DOC = "Each is a number, a list, a range or a formula. Any other name is a variable of a formula."
Params: Any = pydantic.create_model("Params", __base__=_WithVariables, __doc__=_DOC, **_fields)

# Checked parameters by name, in the order in which they were written.
Written = Mapping[str, axes.Axis | Computed | list[str] | list[ClusterFile] | list[Cluster]]


def checked_params(params: Mapping[str, Any]) -> tuple[Written, dict[str, Array]]:
    """Validate parameters as a study does, using each array's extremes. Return the arrays too."""
    written: dict[str, Any] = {}
    arrays, words = {}, {}
    for name, value in params.items():
        if isinstance(value, Mapping) and name in PARAMETERS and "same_as" in value:
            written[name] = _axis_or_computed(
                name, schema.validated(schema.SameAs, dict(value), name)
            )
        elif name in PARAMETERS:
            arrays[name] = checked_numbers(name, value)
            written[name] = extremes(name, arrays[name])
        elif name in TABLES and hasattr(value, "columns"):  # a DataFrame
            written[name] = value
        else:
            words[name] = as_yaml_gives(value)
    if words:
        written |= schema.validated(Params, words, "").written()
    return written, arrays


def checked_numbers(name: str, value: Any) -> Array:
    """Copy a parameter or an argument to an array, and check its range."""
    try:
        if isinstance(value, Mapping):
            return axes.expand(
                schema.to_axis(name, schema.validated(schema.RangeEntry, dict(value), ""))
            )
        values = np.array(number(value)) if isinstance(value, str) else numeric("it", value, float)
        if not values.size or np.isnan(values).any():
            raise ValueError("needs one number or more, and no NaN")
        checks.check_range(name, extremes(name, values))
    except ValueError as error:
        raise StudyError(f"{key(name)}: {error}") from None
    return np.asarray(values + 0.0)


def extremes(name: str, values: Array) -> tuple[float, ...]:
    if values.size == 1:
        return (values.item() + 0.0,)
    kept = values if PARAMETERS[name].is_whole else [values.min(), values.max()]
    return tuple(np.unique(kept).tolist())


def as_yaml_gives(value: object) -> object:
    if isinstance(value, Mapping):
        return {name: as_yaml_gives(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(as_yaml_gives, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
