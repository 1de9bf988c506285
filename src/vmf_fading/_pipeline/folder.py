"""Guards on the working folder: one build at a time, and one study for each output."""

import fcntl
import json
import os
import shutil
from pathlib import Path

from vmf_fading._pipeline.files import replacing
from vmf_fading._study.study import Study
from vmf_fading._study.text import StudyError

# In each output folder: {file name: the study file that made it, relative to that folder}.
OWNERS = ".vmf-fading.json"


class BusyError(RuntimeError):
    """Another build holds the folder."""


def lock() -> None:
    """Hold the working folder until this process ends, however it ends.

    Snakemake's own lock outlives a killed build, and two builds that start together can
    both pass it. The kernel's lock has neither fault, so under it Snakemake's is stale.
    """
    state = Path(".snakemake")
    state.mkdir(exist_ok=True)
    descriptor = os.open(state / "vmf-fading.lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise BusyError(
            f"another build is running in {Path.cwd()} and has locked it; "
            "wait for it to end, then run the same command again"
        ) from None
    except OSError:
        return  # a file system without locks: Snakemake's own lock has to do
    shutil.rmtree(state / "locks", ignore_errors=True)


def refuse_foreign_outputs(study: Study) -> None:
    """An owner whose file is gone has moved, so it is no obstacle."""
    for folder, names, key in _outputs(study):
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise StudyError(f"{study.path}: {key}: {nearest} is a file, not a folder; move it")
        for name, owner in _owners(folder).items():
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


def claim_outputs(study: Study) -> None:
    for folder, names, _ in _outputs(study):
        owners = _owners(folder)
        claimed = owners | dict.fromkeys(
            names, os.path.relpath(study.path.resolve(), folder.resolve())
        )
        if claimed != owners:
            with replacing(folder / OWNERS) as scratch:
                scratch.write_text(json.dumps(claimed, indent=1) + "\n")


def _outputs(study: Study) -> list[tuple[Path, list[str], str]]:
    """Each output folder, the study's files in it, and the key that chooses it."""
    return [
        (study.results_dir, [path.name for path in study.tables], "name"),
        (study.figs_dir, [path.name for path in study.pdfs], "figs_dir"),
    ]


def _owners(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / OWNERS).read_text()))
    except (FileNotFoundError, ValueError):
        return {}
