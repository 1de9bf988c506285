"""From a figure's entry and its series to how it is drawn."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from vmf_fading._channel.parameters import COLUMNS, PARAMETERS
from vmf_fading._channel.sweep import link_name
from vmf_fading._common import axes
from vmf_fading._common.errors import StudyError
from vmf_fading._methods.grid import Grid
from vmf_fading._plan import wording
from vmf_fading._plan.appearance import Plot, Scale, SeriesAppearance
from vmf_fading._plan.study_plan import Series
from vmf_fading._plan.wording import Setting
from vmf_fading._study.series import Frame, Planned


def plan_plot(frame: Frame, planned: Sequence[Planned], physical: bool) -> Plot:
    entry, quantity, series = frame.figure, frame.quantity, [own.series for own in planned]
    settings = settings_of(planned)
    x = _scale("x", frame.x, series, entry.x_scale, entry.x_limits)
    if x.log and max(max(axes.ends(own.numbers.get(frame.x, (0,)))) for own in series) <= 0:
        raise StudyError(f"x_scale: log can show no value of {frame.x}; use linear")
    has_los = any(isinstance(own.source, Grid) and own.source.sweep.has_los for own in series)
    y_is_log = (entry.y_scale or quantity.scale) == "log"
    label, unit = quantity.label_for(physical, has_los), quantity.unit[physical]
    if {method for own in series for method in own.methods} - {"points"} == {"approximation"}:
        label += " (approx.)"  # there will be no key to say so
    y = Scale("value", label, unit, y_is_log, _limits("y", entry.y_limits, y_is_log))
    if entry.x_label is not None:
        x = replace(x, label=wording.fill(entry.x_label, settings), unit="")
    if entry.y_label is not None:
        y = replace(y, label=wording.fill(entry.y_label, settings), unit="")

    heatmap = None
    if entry.heatmap:
        heatmap = _scale("heatmap", link_name(entry.heatmap), series, None, None)
        _check_heatmap(frame, series[0], heatmap.column)
    if entry.band.written() and not any(own.band for own in planned):
        raise StudyError("band takes one numeric parameter of the figure, other than x; name one")
    template = entry.labels if isinstance(entry.labels, str) else None
    labels = tuple(entry.labels) if isinstance(entry.labels, list) else None
    if labels is not None:
        frame.context.warnings += _check_labels(labels, planned[0], frame)
    appearances = tuple(
        SeriesAppearance(
            own.series.rows,
            template if own.entry.label is None and not own.stand_in else own.entry.label,
            own.stand_in,
            own.entry.colour,
            own.entry.line,
            own.entry.marker,
            own.band,
        )
        for own in planned
    )
    for text in (entry.title, entry.caption):
        frame.context.warnings += unfilled(text, settings)
    for appearance, own in zip(appearances, planned, strict=True):
        frame.context.warnings += unfilled(
            appearance.label, {n: v for n, v in settings_of([own]).items() if n != frame.x}
        )
    title = entry.title and wording.fill(entry.title, settings)
    return Plot(x, y, heatmap, appearances, labels, title, entry.legend, quantity.matters)


def settings_of(planned: Sequence[Planned]) -> dict[str, Setting]:
    """The values that each parameter takes in any of the series, for a title or a caption."""
    labels: dict[str, list[str]] = {}
    numbers: dict[str, list[float]] = {}
    for own in planned:
        for name, values in own.series.labels.items():
            labels.setdefault(name, []).extend(values)
        for name, axis in _drawn(own).items():
            numbers.setdefault(name, []).extend(axes.expand(axes.thinned(axis, 9)).tolist())
    settings: dict[str, Setting] = {name: sorted(set(values)) for name, values in numbers.items()}
    return settings | {name: list(dict.fromkeys(values)) for name, values in labels.items()}


def unfilled(text: str | None, settings: Mapping[str, Setting]) -> list[str]:
    missing = sorted(wording.fields_of(text or "").intersection(COLUMNS) - settings.keys())
    return [
        f"{{{name}}} stays as typed, since it has no value there; remove it" for name in missing
    ]


def _drawn(own: Planned) -> dict[str, axes.Axis]:
    return {**own.series.numbers, **({own.band.parameter: own.band.drawn} if own.band else {})}


def _scale(
    key: str, name: str, series: Sequence[Series], typed: str | None, limits: list[float] | None
) -> Scale:
    given = [own.numbers[name] for own in series if name in own.numbers]
    if not given:
        raise StudyError(
            f"{key}: {name} is not a parameter of this figure; "
            f"give its values in params, or choose from {', '.join(series[0].numbers)}"
        )
    entry, is_log = PARAMETERS[name], typed == "log" if typed else any(map(axes.is_log, given))
    unit = f" ({'degrees' if entry.unit == '°' else entry.unit})" if entry.unit else ""
    label = f"{entry.meaning} ${entry.symbol}${unit}"
    return Scale(name, label, entry.unit, is_log, _limits(key, limits, is_log))


def _limits(key: str, limits: list[float] | None, is_log: bool) -> tuple[float, float] | None:
    if limits and is_log and limits[0] <= 0:
        raise StudyError(f"{key}_limits must be above 0 on a log axis; or set {key}_scale: linear")
    return (limits[0], limits[1]) if limits else None


def _check_heatmap(frame: Frame, series: Series, vertical: str) -> None:
    entry = frame.figure
    varied = {name for name, size in series.sizes.items() if size > 1}
    if entry.labels or entry.series or entry.band.written():
        raise StudyError("a heat map has no curves; remove labels, series and band")
    if len(varied) != 2 or varied != {frame.x, vertical}:
        raise StudyError(
            "a heat map varies two different parameters, x and heatmap, but this varies "
            f"{', '.join(sorted(varied)) or 'none'}; "
            "give those two a range and the rest one value"
        )


def _check_labels(labels: Sequence[str], own: Planned, frame: Frame) -> Iterator[str]:
    if frame.figure.series:
        raise StudyError("a list of labels does not go with series; give each series a `label`")
    sizes = {name: len(values) for name, values in own.series.labels.items()}
    sizes |= {name: axes.size(axis) for name, axis in _drawn(own).items() if name != frame.x}
    if len(labels) != (curves := math.prod(sizes.values())):
        raise StudyError(f"labels has {len(labels)} entries; give one for each of {curves} curves")
    varied = [name for name, size in sizes.items() if size > 1]
    if varied != [name for name in own.written_order if name in varied]:
        values = [
            own.series.labels.get(name) or [f"{v:g}" for v in axes.expand(_drawn(own)[name])]
            for name in varied
        ]
        pairs = [
            f"\n  {label!r}: {', '.join(map(' = '.join, zip(varied, curve, strict=True)))}"
            for label, curve in zip(labels[:12], itertools.product(*values), strict=False)
        ]
        template = ", ".join(f"{{{name}}}" for name in varied)
        yield (
            f"labels follow the table's order ({', '.join(varied)}), which is not the order "
            f'written; a template cannot slip, as in labels: "{template}". The pairs are:'
            + "".join(pairs)
        )
