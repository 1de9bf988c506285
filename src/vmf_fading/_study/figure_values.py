"""Plan all the series of a figure: give them one unit, and compare or normalise them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from vmf_fading._common import axes
from vmf_fading._common.errors import Problems, StudyError
from vmf_fading._common.parameters import PARAMETERS
from vmf_fading._model.declaration import Quantity
from vmf_fading._study import budget
from vmf_fading._study.baselines import Baseline
from vmf_fading._study.formula_series import plan_formula
from vmf_fading._study.series import Frame, Planned, plan_model
from vmf_fading._study.study_file import SeriesEntry
from vmf_fading._study.table_plan import Comparison, Series, Table
from vmf_fading._values import channel_warnings, checks
from vmf_fading._values.grid import Formula, Grid
from vmf_fading._values.user_quantities import declared


class PlannedValues(NamedTuple):
    values: Table
    planned: Sequence[Planned]
    is_physical: bool  # whether the table is in seconds and hertz, before any comparison
    plain_unit: str  # the table's unit before any comparison
    baseline: str  # in words; empty without one


def plan_values(frame: Frame) -> PlannedValues:
    entry, quantity = frame.figure, frame.quantity
    if entry.normalise and "f_m" not in quantity.unit[0]:
        raise StudyError(
            f"normalise: {quantity.name} has no unit to take f_m from; for a normalised x, give "
            "the channel no speed"
        )
    planned, physical = _plan_series(frame)
    comparison, words = None, ""
    if entry.relative_to:
        baseline = Baseline(frame, planned, physical)
        planned, words = baseline.compared(), baseline.in_words()
        comparison = Comparison(entry.compare, baseline.as_written())
    if entry.normalise and physical:
        planned = [replace(member, series=_normalised(member.series)) for member in planned]
    series = tuple(member.series for member in planned)
    computed = [*series, *(baseline for member in series for baseline in member.baselines)]
    budget.check_rows(series)
    budget.check_work(computed, quantity)
    is_simulated = any(member.shards for member in computed)
    if entry.simulation.written() and not (is_simulated or frame.has_several_quantities):
        raise StudyError("simulation has no effect; add simulation to methods, or remove it")
    _review(computed, frame)
    physical = physical and not entry.normalise
    plain_unit = _unit_of(frame, computed, physical)
    unit = "1" if comparison and comparison.kind != "difference" else plain_unit
    series = tuple(_with_quantity(member, quantity, unit) for member in series)
    values = Table(series, bool(entry.series), comparison, in_db=entry.y_scale == "db")
    return PlannedValues(values, planned, physical, plain_unit, words)


def _plan_series(frame: Frame) -> tuple[Sequence[Planned], bool]:
    """Plan the series in order. Also return whether the model's series have physical units."""
    entries, quantity = frame.figure.series or [SeriesEntry()], frame.quantity
    names = [str(i) if entry.label is None else entry.label for i, entry in enumerate(entries, 1)]
    planned: dict[int, list[Planned]] = {}
    kinds: dict[bool, str] = {}
    problems = Problems()
    for i, entry in enumerate(entries):
        if not (entry.points or entry.recording or entry.formula):
            with problems.within(f"series[{names[i]}]" if frame.figure.series else ""):
                planned[i] = [plan_model(names[i], entry, frame, {})]
                if isinstance(grid := planned[i][0].series.source, Grid):
                    kinds.setdefault(grid.sweep.is_physical, names[i])
    problems.raise_any()
    if len(kinds) > 1 and quantity.unit[0] != quantity.unit[1]:
        raise StudyError(
            f"series[{kinds[True]}] is in {quantity.unit[1]} and series[{kinds[False]}] in "
            f"{quantity.unit[0]}; give f_max_hz or a speed to every series, or to none"
        )
    params = [frame.x, *frame.params(SeriesEntry())]
    params += [name for entry in entries if entry.formula for name in entry.params.written()]
    given = [PARAMETERS[name] for name in params if name in PARAMETERS]
    normalised = any(parameter.is_normalised for parameter in given)
    has_speed = any(parameter.f_max_power or parameter.role == "speed" for parameter in given)
    timed = has_speed or any(entry.recording for entry in entries)
    physical = max(kinds, default=timed and not normalised)
    for i, entry in ((i, entry) for i, entry in enumerate(entries) if i not in planned):
        with problems.within(f"series[{names[i]}]"):
            if entry.formula:
                planned[i] = [plan_formula(names[i], entry, frame, physical, {})]
                continue
            from vmf_fading._study.file_series import plan_points, plan_recording  # the readers

            plan = plan_points if entry.points else plan_recording
            planned[i] = list(plan(names[i], entry, frame, physical))
    problems.raise_any()
    return [member for i in sorted(planned) for member in planned[i]], physical


def _with_quantity(series: Series, quantity: Quantity, unit: str) -> Series:
    baselines = tuple(_with_quantity(baseline, quantity, unit) for baseline in series.baselines)
    named = replace(series, quantity=quantity.name, unit=unit, definition=quantity.definition)
    return replace(named, baselines=baselines)


def _normalised(series: Series) -> Series:
    """Normalise a series by f_m.

    A model's rows have their own speed. Data already has its motion, and a formula needs none.
    """
    motion = {} if isinstance(series.source, Grid) else series.motion
    return replace(series, motion=motion, baselines=tuple(map(_normalised, series.baselines)))


def _review(series: Sequence[Series], frame: Frame) -> None:
    """Refuse a grid on which the quantity does not exist, and collect the warnings for the rest."""
    context, problems = frame.context, Problems()
    for member in series:
        with problems.within(f"series[{member.name}]" if frame.figure.series else ""):
            grid = member.source.grid if isinstance(member.source, Formula) else member.source
            if not isinstance(grid, Grid):
                continue
            sweep, parts = grid.sweep, declared(grid.quantity, grid.definition).parts
            for part in parts:
                checks.check_quantity_exists(part, sweep, sweep.batches(), grid.arguments)
            if grid is member.source:
                context.warnings += channel_warnings.unit_mistakes(sweep)
    problems.raise_any()


def _unit_of(frame: Frame, series: Sequence[Series], physical: bool) -> str:
    quantity = frame.quantity
    sweeps = [member.source.sweep for member in series if isinstance(member.source, Grid)]
    dimensions = {d for sweep in sweeps for d in axes.ends(sweep.numbers.get("dimensions", (3,)))}
    if not quantity.planar_unit or 2 not in dimensions:
        return quantity.unit[physical]
    if 3 in dimensions:
        raise StudyError(
            f"{quantity.name} is in {quantity.planar_unit} in 2 dimensions and in "
            f"{quantity.unit[0]} in 3; make a figure of each"
        )
    return quantity.planar_unit
