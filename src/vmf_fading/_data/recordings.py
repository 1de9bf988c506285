"""A recording's samples, from named columns."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from vmf_fading._common.errors import StudyError
from vmf_fading._data.columns import Columns
from vmf_fading._data.containers import read_columns
from vmf_fading._data.sources import DataFile
from vmf_fading._data.text import split_camel_case, words_of
from vmf_fading._measurement.samples import Samples, power_from
from vmf_fading._model.arrays import Array

TIMES = {"time_s": 1.0, "time_ms": 1e-3, "time_us": 1e-6, "time_ns": 1e-9}
# In the order of preference.
SIGNALS = ("iq", "i", "power_db", "power", "amplitude")
_CLOCK = r"(real |local |elapsed |unix |epoch )?(t|ts|time|time ?stamp|date ?time|date|utc|epoch)"
_LEVEL = r"((rx|received|signal) )?(power|pwr|level|amplitude|envelope|magnitude|gain|signal)"
_SPELLINGS = {
    "time_s": rf"{_CLOCK}( (s|secs?|seconds|utc))?|seconds",
    "time_ms": rf"{_CLOCK} (ms|msec|millis(econds)?)|millis",
    "time_us": rf"{_CLOCK} ([uµμ]s(ec)?|micros(econds)?)|micros",
    "time_ns": rf"{_CLOCK} (ns|nanos(econds)?)",
    "iq": "iq|h|iq samples",
    "i": "i|re|real|in ?phase|h (re|real)",
    "q": "q|im|imag|imaginary|quadrature|h (im|imag)",
    "power_db": rf"(rssi?|rsrp)( dbm?)?|({_LEVEL} )?db[mw]?",
    "power": r"((rx|received|signal) )?(power|pwr)( (m?w|lin|linear))?",
    "amplitude": r"(amplitude|amp|envelope|magnitude|abs)( (m?v|lin|linear))?",
}
_RATES = ("sample_rate_hz", "sample_rate", "samplerate", "fs")


def read_samples(file: DataFile, sample_rate_hz: float | None) -> tuple[Samples, tuple[str, ...]]:
    table = read_columns(Path(file.path), _name).where(file.where)
    found = _choose(table, file.columns)
    table.refuse_doubtful_marks(found.values(), found.values())
    cautions = [*table.warnings, *table.pooling(found.values(), in_blocks=False)]
    values, reference_db = _signal(table, found)

    clock = next((name for name in TIMES if name in found), None)
    if clock and sample_rate_hz and clock in file.columns:
        raise StudyError(f"{table.place}: {clock} and sample_rate_hz both set the times; keep one")
    if clock and not sample_rate_hz:
        times = _times(table, found[clock], TIMES[clock])
        header = table.headers[found[clock]]
        says_unit = clock in file.columns or clock != "time_s" or "s" in words_of(header)
        step = np.nanmedian(np.abs(np.diff(times[:10_000]))) if times.size > 1 else 0
        if step >= 1 and not says_unit and table.values[found[clock]].dtype != object:
            cautions.append(
                f"{table.place}: {header!r} is read as seconds, which puts samples {step:g} s "
                f"apart; if it is not, say `columns: {{time_ms: {header}}}` or time_us"
            )
        return Samples(table.place, values, times, reference_db=reference_db), tuple(cautions)
    stated = [v for name, v in table.extras.items() if name.lower() in _RATES and v.size == 1]
    if not (rate := sample_rate_hz or (float(stated[0].item()) if stated else 0)) > 0:
        raise table.refusal(
            "no column gives the time; name time_s in `columns`, or give sample_rate_hz"
        )
    gaps = table.extras.get("gaps")
    return Samples(table.place, values, None, rate, gaps, reference_db), tuple(cautions)


def _name(header: str) -> str:
    text = " ".join(words_of(split_camel_case(header)))
    return next((name for name, look in _SPELLINGS.items() if re.fullmatch(look, text)), "")


def _choose(table: Columns, mapping: Mapping[str, str]) -> dict[str, int]:
    named = table.mapped(mapping, _SPELLINGS)
    seen: dict[str, list[int]] = {}
    for i, header in enumerate(table.headers):
        name = "iq" if table.values[i].dtype.kind == "c" else _name(header)
        if name and i not in named.values():
            seen.setdefault(name, []).append(i)
    for group in (TIMES, SIGNALS):
        name = next((name for name in group if name in seen), "")
        if named.keys() & set(group) or not name:
            continue
        if len(seen[name]) > 1:
            raise table.refusal(f"several columns give {name}; choose one with `columns`")
        named[name] = seen[name][0]
    if "i" in named and "q" not in named and "q" in seen:
        named["q"] = seen["q"][0]
    if sum(name in named for name in SIGNALS) != 1 or ("i" in named) != ("q" in named):
        raise table.refusal(
            "the signal needs one of power_db, power, amplitude, iq, or i and q; "
            "say which column is which, as in `columns: {time_s: 1, power_db: 2}`"
        )
    return named


def _signal(table: Columns, found: Mapping[str, int]) -> tuple[Array, float]:
    """Complex samples or linear power, and the logged level of the power 1."""
    if "iq" in found:
        return _complex(table, found["iq"]), 0.0
    if "i" in found:
        samples = table.numbers(found["i"]).astype(complex)
        samples.imag = table.numbers(found["q"])
        return samples, 0.0
    name = next(name for name in SIGNALS if name in found)
    values = table.numbers(found[name])
    for index in np.flatnonzero(values < 0)[:1] if name != "power_db" else ():
        problem = f"{values[index]:g} is negative; for decibels, name it power_db in `columns`"
        raise table.bad_cell(found[name], index, problem)
    return power_from(values, name)


def _complex(table: Columns, column: int) -> Array:
    cells = table.values[column]
    if cells.dtype.kind == "f":
        raise table.refusal(f"{table.headers[column]!r} is real; name it amplitude, power, i or q")
    if cells.dtype != object:
        return cells
    samples = np.empty(cells.size, complex)
    for index, cell in enumerate(cells):
        try:
            samples[index] = complex(str(cell).replace(" ", "").replace("i", "j") or "nan")
        except ValueError:
            raise table.bad_cell(column, index, f"{cell!r} is not like 0.5-1.2j; mend it") from None
    return samples


def _times(table: Columns, column: int, unit: float) -> Array:
    """Numbers, or date-time stamps. Seconds from the first, with NaN where one is missing."""
    cells = table.values[column]
    first = next((str(cell).strip() for cell in cells if str(cell).strip()), "")
    if cells.dtype != object or not re.search(r"\d:\d", first):
        times = table.numbers(column)
        known = times[np.isfinite(times)]
        return np.asarray((times - (known[0] if known.size else 0)) * unit)
    import pandas as pd

    text = pd.Series(cells, dtype=object).astype(str).str.strip().str.replace(",", ".")
    if re.fullmatch(r"[\d:.,]+", first):  # a time of day, which may pass midnight
        seconds = (pd.to_timedelta(text, errors="coerce") / pd.Timedelta(1, "s")).to_numpy(
            copy=True
        )
        known = ~np.isnan(seconds)
        seconds[known] = np.unwrap(seconds[known], period=86400)
    else:
        # Day and month may come in either order. A recording is short, so the shorter span is it.
        forms = ["ISO8601"] if re.match(r"\d{4}-", first) else _date_forms(first)
        with warnings.catch_warnings(action="ignore"):
            tries = [pd.to_datetime(text, format=f, errors="coerce", utc=True) for f in forms]
        spans = [((stamps - stamps.min()) / pd.Timedelta(1, "s")).to_numpy() for stamps in tries]
        seconds = min(spans, key=lambda span: (np.isnan(span).sum(), np.nansum(span)))
    for index in np.flatnonzero(np.isnan(seconds) & ~text.isin(["", "nan", "NaN", "NA"]))[:1]:
        problem = f"{cells[index]!r} is not a time; write seconds, or 2025-06-30 14:05:09.25"
        raise table.bad_cell(column, index, problem)
    return np.asarray(seconds, float)


def _date_forms(first: str) -> list[str]:
    from pandas.tseries.api import guess_datetime_format

    with warnings.catch_warnings(action="ignore"):
        forms = {guess_datetime_format(first.replace(",", "."), day) for day in (False, True)}
    return sorted(filter(None, forms)) or ["mixed"]
