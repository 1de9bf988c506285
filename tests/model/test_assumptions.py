"""A formula is within its tolerance of the simulator, or it warns."""

import json
import warnings

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_close

import vmf_fading as vf

ECHO = [
    {"azimuth_deg": 0, "power_db": 0, "kappa": 100},
    {"azimuth_deg": 180, "power_db": -20, "kappa": 100},
]
COUNTED = {"method": "simulation", "traces": 24, "samples": 2**17, "interval": True}
seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)


def assert_right_or_warned(channel, name, arguments, tolerance):
    with warnings.catch_warnings(record=True, action="always") as caught:
        value = getattr(channel, name)(*arguments)
    if not caught:
        counted = getattr(channel, name)(*arguments, **COUNTED)
        low, high = counted.ci_low * (1 - tolerance), counted.ci_high * (1 + tolerance)
        assert counted.note or low <= value <= high


def random_rows(seed, count, kappas):
    rng = np.random.default_rng(seed)
    return [
        {
            "azimuth_deg": rng.uniform(0, 180),
            "power_db": rng.uniform(-15, 0),
            "kappa": rng.choice(kappas),
        }
        for _ in range(count)
    ]


@seeded
@given(st.integers(0, 999), st.sampled_from([5, 30, 90]), st.integers(-20, 5), st.booleans())
@pytest.mark.slow
def test_gaussian_formulas_on_random_rays(seed, count, level_db, has_los):
    los = {"k_factor_db": 3, "los_beta_deg": seed % 180} if has_los else {}
    channel = vf.Channel(clusters=random_rows(seed, count, [np.inf, np.inf, 20]), **los)
    assert_right_or_warned(channel, ("lcr", "afd")[seed % 2], [level_db], 0.05)


@seeded
@given(st.integers(0, 999), st.integers(1, 3), st.integers(-25, -10), st.floats(0.3, 3))
@pytest.mark.slow
def test_fade_lengths_on_random_clusters(seed, count, level_db, length):
    channel = vf.Channel(clusters=random_rows(seed, count, [1, 10, 300]))
    assert_right_or_warned(
        channel, "fade_survival", [level_db, length * channel.afd(level_db)], 0.1
    )
    frame = length**3 / channel.doppler_spread()
    assert_right_or_warned(channel, "frame_outage", [level_db, frame], 0.1)


def test_six_equal_rays_are_a_tenth_off():
    rays = [{"azimuth_deg": azimuth, "power": 1} for azimuth in (7, 41, 73, 101, 139, 171)]
    with pytest.warns(UserWarning, match=r"as 6 equal rays would.*about 1\d% off"):
        vf.Channel(clusters=rays).lcr(0)


@pytest.mark.slow
def test_stats_counts_where_the_approximation_fails(folder, capsys):
    with pytest.warns(UserWarning, match="factor of two.*use the method simulation"):
        vf.Channel(clusters=ECHO, f_max_hz=162).frame_outage(-10, 0.05)
    folder.write("echo.csv", "azimuth_deg,power_db,kappa\n0,0,100\n180,-20,100\n")
    words = "stats --clusters echo.csv --f-max-hz 162 --level-db -10 --frame-s 0.05 --json"
    rows = json.loads(folder.command(capsys, *words.split()).out)
    assert_close(rows["frame_outage"]["value"], 0.25, 0.05)
    assert "ci_low" in rows["fade_length_99"]


def test_a_wide_spread_names_the_kappa_that_has_it():
    with pytest.warns(UserWarning, match=r"RMS azimuth spread of 57\.2°.*kappa = 2\.34 has 45°"):
        vf.Channel(azimuth_spread_deg=45, dimensions=2)
    variance = scipy.stats.vonmises(2.34).expect(np.square, lb=-np.pi, ub=np.pi)
    assert_close(np.degrees(np.sqrt(variance)), 45, 0.003)


def test_a_beam_that_resolves_a_chain():
    keys = {"azimuth_spread_deg": 30, "elevation_spread_deg": 0.5, "cluster_shape": "elongated"}
    with pytest.warns(UserWarning, match="resolves the chain"):
        vf.Channel(**keys, azimuth_deg=60, beamwidth_deg=2)
    # The product of two Gaussians in azimuth, seen from the side.
    width = (np.radians(30) ** -2 + 8 * np.log(2) / np.radians(10) ** 2) ** -0.5
    assert_close(vf.Channel(**keys, azimuth_deg=90, beamwidth_deg=10).doppler_spread(), width, 0.01)


def test_a_line_of_sight_without_a_direction_gets_a_note():
    channel = vf.Channel(kappa=0, k_factor_db=6)
    assert channel.outage_probability(-10) < 0.02  # which has no need of one
    with pytest.warns(UserWarning, match="head-on.*los_beta_deg to 90"):
        channel.lcr(-10)


@pytest.mark.parametrize("name", [f"CDL-{letter}" for letter in "ABCDE"])
def test_the_standard_channels_get_no_warning(name):
    for keys in ({}, {"dimensions": 2}, {"beamwidth_deg": 20}, {"tx_clusters": name}):
        assert vf.Channel(clusters=name, **keys).lcr(0) > 0
