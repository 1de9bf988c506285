"""The table and the figure of a study, made without Snakemake."""

import csv
import io
import itertools

import matplotlib.style
import numpy as np
import pypdf
import pytest
from matplotlib.colors import to_rgb
from support import PAPER_FIGURES, ROOT, assert_close, figure

from vmf_fading._figures.render import STYLE, draw, render
from vmf_fading._model import closed_form, quadrature
from vmf_fading._pipeline.read import read_table
from vmf_fading._pipeline.shard import simulate
from vmf_fading._pipeline.table import write_table
from vmf_fading._pipeline.theory import evaluate
from vmf_fading._study.catalogue import ARGUMENTS, PARAMETERS, QUANTITIES
from vmf_fading._study.study import load_study


@pytest.fixture(autouse=True)
def _style():
    with matplotlib.style.context(STYLE):
        yield


@pytest.fixture
def made(folder):
    def make(entry):
        """The path of the entry's table, and its plan."""
        (plan,) = load_study(folder.study(entry)).figures.values()
        parts = {
            name: evaluate(plan.grid, method)
            for name, method in (("closed_form", closed_form), ("quadrature", quadrature))
        }
        parts |= {f"simulation.{s}": simulate(plan.grid, s, **plan.simulation) for s in plan.shards}
        for name, values in parts.items():
            np.save(folder / f"{name}.npy", values)
        files = [folder / f"{name}.npy" for name in parts]
        write_table(folder / "t.csv", *files, grid=plan.grid, unit=plan.unit, methods=plan.methods)
        return folder / "t.csv", plan

    return make


def drawn(path, plan):
    result = draw(read_table(path), plan.look)
    result.canvas.draw()
    return result


def as_pdf(folder, path, plan):
    render(folder / "f.pdf", path, plan.look, "pdf")
    (page,) = pypdf.PdfReader(folder / "f.pdf").pages
    return page


def paper(name):
    return ROOT / f"results/reference/{name}.csv", load_study(ROOT / "config.yaml").figures[name]


def test_a_table_is_tidy_and_exact(made):
    params = {"kappa": [0, "inf"], "f_max_hz": [3, 6], "level_db": [-10, 0]}
    path, plan = made(figure(y="afd", params=params))
    rows = list(csv.DictReader(io.StringIO(path.read_text())))
    assert list(rows[0]) == ["kappa", "f_max_hz", "level_db", "method", "quantity", "value", "unit"]
    assert len(rows) == 16
    assert [float(row["value"]) for row in rows[:8]] == evaluate(plan.grid, closed_form).tolist()
    for row in rows:
        rho, f_max = 10 ** (float(row["level_db"]) / 20), float(row["f_max_hz"])
        isotropic = np.sqrt(3 / np.pi) * np.expm1(rho**2) / (2 * rho * f_max)
        assert_close(float(row["value"]), np.inf if row["kappa"] == "inf" else isotropic)
        assert (row["quantity"], row["unit"]) == ("afd", "s")


def test_a_table_name_is_no_spreadsheet_formula(folder, made):
    folder.write("=1+1,.csv", "azimuth_deg,elevation_deg,power,kappa\n0,0,1,1")
    path, _ = made(figure(params={"clusters": "=1+1,.csv", "level_db": 0}))
    assert set(read_table(path)["clusters"]) == {"./=1+1,.csv"}


def test_simulated_points_have_error_bars_and_rare_levels_no_marker(made):
    params = {"kappa": 3, "level_db": [-90, -5, 0]}
    path, plan = made(
        figure(params=params, methods=["closed_form", "simulation"], simulation={"traces": 4})
    )
    rows = read_table(path).query("method == 'simulation'")
    assert rows["note"].iloc[0] == "too few crossings"
    assert rows["value"].isna().tolist() == [True, False, False]
    ((markers, _, (bars,)),) = drawn(path, plan).axes[0].containers
    assert list(markers.get_xdata()) == [-5, 0]
    assert_close([bar[:, 1] for bar in bars.get_segments()], rows[["ci_low", "ci_high"]][1:])


