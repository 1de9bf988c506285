"""The manual's examples run, its links lead somewhere, and it names every key."""

import doctest
import re
import shutil

import pytest
from support import ROOT, needs

import vmf_fading._public.channel
from vmf_fading._common.parameters import COLUMNS
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._study import study_file
from vmf_fading._values import file_forms

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *sorted(ROOT.glob("docs/*.md")),
]


def test_the_python_examples():
    page = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False, encoding="utf-8")
    modules = (vmf_fading._public.channel, vmf_fading._public.statistics)
    for result in (page, *(doctest.testmod(m, extraglobs={"vf": vmf_fading}) for m in modules)):
        assert result.attempted
        assert not result.failed
    (example,) = re.findall(r"```python\n(.*?)```", PAGES[0].read_text(encoding="utf-8"), re.DOTALL)
    names = {}
    exec(example, names)
    assert names["h"].shape == (100_000,)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = (
            re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            if anchor
            else []
        )
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
        ]


def test_the_readme_shows_a_study_that_is_shipped():
    assert (ROOT / "studies/first.yaml").read_text() in PAGES[0].read_text(encoding="utf-8")


@needs(shutil.which("pdflatex"), "TeX")
def test_the_first_steps(folder):
    """A file is written under the name in its first line, and each command is run."""
    page, said = (ROOT / "docs/first_steps.md").read_text(encoding="utf-8"), ""
    for kind, text in re.findall(r"```(sh|yaml|latex)\n(.*?)```", page, re.DOTALL):
        if kind == "sh":
            said += folder.run("sh", "-ec", text)
        else:
            folder.write(text.split()[1], text)
    assert "Warning:" not in said.replace("LaTeX Warning:", "")
    assert "Read drive.csv" in said
    assert set(folder.table("results/my/crossings.csv")["method"]) >= {"measurement", "simulation"}
    assert (folder / "paper.pdf").stat().st_size > 10_000


@needs(shutil.which("latexmk"), "TeX")
def test_the_way_to_arxiv(folder):
    page = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    said = folder.run("sh", "-ec", f"{script}vmf-fading run verify")
    assert "Warning" not in said
    assert said.count("the same") == 3
    assert (folder / "fades/source.zip").exists()


def test_every_key_is_named():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    models = (
        study_file.StudyFile,
        study_file.FigureEntry,
        study_file.SeriesEntry,
        study_file.NumberEntry,
        file_forms.ClusterFile,
        file_forms.RecordingFile,
    )
    keys = {*QUANTITIES, *(key for model in models for key in model.model_fields)}
    keys |= {name.removeprefix("tx_") for name in COLUMNS}
    assert not {key for key in keys if not re.search(f"`{key}[`:]", text)}
