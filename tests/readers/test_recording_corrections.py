"""False stamps, random phases, the local mean, κ's interval, and what `measure` says of them."""

import re

import numpy as np
import pytest
from faults import record
from support import assert_close, mentions
from synthetic import as_rssi, fading, rice_rate

import vmf_fading as vf
from vmf_fading._readers.recordings.fading_fit import ranges

RATE = 40
H = fading("flat", RATE, 1500, 1, 35)
INDEX = np.arange(H.size)
each_kind = pytest.mark.parametrize("kind", [np.asarray, as_rssi], ids=["iq", "rssi"])


def is_right(recording):
    counted = recording.lcr(-10, interval=True)
    return not counted.note and abs(counted.value / rice_rate(-10) - 1) < 0.05


def on_arrival(size, step, lateness=0):
    late = np.random.default_rng(0).exponential(size=H.size)[INDEX // size] * lateness
    return np.maximum.accumulate((INDEX // size + 1 + late) * size / RATE + INDEX % size * step)


CLOCKS = {
    "buffers of 4": on_arrival(4, 1e-5),
    "buffers of 128": on_arrival(128, 1e-5),
    "late buffers": on_arrival(128, 1e-5, 0.3),
    "one stamp for a late buffer": on_arrival(16, 0, 0.1),
    "buffers, in whole milliseconds": on_arrival(128, 3e-4).round(3),
    "four digits": [float(f"{time:.4g}") for time in INDEX / RATE],
    "five digits": [float(f"{time:.5g}") for time in INDEX / RATE],
}


@each_kind
@pytest.mark.parametrize("clock", CLOCKS)
def test_false_stamps_are_corrected(kind, clock):
    recording = vf.Recording(kind(H), time_s=CLOCKS[clock])
    assert is_right(recording)
    assert any("samples evenly" in note for note in recording.notes)


@each_kind
def test_buffers_at_no_steady_rate_are_marked(kind):
    kept = (np.random.default_rng(0).random(H.size) > 0.05)[INDEX // 128]
    with pytest.warns(UserWarning, match="stamped on arrival"):
        recording = vf.Recording(kind(H[kept]), time_s=on_arrival(128, 1e-5)[kept])
    assert "sample_rate_hz" in str(recording.lcr(-10, interval=True).note)


@pytest.mark.parametrize("decimals", [2, 9])
def test_true_pauses_stay_gaps(decimals):
    h = fading("flat", 400, 1500, 2, 35)
    kept = np.flatnonzero(np.arange(h.size) % 4000 >= 40)
    recording = vf.Recording(as_rssi(h[kept]), time_s=(kept / 400).round(decimals))
    assert is_right(recording)
    assert any("149 gaps" in note for note in recording.notes)


@pytest.mark.parametrize("parted_by", ["gaps", "missing samples"])
def test_a_stated_rate_holds_where_the_signal_runs_on_across_gaps(folder, parted_by):
    """As in a SigMF file whose captures follow on without saying so."""
    starts = np.arange(1000, H.size, 1000)
    arrays = {"iq": H, "gaps": starts}
    if parted_by == "missing samples":
        arrays = {"iq": np.insert(H, np.repeat(starts, 200), np.nan)}
    np.savez(folder / "r.npz", fs=RATE, **arrays)
    assert is_right(vf.Recording.read(folder / "r.npz"))


def test_a_random_phase_leaves_the_envelope():
    packets = H * np.exp(2j * np.pi * np.random.default_rng(0).random(H.size))
    recording = vf.Recording(packets, RATE)
    assert is_right(recording)
    assert any("phase jumps" in note for note in recording.notes)
    shift = recording.mean_doppler(interval=True)
    assert np.isnan(shift.value)
    assert "phase" in str(shift.note)


def drive(shadowing_db, slowness):
    shadow = fading("Gaussian", RATE * slowness, 1500 / slowness, 9).real * 2**0.5 * shadowing_db
    return H * 10 ** ((shadow[: H.size] - 30 * np.log10(1 + INDEX / RATE / 100)) / 20)


@each_kind
@pytest.mark.parametrize(("shadowing_db", "slowness"), [(0, 100), (8, 300), (4, 100)])
def test_shadowing_and_a_trend_are_taken_out_by_default(kind, shadowing_db, slowness):
    samples = kind(drive(shadowing_db, slowness))
    recording = vf.Recording(samples, RATE)
    assert is_right(recording)
    assert any(note.startswith("divided by the mean power over") for note in recording.notes)
    with pytest.warns(UserWarning, match="local_mean_s.{1,3}auto"):
        assert "divided" not in str(vf.Recording(samples, RATE, local_mean_s="none").notes)


@each_kind
def test_a_clean_recording_takes_no_local_mean_unless_asked(kind):
    samples = kind(fading("flat", RATE, 1000, 1, 40))
    usual, never, always = (
        vf.Recording(samples, RATE, local_mean_s=word) for word in (None, "none", "auto")
    )
    assert usual.afd(-5) == never.afd(-5) != always.afd(-5)


def test_auto_is_not_advised_twice():
    with pytest.warns(UserWarning, match="no model fits") as said:
        vf.Recording(drive(8, 10), RATE)
    assert "auto" not in str(said[0].message)


def test_kappa_is_right_or_marked_and_its_interval_holds():
    held = marked = 0
    for seed, (kappa, beta) in enumerate((k, b) for k in (1, 4, 30) for b in (0, 20, 60, 90, 170)):
        channel = vf.Channel(kappa=kappa, beta_deg=beta, f_max_hz=1)
        h = channel.trace(16, int(16 * 1500 / channel.doppler_spread()), seed)
        found = vf.Recording(h, 16, f_max_hz=1).kappa(interval=True)
        assert found.note or abs(found.value / kappa - 1) < 0.1
        held += found.ci_low <= kappa <= found.ci_high
        marked += bool(found.note)
    assert held >= 13
    assert 0 < marked < 15


def test_a_far_line_of_sight_keeps_its_fit():
    with pytest.warns(UserWarning, match=r"outside.*band") as caught:
        recording = vf.Recording(fading("flat", 200, 1500, 1, 35, k_factor=2, los_hz=12), 200)
    assert "no model fits" not in str(caught[0].message)
    with pytest.warns(UserWarning, match="unreliable"):
        assert_close(recording.k_factor_db(), 3, 0, 0.5)


def measured(folder, capsys, samples, *flags):
    np.save(folder / "r.npy", samples)
    words = ["measure", "r.npy", "--sample-rate-hz", RATE, "--level-db", -10, *flags]
    return "".join(folder.command(capsys, *words))


def test_measure_gives_a_cause_once_with_its_flag(folder, capsys):
    said = measured(folder, capsys, drive(4, 300), "--local-mean-s", "none")
    assert said.count("far slower than the fading") == 1
    assert "--local-mean-s auto" in said
    assert mentions(said, "not rely", "LCR")
    assert "local_mean_s" not in said
    assert "needs I/Q" not in said
    said = measured(folder, capsys, drive(4, 300))
    assert "Do not rely" not in said
    assert "--local-mean-s" not in said


def test_measure_says_what_is_still_good(folder, capsys):
    packets = H * np.exp(2j * np.pi * np.random.default_rng(0).random(H.size))
    said = measured(folder, capsys, packets)
    assert mentions(said, "LCR", "can be used")
    assert "Still good: " in said


def test_an_error_quotes_a_file_as_it_is_named(folder, capsys):
    folder.write("threshold/where.csv", "a,b,c\n1,2,3\n")
    said = folder.command(capsys, "measure", "threshold/where.csv", status=2).err
    assert "Error: threshold/where.csv" in said


@pytest.mark.parametrize(("sign", "ends"), [(1, (0, 0)), (-1, (180, 180))])
def test_a_mean_shift_beyond_f_m_is_a_ray_ahead_or_behind(sign, ends):
    kappas, betas = ranges((sign * 0.5, sign * 1.2), (0, 0))
    assert (kappas, betas) == ((np.inf, np.inf), ends)


def test_steps_of_an_agc_beside_a_line_of_sight_shorten_the_window():
    stepped, sloped = (
        record([name], "I/Q", 10, seed=2)[0] for name in ("AGC steps of 4 dB", "A trend of 6 dB")
    )
    assert "over 15 s" in stepped.notes[0]
    assert re.search(r"over 4\d s", sloped.notes[0])
    assert_close(stepped.lcr([-3, 0]), rice_rate(np.array([-3, 0]), 10), 0.1)
