"""Measure one recording, and note why any value may be wrong.

The steps are these. `timeline` puts the samples on an even clock. `spectrum` finds the occupied
band, and `cleaning` filters out the rest. `fading_fit` fits a Rayleigh or Rician model. The checks
mark departures from that model, and `accuracy` bounds the remaining errors.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from vmf_fading._common.data_files import Preprocessing
from vmf_fading._common.errors import StudyError, counted
from vmf_fading._common.spelling import key
from vmf_fading._equations import closed_form
from vmf_fading._equations.arrays import Array
from vmf_fading._model import fade_lengths
from vmf_fading._model.declaration import Quantity, Ratio
from vmf_fading._readers.recordings import accuracy, cleaning, correlation, recording_checks
from vmf_fading._readers.recordings.counter import Counter
from vmf_fading._readers.recordings.fading_fit import (
    RAYLEIGH_ERRORS,
    k_factor_of,
    one_cluster,
    ranges,
)
from vmf_fading._readers.recordings.level_checks import better_kind
from vmf_fading._readers.recordings.local_mean import with_chosen_mean, without_shadowing
from vmf_fading._readers.recordings.marks import (
    NO_MODEL,
    RANDOM_PHASE,
    TOLERANCE,
    TOO_SHORT,
    WIDE_INTERVAL,
)
from vmf_fading._readers.recordings.recorded import Recorded
from vmf_fading._readers.recordings.samples import Samples, power_of
from vmf_fading._readers.recordings.spectrum_checks import is_dc
from vmf_fading._readers.recordings.timeline import Timeline
from vmf_fading._simulation.estimate import FEWEST_EVENTS, TOO_FEW, Estimate, within_range
from vmf_fading._values import marks
from vmf_fading._values.theory import without_interval

LOWEST_LEVEL_DB = -300  # stands for ρ = 0
NOT_RECORDED = "no sample is at this time"


def checked(samples: Samples, preprocessing: Preprocessing) -> Recorded:
    """Process the samples, and refuse them if they fit another kind than the assumed one."""
    recorded, settings = Recorded.of(samples, preprocessing), samples.kind_settings
    if settings and (kind := better_kind(recorded)):
        words = "amplitudes" if kind == "amplitude" else "decibels"
        raise StudyError(
            f"{samples.place}: the samples fit better as {words} than as power; say "
            f"{settings[kind]}, or if they are power, {settings['power']}"
        )
    return recorded


class Analysis:
    """The statistics of one recording. Times are in seconds and frequencies in Hz."""

    def __init__(self, samples: Samples, preprocessing: Preprocessing) -> None:
        self.recorded = recorded = checked(samples, preprocessing)
        if preprocessing.chooses_local_mean == "always":
            self.recorded = with_chosen_mean(samples, recorded)
        elif preprocessing.chooses_local_mean == "for_shadowing" and not recorded.is_raw:
            self.recorded = without_shadowing(samples, recorded)
        self.marks = recording_checks.marks_of(self.recorded)
        # The mean power in the decibels of the log, to which all levels are relative.
        mean = np.mean(power_of(np.concatenate(recorded.timeline.stretches)))
        self.mean_power_db = float(10 * np.log10(mean) + samples.reference_db)

    @cached_property
    def counter(self) -> Counter:
        recorded = self.recorded
        if recorded.is_raw:
            return Counter(cleaning.as_recorded(recorded.timeline))
        return recorded.counter

    @cached_property
    def misfit(self) -> str:
        """Say why neither Rayleigh nor Rician fading describes the recording.

        Return "" if one does.
        """
        for mark in self.marks:
            if mark.is_misfit:
                return mark.warning
        if self.recorded.cycles < FEWEST_EVENTS:
            return f"it holds only about {self.recorded.cycles:.0f} fades; record longer"
        return ""

    @cached_property
    def cluster(self) -> tuple[float, float] | None:
        """Estimate κ and β in degrees. That needs I/Q, since power does not show the mean shift."""
        f_max, fading = self.recorded.preprocessing.f_max_hz, self.recorded.fading
        if not (self.recorded.is_iq and f_max) or self.misfit or self._spectrum_note():
            return None
        return one_cluster(fading.mean / f_max, fading.spread / f_max)

    @cached_property
    def cluster_estimates(self) -> tuple[Estimate, Estimate]:
        """Estimate κ and β with intervals. Near the line of motion, a small error moves κ far."""
        recorded, f_max = self.recorded, self.recorded.preprocessing.f_max_hz
        if not (self.cluster and f_max):
            unknown = _single(np.nan, (np.nan, np.nan), self._why_no_cluster())
            return unknown, unknown
        mean, spread = ((low / f_max, high / f_max) for low, high in accuracy.moments(recorded))
        (kappa, beta), (kappas, betas) = self.cluster, ranges(mean, spread)
        is_kappa_sure = (1 - TOLERANCE) * kappas[1] <= kappa <= (1 + TOLERANCE) * kappas[0]
        is_beta_sure = max(abs(end - beta) for end in betas) <= TOLERANCE * 90
        notes = ["" if is_sure else WIDE_INTERVAL for is_sure in (is_kappa_sure, is_beta_sure)]
        return _single(kappa, kappas, notes[0]), _single(beta, betas, notes[1])

    def _why_no_cluster(self) -> str:
        if self.misfit:
            return NO_MODEL
        if not self.recorded.is_iq:
            return self.why_no_phase
        if not self.recorded.preprocessing.f_max_hz:
            return f"needs {key('f_max_hz')}"
        return self._spectrum_note() or "no single cluster fits"

    @property
    def why_no_phase(self) -> str:
        return RANDOM_PHASE if self.recorded.timeline.has_random_phase else "needs I/Q"

    def notes(self) -> list[str]:
        """List what was done to the samples, and what was assumed."""
        recorded = self.recorded
        cleaning_notes = ["counted the samples as they are"]
        if not recorded.is_raw:
            cleaning_notes = _cleaning_notes(recorded)
        assumptions = [] if self.misfit else _assumptions(recorded)
        return [*recorded.timeline.notes, *cleaning_notes, *assumptions]

    def warnings(self) -> list[str]:
        texts = [mark.warning for mark in self.marks if mark.warning != self.misfit]
        f_max, fading = self.recorded.preprocessing.f_max_hz, self.recorded.fading
        if self.misfit:
            return [f"{NO_MODEL}: {'. Also, '.join([self.misfit, *texts])}"]
        if f_max and self.recorded.is_iq and not (self.cluster or self._spectrum_note()):
            texts.append(
                f"no single cluster has the mean {fading.mean / f_max:.3g} and the spread "
                f"{fading.spread / f_max:.3g} f_m; check {key('f_max_hz')} and the receiver's "
                "frequency offset. Several clusters, or Clarke's ring, spread more than one can"
            )
        return texts

    def k_factor_db(self) -> tuple[float, str]:
        """Return K, which is −inf for Rayleigh fading, and why it may be off."""
        if self.misfit:
            return np.nan, NO_MODEL
        k_factor = self.recorded.fading.k_factor
        value = float(10 * np.log10(k_factor)) if k_factor else -np.inf
        notes = (mark.note for mark in self.marks if mark.affects == "everything")
        return value, next(notes, "") or accuracy.k_factor_limit(self.recorded)

    def measure(self, quantity: Quantity, arguments: Sequence[Array]) -> Estimate:
        if quantity.of_envelope and quantity.counted:
            return self._counted(quantity.counted, arguments)
        if quantity.kind == "trace":
            return _envelope_db(self.recorded.timeline, arguments[0])
        result = self._from_spectrum(quantity.name, *arguments)
        note = self._spectrum_note(of_diffuse_power=quantity.diffuse_only)
        is_unknown = np.isnan(result.value)
        return result._replace(note=np.where(is_unknown, TOO_SHORT, note or result.note))

    def fitted(self, quantity: Quantity, arguments: Sequence[Array]) -> Estimate:
        """Evaluate the model with the recording's own parameters. It is NaN if none fits."""
        recorded, size = self.recorded, arguments[0].size if arguments else 1
        if self.misfit or (quantity.measured == "iq" and not self.cluster):
            return Estimate.without_interval(np.full(size, np.nan), np.full(size, NO_MODEL))
        f_max = recorded.preprocessing.f_max_hz
        cluster = (*self.cluster, f_max) if self.cluster and f_max else None
        channel = recorded.fading.channel(cluster)
        if quantity.of_durations:
            value = without_interval(*fade_lengths.integrated(quantity.name, channel, *arguments))
        else:
            value = quantity.formula(channel, closed_form, *arguments).ravel()
        note = self._spectrum_note() or accuracy.k_factor_limit(recorded)
        empty = marks.of_empty(quantity, value)
        return Estimate.without_interval(value, marks.as_notes(empty, np.full(size, note)))

    def _counted(self, ratio: Ratio, arguments: Sequence[Array]) -> Estimate:
        """Count a quantity, with an interval that covers the method's bias as well as chance."""
        recorded, level_db = self.recorded, arguments[0].clip(LOWEST_LEVEL_DB)
        arguments = [level_db, *arguments[1:]]
        value, low, high, crossings, note = self.counter.estimate(ratio, arguments)
        value = np.where(np.isinf(value), np.nan, value)  # a fade that outlasts the recording
        biases = accuracy.biases(recorded, level_db)
        bias = sum(biases.values())
        freedom = np.ones(value.shape)
        if ratio in (Ratio("outage"), Ratio("lost_frames", "frames")):
            # A probability near 1 has a smaller relative error.
            freedom = np.minimum(2 * (1 - value), 1)
        bias = bias * freedom
        affected = accuracy.beyond_bounds(self.marks, recorded, level_db)
        limit = accuracy.limit_at(recorded, level_db, recorded.is_raw)
        largest_bias = np.array(list(biases))[np.argmax(list(biases.values()), axis=0)]
        # The batches may agree by luck, so the interval is at least that of a Poisson count.
        chance = np.fmax(high - value, 2.1 * value * freedom / np.sqrt(crossings + 1))
        is_wide = chance > accuracy.WIDEST_INTERVAL * value
        conditions = [*affected, limit != "", note != "", is_wide, bias > accuracy.MOST_BIAS]
        causes: list[Any] = [
            *(mark.note for mark in self.marks),
            limit,
            note,
            TOO_FEW,
            largest_bias,
        ]
        note = np.select(conditions, causes, "")
        low, high = low - bias * value, high + bias * value
        return within_range(ratio, Estimate(value, low, high, crossings, note))

    def _from_spectrum(self, name: str, *arguments: Array) -> Estimate:
        recorded, fading = self.recorded, self.recorded.fading
        match name, arguments:
            case "coherence_time", (threshold,):
                return correlation.coherence_time(recorded, threshold)
            case "doppler_pdf", (frequency,):
                value = fading.diffuse.density(frequency)
            case "autocorrelation", (lag,):
                value = np.abs(correlation.correlation_at(recorded, lag))
            case "autocorrelation_real", (lag,):
                value = correlation.correlation_at(recorded, lag).real
            case _:
                total_mean, total_spread = recorded.spectrum.mean_and_spread()
                moments = {
                    "mean_doppler": fading.mean,
                    "doppler_spread": fading.spread,
                    "total_mean_doppler": total_mean,
                    "total_doppler_spread": total_spread,
                }
                value = np.array([moments[name]], dtype=float)
        return Estimate.without_interval(value, np.full(value.size, ""))

    def _spectrum_note(self, of_diffuse_power: bool = True) -> str:
        scopes = ("everything", "spectrum") if of_diffuse_power else ("everything",)
        notes = (mark.note for mark in self.marks if mark.affects in scopes)
        return next(notes, "") or accuracy.spectrum_limit(self.recorded)


