"""The method `quadrature`: the functions of closed_form.py, by numerical integration.

This module checks the closed forms, so it must not import closed_form.py.
"""

from collections.abc import Callable

import numpy as np
import scipy

from vmf_fading._equations import vmf
from vmf_fading._equations.arrays import GAUSS_BLOCK, Array, blockwise, gauss

# One panel of nodes resolves this many radians of phase. If an integral would need more than
# MOST_PANELS panels, an asymptotic formula is used instead.
RADIANS_PER_PANEL = 40
MOST_PANELS = 5000


def window(
    kappa: Array, cos: Array, sin: Array, depth: Array | float = vmf.DEPTH
) -> tuple[Array, Array]:
    """Find the range of δ = θ − β that contains the power, where f = f_m cos θ and 0 ≤ θ ≤ π."""
    reach = vmf.reach(np.minimum(kappa, vmf.TIGHTEST), depth)
    return -np.minimum(reach, np.arctan2(sin, cos)), np.minimum(reach, np.arctan2(sin, -cos))


def offset_at(delta: Array, cos: Array, sin: Array) -> Array:
    """Compute cos θ − cos β as a product, which stays accurate for a tiny δ = θ − β."""
    half_sin = np.sin(delta / 2)
    offset: Array = -2 * half_sin * (cos * half_sin + sin * np.cos(delta / 2))
    return offset


def weigh(
    rule: tuple[Array, Array], kappa: Array, cos: Array, sin: Array, planar: bool
) -> tuple[Array, Array]:
    """Compute the offsets x − cos β and their probabilities under eq. 6, at a rule's nodes in δ."""
    delta, weight = rule
    finite = np.minimum(kappa, vmf.TIGHTEST)
    ring = sin * np.cos(delta) + cos * np.sin(delta)
    # On a circle, θ and −θ have the same Doppler shift.
    if planar:
        density = (1 + np.exp(-2 * finite * sin * ring)) / (2 * np.pi * _ring_mean(finite))
    else:
        density = (vmf.peak(finite) * ring) * scipy.special.i0e(finite * sin * ring)
    probability = weight * density * np.exp(-2 * finite * np.sin(delta / 2) ** 2)
    return np.where(np.isinf(kappa), 0, offset_at(delta, cos, sin)), probability


def _ring_mean(z: Array) -> Array:
    angle, weight = gauss(0, vmf.reach(z))
    mean: Array = (weight * np.exp(-2 * z * np.sin(angle / 2) ** 2)).sum(axis=0) / np.pi
    return mean


ring_mean = blockwise(GAUSS_BLOCK, float)(_ring_mean)


@blockwise(GAUSS_BLOCK, float)
def peak(kappa: Array) -> Array:
    """Compute the peak of the angular density (eq. 5) times 2π, by integrating over the sphere."""
    angle, weight = gauss(0, vmf.reach(kappa))
    shape = np.sin(angle) * np.exp(-2 * kappa * np.sin(angle / 2) ** 2)
    return np.asarray(1 / (weight * shape).sum(axis=0))


@blockwise(GAUSS_BLOCK, float, float)
def mean_and_spread(
    kappa: Array, cos: Array, sin: Array, *, planar: bool = False
) -> tuple[Array, Array]:
    """Integrate eq. 6 for its mean and standard deviation."""
    offset, probability = weigh(gauss(*window(kappa, cos, sin)), kappa, cos, sin, planar)
    shift = (probability * offset).sum(axis=0)
    # Scaled, because the square of a tight cluster's offset can underflow.
    scale = np.abs(offset).max(axis=0) + np.finfo(float).tiny
    variance = (probability * ((offset - shift) / scale) ** 2).sum(axis=0)
    return cos + shift, scale * np.sqrt(variance)


@blockwise(GAUSS_BLOCK, float)
def density(x: Array, kappa: Array, cos: Array, sin: Array, *, planar: bool = False) -> Array:
    """Integrate eq. 5 for the density of x = f/f_m, with no Bessel function."""
    return vmf.doppler_density(x, kappa, cos, sin, _ring_mean, planar)


