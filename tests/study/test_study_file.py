"""Study files as people write them, and each refusal with its place and its mend."""

import math
import tracemalloc

import pytest
from support import figure

from vmf_fading._study.study import load_study
from vmf_fading._study.text import StudyError

CLEAN = """\
defaults:
  carrier_hz: 5900000000
  speed_kmh: 120
figures:
  - name: rate
    y: lcr
    x: level_db
    title: Höhe
    params:
      level_db: {start: -30, stop: 10, num: 5}
      kappa: [0, 1000, .inf]
"""
ROW = {"azimuth_deg": 0, "power_db": 0, "kappa": 5}


def refusal(path, overrides=None):
    with pytest.raises(StudyError) as error:
        load_study(path, overrides)
    assert str(error.value).startswith(str(path))
    return str(error.value).removeprefix(str(path))


def with_params(**params):
    return figure(params={"level_db": [-10, 0]} | params)


def test_what_a_study_leaves_out(folder):
    study = load_study(folder.write("high way.yaml", CLEAN))
    assert [str(path) for path in study.pdfs] == ["results/high way/figs/rate.pdf"]
    assert study.figures["rate"].methods == ["closed_form", "quadrature"]
    assert study.figures["rate"].grid["axes"]["kappa"] == [0, 1000, math.inf]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace("5900000000", "5.9e9").replace("1000", "1e3").replace(".inf", "inf").encode(),
        CLEAN.replace("120", "0120").replace("-30", "−30").encode(),
        CLEAN.replace("  ", " \xa0").encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
    ],
    ids=["numbers", "typography", "no-break spaces", "BOM and CRLF", "UTF-16", "Windows-1252"],
)
def test_an_ordinary_file_reads_as_the_clean_one(folder, saved):
    (folder / "saved.yaml").write_bytes(saved)
    clean = load_study(folder.write("clean.yaml", CLEAN))
    assert load_study(folder / "saved.yaml").figures == clean.figures


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("kappa:", "kapa:", ["figures[rate].params", "did you mean 'kappa'"]),
        ("defaults:", "default:", ["did you mean 'defaults'"]),
        ("    title: Höhe", "    beta_deg: 3", ["goes under", "params"]),
        ("  speed_kmh: 120", "  speed_kmh: 1\n  speed_kmh: 2", ["line 4", "repeated", "keep one"]),
        ("y: lcr", "y: lrc", ["figures[rate].y", "did you mean 'lcr'"]),
        ("x: level_db", "x: beta_deg", ["x: beta_deg", "give its values"]),
        ("name: rate", "name: ../rate", ["not a plain file name"]),
        ("defaults:", "name: reference\ndefaults:", ["reserved"]),
        ("[0,", "[-1,", ["kappa", "-1 is out of range", "0 is isotropic"]),
        ("1000", ".nan", ["kappa[2]", "not a number"]),
        ("1000", "0", ["kappa", "listed twice"]),
        ("[0, 1000, .inf]", "[]", ["kappa", "empty"]),
        ("[0, 1000, .inf]", "", ["kappa has no value"]),
        ("[0, 1000, .inf]", "true", ["kappa", "not a number"]),
        (".inf]", ".inf", ["line 12", "close each bracket"]),
        ("    y: lcr", "\ty: lcr", ["line 6", "indent with spaces"]),
        ("num: 5", "num: 2.5", ["level_db.num", "whole number"]),
        ("num: 5", "num: 5, spacing: log", ["level_db", "above 0"]),
        ("  carrier_hz: 5900000000\n", "", ["speed_kmh", "add carrier_hz"]),
        (CLEAN, "", ["needs `figures:`"]),
        (CLEAN, "figures: []", ["figures", "empty"]),
    ],
)
def test_a_slip_is_refused(folder, old, new, words):
    message = refusal(folder.write("study.yaml", CLEAN.replace(old, new)))
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (with_params(clusters=[ROW], beta_deg=0), "beta_deg contradicts clusters"),
        (with_params(clusters=[ROW], kappa=1), "kappa contradicts clusters"),
        (with_params(kappa=1, beta_deg=0, heading_deg=0), "heading_deg contradicts beta_deg"),
        (with_params(kappa=1, f_max_hz=1, speed_mps=1), "speed_mps contradicts f_max_hz"),
        (with_params(clusters=[ROW, ROW | {"los": 1}], k_factor_db=3), "contradicts the los row"),
        (with_params(kappa=1, los_beta_deg=0), "add k_factor_db"),
        (with_params(kappa=1, k_factor_db=41), "k_factor_db: 41 is out of range"),
        (with_params(kappa=1, elevation_deg=91), "zenith_deg"),
        (with_params(clusters=[{"azimuth_deg": 0, "power": -3}]), "power_db"),
        (with_params(clusters=[]), "empty"),
        (with_params(clusters="absent.csv"), "absent.csv: cannot be read"),
        (with_params(kappa=1, tx_beta_deg=0), "add tx_kappa"),
        (with_params(kappa=1, tx_kappa=1, f_max_hz=9), "only one end has a speed"),
        (with_params(kappa=1, k_factor_db=1, tx_k_factor_db=2), "a link has one"),
        (with_params(kappa=1, order=2), "order has no effect on lcr"),
        (with_params(), "add kappa or clusters"),
        (figure(y="doppler_pdf", params={"kappa": "inf", "doppler_norm": 0}), "single frequency"),
        (figure(y="doppler_pdf", params={"kappa": 1, "doppler_hz": 0}), "use doppler_norm"),
        (
            figure(y="coherence_time", x="kappa", params={"kappa": 1}, methods=["simulation"]),
            "simulation estimates only",
        ),
        (figure(simulation={"seed": 1}), "add simulation to methods"),
        (figure(heatmap="level_db"), "two different parameters"),
        (figure(labels=["one"]), "each of 2 curves"),
        (figure(y_limits=[0, 1]), "y_scale: linear"),
    ],
)
def test_a_figure_without_meaning_is_refused(folder, entry, words):
    message = refusal(folder.study(entry))
    assert "figures[rate]" in message
    assert words in message


