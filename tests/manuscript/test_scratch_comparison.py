"""What `verify` takes, rebuilds and compares, with a stand-in for the scratch build."""

import itertools
import os
from pathlib import Path

import pytest
from drawing import make
from support import Folder, check_of, commit, figure, mentions

from vmf_fading._common.errors import StudyError
from vmf_fading._manuscript import generated_files, numbers, users_files, verify
from vmf_fading._manuscript.generated_files import Findings, GeneratedFile
from vmf_fading._manuscript.scratch_build import ScratchBuild
from vmf_fading._pipeline import manifest
from vmf_fading._study.loading import load_study


class Rules(ScratchBuild):
    """A build whose rules each write a text. One without a text fails, and stops all the others."""

    def __init__(self, root, texts):
        super().__init__(root, None)
        self.texts, self.asked = texts, []

    def run(self, targets):
        self.asked.append([path.name for path in targets])
        if any(self.texts[path.name] is None for path in targets):
            return False, "Missing input files for a rule"
        for path in (self.built / path for path in targets):
            if not path.exists() and (text := self.texts[path.name]):
                path.write_text(text if isinstance(text, str) else str(next(text)))
        return True, "Warning: of the build\nother words"


@pytest.fixture
def paper(folder, monkeypatch):
    paper = Folder(folder / "paper")
    monkeypatch.chdir(paper.write("main.tex", "").parent)
    monkeypatch.setattr(users_files, "SECOND_RUN_AFTER_S", 0)
    return paper


def build_of(paper, held, texts):
    for name, text in held.items():
        paper.write(name, text)
    build = Rules(paper.path.with_name("scratch"), texts)
    build.take_folder(Path())
    build.prepare()
    return build


@pytest.mark.parametrize(
    ("name", "held", "made", "outcome", "runs"),
    [
        ("a.txt", "1", "1", "compared", 1),
        ("a.tex", "1 % a comment", "1", "compared", 1),
        ("a.txt", "1 % a comment", "1", "failures", 2),
        ("a.txt", "old", itertools.count(), "unchecked", 2),
        ("a.txt", "1", None, "unchecked", 3),
        ("a.txt", "1", "", "failures", 1),
        ("checks.csv", "old", "new", None, 1),
        ("a.txt", None, "1", None, 1),
    ],
)
def test_a_users_file_beside_a_sound_one(paper, name, held, made, outcome, runs):
    files = {"sound.txt": "2", "step.txt": "old"} | ({name: held} if held else {})
    build = build_of(paper, files, {name: made, "sound.txt": "2"})
    targets, steps = [Path(name), Path("sound.txt")], [Path("step.txt"), Path("absent.txt")]
    users_files.rebuild_and_compare(
        build, targets, steps, [Path("checks.csv")], found := Findings()
    )
    named = [key for key in ("compared", "failures", "unchecked") if name in str(vars(found)[key])]
    assert named == [outcome] * bool(outcome)
    assert (Path("sound.txt") in found.compared, len(build.asked)) == (True, runs)
    assert found.not_made == [Path(name)] * (not made)
    assert (build.built / name).exists()
    assert not (build.built / "step.txt").exists()


def test_a_file_with_an_absolute_path_is_named_and_left_alone(paper):
    path, build = paper.write("mine.txt", "mine"), build_of(paper, {}, {})
    users_files.rebuild_and_compare(build, [path], [path], [], found := Findings())
    assert (path.read_text(), build.asked, len(found.unchecked)) == ("mine", [], 1)


def test_the_received_paper_gets_the_new_tables_and_loses_old_checks(paper, capsys):
    held = {"table.csv": "old", "checks.csv": "old", "held.tex": "old"}
    texts = {"table.csv": "new", "n.tex": "ours"}
    build = build_of(paper, held, texts | {"checks.csv": ""})
    (build.built / "table.csv").unlink()
    (build.built / "checks.csv").unlink()
    outside = paper.write("outside.csv", "mine")
    check = check_of(
        targets=[*map(Path, texts), Path("held.tex")],
        generated=[GeneratedFile(Path(name), (), ()) for name in ("held.tex", "n.tex")],
        verdicts=[Path("checks.csv"), Path("never.csv"), outside],
        inputs=[Path("absent.tex")],
    )
    verify._rebuild(build, check, found := Findings())
    received = {path.name: path.read_text() for path in build.received.iterdir()}
    assert received == {"main.tex": "", "table.csv": "new", "held.tex": "old"}
    assert (build.asked, outside.read_text()) == ([[*texts]], "mine")
    assert capsys.readouterr().out == "Warning: of the build\n"
    with pytest.raises(StudyError, match="Missing input"):
        verify._rebuild(Rules(paper / "again", dict.fromkeys([*texts, "held.tex"])), check, found)


