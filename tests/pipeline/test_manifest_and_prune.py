"""Which files are ours, and which of those `prune` removes, on a few files made by hand."""

import contextlib
from pathlib import Path

import pytest
from support import figure

from vmf_fading._common.hashes import sha256
from vmf_fading._pipeline import leftovers, manifest, receipts
from vmf_fading._pipeline.receipts import Receipt
from vmf_fading._study.loading import load_study


@pytest.fixture(autouse=True)
def _in_the_folder(folder, monkeypatch):
    monkeypatch.chdir(folder.path)


def test_prune_keeps_the_values_in_use_and_all_that_is_not_ours(folder):
    study, work = load_study(folder.study()), Path("results/study/work")
    used, old = f"rate/{'a' * 24}", f"rate/{'b' * 24}"
    kept = [f"{used}/simulation.0-31.npy", f"{used}/simulation.32-63.npy", f"{old}/mine.npy"]
    kept += ["rate/table.log", "gone/mine.log", "prune.log"]
    unused = ["gone/table.log", f"{old}/closed_form.log", f"{old}/simulation.0-31.npy"]
    for name in (*kept, *unused):
        folder.write(work / name, "")
    assert leftovers.unused_work(study, [str(work / kept[0])]) == [work / name for name in unused]


def test_a_copy_of_a_foreign_file_never_replaces_an_earlier_copy(folder):
    first = manifest.keep_copy(folder.write("a.tex", "mine"))
    assert manifest.keep_copy(folder / "a.tex") == first
    first.write_text("mine, and edited")
    second = manifest.keep_copy(folder / "a.tex")
    assert (first.read_text(), second.read_text()) == ("mine, and edited", "mine")
    manifest.record([folder / "a.tex"])
    assert manifest.keep_copy(folder / "a.tex") is manifest.keep_copy(folder / "absent") is None


@pytest.mark.parametrize(
    ("file", "owner", "key"),
    [
        ("results/study/any.csv", "other.yaml", "name"),
        ("results/study/any.txt", "other.yaml", None),
        ("figs/rate.pdf", "other.yaml", "figs_dir"),
        ("figs/any.pdf", "other.yaml", None),
        ("figs/any.csv", "other.yaml", None),
        ("figs/rate.pdf", "study.yaml", None),
        ("figs/rate.pdf", "deleted.yaml", None),
    ],
)
def test_only_the_outputs_of_another_study_that_exists_are_in_the_way(folder, file, owner, key):
    folder.write("other.yaml", "")
    study = load_study(Path(folder.study(figs_dir="figs").name))
    manifest.record([folder.write(file, "x")], Path(owner))
    with pytest.raises(ValueError, match=f"`{key}:`") if key else contextlib.nullcontext():
        leftovers.refuse_foreign_outputs(study)
    (folder / file).unlink()
    leftovers.refuse_foreign_outputs(study)


def test_only_the_finished_outputs_of_a_study_are_recorded_and_become_leftovers(folder):
    study = load_study(Path(folder.study(figure(), figure("old"), figs_dir="figs").name))
    ours = ["figs/old.pdf", "figs/old.svg", "figs/rate.pdf", "results/study/old.csv"]
    others = ["figs/mine.pdf", "elsewhere/old.svg", "figs/old.eps", "figs/old.png"]
    for name in (*ours, *others):
        Receipt(sha256(folder.write(name, name))).save(Path(name))
    folder.write("figs/old.eps", "whose job did not finish")
    receipts._receipt_path("figs/old.png").unlink()
    leftovers.record_outputs(study, list(map(Path, [*ours, *others])))
    manifest.record([folder.write("figs/theirs.pdf", "")], Path("other.yaml"))
    assert sorted(manifest.read(Path("figs"))) == ["old.pdf", "old.svg", "rate.pdf", "theirs.pdf"]
    assert not manifest.read(Path("elsewhere"))
    Path("figs/old.svg").unlink()
    later = load_study(Path(folder.study(figs_dir="figs").name))
    assert list(map(str, leftovers.leftovers(later))) == [ours[0], ours[3]]
    manifest.record([Path("figs/rate.pdf")])
    assert "old.svg" not in manifest.read(Path("figs"))


@pytest.mark.parametrize("known_by", ["receipt", "manifest"])
@pytest.mark.parametrize("now", [b"a\n", b"b\n", b"a\r\n", None])
def test_a_file_is_ours_only_with_the_bytes_that_we_wrote(folder, known_by, now):
    path = Path(folder.write("a.tex", "a\n").name)
    if known_by != "manifest":
        Receipt(sha256(path)).save(path)
    manifest.record([path] * (known_by == "manifest"))
    path.rename("target")
    path.write_bytes(now) if now else path.symlink_to("target")
    is_ours = now == b"a\n" or (now == b"a\r\n" and known_by != "receipt")
    assert manifest.is_ours(path) == is_ours
    copy = manifest.keep_copy(path)
    assert copy is None if is_ours else copy.is_symlink() == (now is None)


def test_a_copy_that_fails_reports_its_own_cause(folder):
    (folder / "a.tex").mkdir()
    with pytest.raises(IsADirectoryError):
        manifest.keep_copy(folder / "a.tex")
