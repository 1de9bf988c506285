"""A file is read as it was meant, in every container, and a line says how."""

import datetime
import hashlib
import json
import re
import shlex
import tarfile
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import assert_close, figure
from synthetic import fading

import vmf_fading as vf
from vmf_fading._common import limits

RATE = 2000
H = fading("flat", 25, 500, 9, 30)  # taken at RATE, its spread is 80 Hz
T = np.arange(H.size) / RATE
seeded = settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


def lcr(recording):
    return recording.lcr(-3, interval=True).value


LCR = lcr(vf.Recording(H, RATE))


def pairs(h, dtype, scale=1, centre=0):
    values = h.view(float).reshape(-1, 2) * scale + centre
    return (values if np.dtype(dtype).kind == "f" else values.round()).astype(dtype)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def rows_of(columns):
    return [list(columns), *np.column_stack(list(columns.values())).tolist()]


def hdf5(path, columns, group="run"):
    with h5py.File(path, "w") as file:
        for name, values in columns.items():
            file[f"{group}/{name}"] = values


def mat73(path, columns):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in columns.items():
            if np.iscomplexobj(values):
                values = values.view([("real", float), ("imag", float)])
            file[f"s/{name}"] = np.atleast_2d(values)
            file[f"s/{name}"].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def sigmf(path, data, captures=({"core:sample_start": 0},), **fields):
    whole = {"datatype": "cf32_le", "sample_rate": RATE, "version": "1.2.0"} | fields
    whole = {f"core:{name}": value for name, value in whole.items()}
    path.write_text(json.dumps({"global": whole, "captures": captures, "annotations": []}))
    path.with_name(fields.get("dataset", f"{path.stem}.sigmf-data")).write_bytes(data)
    return path


TABLES = {
    "csv": lambda path, own: pd.DataFrame(own).to_csv(path, index=False),
    "txt": lambda path, own: pd.DataFrame(own).to_csv(
        path, index=False, sep=";", decimal=",", encoding="utf-16"
    ),
    "xlsx": lambda path, own: workbook(path, Notes=[["Read me"]], Data=rows_of(own)),
    "npy": lambda path, own: np.save(path, pd.DataFrame(own).to_records(index=False)),
    "npz": lambda path, own: np.savez(path, **own),
    "mat": lambda path, own: scipy.io.savemat(path, {"s": own, "setup": {"carrier": 1e9}}),
    "v73.mat": mat73,
    "h5": hdf5,
}
CLOCKS = {
    "time_s": T,
    "Time (ms)": T * 1e3,
    "t [µs]": T * 1e6,
    "timestamp_ns": T * 1e9,
    "time (min)": T / 60,
    "time_axis": T,
    "timestamp": 1.7e12 + T * 1e3,
    "ts": 1.7e15 + T * 1e6,
    "time": 45838.5 + T / 86400,
    "t": 739798.5 + T / 86400,
}
LEVELS = {
    "rssi": lambda h: 20 * np.log10(abs(h)) - 60,
    "PdBm": lambda h: 20 * np.log10(abs(h)) - 60,
    "Power (mW)": lambda h: abs(h) ** 2,
    "Envelope": abs,
}


def can_hold(container, columns):
    return container != "mat" or all(map(re.compile(r"\w+", re.ASCII).fullmatch, columns))


@seeded
@given(st.integers(0, 99), *map(st.sampled_from, map(list, (TABLES, CLOCKS, LEVELS))))
@pytest.mark.extended
def test_a_recording_in_any_table(folder, seed, container, clock, level):
    h = fading("flat", 25, 200, seed, 30)
    columns = {clock: CLOCKS[clock][: h.size], level: LEVELS[level](h)}
    if not can_hold(container, columns):
        columns = {"t": T[: h.size], "amp": abs(h)}
    TABLES[container](path := folder / f"r.{container}", columns)
    recording = vf.Recording.read(path)
    assert_close(lcr(recording), lcr(vf.Recording(abs(h) ** 2, RATE)), 0.02)
    assert recording.notes[0].startswith(f"Read {path}: 5,000 samples over 2.5 s at 2 kHz")


