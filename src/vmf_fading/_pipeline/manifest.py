"""The manifest of an output folder, which tells our files from those of other people."""

import codecs
import hashlib
import json
import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from vmf_fading._common import earlier_formats
from vmf_fading._common.files import update_text
from vmf_fading._common.hashes import digest, sha256
from vmf_fading._pipeline.receipts import Receipt

# The format is that of sha256sum, with a JSON comment above each line. Users commit the manifest,
# but not the receipts.
MANIFEST = ".vmf-fading.sha256"
OUR_HEADING = "% Made by vmf-fading"  # of each LaTeX file
CAPTION_HINT = "a caption belongs in the study, as `caption` or `latex_caption`"


class Entry(NamedTuple):
    sha256: str
    study: str = ""  # the study file that made the output, relative to the output's folder
    tables: str = ""  # the hash of the CSVs that it was made from


_DETAILS = Entry._fields[1:]


def read(folder: Path) -> dict[str, Entry]:
    """Read a folder's manifest, by file name."""
    entries, details = {}, {}
    for line in _text(folder / MANIFEST).splitlines():
        if line.startswith("#"):
            details = _mapping(line[1:])
        elif name := line.partition("  ")[2]:
            entries[name] = Entry(line.partition("  ")[0], *(details.get(k, "") for k in _DETAILS))
            details = {}
    for name, study in _mapping(_text(folder / earlier_formats.OWNERS)).items():
        entries[name] = entries.get(name, Entry(""))._replace(study=study)
    return {name: entry for name, entry in entries.items() if Path(name).name == name}


def record(paths: Iterable[Path], study: Path | None = None) -> None:
    """List these files as ours, in the manifests of their folders."""
    by_folder: dict[Path, dict[str, Entry]] = {}
    for path in paths:
        owner = path_from(path.parent, study) if study else ""
        inputs = (Receipt.of(path) or Receipt("")).inputs
        tables = [content for name, content in inputs if name.endswith(".csv")]
        entry = Entry(sha256(path), owner, digest(*tables) if tables else "")
        by_folder.setdefault(path.parent, {})[path.name] = entry
    for folder, new in by_folder.items():
        lines = []
        for name, entry in sorted((read(folder) | new).items()):
            if entry.sha256 and (folder / name).exists():
                details = {key: getattr(entry, key) for key in _DETAILS if getattr(entry, key)}
                lines += [f"# {json.dumps(details)}\n"] if details else []
                lines.append(f"{entry.sha256}  {name}\n")
        update_text(folder / MANIFEST, "".join(lines))
        (folder / earlier_formats.OWNERS).unlink(missing_ok=True)


def path_from(folder: Path, study: Path) -> str:
    return os.path.relpath(study.resolve(), folder.resolve())


def is_ours(path: Path) -> bool:
    """Tell whether a file has exactly the bytes that we wrote. An edited file is the user's."""
    if path.is_symlink() or not (content := sha256(path)):
        return False
    if (receipt := Receipt.of(path)) and receipt.output == content:
        return True
    entry = read(path.parent).get(path.name)
    return bool(entry and (entry.sha256 == content or entry.sha256 in hashes_of(path)))


def plain_content(path: Path) -> bytes:
    """Read a file without the line ends or the byte-order mark that git or an editor may add."""
    return path.read_bytes().removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")


def hashes_of(path: Path) -> tuple[str, str]:
    """Hash a file twice: as it is, and with its line endings normalised."""
    return sha256(path), hashlib.sha256(plain_content(path)).hexdigest()


def tables_digest(csvs: Iterable[Path]) -> str:
    """Hash some CSVs as an entry's `tables` does."""
    return digest(*(hashes_of(path)[1] for path in csvs))


def keep_copy(path: Path) -> Path | None:
    """Copy a file that is about to be replaced, unless it is ours."""
    if not os.path.lexists(path) or is_ours(path):
        return None
    content = sha256(path)
    copy = path.with_name(f"{path.name}.kept-{content[:8]}")
    # The user has edited an earlier copy, so choose another name.
    while copy.exists() and sha256(copy) != content:
        copy = copy.with_name(f"{copy.name}-again")
    if not os.path.lexists(copy):
        try:
            shutil.copyfile(path, copy, follow_symlinks=False)
        except OSError:  # such as a full disk
            copy.unlink(missing_ok=True)
            raise
    return copy


def has_our_heading(path: Path) -> bool:
    """Tell whether a LaTeX file starts with our heading, even if it was edited since."""
    return path.is_file() and plain_content(path).startswith(OUR_HEADING.encode())


def replaced_warning(path: str | Path, copy: str | Path) -> str:
    if has_our_heading(Path(copy)):
        return f"Warning: {path} was edited, so it is made again and kept as {copy}; {CAPTION_HINT}"
    return (
        f"Warning: {path} was replaced, and it was not known as an output of ours, so it "
        f"is kept as {copy}. If it is yours, move it back and give the output another name"
    )


def left_note(path: Path) -> str:
    return f"Left {path}, since it is not as we wrote it. If it is not needed, delete it."


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="surrogateescape")
    except OSError:
        return ""


def _mapping(text: str) -> dict[str, str]:
    try:
        return dict(json.loads(text))
    except (TypeError, ValueError):
        return {}
