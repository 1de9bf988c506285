"""The units of a study's formulas: what converts, and what has two readings and is refused."""

import math
from collections.abc import Mapping
from dataclasses import replace

from vmf_fading._common import units
from vmf_fading._common.errors import Problems, StudyError
from vmf_fading._common.parameters import PARAMETERS, parameter
from vmf_fading._model.declaration import Definition, Quantity
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._values.computed import Computed
from vmf_fading._values.expression import parsed
from vmf_fading._values.params import Written
from vmf_fading._values.user_quantities import names_in, size_of_unit

# Without a speed, these are in units of f_m.
_IN_UNITS_OF_F_MAX = {
    *("f_max_hz", "tx_f_max_hz"),
    *(name for name, entry in PARAMETERS.items() if entry.is_normalised),
    *(name for name, quantity in QUANTITIES.items() if "f_m" in quantity.unit[0]),
}


def series_factor(series: Definition, y: Quantity, is_in_f_max: bool) -> float:
    """Find the factor from what a series's formula gives to the unit of the figure's table."""
    factors = _factors_to(y, series)
    if parsed(series.formula).is_one_name and (factor := next(iter(factors.values()), None)):
        return factor * (size_of_unit(y.definition) if is_in_f_max else 1)
    # A longer formula is in the table's unit, or in that of y if it uses a quantity in that unit.
    return size_of_unit(y.definition) if is_in_f_max and 1 in factors.values() else 1.0


def converted(definition: Definition, known: Mapping[str, Definition]) -> Definition:
    """Convert a user's quantity to its declared unit, if its formula is just one name."""
    formula = parsed(definition.formula)
    if not (formula.is_one_name and formula.names):
        return definition
    (name,) = formula.names
    if (factor := _factor(name, known, definition.unit)) in (None, 1):
        return definition
    return replace(definition, formula=f"{factor:.12g} * {name}")


def check_series(series: Definition, y: Quantity, is_in_f_max: bool) -> None:
    """Refuse a series's formula that leaves a quantity in another unit than the figure's."""
    formula, factors = parsed(series.formula), _factors_to(y, series)
    # Without a speed, a longer formula gives the table's unit, unless it uses y's own unit.
    scale = size_of_unit(y.definition) if is_in_f_max and 1 not in factors.values() else 1
    sizes = {used.name: size_of_unit(used) for used in series.uses}
    for name, factor in factors.items():
        if factor and not formula.is_one_name:
            _check_factor(series.formula, factor * scale, f"{name} has another unit than {y.name}")
        elif not factor and sizes.get(name, 1) != 1 and "f_m" in y.unit[0]:
            _check_factor(series.formula, 1 / sizes[name], f"{name} is not in seconds or hertz")


def _check_factor(formula: str, factor: float, problem: str) -> None:
    if not (math.isclose(factor, 1) or parsed(formula).has_factor(factor)):
        raise StudyError(
            f"formula: {problem}, and the formula converts nothing; write "
            f'"{factor:.12g} * ({formula})"'
        )


def _factors_to(y: Quantity, series: Definition) -> dict[str, float | None]:
    """Give the factor to y's unit for each quantity in a formula, or None for another kind."""
    if y.definition and not y.definition.unit:
        return {}
    uses = {used.name: used for used in series.uses}
    names = sorted(parsed(series.formula).names & {*uses, *QUANTITIES})
    return {name: _factor(name, uses, y.unit[1]) for name in names}


def _factor(name: str, known: Mapping[str, Definition], wanted: str) -> float | None:
    """Find the factor from a name's unit to another, or None if there is no such conversion."""
    if name in QUANTITIES and QUANTITIES[name].unit[1] == "1":
        return units.factor(units.Unit("1", "1", 1), wanted)
    own = known[name] if name in known else parameter(name)
    unit = units.unit_named(QUANTITIES[name].unit[1] if name in QUANTITIES else own.unit)
    return units.factor(unit, wanted) if unit and unit.base != units.NORMALISED else None


def check_without_speed(params: Written, definition: Definition | None, y: Quantity) -> None:
    """Refuse a formula that mixes seconds or hertz with units of f_m."""
    formulas = {n: parsed(v.text).names for n, v in params.items() if isinstance(v, Computed)}
    in_seconds = {name for name in params if parameter(name).f_max_power}
    for name, used in formulas.items():  # a variable without a unit has that of what it uses
        in_seconds |= {name} if name not in PARAMETERS and used & in_seconds else set()
    own = names_in(definition) if definition else set()
    if definition is not y.definition and "f_m" in y.unit[0]:  # a series, drawn in units of f_m
        own = own | {"f_max_hz"}
    for used in (own, *formulas.values()):
        if used & in_seconds and used & _IN_UNITS_OF_F_MAX:
            raise StudyError(
                f"formula: {min(used & in_seconds)} is in seconds or hertz, but without a speed "
                "the channel is in units of f_m; give f_max_hz or a speed"
            )


def check_angles(formula: str, unit: str) -> None:
    """Refuse degrees in place of radians, and radians in place of degrees."""
    for name in parsed(formula).degrees_taken_as_radians():
        raise StudyError(
            f"formula: {name} is in degrees, but used as radians; write radians({name})"
        )
    if unit == "°" and parsed(formula).gives_radians:
        raise StudyError(f'formula: gives radians in place of degrees; write "degrees({formula})"')


def check_quantity(quantity: Quantity, is_physical: bool, is_series: bool = False) -> None:
    """Refuse a quantity of the user's whose formula may not give the unit that it states."""
    assert quantity.definition
    uses = {used.name: used for used in quantity.definition.uses}
    for own in (*uses.values(), quantity.definition):
        is_a_series = own is quantity.definition and is_series
        with Problems.at("" if is_a_series else f"quantities.{own.name}"):
            _check_definition(own, uses, is_physical)


def _check_definition(own: Definition, known: Mapping[str, Definition], is_physical: bool) -> None:
    unit, formula = units.unit_named(own.unit), parsed(own.formula)
    check_angles(own.formula, unit.name if unit else "")
    timed = [name for name in sorted(formula.names & _IN_UNITS_OF_F_MAX) if name in QUANTITIES]
    # Two such quantities may cancel, as in afd / coherence_time.
    if len(timed) == 1 and not (is_physical or unit or "f_m" in own.unit) and own.unit:
        raise StudyError(
            f"unit: without a speed, {timed[0]} is in {QUANTITIES[timed[0]].unit[0]}; give "
            "f_max_hz or a speed, or else remove `unit`"
        )
    if not unit or unit.base not in ("s", "Hz", "1"):
        return
    factors = {name: _factor(name, known, own.unit) for name in sorted(formula.names)}
    alike = [factor for factor in factors.values() if factor]
    if unit.base == "1" or not alike:  # the formula then gives a plain share, seconds or hertz
        is_plain = formula.names & QUANTITIES.keys() and not formula.names & known.keys()
        alike = [1 / unit.size] if is_plain and 1 not in alike else []
    if alike and 1 not in alike:
        _check_factor(own.formula, alike[0], f"`unit` says that the formula gives {own.unit}")
