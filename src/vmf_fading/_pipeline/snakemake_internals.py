"""Every use of something that Snakemake does not document. There are 15.

Each is a public function or class here, which says why the documented interface does not serve.
tests/pipeline/test_snakemake_internals.py has a test for each, to run after an upgrade.
"""

import contextlib
import inspect
import logging
import traceback
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from vmf_fading._common.errors import stop

TESTED_VERSION = "9.27.2"  # the pin in requirements.txt
# Snakemake's own objects, which other files only pass on.
Workflow = Any
Rule = Any
Wildcards = Any
_Kind = TypeVar("_Kind")


class Module(NamedTuple):
    name: str | None  # None for the main Snakefile
    has_prefix: bool
    rule_names: Mapping[str, str]  # of the rules that are imported, as the workflow knows them


class Settings(NamedTuple):
    snakefile: Path
    targets: list[str]
    configfiles: list[Path]  # from the command line, and from `configfile:`
    given_configfiles: list[Path]  # from the command line alone
    overrides: Mapping[str, Any]  # from --config
    is_main_process: bool  # and not a job on a cluster's node
    is_dry_run: bool
    has_executor: bool  # false for --summary, --dag and similar flags
    only_touches: bool
    only_submits: bool
    takes_locks: bool


class RuleCall(NamedTuple):
    """A rule for given wildcards, with the inputs and params that its command names."""

    output: str
    command: str
    inputs: list[str]
    params: dict[str, object]


class PlannedJob(NamedTuple):
    rule: Rule
    wildcards: Wildcards
    command: str
    outputs: list[str]
    is_temporary: bool
    is_waiting: bool
    has_run: bool


@contextlib.contextmanager
def _changes_reported() -> Iterator[None]:
    """End the build with one line if Snakemake lacks something that this file uses."""
    try:
        yield
    except (AttributeError, ImportError, LookupError, TypeError) as error:
        if traceback.extract_tb(error.__traceback__)[-1].filename != __file__:
            raise  # it comes from a function of the user's, or from within Snakemake
        advice = f"install snakemake=={TESTED_VERSION}"
        stop(f"this version of Snakemake does not work with vmf-fading ({error}); {advice}", 1)


@_changes_reported()
def module_being_read(workflow: Workflow, rules: tuple[str, ...]) -> Module:
    """Describe the module that is being read. A Snakefile cannot ask how it was imported."""
    modifier = workflow.modifier
    names = {r: modifier.modify_rulename(r) for r in rules if modifier.avail_rulename(r)}
    return Module(modifier.namespace, bool(modifier.path_modifier.prefix), names)


@_changes_reported()
def settings_of(workflow: Workflow) -> Settings:
    """Read the run's settings. The API documents how to give them, but not how to read them."""
    execution, remote = workflow.execution_settings, workflow.remote_execution_settings
    return Settings(
        snakefile=Path(workflow.main_snakefile),
        targets=list(workflow.dag_settings.targets) if workflow.dag_settings else [],
        configfiles=list(map(Path, workflow.configfiles)),
        given_configfiles=list(map(Path, workflow.config_settings.configfiles)),
        overrides=workflow.config_settings.config,
        is_main_process=workflow.is_main_process,
        is_dry_run=bool(workflow.dryrun or workflow.output_settings.dryrun),
        has_executor=bool(workflow.executor_plugin),
        only_touches=bool(workflow.executor_plugin and workflow.touch),
        only_submits=bool(remote and remote.immediate_submit),
        takes_locks=bool(execution and execution.lock),
    )


@_changes_reported()
def flag(name: str) -> object:
    """Look up a flag as Snakemake parsed it, profiles included. --report is in no setting."""
    for flags in _on_the_stack("args", Namespace):
        if hasattr(flags, "snakefile"):
            return getattr(flags, name)
    callers = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(None))
    if "snakemake.cli" in callers:
        raise LookupError("its parsed flags were not found")
    return None  # a run through Snakemake's API has no flags


@_changes_reported()
def calling_rule() -> Rule:
    """Find the rule whose input function is running. The function is not told of a copied rule."""
    from snakemake import rules

    for rule in _on_the_stack("self", rules.Rule):
        return rule
    raise LookupError("the rule of an input function was not found")


@_changes_reported()
def evaluate(rule: Rule, wildcards: Wildcards) -> RuleCall:
    """Evaluate a rule before its job exists, since an input function cannot see the params."""

    def value_of(item: Any) -> Any:
        return item(wildcards) if callable(item) else item

    command = rule.shellcmd or ""
    inputs = [value_of(item) for name, item in rule.input.items() if f"{{input.{name}" in command]
    lists = (files if isinstance(files, list) else [files] for files in inputs)
    return RuleCall(
        str(Path(rule.output[0].apply_wildcards(dict(wildcards.items())))),
        command,
        [str(Path(file)) for files in lists for file in files],
        {name: value_of(item) for name, item in rule.params.items() if f" --{name} " in command},
    )


