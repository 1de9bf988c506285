"""`vmf-fading run`: the repository's Snakefile, run by Snakemake in this process."""

import os
import signal
from pathlib import Path
from types import FrameType

from vmf_fading._pipeline.build import STUDY_VARIABLE, Build

# Snakemake flags whose value may be a YAML file.
_TAKES_YAML = ("--configfile", "--configfiles", "--profile", "--workflow-profile")


def workflow_root() -> Path:
    """Inside the package when installed from a wheel, and otherwise the checkout."""
    package = Path(__file__).parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def run(words: list[str]) -> int:
    import snakemake.cli  # a second's work that the other commands are spared

    study, flags = split_study(words)
    if study:
        os.environ[STUDY_VARIABLE] = str(Path(study).expanduser().absolute())
    interrupted = False

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        interrupted = True  # Snakemake swallows the exception
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        snakemake.cli.main([*flags, "--snakefile", str(workflow_root() / "Snakefile")])
    except SystemExit as end:
        if interrupted or end.code:
            return 130 if interrupted else int(end.code or 1)
    if Build.latest:
        _say_where(Build.latest)
    return 0


def split_study(words: list[str]) -> tuple[str | None, list[str]]:
    """The study is a YAML file that no flag claims, or any file that comes first."""
    for i, word in enumerate(words):
        is_yaml = word.lower().endswith((".yaml", ".yml")) and not word.startswith("-")
        if i == 0 and (is_yaml or (Path(word).is_file() and not word.endswith((".csv", ".pdf")))):
            return word, words[1:]
        if is_yaml and words[i - 1] not in _TAKES_YAML and "=" not in word:
            return word, words[:i] + words[i + 1 :]
    return None, words


def _say_where(build: Build) -> None:
    """Only after a build of the default target, and not after a dry run, --dag and the like."""
    workflow, study = build.workflow, build.study
    if workflow.executor_plugin is None or workflow.dryrun or workflow.dag_settings.targets:
        return
    print(f"Tables:  {build.folder / study.results_dir}")
    print(f"Figures: {build.folder / study.figs_dir}")
