"""Supply the inputs and the params of each job of a study."""

import contextlib
import os
import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from vmf_fading._common import codec
from vmf_fading._common.errors import StudyError, listed, stop
from vmf_fading._common.files import update_text
from vmf_fading._common.hashes import digest, sha256
from vmf_fading._pipeline import freshness, leftovers, machine, manifest, study_source
from vmf_fading._pipeline import snakemake_internals as internals
from vmf_fading._pipeline.machine import SCRATCH
from vmf_fading._pipeline.messages import say
from vmf_fading._pipeline.params import Param, describe_tables, describe_task, is_our_command
from vmf_fading._pipeline.receipts import Receipt
from vmf_fading._pipeline.snakemake_internals import Wildcards, Workflow
from vmf_fading._pipeline.tasks import Task, plan_table
from vmf_fading._study.loading import MissingDataError
from vmf_fading._study.presentation import wording
from vmf_fading._study.presentation.appearance import PICTURE_FORMATS, Drawing
from vmf_fading._study.study_plan import Figure, StudyPlan
from vmf_fading._study.table_plan import Table
from vmf_fading._values.grid import Shard
from vmf_fading._values.workload import shard_minutes

PREVIEW_DPI = 250
# Stop following the user's rules after this many steps. A rule with wildcards can recurse without
# end.
MOST_STEPS = 10_000
ARCHIVE = "source.zip"  # beside the manuscript


