"""The public class `Channel`, which has a method for each quantity."""

# So that `help` shows the names of the types, and not all that they stand for.
from __future__ import annotations

import copy
import math
import reprlib
import warnings
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vmf_fading._common.errors import Note, StudyError, counted
from vmf_fading._common.spelling import key
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import integrates_over_paths
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._public.arguments import (
    Approximate,
    Clusters,
    ClusterShape,
    Exact,
    FormulaMethod,
    Simulation,
    SpreadFormula,
    Values,
    checked_arguments,
    checks_keywords,
    checks_statistics,
    given_among,
    takes_parameters_of,
)
from vmf_fading._public.channel_array import ChannelArray
from vmf_fading._public.equations import checked
from vmf_fading._public.statistics import Statistics
from vmf_fading._readers.cluster_sources import tables_of
from vmf_fading._readers.context import Context
from vmf_fading._simulation.estimate import Estimate
from vmf_fading._values import marks
from vmf_fading._values.params import checked_params
from vmf_fading._values.planning import check_methods
from vmf_fading._values.schema import SimulationEntry, validated
from vmf_fading._values.theory import without_interval


@checks_statistics
class Channel(Statistics[Exact, Approximate, FormulaMethod]):
    """A fading channel, described by the keys of a study's `params`.

    Give the scattering as `kappa`, as two spreads, or as `clusters`. Angles are in degrees and
    default to 0. Numbers may be arrays, which broadcast with each other and with a quantity's
    arguments. To describe a moving transmitter, put `tx_` before a parameter, as in `tx_kappa`.

    Parameters
    ----------
    kappa : array_like
        The cluster's concentration: 0 is isotropic scattering, and inf is one ray.
    clusters : str, path, mapping, list or DataFrame
        "CDL-A" to "CDL-E", a file, a mapping with `file`, or the rows of a table.
    azimuth_spread_deg, elevation_spread_deg : array_like
        The cluster's RMS spreads, in place of `kappa`. The first alone gives a vMF cluster.
    cluster_shape : {"elongated", "round"}
        With "round", one vMF cluster stands for the two spreads.
    spread_formula : {"exact", "small_angle"}
        With "small_angle", that cluster's κ comes from the small-angle formula.
    dimensions : {3, 2}
        3 for the sphere, or 2 for the horizon.
    beta_deg : array_like
        The angle from the motion to the cluster.
    azimuth_deg, elevation_deg, heading_deg, climb_deg : array_like
        The directions of the cluster and of the motion, in place of `beta_deg`.
    f_max_hz, speed_mps, speed_kmh, carrier_hz : array_like
        The maximum Doppler shift f_m, or a speed with the carrier. Without either, results
        are normalised by f_m.
    k_factor_db, los_beta_deg, los_azimuth_deg, los_elevation_deg : array_like
        The Rice factor, and the direction of the line of sight. Without a direction, the line of
        sight has the mean Doppler shift of the diffuse power.
    beamwidth_deg, beam_azimuth_deg, beam_elevation_deg : array_like
        An antenna's half-power width. It points at the strongest path by default.
    delay_spread_s : array_like
        The RMS delay spread that scales a CDL's delays, for a wideband trace.

    Raises
    ------
    ValueError
        For bad input. A value that no method can resolve is NaN, with a warning.

    Notes
    -----
    A quantity's `method` is its formula by default. "quadrature" integrates instead, and
    "simulation" counts on `traces` (128) traces of `samples` (262,144) samples and `paths`
    (2,048) paths, from a `seed` (0). With `interval=True`, the result is an `Estimate`.
    Simulations have an interval, and so does the quadrature of fade lengths. Fade lengths take
    "quadrature" by default, or "simulation" on a channel of discrete rays.

    Examples
    --------
    >>> channel = Channel(kappa=0, dimensions=2, f_max_hz=100)  # Clarke's model
    >>> channel.lcr(level_db=[-10, 0]).round(1)
    array([71.7, 92.2])
    """

    _channels: ChannelArray

    @checks_keywords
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
    ) -> None:
        self._params = {name: _copied(value) for name, value in given_among(locals()).items()}
        (written, arrays), self._context = checked_params(self._params), Context()
        self._channels = ChannelArray(written, arrays, tables_of(written, self._context))
        for text in self._channels.warnings:
            warnings.warn(text, stacklevel=3)
        for text in dict.fromkeys(self._context.notes):
            warnings.warn(text, Note, stacklevel=3)

    def __repr__(self) -> str:
        return f"Channel({', '.join(f'{k}={reprlib.repr(v)}' for k, v in self._params.items())})"

    @property
    def params(self) -> Mapping[str, Any]:
        """The parameters as they were given. The mapping is read-only."""
        return MappingProxyType(self._params)

    @property
    def notes(self) -> list[str]:
        """How each file of clusters was read, and what a fit of it left."""
        return [*self._context.summaries, *self._context.notes]

    @takes_parameters_of(__init__)
    def replace(self, **changes: Any) -> Channel:
        """Make a new channel with some parameters changed. None takes one away.

        Examples
        --------
        >>> Channel(kappa=10, f_max_hz=100).replace(kappa=3)
        Channel(kappa=3, f_max_hz=100)
        """
        return type(self)(**(self._params | changes))

    def angular_density(
        self, arrival_azimuth_deg: Values = None, arrival_elevation_deg: Values = 0, *,
        method: FormulaMethod = "closed_form", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the density of the diffuse power over the directions of arrival (eq. 5).

        Parameters
        ----------
        arrival_azimuth_deg, arrival_elevation_deg : array_like
            The direction at the receiver, in degrees.
        method, interval
            See `Channel`.

        Returns
        -------
        ndarray or Estimate
            In 1/sr, or in 1/rad in two dimensions.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.angular_density`.

        References
        ----------
        Turbic and Stańczak, arXiv:2506.05898, eq. 5.

        Examples
        --------
        >>> print(f"{Channel(kappa=3, f_max_hz=100).angular_density(arrival_azimuth_deg=30):.3g}")
        0.32
        """
        return self._compute("angular_density", given_among(locals()))

    def doppler_moment(
        self, order: Values = None, *, method: FormulaMethod = "closed_form",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute a raw moment of the Doppler shift of the diffuse power.

        Parameters
        ----------
        order : array_like
            A whole number from 0 to 20.
        method, interval
            See `Channel`.

        Returns
        -------
        ndarray or Estimate
            In Hz, or in f_m if the channel has no speed, to the power `order`.

        See Also
        --------
        vmf_fading.doppler_moment : The paper's equation.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.doppler_moment`.

        References
        ----------
        Turbic and Stańczak, arXiv:2506.05898, eqs. 37 and 38.

        Examples
        --------
        >>> print(f"{Channel(kappa=3, f_max_hz=100).doppler_moment(order=2):.3g}")
        5.52e+03
        """
        return self._compute("doppler_moment", given_among(locals()))

    def spatial_correlation(
        self, distance_wavelengths: Values = None, *, method: FormulaMethod = "closed_form",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the correlation of two receive antennas, apart along heading and climb.

        Parameters
        ----------
        distance_wavelengths : array_like
            The distance between the antennas.
        method, interval
            See `Channel`.

        Returns
        -------
        ndarray or Estimate
            The magnitude, from 0 to 1.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.spatial_correlation`.

        Examples
        --------
        >>> channel = Channel(kappa=3, f_max_hz=100)
        >>> print(f"{channel.spatial_correlation(distance_wavelengths=0.25):.3g}")
        0.89
        """
        return self._compute("spatial_correlation", given_among(locals()))

    def beam_gain(
        self, *, method: FormulaMethod = "closed_form", interval: bool = False
    ) -> Array | Estimate:
        """Compute the mean power with the beams, over that without them. A beam's peak gain is 1.

        Parameters
        ----------
        method, interval
            See `Channel`.

        Returns
        -------
        ndarray or Estimate
            From 0 to 1. It is 1 without a beam.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.beam_gain`.

        Examples
        --------
        >>> print(f"{Channel(kappa=10, beamwidth_deg=20).beam_gain():.3g}")
        0.18
        """
        return self._compute("beam_gain", given_among(locals()))

    @checks_keywords
    def trace(
        self,
        sample_rate_hz: float,
        n_samples: int,
        seed: int = 0,
        offsets_hz: ArrayLike | None = None,
    ) -> Array:
        """Draw complex samples of the channel, with the mean power 1 (eq. 1 of the paper).

        The trace keeps the mean Doppler shift. Without `f_max_hz` or a speed, f_m is 1 Hz.

        Parameters
        ----------
        sample_rate_hz : float
        n_samples : int
        seed : int
            With one seed, a trace starts the same whatever its length.
        offsets_hz : array_like, optional
            Frequencies from the carrier, for H(t, f). That needs clusters with delays.

        Returns
        -------
        ndarray
            Of shape (n_samples,), or (n_samples, offsets).

        Examples
        --------
        >>> Channel(kappa=3, f_max_hz=100).trace(sample_rate_hz=1e4, n_samples=500).shape
        (500,)
        """
        blocks, shape = self._trace_blocks(sample_rate_hz, n_samples, seed, offsets_hz)
        try:
            trace = np.empty((shape[0], math.prod(shape[1:])), dtype=complex)
        except MemoryError:
            raise StudyError(
                "n_samples: too many for memory; `vmf-fading trace` writes a file"
            ) from None
        first = 0
        for block in blocks:
            trace[first : (first := first + len(block))] = block
        return trace.reshape(shape)

    def _trace_blocks(
        self, sample_rate_hz: float, n_samples: int, seed: int, offsets_hz: ArrayLike | None
    ) -> tuple[Iterator[Array], tuple[int, ...]]:
        from vmf_fading._simulation.traces import trace_blocks  # loads the NUFFT

        rate, count = checked(sample_rate_hz=sample_rate_hz, n_samples=n_samples)
        if rate.ndim or count.ndim or self._channels.batch.count > 1:
            raise StudyError("a trace is of one channel, rate and length; give single numbers")
        offsets = None if offsets_hz is None else checked(offsets_hz=offsets_hz)[0]
        if offsets is not None and not offsets.size:
            raise StudyError(f"{key('offsets_hz')} is empty; give one or more, or leave it out")
        seed = validated(SimulationEntry, {"seed": seed}, "").seed
        flat = None if offsets is None else offsets.ravel()
        shape = (int(count), *(() if offsets is None else offsets.shape))
        return trace_blocks(self._channels.batch, float(rate), int(count), seed, flat), shape

    def _compute(self, name: str, given: dict[str, Any]) -> Array | Estimate:
        quantity, channels = QUANTITIES[name], self._channels
        method, interval = given.pop("method", None), given.pop("interval", False)
        if not method and quantity.of_durations:
            method = channels.default_method_of_lengths()
        method = method or quantity.methods[0]
        options = {n: given.pop(n) for n in Simulation.__annotations__ if n in given}
        arguments = checked_arguments(quantity, given, channels.sweep.is_physical)
        check_methods(quantity, [method])
        if options and method != "simulation":
            raise StudyError(f"{min(options)} goes with method='simulation'")
        settings = validated(SimulationEntry, options, "") if method == "simulation" else None
        channels.review(quantity, arguments, method, settings)
        if settings:
            result = channels.by_simulation(quantity, arguments, settings)
            if not interval and (causes := sorted(set(result.note.flat) - {""})):
                warnings.warn(f"{causes[0]} give NaN; raise traces or samples", stacklevel=4)
            return Estimate(*(field[()] for field in result)) if interval else result.value[()]
        ends = {}
        if integrates_over_paths(name, method):
            results = channels.over_paths(quantity, arguments)
            value, low, high = map(np.asarray, results[:3])
            found, ends = marks.of_paths(results), {"ci_low": low, "ci_high": high}
            value = value if interval else without_interval(value, low, high)
        else:
            value = channels.by_formula(quantity, arguments, method)
            found = marks.of_empty(quantity, value)
        if interval:
            notes = marks.as_notes(found, np.full(value.shape, ""))
            result = Estimate.without_interval(value, notes)._replace(**ends)
            return Estimate(*(field[()] for field in result))
        for mark, is_marked in found.items():
            if count := int(np.count_nonzero(is_marked & np.isnan(value))):
                warnings.warn(f"NaN for {counted(count, 'value')}: {mark.value}", stacklevel=4)
        return value[()]


def _copied(value: Any) -> Any:
    """Copy a value, since the caller may go on to change an array or a list of rows."""
    if isinstance(value, Mapping):
        return {name: _copied(entry) for name, entry in value.items()}
    return list(map(_copied, value)) if isinstance(value, list) else copy.copy(value)
