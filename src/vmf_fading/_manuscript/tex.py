"""Run latexmk on a manuscript, and read TeX's own record of that run.

TeX's working files go to a temporary folder, so those of the author's editor stay as they are.
"""

import calendar
import datetime
import functools
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from vmf_fading._common.errors import StudyError, listed, warn
from vmf_fading._manuscript.latex_numbers import NAME_CLASH_HINT

INSTALL_TEX = (
    "typesetting needs TeX with latexmk. On Debian or Ubuntu, install them with\n"
    "  apt-get install latexmk texlive-latex-recommended texlive-publishers "
    "texlive-fonts-recommended\n"
    "Elsewhere, install TeX Live or MacTeX."
)
TEX_OPTIONS = ("-halt-on-error", "-interaction=nonstopmode", "-file-line-error")
# latexmk's flag, and Debian's package.
ENGINES = {
    "pdflatex": ("-pdf", "texlive-latex-recommended"),
    "xelatex": ("-pdfxe", "texlive-xetex"),
    "lualatex": ("-pdflua", "texlive-luatex"),
}
# What makeindex and makeglossaries write: an index, a nomenclature, and the usual glossaries.
LISTS = (".ind", ".nls", ".gls", ".acr", ".sls", ".syi", ".not")
_SETTINGS = Path(__file__).with_name("latexmkrc.pl")
_WARNINGS = re.compile(
    r"(?m)^(?:LaTeX|Package (?:natbib|biblatex)) Warning: ((?:Reference|Citation|Label `|Float "
    r"too).*)|^(Overfull .*)|^(runsystem\(.*disabled.*)"
)
_MISSING = re.compile(r"(?m)^(?:Package xr\S* Warning:\s+)?No file (.*?\.\w+)\.?$")
_ERROR = re.compile(r"(?ms)^(?:! |[^\n:]+:\d+: ).*?(?:^l\.\d+[^\n]*|\Z)")


def is_installed() -> bool:
    return all(map(shutil.which, ("latexmk", "pdflatex", "kpsewhich")))


def is_the_authors(path: Path, folder: Path) -> bool:
    """Tell whether an input of TeX, run in `folder`, is a file that no TeX or system provides."""
    is_installed_font = path.is_absolute() and path.suffix in (".otf", ".ttf", ".ttc")
    is_of_tex = path.name == "texmf.cnf" or any(map(path.is_relative_to, _distribution()))
    return (folder / path).is_file() and not (is_of_tex or is_installed_font)


@functools.cache
def _distribution() -> list[Path]:
    """List the folders of the TeX distribution. The author's personal tree is not among them."""
    trees = "$TEXMFDIST:$TEXMFMAIN:$TEXMFSYSVAR:$TEXMFSYSCONFIG:$TEXMFVAR:$TEXMFDEBIAN"
    _, said = run_in(Path(), ["kpsewhich", f"-expand-var={trees}"], os.environ)
    return [Path(tree) for tree in said.strip().split(":") if tree.startswith("/")]


def engine_of(main: Path) -> str:
    """Read the engine from a comment such as `% !TEX program = xelatex`, as editors do."""
    text = main.read_text("utf-8-sig", "replace")
    found = re.search(r"(?im)^\s*%+\s*!\s*TEX\s+(?:TS-)?program\s*=\s*(\S+)", text)
    engine = found[1].lower().removesuffix("mk") if found else "pdflatex"
    if engine not in ENGINES:
        warn(f"{main} asks for {engine}, but the PDF is pdfLaTeX's")
        return "pdflatex"
    if not shutil.which(engine):
        raise StudyError(
            f"{main} needs {engine}; on Debian or Ubuntu, install {ENGINES[engine][1]}"
        )
    return engine


