"""What the rules ask of their study."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from vmf_fading._common.errors import StudyError, stop
from vmf_fading._pipeline import machine, pruning, safekeeping
from vmf_fading._pipeline.console import wants_report
from vmf_fading._pipeline.descriptions import Description, of_table, of_values
from vmf_fading._pipeline.snakemake_internals import Host
from vmf_fading._pipeline.supervisor import supervisor_of
from vmf_fading._plan.appearance import PICTURE_FORMATS, Drawing, LatexTable
from vmf_fading._plan.study_plan import Figure, StudyPlan
from vmf_fading._plan.table_plan import Table


def job(function: str) -> str:
    """The command that calls `module:function` of this package, with a plan and its files."""
    return f"{machine.RUN_JOB} {function}"


class Build:
    """Made while the Snakefile is read. Bad input ends the process with a message and status 2."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        host = self._host = Host(workflow)
        self._supervisor = supervisor_of(host)
        try:
            self._opened = self._supervisor.open(host, config)
        except StudyError as error:
            stop(error, 2)
        self.study, self._plans = self._opened.study, self._supervisor.plans
        self.is_paper = not host.is_module and _is_same(self.study.path, "config.yaml")

        # Patterns for the wildcards, so that no rule of ours claims a file of the user's.
        names, figures = self._opened.figure_names, self.study.figures
        self.any_figure = _one_of(names)
        self.any_table = _one_of(n for n in names if n not in figures or figures[n].values)
        # A figure may be named as another file in `figs_dir` is, as long as it wants no float.
        others = {path.stem for path in self.study.drawings if path.suffix == ".tex"}
        others -= {name for name, figure in figures.items() if "tex" in figure.formats}
        self.any_float = _one_of(name for name in names if name not in others)
        self.has_numbers = bool(self.study.quotes or self._opened.missing_data)
        self.any_picture_format = _one_of(PICTURE_FORMATS)

    def name(self, plan: object) -> str:
        """A job is given its settings under this name, which is the hash of their content."""
        return self._plans.name(plan)

    def outputs(self) -> list[Path]:
        """The tables, the numbers and the figures."""
        self._supervisor.require(self._opened)
        return [*self.study.csvs, *self.study.drawings]

    def targets(self) -> list[Path]:
        """With what is made on demand, since one that is there must not go stale."""
        previews = [path for path in self.study.previews if wants_report() or path.exists()]
        floats = filter(safekeeping.is_ours, self.study.floats_on_demand)
        return list(dict.fromkeys([*self.outputs(), *floats, *previews]))

    def studies(self) -> list[StudyPlan]:
        """This one, and those of the workflow's other modules."""
        return [opened.study for opened in self._supervisor.studies]

    def figure(self, name: str) -> Figure:
        self._supervisor.require(self._opened)
        return self.study.figures[name]

    def values(self, figure: str) -> list[str]:
        """The files of values by method that make a figure's table."""
        self._supervisor.require(self._opened)
        return self._plans.values(self.study, figure)

    def table(self, figure: str) -> Table:
        return self._plans.table(self.study, figure)

    def tables(self, figure: str) -> list[Path]:
        """Its own, or those of its panels."""
        return [self.study.results_dir / f"{name}.csv" for name in self.figure(figure).tables]

    def drawing(self, figure: str, file_format: str, dpi: int | None = None) -> Drawing:
        return Drawing(self.figure(figure).sheet, file_format, dpi)

    def latex_table(self, figure: str) -> LatexTable:
        planned = self.figure(figure)
        return LatexTable(planned.sheet.plots[0], planned.latex, planned.digits)

    def quoted_tables(self) -> list[Path]:
        self._supervisor.require(self._opened)
        return [self.tables(name)[0] for name in dict.fromkeys(q.figure for q in self.study.quotes)]

    def made_by_a_users_rule(self, files: Iterable[Path]) -> list[str]:
        return [made[1] for made in map(self._host.rule_making, files) if made]

    def about_figure(self, figure: str) -> Description:
        return of_table([self.figure(name).values for name in self.figure(figure).tables])

    def about_values(self, wildcards: Any) -> Description:
        if not self._plans.knows(wildcards.plan):  # the file itself is the target
            self.values(wildcards.figure)
        if not self._plans.knows(wildcards.plan):
            stop(f"{self.study.path} no longer has these values; ask for a table or a figure", 2)
        return of_values(self._plans.part(wildcards.plan))

    def minutes(self, shard: str) -> int:
        return self._plans.minutes(shard)

    def unused(self) -> tuple[list[Path], list[Path]]:
        """Leftover outputs, and the values of earlier versions of the study."""
        self._supervisor.require(self._opened)
        study = self.study
        values = [file for table in study.tables for file in self.values(table.stem)]
        work = pruning.unused_work(study.results_dir / "work", study.figures, values)
        return self._opened.leftovers(), work


def _one_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, words))


def _is_same(path: Path, name_in_workflow: str) -> bool:
    return os.path.realpath(path) == os.path.realpath(machine.workflow_root() / name_in_workflow)
