"""The unit that a header states, and what turns its values into another."""

import math
import re
from typing import NamedTuple

from vmf_fading._plan.wording import PREFIXES

NORMALISED = "normalised"


class Unit(NamedTuple):
    base: str
    size: float


_UNITS = {
    spelling: Unit(base, size)
    for base, size, spellings in [
        *((base, 10.0**n, p + base) for base in PREFIXES for n, p in PREFIXES[base].items()),
        ("s", 1, "sec,seconds"),
        ("s", 1e-6, "us"),
        ("Hz", 1, "1/s,/s,per s,per_s,per second"),
        ("1/Hz", 1, "1/Hz"),
        ("°", 1, "°,deg,degree,degrees"),
        ("°", 180 / math.pi, "rad,radians"),
        ("m/s", 1, "m/s,mps"),
        ("m/s", 1 / 3.6, "km/h,kmh,kph"),
        ("m/s", 0.44704, "mph"),
        ("dB", 1, "dB"),
        ("dBm", 1, "dBm"),
        ("1", 0.01, "%,percent"),
    ]
    for spelling in spellings.casefold().split(",")
}
_SPELLINGS = "|".join(sorted(_UNITS, key=len, reverse=True))
# The units in "LCR at 28 GHz" and "Hz^2" are not the column's, and "S(f)" has none.
_STATED = re.compile(rf"(?<![^\W_]|['’/])(?<!\d[ _])(?!^s\b)({_SPELLINGS})(?![^\W_]|\^)")
_OVER_F_MAX = re.compile(r"normali[sz]ed|[/*·×(]\s*f_?[md](ax)?\s*(\)|$)")


def stated_unit(header: str) -> Unit | None:
    text = header.casefold()
    if found := _STATED.findall(text):
        return _UNITS[found[-1]]
    return Unit(NORMALISED, 1) if _OVER_F_MAX.search(text) else None


def factor(stated: Unit, wanted: str) -> float | None:
    """None where the two measure different things."""
    wanted = wanted.removesuffix("^order")
    if stated.base == NORMALISED:
        return None if wanted.casefold() in _UNITS and wanted != "dB" else 1.0
    target = _UNITS.get(wanted.casefold(), Unit(wanted or "1", 1))
    return stated.size / target.size if stated.base == target.base else None
