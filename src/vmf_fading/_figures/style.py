"""How methods, parameters and users' text appear in a figure."""

import math
from typing import Any

import numpy as np
from matplotlib.cbook import is_math_text
from matplotlib.mathtext import MathTextParser

from vmf_fading._model.arrays import Array
from vmf_fading._study.catalogue import PARAMETERS

METHOD_NAMES = {
    "closed_form": "Closed form",
    "quadrature": "Numerical integration",
    "simulation": "Simulation, 95 % CI",
}
# The dots are wider than the solid line, so both show where they coincide.
METHOD_LINES: dict[str, dict[str, Any]] = {
    "closed_form": {"linestyle": "solid", "linewidth": 0.7},
    "quadrature": {"linestyle": (0, (0.01, 2.2)), "linewidth": 1.8},
}
# Line style tells methods apart, so markers tell curves apart without colour.
MARKERS = "os^Dv<>pXh"


def as_typed(text: str) -> str:
    """Valid mathtext between dollar signs is set as mathematics; all else is drawn literally."""
    if not is_math_text(text):
        return text
    try:
        MathTextParser("path").parse(text)
    except ValueError:
        return text.replace("$", r"\$")
    return text


def axis_label(name: str) -> str:
    entry = PARAMETERS[name]
    unit = f" ({'degrees' if entry.unit == '°' else entry.unit})" if entry.unit else ""
    return f"{entry.meaning} ${entry.symbol}${unit}"


def setting(name: str, value: Any) -> str:
    """Such as "κ = 10"; a cluster table goes by its path."""
    if name not in PARAMETERS:
        return str(value).replace("$", r"\$")
    return f"${PARAMETERS[name].symbol}$ = {with_unit(name, value)}"


def with_unit(name: str, value: float) -> str:
    unit = PARAMETERS[name].unit
    digits, _, exponent = f"{value:.6g}".partition("e")
    digits = digits.replace("-", "−")
    if math.isinf(value):
        digits = digits.replace("inf", "∞")
    elif exponent:
        digits = f"{digits}×$10^{{{int(exponent)}}}$".removeprefix("1×")
    return digits + (unit if unit in ("", "°") else f" {unit}")


def drawable(values: Any, scale: str) -> Array:
    """NaN for what an axis of this scale cannot hold."""
    array = np.asarray(values, dtype=float)
    lowest = 1e-200 if scale == "log" else -1e200
    return np.where((array >= lowest) & (array <= 1e200), array, np.nan)
