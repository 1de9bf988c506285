"""Turn validated parameters into the sweep and the grid that a job computes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import cast

from vmf_fading._common import limits
from vmf_fading._common.axes import Axis, Range
from vmf_fading._common.errors import StudyError, suggestion
from vmf_fading._common.parameters import (
    ARGUMENTS,
    DEFAULT_ARGUMENTS,
    LINK,
    PARAMETERS,
    SHAPES,
    TABLES,
    in_column_order,
    parameter,
)
from vmf_fading._common.spelling import key
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._values import checks
from vmf_fading._values.beam_gain import BEAM_GAIN, BeamGain
from vmf_fading._values.computed import Computed, Formulas
from vmf_fading._values.derived_names import spelt_out
from vmf_fading._values.expression import parsed
from vmf_fading._values.grid import ClusterTables, Grid, Sweep
from vmf_fading._values.spread_checks import check_spreads
from vmf_fading._values.user_quantities import without_derived_names


def link_name(name: str) -> str:
    """Return a parameter's name for the whole link, which has one carrier and one K."""
    return name.removeprefix("tx_") if name.removeprefix("tx_") in LINK else name


def two_values(name: str) -> StudyError:
    return StudyError(
        f"{key('tx_' + name)} differs from {key(name)}, but a link has one; give only {key(name)}"
    )


def plan_sweep(written: Mapping[str, object], tables: ClusterTables) -> Sweep:
    """Plan a sweep of channels. `tables` are those that `clusters` and `tx_clusters` name."""
    params: dict[str, object] = {}
    for name, value in written.items():
        first = params.setdefault(link_name(name), value)
        if first is not value and first != value:
            raise two_values(link_name(name))
    everything = plan_formulas(params, has_channel=True)
    # The channel comes first, because the formulas that use its `beam_gain` need the channel.
    texts = {n: t for n, t in everything.texts.items() if BEAM_GAIN not in everything.sources(n)}
    formulas, uses_gain = Formulas(texts), everything.texts.keys() - texts.keys()
    for name in sorted(uses_gain & PARAMETERS.keys() - ARGUMENTS.keys()):
        raise StudyError(f"{name}: formula: {BEAM_GAIN} depends on the channel; remove it here")
    numbers = numbers_of(params, formulas)
    channel = {n: numbers[n] for n in PARAMETERS if n in numbers and n not in ARGUMENTS}
    shapes = {name: tuple(cast(list[str], params[name])) for name in SHAPES if name in params}
    inputs = {name: numbers[name] for name in formulas.sources(*channel) if name not in channel}
    sweep = Sweep(tables, shapes, channel, formulas, inputs)
    checks.check_sweep(sweep)
    if not uses_gain:
        return sweep
    check_spreads(sweep, sweep.batches())
    gain = BeamGain(sweep.labels, tuple(channel), tuple(sweep.choices()))
    return replace(sweep, formulas=replace(everything, gain=gain))


def numbers_of(params: Mapping[str, object], formulas: Formulas) -> dict[str, Axis]:
    """Collect the numeric parameters. A computed parameter gets a sample of its values."""
    free = {link_name(n): axis for n, axis in params.items() if isinstance(axis, tuple | Range)}
    return free | formulas.summaries(free)


def plan_formulas(params: Mapping[str, object], has_channel: bool = False) -> Formulas:
    """Check that each formula has values for all its names, and sort the formulas."""
    computed = sum(isinstance(value, Computed) for value in params.values())
    for count, limit, kind in (
        (computed, limits.FORMULAS, "formulas"),
        (len(params) - computed, limits.FREE_NUMBERS, "values"),
    ):
        if count > limit:
            raise StudyError(
                f"{count:,} parameters and variables have {kind}, which is over the limit of "
                f"{limit:,}; write some of them into the formulas that use them"
            )
    numeric = {link_name(name) for name in params} - {*TABLES, *SHAPES}
    texts, given = {}, numeric | params.keys() & TABLES
    for name, value in params.items():
        if not isinstance(value, Computed):
            continue
        text = texts[link_name(name)] = spelt_out(value.text, given)
        place = f"{name}: {'same_as' if value.same_as else 'formula'}"
        known = numeric | {BEAM_GAIN} if has_channel else numeric
        for missing in sorted(parsed(text).names - known):
            near = suggestion(missing, sorted(numeric))
            hint = "give it values" if missing in PARAMETERS else near
            if missing in QUANTITIES:
                hint = "a parameter cannot use this quantity, but an entry of `quantities` can"
            raise StudyError(f"{place}: {missing} is not given; {hint}")
        has_units = {name, value.same_as} <= PARAMETERS.keys() or parameter(name).unit
        if value.same_as and has_units and parameter(name).unit != parameter(value.same_as).unit:
            raise StudyError(
                f"{place}: {value.same_as} has another unit; follow one of its kind, or write a "
                "formula that converts it"
            )
    return Formulas.of(texts)


