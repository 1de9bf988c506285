"""Which baseline each value meets, and which rows a number is taken from."""

import math
import warnings
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from drawing import make
from support import assert_close, figure, mentions

import vmf_fading as vf
from vmf_fading._manuscript import numbers
from vmf_fading._study.loading import load_study
from vmf_fading._study.quotes import Quote

PARAMS = {"level_db": [-5, 0]}
EXACT = {"methods": ["closed_form"]}
A, B = ({"label": name, "params": {"kappa": k}} | EXACT for name, k in (("A", 3), ("B", 30)))
POINTS = {"label": "P", "points": "p.csv"}
ROW = {"azimuth_deg": 0, "power": 1, "kappa": 7}


def compared(folder, series, relative_to, **keys):
    folder.write("p.csv", "level_db,lcr,ci_low,ci_high\n-5,0.5,0.4,0.8\n0,0.2,0.1,0.24\n")
    folder.write("q.csv", "level_db,lcr,ci_low,ci_high\n-5,0.25,0.21,0.28\n0,0.4,-0.1,0.9\n")
    with warnings.catch_warnings(action="ignore"):
        entry = figure(params=PARAMS, series=series, relative_to=relative_to) | keys
        return make(folder, entry).table


@pytest.mark.parametrize(
    ("series", "relative_to", "kappa", "written"),
    [
        ([A, B], {"series": "A"}, 3, "series = A"),
        ([A, B], {"series": "A", "kappa": 0}, 0, "series = A, kappa = 0"),
        ([A], {"method": "quadrature"}, 3, "method = quadrature"),
        ([A], {"clusters": [ROW]}, 7, "clusters = inline"),
        ([A], {"kappa": {"formula": "5 + 0 * level_db"}}, 5, "kappa = 5 + 0 * level_db"),
        ([A, POINTS], {"method": "closed_form"}, 3, "method = closed_form"),
        ([A, B, POINTS], {"kappa": 1}, 1, "kappa = 1"),
        ([A, {"formula": "rho"}], {"method": "closed_form"}, 3, "method = closed_form"),
        ([A, {"formula": "rho", "params": {"kappa": 9}}], {"method": "closed_form"}, 9, ""),
    ],
)
def test_each_value_meets_its_baseline(folder, series, relative_to, kappa, written):
    last = compared(folder, series, relative_to)[-2:]
    assert_close(last["baseline"], vf.Channel(kappa=kappa).lcr([-5, 0]), 1e-9)
    assert last["relative_to"].str.contains(written, regex=False).all()


def test_a_formula_is_its_own_baseline_at_other_parameters(folder):
    table = compared(
        folder, [A, {"formula": "kappa * rho"}], {"kappa": 2}, params=PARAMS | {"kappa": 6}
    )
    assert_close(table["value"][-2:], 3)


@pytest.mark.parametrize(
    ("series", "relative_to", "words"),
    [
        ([A, A, B], {"series": "A"}, ["2", "'A'"]),
        ([A, B], {"series": "C"}, ["'C'"]),
        ([A], {"series": "A"}, ["only", "baseline"]),
        ([A, B, POINTS], {"method": "closed_form"}, ["A, B", "series: A"]),
        ([A, POINTS], {"series": "P", "kappa": 0}, ["P", "data"]),
        ([A, POINTS], {"series": "P", "method": "quadrature"}, ["P", "data"]),
        ([A], {"kappa": [4, 1]}, ["kappa: 4"]),
        ([A | {"params": {"kappa": 1, "beta_deg": [9, 5]}}, B], {"series": "A"}, ["beta_deg: 9"]),
        ([A | {"params": {"kappa": [1, 2]}}, B], {"series": "A"}, ["kappa = 30"]),
        ([A | {"params": {"kappa": 1, "level_db": 0}}, B], {"series": "A"}, ["level_db = -5"]),
        ([A], {"f_max_hz": 5}, ["both sides"]),
    ],
)
def test_a_baseline_that_is_not_clear_is_refused(folder, series, relative_to, words):
    with pytest.raises(ValueError, match="relative_to") as refusal:
        compared(folder, series, relative_to)
    assert mentions(str(refusal.value), *words)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("difference", [0.25, 0.25 - math.hypot(0.1, 0.03), 0.25 + math.hypot(0.3, 0.04)]),
        ("ratio", [2, 2 - math.hypot(0.4, 0.24), 2 + math.hypot(1.2, 0.32)]),
        ("deviation", [1, 1 - math.hypot(0.4, 0.24), 1 + math.hypot(1.2, 0.32)]),
        ("error", [1, 1 - math.hypot(0.4, 0.24), 1 + math.hypot(1.2, 0.32)]),
    ],
)
def test_two_intervals_add_in_quadrature(folder, kind, expected):
    table = compared(
        folder, [POINTS, {"label": "Q", "points": "q.csv"}], {"series": "Q"}, compare=kind
    )
    cells = table[["value", "ci_low", "ci_high"]].to_numpy()
    assert_close(cells[0], expected)
    if kind != "difference":  # the second baseline's interval includes 0
        reach = math.hypot(0.1, 0.625)
        second = {"ratio": [0.5, 0, 0.5 + reach], "deviation": [-0.5, -1, reach - 0.5]}
        assert_close(cells[1], second.get(kind, [0.5, 0, 1]))
    assert list(table["note"] != "") == [False, kind != "difference"]


