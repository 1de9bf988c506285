"""Drawings, by what a reader sees."""

import itertools
import shutil
import xml.etree.ElementTree as ET

import matplotlib
import numpy as np
import pypdf
import pytest
from drawing import Made, assert_legible, curve_like, legend_of, make, texts_of
from matplotlib.colors import to_rgb
from PIL import Image
from support import PAPER_FIGURES, ROOT, assert_close, figure, needs

from vmf_fading._common.parameters import ARGUMENTS, PARAMETERS
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._results.latex import write_float
from vmf_fading._study.loading import load_study

LEVELS = {"start": -30, "stop": 10, "num": 41}
ONE = ["closed_form"]


def paper(name, folder):
    csv = shutil.copy(ROOT / f"results/reference/{name}.csv", folder / "t.csv")
    return Made(load_study(ROOT / "config.yaml").figures[name], [csv])


def over_levels(name="rate", **params):
    return figure(name, params={"level_db": LEVELS} | params, methods=ONE)


def test_simulated_points_have_error_bars_and_rare_levels_no_marker(folder):
    params = {"kappa": 3, "level_db": [-90, -5, 0]}
    made = make(
        folder, figure(params=params, methods=[*ONE, "simulation"], simulation={"traces": 4})
    )
    rows = made.table.query("method == 'simulation'")
    assert rows["note"].iloc[0] == "too few crossings"
    assert rows["value"].isna().tolist() == [True, False, False]
    ((markers, _, (bars,)),) = made.drawn().axes[0].containers
    assert list(markers.get_xdata()) == [-5, 0]
    assert_close([bar[:, 1] for bar in bars.get_segments()], rows[["ci_low", "ci_high"]][1:])


@pytest.mark.parametrize("name", PAPER_FIGURES)
@pytest.mark.sampled(every=2)
def test_the_papers_figures_fit_an_ieee_column(folder, name):
    page = paper(name, folder).page()
    assert_close(float(page.mediabox.width) / 72 * 2.54, 8.6, 1e-4)
    fonts = [font.get_object() for font in page["/Resources"]["/Font"].values()]
    assert fonts
    for font in fonts:
        assert font["/Subtype"] == "/Type0"
        assert "STIX" in font["/BaseFont"]
        assert "/FontFile2" in font["/DescendantFonts"][0].get_object()["/FontDescriptor"]


@pytest.mark.parametrize("name", PAPER_FIGURES)
def test_the_papers_figures_can_be_read(folder, name):
    picture = paper(name, folder).drawn()
    (axes,) = picture.axes
    assert axes.get_yscale() == ("linear" if name == "dopp_stat_stddev" else "log")
    assert axes.xaxis.label.get_fontsize() == 8
    assert len(axes.collections) == (name == "lcr_vmf_vs_beta")  # the band
    assert_legible(picture)

    solid = [line for line in axes.lines if line.get_linestyle() == "-"]
    dotted = [line for line in axes.lines if line.is_dashed()]
    assert len(solid) == len(dotted) == len(axes.texts) >= 4
    assert dotted[0].get_linewidth() > 2 * solid[0].get_linewidth()
    greys = [np.dot(to_rgb(line.get_color()), [0.3, 0.59, 0.11]) for line in solid]
    assert all(darker + 0.05 < lighter for darker, lighter in itertools.pairwise(greys))


@pytest.mark.parametrize("text", ["a_b 5% & $3", "from $5} to $9", "_first #1 {x} \\n <b>"])
@pytest.mark.sampled(every=3)
def test_a_label_is_drawn_as_typed(folder, text):
    made = make(folder, figure(title=text, x_label=text, y_label=text, labels=[text, "other"]))
    assert made.page().extract_text().count(text) == 4
    assert [node.text for node in ET.parse(made.file("svg")).iter()].count(text) == 4


LONG = r"Crossing rate for $\kappa = 10$ and $\beta = 30$, and much else of a long title"
LONG += " that needs two lines"


@pytest.mark.parametrize(
    "keys",
    [
        {"title": LONG, "x_label": LONG, "y_label": LONG},
        {"labels": [LONG, "x" * 90], "width": 6},
        {"width": "double", "legend": "lower left"},
        {
            "y": "doppler_spread",
            "x": "carrier_hz",
            "params": {"kappa": 1, "speed_kmh": 500, "carrier_hz": [1e9, 1e11]},
        },
        {"heatmap": "kappa", "params": {"level_db": LEVELS, "kappa": [1, 3, 10, 30]}, "width": 7},
    ],
)
def test_no_text_is_clipped_or_overlaps_and_the_width_is_as_asked(folder, keys):
    picture = make(folder, figure() | keys).drawn()
    assert_legible(picture)
    assert_close(
        picture.get_figwidth() * 2.54, {"double": 18.1}.get(w := keys.get("width", 8.6), w)
    )


