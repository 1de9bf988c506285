"""Check and plan one entry of `figures`."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from vmf_fading._common.errors import StudyError, suggestion
from vmf_fading._common.parameters import SHAPES, parameter
from vmf_fading._readers.context import Context
from vmf_fading._study import budget, captions
from vmf_fading._study.axis_scales import compared_in_words, with_method
from vmf_fading._study.figure_values import plan_values
from vmf_fading._study.plots import plan_plot, settings_of
from vmf_fading._study.presentation import appearance, wording
from vmf_fading._study.series import Frame
from vmf_fading._study.study_file import FigureEntry, StudyFile
from vmf_fading._study.study_plan import Figure
from vmf_fading._study.table_plan import Table
from vmf_fading._values.grid import Grid
from vmf_fading._values.planning import link_name

NARROWEST_PANEL_CM = 5.5


def plan_figure(
    entry: FigureEntry, study: StudyFile, font: appearance.Font | None, context: Context
) -> Figure:
    assert entry.x
    assert entry.y
    quantity = study.quantity(entry.y[0])
    frame = Frame(study, entry, quantity, link_name(entry.x), context)
    result = plan_values(frame)
    planned, values, series = result.planned, result.values, result.values.series
    plot = plan_plot(frame, result)
    sheet = appearance.Sheet(
        (plot,), entry.width or study.width, font, style={**study.style, **entry.style}
    )
    settings = settings_of(planned)
    context.warnings += captions.warnings_of(entry, settings)
    held = _held_fixed(settings, [member.sizes for member in series])
    meaning = with_method(quantity.meaning, series) if values.comparison else quantity.meaning
    subject = compared_in_words(meaning, values.comparison, result.baseline)
    if entry.normalise and "f_m" in series[0].unit:
        subject += ", normalised by $f_m$," if held else ", normalised by $f_m$"
    held = f",{held}" if values.comparison and held and not subject.endswith(",") else held
    usual = appearance.Float("", f"{subject}{held}.", False)
    scales = filter(None, (plot.x, plot.heatmap))
    against = (wording.lowered(parameter(scale.column).meaning) for scale in scales)
    methods = dict.fromkeys(method for member in series for method in member.methods)
    summary = (
        f"{wording.plain(subject)} against {' and '.join(against)}{wording.plain(held)}. "
        f"Methods: {', '.join(methods).replace('_', ' ')}."
    )
    return _finished(entry, study, values, (entry.name,), sheet, usual, summary, settings)


def _held_fixed(settings: Mapping[str, wording.Setting], series: Sequence[Collection[str]]) -> str:
    """Describe the parameters that have one value in all these series, as " at κ = 10"."""
    shared = (name for name in settings if all(name in names for names in series))
    held = (name for name in shared if len(settings[name]) == 1 and name not in SHAPES)
    fixed = ", ".join(wording.setting(name, settings[name][0]) for name in held)
    return f" at {fixed}" if fixed else ""


def plan_scenarios(entry: FigureEntry, study: StudyFile, context: Context) -> Figure:
    """Plan a table with no picture. Each quantity is planned as a figure of its own would be."""
    assert entry.y
    if set(entry.formats or ()) - {"table"}:
        raise StudyError("x: is missing; add it, or for a table write `formats: [table]`")
    if any(own.points or (own.formula and len(entry.y) > 1) for own in entry.series or ()):
        raise StudyError("points need an x, and a formula gives one y; move it to such a figure")
    quantities = list(map(study.quantity, entry.y))
    results = []
    for quantity in quantities:
        own = entry.model_copy(update={"normalise": entry.normalise and "f_m" in quantity.unit[0]})
        results.append(plan_values(Frame(study, own, quantity, "", context)))
    first, columns = results[0], []
    for quantity, result in zip(quantities, results, strict=True):
        series = result.values.series
        if len(series) != len(first.planned):
            raise StudyError(f"relative_to: leaves other series of {quantity.name}; name a series")
        has_los = any(isinstance(s.source, Grid) and s.source.sweep.has_los for s in series)
        short = not quantity.definition and re.match("[A-Z]{3}", quantity.label[1])  # such as LCR
        name = short[0] if short else quantity.meaning_for(has_los)
        columns.append(
            appearance.ScenarioColumn(name, series[0].unit, tuple(s.rows for s in series))
        )
    values = replace(first.values, series=tuple(s for r in results for s in r.values.series))
    budget.check_rows(values.series)
    labels = tuple(member.entry.label or member.default_label for member in first.planned)

    settings = settings_of([member for result in results for member in result.planned])
    context.warnings += captions.warnings_of(entry, settings)
    names = [wording.lowered(quantity.meaning) for quantity in quantities]
    subject = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    subject = compared_in_words(subject[0].upper() + subject[1:], values.comparison, first.baseline)
    by_series = list(zip(*(result.values.series for result in results), strict=True))
    held = _held_fixed(settings, [{n for s in alike for n in s.sizes} for alike in by_series])
    usual = appearance.Float("", f"{subject}{',' * bool(values.comparison and held)}{held}.", False)
    entry = entry.model_copy(update={"formats": ["table"]})
    sheet = appearance.Sheet((), entry.width or study.width)
    summary = wording.plain(usual.caption)
    figure = _finished(entry, study, values, (entry.name,), sheet, usual, summary, settings)
    computed = tuple(tuple(n for s in alike for n in s.formulas.texts) for alike in by_series)
    return replace(figure, scenarios=appearance.Scenarios(labels, tuple(columns), computed))


def plan_panels(
    entry: FigureEntry, study: StudyFile, figures: Mapping[str, Figure], context: Context
) -> Figure:
    """Plan a figure of panels. `figures` are the study's figures that have values."""
    names = entry.panels or []
    for name in (name for name in names if name not in figures):
        if name == entry.name:
            raise StudyError("panels: a figure cannot be its own panel; name other figures")
        if any(other.name == name for other in study.figures):
            raise StudyError(f"panels: {name} has panels itself; list those figures here")
        raise StudyError(f"panels: no figure is named {name!r}; {suggestion(name, figures)}")
    for name in (name for name in names if figures[name].scenarios):
        raise StudyError(f"panels: {name} is a table, and has no picture; remove it")
    parts, width = [figures[name] for name in names], entry.width or study.width
    fitting = max(1, int(width / NARROWEST_PANEL_CM))
    rows = math.ceil(len(parts) / fitting)
    columns = min(entry.columns or math.ceil(len(parts) / rows), len(parts))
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
    context.warnings += captions.warnings_of(entry, settings)
    title = entry.title and wording.fill(entry.title, settings)
    style = _panel_style(entry, parts, context)
    sheet = appearance.Sheet(tuple(plots), width, parts[0].sheet.font, columns, title, style)
    usual = captions.of_panels([part.latex for part in parts])
    summary = f"Panels: {', '.join(names)}."
    return _finished(entry, study, None, tuple(names), sheet, usual, summary, settings)


