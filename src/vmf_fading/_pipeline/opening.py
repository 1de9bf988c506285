"""Finding the study that a Snakefile is about, and loading it."""

import contextlib
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from vmf_fading._common.errors import Problems, StudyError, listed
from vmf_fading._common.files import update_text
from vmf_fading._pipeline import owners
from vmf_fading._pipeline.console import STUDY_VARIABLE
from vmf_fading._pipeline.machine import workflow_root
from vmf_fading._pipeline.snakemake_internals import Host
from vmf_fading._plan.study_plan import StudyPlan
from vmf_fading._study.loading import MissingDataError, load_study, merged
from vmf_fading._study.yaml_file import as_yaml, file_name_for, refuse_expansion

# In place of a study, our own report gives a module this key and a file's name.
FILE_KEY = "_study_file"


@dataclass(frozen=True)
class StudySource:
    """The file is read afresh: Snakemake's `config` has lost repeated keys, and reads 010 as 8."""

    path: Path
    overrides: Mapping[str, Any] = field(default_factory=dict)
    folder: Path | None = None  # from which its paths start, if not its own

    def load(self, cache: Path) -> StudyPlan:
        here = Path.cwd()
        path = self.path.relative_to(here) if self.path.is_relative_to(here) else self.path
        return load_study(path, self.overrides, self.folder, cache)


def source_of(host: Host, config: Mapping[str, Any]) -> StudySource:
    if host.is_module:
        return _of_module(host, config)
    named = {Path(path) for path in [*host.config_files, os.environ.get(STUDY_VARIABLE)] if path}
    if len({path.absolute() for path in named}) > 1:
        raise StudyError(f"a study stands alone; name only one of {listed(sorted(named))}")
    if named or Path("config.yaml").exists():
        return StudySource(min(named, default=Path("config.yaml")), host.overrides)
    others = sorted(path for path in Path().glob("[!.]*.y*ml") if path.suffix in (".yaml", ".yml"))
    if others:
        print(
            "Note: no study is named and there is no config.yaml here, so the paper's figures are "
            f"built. To build {listed(others, 5)}, name it, as in: vmf-fading run {others[0]}",
            file=sys.stderr,
        )
    # The paper's study builds in the working folder, wherever it is installed.
    return StudySource(workflow_root() / "config.yaml", host.overrides, Path())


def _of_module(host: Host, config: Mapping[str, Any]) -> StudySource:
    if host.has_path_prefix:
        raise StudyError("the module takes no `prefix:`; set the study's `name` and `figs_dir`")
    if not config:
        raise StudyError("the module has no study; add `config: config`, under a `configfile:`")
    if FILE_KEY in config:
        return StudySource(Path(config[FILE_KEY]))
    with Problems.at("config"):
        refuse_expansion(config)
    for path in host.config_files:
        with contextlib.suppress(OSError, yaml.YAMLError):
            if merged(yaml.safe_load(path.read_bytes()), host.overrides) == config:
                return StudySource(path, host.overrides, Path())
    path = Path(file_name_for(config))
    update_text(path, as_yaml(config))
    return StudySource(path)


@dataclass(frozen=True)
class OpenedStudy:
    source: StudySource | None  # a job's process is handed the plan, and needs no source
    study: StudyPlan
    figure_names: Sequence[str]
    cache: Path
    missing_data: str = ""  # the error, while a data file is not there yet

    @classmethod
    def of(cls, source: StudySource, cache: Path) -> "OpenedStudy":
        try:
            study = source.load(cache)
        except MissingDataError as error:
            return cls(source, error.outline, error.figure_names, cache, str(error))
        owners.refuse_foreign_outputs(study)
        return cls(source, study, list(study.figures), cache)

    def leftovers(self) -> list[Path]:
        """What the study makes without --config is not left over from a variant of it."""
        left = [] if self.missing_data else owners.leftovers(self.study)
        if left and self.source and self.source.overrides:
            with contextlib.suppress(StudyError):  # it may stand only with the overrides
                plain = replace(self.source, overrides={}).load(self.cache)
                left = owners.without_outputs_of(plain, left)
        return left
