"""Freshness does not fail unseen, and Snakemake's own flags tell the truth."""

import runpy

import pytest
from support import ROOT, Folder, figure

PLAIN = figure(methods="closed_form")
# Each makes this Snakemake behave as a later one might.
CHANGES = {
    "a hook is renamed": "del dag.DAG.check_incomplete",
    "a hook is not called": """
init = dag.DAG.init
async def without(self, **options):
    self.check_incomplete = lambda: asyncio.sleep(0)
    await init(self, **options)
dag.DAG.init = without
""",
    "forced files are ignored": """
update = dag.DAG.update_needrun
async def forgetting(self, *values, **options):
    self.forcefiles.clear()
    await update(self, *values, **options)
dag.DAG.update_needrun = forgetting
""",
    "our class is not used": """
prepare = workflow.Workflow._prepare_dag
def with_its_own(self, *values, **options):
    workflow.DAG = dag.DAG
    prepare(self, *values, **options)
workflow.Workflow._prepare_dag = with_its_own
""",
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("built"))
    folder.study(PLAIN)
    folder.build("study.yaml")
    return folder


@pytest.fixture
def copy(built, tmp_path):
    return built.copy_to(tmp_path / "copy")


@pytest.mark.parametrize("change", CHANGES)
def test_a_snakemake_that_ignores_our_verdicts_stops_the_build(copy, change):
    copy.study(PLAIN | {"title": "new"})
    script = (
        "import asyncio, sys, snakemake.cli\nfrom snakemake import dag, workflow\n"
        f"{CHANGES[change]}\n"
        "from vmf_fading._cli.main import main\nsys.exit(main(['run', 'study.yaml']))"
    )
    pinned = next(
        line
        for line in (ROOT / "requirements.txt").read_text().splitlines()
        if line.startswith("snakemake==")
    )
    assert f"pip install {pinned}" in copy.run("python", "-c", script, status=1)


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
    assert "/script >" in page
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
    assert "settings in the study" in said
    copy.write("results/study/rate.csv", "edited")
    said += copy.build("study.yaml", "--dry-run")
    assert "edited since it was built" in said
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


def test_pips_settings_reach_uv_in_pips_order():
    options = runpy.run_path(str(ROOT / "tools/environment.py"))["index_options"]
    listing = "global.find-links='\\na\\nb'\nglobal.index-url='g'\ninstall.index-url='i'\n"
    assert options(listing) == ["--default-index", "i", "--find-links", "a", "--find-links", "b"]
    assert options(f":env:.index-url='e'\n{listing}")[:2] == ["--default-index", "e"]
    assert options("download.index-url='d'\nglobal.extra-index-url='x'")[:2] == [
        "--extra-index-url",
        "x",
    ]
