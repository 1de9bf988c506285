"""A study's keys as command-line options."""

import argparse
import sys
from collections.abc import Iterable
from typing import Any

from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import ARGUMENTS, END, PARAMETERS, SHAPES, TABLES
from vmf_fading._common.spelling import flag

CHANNEL = (*TABLES, *SHAPES, *(name for name in PARAMETERS if name not in ARGUMENTS))
_FILE_KEYS = {
    "columns": ("NAME=COLUMN,...", "Our names for the file's headers or column numbers"),
    "where": ("COLUMN=VALUE,...", "Keep only these rows"),
    "los": ("ROW", "The line of sight: marked (default), strongest or none"),
    "fit": ("N", "Replace the rays by N clusters, or `auto`"),
}


def add_file_keys(parser: argparse.ArgumentParser, *keys: str, prefix: str = "") -> None:
    for key in keys:
        metavar, text = _FILE_KEYS[key]
        action = "append" if key in ("columns", "where") else "store"
        shown = argparse.SUPPRESS if prefix else text
        parser.add_argument(flag(prefix + key), metavar=metavar, help=shown, action=action)


def add_channel(parser: argparse.ArgumentParser) -> None:
    texts = {
        "clusters": "CDL-A to CDL-E or a table, in place of --kappa",
        "cluster_shape": "elongated (default) or round",
        "spread_formula": "exact (default) or small_angle",
        **{name: f"{p.meaning} ({p.unit})".removesuffix(" ()") for name, p in END.items()},
    }
    for name in CHANNEL:
        metavar = "TABLE" if name in TABLES else "X"
        parser.add_argument(flag(name), metavar=metavar, help=texts.get(name, argparse.SUPPRESS))
    for prefix in ("", "tx_"):
        add_file_keys(parser, *_FILE_KEYS, prefix=prefix)
    parser.epilog = (
        "Each channel option has a --tx- twin for a moving transmitter. Angles default to 0."
    )


def file_keys(arguments: argparse.Namespace, prefix: str = "") -> dict[str, object]:
    given = {key: getattr(arguments, prefix + key, None) for key in _FILE_KEYS}
    present = {key: value for key, value in given.items() if value is not None}
    return {k: _pairs(prefix + k, v) if isinstance(v, list) else v for k, v in present.items()}


def channel_keys(arguments: argparse.Namespace) -> dict[str, Any]:
    keys = {name: value for name in CHANNEL if (value := getattr(arguments, name)) is not None}
    for table in TABLES:
        prefix = table.removesuffix("clusters")
        table_keys = file_keys(arguments, prefix)
        if table_keys and table not in keys:
            raise StudyError(
                f"{flag(prefix + min(table_keys))} is about a table; add {flag(table)}"
            )
        if prefix and table in keys and keys[table] == arguments.clusters:  # one file for both
            shared = {key: value for key, value in file_keys(arguments).items() if key != "columns"}
            table_keys = shared | table_keys
        if table in keys:
            keys[table] = {"file": keys[table], **table_keys}
    return keys


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        if note.startswith("Read "):
            print(note, file=sys.stderr)


def _pairs(key: str, texts: list[str]) -> dict[str, str]:
    pairs = [pair.partition("=") for text in texts for pair in text.split(",")]
    has_repeats = len({name for name, _, _ in pairs}) < len(pairs)
    if has_repeats or not all(name and value for name, _, value in pairs):
        raise StudyError(f"{flag(key)} takes pairs such as a=1,b=2, each name once")
    return {name.strip(): value.strip() for name, _, value in pairs}