CURVES = {
    "series": ["a", "a", "a", "'=b", "'=b"],
    "kappa": [1, 1, 1, np.nan, np.nan],
    "level_db": [-9, -5, 0, -9, 0],
    "method": ["simulation"] * 5,
    "quantity": ["lcr"] * 5,
    "value": [0.2, 0.7, -0.6, np.nan, 0.1],
    "ci_low": [-0.1, 0.5, -0.8, np.nan, 0.01],
    "ci_high": [0.3, 0.9, -0.5, np.nan, 1],
    "note": ["", "", "", "too few crossings", ""],
}
TABLE = {n: np.array(c, object if isinstance(c[0], str) else float) for n, c in CURVES.items()}


def quote(where, take=None, factor=1.0, expect=None):
    return Quote("n", "rate", where, take, ("level_db",), "1", factor, 3, expect)


@pytest.mark.parametrize(
    ("asked", "expected", "is_marked"),
    [
        (quote({"kappa": "1", "level_db": "-5"}, factor=100), [70, 50, 90], False),
        (quote({"kappa": "", "level_db": "0"}, factor=None), [-10, -20, 0], False),
        (
            quote({"kappa": "1", "level_db": "-9"}, factor=None),
            10 * np.log10([0.2, 1, 0.3]) - [0, np.inf, 0],
            False,
        ),
        (quote({"kappa": "1", "level_db": "0"}, factor=None), [np.nan] * 3, True),
        (quote({"series": "a"}, "max"), [0.7, 0.5, 0.9], False),
        (quote({"series": "a"}, "min"), [-0.6, -0.8, -0.5], False),
        (quote({"series": "a"}, "x_at_max"), [-5, np.nan, np.nan], False),
        (quote({"series": "a"}, "x_at_min"), [0, np.nan, np.nan], False),
        # The trapezoidal rule weights the three rows by 4, 9 and 5 eighteenths.
        (quote({"series": "a"}, "mean"), np.array([4.1, 0.1, 6.8]) / 18, False),
        (quote({"series": "a"}, "rms"), np.sqrt(np.array([6.37, 3.5, 10.85]) / 18), False),
        (quote({"series": "=b"}, "mean"), [0.1, 0.01, 1], True),
        (quote({"series": "=b", "level_db": "-9"}, "x_at_max"), [np.nan] * 3, True),
    ],
)
def test_a_number_with_its_interval_and_its_mark(asked, expected, is_marked):
    number = numbers.number_of(TABLE, asked)
    np.testing.assert_allclose(
        [number.value, number.ci_low, number.ci_high], expected, 1e-12, 1e-12
    )
    assert bool(number.note) == is_marked


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (quote({"series": "a"}), ["3 rows", "level_db", "`take`"]),
        (quote({"level_db": "0"}), ["2 rows", "series", "kappa"]),
        (quote({}, "max"), ["curve", "series"]),
        (quote({"kappa": "one"}), ["kappa = one"]),
        (quote({"level_db": "1e-13"}), ["-9, -5, 0"]),
    ],
)
def test_a_number_that_is_not_one_cell_is_refused(asked, words):
    with pytest.raises(ValueError, match="where") as refusal:
        numbers.number_of(TABLE, asked)
    assert mentions(str(refusal.value), *words)
    assert ("`take`" in str(refusal.value)) == ("`take`" in words)


