"""What a job measures of a recording."""

from collections.abc import Mapping
from dataclasses import dataclass

from vmf_fading._common.axes import Axis
from vmf_fading._common.data_files import DataFile, Treatment

RECORDING_METHODS = ("measurement", "fit")


@dataclass(frozen=True)
class Measurement:
    """A quantity of a recording, at every combination of its arguments."""

    quantity: str
    arguments: Mapping[str, Axis]
    file: DataFile
    sha256: str
    treatment: Treatment
    normalised: bool
    methods: tuple[str, ...]
