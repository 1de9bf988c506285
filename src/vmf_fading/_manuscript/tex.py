"""Running latexmk on a manuscript, and reading TeX's own record of that run.

All that TeX writes goes to a temporary folder, so nothing in the author's folder is replaced.
"""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from vmf_fading._common.errors import StudyError

INSTALL_TEX = (
    "typesetting needs TeX with latexmk. On Debian or Ubuntu, install them with\n"
    "  apt-get install latexmk texlive-latex-recommended texlive-publishers "
    "texlive-fonts-recommended\n"
    "Elsewhere, install TeX Live or MacTeX."
)
TEX_OPTIONS = ("-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", "-file-line-error")
# BibTeX runs in the author's folder, where a path such as ../refs leads, and so writes afar.
_BIBTEX = "$bibtex_fudge = 0; $bibtex = 'env openout_any=a bibtex %O %S'"
_DOUBTS = re.compile(
    r"(?m)^(?:LaTeX|Package (?:natbib|biblatex)) Warning: ((?:Reference|Citation|Label `|Float "
    r"too).*)|^(Overfull .*)"
)
_ERROR = re.compile(r"(?ms)^(?:! |[^\n:]+:\d+: ).*?(?:^l\.\d+[^\n]*|\Z)")


def is_installed() -> bool:
    return all(map(shutil.which, ("latexmk", "pdflatex", "kpsewhich")))


@dataclass(frozen=True)
class Run:
    """TeX's files, of a run on `main` that succeeded."""

    main: Path
    folder: Path

    def file(self, suffix: str) -> Path:
        return self.folder / (self.main.stem + suffix)

    def text(self, suffix: str) -> str:
        path = self.file(suffix)
        return path.read_text("utf-8", "surrogateescape") if path.exists() else ""

    def inputs(self) -> list[Path]:
        """All that TeX and BibTeX read, by an absolute path or from the manuscript's folder."""
        names = re.findall(r"(?m)^INPUT (.*)", self.text(".fls"))
        names += re.findall(r'(?m)^  "(.*)" [\d.]+ -?\d+ \w+ "', self.text(".fdb_latexmk"))
        return list(dict.fromkeys(Path(os.path.normpath(name)) for name in names))

    def sources(self) -> list[Path]:
        """Without what the run made itself. A .bbl that no BibTeX made is the author's."""
        sources = []
        for path in self.inputs():
            if not path.is_relative_to(self.folder):
                sources.append(path)
            elif path.suffix == ".bbl" and not path.with_suffix(".blg").exists():
                sources.append(path.relative_to(self.folder))
        return sources

    def doubts(self) -> list[str]:
        return list(dict.fromkeys("".join(found) for found in _DOUBTS.findall(self.text(".log"))))


def environment() -> dict[str, str]:
    """The same sources give the same bytes, and TeX breaks no line of its log."""
    return os.environ | {"SOURCE_DATE_EPOCH": "0", "max_print_line": "10000"}


def run_in(folder: Path, command: list[str], variables: Mapping[str, str]) -> tuple[int, str]:
    done = subprocess.run(
        command, cwd=folder, env=variables, stdin=subprocess.DEVNULL, capture_output=True
    )
    return done.returncode, (done.stdout + done.stderr).decode(errors="replace")


@contextmanager
def typesetting(main: Path, memory: Path) -> Iterator[Run]:
    """`memory` keeps the last run's labels and bibliography, which spare TeX some passes."""
    with tempfile.TemporaryDirectory() as temporary:
        run = Run(main, Path(temporary).resolve() / "again")
        if not (memory.is_dir() and _goes_on_from(memory, run)):
            run = Run(main, run.folder.with_name("afresh"))
            _prepare(run)
            if problem := _latexmk(run):
                raise StudyError(problem)
        shutil.rmtree(memory, ignore_errors=True)
        for path in _worth_keeping(run.folder):
            _copy(path, memory / path.relative_to(run.folder))
        yield run


def first_error(log: str) -> str:
    found = _ERROR.search(log)
    lines = (line for line in found[0].splitlines() if line.strip()) if found else ()
    noise = ("Type ", "See the LaTeX", "or enter new", "Enter file", " ...", "<read ", "!  ==>")
    return "\n".join([line for line in lines if not line.startswith(noise)][:12])


def _goes_on_from(memory: Path, run: Run) -> bool:
    """Not if that fails, or if an old bibliography was kept because its database is gone."""
    _prepare(run)
    remembered = [path.relative_to(memory) for path in memory.rglob("*") if path.is_file()]
    for path in remembered:
        _copy(memory / path, run.folder / path)
    bibliographies = (run.folder / path for path in remembered if path.suffix == ".bbl")
    return not _latexmk(run) and all(path.with_suffix(".blg").exists() for path in bibliographies)


def _prepare(run: Run) -> None:
    """What an editor's run left beside the manuscript would otherwise be read, and replaced."""
    run.folder.mkdir()
    run.file(".aux").write_text("\\relax\n")
    for path in run.main.parent.glob("*.bbl"):
        _copy(path, run.folder / path.name)


def _latexmk(run: Run) -> str:
    """What went wrong; empty if nothing did."""
    command = ["latexmk", "-norc", "-pdf", *TEX_OPTIONS, "-e", _BIBTEX, f"-outdir={run.folder}"]
    while True:
        status, said = run_in(run.main.parent, [*command, f"./{run.main.name}"], environment())
        if not status and run.file(".pdf").exists():
            return ""
        # \include writes into a folder of the same name as its file's.
        found = re.search(r"I can't write on file `\"?([^']+)/[^/']+\.aux", run.text(".log"))
        if not found or ".." in found[1] or found[1][0] == "/" or (run.folder / found[1]).exists():
            break
        (run.folder / found[1]).mkdir(parents=True)
        run.file(".fdb_latexmk").unlink(missing_ok=True)
    of_bibtex = re.findall(r"(?m)^.*\n?---(?:line|while).*", run.text(".blg"))
    cause = first_error(run.text(".log")) or "\n".join(of_bibtex) or said[-1500:]
    return f"{run.main} was not typeset, so its PDF stays as it was. TeX says:\n{cause}"


def _worth_keeping(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        is_made_by_bibtex = path.suffix == ".bbl" and path.with_suffix(".blg").exists()
        if is_made_by_bibtex or path.suffix in (".aux", ".toc", ".lof", ".lot", ".out"):
            yield path


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
