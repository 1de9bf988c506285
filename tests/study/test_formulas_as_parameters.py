"""Parameters and quantities as formulas. Each row must equal the plain channel that it states."""

import re
import warnings

import numpy as np
import pytest
import yaml
from drawing import assert_legible, legend_of, make
from scipy import integrate, special, stats
from support import ROOT, assert_close, marks_ignored

import vmf_fading as vf
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import PARAMETERS
from vmf_fading._manuscript.numbers import number_of
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._results.table_reader import read_table
from vmf_fading._simulation import simulated_grid
from vmf_fading._study.loading import load_study

SMALL = {"traces": 4, "samples": 8192, "paths": 64}
NON_FADE = {"non_fade": {"formula": "1 / lcr - afd", "unit": "s"}}


def f(text):
    return {"formula": text}


def rail(y="lcr", params=None, **keys):
    own = {
        "position_m": [-100, 0, 40],
        "beta_deg": f("degrees(atan2(50, -position_m))"),
        "level_db": f("-8 + abs(position_m) / 20"),
        "kappa": [3, 30],
        "f_max_hz": 100,
    } | (params or {})
    own = {name: value for name, value in own.items() if value is not None}
    return {"name": "rail", "y": y, "x": "position_m", "params": own} | keys


def alone(row, quantity, **settings):
    """The row's value from a `Channel` with its numbers."""
    numbers = {n: v for n, v in row.items() if n in PARAMETERS and v == v}
    arguments = {n: numbers.pop(n) for n in QUANTITIES[quantity].argument_names & numbers.keys()}
    channel = vf.Channel(**{n: v for n, v in numbers.items() if n != "level_db"})
    with warnings.catch_warnings(action="ignore"):  # of marks
        return getattr(channel, quantity)(**arguments, method=row["method"], **settings)


def assert_rows_are_plain(table, quantity, **settings):
    expected = [alone(row, quantity, **settings) for _, row in table.iterrows()]
    np.testing.assert_allclose(table["value"], expected, rtol=1e-9)


@marks_ignored
@pytest.mark.parametrize("two_ends", [False, True])
@pytest.mark.parametrize(
    ("quantity", "arguments"),
    [
        ("afd", {}),
        ("fade_survival", {"duration_s": f("1e-3 * (2 + position_m / 100)")}),
        ("frame_outage", {"duration_s": [1e-3, 2e-3]}),
        ("doppler_pdf", {"level_db": None, "doppler_hz": f("position_m / 2")}),
        ("doppler_moment", {"level_db": None, "order": f("abs(position_m) / 20")}),
        ("autocorrelation", {"level_db": None, "lag_s": f("hypot(position_m, 50) / 1e4")}),
        ("coherence_time", {"level_db": None, "threshold": f("0.5 + position_m / 400")}),
        ("spatial_correlation", {"level_db": None, "distance_wavelengths": f("kappa / 10")}),
        ("angular_density", {"level_db": None, "arrival_azimuth_deg": f("beta_deg + 5")}),
    ],
)
def test_each_row_is_the_channel_that_it_states(folder, quantity, arguments, two_ends):
    tx = {"tx_kappa": f("2 * kappa"), "tx_f_max_hz": 30, "tx_beta_deg": f("180 - beta_deg")}
    methods = [m for m in QUANTITIES[quantity].methods if m != "simulation"]
    table = make(
        folder, rail(quantity, arguments | (tx if two_ends else {}), methods=methods)
    ).table
    assert_close(table["beta_deg"], np.degrees(np.arctan2(50, -table["position_m"])))
    assert_rows_are_plain(table, quantity)


@marks_ignored
@pytest.mark.filterwarnings("ignore:.*too few")
@pytest.mark.parametrize("per_shard", [1, 4])
def test_a_simulation_does_not_depend_on_formulas_or_shards(folder, per_shard):
    settings = SMALL | {"traces_per_shard": per_shard}
    table = make(folder, rail(methods=["simulation"], simulation=settings)).table
    assert table["value"].notna().all()
    assert_rows_are_plain(table, "lcr", **SMALL)


