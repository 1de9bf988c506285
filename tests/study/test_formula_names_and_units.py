"""One vocabulary for the three kinds of formula, units that convert once, and their limits."""

import contextlib
import re

import mpmath
import numpy as np
import pytest
from drawing import make
from support import assert_close, figure

import vmf_fading as vf
from vmf_fading._common import limits
from vmf_fading._manuscript import numbers
from vmf_fading._results.table_reader import read_table
from vmf_fading._study.loading import load_study
from vmf_fading._values import grid_values
from vmf_fading._values.expression import Expression

PLAIN = {"kappa": 1, "level_db": -10}
AFD_MS = {"afd_ms": {"formula": "1000 * afd", "unit": "ms"}}


def table_of(folder, y, params, quantities=None, **keys):
    entry = figure(y=y, x="kappa", params=params, methods=["closed_form"], **keys)
    return make(folder, entry, quantities=quantities or {}, defaults=PLAIN).table


def warnings_of(folder, y, params, quantities=None, **keys):
    entry = figure(y=y, x="kappa", params=PLAIN | params, **keys)
    return " ".join(load_study(folder.study(entry, quantities=quantities or {})).warnings)


MOVING = {"speed_kmh": 36, "carrier_hz": 299_792_458, "tx_kappa": 2, "tx_speed_mps": 4}
CLIMBING = {"azimuth_deg": 70, "heading_deg": 10, "climb_deg": 60}


@pytest.mark.parametrize(
    ("name", "params", "expected"),
    [
        ("beta", CLIMBING, np.arccos(0.25)),
        ("beta", CLIMBING | {"dimensions": 2}, np.pi / 3),
        ("beta_deg", {"elevation_deg": 20}, 20),
        ("tx_beta", {"tx_kappa": 1, "tx_beta_deg": 90}, np.pi / 2),
        ("speed_mps", MOVING, 10),
        ("tx_speed_kmh", MOVING, 14.4),
        ("f_max_hz", MOVING, 10),
        ("tx_f_max_hz", MOVING, 4),
        ("f_max_hz", {}, 1),
        ("rho", {}, 0.1**0.5),
        ("beta", {"beta": 7, "beta_deg": 30}, 7),  # the user's own name wins
        ("v / lambda", {"v": 5, "lambda": 0.05}, 100),
        ("in – µ²", {"in": 13, "µ": 2}, 9),
    ],
)
def test_a_name_works_in_every_kind_of_formula(folder, name, params, expected):
    own = {"formula": name}
    found = [
        table_of(folder, "own", params, {"own": own})["value"],
        table_of(folder, "outage_probability", params, series=[own])["value"],
        table_of(folder, "lcr", params | {"k_factor_db": {"formula": f"-({name})"}})["k_factor_db"],
    ]
    assert_close(np.abs(found), expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1./x.^2 .* 8", 2),
        ("x⁻¹ × 3 — 1", 0.5),
        ("gammainc(2, x)", 1 - 3 * np.exp(-2)),
        ("marcumq(0, x)", np.exp(-2)),
        (
            "marcumq(x, 12)",
            mpmath.quad(
                lambda t: t * mpmath.exp(72 - (t**2 + 4) / 2) * mpmath.besseli(0, 2 * t),
                [12, 14, 30],
            )
            * np.exp(-72),
        ),
    ],
)
def test_signs_and_functions(text, expected):
    assert_close(Expression(text)({"x": np.array(2.0)}), float(expected), 1e-9)


def test_a_foreign_sign_is_named():
    with pytest.raises(ValueError, match="'√'"):
        Expression("√2")


@pytest.mark.parametrize("seed", range(12))
def test_a_value_is_the_same_in_any_unit_nested_or_as_a_series(folder, seed):
    rng = np.random.default_rng(seed)
    times, rates = {"s": 1, "ms": 1e-3, "us": 1e-6}, {"Hz": 1, "kHz": 1e3, "1/min": 1 / 60}
    base, sizes = [("afd", times), ("lcr", rates)][seed % 2]
    one, other = map(str, rng.choice(list(sizes), 2, replace=False))
    quantities = {
        "one": {"formula": f"{base} / {sizes[one]}", "unit": one},
        "other": {"formula": f"one * {sizes[one]} / {sizes[other]}", "unit": other},
    }
    speed, is_normalised = [({}, False), ({"f_max_hz": 80}, False), ({"f_max_hz": 80}, True)][
        seed % 3
    ]
    true = getattr(vf.Channel(kappa=1, **({} if is_normalised else speed)), base)(-10)
    for y in (base, "one", "other"):
        series = [{}, *({"formula": text} for text in (base, "one", "other", f"2 * {y} - {y}"))]
        table = table_of(folder, y, speed, quantities, series=series, normalise=is_normalised)
        assert_close(table["value"] * sizes.get(table["unit"][0], 1), true)


