"""The simulator's parts against direct methods, and its estimates against the closed forms."""

import numpy as np
import pytest
import scipy
from support import assert_close, observations, simulated, theory

from vmf_fading._equations.arrays import TRACE_BLOCK
from vmf_fading._model.geometry import Scatterers, channel_groups
from vmf_fading._simulation.counting import count_fades, time_fades
from vmf_fading._simulation.estimate import estimate
from vmf_fading._simulation.random_paths import draw_paths
from vmf_fading.simulation import sum_of_sinusoids

LEVELS = {"level_db": {"start": -25, "stop": 5, "num": 7}}
CLUSTERS = [
    {"azimuth_deg": 20, "elevation_deg": 30, "power_db": 0, "kappa": 200},
    {"azimuth_deg": 170, "elevation_deg": -5, "power_db": -12, "kappa": 4},
]
EXTENSIONS = {
    "units and geometry": {
        "kappa": 20,
        "azimuth_deg": 40,
        "elevation_deg": 30,
        "heading_deg": 10,
        "climb_deg": -20,
        "carrier_hz": 5.9e9,
        "speed_kmh": 120,
    },
    "clusters": {"clusters": CLUSTERS},
    "rays": {"clusters": [{"azimuth_deg": 179.9 * n**0.9 / 63, "power": 1} for n in range(100)]},
    "line of sight": {"kappa": 10, "beta_deg": 60, "k_factor_db": 5, "los_beta_deg": [60, 180]},
    "both ends": {"kappa": 30, "f_max_hz": 100, "tx_kappa": 5, "tx_f_max_hz": 40},
    "two dimensions": {"dimensions": [2, 3], "kappa": [0, 8], "azimuth_deg": 50, "climb_deg": 40},
    "elongated": {"clusters": "CDL-B", "climb_deg": 90},
    "beams": {
        "clusters": "CDL-D",
        "k_factor_db": -3,
        "beamwidth_deg": 140,
        "beam_azimuth_deg": 100,
        "tx_kappa": 1,
        "tx_dimensions": 2,
        "tx_beamwidth_deg": 90,
    },
    "all at once": {
        "clusters": CLUSTERS,
        "f_max_hz": 100,
        "tx_clusters": CLUSTERS,
        "tx_f_max_hz": 70,
        "tx_heading_deg": 120,
        "k_factor_db": 3,
        "los_azimuth_deg": 100,
        "tx_los_beta_deg": 30,
    },
}


@pytest.mark.parametrize(("paths", "samples"), [(1, 1), (3, 100), (1024, 3 * TRACE_BLOCK + 5)])
def test_synthesis_against_a_direct_sum(paths, samples):
    rng = np.random.default_rng(0)
    amplitudes = rng.normal(size=paths) + 1j * rng.normal(size=paths)
    doppler = rng.uniform(-900, 900, paths)  # also beyond half the sample rate
    trace = sum_of_sinusoids(amplitudes, doppler, 1000, samples)
    k = np.array([0, TRACE_BLOCK - 1, TRACE_BLOCK, samples - 1, *rng.integers(0, samples, 500)])
    k = k[k < samples]
    direct = np.exp(2j * np.pi * np.outer(k / 1000, doppler)) @ amplitudes
    assert trace.shape == (samples,)
    assert np.abs(trace[k] - direct).max() < 1e-6 * np.linalg.norm(amplitudes)


def test_synthesis_of_nothing():
    assert sum_of_sinusoids([1], [1], 10, 0).shape == (0,)
    assert list(sum_of_sinusoids([], [], 10, 2)) == [0, 0]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("amplitudes", [1, np.nan]),
        ("amplitudes", [1, 1, 1]),
        ("doppler_hz", [1, np.inf]),
        ("sample_rate_hz", 0),
        ("n_samples", -1),
        ("n_samples", 2.5),
        ("n_samples", [2, 3]),
    ],
)
def test_synthesis_names_an_invalid_argument(name, value):
    valid = {"amplitudes": [1, 1], "doppler_hz": [1, 2], "sample_rate_hz": 10, "n_samples": 5}
    with pytest.raises(ValueError, match=name):
        sum_of_sinusoids(**valid | {name: value})


def test_counting_a_beat_of_two_rays():
    """The envelope |cos| passes zero twice a period, and never at a sample."""
    trace = np.cos(2 * np.pi * (np.arange(10_001) + 0.5) / 1000) * np.exp(0.3j)
    levels = np.array([0.5, 1e-6, 2])
    crossings, below = count_fades(np.split(trace, [250, 251, 7000]), levels)
    assert list(crossings) == [20, 20, 0]
    assert_close(below / 10_000, [1 / 3, 0, 1], 0, atol=2e-3)


