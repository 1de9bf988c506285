"""Study files as people write them, and each refusal with its place and its hint."""

import math
import tracemalloc

import pytest
from support import figure

from vmf_fading._common import axes
from vmf_fading._common.errors import StudyError
from vmf_fading._study.loading import load_study
from vmf_fading._values.workload import shard_minutes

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


def series_of(study):
    return study.figures["rate"].values.series[0]


def with_params(**params):
    return figure(params={"level_db": [-10, 0]} | params)


def test_what_a_study_leaves_out(folder):
    study = load_study(folder.write("high way.yaml", CLEAN))
    assert [str(path) for path in study.drawings] == ["results/high way/figs/rate.pdf"]
    assert series_of(study).methods == ("closed_form", "quadrature")
    assert series_of(study).numbers["kappa"] == (0, 1000, math.inf)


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
def test_a_mistake_is_refused(folder, old, new, words):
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
        (figure(y="banana"), "'banana' is not known; choose from doppler_spread"),
        (figure(zebra=1), "unknown key 'zebra'; the nearest"),
        (figure(width="wide"), "column, double or centimetres"),
        (figure(formats=["pdf", "jpg"]), "'jpg' is not known"),
        (figure(panels=["rate"]), "belongs to a panel's own figure"),
        ({"name": "rate", "panels": ["rate"]}, "cannot be its own panel"),
        ({"name": "rate", "panels": ["other"]}, "no figure is named 'other'"),
        (
            figure(series=[{"params": {"f_max_hz": 5}}, {}]),
            "series[1] is in 1/s and series[2] in f_m",
        ),
        (figure(series=[{"colour": "bleu"}]), "not a colour"),
        (figure(series=[{}], labels=["a", "b"]), "give each series a `label`"),
        (figure(series=[{"label": "a", "params": {"order": 1}}]), "series[a]: order has no effect"),
        (figure(series=[{"points": "absent.csv"}]), "absent.csv: cannot be read"),
        (figure(methods=["fit"]), "use closed_form or quadrature or simulation"),
        (figure(y="frame_outage", methods=["closed_form"]), "has no exact formula"),
        (with_params(kappa=1, dimensions=2.5), "whole numbers"),
        (with_params(azimuth_spread_deg=[5, 105]), "at most 104°"),
        (with_params(elevation_spread_deg=5), "give both"),
        (with_params(kappa=1, beam_azimuth_deg=5), "add beamwidth_deg"),
        (with_params(kappa=1, delay_spread_s=1e-7), "such as a CDL's"),
        (with_params(clusters="CDL-F"), "CDL-A to CDL-E"),
        (with_params(kappa=0, k_factor_db=30, beamwidth_deg=0.1), "raise beamwidth_deg"),
    ],
)
def test_a_figure_without_meaning_is_refused(folder, entry, words):
    message = refusal(folder.study(entry))
    assert "figures[rate]" in message
    assert words in message


def test_two_figures_cannot_share_a_name(folder):
    assert "two figures" in refusal(folder.study(figure("a"), figure("A")))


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
    numbers = series_of(load_study(path, {"defaults": {"speed_kmh": 50}})).numbers
    assert (numbers["speed_kmh"], numbers["carrier_hz"]) == ((50,), (5.9e9,))
    assert "would change nothing" in refusal(path, {"defaults": {"kappa": 3}})
    assert "would change nothing" in refusal(path, {"simulation": {"seed": 3}})
    assert "unknown key 'kappa'" in refusal(path, {"kappa": 3})


def test_two_large_tables_are_refused_for_their_work(folder):
    rows = "".join(f"{n % 360},0,0,5\n" for n in range(10_000))
    folder.write("t.csv", "azimuth_deg,elevation_deg,power_db,kappa\n" + rows)
    params = {"clusters": "t.csv", "tx_clusters": "t.csv", "doppler_norm": many(201)}
    assert "core-hours" in refusal(
        folder.study(figure(y="doppler_pdf", x="doppler_norm", params=params))
    )
    assert load_study(folder.study(with_params(clusters="t.csv", tx_clusters="t.csv"))).figures


