# Made from channel.py by tools/stubs.py.
from collections.abc import Iterator, Mapping
from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from vmf_fading._equations.arrays import Array
from vmf_fading._public.arguments import (
    Approximate,
    Clusters,
    ClusterShape,
    Exact,
    FormulaMethod,
    SpreadFormula,
    Values,
    takes_parameters_of,
)
from vmf_fading._public.channel_array import ChannelArray
from vmf_fading._public.statistics import Statistics
from vmf_fading._simulation.estimate import Estimate

class Channel(Statistics[Exact, Approximate, FormulaMethod]):
    _channels: ChannelArray

    def __init__(
        self,
        *,
        kappa: Values = None,
        clusters: Clusters = None,
        cluster_shape: ClusterShape = None,
        spread_formula: SpreadFormula = None,
        dimensions: Values = None,
        azimuth_spread_deg: Values = None,
        elevation_spread_deg: Values = None,
        beta_deg: Values = None,
        azimuth_deg: Values = None,
        elevation_deg: Values = None,
        heading_deg: Values = None,
        climb_deg: Values = None,
        f_max_hz: Values = None,
        speed_mps: Values = None,
        speed_kmh: Values = None,
        los_beta_deg: Values = None,
        los_azimuth_deg: Values = None,
        los_elevation_deg: Values = None,
        beamwidth_deg: Values = None,
        beam_azimuth_deg: Values = None,
        beam_elevation_deg: Values = None,
        carrier_hz: Values = None,
        k_factor_db: Values = None,
        delay_spread_s: Values = None,
        tx_kappa: Values = None,
        tx_clusters: Clusters = None,
        tx_cluster_shape: ClusterShape = None,
        tx_spread_formula: SpreadFormula = None,
        tx_dimensions: Values = None,
        tx_azimuth_spread_deg: Values = None,
        tx_elevation_spread_deg: Values = None,
        tx_beta_deg: Values = None,
        tx_azimuth_deg: Values = None,
        tx_elevation_deg: Values = None,
        tx_heading_deg: Values = None,
        tx_climb_deg: Values = None,
        tx_f_max_hz: Values = None,
        tx_speed_mps: Values = None,
        tx_speed_kmh: Values = None,
        tx_los_beta_deg: Values = None,
        tx_los_azimuth_deg: Values = None,
        tx_los_elevation_deg: Values = None,
        tx_beamwidth_deg: Values = None,
        tx_beam_azimuth_deg: Values = None,
        tx_beam_elevation_deg: Values = None,
        tx_carrier_hz: Values = None,
        tx_k_factor_db: Values = None,
    ) -> None: ...
    def __repr__(self) -> str: ...
    @property
    def params(self) -> Mapping[str, Any]: ...
    @property
    def notes(self) -> list[str]: ...
    @takes_parameters_of(__init__)
    def replace(self, **changes: Any) -> Channel: ...
    @overload
    def angular_density(
        self,
        arrival_azimuth_deg: Values = None,
        arrival_elevation_deg: Values = 0,
        *,
        method: FormulaMethod = "closed_form",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def angular_density(
        self,
        arrival_azimuth_deg: Values = None,
        arrival_elevation_deg: Values = 0,
        *,
        method: FormulaMethod = "closed_form",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def doppler_moment(
        self,
        order: Values = None,
        *,
        method: FormulaMethod = "closed_form",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def doppler_moment(
        self,
        order: Values = None,
        *,
        method: FormulaMethod = "closed_form",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def spatial_correlation(
        self,
        distance_wavelengths: Values = None,
        *,
        method: FormulaMethod = "closed_form",
        interval: Literal[False] = False,
    ) -> Array: ...
    @overload
    def spatial_correlation(
        self,
        distance_wavelengths: Values = None,
        *,
        method: FormulaMethod = "closed_form",
        interval: Literal[True],
    ) -> Estimate: ...
    @overload
    def beam_gain(
        self, *, method: FormulaMethod = "closed_form", interval: Literal[False] = False
    ) -> Array: ...
    @overload
    def beam_gain(
        self, *, method: FormulaMethod = "closed_form", interval: Literal[True]
    ) -> Estimate: ...
    def trace(
        self,
        sample_rate_hz: float,
        n_samples: int,
        seed: int = 0,
        offsets_hz: ArrayLike | None = None,
    ) -> Array: ...
    def _trace_blocks(
        self, sample_rate_hz: float, n_samples: int, seed: int, offsets_hz: ArrayLike | None
    ) -> tuple[Iterator[Array], tuple[int, ...]]: ...
    def _compute(self, name: str, given: dict[str, Any]) -> Array | Estimate: ...
