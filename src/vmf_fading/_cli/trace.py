"""`vmf-fading trace`: write a fading trace for another simulator."""

import argparse
from pathlib import Path

import numpy as np

from vmf_fading._cli import options
from vmf_fading._cli.trace_files import SUFFIXES, Trace, write_trace
from vmf_fading._common.errors import StudyError, warn
from vmf_fading._common.text import number
from vmf_fading._public.channel import Channel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [channel options] --sample-rate-hz X --seconds X [--seed N] -o FILE"
    parser.add_argument("--sample-rate-hz", required=True, type=number, metavar="X")
    parser.add_argument("--seconds", required=True, type=number, metavar="X")
    parser.add_argument("--seed", default=0, metavar="N", help="default 0")
    parser.add_argument(
        "--offsets-hz", type=numbers, metavar="X,...", help="From the carrier, for H(t, f)"
    )
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="FILE", help=", ".join(SUFFIXES)
    )
    options.add_channel(parser)


def numbers(text: str) -> list[float]:
    return list(map(number, text.split(",")))


def run(typed: argparse.Namespace) -> None:
    keys = options.channel_keys(typed)
    channel, rate = Channel(**keys), typed.sample_rate_hz
    options.show_notes(channel.notes)
    if not (rate > 0 and 0.5 < typed.seconds * rate < 2**53):
        raise StudyError(
            f"--seconds times --sample-rate-hz gives {typed.seconds * rate:g} samples; choose them "
            f"above 0, for 1 to {2**53:,} samples"
        )
    if not channel._channels.sweep.is_physical:
        warn("without --f-max-hz or a speed, f_m is 1 Hz")
    count = round(typed.seconds * rate)
    blocks, shape = channel._trace_blocks(rate, count, typed.seed, typed.offsets_hz)
    offsets = None if typed.offsets_hz is None else np.array(typed.offsets_hz)
    carrier = number(keys["carrier_hz"]) if "carrier_hz" in keys else None
    trace = Trace(blocks, shape, rate, offsets, carrier, f"{keys}, seed {typed.seed}")
    written = " and ".join(map(str, write_trace(typed.output, trace)))
    print(f"Wrote {shape[0]:,} samples to {written}.")
