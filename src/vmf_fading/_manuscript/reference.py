"""Freeze a paper: its tables, and the code and the versions that made them."""

import base64
import hashlib
import platform
import re
import shutil
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from vmf_fading._common import earlier_formats
from vmf_fading._common.errors import counted
from vmf_fading._common.files import replacing, update_text, zipped
from vmf_fading._common.hashes import sha256
from vmf_fading._manuscript import provenance
from vmf_fading._pipeline import manifest
from vmf_fading._pipeline.machine import PACKAGE, WORKFLOW_ROOT

NAME, PINS, VENDOR = "vmf-fading", "requirements.txt", "vendor"
PINS_HEADING = "# The versions that make this paper."
_OUR_COMMENTS = (PINS_HEADING, "# Python ", earlier_formats.PIN_COMMENT)
_WORKFLOW_FILES = ("Snakefile", "config.yaml", "profiles", "workflow")  # as in pyproject.toml


def freeze(csvs: Sequence[Path], folder: Path) -> None:
    frozen = [folder / path.name for path in csvs]
    for path, target in zip(csvs, frozen, strict=True):
        if sha256(path) != sha256(target) and (copy := manifest.keep_copy(target)):
            print(manifest.replaced_warning(target, copy))
        with replacing(target) as scratch:
            shutil.copyfile(path, scratch)
    _remove_others(folder.glob("*.csv"), frozen)
    manifest.record(frozen)
    print(f"Froze {counted(len(frozen), 'table')} in {folder}.")
    if is_paper_folder(Path()):
        pin_code(Path())
        print(f"{PINS} and {VENDOR}/ hold the versions and the code that made them.")
    elif Path.cwd() != WORKFLOW_ROOT:
        print(
            f"Note: there is no {VENDOR}/, so a reviewer does not get the code. To add it and the "
            "reviewer's commands: vmf-fading init --paper ."
        )
    for warning in provenance.ignore_warnings(Path(), [*frozen, *files_for_a_reviewer(Path())]):
        print(warning)
    print("Commit all that changed.")


def is_paper_folder(folder: Path) -> bool:
    """Tell whether `init --paper` started this folder."""
    pins = folder / PINS
    return pins.is_file() and PINS_HEADING in pins.read_text("utf-8", "replace")


def files_for_a_reviewer(folder: Path) -> list[Path]:
    """List the files with which a reviewer installs the code. A folder may have only pins."""
    if not (is_paper_folder(folder) or any(folder.glob(f"{VENDOR}/vmf_fading-*.whl"))):
        return []
    pins = (folder / PINS).read_text("utf-8", "replace") if (folder / PINS).exists() else ""
    names = [PINS, *re.findall(rf"(?m)^# Python .*, with ({VENDOR}/\S+)", pins)]
    if (folder / VENDOR / "install.py").exists():
        makefile = "reviewer.mk" if (folder / "reviewer.mk").exists() else "Makefile"
        names += [f"{VENDOR}/install.py", makefile]
    return list(map(Path, names))


def pin_code(folder: Path) -> None:
    """Write the running code as a wheel, and pin its packages. The user's own pins are kept."""
    wheel = folder / VENDOR / f"vmf_fading-{metadata.version(NAME)}-py3-none-any.whl"
    content = _wheel()
    if not (wheel.exists() and wheel.read_bytes() == content):
        if copy := manifest.keep_copy(wheel):
            print(manifest.replaced_warning(wheel, copy))
        with replacing(wheel) as scratch:
            scratch.write_bytes(content)
    _remove_others(wheel.parent.glob("vmf_fading-*.whl"), [wheel])
    manifest.record([wheel])

    versions, path = _versions_of_dependencies(), folder / PINS
    lines = [
        f"{PINS_HEADING} `make reference` updates them, and keeps other lines.",
        f"# Python {platform.python_version()}, with {wheel.relative_to(folder).as_posix()}",
        *(f"{name}=={version}" for name, version in sorted(versions.items())),
    ]
    if path.exists():
        for line in path.read_text("utf-8-sig", "surrogateescape").splitlines():
            package = canonicalize_name(re.split(r"[^\w.-]", line.strip())[0])
            if not (line.startswith(_OUR_COMMENTS) or package in (NAME, *versions)):
                lines.append(line)
    update_text(path, "".join(f"{line}\n" for line in lines))


def _remove_others(paths: Iterable[Path], current: Sequence[Path]) -> None:
    for path in sorted(set(paths) - set(current)):
        if manifest.is_ours(path):
            path.unlink()
        else:
            print(manifest.left_note(path))


def _versions_of_dependencies() -> dict[str, str]:
    """Look up each installed package that we need, directly or through another."""
    versions, waiting = dict[str, str](), [NAME]
    while waiting:
        for needed in map(Requirement, metadata.requires(waiting.pop()) or ()):
            name = canonicalize_name(needed.name)
            applies = not needed.marker or needed.marker.evaluate({"extra": ""})
            if applies and name not in versions:
                versions[name] = metadata.version(name)
                waiting.append(name)
    return versions


def _wheel() -> bytes:
    """Pack the installed package as a wheel.

    No build tool is needed, since none may be installed.
    """
    roots = {path: PACKAGE.parent for path in PACKAGE.iterdir() if path.name != "_workflow"}
    roots |= {WORKFLOW_ROOT / name: WORKFLOW_ROOT for name in _WORKFLOW_FILES}
    files = {}
    for root, base in roots.items():
        prefix = "vmf_fading/_workflow/" if base == WORKFLOW_ROOT else ""
        for path in filter(Path.is_file, (root, *root.rglob("*"))):
            name = path.relative_to(base)
            if not any(part.startswith((".", "__pycache__")) for part in name.parts):
                files[prefix + name.as_posix()] = path.read_bytes()
    installed = metadata.distribution(NAME)
    info = f"vmf_fading-{installed.version}.dist-info"
    for kept in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        files[f"{info}/{kept}"] = (installed.read_text(kept) or "").encode()
    facts = f"Wheel-Version: 1.0\nGenerator: {NAME}\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{info}/WHEEL"] = facts.encode()
    record = []
    for member, content in sorted(files.items()):
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        record.append(f"{member},sha256={digest},{len(content)}\n")
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    return zipped(files)
