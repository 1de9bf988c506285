"""The settings with which a study reads a data file. Importing them loads no reader."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from vmf_fading._equations.arrays import Array

# The names that SigMF has for types of samples.
DATATYPE = re.compile(r"[cr]((f32|f64|[iu]16|[iu]32)(_[lb]e)?|[iu]8(_[lb]e)?)")


@dataclass(frozen=True)
class DataFile:
    path: str
    # Maps our name for a column to the file's header or column number.
    columns: Mapping[str, str] = field(default_factory=dict)
    # Maps a header or column number to the value that a row must have.
    where: Mapping[str, str] = field(default_factory=dict)
    datatype: str | None = None  # of raw samples, by SigMF's name
    time_axis: int | None = None  # of an array, from 1


@dataclass(frozen=True, eq=False)
class Points:
    x: Array
    value: Array
    ci_low: Array | None = None
    ci_high: Array | None = None


@dataclass(frozen=True)
class Preprocessing:
    """The settings with which a recording is measured."""

    sample_rate_hz: float | None = None
    local_mean_s: float | None = None
    cleaning: str = "auto"
    f_max_hz: float | None = None
    # When the window of the local mean is chosen from the samples.
    chooses_local_mean: Literal["always", "for_shadowing", "never"] = "for_shadowing"
