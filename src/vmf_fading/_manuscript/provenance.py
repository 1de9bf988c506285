"""Record what a verification ran on, and ask git about the working folder."""

import dataclasses
import json
import os
import platform
import subprocess
from collections.abc import Iterable, Sequence
from importlib.metadata import distributions, version
from pathlib import Path

from vmf_fading._common.errors import StudyError
from vmf_fading._common.hashes import sha256
from vmf_fading._study.study_plan import StudyPlan


def git(*arguments: str | Path) -> str:
    """Run git and return its output. If git fails, raise an error with git's own message."""
    return os.fsdecode(git_bytes(*arguments))


def git_bytes(*arguments: str | Path) -> bytes:
    # Inside a git hook, these variables would point git at the hook's own repository.
    of_a_hook = ("GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE")
    variables = {name: value for name, value in os.environ.items() if name not in of_a_hook}
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, env=variables)
    except OSError as error:
        raise StudyError(f"git cannot run: {error}") from None
    if done.returncode:
        raise StudyError(f"git says: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def _answer(*arguments: str | Path) -> str | None:
    """Run a git query for which a failure just means "no"."""
    try:
        return git(*arguments).strip()
    except StudyError:
        return None


def commit_of(file: Path) -> str | None:
    """Return the current commit's hash, if that commit contains this file."""
    try:
        git("rev-parse", "--git-dir")
    except StudyError as error:
        if any((folder / ".git").exists() for folder in (Path.cwd(), *Path.cwd().parents)):
            print(f"Note: the commit cannot be checked, since {error}")
    has_file = _answer("cat-file", "-e", f"HEAD:./{os.path.relpath(file)}") is not None
    return _answer("rev-parse", "HEAD") if has_file else None


def committed(file: Path) -> bytes | None:
    """Read a file as a checkout of the commit would write it, after git's filters."""
    name = f"HEAD:./{os.path.relpath(file)}"
    is_there = _answer("cat-file", "-e", name) is not None
    return git_bytes("cat-file", "--filters", name) if is_there else None


def is_ignored(file: Path) -> bool:
    return _answer("check-ignore", "--", file) is not None


def ignore_warnings(folder: Path, files: Iterable[Path]) -> list[str]:
    """Name each line of a .gitignore that keeps one of these files out of the commit."""
    ignored = (file for file in files if _answer("-C", folder, "check-ignore", "--", file))
    lines = {_answer("-C", folder, "check-ignore", "-v", "--", file): file for file in ignored}
    first = {str(line).partition("\t")[0]: file for line, file in reversed(lines.items())}
    return [
        f"Warning: a reviewer needs {file}, but git ignores it; change the line {line}"
        for line, file in first.items()
    ]


def top_folder() -> Path:
    return Path(git("rev-parse", "--show-toplevel").rstrip("\n"))


def tracked_files() -> set[Path]:
    return _listed_by("ls-files", "--recurse-submodules")


def changed_files() -> set[Path]:
    """List the tracked files and the submodules that differ from the commit."""
    options = ("--name-only", "--no-renames", "--ignore-submodules=untracked")
    return _listed_by("diff", "HEAD", *options)


def _listed_by(*command: str) -> set[Path]:
    top = top_folder()
    names = filter(None, git("-C", top, *command, "-z").split("\0"))
    return {Path(os.path.relpath(top / name)) for name in names}


def versions_in_words() -> str:
    """Name the versions of what computes and draws our report."""
    names = ("vmf-fading", "NumPy", "SciPy", "mpmath", "FINUFFT", "Matplotlib", "Snakemake")
    packages = ", ".join(f"{name} {version(name)}" for name in names)
    return f"{packages} and Python {platform.python_version()}"


def record_of(studies: Sequence[StudyPlan]) -> str:
    """Describe this run as JSON. The commit is null outside a git checkout."""
    changes = _answer("status", "--porcelain")
    record = {
        "version": version("vmf-fading"),
        "commit": _answer("rev-parse", "HEAD"),
        "uncommitted_changes": None if changes is None else bool(changes),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "packages": dict(sorted((package.name, package.version) for package in distributions())),
        "studies": list(map(dataclasses.asdict, studies)),
    }
    return json.dumps(record, default=lambda part: getattr(part, "tolist", part.__str__)())


def write_provenance(output: Path, record: str, *files: Path) -> None:
    # JSON has no infinity, and a study may.
    content = json.loads(record, parse_constant=str)
    content["sha256"] = {str(path): sha256(path) for path in files}
    output.write_text(json.dumps(content, indent=1) + "\n")
