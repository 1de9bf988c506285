"""Checks of the paper's statements in prose, which are paraphrased here.

Each statement is judged in its context: one cluster in Rayleigh fading, unless the statement names
more. Findings beyond that context are remarks beside the verdict.
"""

import numpy as np
import scipy

import vmf_fading as vf
from vmf_fading._equations.arrays import Array
from vmf_fading._replication import printed
from vmf_fading._replication.claim import (
    BETA,
    KAPPA,
    RHO,
    ROUNDING,
    Claims,
    Finding,
    exact,
    excess,
    worst,
)
from vmf_fading._replication.equation_claims import (
    COUNTED_LEVELS_DB,
    QUADRATURE,
    SIMULATION,
    counted,
    peak_level,
    simulation_error,
)
from vmf_fading._simulation.counting import count_fades

CLAIMS = Claims()
EVERY_BETA = np.radians(np.arange(181))
FINE_KAPPA = np.logspace(-2, 8, 201)[:, None]
_ORDER = "ordering over κ and β"


def _rate(kappa: Array | float, beta: Array | float) -> Array:
    return vf.level_crossing_rate(1, vf.doppler_spread(kappa, beta))


def _duration(kappa: Array | float, beta: Array | float) -> Array:
    return vf.average_fade_duration(1, vf.doppler_spread(kappa, beta))


def _gap(kappa: Array | float) -> Array:
    return vf.doppler_spread(kappa, np.pi / 2) - vf.doppler_spread(kappa, 0)


def _ahead_and_behind(kappa: float) -> vf.Channel:
    return vf.Channel(clusters=[{"azimuth_deg": a, "power": 1, "kappa": kappa} for a in (0, 180)])


def _envelope(kappa: float, common_shift: float = 0) -> Array:
    """Simulate an envelope whose paths all have an added shift.

    A moving transmitter that sends one ray shifts all paths alike.
    """
    channel = vf.Channel(
        kappa=kappa, beta_deg=60, f_max_hz=1, tx_kappa=np.inf, tx_f_max_hz=common_shift
    )
    return np.asarray(np.abs(channel.trace(20, 9000, 1)))


@CLAIMS.add(
    "abstract, Sec. III", "Mean and spread govern LCR and AFD", "simulated traces", SIMULATION
)
def _two_moments() -> Finding:
    change = np.abs(_envelope(10, common_shift=0.5) - _envelope(10)).max()
    detail = (
        "The mean enters through the spread alone, as in eqs. 12 and 18: moving every shift by "
        f"f_m/2 changes the envelope by {change:.0e}."
    )
    error = np.max([simulation_error("lcr"), simulation_error("afd"), change])
    return Finding(error, detail)


@CLAIMS.add("abstract, Sec. V", "Isotropic: highest LCR, shortest AFD", _ORDER, ROUNDING)
def _isotropic_is_fastest() -> Finding:
    highest = excess(_rate(KAPPA, EVERY_BETA), _rate(0, 0))
    shortest = excess(_duration(0, 0), _duration(KAPPA, EVERY_BETA))
    pair = _ahead_and_behind(100).lcr(level_db=0) / _rate(0, 0)
    detail = (
        f"The paper is about one cluster. Two with κ = 100, ahead and behind, give {pair:.2f} "
        "times the isotropic LCR."
    )
    return Finding(np.max([highest, shortest]), detail)


@CLAIMS.add("abstract, Sec. V", "LCR falls as κ grows", _ORDER, ROUNDING)
def _tighter_is_slower() -> float:
    rate = _rate(FINE_KAPPA, EVERY_BETA)
    return excess(rate[1:], rate[:-1])


@CLAIMS.add("abstract, Sec. V", "LCR is highest at 90°, lowest at 0° and 180°", _ORDER, ROUNDING)
def _direction_orders_rate() -> float:
    rate = _rate(KAPPA, EVERY_BETA)
    return float(
        np.max([excess(rate, rate[:, [90]]), excess(rate[:, [0, 180], None], rate[:, None])])
    )


@CLAIMS.add(
    "abstract, Sec. V", "The 90° to 0° gap grows with κ", "ratio and difference over κ", ROUNDING
)
def _gap_grows() -> Finding:
    ratio = _rate(FINE_KAPPA, np.pi / 2) / _rate(FINE_KAPPA, 0)
    peak = FINE_KAPPA[_gap(FINE_KAPPA).argmax()].item()
    peak = scipy.optimize.fminbound(lambda kappa: -float(_gap(kappa)), peak / 2, peak * 2)
    detail = (
        "True of the ratio, which is the gap on a log axis. As a difference, which is the paper's "
        f"word, the gap in σ peaks at {_gap(peak):.5f} f_m near κ = {peak:.3f} and is "
        f"{_gap(100):.4f} f_m at κ = 100."
    )
    return Finding(excess(ratio[:-1], ratio[1:]), detail, bool(_gap(100) < _gap(peak)))


