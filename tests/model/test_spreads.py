"""Clusters that are given by their angular spreads."""

import numpy as np
import pytest
from support import assert_close, mentions

import vmf_fading as vf
from vmf_fading._model import spreads


def integrated(**keys):
    """The spread in azimuth, the spread in elevation and the mean elevation, from the density."""
    mean, across, up = keys["elevation_deg"], keys["across"], keys["up"]
    low, high = max(mean - 9 * up, -90), min(mean + 9 * up, 90)
    nodes, weights = np.polynomial.legendre.leggauss(70)
    elevation, azimuth = (
        low + (high - low) * (nodes + 1) / 2,
        min(12 * across, 180) * nodes[:, None],
    )
    power = keys["channel"].angular_density(azimuth, elevation)
    power = power * np.outer(weights, weights) * np.cos(np.radians(elevation))
    power /= power.sum()
    own_mean = (power * elevation).sum()
    return [*(np.sqrt((power * a**2).sum()) for a in (azimuth, elevation - own_mean)), own_mean]


def random_request(seed):
    rng = np.random.default_rng(seed)
    mean = rng.choice([0, rng.uniform(-70, 70)])
    widest = spreads.widest_elevation_deg(np.array(mean))
    return 10 ** rng.uniform(0.3, 2), float(widest * 10 ** rng.uniform(-1, 0)), mean


@pytest.mark.parametrize(
    "request_",
    [(104, 39, 0), (3, 3, 0), (3.1, 3, 10), (60, 20, -60), *map(random_request, range(12))],
)
@pytest.mark.parametrize("in_a_table", [False, True])
@pytest.mark.sampled(every=3)
def test_a_cluster_has_the_spreads_and_the_mean_that_were_given(request_, in_a_table):
    across, up, mean = request_
    keys = {"azimuth_spread_deg": across, "elevation_spread_deg": up, "elevation_deg": mean}
    table = [keys | {"azimuth_deg": 0, "power": 1}]
    channel = vf.Channel(clusters=table) if in_a_table else vf.Channel(**keys)
    found = integrated(channel=channel, across=across, up=up, elevation_deg=mean)
    assert_close(found[:2], [across, up], 0.005)
    assert abs(found[2] - mean) < 0.002 * up


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("end", ["", "tx_"])
def test_the_doppler_spread_is_that_of_independent_gaussian_angles(seed, end):
    rng = np.random.default_rng(seed)
    across, up, mean, azimuth = rng.uniform([1, 1, -55, 0], [50, 10, 55, 360])
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    shift = np.outer(*np.cos(np.radians([azimuth + across * nodes, mean + up * nodes])))
    variance = np.cov(shift.ravel(), aweights=np.outer(weights, weights).ravel(), ddof=0)
    names = "azimuth_spread_deg", "elevation_spread_deg", "elevation_deg", "azimuth_deg", "f_max_hz"
    keys = {end + n: v for n, v in zip(names, (across, up, mean, azimuth, 1), strict=True)}
    at_rest = {"kappa": 0, "f_max_hz": 0} if end else {}
    assert_close(vf.Channel(**keys, **at_rest).doppler_spread(), np.sqrt(variance), 0.025)


def test_a_thin_cluster_does_not_ripple():
    azimuth = np.linspace(-60, 60, 2001)
    density = vf.Channel(azimuth_spread_deg=30, elevation_spread_deg=0.5).angular_density(azimuth)
    assert_close(density / density.max(), np.exp(-((azimuth / 30) ** 2) / 2), 0.003)


@pytest.mark.parametrize(("across", "mean"), [(40, 0), (100, 0), (25, 60)])
def test_an_azimuth_spread_alone_is_a_vmf_cluster_with_that_spread(across, mean):
    channel = vf.Channel(azimuth_spread_deg=across, elevation_deg=mean)
    found = integrated(channel=channel, across=across, up=90, elevation_deg=mean)
    assert_close(found[0], across, 1e-3)
    # A vMF cluster is round, so it has one density at 10° from its centre.
    assert_close(*channel.angular_density(0, [mean - 10, mean + 10]), 1e-9)


ROUND, SMALL = {"cluster_shape": "round"}, {"spread_formula": "small_angle"}


@pytest.mark.parametrize(
    ("keys", "spread"),
    [
        ({}, 0.492),
        ({"cluster_shape": "elongated", "spread_formula": "exact"}, 0.492),
        ({"cluster_shape": "elongated"} | SMALL, 0.492),
        (ROUND | SMALL, 0.375),  # √(w/κ), with κ = 2/(s_az² + s_el²)
        (SMALL, 0.375),
        (ROUND, 0.348),
        ({"dimensions": 2, "azimuth_spread_deg": 40, "azimuth_deg": 0}, 0.29635),
        ({"dimensions": 2, "azimuth_spread_deg": 40, "azimuth_deg": 0} | SMALL, 0.397),
    ],
)
def test_the_keys_that_ask_for_one_round_cluster(keys, spread):
    rural = {"azimuth_spread_deg": 33.1, "elevation_spread_deg": 3.8, "azimuth_deg": 90}
    assert_close(vf.Channel(**rural | keys).doppler_spread(), spread, 2e-3)


@pytest.mark.parametrize(
    ("across", "up", "mean", "words"),
    [
        (150, 60, 0, ["104°", "39.2°"]),
        (105, 5, 0, ["104°"]),
        (20, 21, -60, ["20.4°"]),
        (20, 35, 30, ["34.5°"]),
        (30, 0, 0, ["2,000", "dimensions"]),
        (0.01, 8, 0, ["2,000"]),
        (5, 5, 90, ["pole", "kappa"]),
        (0.5, 0.5, -90, ["pole"]),
    ],
)
def test_an_impossible_cluster_is_refused_with_the_widest(across, up, mean, words):
    keys = {"azimuth_spread_deg": across, "elevation_spread_deg": up, "elevation_deg": mean}
    table = [keys | {"azimuth_deg": 0, "power": 1}]
    at_the_transmitter = {"kappa": 0} | {f"tx_{name}": [0, value] for name, value in keys.items()}
    for given in (keys, {"clusters": table}, at_the_transmitter):
        with pytest.raises(ValueError, match="spread") as refusal:
            vf.Channel(**given)
        assert mentions(str(refusal.value), *words)
    assert vf.Channel(**keys, spread_formula="small_angle").doppler_spread() > 0


def test_each_distinct_cluster_is_solved_once_and_counted_as_work():
    spreads.with_two_spreads.cache_clear()
    channel = vf.Channel(azimuth_spread_deg=[[9], [8]], elevation_spread_deg=2, azimuth_deg=[0, 9])
    channel.lcr(0), channel.afd(0)
    assert spreads.with_two_spreads.cache_info().misses == 2
    many = np.linspace(5, 20, 2000)
    with pytest.raises(ValueError, match="core-hours"):
        vf.Channel(azimuth_spread_deg=many[:, None], elevation_spread_deg=many).doppler_spread()
