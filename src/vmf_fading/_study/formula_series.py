"""A series that is the author's own formula."""

from dataclasses import replace

from vmf_fading._common import axes
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import SPEEDS, has_role, parameter
from vmf_fading._model.geometry import SPREADS
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._readers.cluster_sources import tables_of
from vmf_fading._study import formula_units
from vmf_fading._study.own_names import check_names
from vmf_fading._study.series import (
    Frame,
    Planned,
    check_clusters,
    names_used,
    series_of,
    with_band,
)
from vmf_fading._study.study_file import SeriesEntry
from vmf_fading._values.expression import parsed
from vmf_fading._values.grid import Formula, Grid
from vmf_fading._values.params import Written
from vmf_fading._values.planning import plan_grid
from vmf_fading._values.user_quantities import names_in

_METHODS = ("formula",)


def has_scattering(params: Written) -> bool:
    return bool(params.keys() & {"kappa", "clusters", SPREADS[0]})


def plan_formula(
    name: str, entry: SeriesEntry, frame: Frame, physical: bool, changes: Written
) -> Planned:
    assert entry.formula is not None
    for key in sorted(entry.written().keys() & {"methods", "simulation", "points", "recording"}):
        raise StudyError(f"a formula is its own method and source; remove {key}")
    params, quantity = frame.checked_params(entry, changes), frame.quantity_of(entry)
    assert quantity.definition
    used = names_in(quantity.definition)
    placeholders = _placeholders(params, names_used(params, used), frame)
    tables = tables_of(params, frame.context)
    grid = plan_grid(quantity, {**params, **placeholders}, tables, physical)
    check_names(grid, has_cluster="kappa" not in placeholders)
    if grid.sweep.is_physical != physical and used & {"f_max_hz", *QUANTITIES}:
        raise StudyError("formula: give f_max_hz or a speed to every series, or to none")
    is_normalised = frame.figure.normalise and grid.sweep.is_physical
    is_in_f_max = frame.figure.normalise or not physical
    formula_units.check_quantity(quantity, physical, is_series=True)
    formula_units.check_series(quantity.definition, frame.quantity, is_in_f_max)
    if not physical:
        formula_units.check_without_speed(params, quantity.definition, frame.quantity)
    names = parsed(entry.formula).names
    if is_normalised and has_role(names, "speed") != ("carrier_hz" in names):
        raise StudyError(
            "formula: with `normalise`, carrier_hz is in units of f_m, but a speed and a typed "
            "frequency or wavelength are not; write f_max_hz for the shift"
        )
    factor = formula_units.series_factor(quantity.definition, frame.quantity, is_in_f_max)
    unused = _unused_parameters(grid, entry, frame)
    fixed = {**changes, **dict.fromkeys(unused, ())}
    grid, band = with_band(_with_one_value_of(unused, grid), frame, _METHODS, fixed)
    check_clusters(grid.sweep)
    series, hidden = series_of(name, grid, _METHODS), unused | placeholders.keys()
    formulas = grid.sweep.formulas
    shown = {
        n: text for n, text in formulas.texts.items() if hidden.isdisjoint(formulas.sources(n))
    }
    series = replace(
        series,
        source=Formula(grid, is_normalised, factor),
        numbers={n: axis for n, axis in series.numbers.items() if n not in hidden},
        labels={n: labels for n, labels in series.labels.items() if n not in hidden},
        formulas=replace(formulas, texts=shown),
    )
    return Planned(series, entry, band, default_label=entry.formula)


def _placeholders(params: Written, used: set[str], frame: Frame) -> dict[str, axes.Axis]:
    """Supply dummy values that a grid needs but this formula ignores, such as a speed."""
    placeholders: dict[str, axes.Axis] = {} if has_scattering(params) else {"kappa": (0.0,)}
    if frame.figure.normalise and used:  # then its values may depend on f_m
        return placeholders
    has_speed, has_carrier = has_role(params, "speed"), has_role(params, "carrier")
    if not used & {"f_max_hz", "carrier_hz", *QUANTITIES} and has_speed and not has_carrier:
        placeholders["carrier_hz"] = (1.0,)
    elif not used & {*SPEEDS, *QUANTITIES} and has_carrier and not has_speed:
        placeholders["speed_mps"] = (1.0,)
    return placeholders


def _unused_parameters(grid: Grid, entry: SeriesEntry, frame: Frame) -> set[str]:
    """Find the figure's parameters that a formula does not use.

    They would only repeat its curve.
    """
    assert grid.definition
    baseline, used = frame.figure.relative_to, names_in(grid.definition)
    is_baseline = baseline and baseline.series is not None and baseline.series == entry.label
    meets_another_curve = baseline and (baseline.series or baseline.method) and not is_baseline
    if meets_another_curve or used.intersection(QUANTITIES):
        return set()
    needed = {frame.x, frame.figure.heatmap or "", *entry.params.written(), *used}
    is_timed = grid.definition.uses or any(parameter(name).f_max_power for name in used)
    if frame.figure.normalise and is_timed:
        needed |= {*SPEEDS, "carrier_hz"}
    needed = grid.sweep.formulas.used_by(needed)
    sizes = series_of("", grid, _METHODS).sizes
    return {n for n in sizes.keys() - needed if sizes[n] > 1 or n in frame.figure.band.written()}


def _with_one_value_of(names: set[str], grid: Grid) -> Grid:
    firsts = {
        name: axes.ends(axis)[:1] for name, axis in grid.free_numbers.items() if name in names
    }
    grid = grid.with_numbers(firsts)
    tables = {n: dict([*t.items()][:1]) if n in names else t for n, t in grid.sweep.tables.items()}
    shapes = {n: words[:1] if n in names else words for n, words in grid.sweep.shapes.items()}
    return replace(grid, sweep=replace(grid.sweep, tables=tables, shapes=shapes))
