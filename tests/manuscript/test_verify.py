"""`reference` and `verify`: what a stranger learns from a paper's repository."""

import json
import re
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata

import pytest
from drawing import make
from support import BIN, ROOT, Folder, commit, committed_starter, figure, mentions, needs

from vmf_fading._manuscript import tex, verdicts
from vmf_fading._manuscript.comparison import differences
from vmf_fading._manuscript.paper import _counted_baselines
from vmf_fading._results.table_reader import read_table
from vmf_fading._study.loading import load_study

needs_tex = needs(tex.is_installed(), "TeX")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return committed_starter(tmp_path_factory.mktemp("author"))


@pytest.fixture
def clone(built, tmp_path):
    built.run("git", "clone", ".", tmp_path / "clone")
    return Folder(tmp_path / "clone")


def verify(folder, status=0):
    return folder.run("vmf-fading", "run", "verify", status=status)


@pytest.mark.extended
def test_a_clone_with_other_line_ends_is_verified_and_stays_clean(built, tmp_path):
    author = built.copy_to(tmp_path / "author")
    (author / ".gitattributes").unlink()
    commit(author)
    author.run("git", "clone", "-c", "core.autocrlf=true", ".", tmp_path / "clone")
    clone = Folder(tmp_path / "clone")
    assert not [*clone.path.glob("results/paper"), *clone.path.glob(".snakemake")]
    assert b"\r\n" in (clone / "figs/numbers.tex").read_bytes()
    frozen = clone / "results/reference/fades.csv"
    frozen.write_bytes(b"\xef\xbb\xbf" + frozen.read_bytes())
    commit(clone)
    said = verify(clone)
    assert mentions(said, "3 frozen", "4 generated", "Not checked")
    assert "Verified." in said
    assert clone.run("git", "status", "--porcelain") == ""
    record = json.loads((clone / "results/verification/provenance.json").read_text())
    assert "results/paper/numbers.csv" in record["sha256"]
    clone.build()
    assert not list(clone.path.rglob("*.kept-*"))


def test_a_stale_paper_fails_every_time_until_reference_refreshes_it(copy):
    stale = {path: path.read_bytes() for path in (copy / "figs").iterdir()}
    copy.edit("config.yaml", "f_max_hz: 100", "f_max_hz: 80")
    copy.build("reference")
    assert "{2.0}" in (copy / "figs/numbers.tex").read_text()
    for path, content in stale.items():
        path.write_bytes(content)
    commit(copy)
    said = verify(copy, status=1)
    assert mentions(said, "1.6 ms", "deep_fade", "2.0 ms")
    assert mentions(said, "crossings.pdf", "other values")
    assert re.search(
        r"fades_table.tex prints -20 dB, .* in row 1, where the study gives -20 dB", said
    )

    download = copy.copy_to(copy.path.with_name("download"))
    shutil.rmtree(download / ".git")
    assert "prints 1.6 ms" in verify(download, status=1)
    assert all((download / "figs" / p.name).read_bytes() == old for p, old in stale.items())

    copy.build()  # as a reviewer's `make paper` would
    assert re.search(r"(?s)numbers.tex prints 1.6 ms.*in commit", verify(copy, status=1))
    commit(copy)
    assert "Verified." in verify(copy)


def test_edits_of_generated_files_fail(copy):
    copy.edit("figs/numbers.tex", "{1.6}", "{1.9}")
    copy.edit("figs/crossings.tex", "crossings.pdf", "other.pdf")
    copy.edit("figs/fades_table.tex", "[!t]", "[h]")
    shutil.copy(ROOT / "docs/img/first.png", copy / "figs/crossings.pdf")
    said = verify(copy, status=1)
    assert mentions(said, "1.9 ms", "deep_fade", "1.6 ms")
    assert "crossings.tex was edited" in said
    assert mentions(said, "crossings.pdf", "edited")
    assert "Note: figs/fades_table.tex" in said


@pytest.mark.extended
def test_a_change_of_look_is_a_note_and_uncommitted_edits_are_named(copy):
    copy.edit("config.yaml", "Average fade duration at", "Mean duration 2 at")
    copy.edit("config.yaml", "figs_dir: figs", "figs_dir: figs\nstyle: {font.size: 9}")
    said = verify(copy)
    assert mentions(said, "Partly verified", "commit", "config.yaml")
    assert "Verified." not in said
    commit(copy)
    said = verify(copy)
    assert "Note: figs/crossings.pdf" in said
    assert "Verified." in said