def test_equal_rows_need_a_take():
    twice = {name: cells[[0, 0]] for name, cells in TABLE.items()}
    with pytest.raises(ValueError, match="2 rows"):
        numbers.number_of(twice, quote({}))


@pytest.mark.parametrize(
    ("value", "is_expected"), [(1, True), (2, True), (0.9, False), (2.1, False), (np.nan, False)]
)
def test_expect_includes_its_ends(value, is_expected):
    assert (not numbers.unexpected(value, quote({}, expect=(1, 2)))) == is_expected


def test_the_ends_of_an_interval_can_be_quoted(folder):
    path = folder.write("n.csv", "name,value,unit,ci_low,ci_high,note\na,2,s,1,3,\nb,5,s,,,\n")
    numbers.write_tex(folder / "n.tex", "study", {"a": 1, "b": 1}, path)
    defined = numbers.defined_in((folder / "n.tex").read_text())
    assert defined == {"a": "2 s", "b": "5 s", "a/low": "1 s", "a/high": "3 s"}


def test_two_requests_on_one_file_get_their_own_answers(folder):
    rows = [f"{n * 7},0,0,{n % 2}" for n in range(24)]
    folder.write("rays.csv", "\n".join(["azimuth_deg,elevation_deg,power_db,rx", *rows]))
    requests = [{"where": {"rx": "all"}}, {"where": {"rx": 1}}, {"where": {"rx": 0}, "fit": 2}]
    series = [{"params": {"clusters": {"file": "rays.csv"} | keys}} for keys in requests]
    path = folder.study(figure(params=PARAMS, series=series))
    for _ in ("read", "from the cache"):
        planned = load_study(path, {}, None, Path(folder / "cache")).figures["rate"].values.series
        tables = [table for own in planned for table in own.source.sweep.tables_at("")]
        assert [table.share.size for table in tables] == [24, 12, 2]


SPREADS = {"azimuth_spread_deg": 4, "elevation_spread_deg": 2, "cluster_shape": "elongated"}


@pytest.mark.parametrize(
    ("series", "relative_to", "words"),
    [
        ([A | {"label": "κ is {kappa}"}, B], {"series": "κ is {kappa}"}, "κ is 3"),
        ([A, B], {"series": "A", "method": "quadrature"}, "A, "),
        ([EXACT | {"params": SPREADS}], {"cluster_shape": "round"}, "round"),
    ],
)
def test_the_axis_names_the_baseline(folder, series, relative_to, words):
    entry = figure(params=PARAMS, series=series, relative_to=relative_to)
    with warnings.catch_warnings(action="ignore"):
        label = make(folder, entry).drawn().axes[0].get_ylabel()
    assert words in " ".join(label.split())


@pytest.mark.parametrize(
    ("relative_to", "methods"),
    [
        ({"method": "closed_form"}, {"quadrature"}),
        ({"method": "closed_form", "kappa": 0}, {"closed_form", "quadrature"}),
        ({"method": "closed_form", "series": "A"}, {"closed_form", "quadrature"}),
    ],
)
def test_only_a_method_that_is_its_own_baseline_is_left_out(folder, relative_to, methods):
    table = compared(folder, [A, B | {"methods": ["closed_form", "quadrature"]}], relative_to)
    assert set(table["method"]) == methods


def test_points_meet_the_first_method_where_no_series_is_a_model(folder):
    folder.write("shares.csv", "level_db,value\n-5,0.1\n0,0.2\n")
    keys = {"y": "fade_survival", "params": {"duration_norm": 1}}
    table = compared(folder, [{"points": "shares.csv"}], {"kappa": 3}, **keys)
    assert_close(
        table["baseline"], vf.Channel(kappa=3).fade_survival([-5, 0], 1, interval=True).value
    )


