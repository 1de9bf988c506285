"""The step from values by method to those of a table: as they are, normalised, or compared."""

import warnings
from typing import NamedTuple

import numpy as np

from vmf_fading._channel.parameters import COLUMNS
from vmf_fading._common.axes import places_among
from vmf_fading._common.errors import counted
from vmf_fading._model.arrays import Array
from vmf_fading._model.geometry import f_max_of
from vmf_fading._plan.table_plan import RowBlock, Table, axes_of, keys_of

NO_NUMBER = "the formula gives no real number"
BAD_BASELINE, AT_REST = "the baseline is 0 or infinite", "f_m is 0"


class RowValues(NamedTuple):
    """An entry for each row of a block. None stands for a column that is all empty."""

    value: Array
    ci_low: Array | None = None
    ci_high: Array | None = None
    crossings: Array | None = None
    note: Array | None = None
    baseline: Array | None = None


def values_of(block: RowBlock, table: Table) -> RowValues:
    values = _normalised(_loaded(block), block, table)
    if not (block.baseline and table.comparison):
        return values
    rows = _baseline_rows(block, block.baseline)
    whole = _normalised(_loaded(block.baseline), block.baseline, table)
    baseline = RowValues(*(None if column is None else column[rows] for column in whole))  # type: ignore[arg-type]
    return _compared(values, baseline, table.comparison.kind, block)


def _loaded(block: RowBlock) -> RowValues:
    if points := block.points:
        return RowValues(points.value, points.ci_low, points.ci_high)
    data = np.concatenate([np.load(file) for file in block.files])
    if block.method == "simulation":
        from vmf_fading._simulator.estimate import estimate_of  # loads SciPy

        return RowValues(*estimate_of(block.ratio, data))
    if data.dtype.names:
        return RowValues(*(data[block.layer][name] for name in data.dtype.names))
    if block.method == "formula":
        return _without(RowValues(data), np.isnan(data), NO_NUMBER, block)
    return RowValues(data)


def _normalised(values: RowValues, block: RowBlock, table: Table) -> RowValues:
    if block.motion is None:
        return values
    keys = {name: np.array([value]) for name, value in block.motion.items()} | keys_of(block)
    f_max = np.broadcast_to(f_max_of(keys), values.value.shape)
    power = {"f_m": 1, "1/f_m": -1}.get(_f_max_unit(table)) or keys["order"]
    with np.errstate(all="ignore"):
        value, low, high = (None if part is None else part / f_max**power for part in values[:3])
    assert value is not None
    return _without(
        values._replace(value=value, ci_low=low, ci_high=high), f_max == 0, AT_REST, block
    )


def _f_max_unit(table: Table) -> str:
    from vmf_fading._model.quantities import QUANTITIES  # other tables are spared the model

    return QUANTITIES[table.quantity].unit[0]


def _baseline_rows(block: RowBlock, baseline: RowBlock) -> Array:
    """For each row, the baseline's row with the same values of all that the baseline varies."""
    keys, rows = keys_of(block), np.zeros(1, int)
    choices = axes_of(baseline.labels, baseline.numbers)
    for name in (name for name in COLUMNS if name in choices):
        values = choices[name]
        rows = rows * values.size + (places_among(values, keys[name]) if values.size > 1 else 0)
    return np.broadcast_to(rows, keys["method"].shape)


def _compared(values: RowValues, baseline: RowValues, kind: str, block: RowBlock) -> RowValues:
    """The two sides count as independent, so the halves of their intervals add in quadrature."""
    slopes: tuple[Array | float, Array | float]  # of the result, against each side
    with np.errstate(all="ignore"):
        if kind == "difference":
            value, slopes = values.value - baseline.value, (1.0, -1.0)
            is_bad = np.isinf(baseline.value)
        else:
            value = values.value / baseline.value
            slopes = 1 / baseline.value, -value / baseline.value
            is_bad = np.isinf(baseline.value) | (baseline.value == 0)
        low = high = None
        sides = [(values, slopes[0]), (baseline, slopes[1])]
        if moves := [_moves(side, slope) for side, slope in sides if side.ci_low is not None]:
            down, up = np.sqrt(np.nansum(np.square(moves), axis=0))
            is_known = ~np.isnan(moves).all(axis=(0, 1))
            low, high = np.where(is_known, [value - down, value + up], np.nan)
        if kind == "error":
            value = np.abs(value - 1)
            if low is not None and high is not None:
                low, high = np.maximum(low - 1, 1 - high).clip(0), np.maximum(high - 1, 1 - low)
    note = values.note
    if baseline.note is not None:
        theirs = np.array([text and f"baseline: {text}" for text in baseline.note.tolist()], object)
        note = theirs if note is None else _joined(note, theirs)
    compared = RowValues(value, low, high, values.crossings, note, baseline.value)
    return _without(compared, is_bad, BAD_BASELINE, block)


def _moves(side: RowValues, slope: Array | float) -> Array:
    """How far the ends of its interval move the result, down and up."""
    assert side.ci_low is not None
    assert side.ci_high is not None
    return np.sort(
        [slope * (side.ci_low - side.value), slope * (side.ci_high - side.value)], axis=0
    )


def _without(values: RowValues, is_bad: Array, note: str, block: RowBlock) -> RowValues:
    """With these rows empty and marked, and a warning that gives the first one's parameters."""
    if not is_bad.any():
        return values
    keys, first = keys_of(block), int(is_bad.argmax())
    place = ", ".join(f"{name} = {keys[name][first]:g}" for name in block.numbers)
    warnings.warn(f"{note} in {counted(int(is_bad.sum()), 'row')}, first at {place}", stacklevel=1)
    value, low, high = (
        None if part is None else np.where(is_bad, np.nan, part) for part in values[:3]
    )
    assert value is not None
    marks = np.where(is_bad, np.array(note, object), "")
    notes = marks if values.note is None else _joined(values.note, marks)
    return values._replace(value=value, ci_low=low, ci_high=high, note=notes)


def _joined(notes: Array, more: Array) -> Array:
    pairs = zip(notes.tolist(), more.tolist(), strict=True)
    return np.array(["; ".join(filter(None, pair)) for pair in pairs], object)
