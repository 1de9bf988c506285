"""Removing what a study has left over, and only what we wrote."""

import contextlib
import re
import shutil
from collections.abc import Collection, Sequence
from pathlib import Path

from vmf_fading._pipeline.machine import SCRATCH
from vmf_fading._pipeline.safekeeping import is_ours

_VALUES = re.compile(
    r"[^/]+/[0-9a-f]{24}/(closed_form|quadrature|formula|measurement|simulation\.\d+-\d+)\.(npy|log)"
)
_LOG = re.compile(r"[^/]+/(table|latex_table|preview|pdf|svg|png|eps|tex)\.log")


def unused_work(work: Path, figures: Collection[str], values: Collection[str]) -> list[Path]:
    """The values of earlier versions of the study, and the logs of figures that it has lost."""
    needed = {Path(file).parent for file in values}
    unused = []
    for path in sorted(work.rglob("*")):
        name = path.relative_to(work).as_posix()
        is_old_value = _VALUES.fullmatch(name) and path.parent not in needed
        if is_old_value or (_LOG.fullmatch(name) and path.parent.name not in figures):
            unused.append(path)
    return unused


def prune(plan: tuple[Sequence[Path], Sequence[Path]]) -> None:
    leftovers, work = plan
    for path in leftovers:
        if is_ours(path):
            path.unlink()
        else:
            print(f"Left {path}, since it is not as we wrote it. If it is not needed, delete it.")
    for path in work:
        path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):  # a folder that still holds something stays
            path.parent.rmdir()
            path.parent.parent.rmdir()
    for saving_time in ("plans", "data"):
        shutil.rmtree(SCRATCH / saving_time, ignore_errors=True)
