"""Which column the readers of points and of recordings take, and what their cache keeps."""

import functools

import numpy as np
import pandas as pd
import pytest
from support import assert_close

import vmf_fading as vf
from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._readers.context import Store
from vmf_fading._readers.points import read_points
from vmf_fading._readers.recordings.recording_files import read_recording

TIMES = np.arange(200) / 100
PHASES = np.exp(1j * TIMES)


def points_in(folder, text, **where):
    file = DataFile(str(folder.write("points.csv", text)), where=where)
    return read_points(file, "level_db", "lcr", {"level_db": "dB", "lcr": "Hz"})


@pytest.mark.parametrize(("titles", "curve"), [("a,,b,", "b"), ("a,,a,", "2")])
def test_a_digitisers_curves_go_by_name_or_else_by_number(folder, titles, curve):
    reading = points_in(folder, f"{titles}\nX,Y,X,Y\n1,2,3,4\n5,6,7,\n9,9,,\n", curve=curve)
    assert (list(reading.points.x), list(reading.points.value)) == ([3], [4])
    assert "skipped row 4" in reading.summary
    assert reading.summary.count('curve "') == 2


def test_two_columns_of_values_get_a_hint_with_the_quantitys_name(folder):
    with pytest.raises(StudyError, match=r"columns\W+lcr\W+2\b"):
        points_in(folder, "level_db,value,lcr\n1,2,3\n")


def recording_in(folder, columns, rate=None):
    pd.DataFrame(columns).to_csv(path := folder / "log.csv", index=False)
    return read_recording(DataFile(str(path)), rate).samples


@pytest.mark.parametrize(("lowest", "kind"), [(-0.5, "power_db"), (0.5, "amplitude")])
def test_the_hint_for_one_column_without_a_name_goes_by_its_sign(folder, lowest, kind):
    np.save(folder / "log.npy", lowest + TIMES)
    with pytest.raises(StudyError, match=rf"{kind}\W+1\b"):
        read_recording(DataFile(str(folder / "log.npy")), 100)


def test_of_two_complex_arrays_the_one_that_is_named_as_samples_counts(folder):
    np.savez(folder / "log.npz", pilot=2 * PHASES, iq=PHASES)
    assert_close(read_recording(DataFile(str(folder / "log.npz")), 100).samples.values, PHASES)


@pytest.mark.parametrize(
    ("other", "is_refused"),
    [(TIMES.round(1) * 1.08, False), (TIMES * 1.12, True), (TIMES % 0.5, False)],
)
def test_two_clocks_must_agree_on_the_duration(folder, other, is_refused):
    columns = {"timestamp": other, "time": TIMES, "power": 1 + TIMES}
    if is_refused:
        with pytest.raises(StudyError, match="time_s"):
            recording_in(folder, columns)
    else:
        assert_close(recording_in(folder, columns).times, TIMES)


def test_a_random_phase_leaves_each_lag_without_a_value():
    samples = vf.Channel(kappa=0, f_max_hz=2).trace(100, 50_000)
    samples *= np.exp(2j * np.pi * np.random.default_rng(0).random(samples.size))
    found = vf.Recording(samples, 100).autocorrelation([0.1, 0.2, 0.3], interval=True)
    assert np.isnan(found.value).tolist() == ["phase" in note for note in found.note] == [True] * 3


@pytest.mark.parametrize("cache", [None, "cache/of/data"])
def test_a_file_is_read_once_for_each_request_and_each_content(folder, cache):
    path, reads = folder.write("rays.csv", "old"), []

    def read(request, edit=""):
        reads.append(text := f"{request} {path.read_text()}")
        path.write_text(edit or path.read_text())
        return text

    def ask(request, **options):
        store = Store(cache=cache and folder / cache)
        return store.remembered(path, request, functools.partial(read, request, **options))

    assert [ask(request) for request in "abab"] == ["a old", "b old"] * 2
    assert (ask("c", edit="new"), ask("a")) == ("c old", "a new")
    path.write_text("old")
    assert ask("c") == "c old"
    assert reads == ["a old", "b old", "c old", "a new", "c old"]


@pytest.mark.parametrize("named", ["h.sigmf-meta", "h.sigmf-data"])
@pytest.mark.parametrize("edited", ["h.sigmf-meta", "h.sigmf-data"])
def test_both_files_of_a_sigmf_pair_are_its_content(folder, named, edited):
    text = '{"global": {"core:datatype": "cf32_le"}}'
    for name in ("h.sigmf-meta", "h.sigmf-data"):
        folder.write(name, text)
    before = Store().digest(folder / named)
    folder.write(edited, f"{text} ")
    assert Store().digest(folder / named) != before
