"""Marks, which say why a value is empty or has a wide interval.

A mark travels as a member of `Mark`, and becomes a sentence only in the output.
"""

import enum

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Quantity


class Mark(enum.Enum):
    """A kind of mark. Its value is the text of the column `note`."""

    RAYS_UNRESOLVED = "the integral over the rays cannot resolve this level"
    SEARCH_UNDECIDED = "the search ended with the autocorrelation still above the threshold"
    RAYS_NOT_GAUSSIAN = "quadrature does not apply to so few rays; use the method simulation"
    WIDE_INTERVAL = "the integral did not come within 3 % in its limit of work; see its interval"
    LENGTH_UNRESOLVED = "no method resolves so rare a fade length"
    NO_NUMBER = "the formula gives no real number"
    BAD_BASELINE = "the baseline is 0 or infinite"
    UNSURE_BASELINE = "the baseline's interval includes 0"
    AT_REST = "f_m is 0"
    RATIO_OF_DB = "a ratio of decibels has no meaning; use `compare: difference`"
    NO_DECIBELS = "a negative value has no decibels"


Marks = dict[Mark, Array]  # for each mark, whether each value has it


def where(is_marked: Array, mark: Mark) -> Marks:
    return {mark: is_marked} if is_marked.any() else {}


def of_empty(quantity: Quantity, values: Array) -> Marks:
    """Mark the values that a built-in quantity left empty."""
    mark = Mark.RAYS_UNRESOLVED if quantity.of_envelope else Mark.SEARCH_UNDECIDED
    return where(np.isnan(values), Mark.LENGTH_UNRESOLVED if quantity.of_durations else mark)


def of_paths(results: Array) -> Marks:
    """Mark the results of `integrate_over_paths`."""
    value, _, _, is_wide = results
    return where(np.isnan(value), Mark.RAYS_NOT_GAUSSIAN) | where(is_wide > 0, Mark.WIDE_INTERVAL)


def joined(*parts: Marks) -> Marks:
    """Join several sets of marks of the same values."""
    found: Marks = {}
    for mark, is_marked in (pair for part in parts for pair in part.items()):
        found[mark] = is_marked | found.get(mark, False)
    return found


def as_notes(found: Marks, notes: Array) -> Array:
    """Add the marks' texts to the values' notes."""
    texts = notes.astype(object).ravel()
    for mark in (mark for mark in Mark if mark in found):
        rows = np.flatnonzero(found[mark])
        texts[rows] = np.where(texts[rows] == "", mark.value, texts[rows] + "; " + mark.value)
    return texts.reshape(notes.shape)


def packed(values: dict[str, Array], found: Marks) -> Array:
    """Pack columns and their marks into one array for saving.

    A single column stays a plain array.
    """
    columns = values | {mark.name: is_marked for mark, is_marked in found.items()}
    if len(columns) == 1:
        return values["value"]
    return np.rec.fromarrays([*columns.values()], dtype=[(name, float) for name in columns])


def unpacked(data: Array) -> tuple[dict[str, Array], Marks]:
    columns = {name: data[name] for name in data.dtype.names or ()} or {"value": data}
    return columns, {mark: columns.pop(mark.name) > 0 for mark in Mark if mark.name in columns}
