"""`vmf-fading run`: Snakemake on our Snakefile, in this process."""

import atexit
import contextlib
import gc
import io
import logging
import os
import re
import signal
import sys
import zipfile
from argparse import Namespace
from pathlib import Path

from vmf_fading._common.errors import StudyError
from vmf_fading._pipeline import machine
from vmf_fading._pipeline.snakemake_internals import CommandLine, register_logger
from vmf_fading._pipeline.users_snakefile import rule_names_for

FULL_LOG = "--full-log"
_TARGETS = ("all", "prune", *machine.PAPER_TARGETS)
_OUR_SNAKEFILE = machine.WORKFLOW_ROOT / "Snakefile"
_OUTPUTS = (".csv", ".pdf", ".svg", ".png", ".eps", ".tex", ".npy", ".json", ".html", ".zip")


def build(words: list[str]) -> int:
    """Run a build, and return its exit status."""
    _prepare_process()
    from vmf_fading._pipeline.console import LogHandler

    study, flags = split_study([word for word in words if word != FULL_LOG])
    if study:
        os.environ[machine.STUDY_VARIABLE] = str(Path(study).expanduser().absolute())

    def interrupt(*_: object) -> None:
        LogHandler.is_interrupted = True  # Snakemake swallows the exception
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    # Capture the parser's output: a notice about the profile, or an error in the flags.
    said = io.StringIO()
    try:
        with contextlib.redirect_stderr(said):
            # Our flags come first, so that the user's may override them or end in `--` and targets.
            command = CommandLine([f"--snakefile={_OUR_SNAKEFILE}", *flags])
        said.truncate(0)
        folder = Path(command.flags.directory or "").absolute()
        if not machine.can_write(folder / ".snakemake"):
            raise PermissionError(
                f"{folder} is read-only, and even a dry run writes there; copy it"
            )
        if set(command.flags.targets) & set(machine.PAPER_TARGETS):
            command = _with_the_folders_rules(command, study, flags)
        given = command.flags
        # Build before the report, so that the report shows no stale output.
        given.report_after_run = bool(given.report or given.report_after_run)
        if FULL_LOG not in words:
            _use_our_console(given)
        succeeded = command.run() and not LogHandler.is_interrupted
    except SystemExit as end:
        message = end.code if isinstance(end.code, str) else ""
        print(_without_usage(said.getvalue()) + message, end="", file=sys.stderr)
        return 130 if LogHandler.is_interrupted else 1 if message else int(end.code or 0)
    _print_summary(succeeded, given)
    return 130 if LogHandler.is_interrupted else 0 if succeeded else 1


def _prepare_process() -> None:
    gc.set_threshold(machine.YOUNG_OBJECTS)
    # Skip the garbage collection at exit, which only costs time.
    atexit.register(gc.freeze)
    logging.raiseExceptions = False  # a log on a full disk would print a traceback for each line
    os.environ.pop("MPLBACKEND", None)  # matplotlib would refuse a notebook's backend
    # OpenBLAS's idle threads would use CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    machine.work_around_faults()


def _with_the_folders_rules(
    command: CommandLine, study: str | None, flags: list[str]
) -> CommandLine:
    """Use the working folder's Snakefile and its rule names, if it includes the study."""
    chosen = Path(command.flags.snakefile)
    paths = [Path("Snakefile"), Path("workflow/Snakefile")]
    for path in filter(Path.is_file, paths if chosen == _OUR_SNAKEFILE else [chosen]):
        if path.samefile(_OUR_SNAKEFILE):
            break
        ours = [f"--snakefile={path}"]
        if not any((folder / "profiles/default").is_dir() for folder in (Path(), path.parent)):
            ours.append(f"--workflow-profile={machine.WORKFLOW_ROOT / 'profiles/default'}")
        with contextlib.redirect_stderr(io.StringIO()):
            theirs = CommandLine([*ours, *flags])
        names = rule_names_for(theirs, Path(study).expanduser() if study else None)
        if names.keys() >= set(theirs.flags.targets) & set(machine.PAPER_TARGETS):
            theirs.flags.targets = [names.get(target, target) for target in theirs.flags.targets]
            return theirs
        if path == chosen and study:
            raise StudyError(f"{path} has no such target for {study}; leave out --snakefile")
    return command


