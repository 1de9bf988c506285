"""What `verify` decides about single files, on a few files made by hand."""

from pathlib import Path

import pytest
from drawing import make
from support import check_of, commit, figure

from vmf_fading._common.hashes import sha256
from vmf_fading._manuscript import generated_files, provenance, verdicts, verify
from vmf_fading._manuscript.generated_files import Findings, GeneratedFile
from vmf_fading._manuscript.numbers import write_csv
from vmf_fading._manuscript.reference import PINS_HEADING
from vmf_fading._manuscript.scratch_build import scratch_build
from vmf_fading._pipeline import manifest
from vmf_fading._pipeline.receipts import Receipt
from vmf_fading._study.loading import load_study
from vmf_fading._study.presentation.appearance import Drawing


@pytest.fixture(autouse=True)
def _in_the_folder(folder, monkeypatch):
    monkeypatch.chdir(folder.path)


@pytest.mark.parametrize(
    ("rows", "failures"),
    [("a,holds\nb,narrower", 0), ("a,fails\nb,holds\nc,fails", 2), ("a,Holds!\nb,", 2)],
)
def test_any_verdict_but_ours_fails(folder, rows, failures):
    assert verdicts.show(folder.write("checks.csv", f"claim,verdict\n{rows}\n")) == failures


@pytest.mark.parametrize(
    ("path", "has_git", "is_starter", "is_needed"),
    [
        ("figs/a.pdf", True, False, True),
        ("figs/a.pdf", False, False, False),
        ("figs/a.pdf", False, True, True),
        ("ignored/a.pdf", True, False, False),
        ("ignored/a.pdf", True, True, True),
        ("results/a.pdf", True, True, False),
    ],
)
def test_which_files_a_paper_must_hold(folder, path, has_git, is_starter, is_needed):
    folder.write(".gitignore", "*.pdf\n/ignored/\n")
    folder.write("requirements.txt", PINS_HEADING * is_starter)
    folder.run("git", "init")
    assert verify._must_be_committed(Path(path), has_git) == is_needed


def test_what_counts_as_an_uncommitted_edit(folder):
    names = ["text.tex", "rebuilt.pdf", "by hand.pdf", "same.pdf"]
    for name in names:
        folder.write(name, "old")
    folder.write(".gitignore", "ignored.csv")
    manifest.record([Path("same.pdf")])
    folder.run("git", "init")
    commit(folder)
    for name in (*names[:3], "data.csv", "ignored.csv", "notes.txt", "new.pdf", "frozen/a.csv"):
        folder.write(name, "new")
    manifest.record([Path("rebuilt.pdf")])
    generated = [GeneratedFile(Path(name), (), ()) for name in (*names[1:], "new.pdf")]
    check = check_of(generated=generated, sources=[Path("data.csv"), Path("ignored.csv")])
    edited = verify._uncommitted(check)
    assert list(map(str, edited)) == ["by hand.pdf", "data.csv", "frozen/a.csv", "text.tex"]


def test_what_the_text_reads_beside_the_studys_files(folder):
    for name in ("study.yaml", "other.yaml", "theirs.pdf", "left.pdf", "photo.png", "part.tex"):
        folder.write(name, "")
    manifest.record([Path("theirs.pdf")], Path("other.yaml"))
    manifest.record([Path("left.pdf")], Path("study.yaml"))
    check = check_of(study=Path("study.yaml"), sources=[Path("study.yaml")])
    read = [Path(name) for name in ("theirs.pdf", "left.pdf", "photo.png", "part.tex")]
    found = Findings()
    (problem,) = (p for f in read for p in verify._problems_of_own_file(Path(), f, check, found))
    assert problem.startswith("left.pdf")
    assert (found.own_files, found.unchecked) == ([Path("theirs.pdf"), Path("photo.png")], [])


def test_a_number_has_the_tolerance_of_its_table(folder):
    entry = figure(params={"kappa": 0, "level_db": 0}, methods=["closed_form", "simulation"])
    numbers = {m: {"figure": "rate", "where": {"method": m}} for m in entry["methods"]}
    made = make(folder, entry, numbers=numbers, simulation={"traces": 2, "samples": 9999})
    quotes, csvs = load_study(folder / "study.yaml").quotes, [*made.csvs, Path("numbers.csv")]
    runs = {"rate": [(2, False)]}
    check = check_of(csvs=[p.absolute() for p in csvs], quotes=quotes, counted_baselines=runs)

    def differing(factors):
        Path("frozen").mkdir(exist_ok=True)
        frozen = made.table.assign(value=made.table["value"] * factors)
        frozen.to_csv("frozen/rate.csv", index=False)
        write_csv(Path("frozen/numbers.csv"), quotes, Path("frozen/rate.csv"))
        write_csv(csvs[1], quotes, csvs[0])
        return {name: len(lines) for name, lines in verify._table_differences(check).items()}

    assert differing([1, 1 + 1e-5]) == {"rate": 0, "numbers": 0}
    assert differing([1 + 1e-5, 1 + 1e-5]) == {"rate": 1, "numbers": 1}
    assert list(verify._counted_quotes(check)) == [(1, False), (1, True)]


