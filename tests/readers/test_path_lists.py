"""Path lists in the layouts of their tools, and tables that would be misread in silence."""

import json
import re
import shlex
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy
from support import assert_close

import vmf_fading as vf
from vmf_fading._common import limits

RNG = np.random.default_rng(0)
# Two receivers of nine paths.
AOA, AOD = RNG.uniform(-180, 180, (2, 2, 9)).round(3)
ZOA, ZOD = RNG.uniform(60, 120, (2, 2, 9)).round(3)
DB = RNG.uniform(-96, -90, (2, 9)).round(3)
SIONNA = {"theta_r": ZOA, "phi_r": AOA, "theta_t": ZOD, "phi_t": AOD}
SIONNA = {name: np.radians(angles) for name, angles in SIONNA.items()}
BY_NUMBER = {"columns": {"azimuth_deg": 1, "zenith_deg": 2, "power_db": 3}}
SECOND = np.column_stack([AOA[1], ZOA[1], DB[1]])
NAMED = {"AOA": AOA[1], "ZOA": ZOA[1], "power_db": DB[1]}


def moments(azimuth, zenith, decibels):
    shifts, power = np.cos(np.radians(azimuth)) * np.sin(np.radians(zenith)), 10 ** (decibels / 10)
    mean = np.average(shifts, weights=power)
    return mean, np.sqrt(np.average((shifts - mean) ** 2, weights=power))


def workbook(path):
    book = openpyxl.Workbook()
    for row in [["A street"], [], list(NAMED), *SECOND.tolist()]:
        book.active.append(row)
    book.save(path)


def sionna_csv(path):
    columns = {
        "rx": np.repeat([0, 1], 9),
        "power": 10 ** (DB / 10),
        "tau": DB * 0,
        **SIONNA,
        "doppler": DB,
    }
    np.savetxt(
        path,
        np.column_stack([np.ravel(c) for c in columns.values()]),
        delimiter=",",
        header=",".join(columns),
        comments="",
    )


def sionna_npz(path):
    """As its Paths hold them, with a padded entry."""
    padded = {
        name: np.pad(values, [(0, 0), (0, 1)])[:, None]
        for name, values in (SIONNA | {"a": 10 ** (DB / 20) * 1j}).items()
    }
    np.savez(path, **padded, valid=padded["a"] != 0)


def insite(lines_of):
    def write(path):
        blocks = [f"{rx + 1} 9\n" + "".join(lines_of(rx, n) for n in range(9)) for rx in (0, 1)]
        path.write_text("# Receiver Set: a b\n 3\n" + "".join(blocks) + "3 0\n")

    return write


def insite_path(rx, n):
    summary = "-80 1e-7 1e-8\n" * (n == 0)
    angles = f"{ZOA[rx, n]} {AOA[rx, n]} {ZOD[rx, n]} {AOD[rx, n]}"
    return f"{summary}{n + 1} 1 {DB[rx, n]} 10 1e-7 {angles}\nTx-R-Rx\n0 0 1\n1 1 1\n2 2 1\n"


def nist(path):
    fields = {
        "Gain": DB,
        "Delay": DB * 0,
        "AOAAZ": AOA % 360,
        "AOAEL": ZOA,
        "AODAZ": AOD,
        "AODEL": ZOD,
    }
    links = [
        {"TX": 0, "RX": rx} | {k: [v[1 - rx].tolist(), v[rx].tolist()] for k, v in fields.items()}
        for rx in (0, 1)
    ]
    path.write_text("\n".join(map(json.dumps, links)))


def matlab_rays(path):
    rays = [{"AngleOfArrival": [[a], [90 - z]], "PathLoss": -db} for a, z, db in SECOND]
    scipy.io.savemat(path, {"rays": rays})