@pytest.mark.parametrize("name", PAPER_FIGURES)
def test_the_papers_figures_fit_an_ieee_column(folder, name):
    page = as_pdf(folder, *paper(name))
    assert_close(float(page.mediabox.width) / 72 * 2.54, 8.6, 1e-4)
    fonts = [font.get_object() for font in page["/Resources"]["/Font"].values()]
    assert fonts
    for font in fonts:
        assert font["/Subtype"] == "/Type0"
        assert "STIX" in font["/BaseFont"]
        assert "/FontFile2" in font["/DescendantFonts"][0].get_object()["/FontDescriptor"]


@pytest.mark.parametrize("name", PAPER_FIGURES)
def test_the_papers_figures_can_be_read(name):
    picture = drawn(*paper(name))
    (axes,) = picture.axes
    assert axes.get_yscale() == ("linear" if name == "dopp_stat_stddev" else "log")
    assert axes.xaxis.label.get_fontsize() == 8
    assert len(axes.collections) == (name == "lcr_vmf_vs_beta")  # the band
    for legend in picture.legends:
        box = legend.get_window_extent()
        assert not box.overlaps(axes.bbox)
        assert picture.bbox.count_contains(box.corners()) == 4

    solid = [line for line in axes.lines if line.get_linestyle() == "-"]
    dotted = [line for line in axes.lines if line.is_dashed()]
    markers = {line.get_marker() for line in axes.lines} - {"None"}
    assert len(solid) == len(dotted) == len(markers) >= 4
    assert dotted[0].get_linewidth() > 2 * solid[0].get_linewidth()
    greys = [np.dot(to_rgb(line.get_color()), [0.3, 0.59, 0.11]) for line in solid]
    assert all(darker + 0.05 < lighter for darker, lighter in itertools.pairwise(greys))


@pytest.mark.parametrize("text", ["a_b 5% & $3", "from $5} to $9", "_first #1 {x} \\n"])
def test_a_label_is_drawn_as_typed(folder, made, text):
    entry = figure(title=text, x_label=text, y_label=text, labels=[text, "other"])
    assert as_pdf(folder, *made(entry)).extract_text().count(text) == 4


def test_a_heat_map_puts_each_value_in_its_cell(made):
    params = {"beta_deg": [90, 0, 180], "kappa": [0, "1e4"]}
    entry = figure(y="mean_doppler", x="beta_deg", heatmap="kappa", params=params)
    mesh = drawn(*made(entry)).axes[0].collections[0]
    assert_close(mesh.get_array(), [[0, 0, 0], [0.9999, 0, -0.9999]], atol=1e-15)


@pytest.mark.parametrize("name", [name for name in PARAMETERS if name not in ARGUMENTS])
def test_any_parameter_can_be_the_axis_or_make_the_curves(made, name):
    params = {"kappa": 5, "tx_kappa": 2, "k_factor_db": 0, "level_db": [-3, 0]}
    plain = name.removeprefix("tx_")
    if plain.startswith(("speed", "carrier")):
        speed = plain.replace("carrier_hz", "speed_mps")
        params |= {"carrier_hz": 1e9, speed: 1, f"tx_{speed}": 1}
    elif plain == "f_max_hz":
        params |= {"f_max_hz": 1, "tx_f_max_hz": 1}
    if plain in ("carrier_hz", "k_factor_db"):
        del params[plain]
    for x, along in ((name, [1, 30]), ("level_db", [-3, 0])):
        path, plan = made(figure(x=x, params=params | {name: [1, 30]}, methods=["closed_form"]))
        curves = [line for line in drawn(path, plan).axes[0].lines if line.get_linestyle() == "-"]
        assert [list(line.get_xdata()) for line in curves] == [along] * 2
    assert read_table(path)["value"].nunique() == 4


@pytest.mark.parametrize("physical", [False, True])
@pytest.mark.parametrize("quantity", QUANTITIES)
def test_each_quantity_draws_with_its_unit(made, quantity, physical):
    entry = QUANTITIES[quantity]
    params = {"kappa": [1, 2]} | ({"f_max_hz": 2} if physical else {})
    if entry.argument:
        params[entry.argument[physical]] = 2 if quantity == "doppler_moment" else 0.1
    path, plan = made(figure(y=quantity, x="kappa", params=params))
    (unit,) = set(read_table(path)["unit"])
    label = drawn(path, plan).axes[0].get_ylabel()
    assert ("f_m" in unit) == ("f_m" in label) == (unit != "1" and not physical)
