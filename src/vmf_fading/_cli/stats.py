"""`vmf-fading stats`: one channel's statistics."""

import argparse
from typing import Any

from vmf_fading._cli import options, report
from vmf_fading._cli.report import Row
from vmf_fading._common.errors import StudyError
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._public.channel import Channel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (--kappa X | --clusters TABLE) [--level-db X] [--json] [option X ...]"
    options.add_channel(parser)
    report.add_arguments(parser)
    simulate_help = "Count fade lengths on simulated traces"
    parser.add_argument("--simulate", action="store_true", help=simulate_help)


def run(typed: argparse.Namespace) -> None:
    channel = Channel(**options.channel_keys(typed))
    options.show_notes(channel.notes)
    physical, has_los = channel._channels.sweep.is_physical, channel._channels.sweep.has_los
    if typed.frame_s and not physical:
        raise StudyError("--frame-s is in seconds; add --f-max-hz, or a speed and --carrier-hz")

    def row(name: str) -> Row:
        result = getattr(channel, name)(*report.arguments_of(name, typed), interval=True)
        quantity = QUANTITIES[name]
        return Row.of(quantity.meaning_for(has_los), result, quantity.unit[physical])

    rows = {name: row(name) for name in report.SHOWN}
    rows["mean_time_between_fades"] = report.time_between_fades(rows["lcr"], rows["afd"].unit)
    method: Any = "simulation" if typed.simulate else channel._channels.default_method_of_lengths()
    rows["fade_length_99"] = report.long_fades(channel, typed.level_db, rows["afd"], method=method)
    if typed.frame_s:
        lost = channel.frame_outage(typed.level_db, typed.frame_s, method=method, interval=True)
        rows["frame_outage"] = Row.of("Frame outage", lost, "1")
    if has_los or typed.json:
        rows |= {name: row(name) for name in report.TOTALS}
    report.show(report.level(typed) | rows, typed.json)
