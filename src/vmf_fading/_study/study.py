"""Loading a whole study. Everything that can be refused is refused here, before any job."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmf_fading._study.fields import plain_file_name, validated
from vmf_fading._study.figure import Figure, plan_figure
from vmf_fading._study.grid import applicable, beside, grid_warnings
from vmf_fading._study.schema import StudyFile, given
from vmf_fading._study.text import StudyError
from vmf_fading._study.yaml_file import read_yaml

RESULTS = Path("results")
# Folders of results/ that the verification keeps for itself.
RESERVED_NAMES = ("reference", "verification")


@dataclass(frozen=True)
class Study:
    """Output paths are relative to the working folder where they lie inside it."""

    path: Path
    name: str
    figs_dir: Path
    figures: dict[str, Figure]
    warnings: list[str]

    @property
    def results_dir(self) -> Path:
        return RESULTS / self.name

    @property
    def tables(self) -> list[Path]:
        return [self.results_dir / f"{name}.csv" for name in self.figures]

    @property
    def pdfs(self) -> list[Path]:
        return [self.figs_dir / f"{name}.pdf" for name in self.figures]


def load_study(
    path: Path, overrides: Mapping[str, Any] | None = None, folder: Path | None = None
) -> Study:
    """Paths in the study start from `folder`, which is the study's own unless given."""
    folder = folder or path.parent
    overrides = overrides or {}
    where = f"{path} with --config {', '.join(overrides)}" if overrides else str(path)
    file = validated(StudyFile, _merged(read_yaml(path), overrides), where)
    _refuse_idle_overrides(file, overrides, where)

    figures: dict[str, Figure] = {}
    warnings = []
    for entry in file.figures:
        place = f"{where}: figures[{entry.name}]"
        # Names that differ only in case are one file on macOS.
        if entry.name.casefold() in map(str.casefold, figures):
            raise StudyError(f"{place}: two figures have this name; rename one")
        try:
            figure = figures[entry.name] = plan_figure(entry, file, folder)
        except StudyError as error:
            raise StudyError(f"{place}: {error}") from None
        warnings += [f"{place}: {text}" for text in grid_warnings(figure.grid)]

    name = _name(file.name or path.stem, where)
    figs_dir = _figs_dir(file.figs_dir, folder, where) if file.figs_dir else RESULTS / name / "figs"
    return Study(path, name, figs_dir, figures, warnings)


def _name(name: str, where: str) -> str:
    if name.casefold() in RESERVED_NAMES:
        raise StudyError(f"{where}: name: results/{name} is reserved; set another `name:`")
    try:
        return plain_file_name(name)
    except ValueError as error:
        raise StudyError(f"{where}: name: {error}; set it with `name:`") from None


def _figs_dir(text: str, folder: Path, where: str) -> Path:
    path = Path(os.path.realpath(beside(folder, text.replace("\0", ""))))
    path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    if {"{", "}"} & set(str(path)):
        raise StudyError(f"{where}: figs_dir: Snakemake cannot take braces in {path}; rename it")
    return path


def _merged(content: Any, overrides: Any) -> Any:
    """As Snakemake merges: mappings key by key, and anything else whole."""
    if not (isinstance(content, Mapping) and isinstance(overrides, Mapping)):
        return overrides
    return {**content, **{key: _merged(content.get(key), new) for key, new in overrides.items()}}


def _refuse_idle_overrides(file: StudyFile, overrides: Mapping[str, Any], where: str) -> None:
    """An override that every figure sets for itself, or has no use for, would pass unnoticed."""
    used: set[tuple[str, str]] = set()
    for entry in file.figures:
        inherited = applicable(entry.y, given(file.defaults)).keys() - given(entry.params).keys()
        used |= {("defaults", key) for key in inherited}
        if "simulation" in entry.methods:
            inherited = given(file.simulation).keys() - given(entry.simulation).keys()
            used |= {("simulation", key) for key in inherited}
    for section in ("defaults", "simulation"):
        for key in overrides.get(section, ()):
            if (section, key) not in used:
                raise StudyError(
                    f"{where}: {section}.{key} would change nothing, as each figure sets its own "
                    "or has no use for it; edit the figure in the study file"
                )