def _use_our_console(given: Namespace) -> None:
    """Switch to our logger plugin, unless a flag asks for more or less of Snakemake's output."""
    from vmf_fading._pipeline import console

    asks_more = given.printshellcmds or given.verbose or given.debug_dag or given.dryrun
    asks_less = given.quiet is not None and set(map(str, given.quiet)) != {"host"}
    if not (asks_more or asks_less or given.logger):
        register_logger("vmf_fading", console)
        given.logger = ["vmf-fading"]


def _print_summary(succeeded: bool, given: Namespace) -> None:
    from vmf_fading._pipeline.build import ARCHIVE
    from vmf_fading._pipeline.console import LogHandler
    from vmf_fading._pipeline.session import Session

    if LogHandler.latest and LogHandler.latest.is_building:
        print(LogHandler.latest.summary(succeeded), file=sys.stderr)
    session = Session.latest
    if not (succeeded and session and session.is_building):
        return
    for build in session.builds.values():
        asked = {target for target, rule in build.rule_names.items() if rule in given.targets}
        if (main := build.study.manuscript) and asked & {"paper", "arxiv"}:
            print(f"PDF:     {session.folder / main.with_suffix('.pdf')}")
        if main and "arxiv" in asked:
            with zipfile.ZipFile(path := session.folder / main.with_name(ARCHIVE)) as archive:
                print(f"Archive: {path}, which will make public:", *archive.namelist(), sep="\n  ")
    if not given.targets:
        study = next(iter(session.builds.values())).study
        print(f"Tables:  {session.folder / study.results_dir}")
        print(f"Figures: {session.folder / study.figs_dir}")


def _without_usage(said: str) -> str:
    """Shorten Snakemake's error, which comes after a hundred lines of usage."""
    profile = os.environ.get("SNAKEMAKE_PROFILE")
    advice = f" SNAKEMAKE_PROFILE is set to {profile}; if it is the cause, unset it."
    source = advice if profile else ""
    if missing := re.search(r"--executor\S*: invalid choice: '([^']+)'", said):
        return (
            f"Error: the executor {missing[1]!r} is not installed; install the package "
            f"snakemake-executor-plugin-{missing[1]}.{source}\n"
        )
    if profile and (problem := re.search(r"(?ms)\A.*^usage: .*?^\S+: error: (.*)", said)):
        return f"Error: {problem[1].strip()}. `snakemake --help` lists the flags.{source}\n"
    return said


def split_study(words: list[str]) -> tuple[str | None, list[str]]:
    """Separate the study's path from Snakemake's flags.

    The study is a YAML file that is not the value of a flag. It may also be any other file that
    comes first and is not an output.
    """
    for i, word in enumerate(words):
        is_yaml = word.lower().endswith((".yaml", ".yml")) and not word.startswith("-")
        is_target = word in _TARGETS or word.endswith(_OUTPUTS)
        if i == 0 and (is_yaml or (os.path.isfile(word) and not is_target)):  # noqa: PTH113
            return word, words[1:]
        if is_yaml and "=" not in word and not _takes_a_file(words[i - 1]):
            return word, words[:i] + words[i + 1 :]
    return None, words


def _takes_a_file(flag: str) -> bool:
    """Ask Snakemake's own parser whether a flag, perhaps abbreviated, needs a value."""
    if not flag.startswith("-") or "=" in flag or flag == "--":
        return False
    try:
        with contextlib.redirect_stderr(io.StringIO()):
            CommandLine.parser().parse_known_args([flag])
    # The parser refuses the flag alone, so the flag needs a value.
    except SystemExit:
        return True
    return False


if __name__ == "__main__":
    sys.exit(build(sys.argv[1:]))
