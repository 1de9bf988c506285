"""HDF5, which is also MATLAB's version 7.3, as named arrays. Other files are never opened."""

import math
from typing import Any, BinaryIO

import numpy as np

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats import structs
from vmf_fading._readers.formats.choice import Wanted
from vmf_fading._readers.formats.columns import Columns, refuse_size, refuse_unpacked
from vmf_fading._readers.formats.named_arrays import as_complex

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_ELSEWHERE = structs.Unreadable("lies in another file, and such links are not followed")
DEEPEST_GROUP = 20
# An optional dataset above this size is skipped if it passes a limit. If smaller datasets pass the
# limit together, the file is refused.
_LARGE_BYTES = 10**7
_PACKING = {"scale_factor": 1, "add_offset": 0}  # with the values that change nothing


def is_hdf5(stream: BinaryIO) -> bool:
    """Tell whether a file is HDF5.

    The signature may follow a block of the writer's own, as it does in a .mat file.
    """
    start = stream.read(4096 + len(_SIGNATURE))
    stream.seek(0)
    return any(start.startswith(_SIGNATURE, offset) for offset in (0, 512, 1024, 2048, 4096))


def read_hdf5(file: DataFile, stream: BinaryIO, wanted: Wanted) -> Columns:
    import h5py

    is_matlab = stream.read(6) == b"MATLAB"
    with h5py.File(stream, "r") as root:
        variables = _Walk(file, root).group(root, 0)
    return structs.from_variables(file, variables, wanted, "struct" if is_matlab else "group")


class _Walk:
    """A walk over a file, which refuses a dataset that is too large before reading it."""

    def __init__(self, file: DataFile, root: Any) -> None:
        self.place, self.root, self.bytes, self.cells = file.path, root, 0, 0
        self.keeps_axes = file.time_axis is not None
        self.seen: set[Any] = set()

    def group(self, group: Any, depth: int) -> dict[str, Any]:
        import h5py

        self.seen.add(group.id)
        variables = _attributes(group)
        for name in (name for name in group if not name.startswith("#")):  # MATLAB's own
            link = group.get(name, getlink=True)
            if isinstance(link, h5py.ExternalLink):
                variables[name] = _ELSEWHERE
            elif isinstance(link, h5py.HardLink):  # a soft link leads to what is read anyway
                variables[name] = self.item(item := group[name], depth)
                if isinstance(item, h5py.Dataset) and (attributes := _attributes(item)):
                    variables[name + structs.ATTRIBUTES] = attributes
        is_digital_rf = "digital_rf_version" in variables.get(f"rf_data{structs.ATTRIBUTES}", ())
        return _digital_rf(variables) if is_digital_rf else variables

    def item(self, item: Any, depth: int) -> object:
        import h5py

        if depth > DEEPEST_GROUP or item.id in self.seen or isinstance(item, h5py.Datatype):
            return {}
        if isinstance(item, h5py.Group):
            return _as_struct_array(item, self.group(item, depth + 1))
        if item.is_virtual or item.external:
            return _ELSEWHERE
        if item.shape is None or item.attrs.get("MATLAB_empty"):
            return np.zeros(0)
        size = max(item.size, math.prod(item.chunks or ()), 64) * item.dtype.itemsize
        # A large real dataset, such as a video, may be skipped. Complex data is the signal, and
        # never is.
        is_optional = as_complex(np.zeros(0, item.dtype)).dtype.kind != "c"
        try:
            refuse_unpacked(self.place, self.bytes + size)
            refuse_size(self.place, max(item.shape, default=1), 0)
            refuse_size(self.place, 1, self.cells + item.size)
        except StudyError as error:
            if is_optional and size > _LARGE_BYTES:
                return structs.Unreadable(str(error).removeprefix(f"{self.place}: "))
            raise
        self.bytes, self.cells = self.bytes + size, self.cells + item.size
        try:
            return self._values(item, depth)
        except OSError:
            reason = "is damaged, or has a filter that is not known; save it with gzip"
            unreadable = structs.Unreadable(reason)
            if is_optional:
                return unreadable
            raise StudyError(f"{self.place}: {item.name} {unreadable.reason}") from None

    def _values(self, dataset: Any, depth: int) -> object:
        import h5py

        if h5py.check_string_dtype(dataset.dtype):
            return np.asarray(dataset.asstr(errors="replace")[()], dtype=str)
        values = np.asarray(dataset[()])
        if h5py.check_ref_dtype(dataset.dtype):  # a cell array, or a field of an array of structs
            return [self.item(self.root[ref], depth + 1) for ref in values.flat if ref]
        if matlab_class := dataset.attrs.get("MATLAB_class"):
            if "MATLAB_object_decode" in dataset.attrs:
                return structs.MATLAB_OBJECT
            if matlab_class in (b"char", "char"):
                return values.T.astype("<u2").tobytes().decode("utf-16-le", "replace")
            values = values.T if self.keeps_axes else np.squeeze(values.T)
        values = as_complex(values)
        if values.dtype.kind in "iufc" and dataset.attrs.keys() & _PACKING:
            scale, offset = (np.ravel(dataset.attrs.get(*pair))[0] for pair in _PACKING.items())
            values = values * float(scale) + float(offset)
        records: Any = values  # NumPy's types do not allow for fields
        names = values.dtype.names
        return {name: records[name] for name in names} if names else values


def _attributes(item: Any) -> dict[str, Any]:
    hidden = ("MATLAB_", "H5", *_PACKING)
    return {name: item.attrs[name] for name in item.attrs if not name.startswith(hidden)}


def _as_struct_array(group: Any, fields: dict[str, Any]) -> object:
    """Rebuild an array of structs, which MATLAB saves as one struct whose fields are lists."""
    is_plain = all(name in group and "MATLAB_class" not in group[name].attrs for name in fields)
    if fields and is_plain and all(isinstance(value, list) for value in fields.values()):
        return [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]
    return fields


def _digital_rf(variables: dict[str, Any]) -> dict[str, Any]:
    """Convert Digital RF's variables to samples and a rate.

    Digital RF has its rate as a fraction, lists its blocks, and fills a loss with a minimum.
    """
    samples: Array = variables["rf_data"]
    stated = variables[f"rf_data{structs.ATTRIBUTES}"]
    rate = stated["sample_rate_numerator"] / stated["sample_rate_denominator"]
    fill = -(2.0**15) * (1 + 1j)  # of 16-bit samples
    blocks = np.asarray(variables["rf_data_index"], dtype=np.int64).reshape(-1, 2)
    return {
        "rf_data": np.where(samples == fill, np.nan, samples),
        "sample_rate_hz": np.array(rate),
        "gaps": blocks[1:, 1][np.diff(blocks[:, 0]) != np.diff(blocks[:, 1])],
    }
