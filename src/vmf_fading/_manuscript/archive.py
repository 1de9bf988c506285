"""Pack the manuscript's source for arXiv, and check the archive by compiling it.

The rules come from arXiv's help pages "TeX Submissions" and "00README".
"""

import json
import os
import re
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

import pypdf

from vmf_fading._common.errors import Note, StudyError, counted, listed, warn
from vmf_fading._common.files import zipped
from vmf_fading._common.hashes import sha256
from vmf_fading._manuscript import pdf, tex
from vmf_fading._manuscript.latex_source import (
    PACKAGES,
    PICTURE,
    decoded,
    encoded,
    picture_folders,
    texts_from,
    without_comments,
)
from vmf_fading._manuscript.picture_metadata import drawn_objects, without_metadata
from vmf_fading._manuscript.proof import Members, Proof, properties_of, text_of
from vmf_fading._manuscript.removal import Removal
from vmf_fading._results.latex import FOLDER_LINES

_ALLOWED_NAME = re.compile(r"(?!\.)[A-Za-z0-9_+.,=-]+")
_BBL_FORMAT = "3.3"  # of biblatex
_LATEX = (".tex", ".tikz", ".pdf_tex", ".pgf", *PACKAGES)
README = "00README.json"
# The commands in which arXiv's scanner looks for the names of files.
_NAMES_A_FILE = re.compile(
    r"\\(?:input|include\w*|subfile|usepackage|RequirePackage|documentclass|LoadClass"
    r"|InputIfFileExists|bibliography|addbibresource)\*?\s*(?:\[[^]]*\]\s*)*\{?([^{}\\]*)"
)
_FONT = re.compile(
    r"\\(?:set\w+font|newfont(?:family|face)\s*\{?\\\w+\}?|fontspec)\s*(\[[^]]*\])?\s*\{([^{}]+)\}"
    r"\s*(\[[^]]*\])?"
)


def pack(output: Path, main: Path, extras: Sequence[Path] = ()) -> dict[str, str]:
    """Write the archive, and return the hashes of all that was read.

    `extras` are the author's files for arXiv itself: 00README.json, and those in anc/.
    """
    started = time.time()
    with tex.typesetting(main, pdf.cache_of(main)) as run:
        run.refuse_undefined()
        read, members = pdf.hashes_of_sources(run, started), _members(run)
        sources = [name for name in members if name.endswith(_LATEX) or run.was_source(name)]
        engine = _engine_for_arxiv(run, _latex_texts(members))
        _rename_pictures(members, run)
        _embed_labels(members, main.name)
        _add_bibliography(members, run)
        text = text_of(run.file(".pdf"))
    _refuse_names([*members, *(p.relative_to(main.parent).as_posix() for p in extras)], main)
    with tempfile.TemporaryDirectory() as folder:
        proof = Proof(main, Path(folder).resolve() / "archive", engine, started)
        proof.begin(members, text)
        shown = f"{text}\n{properties_of(proof.pdf)}"
        members = _with_clean_pictures(members, proof)
        removal = Removal(members, sources, proof, shown)
        removal.run()
        proof.finish(members := removal.members)
    _warn_of_unnamed(members, main)
    output.write_bytes(zipped(members | _for_arxiv_itself(members, main, extras, engine)))
    summary = f"removed {counted(removal.count, 'passage')} that the PDF does not show"
    warn(f"{summary}, and the metadata of pictures", Note)
    return read | {str(path): sha256(path) for path in extras}


def _with_clean_pictures(members: Members, proof: Proof) -> Members:
    """Remove the metadata of pictures, and the pages of included PDFs that are not shown."""
    shown = (part for page in pypdf.PdfReader(proof.pdf).pages for part in drawn_objects(page))
    forms, cleaned = [part for part in shown if part["/Subtype"] == "/Form"], dict(members)
    advice = "save the picture, or the page that you use, as a new file"
    for name, content in members.items():
        try:
            cleaned[name] = without_metadata(content, forms)
        except (pypdf.errors.PyPdfError, pypdf.errors.DependencyError, SyntaxError) as error:
            raise StudyError(f"the metadata of {name} cannot be read ({error}); {advice}") from None
    if cleaned != members and not proof.accepts(cleaned):
        changed = (name for name in members if cleaned[name] != members[name])
        needed = (name for name in changed if not proof.accepts(members | {name: cleaned[name]}))
        raise StudyError(f"the PDF changes without the metadata of {listed(needed)}; {advice}")
    return cleaned


