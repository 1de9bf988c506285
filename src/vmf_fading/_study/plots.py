"""Plan how a figure is drawn, from its entry and its series."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from vmf_fading._common import axes
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import role_of
from vmf_fading._study import axis_scales
from vmf_fading._study.bands import with_span_checked
from vmf_fading._study.captions import unfilled
from vmf_fading._study.figure_values import PlannedValues
from vmf_fading._study.presentation import wording
from vmf_fading._study.presentation.appearance import (
    Band,
    CurveKey,
    EarlierCurves,
    Plot,
    Scale,
    SeriesAppearance,
    SpectralLine,
)
from vmf_fading._study.presentation.wording import Setting
from vmf_fading._study.series import Frame, Planned
from vmf_fading._study.study_plan import Figure
from vmf_fading._study.table_plan import Series, axes_of
from vmf_fading._values.grid import Grid, Sweep
from vmf_fading._values.planning import link_name

# Up to this many lines of sight are drawn as arrows. More would hide the spectra, so none is drawn.
MOST_SPECTRAL_LINES = 12
# A figure inherits the styles of an earlier figure with up to this many curves. Beyond that, the
# dashes repeat, so styles are assigned afresh.
MOST_KEPT_LOOKS = 6


def plan_plot(frame: Frame, result: PlannedValues) -> Plot:
    entry, planned, series = frame.figure, result.planned, result.values.series
    settings = settings_of(planned)
    texts = (entry.x_label, entry.y_label, entry.title)
    x_label, y_label, title = (text and wording.fill(text, settings) for text in texts)
    x = axis_scales.parameter_scale("x", frame.x, series, entry.x_scale)
    highest = max(max(axes.ends(member.all_numbers.get(frame.x, (0,)))) for member in series)
    if x.log and highest <= 0:
        raise StudyError(f"x_scale: log can show no value of {frame.x}; use linear")
    x = axis_scales.as_asked(x, "x", x_label, entry)
    y = axis_scales.as_asked(_y_scale(frame, result), "y", y_label, entry)

    for scale, label in ((x, x_label), (y, y_label)):
        wrong = [*axis_scales.falsely_normalised(scale, label)]
        frame.context.warnings += wrong or axis_scales.unconverted_unit(scale, label)
    frame.context.warnings += axis_scales.read_in_two_ways(y, entry)

    heatmap = None
    if entry.heatmap:
        heatmap = axis_scales.parameter_scale("heatmap", link_name(entry.heatmap), series, None)
        _check_heatmap(frame, series, heatmap.column)
    if entry.band.written() and not any(member.band for member in planned):
        raise StudyError("band takes one numeric parameter of the figure, other than x; name one")
    labels = tuple(entry.labels) if isinstance(entry.labels, list) else None
    if labels is not None:
        _check_labels(labels, planned[0], frame)
    return Plot(
        x,
        y,
        heatmap,
        tuple(_appearance(frame, member) for member in planned),
        labels,
        title,
        entry.legend,
        "high" if result.values.comparison else frame.quantity.matters,
        entry.method_key,
        has_steep_tail=(
            frame.quantity.name in ("lcr", "afd")
            and x.column in ("level_db", "rho")
            and not result.values.comparison
        ),
        is_trace=frame.quantity.kind == "trace",
        reference_lines=tuple(axis_scales.reference_lines(entry, x, heatmap or y)),
    )


def _y_scale(frame: Frame, result: PlannedValues) -> Scale:
    quantity, physical = frame.quantity, result.is_physical
    series, comparison = result.values.series, result.values.comparison
    usual = quantity.scale if not comparison else "log" if comparison.kind == "error" else "linear"
    spacing = frame.figure.y_scale or usual
    if spacing == "db" and not axis_scales.values_have_decibels(quantity, comparison):
        raise StudyError(
            f"y_scale: db is for a ratio, a density or a probability; use log for {quantity.name}"
        )
    is_counted = any({"simulation", "measurement"} & set(member.methods) for member in series)
    if comparison and comparison.kind == "error" and is_counted and spacing == "log":
        frame.context.warnings.append(
            "compare: the intervals of an error reach 0, and so the floor of a log axis; "
            "`compare: deviation` shows them whole"
        )
    has_los = any(isinstance(m.source, Grid) and m.source.sweep.has_los for m in series)
    label = quantity.label_for(physical, has_los)
    label = label.replace(f"({quantity.unit[physical]})", f"({result.plain_unit})")
    if comparison:
        name = quantity.label_for(physical or comparison.kind != "difference", has_los)
        name = re.sub(r" \((Hz|Hz\$\^n\$|s|1/\w+|dB)\)$", "", name)
        unit = label.removeprefix(name) if comparison.kind == "difference" else ""
        label = (
            axis_scales.compared_in_words(
                axis_scales.with_method(name, series), comparison, result.baseline
            )
            + unit
        )
    if {method for member in series for method in member.methods} - {"points"} == {"approximation"}:
        label += " (approx.)"  # there will be no key to say so
    is_signed = quantity.is_signed or spacing == "db"
    if comparison:
        is_signed = comparison.kind != "error" and (is_signed or comparison.kind != "ratio")
    may_become_log = bool(quantity.definition and not (frame.figure.y_scale or comparison))
    scale = axis_scales.value_scale(label, series[0].unit, spacing)
    return replace(scale, is_signed=is_signed, may_become_log=may_become_log)


def _appearance(frame: Frame, member: Planned) -> SeriesAppearance:
    template = frame.figure.labels if isinstance(frame.figure.labels, str) else None
    is_unnamed = member.entry.label is None and not member.default_label
    label = template if is_unnamed else member.entry.label
    series, changing = member.series, member.series.changing_along(frame.x)
    named = {name: values for name, values in settings_of([member]).items() if name not in changing}
    frame.context.warnings += unfilled(label, named)
    appearance = SeriesAppearance(
        member.series.rows,
        label,
        member.default_label,
        member.entry.colour,
        member.entry.line,
        member.entry.marker,
        member.band and with_span_checked(member.band, member.series, frame),
        {name: tuple(series.formulas.sources(name)) for name in series.formulas.texts},
        series.along(frame.x),
    )
    grid = member.series.source
    if not (isinstance(grid, Grid) and role_of(frame.x) == "doppler") or frame.figure.relative_to:
        return appearance
    planar = (axes.ends(a) for n, a in grid.sweep.numbers.items() if role_of(n) == "dimensions")
    drawn = grid.with_numbers(_drawn(series, member.band))
    has_curve_a_channel = drawn.size_of(*drawn.within_a_channel) == series.sizes[appearance.along]
    has_arrows = drawn.sweep.has_los and has_curve_a_channel and not frame.figure.heatmap
    lines = tuple(_spectral_lines(drawn.sweep)) if has_arrows else ()
    has_poles = any(2 in dimensions for dimensions in planar)
    return replace(appearance, has_poles=has_poles, spectral_lines=lines)


def _spectral_lines(sweep: Sweep) -> Iterator[SpectralLine]:
    """Yield the line of sight of each channel, in the order of the sweep's curves."""
    if sweep.numeric_count > MOST_SPECTRAL_LINES:
        return
    first = 0
    for batch in sweep.batches():
        for indices, channels in batch.groups():
            lines = zip(indices, channels.los_doppler.flat, channels.los_share.flat, strict=True)
            yield from (SpectralLine(first + int(i), float(f), float(p)) for i, f, p in lines if p)
        first += batch.count