@marks_ignored
def test_equal_channels_are_simulated_once(folder, monkeypatch):
    calls, observe = [], simulated_grid.observe
    monkeypatch.setattr(simulated_grid, "observe", lambda *a: calls.append(a) or observe(*a))
    params = {"position_m": [-40, 0, 40], "beta_deg": f("abs(position_m)"), "kappa": 3}
    params["level_db"] = f("position_m / 20")
    table = make(folder, rail(params=params, methods=["simulation"], simulation=SMALL)).table
    assert len(calls) == 2 * SMALL["traces"]
    assert_rows_are_plain(table, "lcr", **SMALL)


@marks_ignored
@pytest.mark.parametrize("method", ["closed_form", "simulation"])
def test_variables_of_the_level_and_of_the_channel_in_any_order(folder, method):
    params = {"a_db": [0, 2], "z_db": [0, 1], "level_db": f("a_db - z_db - abs(position_m) / 20")}
    table = make(
        folder,
        rail(params=params, methods=[method], simulation=SMALL)
        if method == "simulation"
        else rail(params=params),
    ).table
    assert_close(table["level_db"], table["a_db"] - table["z_db"] - abs(table["position_m"]) / 20)
    assert_rows_are_plain(table, "lcr", **(SMALL if method == "simulation" else {}))


def test_a_variable_gives_its_axis_and_its_labels(folder):
    params = {"height_m": [10, 50], "kappa": f("height_m / 5")}
    series = [{"label": "Mast of {height_m}, kappa {kappa}"}]
    made = make(folder, rail(params=params, series=series, methods=["closed_form"]))
    picture = made.drawn()
    assert picture.axes[0].get_xlabel() == "Position (m)"
    assert list(legend_of(picture)) == ["Mast of 10 m, kappa 2", "Mast of 50 m, kappa 10"]
    assert_legible(picture)
    in_km = make(folder, rail(x_label="Track (km)")).drawn()
    assert_close(in_km.axes[0].lines[0].get_xdata(), [-0.1, 0, 0.04])


def test_a_computed_parameter_may_be_x(folder):
    made = make(folder, rail(x="beta_deg", methods=["closed_form"]))
    lines = made.drawn().axes[0].lines
    assert_close(lines[0].get_xdata(), np.degrees(np.arctan2(50, [100, 0, -40])))
    assert_close(lines[1].get_ydata(), made.table.query("kappa == 30")["value"])


def test_a_band_and_a_heat_map_of_a_variable(folder):
    params = {"height_m": 10, "kappa": f("height_m / 5")}
    band = make(folder, rail(params=params, band={"height_m": [5, 50]}, methods=["closed_form"]))
    assert set(band.table["kappa"]) == {1, 2, 10}
    assert_rows_are_plain(band.table, "lcr")
    assert band.drawn().axes[0].collections
    heat = make(folder, rail(params=params | {"height_m": [5, 20, 50]}, heatmap="height_m"))
    assert_rows_are_plain(heat.table, "lcr")
    assert heat.drawn().axes[0].get_ylabel() == "Height (m)"


def test_a_comparison_computes_the_baselines_formulas_anew(folder):
    entry = rail(params={"k_factor_db": f("kappa / 10"), "los_beta_deg": 90})
    table = make(folder, entry | {"relative_to": {"kappa": 0}}).table
    at_zero = table.assign(kappa=0, k_factor_db=0)
    assert_close(table["baseline"], [alone(row, "lcr") for _, row in at_zero.iterrows()], 1e-9)


@pytest.mark.parametrize(("take", "expected"), [("mean", 1), ("rms", 5)])
def test_the_error_against_points(folder, take, expected):
    model = vf.Channel(kappa=3, f_max_hz=100, beta_deg=np.degrees(np.arctan2(50, [-20, -60])))
    first, second = model.lcr([-7, -5]) + np.array([1 + 24**0.5, 1 - 24**0.5])
    folder.write("mine.csv", f"Position (km),LCR (1/s)\n0.02,{first}\n0.06,{second}\n")
    series = [{"label": "Model", "methods": ["closed_form"]}, {"points": "mine.csv"}]
    entry = rail(params={"kappa": 3}, series=series, relative_to={"series": "Model"})
    numbers = {"error": {"figure": "rail", "take": take}}
    made = make(folder, entry | {"compare": "difference"}, numbers=numbers)
    (quote,) = load_study(folder / "study.yaml").quotes
    assert_close(number_of(read_table(made.csvs[0]), quote).value, expected, 1e-9)


