"""The rows that `stats` and `measure` print."""

import argparse
import functools
import json
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vmf_fading._common.text import number
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._public.channel import Channel
from vmf_fading._simulation.estimate import Estimate, length_of_fades

if TYPE_CHECKING:
    from vmf_fading._public.recording import Recording

SHOWN = ("mean_doppler", "doppler_spread", "lcr", "afd", "outage_probability", "coherence_time")
TOTALS = ("total_mean_doppler", "total_doppler_spread")
LONG_FADES = "99 % of fades are under"


class Row(NamedTuple):
    meaning: str
    value: float
    unit: str
    note: str = ""
    interval: tuple[float, float] | None = None

    @classmethod
    def of(cls, meaning: str, result: Estimate, unit: str) -> "Row":
        ends = float(result.ci_low), float(result.ci_high)
        interval = None if math.isnan(sum(ends)) else ends
        return cls(meaning, float(result.value), unit, str(result.note), interval)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_number = functools.partial(parser.add_argument, metavar="X")
    add_number("--level-db", default="0", help="Level over the RMS; default 0")
    add_number("--threshold", default="0.5", help="Of the coherence time; default 0.5")
    add_number("--frame-s", help="Add the chance that such a frame meets a fade")
    parser.add_argument("--json", action="store_true", help="Print JSON, with null for infinity")


def level(typed: argparse.Namespace) -> dict[str, Row]:
    """Make the row that says at which level the others are."""
    return {"level_db": Row("Level over the RMS", number(typed.level_db), "dB")}


def arguments_of(name: str, typed: argparse.Namespace) -> list[str]:
    return [getattr(typed, pair[0]) for pair in QUANTITIES[name].arguments]


def time_between_fades(rate: Row, unit: str, without_fades: float = math.inf) -> Row:
    def inverse(value: float) -> float:
        return 1 / value if value else math.inf

    ends = None
    if rate.interval and rate.interval[0] > 0:
        ends = inverse(rate.interval[1]), inverse(rate.interval[0])
    value = inverse(rate.value) if rate.value else without_fades
    return Row("Mean time between fades", value, unit, rate.note, ends)


def long_fades(source: "Channel | Recording", level_db: float, mean: Row, **method: Any) -> Row:
    """Make the row for the length that one fade in a hundred exceeds, from `fade_survival`."""
    if not 0 < mean.value < math.inf:
        return Row(LONG_FADES, math.nan, mean.unit, "too few crossings")
    durations = (mean.value * np.geomspace(0.3, 100, 400)).clip(max=1e15)
    # Rare fades cost the quadrature the most time. So each part ends where an exponential tail
    # would fall just under 1 %, or at twice the last duration.
    parts: list[Estimate] = []
    done, end = 0, mean.value if method.get("method") == "quadrature" else math.inf
    while done < durations.size and not (parts and parts[-1].ci_high[-1] < 0.01):
        run = durations[done : max(np.searchsorted(durations, end), done + 5)]
        parts.append(source.fade_survival(level_db, run, interval=True, **method))
        share = np.nan_to_num(parts[-1].value[-1]).clip(0.001, 0.9)
        done, end = done + run.size, run[-1] * min(np.log(0.009) / np.log(share), 2)
    survival, durations = Estimate(*map(np.concatenate, zip(*parts, strict=True))), durations[:done]
    return Row.of(LONG_FADES, length_of_fades(durations, survival, 0.01), mean.unit)


def show(rows: dict[str, Row], as_json: bool) -> None:
    if as_json:
        print(json.dumps({name: _entry(row) for name, row in rows.items()}, indent=2))
        return
    width = max(24, *(len(row.meaning) + 1 for row in rows.values()))
    for row in rows.values():
        value = "unknown" if math.isnan(row.value) else f"{row.value + 0.0:.6g}"
        notes = ["95 %: {:.4g} to {:.4g}".format(*row.interval)] if row.interval else []
        if row.note:
            notes.append(row.note)
        line = f"{row.meaning:<{width}}{value:>12} {'' if row.unit == '1' else row.unit:<5}"
        print(f"{line} ({'; '.join(notes)})" if notes else line.rstrip())


def _entry(row: Row) -> dict[str, float | str | None]:
    cells = (row.value, *(row.interval or ()))
    numbers = dict(zip(("value", "ci_low", "ci_high"), cells, strict=False))
    entry: dict[str, float | str | None] = {
        name: value + 0.0 if math.isfinite(value) else None for name, value in numbers.items()
    }
    return entry | {"unit": row.unit} | ({"note": row.note} if row.note else {})
