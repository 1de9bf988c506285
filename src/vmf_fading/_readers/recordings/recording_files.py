"""A recording's samples, from named columns."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vmf_fading._common import units
from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._common.spelling import key, quoted, setting
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.formats import clock
from vmf_fading._readers.formats.cells import complex_number, split_camel_case, words_of
from vmf_fading._readers.formats.choice import Wanted
from vmf_fading._readers.formats.columns import LOSSES_ARE_GAINS, Columns, are_gains
from vmf_fading._readers.formats.containers import read_columns
from vmf_fading._readers.formats.named_arrays import centred
from vmf_fading._readers.recordings.samples import HALF_DECIBELS, KINDS, Samples, power_from

# In the order of preference, with the words for each.
SIGNALS = {
    "iq": "I/Q",
    "i": "I",
    "power_db": "power in dB",
    "path_loss_db": "path loss in dB",
    "power": "linear power",
    "amplitude": "amplitude",
}
_LEVEL = r"((rx|received|signal) )?(power|pwr|level|amplitude|envelope|magnitude|gain|signal|pr?x?)"
_SPELLINGS = {
    "iq": "iq|h|iq samples",
    "i": "i|re|real|in ?phase|h (re|real)|iq 1",
    "q": "q|im|imag|imaginary|quadrature|h (im|imag)|iq 2",
    "power_db": rf"(rssi?|rsrp)( dbm?)?|({_LEVEL} )?db([mw]|fs)?",
    "path_loss_db": r"((path ?)?loss|pl|attenuation)( db)?",
    "power": r"((rx|received|signal) )?(power|pwr)( ([munμµ]?w|lin|linear))?",
    "amplitude": r"(amplitude|amp|envelope|magnitude|abs)( (m?v|lin|linear))?",
}
# Levels are relative, so these units change nothing.
_LINEAR_UNIT = re.compile(r"(?i)[(\[]([muμµ]?v|volts?|a\.?u\.?|arb.*|counts?|adc.*|lsb)[)\]]")
_TEN_LOG_AMPLITUDE = re.compile(r"10\W*lo?g\S*\W*(abs|\|)(?!.*(\^|\*\*) ?2|.*²)")
_TIME = "time"
# A shorter array is taken for a setting or a pilot. An array of this length may be the signal.
_FEWEST_SIGNAL_SAMPLES = 1000


class ReadRecording(NamedTuple):
    samples: Samples
    summary: str  # the line that says how the file was read


def read_recording(file: DataFile, sample_rate_hz: float | None) -> ReadRecording:
    wanted = Wanted(_name, _is_signal, runs_in_time=True)
    table = _upright(read_columns(file, wanted)).where(file.where).without_summary_rows()
    if (file.time_axis or 1) > 1 and table.header_row:
        raise StudyError(f"{file.path}: a table has a row for each time; remove {key('time_axis')}")
    found = _choose(table, file.columns, needs_clock=not sample_rate_hz)
    time_name = next((name for name in clock.NAMES if name in file.columns), None)
    if time_name and sample_rate_hz:
        raise StudyError(
            f"{file.path}: {time_name} and {key('sample_rate_hz')} both set the times; keep one"
        )
    if not (_TIME in found or sample_rate_hz or table.extras) and _opens_with_time(table, found):
        found[_TIME] = 0
    table.refuse_ambiguous_separators(found.values(), found.values())
    clocks = [i for i, header in enumerate(table.headers) if _name(header) == _TIME]
    table.refuse_pooling([*found.values(), *clocks], file.where, of_paths=False)
    values, reference_db, corrections = _signal(table, found)
    table = replace(table, notes=(*table.notes, *corrections))
    if _TIME in found and not sample_rate_hz:
        timing = clock.from_column(table, found[_TIME], file.columns)
    else:
        found.pop(_TIME, None)
        timing = clock.from_rate(table, sample_rate_hz)

    gaps = table.extras.get("gaps")
    # Only a header such as "power" leaves the kind in doubt, since people also log levels under it.
    is_unsure = "power" in found and "power" not in file.columns
    hints = {
        kind: setting("columns", {**file.columns, kind: table.key_of(found["power"])})
        for kind in (KINDS if is_unsure else ())
    }
    samples = Samples(table.place, values, timing.times, timing.rate, gaps, reference_db, hints)
    signals = {SIGNALS.get(name, "Q"): column for name, column in found.items() if name != _TIME}
    taken = [f"{words} from {table.name_of(column)}" for words, column in signals.items()]
    used_extras = (timing.source, "gaps", "sample_rate_hz")
    summary = table.summary(_extent(samples), [timing.summary, *taken], found.values(), used_extras)
    return ReadRecording(samples, summary)


def _upright(table: Columns) -> Columns:
    """Transpose a file that has all its samples on one line."""
    if table.has_header or table.rows.size > 1 or len(table.values) < _FEWEST_SIGNAL_SAMPLES:
        return table
    cells = np.concatenate(table.values)
    rows = table.rows.repeat(cells.size)
    return replace(table, headers=("1",), values=(cells,), rows=rows, decimal_separators={})


def _opens_with_time(table: Columns, found: Mapping[str, int]) -> bool:
    """Tell whether a table is [t h]: a real column that only rises, and then I/Q."""
    first = table.values[0]
    is_pair = len(table.values) == 2 and found == {"iq": 1} and first.dtype.kind == "f"
    return is_pair and bool((np.diff(first) > 0).all())


def _extent(samples: Samples) -> str:
    count, rate = samples.values.size, samples.sample_rate_hz
    if samples.times is not None:
        known = samples.times[np.isfinite(samples.times)]
        if not (known.size and np.ptp(known)):
            return f"{count:,} samples"
        rate = (count - 1) / np.ptp(known)
    duration = units.in_words(count / rate, "s")
    return f"{count:,} samples over {duration} at {units.in_words(rate, 'Hz')}"


def _name(header: str) -> str:
    if clock.is_time(header):
        return _TIME
    text = " ".join(words_of(split_camel_case(_LINEAR_UNIT.sub("", header))))
    name = next((name for name, look in _SPELLINGS.items() if re.fullmatch(look, text)), "")
    # "RSSI (%)" is on a scale of the driver's own.
    return "" if name == "power_db" and "%" in header else name


def _is_signal(header: str, values: Array) -> bool:
    return values.dtype.kind == "c" or _name(header) in SIGNALS


def _choose(table: Columns, mapping: Mapping[str, str], needs_clock: bool) -> dict[str, int]:
    """Choose the column of the signal, by its kind, and that of the time if there is one."""
    named = table.mapped(mapping, [*clock.NAMES, *_SPELLINGS])
    found = {_TIME if name in clock.NAMES else name: column for name, column in named.items()}
    seen: dict[str, list[int]] = {}
    for i, header in enumerate(table.headers):
        name = "iq" if table.values[i].dtype.kind == "c" else _name(header)
        if name and i not in found.values():
            seen.setdefault(name, []).append(i)
    if _TIME not in found and _TIME in seen and needs_clock:
        found[_TIME] = _the_clock(table, seen[_TIME], mapping)
    if not found.keys() & SIGNALS.keys() and (name := next((n for n in SIGNALS if n in seen), "")):
        found[name] = _the_signal(table, name, seen[name])
    if "i" in found and "q" not in found and "q" in seen:
        found["q"] = _the_signal(table, "q", seen["q"])
    if sum(name in found for name in SIGNALS) != 1 or ("i" in found) != ("q" in found):
        last = table.key_of(len(table.headers) - 1)
        choices = " or ".join(setting("columns", {**mapping, kind: last}) for kind in KINDS)
        raise table.lacking(
            "the signal needs one of power_db, path_loss_db, power, amplitude, iq, or i and q; "
            f"name its column by its kind, as in {choices} ({HALF_DECIBELS})"
        )
    return found


def _the_signal(table: Columns, name: str, columns: list[int]) -> int:
    names = [table.headers[i] for i in columns]
    if name == "iq":
        alternatives = table.extras.items()
        names += [
            n for n, v in alternatives if v.dtype.kind == "c" and v.size >= _FEWEST_SIGNAL_SAMPLES
        ]
    if len(names) == 1:
        return columns[0]
    if len(by_name := [i for i in columns if _name(table.headers[i]) == name]) == 1:
        return by_name[0]
    raise table.refusal(
        f"several columns give {name} ({listed(names, 4)}); choose one, as in "
        f"{setting('columns', {name: names[0]})}"
    )


def _the_clock(table: Columns, columns: list[int], mapping: Mapping[str, str]) -> int:
    """Choose the finest of the clocks that agree on the duration. A date alone is no clock."""
    if len(columns) == 1:
        return columns[0]
    clocks = {}
    for column in columns:
        with contextlib.suppress(StudyError):
            times = clock.with_likely_unit(table, column, None).times
            assert times is not None
            times = times[np.isfinite(times)]
            # A column of milliseconds within the second wraps back to 0, so it is not a clock.
            if times.size and np.ptp(times) > -2 * np.diff(times).min(initial=0):
                clocks[column] = times
    spans = [np.ptp(times) for times in clocks.values()]
    if not spans or max(spans) > 1.1 * min(spans):
        hints = "; or ".join(clock.readings(table, column, mapping) for column in clocks)
        raise table.refusal(
            f"several columns give the time, and they differ; say {hints or key('sample_rate_hz')}"
        )
    return max(clocks, key=lambda column: np.count_nonzero(np.diff(clocks[column])))


def _signal(table: Columns, found: Mapping[str, int]) -> tuple[Array, float, list[str]]:
    """Read complex samples or linear power, the logged level of the power 1, and any correction."""
    if "iq" in found:
        return _complex(table, found["iq"]), 0.0, []
    if "i" in found:
        samples = table.numbers(found["i"]).astype(complex)
        samples.imag = table.numbers(found["q"])
        return centred(samples) if found["i"] in table.unsigned else samples, 0.0, []
    name = next(name for name in SIGNALS if name in found)
    values, header, corrections = table.numbers(found[name]), table.headers[found[name]], []
    if name == "path_loss_db":
        corrections = [LOSSES_ARE_GAINS] * are_gains(values)
        name, values = "power_db", values if corrections else -values
    elif name == "power_db" and _TEN_LOG_AMPLITUDE.search(header):
        values, corrections = 2 * values, ["doubled the decibels, which are 10 log10 |h|"]
    if name != "power_db" and (negative := np.flatnonzero(values < 0)).size:
        index = negative[0]
        hint = f"for decibels, name it power_db in {quoted('columns')} ({HALF_DECIBELS})"
        raise table.bad_cell(found[name], index, f"{values[index]:g} is negative; {hint}")
    return *power_from(values, name), corrections


def _complex(table: Columns, column: int) -> Array:
    cells = table.values[column]
    if cells.dtype.kind == "f":
        raise table.refusal(f"{table.headers[column]!r} is real; name it amplitude, power, i or q")
    if cells.dtype != object:
        return cells
    samples = np.empty(cells.size, complex)
    for index, cell in enumerate(cells):
        try:
            samples[index] = complex_number(cell)
        except ValueError:
            raise table.bad_cell(column, index, f"{cell!r} is not like 0.5-1.2j; fix it") from None
    return samples
