"""One run of Snakemake: which of our jobs are stale, and the checks before and after them."""

import contextlib
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from vmf_fading._common.errors import StudyError, stop, suggestion
from vmf_fading._common.files import update_text
from vmf_fading._common.hashes import digest, sha256
from vmf_fading._pipeline import freshness, locks, machine, manifest, receipts
from vmf_fading._pipeline import snakemake_internals as internals
from vmf_fading._pipeline.build import Build
from vmf_fading._pipeline.messages import errors_reported, messages_of_jobs, say
from vmf_fading._pipeline.params import is_our_command
from vmf_fading._pipeline.receipts import Receipt
from vmf_fading._pipeline.snakemake_internals import PlannedJob, Wildcards, Workflow


class Session(logging.Handler):
    """The state of one run of Snakemake, which all its modules share."""

    latest: ClassVar["Session | None"] = None

    def __init__(self, workflow: Workflow) -> None:
        super().__init__()
        self.workflow, self.folder = workflow, Path.cwd()
        self.builds: dict[object, Build] = {}  # one for each study
        # The receipt from before the build, for each of our outputs that is requested.
        self._before: dict[str, Receipt | None] = {}
        self._was_stale: dict[str, bool] = {}  # by output, for the jobs that have a trigger
        self._watched: set[str] = set()
        self._dated: set[str] = set()
        self._spared: dict[Path, Path] = {}
        self._lock = locks.FolderLock()
        # Read now, so that a Snakemake whose flags cannot be found stops before any job.
        self._deletes_outputs = internals.flag("delete_all_output")
        self._is_main_snakefile = self._spares_other_locks = self._is_closed = False

    @classmethod
    def of(cls, workflow: Workflow) -> "Session":
        """Find or start the session, which all modules of a workflow share."""
        if not (cls.latest and cls.latest.workflow is workflow):
            cls.latest = cls(workflow)
            internals.listen(cls.latest)
        return cls.latest

    @property
    def settings(self) -> internals.Settings:
        return internals.settings_of(self.workflow)

    @property
    def is_building(self) -> bool:
        """Tell whether jobs will run from this process. With --dry-run or --summary none do."""
        settings = self.settings
        return settings.is_main_process and settings.has_executor and not settings.is_dry_run

    def open_study(self, config: Mapping[str, Any]) -> Build:
        """Load the study of a Snakefile or a module. Bad input ends the process with status 2."""
        module = internals.module_being_read(self.workflow, machine.PAPER_TARGETS)
        key = (module.name, id(config))
        if key not in self.builds:  # each `use rule` reads the module again
            with errors_reported():
                if module.has_prefix:
                    raise StudyError(
                        "the module takes no `prefix:`; set the study's `name` and `figs_dir`"
                    )
                if not module.name:
                    self._is_main_snakefile = True
                    machine.work_around_faults()
                build = Build(self.workflow, len(self.builds), config if module.name else None)
                if any(other.study.name == build.study.name for other in self.builds.values()):
                    raise StudyError(f"two modules have the study {build.study.name}; rename one")
            self.builds[key] = build
        self.builds[key].rule_names = {**module.rule_names, **self.builds[key].rule_names}
        return self.builds[key]

    # Before the jobs

    def when_stale(self, wildcards: Wildcards) -> object:
        """Decide whether the calling job is stale, and return its trigger file."""
        with errors_reported():
            call = internals.evaluate(internals.calling_rule(), wildcards)
            output, settings = Path(call.output), self.settings
            if not settings.is_main_process:  # on a cluster's node, which runs the job anyway
                return freshness.set_trigger(output, is_stale=False)
            reason = freshness.why_stale(call)
            self._refuse_misleading_flags(output, bool(reason))
            if reason and settings.is_dry_run and call.output not in self._before:
                logger.info(f"{output} is stale: {reason}")
            self._before.setdefault(call.output, Receipt.of(output))
            self._was_stale[call.output] = bool(reason)
            if reason and self.is_building:
                self._take_lock()
                freshness.refuse_blocked(output)
            # Our outputs are written atomically, so Snakemake's "incomplete" flag from a killed
            # build can be cleared.
            internals.forget(self.workflow, call.output, only_if_incomplete=True)
            if self.is_building:
                freshness.repair_dates(call.inputs if reason else [call.output], self._dated)
            elif self._deletes_outputs and not settings.is_dry_run:
                self._spare(output)
            return freshness.set_trigger(output, bool(reason))

    def watch(self, files: Iterable[str | Path]) -> None:
        """Register outputs of the user's rules, to warn if one changes without its rule running."""
        self._watched |= {str(Path(file)) for file in files}

    def _take_lock(self) -> None:
        if self.settings.takes_locks or self._spares_other_locks:
            self._lock.take()

    def _spare(self, output: Path) -> None:
        """Move a user's file aside, so that --delete-all-output misses it.

        `close` moves it back.
        """
        if output.is_file() and not (receipts.is_work(output) or manifest.is_ours(output)):
            self._spared[output] = aside = output.with_name(f"{output.name}.kept-{os.getpid()}")
            output.rename(aside)

    def _refuse_misleading_flags(self, output: Path, is_stale: bool) -> None:
        """Refuse flags that go by dates or by a rule's text, except for a user's rules."""
        settings = self.settings
        if settings.only_touches or str(internals.flag("list_changes")) == "code":
            commands = internals.rules_with_commands(self.workflow).values()
            if is_stale or all(map(is_our_command, commands)):
                raise StudyError(
                    f"{'--touch' if settings.only_touches else '--list-changes code'} cannot work "
                    "here, since this build goes by content; --dry-run says what is stale, and why"
                )
        if is_stale and not settings.has_executor and internals.flag("report"):
            stop(f"the report would show stale results ({output}); add --report-after-run", 1)

    def emit(self, record: logging.LogRecord) -> None:
        event = getattr(record, "event", None)
        with errors_reported():
            if event == LogEvent.WORKFLOW_STARTED and self.settings.is_main_process:
                self._refuse_unknown_figures()
                if self.settings.takes_locks and not self.settings.is_dry_run:
                    self._prepare_locks()
            elif event == LogEvent.RUN_INFO and self.is_building:
                self._before_jobs()

    def _refuse_unknown_figures(self) -> None:
        for target in map(Path, self.settings.targets):
            if internals.rules_with_commands(self.workflow, os.path.relpath(target)):
                continue
            for build in self.builds.values():
                study, names = build.study, build.figure_names
                is_near = target.parent in (study.results_dir, study.figs_dir) and target.suffix
                if is_near and target.stem not in names and not target.exists():
                    hint = suggestion(target.stem, names)
                    raise StudyError(f"{study.path} has no figure {target.stem!r}; {hint}")

    def _prepare_locks(self) -> None:
        self._lock.remove_stale(internals.lock_files())
        if self._is_main_snakefile and internals.lock_files():
            self._spares_other_locks = True
            internals.stop_locking(self.workflow)

    def _before_jobs(self) -> None:
        if self._spares_other_locks and internals.is_locked_by_another(self.workflow):
            locks.refuse_locked(". If none is running, add --unlock once")
        if waiting := [job for job in self._our_jobs() if job.is_waiting]:
            self._take_lock()
            self._lock.record(internals.lock_files(self.workflow))
            for output in (output for job in waiting for output in job.outputs):
                self._before.setdefault(output, Receipt.of(output))
                internals.forget(self.workflow, output)  # so that a kill leaves no record of it
            for build in self.builds.values():
                build.save_plan()

    def _our_jobs(self) -> Iterator[PlannedJob]:
        return (job for job in internals.planned_jobs(self.workflow) if is_our_command(job.command))

    # After the jobs

    def close(self) -> None:
        """Print the jobs' warnings, update the manifests, and check that nothing is left to do."""
        was_closed, self._is_closed = self._is_closed, True  # `logging` calls this again at exit
        super().close()
        if was_closed:
            return
        with errors_reported(), contextlib.chdir(self.folder), contextlib.ExitStack() as stack:
            stack.callback(self._lock.release)
            for path, aside in self._spared.items():
                aside.rename(path)
                print(manifest.left_note(path))
            if self.is_building:
                say(self._users_files_changed())
            if self._before and self.is_building:
                say(messages_of_jobs(self._before))
                for build in self.builds.values():
                    build.finish(list(map(Path, self._before)))
                if reason := self._why_unfinished():
                    stop(f"{reason} while the build ran; run the same command again", 1)

    def _users_files_changed(self) -> Iterator[str]:
        """Warn of each watched output that was edited or replaced. Snakemake would not notice."""
        for job in internals.planned_jobs(self.workflow):
            for output in () if is_our_command(job.command) or job.is_waiting else job.outputs:
                record = machine.SCRATCH / "watched" / digest(output)
                if job.has_run:
                    record.unlink(missing_ok=True)
                if output in self._watched and not record.exists():
                    update_text(record, sha256(output))
                elif output in self._watched and record.read_text() != sha256(output):
                    problem = f"{output} has changed since its rule made it, and may be stale"
                    yield f"Warning: {problem}; delete it, and build again"

    def _why_unfinished(self) -> str:
        """Return why the next build would still have work to do, or "" if it would have none."""
        jobs = internals.planned_jobs(self.workflow)
        has_failed = any(job.is_waiting for job in jobs)
        if has_failed or self.settings.only_submits or not any(job.has_run for job in jobs):
            return ""
        for build in self.builds.values():
            if not build.reload():
                return f"{build.study.path} changed"
        receipts.forget_code()
        # Tables come first, since the values of an edited series are no longer in the plan.
        ours = sorted(self._our_jobs(), key=lambda job: any(map(receipts.is_work, job.outputs)))
        for job in ours:
            was_stale = self._was_stale.get(job.outputs[0]) if job.outputs else None
            # A stale job that did not run was left out on purpose, as by --allowed-rules.
            if was_stale is not None and (job.has_run or not was_stale) and not job.is_temporary:
                call = internals.evaluate(job.rule, job.wildcards)
                if reason := freshness.why_stale(call):
                    return f"{call.output} became stale ({reason})"
        return ""
