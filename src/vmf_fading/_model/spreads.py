"""Build a cluster that has given RMS angular spreads, as a sum of round vMF components.

A spread is the plain RMS angle about the mean, with the azimuth wrapped to ±180°. The density in
elevation does not depend on the components' azimuths. So a column of components is first solved
for the mean and the spread in elevation. The column is then copied around a ring, which adds the
rest of the spread in azimuth. Angles are in radians unless a name says degrees.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._equations import vmf
from vmf_fading._equations.arrays import Array

POLE = np.pi / 2
UNIFORM_AZIMUTH = np.pi / np.sqrt(3)  # no cluster has a wider spread in azimuth
# Neighbouring components lie at most this many widths apart, so the density ripples by 3e-4.
SPACING = 1.5
WIDEST_STEP = 0.8  # a wide component is not Gaussian, and the spacing above is then too coarse
REACH = 4.5  # components extend to this many standard deviations
# A wide component far from the horizon spends its spread in azimuth near the pole, where an azimuth
# hardly changes the Doppler shift. So its width times sin(elevation) must stay under this limit.
MOST_TILT = 0.15
WIDEST_COLUMN = 0.6  # the width in azimuth of the components of a column, at most
CLOSE_ENOUGH = 1.003  # a column whose spread in azimuth is within this factor needs no correction
LEAST_WEIGHT = 1e-6  # a column leaves out weaker components
DEPTH = 18.0  # integrals leave out what lies more than exp(-DEPTH) below a component's peak
AZIMUTH_BINS = 200
MOST_COMPONENTS = 2_000  # of one cluster, as estimated; a thinner cluster is refused
MOST_OF_A_WIDE_CLUSTER = 150  # components, where no single one has the spread in elevation


class Components(NamedTuple):
    """Round vMF components. The azimuths are measured from that of their cluster."""

    weight: Array  # sums to 1
    kappa: Array
    azimuth_deg: Array
    elevation_deg: Array


class Column(NamedTuple):
    """Components at the azimuth 0, one above the other."""

    weight: Array
    kappa: Array
    elevation: Array

    @classmethod
    def of_one(cls, kappa: float, elevation: float) -> "Column":
        return cls(np.ones(1), np.array([kappa]), np.array([elevation]))


@functools.lru_cache(maxsize=8192)
def with_two_spreads(across_deg: float, up_deg: float, mean_elevation_deg: float) -> Components:
    """Build the cluster that has these spreads in azimuth and in elevation, and this mean."""
    across, up, mean = np.radians([across_deg, up_deg, mean_elevation_deg])
    column, width = _column_within(across, up, mean)
    azimuths, weights = _ring_around(column, width, across)
    return Components(
        np.outer(column.weight, weights).ravel(),
        np.repeat(column.kappa, azimuths.size),
        np.degrees(np.tile(azimuths, column.weight.size)),
        np.degrees(np.repeat(column.elevation, azimuths.size)),
    )


@functools.lru_cache(maxsize=65536)
def kappa_for_azimuth(across_deg: float, elevation_deg: float, planar: bool) -> float:
    """Solve for the κ of the one cluster that has this spread in azimuth. The widest is κ = 0."""
    across, elevation = np.radians([across_deg, elevation_deg])

    def excess(log_kappa: float) -> float:
        kappa = np.exp(log_kappa)
        if planar:
            return float(_rms(*_von_mises(np.array(kappa), precise=True)) / across - 1)
        return float(_rms(*_azimuths(Column.of_one(kappa, elevation), precise=True)) / across - 1)

    if not across:
        return np.inf
    small_angle = -2 * np.log(across * np.cos(elevation))
    if excess(small_angle - 30) <= 0:
        return 0.0
    root = scipy.optimize.brentq(excess, small_angle - 30, small_angle + 3, xtol=1e-13)
    return float(np.exp(root))


def widest_elevation_deg(mean_elevation_deg: Array) -> Array:
    """Compute the widest spread in elevation of a single-peaked cluster with this mean.

    That cluster has the density exp(a × elevation) per steradian, for some a. Near the pole, the
    distance from the pole has a gamma distribution, whose spread is the mean over √2.
    """
    a = np.sinh(np.linspace(0, 5, 200))
    means = POLE * np.tanh(POLE * a) - 2 * a / (1 + a**2)
    variances = (POLE / np.cosh(POLE * a)) ** 2 - 2 * (1 - a**2) / (1 + a**2) ** 2
    mean = np.radians(np.abs(mean_elevation_deg))
    widest = np.interp(mean, [*means, POLE], [*np.sqrt(variances), 0])
    return np.asarray(np.degrees(widest))


def most_components(across_deg: Array, up_deg: Array, mean_elevation_deg: Array) -> Array:
    """Estimate how many components `with_two_spreads` gives, without solving."""
    across, up, mean = np.radians(np.broadcast_arrays(across_deg, up_deg, mean_elevation_deg))
    with np.errstate(all="ignore"):
        round_width = up / np.cos(mean)
        width = np.minimum(np.minimum(across, round_width), _widest_component(mean))
        low, high = (_mercator(end) for end in _column_range(mean, up))
        step = np.minimum(SPACING * width, round_width)
        column = np.where(width < round_width, 1 + (high - low) / step, 1)
        ring = np.where(width < across, 3 + 2 * np.minimum(REACH * across, np.pi) / step, 1)
        count = np.maximum(column * ring, MOST_OF_A_WIDE_CLUSTER * (up > WIDEST_COLUMN / 2))
    return np.where((across == 0) & (up == 0), 1, np.nan_to_num(count, nan=np.inf, posinf=np.inf))


def _column_within(across: float, up: float, mean: float) -> tuple[Column, float]:
    """Solve a column that is no wider in azimuth than `across`. Also return its width."""
    limit, single = float(_widest_component(np.array(mean))), _single_component(mean, up)
    if single is None:
        centre, width = mean, min(limit, WIDEST_COLUMN)
        column = _column(width, centre, mean, up)
    else:
        column, centre = single, single.elevation.item()
        width = single.kappa.item() ** -0.5 / np.cos(centre)
        if width > limit:
            # The centre moves smoothly from that of the single component to the mean.
            centre, width = mean + (centre - mean) * (limit / width) ** 2, limit
            column = _column(width, centre, mean, up)
    if _rms(*_azimuths(column)) <= CLOSE_ENOUGH * across:
        return column, width

    def excess(share: float) -> float:
        return _rms(*_azimuths(_column(share * across, centre, mean, up))) / across - 1

    share = min(width / across, 1.02)
    if excess(share) > 0:
        share = scipy.optimize.brentq(excess, 0.4, share, xtol=1e-4)
    return _column(share * across, centre, mean, up), share * across


def _widest_component(mean: Array) -> Array:
    return np.asarray(MOST_TILT / np.abs(np.sin(mean)).clip(1e-9))


def _single_component(mean: float, up: float) -> Column | None:
    """Solve for the one component with this mean and spread in elevation, if there is one."""

    def component(unknowns: Array) -> Column:
        # In these unknowns, any real pair gives a valid κ and elevation.
        log_kappa = np.clip(unknowns[0], -20, 200)
        return Column.of_one(np.exp(log_kappa), POLE * np.sin(unknowns[1]))

    def misses(unknowns: Array) -> list[float]:
        elevation, chance, _ = _elevations(component(unknowns))
        own_mean = (chance * elevation).sum()
        return [(own_mean - mean) / up, _rms(elevation - own_mean, chance) / up - 1]

    solved = scipy.optimize.root(misses, [-2 * np.log(up), np.arcsin(mean / POLE)])
    return component(solved.x) if np.abs(solved.fun).max() < 1e-5 else None


def _mercator(elevation: Array | float) -> Array:
    """Map an elevation to the scale on which equally wide components are equally tall."""
    return np.asarray(np.arcsinh(np.tan(elevation)))


def _column_range(mean: Array, up: Array) -> tuple[Array, Array]:
    """Compute the lowest and the highest elevation of a column. Its tails may be skewed."""
    highest, reach = POLE - 0.02 * (POLE - np.abs(mean)), 1.4 * REACH * up
    return np.maximum(mean - reach, -highest), np.minimum(mean + reach, highest)


def _column(width: float, centre: float, mean: float, up: float) -> Column:
    """Stack components that all have this width in azimuth, with the mean and spread in elevation.

    One κ for all would match both spreads too, but would give a wrong Doppler spread away from the
    horizon.
    """
    step = min(SPACING * width, up / np.cos(centre), WIDEST_STEP)
    ends = _mercator(np.array(_column_range(np.array(mean), np.array(up)))) - _mercator(centre)
    places = np.arange(np.ceil(ends[0] / step), np.floor(ends[1] / step) + 1)
    centres = np.arctan(np.sinh(_mercator(centre) + step * places))
    # A component's share of the sphere goes as cos², which is its weight without any constraint.
    even = Column(np.cos(centres) ** 2, (width * np.cos(centres)) ** -2, centres)
    elevation, chance, _ = _elevations(even)
    standard = (elevation - mean) / up
    misses = np.column_stack([(chance * f).sum(axis=1) for f in (standard, standard**2 - 1)])
    weight = _maximum_entropy(even.weight, misses)
    is_kept = weight > LEAST_WEIGHT
    return Column(weight[is_kept] / weight[is_kept].sum(), even.kappa[is_kept], centres[is_kept])


def _maximum_entropy(prior: Array, misses: Array) -> Array:
    """Find the weights nearest to `prior` under which both columns of `misses` have the mean 0."""

    def weights_and_cost(multipliers: Array) -> tuple[Array, float]:
        exponents = misses @ multipliers + np.log(prior)
        cost = np.logaddexp.reduce(exponents)
        return np.exp(exponents - cost), cost

    # Newton's method on the convex cost, from the multipliers of a Gaussian.
    multipliers = np.array([0, -0.5])
    for _ in range(60):
        weights, cost = weights_and_cost(multipliers)
        gradient = weights @ misses
        if np.abs(gradient).max() < 1e-9:
            break
        hessian = (misses.T * weights) @ misses - np.outer(gradient, gradient)
        step = np.linalg.solve(hessian + 1e-12 * np.eye(2), gradient)
        while weights_and_cost(multipliers - step)[1] > cost + 1e-13:
            step /= 2
        multipliers = multipliers - step
    return weights


def _ring_around(column: Column, width: float, across: float) -> tuple[Array, Array]:
    """Find the azimuths and weights of the column's copies that give the spread `across`."""
    azimuth, chance = (part.ravel() for part in _azimuths(column))
    own = _rms(azimuth, chance)
    if own * CLOSE_ENOUGH >= across:
        return np.zeros(1), np.ones(1)
    rest = np.sqrt(across**2 - own**2)  # variances add, as long as no azimuth wraps around
    if chance[azimuth + REACH * rest > np.pi].sum() < LEAST_WEIGHT:
        return _ring(rest, width)

    bins = (azimuth / np.pi * AZIMUTH_BINS).astype(int)
    power = np.bincount(bins, chance)
    centres = np.sqrt(np.bincount(bins, chance * azimuth**2) / power.clip(1e-300))

    def excess(deviation: float) -> float:
        turns, weights = _ring(deviation, width)
        wrapped = (turns[:, None] + centres + np.pi) % (2 * np.pi) - np.pi
        return float(weights @ wrapped**2 @ power - across**2)

    uniform = 2 * np.pi  # a wrapped Gaussian of this deviation is flat
    if excess(uniform) <= 0:
        return _ring(uniform, width)
    return _ring(scipy.optimize.brentq(excess, rest / 4, uniform, xtol=1e-7), width)


