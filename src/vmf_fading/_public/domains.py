"""Argument checks for the public functions. Every error names its argument."""

import numpy as np
from numpy.typing import ArrayLike

from vmf_fading._common.spelling import key
from vmf_fading._model.arrays import Array, numeric

HUGE = float(np.finfo(float).max)
TINY = float(np.finfo(float).smallest_subnormal)

# name: (lowest value, highest value, the same in words)
DOMAINS = {
    "kappa": (0, np.inf, "0 or more (inf is allowed)"),
    "beta": (-HUGE, HUGE, "a finite angle in radians"),
    "f_max": (0, HUGE, "finite and 0 or more"),
    "f": (-np.inf, np.inf, "a frequency"),
    "n": (0, 100, "a whole number from 0 to 100"),
    "rho": (0, np.inf, "0 or more (an amplitude ratio, not dB)"),
    "spread": (0, HUGE, "finite and 0 or more"),
    "doppler_hz": (-HUGE, HUGE, "finite"),
    "offsets_hz": (-HUGE, HUGE, "finite"),
    "sample_rate_hz": (TINY, HUGE, "finite and above 0"),
    "n_samples": (0, 2**53, "a whole number, 0 or more"),
}
WHOLE_NUMBERS = {"n", "n_samples"}


def checked(**arguments: ArrayLike) -> list[Array]:
    """Return the arguments as float arrays that lie in their domains and broadcast together."""
    arrays = {name: _in_domain(name, value) for name, value in arguments.items()}
    try:
        np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"the shapes do not broadcast together: {shapes}") from None
    return list(arrays.values())


def _in_domain(name: str, value: ArrayLike) -> Array:
    low, high, words = DOMAINS[name]
    array = numeric(name, value, float)
    # A NaN reaches both extremes and fails both comparisons.
    for extreme in (array.min(), array.max()) if array.size else ():
        if not low <= extreme <= high:
            raise ValueError(f"{key(name)} must be {words}, got {extreme}")
    if name in WHOLE_NUMBERS and np.any(array % 1):
        raise ValueError(f"{name} must be {words}, got {array[array % 1 != 0][0]}")
    return array
