"""`vmf-fading init`: write a starter study, or a whole paper's folder."""

import argparse
import os
import shlex
import shutil
import subprocess
from pathlib import Path

from vmf_fading._cli.existing_manuscript import add_lines, fitted_to, main_file
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._manuscript import provenance
from vmf_fading._manuscript.reference import PINS, files_for_a_reviewer, is_paper_folder, pin_code
from vmf_fading._pipeline import manifest
from vmf_fading._study.study_file import json_schema

SCHEMA_FILE = "study.schema.json"
# The template stores git's files without their dot, so that git does not apply them to our package.
_PLACES = {
    "gitignore": ".gitignore",
    "gitattributes": ".gitattributes",
    "install.py": "vendor/install.py",
}
_FOR_A_STRANGER = ("README.md", "Makefile", ".gitattributes", "vendor/install.py")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("study", nargs="?", type=Path, help="default: config.yaml")
    paper_help = "Write a whole paper, or add to your manuscript"
    kinds.add_argument("--paper", type=Path, metavar="FOLDER", help=paper_help)
    main_help = "Your manuscript's main file in that folder"
    parser.add_argument("--main", type=Path, metavar="FILE", help=main_help)


def run(typed: argparse.Namespace) -> None:
    if typed.paper:
        _start_a_paper(typed.paper, typed.main)
    elif typed.main:
        raise StudyError("--main belongs to --paper; add `--paper .`")
    else:
        _start_a_study(typed.study or Path("config.yaml"))


def _start_a_study(path: Path) -> None:
    """Write a starter study, and the schema that its first line points editors to."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise StudyError(f"{path}: a study is a YAML file; end its name with .yaml")
    text = Path(__file__).with_name("starter.yaml").read_text(encoding="utf-8")
    if path.stem != "config":  # any other file name makes a good study name
        text = text.replace("\nname:", "\n# name:")
    if not _create(path, text):
        raise StudyError(f"{path}: exists already; name another file, as in: init other.yaml")
    _create(path.with_name(SCHEMA_FILE), json_schema())
    print(f"Wrote {path}. Edit it, then build it with `vmf-fading run`, followed by its name.")


def _start_a_paper(folder: Path, named: Path | None) -> None:
    """Write a paper's folder, or add the files that a manuscript or an existing paper lacks."""
    template = Path(__file__).with_name("paper_template")
    sources = filter(Path.is_file, template.iterdir())
    files = {_PLACES.get(p.name, p.name): p.read_text(encoding="utf-8") for p in sources}
    if folder.exists() and not folder.is_dir():
        raise StudyError(f"{folder}: is a file; name a new folder")
    if is_paper_folder(folder):
        added = [name for name in _FOR_A_STRANGER if _create(folder / name, files[name])]
        next_step = "Now run `vmf-fading run reference`, and commit."
        print(f"Added {listed(added) or 'nothing'}. {next_step}")
        return
    main = main_file(folder, named)
    if main:
        files = fitted_to(folder, main, files)
    elif taken := [folder / n for n in sorted([*files, PINS]) if os.path.lexists(folder / n)]:
        raise StudyError(
            f"{listed(taken)}: exists already, and there is no manuscript, so nothing was written; "
            "name a new folder"
        )
    files[SCHEMA_FILE] = json_schema()
    added = [name for name, text in files.items() if _create(folder / name, text)]
    for name in {".gitignore", ".gitattributes"} - {*added}:
        add_lines(folder / name, files[name])
    if copy := manifest.keep_copy(folder / PINS):
        print(f"Note: {PINS} now pins our packages too. Your earlier one is kept as {copy}.")
    pin_code(folder)
    if shutil.which("git") and _git(folder, "rev-parse"):  # it is in no repository yet
        _git(folder, "init")
    needed = [Path("results/reference/*.csv"), *files_for_a_reviewer(folder)]
    for warning in provenance.ignore_warnings(folder, needed):
        print(warning)
    done = f"Added {listed(added)} for {main}" if main else f"Wrote {folder}"
    print(f"{done}. Build its PDF with: cd {shlex.quote(str(folder))} && vmf-fading run paper")


def _git(folder: Path, command: str) -> int:
    return subprocess.run(["git", command], cwd=folder, capture_output=True).returncode


def _create(path: Path, text: str) -> bool:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        return False
    return True