class Build:
    """One study in one run of Snakemake."""

    def __init__(self, workflow: Workflow, number: int, config: Mapping[str, Any] | None) -> None:
        self._workflow = workflow
        self.rule_names: Mapping[str, str] = {}  # of the paper's targets, in this workflow
        self._saved_plan = SCRATCH / f"studies/{number}.json"
        self._tables: dict[str, tuple[Table, dict[str, Task]]] = {}
        self._missing_data: MissingDataError | None = None
        self.study = self._load(config)
        paper = (machine.WORKFLOW_ROOT / "config.yaml").resolve()
        self.is_paper = config is None and self.study.path.resolve() == paper

        # Regular expressions for the wildcards, so that our rules never match a user's file.
        figures = self.study.figures
        names = self._missing_data.figure_names if self._missing_data else list(figures)
        self.figure_names = names
        self.any_figure = _one_of(n for n in names if n not in figures or figures[n].sheet.plots)
        self.any_table = _one_of(n for n in names if n not in figures or figures[n].values)
        # A figure may share its name with another file in `figs_dir`, unless it needs a float.
        others = {path.stem for path in self.study.drawings if path.suffix == ".tex"}
        others -= {name for name, figure in figures.items() if "tex" in figure.formats}
        own = (name for name in names if name not in others)
        self.any_float = _one_of(name for name in own if re.fullmatch(self.any_figure, name))
        self.any_picture_format = _one_of(PICTURE_FORMATS)
        self.has_numbers = bool(self.study.quotes or self._missing_data)

    def _load(self, config: Mapping[str, Any] | None) -> StudyPlan:
        settings = internals.settings_of(self._workflow)
        if not settings.is_main_process and self._saved_plan.exists():
            study: StudyPlan = codec.loads(self._saved_plan.read_text(encoding="utf-8"))
            return study
        if config is None:
            self._source = study_source.source_of_workflow(settings)
        else:
            self._source = study_source.source_of_module(settings, config)
        try:
            study = self._source.load()
        except MissingDataError as error:  # a user's rule may still make the file
            self._missing_data = error
            return error.outline
        leftovers.refuse_foreign_outputs(study)
        if "<" in str(study.figs_dir) and internals.flag("report"):  # its page has bare paths
            raise StudyError(f"{study.path}: figs_dir: a report cannot take < in it; rename it")
        say(text for marker, text in _read_markers(study).items() if not marker.exists())
        say(f"Note: {text}" for text in study.notes)
        say(f"Warning: {text}" for text in study.warnings)
        return study

    def save_plan(self) -> None:
        """Save the plan for cluster jobs. The user may edit the study before those jobs start."""
        update_text(self._saved_plan, codec.dumps(self.study))

    def reload(self) -> bool:
        """Plan the study again from its current files. Return whether its outputs are the same."""
        if self._missing_data:
            return True
        before, self.study, self._tables = self.study, self._source.load(), {}
        return self.study.outputs == before.outputs

    def users_rule_for(self, file: Path) -> tuple[str, str] | None:
        """Find the user's rule that makes a file, and the file as that rule spells it."""
        for spelling in (str(file), str(file.absolute())):
            for name, command in internals.rules_with_commands(self._workflow, spelling).items():
                if not is_our_command(command):
                    return name, spelling
        return None

    def rule_for(self, file: Path) -> bool:
        """Tell whether any rule makes a file."""
        return bool(internals.rules_with_commands(self._workflow, str(file)))

    def ancestors_of(self, files: Iterable[Path]) -> tuple[list[Path], list[Path]]:
        """Follow the user's rules backwards from these files.

        Return their outputs and their sources.
        """
        made, sources, waiting = list[Path](), list[Path](), list(files)
        while waiting and len(made) < MOST_STEPS:
            if (file := waiting.pop()) in (*made, *sources):
                continue
            if rule := self.users_rule_for(file):
                made.append(file)
                waiting += map(Path, internals.inputs_for(self._workflow, *rule))
            elif not self.rule_for(file):
                sources.append(file)
        return made, sources

    def _planned(self) -> StudyPlan:
        """Return the planned study, or raise if its data is missing.

        The error is raised only here, because a user's rule may still make the data.
        """
        if self._missing_data:
            missing = (file for file in self.study.data_files if not file.exists())
            if made := [*filter(None, map(self.users_rule_for, missing))]:
                files = [file for _, file in made]
                stop(
                    f"{self._missing_data}\nThe rule {made[0][0]} makes {listed(files)}, which the "
                    "study reads before any job. Run this, and then the same command again:\n"
                    f"  {self._command_for(files)}",
                    2,
                )
            stop(self._missing_data, 2)
        return self.study

    def _command_for(self, files: list[str]) -> str:
        settings, study = internals.settings_of(self._workflow), os.getenv(machine.STUDY_VARIABLE)
        words = ["vmf-fading", "run", study] if study else ["snakemake", "--cores", "all"]
        words += ["--snakefile", os.path.relpath(settings.snakefile)]
        words += [f"--configfile={path}" for path in settings.given_configfiles]
        return shlex.join([*words, "--", *files])

    def figure(self, name: str) -> Figure:
        return self._planned().figures[name]

    # Inputs

    def outputs(self) -> list[Path]:
        """List the tables, the numbers and the figures."""
        return [*self._planned().csvs, *self.study.drawings]

    def targets(self, _: Wildcards = None) -> list[Path]:
        """List the outputs, and the optional files that exist and so must stay up to date."""
        previews = [p for p in self.study.previews if internals.flag("report") or p.exists()]
        floats = filter(manifest.is_ours, self.study.floats_on_demand)
        return list(dict.fromkeys([*self.outputs(), *floats, *previews]))

    def generated_data(self, _: Wildcards = None) -> list[str]:
        """List the study's data files that a rule of the user's makes."""
        made = filter(None, map(self.users_rule_for, self.study.data_files))
        return [file for _, file in made if freshness.usable_as_input(file)]

    def values(self, wildcards: Wildcards) -> list[str]:
        """List the files of values that a figure's table is joined from."""
        return list(self._table(wildcards.figure)[1])

    def csvs(self, wildcards: Wildcards) -> list[Path]:
        """List a figure's own table, or those of its panels."""
        names = self.figure(wildcards.figure).tables
        return [self.study.results_dir / f"{name}.csv" for name in names]

    def quoted_csvs(self, _: Wildcards) -> list[Path]:
        names = dict.fromkeys(quote.figure for quote in self._planned().quotes)
        return [self.study.results_dir / f"{name}.csv" for name in names]

    # Params

    def task(self, rule: str) -> Callable[[Wildcards], Param]:
        """Make the params function that gives each job of this rule its task."""

        def param(wildcards: Wildcards) -> Param:
            task = self._task(wildcards)
            return Param(task, describe_task(task, rule))

        return param

    def minutes(self, wildcards: Wildcards) -> int:
        shard = self._task(wildcards)
        assert isinstance(shard, Shard)
        return shard_minutes(shard)

    def table(self, wildcards: Wildcards) -> Param:
        # Snakemake's report shows this param and that of `preview`, so both are files.
        figure = wildcards.figure
        return Param(self._table(figure)[0], self._summary(figure), in_file=True)

    def drawing(self, wildcards: Wildcards) -> Param:
        drawing = Drawing(self.figure(wildcards.figure).sheet, wildcards.suffix)
        return Param(drawing, self._summary(wildcards.figure))

    def preview(self, wildcards: Wildcards) -> Param:
        figure = self.figure(wildcards.figure)
        is_text = figure.has_caption and not figure.latex.is_latex
        caption = wording.plain(figure.latex.caption) if is_text else figure.summary
        return Param(Drawing(figure.sheet, "png", PREVIEW_DPI), caption, in_file=True)

    def latex_float(self, wildcards: Wildcards) -> Param:
        latex = self.figure(wildcards.figure).latex
        return Param(latex, latex.caption)

    def latex_table(self, wildcards: Wildcards) -> Param:
        figure = self.figure(wildcards.figure)
        return Param(figure.latex_table, f"with {figure.digits} digits")

    def unused_work(self) -> list[Path]:
        values = [file for table in self._planned().tables for file in self._table(table.stem)[1]]
        return leftovers.unused_work(self.study, values)

    def _table(self, figure: str) -> tuple[Table, dict[str, Task]]:
        if figure not in self._tables:
            values = self.figure(figure).values
            assert values
            self._tables[figure] = plan_table(values, self.study.results_dir / "work" / figure)
        return self._tables[figure]

    def _task(self, wildcards: Wildcards) -> Task:
        for file, task in self._table(wildcards.figure)[1].items():
            if f"/{wildcards.series}/" in file:
                return task
        stop(f"{self.study.path} no longer has these values; ask for a table or a figure", 2)

    def _summary(self, figure: str) -> str:
        tables = (self.figure(name).values for name in self.figure(figure).tables)
        return describe_tables([values for values in tables if values])

    # After the jobs

    def leftovers(self) -> list[Path]:
        """List the outputs that the study no longer makes, with or without --config."""
        left = leftovers.leftovers(self._planned())
        if left and self._source.overrides:
            # Without the overrides, the study may be invalid.
            with contextlib.suppress(StudyError):
                plain = replace(self._source, overrides={}).load()
                left = leftovers.without_outputs_of(plain, left)
        return left

    def finish(self, built: list[Path]) -> None:
        """Update the manifests, and name the leftover files."""
        if self._missing_data:
            return
        study = self.study
        # If the manifests cannot be written, the receipts still identify our files.
        with contextlib.suppress(OSError):
            leftovers.record_outputs(study, built)
            for marker in _read_markers(study):
                update_text(marker, "")
        archive = study.manuscript and study.manuscript.with_name(ARCHIVE)
        if archive and archive.exists() and (receipt := Receipt.of(archive)):
            sources = [*receipt.read.items(), *receipt.inputs]
            if any(sha256(path) != was for path, was in sources):
                say([f"Note: {archive} is stale. To pack it again: {self.command('arxiv')}"])
        if left := [path for path in self.leftovers() if path not in built]:
            note = f"Note: {study.path} no longer makes {listed(left, 8)}."
            say([f"{note} To remove what is left over: {self.command('prune')}"])

    def command(self, target: str) -> str:
        """Spell the command that makes a target of this study."""
        words = ["vmf-fading", "run", str(self.study.path), target]
        variant = [f"{key}={value}" for key, value in self.study.variant.items()]
        return shlex.join([*words, "--config", *variant] if variant else words)


def _read_markers(study: StudyPlan) -> dict[Path, str]:
    """Map a marker file to the line that says how each data file was read.

    The marker records that a build has already shown the line.
    """
    return {SCRATCH / "read" / digest(text, sha): text for text, sha in study.summaries.items()}


def _one_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, words)) or "(?!)"
