"""Any study as a whole paper: the PDF, the archive and the reviewer's check."""

import os
import re
import shutil

import pytest
from PIL import Image
from support import ROOT, Folder, assert_close, commit, figure, jobs, mentions, needs, text_of

import vmf_fading as vf
from vmf_fading._manuscript import tex

pytestmark = needs(tex.is_installed(), "TeX")
ADDED = r"\input{sections/one}\include{chapters/two}\includegraphics{art/dot}\mine"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The starter, with a file of each kind that TeX reads, and one that it does not."""
    parent = Folder(tmp_path_factory.mktemp("paper"))
    parent.run("vmf-fading", "init", "--paper", "Bob's $paper")
    folder = Folder(parent / "Bob's $paper")
    folder.edit("main.tex", r"\bibliographystyle", ADDED + "\n\\bibliographystyle")
    folder.edit("main.tex", r"\title", r"\usepackage{mine}\title")
    folder.write("mine.sty", r"\newcommand\mine{Apple}")
    folder.write("sections/one.tex", r"\input{sections/nested}")
    folder.write("sections/nested.tex", "Berry")
    folder.write("chapters/two.tex", "Cherry")
    folder.write("notes.tex", "private")
    (folder / "art").mkdir()
    Image.new("L", (2, 2)).save(folder / "art/dot.png")
    assert "Warning" not in folder.build("paper")
    return folder


def test_the_text_has_the_numbers_and_follows_the_study(copy):
    def duration_ms(f_max_hz):
        return 1e3 * vf.Channel(kappa=10, beta_deg=30, f_max_hz=f_max_hz).afd(-20)

    assert f"lasts{duration_ms(100):.2g}ms" in text_of(copy / "main.pdf")
    assert jobs(copy.build("paper")) == []
    copy.edit("config.yaml", "f_max_hz: 100", "f_max_hz: 20")
    assert "peak_rate is 5.26663, outside the 20 to 35" in copy.build("paper")
    assert f"lasts{duration_ms(20):.2g}ms" in text_of(copy / "main.pdf")
    with pytest.warns(UserWarning, match="peak_rate"):
        numbers = vf.Study(copy / "config.yaml", copy.path).numbers()
    assert_close(numbers.loc["deep_fade", "value"], duration_ms(20))


def test_an_edit_of_any_file_that_tex_read_shows_whatever_its_date(copy):
    shutil.rmtree(copy / ".snakemake")
    edits = [("mine.sty", "Apple", "Lemon"), ("sections/nested.tex", "Berry", "Melon")]
    for name, old, new in [*edits, ("references.bib", "Kenan", "Mango")]:
        was = (copy / name).stat()
        copy.edit(name, old, new)
        os.utime(copy / name, ns=(was.st_atime_ns, was.st_mtime_ns))
        assert jobs(copy.build("paper")) == ["typeset: main.pdf"]
        assert new in text_of(copy / "main.pdf")
    copy.write("notes.tex", "unread")
    assert jobs(copy.build("paper", "--dry-run")) == []
    Image.new("L", (2, 2)).save(copy / "art/dot.pdf")  # which TeX now takes first
    assert jobs(copy.build("paper", "--dry-run")) == ["typeset: main.pdf"]


def test_a_failure_keeps_the_pdf_and_says_where(built, copy):
    copy.write("sections/nested.tex", "\n\\result{no_such}")
    said = copy.run("vmf-fading", "run", "paper", status=1)
    assert mentions(said, "sections/nested.tex:2", "no_such")
    assert (copy / "main.pdf").read_bytes() == (built / "main.pdf").read_bytes()
    copy.write("sections/nested.tex", r"\ref{nowhere}\cite{nobody}\immediate\write18{touch ran}")
    copy.write("latexmkrc", "system('touch ran');")
    said = copy.run("vmf-fading", "run", "paper")
    assert all(words in said for words in ("`nowhere'", "`nobody'", "latexmkrc is not read"))
    assert not (copy / "ran").exists()


def test_what_an_editor_left_is_neither_used_nor_replaced(copy):
    copy.run("sh", "-c", "latexmk main.tex >/dev/null")
    left = {path: path.read_bytes() for path in copy.path.glob("main.*") if path.suffix != ".pdf"}
    copy.edit("references.bib", "Kenan", "Mango")
    shutil.rmtree(copy / ".snakemake")
    assert "Warning" not in copy.build("paper")
    assert "Mango" in text_of(copy / "main.pdf")
    assert all(path.read_bytes() == content for path, content in left.items())


@pytest.mark.parametrize("is_absolute", [False, True])
def test_a_file_outside_the_folder_is_typeset_but_not_packed(copy, tmp_path, is_absolute):
    (outside := tmp_path / "outside.tex").write_text("Grape")
    copy.write("sections/nested.tex", rf"\input{{{outside if is_absolute else '../outside'}}}")
    assert "outside.tex" in copy.run("vmf-fading", "run", "arxiv", status=1)
    assert "Grape" in text_of(copy / "main.pdf")
    assert not (copy / "source.zip").exists()


def test_a_users_rule_feeds_the_paper_and_the_check(copy):
    copy.write("sections/nested.tex", r"\input{word}")
    rules = """
