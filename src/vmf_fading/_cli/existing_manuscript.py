"""Fit the files of `init --paper` to a manuscript that is already there."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from vmf_fading._common.errors import StudyError, listed
from vmf_fading._manuscript.latex_source import decoded, without_comments
from vmf_fading._study.yaml_file import read_yaml

_MAIN = re.compile(r"\\documentclass\s*(\[[^]]*\])?\s*\{(?!standalone|subfiles)")
_STARTERS_OWN = ("main.tex", "references.bib", "latexmkrc")
# The names that our files take if the author already has a Makefile or a README.
_OTHER_NAMES = {"Makefile": "reviewer.mk", "README.md": "REVIEWER.md"}


def main_file(folder: Path, named: Path | None) -> Path | None:
    """Find the main LaTeX file, relative to the folder. A new folder has no main file."""
    study = read_yaml(folder / "config.yaml")[0] if (folder / "config.yaml").is_file() else {}
    if chosen := named or study.get("manuscript"):
        if not (folder / str(chosen)).is_file():
            raise StudyError(
                f"there is no {folder / str(chosen)}; name the main file from {folder}"
            )
        found = [Path(str(chosen))]
    else:
        paths = (path.relative_to(folder) for path in sorted(folder.rglob("*.tex")))
        visible = (path for path in paths if not any(part.startswith(".") for part in path.parts))
        sources = {path: decoded((folder / path).read_bytes()) for path in visible}
        found = [path for path in sources if _MAIN.search(without_comments(sources[path]))]
    if len(found) > 1:
        raise StudyError(f"{listed(found)} could each be the main file; name it with --main FILE")
    if found and study and "manuscript" not in study:
        raise StudyError(
            f"{folder / 'config.yaml'} is there already; if it is your study, add "
            f"`manuscript: {found[0]}` to it, and otherwise rename it"
        )
    return found[0] if found else None


def fitted_to(folder: Path, main: Path, template: Mapping[str, str]) -> dict[str, str]:
    """Adapt the starter's files, so that no file name collides with one of the author's."""
    files = {name: text for name, text in template.items() if name not in _STARTERS_OWN}
    figs = main.with_name("figs")
    while (folder / figs).exists() and not (folder / "config.yaml").exists():
        figs = figs.with_name(f"vmf-{figs.name}")
    changes = {
        "manuscript: main.tex": f"manuscript: {json.dumps(main.as_posix())}",
        "figs_dir: figs": f"figs_dir: {json.dumps(figs.as_posix())}",
        "figs/** -text": f"{json.dumps(f'{figs.as_posix()}/**', ensure_ascii=False)} -text",
        "figs/": f"{figs.as_posix()}/",
        "`main.tex`": f"`{main.as_posix()}`",
        "main.pdf": main.with_suffix(".pdf").as_posix(),
        r"the model in~\cite{turbic}": "the vMF model",
    }
    if (folder / "Makefile").exists():
        changes["`make"] = f"`make -f {_OTHER_NAMES['Makefile']}"
    if (folder / "results").is_dir() and not (folder / "results/.vmf-fading").exists():
        ours = "".join(f"/results/{name}/\n" for name in (".vmf-fading", "paper", "verification"))
        changes["/results/*\n!/results/reference/\n"] = ours
    if not any(folder.rglob("*.bib")):  # then a .bbl is the author's source
        changes["*.bbl\n"] = ""
    pattern = re.compile("|".join(map(re.escape, changes)))
    names = {name: _OTHER_NAMES[name] for name in _OTHER_NAMES if (folder / name).exists()}
    texts = {name: pattern.sub(lambda found: changes[found[0]], files[name]) for name in files}
    return {names.get(name, name): text for name, text in texts.items()}


def add_lines(path: Path, text: str) -> None:
    """Append those of these lines that a file lacks."""
    present = path.read_bytes().splitlines()
    if lacking := [line for line in text.encode().splitlines() if line and line not in present]:
        with path.open("ab") as file:
            file.write(b"\n".join([b"", *lacking, b""]))
