"""A figure's tidy CSV."""

import csv
import io

import numpy as np
import pytest
from drawing import make
from support import assert_close, figure, theory

from vmf_fading._common.errors import StudyError


def rows_of(made):
    return list(csv.DictReader(io.StringIO(made.csvs[0].read_text(encoding="utf-8"))))


def test_a_table_is_tidy_and_exact(folder):
    params = {"kappa": [0, "inf"], "f_max_hz": [3, 6], "level_db": [-10, 0]}
    rows = rows_of(make(folder, figure(y="afd", params=params)))
    assert ",".join(rows[0]) == "kappa,f_max_hz,level_db,method,quantity,value,unit"
    assert len(rows) == 16
    assert [float(row["value"]) for row in rows[:8]] == theory("afd", **params).tolist()
    for row in rows:
        rho, f_max = 10 ** (float(row["level_db"]) / 20), float(row["f_max_hz"])
        isotropic = np.sqrt(3 / np.pi) * np.expm1(rho**2) / (2 * rho * f_max)
        assert_close(float(row["value"]), np.inf if row["kappa"] == "inf" else isotropic)
        assert (row["quantity"], row["unit"]) == ("afd", "s")


def test_a_table_name_or_a_label_is_no_spreadsheet_formula(folder):
    folder.write("=1+1,.csv", "azimuth_deg,elevation_deg,power,kappa\n0,0,1,1")
    entry = figure(params={"clusters": "=1+1,.csv", "level_db": 0}, series=[{"label": '=A1&"x"'}])
    assert {(r["series"], r["clusters"]) for r in rows_of(make(folder, entry))} == {
        ('\'=A1&"x"', "./=1+1,.csv")
    }


def test_series_share_one_table(folder):
    folder.write("p.csv", "level_db,value,ci_low,ci_high\n-3,0.5,0.4,0.7\n")
    series = [
        {"label": "κ = {kappa}", "params": {"dimensions": 2}},
        {"params": {"clusters": "CDL-A"}},
        {"points": "p.csv"},
    ]
    made = make(
        folder, figure(params={"kappa": 0, "level_db": 0}, methods=["closed_form"], series=series)
    )
    header, clarke, cdl, point = made.csvs[0].read_text(encoding="utf-8").splitlines()
    assert (
        header
        == "series,clusters,dimensions,kappa,level_db,method,quantity,value,unit,ci_low,ci_high"
    )
    assert clarke.startswith(
        f"κ = {{kappa}},,2.0,0.0,0.0,closed_form,lcr,{np.sqrt(2 * np.pi) / np.e:.10f}"[:-1]
    )
    assert cdl.startswith("2,CDL-A,,,0.0,closed_form")
    assert point == "3,,,,-3.0,points,lcr,0.5,f_m,0.4,0.7"


def points_of(folder, text, **keys):
    folder.write("p.csv", text)
    entry = figure(y="afd", params={"f_max_hz": 1}, series=[{"points": {"file": "p.csv", **keys}}])
    table = make(folder, entry).table
    return list(zip(table["level_db"], table["value"], strict=True))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("level_db,afd\n-10,0.0025\n0,0.5", {}),
        ("value,note,Level (dB)\n0.0025,a,-10\n0.5,b,0", {}),
        ("-10, 0.0025\n0, 0.5", {}),
        ("Figure 3\n\nx;y\n−10;0,0025\n0;0,5\n", {}),
        ("level_db,AFD at 28 GHz and 10 m/s\n-10,0.0025\n0,0.5", {}),
        ("level_db,Smith's run 2 (µs)\n-10,2500\n0,500000", {}),
        ("level_db,S(ρ)\n-10,0.0025\n0,0.5", {}),
        ("level_db,AFD（ms）\n-10,2.5\n0,500", {}),
        ("A,,B,,\nX,Y,X,Y,\n-10,0.0025,1,2,\n0,0.5,,,", {"where": {"curve": "A"}}),
        ("Threshold (dB),AFD\n-10,0.0025\n0,0.5", {}),
        ("A,,B,\nX,Y,X,Y\n1,2,-10,0.0025\n3,4,0,0.5\n5,6,,", {"where": {"curve": "B"}}),
        ('level_db,AFD (µs)\n-10,"2,500.0"\n0,"500,000"', {}),
        ("level_db;AFD (µs)\n-10;2.500,0\n0;500.000", {}),
        ("level_db\tAFD (ms)\n-10\t2.5\n0\t500", {}),
        ("7 0.0025 -10\n8 1 1\n7 0.5 0", {"columns": {"level_db": 3, "afd": 2}, "where": {1: 7}}),
    ],
)
def test_points_as_people_save_them(folder, text, keys):
    assert points_of(folder, text, **keys) == [(-10, 0.0025), (0, 0.5)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("kappa,afd\n1,2", "no column gives level_db"),
        ("level_db,lcr\n1,2", "no column gives afd"),
        ("a,b,c\n1,2,3", "The columns are 'a', 'b', 'c'"),
        ("level_db,afd\n1,2\n3,many", "row 3: afd: 'many' is not a number"),
        ("level_db,afd,ci_low,ci_high\n1,2,0.1,0.1", "not the widths"),
        ("level_db,AFD·f_m\n1,2", "where it is in s"),
        ("level_db,value,unit\n1,2,1/f_m", "where it is in s"),
        ("level (dBm),afd\n-70,2", "where it is in dB"),
        ("level_db,AFD (λ)\n1,2", "normalise: true"),
        ("A,,B,\nX,Y,X,Y\n1,2,3,4", "more than one curve.*A, B"),
        *(
            (f"level_db,{header}\n1,2", "cannot be converted")
            for header in (
                "AFD (ks)",
                "AFD (Samples)",
                "afd_m",
                "AFD (10^-3 s)",
                "AFD/ms",
            )
        ),
    ],
)
def test_bad_points_are_refused(folder, text, words):
    with pytest.raises(StudyError, match=words):
        points_of(folder, text)


@pytest.mark.parametrize(
    ("x", "y", "text", "expected"),
    [
        ("level_db", "outage_probability", "level_db,Outage (%)\n-10,9.5", (-10, 0.095)),
        ("speed_mps", "lcr", "v (km/h),LCR (kHz)\n36,0.2", (10, 200)),
        ("level_db", "afd", "level_db,AFD (min)\n-10,0.5", (-10, 30)),
        ("level_db", "afd", "level_db,AFD / h\n-10,0.5", (-10, 1800)),
        ("level_db", "lcr", "level_db,LCR (mHz)\n-10,40", (-10, 0.04)),
        ("level_db", "lcr", "level_db,LCR (1/min)\n-10,30", (-10, 0.5)),
        ("speed_kmh", "lcr", "v [m/s],LCR [1/s]\n10,7", (36, 7)),
        ("beta_deg", "doppler_spread", "β (rad),σ at 28 GHz\n0.5,3", (28.64788976, 3)),
    ],
)
def test_points_are_converted_from_the_unit_of_their_header(folder, x, y, text, expected):
    folder.write("p.csv", text)
    params = {"speed_kmh": 3, "carrier_hz": 1e9}
    entry = figure(x=x, y=y, params=params, series=[{"points": "p.csv"}])
    assert_close(make(folder, entry).table[[x, "value"]].to_numpy()[0], expected, 1e-9)


def test_points_in_seconds_do_not_pass_for_normalised_ones(folder):
    folder.write("p.csv", "level_db,AFD (ms)\n-10,2.5")
    with pytest.raises(StudyError, match=r"figure.*f_max_hz"):
        make(folder, figure(y="afd", params={}, series=[{"points": "p.csv"}]))
