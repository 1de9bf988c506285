"""`vmf-fading init`."""

import argparse
from pathlib import Path

from vmf_fading._common.errors import StudyError
from vmf_fading._study.study_file import json_schema

SCHEMA_FILE = "study.schema.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study", nargs="?", type=Path, default="config.yaml", help="default: config.yaml"
    )


def run(typed: argparse.Namespace) -> None:
    """Write the starter study, and beside it the schema that its first line points editors to."""
    path = typed.study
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


def _create(path: Path, text: str) -> bool:
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        return False
    return True
