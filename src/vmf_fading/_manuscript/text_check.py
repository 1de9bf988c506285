"""Typeset the scratch copy for `verify`, and learn from TeX which files the text reads."""

import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from vmf_fading._common.errors import StudyError, listed
from vmf_fading._manuscript import tex

_MISSING_FILE = re.compile(r"(?:File|find file) [`']\"?([^'\"]+)\"?'|open style file (\S+)")
_OF_A_DISTRIBUTION = (".sty", ".cls", ".bst", ".def", ".cfg", ".clo", ".fd", ".ldf", ".code.tex")
# Other errors that show a missing font, program or file of this machine's TeX.
_LACKS_A_TOOL = re.compile(
    r"(?i)font.*(not loadable|not found|cannot be found)|\.ldf was not found|Style '\S+' not found"
    r"|find the \w+ library|(biber|makeglossaries).*not found|Ubuntu, install"
)


class TextNotCheckedError(Exception):
    """This machine cannot typeset the paper. The message says what the machine lacks."""


def files_read_by(main: Path, originals: Sequence[Path]) -> list[Path]:
    """Typeset a copy of the manuscript, and list the files outside TeX's distribution that it read.

    `originals` are folders in which the author may have a package that the copy lacks.
    """
    if not tex.is_installed():
        raise TextNotCheckedError("TeX is not installed")
    try:
        with tempfile.TemporaryDirectory() as cache, tex.typesetting(main, Path(cache)) as run:
            read = [path for path in run.sources() if tex.is_the_authors(path, main.parent)]
            missing = run.missing_files()
            if any(path.suffix == ".bbl" for path in missing):
                missing += [path for path in run.databases() if not (main.parent / path).exists()]
            if lacking := [main.parent / p for p in missing if p.suffix in (".tex", ".bib")]:
                raise StudyError(f"the text needs {listed(lacking)}, which is missing; commit it")
            run.refuse_undefined()
    except StudyError as error:
        problem = str(error).partition("TeX says:\n")[2] or str(error)
        name = "".join(next(iter(_MISSING_FILE.findall(problem)), ()))
        is_own = name and any((folder / name).exists() for folder in originals)
        one_line = " ".join(re.sub(r"(?m)^\(\w+\)", "", problem).split())  # as a package wraps it
        if not is_own and (name.endswith(_OF_A_DISTRIBUTION) or _LACKS_A_TOOL.search(one_line)):
            raise TextNotCheckedError(
                f"this TeX lacks something: {name or one_line[:200]}"
            ) from None
        raise StudyError(f"TeX cannot typeset {main}:\n{problem}") from None
    return [p if p.is_absolute() else Path(os.path.relpath(main.parent / p)) for p in read]
