"""A figure's axes: their labels, units, limits and ticks."""

import re
from collections.abc import Sequence
from dataclasses import replace

from vmf_fading._channel.parameters import PARAMETERS
from vmf_fading._common import axes, units
from vmf_fading._common.errors import StudyError
from vmf_fading._common.units import Unit
from vmf_fading._plan.appearance import Scale
from vmf_fading._plan.study_plan import Series

# A unit stands alone in brackets, or at the end after "in", a comma or a spaced slash.
_UNIT_PLACES = re.compile(
    r"(?<![^\s$])\(([^()]*)\)|\[([^\[\]]*)\]|(?:\sin\s|,\s|\s/\s)([^\s,]+)\s*$"
)
_MATHTEXT = {
    r"\\mu\s*": "μ",
    r"\^\{?\\circ\}?|\\degree": "°",
    r"\\(math|text)[a-z]*|\\rm|\\[,;! ]|[{}\\]": "",
}


def parameter_scale(key: str, name: str, series: Sequence[Series], spacing: str | None) -> Scale:
    given = [member.numbers[name] for member in series if name in member.numbers]
    if not given:
        raise StudyError(
            f"{key}: {name} is not a parameter of this figure; "
            f"give its values in params, or choose from {', '.join(series[0].numbers)}"
        )
    entry = PARAMETERS[name]
    is_log = spacing == "log" if spacing else any(map(axes.is_log, given))
    unit = f" ({'degrees' if entry.unit == '°' else entry.unit})" if entry.unit else ""
    return Scale(name, f"{entry.meaning} ${entry.symbol}${unit}", entry.unit, is_log)


def value_scale(label: str, unit: str, spacing: str) -> Scale:
    if spacing != "db":
        return Scale("value", label, unit, spacing == "log")
    in_db = label.replace("(1/", "(dB/") if "(1/" in label else f"{label} (dB)"
    return Scale("value", in_db, unit, log=False, in_db=True)


def as_asked(
    scale: Scale, key: str, label: str | None, limits: list[float] | None, ticks: list[float] | None
) -> Scale:
    """With what the figure's entry says of the axis `key`, which is x or y."""
    if scale.in_db and min([*(limits or ()), *(ticks or ())], default=1) <= 0:  # they are in dB
        limits, ticks = (
            given and [10 ** (min(v, 3000) / 10) for v in given] for given in (limits, ticks)
        )
    for name, values in ((f"{key}_limits", limits), (f"{key}_ticks", ticks)):
        if values and scale.log and min(values) <= 0:
            raise StudyError(f"{name} must be above 0 on a log axis; or set {key}_scale: linear")
    scale = replace(scale, limits=(limits[0], limits[1]) if limits else None)
    scale = replace(scale, ticks=None if ticks is None else tuple(ticks))
    if label is None:
        return scale
    return replace(scale, label=label, factor=_factor_in(label, scale, f"{key}_label"))


def _factor_in(label: str, scale: Scale, key: str) -> float:
    """The unit that a label states, in the table's unit."""
    stated = _unit_in(label)
    if not stated:
        return 1.0
    if scale.in_db:
        if stated.base != "dB":
            raise StudyError(f"{key}: says {stated.name}, but y_scale is db; write (dB)")
        return 1.0
    multiple = units.factor(stated, scale.unit)
    if multiple is None or (multiple != 1 and scale.unit.endswith("^order")):
        ours = "have no unit" if scale.unit in ("", "1") else f"are in {scale.unit}"
        mend = "write that unit in it"
        if "f_m" in scale.unit or scale.column.endswith("_norm"):
            ours, mend = "are normalised by f_m", "give the channel f_max_hz or a speed"
        elif stated.base == "dB" and scale.column in ("value", "rho"):
            mend = "use level_db" if scale.column == "rho" else "for a density, set y_scale: db"
        raise StudyError(f"{key}: says {stated.name}, but the values {ours}; {mend}, or mend it")
    return multiple


def _unit_in(label: str) -> Unit | None:
    for pattern, plain in _MATHTEXT.items():
        label = re.sub(pattern, plain, label)
    for found in reversed(list(_UNIT_PLACES.finditer(label))):
        text = (found[1] or found[2] or found[3] or "").replace("$", "").strip()
        if len(text) == 1 and text not in "s%°º":  # a symbol, such as W or h
            continue
        if text.startswith("dB/"):
            return units.unit_named("dB")
        if unit := units.unit_named(text) or _rate_unit(text):
            return Unit("mHz", "Hz", 1e-3) if text == "mHz" else unit
    return None


def _rate_unit(text: str) -> Unit | None:
    """Such as "fades/ms", "per minute" or "ms^-1"."""
    found = re.fullmatch(r"(?:1|[a-z]{4,})? ?(?:/|per) ?(\w+)|(\w+?)(?:\^-1|⁻¹)", text)
    period = units.unit_named(found[1] or found[2]) if found else None
    return Unit(text, "Hz", 1 / period.size) if period and period.base == "s" else None