@CLAIMS.add("Sec. III", "The isotropic density is flat", "eq. 6 at κ = 0", ROUNDING)
def _flat() -> float:
    return worst(vf.doppler_pdf(np.linspace(-1, 1, 41)[:, None], 0, BETA), 0.5)


@CLAIMS.add("Secs. III to V", "Direction has no effect at κ = 0", "spread and LCR over β", ROUNDING)
def _isotropic_ignores_direction() -> float:
    return worst(_rate(0, EVERY_BETA), _rate(0, 0))


@CLAIMS.add("Sec. III", "Spread is largest at 90°, least at 0° and 180°", _ORDER, ROUNDING)
def _direction_orders_spread() -> float:
    spread = vf.doppler_spread(KAPPA, EVERY_BETA)
    rising, falling = spread[:, :91], spread[:, 90:]
    steps = excess(rising[:, :-1], rising[:, 1:]), excess(falling[:, 1:], falling[:, :-1])
    return float(np.max(steps))


@CLAIMS.add(
    "Sec. III", "Direction has no effect as κ → ∞", "range of the spread at κ = 1e28", ROUNDING
)
def _ray_ignores_direction() -> Finding:
    ratio = vf.doppler_spread(1e6, np.pi / 2) / vf.doppler_spread(1e6, 0)
    detail = (
        "The spread vanishes in every direction, as the paper says, but not equally fast: at "
        f"κ = 1e6 it is {ratio:.0f} times as large at 90° as at 0°."
    )
    return Finding(np.ptp(vf.doppler_spread(1e28, EVERY_BETA)), detail)


@CLAIMS.add(
    "Sec. III",
    "Results can be generalised to mixtures",
    "integral of a density of two unequal clusters",
    QUADRATURE,
)
def _mixtures() -> Finding:
    shares, kappa, beta_deg = np.array([[0.7, 0.3], [10, 30], [20, 150]])

    def moment(order: int) -> float:
        def integrand(f: float) -> float:
            return float(f**order * (shares @ vf.doppler_pdf(f, kappa, np.radians(beta_deg))))

        return float(scipy.integrate.quad(integrand, -1, 1, epsabs=1e-13, epsrel=1e-13)[0])

    mean = moment(1)
    spread = np.sqrt(moment(2) - mean**2)
    averaged = shares @ vf.doppler_spread(kappa, np.radians(beta_deg))
    detail = (
        "To generalise, average eqs. 9 and 11 and not eq. 13. Two clusters with 70 % and 30 % of "
        f"the power, κ = 10 and 30, and β = 20° and 150° have a spread of {spread:.3f} f_m. The "
        f"weighted mean of their own spreads is only {averaged:.3f} f_m."
    )
    rows = zip(shares, kappa, beta_deg, strict=True)
    mixed = vf.Channel(clusters=[{"power": p, "kappa": k, "azimuth_deg": b} for p, k, b in rows])
    return Finding(worst([mixed.mean_doppler(), mixed.doppler_spread()], [mean, spread]), detail)


@CLAIMS.add("Sec. IV", "LCR peaks 3 dB below the RMS level", "numerical maximum, error in dB", 0.05)
def _peak() -> float:
    return abs(float(20 * np.log10(peak_level())) + 3)


@CLAIMS.add(
    "Sec. IV", "Level enters LCR as ρ exp(−ρ²)", "simulated LCR over that factor", SIMULATION
)
def _level_factor() -> float:
    rho = 10 ** (COUNTED_LEVELS_DB / 20)
    rest = counted("lcr")[0] / (rho * np.exp(-(rho**2)))
    return worst(rest, rest.mean(axis=-1, keepdims=True))


@CLAIMS.add(
    "Sec. IV",
    "LCR is proportional to speed",
    "channels from 1 to 300 m/s",
    ROUNDING,
    is_definition=True,
)
def _speed() -> float:
    speed = np.array([1.0, 7, 30, 300])
    channel = vf.Channel(kappa=10, carrier_hz=5.9e9, speed_mps=speed[:, None])
    rate = channel.lcr(level_db=20 * np.log10(RHO))
    return worst(rate, rate[0] * speed[:, None])


