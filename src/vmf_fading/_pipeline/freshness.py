"""Telling Snakemake which jobs to run, by content alone. It still schedules them all.

Snakemake goes by file times and by its own metadata, and has no public way to be told
otherwise. This is the one place that reaches into it, and so it checks that it was heeded.
"""

import functools
import json
import os
import platform
import re
from collections.abc import Callable, Mapping
from importlib import metadata
from typing import Any, NoReturn

from vmf_fading._common.errors import listed
from vmf_fading._pipeline import receipts
from vmf_fading._pipeline.machine import PACKAGE
from vmf_fading._pipeline.receipts import Receipt

# The newest version that the tests were run with.
KNOWN_SNAKEMAKE = "9.27.2"
_VALUES = r"results/[^/]+/work/"


def installed_versions() -> dict[str, str]:
    """By module."""
    versions = {"sys": platform.python_version()}
    for module, package in receipts.PACKAGES.items():
        try:
            versions[module] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions


def publish_versions() -> dict[str, str]:
    """Jobs get them from the environment, which is quicker than looking again."""
    versions = installed_versions()
    os.environ[receipts.VERSIONS_VARIABLE] = json.dumps(versions)
    return versions


class Judge:
    """Made for one look at the files."""

    def __init__(self, versions: Mapping[str, str]) -> None:
        self.versions = versions
        self.sha256 = functools.cache(receipts.sha256)

    def why_due(self, output: str, command: str, plan: str, inputs: list[str]) -> str:
        """What has changed since it was made; empty if nothing has."""
        receipt = Receipt.of(output)
        if not receipt:
            is_values = re.match(_VALUES, output)
            return "Its parameters or data are new" if is_values else "It has not been built here"
        if receipt.function not in command.split():
            return "Its rule changed"
        if receipt.plan != plan:
            return "Its settings in the study, or its data, changed"
        if (content := self._content(output)) != receipt.output:
            return "It was edited since it was built" if content else "It is missing"
        code = [file for file, was in receipt.code.items() if self.sha256(PACKAGE / file) != was]
        packages = [
            f"{module} {was} is now {self.versions.get(module)}"
            for module, was in receipt.versions.items()
            if self.versions.get(module) != was
        ]
        if code or packages:
            return f"Code changed: {listed([*code, *packages], 5)}"
        now = [[path, self._content(path)] for path in inputs]
        if now != receipt.inputs:
            changed = (pair[0] for pair in now if pair not in receipt.inputs)
            return f"Input changed: {listed(changed, 3) or 'there is less of it'}"
        return ""

    def _content(self, path: str) -> str:
        """Values by method may be deleted to save space. They are then redone only if needed."""
        if not (content := self.sha256(path)) and re.match(_VALUES, path):
            return receipt.output if (receipt := Receipt.of(path)) else ""
        return content


class Governor:
    """It puts our verdicts in place of Snakemake's, and stops a build in which that failed."""

    def __init__(self, versions: Mapping[str, str], stop: Callable[[str, int], NoReturn]) -> None:
        self.versions, self.stop = versions, stop
        self.due: dict[str, str] | None = None  # by output, what changed; None until judged

    def install(self, before: Callable[[], None], after: Callable[[Any], None]) -> None:
        """`before` is called ahead of the verdicts, and `after` with the DAG once they stand."""
        import snakemake.dag
        import snakemake.io
        import snakemake.workflow

        governor, original = self, getattr(snakemake.dag, "DAG", None)
        hooks = [(original, "init"), (original, "check_incomplete"), (snakemake.workflow, "DAG")]
        hooks += [(getattr(snakemake.io, "_IOFile", None), "is_newer")]
        if not all(hasattr(owner, name) for owner, name in hooks):
            self.stop(self.unheeded(), 1)

        class DAG(snakemake.dag.DAG):  # type: ignore[misc]
            async def check_incomplete(self) -> None:
                """Called once, when all jobs are known. An output of ours is whole or absent."""
                before()
                governor.judge(self)

            async def init(self, *arguments: object, **options: object) -> None:
                governor.due = None
                await super().init(*arguments, **options)
                governor.check_heeded(self)
                after(self)

            async def check_output_mtime(self, *_: object) -> None:
                """An input that is dated ahead is no fault."""

        async def is_newer(*_: object) -> bool:
            return False

        def list_changes(*_: object, **__: object) -> None:
            self.stop(
                "--list-changes reads Snakemake's own records, and this build goes by content "
                "instead; --dry-run says what changed",
                2,
            )

        snakemake.workflow.DAG = DAG
        snakemake.workflow.Workflow.list_changes = list_changes
        snakemake.io._IOFile.is_newer = is_newer

    def judge(self, dag: Any) -> None:
        if not hasattr(dag, "forcefiles"):
            self.stop(self.unheeded(), 1)
        dag.workflow.dag_settings.rerun_triggers = frozenset()
        judge, self.due = Judge(self.versions), {}
        for job in (job for job in dag.jobs if job.output):
            output, inputs = str(job.output[0]), list(map(str, job.input))
            if reason := judge.why_due(output, job.rule.shellcmd, job.params.plan, inputs):
                self.due[output] = reason
                dag.forcefiles.update(job.output)

    def check_heeded(self, dag: Any) -> None:
        idle = {str(job.output[0]) for job in dag.jobs if job.output and not dag.needrun(job)}
        if self.due is None or idle & self.due.keys():
            self.stop(self.unheeded(), 1)

    @staticmethod
    def unheeded() -> str:
        return (
            f"Snakemake {metadata.version('snakemake')} does not let us say which results are "
            "stale, so old ones could pass for new; install the version that works, with: "
            f"pip install snakemake=={KNOWN_SNAKEMAKE}"
        )
