"""Units, geometry, mixtures, a line of sight and two moving ends, against known limits."""

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_close, both_methods, theory

from vmf_fading._equations import quadrature
from vmf_fading._replication import printed
from vmf_fading._replication.printed import mp

LEVELS = [-30, -10, 0, 4]
RHO = 10 ** (np.array(LEVELS) / 20)
STREET = [
    {"azimuth_deg": 20, "elevation_deg": 10, "power": 3, "kappa": 30},
    {"azimuth_deg": 170, "elevation_deg": -5, "power": 1, "kappa": 4},
]
TWO_ENDS = {"clusters": STREET, "f_max_hz": 100, "tx_kappa": 7, "tx_beta_deg": 120}
TWO_ENDS |= {"tx_f_max_hz": 40}


def rays(*azimuths, **keys):
    return [{"azimuth_deg": azimuth, "power": 1, **keys} for azimuth in azimuths]


@pytest.mark.parametrize(
    "speed",
    [
        {"f_max_hz": 100},
        {"carrier_hz": 2.99792458e9, "speed_mps": 10},
        {"carrier_hz": 2.99792458e9, "speed_kmh": 36},
    ],
)
def test_physical_units(speed):
    rate = theory("lcr", kappa=0, level_db=LEVELS, **speed)
    assert_close(rate, 100 * 2 * np.sqrt(np.pi / 3) * RHO * np.exp(-(RHO**2)))
    assert_close(theory("doppler_pdf", kappa=0, doppler_hz=[99, 101], **speed), [1 / 200, 0])


def test_geometry_follows_the_spherical_law_of_cosines():
    angles = {"azimuth_deg": 300, "elevation_deg": 25, "heading_deg": -20, "climb_deg": -50}
    azimuth, elevation, heading, climb = np.radians(list(angles.values()))
    level = np.cos(elevation) * np.cos(climb) * np.cos(azimuth - heading)
    beta = np.arccos(level + np.sin(elevation) * np.sin(climb))
    assert_close(theory("doppler_spread", kappa=10, **angles), float(printed.eq13_spread(10, beta)))


@both_methods
def test_a_ring_of_rays_is_clarkes_model(method):
    ring = {"clusters": rays(*range(0, 360, 1))}  # so many rays are Gaussian
    rate = theory("lcr", method, level_db=LEVELS, **ring)
    assert_close(rate, np.sqrt(2 * np.pi) * RHO * np.exp(-(RHO**2)))
    lags = [0, 0.2, 1.7]
    bessel = scipy.special.j0(2 * np.pi * np.array(lags))
    assert_close(theory("autocorrelation", method, lag_norm=lags, **ring), np.abs(bessel))


@both_methods
def test_two_rings_are_the_classical_mobile_to_mobile_model(method):
    ring = rays(*range(0, 360, 10))
    link = {"clusters": ring, "tx_clusters": ring, "f_max_hz": 30, "tx_f_max_hz": 40}
    rate = theory("lcr", method, level_db=LEVELS, **link)
    assert_close(rate, np.sqrt(2 * np.pi) * 50 * RHO * np.exp(-(RHO**2)))
    product = scipy.special.j0(2 * np.pi * 0.01 * np.array([30, 40])).prod()
    assert_close(theory("autocorrelation", method, lag_s=0.01, **link), abs(product))


@both_methods
def test_two_flat_spectra_convolve_to_a_trapezoid(method):
    link = {"kappa": 0, "tx_kappa": 0, "f_max_hz": 30, "tx_f_max_hz": 10}
    f = np.array([-50, -35, -20, 0, 19, 30, 40])
    density = theory("doppler_pdf", method, doppler_hz=f.tolist(), **link)
    assert_close(density, np.clip((40 - np.abs(f)) / 20, 0, 1) / 60, atol=1e-15)


@both_methods
@pytest.mark.parametrize("kappa", [0.5, 40, 1e6])
def test_convolution_against_mpmath(method, kappa):
    link = {"kappa": kappa, "beta_deg": 60, "tx_kappa": 5, "tx_beta_deg": 150}
    link |= {"f_max_hz": 1, "tx_f_max_hz": 0.5}

    def integrand(g):
        other = printed.eq6_density(2 * (mp.mpf(0.3) - g), 5, mp.radians(150))
        return printed.eq6_density(g, kappa, mp.radians(60)) * 2 * other.real

    with mp.workdps(20):
        expected = mp.quad(integrand, [-0.2, 0.49, 0.5, 0.51, 0.8])
    assert_close(theory("doppler_pdf", method, doppler_hz=0.3, **link), float(expected), 1e-11)


