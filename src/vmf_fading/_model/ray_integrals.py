"""The envelope of several rays with random phases and a Gaussian rest, from Fourier integrals.

A ray of amplitude a has the characteristic function J₀(aq), and independent parts multiply. The
integrals are cut off by a smooth window, which leaves an absolute error. So each value is computed
with three cut-offs, and is NaN unless they agree. docs/model.md gives the formulas.
"""

from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._equations.arrays import GAUSS_BLOCK, Array, blockwise
from vmf_fading._model.rays import RaySum

CUT_OFFS = np.array([1, 0.8, 0.64])  # relative to the highest
AGREEMENT = 0.02
# A result below this share of the integral's own size is rounding error, or is changed by the part
# of the tail beyond REACH.
FLOOR = 1e-9
REACH = 5.5  # a sum of many parts hardly ever exceeds this many times its RMS
MARGIN = 1.1  # the windows blur the edge of the envelope's range, so the range is widened
# The characteristic function of a Gaussian part has died away long before this frequency, in
# units of its inverse RMS. Without such a part, the limits on work set the cut-off.
GAUSSIAN_CUT_OFF = 30
MOST_TERMS, HIGHEST_CUT_OFF = 2**15, 3000  # of the series for the outage and the density
# The Bessel functions that the LCR may evaluate: in a first try, and for the levels that it leaves.
WORK = (7e5, 5e6)
SPEED_NODES = 0.6  # along the axis of the envelope's speed, for each node along that of its value
FEWEST_SPEED_NODES = 20


def outage(rays: RaySum, rho: Array) -> Array:
    """Compute Kluyver's integral for the share of time below the levels."""
    return _bessel_series(rays, rho, is_density=False).clip(max=1)


def density(rays: RaySum, rho: Array) -> Array:
    """Compute the density of the envelope."""
    return _bessel_series(rays, rho, is_density=True)


def crossing_rate(rays: RaySum, rho: Array) -> Array:
    """Compute Rice's integral for the LCR."""
    others, rate = _Others.of(rays), np.full(rho.size, np.nan)
    if not others.speed:
        return np.zeros(rho.size)
    strongest, levels = np.sqrt(rays.power[0]) / others.rms, rho / others.rms
    apart = np.abs(levels - strongest)
    from_edge = np.hypot(apart - others.amplitude.sum(), np.sqrt(others.rest_power))
    for work in WORK:
        left = np.isnan(rate) & (apart < others.radius)
        if left.any():
            frequencies, transform = _speed_transform(others, work)
            # Within a period of the range's edge, the cut-offs can agree on a blurred value.
            left &= from_edge * frequencies[-1] > 2 * np.pi
            rate[left] = [
                _around_circle(frequencies, transform, strongest, r) for r in levels[left]
            ]
    return np.asarray(rate * others.speed)


class _Others(NamedTuple):
    """Everything but the strongest ray, scaled to the RMS 1 and to the RMS speed 1.

    Angular frequencies are measured from that of the strongest ray, which then stands still.
    """

    amplitude: Array
    turning: Array
    rest_power: float
    rest_turning: float
    rest_spread: float
    radius: float  # the largest magnitude, with a margin
    rms: float  # before scaling
    speed: float  # before scaling: the RMS angular frequency

    @classmethod
    def of(cls, rays: RaySum) -> "_Others":
        power = np.append(rays.power[1:], rays.rest_power)
        rms, power = np.sqrt(power.sum()), power / power.sum()
        turning = 2 * np.pi * (np.append(rays.shift[1:], rays.rest_shift) - rays.shift[0])
        spread = 2 * np.pi * rays.rest_spread
        speed = np.sqrt(power @ turning**2 + power[-1] * spread**2)
        turning, spread = turning / (speed or 1), spread / (speed or 1)
        amplitude = np.sqrt(power[:-1])
        radius = MARGIN * min(amplitude.sum() + REACH * np.sqrt(power[-1]), REACH)
        return cls(amplitude, turning[:-1], power[-1], turning[-1], spread, radius, rms, speed)

    @property
    def highest_cut_off(self) -> float:
        return float(GAUSSIAN_CUT_OFF / np.sqrt(max(self.rest_power, 1e-300)))

    def characteristic(self, u: Array, v: Array | float, s: float) -> Array:
        """Compute E[exp j(ux + vy + sx′)], where x + jy is the sum and x′ the derivative of x."""
        squared = u**2
        exponent = squared + (v - self.rest_turning * s) ** 2 + (self.rest_spread * s) ** 2
        product: Array = np.exp(-self.rest_power / 4 * exponent)
        for amplitude, turning in zip(self.amplitude, self.turning, strict=True):
            product *= scipy.special.j0(amplitude * np.sqrt(squared + (v - turning * s) ** 2))
        return product


