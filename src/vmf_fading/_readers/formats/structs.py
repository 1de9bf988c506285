"""Choose among a file's structs and variables, and read the arrays of Sionna RT and MATLAB."""

import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats.choice import Wanted, chosen_part
from vmf_fading._readers.formats.columns import Columns
from vmf_fading._readers.formats.named_arrays import along_time, as_complex, from_named

Struct = tuple[str, ...]  # its name and those of the structs around it; empty for the file itself
ATTRIBUTES = " (attributes)"  # after a dataset's name, it names the struct of those


class Unreadable(NamedTuple):
    reason: str


MATLAB_OBJECT = Unreadable(
    "is an object of MATLAB, such as a table; use writetable, or save plain arrays or a struct"
)


class _Variable(NamedTuple):
    struct: Struct
    name: str
    value: Array | Unreadable

    @property
    def full_name(self) -> str:
        return ".".join((*self.struct, self.name))


def from_variables(
    file: DataFile, variables: Mapping[str, Any], wanted: Wanted, kind: str = "struct"
) -> Columns:
    """Make columns of the chosen struct's variables.

    Other structs supply what is missing. For example, a struct of settings may give the sample
    rate.
    """
    found, units = _without_units(list(_flattened((), variables, wanted)))
    named = {key.strip("/").replace("/", "."): key for key in file.columns.values()}
    found = [v._replace(name=named[v.full_name]) if v.full_name in named else v for v in found]
    keys = [v for v in found if v.name in file.columns.values() and _is_key(v, wanted, file)]
    keys = keys or [v for v in found if _is_key(v, wanted, file)]
    # Prefer arrays to scalars: a single power is a setting, and not a column.
    keys = [v for v in keys if np.size(v.value) > 1] or keys

    structs = {".".join(v.struct) or "/": v.struct for v in found} or {"/": ()}
    likely = list(dict.fromkeys(".".join(v.struct) or "/" for v in keys))
    name = chosen_part(_with_dots(file, kind), kind, list(structs), likely)
    meant = structs[name]
    alternatives = {v.struct for v in keys} - {meant}
    usable = [v for v in found if not _belongs_to_alternative(v.struct, meant, alternatives)]
    key = next((v for v in keys if v.struct == meant), None)
    taken = _nearest(usable, meant, key)

    arrays = {name: v.value for name, v in taken.items() if isinstance(v.value, np.ndarray)}
    for variable in taken.values():
        if isinstance(variable.value, Unreadable) and (
            not arrays
            or (variable.struct == meant and wanted.is_known(variable.name))
            or variable.name in file.columns.values()
            or (not key and all(array.size == 1 for array in arrays.values()))
        ):
            # scipy does not find the name of an object.
            name = "a variable" if variable.name == "None" else variable.full_name
            raise StudyError(f"{file.path}: {name} {variable.value.reason}")
    arrays, notes = in_plain_form(file, arrays)
    key_name = key.name if key and key.name in arrays else None
    if wanted.runs_in_time:
        arrays, key_name, notes = along_time(file, arrays, key_name)
    columns = from_named(file.path, arrays, key_name)

    def with_unit(name: str) -> str:
        variable = taken.get(name)
        unit = variable and units.get((*variable.struct, re.split("[./]", variable.name)[-1]))
        return f"{name} ({unit})" if unit else name

    extras = {with_unit(name): values for name, values in columns.extras.items()}
    columns = replace(columns, headers=tuple(map(with_unit, columns.headers)), extras=extras)
    unread = [v.full_name for v in usable if all(v is not used for used in taken.values())]
    unread += [v.full_name for v in taken.values() if isinstance(v.value, Unreadable)]
    unread += [f'{kind} "{other}"' for other in likely if other != name]
    part = (kind, name) if meant or alternatives else None
    return replace(columns, part=part, unread=tuple(unread), notes=notes)


