"""A figure's axes: their labels, units, limits and ticks."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from vmf_fading._common import axes, units
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import parameter, role_of
from vmf_fading._common.units import Unit
from vmf_fading._model.declaration import Quantity
from vmf_fading._study.presentation import wording
from vmf_fading._study.presentation.appearance import ReferenceLine, Scale
from vmf_fading._study.study_file import FigureEntry, Measure
from vmf_fading._study.table_plan import Comparison, Series

# A unit stands alone in brackets, or at the end after "in", a comma or a spaced slash.
_UNIT_PLACES = re.compile(
    r"(?<![^\s$])\(([^()]*)\)|\[([^\[\]]*)\]|(?:\sin\s|,\s|\s/\s)([^\s,]+)\s*$"
)
_MATHTEXT = {
    r"\\mu\s*": "μ",
    r"\^\{?\\circ\}?|\\degree": "°",
    r"\\(math|text)[a-z]*|\\rm|[{}]": "",
    r"(\\[,; ]|\\cdot ?)(?=\w+\$?\^)": " ",  # or m\,s^{-1} would be per millisecond
    r"\\[,;! ]|\\": "",
}
# Matches f_m in a label that calls the values normalised. It does not match "at f_m = 100 Hz", or
# f_D, which may be the quantity's own symbol.
_F_MAX = r"f_ ?(m|max|[dD],? ?max)\b(?![$\s]*=)"
_OVER_F_MAX = re.compile(
    rf"(?i:normali[sz]ed)|([/*·×]|cdot|times|% *of)[$\s]*({_F_MAX}|f_ ?[dD]\b)"
)
_NAMES_F_MAX = re.compile(rf"{_F_MAX}|(?<!\S)\$[^$]+f_ ?[dD]\b")


def parameter_scale(key: str, name: str, series: Sequence[Series], spacing: str | None) -> Scale:
    given = [member.all_numbers[name] for member in series if name in member.columns]
    if not given:
        raise StudyError(
            f"{key}: {name} is not a parameter of this figure; "
            f"give its values in params, or choose from {', '.join(series[0].numbers)}"
        )
    entry = parameter(name)
    is_log = spacing == "log" if spacing else any(map(axes.is_log, given))
    unit = f" ({'degrees' if entry.unit == '°' else entry.unit})" if entry.unit else ""
    symbol = f" ${entry.symbol}$" if entry.symbol else ""
    return Scale(name, f"{entry.meaning}{symbol}{unit}", entry.unit, is_log)


def value_scale(label: str, unit: str, spacing: str) -> Scale:
    if spacing != "db":
        return Scale("value", label, unit, spacing == "log")
    in_db = label.replace("(1/", "(dB/") if "(1/" in label else f"{label} (dB)"
    return Scale("value", in_db, unit, log=False, in_db=True)


def values_have_decibels(quantity: Quantity, comparison: Comparison | None) -> bool:
    return comparison.kind == "ratio" if comparison else quantity.is_density_or_probability


def with_method(name: str, series: Sequence[Series]) -> str:
    """Add the method's name to a label, if a comparison leaves one method and so no key."""
    words = {"simulation": "Simulated", "measurement": "Measured", "quadrature": "Integrated"}
    first, *others = {method for member in series for method in member.methods}
    return name if others or first not in words else f"{words[first]} {wording.lowered(name)}"


def compared_in_words(name: str, comparison: Comparison | None, baseline: str) -> str:
    if not comparison:
        return name
    if comparison.kind == "error":
        return f"Error of {wording.lowered(name)} relative to {baseline}"
    if comparison.kind == "deviation":
        return f"Deviation of {wording.lowered(name)} from {baseline}"
    if comparison.kind == "difference":
        return f"{name} minus that {'at' if ' = ' in baseline[:20] else 'of'} {baseline}"
    return f"{name} relative to {baseline}"


def falsely_normalised(scale: Scale, label: str | None) -> Iterator[str]:
    is_in_time_or_frequency = scale.unit in ("Hz", "s", "1/s", "1/Hz", "Hz^order")
    if not label or not is_in_time_or_frequency or role_of(scale.column) == "f_max":
        return
    text = _plain(label)
    if _OVER_F_MAX.search(text) or (_NAMES_F_MAX.search(text) and not _unit_in(label, scale)):
        key, hint = "y_label", "set `normalise: true`"
        if scale.column != "value":
            key, hint = "x_label", "`normalise` is for y, so give the channel no speed"
        problem = f"{key} says that the values are normalised, but they are in {scale.unit}"
        yield f"{problem}; {hint}, or fix it"


def as_asked(scale: Scale, key: str, label: str | None, entry: FigureEntry) -> Scale:
    """Apply the label, limits and ticks that a figure gives its axis `key`, which is x or y."""
    given = _limits_and_ticks(entry, key)
    limits, ticks = (
        None if typed is None else tuple(_position_on(scale, place, name, given) for place in typed)
        for name, typed in given.items()
    )
    scale = replace(scale, ticks=ticks)
    if limits:
        if limits[0] == limits[1]:
            raise StudyError(f"{key}_limits: both ends are the same; write two different ones")
        scale = replace(scale, limits=(min(limits), max(limits)), is_reversed=limits[0] > limits[1])
    if label is None:
        return scale
    return replace(scale, label=label, factor=_factor_in(label, scale, f"{key}_label"))


def reference_lines(entry: FigureEntry, x: Scale, y: Scale) -> Iterator[ReferenceLine]:
    for line in entry.reference_lines:
        key, scale, place = ("x", x, line.x) if line.x else ("y", y, line.y)
        assert place
        others = _limits_and_ticks(entry, key) | {"": _lines_along(entry, key)}
        value = _position_on(scale, place, "reference_lines", others)
        yield ReferenceLine(key, value, line.label or "", has_unit=bool(place.unit))