def test_each_difference_of_the_tables_is_named(copy):
    copy.edit(
        "config.yaml", "[-20, -10, 0], kappa: [0, 10, 100]", "[-20, -10], kappa: [0, 10, 100]"
    )
    copy.edit("config.yaml", "unit: ms", "unit: us")
    (copy / "results/reference/crossings.csv").rename(copy / "results/reference/old.csv")
    said = verify(copy, status=1)
    row = "row 4 (kappa = 0, beta_deg = 30, f_max_hz = 100, level_db = 0, method = closed_form)"
    for words in (f"{row} is missing", "crossings.csv\n", "no longer makes old.csv", "was 'ms'"):
        assert words in said


@pytest.mark.extended
def test_a_truncated_table_fails_and_a_range_is_not_fixed_by_freezing(copy):
    copy.edit("config.yaml", "expect: [20, 35]", "expect: [30, 35]")
    said = verify(copy, status=1)
    assert mentions(said, "peak_rate", "30 to 35")
    assert "reference`" not in said
    frozen = copy / "results/reference/fades.csv"
    frozen.write_bytes(frozen.read_bytes()[:-30])
    assert mentions(verify(copy, status=1), "fades.csv", "damaged")


def test_a_changed_parameter_takes_one_line(folder):
    def table(levels):
        return read_table(
            make(folder, figure(params={"kappa": [0, 1], "level_db": levels})).csvs[0]
        )

    lines = list(differences(table([-20, -5, 0]), table([-20, -10, 0])))
    assert lines == ["level_db changed: it has -5 in place of -10"]


@pytest.mark.parametrize(("baseline", "count"), [("closed_form", 1), ("simulation", 0)])
def test_a_row_has_the_tolerance_of_its_own_method_and_baseline(folder, baseline, count):
    def table(factor):
        series = [
            {"label": "Base", "methods": [baseline]},
            {"label": "Mine", "formula": f"{factor} * 2 * sqrt(pi / 3) * rho * exp(-rho^2)"},
            {"label": "Counted", "methods": ["simulation"]},
        ]
        keys = {"series": series, "relative_to": {"series": "Base"}, "compare": "error"}
        entry = figure(params={"kappa": 0, "level_db": 0}, **keys)
        return read_table(make(folder, entry, simulation={"traces": 2, "samples": 9999}).csvs[0])

    built, frozen = table(1.00006), table(1.000033)
    runs = _counted_baselines(load_study(folder / "study.yaml"))["rate"]
    assert len({line.split(":")[0] for line in differences(built, frozen, runs)}) == count


@pytest.mark.parametrize(
    ("content", "failures"),
    [
        (b"claim,verdict\nGr\xf6\xdfe,holds\n", 0),
        (b"", 1),
        (b"claim,verdict\n", 1),
        (b"a;b\n1;2\n", 1),
    ],
)
def test_a_file_of_checks(tmp_path, content, failures):
    (path := tmp_path / "checks.csv").write_bytes(content)
    assert verdicts.show(path) == failures


def test_reference_keeps_the_code_and_the_pins_in_step(copy):
    (wheel,) = copy.path.glob("vendor/*.whl")
    with zipfile.ZipFile(wheel) as packed:
        for inside, file in (
            ("_equations/vmf.py", "src/vmf_fading/_equations/vmf.py"),
            ("_workflow/Snakefile", "Snakefile"),
        ):
            assert packed.read(f"vmf_fading/{inside}") == (ROOT / file).read_bytes()
    pins, content = (copy / "requirements.txt").read_text(), wheel.read_bytes()
    assert f"\nnumpy=={metadata.version('numpy')}\n" in pins
    assert not re.search("(?m)^vmf", pins)
    wheel.unlink()
    copy.write("requirements.txt", re.sub(r"numpy==.*", "numpy==1", pins) + "seaborn==0.13\n")
    copy.build("reference")
    assert (copy / "requirements.txt").read_text() == pins + "seaborn==0.13\n"
    assert wheel.read_bytes() == content