def _without_units(variables: list[_Variable]) -> tuple[list[_Variable], dict[Struct, str]]:
    """Move each `units` attribute into its dataset's header.

    A time's origin is ignored, because times count from the first sample.
    """
    others, units = [], {}
    for variable in variables:
        *group, owner = variable.struct or ("",)
        if owner.endswith(ATTRIBUTES) and variable.name.lower() in ("unit", "units"):
            text = np.ravel(variable.value)[0]
            unit = text.decode(errors="replace") if isinstance(text, bytes) else str(text)
            unit = unit.partition(" since ")[0].strip()
            is_none = unit.lower() in ("1", "-", "none", "dimensionless")
            units[*group, owner.removesuffix(ATTRIBUTES)] = "" if is_none else unit
        else:
            others.append(variable)
    return others, units


def _with_dots(file: DataFile, kind: str) -> DataFile:
    if not (choice := file.where.get(kind, "").strip("/")):
        return file
    return replace(file, where={**file.where, kind: choice.replace("/", ".")})


def _is_key(variable: _Variable, wanted: Wanted, file: DataFile) -> bool:
    if isinstance(variable.value, Unreadable):
        return False
    ours = [name for name, header in file.columns.items() if header == variable.name]
    return any(wanted.is_key(name, variable.value) for name in ours or [variable.name])


def _belongs_to_alternative(struct: Struct, meant: Struct, alternatives: set[Struct]) -> bool:
    apart = (other for other in alternatives if meant[: len(other)] != other)
    return any(struct[: len(other)] == other for other in apart)


def _nearest(
    variables: list[_Variable], meant: Struct, key: _Variable | None
) -> dict[str, _Variable]:
    """For each name, pick the variable that is nearest to the chosen struct.

    Variables that are equally near but differ keep their full names.
    """

    key_attributes = key and (*meant, re.split("[./]", key.name)[-1] + ATTRIBUTES)

    def distance(variable: _Variable) -> tuple[int, bool]:
        struct = variable.struct
        is_related = struct[: len(meant)] == meant or meant[: len(struct)] == struct
        steps = abs(len(struct) - len(meant)) if is_related else sys.maxsize
        is_no_column = key is None or np.size(variable.value) != np.size(key.value)
        return -1 if struct == key_attributes else steps, is_no_column

    by_name: dict[str, list[_Variable]] = {}
    for variable in variables:
        by_name.setdefault(variable.name, []).append(variable)
    taken = {}
    for name, namesakes in by_name.items():
        first, *others = (v for v in namesakes if distance(v) == min(map(distance, namesakes)))
        if all(np.array_equal(first.value, other.value) for other in others):
            taken[name] = first
        else:
            taken |= {v.full_name: v for v in (first, *others)}
    return taken


def _flattened(struct: Struct, fields: Mapping[str, Any], wanted: Wanted) -> Iterator[_Variable]:
    for name, value in fields.items():
        if isinstance(value, np.ndarray) and as_complex(value).dtype.names:
            value = {key: value[key] for key in value.dtype.names or ()}
            if {"s0", "s1", "arr"} <= value.keys() or "_TypeSystem" in value:
                value = MATLAB_OBJECT
        if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
            yield from _array_of_structs(struct, name, value, wanted)
        elif isinstance(value, dict):
            yield from _flattened((*struct, name), value, wanted)
        elif not name.startswith("__") and np.size(array := _as_array(value)):
            yield _Variable(struct, name, array)


def _array_of_structs(
    struct: Struct, name: str, rows: list[dict[str, Any]], wanted: Wanted
) -> Iterator[_Variable]:
    """Turn each struct into a row, such as a ray, unless it holds whole columns itself."""
    arrays = {k: v for k, v in rows[0].items() if isinstance(v, np.ndarray) and v.size > 1}
    if any(key not in ANGLE_PAIRS and wanted.is_key(key, value) for key, value in arrays.items()):
        for number, row in enumerate(rows, 1):
            yield from _flattened((*struct, f"{name}({number})"), row, wanted)
        return

    def cell(value: object) -> object:
        return np.nan if isinstance(value, np.ndarray) and not value.size else value

    fields = {key: [cell(row.get(key)) for row in rows] for key in rows[0]}
    yield from _flattened((*struct, name), fields, wanted)


