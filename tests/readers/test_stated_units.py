"""A header may have words that are no unit, and an array may have two readings."""

import numpy as np
import pytest
from support import assert_close, figure
from synthetic import fading, rice_rate

import vmf_fading as vf
from vmf_fading._study.loading import load_study


def points_of(folder, headers, y, **keys):
    folder.write("p.csv", f"{headers}\n-10,0.25\n0,0.5\n")
    series = [{"points": {"file": "p.csv", **keys}}]
    study = load_study(folder.study(figure(y=y, series=series, params={"f_max_hz": 10})))
    assert not study.warnings
    points = study.figures["rate"].values.series[0].source
    return [points.x, points.value]


@pytest.mark.parametrize(
    ("headers", "y"),
    [
        *((f"level_db,LCR {words}", "lcr") for words in ("(empirical)", "(V2V)", "[12]")),
        ("level_db,LCR (s$^{-1}$)", "lcr"),
        ("level_db,AFD (sec.)", "afd"),
        ("Level (dBr),lcr", "lcr"),
        ("level_db,outage_probability (cdf)", "outage_probability"),
    ],
)
def test_points_with_other_words_in_a_header(folder, headers, y):
    assert_close(points_of(folder, headers, y), [[-10, 0], [0.25, 0.5]])


@pytest.mark.parametrize("header", ["afd_min", "AFD (chips)"])
def test_a_unit_that_is_not_known_is_refused_until_the_column_is_named(folder, header):
    with pytest.raises(ValueError, match=r"no known unit.*in s, say `columns: \{afd: "):
        points_of(folder, f"level_db,{header}", "afd")
    named = points_of(folder, f"level_db,{header}", "afd", columns={"afd": 2})
    assert_close(named, [[-10, 0], [0.25, 0.5]])


def test_an_amplitude_in_percent(folder):
    amplitude = 20 * np.abs(fading("flat", 50, 2000, 0, 40))
    np.savetxt(folder / "a.csv", amplitude, header="amplitude (%)", comments="")
    recording = vf.Recording.read(folder / "a.csv", sample_rate_hz=50)
    assert_close(recording.lcr(0), rice_rate(0), 0.1)


@pytest.mark.parametrize("shape", [(2000, 256), (10_000, 1024)])
def test_a_wide_array_with_time_first_is_refused_until_its_axis_is_given(folder, shape):
    h = fading("flat", 8, shape[0] / 8, 0, 40)[: shape[0]].astype(np.complex64)
    np.save(path := folder / "m.npy", np.repeat(h[:, None], shape[1], axis=1))
    with pytest.raises(ValueError, match="say `time_axis: 1` or `time_axis: 2`"):
        vf.Recording.read(path, {"iq": 1}, sample_rate_hz=8)
    sure = vf.Recording.read(path, {"iq": 1}, sample_rate_hz=8, time_axis=1)
    assert_close(sure.doppler_spread(), 1, 0.1)


def test_a_folder_of_figures_may_have_any_sign_but_braces(folder):
    assert load_study(folder.study(figs_dir="a<b")).figs_dir.name == "a<b"
