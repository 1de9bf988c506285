"""A mark belongs to its row, and goes wherever the value goes."""

import warnings

import numpy as np
import pytest
from drawing import legend_of, make
from support import Folder, assert_close, figure

from vmf_fading._manuscript import numbers
from vmf_fading._manuscript.comparison import differences
from vmf_fading._manuscript.latex_table import write_table
from vmf_fading._results.table_reader import read_table
from vmf_fading._study.loading import load_study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RAYS = [{"azimuth_deg": 23 * n % 170, "power_db": -n / 8} for n in range(24)]
TAIL = figure(params={"clusters": RAYS, "level_db": [0, 12.5, 13, 20]}, methods="closed_form")
IS_UNRESOLVED = [False, True, True, False]
FEW = {"traces": 2, "samples": 2000}


def has(table, word):
    return [word in note for note in table["note"]]


def random_figure(seed):
    rng = np.random.default_rng(seed)

    def some(low, high):
        return np.round(rng.uniform(low, high, 2), 1).tolist()

    channels = [
        {"azimuth_spread_deg": some(5, 60), "dimensions": 2},
        {"azimuth_spread_deg": some(5, 30), "elevation_spread_deg": 8, "climb_deg": some(0, 60)},
        {"clusters": RAYS, "heading_deg": some(0, 90)},
        {"kappa": [3, "inf"], "k_factor_db": some(-9, 9), "los_beta_deg": 40},
    ]
    y, method = [("lcr", "quadrature"), ("afd", "simulation")][seed // 4]
    return figure(y=y, params=channels[seed % 4] | {"level_db": some(-25, 3)}, methods=[method])


@pytest.mark.parametrize("seed", range(8))
def test_each_row_is_the_same_alone(tmp_path, seed):
    entry = random_figure(seed)
    whole = make(Folder(tmp_path / "whole"), entry, simulation=FEW).table
    for index, row in whole.sample(2, random_state=seed).iterrows():
        alone = {n: RAYS if n == "clusters" else float(row[n]) for n in entry["params"]}
        table = make(Folder(tmp_path / str(index)), entry | {"params": alone}, simulation=FEW).table
        np.testing.assert_allclose(table["value"], row["value"], rtol=1e-12)
        assert table.get("note", [""])[0] == row.get("note", "")


def test_one_warning_sums_up_a_kind_of_mark(folder):
    with pytest.warns(UserWarning, match="cannot resolve.*4 rows.*level_db = 12.5") as said:
        table = make(folder, TAIL | {"methods": ["closed_form", "quadrature"]}).table
    assert (len(said), has(table, "cannot resolve")) == (1, IS_UNRESOLVED * 2)


def test_a_table_without_marks_has_no_note(folder):
    assert "note" not in make(folder, figure(params={"clusters": RAYS, "level_db": 0})).table


@pytest.mark.parametrize("baseline", ["rays", "cluster"])
def test_a_comparison_has_the_marks_of_both_sides(folder, baseline):
    series = [{"label": "rays"}, {"label": "cluster", "params": {"kappa": 0}}]
    keys = {"series": series, "relative_to": {"series": baseline}, "compare": "difference"}
    assert has(make(folder, TAIL | keys).table, "cannot resolve") == IS_UNRESOLVED


def test_a_latex_table_has_one_footnote_for_a_kind(folder):
    made = make(folder, TAIL)
    write_table(folder / "table.tex", made.plan.latex_table, made.csvs[0])
    text = (folder / "table.tex").read_text()
    assert (text.count(r"\dagger"), text.count(r"\ddagger")) == (3, 0)


def test_a_number_takes_the_simulation_where_quadrature_is_empty(folder):
    """Two equal rays are under 0 dB for half of each beat."""
    rays = [{"azimuth_deg": azimuth, "power": 1} for azimuth in (0, 90)]
    entry = figure(y="frame_outage", params={"clusters": rays, "level_db": 0, "duration_norm": 0.2})
    with warnings.catch_warnings(action="error"):
        made = make(folder, entry, numbers={"lost": {"figure": "rate"}}, simulation={"traces": 2})
        assert not any("integration" in name for name in legend_of(made.drawn()))
    assert list(made.table["method"]) == ["quadrature", "simulation"]
    assert list(made.table["value"].isna()) == has(made.table, "so few rays") == [True, False]
    (quote,) = load_study(folder / "study.yaml").quotes
    assert_close(numbers.number_of(read_table(made.csvs[0]), quote).value, 0.7, 1e-3)


def test_the_notes_of_a_frozen_table_are_not_compared(folder):
    built = read_table(make(folder, TAIL).csvs[0])
    bare = {name: cells for name, cells in built.items() if name != "note"}
    assert not [*differences(built, bare), *differences(bare, built)]
    assert not list(differences(built, bare | {"note": np.array(["reworded"] * 4, object)}))


def test_normalising_at_rest_marks_an_empty_row(folder):
    params = {"kappa": 3, "level_db": 0, "speed_kmh": [0, 30], "carrier_hz": 2e9}
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        table = make(folder, figure(y="afd", x="speed_kmh", params=params, normalise=True)).table
    assert list(table["value"].isna()) == has(table, "f_m is 0") == [True, False] * 2


def test_a_limit_is_given_with_the_number_over_it(folder, capsys):
    entry = figure(methods="simulation", simulation={"traces": 2001, "traces_per_shard": 1})
    with pytest.raises(ValueError, match=r"2,001 shards.*2,000"):
        load_study(folder.study(entry))
    words = "trace --kappa 0 --f-max-hz 9 --seconds 1e9 --sample-rate-hz 1e9 -o h.npy"
    assert "1e+18" in folder.command(capsys, *words.split(), status=2).err
