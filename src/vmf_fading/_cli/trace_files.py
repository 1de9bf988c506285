"""Writing a trace, block by block, in the formats that other simulators read."""

import json
import math
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np

from vmf_fading._common.errors import StudyError
from vmf_fading._common.files import replacing
from vmf_fading._equations.arrays import Array

# The supported file endings, each with the bytes that one value takes.
SUFFIXES = {".npy": 16, ".csv": 70, ".mat": 16, ".sigmf-meta": 8, ".sigmf-data": 8, ".sigmf": 8}
MOST_MAT_BYTES = 2**31 - 1024


@dataclass(frozen=True)
class Trace:
    blocks: Iterator[Array]  # (samples, offsets)
    shape: tuple[int, ...]
    sample_rate_hz: float
    offsets_hz: Array | None
    carrier_hz: float | None
    description: str


def write_trace(path: Path, trace: Trace) -> list[Path]:
    """Write a trace atomically, and return the paths of the files."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES or path.is_dir():
        raise StudyError(f"{path}: end the file's name with one of {', '.join(SUFFIXES)}")
    size = math.prod(trace.shape) * SUFFIXES[suffix]
    if suffix == ".mat" and size > MOST_MAT_BYTES:
        raise StudyError(f"{path}: a .mat file holds up to 2 GB; write .npy or SigMF")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if size > shutil.disk_usage(folder).free:
        raise StudyError(f"{path}: would take {size / 1e9:.3g} GB, more than is free; shorten it")
    if suffix in (".sigmf-meta", ".sigmf-data"):
        meta, data = path.with_suffix(".sigmf-meta"), path.with_suffix(".sigmf-data")
        with replacing(meta) as text, replacing(data) as samples, samples.open("wb") as file:
            _raw(file, trace, "<c8")
            text.write_bytes(_sigmf_metadata(trace))
        return [meta, data]
    with replacing(path) as scratch, scratch.open("wb") as file:
        if suffix == ".sigmf":
            _sigmf_archive(file, trace, path.stem)
        else:
            {".npy": _npy, ".csv": _csv, ".mat": _mat}[suffix](file, trace)
    return [path]


def _raw(file: BinaryIO, trace: Trace, dtype: str) -> None:
    for block in trace.blocks:
        file.write(np.ascontiguousarray(block, dtype).data)


def _npy(file: BinaryIO, trace: Trace) -> None:
    header = {"descr": "<c16", "fortran_order": False, "shape": trace.shape}
    np.lib.format.write_array_header_1_0(file, header)
    _raw(file, trace, "<c16")


def _csv(file: BinaryIO, trace: Trace) -> None:
    offsets = [""] if trace.offsets_hz is None else [f"{f!r}," for f in trace.offsets_hz.tolist()]
    file.write(b"time_s,i,q\n" if trace.offsets_hz is None else b"time_s,offset_hz,i,q\n")
    first = 0
    for block in trace.blocks:
        lines = (
            f"{k / trace.sample_rate_hz!r},{offset}{h.real!r},{h.imag!r}\n"
            for k, row in enumerate(block.tolist(), first)
            for offset, h in zip(offsets, row, strict=True)
        )
        file.write("".join(lines).encode())
        first += len(block)


def _mat(file: BinaryIO, trace: Trace) -> None:
    import scipy.io

    variables = {"h": np.concatenate(list(trace.blocks)), "sample_rate_hz": trace.sample_rate_hz}
    offsets = {} if trace.offsets_hz is None else {"offsets_hz": trace.offsets_hz}
    scipy.io.savemat(cast(Any, file), variables | offsets)
    # Overwrite SciPy's header, which has the date and would differ at each run.
    file.seek(0)
    file.write(b"MATLAB 5.0 MAT-file, written by vmf-fading".ljust(116))


def _sigmf_metadata(trace: Trace) -> bytes:
    offsets = "" if trace.offsets_hz is None else f"; channels at {trace.offsets_hz.tolist()} Hz"
    whole = {
        "core:datatype": "cf32_le",
        "core:version": "1.2.0",
        "core:sample_rate": trace.sample_rate_hz,
        "core:num_channels": math.prod(trace.shape[1:]),
        "core:recorder": "vmf-fading",
        "core:description": f"Synthetic fading: {trace.description}{offsets}",
    }
    carrier = {"core:frequency": trace.carrier_hz} if trace.carrier_hz else {}
    captures = [{"core:sample_start": 0} | carrier]
    return json.dumps({"global": whole, "captures": captures, "annotations": []}, indent=2).encode()


def _sigmf_archive(file: BinaryIO, trace: Trace, name: str) -> None:
    """Write a SigMF archive. The tar layout is ours, as `tarfile` takes no stream of blocks."""
    import tarfile

    metadata = _sigmf_metadata(trace)
    for suffix, size in (("meta", len(metadata)), ("data", 8 * math.prod(trace.shape))):
        member = tarfile.TarInfo(f"{name}/{name}.sigmf-{suffix}")
        member.size = size
        file.write(member.tobuf())
        if suffix == "meta":
            file.write(metadata)
        else:
            _raw(file, trace, "<c8")
        file.write(bytes(-size % tarfile.BLOCKSIZE))
    file.write(bytes(2 * tarfile.BLOCKSIZE))
