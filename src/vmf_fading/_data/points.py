"""The user's own values for a figure."""

import re
from pathlib import Path

import numpy as np

from vmf_fading._channel.parameters import PARAMETERS
from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._common.units import factor, stated_unit
from vmf_fading._data.columns import Columns
from vmf_fading._data.containers import read_columns
from vmf_fading._data.sources import DataFile, Points
from vmf_fading._data.text import words_of
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._plan.wording import PREFIXES

_BOUNDS = ("ci_low", "ci_high")


def read_points(file: DataFile, x: str, y: str, unit: str) -> tuple[Points, tuple[str, ...]]:
    """`unit` is that of y. A header may give another of its kind, as in "afd (ms)"."""
    names = (x, y, "value", *_BOUNDS)
    table = read_columns(Path(file.path), lambda header: _name(header) in names).where(file.where)
    found = {name: i for i, header in enumerate(table.headers) if (name := _name(header)) in names}
    found = {("value" if name == y else name): i for name, i in found.items()}
    found |= {("value" if n == y else n): i for n, i in table.mapped(file.columns, names).items()}
    taken = {*found.values(), *(table.find(key, "where") for key in file.where)}
    # A column that is named as something else cannot stand in.
    free = [i for i in range(len(table.headers)) if i not in taken]
    missing = [name for name in (x, "value") if name not in found]
    if len(free) == len(missing) and not any(_name(table.headers[i]) for i in free):
        found |= zip(missing, free, strict=True)
    elif missing:
        wanted = " or ".join(name if name == x else f"{y} (or value)" for name in missing)
        raise table.refusal(f"no column gives {wanted}; rename one, or name it in `columns`")
    if len(found.keys() & set(_BOUNDS)) == 1:
        raise table.refusal("an error bar needs both ci_low and ci_high; add the other")
    if table.rows.size > limits.POINTS:
        raise StudyError(f"{table.place}: is over the limit of {limits.POINTS:,} points; thin it")

    table.refuse_doubtful_marks(found.values(), found.values())
    units = {x: PARAMETERS[x].unit}
    values = {
        name: table.numbers(i) * _factor(table, i, found["value"], units.get(name, unit))
        for name, i in found.items()
    }
    if "ci_low" in values:
        outside = (values["ci_low"] > values["value"]) | (values["value"] > values["ci_high"])
        for index in np.flatnonzero(outside)[:1]:
            problem = "lies outside its interval; ci_low and ci_high are the ends, not the widths"
            raise table.bad_cell(found["value"], index, problem)
    whole = ~np.isnan(values[x]) & ~np.isnan(values["value"])
    if not whole.any():
        raise StudyError(f"{table.place}: no row has both {x} and a value; fill them in")
    warnings = [*table.warnings, *table.pooling(found.values(), in_blocks=False)]
    if not whole.all():
        rows = listed(table.rows[~whole], 5)
        warnings.append(f"{table.place}: rows without a value are left out ({rows})")
    columns = (values[name][whole] for name in (x, "value", *_BOUNDS) if name in values)
    return Points(*columns), tuple(warnings)


def _name(header: str) -> str:
    """The parameter, quantity or column of ours that a header spells, with or without a unit."""
    plain = re.sub(r"[(\[].*", "", header)
    unit = [base.lower() for base in PREFIXES if re.search(rf"[(\[].?{base}[)\]]", header)]
    for words in (words_of(header), [*words_of(plain), *unit], words_of(plain)):
        if (name := "_".join(words)) in (*PARAMETERS, *QUANTITIES, "value", *_BOUNDS):
            return name
    return ""


def _factor(table: Columns, column: int, value_column: int, unit: str) -> float:
    """An interval has the unit of its value unless it states one."""
    texts = [table.headers[column]]
    if column == value_column or _name(texts[0]) in _BOUNDS:
        texts.append(table.headers[value_column])
        if "unit" in table.headers and table.rows.size:  # as in our own tables
            texts.append(f"unit ({table.values[table.headers.index('unit')][0]})")
    for text in texts:
        if stated := stated_unit(text):
            if (multiple := factor(stated, unit)) is None:
                ours = "has no unit" if unit in ("", "1") else f"is in {unit}"
                physical = "give the figure f_max_hz, or " if "f_m" in unit else ""
                raise table.refusal(
                    f"{text!r} is not in the unit of the figure, where it {ours}; "
                    f"{physical}convert the values and mend the header"
                )
            return multiple
    return 1.0