@seeded
@given(st.integers(0, 99), st.sampled_from(list(TABLES)), st.integers(0, 3))
def test_a_cluster_table_in_any_table(folder, seed, container, style):
    azimuth, elevation, decibels = np.random.default_rng(seed).uniform(-50, 50, (3, 7)).round(2)
    columns = [
        {"azimuth_deg": azimuth, "elevation_deg": elevation, "power_db": decibels},
        {"AOA": azimuth % 360, "ZOA": 90 - elevation, "PdBm": decibels},
        {
            "phi_r": np.radians(azimuth),
            "theta_r": np.radians(90 - elevation),
            "amplitude": 10 ** (decibels / 20),
        },
        {"az_rad": np.radians(azimuth), "el_rad": np.radians(elevation), "PathLoss": -decibels},
    ][style]
    TABLES[container](path := folder / f"c.{container}", columns)
    shifts = np.cos(np.radians(azimuth)) * np.cos(np.radians(elevation))
    channel = vf.Channel(clusters=path)
    assert_close(channel.mean_doppler(), np.average(shifts, weights=10 ** (decibels / 10)), 1e-9)
    assert channel.notes[0].startswith(f"Read {path}: 7 rays and no line of sight")


def digital_rf(path):
    with h5py.File(path, "w") as file:
        both = np.column_stack([H[::-1] ** 2, H]).astype(complex)
        fields = np.dtype([("r", "<i2"), ("i", "<i2")])
        file["rf_data"] = pairs(np.ascontiguousarray(both), "<i2", 999).view(fields).reshape(-1, 2)
        file["rf_data_index"] = [[10**9, 0]]
        rate = {"sample_rate_numerator": 2 * RATE, "sample_rate_denominator": 2}
        file["rf_data"].attrs.update(rate, digital_rf_version="2.6.0")


GIVEN = {"sample_rate_hz": RATE}
CF32 = pairs(H, "<f4").tobytes()
RADIO = {
    "a.cf32": (lambda path: path.write_bytes(CF32 + b"xyz"), GIVEN),
    "gqrx_20250630_120000_868000000_2000_fc.raw": (lambda path: path.write_bytes(CF32), {}),
    "a.cu8": (pairs(H, "u1", 30, 127.5).tofile, GIVEN),
    "a.cs8": (pairs(H, "i1", 30).tofile, GIVEN),
    "a.bin": (pairs(H, ">i2", 999).tofile, GIVEN | {"datatype": "ci16_be"}),
    "a.wav": (lambda path: scipy.io.wavfile.write(path, RATE, pairs(H, "i2", 999)), {}),
    "b.wav": (lambda path: scipy.io.wavfile.write(path, RATE, pairs(H, "u1", 30, 128)), {}),
    "a.h5": (lambda path: hdf5(path, {"samples": H, "Fs_kHz": 2}), {}),
    "rf.h5": (digital_rf, {"columns": {"iq": 2}}),
    "a.mat": (lambda path: mat73(path, {"h": H, "fs": np.array(2e3)}), {}),
    "own rate.mat": (
        lambda path: scipy.io.savemat(path, {"run": {"h": H, "fs": RATE}, "z": {"fs": 3e7}}),
        {},
    ),
    "other's rate.mat": (
        lambda path: scipy.io.savemat(path, {"run": {"h": H}, "z": {"fs": RATE}}),
        {},
    ),
    "hashed.sigmf-meta": (
        lambda path: sigmf(path, CF32, sha512=hashlib.sha512(CF32).hexdigest()),
        {},
    ),
    "framed.sigmf-meta": (
        lambda path: sigmf(
            path,
            b"head" + CF32[:800] + b"abc" + CF32[800:] + b"a long footer",
            [
                {"core:sample_start": 7, "core:header_bytes": 4, "core:global_index": 50},
                {"core:sample_start": 107, "core:header_bytes": 3, "core:global_index": 150},
            ],
            dataset="framed.bin",
            trailing_bytes=13,
            offset=7,
        ),
        {},
    ),
}


@pytest.mark.parametrize("name", RADIO)
def test_the_iq_that_radios_write(folder, name):
    write, keys = RADIO[name]
    write(folder / name)
    recording = vf.Recording.read(folder / name, **keys)
    assert_close(lcr(recording), LCR, 0.01)
    assert_close(recording.mean_doppler(), vf.Recording(H, RATE).mean_doppler(), 0, 0.1)
    assert "12,500 samples" in recording.notes[0]
    assert "gaps" not in " ".join(recording.notes)