import vmf_fading as vf
configfile: "config.yaml"
module fading:
    snakefile: vf.SNAKEFILE
    config: config
use rule * from fading
fading.PAPER.inputs.append("word.tex")
fading.PAPER.checks.append("mine.csv")
rule word:
    output: "word.tex", "mine.csv"
    shell: "echo Quince > word.tex; (echo claim,verdict; echo It is so,fails) > mine.csv"
"""
    copy.write("Snakefile", rules)
    copy.run("snakemake", "--cores", "2", "paper", "reference")
    assert "Quince" in text_of(copy / "main.pdf")
    copy.edit("Snakefile", "echo Quince", "echo Walnut")
    copy.edit("Snakefile", "from fading", "from fading as fading_*")
    copy.build("paper")
    assert "Walnut" in text_of(copy / "main.pdf")
    assert "It is so" in copy.run("vmf-fading", "run", "verify", status=1)


def test_a_paper_follows_a_second_study_and_refuses_a_name_in_both(copy):
    text = "import vmf_fading as vf, yaml\n"
    for name, file in (("one", "config.yaml"), ("two", "second.yaml")):
        text += f"module {name}:\n    snakefile: vf.SNAKEFILE\n"
        text += f"    config: yaml.safe_load(open('{file}'))\nuse rule * from {name} as {name}_*\n"
    copy.write("Snakefile", text.replace("yaml.safe_load(open('config.yaml'))", "config"))
    copy.edit("Snakefile", "module one", "configfile: 'config.yaml'\nmodule one")
    copy.write("sections/nested.tex", r"\input{more/numbers}Peak\result{other}")

    def second(name, f_max_hz, status=0):
        params = {"kappa": 0, "level_db": [-10, 0], "f_max_hz": f_max_hz}
        numbers = {name: {"figure": "rate", "where": {"level_db": 0}}}
        entry = figure(params=params, methods="closed_form", formats="table")
        copy.study(entry, file="second.yaml", name="two", figs_dir="more", numbers=numbers)
        return copy.run("vmf-fading", "run", "paper", status=status)

    for f_max_hz in (100, 50):
        second("other", f_max_hz)
        assert f"Peak{vf.Channel(kappa=0, f_max_hz=f_max_hz).lcr(0):.3g}" in text_of(
            copy / "main.pdf"
        )
    assert mentions(second("peak_rate", 50, status=1), "Two studies", "peak_rate")


def test_a_folder_of_format_1_is_taken_over_without_copies(tmp_path):
    folder = Folder(ROOT / "tests/released/20646c1/starter").copy_to(tmp_path / "paper")
    folder.edit("config.yaml", "f_max_hz: 100", "f_max_hz: 90")
    folder.build("paper")
    assert "lasts1.8ms" in text_of(folder / "main.pdf")
    assert not [*folder.path.rglob("*.kept-*"), *folder.path.rglob(".vmf-fading.json")]


def test_a_file_that_the_study_no_longer_makes_is_not_typeset(built, copy):
    for old, new in (("name: fades", "name: gaps"), ("figure: fades", "figure: gaps")):
        copy.edit("config.yaml", old, new)
    said = copy.run("vmf-fading", "run", "paper", status=1)
    assert mentions(said, "uses figs/fades_table.tex", "no longer")
    assert (copy / "main.pdf").read_bytes() == (built / "main.pdf").read_bytes()


def test_labels_of_another_document_are_followed_and_a_stale_archive_is_named(copy):
    copy.edit("main.tex", r"\title", r"\usepackage{xr}\externaldocument{supp}\title")
    copy.write("sections/nested.tex", r"Berry\ref{far}")
    assert "no supp.aux" in copy.build("paper")
    copy.write("supp.aux", "\\newlabel{far}{{S7}{1}}\n")
    copy.write("anc/data.csv", "1")
    said = copy.run("vmf-fading", "run", "arxiv")
    assert all(words in said for words in ("source.zip, ", "\n  anc/data.csv\n", "\n  main.tex\n"))
    assert "BerryS7" in text_of(copy / "main.pdf")
    copy.edit("main.tex", "Your Title", "My Title")
    assert "source.zip is stale" in copy.build("paper")


def test_an_existing_manuscript_gets_a_study_and_keeps_its_files(folder):
    document = "\\documentclass{article}\\begin{document}%s\\end{document}"
    theirs = {
        "letter.tex": document % r"Mine \input{results/old}",
        "reply.tex": document % "Thanks",
        "results/old.tex": "Older",
        "figs/numbers.tex": "theirs",
        "README.md": "theirs",
        "Makefile": "theirs",
    }
    for name, text in (theirs | {".gitignore": "*.bak"}).items():
        folder.write(name, text)
    assert "letter.tex, reply.tex" in folder.run("vmf-fading", "init", "--paper", ".", status=2)
    folder.run("vmf-fading", "init", "--paper", ".", "--main", "letter.tex")
    assert "Warning" not in folder.build("paper", "reference")
    assert {name: (folder / name).read_text() for name in theirs} == theirs
    assert "make -f reviewer.mk verify" in (folder / "REVIEWER.md").read_text()
    commit(folder)
    committed = folder.run("git", "ls-files")
    assert all(name in committed for name in ("results/old.tex", "vmf-figs/numbers.tex", ".whl"))
    assert not re.search(r"snakemake|letter\.pdf|results/paper", committed)
    assert (folder / ".gitignore").read_text().startswith("*.bak\n")
    assert "Verified." in folder.run("vmf-fading", "run", "verify")


@pytest.mark.extended
def test_a_figure_that_the_text_lacks_gets_a_note_with_the_line_to_add(copy):
    entry = "  - {name: fifth, y: lcr, x: rho, params: {rho: [1, 2], kappa: 1}, caption: Fifth.}\n"
    copy.edit("config.yaml", "figures:\n", "figures:\n" + entry)
    said = copy.build("paper")
    assert mentions(said, "Note", "fifth", r"\input{figs/fifth}", "main.tex")
    assert said.count("is not in the PDF") == 1
    copy.edit("main.tex", r"\bibliographystyle", r"\input{figs/fifth}\bibliographystyle")
    assert "is not in the PDF" not in copy.build("paper")


@pytest.mark.extended
@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_an_editors_pdf_is_replaced_quietly_and_any_other_is_kept(copy, engine):
    compile_in_an_editor = ("sh", "-c", f"{engine} -interaction=nonstopmode main >/dev/null")
    copy.run(*compile_in_an_editor)
    assert "Warning" not in copy.build("paper")
    assert not list(copy.path.glob("*.kept-*"))
    copy.run(*compile_in_an_editor)
    with (copy / "main.pdf").open("ab") as pdf:
        pdf.write(b"% a reader's annotation\n%%EOF\n")
    assert "main.pdf.kept-" in copy.build("paper")
