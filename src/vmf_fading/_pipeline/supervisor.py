"""One run of Snakemake, from the reading of its studies to the last words after its jobs."""

import atexit
import os
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from vmf_fading._common import codec
from vmf_fading._common.errors import StudyError, listed, stop, suggestion
from vmf_fading._common.files import update_text
from vmf_fading._pipeline import lock, machine, owners, remarks, safekeeping
from vmf_fading._pipeline.console import STUDY_VARIABLE, Console, Reasons, has_flag, wants_report
from vmf_fading._pipeline.freshness import Judge, publish_versions
from vmf_fading._pipeline.machine import SCRATCH
from vmf_fading._pipeline.opening import OpenedStudy, source_of
from vmf_fading._pipeline.plans import Plans
from vmf_fading._pipeline.receipts import digest, is_work
from vmf_fading._pipeline.snakemake_internals import Host, Job, govern, unheeded

_BY_WORKFLOW: dict[object, "Supervisor"] = {}


def supervisor_of(host: Host) -> "Supervisor":
    """A workflow may have our module several times, and then they share it."""
    if id(host.workflow) not in _BY_WORKFLOW:
        _BY_WORKFLOW[id(host.workflow)] = Supervisor(host)
    return _BY_WORKFLOW[id(host.workflow)]


class Supervisor:
    def __init__(self, host: Host) -> None:
        os.environ.update(machine.job_environment())
        self.plans = Plans()
        self._host, self._folder, self._versions = host, Path.cwd(), publish_versions()
        self.studies: list[OpenedStudy] = []
        self._outputs: set[str] = set()
        self._prepared: set[Job] | None = None  # None until Snakemake has heeded our verdicts
        self._copies: dict[Path, Path] = {}
        if host.is_main_process:
            self._console, self._reasons = Console.attach(lambda: host.is_building), Reasons()
            govern(host, self)
            atexit.register(self._close)

    def open(self, host: Host, config: Mapping[str, Any]) -> OpenedStudy:
        cache, handed = SCRATCH / "data" / digest(str(self._versions)), _handed(len(self.studies))
        if not host.is_main_process and handed.exists():
            study = codec.loads(handed.read_text(encoding="utf-8"))
            opened = OpenedStudy(None, study, list(study.figures), cache)
        else:
            opened = OpenedStudy.of(source_of(host, config), cache)
            remarks.say(remarks.on_reading(opened.study))
        if any(other.study.name == opened.study.name for other in self.studies):
            raise StudyError(f"two modules have the study {opened.study.name}; rename one")
        self.studies.append(opened)
        return opened

    def require(self, opened: OpenedStudy) -> None:
        """Called once a job needs the study, so that a rule that makes its data can run."""
        if opened.missing_data:
            missing = (file for file in opened.study.data_files if not file.exists())
            if made := [*filter(None, map(self._host.rule_making, missing))]:
                self._ask_for_data_first(
                    f"{opened.missing_data}\nThe rule {made[0][0]} makes", made
                )
            stop(opened.missing_data, 2)

    def data_files(self) -> list[Path]:
        return [f for opened in self.studies for f in opened.study.data_files if f.exists()]

    def data_is_due(self, file: str, rule: str) -> None:
        self._ask_for_data_first(f"the rule {rule} is due to remake", [(rule, file)])

    def target_is_unknown(self) -> None:
        for target in map(Path, self._host.targets):
            for opened in self.studies:
                study, names = opened.study, opened.figure_names
                is_near = target.parent in (study.results_dir, study.figs_dir) and target.suffix
                if is_near and target.stem not in names:
                    mend = suggestion(target.stem, names)
                    stop(f"{study.path} has no figure {target.stem!r}; {mend}", 2)

    def before_judging(self) -> None:
        if self._host.is_building:
            try:
                lock.lock()
            except lock.BusyError as error:
                stop(error, 1)

    def verdicts(self, jobs: Sequence[Job]) -> dict[str, str]:
        """By output, what has changed since it was made."""
        judge = Judge(self._versions)
        reasons = {job.output: judge.why_due(job) for job in jobs if job.output}
        self._outputs |= reasons.keys()
        due = {output: reason for output, reason in reasons.items() if reason}
        self._reasons.by_output |= due
        return due

    def before_running(self, jobs: Sequence[Job], has_other_rules: bool) -> None:
        self._refuse_flags_that_would_mislead(jobs, has_other_rules)
        is_first, self._prepared = self._prepared is None, self._prepared or set()
        new = [job for job in jobs if job not in self._prepared]
        self._prepared.update(new)
        if not self._host.is_building:
            return
        try:
            if is_first:
                self._begin(hand_on=has_other_rules or self._host.submits_jobs)
            outputs = [Path(job.output) for job in new if job.output and not is_work(job.output)]
            self._copies |= safekeeping.keep_copies(outputs)
            for job in new:
                self.plans.publish(job.plan)
        except StudyError as error:
            stop(error, 2)
        except OSError as error:
            stop(f"{error}; check the free space and the permissions there", 1)

    def _begin(self, hand_on: bool) -> None:
        """A job on a node, or with `run:`, reads the Snakefile again, perhaps after an edit."""
        for number, opened in enumerate(self.studies):
            if hand_on:
                update_text(_handed(number), codec.dumps(opened.study))
            if not opened.missing_data:
                owners.claim_outputs(opened.study)
                remarks.note_as_read(opened.study)

    def _refuse_flags_that_would_mislead(self, jobs: Sequence[Job], has_other_rules: bool) -> None:
        """They keep their use for a user's own rules."""
        due = [job.output for job in jobs if job.output]
        if self._host.is_touching and (due or not has_other_rules):
            stop(
                "--touch changes only dates, and this build goes by content, so it cannot make a "
                "result count as fresh; build it, or see what is due with --dry-run",
                2,
            )
        if has_flag("--list-changes", "--lc") and (due or not has_other_rules):
            stop(
                "--list-changes reads Snakemake's own records, and this build goes by content "
                "instead; --dry-run says what changed",
                2,
            )
        if due and wants_report() and not self._host.is_executing:
            stop(
                f"the report would show stale results ({listed(due, 3)}); add --report-after-run", 1
            )

    def _ask_for_data_first(self, subject: str, made: Sequence[tuple[str, str]]) -> NoReturn:
        host, files = self._host, [file for _, file in made]
        if Console.current:
            program = ["vmf-fading", "run", *filter(None, [os.environ.get(STUDY_VARIABLE)])]
            again = ["vmf-fading", *sys.argv[1:]]
        else:
            program, again = ["snakemake", "--cores", "all"], ["snakemake", *sys.argv[1:]]
        first = [*program, "--snakefile", os.path.relpath(host.snakefile)]
        first += [f"--configfile={path}" for path in host.named_config_files]
        stop(
            f"{subject} {listed(files)}, which the study reads before any job. Run these in turn:\n"
            f"  {shlex.join([*first, '--', *files])}\n  {shlex.join(again)}",
            2,
        )

    def _close(self) -> None:
        """Last, where it is seen: what the jobs had to say, what is left over, and where all is."""
        if not self._host.is_building:
            return
        if self._prepared is None:
            if self._host.has_scheduled or self._console.succeeded:
                print(f"Error: {unheeded()}", file=sys.stderr, flush=True)
                os._exit(1)  # jobs were scheduled without our verdicts, and it is too late to raise
            return
        os.chdir(self._folder)  # Snakemake has left a --directory by now
        remarks.say(remarks.of_jobs(self._outputs))
        remarks.say(safekeeping.tell_of_copies(self._copies))
        for opened in self.studies:
            study = opened.study
            outputs = (*study.csvs, *study.drawings, *study.floats_on_demand)
            safekeeping.sign(filter(safekeeping.is_ours, outputs))
            remarks.say(remarks.on_leftovers(study, opened.leftovers(), self._outputs))
        if self._console.succeeded and not self._host.targets:
            study = self.studies[0].study
            print(f"Tables:  {self._folder / study.results_dir}")
            print(f"Figures: {self._folder / study.figs_dir}")


def _handed(number: int) -> Path:
    """Where the processes of jobs find the plan of a study. A folder has one build at a time."""
    return SCRATCH / f"studies/{number}.json"