def test_sigmf_gaps_hashes_and_unsigned_levels(folder):
    captures = [{"core:sample_start": 10**6 + 2500 * i} for i in range(5)]
    path = sigmf(folder / "a.sigmf-meta", CF32, captures, offset=10**6)
    assert "4 gaps" in " ".join(vf.Recording.read(path).notes)
    with pytest.raises(ValueError, match="core:sha512"):
        vf.Recording.read(sigmf(path, CF32, sha512="0" * 128))
    sigmf(path, (abs(H) * 70).round().astype("u1").tobytes(), datatype="ru8")
    assert_close(lcr(vf.Recording.read(path, {"amplitude": 1})), LCR, 0.03)


def archive(path):
    with tarfile.open(path, "w") as tar:
        for name, h in {"a": H, "b": H[::2].copy()}.items():
            meta = sigmf(path.with_name(f"{name}.sigmf-meta"), pairs(h, "<f4").tobytes())
            for part in (meta, meta.with_suffix(".sigmf-data")):
                tar.add(part, f"{name}/{part.name}")


RIVALS = {
    "a.sigmf": archive,
    "a.mat": lambda path: scipy.io.savemat(path, {"a": {"h": H}, "b": {"h": H[::2]}, "fs": RATE}),
    "runs.mat": lambda path: scipy.io.savemat(path, {"run": [{"h": H}, {"h": H[::2]}], "fs": RATE}),
    "a.npz": lambda path: np.savez(path, first=H, second=H[::2], fs=RATE),
    "a.h5": lambda path: hdf5(path, {"a/h": H, "b/h": H[::2], "fs": RATE}),
    "a.xlsx": lambda path: workbook(
        path,
        **{
            "Run 1": rows_of({"t": T, "amp": abs(H)}),
            "Run 2": rows_of({"t": T[:99], "amp": abs(H[:99])}),
        },
    ),
}


@pytest.mark.parametrize("name", RIVALS)
def test_two_candidates_are_refused_with_an_option_that_chooses(folder, capsys, name):
    RIVALS[name](folder / name)
    refusal = folder.command(capsys, "measure", name, status=2).err
    hint = re.search(r"--(columns|where) ('[^']+'|[\w=.]*\w)", refusal)[0]
    answer = folder.command(capsys, "measure", name, *shlex.split(hint), "--level-db", -3, "--json")
    assert_close(json.loads(answer.out)["lcr"]["value"], LCR, 0.02)
    assert re.match(rf"Read {name}: 12,500 samples.*Not used: ", answer.err)


def test_two_rates_are_refused(folder):
    scipy.io.savemat(folder / "a.mat", {"h": H, "a": {"fs": RATE}, "b": {"fs": 5}})
    with pytest.raises(ValueError, match=r"several rates .*give sample_rate_hz"):
        vf.Recording.read(folder / "a.mat")


