"""Traces for other simulators, in Python and as files."""

import warnings

import numpy as np
import pandas as pd
import pytest
import scipy
from sigmf import sigmffile
from support import assert_close

import vmf_fading as vf
from vmf_fading._simulation.traces import fast_blocks

WIDE = {"clusters": "CDL-A", "delay_spread_s": 1e-7, "f_max_hz": 100}


@pytest.mark.parametrize("highest", [0.4, 1 / 383, 1 / 385, 1e-3, 650 / 30.72e6, 1e-9, 0])
@pytest.mark.parametrize("traces", [1, 300])
def test_interpolation_against_a_direct_sum(highest, traces):
    rng, samples = np.random.default_rng(0), 300_000 // traces
    amplitudes = rng.normal(size=(traces, 100)).view(complex)
    cycles = highest * rng.choice([-1, 1, 0.9], 50)
    trace = np.concatenate(list(fast_blocks(amplitudes, cycles, samples)))
    k = np.array([0, samples - 1, *rng.integers(0, samples, 900)])
    direct = np.exp(2j * np.pi * np.outer(k, cycles)) @ amplitudes.T
    assert trace.shape == (samples, traces)
    assert np.abs(trace[k] - direct).max() < 1e-6 * np.sqrt(100)


@pytest.mark.parametrize("rate", [1e3, 1e5, 30.72e6])
def test_a_trace_is_seeded_and_starts_the_same_whatever_its_length(rate):
    channel = vf.Channel(**WIDE)
    long = channel.trace(rate, 200_000, seed=4)
    assert np.array_equal(channel.trace(rate, 7, seed=4), long[:7])
    assert abs(channel.trace(rate, 1, seed=5) - long[0]) > 1e-3
    assert_close(channel.trace(rate, 500, 4, offsets_hz=[0, 3e4])[:, 0], long[:500], 0, 1e-6)


def test_a_trace_has_the_power_the_shift_and_the_spread_of_its_channel():
    channel = vf.Channel(
        kappa=20, beta_deg=150, f_max_hz=50, k_factor_db=0, tx_kappa=2, tx_f_max_hz=20
    )
    h = channel.trace(1000, 2_000_000, seed=1)
    power, f = np.abs(np.fft.fft(h * np.hanning(h.size))) ** 2, np.fft.fftfreq(h.size, 1e-3)
    mean = np.average(f, weights=power)
    assert_close(np.mean(np.abs(h) ** 2), 1, 0.01)
    assert_close(mean, channel.total_mean_doppler(), 0, 0.5)
    assert_close(
        np.sqrt(np.average((f - mean) ** 2, weights=power)), channel.total_doppler_spread(), 0.01
    )


def test_two_rays_of_one_direction_keep_their_own_delays():
    rows = [{"azimuth_deg": 60, "power": 1, "delay_s": delay} for delay in (0, 1e-6)]
    offsets = np.arange(8) * 0.125e6
    response = vf.Channel(clusters=rows, f_max_hz=10).trace(100, 3, offsets_hz=offsets)
    assert_close(np.abs(np.fft.ifft(response[0])), [0.5**0.5] * 2 + [0] * 6, 0, 1e-6)
    assert_close(response[1] / response[0], np.exp(2j * np.pi * 5 / 100), 1e-6)


@pytest.mark.parametrize("keys", [{"clusters": "CDL-B"}, {"clusters": "CDL-D", "k_factor_db": 0}])
def test_delay_spread_s_is_the_rms_delay_spread(keys):
    """Between close frequencies, 1 − |R|² is (2π Δf τ)²."""
    response = vf.Channel(**keys, delay_spread_s=2e-7, f_max_hz=1).trace(
        4, 100_000, offsets_hz=[0, 1e4]
    )
    likeness = abs(np.vdot(*response.T)) ** 2 / np.prod(np.sum(np.abs(response) ** 2, axis=0))
    assert_close(np.sqrt(1 - likeness) / (2 * np.pi * 1e4), 2e-7, 0.04)


def test_what_a_trace_warns_of_and_refuses():
    with pytest.warns(UserWarning, match="aliases"):
        vf.Channel(**WIDE).trace(150, 5)
    with pytest.raises(ValueError, match="delay_spread_s"):
        vf.Channel(clusters="CDL-A").trace(9, 5, offsets_hz=[0])
    with pytest.raises(ValueError, match="single numbers"):
        vf.Channel(kappa=[1, 2]).trace(9, 5)


def from_sigmf(path):
    recording = sigmffile.fromfile(str(path))
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 1e4
    return recording.read_samples()


def from_csv(path):
    table = pd.read_csv(path)
    assert_close(table["time_s"].unique(), np.arange(700) / 1e4)
    return (table["i"] + 1j * table["q"]).to_numpy()


READERS = {".npy": np.load, ".csv": from_csv, ".mat": lambda path: scipy.io.loadmat(path)["h"]}
READERS |= {".sigmf-meta": from_sigmf, ".sigmf": from_sigmf}


@pytest.mark.parametrize("offsets", [None, [-3e4, 0, 3e4]])
@pytest.mark.parametrize("suffix", READERS)
def test_a_file_holds_the_trace(folder, capsys, suffix, offsets):
    words = "trace --clusters CDL-A --delay-spread-s 1e-7 --f-max-hz 100"
    words += " --sample-rate-hz 1e4 --seconds 0.07"
    more = ["--offsets-hz", "-3e4,0,3e4"] if offsets else []
    folder.command(capsys, *words.split(), "--seed", 2, "-o", f"h{suffix}", *more)
    expected = vf.Channel(**WIDE).trace(1e4, 700, 2, offsets)
    assert_close(READERS[suffix](folder / f"h{suffix}").ravel(), expected.ravel(), 0, 3e-7)


def test_a_file_that_cannot_be_written_is_refused_at_once(folder, capsys):
    words = [
        "trace",
        "--kappa",
        0,
        "--f-max-hz",
        5,
        "--sample-rate-hz",
        1e9,
        "--seconds",
        1e6,
        "-o",
    ]
    assert ".npy, .csv" in folder.command(capsys, *words, "h.txt", status=2).err
    assert "free" in folder.command(capsys, *words, "h.npy", status=2).err
    assert not list(folder.path.iterdir())


def test_a_trace_is_interpolated_only_where_that_errs_by_under_4e_8():
    channel = vf.Channel(kappa=np.inf, beta_deg=0, f_max_hz=1)

    def error(rate):
        trace = channel.trace(rate, 999)
        return np.abs(trace / trace[0] - np.exp(2j * np.pi * np.arange(999) / rate)).max()

    assert error(383.5) < 1.6e-8 < error(384.5) < 4e-8


@pytest.mark.parametrize(("rate", "warns"), [(200, True), (201, False)])
def test_only_a_rate_of_at_most_twice_f_m_aliases(rate, warns):
    with warnings.catch_warnings(record=True, action="always") as caught:
        vf.Channel(kappa=0, f_max_hz=100).trace(rate, 9)
    assert len(caught) == warns
