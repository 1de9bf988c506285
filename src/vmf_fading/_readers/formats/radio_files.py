"""Read SigMF files. Raw I/Q is read as SigMF data without metadata."""

import hashlib
import json
import re
import tarfile
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np

from vmf_fading._common import limits
from vmf_fading._common.data_files import DATATYPE, DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._common.spelling import setting
from vmf_fading._common.text import opened
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats.choice import Wanted, chosen_part
from vmf_fading._readers.formats.columns import ALL, Columns, refuse_size, refuse_unpacked
from vmf_fading._readers.formats.named_arrays import from_array

SIGMF = (".sigmf-meta", ".sigmf-data", ".sigmf")
ENDINGS = {
    **dict.fromkeys((".cf32", ".fc32", ".cfile", ".complex", ".32fc"), "cf32_le"),
    **dict.fromkeys((".cf64", ".fc64"), "cf64_le"),
    **dict.fromkeys((".cs16", ".ci16", ".sc16"), "ci16_le"),
    **dict.fromkeys((".cs8", ".ci8", ".sc8"), "ci8"),
    **dict.fromkeys((".cu8", ".uc8"), "cu8"),
}
_GQRX_RATE = re.compile(r"gqrx_\d{8}_\d{6}_\d+_(\d+)_fc")
Metadata = dict[str, Any]  # SigMF's JSON, which stays within this file


def read_raw(file: DataFile, stream: BinaryIO, wanted: Wanted) -> Columns:
    path = Path(file.path)
    datatype = file.datatype or ENDINGS.get(path.suffix.lower(), "cf32_le")
    rate = found[1] if (found := _GQRX_RATE.search(path.name)) else None
    columns = _dataset(file, stream, {"core:datatype": datatype, "core:sample_rate": rate}, [])
    sizes = np.abs(columns.values[0][:100_000].real)
    if np.mean((sizes > 1e15) | ((sizes < 1e-30) & (sizes > 0))) > 0.01:
        raise StudyError(
            f"{file.path}: read as {datatype}, its numbers are absurdly large or small; give "
            f"their type, as in {setting('datatype', 'ci16_le')}, or cu8 for rtl_sdr and ci8 for "
            "HackRF"
        )
    return columns


def sigmf_pair(path: Path) -> list[Path]:
    """List the metadata and its dataset, which the metadata may name."""
    meta = path.with_suffix(SIGMF[0])
    with opened(meta, limits.DATA_BYTES) as stream:
        return [meta, meta.with_name(_dataset_name(meta, _metadata(meta, stream)))]


def read_sigmf(file: DataFile, stream: BinaryIO, wanted: Wanted) -> Columns:
    path = Path(file.path)
    if path.suffix != ".sigmf":
        return _recording(file, path.with_suffix(SIGMF[0]), _opened_file)
    with tarfile.open(fileobj=stream, mode="r:") as archive:
        members = {Path(member.name): member for member in archive if member.isfile()}
        refuse_unpacked(file.path, sum(member.size for member in members.values()))
        metas = [name for name in members if name.suffix == SIGMF[0] and name.name[:2] != "._"]
        is_distinct = len({name.stem for name in metas}) == len(metas)
        by_name = {name.stem if is_distinct else str(name.with_suffix("")): name for name in metas}
        if not by_name:
            raise StudyError(f"{path}: holds no .sigmf-meta; make the archive again")
        name = chosen_part(file, "recording", list(by_name), list(by_name))
        columns = _recording(file, by_name[name], lambda n: archive.extractfile(members[n]))
    others = tuple(f'recording "{other}"' for other in by_name if other != name)
    return replace(columns, part=("recording", name), unread=others)


def _opened_file(path: Path) -> Any:
    return opened(path, limits.DATA_BYTES)


def _recording(file: DataFile, meta: Path, open_part: Callable[[Path], Any]) -> Columns:
    with open_part(meta) as stream:
        metadata = _metadata(meta, stream)
    whole, captures = metadata["global"], metadata.get("captures", [])
    with open_part(meta.with_name(_dataset_name(meta, metadata))) as stream:
        stated = whole.get("core:sha512")
        if stated and hashlib.file_digest(stream, "sha512").hexdigest() != stated.lower():
            raise StudyError(
                f"{file.path}: the samples do not match core:sha512, so they are damaged or "
                "edited; copy the file again, or remove that field"
            )
        return _dataset(file, stream, whole, sorted(captures, key=_start))


