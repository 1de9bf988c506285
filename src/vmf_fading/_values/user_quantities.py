"""Declare a quantity of the user's own from its formula, as the built-in ones are declared."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NoReturn

from vmf_fading._common import limits, units
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import PARAMETERS, parameter
from vmf_fading._model.declaration import Definition, Pair, Quantity
from vmf_fading._model.quantities import LEVEL, QUANTITIES
from vmf_fading._values.derived_names import spelt_out
from vmf_fading._values.expression import parsed

# For each base unit: the normalised unit on a channel without a speed, and the label's ending.
_NORMALISED = {"s": ("1/f_m", r"$\cdot f_m$"), "Hz": ("f_m", "$/f_m$")}


def declared(name: str, definition: Definition | None) -> Quantity:
    """Look up a built-in quantity, or declare the user's."""
    if not definition:
        return QUANTITIES[name]
    names = names_in(definition)
    parts = tuple(quantity for quantity in QUANTITIES.values() if quantity.name in names)
    unit, known = definition.unit or "1", units.unit_named(definition.unit)
    in_unit = "" if unit == "1" else f" ({unit})"
    normalised, ending = _NORMALISED.get(known.base if known else "", (unit, in_unit))
    label = definition.label or parameter(definition.name).meaning
    return Quantity(
        _no_kernel,
        label,
        (normalised, unit),
        (label + ending, label + in_unit),
        arguments_of(parts, names),
        kind="exact" if all(part.kind == "exact" for part in parts) else "fade_length",
        is_density_or_probability=unit == "1",
        definition=definition,
        made_of=parts,
    )


def with_its_uses(definition: Definition, known: Mapping[str, Definition]) -> Definition:
    """Attach the user's quantities that a formula needs. `known` is in dependency order."""
    needed, uses = set(parsed(definition.formula).names), []
    for other in (other for other in reversed(list(known.values())) if other.name in needed):
        needed |= parsed(other.formula).names
        uses.append(other)
    if len(uses) > limits.QUANTITIES:
        raise StudyError(
            f"quantities: {definition.name} needs {len(uses):,} others, which is over the limit of "
            f"{limits.QUANTITIES:,}; join some of their formulas"
        )
    return replace(definition, uses=tuple(reversed(uses)))


def without_derived_names(definition: Definition, given: Iterable[str]) -> Definition:
    """Replace derived names such as `rho` by formulas of the given parameters, also in its uses."""
    known = {*given, *(used.name for used in definition.uses)}
    uses = (replace(used, formula=spelt_out(used.formula, known)) for used in definition.uses)
    return replace(definition, formula=spelt_out(definition.formula, known), uses=tuple(uses))


def names_in(definition: Definition) -> set[str]:
    """Collect the names in a formula, and in the formulas of the user's quantities that it uses."""
    return {name for own in (definition, *definition.uses) for name in parsed(own.formula).names}


def arguments_of(quantities: Iterable[Quantity], names: set[str]) -> tuple[Pair, ...]:
    """Join the arguments of some quantities. A formula with these names may need the level too."""
    pairs = {pair for quantity in quantities for pair in quantity.arguments}
    pairs |= {LEVEL} if names & {"rho", "level_db"} else set()
    return tuple(sorted(pairs, key=lambda pair: list(PARAMETERS).index(pair[0])))


def size_of_unit(definition: Definition | None) -> float:
    """Return the factor that converts the quantity's declared unit to seconds or hertz."""
    known = definition and units.unit_named(definition.unit)
    return known.size if known and known.base in _NORMALISED else 1.0


def _no_kernel() -> NoReturn:
    raise TypeError("a quantity of the user's is computed from its definition")