def _panel_style(entry: FigureEntry, parts: Sequence[Figure], context: Context) -> appearance.Style:
    """Merge the style settings that all panels share with the figure's own, which take priority."""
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
    values: Table | None,
    tables: tuple[str, ...],
    sheet: appearance.Sheet,
    usual: appearance.Float,
    summary: str,
    settings: Mapping[str, wording.Setting],
) -> Figure:
    formats = entry.formats or study.formats
    if "table" in formats and not values:
        if entry.formats:
            raise StudyError("formats: panels have no table; ask for it in their own figures")
        formats = [kind for kind in formats if kind != "table"]
    latex = captions.float_of(entry, settings, sheet.width_cm, usual)
    if "eps" in formats:  # for dvips; pdfLaTeX then takes the PDF
        latex = replace(latex, picture="")
    elif "png" in formats and "pdf" not in formats:
        latex = replace(latex, picture=".png")
    if "tex" in formats:
        formats = ["pdf", *formats]
        if re.search(r"[%#$&^~]|  ", entry.name):
            raise StudyError("name: TeX cannot include such a file; use letters, digits, _ and -")
    has_caption = entry.caption is not None or entry.latex_caption is not None
    kinds = tuple(dict.fromkeys(formats))
    return Figure(values, tables, sheet, kinds, latex, summary, settings, entry.digits, has_caption)
