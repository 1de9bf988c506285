"""Telling our outputs from files that someone else wrote or edited, of which a copy is kept."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from vmf_fading._common.errors import StudyError
from vmf_fading._common.files import update_text
from vmf_fading._pipeline.receipts import Receipt, sha256

# As sha256sum writes it. Unlike a receipt, it is committed with the files that lie beside it.
CHECKSUMS = ".vmf-fading.sha256"


def is_ours(path: Path) -> bool:
    """Only the very bytes that we wrote count, since an edit of our output is someone's work."""
    receipt = Receipt.of(path)
    written = (receipt and receipt.output, _checksums(path.parent).get(path.name))
    return not path.is_symlink() and sha256(path) in written


def sign(paths: Iterable[Path]) -> None:
    """Record these files as ours, also for a clone that has no receipts."""
    by_folder: dict[Path, dict[str, str]] = {}
    for path in paths:
        by_folder.setdefault(path.parent, {})[path.name] = sha256(path)
    for folder, contents in by_folder.items():
        known = _checksums(folder)
        merged = {name: sha for name, sha in (known | contents).items() if (folder / name).exists()}
        update_text(folder / CHECKSUMS, "".join(f"{merged[n]}  {n}\n" for n in sorted(merged)))


def keep_copies(paths: Iterable[Path]) -> dict[Path, Path]:
    """Before these are replaced. Returns the copy of each that is not ours."""
    copies = {}
    for path in paths:
        if path.is_dir():
            raise StudyError(f"{path} is a folder, where an output would go; move or rename it")
        if (path.exists() or path.is_symlink()) and not is_ours(path):
            content = sha256(path)
            copy = path.with_name(f"{path.name}.kept-{content[:8]}")
            while copy.exists() and sha256(copy) != content:  # an earlier copy, since edited
                copy = copy.with_name(f"{copy.name}-again")
            if not (copy.exists() or copy.is_symlink()):
                shutil.copyfile(path, copy, follow_symlinks=False)
            copies[path] = copy
    return copies


def tell_of_copies(copies: dict[Path, Path]) -> list[str]:
    """Afterwards. A copy is needless where the file still has, or has again, the same bytes."""
    told = []
    for path, copy in copies.items():
        if path.exists() and not copy.is_symlink() and sha256(path) == sha256(copy):
            copy.unlink()
        else:
            told.append(
                f"Warning: {path} was replaced, and it was not known as an output of ours, so it "
                f"is kept as {copy}. If it is yours, move it back and give the output another name"
            )
    return told


def _checksums(folder: Path) -> dict[str, str]:
    try:
        lines = (folder / CHECKSUMS).read_text(encoding="utf-8").splitlines()
    except (OSError, ValueError):
        return {}
    return {name: content for content, _, name in (line.partition("  ") for line in lines) if name}
