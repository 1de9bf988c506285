"""Opening a data file of any kind as named columns. Nothing in a file is ever run."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np

from vmf_fading._common import limits
from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._common.spelling import quoted, setting
from vmf_fading._common.text import decoded, opened
from vmf_fading._readers.formats import array_files, radio_files, tracers
from vmf_fading._readers.formats.choice import Wanted
from vmf_fading._readers.formats.columns import Columns, refuse_size, refuse_unpacked
from vmf_fading._readers.formats.delimited import read_delimited
from vmf_fading._readers.formats.hdf5 import is_hdf5, read_hdf5
from vmf_fading._readers.formats.wav import read_wav
from vmf_fading._readers.formats.workbook import read_workbook

Reader = Callable[[DataFile, BinaryIO, Wanted], Columns]
_START_BYTES = 2**21  # of a file, which tell text from binary data


def read_columns(file: DataFile, wanted: Wanted) -> Columns:
    """Read all rows of a data file. `Columns.where` chooses among them."""
    with opened(Path(file.path), limits.DATA_BYTES) as stream:
        reader = _binary_reader(file, stream)
        if not reader and not _is_binary(file.path, stream):
            return _read_text(file, stream, wanted)
        if not reader and Path(file.path).suffix.lower() != ".raw":  # which is gqrx's ending
            raise StudyError(
                f"{file.path}: is not a text file, nor a format that is known. Save text as UTF-8. "
                f"The other formats are {_formats()}"
            )
        reader = reader or radio_files.read_raw
        try:
            with warnings.catch_warnings(action="ignore"):
                return reader(file, stream, wanted)
        except StudyError:
            raise
        except Exception as error:  # each library has errors of its own for a damaged file
            raise StudyError(
                f"{file.path}: cannot be read ({error}); save it again, as plain arrays or as CSV"
            ) from None


def files_of(path: Path) -> list[Path]:
    """List the files that reading `path` opens, and refuse one that cannot be read."""
    files = radio_files.sigmf_pair(path) if path.suffix in radio_files.SIGMF[:2] else [path]
    for file in files:
        with opened(file, limits.DATA_BYTES):
            pass
    return files


def _formats() -> str:
    return (
        "text such as CSV, .xlsx, .npy, .npz, .mat, HDF5, WAV and SigMF. For raw I/Q, give its "
        f"type, as in {setting('datatype', 'cf32_le')} for GNU Radio, cu8 for rtl_sdr or ci8 for "
        "HackRF"
    )


def _binary_reader(file: DataFile, stream: BinaryIO) -> Reader | None:
    reader = _self_describing_reader(Path(file.path), stream)
    if reader and file.datatype:
        raise StudyError(
            f"{file.path}: says itself what its samples are; remove {quoted('datatype')}"
        )
    if reader:
        return reader
    is_raw = bool(file.datatype or Path(file.path).suffix.lower() in radio_files.ENDINGS)
    if problem := _unread_format(file, stream, is_raw):
        raise StudyError(f"{file.path}: {problem}")
    return radio_files.read_raw if is_raw else None


def _unread_format(file: DataFile, stream: BinaryIO, is_raw: bool) -> str:
    """Recognise an unsupported format that could be misread as text or raw samples, with a hint."""
    start = stream.read(4096)
    stream.seek(0)
    again = "load it in MATLAB or Octave, and use save -v7"
    if not is_raw and start.startswith((b"\x1f\x8b\x08", b"\xfd7zXZ\0", b"BZh91AY")):
        return "is compressed with gzip, xz or bzip2; unpack it"
    if b"rx_rate" in start[:200] and b"strt" in start[:200]:
        return (
            "has GNU Radio's inline headers among its samples; record it with a plain File Sink, "
            "or with the header detached"
        )
    # One matrix is a table under comments, which `columns` can name.
    is_named_table = file.columns and start.count(b"# name:") == 1
    if start.startswith((b"# Created by Octave", b"Octave-1-")) and not is_named_table:
        return f"is in Octave's own format; {again}"
    if not is_raw and Path(file.path).suffix.lower() == ".mat" and b"\0\0" in start[:4]:
        return f"seems to be a MAT-file of version 4; {again}"
    return ""


def _self_describing_reader(path: Path, stream: BinaryIO) -> Reader | None:
    start = stream.read(128)
    stream.seek(0)
    if path.suffix in radio_files.SIGMF:
        return radio_files.read_sigmf
    if start.startswith(b"\x93NUMPY"):
        return array_files.read_npy
    if start.startswith(b"PK\x03\x04"):
        return _read_zipped
    if start[8:12] == b"WAVE":
        return read_wav
    if is_hdf5(stream):
        return read_hdf5
    return array_files.read_mat if start.startswith(b"MATLAB ") and b"MAT-file" in start else None


def _read_zipped(file: DataFile, stream: BinaryIO, wanted: Wanted) -> Columns:
    with zipfile.ZipFile(stream) as archive:
        # zipfile stops at the size that a member declares, so the sum is a true bound.
        refuse_unpacked(file.path, sum(member.file_size for member in archive.infolist()))
        if "[Content_Types].xml" in archive.namelist():
            return read_workbook(file, stream, wanted)
        if not all(name.endswith(".npy") for name in archive.namelist()):
            raise StudyError(f"{file.path}: is an archive; unpack it. The formats are {_formats()}")
        return array_files.read_npz(file, archive, wanted)


def _is_binary(place: str, stream: BinaryIO) -> bool:
    """Tell whether a file starts with binary data. Unsigned I/Q may have no zero byte."""
    start = decoded(stream.read(_START_BYTES)).text
    stream.seek(0)
    controls = len(re.findall("[\1-\10\16-\31\x7f-\x9f\ufffd]", start[:10_000]))
    before, nul, _ = start.partition("\0")
    if nul and "\n" in before and not controls:
        row = before.count("\n") + 1
        raise StudyError(f"{place}, row {row}: has a NUL byte, as a broken write leaves; delete it")
    return bool(nul) or controls > max(0.2 * len(start[:10_000]), 100)


def _read_text(file: DataFile, stream: BinaryIO, wanted: Wanted) -> Columns:
    path = Path(file.path)
    line_count = _line_count(file.path, stream)
    # A StringIO would take four bytes for each character.
    with io.TextIOWrapper(io.BytesIO(decoded(stream.read()).text.encode()), "utf-8") as text:
        if path.suffix.lower() == ".p2m":
            return tracers.read_insite(path, text)
        if path.suffix.lower() in (".json", ".jsonl"):
            return tracers.read_nist(file.path, text)
        return read_delimited(file.path, text, wanted.is_known, line_count)


def _line_count(place: str, stream: BinaryIO) -> int:
    """Count a file's lines, so that a table over the limit is refused before it is parsed."""
    counts = np.zeros(256, np.int64)
    while block := stream.read(2**20):
        counts += np.bincount(np.frombuffer(block, np.uint8), minlength=256)
    stream.seek(0)
    refuse_size(place, 1, int(counts[list(b",;\t|")].max()))
    return int(counts[list(b"\n\r")].max())
