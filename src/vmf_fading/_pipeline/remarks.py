"""What a build says of its study, before its jobs and after them."""

import shlex
import sys
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from vmf_fading._common.errors import listed
from vmf_fading._common.files import update_text
from vmf_fading._pipeline.machine import SCRATCH
from vmf_fading._pipeline.receipts import Receipt, digest, is_work
from vmf_fading._plan.study_plan import StudyPlan


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def on_reading(study: StudyPlan) -> Iterator[str]:
    """How a data file was read is said until a build has used that content."""
    yield from (text for marker, text in _accounts(study).items() if not marker.exists())
    yield from (f"Note: {text}" for text in study.notes)
    yield from (f"Warning: {text}" for text in study.warnings)


def note_as_read(study: StudyPlan) -> None:
    for marker in _accounts(study):
        update_text(marker, "")


def of_jobs(outputs: Collection[str]) -> Iterator[str]:
    """A job's warning holds as long as its output does. One that several share is said once."""
    figures: dict[str, dict[str, None]] = {}
    for output in map(Path, sorted(outputs)):
        receipt = Receipt.of(output)
        for message in receipt.messages if receipt and output.exists() else ():
            name = output.parts[3] if is_work(output) else output.stem
            figures.setdefault(message, {})[name] = None
    for message, names in figures.items():
        yield message.replace(": ", f": {listed(names, 5)}: ", 1)


def on_leftovers(
    study: StudyPlan, leftovers: list[Path], outputs: Collection[str]
) -> Iterator[str]:
    built = {Path(output).resolve() for output in outputs} if leftovers else set()
    if left := [path for path in leftovers if path.resolve() not in built]:
        command = ["vmf-fading", "run", str(study.path), "prune"]
        if study.variant:
            command += ["--config", *(f"{key}={value}" for key, value in study.variant.items())]
        yield (
            f"Note: {study.path} no longer makes {listed(left, 8)}. To remove what is "
            f"left over: {shlex.join(command)}"
        )


def _accounts(study: StudyPlan) -> dict[Path, str]:
    """By the marker that a build leaves for each."""
    return {SCRATCH / "read" / digest(text + sha): text for text, sha in study.accounts.items()}