def settings_of(planned: Sequence[Planned]) -> dict[str, Setting]:
    """Collect the values of each parameter in all the series, for a title or a caption."""
    labels: dict[str, list[str]] = {}
    numbers: dict[str, list[float]] = {}
    for member in planned:
        for name, values in member.series.labels.items():
            labels.setdefault(name, []).extend(values)
        drawn = _drawn(member.series, member.band)
        drawn |= member.series.formulas.summaries(drawn)
        for name, axis in drawn.items():
            numbers.setdefault(name, []).extend(axes.expand(axes.thinned(axis, 9)).tolist())
    settings: dict[str, Setting] = {name: sorted(set(values)) for name, values in numbers.items()}
    return settings | {name: list(dict.fromkeys(values)) for name, values in labels.items()}


def _drawn(series: Series, band: Band | None) -> dict[str, axes.Axis]:
    return {**series.numbers, **({band.parameter: band.drawn} if band else {})}


def _check_heatmap(frame: Frame, members: Sequence[Series], vertical: str) -> None:
    entry, series = frame.figure, members[0]
    varied = {name for name, size in series.sizes.items() if size > 1}
    if entry.labels or len(members) > 1 or entry.band.written():
        raise StudyError("a heat map has no curves; remove labels and band, and keep one series")
    if len(varied) != 2 or varied != {frame.x, vertical}:
        raise StudyError(
            "a heat map varies two different parameters, x and heatmap, but this varies "
            f"{', '.join(sorted(varied)) or 'none'}; "
            "give those two a range and the rest one value"
        )


