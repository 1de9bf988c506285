"""NumPy's files, and MATLAB's up to version 7."""

import math
import struct
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any, BinaryIO, cast

import numpy as np

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats import named_arrays
from vmf_fading._readers.formats.choice import Wanted
from vmf_fading._readers.formats.columns import Columns, refuse_size, refuse_unpacked
from vmf_fading._readers.formats.structs import from_variables

_COMPRESSED = 15  # MATLAB's tag for a variable that zlib has packed


def read_npy(file: DataFile, stream: BinaryIO, wanted: Wanted) -> Columns:
    return _unnamed(file, _array(file.path, stream), wanted)


def read_npz(file: DataFile, archive: zipfile.ZipFile, wanted: Wanted) -> Columns:
    arrays = {}
    for name in archive.namelist():
        with archive.open(name) as member:
            arrays[name.removesuffix(".npy")] = _array(file.path, member)
    if list(arrays) == ["arr_0"]:
        return _unnamed(file, arrays["arr_0"], wanted)
    return from_variables(file, arrays, wanted)


def read_mat(file: DataFile, stream: BinaryIO, wanted: Wanted) -> Columns:
    import scipy.io

    unpacked = 0
    for size in _mat_sizes(stream, "<" if stream.read(128).endswith(b"IM") else ">"):
        refuse_unpacked(file.path, unpacked := unpacked + size)
    stream.seek(0)
    variables = scipy.io.loadmat(cast(Any, stream), simplify_cells=True)
    # Squeezing drops the axes of length 1, but `time_axis` counts those axes too.
    if file.time_axis:
        for name, shape, _ in scipy.io.whosmat(cast(Any, stream)):
            if len(shape) > np.ndim(variables.get(name, 0)) > 1:
                variables[name] = np.reshape(variables[name], shape)
    return from_variables(file, variables, wanted)


def _unnamed(file: DataFile, array: Array, wanted: Wanted) -> Columns:
    is_matrix = wanted.runs_in_time and np.squeeze(array).ndim > 1
    if not is_matrix or (samples := named_arrays.as_complex(array)).dtype.names:
        return named_arrays.from_array(file.path, array)
    arrays, _, notes = named_arrays.along_time(file, {"": samples}, None)
    columns = replace(named_arrays.from_named(file.path, arrays), notes=notes)
    return columns if np.squeeze(array).ndim > 2 else named_arrays.numbered(columns)


def _array(place: str, stream: IO[bytes]) -> Array:
    formats = np.lib.format
    is_short = formats.read_magic(stream) == (1, 0)
    read_header = formats.read_array_header_1_0 if is_short else formats.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise StudyError(f"{place}: holds a pickle, which could run code; save arrays of numbers")
    refuse_unpacked(place, math.prod(shape) * dtype.itemsize)
    refuse_size(place, 1, math.prod(shape))
    stream.seek(0)
    return formats.read_array(stream, allow_pickle=False)


def _mat_sizes(stream: BinaryIO, order: str) -> Iterator[int]:
    """Yield the unpacked size of the variables in pieces, without keeping them in memory."""
    while len(tag := stream.read(8)) == 8:
        kind, size = struct.unpack(order + "II", tag)
        data, unpacker = stream.read(size), zlib.decompressobj()
        if kind != _COMPRESSED:
            yield size
            continue
        for first in range(0, len(data), 2**14):
            yield len(unpacker.decompress(data[first : first + 2**14]))
