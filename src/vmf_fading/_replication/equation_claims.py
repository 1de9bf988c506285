"""Checks of the paper's numbered equations, each against an independent computation."""

import functools
from itertools import product

import numpy as np
import scipy

import vmf_fading as vf
from vmf_fading._equations import quadrature
from vmf_fading._equations.arrays import Array, cos_sin
from vmf_fading._replication import printed, sphere
from vmf_fading._replication.claim import BETA, KAPPA, RHO, ROUNDING, Claims, exact, worst

CLAIMS = Claims()
QUADRATURE = 1e-11  # an integral adds up thousands of rounded terms
# The tolerance for a count. It is about twice the half-width of the widest 95 % interval.
SIMULATION = 0.03
# The channels on which fades are counted. No study sets them, so a study cannot change a verdict.
COUNTED_CHANNELS = {  # κ, and β in degrees
    "lcr": np.array([*product([0, 10, 100], [30]), *product([1, 1e3, 1e6], [0, 90])]),
    "afd": np.array([*product([0, 10, 1e6], [60, 180])]),
}
COUNTED_LEVELS_DB = np.arange(-25.0, 6)


@functools.cache
def counted(quantity: str) -> tuple[Array, Array]:
    """Compute a quantity on simulated traces and by formula, with levels along the last axis."""
    kappa, beta_deg = COUNTED_CHANNELS[quantity].T[..., None]
    channel = vf.Channel(kappa=kappa, beta_deg=beta_deg)
    compute = getattr(channel, quantity)
    return compute(COUNTED_LEVELS_DB, method="simulation"), compute(COUNTED_LEVELS_DB)


def simulation_error(quantity: str) -> float:
    return worst(*counted(quantity))


@CLAIMS.add("eq. 6", "Doppler density", "point by point against an integral of eq. 5", QUADRATURE)
def _density() -> float:
    point = np.linspace(-1, 1, 21)[:, None, None], KAPPA[KAPPA <= 1e3][:, None], BETA
    integral = sphere.density(*point)
    mean, spread = quadrature.mean_and_spread(KAPPA, *cos_sin(BETA))
    sphere_mean, sphere_spread = sphere.mean_and_spread(KAPPA, *cos_sin(BETA))
    errors = [
        worst(exact(printed.eq6_density, *point), integral),
        worst(vf.doppler_pdf(*point), integral),
        # A cluster that is too tight for those points is checked by its mean and its spread.
        worst(spread, sphere_spread),
        worst(mean, sphere_mean, 1),
    ]
    return float(np.max(errors))


@CLAIMS.add(
    "eq. 7",
    "Mean direction has shift f_m cos β",
    "spherical law of cosines",
    ROUNDING,
    is_definition=True,
)
def _projection() -> float:
    angles = np.random.default_rng(7).uniform(-90, 90, (4, 200)) * [[2], [1], [2], [1]]
    names = ("azimuth_deg", "elevation_deg", "heading_deg", "climb_deg")
    ray = vf.Channel(kappa=np.inf, **dict(zip(names, angles, strict=True)))
    azimuth, elevation, heading, climb = np.radians(angles)
    expected = np.cos(elevation) * np.cos(climb) * np.cos(azimuth - heading)
    return worst(ray.mean_doppler(), expected + np.sin(elevation) * np.sin(climb), 1)


@CLAIMS.add(
    "eq. 8",
    "Mean direction vector",
    "x axis turned by a rotation matrix",
    ROUNDING,
    is_definition=True,
)
def _direction() -> float:
    azimuth, elevation = np.random.default_rng(8).uniform(-90, 90, (2, 200)) * [[2], [1]]
    # A ray's shifts for motion along x, y and z are the components of its direction.
    angles = {"azimuth_deg": azimuth[:, None], "elevation_deg": elevation[:, None]}
    ray = vf.Channel(kappa=np.inf, heading_deg=[0, 90, 0], climb_deg=[0, 0, 90], **angles)
    turn = np.column_stack([azimuth, -elevation])
    expected = scipy.spatial.transform.Rotation.from_euler("ZY", turn, degrees=True).apply(
        [1, 0, 0]
    )
    return worst(ray.mean_doppler(), expected, 1)


@CLAIMS.add("eq. 9", "Mean Doppler shift", "mpmath; quadrature of eq. 6", ROUNDING)
def _mean() -> float:
    mean = vf.mean_doppler(KAPPA, BETA)
    integral, _ = quadrature.mean_and_spread(KAPPA, *cos_sin(BETA))
    gaps = worst(mean, exact(printed.eq9_mean, KAPPA, BETA)), worst(mean, integral, 1)
    return float(np.max(gaps))


@CLAIMS.add(
    "eq. 10",
    "Weight coth κ − 1/κ",
    "mean cosine of eq. 5 on the sphere",
    ROUNDING,
    is_definition=True,
)
def _weight() -> float:
    mean_cosine, _ = sphere.mean_and_spread(KAPPA, *cos_sin(np.zeros(1)))
    return worst(exact(printed.eq10_weight, KAPPA), mean_cosine, 1)


@CLAIMS.add("eq. 11", "Mean squared shift", "quadrature of eq. 6", QUADRATURE)
def _mean_square() -> float:
    integral = quadrature.moment(np.array(2), KAPPA, *cos_sin(BETA))
    return worst(integral, exact(printed.eq11_mean_square, KAPPA, BETA))


