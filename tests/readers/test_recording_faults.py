"""Every value of a recording is right, or marked with the cause. The spread is 1 Hz."""

import json
from collections import Counter

import numpy as np
import pytest
import scipy
from faults import faults_of, record, verdicts
from support import assert_close
from synthetic import SPECTRA, as_rssi, fading, rice_rate

import vmf_fading as vf

KINDS = ("I/Q", "RSSI")
quiet = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.extended
def test_no_fault_gives_a_wrong_value_in_silence(kind):
    for name in faults_of(kind):
        assert not verdicts([name], kind, 0, seed=1)["wrong"], name


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.extended
def test_nor_does_a_pair_of_faults_beside_a_line_of_sight(kind):
    """From power alone, a receiver's averaging looks just like a higher K."""
    names = [name for name in faults_of(kind) if not name.startswith("Averaged")]
    for first, second in zip(names[::2], names[:0:-2], strict=False):
        assert not verdicts([first, second], kind, 10, seed=2)["wrong"], (first, second)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("k_factor", [0, 10])
@pytest.mark.sampled(every=7)
def test_clean_recordings_get_no_warning_and_honest_intervals(kind, k_factor):
    runs = (verdicts([], kind, k_factor, seed, name) for seed in range(3) for name in SPECTRA)
    tally = sum(runs, Counter())
    assert tally["warned"] <= 1
    recording = record([], kind, k_factor, seed=0)[0]
    assert not any(recording.afd([-3, 0], interval=True).note)
    assert not recording.doppler_spread(interval=True).note
    assert tally["held"] > 0.9 * tally["intervals"]


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("Packets lost in fades", "RSSI", "missing in fades"),
        ("A floor code", "RSSI", "under the floor"),
        ("A code for no reading", "RSSI", "no reading"),
        ("Saturated", "I/Q", "saturates"),
        ("Held for 30 samples", "RSSI", "too few samples in a fade"),
        ("A local mean of 3/σ", "RSSI", "local_mean_s: auto"),
        ("Two cells in one log", "RSSI", "several cells"),
        ("The carrier drifts", "I/Q", "carrier drifts"),
        ("I and Q unbalanced", "I/Q", "unbalanced"),
    ],
)
def test_the_cause_is_named(name, kind, words):
    assert words in " ".join(record([name], kind, 0, seed=3)[1])


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("A floor code", "RSSI"),
        ("A code for no reading", "I/Q"),
        ("Held for 3 samples", "RSSI"),
        ("DC, and the carrier off", "I/Q"),
    ],
)
def test_a_fault_is_corrected_where_that_is_safe(name, kind):
    assert_close(record([name], kind, 0, seed=4)[0].lcr([-8, 0]), rice_rate([-8, 0]), 0.06)


def test_nothing_under_a_floor_is_known():
    notes = record(["A floor code"], "RSSI", 0, seed=4)[0].afd([-15, -5], interval=True).note
    assert [bool(note) for note in notes] == [True, False]


@pytest.mark.extended
def test_an_interval_holds_the_bias_however_long_the_recording():
    recording = vf.Recording(as_rssi(fading("flat", 17, 100_000, 0, 40)), 17)
    levels = np.array([-15, -12, -10, 0, 4])
    counted = recording.afd(levels, interval=True)
    truth = -np.expm1(-(10 ** (levels / 10))) / rice_rate(levels)
    assert ((counted.ci_low < truth) & (truth < counted.ci_high)).all()


@quiet
@pytest.mark.parametrize("seed", range(3))
def test_skirts_and_spurs_are_not_taken_for_noise(seed):
    """Against the plain count on the same samples without their noise."""
    rng, count, rate = np.random.default_rng(seed), 2**17, 100
    frequency, time = np.fft.fftfreq(count, 1 / rate), np.arange(count) / rate
    white, noise = rng.normal(size=(2, 2 * count)).view(complex)
    h = scipy.fft.ifft(white / (1 + (frequency / 0.5) ** 2))
    h /= h.std()
    spurs = sum(1e-3 * np.exp(2j * np.pi * hz * time) for hz in (-30, -10, 10, 20))
    below = np.abs(h) ** 2 < 0.1
    recording = vf.Recording(h + spurs + noise * 0.004, rate)
    assert_close(recording.lcr(-10), (below[1:] & ~below[:-1]).sum() / time[-1], 0.05)
    assert_close(recording.doppler_spread(), 0.5, 0.1)


