"""The times of a recording's samples, or their rate."""

import re
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from vmf_fading._common import units
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._common.spelling import key, quoted, setting
from vmf_fading._common.units import Unit
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats.cells import split_camel_case, words_of
from vmf_fading._readers.formats.columns import Columns

# The names that `columns` takes.
NAMES = ("time_s", "time_ms", "time_us", "time_ns", "time_days")
_CLOCK = re.compile(
    r"((real|local|elapsed|unix|epoch|sample|rx|gps|serial) )?"
    r"(t|ts|times?|time ?stamps?|date ?time|date|utc|epoch)( (in|utc|axis|vec|vector|array|base))?"
)
_RATE = re.compile(r"fs|f s|(sample|sampling|samp) ?(rate|freq|frequency)")
# Unix time in seconds for the years 1995 to 2096. A clock in this range, in any unit, is read as
# Unix time.
_UNIX_SECONDS = (8e8, 4e9)
# Those years as days: a spreadsheet's or a modified Julian date, MATLAB's datenum, a Julian date.
_DAY_NUMBERS = ((34_700, 87_000), (728_000, 766_000), (2_449_000, 2_487_000))
# For a clock that starts at a day number: a step below _SURELY_DAYS is read as days. A step up to
# _PERHAPS_DAYS may be days or seconds, and is refused.
_SURELY_DAYS, _PERHAPS_DAYS = 2e-6, 5e-5
# A clock without a unit is read as seconds. A longer step than this is refused, because the
# clock is probably in milliseconds.
_SLOWEST_LIKELY_STEP = 0.15
# A shorter total duration than this is refused too, because the clock may be in days.
_BRIEFEST_LIKELY = 0.05


class Clock(NamedTuple):
    times: Array | None  # seconds from the first, with NaN where one is missing
    rate: float
    summary: str
    doubt: str = ""  # why the unit may be another
    source: str = ""  # the name of a rate that the file states


def is_time(header: str) -> bool:
    words = words_of(split_camel_case(header))
    unit = _unit_among(words)
    rest = " ".join(word for word in words if not unit or units.unit_named(word) != unit)
    is_only_a_unit = not rest and unit and (unit.size <= 1 or words == ["datenum"])
    is_only_a_unit = is_only_a_unit and len(words[0]) > 4  # such as "millis", but not "s"
    return bool(_CLOCK.fullmatch(rest) or is_only_a_unit)


def is_rate(name: str) -> bool:
    words = words_of(split_camel_case(re.sub(r" *[(\[].*", "", name).rpartition(".")[2]))
    return bool(_RATE.fullmatch(" ".join(w for w in words if w == "s" or not units.unit_named(w))))


def from_column(table: Columns, column: int, mapping: Mapping[str, str]) -> Clock:
    """Read a column of times, and refuse a doubtful unit. `mapping` is the user's `columns`."""
    timing = with_likely_unit(table, column, next((n for n in NAMES if n in mapping), None))
    if timing.doubt:
        raise StudyError(
            f"{table.place}: {table.name_of(column)} {timing.doubt}; say "
            f"{readings(table, column, mapping)}, or give {key('sample_rate_hz')}"
        )
    return timing


def readings(table: Columns, column: int, mapping: Mapping[str, str]) -> str:
    """List the setting for each unit that a clock may have, with the duration that it gives."""
    timing = with_likely_unit(table, column, "time_s")
    assert timing.times is not None
    span, hints = np.nanmax(timing.times, initial=0) - np.nanmin(timing.times, initial=0), []
    for name in NAMES[:1] if _first_stamp(table.values[column]) else NAMES:
        duration = units.in_words(span * _unit(name.removeprefix("time_")).size, "s")
        hints.append(f"{setting('columns', {**mapping, name: table.key_of(column)})} ({duration})")
    return " or ".join(hints)


def with_likely_unit(table: Columns, column: int, our_name: str | None) -> Clock:
    """Read the times from a column. `our_name` is the name that `columns` gave it."""
    cells, header = table.values[column], table.headers[column]
    if first := _first_stamp(cells):
        return Clock(_stamps(table, column, first), 1, f'time from the stamps in "{header}"')
    numbers = table.numbers(column)
    known = numbers[np.isfinite(numbers)]
    start = known[0] if known.size else 0.0
    step = np.ptp(known[:10_000]) / max(known[:10_000].size - 1, 1) if known.size else 0.0
    rates = set(_stated_rates(table).values())
    said = _unit_among(words_of(split_camel_case(our_name or header)))
    shown = _unit_shown(start, step, rates)
    unit = said or shown or _unit("s")

    is_brief = known.size and np.ptp(known) < _BRIEFEST_LIKELY
    could_be_days = step < _PERHAPS_DAYS and (_is_day_number(start) or is_brief)
    doubt = ""
    if said and shown and said != shown:
        doubt = f"is in {said.name} by its header, but in {shown.name} by its numbers"
    elif not (said or shown) and (step > _SLOWEST_LIKELY_STEP or could_be_days):
        doubt = f"has no unit, and its steps of {step:.6g} are unlikely as seconds"
    elif rates and not any(0.5 < rate * step * unit.size < 2 for rate in rates):
        doubt = f"in {unit.name} contradicts the file's sample rate of {min(rates):g} Hz"
    how = "" if said else " (by its numbers)" if shown else " (assumed)"
    summary = f'time in {unit.name}{how} from "{header}"'
    return Clock((numbers - start) * unit.size, 1, summary, "" if our_name else doubt)