@blockwise(GAUSS_BLOCK, float)
def moment(order: Array, kappa: Array, cos: Array, sin: Array, *, planar: bool = False) -> Array:
    """Integrate E[xⁿ] under eq. 6. A high power weights the tails, so the window is wider."""
    limits = window(kappa, cos, sin, vmf.DEPTH + 2 * order)

    def power(offset: Array, i: Array) -> Array:
        return np.asarray((cos[i] + offset) ** order[i])

    return _expectation(power, limits, 1 + order // 4, kappa, cos, sin, planar)


@blockwise(GAUSS_BLOCK, complex)
def correlation(
    phase: Array, kappa: Array, cos: Array, sin: Array, *, planar: bool = False
) -> Array:
    """Integrate E[exp(j·phase·x)] under eq. 6, for phase = 2π f_m τ ≥ 0."""
    low, high = window(kappa, cos, sin)
    swing = phase * (offset_at(low, cos, sin) - offset_at(high, cos, sin))
    panels = 1 + swing // RADIANS_PER_PANEL
    far = panels > MOST_PANELS

    def turn(offset: Array, i: Array) -> Array:
        return np.asarray(np.exp(1j * phase[i] * offset))

    mean_turn = _expectation(turn, (low, high), np.where(far, 0, panels), kappa, cos, sin, planar)
    result: Array = np.exp(1j * phase * cos) * mean_turn
    if far.any():
        result[far] += _from_the_edges(phase[far], kappa[far], cos[far], sin[far], planar)
    return result


def _from_the_edges(phase: Array, kappa: Array, cos: Array, sin: Array, planar: bool) -> Array:
    """Approximate the correlation at a large phase, where only the spectrum's edges contribute.

    On the sphere this is integration by parts, and on a circle the method of stationary phase.
    """
    total = np.zeros(phase.size, dtype=complex)
    for edge in (-1.0, 1.0):
        if planar:
            height = np.exp(-kappa / 2 * ((edge - cos) ** 2 + sin**2)) / _ring_mean(kappa)
            width = np.sqrt(2 * np.pi * edge * (1j * phase + kappa * cos))
        else:
            height, width = density(np.array(edge), kappa, cos, sin), 1j * phase * edge
        total += height * np.exp(1j * phase * edge) / width
    return total


def _expectation(
    function: Callable[[Array, Array], Array],
    limits: tuple[Array, Array],
    panels: Array,
    kappa: Array,
    cos: Array,
    sin: Array,
    planar: bool,
) -> Array:
    """Integrate E[function(offset, element indices)], with each window cut into equal panels."""
    low, high = limits
    total = np.zeros(kappa.size)
    for panel in range(int(panels.max())):
        i = np.flatnonzero(panels > panel)
        start, stop = (low[i] + (high[i] - low[i]) * (k / panels[i]) for k in (panel, panel + 1))
        offset, probability = weigh(gauss(start, stop), kappa[i], cos[i], sin[i], planar)
        part = (probability * function(offset, i)).sum(axis=0)
        total = total.astype(part.dtype, copy=False)
        total[i] += part
    return total


@blockwise(GAUSS_BLOCK, float)
def scaled_outage(level: Array, los: Array) -> Array:
    """Compute P(envelope < level) · exp(min(level − los, 0)²), from Rice's envelope density."""
    top = np.minimum(level, los + np.sqrt(vmf.DEPTH))
    excess = top - los
    reach = excess + np.hypot(np.minimum(excess, 0), np.sqrt(vmf.DEPTH))
    below, weight = gauss(0, np.minimum(top, reach))
    exponent = -below * (below - 2 * excess) - np.maximum(excess, 0) ** 2
    rice = 2 * (top - below) * scipy.special.i0e(2 * los * (top - below)) * np.exp(exponent)
    outage: Array = np.minimum((weight * rice).sum(axis=0), 1)
    return outage
