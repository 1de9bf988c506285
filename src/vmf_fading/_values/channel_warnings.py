"""Warn of a channel that is valid, but probably not what the user meant."""

import math
from collections.abc import Iterator

from vmf_fading._common import axes
from vmf_fading._common.parameters import PARAMETERS
from vmf_fading._common.spelling import key
from vmf_fading._values.grid import Sweep

# For each parameter: the range of likely values, and a hint for a value outside that range.
_LIKELY = {
    "carrier_hz": (3e5, math.inf, "it is in Hz, so 5.9 GHz is 5.9e9"),
    "f_max_hz": (0, 2e7, "it is the largest Doppler shift; a carrier goes in carrier_hz"),
    "speed_mps": (0, 2e4, "it is in m/s"),
    "delay_spread_s": (0, 1e-3, "it is in seconds, so 100 ns is 1e-7"),
}


def unit_mistakes(sweep: Sweep) -> Iterator[str]:
    """Warn of a value that looks like one in another unit, or that has no effect."""
    for name, axis in sweep.numbers.items():
        values = list(map(abs, axes.ends(axis)))
        low, high, hint = _LIKELY.get(name.removeprefix("tx_"), (0, math.inf, ""))
        if unlikely := [value for value in values if not low <= value <= high]:
            yield f"{key(name)} = {unlikely[0]:g} may be in the wrong unit; {hint}"
        quarters = max(values) / (math.pi / 2)
        if PARAMETERS[name].unit == "°" and any(abs(quarters / n - 1) <= 1e-3 for n in (1, 2, 4)):
            yield f"{key(name)} = {max(values):g} looks like radians; it is in degrees"
    for prefix in sweep.prefixes:
        is_planar = 2 in sweep.dimensions_at(prefix)
        for name in ("elevation_deg", "los_elevation_deg", "beam_elevation_deg"):
            if is_planar and any(axes.ends(sweep.numbers.get(prefix + name, ()))):
                reason = "in 2 dimensions, where all is on the horizon"
                yield f"{key(prefix + name)} has no effect {reason}"