@_changes_reported()
def rules_with_commands(workflow: Workflow, file: str | None = None) -> dict[str, str]:
    """List the rules that make a file, or all that run anything. `rules` has only the module's."""
    rules = (r for r in workflow.rules if (r.is_producer(file) if file else not r.norun))
    return {rule.name: rule.shellcmd or "" for rule in rules}


@_changes_reported()
def inputs_for(workflow: Workflow, rule_name: str, file: str) -> list[str]:
    """List the inputs that a rule needs for a file, or nothing if they cannot be evaluated."""
    rule = workflow.get_rule(rule_name)
    expand_input, wildcards = rule.expand_input, rule.get_wildcards(file)
    try:
        return list(map(str, expand_input(wildcards)[0]))
    except Exception:  # an input function of the user's may raise anything
        return []


@_changes_reported()
def planned_jobs(workflow: Workflow) -> list[PlannedJob]:
    """List the run's jobs. No log event names those that have nothing to do."""
    dag, jobs = workflow.dag, []
    for job in dag.jobs if dag else ():
        is_temporary = any(output.is_temp for output in job.output)
        has_run, outputs = dag.finished(job), [str(Path(output)) for output in job.output]
        is_waiting = dag.needrun(job) and not has_run
        command = job.rule.shellcmd or ""
        states = (is_temporary, is_waiting, has_run)
        jobs.append(PlannedJob(job.rule, job.wildcards, command, outputs, *states))
    return jobs


@_changes_reported()
def forget(workflow: Workflow, output: str, only_if_incomplete: bool = False) -> None:
    """Delete Snakemake's metadata for an output. Officially, only --cleanup-metadata does that."""
    from snakemake.io import IOFile

    file = IOFile(output, rule=next(iter(workflow.rules)))
    if not (only_if_incomplete and workflow.persistence.metadata(file)):
        workflow.persistence.cleanup_metadata(file)


@_changes_reported()
def lock_files(workflow: Workflow | None = None) -> list[Path]:
    """List the lock files of a run, or of all runs. --unlock cannot tell them apart."""
    if workflow:
        return list(map(Path, getattr(workflow.persistence, "_lockfile", {}).values()))
    return list(Path(".snakemake").glob("locks/*.lock"))


@_changes_reported()
def stop_locking(workflow: Workflow) -> None:
    """Continue as with --nolock, because Snakemake's unlock would delete other runs' locks too."""
    workflow.execution_settings.lock = False


@_changes_reported()
def is_locked_by_another(workflow: Workflow) -> bool:
    """Tell whether another run has locked a file that this one needs. --nolock skips this check."""
    return bool(workflow.persistence.locked)


@_changes_reported()
def listen(handler: logging.Handler) -> None:
    """Send a handler the run's events, and close it at the end. `onsuccess` skips a module."""
    from snakemake.logging import logger

    logger.addHandler(handler)


class CommandLine:
    """Run Snakemake's command line in this process. Its Python API reads no flags or profiles."""

    @_changes_reported()
    def __init__(self, words: list[str]) -> None:
        import snakemake.cli

        self._parser, self.flags = snakemake.cli.parse_args(words)

    @staticmethod
    @_changes_reported()
    def parser() -> ArgumentParser:
        import snakemake.cli

        parser: ArgumentParser = snakemake.cli.get_argument_parser()
        return parser

    @_changes_reported()
    def run(self) -> bool:
        """Run the command, and tell whether it succeeded."""
        import snakemake.cli
        import snakemake.exceptions

        flags, args_to_api = self.flags, snakemake.cli.args_to_api
        is_usual_rate = vars(flags.max_jobs_per_timespan) == {"max_jobs": 100, "timespan": 1}
        if flags.executor in (None, "local") and is_usual_rate:
            flags.max_jobs_per_timespan = None  # its timer would hold the process for a second
        try:
            return bool(args_to_api(flags, self._parser))
        except OSError:
            raise  # the command reports it in one line
        except Exception as error:
            snakemake.exceptions.print_exception(error)
            return False


@_changes_reported()
def register_logger(name: str, plugin: ModuleType) -> None:
    """Register a logger plugin. The documented way needs a distribution of its own."""
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    LoggerPluginRegistry().register_plugin(name, plugin)


def _on_the_stack(name: str, kind: type[_Kind]) -> Iterator[_Kind]:
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if name in frame.f_code.co_varnames and isinstance(found := frame.f_locals.get(name), kind):
            yield found
