"""Each choice that the reader of path lists makes, on either side of its threshold."""

import contextlib

import numpy as np
import pytest
from support import assert_close, mentions

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._readers.formats.choice import Wanted
from vmf_fading._readers.formats.containers import read_columns
from vmf_fading._readers.path_lists.cluster_table import read_clusters
from vmf_fading._readers.path_lists.headers import is_azimuth, recognise


@pytest.fixture
def read(folder):
    def read(rows, los="marked"):
        file = DataFile(str(folder.write("rays.csv", rows.replace("|", "\n"))))
        return read_clusters(read_columns(file, Wanted(recognise, is_azimuth)), file, False, los)

    return read


@pytest.mark.parametrize(
    ("header", "cell", "delay", "word"),
    [
        ("Delay (ns)", 30, 3e-8, "in ns"),
        ("delay", 0.009, 0.009, "in s"),
        ("delay", 0.011, 0.011, "normalised"),
        ("Normalized delay", 0.009, 0.009, "normalised"),
        ("delay", "late", None, "usable"),
        ("delay", "", None, "usable"),
    ],
)
def test_the_unit_of_a_delay(read, header, cell, delay, word):
    reading = read(f"az,el,power,{header}|10,0,1,0|50,0,1,{cell}")
    assert reading.table.delay_is_normalised == (word == "normalised")
    assert mentions(reading.summary, "azimuth", "power", word)
    if delay is None:
        assert reading.table.delay is None
    else:
        assert_close(reading.table.delay, [0, delay])


@pytest.mark.parametrize(
    ("los", "flag", "azimuth"),
    [
        *(("marked", 1, 50), ("dominant", 1, 50), ("strongest", 1, 10), ("none", 1, None)),
        *(("marked", 0, None), ("dominant", 0, 10)),
    ],
)
def test_which_row_is_the_line_of_sight(read, los, flag, azimuth):
    direct = read(f"az,el,power,los|10,0,99,0|50,0,2,{flag}|90,0,1,0", los).table.direct
    assert (direct and direct.azimuth_deg) == azimuth


@pytest.mark.parametrize(
    ("rows", "refused"),
    [
        ("az,power,elevation_deg,zenith_deg|10,1,20,70.4|50,1,-5,94.6", ""),
        ("az,power,elevation_deg,zenith_deg|10,1,20,70|50,1,-5,95.6", "zenith_deg"),
        ("az,power,power_db|10,2,33.01|50,0.21,23.6", ""),
        ("az,power,power_db|10,2,33.01|50,0.21,23.8", "power"),
        ("az,power,power_db|10,2,33.01|50,0.19,0", ""),
        ("az,el,power|10,0,1|,,0", ""),
        ("az,el,power|10,0,1|,,1", "az"),
        ("az,el,power_db|10,0,1|,,0", "az"),
        ("az,el (rad),power|10,0,1|50,1.572,1", ""),
        ("az,el (rad),power|10,0,1|50,1.573,1", "el (rad)"),
        ("az,power,los|10,1,0|50,1,maybe", "los"),
        ("az,power,Type|10,1,LOS|50,1,reflected", ""),
        ("az,power,azimuth_spread_deg,elevation_spread_deg|10,1,5,5|50,1,5,", ""),
        (
            "az,power,azimuth_spread_deg,elevation_spread_deg|10,1,5,5|50,1,,5",
            "elevation_spread_deg",
        ),
    ],
)
def test_which_second_row_is_refused_and_in_which_column(read, rows, refused):
    with pytest.raises(StudyError) if refused else contextlib.nullcontext() as refusal:
        assert np.abs(read(rows).table.elevation_deg).max() <= 90
    assert not refused or mentions(str(refusal.value), "row 3", f" {refused}:")


@pytest.mark.parametrize(
    ("rows", "hint"),
    [
        ("az,power|0,1|6.29,1", "azimuth_rad"),
        ("az,power|0,1|6.30,1", ""),
        ("az,power|1,1|3,1", ""),
        ("az (deg),power|0,1|1.5,1", ""),
        ("azimuth_deg,power|0,1|1.5,1", ""),
        ("az,el,power|10,60.5,0.71|50,0,0.29", "zenith_deg"),
        ("az,el,power|10,59.5,0.71|50,0,0.29", ""),
        ("az,el,power|10,60.5,0.69|50,0,0.31", ""),
        ("az,el,power|10,60.5,0.71|50,-0.5,0.29", ""),
    ],
)
def test_which_angles_look_misread(read, rows, hint):
    with pytest.raises(ValueError, match=hint) if hint else contextlib.nullcontext():
        assert read(rows).table.share.size == 2
