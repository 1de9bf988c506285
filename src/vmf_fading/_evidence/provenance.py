"""The record of what a verification ran on and what it made."""

import hashlib
import json
import platform
import subprocess
from importlib.metadata import distributions
from pathlib import Path
from typing import Any


def environment(root: Path) -> dict[str, Any]:
    """The commit is None outside a git checkout, such as in an unpacked archive."""
    changes = _git(root, "status", "--porcelain")
    return {
        "commit": _git(root, "rev-parse", "HEAD"),
        "uncommitted_changes": None if changes is None else bool(changes),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "packages": dict(sorted((package.name, package.version) for package in distributions())),
    }


def write_provenance(output: Path, *files: Path, **record: Any) -> None:
    record["sha256"] = {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    # JSON has no infinity, and a study may.
    record = json.loads(json.dumps(record), parse_constant=str)
    output.write_text(json.dumps(record, indent=1) + "\n")


def _git(root: Path, *arguments: str) -> str | None:
    if not (root / ".git").exists():
        return None
    try:
        return subprocess.check_output(["git", "-C", root, *arguments], text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return None