def _check_labels(labels: Sequence[str], member: Planned, frame: Frame) -> None:
    if frame.figure.series:
        raise StudyError("a list of labels does not go with series; give each series a `label`")
    sizes = {name: len(values) for name, values in member.series.labels.items()}
    drawn = _drawn(member.series, member.band)
    along = member.series.along(frame.x)
    sizes |= {name: axes.size(axis) for name, axis in drawn.items() if name != along}
    if len(labels) != (curves := math.prod(sizes.values())):
        raise StudyError(f"labels has {len(labels)} entries; give one for each of {curves} curves")
    varied = [name for name, size in sizes.items() if size > 1]
    if varied != [name for name in member.written_order if name in varied]:
        template = ", ".join(f"{name} = {{{name}}}" for name in varied)
        raise StudyError(
            f"a list of labels could follow your order or the table's ({', '.join(varied)}); "
            f'write a template instead, as in labels: "{template}"'
        )


def looking_as_before(figure: Figure, earlier: Iterable[Figure]) -> Figure:
    """Reuse the curve styles of an earlier figure that has all of this figure's curves."""
    plot, mine = figure.sheet.plots[0], _curve_keys(figure)
    if mine:
        for other in earlier:
            theirs = _curve_keys(other)
            found = theirs and _same_values(plot, mine, theirs)
            if found := found or (theirs and _same_series(figure, mine, other, theirs)):
                plots = (replace(plot, earlier=found),)
                return replace(figure, sheet=replace(figure.sheet, plots=plots))
    return figure


def _same_values(plot: Plot, mine: list[CurveKey], theirs: list[CurveKey]) -> EarlierCurves | None:
    """Match two figures of one series each, whose curves differ in the same one parameter."""
    varied = mine[0].varied
    if mine[-1].series or theirs[-1].series or len(varied) != 1 or theirs[0].varied != varied:
        return None
    own, values = ([key.settings[varied[0]] for key in keys] for keys in (mine, theirs))
    if not set(own) <= set(values):
        return None
    curves = tuple(replace(key, methods=mine[0].methods) for key in theirs)
    return EarlierCurves(curves, plot.series, tuple(map(values.index, own)))


def _same_series(
    figure: Figure, mine: list[CurveKey], other: Figure, theirs: list[CurveKey]
) -> EarlierCurves | None:
    """Match a comparison to an earlier figure by its labels, though it lacks the baseline."""

    def identities(of: Figure, keys: list[CurveKey]) -> list[tuple[object, ...]]:
        series = of.sheet.plots[0].series
        return [(series[k.series].label, *(k.settings[n] for n in k.varied)) for k in keys]

    own, known = identities(figure, mine), identities(other, theirs)
    is_comparison = figure.values and figure.values.comparison
    if not (is_comparison and all(label for label, *_ in own) and set(own) < set(known)):
        return None
    return EarlierCurves(tuple(theirs), other.sheet.plots[0].series, tuple(map(known.index, own)))


def _curve_keys(figure: Figure) -> list[CurveKey]:
    """List a figure's curves in order. Return nothing if a series has too many curves."""
    if not (figure.values and figure.sheet.plots) or figure.sheet.plots[0].heatmap:
        return []
    plot, keys = figure.sheet.plots[0], []
    for i, series in enumerate(figure.values.series):
        numbers = _drawn(series, plot.series[i].band)
        numbers.pop(plot.series[i].along, None)
        sizes = [*map(len, series.labels.values()), *map(axes.size, numbers.values())]
        if math.prod(sizes) > MOST_KEPT_LOOKS:
            return []
        choices = {name: own.tolist() for name, own in axes_of(series.labels, numbers).items()}
        varied = tuple(name for name, values in choices.items() if len(values) > 1)
        for values in itertools.product(*choices.values()):
            settings = dict(zip(choices, values, strict=True))
            keys.append(CurveKey(i, settings, varied, series.methods))
    return keys
