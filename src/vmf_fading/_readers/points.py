"""Read the user's own points for a figure."""

import itertools
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from vmf_fading._common import limits
from vmf_fading._common.data_files import DataFile, Points
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._common.spelling import quoted, setting
from vmf_fading._common.units import (
    NORMALISED,
    NOT_CONVERTED,
    PREFIXES,
    factor,
    stated_unit,
    unknown_words,
)
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._readers.formats.cells import words_of
from vmf_fading._readers.formats.choice import Wanted, chosen_part
from vmf_fading._readers.formats.columns import Columns
from vmf_fading._readers.formats.containers import read_columns

_BOUNDS = ("ci_low", "ci_high")


@dataclass(frozen=True)
class ReadPoints:
    points: Points
    summary: str  # the line that says how the file was read


def read_points(file: DataFile, x: str, y: str, units: Mapping[str, str]) -> ReadPoints:
    """Read a figure's points from a file.

    `units` are those of y and of every parameter. A header may give another, as "afd (ms)".
    """
    names = (x, y, "value", *_BOUNDS)

    def name_of(header: str) -> str:
        name = _name(header, units)
        return "" if name != x and _is_a_level(name, header, x) else name

    wanted = Wanted(lambda h: name_of(h) in names, lambda h, _: name_of(h) in (y, "value"))
    table = _one_curve(file, read_columns(file, wanted)).without_summary_rows()
    found = {("value" if n == y else n): i for n, i in table.mapped(file.columns, names).items()}
    for ours, spellings in {x: [x], "value": ["value", y], **{n: [n] for n in _BOUNDS}}.items():
        columns = [i for i, header in enumerate(table.headers) if name_of(header) in spellings]
        if ours not in found and len(columns) > 1:
            example = setting("columns", {spellings[-1]: columns[0] + 1})
            raise table.refusal(
                f"several columns give {spellings[-1]}; choose one, as in {example}"
            )
        if columns:
            found.setdefault(ours, columns[0])
    taken = {*found.values(), *table.chosen_by}
    # A column whose header names something else cannot serve as x or y.
    free = [i for i in range(len(table.headers)) if i not in taken]
    missing = [name for name in (x, "value") if name not in found]
    if len(free) == len(missing) and not any(name_of(table.headers[i]) for i in free):
        found |= zip(missing, free, strict=True)
    elif missing:
        lacking = " or ".join(name if name == x else f"{y} (or value)" for name in missing)
        raise table.lacking(
            f"no column gives {lacking}; rename one, or name it in {quoted('columns')}"
        )
    if len(found.keys() & set(_BOUNDS)) == 1:
        raise table.refusal("an error bar needs both ci_low and ci_high; add the other")
    if table.rows.size > limits.POINTS:
        raise StudyError(f"{table.place}: is over the limit of {limits.POINTS:,} points; thin it")

    table.refuse_ambiguous_separators(found.values(), found.values())
    values, taken_as = {}, []
    for name, i in found.items():
        unit = units[x if name == x else y]
        multiple, stated = _factor(table, i, None if name == x else found["value"], unit)
        values[name] = table.numbers(i) * multiple
        in_unit = f" in {stated}" if stated not in ("", "1") else ""
        ours = y if name == "value" else name
        is_stated = name in _BOUNDS or unit in ("", "1") or file.columns.keys() & {name, ours}
        if not is_stated and (words := unknown_words(table.headers[i])):
            hint = setting("columns", {**file.columns, ours: table.key_of(i)})
            raise table.refusal(
                f"{listed(map(repr, words))} is no known unit; if the values are in {stated}, say "
                f"{hint}, and if not, write their unit in brackets in the header"
            )
        taken_as.append(f"{ours}{in_unit} from {table.name_of(i)}")
    if "ci_low" in values:
        outside = (values["ci_low"] > values["value"]) | (values["value"] > values["ci_high"])
        if np.any(outside):
            index = np.flatnonzero(outside)[0]
            problem = "lies outside its interval; ci_low and ci_high are the ends, not the widths"
            raise table.bad_cell(found["value"], index, problem)
    whole = ~np.isnan(values[x]) & ~np.isnan(values["value"])
    if not whole.any():
        raise StudyError(f"{table.place}: no row has both {x} and a value; fill them in")
    if np.unique(values[x][whole]).size < whole.sum():
        table.refuse_pooling(found.values(), file.where, of_paths=False)
    if not whole.all():
        table = table.with_note(f"skipped row {listed(table.rows[~whole], 5)}, without a value")
    kept = (values[name][whole] for name in (x, "value", *_BOUNDS) if name in values)
    summary = table.summary(f"{whole.sum():,} points", taken_as, found.values())
    return ReadPoints(Points(*kept), summary)


