"""Named arrays, as NumPy and MATLAB save them, as columns."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from vmf_fading._common.errors import StudyError
from vmf_fading._data.columns import Columns, refuse_size
from vmf_fading._model.arrays import Array

MOST_COLUMNS = 10_000
# Sionna RT's axes before the last, which counts the paths.
_LEADING_AXES = {2: ("rx",), 3: ("rx", "tx"), 5: ("rx", "rx_ant", "tx", "tx_ant")}
# nrCDLChannel's AngleSpreads, in its order.
_MATLAB_SPREADS = ("ASD", "ASA", "ZSD", "ZSA")


def from_array(place: str, array: Array) -> Columns:
    if array.dtype.names:
        return from_named(place, {name: array[name] for name in array.dtype.names})
    columns = from_named(place, {"": array})
    numbers = tuple(str(i + 1) for i in range(len(columns.headers)))
    return replace(columns, headers=numbers, has_header=False)


def from_named(place: str, variables: Mapping[str, Any]) -> Columns:
    """The arrays of the commonest length are the columns. Any other is an extra."""
    arrays = {name: array for name, array in _flattened(variables) if array.size}
    extras: dict[str, Array] = {}
    if "AngleSpreads" in arrays and arrays["AngleSpreads"].size == len(_MATLAB_SPREADS):
        extras |= zip(_MATLAB_SPREADS, arrays.pop("AngleSpreads").reshape(-1, 1), strict=True)
    if {"a", "phi_r"} <= arrays.keys() and arrays["a"].shape[:1] == (2,):
        a = arrays["a"]  # Sionna RT gives its real and its imaginary part
        arrays["a"] = a[0] + 1j * a[1] if a.size == 2 * arrays["phi_r"].size else a
    if not arrays:
        raise StudyError(
            f"{place}: holds no array of numbers; save plain arrays or a struct, not an object"
        )
    length, model = _length(list(arrays.values()))
    named: dict[str, Array] = {}
    for name, array in arrays.items():
        matrix = np.squeeze(array)
        if array.size == length:
            named[name] = array.ravel()
        elif matrix.ndim == 2 and length in matrix.shape and matrix.size <= length * MOST_COLUMNS:
            parts = matrix.T if matrix.shape[0] == length else matrix
            named |= {f"{name}_{i}": part for i, part in enumerate(parts, 1)}
        else:
            extras[name] = array
    if not named:
        raise StudyError(f"{place}: its array has over two axes; save a row for each entry")
    for axis, name in enumerate(_LEADING_AXES.get(model.ndim, ())):
        if model.size == length > model.shape[-1] > 1 and name not in named:
            named[name] = np.unravel_index(np.arange(length), model.shape)[axis]
    refuse_size(place, length, len(named))
    values = tuple(map(_column, named.values()))
    return Columns(place, tuple(named), values, np.arange(1, length + 1), extras=extras)


def _flattened(variables: Mapping[str, Any]) -> Iterator[tuple[str, Array]]:
    """A struct gives its fields, and an array of structs gives each field of them all."""
    for name, value in variables.items():
        if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
            value = {key: [row.get(key) for row in value] for key in value[0]}
        if isinstance(value, dict):
            yield from _flattened(value)
        elif not name.startswith("__"):
            try:
                array = np.asarray(value)
            except ValueError:  # entries of unequal length
                continue
            if array.dtype.kind in "biufcSUM" or all(isinstance(v, str) for v in array.flat):
                yield name, array


def _length(arrays: list[Array]) -> tuple[int, Array]:
    """The number of rows, and the simplest array that has them."""
    sizes = Counter(array.size for array in arrays if array.size > 1)
    # One or two matrices are tables. More that are alike are each a column of several links.
    lengths = [
        _long_side(array) if sizes[array.size] < 3 else array.size
        for array in arrays
        if array.size > 1
    ]
    counts = Counter(lengths or [1])
    length = max(counts, key=lambda n: (n > 16 or max(counts) <= 1000, counts[n], n))
    return length, min(arrays, key=lambda array: (array.size != length, array.ndim))


def _long_side(array: Array) -> int:
    """A matrix has a row for each entry, unless it is far wider than any table."""
    shape = np.squeeze(array).shape
    is_lying = len(shape) == 2 and shape[1] > max(shape[0], 32)
    return int(shape[1] if is_lying else shape[0])


def _column(array: Array) -> Array:
    if array.dtype.kind in "biufc":
        return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    return array.astype(str).astype(object)
