"""Ask Snakemake whether a user's Snakefile has a study, and what its rules are called there."""

import multiprocessing
import os
import sys
import tempfile
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from vmf_fading._common.errors import StudyError
from vmf_fading._pipeline.snakemake_internals import CommandLine

# A global, because the forked process must inherit it: it cannot be pickled.
_command: CommandLine


def rule_names_for(command: CommandLine, study: Path | None) -> Mapping[str, str]:
    """Return the rule names of a study's paper targets, if the Snakefile has that study."""
    global _command
    _command = command
    # In a fork, so that the Snakefile's code leaves nothing behind in this process.
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        names, problem = pool.submit(_read_snakefile, study).result()
    if problem and "verify" in command.flags.targets:  # its rules may be part of the verdict
        raise StudyError(f"{command.flags.snakefile} cannot be read; repair it:\n{problem}")
    if problem:
        warning = f"Warning: {command.flags.snakefile} cannot be read, so its rules are left out."
        print(f"{warning} Snakemake says:\n{problem}", file=sys.stderr)
    return names


def _read_snakefile(study: Path | None) -> tuple[Mapping[str, str], str]:
    from vmf_fading._pipeline.session import Session
    from vmf_fading._study.yaml_file import read_yaml

    named = (study or Path("config.yaml")).absolute()
    _command.flags.list_rules = True
    with tempfile.TemporaryFile("w+", errors="replace") as said:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(said.fileno(), stream.fileno())
        try:
            is_readable = _command.run()
        except SystemExit:  # a bad study, which the build itself will report
            is_readable = bool(Session.latest)
            if is_readable:
                return {target: target for target in _command.flags.targets}, ""
        said.seek(0)
        if not (is_readable and (session := Session.latest)):
            return {}, "" if is_readable else said.read().strip()
    builds = {session.folder / build.study.path: build for build in session.builds.values()}
    found = [build for path, build in builds.items() if path.resolve() == named.resolve()]
    if not found and named.is_file():  # the module may have been given the file's content
        content = read_yaml(named)[0]
        is_config = named.resolve() in (path.resolve() for path in session.settings.configfiles)
        parts = [content, *content.values()] if is_config else [content]
        found = [build for path, build in builds.items() if read_yaml(path)[0] in parts]
    found = found or ([] if study else list(builds.values()))
    return (found[0].rule_names if found else {}), ""