@CLAIMS.add(
    "Secs. IV, V", "At κ = ∞ the envelope is constant", "range of a simulated envelope", 1e-6
)
def _constant_envelope() -> float:
    return float(np.ptp(_envelope(np.inf)))


@CLAIMS.add(
    "Secs. IV, V",
    "At κ = ∞ LCR is 0 and AFD infinite",
    "LCR and 1/AFD at the limit",
    ROUNDING,
    is_definition=True,
)
def _no_fading() -> float:
    kappa = np.array([[np.inf], [1e30]])
    return worst([_rate(kappa, BETA), 1 / _duration(kappa, BETA)], 0)


@CLAIMS.add("Sec. V", "AFD grows with κ", _ORDER, ROUNDING)
def _tighter_fades_longer() -> float:
    duration = _duration(FINE_KAPPA, EVERY_BETA)
    return excess(duration[:-1], duration[1:])


@CLAIMS.add("Sec. VI", "Results hold on every OFDM sub-carrier", "crossings on H(t, f)", SIMULATION)
def _sub_carriers() -> Finding:
    """Count crossings on each sub-carrier of a CDL.

    A CDL ties each delay to a direction, which is the hardest case for the claim.
    """
    channel = vf.Channel(clusters="CDL-C", delay_spread_s=3e-7, f_max_hz=100)
    offsets, level_db = np.linspace(-600, 600, 13) * 30e3, np.array([-10, 0])
    rate, samples, seeds = 6400, 2**18, 12
    crossings, likeness = np.zeros((offsets.size, level_db.size)), 0.0
    for seed in range(seeds):
        response = channel.trace(rate, samples, seed, offsets)
        crossings += [count_fades([column], 10 ** (level_db / 20))[0] for column in response.T]
        likeness += abs(np.mean(response[:, 0] * response[:, -1].conj())) / seeds
    counted = crossings / (seeds * (samples - 1) / rate)
    detail = (
        f"Counted on {offsets.size} sub-carriers of a CDL-C channel across 36 MHz, the outer two "
        f"of which have a correlation of {likeness:.2f}."
    )
    # If the sub-carriers were nearly identical, the check would pass trivially, so it fails
    # instead.
    return Finding(worst(counted, channel.lcr(level_db)) if likeness < 0.9 else np.inf, detail)


_EXTENSION_LEVELS_DB = np.array([-10.0, -5, 0, 3])


@CLAIMS.add(
    "Sec. VI",
    "Results extend to a dominant path",
    "counted; eqs. 9 and 13 in Rice's LCR",
    SIMULATION,
)
def _dominant_path() -> Finding:
    kappa, beta_deg, k_factor, los_beta_deg = 10, 30, 2, 120
    line_of_sight = {"k_factor_db": 10 * np.log10(k_factor), "los_beta_deg": los_beta_deg}
    channel = vf.Channel(kappa=kappa, beta_deg=beta_deg, **line_of_sight)
    beta, rho = np.radians(beta_deg), 10 ** (_EXTENSION_LEVELS_DB / 20)
    offset = np.cos(np.radians(los_beta_deg)) - printed.eq9_mean(kappa, beta)
    spread = printed.eq13_spread(kappa, beta)
    expected = exact(lambda r: printed.rician_crossing_rate(r, k_factor, spread, offset), rho)
    detail = (
        f"The mean then matters too, since its distance from that path's shift enters the LCR. We "
        f"counted at κ = {kappa}, β = {beta_deg}° and K = {k_factor}, with that path at "
        f"{los_beta_deg}°."
    )
    return Finding(worst(channel.lcr(_EXTENSION_LEVELS_DB, method="simulation"), expected), detail)


@CLAIMS.add(
    "Sec. VI",
    "Results extend to two moving ends",
    "counted; eq. 13 for each end in eq. 18",
    SIMULATION,
)
def _two_moving_ends() -> Finding:
    channel = vf.Channel(
        kappa=10, beta_deg=30, f_max_hz=1, tx_kappa=3, tx_beta_deg=120, tx_f_max_hz=0.5
    )
    spreads = printed.eq13_spread(10, np.radians(30)), printed.eq13_spread(3, np.radians(120))
    spread, rho = printed.mp.hypot(spreads[0], 0.5 * spreads[1]), 10 ** (_EXTENSION_LEVELS_DB / 20)
    expected = exact(lambda level: printed.eq18_crossing_rate(level, spread), rho)
    detail = "If the two ends scatter independently, their variances from eq. 13 add."
    return Finding(worst(channel.lcr(_EXTENSION_LEVELS_DB, method="simulation"), expected), detail)