def _windows(share_of_highest: Array) -> Array:
    """Compute a flat-topped window for each cut-off, along a new first axis."""
    return np.asarray(np.exp(-12 * np.multiply.outer(1 / CUT_OFFS, share_of_highest) ** 8))


def _if_resolved(values: Array, size: Array | float) -> Array:
    """Take the value of the highest cut-off where all agree, and NaN elsewhere."""
    agree = np.ptp(values, axis=0) <= AGREEMENT * values[0]
    return np.where(agree & (values[0] > FLOOR * size), values[0], np.nan)


def _bessel_series(rays: RaySum, rho: Array, is_density: bool) -> Array:
    """Sum the Fourier-Bessel series, which equals the integral for an envelope of bounded range."""
    others = _Others.of(rays)
    strongest = np.sqrt(rays.power[0]) / others.rms
    highest = strongest + others.radius
    cut_off = min(others.highest_cut_off, HIGHEST_CUT_OFF)
    zeros = _zeros_of_j0(min(int(cut_off * highest / np.pi), MOST_TERMS))
    q = zeros / highest
    terms = others.characteristic(q, 0, 0) * scipy.special.j0(strongest * q) * _windows(q / q[-1])
    terms *= 2 / (highest * scipy.special.j1(zeros)) ** 2 / (1 if is_density else q)

    @blockwise(GAUSS_BLOCK, float)
    def at(level: Array) -> Array:
        bessel = (scipy.special.j0 if is_density else scipy.special.j1)(np.outer(q, level))
        values = _if_resolved(level * (terms @ bessel), level * (np.abs(terms[0]) @ np.abs(bessel)))
        if is_density:
            return np.where(level < highest, values / others.rms, np.nan)
        return np.where(level < highest, values, 1)

    return at(rho / others.rms)


def _zeros_of_j0(count: int) -> Array:
    """Refine McMahon's expansion by Newton's method. SciPy's `jn_zeros` is slow for so many."""
    zeros = np.pi * (np.arange(count) + 0.75)
    for _ in range(4):
        zeros += scipy.special.j0(zeros) / scipy.special.j1(zeros)
    return zeros


def _speed_transform(others: _Others, work: float) -> tuple[Array, Array]:
    """Compute the Fourier transform of E[|x′| δ(x − X) δ(y − Y)] over X and Y, for each cut-off.

    It uses |x′| = (2/π) ∫ (1 − cos sx′)/s² ds. The transform is even along both axes, so only the
    positive frequencies are returned, with the transform at each pair of them.
    """
    step = np.pi / others.radius
    nodes = int((work / (2 * SPEED_NODES * others.amplitude.size)) ** (1 / 3))
    frequencies = step * (np.arange(min(nodes, others.highest_cut_off / step)) + 0.5)
    u, v = frequencies[:, None], np.stack([frequencies, -frequencies])[:, None]
    # The midpoint rule is exact for any speed up to 2π over its step.
    rest = np.sqrt(others.rest_power) * np.hypot(others.rest_turning, others.rest_spread)
    fastest = min(others.amplitude @ np.abs(others.turning) + REACH * rest, REACH)
    s_step = 2 * np.pi / (MARGIN * fastest)
    s = s_step * (np.arange(max(SPEED_NODES * nodes, FEWEST_SPEED_NODES)) + 0.5)
    # The sum of 1/s² over all nodes, also those beyond the last, is π²/2 over the squared step.
    constant = np.pi / s_step * others.characteristic(u, frequencies, 0)
    transform = np.stack([constant] * CUT_OFFS.size)
    for node, weights in zip(s, (2 / np.pi * s_step / s**2 * _windows(s / s[-1])).T, strict=True):
        transform -= np.multiply.outer(weights, others.characteristic(u, v, node).mean(axis=0))
    windows = _windows(np.hypot(u, frequencies) / frequencies[-1])
    return frequencies, transform * windows * (step / np.pi) ** 2


def _around_circle(frequencies: Array, transform: Array, strongest: float, level: float) -> float:
    """Average over the phase of the strongest ray, with the sum at the level on the x axis."""
    radius = np.pi / (2 * frequencies[0])
    # Beyond this phase, the other parts cannot make up the difference.
    half_chord = np.sqrt((radius**2 - (level - strongest) ** 2) / (4 * level * strongest))
    widest = 2 * np.arcsin(min(half_chord, 1))
    count = 8 + int(strongest * widest * frequencies[-1] / 2)
    phase = widest * (np.arange(count) + 0.5) / count
    x, y = level - strongest * np.cos(phase), strongest * np.sin(phase)
    sums = np.cos(np.outer(x, frequencies)).T @ np.cos(np.outer(y, frequencies))
    speeds = (transform * sums).sum(axis=(1, 2)) / count
    return float(level * widest * _if_resolved(speeds, np.abs(transform[0]).sum()))
