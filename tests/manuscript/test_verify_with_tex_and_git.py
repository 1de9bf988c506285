"""`verify` on faulty and on honest papers, of which only TeX or git can tell which they are."""

import shutil

import pytest
from support import Folder, commit, committed_starter, mentions, needs

from vmf_fading._manuscript import tex

pytestmark = [needs(tex.is_installed(), "TeX"), pytest.mark.extended]
MODULE = """
import vmf_fading as vf
configfile: "config.yaml"
module fading:
    snakefile: vf.SNAKEFILE
    config: config
use rule * from fading
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return committed_starter(tmp_path_factory.mktemp("author"))


def verify(folder, status=0):
    return folder.run("vmf-fading", "run", "verify", status=status)


def add(folder, text, before=r"\section"):
    folder.edit("main.tex", before, f"{text}\n{before}")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (r"\input{intro}", "intro.tex"),
        (r"\include{intro}", "intro.tex"),
        (r"\includegraphics{sketch}", "sketch"),
        (r"\result{gone}", "gone"),
        (r"\cite{turbik}", "turbik"),
        (r"\ref{tab:gone}", "tab:gone"),
    ],
)
def test_a_text_that_cannot_be_typeset_fails(copy, text, named):
    add(copy, text)
    commit(copy)
    assert named in verify(copy, status=1)


@pytest.mark.parametrize("name", ["references.bib", "mine.sty", "vendor", "Makefile"])
def test_a_file_that_the_author_has_and_the_commit_lacks_fails(copy, name):
    copy.write("mine.sty", "")
    add(copy, r"\usepackage{mine}", r"\title")
    commit(copy)
    copy.run("git", "rm", "-r", "--cached", name)
    copy.write(".git/info/exclude", name)
    commit(copy)
    assert name in verify(copy, status=1).partition("Error")[2]


def test_each_of_several_problems_starts_a_line(copy):
    add(copy, r"\input{intro}")
    (copy / "Makefile").unlink()
    commit(copy)
    lines = verify(copy, status=1).partition("Error")[2].splitlines()
    assert "2 problems" in lines[0]
    first, second = (line for line in lines if line.startswith("- "))
    assert "Makefile" in first
    assert "cannot typeset" in second


@pytest.mark.parametrize(
    ("preamble", "lacking"),
    [
        (r"\usepackage{nosuchpackage}", "nosuchpackage.sty"),
        (r"\usepackage[klingon]{babel}", "klingon"),
        (r"\usepackage[style=nosuchstyle]{biblatex}", "nosuchstyle"),
        (r"\usepackage{biblatex}", None),
        (r"\usepackage[english]{babel}\AtBeginDocument{\selectlanguage{germna}}", None),
    ],
)
def test_only_a_missing_file_is_the_fault_of_this_tex(copy, preamble, lacking):
    add(copy, preamble, r"\title")
    commit(copy)
    said = verify(copy, status=0 if lacking else 1)
    assert mentions(said, "Partly verified", "the text", lacking or "") == bool(lacking)
    assert "Verified." not in said


@pytest.mark.parametrize("is_link", [False, True])
def test_a_bibliography_and_a_picture_outside_the_repository_fail(copy, tmp_path_factory, is_link):
    outside = tmp_path_factory.mktemp("library")
    shutil.move(copy / "references.bib", outside)
    shutil.copy(copy / "figs/crossings.pdf", outside / "sketch.pdf")
    for name in ("references.bib", "sketch.pdf") if is_link else ():
        (copy / name).symlink_to(outside / name)
    folder = "" if is_link else f"{outside}/"
    copy.edit("main.tex", "{references}", f"{{{folder}references}}")
    add(copy, rf"\includegraphics{{{folder}sketch}}")
    commit(copy)
    error = verify(copy, status=1).partition("Error")[2]
    assert all(mentions(error, name, "cannot reach") for name in ("references.bib", "sketch.pdf"))


def test_copies_and_a_committed_pdf_are_named_and_a_frozen_table_and_a_bbl_pass(copy):
    shutil.copy(copy / "figs/crossings.pdf", copy / "Fig1.pdf")
    shutil.copy(copy / "results/reference/fades.csv", copy / "fades.csv")
    tables = ("fades.csv", "results/reference/fades.csv", "results/paper/fades.csv")
    plots = "".join(rf"\addplot table[col sep=comma,x=level_db,y=value]{{{t}}};" for t in tables)
    add(copy, r"\usepackage{pgfplots}", r"\title")
    add(copy, rf"\includegraphics{{Fig1}}\tikz{{\begin{{axis}}{plots}\end{{axis}}}}")
    copy.run("sh", "-c", "latexmk main.tex >/dev/null")
    (copy / "references.bib").unlink()
    copy.run("git", "add", "--force", "main.pdf", "main.bbl")
    commit(copy)
    assert "typed by hand, Fig1.pdf, fades.csv, main.pdf.\nVerified." in verify(copy)


def test_pasted_numbers_fail(copy):
    copy.edit("main.tex", r"\input{figs/numbers}", (copy / "figs/numbers.tex").read_text())
    commit(copy)
    assert mentions(verify(copy, status=1), "main.tex", "pasted")


def test_a_rules_file_behind_a_macro_is_compared(copy):
    rule = 'rule r:\n    output: "depth1.tex"\n    shell: "echo 20 > {output}"\n'
    copy.write("Snakefile", MODULE + rule)
    copy.write("depth1.tex", "30")
    add(copy, r"\newcommand\depth[1]{\input{depth#1}}\depth1")
    commit(copy)
    assert mentions(verify(copy, status=1), "depth1.tex", "not what its rule gives")


def test_a_stale_picture_behind_a_macro_fails(copy):
    add(copy, r"\newcommand\plot[1]{\includegraphics{figs/#1}}\plot{crossings}")
    copy.edit("main.tex", r"\input{figs/crossings}", r"\label{fig:crossings}")
    copy.write("config.yaml", (copy / "config.yaml").read_text().replace(": crossings", ": rate"))
    copy.build("reference")
    commit(copy)
    assert mentions(verify(copy, status=1), "crossings.pdf", "does not make")


def test_the_authors_own_result_and_an_optional_file_pass(copy):
    text = (copy / "main.tex").read_text().replace(r"\result", r"\vmfresult")
    copy.write("main.tex", text)
    add(copy, r"\def\vmfPrefixOnly{}\newcommand\result[1]{#1}", r"\input{figs/numbers}")
    add(copy, r"\result{mine}\InputIfFileExists{private}{}{}")
    copy.write("private.tex", "")
    copy.write(".git/info/exclude", "private.tex")
    commit(copy)
    assert "Verified." in verify(copy)


@pytest.mark.parametrize(("code", "status"), [("assert 1 == 2", 1), ("import nosuchpackage", 0)])
def test_a_script_of_checks_that_stops(copy, code, status):
    rule = f"""rule check:\n    output: "checks.csv"\n    shell: "python -c '{code}'"\n"""
    copy.write("Snakefile", f'{MODULE}fading.PAPER.checks.append("checks.csv")\n{rule}')
    commit(copy)
    assert mentions(verify(copy, status), "checks.csv", "cannot run" if not status else "Assertion")


def test_a_rule_cannot_change_a_large_original(copy):
    (copy / "large.bin").write_bytes(bytes(51_000_000))
    rule = (
        'rule r:\n    input: "large.bin"\n    output: "r.txt"\n    shell: "echo >large.bin >r.txt"'
    )
    copy.write("Snakefile", f'{MODULE}fading.PAPER.inputs.append("r.txt")\n{rule}\n')
    verify(copy)
    assert (copy / "large.bin").stat().st_size == 51_000_000


@pytest.mark.parametrize("is_submodule", [False, True])
def test_a_manuscript_beside_the_code(built, tmp_path, is_submodule):
    top, code = Folder(tmp_path / "top"), built.copy_to(tmp_path / "top/code")
    text = Folder(top.write("tex/.gitignore", "").parent)
    for name in ("main.tex", "references.bib"):
        shutil.move(code / name, text / name)
    for name in (".git", "figs"):
        shutil.rmtree(code / name)
    code.edit("config.yaml", "manuscript: ", "manuscript: ../tex/")
    code.edit("config.yaml", "figs_dir: ", "figs_dir: ../tex/")
    code.build("reference")
    top.run("git", "init")
    if is_submodule:
        text.run("git", "init")
        commit(text)
        top.run("git", "submodule", "add", "./tex", "tex")
    commit(top)
    assert mentions(said := verify(code), "Checked in commit", "4 generated")
    assert "Verified." in said


def test_a_filter_of_this_repository_alone(copy):
    for step in ("clean", "smudge"):
        copy.run("git", "config", f"filter.turn.{step}", "base64" + " -d" * (step == "smudge"))
    copy.edit(".gitattributes", "Makefile", "*.pdf filter=turn\nMakefile")
    copy.run("git", "add", "--renormalize", ".")
    commit(copy)
    assert "Verified." in verify(copy)


def test_a_download_in_a_folder_that_an_outer_repository_ignores(built, tmp_path):
    outer, paper = Folder(tmp_path), built.copy_to(tmp_path / "downloads/paper")
    shutil.rmtree(paper / ".git")
    outer.write(".gitignore", "downloads/")
    outer.run("git", "init")
    commit(outer)
    assert mentions(verify(paper), "this folder", "4 generated")


def test_a_failure_of_git_is_shown(copy):
    copy.write(".git/config", "[broken")
    assert mentions(verify(copy), "git says", "bad config")


def test_init_names_the_line_that_ignores_the_tables_and_takes_a_space(folder):
    folder.write("my text/main.tex", r"\documentclass{article}")
    folder.write(".gitignore", "results/\n")
    assert ".gitignore:1:results/" in folder.run("vmf-fading", "init", "--paper", ".")
    said = folder.run("git", "check-attr", "text", "my text/figs/a.pdf")
    assert said == "my text/figs/a.pdf: text: unset\n"
