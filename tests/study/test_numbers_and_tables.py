"""Quoted numbers, LaTeX tables, and the comparison with frozen tables."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from drawing import make
from support import assert_close, figure
from synthetic import fading

from vmf_fading._figures.table_reader import read_table
from vmf_fading._manuscript import numbers
from vmf_fading._manuscript.comparison import differences
from vmf_fading._manuscript.latex_numbers import latex_number, latex_unit
from vmf_fading._manuscript.latex_table import write_table
from vmf_fading._paper import printed
from vmf_fading._plan.appearance import LatexTable
from vmf_fading._study.loading import load_study

PARAMS = {"level_db": [-9, -3, 3], "kappa": [0, 10], "f_max_hz": 100}
RATE = figure(params=PARAMS)


def rate(level_db, kappa):
    return float(
        printed.eq18_crossing_rate(10 ** (level_db / 20), 100 * printed.eq13_spread(kappa, 0))
    )


def quoted(folder, entry, **quotes):
    entries = {name: {"figure": entry["name"]} | keys for name, keys in quotes.items()}
    made = make(folder, entry, numbers=entries)
    numbers.write_csv(folder / "numbers.csv", load_study(folder / "study.yaml").quotes, *made.csvs)
    return pd.read_csv(folder / "numbers.csv", index_col="name")


def latex_table(folder, entry):
    made = make(folder, entry, formats="table")
    plan = LatexTable(made.plan.sheet.plots[0], made.plan.latex, made.plan.digits)
    write_table(folder / "table.tex", plan, *made.csvs)
    return (folder / "table.tex").read_text()


def recording(folder):
    np.save(folder / "h.npy", fading("flat", 50, 2000, 0, snr_db=15))
    series = [{"label": "50% & more", "recording": {"file": "h.npy", "sample_rate_hz": 50}}]
    return figure(params={"level_db": [-25, 0]}, series=series)


def test_each_way_to_choose_a_cell(folder):
    one = {"where": {"kappa": 10}}
    table = quoted(
        folder,
        RATE,
        cell={"where": {"kappa": 0, "level_db": -9}, "unit": "kHz"},
        top=one | {"take": "max"},
        bottom=one | {"take": "min"},
        at_top=one | {"take": "x_at_max"},
        at_bottom=one | {"take": "x_at_min"},
    )
    table = table.loc[["cell", "top", "bottom", "at_top", "at_bottom"]]
    assert_close(table["value"], [rate(-9, 0) / 1e3, rate(-3, 10), rate(3, 10), -3, 3])
    assert list(table["unit"]) == ["kHz", "1/s", "1/s", "dB", "dB"]
    assert list(table) == ["value", "unit"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"where": {"kappa": 3}}, "no row has kappa = 3; choose from 0, 10"),
        ({"where": {"level_db": 3}}, r"leaves 2 rows; add kappa \(one of 0, 10\)$"),
        ({"where": {"kappa": 0}}, r"add level_db \(one of -9, -3, 3\), or say `take`"),
        ({"take": "max"}, "more than one curve; add kappa"),
        ({"where": {"kapa": 0}}, "did you mean 'kappa'"),
        ({"where": {"kappa": 0, "level_db": 3}, "unit": "ms"}, "the number is in 1/s"),
        ({"figure": "rat"}, "did you mean 'rate'"),
        ({"expect": [2, 1]}, "the lower first"),
    ],
)
def test_a_number_that_is_not_one_cell_is_refused_before_any_job(folder, keys, words):
    with pytest.raises(ValueError, match=f"numbers.n.*{words}"):
        load_study(folder.study(RATE, numbers={"n": {"figure": "rate"} | keys}))


@pytest.mark.parametrize(
    ("entries", "keys"),
    [
        (
            [figure("numbers")],
            {"numbers": {"n": {"figure": "numbers", "take": "max", "where": {"kappa": 0}}}},
        ),
        ([figure("a", formats="table"), figure("a_table", formats="tex")], {}),
        ([figure("main")], {"manuscript": "main.tex", "figs_dir": "."}),
    ],
)
def test_two_files_of_one_name_are_refused(folder, entries, keys):
    with pytest.raises(ValueError, match="two of its files"):
        load_study(folder.study(*entries, **keys))


@pytest.mark.filterwarnings("ignore:.*(kept the band|are marked)")
def test_a_mark_and_an_interval_stay_with_their_value(folder):
    with pytest.warns(UserWarning, match="deep is unreliable: noise"):
        table = quoted(
            folder,
            recording(folder),
            deep={"where": {"level_db": -25}},
            sure={"where": {"level_db": 0}},
        )
    assert table.loc["sure", "ci_low"] < table.loc["sure", "value"] < table.loc["sure", "ci_high"]
    text = latex_table(folder, recording(folder))
    assert re.search(r"\$-25\$ & \$[\d.]+\{\}\^\{\\dagger\}\$ .*\n.*\$0\$ & \$[\d.]+\$", text)
    assert r"50\% \& more" in text
    assert "Unreliable: noise" in text


@pytest.mark.parametrize(
    ("value", "digits", "latex"),
    [
        (0.12, 3, "0.120"),
        (9.996, 3, "10.0"),
        (-12345.6, 2, "-12000"),
        (99999.9, 3, r"1.00\times10^{5}"),
        (5e-324, 1, r"5\times10^{-324}"),
        (-np.inf, 3, r"-\infty"),
        (0.0, 3, "0"),
    ],
)
def test_a_number_is_typeset_with_its_digits(value, digits, latex):
    assert latex_number(value, digits) == latex


def test_units_are_typeset():
    assert list(map(latex_unit, ("1", "°", "%", "Hz^2"))) == [
        "",
        r"^\circ",
        r"\,\mbox{\%}",
        r"\,\mbox{Hz}^{2}",
    ]


def test_a_table_has_a_row_for_each_x_and_the_unit_of_its_head(folder):
    text = latex_table(folder, RATE | {"y_label": "LCR (kHz)", "digits": 4})
    assert rf"$-3$ & ${rate(-3, 0) / 1e3:.4g}$ & ${rate(-3, 10) / 1e3:#.4g}$ \\" in text
    assert all(words in text for words in ("{LCR (kHz)}", "(dB) &", r"\label{tab:rate}", "{rrr}"))


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"level_db": {"start": -30, "stop": 0, "num": 61}}, "too long"),
        ({"kappa": [*range(9)]}, "too wide"),
    ],
)
def test_a_table_that_does_not_fit_gets_a_warning(folder, params, words):
    with warnings.catch_warnings(record=True, action="always") as caught:
        latex_table(folder, figure(params=PARAMS | params))
    assert [words in str(warning.message) for warning in caught] == [True]


def test_a_comparison_allows_each_method_its_tolerance_and_no_more(folder):
    entry = figure(params=PARAMS | {"kappa": 1}, methods=["closed_form", "simulation"])
    frozen = read_table(make(folder, entry, simulation={"traces": 2}).csvs[0])

    def rows_off_by(error):
        built = frozen | {"value": frozen["value"] * (1 + error), "kappa": frozen["kappa"] + 2e-16}
        return [int(line.split()[1]) for line in differences(built, frozen)]

    assert [rows_off_by(error) for error in (1e-12, 1e-8, 1e-3)] == [[], [2, 3, 4], [*range(2, 8)]]
    assert len(rows_off_by(np.nan)) == 6
