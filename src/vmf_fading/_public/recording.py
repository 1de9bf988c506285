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
    KeywordError,
    Measured,
    Simulation,
    checked_arguments,
    checks_keywords,
    given_among,
)
from vmf_fading._public.channel_array import broadcast_shape
from vmf_fading._public.statistics import Statistics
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


class Recording(Statistics[Measured, Measured, Measured]):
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

    Levels are enough for the statistics of the envelope and for `doppler_spread`. The other
    Doppler statistics, the autocorrelation, `coherence_time`, `kappa` and `beta_deg` need I/Q.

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
        given = given_among(locals())
        keys = {name: given[name] for name in given if name in PreprocessingEntry.model_fields}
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
        keys.update(file=os.fspath(file), columns=dict(columns or {}), where=dict(where or {}))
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

    def _compute(self, name: str, given: dict[str, Any]) -> Array | Estimate:
        method, interval = given.pop("method", "measurement"), given.pop("interval", False)
        for key in (k for k in given if k in Simulation.__annotations__ or k.endswith("_norm")):
            raise KeywordError(f"{key} is for a Channel; a Recording is measured in s and Hz")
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
