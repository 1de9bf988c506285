"""Recordings from a generator that is not our simulator. Their spread is 1 Hz."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import scipy
from drawing import make
from support import assert_close, figure
from synthetic import SPECTRA, as_rssi, fading, rice_rate

import vmf_fading as vf
from vmf_fading._replication import printed

LEVELS = np.array([-10, -5, 0, 3])
each_kind = pytest.mark.parametrize("kind", [np.asarray, as_rssi], ids=["iq", "rssi"])


@each_kind
@pytest.mark.parametrize("spectrum", SPECTRA)
@pytest.mark.parametrize(("rate", "snr_db"), [(20, 20), (20, 40), (100, 20), (100, 60), (1000, 20)])
@pytest.mark.sampled(every=7)
def test_rayleigh_fading(kind, spectrum, rate, snr_db):
    if rate == 1000 and spectrum != "Gaussian":
        rate = 250  # for the time that it takes
    seconds = 3000 if rate > 100 else 6000
    recording = vf.Recording(kind(fading(spectrum, rate, seconds, 5, snr_db)), rate)
    counted = recording.lcr(LEVELS, interval=True)
    assert_close(counted.value, rice_rate(LEVELS), 0.07)
    # This spectrum's tail reaches half the sample rate, where it passes for noise.
    assert not any(counted.note[(spectrum, rate, snr_db) == ("one-sided", 20, 20) :])
    assert_close(recording.doppler_spread(), 1, 0.05)
    assert recording.k_factor_db() == -np.inf


@each_kind
def test_a_line_of_sight(kind):
    recording = vf.Recording(kind(fading("flat", 50, 6000, 1, 25, k_factor=4)), 50)
    assert_close(recording.k_factor_db(), 6, 0, 0.5)
    assert_close(recording.doppler_spread(), 1, 0.05)
    for method in ("measurement", "fit"):
        assert_close(recording.lcr([-5, 0], method=method), rice_rate([-5, 0], 4), 0.07)


def test_iq_gives_the_spectrum_the_correlation_and_a_detuned_line_of_sight():
    recording = vf.Recording(fading("flat", 30, 20_000, 2, 20, k_factor=1, los_hz=1.2), 30)
    lags = np.array([0.05, 0.2, 0.6])
    expected = (np.sinc(2 * 3**0.5 * lags) + np.exp(2j * np.pi * 1.2 * lags)) / 2
    assert_close(recording.autocorrelation(lags), np.abs(expected), 0, 0.02)
    assert_close(recording.autocorrelation_real(lags), expected.real, 0, 0.02)
    assert_close(recording.doppler_pdf([-1, 0.5, 2.5]), [12**-0.5, 12**-0.5, 0], 0.15, 0.005)
    assert_close([recording.mean_doppler(), recording.total_mean_doppler()], [0, 0.6], 0, 0.03)
    assert_close(recording.total_doppler_spread(), np.sqrt(0.5 + 0.36), 0.02)


def test_kappa_and_beta_of_a_tight_cluster():
    """Its spectrum is all but Gaussian."""
    beta = np.radians(120)
    f_max = 1 / float(printed.eq13_spread(200, beta))
    h, shift = fading("Gaussian", 50, 4000, 3, 30), f_max * float(printed.eq9_mean(200, beta))
    recording = vf.Recording(
        h * np.exp(2j * np.pi * shift / 50 * np.arange(h.size)), 50, f_max_hz=f_max
    )
    assert_close([recording.kappa(), recording.beta_deg()], [200, 120], 0.04)
    with pytest.warns(UserWarning, match="no single cluster"):
        assert np.isnan(vf.Recording(fading("Jakes", 20, 3000, 1), 20, f_max_hz=2**0.5).kappa())


def test_fade_lengths_and_intervals():
    runs = [vf.Recording(fading("flat", 20, 1500, seed, 30), 20) for seed in range(40)]
    rates = [run.lcr(-10, interval=True) for run in runs]
    assert np.mean([rate.ci_low < rice_rate(-10) < rate.ci_high for rate in rates]) > 0.85
    mean = -np.expm1(-0.1) / rice_rate(-10)
    assert_close(np.mean([run.afd(-10) for run in runs]), mean, 0.02)
    assert_close(np.mean([run.fade_survival(-10, mean) for run in runs]), 0.336, 0.03)
    assert_close(np.mean([run.frame_outage(-10, 1) for run in runs]), 0.76, 0.02)


@each_kind
def test_uneven_repeated_unordered_and_missing_samples(kind):
    rng, fine = np.random.default_rng(0), kind(fading("flat", 400, 3000, 4, 25))
    chosen = np.arange(0, fine.size - 8, 8) + rng.integers(0, 6, fine.size // 8 - 1)
    chosen = rng.permutation(np.concatenate([chosen, chosen[:999]]))
    values = np.where(rng.random(chosen.size) < 0.03, np.nan, fine[chosen])
    recording = vf.Recording(values, time_s=1.7e9 + chosen / 400)
    assert_close(recording.lcr(LEVELS), rice_rate(LEVELS), 0.07)
    assert all(
        word in " ".join(recording.notes)
        for word in ("missing", "sorted", "merged", "interpolated")
    )


@pytest.mark.filterwarnings("ignore:.*no model fits")
@pytest.mark.parametrize("cleaning", ["auto", "none"])
def test_nothing_is_counted_across_a_gap(cleaning):
    """Stretches that lie wholly above and wholly below the level."""
    ripple = 1 + 0.05 * np.sin(np.arange(200) / 5)
    times = np.add.outer(np.arange(40) * 9, np.arange(200) / 100).ravel()
    recording = vf.Recording(
        np.outer([1, 0.01] * 20, ripple).ravel(), time_s=times, cleaning=cleaning
    )
    assert recording.lcr(-5, interval=True).crossings == 0
    assert "39 gaps" in " ".join(recording.notes)


def test_without_cleaning_it_is_the_plain_count():
    power = np.abs(fading("flat", 200, 500, 1, 20)) ** 2
    below = power < 0.1 * power.mean()
    counted = vf.Recording(power, 200, cleaning="none").lcr(-10, interval=True)
    assert counted.crossings == (below[1:] & ~below[:-1]).sum() > 3 * 500 * rice_rate(-10)
    assert counted.note == "noise"


def test_unreliable_levels_are_marked():
    recording = vf.Recording(as_rssi(fading("flat", 50, 3000, 1, 20)), 50)
    assert list(recording.lcr([-20, -5, 9], interval=True).note) == [
        "noise",
        "",
        "too few crossings",
    ]
    with pytest.warns(UserWarning, match="unreliable at level_db = -20: noise"):
        recording.lcr([-20, -5])


def drifting():
    h = fading("flat", 50, 3000, 1, 30)
    return h * 10 ** (6 * np.sin(np.arange(h.size) / 2000) / 20)


@each_kind
@pytest.mark.parametrize(
    "samples",
    [
        fading("flat", 50, 300, 1, -30),
        fading("flat", 2.5, 3000, 1, 30),
        np.concatenate([fading("flat", 50, 400, 1, 30), 1 + fading("flat", 50, 1200, 1, 0) / 50]),
        1 + 0.8 * np.exp(0.2j * np.arange(50_000)),
    ],
    ids=["noise", "undersampled", "mostly still", "two rays"],
)
def test_when_no_model_fits_it_says_so(kind, samples):
    with pytest.warns(UserWarning, match="no model fits"):
        assert np.isnan(vf.Recording(kind(samples), 50, kind="power").k_factor_db())


def test_a_local_mean_takes_out_a_drift():
    assert_close(vf.Recording(drifting(), 50, local_mean_s=30).lcr(LEVELS), rice_rate(LEVELS), 0.07)


H = fading("flat", 25, 400, 9, 30)
T = np.arange(H.size) / 25
STAMPS = pd.Timestamp("2025-06-12 23:58") + pd.to_timedelta(np.arange(H.size) * 40, "ms")
DB = 20 * np.log10(np.abs(H)) - 60


def table(**columns):
    return lambda path: pd.DataFrame(columns).to_csv(path, index=False)


def sigmf(path):
    (H * 5000).view(float).astype("<i2").tofile(path.with_suffix(".sigmf-data"))
    whole = {"core:datatype": "ci16_le", "core:sample_rate": 25, "core:version": "1.0.0"}
    path.write_text(
        json.dumps({"global": whole, "captures": [{"core:sample_start": 0}], "annotations": []})
    )


FILES = {
    "iq.csv": (table(time_s=T, i=H.real, q=H.imag), {}),
    "complex.csv": (table(t=T, iq=H), {}),
    "rssi.csv": (table(**{"Time (ms)": T * 1000, "RSSI (dBm)": DB, "mac": "a:b"}), {}),
    "named.csv": (
        table(a=T * 1e6, b=np.abs(H), run=1),
        {"columns": {"time_us": "a", "amplitude": 2}, "where": {"run": 1}},
    ),
    "stamps.csv": (table(timestamp=STAMPS, power=np.abs(H) ** 2), {}),
    "days first.csv": (table(time=STAMPS.strftime("%d/%m/%Y %H:%M:%S.%f"), rssi=DB), {}),
    "clock.csv": (table(time=STAMPS.strftime("%H:%M:%S.%f"), rssi=DB), {}),
    "coarse.csv": (table(time=STAMPS.strftime("%Y-%m-%dT%H:%M:%SZ"), rssi=DB), {}),
    "one.csv": (
        lambda path: pd.DataFrame({"rssi": DB}).to_csv(path, index=False, sep=";", decimal=","),
        {"sample_rate_hz": 25},
    ),
    "units.csv": (table(time_s=["s", *T], rssi=["dBm", *DB]), {}),
    "cells.csv": (
        table(t=[f"{t * 1000:.0f} ms" for t in T], level=[f"{v:.2f} dBm" for v in DB]),
        {},
    ),
    "h.npy": (lambda path: np.save(path, H), {"sample_rate_hz": 25}),
    "h.mat": (lambda path: scipy.io.savemat(path, {"rx": H, "fs": 25}), {}),
    "h.sigmf-meta": (sigmf, {}),
}


@pytest.mark.parametrize("name", FILES)
def test_a_recording_as_its_tool_saves_it(folder, name):
    write, keys = FILES[name]
    write(folder / name)
    assert_close(vf.Recording.read(folder / name, **keys).lcr(0), vf.Recording(H, 25).lcr(0), 0.02)


@pytest.mark.parametrize("code", [0, 127])
def test_a_code_for_no_reading_is_not_a_level(folder, code):
    table(t=T, rssi=np.where(np.arange(T.size) % 500, DB - DB.max() - 40, code))(folder / "r.csv")
    with pytest.warns(match="no reading"):
        recording = vf.Recording.read(folder / "r.csv")
    assert_close(recording.lcr(0), vf.Recording(H, 25).lcr(0), 0.02)


@pytest.mark.parametrize("name", ["offset_hz", "Subcarrier", "Frequency (MHz)"])
def test_pooled_sub_carriers_are_refused(folder, capsys, name):
    both = np.stack([DB, DB[::-1]], axis=1).ravel()
    table(t=T.repeat(2), rssi=both, **{name: np.tile([0, 30], T.size)})(folder / "r.csv")
    assert f'"{name}" takes 2 values' in folder.command(capsys, "measure", "r.csv", status=2).err


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"t": T, "x": DB}, "The columns are 't', 'x'"),
        ({"rssi": DB}, "give --sample-rate-hz"),
        ({"t": T, "power": DB}, "row 2: power: .* name it power_db"),
        ({"t": T, "rssi": -50}, "no fading"),
        ({"t": T[:9], "rssi": DB[:9]}, "record longer"),
    ],
)
def test_a_bad_recording_is_refused(folder, capsys, columns, words):
    table(**columns)(folder / "r.csv")
    with pytest.raises(ValueError, match=words):
        raise ValueError(folder.command(capsys, "measure", "r.csv", status=2).err)


def test_measure_has_the_keys_of_stats(folder, capsys):
    FILES["iq.csv"][0](folder / "r.csv")
    shared = ["--level-db", -5, "--frame-s", 0.2, "--f-max-hz", 3**0.5, "--json"]
    model = json.loads(folder.command(capsys, "stats", "--kappa", 0, *shared).out)
    answer = folder.command(capsys, "measure", "r.csv", *shared)
    measured = json.loads(answer.out)
    assert list(measured) == ["mean_power_db", *model, "k_factor_db", "kappa", "beta_deg"]
    assert measured["level_db"] == model["level_db"] == {"value": -5, "unit": "dB"}
    for name in (
        "doppler_spread",
        "lcr",
        "afd",
        "outage_probability",
        "coherence_time",
        "frame_outage",
    ):
        assert_close(measured[name]["value"], model[name]["value"], 0.1)
        assert measured[name]["unit"] == model[name]["unit"]
    assert "kept the band" in answer.err


@pytest.mark.filterwarnings("ignore:.*kept the band")
def test_a_recording_beside_a_normalised_model(folder):
    FILES["iq.csv"][0](folder / "r.csv")
    series = [{}, {"recording": {"file": "r.csv", "f_max_hz": 3**0.5}}]
    params = {"kappa": 0, "level_db": -3, "duration_norm": [0.2, 0.5]}
    entry = figure(y="frame_outage", x="duration_norm", params=params, series=series)
    made = make(folder, entry | {"methods": ["quadrature", "measurement", "fit"]})
    values = made.table.groupby("method")["value"]
    assert_close(values.get_group("fit"), values.get_group("quadrature"), 0.03)
    assert_close(values.get_group("measurement"), values.get_group("quadrature"), 0.1)
    with pytest.raises(ValueError, match=r"recording.*f_max_hz"):
        make(folder, figure(series=[{}, {"recording": "r.csv"}]))


def test_a_probability_between_two_steps_of_the_level_stays_under_1():
    recording = vf.Recording(as_rssi(fading("flat", 32, 600, 3, 38, k_factor=8)), 32)
    found = recording.outage_probability(np.arange(0, 9, 0.1), interval=True)
    assert found.value.max() == 1
    assert (found.value <= found.ci_high).all()


def test_measure_says_what_its_levels_are_relative_to(folder, capsys):
    table(t=T, rssi=DB - 72)(folder / "r.csv")
    said = folder.command(capsys, "measure", "r.csv", "--level-db", -72).out
    mean_db = 10 * np.log10(np.mean(10 ** ((DB - 72) / 10)))
    assert_close(float(re.search(r"Mean power +(\S+) dB.*relative", said)[1]), mean_db, 1e-4)
    assert re.search(r"Level over the RMS +-72 dB", said)
