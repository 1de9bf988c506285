"""The one place that reaches into Snakemake's private parts.

Snakemake goes by file times, and has no public way to be told that a job is due or that a newer
input does not matter. So our jobs are judged in a subclass of its DAG, and every build checks that
the verdicts were heeded. A user's rules are left to Snakemake.
"""

import functools
import logging
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from vmf_fading._common.errors import stop
from vmf_fading._pipeline.machine import RUN_JOB

# The newest version that the tests were run with.
KNOWN_SNAKEMAKE = "9.27.2"


class Job(NamedTuple):
    """One of ours."""

    function: str
    plan: str
    output: str  # empty for a job that only acts, as pruning does
    inputs: tuple[str, ...]


class Observer(Protocol):
    def before_judging(self) -> None: ...
    def verdicts(self, jobs: Sequence[Job]) -> dict[str, str]: ...
    def data_files(self) -> list[Path]: ...
    def target_is_unknown(self) -> None: ...
    def data_is_due(self, file: str, rule: str) -> None: ...
    def before_running(self, jobs: Sequence[Job], has_other_rules: bool) -> None: ...


class Host:
    """The Snakemake that reads our Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self.is_module = workflow.modifier.parent_modifier is not None
        self.has_path_prefix = bool(workflow.modifier.path_modifier.prefix)
        self.is_main_process: bool = workflow.is_main_process
        self.overrides: dict[str, Any] = workflow.config_settings.config
        self.named_config_files = list(map(Path, workflow.config_settings.configfiles))
        self.config_files = list(map(Path, workflow.configfiles))
        self.snakefile = Path(workflow.main_snakefile)

    @property
    def targets(self) -> list[str]:
        return sorted(self.workflow.dag_settings.targets)

    @property
    def is_executing(self) -> bool:
        """And not just looking, as with --summary, --dag or --report."""
        return self.workflow.executor_plugin is not None

    @property
    def is_building(self) -> bool:
        return self.is_executing and not self.workflow.dryrun

    @property
    def is_touching(self) -> bool:
        return bool(self.workflow.touch)

    @property
    def has_scheduled(self) -> bool:
        return bool(getattr(self.workflow, "scheduler", None))

    @property
    def submits_jobs(self) -> bool:
        return not self.workflow.local_exec

    def rule_making(self, file: Path) -> tuple[str, str] | None:
        """The user's rule that makes this file, and the file as that rule spells it."""
        for rule in (rule for rule in self.workflow.rules if not _is_ours(rule)):
            for spelling in (str(file), str(file.absolute())):
                if rule.is_producer(spelling):
                    return rule.name, spelling
        return None


def log_handlers(only_terminal: bool = False) -> list[logging.Handler]:
    handlers = logging.getLogger("snakemake.logging").handlers
    return [h for h in handlers if h.name == "DefaultStreamHandler" or not only_terminal]


def govern(host: Host, observer: Observer) -> None:
    """From now on, the observer decides which of our jobs are due."""
    import snakemake.dag
    import snakemake.exceptions
    import snakemake.workflow

    hooks = ("init", "check_incomplete", "incomplete_files", "update_needrun", "check_output_mtime")
    if not hasattr(snakemake.workflow, "DAG") or not all(
        hasattr(snakemake.dag.DAG, name) for name in hooks
    ):
        stop(unheeded(), 1)
    _ignore_the_dates_of_our_inputs()

    class DAG(snakemake.dag.DAG):  # type: ignore[misc]
        async def init(self, *values: object, **options: object) -> None:
            self.judged: set[Any] = set()
            self.was_announced = self.is_planned = False
            try:
                await super().init(*values, **options)
            except snakemake.exceptions.MissingRuleException:
                observer.target_is_unknown()
                raise
            # The study was planned from its data as it is now, so a rule must not change that.
            files = observer.data_files() if self.judged else []
            if made := {file: rule for rule, file in filter(None, map(host.rule_making, files))}:
                self.targetfiles |= made.keys()
                await super().init(*values, **options)
                for file in made.keys() & {f for job in self.needrun_jobs() for f in job.output}:
                    observer.data_is_due(file, made[file])
            if not self.was_announced or not self.judged.issuperset(_ours(self.jobs)):
                stop(unheeded(), 1)
            self.is_planned = True
            self._hand_over()

        async def check_incomplete(self) -> None:
            observer.before_judging()
            self.was_announced = True
            await super().check_incomplete()

        async def incomplete_files(self) -> list[Any]:
            """An output of ours is whole or absent."""
            return [file for file in await super().incomplete_files() if not _is_ours(file.rule)]

        async def update_needrun(self, *values: object, **options: object) -> None:
            """Snakemake calls it again when a user's checkpoint has added jobs."""
            new = [job for job in _ours(self.jobs) if job not in self.judged]
            self.judged.update(new)
            verdicts = observer.verdicts(list(map(_as_job, new)))
            due = [job for job in new if not verdicts.keys().isdisjoint(job.output)]
            self.forcefiles.update(outputs := [file for job in due for file in job.output])
            await super().update_needrun(*values, **options)
            if not (self.forcefiles.issuperset(outputs) and all(map(self.needrun, due))):
                stop(unheeded(), 1)
            if self.is_planned:
                self._hand_over()

        async def check_output_mtime(self, job: Any, *values: object) -> None:
            if not _is_ours(job.rule):  # to us, an input that is dated ahead is no fault
                await super().check_output_mtime(job, *values)

        def _hand_over(self) -> None:
            has_other_rules = any(not (_is_ours(job.rule) or job.is_norun) for job in self.jobs)
            observer.before_running(list(map(_as_job, _ours(self.needrun_jobs()))), has_other_rules)

    snakemake.workflow.DAG = DAG


def unheeded() -> str:
    return (
        f"Snakemake {metadata.version('snakemake')} does not let us say which results are "
        "stale, so old ones could pass for new; install the version that works, with: "
        f"pip install snakemake=={KNOWN_SNAKEMAKE}"
    )


@functools.cache
def _ignore_the_dates_of_our_inputs() -> None:
    """`ancient` would too, but then a rebuilt table would not redraw its figure."""
    import snakemake.io

    file_class = getattr(snakemake.io, "_IOFile", None)
    if not file_class or not (by_date := getattr(file_class, "is_newer", None)):
        stop(unheeded(), 1)

    async def is_newer(file: Any, time: float) -> bool:
        return not _is_ours(file.rule) and bool(await by_date(file, time))

    file_class.is_newer = is_newer


def _is_ours(rule: Any) -> bool:
    return bool(rule) and str(rule.params.get("program")).startswith(RUN_JOB)


def _ours(jobs: Any) -> list[Any]:
    return [job for job in jobs if _is_ours(job.rule)]


def _as_job(job: Any) -> Job:
    output = str(job.output[0]) if job.output else ""
    function = job.params.program.removeprefix(RUN_JOB).strip()
    return Job(function, job.params.plan, output, tuple(map(str, job.input)))