@pytest.mark.parametrize("kappa", [0, 1e-20, 2, 1e4])
def test_drawn_shifts_follow_the_distribution(kappa):
    params = {"kappa": np.array([kappa]), "beta_deg": np.array([50.0])}
    ((_, channel),) = channel_groups(1, params, [Scatterers()])
    drawn = draw_paths(channel, 20_000, np.random.default_rng(1))
    if kappa < 1:
        reference = scipy.stats.uniform_direction(3).rvs(20_000, random_state=2)
    else:
        mean = [np.cos(np.radians(50)), np.sin(np.radians(50)), 0]
        reference = scipy.stats.vonmises_fisher(mean, kappa).rvs(20_000, random_state=2)
    assert scipy.stats.ks_2samp(drawn.origin + drawn.offset, reference[:, 0]).pvalue > 0.01


@pytest.mark.parametrize(
    ("quantity", "kappa", "beta_deg"),
    [("lcr", 0, 0), ("afd", 3, 45), ("lcr", 100, 175), ("afd", 1e6, 0), ("lcr", 1e6, 90)],
)
@pytest.mark.slow
@pytest.mark.sampled(every=3)
def test_defaults_are_within_three_percent(quantity, kappa, beta_deg):
    link = {"kappa": kappa, "beta_deg": beta_deg, **LEVELS}
    assert_close(simulated(quantity, link).value, theory(quantity, **link), 0.03)


def of_fades(link, **settings):
    """Observe all three quantities in one simulation, since the AFD is made of the others."""
    afd = observations("afd", link, **settings)
    outage, rate, *counts = np.moveaxis(afd, 1, 0)
    plain = (np.stack([own, np.ones_like(own), *counts], axis=1) for own in (rate, outage))
    return dict(zip(["afd", "lcr", "outage_probability"], [afd, *plain], strict=True))


def test_the_three_quantities_of_fades_are_counted_on_the_same_traces():
    link, settings = {"kappa": 3, "level_db": [-10, 0]}, {"traces": 2, "samples": 9999}
    for quantity, observed in of_fades(link, **settings).items():
        assert_close(observations(quantity, link, **settings), observed)


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.slow
@pytest.mark.sampled(every=2)
def test_extensions_against_counted_fades(extension):
    link = EXTENSIONS[extension] | {"level_db": [-10, 0, 3]}
    for quantity, observed in of_fades(link, traces=24).items():
        assert_close(estimate(observed).value, theory(quantity, **link), 0.03)


@pytest.mark.parametrize(
    "quantity", ["mean_doppler", "doppler_spread", "total_mean_doppler", "total_doppler_spread"]
)
def test_doppler_statistics_of_drawn_paths(quantity):
    link = EXTENSIONS["all at once"]
    assert_close(simulated(quantity, link).value, theory(quantity, **link), 0.01)


@pytest.mark.slow
@pytest.mark.extended
def test_the_interval_covers_the_truth_as_often_as_it_says():
    link = {"kappa": 10, "beta_deg": 30, "level_db": [-20, -10, 0, 4]}
    for quantity, observed in of_fades(link, traces=1600, samples=TRACE_BLOCK).items():
        truth, runs = theory(quantity, **link), map(estimate, np.split(observed, 200))
        covered = np.array([(run.ci_low < truth) & (truth < run.ci_high) for run in runs])
        # Over 200 runs, a level's share has a standard deviation of 1.5 %.
        assert covered.mean(axis=0).min() > 0.9
        assert 0.925 < covered.mean() < 0.975


def test_a_level_with_too_few_crossings_has_no_value():
    result = simulated("lcr", {"kappa": [1, "inf"], "level_db": [-90, -3, 15]}, traces=2)
    assert np.flatnonzero(np.isfinite(result.value)).tolist() == [1]
    assert np.flatnonzero(result.crossings >= 100).tolist() == [1]


def test_a_channel_depends_on_the_seed_and_not_on_the_rest_of_the_grid():
    def last(kappa, seed):
        return simulated("lcr", {"kappa": kappa, "level_db": 0}, traces=2, seed=seed).value[-1]

    assert last([5], 1) == last([0, 5], 1) != last([5], 2)


@pytest.mark.parametrize(
    ("envelope", "fades", "long_fades"),
    [
        ([2, 0, 0, 2, 2, 0, 2, 2, 2], 2, 1),  # the first fade starts within the first step
        ([0, 0, 0, 2, 2, 0, 2, 2, 2], 1, 0),  # the first fade has no known start
    ],
)
@pytest.mark.parametrize("block", [9, 2])
def test_the_first_fade_counts_only_if_its_start_is_seen(envelope, fades, long_fades, block):
    blocks = np.split(np.array(envelope, complex), range(block, 9, block))
    totals = time_fades(blocks, 8, np.array([1.0]), np.array([1.5]))
    assert (totals.fades, totals.long_fades) == (fades, long_fades)
