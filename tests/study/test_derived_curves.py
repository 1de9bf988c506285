"""Formulas, comparisons and normalising, against the paper's equations in mpmath."""

import math

import numpy as np
import pytest
import yaml
from drawing import legend_of, make
from support import ROOT, assert_close, figure
from synthetic import fading, rice_rate

from vmf_fading._pipeline.tasks import plan_table
from vmf_fading._replication import printed
from vmf_fading._replication.claim import exact
from vmf_fading._study.loading import load_study
from vmf_fading._values.expression import Expression

LEVELS = [-10, -5, 0]
RICE = "2 * sqrt(pi) * doppler_spread * rho * exp(-rho^2)"


def rate(level_db, kappa, beta_deg=0):
    spread = exact(printed.eq13_spread, kappa, np.radians(beta_deg))
    return exact(printed.eq18_crossing_rate, 10 ** (np.asarray(level_db) / 20), spread)


def one(params=(), **keys):
    return (
        figure(params={"level_db": LEVELS, "kappa": 3, **dict(params)}, methods="closed_form")
        | keys
    )


def shipped(folder, name):
    content = yaml.safe_load((ROOT / f"studies/{name}.yaml").read_text(encoding="utf-8"))
    entry = [entry for entry in content["figures"] if "relative_to" in entry][-1]
    return make(folder, entry, defaults=content.get("defaults", {})).table


def test_the_gallerys_limits_and_gain(folder):
    table = shipped(folder, "limits")
    spread, small = (
        exact(printed.eq13_spread, table["kappa"], np.pi / 3),
        table["series"] == "Small κ",
    )
    limit = np.where(small, 1 / np.sqrt(3), np.sqrt(0.75 / table["kappa"]))
    assert_close(table["value"], np.abs(limit / spread - 1), 1e-9)
    assert set(zip(table["unit"], table["compare"], table["relative_to"], strict=True)) == {
        ("1", "error", "series = Exact")
    }
    table = shipped(folder, "gain")
    assert_close(table["value"], rate(0, table["kappa"], table["beta_deg"]) / rate(0, 0))


