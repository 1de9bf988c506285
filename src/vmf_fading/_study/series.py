"""Plan one entry of `series` as curves of the model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from vmf_fading._common import axes, parameters
from vmf_fading._common.errors import Problems, StudyError, suggestion
from vmf_fading._model.declaration import Definition, Quantity
from vmf_fading._readers.cluster_sources import tables_of
from vmf_fading._readers.context import Context
from vmf_fading._study import budget
from vmf_fading._study.formula_units import check_angles, check_quantity, check_without_speed
from vmf_fading._study.own_names import check_names, likely_slips
from vmf_fading._study.presentation.appearance import Band
from vmf_fading._study.study_file import FigureEntry, SeriesEntry, StudyFile
from vmf_fading._study.table_plan import Series
from vmf_fading._values import planning, workload
from vmf_fading._values.checks import EXCLUSIONS
from vmf_fading._values.computed import Computed
from vmf_fading._values.derived_names import spelt_out
from vmf_fading._values.expression import parsed
from vmf_fading._values.grid import RECORDING_METHODS, Grid, Sweep
from vmf_fading._values.params import Written
from vmf_fading._values.spread_checks import check_spreads
from vmf_fading._values.theory import default_method_of_lengths
from vmf_fading._values.user_quantities import arguments_of, declared, names_in, with_its_uses

# A series that gives one of these drops the other.
_LEVELS = {"rho": "level_db", "level_db": "rho"}


@dataclass(frozen=True)
class Planned:
    """A planned series, with what its appearance depends on."""

    series: Series
    entry: SeriesEntry
    band: Band | None = None
    written_order: tuple[str, ...] = ()
    default_label: str = ""


@dataclass(frozen=True)
class Frame:
    """The settings that all series of one figure share."""

    study: StudyFile
    figure: FigureEntry
    quantity: Quantity
    x: str  # empty in a table of scenarios
    context: Context

    @property
    def has_several_quantities(self) -> bool:
        return len(self.figure.y or ()) > 1

    def quantity_of(self, entry: SeriesEntry) -> Quantity:
        """Return the quantity that a series computes. A formula has y's arguments plus its own."""
        if not entry.formula:
            return self.quantity
        definition = Definition(self.quantity.name, entry.formula)
        own = declared(self.quantity.name, with_its_uses(definition, self.study.definitions))
        return replace(own, arguments=arguments_of([self.quantity, own], set()))

    def params(self, entry: SeriesEntry, changes: Written | None = None) -> Written:
        """Merge a series's parameters, without the variables and arguments that it ignores."""
        given = self.figure.params.written()
        defaults = self.study.defaults.written()
        inherited = {n: value for n, value in defaults.items() if _LEVELS.get(n) not in given}
        own = _laid_over({**inherited, **given}, entry.params.written())
        params = _laid_over(own, changes or {})
        needed = _needed(params, self.quantity_of(entry)) | names_used(params, self._axes)
        return {name: value for name, value in params.items() if name in needed}

    def checked_params(self, entry: SeriesEntry, changes: Written) -> Written:
        """Return a series's merged parameters, and refuse a name that the figure never uses."""
        params = self.params(entry, changes)
        given = {**self.figure.params.written(), **entry.params.written(), **changes}
        for name in (n for n in (*given, *self._axes) if n in params or n in given):
            is_shown = name in self._axes and isinstance(params.get(name), Computed)
            if name in self._used or is_shown or _is_of_channel(name):
                continue
            if name in parameters.ARGUMENTS:
                raise StudyError(
                    f"{name} has no effect on {' or '.join(self.figure.y or ())}; remove it"
                )
            raise StudyError(
                f"{name} is no parameter, and no formula of this figure uses it; remove it, or "
                f"else {suggestion(name, parameters.PARAMETERS)}"
            )
        for name, value in params.items():
            if isinstance(value, Computed):
                with Problems.at(name):
                    check_angles(value.text, parameters.parameter(name).unit)
        self.context.warnings += likely_slips(params)
        return params

    @property
    def _axes(self) -> list[str]:
        return list(filter(None, (self.x, self.figure.heatmap)))

    @cached_property
    def _used(self) -> set[str]:
        """Collect the arguments and variables that any series or quantity of the figure needs."""
        baseline = self.figure.relative_to.written() if self.figure.relative_to else {}
        shared = self.study.defaults.written() | self.figure.params.written()
        used = set()
        for entry in self.figure.series or [SeriesEntry()]:
            params = shared | entry.params.written()
            for y in (self.quantity_of(entry), *map(self.study.quantity, self.figure.y or ())):
                used |= _needed(params, y) | _needed(params | baseline, y)
            used |= set().union(*(names_used(params, [name]) - {name} for name in self._axes))
        return used

    def methods(self, entry: SeriesEntry) -> tuple[str, ...]:
        """Choose those of the figure's methods that suit this series's kind of source.

        The result is empty for fade lengths in a table of scenarios, where the channel decides.
        """
        inherited = self.figure.methods or ()
        if self.figure.series:
            inherited = [m for m in inherited if (m in RECORDING_METHODS) == bool(entry.recording)]
        methods, quantity = tuple(entry.methods or inherited), self.quantity
        if entry.recording:
            return methods or RECORDING_METHODS[:1]
        usual = quantity.default_methods
        if methods and self.has_several_quantities:  # each takes the methods that it supports
            # Beside `closed_form`, `quadrature` was meant for the quantities that have both.
            skipped = ["quadrature"] if quantity.of_durations and "closed_form" in methods else []
            methods = tuple(m for m in methods if m in quantity.methods and m not in skipped)
            usual = usual[:1]
        channel_decides = quantity.counted and quantity.of_durations and not self.x
        return methods or (() if channel_decides else usual)


