"""What one Snakemake run works on: its study, and the studies of the checkout that it draws on."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from vmf_fading._pipeline import folder
from vmf_fading._study.study import Study, load_study
from vmf_fading._study.text import StudyError

# `vmf-fading run` names the study here. Given --configfile, Snakemake would parse the file
# first, and answer a syntax error or a UTF-16 file without saying what to mend.
STUDY_VARIABLE = "VMF_FADING_STUDY"


class Build:
    """Made while the Snakefile is read. Bad input ends the process with a message and status 2."""

    latest: "Build | None" = None  # for `vmf-fading run` to report on

    def __init__(self, workflow: Any, root: Path) -> None:
        self.workflow, self.root, self.folder = workflow, root, Path.cwd()
        self._studies: dict[str, Study] = {}
        if workflow.is_main_process and not workflow.output_settings.dryrun:
            try:
                folder.lock()
            except folder.BusyError as error:
                stop(error, 1)
        # The file is read afresh: Snakemake's `config` has lost repeated keys and merged files.
        settings = workflow.config_settings
        self.study = self._open(self._chosen(settings.configfiles), settings.config)
        Build.latest = self

    @property
    def is_paper(self) -> bool:
        return self.study.path.resolve() == (self.root / "config.yaml").resolve()

    def named(self, name: str) -> Study:
        """This run's study, or the checkout's study with that file name."""
        if name not in self._studies:
            paths = [self.root / place / f"{name}.yaml" for place in ("manuscript", "studies")]
            self._open(paths[0] if paths[0].exists() else paths[1], {})
        return self._studies[name]

    def claim_outputs(self) -> None:
        try:
            for study in self._studies.values():
                folder.claim_outputs(study)
        except OSError as error:
            stop(f"{error}; check the free space and the permissions there", 1)

    def _chosen(self, configfiles: Sequence[Path]) -> Path:
        named = {Path(path) for path in [*configfiles, os.environ.get(STUDY_VARIABLE)] if path}
        if len(named) > 1:
            stop(f"a study stands alone; name only one of {', '.join(map(str, sorted(named)))}", 2)
        here = Path("config.yaml")
        return named.pop() if named else here if here.exists() else self.root / here

    def _open(self, path: Path, overrides: Mapping[str, Any]) -> Study:
        path = path.relative_to(self.folder) if path.is_relative_to(self.folder) else path
        try:
            # The paper's study builds in the working folder, wherever it is installed.
            bundled = path == self.root / "config.yaml"
            study = load_study(path, overrides, Path() if bundled else None)
            folder.refuse_foreign_outputs(study)
        except StudyError as error:
            stop(error, 2)
        if self.workflow.is_main_process:
            for warning in study.warnings:
                print(f"Warning: {warning}", file=sys.stderr)
        self._studies[study.name] = study
        return study


def stop(problem: object, status: int) -> NoReturn:
    print(f"Error: {problem}", file=sys.stderr)
    sys.exit(status)