def _as_array(value: object) -> Array | Unreadable:
    uneven = Unreadable("is not a plain array; save one number for each entry")
    if isinstance(value, Unreadable):
        return value
    try:
        array = as_complex(np.asarray(value))
        if array.dtype == object:  # a cell array
            array = np.array(array.tolist())
    except ValueError:
        return uneven
    return array if array.dtype.kind in "biufcSUMm" else uneven


ANGLE_PAIRS = ("AngleOfArrival", "AngleOfDeparture")  # of comm.Ray: azimuth and elevation
# nrCDLChannel's AngleSpreads, and the ClusterAngleSpreads of its info, in their order.
_SPREADS = ("ASD", "ASA", "ZSD", "ZSA")
_ANTENNAS = ("rx_ant", "tx_ant")
Arrays = dict[str, Array]


def in_plain_form(file: DataFile, arrays: Arrays) -> tuple[Arrays, tuple[str, ...]]:
    """Reshape arrays to have one entry for each path, and say what was done."""
    if "phi_r" in arrays and arrays.keys() & {"a", "a_real"}:
        return _sionna(file, dict(arrays))
    return _matlab(file, dict(arrays)), ()


def _matlab(file: DataFile, arrays: Arrays) -> Arrays:
    for name in ("AngleSpreads", "ClusterAngleSpreads"):
        if name in arrays and arrays[name].size == len(_SPREADS):
            arrays |= zip(_SPREADS, arrays.pop(name).reshape(-1, 1), strict=True)
    for name in ANGLE_PAIRS:
        if name in arrays and arrays[name].size == 2:  # of a single ray
            arrays[f"{name}_1"], arrays[f"{name}_2"] = arrays.pop(name).reshape(2, 1)
    profile = str(arrays.get("DelayProfile", ""))
    if profile.startswith("CDL-") and np.size(arrays.get("AnglesAoA", ())) == 1:
        raise StudyError(
            f"{file.path}: its angles are for the profile Custom, but it is set to {profile}; "
            f"save info(cdl) instead, or give {profile} as the clusters"
        )
    return arrays


def _sionna(file: DataFile, arrays: Arrays) -> tuple[Arrays, tuple[str, ...]]:
    """Flatten Sionna RT's arrays.

    `a` has axes for the antennas. With a synthetic array, the angles lack them.
    """
    shape = arrays["phi_r"].shape
    if "a" not in arrays:
        arrays["a"] = np.array([arrays.pop("a_real"), arrays.pop("a_imag")])
    a = arrays.pop("a")
    if a.dtype.kind != "c" and a.shape[:1] == (2,) and a.ndim in (len(shape) + 1, 6):
        a = a[0] + 1j * a[1]  # its real and its imaginary part
    if a.ndim == 6:  # from Paths.cir, whose last axis is time
        a = a[..., 0]
    if (kinds := arrays.get("interactions")) is not None and kinds.shape[1:] == shape:
        has_power = a.any(axis=(1, 3)) if a.ndim > len(shape) else a != 0  # padding has none
        arrays["los"] = np.asarray(~arrays.pop("interactions").any(axis=0) & has_power)
    notes: tuple[str, ...] = ()
    if a.ndim == 5 and len(shape) == 3:
        if file.where.keys() & set(_ANTENNAS):
            each = {name: v[:, None, :, None] for name, v in arrays.items() if v.shape == shape}
            arrays |= {name: np.broadcast_to(array, a.shape) for name, array in each.items()}
        else:
            if (pairs := a.shape[1] * a.shape[3]) > 1:
                notes = (f"power summed over {pairs} pairs of antennas",)
            a = np.linalg.norm(a.astype(complex), axis=(1, 3))
    return arrays | {"a": a}, notes