def _metadata(path: Path, stream: IO[bytes]) -> Metadata:
    try:
        metadata: Metadata = json.load(stream)
        metadata["global"]["core:datatype"]
    except (KeyError, RecursionError, TypeError, ValueError) as error:
        raise StudyError(f"{path}: is not SigMF's JSON with a core:datatype ({error})") from None
    return metadata


def _dataset_name(meta: Path, metadata: Metadata) -> str:
    name = str(metadata["global"].get("core:dataset") or meta.with_suffix(SIGMF[1]).name)
    if Path(name).name != name or name == "..":
        raise StudyError(f"{meta}: core:dataset must name a file beside it; move {name} there")
    return name


def _start(capture: Metadata) -> int:
    return int(capture.get("core:sample_start", 0))


def _dataset(
    file: DataFile, stream: IO[bytes], whole: Metadata, captures: list[Metadata]
) -> Columns:
    """Read the samples of a SigMF dataset.

    sigmf's own reader mishandles offsets, headers and real unsigned types in some versions.
    """
    from sigmf.sigmffile import dtype_info

    datatype, channels = whole["core:datatype"], int(whole.get("core:num_channels", 1))
    if not DATATYPE.fullmatch(datatype):
        raise StudyError(
            f"{file.path}: core:datatype: {datatype!r} is not known; write one like cf32_le"
        )
    layout = dtype_info(datatype)
    frame = layout["sample_size"] * channels
    headers = [int(capture.get("core:header_bytes", 0)) for capture in captures]
    size = stream.seek(0, 2) - int(whole.get("core:trailing_bytes", 0)) - sum(headers)
    count, spare = divmod(size, frame)
    if count < 1:
        raise StudyError(f"{file.path}: holds no samples; record it again")
    refuse_size(file.path, count, channels)

    starts = np.array(list(map(_start, captures)), dtype=np.int64)
    # Indices count from core:offset, though some writers count from the start of the file.
    offset = int(whole.get("core:offset", 0))
    starts = (starts - offset * (starts >= offset).all()).clip(0, count)
    stream.seek(0)
    chunks = []
    for header, length in zip([0, *headers], np.diff([0, *starts, count]), strict=True):
        stream.seek(header, 1)
        chunks.append(stream.read(length * frame))
    parts = np.frombuffer(b"".join(filter(None, chunks)), layout["component_dtype"])
    samples = as_numbers(parts, layout["is_complex"]).reshape(count, channels)
    columns = from_array(file.path, samples)

    rate = float(whole.get("core:sample_rate") or 0)
    breaks = [not _follows_on(*pair, rate) for pair in pairwise(captures)]
    extras = {"gaps": starts[1:][breaks]} | ({"sample_rate_hz": np.array(rate)} if rate else {})
    notes = [f"{datatype} samples"]
    if spare:
        notes.append(f"skipped {spare} bytes at the end")
    carriers = [f"{capture.get('core:frequency', 0):.12g}" for capture in captures]
    if len(choices := [*dict.fromkeys(carrier for carrier in carriers if carrier != "0")]) > 1:
        chosen = chosen_part(file, "frequency", [*choices, ALL], [*choices, ALL])
        for carrier, first, end in zip(carriers, starts, [*starts[1:], count], strict=True):
            for cells in columns.values if chosen not in (carrier, ALL) else ():
                cells[first:end] = np.nan
        columns = replace(columns, part=("frequency", chosen))
    return replace(columns, extras=extras, notes=tuple(notes))


def _follows_on(earlier: Metadata, later: Metadata, rate: float) -> bool:
    """Tell whether a capture follows the previous one without a gap or a change of frequency."""
    length = _start(later) - _start(earlier)
    if earlier.get("core:frequency") != later.get("core:frequency", earlier.get("core:frequency")):
        return False
    if "core:global_index" in later:
        before = earlier.get("core:global_index", _start(earlier))
        return bool(later["core:global_index"] - before == length)
    try:
        first = datetime.fromisoformat(earlier["core:datetime"])
        second = datetime.fromisoformat(later["core:datetime"])
    except (KeyError, ValueError):
        return False
    return abs((second - first).total_seconds() * rate - length) < 0.5


def as_numbers(parts: Array, is_complex: bool) -> Array:
    """Convert raw parts to samples.

    Unsigned I and Q swing about the middle of their range, and an unsigned level does not.
    """
    values = parts.astype(float)
    if not is_complex:
        return values
    if parts.dtype.kind == "u":
        values -= 2 ** (8 * parts.itemsize - 1)
    return values.view(complex)