def test_a_title_takes_only_its_lines(folder):
    bare, short, long = (
        make(folder, figure(title=t)).drawn().get_figheight() for t in ("", "a b c d e f", LONG)
    )
    assert 0.08 < short - bare < 0.18
    assert 0.08 < long - short < 0.25


def test_each_legend_entry_is_on_its_curve(folder):
    """At 0 dB the isotropic LCR is 2√(π/3) f_m / e, and Clarke's is √(2π) f_m / e."""
    series = [
        {
            "label": "Clarke",
            "params": {"dimensions": 2, "f_max_hz": 10},
            "colour": "red",
            "line": ":",
        },
        {"label": "{f_max_hz}", "params": {"f_max_hz": [2000, 5]}},
    ]
    picture = make(
        folder, figure(params={"kappa": 0, "level_db": [-1, 0]}, methods=ONE, series=series)
    ).drawn()
    legend = legend_of(picture)
    sphere = 2 * np.sqrt(np.pi / 3) / np.e
    expected = {
        "Clarke": 10 * np.sqrt(2 * np.pi) / np.e,
        "2 kHz": 2000 * sphere,
        "5 Hz": 5 * sphere,
    }
    assert {name: curve_like(picture, legend[name])[1] for name in legend} == pytest.approx(
        expected
    )
    assert (legend["Clarke"].get_color(), legend["Clarke"].get_linestyle()) == ("#ff0000", ":")


def test_two_parameters_take_colour_and_dash_and_each_value_is_named_once(folder):
    picture = make(
        folder, over_levels(kappa=0, carrier_hz=[9e8, 3.5e9, 28e9], speed_kmh=[36, 72])
    ).drawn()
    legend = legend_of(picture)
    assert sorted(legend) == sorted(
        ["$f_c$ = 900 MHz", "$f_c$ = 3.5 GHz", "$f_c$ = 28 GHz", "$v$ = 36 km/h", "$v$ = 72 km/h"]
    )
    both = legend["$v$ = 72 km/h"]
    both.set_color(legend["$f_c$ = 28 GHz"].get_color())
    assert_close(
        curve_like(picture, both)[30], 28e9 * 20 / 299_792_458 * 2 * np.sqrt(np.pi / 3) / np.e
    )


def test_an_axis_takes_the_fields_unit_unless_its_label_is_the_users(folder):
    entry = over_levels(kappa=0, f_max_hz=500) | {"y": "afd", "y_limits": [1e-4, 1e-2]}
    ours, theirs = (
        make(folder, entry | keys).drawn().axes[0] for keys in ({}, {"y_label": "AFD (s)"})
    )
    assert (ours.get_ylabel(), ours.get_ylim()) == ("AFD (ms)", pytest.approx((0.1, 10)))
    assert theirs.get_ylim() == pytest.approx((1e-4, 1e-2))
    assert_close(ours.lines[0].get_ydata(), 1000 * theirs.lines[0].get_ydata())


def test_a_log_scale_shows_what_matters(folder):
    entry = over_levels(kappa=0, k_factor_db=[0, 10, 20])
    low, high = make(folder, entry | {"y": "outage_probability"}).drawn().axes[0].get_ylim()
    assert 1e-8 < low < 1e-4 < 1 < high < 10
    picture = make(folder, entry | {"y": "afd", "heatmap": "k_factor_db"}).drawn()
    norm = picture.axes[0].collections[0].norm
    assert 1e-3 < norm.vmin < norm.vmax <= 1e3
    assert "0.1" in [text.get_text() for text in picture.axes[0].texts]  # a contour's label


def test_curves_that_are_missing_or_unnamed_are_warned_of(folder):
    with pytest.warns(UserWarning, match="'kappa = ∞' is infinite"):
        make(folder, over_levels(kappa=[1, "inf"]) | {"y": "afd"}).drawn()
    with pytest.warns(UserWarning, match="names 10 of 12 curves"):
        make(folder, over_levels(kappa=list(range(12)))).drawn()