@CLAIMS.add(
    "eq. 12",
    "Spread from the two moments",
    "our stable form against eqs. 9 and 11",
    ROUNDING,
    is_definition=True,
)
def _definition() -> float:
    def spread(kappa: float, beta: float) -> printed.Real:
        variance = printed.eq11_mean_square(kappa, beta) - printed.eq9_mean(kappa, beta) ** 2
        return printed.mp.sqrt(variance)

    return worst(vf.doppler_spread(KAPPA, BETA), exact(spread, KAPPA, BETA))


@CLAIMS.add("eq. 13", "Doppler spread", "quadrature of eq. 6", QUADRATURE)
def _spread() -> float:
    _, integral = quadrature.mean_and_spread(KAPPA, *cos_sin(BETA))
    as_printed, ours = exact(printed.eq13_spread, KAPPA, BETA), vf.doppler_spread(KAPPA, BETA)
    return worst([as_printed, ours], integral)


_AT_LIMIT = "at the limit, and approaching it"
_NEAR_ZERO, _NEAR_INF = np.array([[0], [1e-14]]), np.array([[np.inf], [1e28]])


@CLAIMS.add("eq. 14", "Mean is 0 at κ = 0", _AT_LIMIT, ROUNDING)
def _isotropic_mean() -> float:
    return worst(vf.mean_doppler(_NEAR_ZERO, BETA), 0)


@CLAIMS.add("eq. 15", "Spread is f_m/√3 at κ = 0", _AT_LIMIT, ROUNDING)
def _isotropic_spread() -> float:
    return worst(vf.doppler_spread(_NEAR_ZERO, BETA), 1 / np.sqrt(3))


@CLAIMS.add("eq. 16", "Mean is f_m cos β at κ = ∞", _AT_LIMIT, ROUNDING)
def _ray_mean() -> float:
    return worst(vf.mean_doppler(_NEAR_INF, BETA), np.cos(BETA))


@CLAIMS.add("eq. 17", "Spread is 0 at κ = ∞", _AT_LIMIT, ROUNDING)
def _ray_spread() -> float:
    return worst(vf.doppler_spread(_NEAR_INF, BETA), 0)


@CLAIMS.add("eq. 18", "Level-crossing rate", "crossings counted on simulated traces", SIMULATION)
def _crossing_rate() -> float:
    return simulation_error("lcr")


@CLAIMS.add("eq. 19", "Average fade duration", "fades timed on simulated traces", SIMULATION)
def _fade_duration() -> float:
    return simulation_error("afd")


@CLAIMS.add("eq. 20", "Highest LCR is σ√(2π/e)", "numerical maximum of eq. 18", ROUNDING)
def _peak_rate() -> float:
    return worst(vf.level_crossing_rate(peak_level(), 0.3), 0.3 * np.sqrt(2 * np.pi / np.e))


def peak_level() -> float:
    search = scipy.optimize.minimize_scalar(
        lambda rho: -float(vf.level_crossing_rate(abs(rho), 1)), (0.1, 1)
    )
    return abs(float(search.x))


@CLAIMS.add(
    "eq. 21", "Isotropic LCR", "eq. 18 with the spread at κ = 0", ROUNDING, is_definition=True
)
def _isotropic_rate() -> float:
    rate = vf.level_crossing_rate(RHO, vf.doppler_spread(0, BETA[:, None]))
    return worst(rate, 2 * np.sqrt(np.pi / 3) * RHO * np.exp(-(RHO**2)))


@CLAIMS.add(
    "eq. 22", "Isotropic AFD", "eq. 19 with the spread at κ = 0", ROUNDING, is_definition=True
)
def _isotropic_duration() -> float:
    duration = vf.average_fade_duration(RHO, vf.doppler_spread(0, BETA[:, None]))
    return worst(duration, np.sqrt(3 / np.pi) / (2 * RHO) * np.expm1(RHO**2))


@CLAIMS.add("eq. 32", "The appendix's key integral", "quadrature of eq. 31", QUADRATURE)
def _key_integral() -> float:
    def integral(b: float, c: float) -> float:
        def integrand(f: float) -> float:
            return float(np.exp(-b * f) * scipy.special.i0(c * np.sqrt(1 - f**2)))

        return float(scipy.integrate.quad(integrand, -1, 1, epsabs=0, epsrel=1e-13)[0])

    kappa = np.array([[1e-6], [0.1], [1], [10], [100], [500]])  # sinh overflows soon after
    b, c = -kappa * np.cos(BETA), kappa * np.sin(BETA)
    return worst(exact(printed.eq32_integral, b, c), exact(integral, b, c))


@CLAIMS.add("eq. 37", "Moments up to n = 8", "mpmath derivatives; quadrature of eq. 6", ROUNDING)
def _moments() -> float:
    order, kappa, beta = np.arange(9)[:, None, None], KAPPA[::3], BETA[::2]
    moment = vf.doppler_moment(order, kappa, beta)
    derivative = exact(printed.eq37_moment, order, kappa, beta)
    integral = quadrature.moment(order, kappa, *cos_sin(beta))
    return float(np.max([worst(moment, derivative), worst(moment, integral, 1)]))