@pytest.mark.parametrize(
    ("change", "is_recorded", "outcome"),
    [
        ({}, True, "same"),
        ({r"($\mu$s)": "(s)", "$1640$": "$0.00164$"}, True, "note"),
        ({r"($\mu$s)": "(s)", "$1640$": r"$1.64\times10^{-3}$"}, True, "note"),
        ({r"($\mu$s)": "(s)", "$1640$": "$0.0164$"}, True, "failure"),
        ({r"($\mu$s)": "(s)", "$1640$": "$0.00164$"}, False, "failure"),
        ({"$1640$": "$0.00164$"}, True, "failure"),
        ({"Average": "Mean"}, True, "note"),
        (
            {"1640$": r"1640{}^{\dagger}$", "\\end{table}": "Unreliable: by 5.\n\\end{table}"},
            True,
            "note",
        ),
        ({"Average": "Mean"}, False, "failure"),
        ({"[!t]": "[h]"}, False, "note"),
    ],
)
def test_a_table_of_an_earlier_release_or_an_edited_one(folder, change, is_recorded, outcome):
    params = {"kappa": 10, "beta_deg": 30, "f_max_hz": 100, "level_db": [-20]}
    made = make(folder, figure(y="afd", params=params, methods=["closed_form"]))
    file = GeneratedFile(Path("table.tex"), made.plan.latex_table, made.csvs)
    generated_files.write(file.path, file, made.csvs)
    for old, new in change.items():
        folder.edit("table.tex", old, new)
    manifest.record([file.path] * is_recorded)
    generated_files.compare(file, made.csvs, found := Findings())
    assert (bool(found.failures), bool(found.notes)) == (outcome == "failure", outcome == "note")


@pytest.mark.parametrize(
    ("is_recorded", "tables", "outcome"),
    [
        (True, "same", "notes"),
        (True, "other", "failures"),
        (True, "", "unchecked"),
        (False, "same", "failures"),
    ],
)
def test_a_picture_that_differs_is_judged_by_its_manifest(folder, is_recorded, tables, outcome):
    made = make(folder, figure(methods=["closed_form"]))
    file = GeneratedFile(Path("a.svg"), Drawing(made.plan.sheet, "svg"), made.csvs)
    folder.write("a.svg", "an older look")
    source = {"same": sha256(made.csvs[0]), "other": "0" * 64}.get(tables)
    Receipt("", inputs=[["rate.csv", source]] if source else []).save(file.path)
    manifest.record([file.path])
    if not is_recorded:
        folder.write("a.svg", "swapped")
    generated_files.compare(file, made.csvs, found := Findings())
    assert [name for name in ("notes", "failures", "unchecked") if getattr(found, name)] == [
        outcome
    ]


@pytest.mark.parametrize(
    ("name", "is_commit", "reason"),
    [
        ("tracked.png", True, ""),
        ("link to tracked.png", True, ""),
        ("link to outside.png", False, "cannot reach"),
        ("new.png", True, "commit lacks"),
        ("new.png", False, ""),
        ("ignored.png", False, "commit lacks"),
    ],
)
def test_which_files_a_reviewer_gets(folder, tmp_path_factory, name, is_commit, reason):
    folder.write(".gitignore", "ignored.png")
    (folder / "link to tracked.png").symlink_to(folder.write("tracked.png", "").name)
    (folder / "link to outside.png").symlink_to(tmp_path_factory.mktemp("outside") / "a.png")
    folder.run("git", "init")
    commit(folder)
    tracked, main = provenance.tracked_files(), Path("main.tex")
    said = verify._why_not_received(Path(name), main, tracked, is_commit)
    assert (reason in said, bool(said)) == (True, bool(reason))
    assert bool(verify._why_not_received(Path(name), main, None, False)) == ("outside" in name)
    assert verify._why_not_received(folder / name, main, tracked, is_commit)


def test_the_folder_of_a_killed_verification_goes_and_that_of_a_running_one_stays():
    with scratch_build(None) as running:
        running.prepare()
        (abandoned := next(Path().glob("**/verify")) / "tmpkilled").mkdir()
        with scratch_build(None):
            assert running.built.exists()
    with scratch_build(None):
        assert not abandoned.exists()
