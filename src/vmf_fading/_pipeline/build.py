"""What one Snakemake run works on: its study, and the studies of the checkout that it draws on."""

import atexit
import os
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from vmf_fading._common.errors import StudyError, listed, suggestion
from vmf_fading._pipeline import freshness, lock, owners, pruning, safekeeping
from vmf_fading._pipeline.console import STUDY_VARIABLE, Console, Reasons, wants_report
from vmf_fading._pipeline.machine import SCRATCH
from vmf_fading._pipeline.plans import Plans
from vmf_fading._pipeline.receipts import Receipt, digest
from vmf_fading._plan.study_plan import Figure, StudyPlan
from vmf_fading._study.loading import load_study


class Build:
    """Made while the Snakefile is read. Bad input ends the process with a message and status 2."""

    def __init__(
        self, workflow: Any, root: Path, plans: Plans, versions: Mapping[str, str]
    ) -> None:
        self.workflow, self.root, self.plans, self.folder = workflow, root, plans, Path.cwd()
        self._studies: dict[str, StudyPlan] = {}
        self._dag: Any = None
        self._copies: dict[Path, Path] = {}
        self._cache = SCRATCH / "data" / digest(str(versions))
        # The file is read afresh: Snakemake's `config` has lost repeated keys and merged files.
        settings = workflow.config_settings
        self._overrides = settings.config
        self.study = self._open(self._chosen(settings.configfiles), self._overrides)
        self._console = Console.attach(lambda: self._is_building)
        self._reasons, self._governor = Reasons(), freshness.Governor(versions, stop)
        self._governor.install(self._lock, self._prepare)
        atexit.register(self._report)

    def targets(self) -> list[Path]:
        """A report shows the previews, and one that is there must not go stale."""
        study, is_reported = self.study, wants_report(sys.argv)
        previews = [path for path in study.previews if is_reported or path.exists()]
        return [*study.tables, *study.drawings, *previews]

    @property
    def is_paper(self) -> bool:
        return self.study.path.resolve() == (self.root / "config.yaml").resolve()

    def named(self, name: str) -> StudyPlan:
        """This run's study, or the checkout's study with that file name."""
        if name not in self._studies:
            paths = [self.root / place / f"{name}.yaml" for place in ("manuscript", "studies")]
            if not (found := [path for path in paths if path.exists()]):
                stop(f"results/{name} is not of {self.study.path}; name its own study file", 2)
            self._open(found[0], {})
        return self._studies[name]

    def figure(self, study: str, name: str) -> Figure:
        figures = self.named(study).figures
        if name not in figures:
            stop(f"{self.named(study).path} has no figure {name!r}; {suggestion(name, figures)}", 2)
        return figures[name]

    def unused(self) -> tuple[list[str], list[str]]:
        """Leftover outputs, and the values of earlier versions of the study."""
        study = self.study
        tables = [name for name, figure in study.figures.items() if figure.values]
        values = [file for name in tables for file in self.plans.values(study, name)]
        work = pruning.unused_work(study.results_dir / "work", study.figures, values)
        return list(map(str, self._leftovers())), list(map(str, work))

    def _leftovers(self) -> list[Path]:
        """What the study makes without --config is not left over from a variant of it."""
        left = owners.leftovers(self.study)
        if left and self._overrides:
            try:
                left = owners.without_outputs_of(self._load(self.study.path, {}), left)
            except StudyError:  # it stands only with the overrides
                return left
        return left

    @property
    def _is_building(self) -> bool:
        """And not just looking, as with --dry-run, --summary or --dag."""
        return self.workflow.executor_plugin is not None and not self.workflow.dryrun

    def _lock(self) -> None:
        if self.workflow.touch:
            stop(
                "--touch changes only dates, and this build goes by content, so it cannot make a "
                "result count as fresh; build it, or see what is due with --dry-run",
                2,
            )
        try:
            if self._is_building:
                lock.lock()
        except lock.BusyError as error:
            stop(error, 1)

    def _prepare(self, dag: Any) -> None:
        self._dag, due = dag, self._governor.due or {}
        self._reasons.by_output = due
        if due and wants_report(sys.argv) and self.workflow.executor_plugin is None:
            stop(
                f"the report would show stale results ({listed(due, 3)}); add --report-after-run", 1
            )
        if not self._is_building:
            return
        try:
            outputs = (Path(file) for job in dag.needrun_jobs() for file in job.output)
            self._copies |= safekeeping.keep_copies(
                p for p in outputs if "work" not in p.parts[2:3]
            )
            for study in self._studies.values():
                owners.claim_outputs(study)
                for marker in _unsaid_accounts(study):
                    marker.parent.mkdir(parents=True, exist_ok=True)
                    marker.touch()
            for job in dag.needrun_jobs():
                self.plans.publish(job.params.get("plan"))
        except StudyError as error:
            stop(error, 2)
        except OSError as error:
            stop(f"{error}; check the free space and the permissions there", 1)

    def _report(self) -> None:
        """Last, where it is seen: what the jobs had to say, what is left over, and where all is."""
        if not self._is_building:
            return
        if self._dag is None:
            if getattr(self.workflow, "scheduler", None) or self._console.succeeded:
                print(f"Error: {self._governor.unheeded()}", file=sys.stderr, flush=True)
                os._exit(1)  # jobs were scheduled without our verdicts, and it is too late to raise
            return
        os.chdir(self.folder)  # Snakemake has left a --directory by now
        told: dict[str, list[str]] = {}
        for output in sorted(str(job.output[0]) for job in self._dag.jobs if job.output):
            receipt = Receipt.of(output)
            for message in receipt.messages if receipt and Path(output).exists() else ():
                told.setdefault(message, []).append(_figure_of(Path(output)))
        lines = [
            m.replace(": ", f": {listed(dict.fromkeys(names), 5)}: ", 1)
            for m, names in told.items()
        ]
        built = {Path(job.output[0]).resolve() for job in self._dag.jobs if job.output}
        if left := [path for path in self._leftovers() if path.resolve() not in built]:
            variant = "".join(f" {k}={shlex.quote(v)}" for k, v in self.study.variant.items())
            config = f" --config{variant}" if variant else ""
            lines.append(
                f"Note: {self.study.path} no longer makes {listed(left, 8)}. To remove what is "
                f"left over: vmf-fading run {shlex.quote(str(self.study.path))} prune{config}"
            )
        lines += safekeeping.tell_of_copies(self._copies)
        outputs = (*self.study.tables, *self.study.drawings)
        safekeeping.sign(filter(safekeeping.is_ours, outputs))
        for line in lines:
            print(line, file=sys.stderr)
        if self._console.succeeded and not self.workflow.dag_settings.targets:
            print(f"Tables:  {self.folder / self.study.results_dir}")
            print(f"Figures: {self.folder / self.study.figs_dir}")

    def _chosen(self, configfiles: Sequence[Path]) -> Path:
        named = {Path(path) for path in [*configfiles, os.environ.get(STUDY_VARIABLE)] if path}
        if len(named) > 1:
            stop(f"a study stands alone; name only one of {', '.join(map(str, sorted(named)))}", 2)
        here = Path("config.yaml")
        return named.pop() if named else here if here.exists() else self.root / here

    def _load(self, path: Path, overrides: Mapping[str, Any]) -> StudyPlan:
        # The paper's study builds in the working folder, wherever it is installed.
        is_bundled = self.folder / path == self.root / "config.yaml"
        return load_study(path, overrides, Path() if is_bundled else None, self._cache)

    def _open(self, path: Path, overrides: Mapping[str, Any]) -> StudyPlan:
        path = path.relative_to(self.folder) if path.is_relative_to(self.folder) else path
        try:
            study = self._load(path, overrides)
            owners.refuse_foreign_outputs(study)
        except StudyError as error:
            stop(error, 2)
        for account in _unsaid_accounts(study).values():
            print(account, file=sys.stderr)
        for kind, texts in (("Note", study.notes), ("Warning", study.warnings)):
            for text in texts:
                print(f"{kind}: {text}", file=sys.stderr)
        self._studies[study.name] = study
        return study


def _unsaid_accounts(study: StudyPlan) -> dict[Path, str]:
    """Of the data files that are new or changed, by the marker that a build leaves for each."""
    markers = {
        SCRATCH / "read" / digest(text + content): text for text, content in study.accounts.items()
    }
    return {marker: text for marker, text in markers.items() if not marker.exists()}


def _figure_of(output: Path) -> str:
    return output.parts[3] if output.parts[2:3] == ("work",) else output.stem


def stop(problem: object, status: int) -> NoReturn:
    print(f"Error: {problem}", file=sys.stderr)
    sys.exit(status)
