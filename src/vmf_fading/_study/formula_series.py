"""A series that is the author's own formula."""

from dataclasses import replace

from vmf_fading._channel.parameters import PARAMETERS, SPEEDS
from vmf_fading._channel.planning import plan_arguments, plan_sweep
from vmf_fading._common import axes
from vmf_fading._common.errors import StudyError, suggestion
from vmf_fading._methods.expression import CONSTANTS, Expression
from vmf_fading._methods.formula import DIRECTIONS, OF_THE_CHANNEL
from vmf_fading._methods.grid import Formula, Grid
from vmf_fading._model.geometry import SPREADS
from vmf_fading._sources.clusters import tables_of
from vmf_fading._sources.params import Written
from vmf_fading._study.series import Frame, Planned, series_of, with_band
from vmf_fading._study.study_file import SeriesEntry

_METHODS = ("formula",)
# The parameters that a name which is none of them is made from.
_MADE_FROM = {
    "beta": ("beta_deg", *DIRECTIONS, "dimensions"),
    "f_max_hz": (*SPEEDS, "carrier_hz"),
    "rho": ("level_db",),
    "level_db": ("rho",),
}


def has_scattering(params: Written) -> bool:
    return bool(params.keys() & {"kappa", "clusters", SPREADS[0]})


def plan_formula(
    name: str, entry: SeriesEntry, frame: Frame, physical: bool, changes: Written
) -> Planned:
    assert entry.formula is not None
    for key in sorted(entry.written().keys() & {"methods", "simulation", "points", "recording"}):
        raise StudyError(f"a formula is its own method and source; remove {key}")
    params, used = frame.params(entry, changes), Expression(entry.formula).names
    # A formula needs no cluster, but a grid does.
    stand_in = {} if has_scattering(params) else {"kappa": (0.0,)}
    sweep = plan_sweep({**params, **stand_in}, tables_of(params, frame.context))
    grid = Grid(frame.quantity.name, sweep, plan_arguments(frame.quantity, params, physical))
    if follower := sweep.followers.get(frame.x):
        raise StudyError(f"x: {frame.x} only follows {follower.leader}; make that the x")
    _check_names(used, grid, bool(stand_in), physical)

    idle = _idle_parameters(used, grid, entry, frame)
    grid, band = with_band(
        _with_one_value_of(idle, grid), frame, _METHODS, {**changes, **dict.fromkeys(idle, ())}
    )
    series, hidden = series_of(name, grid, _METHODS), idle | stand_in.keys()
    is_normalised = frame.figure.normalise and sweep.is_physical
    series = replace(
        series,
        source=Formula(entry.formula, grid, is_normalised),
        numbers={n: axis for n, axis in series.numbers.items() if n not in hidden},
        labels={n: labels for n, labels in series.labels.items() if n not in hidden},
        followers={n: rule for n, rule in series.followers.items() if rule.leader not in hidden},
    )
    return Planned(series, entry, band, stand_in=entry.formula)


def _check_names(used: set[str], grid: Grid, has_no_cluster: bool, physical: bool) -> None:
    known = {*grid.sweep.numbers, *grid.arguments, "f_max_hz", *OF_THE_CHANNEL}
    known |= {"rho", "level_db"} if known & {"rho", "level_db"} else set()
    known |= set() if "clusters" in grid.sweep else {"beta"}
    known -= {"kappa", *OF_THE_CHANNEL} if has_no_cluster else set()
    for name in sorted(used - known):
        if name in OF_THE_CHANNEL:
            raise StudyError(f"formula: {name} needs a channel; add kappa or clusters to `params`")
        if name in PARAMETERS:
            raise StudyError(f"formula: {name} has no value here; add it to `params`")
        raise StudyError(
            f"formula: {name} is not known; {suggestion(name, sorted({*known, *CONSTANTS}))}"
        )
    if grid.sweep.is_physical != physical and used & {"f_max_hz", *OF_THE_CHANNEL}:
        raise StudyError("formula: give f_max_hz or a speed to every series, or to none")


def _idle_parameters(used: set[str], grid: Grid, entry: SeriesEntry, frame: Frame) -> set[str]:
    """Those of the figure that would only make the same curve again, as for a reference line."""
    baseline = frame.figure.relative_to
    is_baseline = baseline and baseline.series is not None and baseline.series == entry.label
    meets_another_curve = baseline and (baseline.series or baseline.method) and not is_baseline
    if meets_another_curve or used.intersection(OF_THE_CHANNEL):
        return set()
    needed = {frame.x, frame.figure.heatmap, *entry.params.written(), *used}
    needed |= {source for name in used for source in _MADE_FROM.get(name, ())}
    needed |= {rule.leader for name, rule in grid.sweep.followers.items() if name in needed}
    sizes = series_of("", grid, _METHODS).sizes
    return {n for n in sizes.keys() - needed if sizes[n] > 1 or n in frame.figure.band.written()}


def _with_one_value_of(names: set[str], grid: Grid) -> Grid:
    def first(axis: axes.Axis) -> axes.Axis:
        return axes.ends(axis)[:1]

    sweep = grid.sweep
    sweep = replace(
        sweep.with_numbers({n: first(axis) for n, axis in sweep.numbers.items() if n in names}),
        tables={n: dict([*t.items()][:1]) if n in names else t for n, t in sweep.tables.items()},
        shapes={n: shapes[:1] if n in names else shapes for n, shapes in sweep.shapes.items()},
    )
    arguments = {n: first(axis) if n in names else axis for n, axis in grid.arguments.items()}
    return Grid(grid.quantity, sweep, arguments)