AFD = np.expm1(0.1) / (2 * np.sqrt(np.pi * 0.1) * np.sqrt(1 - 1 / np.sinh(1) ** 2))  # at PLAIN


def followed(refusal):
    return re.search('write "(.*)"', str(refusal.value))[1]


@pytest.mark.parametrize("f_max_hz", [None, 9])
@pytest.mark.parametrize(
    ("y", "formula", "expected"),
    [("afd", "2 * afd_ms", 2 * AFD), ("lcr", "outage_probability / afd_ms", -np.expm1(-0.1) / AFD)],
)
def test_a_series_in_another_unit_is_refused_with_a_formula(folder, y, formula, expected, f_max_hz):
    speed = {"f_max_hz": f_max_hz} if f_max_hz else {}
    with pytest.raises(ValueError, match="afd_ms") as refusal:
        table_of(folder, y, speed, AFD_MS, series=[{"formula": formula}])
    table = table_of(folder, y, speed, AFD_MS, series=[{"formula": followed(refusal)}])
    assert_close(table["value"], expected * (f_max_hz or 1) ** (1 if y == "lcr" else -1))


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("afd", "ms", 100 * AFD),
        ("afd_ms", "us", 1e5 * AFD),
        ("afd_ms", "s", AFD / 10),
        ("500 * afd", "ms", 50 * AFD),
        ("outage_probability", "%", -100 * np.expm1(-0.1)),
        ("f_max_hz", "kHz", 0.01),
    ],
)
def test_one_name_is_converted_to_the_declared_unit(folder, formula, unit, expected):
    quantities = AFD_MS | {"own": {"formula": formula, "unit": unit}}
    assert_close(table_of(folder, "own", {"f_max_hz": 10}, quantities)["value"], expected)


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [("2 * afd", "ms", 200), ("2 * afd_ms", "s", 0.2), ("outage_probability / lcr", "ms", 100)],
)
def test_a_longer_formula_without_its_factor_is_refused(folder, formula, unit, expected):
    def value(text):
        quantities = AFD_MS | {"own": {"formula": text, "unit": unit}}
        return table_of(folder, "own", {"f_max_hz": 10}, quantities)["value"]

    with pytest.raises(ValueError, match=r"quantities\.own") as refusal:
        value(formula)
    assert_close(value(followed(refusal)), expected * AFD)


def test_an_unknown_unit_needs_a_speed(folder):
    with pytest.raises(ValueError, match="give f_max_hz or a speed"):
        table_of(folder, "own", {}, {"own": {"formula": "9600 * afd", "unit": "bits"}})
    ratio = {"own": {"formula": "afd * lcr", "unit": "share"}}
    assert_close(table_of(folder, "own", {}, ratio)["value"], -np.expm1(-0.1))


def test_angles_in_the_wrong_unit_are_refused(folder):
    def angle(formula):
        return table_of(folder, "lcr", {"beta_deg": {"formula": formula}, "x_m": 50})["beta_deg"]

    with pytest.raises(ValueError, match="beta_deg: formula") as refusal:
        angle("atan2(x_m, 50)")
    assert_close(angle(followed(refusal)), 45)
    assert_close(angle("90 * cos(atan2(x_m, 50))^2"), 45)
    with pytest.raises(ValueError, match=r"radians\(beta_deg\)"):
        table_of(folder, "own", {"beta_deg": 30}, {"own": {"formula": "cos(beta_deg)"}})


@pytest.mark.parametrize("speed", [{}, {"f_max_hz": 50}])
@pytest.mark.parametrize(
    ("y", "params", "keys"),
    [
        ("slots", {"slot_s": 1e-3}, {}),
        ("afd", {"slot_ms": 1}, {"series": [{"formula": "afd + slot_ms / 1000"}]}),
        ("lcr", {"slot_s": 1e-3, "beta_deg": {"formula": "slot_s * f_max_hz"}}, {}),
    ],
)
def test_seconds_beside_units_of_f_m_are_refused(folder, y, params, keys, speed):
    with contextlib.nullcontext() if speed else pytest.raises(ValueError, match="or a speed"):
        table = table_of(folder, y, params | speed, {"slots": {"formula": "afd / slot_s"}}, **keys)
        assert table["value"].notna().all()


@pytest.mark.parametrize(("name", "is_warned"), [("distance_m", False), ("beta_rad", True)])
def test_a_variable_is_like_a_parameter_only_in_a_unit_of_its_kind(folder, name, is_warned):
    params = {name: 1, "level_db": {"formula": f"-{name}"}}
    assert ("did you mean" in warnings_of(folder, "lcr", params)) == is_warned