def test_a_band_covers_the_curves_that_are_drawn(folder):
    params = {
        "kappa": 10,
        "beta_deg": 0,
        "level_db": [-10, 0],
        "f_max_hz": {"start": 1, "stop": 1000, "num": 1000},
    }
    with pytest.warns(UserWarning, match="of 100"):
        axes = (
            make(folder, figure(params=params, methods=ONE, band={"beta_deg": [90]}))
            .drawn()
            .axes[0]
        )
    top = max(band.get_paths()[0].vertices[:, 1].max() for band in axes.collections)
    assert_close(top, 1000 * 2 * np.sqrt(np.pi) * 0.3 / np.e, 1e-6)


def test_a_series_without_x_is_a_level(folder):
    series = [{}, {"params": {"clusters": [{"azimuth_deg": 0, "power": 1, "kappa": 0}]}}]
    entry = figure(
        y="doppler_spread", x="kappa", params={"kappa": [1, 9]}, methods=ONE, series=series
    )
    assert_close(make(folder, entry).drawn().axes[0].lines[-1].get_ydata(), 3**-0.5)


@pytest.mark.parametrize(("width", "side_by_side"), [("double", True), ("column", False)])
@pytest.mark.slow
@pytest.mark.sampled(every=2)
def test_panels_share_a_legend_only_if_it_is_the_same(folder, width, side_by_side):
    parts = [
        over_levels(name, kappa=kappa)
        for name, kappa in (("a", [0, 9]), ("b", [0, 9]), ("c", [0, 5]))
    ]
    for panels, legends in ((["a", "b"], 1), (["a", "c"], 2)):
        picture = make(folder, *parts, {"name": "both", "panels": panels, "width": width}).drawn()
        assert_legible(picture)
        assert len(picture.legends) == legends
        letters = dict(texts_of(picture))
        assert (letters["(a)"].x1 < letters["(b)"].x0) == side_by_side
        assert (letters["(a)"].y0 > letters["(b)"].y1) != side_by_side


@pytest.mark.extended
def test_every_format_gives_the_same_bytes_in_another_process(folder):
    made = make(folder, figure(heatmap="kappa", formats=["pdf", "svg", "png", "eps"]))
    folder.build("study.yaml", env={"SOURCE_DATE_EPOCH": "86400", "PYTHONHASHSEED": "3"})
    for suffix in ("pdf", "svg", "png", "eps"):
        assert (
            made.file(suffix).read_bytes()
            == (folder / f"results/study/figs/rate.{suffix}").read_bytes()
        )


@pytest.mark.slow
def test_a_raster_is_fine_enough(folder):
    made = make(folder, figure(heatmap="kappa"))
    with Image.open(made.file("png")) as image:
        assert (round(image.info["dpi"][0]), image.width) == (600, round(8.6 / 2.54 * 600 - 0.5))
    inches = made.drawn().axes[0].bbox.width / 300
    assert max(image.image.width for image in made.page().images) / inches > 300


