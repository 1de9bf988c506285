# Made from statistics.py by tools/stubs.py.
from abc import ABC, abstractmethod
from typing import Any, Generic, Literal, TypeVar, Unpack, overload

from vmf_fading._equations.arrays import Array
from vmf_fading._public.arguments import Simulation, Values
from vmf_fading._simulation.estimate import Estimate

Method = TypeVar("Method")
LengthMethod = TypeVar("LengthMethod")
SearchMethod = TypeVar("SearchMethod")

class Statistics(ABC, Generic[Method, LengthMethod, SearchMethod]):
    @abstractmethod
    def _compute(self, name: str, given: dict[str, Any]) -> Array | Estimate: ...
    @overload
    def doppler_spread(
        self,
        *,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def doppler_spread(
        self,
        *,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def mean_doppler(
        self,
        *,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def mean_doppler(
        self,
        *,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def total_doppler_spread(
        self,
        *,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def total_doppler_spread(
        self,
        *,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def total_mean_doppler(
        self,
        *,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def total_mean_doppler(
        self,
        *,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def lcr(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def lcr(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def afd(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def afd(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def outage_probability(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def outage_probability(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def envelope_pdf(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def envelope_pdf(
        self,
        level_db: Values = None,
        *,
        rho: Values = None,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def envelope_db(
        self,
        time: Values = None,
        *,
        time_norm: Values = None,
        time_s: Values = None,
        method: Method | None = None,
        interval: Literal[False] = False,
        seed: int | None = None,
    ) -> Array: ...
    @overload
    def envelope_db(
        self,
        time: Values = None,
        *,
        time_norm: Values = None,
        time_s: Values = None,
        method: Method | None = None,
        interval: Literal[True],
        seed: int | None = None,
    ) -> Estimate: ...
    @overload
    def fade_survival(
        self,
        level_db: Values = None,
        duration: Values = None,
        *,
        rho: Values = None,
        duration_norm: Values = None,
        duration_s: Values = None,
        method: LengthMethod | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def fade_survival(
        self,
        level_db: Values = None,
        duration: Values = None,
        *,
        rho: Values = None,
        duration_norm: Values = None,
        duration_s: Values = None,
        method: LengthMethod | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def frame_outage(
        self,
        level_db: Values = None,
        duration: Values = None,
        *,
        rho: Values = None,
        duration_norm: Values = None,
        duration_s: Values = None,
        method: LengthMethod | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def frame_outage(
        self,
        level_db: Values = None,
        duration: Values = None,
        *,
        rho: Values = None,
        duration_norm: Values = None,
        duration_s: Values = None,
        method: LengthMethod | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def doppler_pdf(
        self,
        doppler: Values = None,
        *,
        doppler_norm: Values = None,
        doppler_hz: Values = None,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def doppler_pdf(
        self,
        doppler: Values = None,
        *,
        doppler_norm: Values = None,
        doppler_hz: Values = None,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def autocorrelation(
        self,
        lag: Values = None,
        *,
        lag_norm: Values = None,
        lag_s: Values = None,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def autocorrelation(
        self,
        lag: Values = None,
        *,
        lag_norm: Values = None,
        lag_s: Values = None,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def autocorrelation_real(
        self,
        lag: Values = None,
        *,
        lag_norm: Values = None,
        lag_s: Values = None,
        method: Method | None = None,
        interval: Literal[False] = False,
        **simulation: Unpack[Simulation],
    ) -> Array: ...
    @overload
    def autocorrelation_real(
        self,
        lag: Values = None,
        *,
        lag_norm: Values = None,
        lag_s: Values = None,
        method: Method | None = None,
        interval: Literal[True],
        **simulation: Unpack[Simulation],
    ) -> Estimate: ...
    @overload
    def coherence_time(
        self,
        threshold: Values = 0.5,
        *,
        method: SearchMethod | None = None,
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def coherence_time(
        self,
        threshold: Values = 0.5,
        *,
        method: SearchMethod | None = None,
        interval: Literal[True],
    ) -> Estimate: ...
