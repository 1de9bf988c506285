"""Every spelling of a unit: in a header, a cell, an axis label or a caption."""

import math
import re
from typing import NamedTuple

NORMALISED, NOT_CONVERTED = "normalised", "not converted"
# The prefixes that we print, by power of ten.
PREFIXES = {"Hz": {0: "", 3: "k", 6: "M", 9: "G", 12: "T"}, "s": {0: "", -3: "m", -6: "μ", -9: "n"}}


class Unit(NamedTuple):
    name: str
    base: str
    size: float  # in the base unit


_NORMALISED = Unit(NORMALISED, NORMALISED, 1)
_SPELLINGS = {
    Unit("s", "s", 1): "sec,secs,second,seconds",
    Unit("ms", "s", 1e-3): "msec,millis,millisecond,milliseconds",
    Unit("μs", "s", 1e-6): "us,usec,μsec,micros,microsecond,microseconds",
    Unit("ns", "s", 1e-9): "nsec,nanos,nanosecond,nanoseconds",
    Unit("minutes", "s", 60): "minute,mins",
    Unit("hours", "s", 3600): "hour,hrs",
    Unit("days", "s", 86400): "datenum",
    Unit("Hz", "Hz", 1): "hertz,1/s,/s,per s,per_s,per second,sps,s^-1,s⁻¹",
    Unit("mHz", "Hz", 1e-3): "millihertz",
    Unit("kHz", "Hz", 1e3): "1/ms,ksps,kilohertz",
    Unit("MHz", "Hz", 1e6): "msps,megahertz",  # after mHz, so that "mhz" means this
    Unit("GHz", "Hz", 1e9): "",
    Unit("THz", "Hz", 1e12): "",
    Unit("1/Hz", "1/Hz", 1): "",
    Unit("1/kHz", "1/Hz", 1e-3): "",
    Unit("°", "°", 1): "º,deg,degs,degree,degrees",
    Unit("rad", "°", 180 / math.pi): "radian,radians",
    Unit("1/rad", "1/rad", 1): "",
    Unit("1/sr", "1/sr", 1): "",
    Unit("m/s", "m/s", 1): "mps",
    Unit("km/h", "m/s", 1 / 3.6): "kmh,kph",
    Unit("mph", "m/s", 0.44704): "",
    Unit("knots", "m/s", 1852 / 3600): "knot",
    Unit("dB", "dB", 1): "",
    Unit("dBm", "dBm", 1): "dbw,dbfs",
    Unit("W", "W", 1): "watt,watts",
    Unit("mW", "W", 1e-3): "",
    Unit("μW", "W", 1e-6): "uw",
    Unit("nW", "W", 1e-9): "",
    Unit("%", "1", 0.01): "percent",
}
_UNITS = {
    spelling.casefold(): unit
    for unit, others in _SPELLINGS.items()
    for spelling in (unit.name, *filter(None, others.split(",")))
}
# These spellings are also ordinary words. They count as units only beside a time, or alone in
# brackets.
_ORDINARY_WORDS = {
    "min": _UNITS["minutes"],
    "h": _UNITS["hours"],
    "hr": _UNITS["hours"],
    "day": _UNITS["days"],
}
# A distance in wavelengths is a time multiplied by f_m.
_ORDINARY_WORDS |= dict.fromkeys(("λ", "lambda", "wavelength", "wavelengths"), _NORMALISED)
# Only a variable of the user's can be a length.
LENGTHS = {n: Unit(n, "m", size) for n, size in {"mm": 1e-3, "cm": 0.01, "m": 1, "km": 1e3}.items()}
SYMBOLS = [unit.name for unit in (*_SPELLINGS, *LENGTHS.values())]
_BY_CASE = {"mHz": _UNITS["millihertz"]} | {
    f"{prefix}{samples}/s": _UNITS[f"{prefix}hz".lower()]
    for prefix in ("", "k", "M")
    for samples in ("S", "Sa")
}
_RATE = re.compile(r"(?:1|[a-zA-Z]{4,})? ?(?:/|per)[ _]?(\w+)|(\w+?)(?:\^?-1|⁻¹)")
PATTERN = f"(?i:{'|'.join(map(re.escape, sorted(_UNITS, key=len, reverse=True)))})"
# The units in "LCR at 28 GHz" and "Hz^2" are not the column's, and "S(f)" has none.
_STATED = re.compile(rf"(?<![^\W_]|['’/])(?<!\d[ _])(?!^s\b)({PATTERN})(?![^\W_]|\^)")
_NO_UNIT_IN_A_PHRASE = ("w", "second")  # as in "w/ LOS" and "second run"
_OVER_F_MAX = re.compile(r"normali[sz]ed|[/*·×(]\s*f_?[md](ax)?\s*(\)|$)")
_WIDE_SIGNS = str.maketrans("（）［］【】／％", "()[][]/%")
# A header's unit stands in brackets, or at its end: "AFD in min", "AFD / h", "lcr_per_min".
_PLACE = re.compile(
    r"[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]|(?:\sin\s|,\s|\s/\s|[ _](?=per[ _]))(per.\w+|\S+)$"
)
# Text in the place of a unit that is not a unit: a name, a phrase, one of these words, or an
# argument as in S(ρ).
_REMARK = re.compile(
    r"[A-Z][a-zA-Z]{3,}|(?!.*(\bper\b|\bof\b|/)).*([ =,]|[a-z]\d).*|\d*|-|[A-Z]\d[A-Z]|dB\w+"
    r"|[a-z]{3,}(al|ed|ic|ive|ity|ion|ing)|(?i:n?los|lin(ear)?|abs"
    r"|meas\w*|sim\w*|theor\w*|exp\w*|model|fit|data|mean|median|rms|low(er)?|high|upper|ratio"
    r"|(sub)?urban|rural|(in|out)door|highway|[tr]x|iso\w*|[fκβρτ]|rho|tau|kappa|beta|level)|[rRtx]"
)
# Units and scales that we know but cannot convert. "/ms" may be "in ms" or "per ms".
_NOT_CONVERTED = re.compile(
    r"(?i)(?<=[ _(\[])(?:(?:sample|symbol|slot|frame|week|month|year|met(?:re|er))s(?=[)\]]?$)"
    r"|(?:h|ps|lambda|[ck]m|(?<!f_)m)$)|(?<=[(\[])(?-i:[kcdpf]s|[ck]?m|1/[ck]?m)(?=[)\]])"
    r"|(?<=[(\[])[x×]? ?(?:10[\^⁻]|1e)[^)\]]*"
    r"|(?<=\w)/(?:[muµμn]s|min|h|m)$"
)