ROWS = [["azimuth_deg", "power_db", "kappa"], [0, 0, 10], [90, -3, 5], [180, -1, 5], [120, -2, 5]]
SPREAD = vf.Channel(
    clusters=[dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
).doppler_spread()


@pytest.mark.parametrize(
    "last", ["Total,350,-6,25", "Average,97.5,-1.5,", ",390,-6,25", "x,Sum,-6,25"]
)
def test_a_row_that_sums_up_is_no_cluster(folder, last):
    lines = [f"n{i}," + ",".join(map(str, row)) for i, row in enumerate(ROWS)]
    channel = vf.Channel(clusters=folder.write("t.csv", "\n".join([*lines, last])))
    assert channel.doppler_spread() == SPREAD
    assert "skipped row 6" in channel.notes[0]


def test_a_sheet_loses_no_row(folder):
    plain = workbook(folder / "plain.xlsx", S=ROWS)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(folder / "short.xlsx", "w") as short:
        for name in source.namelist():
            short.writestr(name, source.read(name).replace(b'ref="A1:C5"', b'ref="A1:B3"'))
    assert vf.Channel(clusters=folder / "short.xlsx").doppler_spread() == SPREAD
    with pytest.raises(ValueError, match=r"A4.*formula"):
        vf.Channel(clusters=workbook(folder / "f.xlsx", S=[*ROWS[:3], ["=A3+90", "=B3", "=C3"]]))
    noted = [[*ROWS[0], "check"], *([*row, "=1+1"] for row in ROWS[1:])]
    assert vf.Channel(clusters=workbook(folder / "n.xlsx", S=noted)).doppler_spread() == SPREAD


def test_a_sheets_dates_are_times(folder):
    start = datetime.datetime(2025, 6, 30, 23, 55)
    rows = [[start + datetime.timedelta(seconds=i / 25), abs(h)] for i, h in enumerate(H)]
    path = workbook(folder / "a.xlsx", S=[["time", "amp"], *rows])
    assert_close(lcr(vf.Recording.read(path)) * 80, LCR, 0.02)


RICE = scipy.stats.ncx2.cdf(2 * 11 * 0.1, 2, 20)  # the outage at −10 dB for K = 10 dB


@pytest.mark.parametrize("cells", [("LOS", "NLOS"), ("Line of sight", "specular"), ("direct", "")])
def test_cells_that_say_los_mark_it_under_any_header(folder, cells):
    table = "Kind,Power (dB),AoA,kappa,XPR\n{},0,180,50,8\n{},-10,90,50,8\n".format(*cells)
    channel = vf.Channel(clusters=folder.write("t.csv", table))
    assert_close(channel.outage_probability(-10), RICE, 1e-9)
    assert re.search('line of sight .row 2, by "Kind".*Not used: XPR', channel.notes[0])


def test_matlabs_info_and_a_profile_of_one_cluster(folder):
    shared = {"KFactorFirstCluster": 10, "XPR": 11}
    info = {"AnglesAoA": [180, 180], "AnglesZoA": [80, 80], "AveragePathGains": [0, -10]}
    info |= {"ClusterTypes": np.array(["LOS", "NLOS"], object), "ClusterAngleSpreads": [5, 8, 2, 8]}
    one = {"AnglesAoA": 180, "AnglesZoA": 80, "AveragePathGains": 0, "HasLOSCluster": True}
    one |= {"AngleSpreads": [5, 8, 2, 8], "TransmitAntennaArray": {"Size": [2, 2, 2, 1, 1]}}
    rows = [
        {"azimuth_deg": 180, "zenith_deg": 80, "power": 10, "los": 1},
        {
            "azimuth_deg": 180,
            "zenith_deg": 80,
            "power": 1,
            "azimuth_spread_deg": 8,
            "elevation_spread_deg": 8,
        },
    ]
    for struct in (info, one):
        scipy.io.savemat(folder / "c.mat", {"s": struct | shared})
        assert_close(
            vf.Channel(clusters=folder / "c.mat").lcr(-5), vf.Channel(clusters=rows).lcr(-5)
        )


def test_sionna_with_several_antennas(folder):
    rng = np.random.default_rng(0)
    a, phi = rng.normal(size=(2, 1, 2, 1, 3, 9)), rng.uniform(-3, 3, (1, 1, 9))
    np.savez(folder / "p.npz", a=a, phi_r=phi, theta_r=phi * 0 + np.pi / 2, valid=phi < 9)
    for where, power in (
        ({}, (a**2).sum((0, 1, 2, 3, 4))),
        ({"rx_ant": 1, "tx_ant": 2}, (a[:, 0, 1, 0, 2] ** 2).sum(0)),
    ):
        channel = vf.Channel(clusters={"file": folder / "p.npz", "where": where})
        assert_close(channel.mean_doppler(), np.average(np.cos(phi).ravel(), weights=power))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.cir.t001_01.r002.p2m", "# x\n1\n1 2\n1 30 1e-7 -90\n2 60 2e-7 -95\n", "no angles"),
        ("renamed.p2m", "# x\n1\n1 2\n1 30 1e-7 -90\n2 60 2e-7 -95\n", "no angles"),
        ("Tx0Rx1.txt", "3\n" + "1,2,3\n" * 7, "a column for each path"),
        ("lists.csv", 'link,aoa,power\n1,"[10, 20]","[1, 2]"\n', "cells hold lists"),
        ("a.png", "\x89PNG\0\0\0", "HDF5, WAV and SigMF"),
    ],
)
def test_a_layout_that_is_not_read_says_so(folder, name, text, words):
    with pytest.raises(ValueError, match=words):
        vf.Channel(clusters=folder.write(name, text))


