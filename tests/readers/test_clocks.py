"""The times of a log's samples, however its clock writes them."""

import datetime

import numpy as np
import pytest
from support import assert_close

from vmf_fading._common.data_files import DataFile
from vmf_fading._readers.recordings.recording_files import read_recording

SECONDS = np.arange(200) * 0.02


def stamps(form):
    start = datetime.datetime(2025, 12, 31, 23, 59, 58)
    return [(start + datetime.timedelta(seconds=s)).strftime(form) for s in SECONDS]


def read(folder, header, cells):
    rows = (f"{cell},{-60 - i % 7}\n" for i, cell in enumerate(cells))
    return read_recording(
        DataFile(str(folder.write("log.csv", f"{header},rssi\n" + "".join(rows)))), None
    )


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", stamps("%H:%M:%S.%f")),
        ("time", stamps("%Y-%m-%d %H:%M:%S.%f")),
        ("time", stamps("%d/%m/%Y %H:%M:%S.%f")),
        ("time", 1.7e9 + SECONDS),
        ("time", 1.7e12 + 1e3 * SECONDS),
        ("time", 1.7e15 + 1e6 * SECONDS),
        ("time", 46_000 + SECONDS / 86_400),
        ("time (ms)", 5 + 1e3 * SECONDS),
    ],
    ids=["past midnight", "ISO", "day first", "Unix", "Unix ms", "Unix us", "days", "ms"],
)
def test_each_clock_gives_the_same_steps(folder, header, cells):
    samples = read(folder, header, cells).samples
    assert_close(samples.times - samples.times[0], SECONDS, 0, 1e-5)


@pytest.mark.parametrize(
    ("header", "cells", "name"),
    [
        ("time", 1e3 * SECONDS, "time_ms"),
        ("time", 7 + 1e6 * SECONDS, "time_us"),
        ("time", SECONDS / 86_400, "time_days"),
        ("time_s", 1.7e12 + 1e3 * SECONDS, "time_ms"),
    ],
)
def test_a_doubtful_unit_is_refused_with_each_reading(folder, header, cells, name):
    with pytest.raises(ValueError, match=rf"time_s: .*`columns: {{{name}: {header}}}` \(3.98 s\)"):
        read(folder, header, cells)
    samples = read_recording(DataFile(str(folder / "log.csv"), {name: header}), None).samples
    assert_close(samples.times, SECONDS, 0, 1e-5)


def test_a_unit_in_the_header_is_believed(folder):
    assert_close(read(folder, "time_s", 500 * SECONDS).samples.times, 500 * SECONDS)


@pytest.mark.parametrize("lists", ["", ',"[1,2,3]"'])
def test_two_clocks_are_refused_with_every_unit(folder, lists):
    rows = (f"{-60 - i % 7},{round(1e6 * s)},{100 + s}{lists}\n" for i, s in enumerate(SECONDS))
    path = str(folder.write("a.csv", "rssi,local_timestamp,timestamp,csi\n" + "".join(rows)))
    hints = r"they differ.*time_us: local_timestamp}` \(3.98 s.*time_s: timestamp}` \(3.98 s"
    with pytest.raises(ValueError, match=hints):
        read_recording(DataFile(path), None)
    assert read_recording(DataFile(path), 50).samples.sample_rate_hz == 50
