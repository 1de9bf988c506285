"""`vmf-fading stats`: one channel's statistics, through the checks and code of a study."""

import argparse
import json
import math
import re
import warnings
from pathlib import Path

from vmf_fading._model import closed_form
from vmf_fading._pipeline.theory import evaluate
from vmf_fading._study.catalogue import ARGUMENTS, END, PARAMETERS, QUANTITIES, TABLES
from vmf_fading._study.fields import validated
from vmf_fading._study.grid import applicable, grid_warnings, plan_grid, unit
from vmf_fading._study.schema import Params, given
from vmf_fading._study.text import StudyError

_SHOWN = ("mean_doppler", "doppler_spread", "lcr", "afd", "outage_probability", "coherence_time")
_OPTIONS = [*TABLES, *(n for n in PARAMETERS if n not in ARGUMENTS), "level_db", "threshold"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (--kappa X | --clusters TABLE) [--level-db X] [--json] [option X ...]"
    parser.epilog = (
        "Each channel option has a --tx- twin for a moving transmitter. Angles default to 0. "
        "Example: vmf-fading stats --kappa 10 --beta-deg 30 --carrier-hz 5.9e9 --speed-kmh 120 "
        "--level-db -10"
    )
    for name in _OPTIONS:
        text = "A cluster table, in place of --kappa" if name == "clusters" else argparse.SUPPRESS
        if name in END or name in ARGUMENTS:
            text = f"{PARAMETERS[name].meaning} ({PARAMETERS[name].unit})".removesuffix(" ()")
        text += {"level_db": "; default 0", "threshold": "; default 0.5"}.get(name, "")
        parser.add_argument(_flag(name), metavar="TABLE" if name in TABLES else "X", help=text)
    parser.add_argument("--json", action="store_true", help="Print JSON, with null for infinity")
    parser.set_defaults(level_db="0")


def attach_negative_numbers(words: list[str]) -> list[str]:
    """argparse takes -inf and -1e1 for flags unless = joins them to their option."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in map(_flag, _OPTIONS) and re.match(r"-[\d.i]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def report(arguments: argparse.Namespace) -> None:
    typed = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    try:
        params = given(validated(Params, typed, ""))
        grids = {name: plan_grid(name, applicable(name, params), Path()) for name in _SHOWN}
    except StudyError as error:
        if any(str(error).startswith(str(Path(typed[name]))) for name in TABLES if name in typed):
            raise  # it is about a table's columns, which are not flags
        names = rf"\b({'|'.join(_OPTIONS)})\b"
        raise StudyError(re.sub(names, lambda found: _flag(found[0]), str(error))) from None
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    for warning in grid_warnings(grids["lcr"]):
        warnings.warn(warning, stacklevel=1)

    rows = {
        name: (QUANTITIES[name].meaning, evaluate(grid, closed_form).item() + 0.0, unit(grid))
        for name, grid in grids.items()
    }
    rate = rows["lcr"][1]
    between = 1 / rate if rate else math.inf
    rows["mean_time_between_fades"] = ("Mean time between fades", between, rows["afd"][2])
    if arguments.json:
        content = {
            name: {"value": value if math.isfinite(value) else None, "unit": symbol}
            for name, (_, value, symbol) in rows.items()
        }
        print(json.dumps(content, indent=2))
    else:
        for meaning, value, symbol in rows.values():
            print(f"{meaning:<24}{value:>12.6g} {'' if symbol == '1' else symbol}".rstrip())


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