def test_raw_samples_of_another_type_are_refused(folder):
    pairs(H, "<i2", 999).tofile(folder / "a.cf32")
    pairs(H, "u1", 20, 128).tofile(folder / "a.bin")
    for name in ("a.cf32", "a.bin"):
        with pytest.raises(ValueError, match="`datatype: "):
            vf.Recording.read(folder / name, sample_rate_hz=1)


def test_hdf5_follows_no_link_and_has_a_limit(folder, monkeypatch):
    hdf5(folder / "other.h5", {"h": H})
    (folder / "other.bin").write_bytes(H.tobytes())
    layout = h5py.VirtualLayout(H.shape, complex)
    layout[:] = h5py.VirtualSource(str(folder / "other.h5"), "run/h", H.shape)
    for make in (
        lambda file: file.update(h=h5py.ExternalLink(str(folder / "other.h5"), "run/h")),
        lambda file: file.create_virtual_dataset("h", layout),
        lambda file: file.create_dataset("h", H.shape, complex, external=str(folder / "other.bin")),
    ):
        with h5py.File(folder / "a.h5", "w") as file:
            make(file)
        with pytest.raises(ValueError, match=r"h .*another file"):
            vf.Recording.read(folder / "a.h5", sample_rate_hz=1)
    with h5py.File(folder / "a.h5", "w") as file:
        file.create_dataset("h", (10**12,), complex, chunks=(1000,))
    with pytest.raises(ValueError, match="past the limit"):
        vf.Recording.read(folder / "a.h5", sample_rate_hz=1)
    monkeypatch.setattr(limits, "DATA_ROWS", 1000)
    for name in ("a.cf32", "a.wav"):
        RADIO[name][0](folder / name)
        with pytest.raises(ValueError, match=r"limit.*1,000"):
            vf.Recording.read(folder / name, sample_rate_hz=1)


@pytest.mark.extended
def test_a_build_says_how_it_read_a_file_that_is_new_or_changed(folder):
    RADIO["framed.sigmf-meta"][0](folder / "r.sigmf-meta")
    folder.study(figure(params={"level_db": [-3, 0]}, series=[{"recording": "r.sigmf-meta"}]))
    assert "Read r.sigmf-meta: 12,500 samples" in folder.build("study.yaml")
    assert "Read r" not in folder.build("study.yaml")
    (folder / "framed.bin").write_bytes((folder / "framed.bin").read_bytes()[:-800])
    assert "Read r.sigmf-meta: 12,400 samples" in folder.build("study.yaml")


def test_sionnas_path_without_interactions_is_the_line_of_sight(folder):
    a = np.sqrt([10, 0.5, 0.5, 0]).reshape(1, 1, 1, 1, 4)
    phi, kinds = np.array([[[0.0, 1, 2, 0]]]), np.array([[[[0, 1, 2, 0]]]])
    np.savez(folder / "p.npz", a=[a, 0 * a], phi_r=phi, interactions=kinds)
    channel = vf.Channel(clusters=folder / "p.npz")
    assert_close(channel.mean_doppler(), (np.cos(1) + np.cos(2)) / 2)
    assert_close(channel.total_mean_doppler(), (10 + (np.cos(1) + np.cos(2)) / 2) / 11)


@pytest.mark.parametrize(
    ("second", "has_gap"),
    [
        ({"core:global_index": 5000, "core:frequency": 1e9}, False),
        ({"core:global_index": 5000}, False),
        ({"core:global_index": 5000, "core:frequency": 2e9}, True),
        ({"core:global_index": 5001, "core:frequency": 1e9}, True),
    ],
)
def test_a_retune_or_a_jump_of_the_index_makes_a_gap(folder, second, has_gap):
    first = {"core:sample_start": 0, "core:global_index": 0, "core:frequency": 1e9}
    path = sigmf(folder / "h.sigmf-meta", CF32, [first, {"core:sample_start": 5000} | second])
    where = {"frequency": "all"} if second.get("core:frequency", 1e9) != 1e9 else {}
    assert ("gap" in " ".join(vf.Recording.read(path, where=where).notes)) == has_gap
    if where:
        with pytest.raises(ValueError, match=r"1000000000, 2000000000, all.*`where: "):
            vf.Recording.read(path)
        one = vf.Recording.read(path, where={"frequency": 2_000_000_000})
        assert "left out 5,000 missing samples" in one.notes