@dataclass(frozen=True)
class Run:
    """The files of one TeX run on the manuscript `main`."""

    main: Path
    folder: Path
    engine: str

    def file(self, suffix: str) -> Path:
        return self.folder / (self.main.stem + suffix)

    def text(self, suffix: str) -> str:
        path = self.file(suffix)
        return path.read_text("utf-8", "surrogateescape") if path.exists() else ""

    def inputs(self) -> list[Path]:
        """List all that TeX and its helpers read, as absolute paths or from `main`'s folder."""
        names = re.findall(r"(?m)^INPUT (.*)", self.text(".fls"))
        names += re.findall(r'(?m)^  "(.*)" [\d.]+ -?\d+ \w+ "', self.text(".fdb_latexmk"))
        paths = (Path(os.path.normpath(name)) for name in names)
        return list(dict.fromkeys([*paths, *self.font_files()]))

    def font_files(self) -> list[Path]:
        """List the fonts that the source names by a path. XeTeX's record of inputs lacks them."""
        names = re.findall(r'"\[([^]"]+)\]', self.text(".log"))
        paths = (Path(os.path.normpath(n + end)) for n in names for end in ("", ".otf", ".ttf"))
        return [path for path in dict.fromkeys(paths) if (self.main.parent / path).is_file()]

    def was_source(self, name: str) -> bool:
        """Tell whether TeX read a file as source, and did not only open it."""
        return bool(re.search(rf'\("?(\S*/)?{re.escape(name)}(?![\w.])', self.text(".log")))

    def sources(self) -> list[Path]:
        """List the inputs that the run did not generate.

        A .bbl counts if BibTeX did not write it.
        """
        converted = self.converted_pictures()
        sources = list(converted)
        for path in (path for path in self.inputs() if path not in converted.values()):
            if not path.is_relative_to(self.folder):
                sources.append(path)
            elif path.suffix == ".bbl" and not path.with_suffix(".blg").exists():
                sources.append(path.relative_to(self.folder))
        return list(dict.fromkeys(sources))

    def converted_pictures(self) -> dict[Path, Path]:
        """Map each EPS picture to the PDF that pdfLaTeX made of it."""
        pairs = re.findall(r"(?s)Source file: <(.*?)>.*?Output file: <(.*?)>", self.text(".log"))
        return {Path(os.path.normpath(eps)): Path(os.path.normpath(pdf)) for eps, pdf in pairs}

    def missing_files(self) -> list[Path]:
        """List the files that TeX looked for and went on without."""
        return list(map(Path, dict.fromkeys(_MISSING.findall(self.text(".log")))))

    def databases(self) -> list[Path]:
        """List the .bib files that the text asks BibTeX or Biber for."""
        names = ",".join(re.findall(r"\\bibdata\{(.*)\}", self.text(".aux"))).split(",")
        names += re.findall(r'<bcf:datasource type="file"[^>]*>(.*?)<', self.text(".bcf"))
        return [Path(f"{name.removesuffix('.bib')}.bib") for name in names if name]

    def refuse_undefined(self) -> None:
        if undefined := [text for text in self.warnings() if "undefined" in text]:
            raise StudyError(f"{self.main} would show ??; fix this first: {listed(undefined, 5)}")

    def warnings(self) -> list[str]:
        found = ["".join(parts) for parts in _WARNINGS.findall(self.text(".log"))]
        missing = (p for p in self.missing_files() if p.suffix not in (".toc", ".lof", ".lot"))
        found += [f"there is no {path}, so the PDF goes without it" for path in missing]
        return list(dict.fromkeys(found))


def environment() -> dict[str, str]:
    """Set TeX's environment: the PDF is reproducible all day, and log lines do not wrap."""
    today = calendar.timegm(datetime.date.today().timetuple())  # which TeX may print
    return {"SOURCE_DATE_EPOCH": str(today), **os.environ, "max_print_line": "10000"}


def run_in(folder: Path, command: list[str], variables: Mapping[str, str]) -> tuple[int, str]:
    done = subprocess.run(
        command, cwd=folder, env=variables, stdin=subprocess.DEVNULL, capture_output=True
    )
    return done.returncode, (done.stdout + done.stderr).decode(errors="replace")


@contextmanager
def typesetting(main: Path, cache: Path) -> Iterator[Run]:
    """Typeset a manuscript. `cache` keeps the labels and the bibliography, to save TeX passes."""
    with tempfile.TemporaryDirectory() as temporary:
        run = Run(main, Path(temporary).resolve() / "again", engine_of(main))
        if not (cache.is_dir() and _resumes_from(cache, run)):
            run = Run(main, run.folder.with_name("afresh"), run.engine)
            _prepare(run)
            if problem := _latexmk(run):
                raise StudyError("\n".join([problem, *unread_settings(main.parent)]))
        shutil.rmtree(cache, ignore_errors=True)
        for path in _worth_keeping(run.folder):
            _copy(path, cache / path.relative_to(run.folder))
        yield run