@pytest.mark.parametrize("seed", range(3))
def test_a_line_of_sight_inside_its_cluster_in_a_short_recording(seed):
    recording = vf.Recording(fading("one-sided", 60, 300, seed, 35, k_factor=4, los_hz=-1), 60)
    spread = recording.doppler_spread(interval=True)
    assert_close(spread.value, 1, 0.2 if spread.note else 0.1)


def test_iq_shows_a_weak_line_of_sight():
    recording = vf.Recording(fading("flat", 30, 2000, 0, 30, k_factor=0.25, los_hz=1), 30)
    assert_close(recording.k_factor_db(), -6, 0, 0.5)


@pytest.mark.parametrize("los_hz", [1, 3, 9])
@pytest.mark.sampled(every=3)
def test_power_cannot_give_the_spread_beside_a_detuned_line_of_sight(los_hz):
    with pytest.warns(UserWarning, match=r"off.*mean Doppler"):
        recording = vf.Recording(as_rssi(fading("flat", 200, 2000, 0, 35, 4, los_hz)), 200)
    assert "record I/Q" in str(recording.doppler_spread(interval=True).note)


@quiet
def test_a_coherence_time_is_infinite_only_beside_a_line_of_sight():
    """A narrow cluster holds the correlation up for far longer than 1/σ."""
    slow, fast = fading("Gaussian", 2000, 20, 0), fading("flat", 20, 2000, 1, 30)
    lags = np.arange(slow.size // 10)
    for h in (slow + fast / 3, slow[:3000]):
        product = scipy.signal.correlate(h, h)[h.size - 1 :][lags[: h.size // 10]]
        falls = np.flatnonzero(
            np.abs(product) / (h.size - lags[: product.size]) < np.mean(abs(h) ** 2) / 2
        )
        result = vf.Recording(h, 20).coherence_time(interval=True)
        assert result.note
        np.testing.assert_allclose(result.value, falls[0] / 20 if falls.size else np.nan, 0.1)
    assert vf.Recording(fading("flat", 20, 2000, 0, 30, 10), 20).coherence_time() == np.inf


@quiet
def test_a_fade_that_outlasts_the_recording_has_no_length():
    assert np.isnan(vf.Recording(fading("flat", 20, 500, 0, 30), 20).afd(30))


@pytest.mark.parametrize(
    ("kind", "of_power"), [("amplitude", np.sqrt), ("power_db", lambda p: 10 * np.log10(p) - 70)]
)
def test_kind_says_what_real_samples_are(kind, of_power):
    power = np.abs(fading("flat", 30, 2000, 0, 30)) ** 2
    assert_close(
        vf.Recording(of_power(power), 30, kind=kind).lcr(-5), vf.Recording(power, 30).lcr(-5)
    )
    with pytest.raises(ValueError, match="amplitude, power_db"):
        vf.Recording(power, 30, kind="dB")


def test_the_page_shows_gaps_floor_band_and_fit(folder, capsys):
    recording = record(["Long pauses"], "I/Q", 10, seed=0)[0]
    legends = [[t.get_text() for t in a.get_legend().get_texts()] for a in recording.plot().axes]
    assert "Gaps" in legends[0]
    assert {"Band kept", "Noise floor"} <= set(legends[1])
    assert all(any(text.startswith("Fit: Rice") for text in own) for own in legends[2:])
    np.save(folder / "$h_.npy", fading("flat", 20, 20, 0, 30))
    words = ["measure", "$h_.npy", "--sample-rate-hz", 20, "--json", "--plot"]
    assert json.loads(folder.command(capsys, *words, "page.pdf").out)["lcr"]["note"]
    assert (folder / "page.pdf").read_bytes().startswith(b"%PDF")
    assert "png, pdf" in folder.command(capsys, *words, "$h_.npy", status=2).err


def test_many_regular_gaps_are_no_loss_by_level():
    h = fading("flat", 60, 4000, 0, 35)
    kept = np.arange(h.size) // 300 % 2 == 0
    recording = vf.Recording(h[kept], time_s=np.flatnonzero(kept) / 60)
    assert_close(recording.lcr(-5), rice_rate(-5), 0.06)


@pytest.mark.parametrize(
    ("of_power", "words"),
    [(np.sqrt, "as amplitudes"), (lambda p: 70 + 10 * np.log10(p), "as decibels")],
)
def test_a_refusal_names_the_kind_that_fits(of_power, words):
    power = abs(fading("flat", 64, 2000, 0, 60)) ** 2
    with pytest.raises(ValueError, match=words):
        vf.Recording(of_power(power), 64)
