"""Axes without limits, which must fit whatever an edit of config.yaml gives."""

import warnings

import numpy as np
import pytest
import yaml
from drawing import assert_labels_are_clear, legend_of, make, texts_of
from matplotlib.figure import Figure
from support import ROOT, figure

from vmf_fading._common.errors import Note
from vmf_fading._results import scales
from vmf_fading._study.presentation.appearance import Scale

PAPER = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))
SPEED = {"carrier_hz": 3.5e9, "speed_kmh": 50}
LEVELS = {"level_db": {"start": -30, "stop": 10, "step": 1}}


def variation(seed):
    """One of the four figures with other values, and the study's defaults."""
    random, entry = np.random.default_rng(seed), PAPER["figures"][seed % 4]
    kappa = np.sort(random.choice([0, 1, 2, 5, 10, 30, 100, 1000, 1e6], 3, replace=False)).tolist()
    changes = {"kappa": kappa[1] if seed % 4 == 1 else kappa}
    if seed % 4 > 1:
        changes["beta_deg"] = int(random.choice([0, 30, 90, 135]))
    levels = {"start": int(random.choice([-60, -30, -10])), "stop": int(random.choice([0, 10, 20]))}
    defaults = {"level_db": levels | {"step": 1}}
    if seed // 4 % 2:
        defaults |= {"carrier_hz": 10 ** random.uniform(8, 11), "speed_kmh": random.uniform(1, 500)}
    if seed % 5 == 4:
        defaults["k_factor_db"] = int(random.choice([0, 6, 12]))
    return entry | {"params": entry["params"] | changes}, defaults


@pytest.mark.slow
@pytest.mark.sampled(every=5)
@pytest.mark.parametrize("seed", range(40))
def test_only_the_tail_at_high_levels_leaves_the_axis(folder, seed):
    entry, defaults = variation(seed)
    with warnings.catch_warnings(action="ignore", category=Note):
        (axes,) = make(folder, entry, defaults=defaults).drawn().axes
    low, high = axes.get_ylim()
    kept = []
    for x, y in (line.get_data() for line in axes.lines):
        kept += [*y] if entry["y"] == "doppler_spread" else [*y[x <= 0]]
        kept += [np.nanmax(y)] if entry["y"] == "lcr" else []
    assert 0 <= low <= min(kept)
    assert max(kept) < high
    spaced = np.log if axes.get_yscale() == "log" else np.array
    assert np.ptp(spaced(kept)) > 0.25 * np.ptp(spaced([low, high]))


@pytest.mark.parametrize(("number", "curves"), list(enumerate([6, 4, 5, 5])))
def test_the_papers_figures_keep_their_labels_and_key_with_a_speed(folder, number, curves):
    picture = make(folder, PAPER["figures"][number], defaults=PAPER["defaults"] | SPEED).drawn()
    assert (len(assert_labels_are_clear(picture.axes[0])), picture.legends) == (curves, [])


@pytest.mark.parametrize(("y", "end"), [("lcr", 0), ("afd", 1)])
def test_the_tail_leaves_the_axis_between_5_and_10_db(folder, y, end):
    (axes,) = make(folder, figure(y=y, params=LEVELS | {"kappa": 0})).drawn().axes
    at_5_db, at_10_db = axes.lines[0].get_ydata()[[35, 40]]
    assert min(at_5_db, at_10_db) < axes.get_ylim()[end] < max(at_5_db, at_10_db)


def test_a_figure_of_the_tail_shows_the_tail(folder):
    (axes,) = make(folder, figure(params={"rho": [1, 2, 3], "kappa": 0}, x="rho")).drawn().axes
    assert axes.get_ylim()[0] < axes.lines[0].get_ydata()[-1]


def test_a_band_and_a_reference_line_are_in_view(folder):
    entry = figure(
        params=LEVELS | {"kappa": 100, "beta_deg": 30},
        band={"beta_deg": [0, 90]},
        reference_lines=[{"y": 5}],
    )
    low, high = make(folder, entry).drawn().axes[0].get_ylim()
    assert low < 2 * np.sqrt(np.pi) * 0.01 * 10**-1.5  # along the cluster, σ = 1/κ
    assert high > 5


@pytest.mark.parametrize("keys", [{}, {"x_limits": [0, 80]}, {"legend": "lower left"}])
@pytest.mark.parametrize(("y", "is_signed"), [("doppler_spread", False), ("mean_doppler", True)])
def test_only_a_signed_quantity_has_an_axis_below_0(folder, y, is_signed, keys):
    params = {"kappa": [0, 1e4], "beta_deg": [0, 45, 90]}
    with warnings.catch_warnings(action="ignore"):
        (axes,) = make(folder, figure(y=y, x="beta_deg", params=params, **keys)).drawn().axes
    assert np.sign(axes.get_ylim()[0]) == -is_signed


def test_limits_that_show_only_the_tail_get_a_warning(folder):
    entry = figure(params=LEVELS | SPEED | {"kappa": [0, 10, 100]}, y_limits=[5e-4, 1.5])
    with pytest.warns(UserWarning, match="y_limits leave the plot nearly empty"):
        make(folder, entry).drawn()


@pytest.mark.parametrize(
    ("formula", "keys", "scale"),
    [
        ("rho^3", {}, "log"),
        ("rho^0.9", {}, "linear"),
        ("rho^3 - 1", {}, "linear"),
        ("rho^3", {"y_scale": "linear"}, "linear"),
        ("rho^3", {"y_limits": [0, 30]}, "linear"),
    ],
)
def test_a_users_quantity_over_two_decades_gets_a_log_axis(folder, formula, keys, scale):
    entry = figure(y="own", params={"level_db": [-30, 5, 8, 10], "kappa": 0}, **keys)
    made = make(folder, entry, quantities={"own": {"formula": formula}})
    assert made.drawn().axes[0].get_yscale() == scale