def _single(value: float, ends: tuple[float, float], note: str) -> Estimate:
    return Estimate(*(np.array(field)[()] for field in (value, *ends, np.nan, note)))


def _envelope_db(timeline: Timeline, times: Array) -> Estimate:
    """Return the envelope as it was logged, at seconds from the first sample."""
    powers = list(map(power_of, timeline.stretches))
    mean, value = np.concatenate(powers).mean(), np.full(times.size, np.nan)
    stretch_of = np.searchsorted(timeline.starts, times + 1e-6 / timeline.rate, side="right") - 1
    for i in np.unique(stretch_of[stretch_of >= 0]):
        ticks = (times[stretch_of == i] - timeline.starts[i]) * timeline.rate
        power = np.interp(ticks - 1e-9, np.arange(powers[i].size), powers[i], right=np.nan)
        value[stretch_of == i] = 10 * np.log10((power / mean).clip(1e-30))
    return Estimate.without_interval(value, np.where(np.isnan(value), NOT_RECORDED, ""))


def _cleaning_notes(recorded: Recorded) -> list[str]:
    spectrum, cleaned = recorded.spectrum, recorded.cleaned
    low = spectrum.low if recorded.is_iq else 0
    notes = [f"kept the band from {low:.4g} to {spectrum.high:.4g} Hz"]
    if spurs := [line for line in spectrum.spurs if recorded.is_iq or line.frequency > 0]:
        frequency, share = max(spurs, key=lambda line: line.share)
        what = "a DC offset" if is_dc(recorded, frequency) else f"a line at {frequency:.4g} Hz"
        others = f" and {counted(len(spurs) - 1, 'weaker line')}" if len(spurs) > 1 else ""
        notes.append(f"left out {what} ({10 * np.log10(max(share, 1e-30)):.0f} dB){others}")
    if not recorded.is_iq and cleaned.noise > 1e-4:
        notes.append(f"took off noise at {10 * np.log10(cleaned.noise):.0f} dB")
    if cleaned.speed_up > 1.005:
        added = cleaned.speed_up - 1
        notes.append(f"slowed the fading by the {added:.1%} that noise in the band adds")
    return [*notes, f"counted at {cleaned.rate * cleaned.upsampling:.4g} Hz"]


def _assumptions(recorded: Recorded) -> list[str]:
    """List the assumptions that the samples cannot confirm."""
    fading = recorded.fading
    if not fading.k_factor:
        hidden = k_factor_of(1 - RAYLEIGH_ERRORS * fading.variation.error)
        return [f"a line of sight with K under {10 * np.log10(hidden):z.0f} dB may not show"]
    if not recorded.is_iq:
        return ["took the line of sight to have the mean shift, which power cannot show"]
    if is_dc(recorded, fading.los_doppler):
        return ["took the line at 0 Hz for a line of sight, though a DC offset looks the same"]
    return []