def test_a_folder_is_taken_without_ignored_outputs_and_with_a_manuscript_beside_it(paper):
    for name in ("../text/figs/a.pdf", "../text/notes.txt", "ignored.pdf", "kept.pdf", "b.bin"):
        paper.write(name, "")
    paper.write("../text/main.tex", "")
    paper.write(".gitignore", "ignored*\n")
    paper.run("git", "init")
    manifest.record([Path("../text/figs/a.pdf")])
    made = ["../text/figs/a.pdf", "ignored.pdf", "ignored too.pdf", "kept.pdf"]
    made = [*map(Path, made), paper.write("ignored.tex", "mine")]
    build = Rules(paper.path.with_name("scratch"), {})
    verify._take(
        build, check_of(manuscript=Path("../text/main.tex"), study=Path("config.yaml")), False, made
    )
    taken = {path.name for path in build.received.parent.rglob("*") if path.is_file()}
    assert {"a.pdf", manifest.MANIFEST, "kept.pdf", "b.bin"} <= taken
    assert "ignored.pdf" not in taken
    assert (build.received / "../text/main.tex").exists()
    assert made[-1].exists()


def test_a_file_that_is_outside_the_repository_or_absent_is_no_uncommitted_edit(paper):
    paper.run("git", "init")
    commit(paper)
    outside = Path(os.path.relpath(paper.write("../data.csv", "")))
    paper.write("new.csv", "")
    check = check_of(sources=[outside, Path("absent.csv"), Path("new.csv")], manuscript=None)
    assert verify._uncommitted(check) == [Path("new.csv")]


@pytest.mark.parametrize(("factor", "failures"), [(1 + 9e-5, 0), (1 + 2e-4, 1)])
def test_a_table_that_agrees_prints_its_frozen_digits(paper, factor, failures):
    entry = figure(params={"kappa": 0, "level_db": 0}, methods=["simulation"])
    number = {"figure": "rate", "digits": 7}
    made = make(paper, entry, numbers={"n": number}, simulation={"traces": 2, "samples": 9999})
    frozen = paper.write("frozen/rate.csv", "")
    made.table.assign(value=made.table["value"] * factor).to_csv(frozen, index=False)
    file = GeneratedFile(Path("numbers.tex"), load_study(paper / "study.yaml").quotes, made.csvs)
    generated_files.write(file.path, file, [frozen])
    check = check_of(csvs=made.csvs, generated=[file], counted_baselines={})
    verify._compare(check, found := Findings())
    assert len(found.failures) == failures


@pytest.mark.parametrize(
    ("then", "now", "names"),
    [
        ({"a": "1"}, {"a": "1", f"a/{numbers.INTERVAL_ENDS[0]}": "0"}, []),
        ({"a": "1"}, {"a": "1", "b": "2"}, ["b"]),
        ({"a": "1", "b": "2"}, {"a": "3"}, ["a", "b"]),
        ({f"a/{numbers.INTERVAL_ENDS[0]}": "1"}, {f"a/{numbers.INTERVAL_ENDS[0]}": "0"}, ["a/"]),
    ],
)
def test_only_the_ends_of_an_interval_may_be_new_among_the_numbers(then, now, names):
    old, new = (
        numbers.definitions("study", {name: (own[name], "1") for name in own}).splitlines()
        for own in (then, now)
    )
    for name, line in zip(names, generated_files._numbers_differing(old, new), strict=True):
        assert mentions(line, f" {name}")


@pytest.mark.parametrize(
    ("unit", "cell", "is_same"),
    [(r"$\mu$s", "1600", True), (r"$\mu$s", "1.6", False), ("ms", "1600", False)],
)
def test_a_table_is_compared_in_the_units_of_its_head(unit, cell, is_same):
    def table(unit, cell):
        head = [rf"& \multicolumn{{2}}{{c}}{{AFD ({unit})}} \\", r"$f_m$ (Hz) & a & b \\"]
        return [*head, r"\midrule", rf"$20$ & $\infty$ & ${cell}$ \\"]

    assert (not generated_files._cells_differing(table(unit, cell), table("ms", "1.6"))) == is_same


@pytest.mark.parametrize("has_git", [False, True])
def test_each_file_of_the_text_falls_into_one_class(paper, monkeypatch, has_git):
    own = {"photo.png": "", "frozen/a.csv": "", "late.tex": "old", "main.pdf": ""}
    own["pasted.tex"] = numbers.definitions("study", {"a": ("1", "1")}).partition("\n")[2]
    build = build_of(paper, own, {"late.tex": "new"})
    if has_git:
        paper.run("git", "init")
        commit(paper)
    outside = paper.write("../outside.bib", "")
    read = [*map(Path, ["main.tex", *own.keys() - {"main.pdf"}, "figs/absent.pdf"]), outside]
    monkeypatch.setattr(verify.text_check, "files_read_by", lambda *_: read)
    check = check_of(
        study=Path("study.yaml"),
        manuscript=Path("main.tex"),
        csvs=[Path("results/a.csv")],
        made_by_other_rules={"late.tex": []},
    )
    made, found = [Path("figs/absent.pdf")], Findings()
    problems = "\n".join(verify._text_problems(build, check, made, has_git, found))
    named = [path.name for path in read if path.name in problems]
    assert named == ["pasted.tex", *["absent.pdf"] * has_git, "outside.bib"]
    assert found.own_files == [Path("photo.png"), Path("main.pdf")]
    assert (found.unchecked, [text.split()[0] for text in found.failures]) == ([], ["late.tex"])