def test_two_figures_cannot_share_a_name(folder):
    assert "two figures have this name" in refusal(folder.study(figure("a"), figure("A")))


def many(num):
    return {"start": 0, "stop": 1, "num": num}


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (with_params(kappa=many(1e12)), "use 1 to 1e+07"),
        (with_params(kappa=many(1e7), beta_deg=many(1e7)), "limit of 10,000,000 rows"),
        (with_params(kappa=many(2_500_001)), "fewer values of kappa"),
        (figure(band={"kappa": many(1e7)}), "limit of 10,000,000 rows"),
        (figure(methods=["simulation"], simulation={"samples": 1e10}), "lower traces, samples"),
        (figure(methods=["simulation"], simulation={"traces": 1e5}), "raise traces_per_shard"),
        (figure(methods=["simulation"], simulation={"paths": 1e9}), "use 2 to 1e+06"),
    ],
)
def test_a_limit_is_applied_before_allocating(folder, entry, words):
    path = folder.study(entry)
    tracemalloc.start()
    message = refusal(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert words in message
    assert peak < 10_000_000  # a refused axis would take 20 MB or more


def test_the_largest_figure_is_accepted(folder):
    assert load_study(folder.study(with_params(kappa=many(2_500_000)))).figures


def test_a_huge_file_is_refused(folder):
    assert "2,000,000 bytes" in refusal(folder.write("study.yaml", CLEAN + "#" * 2_000_000))


def test_an_override_is_honoured_or_refused(folder):
    path = folder.write("study.yaml", CLEAN)
    grid = load_study(path, {"defaults": {"speed_kmh": 50}}).figures["rate"].grid
    assert (grid["axes"]["speed_kmh"], grid["axes"]["carrier_hz"]) == ([50], [5.9e9])
    assert "would change nothing" in refusal(path, {"defaults": {"kappa": 3}})
    assert "would change nothing" in refusal(path, {"simulation": {"seed": 3}})
    assert "unknown key 'kappa'" in refusal(path, {"kappa": 3})


@pytest.mark.parametrize(("ray_db", "warned"), [(3, True), (-10, False)])
def test_a_dominant_ray_is_warned_of(folder, ray_db, warned):
    entry = with_params(clusters=[ROW, {"azimuth_deg": 90, "power_db": ray_db}])
    warnings = load_study(folder.study(entry)).warnings
    assert any("not Rayleigh" in warning for warning in warnings) == warned
