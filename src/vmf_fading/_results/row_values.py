"""Prepare each method's values for the table, by normalising and comparing them as asked."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from vmf_fading._common.axes import places_among
from vmf_fading._common.data_files import Points
from vmf_fading._common.parameters import SPEEDS, in_column_order
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.geometry import PREFIXES, f_max_of
from vmf_fading._study.table_plan import Series, Table, ValueFiles, axes_of, keys_of
from vmf_fading._values import marks
from vmf_fading._values.grid import RECORDING_METHODS
from vmf_fading._values.marks import Mark, Marks

# A value below this share of its natural size is only rounding error, and counts as 0.
ROUNDING = 1e-13


class RowValues(NamedTuple):
    """The result columns of a series, with one entry for each row. None is an empty column."""

    value: Array
    ci_low: Array | None = None
    ci_high: Array | None = None
    crossings: Array | None = None
    note: Array | None = None  # of a simulation or a measurement
    baseline: Array | None = None
    marks: Marks = {}  # noqa: RUF012


def values_of(series: Series, table: Table) -> RowValues:
    """Load a series's values, and normalise and compare them as its figure asks."""
    values = _normalised(_loaded(series), series)
    if series.baseline and table.comparison:
        rows = _rows_among(series, axes_of(series.baseline.labels, series.baseline.numbers))
        whole = _normalised(_loaded(series.baseline), series.baseline)
        columns: list[Any] = [None if column is None else column[rows] for column in whole[:-1]]
        baseline = RowValues(*columns)._replace(marks={m: s[rows] for m, s in whole.marks.items()})
        values = _compared(values, baseline, table.comparison.kind, series)
    if table.in_db and (table.comparison or series.method == "formula" or series.definition):
        values = _marked(values, values.value < 0, Mark.NO_DECIBELS)
    return values


def _loaded(series: Series) -> RowValues:
    if isinstance(source := series.source, Points):
        return RowValues(source.value, source.ci_low, source.ci_high)
    assert isinstance(source, ValueFiles)
    data = np.concatenate([np.load(path) for path in source.paths])
    if series.method == "simulation":
        from vmf_fading._simulation.estimate import estimate_of  # loads SciPy

        return RowValues(*estimate_of(source.ratio, data))
    if series.method in RECORDING_METHODS:
        measured = data[source.layer]
        if source.arguments:
            measured = measured[_rows_among(series, axes_of({}, source.arguments))]
        return RowValues(*(measured[name] for name in data.dtype.names or ()))
    columns, found = marks.unpacked(data)
    values = RowValues(columns["value"], columns.get("ci_low"), columns.get("ci_high"), marks=found)
    if series.method == "formula" or series.definition:
        is_explained = np.any([*found.values()], axis=0)
        return _marked(values, np.isnan(values.value) & ~is_explained, Mark.NO_NUMBER)
    return values


def _normalised(values: RowValues, series: Series) -> RowValues:
    if series.motion is None:
        return values
    from vmf_fading._values.user_quantities import size_of_unit

    keys = {name: np.array([value]) for name, value in series.motion.items()} | keys_of(series)
    f_max = np.broadcast_to(f_max_of(keys), values.value.shape)
    with np.errstate(all="ignore"):
        unit = f_max ** _quantity(series).f_max_power(keys) / size_of_unit(series.definition)
        value, low, high = (None if part is None else part / unit for part in values[:3])
    assert value is not None
    scaled = values._replace(value=value, ci_low=low, ci_high=high)
    return _without(scaled, f_max == 0, Mark.AT_REST)


def _quantity(series: Series) -> Quantity:
    from vmf_fading._values.user_quantities import declared  # other tables are spared the model

    return declared(series.quantity, series.definition)


def _rounding(series: Series, baseline: Series) -> Array | float:
    """Compute the size below which a value of these rows is only rounding error."""
    if not (quantity := _quantity(series)).has_zeros:
        return 0.0
    if series.motion is not None:
        return ROUNDING
    keys = keys_of(series)
    fixed = {n: v for n, v in axes_of({}, baseline.numbers).items() if v.size == 1}
    moving = [(p, tx) for p in (keys, keys | fixed) for tx in PREFIXES]
    shifts = [f_max_of(p, tx) for p, tx in moving if any(tx + name in p for name in SPEEDS)]
    f_max = np.max(np.broadcast_arrays(*shifts), axis=0) if shifts else 1.0
    return np.asarray(ROUNDING * f_max ** quantity.f_max_power(keys))


