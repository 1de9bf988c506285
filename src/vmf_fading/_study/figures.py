"""One entry of `figures`, checked as a whole."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from vmf_fading._channel import assumptions, checks, review
from vmf_fading._channel.parameters import PARAMETERS
from vmf_fading._channel.planning import link_name
from vmf_fading._common.errors import Problems, StudyError, suggestion
from vmf_fading._methods.grid import Grid
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._plan import wording
from vmf_fading._plan.appearance import Float, Font, Sheet, Style
from vmf_fading._plan.study_plan import Figure, Values
from vmf_fading._sources.context import Context
from vmf_fading._study import budget, captions
from vmf_fading._study.plots import plan_plot, settings_of, unit_of
from vmf_fading._study.series import Frame, Planned, plan_model
from vmf_fading._study.study_file import FigureEntry, SeriesEntry, StudyFile

NARROWEST_PANEL_CM = 5.5


def plan_figure(
    entry: FigureEntry, study: StudyFile, font: Font | None, context: Context
) -> Figure:
    assert entry.x
    assert entry.y
    quantity = QUANTITIES[entry.y]
    frame = Frame(study, entry, quantity, link_name(entry.x), context)
    planned, physical = _plan_series(frame)
    series = tuple(member.series for member in planned)
    budget.check_rows(series)
    budget.check_work(series, quantity)
    if entry.simulation.written() and not any(member.shards for member in series):
        raise StudyError("simulation has no effect; add simulation to methods, or remove it")
    problems = Problems()
    for member in series:
        if isinstance(member.source, Grid):
            with problems.within(f"series[{member.name}]" if entry.series else ""):
                context.warnings += _review(member.source, member.methods)
            context.notes += assumptions.head_on_line_of_sight(quantity, member.source.sweep)
    problems.raise_any()

    plot, unit = plan_plot(frame, planned, physical), unit_of(quantity, series, physical)
    sheet = Sheet((plot,), entry.width or study.width, font, style={**study.style, **entry.style})
    settings = settings_of(planned)
    context.warnings += captions.doubts(entry, settings)
    fixed = ", ".join(
        wording.setting(name, values[0])
        for name, values in settings.items()
        if len(values) == 1 and all(name in member.sizes for member in series)
    )
    held = f" at {fixed}" if fixed else ""
    usual = Float("", f"{quantity.meaning}{held}.", False)
    against = (
        wording.lowered(PARAMETERS[scale.column].meaning)
        for scale in (plot.x, plot.heatmap)
        if scale
    )
    methods = dict.fromkeys(method for member in series for method in member.methods)
    summary = (
        f"{quantity.meaning} against {' and '.join(against)}{wording.plain(held)}. "
        f"Methods: {', '.join(methods).replace('_', ' ')}."
    )
    values = Values(quantity.name, unit, series, bool(entry.series))
    return _finished(entry, study, values, (entry.name,), sheet, usual, summary, settings)


def plan_panels(
    entry: FigureEntry, study: StudyFile, figures: Mapping[str, Figure], context: Context
) -> Figure:
    """`figures` are the study's figures that have values."""
    names = entry.panels or []
    for name in (name for name in names if name not in figures):
        if name == entry.name:
            raise StudyError("panels: a figure cannot be its own panel; name other figures")
        if any(other.name == name for other in study.figures):
            raise StudyError(f"panels: {name} has panels itself; list those figures here")
        raise StudyError(f"panels: no figure is named {name!r}; {suggestion(name, figures)}")
    parts, width = [figures[name] for name in names], entry.width or study.width
    fitting = max(1, int(width / NARROWEST_PANEL_CM))
    columns = min(entry.columns or -(-len(parts) // -(-len(parts) // fitting)), len(parts))
    if width / columns < 3.5:
        raise StudyError(f"columns: {columns} panels do not fit {width:g} cm; set width: double")
    plots = [part.sheet.plots[0] for part in parts]
    if "legend" in entry.model_fields_set:
        plots = [replace(plot, legend=entry.legend) for plot in plots]

    if not entry.method_key:
        plots = [replace(plot, method_key=False) for plot in plots]

    settings: dict[str, wording.Setting] = {}
    for name, values in (pair for part in parts for pair in part.settings.items()):
        merged = list(dict.fromkeys([*settings.get(name, ()), *values]))
        settings[name] = sorted(merged) if isinstance(merged[0], float) else merged
    context.warnings += captions.doubts(entry, settings)
    title = entry.title and wording.fill(entry.title, settings)
    sheet = Sheet(
        tuple(plots),
        width,
        parts[0].sheet.font,
        columns,
        title,
        _panel_style(entry, parts, context),
    )
    usual = captions.of_panels([part.latex for part in parts])
    summary = f"Panels: {', '.join(names)}."
    return _finished(entry, study, None, tuple(names), sheet, usual, summary, settings)


def _panel_style(entry: FigureEntry, parts: Sequence[Figure], context: Context) -> Style:
    """One sheet has one style: what its panels agree on, under its own."""
    styles = [{**part.sheet.style, **entry.style} for part in parts]
    shared = {k: v for k, v in styles[0].items() if all(style.get(k) == v for style in styles)}
    if differing := sorted({key for style in styles for key in style} - shared.keys()):
        context.warnings.append(
            f"style: the panels differ in {differing[0]}, so it is left out; set it in this figure"
        )
    return shared


def _finished(
    entry: FigureEntry,
    study: StudyFile,
    values: Values | None,
    tables: tuple[str, ...],
    sheet: Sheet,
    usual: Float,
    summary: str,
    settings: Mapping[str, wording.Setting],
) -> Figure:
    formats = entry.formats or study.formats
    if "table" in formats and not values:
        if entry.formats:
            raise StudyError("formats: panels have no table; ask for it in their own figures")
        formats = [kind for kind in formats if kind != "table"]
    if "tex" in formats:
        formats = ["pdf", *formats]
        if re.search(r"[%#$&^~]|  ", entry.name):
            raise StudyError("name: TeX cannot include such a file; use letters, digits, _ and -")
    latex = captions.float_of(entry, settings, sheet.width_cm, usual)
    has_caption = entry.caption is not None or entry.latex_caption is not None
    kinds = tuple(dict.fromkeys(formats))
    return Figure(values, tables, sheet, kinds, latex, summary, settings, entry.digits, has_caption)


def _plan_series(frame: Frame) -> tuple[Sequence[Planned], bool]:
    """The series in order, and whether they are in physical units. The model's decide that."""
    entries, quantity = frame.figure.series or [SeriesEntry()], frame.quantity
    names = [str(i) if entry.label is None else entry.label for i, entry in enumerate(entries, 1)]
    planned: dict[int, list[Planned]] = {}
    kinds: dict[bool, str] = {}
    problems = Problems()
    for i, entry in enumerate(entries):
        if not (entry.points or entry.recording):
            with problems.within(f"series[{names[i]}]" if frame.figure.series else ""):
                planned[i] = [plan_model(names[i], entry, frame)]
                if isinstance(grid := planned[i][0].series.source, Grid):
                    kinds.setdefault(grid.sweep.is_physical, names[i])
    problems.raise_any()
    if len(kinds) > 1 and quantity.unit[0] != quantity.unit[1]:
        raise StudyError(
            f"series[{kinds[True]}] is in {quantity.unit[1]} and series[{kinds[False]}] in "
            f"{quantity.unit[0]}; give f_max_hz or a speed to every series, or to none"
        )
    params = frame.params(SeriesEntry())
    normalised = any(name.endswith("_norm") for name in (frame.x, *params))
    timed = any(e.recording for e in entries) or any(
        name.endswith(("_s", "_hz")) or "speed_" in name for name in (frame.x, *params)
    )
    physical = max(kinds, default=timed and not normalised)
    for i, entry in enumerate(entries):
        if i not in planned:
            from vmf_fading._study.file_series import plan_points, plan_recording  # the readers

            with problems.within(f"series[{names[i]}]"):
                plan = plan_points if entry.points else plan_recording
                planned[i] = list(plan(names[i], entry, frame, physical))
    problems.raise_any()
    return [member for i in sorted(planned) for member in planned[i]], physical


def _review(grid: Grid, methods: Sequence[str]) -> list[str]:
    """Refuse a grid on which the quantity does not exist, and return the warnings about it."""
    quantity, sweep = QUANTITIES[grid.quantity], grid.sweep
    checks.check_fading_remains(quantity, sweep, sweep.batches())
    samples = review.samples_of(sweep)
    warnings = review.of_channel(sweep, samples)
    return warnings + review.of_quantity(quantity, sweep, samples, methods, grid.arguments)
