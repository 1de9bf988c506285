"""Snakemake's own flags tell the truth."""

import os
import runpy
import sys

import pytest
from support import ROOT, Folder, figure, mentions

PLAIN = figure(methods="closed_form")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("built"))
    folder.study(PLAIN)
    folder.build("study.yaml")
    return folder


def test_a_variant_and_its_study_leave_each_other_alone(copy):
    main = copy.outputs()
    assert "no longer makes" not in copy.build("study.yaml", "--config", "name=other")
    assert "no longer makes" not in copy.build("study.yaml")
    both = copy.outputs()
    assert len(both) == 2 * len(main)
    for words in (["--config", "name=other"], ["--config", "formats=[svg]"], []):
        copy.build("study.yaml", "prune", *words)
        assert copy.outputs() == both


def test_a_format_that_was_a_target_is_named_and_pruned(copy):
    svg = "results/study/figs/rate.svg"
    assert "no longer makes" not in copy.build("study.yaml", svg)
    copy.write("results/study/figs/rate.png", "the user's own")
    assert f"no longer makes {svg}." in copy.build("study.yaml")
    copy.build("study.yaml", "prune")
    assert sorted(path.suffix for path in copy.path.glob("results/study/figs/rate.*")) == [
        ".pdf",
        ".png",
    ]


def test_a_report_takes_no_tag_from_the_study(folder):
    tag = "</script ><b>"
    folder.write(f"a{tag}.csv", "azimuth_deg,power,kappa\n0,1,5\n")
    params = {"level_db": [-10, 0], "clusters": f"a{tag}.csv"}
    folder.study(figure(params=params, title=tag, caption=tag, labels=tag))
    folder.build("study.yaml", "--report", "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "/script" in page.replace("</script>", "")
    assert tag not in page


def test_a_report_is_fresh_and_has_the_figure(copy):
    copy.build("study.yaml", "--report", "report.html")
    assert "rate.png" in (copy / "report.html").read_text(encoding="utf-8")
    copy.study(PLAIN | {"title": "new"})
    plain = [
        "snakemake",
        "-s",
        ROOT / "Snakefile",
        "--configfile",
        "study.yaml",
        "--report",
        "r.html",
    ]
    assert "--report-after-run" in copy.run(*plain, status=1)
    assert "preview: " in copy.build("study.yaml", "--report", "report.html")


def test_a_dry_run_says_what_changed(copy):
    copy.study(PLAIN | {"title": "new"})
    said = copy.run("vmf-fading", "run", "study.yaml", "--dry-run")
    assert "settings" in said
    copy.write("results/study/rate.csv", "edited")
    said += copy.build("study.yaml", "--dry-run")
    assert "edited" in said
    assert "forced" not in said.lower()


@pytest.mark.parametrize("words", [["--touch"], ["--list-changes", "code"]])
def test_a_flag_that_cannot_work_says_so(copy, words):
    assert "goes by content" in copy.build("study.yaml", *words, status=2)


def test_a_profile_with_a_missing_executor(copy):
    copy.write("profile/config.yaml", "executor: lsf\n")
    said = copy.build("study.yaml", env={"SNAKEMAKE_PROFILE": "profile"}, status=2)
    assert "snakemake-executor-plugin-lsf" in said
    assert "SNAKEMAKE_PROFILE" in said
    assert len(said.splitlines()) == 1


def test_pips_settings_reach_uv_in_pips_order(monkeypatch):
    script = runpy.run_path(str(ROOT / "tools/environment.py"))
    monkeypatch.setattr(os, "environ", {})

    def options(listing):
        pip = [sys.executable, "-c", f"print({listing!r})"]
        return script["index_options"](script["shared"].keep_only_network_settings(pip))

    listing = "global.find-links='\\na\\nb'\nglobal.index-url='g'\ninstall.index-url='i'\n"
    assert options(listing) == ["--default-index", "i", "--find-links", "a", "--find-links", "b"]
    assert options(f":env:.index-url='e'\n{listing}")[:2] == ["--default-index", "e"]
    extra = options("download.index-url='d'\nglobal.extra-index-url='x'")
    assert extra[:2] == ["--extra-index-url", "x"]


@pytest.mark.parametrize(
    "command", [["vmf-fading", "run"], ["snakemake", "-s", ROOT / "Snakefile"]]
)
def test_deleting_all_output_spares_what_we_did_not_write(copy, command):
    copy.edit("results/study/rate.csv", "lcr", "mine")
    edited = (copy / "results/study/rate.csv").read_bytes()
    copy.study(PLAIN, formats="tex")
    copy.write("results/study/figs/rate.tex", "my chapter")
    said = copy.run(*command, "--delete-all-output", "--configfile", "study.yaml")
    assert "Left results/study/figs/rate.tex" in said
    assert copy.outputs() == {
        "results/study/rate.csv": edited,
        "results/study/figs/rate.tex": b"my chapter",
    }


def test_a_folder_that_the_report_would_take_for_a_tag_is_refused(folder):
    said = folder.build(folder.study(figs_dir="a<b"), "--report", "report.html", status=2)
    assert mentions(said, "report", "<")