def unread_settings(folder: Path) -> Iterator[str]:
    """Warn that a latexmkrc is ignored. That file is Perl code, and could enable shell escape."""
    for path in filter(Path.is_file, (folder / "latexmkrc", folder / ".latexmkrc")):
        settings = re.sub(r"#.*|\$pdf_mode\s*=\s*1\s*;", "", path.read_text(errors="replace"))
        if settings.strip():
            yield f"{path} is not read, so TeX ran with its usual settings and search paths"


def first_error(log: str) -> str:
    found = _ERROR.search(log)
    lines = (line for line in found[0].splitlines() if line.strip()) if found else ()
    noise = ("Type ", "See the LaTeX", "or enter new", "Enter file", " ...", "<read ", "!  ==>")
    error = "\n".join([line for line in lines if not line.startswith(noise)][:12])
    return f"{error}\n{NAME_CLASH_HINT}" if r"Command \result already" in error else error


def _resumes_from(cache: Path, run: Run) -> bool:
    """Typeset from the cache, and tell whether that worked.

    A cached bibliography whose .bib file is gone counts as a failure.
    """
    _prepare(run)
    cached = [path.relative_to(cache) for path in cache.rglob("*") if path.is_file()]
    for path in cached:
        _copy(cache / path, run.folder / path)
    bibliographies = (run.folder / path for path in cached if path.suffix == ".bbl")
    return not _latexmk(run) and all(path.with_suffix(".blg").exists() for path in bibliographies)


def _prepare(run: Run) -> None:
    """Hide the auxiliary files that an editor left, which TeX would otherwise read."""
    run.folder.mkdir()
    run.file(".aux").write_text("\\relax\n")
    for path in run.main.parent.glob("*.bbl"):
        _copy(path, run.folder / path.name)
    for suffix in (suffix for suffix in LISTS if run.main.with_suffix(suffix).exists()):
        run.file(suffix).touch()
        # Backdate the file, or latexmk may treat it as up to date.
        os.utime(run.file(suffix), (1, 1))


def _latexmk(run: Run) -> str:
    """Run latexmk, and return what went wrong. The text is empty if nothing did."""
    command = ["latexmk", "-norc", ENGINES[run.engine][0], "-shell-restricted", *TEX_OPTIONS]
    command += ["-e", _SETTINGS.read_text("utf-8"), f"-outdir={run.folder}", f"./{run.main.name}"]
    while True:
        status, said = run_in(run.main.parent, command, environment())
        if not status and run.file(".pdf").exists():
            return ""
        # \include writes into a folder of the same name as its file's.
        found = re.search(r"I can't write on file `\"?([^']+)/[^/']+\.aux", run.text(".log"))
        if not found or ".." in found[1] or found[1][0] == "/" or (run.folder / found[1]).exists():
            break
        (run.folder / found[1]).mkdir(parents=True)
        run.file(".fdb_latexmk").unlink(missing_ok=True)
    of_bibtex = re.findall(r"(?m)^.*\n?---(?:line|while).*|ERROR - .*", run.text(".blg"))
    if vetoed := re.search(r"don't find the following files:\n(.*)", said):
        of_bibtex.append(f"the bibliography needs {vetoed[1].strip()}, which is missing")
    cause = first_error(run.text(".log")) or "\n".join(of_bibtex) or said[-1500:]
    if not shutil.disk_usage(run.folder).free:
        cause = f"the disk of {run.folder.parents[1]} is full"
    return f"{run.main} was not typeset, so its PDF stays as it was. TeX says:\n{cause}"


def _worth_keeping(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        is_made_by_bibtex = path.suffix == ".bbl" and path.with_suffix(".blg").exists()
        if is_made_by_bibtex or path.suffix in (".aux", ".toc", ".lof", ".lot", ".out"):
            yield path


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
