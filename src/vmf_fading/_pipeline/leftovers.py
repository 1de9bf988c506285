"""Which outputs belong to a study, and which of them it no longer makes."""

import re
from collections.abc import Collection
from pathlib import Path

from vmf_fading._common.errors import StudyError
from vmf_fading._common.files import update_text
from vmf_fading._common.hashes import digest, sha256
from vmf_fading._pipeline import manifest
from vmf_fading._pipeline.receipts import RECEIPTS, Receipt
from vmf_fading._study.study_plan import StudyPlan

_VALUES = re.compile(
    r"[^/]+/[0-9a-f]{24}/(closed_form|quadrature|formula|measurement|simulation\.\d+-\d+)\.(npy|log)"
)
_LOG = re.compile(r"[^/]+/(table|latex_table|preview|pdf|svg|png|eps|tex)\.log")


def refuse_foreign_outputs(study: StudyPlan) -> None:
    """Refuse to overwrite another study's outputs, unless that study's file has been deleted."""
    places = [("name", study.results_dir, study.csvs), ("figs_dir", study.figs_dir, study.drawings)]
    for key, folder, paths in places:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise StudyError(f"{study.path}: {key}: {nearest} is a file, not a folder; move it")
        for name, entry in manifest.read(folder).items():
            other = (folder.resolve() / entry.study).resolve()
            # Two studies cannot share a results folder, because they would share its work/
            # subfolder.
            is_wanted = folder / name in paths or (key == "name" and name.endswith(".csv"))
            is_taken = other.is_file() and other != study.path.resolve()
            if is_wanted and is_taken and (folder / name).exists():
                raise StudyError(
                    f"{study.path}: {key}: {folder / name} belongs to the study {other}; "
                    f"set another `{key}:` in one of them, or delete that study's outputs first"
                )


def record_outputs(study: StudyPlan, built: Collection[Path]) -> None:
    """Update the manifests, and remember their folders in case `name` or `figs_dir` changes."""
    # A format that was only asked for as a target counts too.
    formats = (p for p in built if p.parent == study.figs_dir and p.stem in study.figures)
    outputs = {*study.outputs, *formats}.intersection(built)
    # Skip a stale output whose job did not finish. Its entry must keep its old source tables.
    current = (p for p in outputs if (Receipt.of(p) or Receipt("?")).output == sha256(p))
    manifest.record(current, study.path)
    update_text(_folder_list(study), "".join(f"{folder}\n" for folder in _folders(study)))


def leftovers(study: StudyPlan) -> list[Path]:
    """List the outputs that this study file once made and makes no longer."""
    made = [
        folder / name
        for folder in _folders(study)
        for name, entry in manifest.read(folder).items()
        if entry.study == manifest.path_from(folder, study.path) and (folder / name).is_file()
    ]
    return without_outputs_of(study, sorted(made))


def without_outputs_of(study: StudyPlan, paths: list[Path]) -> list[Path]:
    current = {path.resolve() for path in study.outputs}
    return [path for path in paths if path.resolve() not in current]


def unused_work(study: StudyPlan, values: Collection[str]) -> list[Path]:
    """List the values from earlier versions of the study, and the logs of removed figures."""
    work, needed = study.results_dir / "work", {Path(file).parent for file in values}
    unused = []
    for path in sorted(work.rglob("*")):
        name = path.relative_to(work).as_posix()
        is_old_value = _VALUES.fullmatch(name) and path.parent not in needed
        if is_old_value or (_LOG.fullmatch(name) and path.parent.name not in study.figures):
            unused.append(path)
    return unused


def _folders(study: StudyPlan) -> list[Path]:
    listing = _folder_list(study)
    earlier = listing.read_text("utf-8", "surrogateescape").splitlines() if listing.exists() else []
    now = {study.results_dir, study.results_dir / "png", study.figs_dir}
    return sorted({*map(Path, earlier), *now})


def _folder_list(study: StudyPlan) -> Path:
    """Return the file that lists a study's output folders.

    Each --config variant has its own list, so that one variant never prunes another's outputs.
    """
    variant = (f"{key}={value}" for key, value in study.variant.items())
    return RECEIPTS / f"folders.{digest(manifest.path_from(Path(), study.path), *variant)}.txt"
