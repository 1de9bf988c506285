"""The public class `Recording`, which has a method for each quantity."""

# So that `help` shows the names of the types, and not all that they stand for.
from __future__ import annotations

import math
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from vmf_fading._common import limits, units
from vmf_fading._common.data_files import Preprocessing
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._equations.arrays import Array, numeric
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._public.arguments import (
    Measured,
    Values,
    checked_arguments,
    checks_keywords,
    given_among,
)
from vmf_fading._public.channel_array import broadcast_shape
from vmf_fading._readers.recordings.analysis import Analysis
from vmf_fading._readers.recordings.marks import NO_MODEL, with_hint
from vmf_fading._readers.recordings.measured_grid import by_method
from vmf_fading._readers.recordings.recording_files import read_recording
from vmf_fading._readers.recordings.samples import Samples, power_from
from vmf_fading._simulation.estimate import Estimate
from vmf_fading._values.file_forms import PreprocessingEntry, RecordingFile, selections
from vmf_fading._values.grid import RECORDING_METHODS, as_computed
from vmf_fading._values.schema import validated

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Kind = Literal["power", "amplitude", "power_db"]
Cleaning = Literal["auto", "none"]


class Recording:
    """The fading statistics of measured samples: complex I/Q, or real levels.

    Parameters
    ----------
    samples : array_like
        One row of numbers. NaN is a missing sample.
    sample_rate_hz : float, optional
    time_s : array_like, optional
        The time of each sample, in place of the rate.
    local_mean_s : float, "auto" or "none", optional
        Changes of the level that are slower than this are taken out. "auto" chooses the window
        from the fading's own rate. That is the default if the samples show shadowing or a trend.
    cleaning : {"auto", "none"}
        "auto" filters out the noise, and "none" counts the samples as they are.
    f_max_hz : float, optional
        The maximum Doppler shift, with which κ and β can be found from I/Q.
    kind : {"power", "amplitude", "power_db"}
        What real samples are. The default is power, unless the samples contradict that.

    Raises
    ------
    ValueError
        For bad input.

    Notes
    -----
    Results are in seconds and Hz. A quantity's `method` is "measurement" by default, or "fit"
    for the model with the recording's own parameters. A value that may be wrong gets a warning
    with the cause. With `interval=True` it comes as an `Estimate`, whose `note` has the cause
    instead.

    Examples
    --------
    >>> h = vf.Channel(kappa=0, f_max_hz=100).trace(1e4, 500_000)  # doctest: +SKIP
    >>> recording = Recording(h, sample_rate_hz=1e4)  # doctest: +SKIP
    """

    _analysis: Analysis
    _place: str  # for messages

    @checks_keywords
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
    ) -> None:
        keys = {
            k: v for k, v in given_among(locals()).items() if k in PreprocessingEntry.model_fields
        }
        preprocessing = validated(PreprocessingEntry, keys, "").preprocessing()
        if (time_s is None) == (sample_rate_hz is None):
            raise StudyError("give either sample_rate_hz or time_s")
        values, reference_db = _iq_or_power(samples, kind or "power")
        times = None if time_s is None else np.squeeze(numeric("time_s", time_s, float))
        if values.ndim != 1 or (times is not None and times.shape != values.shape):
            raise StudyError(f"samples, and time_s, must be one row of numbers; got {values.shape}")
        rate = preprocessing.sample_rate_hz or 1
        settings = {} if kind else {name: f"kind={name!r}" for name in get_args(Kind)}
        logged = Samples("samples", values, times, rate, None, reference_db, settings)
        self._analyse(logged, preprocessing, [])

    @classmethod
    @checks_keywords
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
    ) -> Self:
        """Read a recording from a data file, with the keys of a study's `recording`.

        Parameters
        ----------
        file : str or path
        columns : mapping, optional
            From our names (time_s, power_db, power, amplitude, iq, i, q) to a header, or to a
            column's number from 1.
        where : mapping, optional
            Keeps the rows in which a column has a value, or chooses a sheet, struct or group.
        datatype : str, optional
            SigMF's name for raw samples, such as "cu8".
        time_axis : int, optional
            Which axis of an array is time, counted from 1.
        sample_rate_hz, local_mean_s, cleaning, f_max_hz
            See `Recording`.

        Returns
        -------
        Recording

        Examples
        --------
        >>> Recording.read("drive.csv", columns={"power_db": "rssi"})  # doctest: +SKIP
        """
        keys = {k: v for k, v in given_among(locals()).items() if k in RecordingFile.model_fields}
        keys |= {
            "file": os.fspath(file),
            "columns": dict(columns or {}),
            "where": dict(where or {}),
        }
        entry = validated(RecordingFile, keys, "")
        (_, request), *others = selections(entry, Path(entry.file).expanduser())
        if others:
            raise StudyError("where has several choices; read a Recording for each")
        samples, summary = read_recording(request, entry.sample_rate_hz)
        recording = cls.__new__(cls)
        recording._analyse(samples, entry.preprocessing(), [summary])
        return recording

    def _analyse(
        self, samples: Samples, preprocessing: Preprocessing, summaries: list[str]
    ) -> None:
        self._analysis = Analysis(samples, preprocessing)
        self._place, self._count, self._summaries = samples.place, samples.values.size, summaries
        for text in self._analysis.warnings():
            warnings.warn(f"{samples.place}: {text}", stacklevel=4)

    def __repr__(self) -> str:
        timeline = self._analysis.recorded.timeline
        source = f" {self._place!r}" if self._summaries else ""
        k_factor_db = self._analysis.k_factor_db()[0]
        fit = "Rayleigh fading" if k_factor_db == -math.inf else f"K = {k_factor_db:.1f} dB"
        samples = f"{self._count:,} samples of {'I/Q' if timeline.is_iq else 'power'}"
        duration, rate = units.in_words(timeline.seconds, "s"), units.in_words(timeline.rate, "Hz")
        verdict = NO_MODEL if self._analysis.misfit else fit
        return f"<Recording{source}: {samples} over {duration} at {rate}; {verdict}>"

    @property
    def notes(self) -> list[str]:
        """How the file was read, what was done to the samples, and what was assumed."""
        return [*self._summaries, *self._analysis.notes()]

    def plot(self) -> Figure:
        """Draw the level over time, the spectrum, and the CDF and LCR beside the fit."""
        from vmf_fading._public.recording_page import draw_page  # loads matplotlib

        return draw_page(self._analysis, self._place)

    def k_factor_db(self) -> float:
        """Estimate the Rice factor in dB: −inf for Rayleigh fading, and NaN if no model fits."""
        value, note = self._analysis.k_factor_db()
        if note not in ("", NO_MODEL):
            warnings.warn(f"k_factor_db is unreliable: {with_hint(note)}", stacklevel=2)
        return value

    def kappa(self, *, interval: bool = False) -> float | Estimate:
        """Find κ of the one cluster with this mean and spread; NaN without I/Q and `f_max_hz`."""
        return _with_warning("kappa", self._analysis.cluster_estimates[0], interval)

    def beta_deg(self, *, interval: bool = False) -> float | Estimate:
        """Find the angle in degrees from the motion to the cluster that `kappa` describes."""
        return _with_warning("beta_deg", self._analysis.cluster_estimates[1], interval)

    @checks_keywords
    def doppler_spread(
        self, *, method: Measured = "measurement", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the standard deviation of the Doppler shift of the diffuse power.

        Parameters
        ----------
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            In Hz.

        Examples
        --------
        >>> recording.doppler_spread()  # doctest: +SKIP
        """
        return self._compute("doppler_spread", given_among(locals()))

    @checks_keywords
    def mean_doppler(
        self, *, method: Measured = "measurement", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the mean Doppler shift of the diffuse power.

        Parameters
        ----------
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            In Hz. It needs I/Q.

        Examples
        --------
        >>> recording.mean_doppler()  # doctest: +SKIP
        """
        return self._compute("mean_doppler", given_among(locals()))

    @checks_keywords
    def total_doppler_spread(
        self, *, method: Measured = "measurement", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the standard deviation of the Doppler shift, with the line of sight.

        Parameters
        ----------
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            In Hz. It needs I/Q.

        Examples
        --------
        >>> recording.total_doppler_spread()  # doctest: +SKIP
        """
        return self._compute("total_doppler_spread", given_among(locals()))

    @checks_keywords
    def total_mean_doppler(
        self, *, method: Measured = "measurement", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the mean Doppler shift, with the line of sight.

        Parameters
        ----------
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            In Hz. It needs I/Q.

        Examples
        --------
        >>> recording.total_mean_doppler()  # doctest: +SKIP
        """
        return self._compute("total_mean_doppler", given_among(locals()))

    @checks_keywords
    def lcr(
        self, level_db: Values = None, *, rho: Values = None, method: Measured = "measurement",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the rate at which the envelope falls through a level.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            The level-crossing rate in 1/s.

        Examples
        --------
        >>> recording.lcr(level_db=-10)  # doctest: +SKIP
        """
        return self._compute("lcr", given_among(locals()))

    @checks_keywords
    def afd(
        self, level_db: Values = None, *, rho: Values = None, method: Measured = "measurement",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the mean time that the envelope stays below a level.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            The average fade duration in s.

        Examples
        --------
        >>> recording.afd(level_db=0)  # doctest: +SKIP
        """
        return self._compute("afd", given_among(locals()))

    @checks_keywords
    def outage_probability(
        self, level_db: Values = None, *, rho: Values = None, method: Measured = "measurement",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the share of time that the envelope is below a level.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            The envelope's CDF, from 0 to 1.

        Examples
        --------
        >>> recording.outage_probability(level_db=-10)  # doctest: +SKIP
        """
        return self._compute("outage_probability", given_among(locals()))

    @checks_keywords
    def envelope_pdf(
        self, level_db: Values = None, *, rho: Values = None, method: Measured = "measurement",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the density of ρ, the envelope over its RMS.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            The density of the linear ρ, however the level is given. It has no unit.

        Examples
        --------
        >>> recording.envelope_pdf(rho=1)  # doctest: +SKIP
        """
        return self._compute("envelope_pdf", given_among(locals()))

    @checks_keywords
    def envelope_db(
        self, time: Values = None, *, time_s: Values = None, method: Measured = "measurement",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Give 20 log₁₀ of the envelope over its RMS, along one trace.

        Parameters
        ----------
        time, time_s : array_like
            The time in s. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            In dB. Time counts from the first sample, and a time in a gap gives NaN.

        Examples
        --------
        >>> recording.envelope_db(time_s=0.1)  # doctest: +SKIP
        """
        return self._compute("envelope_db", given_among(locals()))

    @checks_keywords
    def fade_survival(
        self, level_db: Values = None, duration: Values = None, *, rho: Values = None,
        duration_s: Values = None, method: Measured = "measurement", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the share of fades below a level that last longer than a duration.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        duration, duration_s : array_like
            The duration in s. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            From 0 to 1.

        Examples
        --------
        >>> recording.fade_survival(level_db=-20, duration_s=4e-4)  # doctest: +SKIP
        """
        return self._compute("fade_survival", given_among(locals()))

    @checks_keywords
    def frame_outage(
        self, level_db: Values = None, duration: Values = None, *, rho: Values = None,
        duration_s: Values = None, method: Measured = "measurement", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the chance that a frame of some duration meets a fade below a level.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        duration, duration_s : array_like
            The duration in s. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            From 0 to 1.

        Examples
        --------
        >>> recording.frame_outage(level_db=-20, duration_s=0.01)  # doctest: +SKIP
        """
        return self._compute("frame_outage", given_among(locals()))

    @checks_keywords
    def doppler_pdf(
        self, doppler: Values = None, *, doppler_hz: Values = None,
        method: Measured = "measurement", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the density of the Doppler shift of the diffuse power.

        Parameters
        ----------
        doppler, doppler_hz : array_like
            The shift in Hz. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            The PSD in 1/Hz. It needs I/Q.

        Examples
        --------
        >>> recording.doppler_pdf(doppler_hz=20)  # doctest: +SKIP
        """
        return self._compute("doppler_pdf", given_among(locals()))

    @checks_keywords
    def autocorrelation(
        self, lag: Values = None, *, lag_s: Values = None, method: Measured = "measurement",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the magnitude of E[h*(t) h(t + τ)] over the mean power.

        Parameters
        ----------
        lag, lag_s : array_like
            The lag in s. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            From 0 to 1. It needs I/Q.

        Examples
        --------
        >>> recording.autocorrelation(lag_s=0.002)  # doctest: +SKIP
        """
        return self._compute("autocorrelation", given_among(locals()))

    @checks_keywords
    def autocorrelation_real(
        self, lag: Values = None, *, lag_s: Values = None, method: Measured = "measurement",
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Compute the real part of E[h*(t) h(t + τ)], over the mean power.

        Parameters
        ----------
        lag, lag_s : array_like
            The lag in s. Give one of these.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            From −1 to 1. It needs I/Q.

        Examples
        --------
        >>> recording.autocorrelation_real(lag_s=0.002)  # doctest: +SKIP
        """
        return self._compute("autocorrelation_real", given_among(locals()))

    @checks_keywords
    def coherence_time(
        self, threshold: Values = 0.5, *, method: Measured = "measurement", interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Find the first lag at which `autocorrelation` falls to a threshold.

        Parameters
        ----------
        threshold : array_like
            A magnitude of the autocorrelation.
        method, interval
            See `Recording`.

        Returns
        -------
        ndarray or Estimate
            In s, or NaN if the recording is too short to show the fall. It needs I/Q.

        Examples
        --------
        >>> recording.coherence_time(threshold=0.5)  # doctest: +SKIP
        """
        return self._compute("coherence_time", given_among(locals()))

    def _compute(self, name: str, given: dict[str, Any]) -> Array | Estimate:
        method, interval = given.pop("method", None), given.pop("interval", False)
        if method not in RECORDING_METHODS:
            raise StudyError(f"{method!r} is not known; method is measurement or fit")
        arguments = checked_arguments(QUANTITIES[name], given, physical=True)
        shape = broadcast_shape({key: values.shape for key, values in arguments.items()})
        flat = {key: np.broadcast_to(values, shape).ravel() for key, values in arguments.items()}
        computed = [as_computed(key, values) for key, values in flat.items()]
        result = by_method(self._analysis, QUANTITIES[name], method, computed)
        if interval:
            return Estimate(*(field.reshape(shape)[()] for field in result))
        for note in np.unique(result.note[result.note != ""]):
            where = _places_of(flat, result.note == note)
            warnings.warn(f"{name} is unreliable{where}: {with_hint(note)}", stacklevel=4)
        return result.value.reshape(shape)[()]


def _with_warning(name: str, result: Estimate, interval: bool) -> float | Estimate:
    if interval:
        return result
    if result.note and not math.isnan(result.value):
        ends = f"{result.ci_low:.3g} to {result.ci_high:.3g}"
        warnings.warn(f"{name} is unreliable ({ends}): {with_hint(str(result.note))}", stacklevel=3)
    return float(result.value)


def _places_of(arguments: Mapping[str, Array], chosen: Array) -> str:
    """Name the chosen points, as in " at level_db = -20, -15"."""
    for name, values in arguments.items():
        return f" at {name} = {listed((f'{value:g}' for value in np.unique(values[chosen])), 6)}"
    return ""


def _iq_or_power(samples: ArrayLike, kind: str) -> tuple[Array, float]:
    """Convert samples to I/Q or linear power, and return the logged level of the power 1."""
    if kind not in get_args(Kind):
        raise StudyError(f"kind: {kind!r} is not known; choose from {', '.join(get_args(Kind))}")
    is_iq = np.iscomplexobj(samples)
    values = np.squeeze(numeric("samples", samples, complex if is_iq else float))
    if values.size > limits.DATA_ROWS:
        raise StudyError(f"samples: over the limit of {limits.DATA_ROWS:,}; measure a part")
    if is_iq and kind == "power_db":
        raise StudyError("kind: complex samples are I/Q, not decibels; leave kind out")
    if not is_iq and kind != "power_db" and (values < 0).any():
        raise StudyError(f"real samples are linear {kind}; for decibels say kind='power_db'")
    return (values, 0.0) if is_iq else power_from(values, kind)
