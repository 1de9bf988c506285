"""One entry of `numbers`, checked against the rows that its figure's table will have."""

from collections.abc import Mapping

from vmf_fading._common import units
from vmf_fading._common.errors import StudyError, suggestion
from vmf_fading._common.parameters import parameter
from vmf_fading._study.axis_scales import values_have_decibels
from vmf_fading._study.quotes import Quote, rows_of
from vmf_fading._study.study_file import NumberEntry
from vmf_fading._study.study_plan import Figure
from vmf_fading._study.table_plan import RESULT_COLUMNS, Series, Table, key_columns
from vmf_fading._values.user_quantities import declared

# Up to this many rows, `where` is checked during planning. For a larger table the job checks it, so
# that planning stays quick.
MOST_PLANNED_ROWS = 200_000


def plan_quote(name: str, entry: NumberEntry, figures: Mapping[str, Figure]) -> Quote:
    if entry.figure not in figures:
        raise StudyError(
            f"figure: none is named {entry.figure!r}; {suggestion(entry.figure, figures)}"
        )
    figure = figures[entry.figure]
    if not (values := figure.values):
        raise StudyError(f"figure: {entry.figure} has panels; name {' or '.join(figure.tables)}")
    series = _series_of_quantity(values, entry)
    x = figure.sheet.plots[0].x.column if figure.sheet.plots else ""
    if entry.take and not x:
        raise StudyError(f"take: {entry.figure} has no x to run along; choose a row with `where`")
    is_of_x = bool(entry.take and entry.take.startswith("x_"))
    unit = (parameter(x).unit or "1") if is_of_x else series.unit
    quantity = declared(series.quantity, series.definition)
    may_be_decibels = not is_of_x and values_have_decibels(quantity, values.comparison)
    if entry.unit == "dB" and may_be_decibels:
        unit, factor = "dB" if unit in ("1", "1/f_m") else unit.replace("1/", "dB/"), None
    else:
        unit, factor = _converted(unit, entry.unit)
    expect = (entry.expect[0], entry.expect[1]) if entry.expect else None
    along = tuple(dict.fromkeys(n for s in values.series for n in s.changing_along(x)))
    quote = Quote(
        name, entry.figure, entry.where, entry.take, along, unit, factor, entry.digits, expect
    )
    is_small = sum(series.rows for series in values.series) <= MOST_PLANNED_ROWS
    if is_small and not (entry.where.keys() - {"quantity"}) & set(RESULT_COLUMNS):
        rows_of(key_columns(values), quote)
    return quote


def _series_of_quantity(values: Table, entry: NumberEntry) -> Series:
    """Find a series with the number's quantity, which has its unit."""
    by_quantity = {series.quantity: series for series in values.series}
    wanted = entry.where.get("quantity", "" if len(by_quantity) > 1 else values.series[0].quantity)
    if wanted not in by_quantity:
        raise StudyError(f"where: give `quantity`, as one of {', '.join(by_quantity)}")
    return by_quantity[wanted]


def _converted(unit: str, wanted: str | None) -> tuple[str, float]:
    if wanted is None or wanted == unit:
        return unit, 1.0
    if not (target := units.unit_named(wanted)):
        raise StudyError(f"unit: {wanted!r} is not known; write one such as ms, kHz, km/h or %")
    is_length = target.base == units.NORMALISED  # a time in 1/f_m is a distance in wavelengths
    is_no_time = is_length and "/" not in wanted and unit not in ("1/f_m", "1")
    size = None if is_no_time else units.factor(target, unit)
    if unit.endswith("^order") or size is None:
        ours = "has no unit" if unit == "1" else f"is in {unit}"
        hint = "give the figure f_max_hz or a speed, or " if "f_m" in unit else ""
        raise StudyError(f"unit: says {wanted}, but the number {ours}; {hint}take another unit")
    if is_length and "/" not in wanted:
        return "λ", 1.0
    return wanted if "/" in wanted or wanted == "min" else target.name, 1 / size
