"""What a file says of itself counts, and a format that is not read is named."""

import gzip
import struct

import h5py
import numpy as np
import pytest
import scipy
from support import assert_close, figure, mentions
from synthetic import fading

import vmf_fading as vf
from vmf_fading._common import limits

RATE = 2000
H = fading("flat", 25, 500, 9, 30)
LCR = vf.Recording(H, RATE).lcr(-3)
PAIRS = H.view(float).reshape(-1, 2)
POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:0123\nsize 99\n"


def check(recording, words=""):
    assert_close(recording.lcr(-3), LCR, 0.01)
    assert words in recording.notes[0]


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body


SAMPLES = (PAIRS * 5000).astype("<i2").tobytes()
PACKETS = [SAMPLES[i : i + 2048] for i in range(0, len(SAMPLES), 2048)]


@pytest.mark.parametrize(
    ("chunks", "words"),
    [
        ([chunk(b"kiwi", bytes(10)) + chunk(b"data", p) for p in PACKETS], "25 data chunks"),
        ([chunk(b"data", SAMPLES, 4000)], "says 4,000 bytes"),
        ([chunk(b"data", SAMPLES, 0)], "says 0 bytes"),
        ([chunk(b"data", SAMPLES, 2**32 - 1)], "all 50,000 were read"),
        ([chunk(b"data", SAMPLES), chunk(b"LIST", bytes(2000))], ""),
    ],
    ids=["many chunks", "stale size", "no size", "streamed", "tags at the end"],
)
def test_a_wav_file_is_read_whole(folder, chunks, words):
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, RATE, 4 * RATE, 4, 16))
    (folder / "r.wav").write_bytes(chunk(b"RIFF", b"".join([b"WAVE", form, *chunks]), 36))
    recording = vf.Recording.read(folder / "r.wav")
    check(recording, words)
    assert "12,500 samples" in recording.notes[0]


def hdf5(folder, **datasets):
    with h5py.File(folder / "r.h5", "w") as file:
        for name, (values, attributes) in datasets.items():
            file.create_dataset(name, data=values).attrs.update(attributes)
    return folder / "r.h5"


@pytest.mark.parametrize(
    "datasets",
    [
        {"iq": (H, {}), "sample_rate": (2, {"units": "kHz"})},
        {"iq": (H, {}), "sample_rate": (2, {"units": "kSa/s"})},
        {"iq": (H, {}), "time": (np.arange(H.size) / 2, {"units": "ms since 2020-01-01"})},
        {"iq": (H, {}), "time": (np.arange(H.size), {"scale_factor": 0.5, "units": "ms"})},
        {
            "rssi": (2000 * np.log10(abs(H)), {"scale_factor": 0.01, "add_offset": -60}),
            "fs": (RATE, {}),
        },
        {
            "i": ((PAIRS[:, 0] * 40 + 128).round().clip(0, 255).astype("u1"), {}),
            "q": ((PAIRS[:, 1] * 40 + 128).round().clip(0, 255).astype("u1"), {}),
            "fs": (RATE, {}),
        },
    ],
    ids=["kHz", "kSa/s", "epoch", "scaled time", "scaled level", "unsigned"],
)
def test_hdf5_attributes_and_types(folder, datasets):
    assert_close(vf.Recording.read(hdf5(folder, **datasets)).lcr(-3), LCR, 0.02)


def test_a_rate_in_an_unknown_unit_is_not_taken(folder):
    with pytest.raises(ValueError, match="sample_rate_hz"):
        vf.Recording.read(hdf5(folder, iq=(H, {}), sample_rate=(2, {"units": "ticks"})))


def test_a_video_beside_the_signal_is_left_unread(folder):
    with h5py.File(path := hdf5(folder, iq=(H, {}), fs=(RATE, {})), "a") as file:
        file.create_dataset("video", (5000, 1000, 1000), "u1", chunks=(1, 100, 100))
    check(vf.Recording.read(path), "video")


def test_the_axis_of_time_can_be_stated(folder):
    matrix = np.repeat(H[:1000, None], 1200, axis=1)
    np.save(path := folder / "m.npy", matrix)
    with pytest.raises(ValueError, match="axis 3"):
        vf.Recording.read(path, {"iq": 1}, sample_rate_hz=RATE, time_axis=3)
    with pytest.warns(UserWarning, match="record longer"):
        read = vf.Recording.read(path, {"iq": 1}, sample_rate_hz=RATE, time_axis=1)
    with pytest.warns(UserWarning, match="record longer"):
        given = vf.Recording(H[:1000], RATE)
    assert mentions(read.notes[0], "time", "axis 1")
    assert read.lcr(-3, interval=True).value == given.lcr(-3, interval=True).value


def test_an_antenna_pair_is_chosen_by_name(folder):
    mimo = np.random.default_rng(0).normal(size=(2, 3, H.size)) + 0j
    mimo[1, 2] = H
    scipy.io.savemat(path := folder / "m.mat", {"H": mimo, "fs": RATE})
    with pytest.raises(ValueError, match="H_1_1"):
        vf.Recording.read(path)
    check(vf.Recording.read(path, {"iq": "H_2_3"}), "time runs along axis 3")


@pytest.mark.parametrize("header", ["time (ticks),rssi", "time_ps,rssi", "time_s,rssi (%)"])
def test_an_unknown_unit_of_a_log_is_not_passed_over(folder, header):
    rows = "".join(f"{i},{i % 7}\n" for i in range(99))
    with pytest.raises(ValueError, match="columns"):
        vf.Recording.read(folder.write("r.csv", f"{header}\n{rows}"))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("r.sigmf.gz", gzip.compress(bytes(999)), "gzip.*unpack"),
        ("r.mat", struct.pack("<5i", 0, 1, 1, 0, 2) + b"h\0" + bytes(8), "version 4.*save -v7"),
        ("r.mat", b"# Created by Octave 8\n# name: h\n# type: scalar\n1\n", "Octave.*save -v7"),
        ("r.cf32", b"\t\7\2\0\7rx_rate\4abcdefgh\2\0\4strt" + bytes(999), "inline headers"),
        ("r.csv", b"time_s,rssi\n0,1\n1,\x002\n", "row 3: has a NUL"),
        *((f"r.{e}", POINTER.encode(), "Git LFS") for e in ("csv", "h5", "cf32", "sigmf-meta")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(folder, name, content, words):
    (folder / name).write_bytes(content)
    with pytest.raises(ValueError, match=words):
        vf.Recording.read(folder / name, sample_rate_hz=RATE)


def test_a_pointer_is_named_for_every_kind_of_input(folder):
    pointer = folder.write("p.csv", POINTER)
    points = folder.study(figure(series=[{"points": "p.csv"}]))
    for read in (
        lambda: vf.Channel(clusters=pointer),
        lambda: vf.Study(points),
        lambda: vf.Study(pointer),
    ):
        with pytest.raises(ValueError, match="Git LFS pointer"):
            read()


def test_a_folder_of_digital_rf_is_named(folder):
    folder.write("rf/ch0/drf_properties.h5", "")
    with pytest.raises(ValueError, match="Digital RF"):
        vf.Recording.read(folder / "rf")


def test_too_many_cells_are_refused_before_they_are_parsed(folder, monkeypatch):
    """Parsing would stop at the faulty row first."""
    monkeypatch.setattr(limits, "DATA_CELLS", 1000)
    path = folder.write("r.csv", "time_s,rssi\n" + "0,1\n" * 300 + "1,2,3,4\n" + "0,1\n" * 300)
    with pytest.raises(ValueError, match="over the limit"):
        vf.Recording.read(path)