def test_a_shard_asks_for_the_time_of_its_paths_times_its_blocks(folder):
    """Such a shard has been timed at about 155 minutes."""
    entry = figure(methods=["simulation"], params={"kappa": 1, "level_db": 0})
    settings = {"paths": 1e6, "samples": 1e8, "traces": 32}
    (shard,) = series_of(load_study(folder.study(entry, simulation=settings))).shards
    assert 2 * 155 < shard_minutes(shard) < 6 * 155
    assert "core-hours" in refusal(folder.study(entry, simulation=settings | {"traces": 256}))


@pytest.mark.parametrize(
    ("span", "values"),
    [((0, 0.3, 0.1), [0, 0.1, 0.2, 0.3]), ((0, 10, 4), [0, 4, 8]), ((5, -5, 5), [5, 0, -5])],
)
def test_a_range_may_give_its_step(folder, span, values):
    entry = figure(
        y="LCR",
        params={"kappa": 1, "level_db": dict(zip(("start", "stop", "step"), span, strict=True))},
    )
    numbers = series_of(load_study(folder.study(entry))).numbers
    assert list(axes.expand(numbers["level_db"])) == pytest.approx(values)


def test_labels_in_another_order_are_refused_with_a_template(folder):
    text = """figures: [{name: f, y: lcr, x: level_db, labels: [a, b, c, d],
      params: {level_db: [0, 1], %s, %s}}]"""
    speed, kappa = "f_max_hz: [30, 120]", "kappa: [0, 100]"
    with pytest.raises(StudyError, match=r'labels: "kappa = {kappa}, f_max_hz = {f_max_hz}"'):
        load_study(folder.write("s.yaml", text % (speed, kappa)))
    assert not load_study(folder.write("s.yaml", text % (kappa, speed))).warnings


@pytest.mark.parametrize(
    "title",
    [
        "衰落".encode("gbk"),
        "フェージング".encode("shift-jis"),
        "Замирания".encode("cp1251"),
        "κ ".encode() + b"\xb0",
    ],
)
def test_drawn_text_in_a_guessed_encoding_is_shown(folder, title):
    (folder / "s.yaml").write_bytes(CLEAN.encode().replace("Höhe".encode(), title))
    study = load_study(folder / "s.yaml")
    warning = study.warnings[-1]
    assert "as UTF-8" in warning
    assert repr(study.figures["rate"].sheet.plots[0].title) in warning


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"kappa": 1, "carrier_hz": 5.9, "speed_kmh": 50}, "5.9 GHz is 5.9e9"),
        ({"kappa": 1, "f_max_hz": 2.4e9}, "goes in carrier_hz"),
        ({"kappa": 1, "beta_deg": [0, 1.5708]}, "looks like radians"),
        ({"clusters": "CDL-A", "delay_spread_s": 0.1}, "100 ns is 1e-7"),
    ],
)
def test_a_likely_mistake_is_warned_of(folder, params, words):
    (warning,) = load_study(folder.study(with_params(**params))).warnings
    assert words in warning


def test_a_series_drops_what_it_contradicts(folder):
    shared = {"level_db": 0, "kappa": 3, "beta_deg": 20, "carrier_hz": 1e9, "speed_kmh": 5}
    own = [{"clusters": "CDL-A"}, {"f_max_hz": 9}, {"heading_deg": 5}]
    study = load_study(folder.study(figure(params=shared, series=[{"params": p} for p in own])))
    assert [set(series.sizes) - {"level_db"} for series in study.figures["rate"].values.series] == [
        {"clusters", "carrier_hz", "speed_kmh"},
        {"kappa", "beta_deg", "f_max_hz"},
        {"kappa", "heading_deg", "carrier_hz", "speed_kmh"},
    ]