def plan_grid(
    quantity: Quantity,
    params: Mapping[str, object],
    tables: ClusterTables,
    physical: bool | None = None,
) -> Grid:
    """Plan a grid. Its arguments are in physical units if its channel is, or as `physical` says."""
    sweep = plan_sweep(params, tables)
    physical = sweep.is_physical if physical is None else physical
    return grid_over(sweep, quantity, params, physical)


def grid_over(
    sweep: Sweep, quantity: Quantity, params: Mapping[str, object], physical: bool
) -> Grid:
    numbers = numbers_of(params, sweep.formulas)
    names = argument_names(quantity, [n for n in numbers if n in quantity.argument_names], physical)
    arguments = {name: numbers.get(name) or (DEFAULT_ARGUMENTS[name],) for name in names}
    if quantity.kind == "trace" and (times := sorted(sweep.inputs.keys() & arguments.keys())):
        raise StudyError(
            f"{quantity.name} is a trace of one stationary channel; remove {times[0]} from the "
            "formulas of its parameters"
        )
    others = numbers.keys() - {*sweep.numbers, *arguments, *sweep.formulas.texts}
    variables = {name: numbers[name] for name in in_column_order(others)}
    given = [*numbers, *arguments, *sweep.tables]
    definition = quantity.definition and without_derived_names(quantity.definition, given)
    return Grid(quantity.name, sweep, arguments, variables, definition)


def argument_names(quantity: Quantity, given: Collection[str], physical: bool) -> list[str]:
    """List the quantity's arguments on this kind of channel, and check that `given` suits them."""
    for name in given:
        if name not in quantity.argument_names:
            raise StudyError(f"{name} has no effect on {quantity.name}; remove it")
    if "rho" in given and "level_db" in given:
        raise StudyError("rho and level_db both give the level; keep one")
    linear = {("level_db", "level_db"): ("rho", "rho")} if "rho" in given else {}
    pairs = [linear.get(pair, pair) for pair in quantity.arguments]
    for spellings in pairs:
        name, other = spellings[physical], spellings[not physical]
        if other != name and other in given:
            state = "has" if physical else "has no"
            raise StudyError(
                f"the channel {state} {key('f_max_hz')} or speed; use {name}, not {other}"
            )
        if name not in given and name not in DEFAULT_ARGUMENTS:
            parts = (part for part in quantity.parts if name in part.argument_names)
            raise StudyError(f"{next(parts, quantity).name} is a function of {name}; add it")
    return [spellings[physical] for spellings in pairs]


def check_methods(quantity: Quantity, methods: Sequence[str]) -> None:
    for method in methods:
        if method == "simulation" and quantity.definition:
            raise StudyError(
                f"methods: {quantity.name} is a formula, and the interval of a formula of "
                "simulated values is not known; remove simulation, or simulate its parts instead"
            )
        if method == "simulation" and method not in quantity.methods:
            served = ", ".join(name for name in QUANTITIES if method in QUANTITIES[name].methods)
            raise StudyError(f"methods: simulation estimates only {served}; remove it")
        if method not in quantity.methods:
            lacks_formula = quantity.kind != "exact" and method == "closed_form"
            reason = "has no exact formula" if lacks_formula else f"has no method {method!r} here"
            raise StudyError(
                f"methods: {quantity.name} {reason}; use {' or '.join(quantity.methods)}"
            )
