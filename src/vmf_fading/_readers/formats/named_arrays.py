"""Turn arrays into columns, with one column for each antenna or sub-carrier of a recording."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._common.spelling import key, setting
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats import clock
from vmf_fading._readers.formats.columns import Columns, refuse_size

MOST_COLUMNS = 10_000
# Sionna RT's axes before the last, which counts the paths.
_LEADING_AXES = {2: ("rx",), 3: ("rx", "tx"), 5: ("rx", "rx_ant", "tx", "tx_ant")}
# The fields of a complex number, where a file has no such type.
_COMPLEX_FIELDS = (("r", "i"), ("real", "imag"), ("re", "im"), ("i", "q"))


def as_complex(array: Array) -> Array:
    names = array.dtype.names or ()
    if tuple(map(str.lower, names)) not in _COMPLEX_FIELDS:
        return array
    samples = np.asarray(array[names[0]].astype(float) + 1j * array[names[1]])
    return centred(samples) if array.dtype[0].kind == "u" else samples


def centred(samples: Array) -> Array:
    """Remove the offset of unsigned I/Q samples.

    The offset is the middle of the converter's range, which may have fewer bits than the data type.
    """
    highest = max(samples.real.max(initial=1), samples.imag.max(initial=1))
    return np.asarray(samples - 2 ** (int(highest).bit_length() - 1) * (1 + 1j))


def from_array(place: str, array: Array) -> Columns:
    if array.dtype.names and "q" not in map(str.lower, array.dtype.names):
        array = as_complex(array)
    if array.dtype.names:
        return from_named(place, {name: array[name] for name in array.dtype.names})
    return numbered(from_named(place, {"": array}))


def numbered(columns: Columns) -> Columns:
    numbers = tuple(str(i + 1) for i in range(len(columns.headers)))
    return replace(columns, headers=numbers, has_header=False)


def from_named(place: str, variables: Mapping[str, Array], key: str | None = None) -> Columns:
    """Make columns of the arrays that are as long as `key`, or else of the commonest length."""
    arrays = {name: array for name, array in variables.items() if array.size or name == "gaps"}
    extras = {"gaps": arrays.pop("gaps")} if "gaps" in arrays else {}
    if not any(array.size for array in arrays.values()):
        raise StudyError(
            f"{place}: holds no array of numbers; save plain arrays or a struct, not an object"
        )
    length, model = _length(list(arrays.values()))
    if key and np.squeeze(arrays[key]).ndim <= 1 and arrays[key].size != length:
        length, model = arrays[key].size, arrays[key]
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
    if any(column.dtype.kind == "c" and column.imag.any() for column in values):
        # A time becomes complex when it is joined with samples, as in MATLAB's [t h].
        values = tuple(v.real if _is_complex_time(v) else v for v in values)
    unsigned = {i for i, array in enumerate(named.values()) if array.dtype.kind == "u"}
    rows = np.arange(1, length + 1)
    return Columns(place, tuple(named), values, rows, extras=extras, unsigned=unsigned)


def _length(arrays: list[Array]) -> tuple[int, Array]:
    """Find the number of rows, and the simplest array that has them."""
    sizes = Counter(array.size for array in arrays if array.size > 1)
    # One or two matrices are read as tables. With more matrices of one shape, each is a column that
    # spans several links.
    several = [array for array in arrays if array.size > 1]
    lengths = [_long_side(array) if sizes[array.size] < 3 else array.size for array in several]
    counts = Counter(lengths or [1])
    length = max(counts, key=lambda n: (n > 16 or max(counts) <= 1000, counts[n], n))
    return length, min(arrays, key=lambda array: (array.size != length, array.ndim))


def _long_side(array: Array) -> int:
    """Count an array's entries.

    A matrix has a row for each, unless it is far wider than any table.
    """
    shape = np.squeeze(array).shape
    is_lying = len(shape) == 2 and shape[1] > max(shape[0], 32)
    return int(shape[1] if is_lying else shape[0])


def _is_complex_time(column: Array) -> bool:
    is_real = column.dtype.kind == "c" and not column.imag.any()
    return is_real and bool((np.diff(column.real) >= 0).all())


def _column(array: Array) -> Array:
    if array.dtype.kind in "biufc":
        return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    if array.dtype.kind == "m":
        return np.asarray(array / np.timedelta64(1, "s"))
    return array.astype(str).astype(object)


# A second axis with at least this many entries, and this share of the longest axis, may be the time
# axis. The user must then give `time_axis`.
_LEAST_TIME_AXIS, _LEAST_AXIS_SHARE = 200, 0.1


class AlongTime(NamedTuple):
    arrays: dict[str, Array]
    key: str | None  # the name of one that is as long as the recording
    notes: tuple[str, ...]


def along_time(file: DataFile, arrays: Mapping[str, Array], signal: str | None) -> AlongTime:
    """Split a signal with several axes into columns along time.

    H of 2 × 3 × time becomes H_1_1 to H_2_3, and so do other arrays of its shape.
    """
    asked = [n for n in arrays if any(c.startswith(f"{n}_") for c in file.columns.values())]
    name = signal or max(asked or arrays, key=lambda n: arrays[n].size, default=None)
    if name is None or np.squeeze(arrays[name]).ndim < 2:
        return AlongTime(dict(arrays), signal, ())
    shape = arrays[name].shape
    described = f"{name or 'the array'} ({' × '.join(f'{length:,}' for length in shape)})"
    axis, *alternatives = _time_axes(file, arrays, shape, described)
    if alternatives:
        choices = " or ".join(setting("time_axis", own + 1) for own in (axis, *alternatives))
        raise StudyError(
            f"{file.path}: time may run along several axes of {described}; say {choices}"
        )
    if arrays[name].size > shape[axis] * MOST_COLUMNS:
        raise StudyError(
            f"{file.path}: {described} has over {MOST_COLUMNS:,} columns beside axis {axis + 1}; "
            f"check {key('time_axis')}, or save a part"
        )
    columns, first = {}, None
    for other, array in arrays.items():
        if array.shape != shape:
            columns[other] = array
            continue
        rows = np.moveaxis(array, axis, -1).squeeze()
        for index in np.ndindex(rows.shape[:-1]):
            header = "_".join([other or "array", *(str(i + 1) for i in index)])
            columns[header], first = rows[index], first or header
    note = f"time runs along axis {axis + 1} of {described}"
    return AlongTime(columns, first, (note,))


def _time_axes(
    file: DataFile, arrays: Mapping[str, Array], shape: tuple[int, ...], described: str
) -> list[int]:
    """List the axes that may be time, counted from 0 and with the likeliest first.

    The likeliest is the given axis, or the axis as long as the file's times, or else the longest.
    """
    if file.time_axis:
        if file.time_axis > len(shape) or shape[file.time_axis - 1] == 1:
            raise StudyError(
                f"{file.path}: {key('time_axis')}: {described} has no samples along axis "
                f"{file.time_axis}; count its axes from 1"
            )
        return [file.time_axis - 1]
    named = [file.columns.get(name) for name in clock.NAMES]
    lengths = {array.size for n, array in arrays.items() if n in named or clock.is_time(n)}
    likely = [axis for axis, length in enumerate(shape) if length in lengths - {1}]
    least = min(max(_LEAST_TIME_AXIS, _LEAST_AXIS_SHARE * max(shape)), max(shape))
    likely = likely or [axis for axis, length in enumerate(shape) if length >= least]
    return sorted(likely, key=lambda axis: -shape[axis])
