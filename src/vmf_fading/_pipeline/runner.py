"""A build: the repository's Snakefile, run by Snakemake in this process."""

import contextlib
import io
import os
import re
import signal
import sys
from pathlib import Path
from types import FrameType

from vmf_fading._pipeline import machine
from vmf_fading._pipeline.console import STUDY_VARIABLE, Console, has_flag

FULL_LOG = "--full-log"
_TARGETS = ("all", "paper", "arxiv", "reference", "verify", "prune")
_OUTPUTS = (".csv", ".pdf", ".svg", ".png", ".eps", ".tex", ".npy", ".json", ".html", ".zip")


def build(words: list[str]) -> int:
    machine.settle_in(Path())
    machine.collect_seldom()
    import snakemake.cli
    import snakemake.exceptions

    study, flags = split_study([word for word in words if word != FULL_LOG])
    if has_flag("--report", words=flags) and "--report-after-run" not in flags:
        flags = ["--report-after-run", *flags]  # so that it shows nothing stale
    if study:
        os.environ[STUDY_VARIABLE] = str(Path(study).expanduser().absolute())
    interrupted = False

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        interrupted = True  # Snakemake swallows the exception
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    said = io.StringIO()  # that a profile is used, or else what is wrong with the flags
    try:
        with contextlib.redirect_stderr(said):
            # Ours come first, so that the user's may override them or end in `--` and targets.
            parser, given = snakemake.cli.parse_args(
                [f"--snakefile={machine.workflow_root() / 'Snakefile'}", *flags]
            )
        said.truncate(0)
        asks_more = given.printshellcmds or given.verbose or given.debug_dag or given.logger
        asks_less = given.quiet is not None and set(map(str, given.quiet)) != {"host"}
        console = Console.current = Console(not (FULL_LOG in words or asks_more or asks_less))
        succeeded = snakemake.cli.args_to_api(given, parser)
    except SystemExit as end:
        print(
            _without_usage(said.getvalue()),
            end.code if isinstance(end.code, str) else "",
            sep="",
            end="",
            file=sys.stderr,
        )
        return 130 if interrupted else 1 if isinstance(end.code, str) else end.code or 0
    except Exception as error:
        snakemake.exceptions.print_exception(error)
        return 1
    console.finish(succeeded and not interrupted)
    return 130 if interrupted else 0 if succeeded else 1


def _without_usage(said: str) -> str:
    """Snakemake puts a hundred lines of usage before the one that says what is wrong."""
    profile = os.environ.get("SNAKEMAKE_PROFILE")
    source = (
        f" SNAKEMAKE_PROFILE is set to {profile}; if it is the cause, unset it." if profile else ""
    )
    if missing := re.search(r"--executor\S*: invalid choice: '([^']+)'", said):
        return (
            f"Error: the executor {missing[1]!r} is not installed; install the package "
            f"snakemake-executor-plugin-{missing[1]}.{source}\n"
        )
    if profile and (problem := re.search(r"(?ms)\A.*^usage: .*?^\S+: error: (.*)", said)):
        return f"Error: {problem[1].strip()}. `snakemake --help` lists the flags.{source}\n"
    return said


def split_study(words: list[str]) -> tuple[str | None, list[str]]:
    """The study is a YAML file that no flag claims, or any file but an output that comes first."""
    for i, word in enumerate(words):
        is_yaml = word.lower().endswith((".yaml", ".yml")) and not word.startswith("-")
        is_target = word in _TARGETS or word.endswith(_OUTPUTS)
        if i == 0 and (is_yaml or (os.path.isfile(word) and not is_target)):  # noqa: PTH113
            return word, words[1:]
        if is_yaml and "=" not in word and not _takes_a_file(words[i - 1]):
            return word, words[:i] + words[i + 1 :]
    return None, words


def _takes_a_file(flag: str) -> bool:
    """Snakemake's own parser knows, also of a flag that is abbreviated."""
    if not flag.startswith("-") or "=" in flag or flag == "--":
        return False
    import snakemake.cli

    actions = snakemake.cli.get_argument_parser()._option_string_actions
    meant = (
        [actions[flag]]
        if flag in actions
        else [a for o, a in actions.items() if o.startswith(flag)]
    )
    return any(action.nargs in (None, "+") for action in meant)


if __name__ == "__main__":
    sys.exit(build(sys.argv[1:]))