@pytest.mark.filterwarnings("ignore:.*kept the band")
def test_a_recording_is_measured_at_computed_levels(folder):
    np.save(folder / "h.npy", h := vf.Channel(kappa=0, f_max_hz=100).trace(1e4, 200_000))
    recording = {"recording": {"file": "h.npy", "sample_rate_hz": 1e4}, "methods": ["measurement"]}
    params = {"snr_db": [5, 10, 15], "level_db": f("5 - snr_db")}
    entry = {"name": "a", "y": "lcr", "x": "snr_db", "params": params, "series": [recording]}
    expected = vf.Recording(h, sample_rate_hz=1e4).lcr([0, -5, -10])
    assert_close(make(folder, entry).table["value"], expected)


def test_a_quantity_of_the_users_own(folder):
    quantities = NON_FADE | {"slots": f("non_fade / slot_s")}
    table = make(folder, rail("slots", {"slot_s": 5e-4}), quantities=quantities).table
    assert set(table["method"]) == {"closed_form", "quadrature"}
    above = [np.exp(-(10 ** (r["level_db"] / 10))) / alone(r, "lcr") for _, r in table.iterrows()]
    assert_close(table["value"], np.array(above) / 5e-4, 1e-9)

    in_seconds = make(folder, rail("non_fade"), quantities=quantities).table
    normalised = make(folder, rail("non_fade", normalise=True), quantities=quantities).table
    assert (in_seconds["unit"][0], normalised["unit"][0]) == ("s", "1/f_m")
    assert_close(normalised["value"], 100 * in_seconds["value"])


def test_a_table_of_scenarios_has_a_row_for_each_free_value(folder):
    entry = rail(["afd", "non_fade"], {"kappa": 3}, methods=["closed_form"])
    del entry["x"]
    table = make(folder, entry, quantities=NON_FADE).table
    assert list(table["quantity"]) == ["afd"] * 3 + ["non_fade"] * 3
    assert_rows_are_plain(table[:3], "afd")


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (rail(params={"kapa": 3}), "kapa.*kappa"),
        (rail(params={"kappa": f("beta_deg"), "beta_deg": f("kappa")}), "circle"),
        (rail(params={"kappa": f("position_m")}), "kappa: at position_m = -100"),
        (rail(params={"kappa": f("sqrt(position_m)")}), "position_m = -100.*not a number"),
        (rail(params={"kappa": f("positon_m")}), "positon_m.*position_m"),
        (rail(params={"kappa": f("lcr")}), "`quantities`"),
        (rail(params={"kappa": "2 * position_m"}), r"\{formula: "),
        (rail("non_fade", methods=["simulation"]), "interval"),
        (
            rail("envelope_db", {"level_db": None, "time_s": [0, 1], "kappa": f("time_s")}),
            "stationary.*time_s",
        ),
        (rail(polar=True), "Python"),
        (rail(y2="afd"), "Python"),
        (rail(inset={}), "Python"),
        (rail(x="paths"), "Python"),
    ],
)
def test_bad_input_is_refused_by_name(folder, entry, words):
    with pytest.raises(StudyError, match=re.compile(words, re.DOTALL)):
        load_study(folder.study(entry, quantities=NON_FADE))


def test_a_variable_like_a_parameter_gets_a_warning(folder):
    study = load_study(folder.study(rail(params={"kapa": 2, "kappa": f("kapa")})))
    assert "did you mean kappa" in " ".join(study.warnings)


def shipped(folder, study, name):
    keys = yaml.safe_load((ROOT / f"studies/{study}.yaml").read_text(encoding="utf-8"))
    return make(folder, next(e for e in keys.pop("figures") if e["name"] == name), **keys).table


def spread_of(kappa, beta):
    """The Doppler spread over f_m, from the density of the cosine to the cluster's axis."""

    def mean(of):
        return integrate.quad(lambda t: of(t) * np.exp(kappa * (t - 1)), -1, 1)[0]

    first, second = (mean(lambda t, n=n: t**n) / mean(lambda t: 1) for n in (1, 2))
    return np.sqrt((second - first**2) * np.cos(beta) ** 2 + (1 - second) / 2 * np.sin(beta) ** 2)


