"""Which study file each output belongs to, and which outputs a study has left over."""

import json
import os
from pathlib import Path

from vmf_fading._common.errors import StudyError
from vmf_fading._common.files import update_text
from vmf_fading._pipeline.receipts import RECORDS, Receipt, digest
from vmf_fading._plan.appearance import FORMATS
from vmf_fading._plan.study_plan import StudyPlan

# In each output folder: {file name: the study file that made it, relative to that folder}.
OWNERS = ".vmf-fading.json"


def refuse_foreign_outputs(study: StudyPlan) -> None:
    """An owner whose file is gone has moved, so it is no obstacle."""
    for folder, names, key in _outputs(study):
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise StudyError(f"{study.path}: {key}: {nearest} is a file, not a folder; move it")
        for name, owner in _read(folder / OWNERS).items():
            other = (folder.resolve() / owner).resolve()
            # Tables share their folder's intermediate files, so any of them holds the folder.
            contested = name in names or (key == "name" and name.endswith(".csv"))
            if (
                contested
                and (folder / name).exists()
                and other.exists()
                and other != study.path.resolve()
            ):
                raise StudyError(
                    f"{study.path}: {key}: {folder / name} belongs to the study {other}; "
                    f"set another `{key}:` in one of them, or delete that study's outputs first"
                )


def claim_outputs(study: StudyPlan) -> None:
    for folder, names, _ in _outputs(study):
        _update(folder / OWNERS, dict.fromkeys(names, _owner(study, folder)))
    # So that its outputs are still found after a change of `name` or `figs_dir`.
    _update(_folders_of(study), {str(folder): key for folder, _, key in _outputs(study)})


def leftovers(study: StudyPlan) -> list[Path]:
    """The outputs that this study file once made and makes no longer."""
    folders = {*map(Path, _read(_folders_of(study))), study.results_dir, study.figs_dir}
    made = {
        folder / name
        for folder in folders
        for name, owner in _read(folder / OWNERS).items()
        if owner == _owner(study, folder) and Path(name).name == name
    }
    # A format that was only asked for as a target has a receipt, and no owner.
    others = {path.with_name(path.stem + end) for path in made for end in FORMATS.values()}
    made |= {p for p in others if Receipt.of(p) and p.name not in _read(p.parent / OWNERS)}
    made |= set(filter(Receipt.of, study.results_dir.glob("png/*.png")))
    return without_outputs_of(study, sorted(path for path in made if path.is_file()))


def without_outputs_of(study: StudyPlan, paths: list[Path]) -> list[Path]:
    current = {
        path.resolve()
        for path in (*study.csvs, *study.drawings, *study.floats_on_demand, *study.previews)
    }
    return [path for path in paths if path.resolve() not in current]


def _owner(study: StudyPlan, folder: Path) -> str:
    return os.path.relpath(study.path.resolve(), folder.resolve())


def _folders_of(study: StudyPlan) -> Path:
    """Each variant keeps its own list, so that none takes another's outputs for leftovers."""
    identity = _owner(study, Path()) + "".join(f" {k}={v}" for k, v in study.variant.items())
    return RECORDS / f"folders.{digest(identity)}.json"


def _update(path: Path, entries: dict[str, str]) -> None:
    update_text(path, json.dumps(_read(path) | entries, indent=1) + "\n")


def _outputs(study: StudyPlan) -> list[tuple[Path, list[str], str]]:
    """Each output folder, the study's files in it, and the key that chooses it."""
    return [
        (study.results_dir, [path.name for path in study.csvs], "name"),
        (study.figs_dir, [path.name for path in study.drawings], "figs_dir"),
    ]


def _read(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_text()))
    except (OSError, TypeError, ValueError):
        return {}