def _for_arxiv_itself(members: Members, main: Path, extras: Sequence[Path], engine: str) -> Members:
    """Collect the ancillary files, and merge our 00README.json into the author's."""
    added = {path.relative_to(main.parent).as_posix(): path.read_bytes() for path in extras}
    for name in [name for name in added if name.endswith(".tex")]:
        warn(f"{name} is left out, since arXiv takes no TeX in anc/")
        del added[name]
    documents = [text for text in _latex_texts(members).values() if r"\documentclass" in text]
    if engine == "pdflatex" and README not in added and len(documents) < 2:
        return added
    try:
        readme = json.loads(added.get(README, b"{}"))
        readme.setdefault("process", {}).setdefault("compiler", engine)
        entries = {entry["filename"]: entry for entry in readme.get("sources", ())}
    except (ValueError, TypeError, KeyError, AttributeError):
        raise StudyError(f"{main.with_name(README)} is not as arXiv describes it; fix it") from None
    for name in entries.keys() - {*members, *added}:
        path = main.parent / name
        if entries[name].get("usage") in ("append", "include") and path.is_file():
            added[name] = path.read_bytes()
        else:
            warn(f"{README} names {name}, which is not packed")
            del entries[name]
    entries = {main.name: {"filename": main.name, "usage": "toplevel"}} | entries
    readme["sources"] = list(entries.values())
    return added | {README: json.dumps(readme, indent=1).encode()}


def _members(run: tex.Run) -> Members:
    """Collect the author's files that TeX read, and the indexes that arXiv would not generate."""
    folder, paths, outside = run.main.parent, {}, []
    for path in run.sources():
        if path.suffix in (".bib", ".bst") or not tex.is_the_authors(path, folder):
            continue
        if _is_another_document(path, run):
            continue
        # TeX found this file on its search path. In the archive, TeX will find it in the top
        # folder.
        if path.is_absolute():
            paths[path.name] = path
        elif path.parts[0] != "..":
            paths[path.as_posix()] = folder / path
        else:
            outside.append(path)
    if outside := [*outside, *filter(Path.is_absolute, run.font_files())]:
        raise StudyError(
            f"{run.main} reads {listed(outside, 5)}, outside its folder, and an archive can hold "
            f"only what is inside; move that into {folder}/, and for figures set `figs_dir` there"
        )
    for path in run.inputs():
        if path.is_relative_to(run.folder) and path.suffix in (".bbl", *tex.LISTS):
            paths[path.relative_to(run.folder).as_posix()] = path
    return {name: path.read_bytes() for name, path in paths.items() if path.is_file()}


def _is_another_document(path: Path, run: tex.Run) -> bool:
    """Tell whether a file is a separate document, which xr only opened for its labels."""
    if path.suffix != ".tex" or run.was_source(path.as_posix()):
        return False
    text = without_comments(decoded((run.main.parent / path).read_bytes()))
    source = "".join(texts_from(run.main).values())
    is_listed = re.search(rf"(?i)verbatiminput.*{re.escape(path.stem)}", source)
    has_labels = path.with_suffix(".aux") in (*run.inputs(), *run.missing_files())
    return not is_listed and (has_labels or r"\documentclass" in text)


def _refuse_names(names: Sequence[str], main: Path) -> None:
    typed = (name for name in dict.fromkeys(names) if not name.endswith(".bbl"))
    if refused := [n for n in typed if not all(map(_ALLOWED_NAME.fullmatch, n.split("/")))]:
        raise StudyError(
            f"{main} uses {listed(refused)}, but arXiv takes only names of a-z A-Z 0-9 _ + - . , = "
            "and deletes those that start with a dot; rename each"
        )


def _latex_texts(members: Members) -> dict[str, str]:
    return {name: decoded(content) for name, content in members.items() if name.endswith(_LATEX)}


def _rename_pictures(members: Members, run: tex.Run) -> None:
    """Pack a picture under another name where arXiv would remove it, or would not convert it."""
    converted = {eps.as_posix(): made for eps, made in run.converted_pictures().items()}
    renamed = {}
    for name in list(members):
        stem, suffix = os.path.splitext(name)  # noqa: PTH122
        if name in converted or (suffix == ".pdf" and f"{stem}.tex" in members):
            content = members.pop(name)
            if name in converted:
                places = (folder / converted[name] for folder in (run.folder, run.main.parent))
                content = next(filter(Path.exists, places)).read_bytes()
            while any(f"{stem}{end}" in members for end in (".tex", ".pdf")):
                stem += "-fig"
            members[f"{stem}.pdf"], renamed[name] = content, f"{stem}.pdf"

    def with_new_name(found: re.Match[str]) -> str:
        r"""Rewrite one reference to a file with that file's name in the archive.

        The name may lack its suffix, and a folder of \graphicspath.
        """
        typed = os.path.normpath(found[2].strip())
        spellings = (typed, f"{typed}.pdf", f"{typed}.eps")
        endings = tuple(f"/{spelling}" for spelling in spellings)
        names = [name for name in (*renamed, *members) if f"/{name}".endswith(endings)]
        meant = min(names, key=len, default="")
        return f"{found[1]}{{{renamed[meant]}}}" if meant in renamed else found[0]

    for name, text in _latex_texts(members).items():
        # arXiv finds files by scanning the source, so the paths in our floats must be written out.
        folder = f"{PurePosixPath(name).parent}/".removeprefix("./")
        new = "".join(line for line in text.splitlines(True) if line.strip() not in FOLDER_LINES)
        new = PICTURE.sub(with_new_name, new.replace("\\vmfFolder ", folder))
        if new != text:
            members[name] = encoded(new)


