"""The shapes in which Sionna RT and MATLAB's 5G Toolbox hold their paths."""

import numpy as np

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._model.arrays import Array

ANGLE_PAIRS = ("AngleOfArrival", "AngleOfDeparture")  # of comm.Ray: azimuth and elevation
# nrCDLChannel's AngleSpreads, and the ClusterAngleSpreads of its info, in their order.
_SPREADS = ("ASD", "ASA", "ZSD", "ZSA")
_ANTENNAS = ("rx_ant", "tx_ant")
Arrays = dict[str, Array]


def in_plain_form(file: DataFile, arrays: Arrays) -> tuple[Arrays, tuple[str, ...]]:
    """With an entry for each path in each array, and what was done for that."""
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
    """`a` has axes for the antennas. With a synthetic array, the angles lack them."""
    shape = arrays["phi_r"].shape
    a = (
        arrays.pop("a")
        if "a" in arrays
        else np.array([arrays.pop(f"a_{p}") for p in ("real", "imag")])
    )
    if a.dtype.kind != "c" and a.shape[:1] == (2,) and a.ndim in (len(shape) + 1, 6):
        a = a[0] + 1j * a[1]  # its real and its imaginary part
    if a.ndim == 6:  # from Paths.cir, whose last axis is time
        a = a[..., 0]
    if (kinds := arrays.get("interactions")) is not None and kinds.shape[1:] == shape:
        has_power = a.any(axis=(1, 3)) if a.ndim > len(shape) else a != 0  # padding has none
        arrays["los"] = np.asarray(~arrays.pop("interactions").any(axis=0) & has_power)
    remarks: tuple[str, ...] = ()
    if a.ndim == 5 and len(shape) == 3:
        if file.where.keys() & set(_ANTENNAS):
            each = {
                name: array[:, None, :, None]
                for name, array in arrays.items()
                if array.shape == shape
            }
            arrays |= {name: np.broadcast_to(array, a.shape) for name, array in each.items()}
        else:
            if (pairs := a.shape[1] * a.shape[3]) > 1:
                remarks = (f"power summed over {pairs} pairs of antennas",)
            a = np.linalg.norm(a.astype(complex), axis=(1, 3))
    return arrays | {"a": a}, remarks
