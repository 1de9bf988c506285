"""Compute a grid's values by formula or quadrature, together with their marks."""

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
from vmf_fading._values.grid import Block, Formula, Grid
from vmf_fading._values.marks import Mark, Marks
from vmf_fading._values.theory import evaluate, integrate_over_paths
from vmf_fading._values.user_quantities import declared, size_of_unit

# Computes `fade_survival` or `frame_outage` on a block.
Lengths = Callable[[Quantity, Block], Array]


def evaluate_grid(grid: Grid, method: Method, lengths: Lengths | None = None) -> Array:
    """Compute the values with their marks, as one array that `marks.unpacked` reads."""
    values, found = _over_blocks(grid, method, lengths)
    return marks.packed({"value": values}, found)


def integrate_fade_lengths(grid: Grid) -> Array:
    """Compute `fade_survival` or `frame_outage` by quadrature, with intervals and marks."""
    parts = [
        integrate_over_paths(grid.quantity, block.batch, *block.arguments(grid.arguments))
        for block in grid.blocks()
    ]
    results = grid.in_row_order(np.hstack([part.reshape(4, -1) for part in parts]))
    columns = dict(zip(("value", "ci_low", "ci_high"), results, strict=False))
    return marks.packed(columns, marks.of_paths(results))


def evaluate_formula(formula: Formula, method: Method, lengths: Lengths) -> Array:
    """Compute a series that is a formula, with NaN where that is no real number."""
    values, found = _over_blocks(formula.grid, method, lengths, formula.is_normalised)
    values = formula.factor * values
    return marks.packed({"value": np.where(np.isfinite(values), values, np.nan)}, found)


def values_of(grid: Grid, method: Method) -> Array:
    """Compute the value of each row, without marks."""
    return _over_blocks(grid, method, None)[0]


def _over_blocks(
    grid: Grid, method: Method, lengths: Lengths | None, normalise: bool = False
) -> tuple[Array, Marks]:
    """Compute each block of rows, and join the values and the marks in the table's order."""
    quantity = declared(grid.quantity, grid.definition)
    values: list[Array] = []
    of_blocks: list[Marks] = []
    for block in grid.blocks():
        own, found = _of_block(quantity, method, block, lengths, normalise)
        values.append(block.spread(own))
        of_blocks.append({mark: block.spread(rows) for mark, rows in found.items()})

    def rows_with(mark: Mark) -> Array:
        pairs = zip(values, of_blocks, strict=True)
        rows = [found.get(mark, np.zeros(own.size, bool)) for own, found in pairs]
        return grid.in_row_order(np.concatenate(rows))

    kinds = dict.fromkeys(mark for found in of_blocks for mark in found)
    return grid.in_row_order(np.concatenate(values)), {mark: rows_with(mark) for mark in kinds}


def _of_block(
    quantity: Quantity, method: Method, block: Block, lengths: Lengths | None, normalise: bool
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
