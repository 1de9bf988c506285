"""Evaluate a quantity, or a user's formula of quantities and parameters, on some rows."""

from collections.abc import Callable, Mapping

import numpy as np

from vmf_fading._common.parameters import has_role, parameter
from vmf_fading._equations.arrays import Array
from vmf_fading._model.channels import Method
from vmf_fading._model.declaration import Definition, Quantity
from vmf_fading._model.geometry import f_max_of
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._values import marks
from vmf_fading._values.expression import parsed
from vmf_fading._values.grid import Block
from vmf_fading._values.marks import Marks
from vmf_fading._values.theory import evaluate
from vmf_fading._values.user_quantities import declared, size_of_unit

# Computes `fade_survival` or `frame_outage` on a block.
Lengths = Callable[[Quantity, Block], Array]


def of_block(
    quantity: Quantity,
    method: Method,
    block: Block,
    lengths: Lengths | None = None,
    normalise: bool = False,
) -> tuple[Array, Marks]:
    """Compute a quantity in the unit that it has in a table, with the marks of its empty values.

    Without `lengths`, fade lengths are approximated. With `normalise`, each time and frequency that
    a formula names is relative to f_m.
    """
    parts = {
        part.name: lengths(part, block)
        if lengths and part.of_durations
        else evaluate(part, method, [block.batch], block.arguments_of(part))
        for part in quantity.parts
    }
    found = marks.joined(*(marks.of_empty(part, parts[part.name]) for part in quantity.parts))
    if not quantity.definition:
        return parts[quantity.name], found
    values = _of_definition(quantity.definition, {**block.values, **parts}, normalise)
    has_speed = has_role(block.batch.params, "f_max", "speed")
    return values if has_speed else values * size_of_unit(quantity.definition), found


def _of_definition(definition: Definition, given: Mapping[str, Array], normalise: bool) -> Array:
    """Evaluate a formula, and each of the user's quantities in it once, in the declared unit."""
    values, uses = dict(given), {used.name: used for used in definition.uses}
    with np.errstate(all="ignore"):
        for name, used in uses.items():
            values[name] = parsed(used.formula)(values)
        for name in parsed(definition.formula).names if normalise else ():
            is_quantity = name in uses or name in QUANTITIES
            quantity = declared(name, uses.get(name)) if is_quantity else None
            power = quantity.f_max_power(values) if quantity else parameter(name).f_max_power
            values[name] = values[name] / f_max_of(given) ** power
    return parsed(definition.formula)(values)
