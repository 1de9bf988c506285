"""The envelope of discrete rays, against phases on a grid and against the simulator."""

import numpy as np
import pytest
from drawing import make
from scipy import special, stats
from support import assert_close, both_methods, figure, theory

import vmf_fading as vf

THREE = [{"power": p, "azimuth_deg": a} for p, a in [(0.5, 10), (0.3, 100), (0.2, 250)]]
STATISTICS = ("lcr", "afd", "outage_probability", "envelope_pdf")


def on_a_grid_of_phases(rows, rho, width=0.01):
    """The LCR, the outage and the density of three rays, by Rice's formula in a thin ring."""
    amplitude = np.sqrt([row["power"] for row in rows])
    turning = 2 * np.pi * np.cos(np.radians([row["azimuth_deg"] for row in rows]))
    turns = np.exp(2j * np.pi * (np.arange(900) + 0.3) / 900)
    phasors = 1, turns[:, None], turns
    h = sum(a * z for a, z in zip(amplitude, phasors, strict=True))
    slope = sum(1j * w * a * z for w, a, z in zip(turning, amplitude, phasors, strict=True))
    in_ring = (np.abs(np.abs(h) - rho) < width) / (2 * width)
    speed = np.abs((slope * h.conj()).real / np.abs(h))
    return (speed * in_ring).mean() / 2, (np.abs(h) < rho).mean(), in_ring.mean()


@both_methods
@pytest.mark.parametrize("rho", [0.316, 1, 1.5])
def test_three_rays(method, rho):
    rate, outage, density = on_a_grid_of_phases(THREE, rho)
    found = [theory(name, method, clusters=THREE, rho=rho)[0] for name in STATISTICS]
    assert_close(found, [rate, outage / rate, outage, density], 0.012)


def test_two_rays_have_a_closed_form():
    """A line of sight with 0.8 of the power and one ray: ρ² = 1 + 0.8 cos φ."""
    keys = {"k_factor_db": 10 * np.log10(4), "los_beta_deg": 0, "f_max_hz": 10}
    channel, rho = vf.Channel(kappa=np.inf, beta_deg=60, **keys), np.sqrt([0.1, 0.6, 1, 1.9])
    assert_close(channel.lcr(rho=rho), [0, 5, 5, 0])
    assert_close(channel.outage_probability(rho=rho), [0, 1 / 3, 0.5, 1])
    assert_close(channel.afd(rho=rho), [0, 1 / 15, 0.1, np.inf])
    assert_close(channel.envelope_pdf(rho=rho[[0, 2, 3]]), [0, 2 / np.pi / 0.8, 0])


def test_rays_with_one_shift_have_independent_phases():
    channel = vf.Channel(clusters=[{"power": 1, "azimuth_deg": a} for a in (30, -30, 120)])
    counted = channel.outage_probability(rho=1, method="simulation", traces=400, samples=200)
    assert_close([channel.outage_probability(rho=1), counted], 0.61, 0.03)
    assert vf.Channel(clusters=THREE, f_max_hz=0).lcr(0) == 0


def test_a_level_beyond_reach_is_never_crossed():
    rows = [{"power": p, "azimuth_deg": 70 * i} for i, p in enumerate([0.81, 0.09, 0.09, 0.01])]
    channel = vf.Channel(clusters=rows)
    assert (channel.lcr(rho=[0.199, 0.3, 1.5, 1.601]) > 0).tolist() == [False, True, True, False]
    assert channel.outage_probability(rho=[0.199, 1.601]).tolist() == [0, 1]


def test_the_lcr_next_to_the_edge_of_reach_is_right_or_empty():
    rows = [{"power": p, "azimuth_deg": a} for p, a in [(0.94, 157), (0.04, 46), (0.02, 22)]]
    rho = np.sqrt([0.94, 0.04, 0.02]) @ [1, -1, -1] + np.geomspace(0.001, 0.02, 20)
    found = vf.Channel(clusters=rows).lcr(rho=rho, interval=True).value
    assert np.isfinite(found[-3:]).all()
    for level, rate in zip(rho, found, strict=True):
        assert not abs(rate / on_a_grid_of_phases(rows, level, width=5e-4)[0] - 1) > 0.05