def _one_curve(file: DataFile, table: Columns) -> Columns:
    """Choose one curve of a plot digitiser's file.

    A plot digitiser sets its curves side by side: each has its name, over columns X and Y.
    """
    count = table.headers.count(table.headers[0])
    has_pairs = count > 1 and table.headers[: 2 * count] == table.headers[:2] * count
    if not has_pairs or any(header.isdecimal() for header in file.columns.values()):
        return table.where(file.where)
    titles = itertools.chain(table.titles[::2], itertools.repeat(""))
    names = [next(titles) or str(number) for number in range(1, count + 1)]
    if len(set(names)) < count:
        names = [str(number) for number in range(1, count + 1)]
    name = chosen_part(file, "curve", names, names)
    first = 2 * names.index(name)
    curve = replace(
        table.where({key: value for key, value in file.where.items() if key != "curve"}),
        headers=table.headers[:2],
        values=table.values[first : first + 2],
        decimal_separators={i - first: marks for i, marks in table.decimal_separators.items()},
        part=("curve", name),
        unread=tuple(f'curve "{other}"' for other in names if other != name),
    )
    return curve.keep(~(np.isnan(curve.numbers(0)) & np.isnan(curve.numbers(1))))


def _is_a_level(name: str, header: str, x: str) -> bool:
    """Tell whether a column is the level, which the field also calls a threshold or ρ in dB."""
    is_in_db = (unit := stated_unit(header)) and unit.base == "dB"
    return x in ("level_db", "rho") and (name == "threshold" or (name == "rho" and bool(is_in_db)))


def _name(header: str, parameters: Collection[str]) -> str:
    """Find the parameter, quantity or column that a header spells, with or without a unit."""
    plain = re.sub(r"[(\[].*", "", header)
    unit = [base.lower() for base in PREFIXES if re.search(rf"[(\[].?{base}[)\]]", header)]
    for words in (words_of(header), [*words_of(plain), *unit], words_of(plain)):
        if (name := "_".join(words)) in (*parameters, *QUANTITIES, "value", *_BOUNDS):
            return name
    return ""


def _factor(table: Columns, column: int, value_column: int | None, unit: str) -> tuple[float, str]:
    """Find a column's unit and its factor.

    An interval has its value's unit, unless it states one.
    """
    texts = [table.headers[column]]
    if value_column is not None:
        # In the header of an interval, "min" means the lower end and not minutes.
        if column != value_column:
            texts[0] = re.sub(r"(?i)[ _]min$", "", texts[0])
        texts.append(table.headers[value_column])
        if "unit" in table.headers and table.rows.size:  # as in our own tables
            texts.append(f"unit ({table.values[table.headers.index('unit')][0]})")
    for text in texts:
        if stated := stated_unit(text):
            if stated.base == NOT_CONVERTED:
                raise table.refusal(
                    f"{text!r}: {stated.name!r} cannot be converted; write a unit such as "
                    "(s), (min), (Hz) or (dB), or remove it if it is no unit"
                )
            if (multiple := factor(stated, unit)) is None:
                ours = "has no unit" if unit in ("", "1") else f"is in {unit}"
                physical = "give the figure f_max_hz, or " if "f_m" in unit else ""
                if stated.base == NORMALISED:
                    physical = "give the figure `normalise: true`, or "
                raise table.refusal(
                    f"{text!r} is not in the unit of the figure, where it {ours}; "
                    f"{physical}convert the values and fix the header"
                )
            return multiple, stated.name
    return 1.0, unit
