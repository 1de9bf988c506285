"""Cluster tables as spreadsheets save them."""

import math

import pytest
from support import assert_close

from vmf_fading._common import codec
from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._readers.cluster_sources import load_tables
from vmf_fading._readers.context import Context
from vmf_fading._readers.formats.choice import Wanted
from vmf_fading._readers.formats.containers import read_columns
from vmf_fading._readers.path_lists.cluster_table import read_clusters
from vmf_fading._readers.path_lists.headers import is_azimuth, recognise
from vmf_fading._values.file_forms import ClusterFile

HEADER = "azimuth_deg,elevation_deg,power_db,kappa"
ROWS = "-152.7,-1.3,0,12.5\n40,20,-10,inf\n"
CLEAN = f"{HEADER}\n{ROWS}"


@pytest.fixture
def read(tmp_path):
    def read(content, transmitter=False):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        file = DataFile(str(path))
        reading = read_clusters(
            read_columns(file, Wanted(recognise, is_azimuth)), file, transmitter
        )
        names = ("share", "kappa", "azimuth_deg", "elevation_deg")
        direct = {"direct": reading.table.direct} if reading.table.direct else {}
        return {name: getattr(reading.table, name).tolist() for name in names} | direct

    return read


def test_the_clean_table(read):
    assert read(CLEAN) == {
        "share": pytest.approx([10 / 11, 1 / 11]),
        "kappa": [12.5, math.inf],
        "azimuth_deg": [-152.7, 40],
        "elevation_deg": [-1.3, 20],
    }


SAVED = {
    "BOM and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "big-endian UTF-16": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "Windows-1252": f"Azimuth (°),Elevation (°),Power (dB),Kappa\n{ROWS}".encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": f'{HEADER}\n"-152,7","-1,3",0,"12,5"\n40,20,-10,inf',
    "order and case": "KAPPA,Power_dB,Elevation_Deg,AZIMUTH_DEG\n12.5,0,-1.3,-152.7\nInf,-10,20,40",
    "extra columns": f"Delay (ns),{HEADER},note\n1,-152.7,-1.3,0,12.5,wall\n2,40,20,-10,inf,",
    "title and blank rows": f"Street, run 3\n\n{HEADER}\n,,,\n{ROWS}\n\n,,,\n",
    "spaces": CLEAN.replace(",", " , "),
    "typographic minus": CLEAN.replace("-", "−"),
    "azimuth to 360": CLEAN.replace("-152.7", "207.3"),
    "3GPP": "AOD,AOA,ZOD,ZOA,Power in [dB],kappa\n1,-152.7,52,91.3,0,12.5\n30,40,54,70,-10,inf",
    "ray tracer": "Azimuth AoA (degree),Elevation AoA (degree),Received Power (dBm),kappa\n"
    "-152.7,-1.3,-71.1,12.5\n40,20,-81.1,inf",
    "a row of units": f"azimuth,elevation,power,kappa\ndeg,deg,dB,-\n{ROWS}",
    "spaces and a comment": f"# Azimuth (deg) el Power in [dB] kappa\n{ROWS.replace(',', '   ')}",
    "units in the cells": "az,el,power,kappa\n-152.7 deg,-1.3°,13 dB,12.5\n40 deg,20°,3 dB,inf",
    "both powers": f"{HEADER},Power (mW)\n-152.7,-1.3,0,12.5,1\n40,20,-10,inf,0.1",
    "padding": CLEAN + "NaN,NaN,NaN,NaN\n" * 3,
    "path loss": "az,el,Path loss (dB),kappa\n-152.7,-1.3,80,12.5\n40,20,90,inf",
    "MATLAB": "AnglesAoA,AnglesZoA,AveragePathGains,kappa\n-152.7,91.3,0,12.5\n40,70,-10,Inf",
    "comm.Ray": "AngleOfArrival_1,AngleOfArrival_2,PathLoss,LineOfSight,kappa\n"
    "-152.7,-1.3,80,false,12.5\n40,20,90,false,inf",
    "a blank los": f"{HEADER},los\n-152.7,-1.3,0,12.5,\n40,20,-10,inf,0",
    "linear power": "azimuth_deg,elevation_deg,power,kappa\n-152.7,-1.3,10,12.5\n40,20,1,inf",
}


