"""Every shipped study against a second method, and with labels on its curves."""

import warnings
from dataclasses import replace

import pytest
from drawing import assert_labels_are_clear, legend_of, made_from
from support import ROOT, assert_close

from vmf_fading._common.errors import Note
from vmf_fading._study.table_plan import parameter_columns

pytestmark = pytest.mark.slow
STUDIES = sorted(ROOT.glob("studies/*.yaml"))


@pytest.fixture(scope="module", params=STUDIES, ids=lambda path: path.stem)
def study(request, tmp_path_factory):
    """Its path, and its figures that have a table."""
    path = request.param
    figures = made_from(path, tmp_path_factory.mktemp("gallery"))
    return path, {name: made for name, made in figures.items() if made.plan.values}


def test_its_values_agree_between_methods(study):
    for table in (made.table for made in study[1].values()):
        assert table["value"].notna().any()
        keys = [*parameter_columns(table), *({"series"} & set(table))]
        both = table[table["method"] == "closed_form"].merge(table, on=keys, suffixes=("", "_2"))
        integrated = both[both["method_2"] == "quadrature"]
        assert_close(integrated["value_2"], integrated["value"], 1e-9, 1e-12)
        counted = both[(both["method_2"] == "simulation") & both["value_2"].notna()]
        if len(counted):
            width = counted["ci_high_2"] - counted["ci_low_2"]
            assert (abs(counted["value_2"] - counted["value"]) <= width + 1e-9).mean() > 0.9


@pytest.mark.sampled(every=3)
def test_its_line_plots_take_labels_on_their_curves(study):
    for made in (made for made in study[1].values() if made.plan.sheet.plots):
        if made.plan.sheet.plots[0].heatmap:
            continue
        sheet = made.plan.sheet
        sheet = replace(sheet, plots=(replace(sheet.plots[0], legend="curves"),))
        with warnings.catch_warnings(action="ignore", category=Note):
            picture = replace(made, plan=replace(made.plan, sheet=sheet)).drawn()
        has_names = assert_labels_are_clear(picture.axes[0]) or legend_of(picture)
        assert has_names or len(picture.axes[0].lines) <= 2
