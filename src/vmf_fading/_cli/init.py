"""`vmf-fading init`."""

import argparse
import os
import shlex
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

from vmf_fading._common.errors import StudyError, listed
from vmf_fading._pipeline.receipts import PACKAGES
from vmf_fading._study.study_file import json_schema

SCHEMA_FILE = "study.schema.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("study", nargs="?", type=Path, help="default: config.yaml")
    kinds.add_argument(
        "--paper", type=Path, metavar="FOLDER", help="Write a repository with a whole paper instead"
    )


def run(typed: argparse.Namespace) -> None:
    if typed.paper:
        _start_a_paper(typed.paper)
    else:
        _start_a_study(typed.study or Path("config.yaml"))


def _start_a_study(path: Path) -> None:
    """With the schema that its first line points editors to."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise StudyError(f"{path}: a study is a YAML file; end its name with .yaml")
    text = Path(__file__).with_name("starter.yaml").read_text(encoding="utf-8")
    if path.stem != "config":  # any other file name makes a good study name
        text = text.replace("\nname:", "\n# name:")
    path.parent.mkdir(parents=True, exist_ok=True)
    if not _create(path, text):
        raise StudyError(f"{path}: exists already; name another file, as in: init other.yaml")
    _create(path.with_name(SCHEMA_FILE), json_schema())
    print(f"Wrote {path}. Edit it, then build it with `vmf-fading run`, followed by its name.")


def _start_a_paper(folder: Path) -> None:
    template = Path(__file__).with_name("paper_template")
    files = {path.name: path.read_text(encoding="utf-8") for path in template.iterdir()}
    files[".gitignore"] = files.pop("gitignore")  # under its own name, it would act on our package
    files["requirements.txt"] = _pins()
    if folder.exists() and not folder.is_dir():
        raise StudyError(f"{folder}: is a file; name a new folder")
    if taken := [folder / name for name in sorted(files) if os.path.lexists(folder / name)]:
        raise StudyError(
            f"{listed(taken)}: exists already, so nothing was written; name a new folder"
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (files | {SCHEMA_FILE: json_schema()}).items():
        _create(folder / name, text)
    if shutil.which("git") and _git(folder, "rev-parse"):  # it is in no repository yet
        _git(folder, "init")
    print(
        f"Wrote {folder}. Build its PDF with: cd {shlex.quote(str(folder))} && vmf-fading run paper"
    )


def _pins() -> str:
    packages = ("vmf-fading", "snakemake", *sorted(set(PACKAGES.values()) - {"mpmath"}))
    return (
        "# The versions that make this paper. With a clone or a wheel of that vmf-fading:\n"
        "#   pip install --constraint requirements.txt PATH_OF_THE_CLONE_OR_WHEEL\n"
    ) + "".join(f"{package}=={version(package)}\n" for package in packages)


def _git(folder: Path, command: str) -> int:
    return subprocess.run(["git", command], cwd=folder, capture_output=True).returncode


def _create(path: Path, text: str) -> bool:
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        return False
    return True