@pytest.mark.parametrize(
    ("kappa", "take", "expected"),
    [
        # The integrals over κ of σ = √(1/κ² − 1/sinh²κ) and of its square, by mpmath.
        ({"start": 1, "stop": 100, "num": 200, "spacing": "log"}, "mean", 0.043794),
        ({"start": 100, "stop": 1, "num": 200, "spacing": "log"}, "rms", 0.082693),
        ([50, 100], "mean", 0.015),
        ([1, 10, np.inf], "mean", np.nan),
    ],
)
def test_an_average_weights_uneven_rows_by_their_spacing(folder, kappa, take, expected):
    entry = figure(y="doppler_spread", x="kappa", params={"kappa": kappa})
    made = make(folder, entry, numbers={"mean": {"figure": "rate", "take": take}})
    (quote,) = load_study(folder / "study.yaml").quotes
    number = numbers.number_of(read_table(made.csvs[0]), quote)
    assert number.value == pytest.approx(expected, rel=1e-3, nan_ok=True)
    assert bool(number.note) == np.isnan(expected)


@pytest.mark.parametrize(
    ("keys", "hint"),
    [({"y": ["lcr", "afd"]}, "series: .*formula: afd"), ({"take": "mean"}, "numbers.*recipe")],
)
def test_hints_name_what_works(folder, keys, hint):
    with pytest.raises(ValueError, match=hint):
        load_study(folder.study(figure(**keys)))


def test_each_quantity_is_evaluated_once(folder, monkeypatch):
    quantities = {"a30": {"formula": "lcr"}, "b30": {"formula": "lcr"}}
    for n in range(30):
        quantities |= {f"{name}{n}": {"formula": f"a{n + 1} + b{n + 1}"} for name in "ab"}
    calls, evaluate = [], grid_values.evaluate
    monkeypatch.setattr(grid_values, "evaluate", lambda *given: calls.append(1) or evaluate(*given))
    value = table_of(folder, "a0", {}, quantities)["value"]
    assert len(calls) == 1
    assert_close(value, 2**30 * vf.Channel(kappa=1).lcr(-10))


def chain(kind, count):
    """The params and the quantities of a study whose quantity q0 is `count`."""
    if kind == "values":
        names = [f"v{n}" for n in range(count)]
        text = " + ".join(f"({' + '.join(names[n : n + 10])})" for n in range(0, count, 10))
        return dict.fromkeys(names, 1), {"q0": {"formula": text}}
    letter = "v" if kind == "formulas" else "q"
    links = {f"{letter}{n}": {"formula": f"{letter}{n + 1} + 1"} for n in range(count)}
    links[f"{letter}{count}"] = {"formula": "0 * kappa"}
    return (links, {"q0": {"formula": "v0"}}) if kind == "formulas" else ({}, links)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "limit"),
    [("values", limits.FREE_NUMBERS), ("formulas", limits.FORMULAS), ("others", limits.QUANTITIES)],
)
def test_a_study_builds_up_to_a_limit_and_is_refused_beyond_it(folder, kind, limit):
    assert_close(table_of(folder, "q0", *chain(kind, limit - 1))["value"], limit - 1)
    with pytest.raises(ValueError, match=f"{kind}.*limit of {limit:,}"):
        table_of(folder, "q0", *chain(kind, limit * 3 // 2))


def test_a_unit_is_no_formula_to_a_spreadsheet(folder):
    table = table_of(folder, "own", {}, {"own": {"formula": "rho", "unit": "=1+1"}})
    assert table["unit"][0] == "'=1+1"


@pytest.mark.parametrize(
    ("formula", "share", "percent"),
    [
        ("share_percent * outage_probability", 50, 50),
        ("100 * share_percent * outage_probability", 0.5, 50),
        ("100 * outage_probability + 0 * kappa", None, 100),
        ("2 * outage_probability", None, None),
    ],
)
def test_a_percentage_needs_a_factor_or_a_variable_in_percent(folder, formula, share, percent):
    own = {"lost": {"formula": formula, "unit": "%"}}
    with contextlib.nullcontext() if percent else pytest.raises(ValueError, match=r"100 \* "):
        table = table_of(folder, "lost", {"share_percent": share} if share else {}, own)
        assert_close(table["value"], percent * -np.expm1(-0.1))


def test_a_formula_simulates_the_fade_lengths_of_rays_alone(folder):
    rows = "azimuth_deg,power\n10,5\n100,3\n250,2\n"
    folder.write("a.csv", rows)
    params = {"clusters": "a.csv", "heading_deg": [0, 40], "duration_norm": [0.1, 0.3]}
    entry = figure(y="own", x="duration_norm", params=params | {"level_db": -3})
    entry["methods"] = ["quadrature"]
    table = make(folder, entry, quantities={"own": {"formula": "1 * fade_survival"}}).table
    channel = vf.Channel(clusters=folder / "a.csv", heading_deg=[[0], [40]])
    assert_close(table["value"], channel.fade_survival(-3, [0.1, 0.3], method="simulation").ravel())
