"""The public `Recording`."""

import math
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from vmf_fading._channel.cluster_sources import selections
from vmf_fading._channel.fields import validated
from vmf_fading._channel.forms import RecordingFile, TreatmentEntry
from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._data.recordings import read_recording
from vmf_fading._measurement.analysis import Analysis
from vmf_fading._measurement.marks import NO_MODEL, with_mend
from vmf_fading._measurement.samples import Samples, Treatment, power_from
from vmf_fading._methods.measurement import by_method
from vmf_fading._model.arrays import Array
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._public.arguments import HasQuantities, broadcast_shape, shaped
from vmf_fading._public.domains import numeric
from vmf_fading._simulator.estimate import Estimate
from vmf_fading._study.series import treatment_of
from vmf_fading._study.study_file import RECORDING_METHODS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("power", "amplitude", "power_db")


class Recording(HasQuantities):
    """The fading statistics of measured samples: complex ones, or real ones that are linear power.

    Give `sample_rate_hz`, or `time_s` for each sample. NaN is a missing sample. `local_mean_s`
    takes out slower changes of the level, `cleaning="none"` counts the samples as they are, and
    `f_max_hz` lets κ and β be found. Results are in seconds and Hz. Bad input is a `ValueError`.

    There is a method for each quantity that a recording can give, under a study's name for it.
    A value that noise, sampling or too few crossings make unreliable gets a warning.

    >>> h = vf.Channel(kappa=0, f_max_hz=100).trace(1e4, 500_000)  # doctest: +SKIP
    >>> Recording(h, sample_rate_hz=1e4).lcr(level_db=[-10, 0])  # doctest: +SKIP
    """

    _is_physical = True
    _accounts: tuple[str, ...] = ()

    def __init__(
        self,
        samples: ArrayLike,
        sample_rate_hz: float | None = None,
        *,
        time_s: ArrayLike | None = None,
        local_mean_s: float | None = None,
        cleaning: str = "auto",
        f_max_hz: float | None = None,
        kind: str = "power",
    ) -> None:
        keys = {
            "sample_rate_hz": sample_rate_hz,
            "local_mean_s": local_mean_s,
            "f_max_hz": f_max_hz,
        }
        treatment = treatment_of(
            validated(TreatmentEntry, _given(keys | {"cleaning": cleaning}), "")
        )
        values = np.squeeze(
            numeric("samples", samples, complex if np.iscomplexobj(samples) else float)
        )
        times = None if time_s is None else np.squeeze(numeric("time_s", time_s, float))
        if values.ndim != 1 or (times is not None and times.shape != values.shape):
            raise StudyError(f"samples, and time_s, must be one row of numbers; got {values.shape}")
        if (times is None) == (sample_rate_hz is None):
            raise StudyError("give either sample_rate_hz or time_s")
        if values.size > limits.DATA_ROWS:
            raise StudyError(f"samples: over the limit of {limits.DATA_ROWS:,}; measure a part")
        if kind not in KINDS:
            raise StudyError(f"kind: {kind!r} is not known; choose from {', '.join(KINDS)}")
        reference_db = 0.0
        if np.iscomplexobj(values):
            if kind == "power_db":
                raise StudyError("kind: complex samples are I/Q, not decibels; leave kind out")
        elif kind != "power_db" and (values < 0).any():
            raise StudyError(f"real samples are linear {kind}; for decibels say kind='power_db'")
        else:
            values, reference_db = power_from(values, kind)
        rate = treatment.sample_rate_hz or 1
        self._analyse(Samples("samples", values, times, rate, None, reference_db), treatment)

    @classmethod
    def read(
        cls,
        file: str | os.PathLike[str],
        columns: Mapping[str, str | int] | None = None,
        where: Mapping[str | int, object] | None = None,
        **keys: Any,
    ) -> Self:
        """From a data file, with the keys of a study's `recording`.

        `columns` maps our names (time_s, power_db, power, amplitude, iq, i, q) to a header or a
        number from 1, and `where` keeps the rows in which a column has a value.
        """
        choices = {"columns": columns and dict(columns), "where": where and dict(where)}
        entry = validated(RecordingFile, _given({"file": os.fspath(file), **choices, **keys}), "")
        (_, request), *others = selections(entry, Path(entry.file).expanduser())
        if others:
            raise StudyError("where has several choices; read a Recording for each")
        samples, account, cautions = read_recording(request, entry.sample_rate_hz)
        for caution in cautions:
            warnings.warn(caution, stacklevel=2)
        recording = cls.__new__(cls)
        recording._analyse(samples, treatment_of(entry))
        recording._accounts = (account,)
        return recording

    def _analyse(self, samples: Samples, treatment: Treatment) -> None:
        self._analysis, self._place = Analysis(samples, treatment), samples.place
        for caution in self._analysis.warnings():
            warnings.warn(f"{samples.place}: {caution}", stacklevel=3)

    @property
    def notes(self) -> list[str]:
        """What was done to the samples."""
        return [*self._accounts, *self._analysis.notes()]

    def plot(self) -> "Figure":
        """A page with the level over time, the spectrum, and the CDF and LCR beside the fit."""
        from vmf_fading._figures.recording_page import draw_page  # loads matplotlib

        return draw_page(self._analysis, self._place)

    def k_factor_db(self) -> float:
        """The Rice factor: −inf for Rayleigh fading, and NaN if no model fits."""
        value, note = self._analysis.k_factor_db()
        if note not in ("", NO_MODEL):
            warnings.warn(f"k_factor_db is unreliable: {with_mend(note)}", stacklevel=2)
        return value

    def kappa(self) -> float:
        """Of the one cluster that has this mean and spread; NaN without I/Q and `f_max_hz`."""
        return (self._analysis.cluster or (math.nan, math.nan))[0]

    def beta_deg(self) -> float:
        """The angle from the motion to that cluster."""
        return (self._analysis.cluster or (math.nan, math.nan))[1]

    def _compute(
        self,
        quantity: Quantity,
        arguments: dict[str, Array],
        method: str,
        interval: bool,
        **options: int,
    ) -> Array | Estimate:
        if options or method not in RECORDING_METHODS:
            raise StudyError(
                f"{min(options, default=method)!r} is not known; method is measurement or fit"
            )
        shape = broadcast_shape(arguments)
        flat = [np.broadcast_to(values, shape).ravel() for values in arguments.values()]
        result = by_method(self._analysis, quantity, method, flat)
        for note in np.unique(result.note[result.note != ""]) if not interval else ():
            where = ""
            if flat:
                values = (f"{value:g}" for value in np.unique(flat[0][result.note == note]))
                where = f" at {next(iter(arguments))} = {listed(values, 6)}"
            warnings.warn(f"{quantity.name} is unreliable{where}: {with_mend(note)}", stacklevel=3)
        return shaped(result, shape, interval)


def _given(keys: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value is not None}


_INTERVAL = (
    "With `interval=True` it returns a named tuple of value, ci_low, ci_high, crossings, note."
)
for _quantity in QUANTITIES.values():
    if _quantity.measured:
        Recording._add_quantity(_quantity, RECORDING_METHODS, _INTERVAL)
