"""Units in labels, ticks, styles, the defaults of a drawing, and a float that compiles."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from drawing import assert_legible, legend_of, make
from support import assert_close, figure, needs
from synthetic import fading

from vmf_fading._results.latex import write_float
from vmf_fading._study.loading import load_study

LEVELS = {"level_db": [-20, -10, 0], "kappa": 0, "f_max_hz": 100}
OTF = next(Path("/usr/share/fonts").rglob("FreeSerif.otf"), None)


def one(**keys):
    return figure(params=LEVELS, methods="closed_form") | keys


def y_of(made):
    return made.drawn().axes[0].lines[0].get_ydata()


@pytest.mark.parametrize(
    ("y", "label", "factor"),
    [
        ("afd", "Average fade duration (ms)", 1e3),
        ("afd", "AFD [µs]", 1e6),
        ("afd", r"$\bar{t}$ ($\mu$s)", 1e6),
        ("afd", "AFD in ms", 1e3),
        ("afd", "Duration of fade(s) (5.9 GHz)", 1),
        ("lcr", "LCR (kHz)", 1e-3),
        ("lcr", "LCR (fades/min)", 60),
        ("lcr", r"$N_R$ (s$^{-1}$)", 1),
        ("outage_probability", "Outage (%)", 100),
    ],
)
def test_a_unit_in_a_label_decides_the_values(folder, y, label, factor):
    made = make(folder, one(y=y, y_label=label))
    assert_close(y_of(made), made.table["value"] * factor)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"y_label": "LCR (ms)"}, "says ms, but the values are in 1/s"),
        ({"x_label": "Level [dBm]"}, "says dBm"),
        ({"y": "afd", "y_label": "AFD (ms)", "params": {"kappa": 0, "level_db": 0}}, "f_max_hz"),
        ({"y": "outage_probability", "y_label": "CDF (dB)"}, "y_scale: db"),
        ({"y_scale": "db"}, "a density or a probability"),
        ({"y_ticks": [0, 1]}, "above 0 on a log axis"),
        ({"style": {"text.usetex": True}}, "not a setting of appearance"),
        ({"style": {"font.sise": 9}}, "did you mean 'font.size'"),
        ({"style": {"axes.grid": "maybe"}}, "axes.grid"),
        ({"style": {"font.family": "No Such Font"}}, "not installed"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_any_job(folder, keys, words):
    with pytest.raises(ValueError, match=words):
        load_study(folder.study(one(**keys)))


def test_ticks_are_in_the_tables_unit_and_decibels_are_linear(folder):
    axes = (
        make(folder, one(y="afd", y_label="(ms)", y_ticks=[5e-4, 2e-3], x_ticks=[-15, -5]))
        .drawn()
        .axes[0]
    )
    assert_close([*axes.get_xticks(), *axes.get_yticks()], [-15, -5, 0.5, 2])
    for limits in ([-30, 0], [1e-3, 1]):
        made = make(folder, one(y="outage_probability", y_scale="db", y_limits=limits))
        assert_close(y_of(made), 10 * np.log10(made.table["value"]))
        assert_close(made.drawn().axes[0].get_ylim(), [-30, 0])


def test_a_style_shows_and_is_part_of_the_plan(folder):
    style = {"font.size": 11, "lines.linewidth": 2}
    made = make(folder, one(style=style), style={"axes.grid": False, "font.size": 6})
    axes = (picture := made.drawn()).axes[0]
    assert (axes.xaxis.label.get_size(), axes.lines[0].get_linewidth()) == (11, 2)
    assert not axes.xaxis.get_gridlines()[0].get_visible()
    assert_legible(picture)
    assert made.plan.sheet != make(folder, one()).plan.sheet


@pytest.mark.filterwarnings("ignore:.*(kept the band|are marked)")
def test_a_legend_names_each_thing_once(folder):
    np.save(folder / "h.npy", fading("flat", 20, 3000, 0, 30))
    recording = {"file": "h.npy", "sample_rate_hz": 20}
    series = [
        {"label": "Measured", "recording": recording, "methods": ["measurement", "fit"]},
        {"label": "Clarke", "params": {"kappa": 0, "f_max_hz": 2}, "methods": "closed_form"},
    ]
    entry = figure(params={"level_db": [-5, 0]}, series=series)
    assert list(legend_of(make(folder, entry).drawn())) == [
        "Measured",
        "Measured, fitted model",
        "Clarke",
    ]
    assert len(legend_of(make(folder, figure(method_key=False)).drawn())) == 2


def test_formulas_differ_by_dash_and_leave_a_chosen_one_alone(folder):
    series = [
        {"params": {"kappa": 0}, "line": "dashed", "colour": "black"},
        {"params": {"kappa": [1, 3, 9]}},
    ]
    lines = make(folder, one(series=series)).drawn().axes[0].lines
    assert [line.get_linestyle() for line in lines] == ["--", "-", "-.", ":"]
    assert len({line.get_color() for line in lines}) == 4
    assert {line.get_marker() for line in lines} == {"none"}


@pytest.mark.parametrize("stop", [50, 60, 75, 90, 180, 360])
def test_ticks_in_degrees_are_round(folder, stop):
    params = {"kappa": 3, "beta_deg": [1, stop]}
    ticks = (
        make(folder, one(y="mean_doppler", x="beta_deg", params=params))
        .drawn()
        .axes[0]
        .get_xticks()
    )
    assert not (ticks % 5).any()


def test_a_pole_does_not_set_the_axis(folder):
    tops = []
    for edge, count in ((1, 101), (1 - 1e-9, 2000)):
        shifts = {"start": -edge, "stop": edge, "num": count}
        params = {"kappa": 0, "dimensions": 2, "doppler_norm": shifts}
        made = make(folder, one(y="doppler_pdf", x="doppler_norm", params=params))
        tops.append(made.drawn().axes[0].get_ylim()[1])
    assert_close(tops, 1, 0.15)


def test_a_line_of_sight_is_an_arrow_with_its_share(folder):
    params = {
        "kappa": 3,
        "k_factor_db": ["-inf", 0, 10],
        "los_beta_deg": 60,
        "doppler_norm": [-1, 0, 1],
    }
    axes = make(folder, one(y="doppler_pdf", x="doppler_norm", params=params)).drawn().axes[0]
    assert [text.get_text() for text in axes.texts] == ["", "", "LOS, 91 %", "LOS, 50 %"]
    assert_close([text.xy[0] for text in axes.texts], 0.5)


def test_every_mistake_is_reported_at_once(folder):
    entries = [
        figure("a", params={"kapa": 1, "level_db": "x"}, colour="red"),
        figure("b", params={"level_db": 0}),
        figure("c", series=[{"params": {"clusters": "no.csv"}}, {"params": {"speed_kmh": 3}}]),
        {"name": "d", "panels": ["a", "b"]},
    ]
    with pytest.raises(ValueError, match="unknown key") as caught:
        load_study(folder.study(*entries, widht=3))
    problems = (
        "'widht'",
        "'colour'",
        "'kapa'",
        "'x' is not",
        "scattering",
        "no.csv",
        "add carrier_hz",
    )
    assert [words for words in problems if words not in str(caught.value)] == []
    assert len(str(caught.value).splitlines()) == len(problems)


@needs(shutil.which("pdflatex"), "TeX")
@pytest.mark.parametrize("kind", ["article", "IEEEtran"])
@pytest.mark.parametrize(
    "caption", [r"$\sqrt{\kappa} \leq \mathrm{E}$, Łódź", r"$\mathbb{E}\text{ x} \lesssim 1$ «Wąs»"]
)
@pytest.mark.slow
def test_a_float_compiles_with_what_its_warning_names(folder, kind, caption):
    made = make(folder, one(caption=caption), formats="tex")
    made.file("pdf")
    with warnings.catch_warnings(record=True, action="always") as caught:
        write_float(folder / "rate.tex", made.plan.latex)
    packages = [word for own in caught for word in str(own.message).split() if "usepackage" in word]
    assert len(packages) == 3 * ("«" in caption)
    body = r"\usepackage{graphicx}\begin{document}x\input{rate}\end{document}"
    folder.write("main.tex", rf"\documentclass{{{kind}}}{''.join(packages)}{body}")
    folder.run("pdflatex", "-halt-on-error", "main.tex")


@needs(OTF and shutil.which("gs"), "Ghostscript and an .otf font")
def test_an_otf_font_gives_an_eps_that_ghostscript_takes(folder):
    with pytest.warns(UserWarning, match="Type 3"):
        path = make(folder, one(), font=str(OTF)).file("eps")
    assert "Error" not in folder.run("gs", "-dBATCH", "-dNOPAUSE", "-sDEVICE=nullpage", path)


def test_in_decibels_a_spectrum_drops_off_the_axis_at_its_edge(folder):
    params = {"kappa": 3, "doppler_norm": [0, 0.5, 1, 1.1]}
    axes = (
        make(folder, one(y="doppler_pdf", x="doppler_norm", y_scale="db", params=params))
        .drawn()
        .axes[0]
    )
    assert axes.lines[0].get_ydata()[-1] < axes.get_ylim()[0] < axes.lines[0].get_ydata()[0]


def test_the_axis_makes_room_for_a_legend_in_a_corner(folder):
    params = {"kappa": [0, 1, 2], "level_db": {"start": -20, "stop": -5, "num": 50}}
    free, cornered = (
        make(folder, one(params=params, legend=place)).drawn().axes[0].get_ylim()
        for place in ("above", "lower left")
    )
    assert cornered[0] < free[0]
