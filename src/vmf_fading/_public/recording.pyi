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
    Values,
)
from vmf_fading._readers.recordings.analysis import Analysis
from vmf_fading._readers.recordings.samples import Samples
from vmf_fading._simulation.estimate import Estimate

Kind = Literal["power", "amplitude", "power_db"]
Cleaning = Literal["auto", "none"]

class Recording:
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
    @overload
    def doppler_spread(
        self, *, method: Measured = "measurement", interval: Literal[False] = False
    ) -> Array: ...
    @overload
    def doppler_spread(
        self, *, method: Measured = "measurement", interval: Literal[True]
    ) -> Estimate: ...
    @overload
    def mean_doppler(
        self, *, method: Measured = "measurement", interval: Literal[False] = False
    ) -> Array: ...
    @overload
    def mean_doppler(
        self, *, method: Measured = "measurement", interval: Literal[True]
    ) -> Estimate: ...
    @overload
    def total_doppler_spread(
        self, *, method: Measured = "measurement", interval: Literal[False] = False
    ) -> Array: ...
    @overload
    def total_doppler_spread(
        self, *, method: Measured = "measurement", interval: Literal[True]
    ) -> Estimate: ...
    @overload
    def total_mean_doppler(
        self, *, method: Measured = "measurement", interval: Literal[False] = False
    ) -> Array: ...
    @overload
    def total_mean_doppler(
        self, *, method: Measured = "measurement", interval: Literal[True]
    ) -> Estimate: ...
    @overload
    def lcr(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def lcr(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def afd(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def afd(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def outage_probability(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def outage_probability(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def envelope_pdf(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def envelope_pdf(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def envelope_db(
        self,
        time: Values = None,
        *,
        time_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def envelope_db(
        self,
        time: Values = None,
        *,
        time_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def fade_survival(
        self,
        level_db: Values = None,
        duration: Values = None,
        *,
        rho: Values = None,
        duration_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def fade_survival(
        self,
        level_db: Values = None,
        duration: Values = None,
        *,
        rho: Values = None,
        duration_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def frame_outage(
        self,
        level_db: Values = None,
        duration: Values = None,
        *,
        rho: Values = None,
        duration_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def frame_outage(
        self,
        level_db: Values = None,
        duration: Values = None,
        *,
        rho: Values = None,
        duration_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def doppler_pdf(
        self,
        doppler: Values = None,
        *,
        doppler_hz: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def doppler_pdf(
        self,
        doppler: Values = None,
        *,
        doppler_hz: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def autocorrelation(
        self,
        lag: Values = None,
        *,
        lag_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def autocorrelation(
        self,
        lag: Values = None,
        *,
        lag_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def autocorrelation_real(
        self,
        lag: Values = None,
        *,
        lag_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def autocorrelation_real(
        self,
        lag: Values = None,
        *,
        lag_s: Values = None,
        method: Measured = "measurement",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def coherence_time(
        self,
        threshold: Values = 0.5,
        *,
        method: Measured = "measurement",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def coherence_time(
        self, threshold: Values = 0.5, *, method: Measured = "measurement", interval: Literal[True]
    ) -> Estimate: ...
    def _compute(self, name: str, given: dict[str, Any]) -> Array | Estimate: ...