LAYOUTS = {
    "a.txt": (lambda path: np.savetxt(path, SECOND), BY_NUMBER),
    "a.xlsx": (workbook, {}),
    "a.npy": (lambda path: np.save(path, SECOND), BY_NUMBER),
    "records.npy": (lambda path: np.save(path, np.rec.fromarrays(SECOND.T, names=list(NAMED))), {}),
    "a.npz": (lambda path: np.savez_compressed(path, **NAMED, carrier=3.5e9), {}),
    "a.mat": (lambda path: scipy.io.savemat(path, {"paths": NAMED}, do_compression=True), {}),
    "rays.mat": (matlab_rays, {}),
    "sionna.csv": (sionna_csv, {"where": {"rx": 1}}),
    "sionna.npz": (sionna_npz, {"where": {"rx": 1}}),
    "a.doa.p2m": (
        insite(lambda rx, n: f" {n + 1} {AOA[rx, n] % 360} {ZOA[rx, n]} {DB[rx, n]}\n"),
        {"where": {"rx": 2}},
    ),
    "a.paths.p2m": (insite(insite_path), {"where": {"rx": 2}}),
    "qd.json": (nist, {"where": {"rx": 1, "step": 1}}),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_moments_of_its_rows(folder, name):
    write, keys = LAYOUTS[name]
    write(folder / name)
    channel = vf.Channel(clusters={"file": folder / name, **keys})
    assert_close([channel.mean_doppler(), channel.doppler_spread()], moments(*SECOND.T), 1e-9)
    if "where" in keys:
        with pytest.raises(ValueError, match=r"`where: .*pool them"):
            vf.Channel(clusters=folder / name)


@pytest.mark.parametrize("name", ["sionna.csv", "a.paths.p2m", "qd.json"])
def test_a_transmitter_takes_a_tools_departure_angles(folder, name):
    write, keys = LAYOUTS[name]
    write(folder / name)
    channel = vf.Channel(
        kappa=0, f_max_hz=0, tx_f_max_hz=1, tx_clusters={"file": folder / name, **keys}
    )
    assert_close(channel.doppler_spread(), moments(AOD[1], ZOD[1], DB[1])[1], 1e-9)


ROWS = [
    {"azimuth_deg": 180, "zenith_deg": 80, "power_db": 0, "los": 1},
    {
        "azimuth_deg": 180,
        "zenith_deg": 80,
        "power_db": -10,
        "azimuth_spread_deg": 8,
        "elevation_spread_deg": 3,
    },
    {
        "azimuth_deg": 90,
        "zenith_deg": 85,
        "power_db": -12,
        "azimuth_spread_deg": 8,
        "elevation_spread_deg": 3,
    },
]
PRINTED = """Table 1
Cluster #\tCluster PAS\tNormalized Delay\tPower in [dB]\t\
AOD in [°]\tAOA in [°]\tZOD in [°]\tZOA in [°]
1\tSpecular(LOS path)\t0\t0\t0\t-180\t98\t80
\tLaplacian\t0\t-10\t0\t-180\t98\t80
2\tLaplacian\t0.5\t-12\t30\t90\t95\t85
Per-Cluster Parameters
Parameter\tcASD in [°]\tcASA in [°]\tcZSD in [°]\tcZSA in [°]\tXPR in [dB]
Value\t5\t8\t2\t3\t11
"""


def test_3gpp_as_printed_and_as_matlab_holds_it(folder):
    cdl = {
        "AnglesAoA": [180, 90],
        "AnglesZoA": [80, 85],
        "AveragePathGains": [10 * np.log10(1.1), -12],
    }
    cdl |= {"AngleSpreads": [5, 8, 2, 3], "HasLOSCluster": True, "KFactorFirstCluster": 10}
    scipy.io.savemat(folder / "cdl.mat", cdl)
    forms = (ROWS, folder.write("cdl.txt", PRINTED), folder / "cdl.mat")
    expected, *others = (
        vf.Channel(clusters=form, cluster_shape="elongated").lcr(-3) for form in forms
    )
    assert_close(others, expected)


def stats(folder, capsys, *words):
    answer = folder.command(
        capsys, "stats", "--clusters", "t.csv", "--level-db", -10, "--json", *words
    )
    return {name: row["value"] for name, row in json.loads(answer.out).items()}, answer.err


@pytest.mark.parametrize(
    ("table", "name", "right"),
    [
        ("AOA,ZOA,power,kappa\n0,1.5708,1,50\n3.1416,1.5708,1,50", "doppler_spread", 0.980204),
        ("Rx ID,AOA,ZOA,power_db,kappa\n1,0,90,0,50\n2,180,90,0,50", "doppler_spread", 0.02),
        ("k,az,power,kappa\n" + "4,0,1,50\n" * 3 + "7,180,1,50\n" * 3, "doppler_spread", 0.02),
    ],
    ids=["radians", "two links", "unnamed blocks"],
)
def test_a_doubtful_table_is_refused_with_flags_that_work(folder, capsys, table, name, right):
    folder.write("t.csv", table)
    refusal = folder.command(capsys, "stats", "--clusters", "t.csv", status=2).err
    hint = re.search(r"--(columns|where|los) ('[^']+'|[\w=,]*\w)", refusal)[0]
    corrected, silence = stats(folder, capsys, *shlex.split(hint))
    assert_close(corrected[name], right, 1e-5)
    assert "Warning" not in silence


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("power_db,AOA,ZOA,AOD,ZOD,ASA,ZSA\n0,0,90,0,90,9,9\n0,40,90,10,90,9,9", "other end"),
        ("power_db,AOD,elevaton,kappa\n0,20,30,5", "'elevaton' is not known"),
        ("power_db,AOD,K factor,kappa\n0,20,3,5", "line of sight is unclear"),
    ],
)
def test_an_unread_column_that_matters_is_refused(folder, table, words):
    with pytest.raises(ValueError, match=words):
        vf.Channel(kappa=0, tx_clusters=folder.write("t.csv", table))