def test_the_train_against_rices_integral(folder):
    durations, counts = (shipped(folder, "train", name) for name in ("duration", "count"))
    speed = 350 / 3.6
    f_max = speed * 2.6e9 / 299792458
    for row in (0, 70, 100, 260, 401):
        x, kappa = durations["position_m"][row], durations["kappa"][row]
        beta, k = np.arctan2(50, -x), 10 ** ((9 - abs(x) / 100) / 10)
        level = np.sqrt(1e-3 * (1 + (x / 50) ** 2))
        sigma, direct = np.sqrt(0.5 / (k + 1)), np.sqrt(k / (k + 1))
        offset = 2 * np.pi * f_max * np.cos(beta) * (1 - 1 / np.tanh(kappa) + 1 / kappa)
        slope = 2 * np.pi * f_max * spread_of(kappa, beta) * sigma

        def crossings(phase, level=level, sigma=sigma, direct=direct, w=offset, slope=slope):
            mean = w * direct * np.sin(phase)
            rising = slope * stats.norm.pdf(mean / slope) + mean * special.ndtr(mean / slope)
            square = level**2 + direct**2 - 2 * level * direct * np.cos(phase)
            return rising * level / (2 * np.pi * sigma**2) * np.exp(-square / (2 * sigma**2))

        lcr = integrate.quad(crossings, -np.pi, np.pi, epsabs=0)[0]
        below = stats.rice.cdf(level / sigma, direct / sigma)
        assert_close(durations["value"][row], below / lcr, 1e-7)
        assert_close(counts["value"][row], 1000 * lcr / speed, 1e-7)


@marks_ignored
def test_the_packet_outage_against_its_formula_and_its_count(folder):
    table = shipped(folder, "packet_outage", "outage")
    approximate, counted = (table[table["method"] == m] for m in ("approximation", "simulation"))
    power = 10 ** ((5 - approximate["snr_db"]) / 10)
    spread = np.array([spread_of(k, np.pi / 2) for k in approximate["kappa"]])
    lcr = 2 * np.sqrt(np.pi * power) * np.exp(-power) * spread * 120 / 3.6 * 5.9e9 / 299792458
    assert_close(approximate["value"], 1 - np.exp(-power - 1e-3 * lcr / np.exp(-power)), 1e-7)
    assert_close(counted["value"], approximate["value"], 0.2)


def test_a_circle_of_formulas_is_named_in_the_order_of_its_needs(folder):
    params = {"kappa": f("a"), "a": f("b"), "b": f("kappa")}
    with pytest.raises(StudyError) as refusal:
        load_study(folder.study(rail(params=params)))
    needs = re.findall(r"(?=\b(kappa|a|b) \w+ (kappa|a|b)\b)", str(refusal.value))
    assert set(needs) == {("kappa", "a"), ("a", "b"), ("b", "kappa")}


def test_a_formula_gives_no_negative_zero(folder):
    table = make(folder, rail(params={"level_db": f("-0 * position_m^2")})).table
    assert not np.signbit(table["level_db"].astype(float)).any()


def test_a_quantity_in_milliseconds_is_normalised_where_there_is_no_speed(folder):
    quantities = {"fade": {"formula": "1000 * afd", "unit": "ms"}}
    series = {"params": {"kappa": 0, "level_db": [-3, 0]}, "x": "level_db", "name": "a"}
    own, afd = (
        make(folder, series | {"y": y}, quantities=quantities).table for y in ("fade", "afd")
    )
    assert_close(own["value"], afd["value"])


@pytest.mark.parametrize("name", ["order", "dimensions"])
def test_a_formula_may_not_give_a_fraction_for_a_whole_number(folder, name):
    params = {"kappa": 1, "order": 2, "step": [4, 5]} | {name: f("step / 2")}
    entry = {"name": "moment", "y": "doppler_moment", "x": "step", "params": params}
    with pytest.raises(StudyError, match=f"{name}: at step = 5, 2.5 is not a whole number"):
        load_study(folder.study(entry))