def unit_named(word: str) -> Unit | None:
    """Look up a unit by name. It may be a rate, such as "fades/ms", "per minute" or "ms^-1"."""
    if word in LENGTHS:
        return LENGTHS[word]
    plain = re.sub(r"^(m|km)[ ·.](s|h)(\^?-1|⁻¹)$", r"\1/\2", word.casefold())
    if unit := _BY_CASE.get(word) or _UNITS.get(plain) or _ORDINARY_WORDS.get(plain):
        return unit
    period = unit_named(found[1] or found[2]) if (found := _RATE.fullmatch(word)) else None
    if period and period.base == "s":
        return Unit(word, "Hz", 1 / period.size)
    return period if period == _NORMALISED else None


def stated_unit(header: str) -> Unit | None:
    """Find the unit that a header states.

    A unit with the base NOT_CONVERTED cannot be converted.
    """
    header = header.translate(_WIDE_SIGNS)
    for text in reversed(_in_place_of_a_unit(header)):
        if unit := unit_named(text):
            return unit
    text = header.replace("mHz", "millihertz").casefold()
    if _OVER_F_MAX.search(text) and not _STATED.search(text):
        return _NORMALISED
    if found := _NOT_CONVERTED.findall(header.strip()):
        return Unit(found[0], NOT_CONVERTED, 1)
    found = [word for word in _STATED.findall(text) if word not in _NO_UNIT_IN_A_PHRASE]
    return _UNITS[found[-1]] if found else None


def unknown_words(header: str) -> list[str]:
    """List the words that stand where a header's unit would, but are no known unit or remark."""
    if _OVER_F_MAX.search(header.casefold()):
        return []
    words = _in_place_of_a_unit(header.translate(_WIDE_SIGNS))
    unknown = [text for text in words if not (unit_named(text) or _REMARK.fullmatch(text))]
    minutes_or_minimum = r"(?i)(?<=[ _])(?<!in )(?<!per.)(?<!/ )min$"
    return unknown + re.findall(minutes_or_minimum, header)


def _in_place_of_a_unit(header: str) -> list[str]:
    """List the texts in brackets or at the end, without the signs of LaTeX or a full stop."""
    texts = (bracketed or last for bracketed, last in _PLACE.findall(header.strip()))
    parts = (part for text in texts for part in text.split(", "))
    return [re.sub(r"[${}]|\\mathrm|\.$", "", part) for part in parts]


def factor(stated: Unit, wanted: str) -> float | None:
    """Return the factor from the stated unit to the wanted one, or None if they differ in kind."""
    wanted = wanted.removesuffix("^order")
    if stated.base == NORMALISED:
        return None if wanted.casefold() in _UNITS and wanted != "dB" else 1.0
    target = unit_named(wanted) or Unit(wanted, wanted or "1", 1)
    return stated.size / target.size if stated.base == target.base else None


def prefixed(unit: str, size: float) -> tuple[float, str]:
    """Choose an SI prefix that suits a value of this size.

    Return the factor and the unit's name.
    """
    if unit not in PREFIXES or not 0 < abs(size) < math.inf:
        return 1, unit
    power = 3 * math.floor(math.log10(abs(size)) / 3 + 1e-9)
    power = min(max(power, min(PREFIXES[unit])), max(PREFIXES[unit]))
    return 10.0**power, PREFIXES[unit][power] + unit


def in_words(value: float, unit: str) -> str:
    """Format a value with a prefixed unit, such as "2 kHz"."""
    multiple, name = prefixed(unit, value)
    return f"{value / multiple:.4g} {name}"