def test_a_folder_of_format_1_gets_the_new_files(tmp_path):
    folder = Folder(ROOT / "tests/released/20646c1/starter").copy_to(tmp_path / "paper")
    folder.write("README.md", "mine")
    assert "Added Makefile" in folder.run("vmf-fading", "init", "--paper", ".")
    folder.build("reference")
    assert (folder / "README.md").read_text() == "mine"
    assert "vmf-fading==" not in (folder / "requirements.txt").read_text()
    assert len(list(folder.path.glob("vendor/*.whl"))) == 1


@pytest.mark.extended
def test_a_stranger_needs_only_the_repository(clone):
    """The packages are borrowed from this environment, and pip has no index to ask."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", clone / ".venv"], check=True)
    (packages,) = clone.path.glob(".venv/lib/*/site-packages")
    borrowed = metadata.distribution("numpy").locate_file("")
    (packages / "borrowed.pth").write_text(str(borrowed))
    clone.forks = False
    del clone.env["PYTHONPATH"]
    said = clone.run("make", "verify", f"PYTHON={sys.executable}", env={"PIP_NO_INDEX": "1"})
    assert "Verified." in said
    where = clone.run(".venv/bin/python", "-c", "import vmf_fading; print(vmf_fading.__file__)")
    assert where.startswith(str(packages))
    (wheel,) = clone.path.glob("vendor/*.whl")
    before = wheel.read_bytes()
    assert "Installing" not in clone.run("make", "reference", f"PYTHON={sys.executable}")
    assert wheel.read_bytes() == before


def test_a_changed_frozen_number_fails(copy):
    frozen = (copy / "results/reference/numbers.csv").read_text()
    copy.write("results/reference/numbers.csv", frozen.replace("deep_fade,1.6", "deep_fade,1.7"))
    assert re.search(r"deep_fade.*: value is 1\.6\d+, was 1\.7", verify(copy, status=1))


RULES = """
import vmf_fading as vf
configfile: "config.yaml"
module fading:
    snakefile: vf.SNAKEFILE
    config: config
use rule * from fading
fading.PAPER.inputs.append("depth.tex")
rule depth:
    input: "step.txt", "results/paper/fades.csv"
    output: "depth.tex"
    shell: "cat step.txt > {output}"
rule step:
    input: "depth.txt"
    output: "step.txt"
    shell: "cp {input} {output}"