@both_methods
@pytest.mark.parametrize(
    ("quantity", "argument"),
    [
        ("afd", {"level_db": LEVELS}),
        ("doppler_pdf", {"doppler_hz": [-90, 0, 95]}),
        ("doppler_moment", {"order": [1, 4]}),
        ("coherence_time", {}),
    ],
)
def test_a_transmitter_at_rest_changes_nothing(method, quantity, argument):
    alone = theory(quantity, method, clusters=STREET, f_max_hz=100, **argument)
    assert_close(theory(quantity, method, **TWO_ENDS | {"tx_f_max_hz": 0}, **argument), alone)


@both_methods
def test_moments_and_correlation_are_those_of_the_density(method):
    f = np.linspace(-140, 140, 2801)
    density = theory("doppler_pdf", method, doppler_hz=f.tolist(), **TWO_ENDS)
    moments = [scipy.integrate.simpson(density * f**n, x=f) for n in range(5)]
    assert_close(theory("doppler_moment", method, order=[0, 1, 2, 3, 4], **TWO_ENDS), moments, 1e-7)
    assert_close(theory("mean_doppler", method, **TWO_ENDS), moments[1], 1e-7)
    spread = np.sqrt(moments[2] - moments[1] ** 2)
    assert_close(theory("doppler_spread", method, **TWO_ENDS), spread, 1e-7)
    transform = scipy.integrate.simpson(density * np.exp(2j * np.pi * f * 0.004), x=f)
    assert_close(theory("autocorrelation", method, lag_s=0.004, **TWO_ENDS), abs(transform), 1e-7)


@both_methods
def test_mixture_limits(method):
    assert_close(theory("doppler_spread", method, clusters=rays(0, 180)), 1)
    twins = theory("doppler_spread", method, clusters=rays(0, 0, 0, kappa=1e12))
    assert_close(twins, float(printed.eq13_spread(1e12, 0)))


@both_methods
@pytest.mark.parametrize("k_factor_db", [-np.inf, -200, 0, 10, 20])
def test_line_of_sight_at_the_mean_shift_is_textbook_rice(method, k_factor_db):
    k = 10 ** (k_factor_db / 10)
    link = {"kappa": 0, "k_factor_db": k_factor_db, "los_beta_deg": 90, "level_db": LEVELS}
    bessel = scipy.special.i0(2 * RHO * np.sqrt(k * (k + 1)))
    rate = 2 * np.sqrt(np.pi * (k + 1) / 3) * RHO * np.exp(-k - (k + 1) * RHO**2) * bessel
    outage = scipy.special.chndtr(2 * (k + 1) * RHO**2, 2, 2 * k)
    assert_close(theory("lcr", method, **link), rate)
    assert_close(theory("outage_probability", method, **link), outage, 1e-10)
    assert_close(theory("afd", method, **link), outage / rate, 1e-10)


@both_methods
@pytest.mark.parametrize(
    ("k_factor_db", "kappa", "level_db"),
    [(-10, 10, -40), (5, 1e6, 0), (20, 10, 3), (40, 0, -0.1), (40, 1e4, 0.2), (40, 10, -20)],
)
@pytest.mark.sampled(every=3)
def test_line_of_sight_against_mpmath(method, k_factor_db, kappa, level_db):
    """In the last case outage and LCR underflow, and their ratio must still be right."""
    k, rho = 10 ** (mp.mpf(k_factor_db) / 10), 10 ** (mp.mpf(level_db) / 20)
    spread = printed.eq13_spread(kappa, mp.pi / 3)
    a = mp.sqrt(k) * (1 + printed.eq9_mean(kappa, mp.pi / 3)) / spread
    level, los = rho * mp.sqrt(k + 1), mp.sqrt(k)
    gaussian = mp.exp(-((level - los) ** 2))

    def crossing(theta):
        s = a * mp.sin(theta)
        speed = mp.exp(-(s**2)) + mp.sqrt(mp.pi) * s * mp.erf(s)
        return mp.cosh(2 * level * los * mp.cos(theta)) * mp.exp(-2 * level * los) * speed

    def rice(r):  # scaled, because mpmath's tolerance is absolute
        return 2 * r * mp.exp(-(r**2) - k) * mp.besseli(0, 2 * r * los) / min(1, gaussian * 1e99)

    with mp.workdps(25):
        halvings = [mp.mpf(2) ** -n for n in range(14, -1, -1)]
        integral = mp.quad(crossing, [0, *(mp.pi / 2 * h for h in halvings)])
        rate = 4 / mp.sqrt(mp.pi) * spread * level * gaussian * integral
        outage = mp.quad(rice, [*(level * (1 - h) for h in halvings[::-1]), level])
        outage *= min(1, gaussian * 1e99)
    link = {"kappa": kappa, "beta_deg": 60, "k_factor_db": k_factor_db, "los_beta_deg": 180}
    for quantity, expected in ("lcr", rate), ("outage_probability", outage), ("afd", outage / rate):
        assert_close(theory(quantity, method, level_db=level_db, **link), float(expected), 1e-11)