def _embed_labels(members: Members, main: str) -> None:
    """Let the main file write the .aux files that xr reads, since arXiv deletes such files."""
    texts = _latex_texts(members)
    for name in [name for name in members if name.endswith(".aux")]:
        lines = decoded(members.pop(name)).splitlines(True)
        kept = [line for line in lines if line.startswith((r"\newlabel", r"\bibcite", r"\@input"))]
        # The other document's labels contain its headings, so only the labels in use are packed.
        source = "".join(texts.values())
        kept = [line for line in kept if "@input" in line or re.split(r"[{}@]", line)[1] in source]
        labels = "".join(line.replace("/", "-") if "@input" in line else line for line in kept)
        stem = name.removesuffix(".aux")
        flat = stem.replace("/", "-")  # TeX cannot make a folder
        argument = re.compile(rf"(externaldocument(?:\[[^]]*\])*)\{{(?:\./)?{re.escape(stem)}\}}")
        texts = {file: argument.sub(rf"\1{{{flat}}}", text) for file, text in texts.items()}
        block = (
            f"\\begin{{filecontents*}}[overwrite]{{{flat}.aux}}\n{labels}\\end{{filecontents*}}\n"
        )
        texts[main] = block + texts[main].removeprefix("\ufeff")
        members |= {file: encoded(text) for file, text in texts.items()}


def _add_bibliography(members: Members, run: tex.Run) -> None:
    """Replace Biber's .bbl by the cited entries, since arXiv takes only one format of that file."""
    bbl = run.file(".bbl").name
    files = re.findall(r'<bcf:datasource type="file"[^>]*>(.*?)<', run.text(".bcf"))
    databases = list(dict.fromkeys(files if run.file(".blg").exists() else ()))
    if databases:
        cited = run.folder / "cited.bib"
        command = ["biber", "--output-format=bibtex", "--output-resolve", f"--output-file={cited}"]
        command += [str(run.file(".bcf"))]
        if tex.run_in(run.main.parent, command, tex.environment())[0] == 0:
            del members[bbl]
            for name in map(PurePosixPath, databases):
                members[name.name] = cited.read_bytes() if str(name) == databases[0] else b"\n"
    found = re.search(rb"bbl format version ([\d.]+)", members.get(bbl, b""))
    if found and found[1].decode() != _BBL_FORMAT:
        warn(
            f"{bbl} has biblatex's format {found[1].decode()}, and arXiv's default TeX Live takes "
            f"only {_BBL_FORMAT}; use backend=biber, and then the cited entries are packed"
        )
    # The path of a database may show the author's home folder.
    command_pattern = re.compile(r"(\\(?:bibliography|addbibresource(?:\[[^]]*\])?)\{)([^{}]*)")
    for file, text in _latex_texts(members).items():
        new = command_pattern.sub(lambda found: found[1] + re.sub("[^,]*/", "", found[2]), text)
        if new != text:
            members[file] = encoded(new)


def _engine_for_arxiv(run: tex.Run, texts: Mapping[str, str]) -> str:
    if run.engine == "pdflatex":
        return run.engine
    if run.engine == "lualatex":
        warn("arXiv has no LuaLaTeX, so the archive asks for XeLaTeX")
    fonts = _FONT.findall("".join(map(without_comments, texts.values())))
    by_name = [f[1] for f in fonts if not re.search(r"(?i)\.(otf|tt[fc])|Path", "".join(f))]
    if by_name:
        warn(
            f"arXiv cannot look up a font by its name, so {listed(by_name)} will fail there; name "
            "its file, as in texgyretermes-regular.otf"
        )
    return "xelatex"


def _warn_of_unnamed(members: Members, main: Path) -> None:
    """Warn of files that arXiv will report as unused. Its scanner does not expand macros."""
    source = "".join(_latex_texts(members).values())
    names = {name.strip() for group in _NAMES_A_FILE.findall(source) for name in group.split(",")}
    folders = picture_folders(source)
    named = {os.path.normpath(folder + name) for folder in folders for name in names}
    stems = {name: name.removesuffix(PurePosixPath(name).suffix) for name in members}
    if unnamed := [n for n, stem in stems.items() if stem != main.stem and not named & {n, stem}]:
        warn(
            f"no plain \\input or \\includegraphics names {listed(unnamed)}, so arXiv may offer to "
            "delete that as unused; decline"
        )