def test_a_simulated_baseline_has_the_settings_of_its_series(folder):
    def counted(**keys):
        series = [A | {"methods": ["simulation"], "simulation": {"traces": 8, "samples": 9999}}]
        entry = figure(params=PARAMS, series=series) | keys
        return make(folder, entry).table

    assert_close(counted(relative_to={"kappa": 3})["baseline"], counted()["value"])


@pytest.mark.parametrize(("other", "is_refused"), [("2 * t", False), ("t + t^2", True)])
def test_a_computed_x_needs_one_formula_on_both_sides(folder, other, is_refused):
    series = [
        own | {"params": own["params"] | {"t": [0, 1], "level_db": {"formula": text}}}
        for own, text in ((A, "2 * t"), (B, other))
    ]
    with pytest.raises(ValueError, match=r"formula.*level_db") if is_refused else nullcontext():
        table = compared(folder, series, {"series": "A"}, params={})
        assert_close(table["baseline"], vf.Channel(kappa=3).lcr([0, 2]))


def test_a_baseline_with_two_points_at_one_level_is_refused(folder):
    folder.write("twice.csv", "level_db,lcr\n-5,1\n-5,2\n0,1\n")
    with pytest.raises(ValueError, match=r"several.*level_db.*where"):
        compared(folder, [A, {"label": "T", "points": "twice.csv"}], {"series": "T"})


@pytest.mark.parametrize(("beta_deg", "is_zero"), [(90 - 1e-14, True), (90 - 1e-8, False)])
def test_what_is_zero_in_a_baseline_grows_with_the_speed_of_each_row(folder, beta_deg, is_zero):
    params = {"kappa": 5, "f_max_hz": [1e-3, 1, 1e6]}
    keys = {"y": "mean_doppler", "x": "f_max_hz", "params": params}
    table = compared(folder, [EXACT], {"beta_deg": beta_deg}, **keys)
    assert table["value"].isna().tolist() == [is_zero] * 3


@pytest.mark.parametrize("series", [{"formula": "level_db"}, None])
def test_any_formula_that_is_negative_has_no_decibels(folder, series):
    keys = {"series": [series]} if series else {"y": "own", "methods": ["closed_form"]}
    params = {"kappa": 0, "level_db": [-5, 3]}
    entry = figure(y="outage_probability", params=params, y_scale="db") | keys
    own = {"own": {"formula": "level_db * outage_probability"}}
    with warnings.catch_warnings(action="ignore"):
        notes = make(folder, entry, quantities=own).table["note"]
    assert notes.str.contains("negative", na=False).tolist() == [True, False]


@pytest.mark.parametrize("name", ["slots", "twice"])
def test_a_normalised_quantity_in_milliseconds_is_the_same_at_any_speed(folder, name):
    own = {"slots": {"formula": "1000 * afd", "unit": "ms"}}
    own["twice"] = {"formula": "slots / 1000", "unit": "s"}
    params = {"kappa": 0, "level_db": [-5, 0], "f_max_hz": 70}
    entry = figure(y=name, params=params, normalise=True, series=[EXACT, {"formula": name}])
    values = make(folder, entry, quantities=own).table["value"]
    assert_close(values, np.tile(vf.Channel(kappa=0).afd([-5, 0]), 2))


def test_a_number_from_a_table_of_two_quantities_needs_one_and_gets_the_choices():
    both = {name: cells[[0, 0]] for name, cells in TABLE.items()}
    both["quantity"] = np.array(["lcr", "afd"], object)
    with pytest.raises(ValueError, match=r"quantity.*lcr.*afd"):
        numbers.number_of(both, quote({}))


@pytest.mark.parametrize(
    ("take", "warns"),
    [("min", True), ("max", False), ("mean", False), ("rms", False)],
)
def test_only_an_extreme_at_the_end_of_its_curve_gets_a_warning(take, warns):
    assert bool(numbers._edge_or_tie(TABLE, quote({"series": "a"}, take))) == warns
