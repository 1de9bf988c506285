"""The subcommands, their arguments and the exit status."""

import argparse
import sys
from importlib.metadata import version
from pathlib import Path

from vmf_fading._cli import init, run, stats
from vmf_fading._study.schema import json_schema
from vmf_fading._study.text import StudyError


def main(argv: list[str] | None = None) -> int:
    parser = _parser()
    words = sys.argv[1:] if argv is None else argv
    try:
        # Not through argparse, which would take the value of a Snakemake flag for the study.
        if words[:1] == ["run"] and not {"-h", "--help"} & set(words):
            return run.run(words[1:])
        arguments = parser.parse_args(stats.attach_negative_numbers(words))
        if arguments.command == "init":
            init.init(arguments.study)
        elif arguments.command == "schema":
            print(json_schema(), end="")
        else:
            stats.report(arguments)
    except (StudyError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, StudyError) else 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vmf-fading",
        description="Level crossings and fade durations in von Mises-Fisher scattering channels.",
        epilog="Exit status: 0 done, 1 the build failed, 2 bad usage or input, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('vmf-fading')}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    build = command("run", "Build a study's tables and figures in the current folder.")
    build.add_argument(
        "study", nargs="?", metavar="STUDY.yaml", help="default: ./config.yaml, or else the paper's"
    )
    build.add_argument("flags", nargs="...", help="passed to Snakemake, such as --cores 1 or -n")
    start = command("init", "Write a commented study to start from. Overwrites nothing.")
    start.add_argument(
        "study", nargs="?", type=Path, default="config.yaml", help="default: config.yaml"
    )
    stats.add_arguments(command("stats", "Print the fading statistics of one channel."))
    command("schema", "Print the JSON Schema of a study file.")
    return parser
