# Made from recording.py by tools/stubs.py.
import os
from collections.abc import Mapping
from typing import Any, Literal, Self, overload

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from vmf_fading._common.data_files import Preprocessing
from vmf_fading._equations.arrays import Array
from vmf_fading._public.arguments import (
    Measured,
)
from vmf_fading._public.statistics import Statistics
from vmf_fading._readers.recordings.analysis import Analysis
from vmf_fading._readers.recordings.samples import Samples
from vmf_fading._simulation.estimate import Estimate

Kind = Literal["power", "amplitude", "power_db"]
Cleaning = Literal["auto", "none"]

class Recording(Statistics[Measured, Measured, Measured]):
    _analysis: Analysis
    _place: str

    def __init__(
        self,
        samples: ArrayLike,
        sample_rate_hz: float | None = None,
        *,
        time_s: ArrayLike | None = None,
        local_mean_s: float | Literal["auto", "none"] | None = None,
        cleaning: Cleaning = "auto",
        f_max_hz: float | None = None,
        kind: Kind | None = None,
    ) -> None: ...
    @classmethod
    def read(
        cls,
        file: str | os.PathLike[str],
        columns: Mapping[str, str | int] | None = None,
        where: Mapping[Any, object] | None = None,
        *,
        sample_rate_hz: float | None = None,
        datatype: str | None = None,
        time_axis: int | None = None,
        local_mean_s: float | Literal["auto", "none"] | None = None,
        cleaning: Cleaning = "auto",
        f_max_hz: float | None = None,
    ) -> Self: ...
    def _analyse(
        self, samples: Samples, preprocessing: Preprocessing, summaries: list[str]
    ) -> None: ...
    def __repr__(self) -> str: ...
    @property
    def notes(self) -> list[str]: ...
    def plot(self) -> Figure: ...
    def k_factor_db(self) -> float: ...
    @overload
    def kappa(self, *, interval: Literal[False] = False) -> float: ...
    @overload
    def kappa(self, *, interval: Literal[True]) -> Estimate: ...
    @overload
    def beta_deg(self, *, interval: Literal[False] = False) -> float: ...
    @overload
    def beta_deg(self, *, interval: Literal[True]) -> Estimate: ...
    def _compute(self, name: str, given: dict[str, Any]) -> Array | Estimate: ...