@pytest.mark.slow
def test_a_named_font_supplies_what_ours_lacks(folder):
    entry = figure(title="Ↄ ☂")
    with pytest.warns(UserWarning, match="lacks '.*☂'; name one"):
        make(folder, entry).file("pdf")
    shutil.copy(f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSans.ttf", folder / "mine.ttf")
    for font in ("mine.ttf", "dejavu sans"):
        assert "☂" in make(folder, entry, font=font).page().extract_text()


@needs(shutil.which("pdflatex"), "TeX")
def test_a_float_compiles_in_a_manuscript_with_its_caption_as_typed(folder):
    caption = r"5% & a_b #1 {x} ~ at {f_max_hz}, $\kappa = {kappa}$, β = {beta_deg}°"
    entry = figure(
        "my_fig", params={"kappa": 7, "beta_deg": 30, "f_max_hz": 1500, "level_db": [0, 1]}
    )
    made = make(folder, entry | {"caption": caption}, formats="tex")
    (folder / "figs").mkdir()
    made.file("pdf").rename(folder / "figs/my_fig.pdf")
    write_float(folder / "figs/my_fig.tex", made.plan.latex)
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{times,graphicx}"
    folder.write(
        "main.tex",
        preamble + r"\begin{document}See \ref{fig:my_fig}.\input{figs/my_fig}\end{document}",
    )
    for _ in range(2):
        folder.run("pdflatex", "-halt-on-error", "main.tex")
    text = "".join(pypdf.PdfReader(folder / "main.pdf").pages[0].extract_text().split())
    assert "5%&a_b#1{x}~at1.5kHz,κ=7,β=30◦" in text
    assert "See1." in text
    assert "LCR" in text


def test_a_heat_map_puts_each_value_in_its_cell(folder):
    params = {"beta_deg": [90, 0, 180], "kappa": [0, "1e4"]}
    entry = figure(y="mean_doppler", x="beta_deg", heatmap="kappa", params=params)
    mesh = make(folder, entry).drawn().axes[0].collections[0]
    assert_close(mesh.get_array(), [[0, 0, 0], [0.9999, 0, -0.9999]], atol=1e-15)


@pytest.mark.parametrize("name", [n for n in PARAMETERS if n not in (*ARGUMENTS, "delay_spread_s")])
@pytest.mark.slow
@pytest.mark.sampled(every=7)
def test_any_parameter_can_be_the_axis_or_make_the_curves(folder, name):
    params = {"kappa": 5, "tx_kappa": 2, "k_factor_db": 0, "level_db": [-3, 0]}
    plain = name.removeprefix("tx_")
    prefix, pair = name.removesuffix(plain), [2, 3] if plain == "dimensions" else [5, 30]
    if plain.startswith(("speed", "carrier")):
        speed = plain.replace("carrier_hz", "speed_mps")
        params |= {"carrier_hz": 1e9, speed: 1, f"tx_{speed}": 1}
    elif plain == "f_max_hz":
        params |= {"f_max_hz": 1, "tx_f_max_hz": 1}
    elif plain.startswith("beam_"):
        params[prefix + "beamwidth_deg"] = 90
    elif "spread" in plain:
        params |= {prefix + "azimuth_spread_deg": 9, prefix + "elevation_spread_deg": 9}
        del params[prefix + "kappa"]
    if plain in ("carrier_hz", "k_factor_db"):
        del params[plain]
    for x, along in ((name, pair), ("level_db", [-3, 0])):
        made = make(folder, figure(x=x, params=params | {name: pair}, methods=ONE))
        curves = [line for line in made.drawn().axes[0].lines if line.get_linestyle() != "None"]
        assert [list(line.get_xdata()) for line in curves] == [along] * 2
    assert made.table["value"].nunique() == 4


@pytest.mark.parametrize("physical", [False, True])
@pytest.mark.parametrize("quantity", QUANTITIES)
@pytest.mark.slow
@pytest.mark.sampled(every=3)
def test_each_quantity_draws_with_its_unit(folder, quantity, physical):
    entry = QUANTITIES[quantity]
    params = {"kappa": [1, 2]} | ({"f_max_hz": 2} if physical else {})
    params |= {pair[physical]: 2 if pair[0] == "order" else 0.1 for pair in entry.arguments}
    made = make(folder, figure(y=quantity, x="kappa", params=params, methods=entry.methods[0]))
    (unit,) = set(made.table["unit"])
    label = made.drawn().axes[0].get_ylabel()
    assert ("f_m" in unit) == ("f_m" in label) == (entry.unit[0] != entry.unit[1] and not physical)
    assert ("approx" in label) == (entry.kind == "approximation")


def test_a_heat_map_hatches_exactly_its_marked_cells(folder):
    params = {"kappa": [2, 5, 40, 60], "beta_deg": [0, 30, 60]}
    keys = {"y": "doppler_spread", "x": "beta_deg", "methods": ["closed_form"]}
    made = make(folder, figure(heatmap="kappa", params=params, **keys))
    table = made.table.assign(note=lambda rows: np.where(rows["kappa"] > rows["beta_deg"], "?", ""))
    table.to_csv(made.csvs[0], index=False)
    (hatching,) = (part for part in made.drawn().axes[0].collections if part.get_hatch())
    for row in table.itertuples():
        centre = (np.clip(row.beta_deg, 1, 59), np.clip(row.kappa, 3, 59))
        assert any(box.contains_point(centre) for box in hatching.get_paths()) == bool(row.note)


@pytest.mark.parametrize(
    ("limits", "arrows"),
    [([0.3, 1], "min"), ([0, 0.3], "max"), ([0.2, 0.3], "both"), ([0, 1], "neither")],
)
def test_a_colour_bars_arrow_points_to_the_values_beyond_it(folder, limits, arrows):
    params = {"kappa": [0, 100], "beta_deg": [0, 90]}  # spreads from 0.01 to 0.58
    keys = {"y": "doppler_spread", "x": "beta_deg", "heatmap": "kappa", "y_limits": limits}
    mesh = make(folder, figure(params=params, **keys)).drawn().axes[0].collections[0]
    assert mesh.colorbar.extend == arrows