def test_doppler_statistics_leave_the_line_of_sight_out():
    link = {"kappa": 0, "k_factor_db": 10, "los_beta_deg": 0}
    assert theory("mean_doppler", **link) == 0
    assert_close(theory("doppler_spread", **link), 1 / np.sqrt(3))


@both_methods
def test_autocorrelation_holds_the_line_of_sight(method):
    lag = np.array([-0.3, 0, 0.3, 7.1])
    link = {"kappa": 0, "k_factor_db": 0, "los_beta_deg": 60, "lag_norm": lag.tolist()}
    expected = np.abs(np.sinc(2 * lag) + np.exp(1j * np.pi * lag)) / 2
    assert_close(theory("autocorrelation", method, **link), expected)


@both_methods
def test_coherence_time_of_known_spectra(method):
    half = mp.findroot(lambda lag: mp.sincpi(2 * lag) - 0.5, 0.3)
    assert_close(theory("coherence_time", method, kappa=0), float(half))
    beat = theory("coherence_time", method, clusters=rays(0, 180), threshold=[0.01, 0.9])
    assert_close(beat, np.arccos([0.01, 0.9]) / (2 * np.pi))
    # Along a tight cluster the spectrum is exponential, and |R|² = 1/(1 + (2πτ/κ)²).
    assert_close(theory("coherence_time", method, kappa=1e12), 1e12 * np.sqrt(3) / (2 * np.pi))


@both_methods
@pytest.mark.parametrize(
    "link", [{"kappa": "inf"}, {"kappa": 3, "f_max_hz": 0}, {"kappa": 3, "k_factor_db": 10}]
)
def test_coherence_time_is_infinite_if_the_threshold_is_never_reached(method, link):
    assert theory("coherence_time", method, **link) == np.inf


ANGLES = st.integers(-180, 180)
KAPPAS = st.sampled_from([0, 1e-9, 0.5, 8, 300, 1e5])
ROWS = st.fixed_dictionaries(
    {"azimuth_deg": ANGLES, "power_db": st.integers(-20, 0), "kappa": KAPPAS}
)
LINKS = st.fixed_dictionaries(
    {
        "clusters": st.lists(ROWS, min_size=1, max_size=3),
        "climb_deg": st.integers(-90, 90),
        "k_factor_db": st.sampled_from([-np.inf, -10, -3]),
        "los_azimuth_deg": ANGLES,
    },
    optional={"tx_kappa": KAPPAS},
)


@given(link=LINKS, threshold=st.sampled_from([0.4, 0.7, 0.95]))
@settings(max_examples=40)
def test_coherence_time_is_the_first_crossing(link, threshold):
    lag = theory("coherence_time", threshold=threshold, **link).item()
    scan = theory("autocorrelation", lag_norm={"start": 0, "stop": lag, "num": 4000}, **link)
    assert_close(scan[-1], threshold, 1e-9)
    assert scan[:-1].min() > threshold


@pytest.mark.parametrize(
    ("quantity", "argument"),
    [
        ("mean_doppler", {}),
        ("doppler_spread", {}),
        ("lcr", {"level_db": [-300, -20, 0, 100]}),
        ("afd", {"level_db": [-300, -20, 0, 100]}),
        ("outage_probability", {"level_db": [-300, -20, 0, 100]}),
        ("doppler_pdf", {"doppler_norm": [-1, 0, 0.5, 1, 3]}),
        ("doppler_moment", {"order": [0, 3, 20]}),
        ("autocorrelation", {"lag_norm": [0, 0.4, 30]}),
        ("coherence_time", {"threshold": 0.8}),
    ],
)
@given(link=LINKS)
@settings(max_examples=20)
def test_the_methods_agree_on_any_combination(quantity, argument, link):
    closed = theory(quantity, **link, **argument)
    assert_close(theory(quantity, quadrature, **link, **argument), closed, 1e-9, atol=1e-12)