def _is_of_channel(name: str) -> bool:
    return name in parameters.COLUMNS and name not in parameters.ARGUMENTS


def _needed(params: Written, quantity: Quantity) -> set[str]:
    """Collect the names that a quantity depends on: the channel's, its own, and their formulas'."""
    own = names_in(quantity.definition) if quantity.definition else set()
    return names_used(params, {*filter(_is_of_channel, params), *quantity.argument_names, *own})


def names_used(params: Written, names: Iterable[str]) -> set[str]:
    """Collect these names and all that their formulas use, before the formulas are checked."""
    used, waiting, given = set(), set(names), set(map(planning.link_name, params))
    while waiting:
        used.add(name := waiting.pop())
        text = value.text if isinstance(value := params.get(name), Computed) else name
        waiting |= parsed(spelt_out(text, given)).names - used
    return used


def _laid_over(inherited: Written, given: Written) -> Written:
    """Merge a series's parameters over its figure's. Drop the figure's that contradict them."""
    dropped = {_LEVELS[name] for name in given if name in _LEVELS}
    for name in given:
        prefix = "tx_" if parameters.is_of_transmitter(name) else ""
        plain = name.removeprefix(prefix)
        for first, others, _ in EXCLUSIONS:
            if plain == first:
                dropped |= {prefix + other for other in others}
            elif plain in others:
                dropped.add(prefix + first)
        dropped |= {prefix + "cluster_shape"} if plain == "kappa" else set()
    dropped |= {"delay_spread_s"} if "clusters" in dropped else set()
    params = {name: value for name, value in inherited.items() if name not in dropped} | dict(given)
    if parameters.has_role(inherited, "speed") and not parameters.has_role(params, "speed"):
        return {
            n: value
            for n, value in params.items()
            if n in given or parameters.role_of(n) != "carrier"
        }
    return params


def plan_model(name: str, entry: SeriesEntry, frame: Frame, changes: Written) -> Planned:
    """Plan a series of the model. `changes` are a baseline's parameters, which override its own."""
    methods, quantity = frame.methods(entry), frame.quantity
    planning.check_methods(quantity, methods)
    params = frame.checked_params(entry, changes)
    grid = planning.plan_grid(quantity, params, tables_of(params, frame.context))
    if quantity.definition:
        with Problems.at(f"quantities.{quantity.name}"):
            check_names(grid)
        check_quantity(quantity, grid.sweep.is_physical)
    if not grid.sweep.is_physical:
        check_without_speed(params, quantity.definition, quantity)
    budget.check_rows([series_of(name, grid, methods or quantity.methods[:1])])
    grid, band = with_band(grid, frame, methods, changes)
    check_clusters(grid.sweep)
    if not methods:
        batches = grid.sweep.batches() if grid.sweep.may_have_rays else ()
        methods = (default_method_of_lengths(batches),)
    series = series_of(name, grid, methods)
    if "simulation" in methods:
        layers = (frame.figure.simulation.written(), entry.simulation.written())
        if not frame.has_several_quantities:
            workload.refuse_unused_settings(quantity, layers[0] | layers[1])
        settings = frame.study.simulation.model_copy(update=layers[0] | layers[1])
        budget.check_rows([series])
        points = math.prod(series.sizes.values())
        series = replace(series, shards=budget.plan_shards(grid, quantity, points, settings))
    elif entry.simulation.written() and not frame.has_several_quantities:
        raise StudyError("simulation has no effect; add simulation to methods, or remove it")
    return Planned(series, entry, band, tuple(map(planning.link_name, params)))


def check_clusters(sweep: Sweep) -> None:
    """Refuse clusters that cannot be built, or that are too many to solve for."""
    workload.check_seconds({"the clusters' spreads": workload.solving_seconds(sweep)})
    check_spreads(sweep, sweep.batches())


def series_of(name: str, grid: Grid, methods: tuple[str, ...]) -> Series:
    labels = grid.sweep.labels
    return Series(name, grid, methods, grid.free_numbers, labels, formulas=grid.sweep.formulas)


def with_band(
    grid: Grid, frame: Frame, methods: tuple[str, ...], changes: Written
) -> tuple[Grid, Band | None]:
    """Add a band's values to the grid, because a figure is drawn from its table alone."""
    numbers, fixed = grid.free_numbers, (*grid.sweep.formulas.sources(frame.x), *changes)
    band = {planning.link_name(name): axis for name, axis in frame.figure.band.written().items()}
    if len(band) != 1 or (name := next(iter(band))) not in numbers or name in fixed:
        return grid, None
    if isinstance(band[name], Computed):
        raise StudyError(f"band: {name} needs values of its own; give a list or a range")

    budget.check_rows([series_of("", grid.with_numbers(band), methods)])
    drawn = tuple(axes.expand(numbers[name]).tolist())
    values = tuple(dict.fromkeys(drawn + tuple(axes.expand(band[name]).tolist())))
    return grid.with_numbers({name: values}), Band(name, drawn, values)
