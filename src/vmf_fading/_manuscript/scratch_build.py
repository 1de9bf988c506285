"""Copy what a reviewer would get to a scratch folder, and build there."""

import contextlib
import fcntl
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from vmf_fading._common.hashes import sha256
from vmf_fading._manuscript import provenance
from vmf_fading._pipeline import machine
from vmf_fading._pipeline.receipts import RECEIPTS, Receipt
from vmf_fading._study.study_plan import RESULTS

# Results of the last verification, so that the next one repeats no simulation.
_CACHE = machine.SCRATCH / "verify/last"
_NOT_COPIED = (".git", ".snakemake", ".venv", RECEIPTS.name)
LARGEST_UNNAMED = 50e6  # bytes. A larger file is copied only if git tracks it or a rule names it
# All copies get this date, so that the order of copying cannot trigger a user's rule.
_SAME_DATE = 1e9


@dataclass(frozen=True)
class Command:
    """How the build was called, so that it can be called again in another folder."""

    snakefile: Path
    study: Path | None
    configfiles: Sequence[Path]
    flags: Sequence[str]


class ScratchBuild:
    """Two copies of a paper's folder: `received` is what a reviewer gets, and `built` is rebuilt.

    Each copy repeats the folder's absolute path, so a path such as ../data also stays inside it.
    """

    def __init__(self, root: Path, command: Command) -> None:
        self._root, self._command, self._folder = root, command, Path.cwd()
        self.received = self._mirrored(self._folder, "received")
        self.built = self._mirrored(self._folder, "built")
        self.is_commit = False

    def _mirrored(self, path: Path, copy: str) -> Path:
        return self._root.joinpath(copy, *Path(os.path.normpath(self._folder / path)).parts[1:])

    def take_commit(self) -> None:
        """Copy the tracked files. One that a build has refreshed is taken as it was committed."""
        changed, self.is_commit = provenance.changed_files(), True
        self.take_missing(sorted(provenance.tracked_files() - changed))
        for path in changed:
            if (content := provenance.committed(path)) is not None:
                (copy := self._mirrored(path, "received")).parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)

    def take_folder(self, folder: Path) -> None:
        _copy(folder, self._mirrored(folder, "received"), largest=LARGEST_UNNAMED)

    def take_missing(self, paths: Sequence[Path]) -> list[Path]:
        """Add those of these files that the copy lacks, and list them."""
        missing = [p for p in paths if p.exists() and not self._mirrored(p, "received").exists()]
        for path in missing:
            _copy(path, self._mirrored(path, "received"))
        return list(dict.fromkeys(missing))

    def prepare(self) -> None:
        """Make the copy to build in, and add the results that can be reused."""
        self.received.mkdir(parents=True, exist_ok=True)
        _copy(self._root / "received", self._root / "built")
        found: list[tuple[float, Path, Path, Receipt]] = []
        for folder in filter(Path.is_dir, (self._folder, self._folder / _CACHE)):
            with contextlib.chdir(folder):
                for path in RESULTS.rglob("*"):
                    if (receipt := Receipt.of(path)) and receipt.output == sha256(path):
                        found.append((path.stat().st_mtime, folder, path, receipt))
        with contextlib.chdir(self.built):
            for _, folder, path, receipt in sorted(found, key=lambda entry: entry[0]):
                _copy_file(folder / path, path)
                receipt.save(path)

    def run(self, targets: Sequence[Path]) -> tuple[bool, str]:
        """Build these files. Return whether the build succeeded, and its output."""
        command = self._command
        words = [sys.executable, "-P", "-m", "vmf_fading._pipeline.runner"]
        words += [self._in_copy(command.study)] if command.study else []
        words += [f"--snakefile={self._in_copy(command.snakefile)}", *command.flags, "--keep-going"]
        if command.configfiles:
            words += ["--configfile", *map(self._in_copy, command.configfiles)]
        paths = [path for path in machine.python_path().split(os.pathsep) if path]
        variables = {k: v for k, v in os.environ.items() if k != machine.STUDY_VARIABLE}
        variables["PYTHONPATH"] = os.pathsep.join([*map(self._in_copy, map(Path, paths)), *paths])
        done = subprocess.run(
            [*words, "--", *map(str, targets)],
            cwd=self.built,
            env=variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        said = done.stdout.decode(errors="replace").replace(f"{self.built}{os.sep}", "")
        return not done.returncode, re.sub(r"(?m)^(Ran \d+ job|The build did not).*\n", "", said)

    def restore(self, path: Path) -> None:
        _copy(self.received / path, self.built / path)

    def _in_copy(self, path: Path) -> str:
        """Return the path of a file's copy. A file without a copy keeps its own path."""
        copy = self._mirrored(path, "built")
        return str(copy if copy.exists() else self._folder / path)


@contextlib.contextmanager
def scratch_build(command: Command) -> Iterator[ScratchBuild]:
    """Make the scratch folder. It lies on the paper's drive, which a cluster's nodes can read."""
    cache = _CACHE.absolute()
    cache.parent.mkdir(parents=True, exist_ok=True)
    with (
        _without_abandoned_folders(cache.parent),
        tempfile.TemporaryDirectory(dir=cache.parent, ignore_cleanup_errors=True) as root,
    ):
        build = ScratchBuild(Path(root), command)
        try:
            yield build
        finally:
            if (build.built / RECEIPTS).is_dir():
                shutil.rmtree(cache, ignore_errors=True)
                with contextlib.suppress(OSError):  # another verification may have been quicker
                    cache.mkdir()
                    (build.built / RESULTS).rename(cache / RESULTS)


@contextlib.contextmanager
def _without_abandoned_folders(parent: Path) -> Iterator[None]:
    """Remove the scratch folders of killed runs. A running verification holds a shared lock."""
    with (parent / "lock").open("a+") as lock:
        with contextlib.suppress(OSError):  # another verification runs, or the drive has no locks
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for folder in parent.glob("tmp*"):
                shutil.rmtree(folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_SH)
        yield


def _copy(
    source: Path, target: Path, above: tuple[Path, ...] = (), largest: float = math.inf
) -> None:
    """Copy a file or a folder. Links are followed, so that no write can reach an original."""
    if source.is_dir():
        is_needless = source.name in _NOT_COPIED or (source / "pyvenv.cfg").exists()
        if not (above and is_needless) and (place := source.resolve()) not in above:
            target.mkdir(parents=True, exist_ok=True)
            for path in source.iterdir():
                _copy(path, target / path.name, (*above, place), largest)
    elif source.is_file() and os.access(source, os.R_OK) and source.stat().st_size <= largest:
        _copy_file(source, target)


def _copy_file(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    shutil.copyfile(source, target)
    with contextlib.suppress(OSError):  # not every drive has modes and dates
        shutil.copymode(source, target)
        os.utime(target, (_SAME_DATE, _SAME_DATE))