def test_a_far_tail_is_empty_with_a_note_and_never_noise(folder):
    rows = [{"power": 1, "azimuth_deg": 11 * i} for i in range(30)]
    params = {"clusters": rows, "level_db": {"start": 5, "stop": 16, "step": 0.25}}
    with pytest.warns(UserWarning, match="cannot resolve"):
        table = make(folder, figure(params=params, methods=["closed_form"])).table
    assert list(table["value"].isna()) == list(table["note"] != "")
    assert table["value"].isna().any()
    assert (np.diff(table["value"].dropna()) <= 0).all()
    assert table["value"].iloc[-1] == 0


@pytest.mark.parametrize("share", [0.9, 0.004])
def test_one_strong_ray_beside_a_cluster_is_rician_in_its_far_tails_too(share):
    rows = [{"power": share, "azimuth_deg": 90}, {"power": 1 - share, "azimuth_deg": 0, "kappa": 0}]
    k, rho = share / (1 - share) * (share > 0.005), np.array([1e-3, 1, 2.5])
    rician = (
        np.sqrt(k + 1)
        * rho
        * np.exp(-k - (k + 1) * rho**2)
        * special.i0(2 * rho * np.sqrt(k * (k + 1)))
    )
    spread = np.sqrt((1 if k else 1 - share) / 3)
    assert_close(vf.Channel(clusters=rows).lcr(rho=rho), 2 * np.sqrt(np.pi) * spread * rician, 1e-9)


def test_one_cluster_of_infinite_kappa_keeps_the_papers_limits():
    channel = vf.Channel(kappa=np.inf, beta_deg=30)
    assert (channel.lcr(0), channel.afd(0)) == (0, np.inf)
    assert_close(channel.outage_probability(0), stats.expon.cdf(1))


def test_a_transmitter_at_rest_changes_nothing():
    alone = vf.Channel(clusters=THREE, f_max_hz=7)
    assert_close(alone.replace(tx_kappa=3, tx_f_max_hz=0).lcr([-9, 0]), alone.lcr([-9, 0]), 1e-9)


def test_the_rays_of_a_transmitter_at_rest_are_one_constant_factor_in_the_simulator():
    channel = vf.Channel(clusters=THREE, f_max_hz=7, tx_clusters=THREE, tx_f_max_hz=0)
    counted = channel.outage_probability(rho=1, method="simulation", traces=8)
    assert_close(counted, on_a_grid_of_phases(THREE, 1)[1], 0.02)


def random_channel(seed):
    rng = np.random.default_rng(seed)
    deviation_db, width, share_of_clusters = map(rng.choice, ([0, 5, 12], [8, 180], [0, 0, 0.2]))

    def rows(count):
        return [
            {"power_db": rng.normal(0, deviation_db), "azimuth_deg": rng.normal(70, width) % 360}
            | ({"kappa": 10 ** rng.uniform(0, 3)} if rng.random() < share_of_clusters else {})
            for _ in range(count)
        ]

    extensions = [
        {},
        {"k_factor_db": rng.uniform(-5, 25), "los_azimuth_deg": rng.uniform(0, 360)},
        {"beamwidth_deg": rng.uniform(40, 120)},
        {"tx_clusters": rows(rng.integers(1, 6))},
    ]
    return vf.Channel(clusters=rows(round(2 * 100 ** rng.random())), **extensions[seed % 4])


def errors_against_the_simulator(seeds, traces):
    levels, errors = np.arange(-24.0, 7, 2), []
    for channel in map(random_channel, seeds):
        for quantity in (channel.lcr, channel.outage_probability):
            counted = quantity(levels, method="simulation", traces=traces, interval=True)
            is_sure = counted.ci_high - counted.value < 0.02 * counted.value
            errors += [*(quantity(levels, interval=True).value / counted.value - 1)[is_sure]]
    return np.abs(errors)


@pytest.mark.parametrize(
    ("seeds", "traces"), [(range(4), 8), pytest.param(range(4, 44), 24, marks=pytest.mark.extended)]
)
@pytest.mark.slow
def test_random_channels_against_the_simulator(seeds, traces):
    errors = errors_against_the_simulator(seeds, traces)
    assert errors.size > 10 * len(seeds)
    assert np.mean(errors <= 0.03) >= 0.95  # an empty value counts as a miss
    assert np.nanmax(errors) < 0.1