@pytest.mark.parametrize("form", SAVED)
def test_an_ordinary_table_reads_as_the_clean_one(read, form):
    assert read(SAVED[form]) == read(CLEAN)


def test_a_transmitter_takes_the_departure_angles(read):
    table = read(SAVED["3GPP"], transmitter=True)
    assert (table["azimuth_deg"], table["elevation_deg"]) == ([1, 30], [38, 36])


def test_spreads_and_a_line_of_sight(read):
    table = read(
        "azimuth_deg,zenith_deg,power,azimuth_spread_deg,elevation_spread_deg,los\n"
        "180,80,20,,,1\n10,30,1,8,3,0\n20,90,1,0,0,0\n"
    )
    # At an elevation of 60°, 8° of azimuth are 4° of arc.
    assert_close(table["kappa"], [2 / math.radians(5) ** 2, math.inf])
    assert_close(table["direct"].k_factor_db, 10)
    assert (table["direct"].azimuth_deg, table["direct"].elevation_deg) == (180, 10)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["empty"]),
        (HEADER, ["empty", "add a row"]),
        (ROWS, ["no header", "azimuth_deg"]),
        (b"PK\x03\x04\x14\x00\x00\x00", ["as CSV"]),
        (CLEAN.replace("40,20", "40,"), ["row 3", "elevation_deg", "empty"]),
        (CLEAN.replace(",inf", ""), ["row 3", "kappa", "empty"]),
        (CLEAN.replace("12.5", "12,5"), ["row 2", "more cells"]),
        (CLEAN.replace("12.5", "NaN"), ["row 2", "kappa", "not a number"]),
        (CLEAN.replace("12.5", "-1"), ["row 2", "kappa", "out of range"]),
        (CLEAN.replace("12.5", '"1,000"'), ["row 2", "thousands"]),
        (CLEAN.replace("40,20", "40,120"), ["row 3", "zenith_deg"]),
        (CLEAN.replace("power_db", "power"), ["row 3", "power_db"]),
        (CLEAN.replace("kappa", "kapa"), ["row 1", "'kapa'", "name it kappa"]),
        (CLEAN.replace("kappa", "AOA"), ["row 1", "both give azimuth_deg"]),
        (CLEAN.replace("power_db", "delay"), ["row 1", "no column gives power_db"]),
        (f"{HEADER},los\n0,0,0,1,1\n9,0,0,1,1\n5,0,0,1,0", ["row 2 and row 3", "keep one"]),
        (f"{HEADER},los\n0,0,0,1,1", ["no scattered power"]),
        (f"{HEADER},los\n0,0,50,1,1\n9,0,0,1,0", ["row 2", "limit of 40 dB"]),
        ("phi,x\n1,2", ["no column gives power_db", "The columns are 'phi', 'x'"]),
        ("az el power\n1 2 3\n4 5\n6 7 8", ["row 3", "2 of 3 cells"]),
        ("az,power,power_db\n0,1,0\n9,1,-9", ["row 3", "contradicts"]),
        (f"{HEADER},los\n0,0,0,1,2", ["row 2", "write 0 or 1"]),
    ],
)
def test_a_bad_table_is_refused(read, tmp_path, content, words):
    with pytest.raises(StudyError) as error:
        read(content)
    place, message = str(error.value).split("table.csv")
    assert place == f"{tmp_path}/"
    assert all(word in message for word in words), message


@pytest.mark.parametrize("name", ["clusters", "tx_clusters"])
@pytest.mark.parametrize("model", "ABCDE")
def test_a_cdl_is_the_same_by_its_name_and_through_the_readers(name, model):
    direct, read = (
        load_tables(name, [ClusterFile(file=f"CDL-{model}", **keys)], Context())[f"CDL-{model}"]
        for keys in ({}, {"seed": 0})
    )
    assert codec.dumps(direct) == codec.dumps(read)


@pytest.mark.parametrize(("delimiter", "usual", "other"), [(";", ",", "."), ("\t", ".", ",")])
def test_the_delimiter_decides_the_usual_decimal_separator(read, delimiter, usual, other):
    table = "azimuth_deg|power_db|kappa\n10|0|1_500\n".replace("|", delimiter)
    assert read(table.replace("1_5", f"1{usual}5"))["kappa"] == [1.5]
    with pytest.raises(StudyError, match="decimal or thousands"):
        read(table.replace("1_5", f"1{other}5"))
