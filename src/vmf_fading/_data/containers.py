"""Opening a data file of any kind as named columns. Nothing in a file is ever run."""

import datetime
import json
import math
import struct
import tarfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, BinaryIO, cast

import numpy as np

from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError
from vmf_fading._data import tracers
from vmf_fading._data.columns import Columns, refuse_size
from vmf_fading._data.delimited import Known, read_delimited, read_rows
from vmf_fading._data.named_arrays import from_array, from_named
from vmf_fading._data.text import decoded, opened
from vmf_fading._model.arrays import Array

SIGMF = (".sigmf-meta", ".sigmf-data", ".sigmf")


def read_columns(path: Path, known: Known) -> Columns:
    """`known` says whether the caller can use a header, which helps to find the header's row."""
    with opened(path, limits.DATA_BYTES) as file:
        start = file.read(128)
        file.seek(0)
        if reader := _binary_reader(path, start):
            try:
                with warnings.catch_warnings(action="ignore"):
                    return reader(path, file, known)
            except StudyError:
                raise
            except Exception as error:  # each library has errors of its own for a damaged file
                raise StudyError(
                    f"{path}: cannot be read ({error}); save it again, as plain arrays or as CSV"
                ) from None
        text, _ = decoded(path, file)
        with text:
            if path.suffix.lower() == ".p2m":
                return tracers.read_insite(str(path), text, ".dod." in path.name.lower())
            if path.suffix.lower() in (".json", ".jsonl"):
                return tracers.read_nist(str(path), text)
            return read_delimited(str(path), text, known)


def files_of(path: Path) -> list[Path]:
    """All that reading `path` opens."""
    return (
        [path.with_suffix(suffix) for suffix in SIGMF[:2]] if path.suffix in SIGMF[:2] else [path]
    )


def _binary_reader(path: Path, start: bytes) -> Callable[[Path, BinaryIO, Known], Columns] | None:
    if path.suffix in SIGMF:
        return _sigmf
    if start.startswith(b"\x93NUMPY"):
        return lambda path, file, _: from_array(str(path), _npy(path, file))
    if start.startswith(b"PK\x03\x04"):
        return _zipped
    return _mat if start.startswith(b"MATLAB ") and b"MAT-file" in start else None


def _refuse_unpacked(path: Path, size: int) -> None:
    if size > limits.DATA_BYTES:
        raise StudyError(f"{path}: unpacks past the limit of {limits.DATA_BYTES:,} bytes; split it")


def _npy(path: Path, file: IO[bytes]) -> Array:
    formats = np.lib.format
    is_short = formats.read_magic(file) == (1, 0)
    shape, _, dtype = (
        formats.read_array_header_1_0 if is_short else formats.read_array_header_2_0
    )(file)
    if dtype.hasobject:
        raise StudyError(f"{path}: holds a pickle, which could run code; save arrays of numbers")
    _refuse_unpacked(path, math.prod(shape) * dtype.itemsize)
    refuse_size(str(path), 1, math.prod(shape))
    file.seek(0)
    return formats.read_array(file, allow_pickle=False)


def _zipped(path: Path, file: BinaryIO, known: Known) -> Columns:
    with zipfile.ZipFile(file) as archive:
        # zipfile stops at the size that a member declares, so the sum is a true bound.
        _refuse_unpacked(path, sum(member.file_size for member in archive.infolist()))
        if "[Content_Types].xml" in archive.namelist():
            return _workbook(path, file, known)
        arrays = {}
        for name in archive.namelist():
            with archive.open(name) as member:
                arrays[name.removesuffix(".npy")] = _npy(path, member)
    if list(arrays) == ["arr_0"]:
        return from_array(str(path), arrays["arr_0"])
    return from_named(str(path), arrays)


def _workbook(path: Path, file: BinaryIO, known: Known) -> Columns:
    import openpyxl

    def text(cell: object) -> str:
        if isinstance(cell, datetime.datetime | datetime.time):
            return cell.isoformat()
        return "" if cell is None else str(cell)

    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    sheets = [
        sheet for sheet in book if any(map(any, sheet.iter_rows(max_row=50, values_only=True)))
    ]
    if not sheets:
        raise StudyError(f"{path}: the workbook is empty; add a row for each entry")
    rows = (list(map(text, row)) for row in sheets[0].iter_rows(values_only=True))
    columns = read_rows(str(path), rows, known)
    others = f"{path}: only the first of {len(sheets)} sheets is read; move the one you mean first"
    return replace(columns, marks={}, warnings=(others,) * (len(sheets) > 1))


def _mat(path: Path, file: BinaryIO, known: Known) -> Columns:
    import scipy.io

    header = file.read(128)
    if header.startswith(b"MATLAB 7.3"):
        raise StudyError(f"{path}: is in MATLAB's HDF5 format; save it with the option -v7")
    unpacked = 0
    for size in _mat_sizes(file, "<" if header.endswith(b"IM") else ">"):
        _refuse_unpacked(path, unpacked := unpacked + size)
    file.seek(0)
    return from_named(str(path), scipy.io.loadmat(cast(Any, file), simplify_cells=True))


def _mat_sizes(file: BinaryIO, order: str) -> Iterator[int]:
    """The bytes that the variables unpack to, piece by piece, without holding them."""
    compressed = 15
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(order + "II", tag)
        data, stream = file.read(size), zlib.decompressobj()
        if kind != compressed:
            yield size
            continue
        for first in range(0, len(data), 2**14):
            yield len(stream.decompress(data[first : first + 2**14]))


def _sigmf(path: Path, file: BinaryIO, known: Known) -> Columns:
    """Nothing is counted across the start of a capture."""
    from sigmf import sigmffile

    if path.suffix == ".sigmf":
        with tarfile.open(fileobj=file, mode="r:") as archive:
            _refuse_unpacked(path, sum(member.size for member in archive))
    else:
        meta, data = files_of(path)
        if "core:dataset" in json.loads(meta.read_bytes())["global"]:
            raise StudyError(f"{meta}: names another data file; rename that to {data.name}")
        _refuse_unpacked(path, data.stat().st_size)
    recording = sigmffile.fromfile(str(path), skip_checksum=True)
    refuse_size(str(path), len(recording), recording.get_global_field("core:num_channels", 1))
    samples = recording.read_samples()
    columns = from_array(str(path), samples.reshape(len(recording), -1))
    extras = {"gaps": np.array([c["core:sample_start"] for c in recording.get_captures()])}
    if rate := recording.get_global_field("core:sample_rate"):
        extras["sample_rate_hz"] = np.array(float(rate))
    return replace(columns, extras=extras)