def _lines_along(entry: FigureEntry, key: str) -> list[Measure]:
    return [place for line in entry.reference_lines if (place := getattr(line, key))]


def _bare(all_typed: Iterable[list[Measure] | None]) -> list[float]:
    return [place.value for typed in all_typed for place in typed or () if not place.unit]


def read_in_two_ways(scale: Scale, entry: FigureEntry) -> Iterator[str]:
    """Warn if only the reference lines show that an axis's bare numbers are decibels."""
    of_axis = _bare(_limits_and_ticks(entry, "y").values())
    of_lines = _bare([_lines_along(entry, "y")])
    if scale.in_db and of_axis and of_lines and min(of_lines) <= 0 < min(of_axis):
        yield (
            "the bare numbers of reference_lines are read as decibels, but those of y_limits and "
            "y_ticks as plain ratios; write dB after each number that is in decibels"
        )


def unconverted_unit(scale: Scale, label: str | None) -> Iterator[str]:
    """Warn of a label that states a unit to which the values cannot be converted."""
    is_plain = scale.unit not in ("", "1") and not scale.in_db and scale.factor == 1
    if not (label and is_plain) or _unit_in(label, scale):
        return
    for found in _UNIT_PLACES.finditer(_plain(label)):
        text = (found[1] or found[2] or found[3] or "").replace("$", "").strip()
        stated, is_after_comma = units.stated_unit(f"({text})"), found[0].startswith(",")
        is_unknown = units.unknown_words(f"({text})") and not is_after_comma
        is_foreign = stated and stated.base in (units.NOT_CONVERTED, "m")
        if text != scale.unit and (is_unknown or is_foreign):
            yield (
                f"{'y' if scale.column == 'value' else 'x'}_label says {text!r}, which is no unit "
                f"that we convert to, so the values are drawn in {scale.unit}; write that unit"
            )


def _limits_and_ticks(entry: FigureEntry, key: str) -> dict[str, list[Measure] | None]:
    return {name: getattr(entry, name) for name in (f"{key}_limits", f"{key}_ticks")}


def _position_on(
    scale: Scale, place: Measure, key: str, all_typed: Mapping[str, list[Measure] | None]
) -> float:
    """Convert a limit, a tick or a reference line to the table's unit."""
    value, unit = place
    # If any number on the axis is 0 or negative, all its bare numbers are read as decibels.
    is_db = unit.base == "dB" if unit else scale.in_db and min(_bare(all_typed.values())) <= 0
    if is_db and scale.column == "rho":
        value = 10 ** (min(value, 3000) / 20)
    elif is_db and (scale.in_db or (scale.column, scale.unit) == ("value", "1")):
        value = 10 ** (min(value, 3000) / 10)
    elif unit:
        is_share = unit.name == "%" and "f_m" in scale.unit
        multiple = unit.size if is_share else units.factor(unit, scale.unit)
        if multiple is None or (multiple != 1 and scale.unit.endswith("^order")):
            ours = "has no unit" if scale.unit in ("", "1") else f"is in {scale.unit}"
            hint = "give the channel f_max_hz or a speed, or " if "f_m" in scale.unit else ""
            raise StudyError(
                f"{key}: says {unit.name}, but that axis {ours}; {hint}take another unit"
            )
        value *= multiple
    if scale.log and value <= 0:
        axis = "y" if scale.column == "value" else "x"
        raise StudyError(f"{key} must be above 0 on a log axis; or set {axis}_scale: linear")
    return value


def _factor_in(label: str, scale: Scale, key: str) -> float:
    """Express the unit that a label states, in the table's unit."""
    if scale.unit in ("f_m", "1/f_m") and re.search(r"% *of", _plain(label)):
        return 0.01
    stated = _unit_in(label, scale)
    if not stated:
        return 1.0
    if scale.in_db:
        if stated.base != "dB":
            raise StudyError(f"{key}: says {stated.name}, but y_scale is db; write (dB)")
        return 1.0
    multiple = units.factor(stated, scale.unit)
    if multiple is None or (multiple != 1 and scale.unit.endswith("^order")):
        ours = "have no unit" if scale.unit in ("", "1") else f"are in {scale.unit}"
        hint = "write that unit in it"
        is_normalised = scale.column != "value" and parameter(scale.column).is_normalised
        if "f_m" in scale.unit or is_normalised:
            ours = "are normalised by f_m"
            hint = "give the channel f_max_hz or a speed, without `normalise`"
        elif stated.base == "dB" and scale.column == "rho":
            hint = "use level_db"
        elif stated.base == "dB" and scale.column == "value":
            hint = "for a ratio or a density, set y_scale: db"
        raise StudyError(f"{key}: says {stated.name}, but the values {ours}; {hint}, or fix it")
    return multiple


def _plain(label: str) -> str:
    for pattern, plain in _MATHTEXT.items():
        label = re.sub(pattern, plain, label)
    return label


def _unit_in(label: str, scale: Scale) -> Unit | None:
    for found in reversed(list(_UNIT_PLACES.finditer(_plain(label)))):
        text = (found[1] or found[2] or found[3] or "").replace("$", "").strip()
        if text in units.LENGTHS and scale.unit in units.LENGTHS:
            return units.LENGTHS[text]
        if text in units.LENGTHS or (len(text) == 1 and text not in "s%°º"):  # a symbol, as W is
            continue
        if text.startswith("dB/"):
            return units.unit_named("dB")
        if unit := units.unit_named(text):
            return unit
    return None