"""


@pytest.fixture(scope="module")
def with_a_rule(built, tmp_path_factory):
    folder = built.copy_to(tmp_path_factory.mktemp("rule") / "paper")
    folder.write("Snakefile", RULES)
    folder.write("depth.txt", "20")
    folder.edit("main.tex", r"\section", "\\input{depth}\n\\section")
    folder.build("reference")
    commit(folder)
    return folder


@pytest.fixture
def follow_up(with_a_rule, tmp_path):
    return with_a_rule.copy_to(tmp_path / "paper")


@pytest.mark.parametrize("edited", ["depth.tex", "depth.txt"])
@pytest.mark.sampled(every=2)
def test_a_file_of_a_users_rule_is_made_again_and_compared(follow_up, edited):
    follow_up.write(edited, "30")
    commit(follow_up)
    assert mentions(verify(follow_up, status=1), "depth.tex", "delete")
    assert follow_up.run("git", "status", "--porcelain") == ""


@pytest.mark.parametrize(
    ("command", "reason"),
    [("no-such-program", "cannot run"), ("date +%s%N", "other bytes")],
)
@pytest.mark.sampled(every=2)
def test_what_cannot_be_judged_is_named(follow_up, command, reason):
    follow_up.edit("Snakefile", "cat step.txt", command)
    commit(follow_up)
    assert re.search(f"Partly verified.*depth.tex.*{reason}", verify(follow_up))


def test_data_that_the_commit_lacks_is_taken_and_named(follow_up):
    follow_up.run("git", "rm", "--cached", "depth.txt")
    follow_up.edit(".gitignore", "main.pdf", "main.pdf\ndepth.txt")
    commit(follow_up)
    assert re.search("5 generated files.*\n.*depth.txt.*commit.*\nVerified.", verify(follow_up))


def test_an_older_copy_of_a_users_output_is_named(follow_up):
    follow_up.write("depth.tex", "10")
    assert "Warning: depth.tex" in follow_up.build("reference")
    (follow_up / "depth.tex").unlink()
    assert "Warning" not in follow_up.build("reference")


@needs_tex
@pytest.mark.parametrize("file", ["figs/crossings.pdf", "depth.tex"])
@pytest.mark.sampled(every=2)
def test_a_file_of_the_text_that_the_commit_lacks_fails(follow_up, file):
    follow_up.run("git", "rm", "--cached", file)
    follow_up.edit(".gitignore", "main.pdf", f"*.pdf\n{file}")
    commit(follow_up)
    assert f"needs {file}" in verify(follow_up, status=1)


@needs_tex
def test_a_copy_of_an_old_table_fails_and_an_edited_caption_gets_a_hint(copy):
    shutil.copy(copy / "figs/fades_table.tex", copy / "figs/fades_table_old.tex")
    copy.edit("main.tex", "fades_table", "fades_table_old")
    assert mentions(verify(copy, status=1), "fades_table_old.tex", "generated")
    copy.edit("figs/crossings.tex", "Level-crossing", "Crossing")
    assert "`latex_caption`" in copy.build()


@pytest.mark.extended
def test_a_second_verification_repeats_no_simulation_and_a_count_has_its_tolerance(folder):
    entry = figure(methods=["simulation"], params={"kappa": 0, "level_db": 0}, formats=["table"])
    keys = {"simulation": {"traces": 2, "samples": 9999}, "numbers": {"n": {"figure": "rate"}}}
    folder.study(entry, file="config.yaml", **keys)
    assert "init --paper ." in folder.build("reference")
    shutil.rmtree(folder / "results/config")

    def simulated_at():
        verify(folder)
        (shard,) = folder.path.glob(".snakemake/**/last/results/config/work/**/*.npy")
        return shard.stat().st_mtime

    # A file that is only copied has an old date.
    assert simulated_at() > simulated_at()
    assert not (folder / "results/config/rate.csv").exists()
    folder.edit("config.yaml", "traces: 2", "traces: 3")
    assert "1e-10 is allowed" not in verify(folder, status=1)


def without_tex(tmp_path):
    (programs := tmp_path / "programs").mkdir()
    for name in ("bash", "which", "git"):
        (programs / name).symlink_to(shutil.which(name))
    return {"PATH": f"{BIN}:{programs}"}


@pytest.mark.parametrize("has_tex", [False, pytest.param(True, marks=needs_tex)])
@pytest.mark.parametrize("release", ["20646c1", "967fc0c"])
@pytest.mark.sampled(every=3)
def test_the_starter_of_each_format_is_verified_as_it_was_committed(tmp_path, release, has_tex):
    folder = Folder(ROOT / f"tests/released/{release}/starter").copy_to(tmp_path / "paper")
    # The wheel is too large to keep among the tests, and `verify` does not open it.
    for wheel in re.findall(r"vendor/\S+", (folder / "requirements.txt").read_text()):
        folder.write(wheel, "")
    folder.run("git", "init")
    commit(folder)
    said = folder.run("vmf-fading", "run", "verify", env={} if has_tex else without_tex(tmp_path))
    assert ("Verified." in said) == (has_tex and release != "20646c1")
    assert bool(re.search("Not checked:.*models.pdf", said)) == (release == "20646c1")
    assert bool(re.search("Not checked:.*the text", said)) != has_tex
    assert folder.run("git", "status", "--porcelain") == ""


@pytest.mark.extended
def test_a_committed_link_leads_no_write_to_the_authors_files(follow_up, tmp_path):
    (follow_up / "results").rename(tmp_path / "elsewhere")
    (follow_up / "results").symlink_to(tmp_path / "elsewhere")
    follow_up.edit("Snakefile", '"step.txt",', '"results/step.txt",')
    follow_up.edit("Snakefile", 'output: "step.txt"', 'output: "results/step.txt"')
    follow_up.edit("Snakefile", "cat step", "cat results/step")
    follow_up.write("results/step.txt", "mine")
    commit(follow_up)
    assert "Checked in" in verify(follow_up)
    assert (tmp_path / "elsewhere/step.txt").read_text() == "mine"


def test_an_old_file_that_git_ignores_is_no_part_of_the_paper(folder):
    entry = figure(methods=["closed_form"], formats=["table"])
    folder.study(entry, file="config.yaml", figs_dir="figs")
    folder.write(".gitignore", "/figs/\n.snakemake/\n")
    folder.build("reference")
    folder.run("git", "init")
    commit(folder)
    folder.edit("figs/rate_table.tex", "$-10$", "$-11$")
    folder.edit(".gitignore", "/figs/", "/figs/\n*.bak")
    assert "Partly verified" in folder.build("verify")
