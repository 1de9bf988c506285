"""Whether a job is due, by the content of all that its output came from."""

import functools
import json
import os
import platform
from collections.abc import Mapping
from importlib import metadata

from vmf_fading._common.errors import listed
from vmf_fading._pipeline import receipts
from vmf_fading._pipeline.machine import PACKAGE
from vmf_fading._pipeline.receipts import Receipt, is_work
from vmf_fading._pipeline.snakemake_internals import Job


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

    def why_due(self, job: Job) -> str:
        """What has changed since it was made; empty if nothing has."""
        if not (receipt := Receipt.of(job.output)):
            is_values = is_work(job.output)
            return "Its parameters or data are new" if is_values else "It has not been built here"
        if receipt.function != job.function:
            return "Its rule changed"
        if receipt.plan != job.plan:
            return "Its settings in the study, or its data, changed"
        if (content := self._content(job.output)) != receipt.output:
            return "It was edited since it was built" if content else "It is missing"
        code = [file for file, was in receipt.code.items() if self.sha256(PACKAGE / file) != was]
        packages = [
            f"{module} {was} is now {self.versions.get(module)}"
            for module, was in receipt.versions.items()
            if self.versions.get(module) != was
        ]
        if code or packages:
            return f"Code changed: {listed([*code, *packages], 5)}"
        now = [[path, self._content(path)] for path in job.inputs]
        if now != receipt.inputs:
            changed = (pair[0] for pair in now if pair not in receipt.inputs)
            return f"Input changed: {listed(changed, 3) or 'there is less of it'}"
        if edited := [path for path, was in receipt.read.items() if self.sha256(path) != was]:
            return f"Input changed: {listed(edited, 3)}"
        return ""

    def _content(self, path: str) -> str:
        """Values by method may be deleted to save space. They are then redone only if needed."""
        if not (content := self.sha256(path)) and is_work(path):
            return receipt.output if (receipt := Receipt.of(path)) else ""
        return content
