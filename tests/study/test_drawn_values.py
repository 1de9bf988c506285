"""Each thing that is drawn stands where the table says."""

import numpy as np
import pytest
from drawing import legend_of, make
from support import assert_close, figure
from synthetic import fading

import vmf_fading as vf


def one(**params):
    return figure(params={"level_db": [-10, -5, 0], "kappa": 3} | params, methods="closed_form")


@pytest.mark.filterwarnings("ignore:.*(kept the band|are marked)")
def test_an_unreliable_value_is_a_cross_without_a_bar(folder):
    np.save(folder / "h.npy", fading("flat", 50, 2000, 0, snr_db=15))
    series = [{"recording": {"file": "h.npy", "sample_rate_hz": 50}}]
    made = make(folder, figure(params={"level_db": [-25, -3, 0]}, series=series))
    assert list(made.table["note"] != "") == [True, False, False]
    axes = (picture := made.drawn()).axes[0]
    (crosses,) = (line for line in axes.lines if line.get_marker() == "x")
    ((markers, _, _),) = axes.containers
    assert (list(crosses.get_xdata()), list(markers.get_xdata())) == ([-25], [-3, 0])
    assert_close(crosses.get_ydata(), made.table["value"][:1])
    assert "Unreliable" in legend_of(picture)


def test_a_curve_runs_along_x_whatever_order_was_written(folder):
    lines = make(folder, one(level_db=[0, -20, 5, -10], kappa=[9, 1])).drawn().axes[0].lines
    for line, kappa in zip(lines, [9, 1], strict=True):
        assert list(line.get_xdata()) == [-20, -10, 0, 5]
        assert_close(line.get_ydata(), vf.Channel(kappa=kappa).lcr([-20, -10, 0, 5]))


def test_limits_are_the_ends_of_the_axes_and_y_fits_what_is_in_view(folder):
    entry = one(level_db={"start": -40, "stop": 5, "step": 1}) | {"x_limits": [-10, 0]}
    axes = make(folder, entry).drawn().axes[0]
    assert axes.get_xlim() == (-10, 0)
    assert_close(axes.get_ylim(), vf.Channel(kappa=3).lcr([-10, -3]), 0.05)
    assert make(folder, entry | {"y_limits": [0.1, 2]}).drawn().axes[0].get_ylim() == (0.1, 2)


def test_a_band_spans_its_lowest_and_its_highest_curve(folder):
    axes = make(folder, one(beta_deg=0) | {"band": {"beta_deg": [90, 45]}}).drawn().axes[0]
    x, y = axes.collections[0].get_paths()[0].vertices.T
    edges = vf.Channel(kappa=3, beta_deg=[0, 90]).lcr(0)
    assert_close([y[x == 0].min(), y[x == 0].max()], edges)


def test_markers_lie_on_their_curve(folder):
    levels = {"start": -20, "stop": 5, "step": 1}
    entry = one(level_db=levels) | {"series": [{"marker": "square"}]}
    _, markers = make(folder, entry).drawn().axes[0].lines
    assert len(markers.get_xdata()) == 5
    assert_close(markers.get_ydata(), vf.Channel(kappa=3).lcr(markers.get_xdata()))


def test_a_value_keeps_its_look_from_an_earlier_figure(folder):
    def looks(*entries):
        lines = make(folder, *entries).drawn().axes[0].lines
        return [(line.get_color(), line.get_linestyle()) for line in lines]

    first = one(kappa=[0, 1, 3, 9]) | {"name": "first"}
    assert looks(first, one(kappa=[9, 1])) == looks(first)[::-2]


@pytest.mark.parametrize("formulas", [["rho"], ["rho", "2 * rho"]], ids=["one", "two"])
def test_a_series_keeps_its_look_beside_its_error(folder, formulas):
    def looks(*entries):
        axes = make(folder, *entries).drawn().axes[0]
        lines = [line for line in axes.lines if line.get_linestyle() != "None"]
        return [(line.get_color(), line.get_linestyle()) for line in lines]

    series = [{"label": "Exact"}, *({"label": text, "formula": text} for text in formulas)]
    keys = {"series": series, "methods": "closed_form", "params": {"level_db": [-9, 0], "kappa": 1}}
    values = figure(**keys)
    errors = figure("error", relative_to={"series": "Exact"}, compare="error", **keys)
    assert looks(values, errors) == looks(values)[1:]


def test_points_before_a_formula_do_not_change_its_dash_beside_its_error(folder):
    def last_look(*entries):
        lines = make(folder, *entries).drawn().axes[0].lines
        line = [line for line in lines if line.get_linestyle() != "None"][-1]
        return line.get_color(), line.get_linestyle()

    folder.write("p.csv", "level_db,lcr\n-9,1\n0,2\n")
    series = [
        {"label": "Exact"},
        {"label": "A", "points": "p.csv"},
        {"label": "B", "formula": "rho"},
    ]
    keys = {"series": series, "methods": "closed_form", "params": {"level_db": [-9, 0], "kappa": 1}}
    values, errors = figure(**keys), figure("error", relative_to={"series": "Exact"}, **keys)
    assert last_look(values, errors) == last_look(values)