def _first_stamp(cells: Array) -> str:
    """Return the first cell of a column of date-time stamps, or "" for a column of numbers."""
    first = next((str(cell).strip() for cell in cells if str(cell).strip()), "")
    return first if cells.dtype == object and re.search(r"\d:\d", first) else ""


def from_rate(table: Columns, given: float | None) -> Clock:
    stated = _stated_rates(table)
    if given:
        others = [rate for rate in stated.values() if rate != given]
        instead = f", in place of the file's {units.in_words(others[0], 'Hz')}" if others else ""
        return Clock(None, given, f"the rate as given{instead}")
    if len(set(stated.values())) > 1:
        rates = listed(f"{name} = {rate:g} Hz" for name, rate in stated.items())
        raise StudyError(
            f"{table.place}: states several rates ({rates}); give {key('sample_rate_hz')}"
        )
    for name, rate in stated.items():
        origin = "the file" if name == "sample_rate_hz" else f'"{name}"'
        return Clock(None, rate, f"the rate from {origin}", source=name)
    raise table.lacking(
        f"no column gives the time; give {key('sample_rate_hz')}, or name the column in "
        f"{quoted('columns')} by its unit, as one of {listed(NAMES)}"
    )


def _stated_rates(table: Columns) -> dict[str, float]:
    """Find the sample rates that a file states, beside its columns or as a constant column."""
    rates = {}
    for name, values in (*table.extras.items(), *zip(table.headers, table.values, strict=True)):
        if is_rate(name) and values.dtype.kind in "iuf" and np.ptp(values) == 0:
            words = split_camel_case(name.rpartition(".")[2])
            unit = units.stated_unit(words) or _unit("Hz")
            if unit.base == "Hz" and not units.unknown_words(words):
                rates[name] = float(values.flat[0]) * unit.size
    return {name: rate for name, rate in rates.items() if 0 < rate < np.inf}


def _unit(name: str) -> Unit:
    unit = units.unit_named(name)
    assert unit
    return unit


def _unit_among(words: list[str]) -> Unit | None:
    return next((u for u in map(units.unit_named, reversed(words)) if u and u.base == "s"), None)


def _unit_shown(start: float, step: float, rates: set[float]) -> Unit | None:
    """Infer the clock's unit from its values, and from a sample rate if the file states one."""
    choices = list(map(_unit, ("s", "ms", "us", "ns")))
    for unit in choices:
        if any(abs(rate * step * unit.size - 1) < 0.05 for rate in rates):
            return unit
    for unit in choices:
        # A microsecond counter can have the size of Unix seconds too, but then its steps are large.
        if _UNIX_SECONDS[0] < start * unit.size < _UNIX_SECONDS[1] and step * unit.size < 2:
            return unit
    if len(rates) == 1 and step == 1:
        return Unit("samples", "s", 1 / min(rates))
    return _unit("days") if _is_day_number(start) and step < _SURELY_DAYS else None


def _is_day_number(value: float) -> bool:
    return any(low < value < high for low, high in _DAY_NUMBERS)


def _stamps(table: Columns, column: int, first: str) -> Array:
    import pandas as pd

    cells = table.values[column]
    text = pd.Series(cells, dtype=object).astype(str).str.strip().str.replace(",", ".")
    if re.fullmatch(r"[\d:.,]+", first):  # a time of day, which may pass midnight
        since_midnight = pd.to_timedelta(text, errors="coerce")
        seconds = (since_midnight / pd.Timedelta(1, "s")).to_numpy(copy=True)
        known = ~np.isnan(seconds)
        seconds[known] = np.unwrap(seconds[known], period=86400)
    else:
        # The day and the month may come in either order. Choose the order that gives the shorter
        # recording.
        forms = ["ISO8601"] if re.match(r"\d{4}-", first) else _date_forms(first)
        with warnings.catch_warnings(action="ignore"):
            tries = [pd.to_datetime(text, format=f, errors="coerce", utc=True) for f in forms]
        spans = [((stamps - stamps.min()) / pd.Timedelta(1, "s")).to_numpy() for stamps in tries]
        seconds = min(spans, key=lambda span: (np.isnan(span).sum(), np.nansum(span)))
    if (bad := np.flatnonzero(np.isnan(seconds) & ~text.isin(["", "nan", "NaN", "NA"]))).size:
        index = bad[0]
        problem = f"{cells[index]!r} is not a time; write seconds, or 2025-06-30 14:05:09.25"
        raise table.bad_cell(column, index, problem)
    return np.asarray(seconds, float)


def _date_forms(first: str) -> list[str]:
    from pandas.tseries.api import guess_datetime_format

    with warnings.catch_warnings(action="ignore"):
        forms = {guess_datetime_format(first.replace(",", "."), day) for day in (False, True)}
    return sorted(filter(None, forms)) or ["mixed"]