def test_where_names_the_values_that_there_are(folder):
    sionna_csv(folder / "t.csv")
    with pytest.raises(ValueError, match=r"rx = 5.*0, 1"):
        vf.Channel(clusters={"file": folder / "t.csv", "where": {"rx": 5}})


def test_a_long_list_reads_as_a_short_one_does_and_has_a_limit(folder, monkeypatch):
    rows = np.tile(SECOND, (5000, 1))
    np.savetxt(folder / "t.csv", rows, delimiter=",", header="AOA,ZOA,power_db")
    assert_close(
        vf.Channel(clusters=folder / "t.csv").doppler_spread(), moments(*SECOND.T)[1], 1e-10
    )
    for limit in ("CLUSTERS", "DATA_ROWS", "DATA_BYTES"):
        monkeypatch.setattr(limits, limit, 44_999)
        with pytest.raises(ValueError, match=r"limit.*44,999"):
            vf.Channel(clusters=folder / "t.csv")


def test_a_file_is_read_as_data(folder, monkeypatch):
    np.save(folder / "a.npy", np.array([{"az": 1}]), allow_pickle=True)
    np.savez(folder / "a.npz", az=np.array([None]))
    for name in ("a.npy", "a.npz"):
        with pytest.raises(ValueError, match="pickle"):
            vf.Channel(clusters=folder / name)

    monkeypatch.setattr(limits, "DATA_BYTES", 100_000)
    zeros = {"az": np.zeros(100_000)}
    np.savez_compressed(folder / "b.npz", **zeros)
    scipy.io.savemat(folder / "b.mat", zeros, do_compression=True)
    with zipfile.ZipFile(folder / "b.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("[Content_Types].xml", " " * 200_000)
    for name in ("b.npz", "b.mat", "b.xlsx"):
        with pytest.raises(ValueError, match=r"unpacks.*limit"):
            vf.Channel(clusters=folder / name)


@pytest.mark.parametrize("name", ["a.xlsx", "a.npy", "a.npz", "a.mat", "a.doa.p2m", "qd.json"])
def test_a_file_that_is_cut_short_is_refused(folder, name):
    LAYOUTS[name][0](path := folder / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(ValueError, match=name):
        vf.Channel(clusters=path)


def test_a_row_that_matlab_has_padded_is_skipped(folder):
    rows = "azimuth_deg,elevation_deg,power_db\n-135,0,-70\n166,0,-80\n0,0,NaN\n"
    shifts = np.cos(np.radians([-135, 166]))
    channel = vf.Channel(clusters=folder.write("padded.csv", rows))
    assert_close(channel.mean_doppler(), np.average(shifts, weights=[10, 1]))
    assert "skipped 1 row" in channel.notes[0]
