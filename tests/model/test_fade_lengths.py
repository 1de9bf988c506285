"""How long fades last, and how often a frame meets one."""

import numpy as np
import pytest
from support import assert_close

import vmf_fading as vf
from vmf_fading._simulation.counting import time_fades

OPPOSED = [{"azimuth_deg": azimuth, "power": 1, "kappa": 100} for azimuth in (0, 180)]


def test_timing_a_beat_of_two_rays():
    """|cos| is under a half for a third of each half period: 166.7 of 500 samples."""
    trace = np.cos(2 * np.pi * (np.arange(10_001) + 0.5) / 1000) * np.exp(0.3j)
    levels, durations = np.array([0.5, 0.5, 1e-4, 1e-4, 0.5]), np.array([166, 167, 0.03, 0.04, 2e4])
    timed = time_fades(np.split(trace, [200, 201, 7000]), 10_000, levels, durations)
    assert list(timed.fades) == [20, 20, 20, 20, 0]
    assert list(timed.long_fades) == [20, 0, 20, 0, 0]
    assert_close(timed.time_in_fade[0], 10_000 / 3, 1e-4)
    assert timed.frames[-1] == 0


def test_frames_against_a_sliding_window():
    trace = np.abs(vf.Channel(kappa=0).trace(300, 60_001, seed=2))
    timed = time_fades(np.array_split(trace, 7), 60_000, np.array([0.3]), np.array([150.0]))
    met = (np.lib.stride_tricks.sliding_window_view(trace, 151) < 0.3).any(axis=1)
    assert_close(timed.lost_frames / timed.frames, met.mean(), 0.01)


def test_the_approximations():
    channel = vf.Channel(kappa=0, f_max_hz=3**0.5)
    named = {"method": "approximation"}
    survival = channel.fade_survival(-10, channel.afd(-10) * np.array([0, 1, 2, 3.94]), **named)
    assert_close(survival, [1, 0.354, 0.068, 0.01], 3e-3)
    assert_close(
        channel.frame_outage(-10, [0, 0.1, 1], **named), [1 - np.exp(-0.1), 0.191, 0.705], 1e-3
    )
    assert channel.frame_outage(50, 1, **named) == 1


@pytest.mark.parametrize(
    ("keys", "level_db", "survival", "outage"),
    [
        ({"kappa": 0}, -10, [0.336, 0.083], [0.196, 0.76]),
        ({"clusters": OPPOSED}, -10, [0.325, 0.057], [0.198, 0.53]),
        ({"kappa": 0}, -20, [0.348, 0.069], [0.045, 0.32]),
    ],
)
@pytest.mark.slow
@pytest.mark.sampled(every=3)
def test_counted_lengths_against_an_independent_count(keys, level_db, survival, outage):
    channel, counted = vf.Channel(**keys), {"method": "simulation", "traces": 32}
    assert_close(
        channel.fade_survival(level_db, channel.afd(level_db) * np.array([1, 2]), **counted),
        survival,
        0.05,
    )
    assert_close(
        channel.frame_outage(level_db, np.array([0.1, 1]) / channel.doppler_spread(), **counted),
        outage,
        0.03,
    )


def test_the_survival_integrates_to_the_mean_with_every_extension():
    channel = vf.Channel(clusters="CDL-D", k_factor_db=2, beamwidth_deg=200, tx_kappa=3)
    durations = channel.afd(-3) * np.linspace(0, 9, 400)
    counted = channel.fade_survival(-3, durations, method="simulation", traces=16, interval=True)
    assert_close(np.trapezoid(np.nan_to_num(counted.value), durations), channel.afd(-3), 0.03)
    assert_close(
        channel.frame_outage(-3, 0, method="simulation", traces=16),
        channel.outage_probability(-3),
        0.03,
    )


def test_the_default_is_not_the_approximation():
    """The simulator gives 0.079, and the approximation 0.042."""
    assert_close(vf.Channel(kappa=0).fade_survival(0, duration_norm=2), 0.079, 0.03)


def test_rays_take_the_simulation_and_leave_quadrature_empty():
    """Two equal rays beat at 1 Hz, and are under 0 dB for half of each beat."""
    channel = vf.Channel(clusters=[{"azimuth_deg": a, "power": 1} for a in (0, 90)], f_max_hz=1)
    assert_close(channel.frame_outage(0, 0.2, traces=4), 0.7, 1e-3)
    with pytest.warns(UserWarning, match="NaN for 1 value.*simulation"):
        assert np.isnan(channel.frame_outage(0, 0.2, method="quadrature"))


def test_a_value_with_a_wide_interval_is_given_only_beside_it(monkeypatch):
    monkeypatch.setattr("vmf_fading._model.fade_lengths.MOST_WORK", 1)
    channel, durations = vf.Channel(kappa=0), [0.5, 6]
    found = channel.fade_survival(0, durations, interval=True)
    assert (np.isfinite(found.value).all(), list(found.note != "")) == (True, [False, True])
    with pytest.warns(UserWarning, match="NaN for 1 value"):
        assert list(np.isnan(channel.fade_survival(0, durations))) == [False, True]