def test_the_legend_names_only_what_is_drawn(folder):
    params = {"clusters": ["CDL-C", "CDL-D"], "beamwidth_deg": [10, 90]}
    entry = figure(y="coherence_time", x="beamwidth_deg", params=params, methods=["closed_form"])
    with pytest.warns(UserWarning, match="'CDL-D' is infinite"):
        assert list(legend_of(make(folder, entry).drawn())) == ["CDL-C"]


@pytest.mark.parametrize("y_scale", ["db", "linear"])
def test_the_label_of_a_line_of_sight_covers_no_curve(folder, y_scale):
    shifts = {"start": -1, "stop": 1, "num": 101}
    params = {"clusters": ["CDL-A", "CDL-C", "CDL-D"], "doppler_norm": shifts}
    keys = {"methods": ["closed_form"], "y_scale": y_scale}
    picture = make(folder, figure(y="doppler_pdf", x="doppler_norm", params=params, **keys)).drawn()
    box = dict(texts_of(picture))["LOS, 89 %"]
    for line in picture.axes[0].lines:
        path = line.get_transform().transform_path(line.get_path())
        assert not path.intersects_bbox(box, filled=False)


def test_a_default_caption_has_no_loose_word(folder):
    params = {"azimuth_spread_deg": 20, "elevation_spread_deg": 5, "cluster_shape": "elongated"}
    made = make(folder, figure(params=params | {"level_db": [-10, 0]}))
    assert made.plan.latex.caption.endswith("= 5°.")


@pytest.mark.parametrize(
    ("keys", "scale"),
    [
        ({}, "log"),
        ({"reference_lines": [{"x": 0}]}, "log"),
        ({"reference_lines": [{"y": 0}]}, "linear"),
        ({"reference_lines": [{"y": 0.5}]}, "log"),
        ({"y_limits": [0, 1]}, "linear"),
        ({"y_ticks": [0, 1]}, "linear"),
    ],
)
def test_a_users_quantity_has_a_log_axis_unless_that_must_show_zero(folder, keys, scale):
    entry = figure(y="power", params=LEVELS | {"kappa": 0}, methods=["closed_form"], **keys)
    made = make(folder, entry, quantities={"power": {"formula": "rho^2"}})
    assert made.drawn().axes[0].get_yscale() == scale


@pytest.mark.parametrize(
    ("values", "is_log", "ticks"),
    [
        ([0, 0.5], False, [0, 0.1, 0.2, 0.3, 0.4, 0.5]),
        ([0, 1], False, [0, 0.2, 0.4, 0.6, 0.8, 1]),
        ([0, 1.5], False, [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5]),
        ([0, 2.5], False, [0, 0.5, 1, 1.5, 2, 2.5]),
        ([1, 30], True, [1, 2, 5, 10, 20]),
        ([1, 2], True, [1, 1.2, 1.4, 1.6, 1.8, 2]),
        ([1, 4], True, [1, 1.5, 2, 2.5, 3, 3.5, 4]),
        ([1, 1000], True, [1, 10, 100, 1000]),
    ],
)
def test_ticks_are_round_numbers(values, is_log, ticks):
    shown = scales.ShownScale.of(Scale("value", "", "1", is_log), np.array(values, float))
    axes = Figure().add_subplot(yscale=shown.name, ylim=values)
    shown.set_ticks(axes.yaxis, 6)
    placed = axes.get_yticks().round(9)
    assert placed[(placed >= values[0]) & (placed <= values[1])].tolist() == ticks


def test_the_tail_starts_above_the_rms_level():
    rho, values = np.array([0.1, 1, 1.5, 3]), np.array([1e-20, 1, 1e-30, np.nan])
    floor = 10.0**-scales.TAIL_DECADES
    assert scales.before_the_tail(rho, values, "high") == pytest.approx(
        [1e-20, 1, floor], rel=1e-9, abs=0
    )
    assert scales.before_the_tail(rho, 1 / values, "low") == pytest.approx([1e20, 1, 1 / floor])
    late = scales.before_the_tail(rho[1:], values[1:], "high")
    assert late == pytest.approx([1, 10.0**-scales.WINDOW], rel=1e-9, abs=0)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_cut_log_axis_keeps_a_decade_of_the_lowest_curve(sign):
    curves = [10.0 ** (sign * np.array(own)) for own in ([0, -20], [-8, -30, np.nan])]
    window = scales.log_window(curves, "high" if sign > 0 else "low")
    assert sorted(sign * np.log10(window)) == pytest.approx([-9, 0.36])
    assert scales.log_window([np.array([1, 1e-8])], "high") is None


def test_margins_are_the_same_share_on_both_sides():
    low, high = scales.with_margins(np.array([1, 3, 100]), is_log=True)
    assert np.log10([low, high]) == pytest.approx([-2 * scales.MARGIN, 2 + 2 * scales.MARGIN])


@pytest.mark.parametrize(
    ("span", "step"), [(30, 5), (45, 10), (80, 20), (90, 30), (150, 30), (180, 45), (3600, 360)]
)
def test_the_ticks_of_angles_include_the_right_angles(span, step):
    shown = scales.ShownScale.of(Scale("beta_deg", "", "°", False), np.array([0.0, span]))
    axes = Figure().add_subplot(xlim=(0, span))
    shown.set_ticks(axes.xaxis, 6)
    assert set(np.diff(axes.get_xticks())) == {step}
