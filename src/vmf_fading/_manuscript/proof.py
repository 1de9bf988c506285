"""Compile versions of an archive as arXiv would, and compare their PDFs."""

import os
import re
import shutil
import sys
import time
from pathlib import Path
from typing import Any

import pypdf

from vmf_fading._common.errors import StudyError, listed
from vmf_fading._manuscript import tex
from vmf_fading._manuscript.picture_metadata import content_of, drawn_objects

Members = dict[str, bytes]  # by name in the archive

MOST_PASSES = 6  # until the references and the bibliography have settled
_REMOVED_BESIDE_TEX = (".pdf", ".ps", ".dvi", ".aux", ".log", ".toc", ".lot", ".lof")
_SEARCH_PATHS = ("TEXINPUTS", "BIBINPUTS", "BSTINPUTS")


class Proof:
    """Holds the last version of an archive that is known to give the author's PDF."""

    def __init__(self, main: Path, folder: Path, engine: str, started: float) -> None:
        self.passes, self._main = 0, main
        self._run = tex.Run(folder / main.name, folder, engine)
        # All passes get the same time of day, which a page may print and pgf takes as its seed.
        clock = time.localtime(started)
        self._first_line = rf"\time={60 * clock.tm_hour + clock.tm_min}\relax\input {main.name}"
        self._variables = {k: v for k, v in tex.environment().items() if k not in _SEARCH_PATHS}
        self._variables["TEXMFHOME"] = str(folder / "no personal tree")

    def begin(self, members: Members, text: str) -> None:
        """Compile the archive as it is, and refuse it unless it gives the author's `text`."""
        self._appearance = self._compile_afresh(members)
        self._members, self._generated = members, self._generated_files(members)
        # Spaces and hyphens depend on where lines break.
        ours, theirs = (re.sub(r"[\s-]", "", own) for own in (text_of(self.pdf), text))
        if ours != theirs:
            at = max(len(os.path.commonprefix([ours, theirs])) - 20, 0)  # noqa: RUF071
            raise self._refusal(
                f"its text has {ours[at : at + 60]!r} where the PDF has {theirs[at : at + 60]!r}"
            )
        read = (p for p in self._run.inputs() if not p.is_relative_to(self._run.folder))
        if outside := [p for p in read if p.is_absolute() and tex.is_the_authors(p, Path())]:
            raise self._refusal(
                f"it names {listed(outside, 5)} by a path that only this machine has; "
                f"move that into {self._main.parent}/, and name it from there"
            )

    @property
    def pdf(self) -> Path:
        return self._run.file(".pdf")

    def accepts(self, members: Members) -> bool:
        """Tell whether another version gives the same PDF, by one pass with the known labels."""
        self._lay_out(members, self._generated)
        if any(name.endswith(".bib") and members[name] != self._members[name] for name in members):
            self._run_biber()
        before = self._generated_files(members)
        is_same = self._pass() == self._appearance
        # A changed label or table of contents shows only in the next pass.
        if is_same and self._generated_files(members) != before:
            is_same = self._pass() == self._appearance
        if is_same:
            self._members, self._generated = members, self._generated_files(members)
        return is_same

    def finish(self, members: Members) -> None:
        if self._compile_afresh(members) != self._appearance:
            raise self._refusal("its pages change without the hidden text; delete that yourself")

    def _compile_afresh(self, members: Members) -> object:
        self._lay_out(members, {})
        before = None
        for _ in range(MOST_PASSES):
            if (appearance := self._pass()) is None:
                error = tex.first_error(self._run.text(".log"))
                raise self._refusal(f"it does not compile by itself:\n{error}")
            if appearance == before:
                return appearance
            before = appearance
            if self._run.file(".bcf").exists() and not self._run.file(".bbl").exists():
                self._run_biber()
        raise self._refusal("its pages change with every pass; give random numbers a fixed seed")

    def _lay_out(self, members: Members, generated: Members) -> None:
        shutil.rmtree(self._run.folder, ignore_errors=True)
        for name, content in (members | generated).items():
            stem, suffix = os.path.splitext(name)  # noqa: PTH122
            is_removed = suffix in _REMOVED_BESIDE_TEX and f"{stem}.tex" in members
            if name in generated or not is_removed:
                (self._run.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (self._run.folder / name).write_bytes(content)

    def _generated_files(self, members: Members) -> Members:
        """Read the files that one pass leaves for the next."""
        folder = self._run.folder
        paths = (p for p in folder.rglob("*") if p.suffix not in (".pdf", ".log", ".fls", ".blg"))
        files = {path.relative_to(folder).as_posix(): path for path in paths if path.is_file()}
        return {name: path.read_bytes() for name, path in files.items() if name not in members}

    def _pass(self) -> object:
        """Run TeX once. Return the appearance of the PDF, or None if TeX fails."""
        self.passes += 1
        line = f"Checking the archive: pass {self.passes} of TeX"
        print(f"\r\x1b[K{line}" if sys.stdout.isatty() else f"{line}\n", end="", flush=True)
        command = [self._run.engine, "-no-shell-escape", *tex.TEX_OPTIONS, "-recorder"]
        command += [f"-jobname={self._main.stem}", self._first_line]
        has_failed = tex.run_in(self._run.folder, command, self._variables)[0]
        return None if has_failed or not self.pdf.exists() else _appearance_of(self.pdf)

    def _run_biber(self) -> None:
        self._run.file(".bbl").unlink(missing_ok=True)
        tex.run_in(self._run.folder, ["biber", self._main.stem], self._variables)

    def _refusal(self, problem: str) -> StudyError:
        return StudyError(f"arXiv could not typeset the archive of {self._main} rightly: {problem}")


def text_of(file: Path) -> str:
    return "\n".join(page.extract_text() for page in pypdf.PdfReader(file).pages)


def properties_of(file: Path) -> str:
    """Read the text that a viewer shows beside the pages: bookmarks, title, authors, keywords."""
    reader = pypdf.PdfReader(file)
    about = reader.metadata
    return str([reader.outline, about and (about.title, about.author, about.keywords)])


def _appearance_of(file: Path) -> object:
    """Read what must not change: the drawing of each page, the links, bookmarks and title."""
    reader = pypdf.PdfReader(file)
    parts = [reader.metadata and reader.metadata.title, _resolved(reader.outline)]
    for page in reader.pages:
        forms = [form.get_data() for form in drawn_objects(page) if form["/Subtype"] == "/Form"]
        parts += [_commands_of(page), forms, page.mediabox, _resolved(page.annotations)]
    return parts


def _commands_of(page: Any) -> bytes:
    """Read a page's commands with the names of its fonts, whose numbers hidden text can change."""
    fonts = _resolved(page["/Resources"].get("/Font", {}))
    names = {key.encode(): font.get("/BaseFont", "").encode() for key, font in fonts.items()}
    return re.sub(rb"/F\d+", lambda key: names.get(key[0], b"").split(b"+")[-1], content_of(page))


def _resolved(value: Any, depth: int = 3) -> Any:
    """Copy the top levels of a PDF object, with references resolved and pages left out."""
    value = value.get_object() if isinstance(value, pypdf.generic.IndirectObject) else value
    if isinstance(value, dict):
        keys = value if depth > 0 and value.get("/Type") != "/Page" else ()
        return {key: _resolved(value[key], depth - 1) for key in keys}
    return [_resolved(part, depth) for part in value] if isinstance(value, list) else value
