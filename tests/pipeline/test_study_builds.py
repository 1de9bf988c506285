"""Real builds of studies other than the paper's."""

import json
import shutil

import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml
from support import ROOT, figure, jobs, mentions

from vmf_fading._results.table_reader import read_frame
from vmf_fading._study.study_file import json_schema

SHIPPED = sorted(ROOT.glob("studies/*.yaml"))
TABLE = "azimuth_deg,elevation_deg,power_db,kappa\n0,0,0,10\n"


@pytest.mark.extended  # tests/study/test_gallery.py checks their values
@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_a_shipped_study_builds_and_stands_in_the_gallery(folder, path):
    assert "Warning" not in folder.build(path)
    for entry in yaml.safe_load(path.read_text(encoding="utf-8"))["figures"]:
        if "x" in entry or "panels" in entry:  # else it is a table of scenarios
            assert (folder / f"results/{path.stem}/figs/{entry['name']}.pdf").stat().st_size
        if "panels" not in entry:
            table = read_frame(folder / f"results/{path.stem}/{entry['name']}.csv")
            assert (np.isfinite(table["value"]) | (table.get("note", "") != "")).all()
    gallery = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    assert f"../studies/{path.name}" in gallery
    assert f"img/{path.stem}.png)\n\n```yaml\n{path.read_text(encoding='utf-8')}```" in gallery


def test_the_published_schema_is_current_and_judges_studies():
    published = (ROOT / "docs/study.schema.json").read_text(encoding="utf-8")
    assert json.loads(published) == json.loads(json_schema()), "run `make docs`"
    validator = jsonschema.Draft202012Validator(json.loads(published))
    for path in [*SHIPPED, ROOT / "config.yaml", ROOT / "src/vmf_fading/_cli/starter.yaml"]:
        validator.validate(yaml.safe_load(path.read_text(encoding="utf-8")))
    assert validator.is_valid({"figures": [figure(params={"snr_db": {"formula": "1 + x"}})]})
    assert not validator.is_valid({"figures": [figure(params={"kappa": {"formla": 1}})]})
    assert not validator.is_valid({"figures": [figure(parms={"kappa": 1})]})


def test_a_study_finds_its_table_and_follows_its_edits(folder):
    folder.write("Bob's papers/my table.csv", TABLE)
    tabled = figure("tabled", params={"clusters": "my table.csv", "level_db": [-3, 0]})
    path = folder.study(tabled, figure(), file="Bob's papers/road.yaml", figs_dir="my figs")
    folder.build(path)
    assert (folder / "Bob's papers/my figs/tabled.pdf").exists()
    before = read_frame(folder / "results/road/tabled.csv")["value"]

    folder.write("Bob's papers/my table.csv", TABLE + "180,0,0,10\n")
    rerun = jobs(folder.build(path))
    assert len(rerun) == 4
    assert all("tabled" in job for job in rerun)
    assert (read_frame(folder / "results/road/tabled.csv")["value"] > 5 * before).all()


def test_a_study_does_not_overwrite_another(folder):
    folder.build(folder.study(file="a/road.yaml", figs_dir="../figs"))
    first = folder.outputs()
    other = figure(y="afd")
    same_name = folder.build(folder.study(other, file="b/road.yaml"), status=2)
    same_figs = folder.build(folder.study(other, file="lane.yaml", figs_dir="figs"), status=2)
    assert "set another `name:`" in same_name
    assert "set another `figs_dir:`" in same_figs
    assert folder.outputs() == first


def test_a_config_override_is_honoured_or_refused(folder):
    path = folder.study(defaults={"beta_deg": 0})
    folder.build(path, "--config", "name=turned", "defaults={beta_deg: 9e1}")
    assert set(read_frame(folder / "results/turned/rate.csv")["beta_deg"]) == {90}
    assert "goes under `defaults`" in folder.build(path, "--config", "beta_deg=90", status=2)


def test_bad_input_stops_the_build_before_any_job(folder):
    folder.write("t.csv", TABLE.replace("0,0,0", "0,120,0"))
    path = folder.study(figure("good"), figure(params={"clusters": "t.csv", "level_db": 0}))
    output = folder.build(path, status=2)
    assert "t.csv, row 2" in output
    assert not (folder / "results").exists()


def test_a_warning_reaches_the_user(folder):
    path = folder.study(figure(series=[{"formula": "sqrt(level_db + 7)"}]))
    for _ in ("at first", "with nothing to do"):
        assert mentions(folder.build(path), "Warning: rate:", "no real number")


def test_a_study_of_format_1_opens_and_gives_the_tables_that_it_gave(folder):
    shutil.copytree(released := ROOT / "tests/released", folder / "old")
    folder.build("old/study.yaml")
    # Its table of spreads relied on a default that was wrong. This line restores that default.
    folder.edit("old/study.yaml", "name: released", "name: restored")
    folder.edit("old/study.yaml", "defaults:", "defaults:\n  spread_formula: small_angle")
    folder.build("old/study.yaml")
    tables = sorted(released.glob("tables/*.csv"))
    assert len(tables) == len(list(folder.path.glob("results/released/*.csv"))) == 9
    for path in tables:
        study = "restored" if path.stem in ("tables", "departure") else "released"
        now, then = folder.table(f"results/{study}/{path.name}"), read_frame(path)
        assert then.shape == pd.read_csv(path).shape
        if path.stem == "tables":  # for rays, only the simulation was right
            then = then[(then["clusters"] != "rays.csv") | (then["method"] == "simulation")]
        # The last digits may differ between processors.
        pd.testing.assert_frame_equal(
            now.loc[then.index, then.columns], then, rtol=1e-10, atol=1e-16
        )


@pytest.mark.extended
def test_editing_one_series_recomputes_it_alone_and_panels_recompute_nothing(folder):
    folder.write("mine.csv", "level_db,lcr\n-5,0.3\n")

    def build(kappa, **panels):
        series = [{"params": {"kappa": kappa}}, {"params": {"kappa": 7}}, {"points": "mine.csv"}]
        both = {"name": "both", "panels": ["rate", "other"], **panels}
        return jobs(
            folder.build(
                folder.study(figure(series=series, methods=["closed_form"]), figure("other"), both)
            )
        )

    drawn = [f"render: results/study/figs/{name}.pdf" for name in ("both", "rate")]
    build(1)
    assert build(2) == ["closed_form: rate", *drawn, "table: results/study/rate.csv"]
    assert build(2, width="double") == drawn[:1]
    folder.write("mine.csv", "level_db,lcr\n-5,0.4\n")
    assert build(2, width="double") == [*drawn, "table: results/study/rate.csv"]


def test_only_a_dry_run_says_why_a_job_is_stale(folder):
    path = folder.study(figure(methods=["closed_form"], formats=["table"]))
    assert folder.build(path, "--dry-run").count("is stale") == 3
    assert "is stale" not in folder.build(path)
    assert "is stale" not in folder.build(path, "--dry-run")
