"""One page that shows whether a recording's values can be trusted."""

import textwrap

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmf_fading._equations import closed_form
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._readers.recordings.analysis import Analysis
from vmf_fading._readers.recordings.marks import TOLERANCE
from vmf_fading._readers.recordings.recorded import Recorded
from vmf_fading._readers.recordings.samples import power_of
from vmf_fading._results.style import StyledFigure, styled
from vmf_fading._simulation.estimate import TOO_FEW
from vmf_fading._study.presentation.appearance import DOUBLE_CM

BLUE, PALE_BLUE, RED, GREY = "#0072b2", "#a9cfe6", "#d55e00", "#e3e3e3"
# A long recording is drawn as the range of its levels in this many columns.
COLUMNS = 1200
LEVELS_DB = np.arange(-30.0, 10.5)
LETTERS_IN_A_LINE = 150


def draw_page(analysis: Analysis, name: str) -> Figure:
    lines = [name, *(textwrap.fill(text, LETTERS_IN_A_LINE) for text in analysis.warnings())]
    with styled():
        figure = StyledFigure(figsize=(DOUBLE_CM / 2.54, 5.2), dpi=150, layout="constrained")
        figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=8, parse_math=False)
        level, spectrum, outage, crossings = figure.subplots(2, 2).flat
        _level_over_time(level, analysis.recorded)
        _spectrum(spectrum, analysis.recorded)
        _beside_the_fit(outage, analysis, QUANTITIES["outage_probability"])
        _beside_the_fit(crossings, analysis, QUANTITIES["lcr"])
        outage.set_ylabel("Share of time below the level (CDF)")
        for axes in (level, spectrum, outage, crossings):
            spacing = {"columnspacing": 0.8, "handlelength": 1.5}
            axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1.01), ncols=4, **spacing)
    return figure


def _level_over_time(axes: Axes, recorded: Recorded) -> None:
    timeline = recorded.timeline
    starts, lengths = np.array(timeline.starts), np.array(list(map(len, timeline.stretches)))
    times = np.repeat(starts - (np.cumsum(lengths) - lengths) / timeline.rate, lengths)
    times += np.arange(times.size) / timeline.rate
    power = power_of(np.concatenate(timeline.stretches))
    power = power / power.mean()

    firsts = np.unique(np.searchsorted(times, np.linspace(0, times[-1], COLUMNS, endpoint=False)))
    lowest, highest = (_decibels(f.reduceat(power, firsts)) for f in (np.minimum, np.maximum))
    bottom = max(np.quantile(lowest, 0.02) - 5, -60)
    axes.vlines(times[firsts], lowest, highest, color=PALE_BLUE, linewidth=0.5, label="Range")
    mean = np.add.reduceat(power, firsts) / np.diff(firsts, append=power.size)
    # Average over about 30 fades, or over less if the recording is short.
    window = int(np.clip(30 * firsts.size / max(recorded.cycles, 1), 1, max(firsts.size / 20, 1)))
    mean = _decibels(scipy.ndimage.uniform_filter1d(mean, window))
    axes.plot(times[firsts], mean, color=BLUE, label="Local mean")

    ends = starts + (lengths - 1) / timeline.rate
    gaps = list(zip(ends[:-1], starts[1:] - ends[:-1], strict=True))
    if gaps:
        strip = (bottom, 0.05 * (highest.max() - bottom))
        axes.broken_barh(gaps, strip, color=RED, linewidth=0.2, label="Gaps", rasterized=True)
    axes.set(xlabel="Time (s)", ylabel="Level over the RMS (dB)", ylim=(bottom, highest.max() + 2))


def _spectrum(axes: Axes, recorded: Recorded) -> None:
    spectrum, (frequency, power, _) = recorded.spectrum, recorded.spectrum.whole
    total = max(spectrum.power.sum(), 1e-300)
    lines = [line.frequency for line in spectrum.spurs]
    reach = spectrum.high - spectrum.low
    low = min(spectrum.low - reach, *lines, np.inf)
    high = max(spectrum.high + reach, *lines, -np.inf)
    lowest = low - reach / 4 if recorded.is_iq else 0
    shown = (frequency >= lowest) & (frequency <= high + reach / 4)
    density = _decibels(power[shown] / total / spectrum.bin_hz)
    band = spectrum.low if recorded.is_iq else 0, spectrum.high
    axes.axvspan(*band, color=GREY, linewidth=0, zorder=0, label="Band kept")
    axes.plot(frequency[shown], density, color=BLUE, label="Spectrum")
    if spectrum.floor:
        floor = 10 * np.log10(spectrum.floor / total)
        axes.axhline(floor, color=RED, linestyle="--", label="Noise floor")
        axes.set_ylim(bottom=max(min(density.min(), floor) - 3, floor - 15))
    of_what = "I/Q" if recorded.is_iq else "the power"
    axes.set(xlabel="Frequency (Hz)", ylabel=f"PSD of {of_what} (dB/Hz)")


def _beside_the_fit(axes: Axes, analysis: Analysis, quantity: Quantity) -> None:
    """Plot a measured quantity beside the fitted model.

    Where no model fits, the nearest one shows how the recording departs from it.
    """
    value, low, high, _, note = analysis.measure(quantity, [LEVELS_DB])
    fading, levels = analysis.recorded.fading, np.linspace(LEVELS_DB[0], LEVELS_DB[-1], 200)
    fitted = quantity.formula(fading.channel(), closed_form, LEVELS_DB).ravel()
    sure, has_note = (value > 0) & (note == ""), (value > 0) & (note != "")
    # A cross is for a value that departs from the fit by more than chance would explain.
    is_on_the_fit = (np.abs(value - fitted) <= TOLERANCE * fitted) & (not analysis.misfit)
    uncertain = has_note & (is_on_the_fit | (note == TOO_FEW))
    unreliable = has_note & ~uncertain
    if sure.any():
        bars = (value - low)[sure], (high - value)[sure]
        axes.errorbar(
            LEVELS_DB[sure], value[sure], bars, fmt="o", ms=2, color=BLUE, label="Counted"
        )
    for rows, marker, label in ((uncertain, "o", "Uncertain"), (unreliable, "x", "Unreliable")):
        if rows.any():
            axes.plot(LEVELS_DB[rows], value[rows], marker, ms=3, mfc="none", c=RED, label=label)
    model = (
        f"Rice, $K$ = {10 * np.log10(fading.k_factor):z.1f} dB" if fading.k_factor else "Rayleigh"
    )
    curve = quantity.formula(fading.channel(), closed_form, levels).ravel()
    label = f"{model} (does not fit)" if analysis.misfit else f"Fit: {model}"
    axes.plot(levels, curve, "k--" if analysis.misfit else "k-", label=label)
    axes.set(xlabel="Level over the RMS (dB)", ylabel=quantity.label[1], xmargin=0.02)
    if (seen := value[value > 0]).size:
        axes.set(yscale="log", ylim=(seen.min() / 3, seen.max() * 2))


def _decibels(power: Array) -> Array:
    return np.asarray(10 * np.log10(power.clip(1e-30)))