@pytest.mark.parametrize(
    ("formula", "params", "expected"),
    [
        (RICE, {"f_max_hz": 50, "beta_deg": 30}, 50 * rate(LEVELS, 3, 30)),
        ("-2^2 + 2^3^2 / 4 ** 2 + 0 * rho", {}, 28),
        ("ln(e^2) + log(e) + log10(1000) + log2(16) + log1p(e - 1) + 0 * rho", {}, 11),
        (
            "lcr * afd + outage_probability",
            {"beta_deg": 9},
            -2 * np.expm1(-(10 ** (np.array(LEVELS) / 10))),
        ),
        ("cos(beta) + (0.1 * 3 - 0.3)", {"beta_deg": 90}, 0),
        ("f_max_hz", {"carrier_hz": 299_792_458, "speed_kmh": 36}, 10),
        ("beta", {"azimuth_deg": 100, "heading_deg": 10}, np.pi / 2),
        ("beta", {"azimuth_deg": 0, "elevation_deg": 50, "climb_deg": 20}, np.pi / 6),
        ("beta", {"azimuth_deg": 45, "climb_deg": 20, "dimensions": 2}, np.pi / 4),
        ("j0(0) + i0(0) + erf(κ) + erfc(kappa) + mean_doppler", {"beta_deg": 90}, 3),
    ],
)
def test_a_formula_has_its_names_and_its_powers(folder, formula, params, expected):
    table = make(folder, one(params, series=[{"formula": formula}])).table
    assert_close(table["value"], expected)
    assert set(table["method"]) == {"formula"}


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("kapa", "did you mean 'kappa'"),
        ("sqr(2)", "did you mean 'sqrt'"),
        ("lg(2)", "did you mean 'log10'"),
        ("autocorrelation", "lag_norm; add it|function of lag_norm"),
        ("k_factor_db", "add it to `params`"),
        ("__import__('os').getcwd()", "not arithmetic"),
        ("kappa.real", "not arithmetic"),
        ("[1][0]", "not arithmetic"),
        ("'a' * 9", "not arithmetic"),
        ("1j", "not arithmetic"),
        ("2 kappa", "write \\* for each product"),
        ("kappa^9^9^9", "too large"),
        ("1+" * 600 + "1", "over the limit"),
        ("(" * 99 + "1" + ")" * 99, "over the limit"),
        ("-" * 900 + "1", "over the limit|not arithmetic"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_arithmetic_is_refused(folder, formula, words):
    with pytest.raises(ValueError, match=words):
        load_study(folder.study(one(series=[{"formula": formula}])))


def test_no_real_number_is_a_marked_row(folder):
    with pytest.warns(UserWarning, match=r"real number.*2 rows.*level_db = -10"):
        table = make(folder, one(series=[{"formula": "1 / sqrt(level_db + 5)"}])).table
    assert list(table["value"].isna()) == list(table["note"] != "") == [True, True, False]


def test_a_constant_is_one_line_that_needs_no_channel(folder):
    entry = one({"kappa": [1, 2]}, series=[{}, {"formula": 0.5}], relative_to={"kappa": 0})
    line = make(folder, entry).table.query("method == 'formula'")
    assert (list(line["value"]), set(line["compare"])) == ([0.5] * 3, {""})
    alone = figure(params={"level_db": LEVELS}, series=[{"formula": "rho"}])
    assert "kappa" not in make(folder, alone).table


@pytest.mark.parametrize(
    ("compare", "operation", "unit"),
    [
        ("ratio", np.divide, "1"),
        ("difference", np.subtract, "f_m"),
        ("deviation", lambda a, b: a / b - 1, "1"),
        ("error", lambda a, b: abs(a / b - 1), "1"),
    ],
)
def test_each_value_meets_the_one_of_its_other_parameters(folder, compare, operation, unit):
    entry = one(
        {"kappa": [3, 9], "beta_deg": [90, 20]}, relative_to={"beta_deg": 0}, compare=compare
    )
    table = (made := make(folder, entry)).table
    rows = table["level_db"], table["kappa"]
    assert_close(table["value"], operation(rate(*rows, table["beta_deg"]), rate(*rows)))
    assert set(table["unit"]) == {unit}
    axes = made.drawn().axes[0]
    assert axes.get_yscale() == ("log" if compare == "error" else "linear")
    assert all("= 0°" in text for text in (axes.get_ylabel(), made.plan.latex.caption))


def test_a_series_is_matched_by_value_and_left_out(folder):
    series = [
        {"label": "Ahead", "params": {"kappa": [9, 1, 3], "level_db": [0, -5, 3, -10]}},
        {"params": {"beta_deg": 90}},
    ]
    table = make(
        folder, one({"kappa": [1, 9]}, series=series, relative_to={"series": "Ahead"})
    ).table
    rows = table["level_db"], table["kappa"]
    assert len(table) == 6
    assert_close(table["value"], rate(*rows, 90) / rate(*rows))


@pytest.mark.parametrize("compare", ["ratio", "difference", "deviation", "error"])
def test_an_interval_goes_through(folder, compare):
    entry, settings = one(methods=["closed_form", "simulation"]), {"traces": 4}
    plain = make(folder, entry, simulation=settings).table.query("method == 'simulation'")
    table = make(
        folder,
        entry | {"relative_to": {"method": "closed_form"}, "compare": compare},
        simulation=settings,
    ).table
    ends, baseline = plain[["ci_low", "ci_high"]].to_numpy(), rate(LEVELS, 3)[:, None]
    expected = ends - baseline if compare == "difference" else ends / baseline
    expected -= compare == "deviation"
    if compare == "error":
        assert ((expected[:, 0] < 1) & (expected[:, 1] > 1)).all()
        expected = np.column_stack([np.zeros(3), np.abs(expected - 1).max(axis=1)])
    assert_close(table[["ci_low", "ci_high"]], expected, 1e-9)


@pytest.mark.filterwarnings("ignore:.*(kept the band|are marked)")
def test_data_meets_the_model_at_its_own_places_and_keeps_its_marks(folder):
    folder.write("p.csv", "level_db,lcr\n-7.3,1\n2,0.5\n-7.3,2\n")
    np.save(folder / "h.npy", fading("flat", 50, 2000, 0, snr_db=15))
    drive = {
        "label": "Drive",
        "recording": {"file": "h.npy", "sample_rate_hz": 50},
        "params": {"level_db": [-25, 0]},
    }
    params = {"kappa": 0, "f_max_hz": 3**0.5}
    entry = one(params, series=[{"label": "Model"}, {"points": "p.csv"}, drive])
    for baseline in ({"series": "Model"}, {"method": "closed_form"}):
        table = make(folder, entry | {"relative_to": baseline}).table
        assert_close(table["value"][:3], [1, 0.5, 2] / rice_rate([-7.3, 2, -7.3]))
        assert table["ci_low"][4] < 1 < table["ci_high"][4]
        assert table["note"][3] == "noise"
    made = make(
        folder,
        one(params | {"level_db": [-25, 0]}, series=[{}, drive], relative_to={"series": "Drive"}),
    )
    assert list(made.table["note"]) == ["baseline: noise", ""]
    assert "Unreliable" in legend_of(made.drawn())


@pytest.mark.parametrize("y", ["lcr", "afd"])
def test_a_baseline_of_zero_or_infinity_marks_the_row(folder, y):
    with pytest.warns(UserWarning, match="baseline is 0 or infinite"):
        table = make(folder, one(y=y, relative_to={"kappa": "inf"})).table
    assert table["value"].isna().all()
    assert all(table["note"])


@pytest.mark.parametrize(
    ("series", "baseline", "words"),
    [
        ([{}], {"kappa": [0, 1]}, "several values of kappa"),
        (
            [{"label": "A", "params": {"beta_deg": [0, 9]}}, {}],
            {"series": "A"},
            "adding `beta_deg: 0`",
        ),
        (
            [{"label": "A", "params": {"level_db": [-10, 0]}}, {}],
            {"series": "A"},
            "no rows at level_db = -5",
        ),
        ([{"label": "Clarke"}, {}], {"series": "Clark"}, "did you mean 'Clarke'"),
        ([{}], {"method": "closed_form"}, "only the baseline"),
        ([{}], {"f_max_hz": 9}, "both sides"),
        ([{"label": "A"}, {}, {"points": "p.csv"}], {"method": "closed_form"}, "`series: A`"),
    ],
)
def test_a_baseline_that_is_not_one_value_for_each_row_is_refused(folder, series, baseline, words):
    folder.write("p.csv", "level_db,lcr\n0,1\n")
    with pytest.raises(ValueError, match=words):
        load_study(folder.study(one(series=series, relative_to=baseline)))


def test_normalising_divides_each_row_by_its_own_shift(folder):
    series = [{}, {"formula": RICE}]
    speeds = {"carrier_hz": 3e9, "speed_mps": [3, 40]}
    table = make(folder, one(speeds, series=series, normalise=True)).table
    assert_close(table["value"], rate(table["level_db"], 3))
    assert set(table["unit"]) == {"f_m"}
    for head, value in (("afd (ms)", 20), ("afd·f_m", 2)):
        folder.write("p.csv", f"level_db,{head}\n0,{value}\n")
        entry = one({"f_max_hz": 100}, y="afd", series=[{"points": "p.csv"}], normalise=True)
        assert_close(make(folder, entry).table["value"], 2)


def test_a_comparison_and_an_edited_formula_add_no_job(folder):
    def values(formula, **keys):
        series = [{"methods": ["closed_form", "simulation"]}, {"formula": formula}]
        study = load_study(folder.study(one(series=series, **keys)))
        _, files = plan_table(study.figures["rate"].values, folder.path)
        return {file for file in files if "formula.npy" not in file}

    assert values("rho") == values("rho^2") == values("rho", relative_to={"method": "closed_form"})


FUNCTIONS = "sqrt exp expm1 log log1p log2 log10 sin cos tan sinh cosh tanh erf erfc gamma"


@pytest.mark.parametrize("name", [*FUNCTIONS.split(), "asin", "acos", "atan", "asinh", "atanh"])
def test_each_function_is_pythons_own(name):
    assert_close(Expression(f"{name}(0.3)")({}), getattr(math, name)(0.3))


def test_the_functions_that_python_lacks():
    expected = {
        "j0(2)": printed.mp.besselj(0, 2),
        "j1(2)": printed.mp.besselj(1, 2),
        "i0(2)": printed.mp.besseli(0, 2),
        "i1(2)": printed.mp.besseli(1, 2),
        "coth(2)": printed.mp.coth(2),
        "atan2(1, -1)": 0.75 * math.pi,
        "min(1, 2) - 3 * max(1, 2)": -5,
        "sign(-2) * abs(-3)": -3,
    }
    assert_close([Expression(text)({}) for text in expected], list(map(float, expected.values())))


def test_a_formula_takes_the_arguments_of_a_quantity_that_it_names(folder):
    series = [{}, {"formula": "lcr", "params": {"level_db": [-5, 0]}}]
    entry = figure(
        y="doppler_spread",
        x="kappa",
        params={"kappa": [1, 3], "f_max_hz": 9},
        series=series,
        normalise=True,
    )
    table = make(folder, entry).table.query("method == 'formula'")
    assert len(table) == 4
    assert_close(table["value"], rate(table["level_db"], table["kappa"]))


@pytest.mark.parametrize(
    ("y", "params", "formula", "expected"),
    [
        (
            "lcr",
            {"level_db": 0, "carrier_hz": 5.9e9, "speed_kmh": 100},
            "speed_kmh / 3.6 * carrier_hz / 299792458",
            [1],
        ),
        ("doppler_pdf", {"doppler_hz": 25, "f_max_hz": [50, 100]}, "doppler_hz", [0.5, 0.25]),
        ("afd", {"level_db": 0, "f_max_hz": [50, 100]}, "rho", [1]),
        (
            "afd",
            {"level_db": 0, "f_max_hz": 50},
            "afd * lcr * mean_doppler^0 * f_max_hz",
            [-np.expm1(-1)],
        ),
    ],
)
def test_a_normalised_formula_sees_all_in_units_of_the_shift(folder, y, params, formula, expected):
    keys = {"y": y, "x": next(iter(params)), "params": params | {"kappa": 1}, "normalise": True}
    assert_close(
        make(folder, figure(series=[{"formula": formula}], **keys)).table["value"], expected
    )


@pytest.mark.parametrize(
    ("y", "params", "baseline"),
    [
        ("mean_doppler", {"beta_deg": [0, 30], "f_max_hz": 1e6}, {"kappa": 0}),
        ("total_mean_doppler", {"beta_deg": [0, 30]}, {"kappa": 0}),
        ("doppler_moment", {"order": [1, 3], "f_max_hz": 1e4}, {"beta_deg": 90}),
        ("autocorrelation", {"lag_norm": [0.5, 1]}, {"kappa": 0}),
        ("spatial_correlation", {"distance_wavelengths": [0.5, 1]}, {"kappa": 0}),
    ],
)
def test_a_baseline_that_is_zero_but_for_rounding_is_zero(folder, y, params, baseline):
    entry = figure(y=y, x=next(iter(params)), params=params | {"kappa": 10}, relative_to=baseline)
    with pytest.warns(UserWarning, match="baseline is 0"):
        table = make(folder, entry).table
    assert set(table["method"]) == {"closed_form", "quadrature"}
    assert table["value"].isna().all()
    assert (table["baseline"] == 0).all()


def test_a_small_baseline_is_not_zero(folder):
    entry = figure(
        y="mean_doppler",
        x="kappa",
        params={"kappa": [2e-9], "f_max_hz": 1e-3},
        relative_to={"kappa": 1e-9},
    )
    assert_close(make(folder, entry).table["value"], 2, 1e-5)


def test_each_method_of_a_series_is_compared_with_the_same_method(folder):
    settings, methods = {"traces": 4, "samples": 20_000}, ["closed_form", "simulation"]
    plain = make(folder, one({"kappa": 0}, methods=methods), simulation=settings).table
    entry = one(methods=methods, relative_to={"kappa": 0})
    table = make(folder, entry, simulation=settings).table
    assert list(table["method"]) == list(plain["method"])
    assert_close(table["baseline"], plain["value"])


def test_a_simulated_baseline_is_simulated_and_its_interval_goes_through(folder):
    settings = {"traces": 4, "samples": 20_000}
    plain = make(folder, one({"kappa": [3, 0]}, methods="simulation"), simulation=settings).table
    top, bottom = (plain[plain["kappa"] == kappa].reset_index() for kappa in (3, 0))
    table = make(
        folder, one(methods="simulation", relative_to={"kappa": 0}), simulation=settings
    ).table
    assert_close(table["baseline"], bottom["value"])
    # The relative errors of a ratio add in quadrature, and a low baseline gives a high ratio.
    upwards = np.hypot(top["ci_high"] / top["value"] - 1, 1 - bottom["ci_low"] / bottom["value"])
    assert_close(table["ci_high"] / table["value"] - 1, upwards, 1e-9)

    entry = figure(
        y="mean_doppler",
        x="beta_deg",
        params={"kappa": 3, "beta_deg": 0},
        methods="simulation",
        relative_to={"kappa": 0},
    )
    with pytest.warns(UserWarning, match="interval includes 0"):
        assert all(make(folder, entry, simulation=settings).table["note"])


def test_a_ratio_of_decibels_is_marked(folder):
    params = {"time_norm": [0, 1], "kappa": 10}
    entry = figure(y="envelope_db", x="time_norm", params=params, relative_to={"kappa": 0})
    with pytest.warns(UserWarning, match="compare: difference"):
        assert make(folder, entry).table["value"].isna().all()
    assert make(folder, entry | {"compare": "difference"}).table["value"].notna().all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"series": [{"formula": "sin(beta_deg * pi / 180)"}]}, ""),
        (
            {"series": [{"label": "A"}, {"formula": "1/100"}], "relative_to": {"series": "A"}},
            "reference_lines",
        ),
        (
            {"series": [{"label": "A"}, {"formula": "1/sqrt(3)"}], "relative_to": {"series": "A"}},
            "",
        ),
        (
            {"methods": "simulation", "relative_to": {"kappa": 0}, "compare": "error"},
            "compare: deviation",
        ),
    ],
)
def test_a_likely_mistake_gets_a_warning_with_a_hint(folder, keys, words):
    said = load_study(folder.study(one({"beta_deg": 30}, **keys))).warnings
    assert [words in text for text in said] == [True] * bool(words)


def test_a_constant_needs_no_carrier(folder):
    series = [{"params": {"carrier_hz": [2.4e9, 28e9]}}, {"formula": "0.5e-3"}]
    entry = one({"speed_kmh": [10, 100], "level_db": -10}, y="afd", x="speed_kmh", series=series)
    line = make(folder, entry).table.query("method == 'formula'")
    assert (list(line["value"]), line["carrier_hz"].isna().all()) == ([0.5e-3] * 2, True)


def test_a_formula_has_the_level_in_both_forms(folder):
    entry = figure(x="rho", params={"kappa": 0, "rho": [0.1, 10]})
    table = make(folder, entry | {"series": [{"formula": "100 + level_db"}]}).table
    assert_close(table["value"], [80, 120])


@pytest.mark.parametrize(
    ("formula", "words"), [("sin(beta_deg)", "radians"), ("speed_kmh / 0.18", "write f_max_hz")]
)
def test_a_series_with_two_readings_is_refused(folder, formula, words):
    series = [{"formula": formula, "params": {"speed_kmh": 9, "carrier_hz": 6e9}}]
    with pytest.raises(ValueError, match=rf"series\[1\]: formula: .*{words}"):
        load_study(folder.study(one({"beta_deg": 30}, series=series, normalise=True)))
