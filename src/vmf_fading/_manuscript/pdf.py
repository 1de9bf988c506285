"""The manuscript's PDF, with a record of each file that it was made from."""

import re
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from vmf_fading._common.errors import Note, StudyError, listed, warn
from vmf_fading._common.hashes import digest, sha256
from vmf_fading._manuscript import tex
from vmf_fading._manuscript.latex_source import PICTURES
from vmf_fading._pipeline.machine import SCRATCH
from vmf_fading._pipeline.receipts import CHANGED_MEANWHILE, Receipt

# A PDF dated within this many seconds of XeTeX's log comes from that run. Any other PDF is treated
# as the user's own file.
XDVIPDFMX_SECONDS = 10


def cache_of(main: Path) -> Path:
    return SCRATCH / "tex" / digest(str(main))


def typeset(
    output: Path, main: Path, leftovers: Sequence[Path], figures: Mapping[str, Sequence[Path]]
) -> dict[str, str]:
    """Write the PDF, and return the hashes of all files that TeX read.

    `figures` maps a note to the files of a figure. The note is shown if TeX read none of them.
    """
    _remove_stale_conversions(main)
    started = time.time()
    with tex.typesetting(main, cache_of(main)) as run:
        read = {(main.parent / path).resolve() for path in run.sources()}
        if stale := [path for path in leftovers if path.resolve() in read]:
            raise StudyError(leftovers_used(main, stale))
        shutil.copyfile(run.file(".pdf"), output)
        for warning in (*run.warnings(), *tex.unread_settings(main.parent)):
            warn(warning)
        for note, files in figures.items():
            if not read & {file.resolve() for file in files}:
                warn(note, Note)
        hashes = hashes_of_sources(run, started)
    # Record the editor's PDF as ours, so that it is replaced without a copy.
    if _is_from_an_editor(main):
        main.with_suffix(".pdf").unlink()
    return hashes


def _is_from_an_editor(main: Path) -> bool:
    """Tell whether TeX's log beside the main file records the PDF that is there now."""
    pdf, log = main.with_suffix(".pdf"), main.with_suffix(".log")
    if pdf.is_symlink() or not (pdf.is_file() and log.is_file()):
        return False
    text = log.read_text("utf-8", "replace").replace("\n", "")  # TeX wraps the log's lines
    name = re.escape(main.stem)
    written = re.search(rf'Output written on .*?{name}\.(pdf|xdv)"? \([^,)]*(?:, (\d+) b)?', text)
    if not (written and re.search(rf"\([^()]*{re.escape(main.name)}", text)):
        return False
    if written[1] == "pdf" and written[2]:
        return int(written[2]) == pdf.stat().st_size
    # XeTeX's log has no size of the PDF. An annotation adds a second end marker.
    is_of_that_run = abs(pdf.stat().st_mtime - log.stat().st_mtime) < XDVIPDFMX_SECONDS
    return is_of_that_run and pdf.read_bytes().count(b"%%EOF") == 1


def leftovers_used(main: Path, leftovers: Sequence[Path]) -> str:
    return (
        f"{main} uses {listed(leftovers)}, which the study no longer makes; name a current file "
        "there, or make this one again"
    )


def _remove_stale_conversions(main: Path) -> None:
    """Remove TeX's PDF of an edited EPS picture. TeX replaces it only if the picture is newer."""
    receipt = Receipt.of(main.with_suffix(".pdf")) or Receipt("")
    for path, was in receipt.read.items():
        if path.endswith(".eps") and sha256(path) != was:
            Path(f"{path.removesuffix('.eps')}-eps-converted-to.pdf").unlink(missing_ok=True)


def hashes_of_sources(run: tex.Run, started: float) -> dict[str, str]:
    sources = run.sources()
    paths = (run.main.parent / path for path in (*sources, *_would_be_read(run, sources)))
    read = [path for path in paths if path != run.main.with_suffix(".pdf")]
    changed = {path for path in read if path.exists() and path.stat().st_ctime > started}
    return {str(path): CHANGED_MEANWHILE if path in changed else sha256(path) for path in read}


def _would_be_read(run: tex.Run, sources: list[Path]) -> Iterator[Path]:
    """List files that TeX looked for, or would take in place of one that it read."""
    yield from run.missing_files()
    yield from run.databases()
    for path in sources:
        if path.is_absolute() and path.suffix in (".cls", ".sty", ".bst", ".bib", ".tex"):
            yield Path(path.name)
        elif path.suffix in PICTURES:
            yield from map(path.with_suffix, PICTURES[: PICTURES.index(path.suffix)])