def _ring(deviation: float, width: float) -> tuple[Array, Array]:
    """Sample a wrapped Gaussian, densely enough for components of this width."""
    if deviation < min(width / 2, 0.5):  # the three Gauss-Hermite nodes suffice
        return deviation * np.sqrt(3) * np.arange(-1, 2), np.array([1, 4, 1]) / 6
    step = min(SPACING * width, deviation, WIDEST_STEP)
    side = int(np.ceil(min(REACH * deviation, np.pi) / step))
    # A full ring has no copy at ±180°, where two would coincide.
    last = min(REACH * deviation, np.pi * side / (side + 0.5))
    azimuths = np.linspace(-last, last, 2 * side + 1)
    unwrapped = azimuths + 2 * np.pi * np.arange(-6, 7)[:, None]
    weights = np.exp(-((unwrapped / deviation) ** 2) / 2).sum(axis=0)
    return azimuths, weights / weights.sum()


def _elevations(column: Column, precise: bool = False) -> tuple[Array, Array, Array]:
    """Place nodes over each component's elevation.

    Return the nodes, their probabilities, and the von Mises concentration in azimuth at each node.
    """
    nodes, weights = _unit_rule(precise)
    centre, kappa = column.elevation[:, None], column.kappa[:, None]
    reach = vmf.reach(kappa, DEPTH * (1 + precise))
    low, high = np.maximum(-reach, -POLE - centre), np.minimum(reach, POLE - centre)
    offset = low + (high - low) * nodes
    elevation = centre + offset
    concentration = kappa * np.cos(elevation) * np.cos(centre)
    density = np.exp(-2 * kappa * np.sin(offset / 2) ** 2) * scipy.special.i0e(concentration)
    chance = weights * np.cos(elevation) * density
    return elevation, chance / chance.sum(axis=1, keepdims=True), concentration


def _azimuths(column: Column, precise: bool = False) -> tuple[Array, Array]:
    """Place nodes over a column's |azimuth|, and return them with their probabilities."""
    _, of_elevation, concentration = _elevations(column, precise)
    azimuth, chance = _von_mises(concentration, precise)
    return azimuth, chance * (of_elevation * column.weight[:, None])[..., None]


def _von_mises(kappa: Array, precise: bool) -> tuple[Array, Array]:
    nodes, weights = _unit_rule(precise)
    azimuth = vmf.reach(kappa, DEPTH * (1 + precise))[..., None] * nodes
    chance = weights * np.exp(-2 * kappa[..., None] * np.sin(azimuth / 2) ** 2)
    return azimuth, chance / chance.sum(axis=-1, keepdims=True)


def _rms(angles: Array, chances: Array) -> float:
    return float(np.sqrt((chances * angles**2).sum()))


@functools.cache
def _unit_rule(precise: bool) -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights from 0 to 1. The precise rule is good to 1e-10."""
    nodes, weights = np.polynomial.legendre.leggauss(64 if precise else 32)
    return (nodes + 1) / 2, weights / 2