def _rows_among(series: Series, choices: Mapping[str, Array]) -> Array:
    """Find each row's index in the product of these parameter values."""
    keys, rows = keys_of(series), np.zeros(1, int)
    for name in in_column_order(choices):
        values = choices[name]
        rows = rows * values.size + (places_among(values, keys[name]) if values.size > 1 else 0)
    return np.broadcast_to(rows, keys["method"].shape)


def _compared(values: RowValues, baseline: RowValues, kind: str, series: Series) -> RowValues:
    """Compare values with their baseline.

    The two sides count as independent, so the halves of their intervals add in quadrature.
    """
    # The derivatives of the result by the value and by the baseline.
    slopes: tuple[Array | float, Array | float]
    with np.errstate(all="ignore"):
        if kind == "difference":
            value, slopes = values.value - baseline.value, (1.0, -1.0)
            is_bad = np.isinf(baseline.value)
        else:
            assert series.baseline
            rounding = _rounding(series, series.baseline)
            values, baseline = (
                side._replace(value=np.where(np.abs(side.value) <= rounding, 0, side.value))
                for side in (values, baseline)
            )
            value = values.value / baseline.value
            slopes = 1 / baseline.value, -value / baseline.value
            is_bad = np.isinf(baseline.value) | (baseline.value == 0)
        low = high = None
        sides = [(values, slopes[0]), (baseline, slopes[1])]
        if moves := [_moves(side, slope) for side, slope in sides if side.ci_low is not None]:
            down, up = np.sqrt(np.nansum(np.square(moves), axis=0))
            is_known = ~np.isnan(moves).all(axis=(0, 1))
            low, high = np.where(is_known, [value - down, value + up], np.nan)
            if kind != "difference" and not _quantity(series).has_zeros:
                low = np.where(value >= 0, low.clip(0), low)
        if kind == "deviation":
            value = value - 1
            low, high = (None if end is None else end - 1 for end in (low, high))
        if kind == "error":
            value = np.abs(value - 1)
            if low is not None and high is not None:
                low, high = np.maximum(low - 1, 1 - high).clip(0), np.maximum(high - 1, 1 - low)
    note = values.note
    if baseline.note is not None:
        theirs = np.array([text and f"baseline: {text}" for text in baseline.note.tolist()], object)
        note = theirs if note is None else _joined(note, theirs)
    inherited = marks.joined(values.marks, baseline.marks)
    compared = RowValues(value, low, high, values.crossings, note, baseline.value, inherited)
    if kind != "difference" and _quantity(series).unit[0] == "dB":
        return _without(compared, np.ones(value.shape, bool), Mark.RATIO_OF_DB)
    if kind != "difference" and baseline.ci_low is not None and baseline.ci_high is not None:
        is_unsure = (baseline.ci_low <= 0) & (baseline.ci_high >= 0) & ~is_bad
        if baseline.note is not None:  # a mark of its own has carried over
            is_unsure &= baseline.note == ""
        compared = _marked(compared, is_unsure, Mark.UNSURE_BASELINE)
    return _without(compared, is_bad, Mark.BAD_BASELINE)


def _moves(side: RowValues, slope: Array | float) -> Array:
    """Compute how far the result moves down and up over one side's interval."""
    assert side.ci_low is not None
    assert side.ci_high is not None
    changes = [slope * (side.ci_low - side.value), slope * (side.ci_high - side.value)]
    return np.sort(changes, axis=0)


def _without(values: RowValues, is_bad: Array, mark: Mark) -> RowValues:
    """Empty some rows, and mark them."""
    if not is_bad.any():
        return values
    value, low, high = (v if v is None else np.where(is_bad, np.nan, v) for v in values[:3])
    assert value is not None
    return _marked(values._replace(value=value, ci_low=low, ci_high=high), is_bad, mark)


def _marked(values: RowValues, is_bad: Array, mark: Mark) -> RowValues:
    return values._replace(marks=marks.joined(values.marks, marks.where(is_bad, mark)))


def _joined(notes: Array, more: Array) -> Array:
    pairs = zip(notes.tolist(), more.tolist(), strict=True)
    return np.array(["; ".join(filter(None, pair)) for pair in pairs], object)
