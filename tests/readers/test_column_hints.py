"""Each hint that suggests a column leads to the right value."""

import json
import re
import warnings

import numpy as np
import pytest
import scipy
import yaml
from drawing import make
from support import assert_close, figure
from synthetic import fading

import vmf_fading as vf
from vmf_fading._common.data_files import DataFile
from vmf_fading._readers.recordings.recording_files import read_recording
from vmf_fading._study.loading import load_study

AZIMUTH, ZENITH, DB = np.array([[225, 243, 100], [86, 89, 88], [0, -3, -3]], float)
PATHS = {"azimuth_deg": AZIMUTH, "zenith_deg": ZENITH, "power_db": DB}
H = fading("Jakes", 40, 1000, 1)
T, POWER_DB = np.arange(H.size) / 4000, 20 * np.log10(abs(H))


def csv(folder, columns, header=True):
    rows = [list(columns)] * header + [
        *zip(*(np.asarray(c).tolist() for c in columns.values()), strict=True)
    ]
    return folder.write("a.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))


def message_of(read):
    """The refusal, or else all the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            read()
        except ValueError as error:
            return str(error)
    return "\n".join(str(warning.message) for warning in caught)


def hints_of(message):
    return [yaml.safe_load(hint) for hint in re.findall(r"`(\w+: .*?)`", message)]


def first_hint(message):
    return hints_of(message)[0]["columns"]


def moments(path, **keys):
    channel = vf.Channel(clusters={"file": str(path), **keys})
    return [channel.mean_doppler(), channel.doppler_spread()]


def by_hand(azimuth=AZIMUTH, zenith=ZENITH):
    shifts, power = np.cos(np.radians(azimuth)) * np.sin(np.radians(zenith)), 10 ** (DB / 10)
    mean = np.average(shifts, weights=power)
    return [mean, np.sqrt(np.average((shifts - mean) ** 2, weights=power))]


RADIANS = np.radians([AZIMUTH, ZENITH])


@pytest.mark.parametrize(
    ("columns", "choice", "expected"),
    [
        ({"azimuth_deg": AZIMUTH, "Elevation (0-180)": ZENITH}, 0, [-0.509326, 0.219513]),
        ({"azimuth_deg": AZIMUTH, "tilt": 90 - ZENITH}, 1, by_hand()),
        ({"azimuth_deg": AZIMUTH, "tilt": 90 - ZENITH}, 2, by_hand(zenith=90)),
        ({"azimuth": AZIMUTH, "elevation": ZENITH}, 0, by_hand(zenith=90 - ZENITH)),
        ({"azimuth": AZIMUTH, "elevation": ZENITH}, 1, by_hand()),
        ({"azimuth_deg": AZIMUTH, "zenith": 90 - ZENITH}, 1, by_hand()),
        ({"azimuth": RADIANS[0], "zenith": RADIANS[1]}, 0, by_hand()),
        ({"azimuth": RADIANS[0], "zenith": RADIANS[1]}, 1, by_hand(*RADIANS)),
        ({"azimuth": RADIANS[0], "elevation": RADIANS[1]}, 1, by_hand()),  # two faults at once
        ({"AOA": AZIMUTH, "AOD": AZIMUTH, "ZOD": ZENITH}, 0, by_hand()),
        ({"AOA": AZIMUTH, "AOD": AZIMUTH, "ZOD": ZENITH}, 1, by_hand(zenith=90)),
        ({"n": [1, 2, 3], "a": AZIMUTH, "m": [4, 5, 6], "p": DB}, 0, by_hand(zenith=90)),
    ],
)
def test_a_path_lists_hint(folder, columns, choice, expected):
    path = csv(folder, columns | ({} if "p" in columns else {"power_db": DB}))
    with pytest.raises(ValueError, match="columns") as refusal:
        moments(path)
    assert_close(moments(path, **hints_of(str(refusal.value))[choice]), expected, atol=1e-6)


@pytest.mark.parametrize("header", ["rx", "Run no."])
def test_the_hints_for_pooled_links(folder, header):
    rows = {name: np.tile(cells, 2) for name, cells in PATHS.items()}
    rows["azimuth_deg"][3:] -= 90
    path = csv(folder, rows | {"tx": [4] * 6, header: [0, 0, 0, 1, 1, 1]})
    one, every = hints_of(message_of(lambda: moments(path, where={"tx": 4})))
    assert (one["where"]["tx"], [*every["where"].values()]) == (4, [4, "all"])
    assert_close(moments(path, **one), by_hand())
    assert_close(moments(path, **every)[0], (by_hand()[0] + by_hand(AZIMUTH - 90)[0]) / 2)


def test_merged_cells_are_refused_but_a_total_is_not(folder):
    path = csv(folder, {"rx": [0, "", 1]} | PATHS)
    assert "row 3: rx: is empty" in message_of(lambda: moments(path, where={"rx": 0}))
    path = csv(folder, {"path": [1, 2, 3], "rx": [0, 0, 0]} | PATHS)
    path.write_text(path.read_text() + "Total,,0,0,3\n")
    assert_close(moments(path, where={"rx": 0}), by_hand())


@pytest.mark.parametrize(("offset", "sign"), [(82, 1), (0, 1), (82, -1), (0, -1)])
def test_losses_that_are_all_negative_are_gains(folder, offset, sign):
    path = csv(folder, {"aoa_deg": AZIMUTH, "pathloss_db": sign * (offset - DB)})
    assert_close(moments(path), by_hand(zenith=90))
    assert ("as gains" in vf.Channel(clusters=path).notes[0]) == (sign < 0)


@pytest.mark.parametrize(
    ("more", "is_refused"),
    [
        ({"state": ["LOS"] * 3}, False),
        ({"state": ["LOS", "LOS", "NLOS"]}, True),
        ({"kind": ["LOS + ground", "wall", "wall"]}, True),
        ({"k_factor": [3] * 3, "tilt": [6] * 3}, False),
        ({"k_factor": [3] * 3, "kappa": ["inf"] * 3}, True),
    ],
)
def test_an_unclear_line_of_sight_is_refused_until_it_is_stated(folder, more, is_refused):
    path = csv(folder, PATHS | more)
    assert ("`los: none`" in message_of(lambda: moments(path))) == is_refused
    assert_close(moments(path, los="none"), by_hand())


def test_the_hint_for_a_column_that_marks_the_direct_path(folder):
    path = csv(folder, PATHS | {"sight path": [0, 1, 0]})
    hint = first_hint(message_of(lambda: moments(path)))
    named = moments(path, columns=hint)
    assert_close(named, moments(csv(folder, PATHS | {"los": [0, 1, 0]})))


def test_the_hint_for_complex_powers(folder):
    path = csv(folder, {"azimuth_deg": AZIMUTH, "power": 10 ** (DB / 20) * (0.6 + 0.8j)})
    assert "amplitude" in message_of(lambda: moments(path))
    assert_close(moments(path, columns={"amplitude": "power"}), by_hand(zenith=90))


def assert_is_the_fading(path, rate=None, **columns):
    file = DataFile(str(path), columns={name: str(c) for name, c in columns.items()})
    samples = read_recording(file, rate)[0]
    power = abs(samples.values) ** 2 if np.iscomplexobj(samples.values) else samples.values
    assert_close(power / power[0], abs(H / H[0]) ** 2, rtol=1e-6)
    if not rate:
        assert_close(np.ptp(samples.times), T[-1], rtol=1e-6)


@pytest.mark.parametrize(
    ("columns", "choice"),
    [
        ({"time_s": T, "b": POWER_DB}, 0),
        ({"time_s": T, "b": abs(H)}, 2),
        ({"time_s": T, "rssi": POWER_DB, "power_db": 0 * T}, 0),
        ({"time_s": T, "time": 5 * T, "rssi": POWER_DB}, 0),
        ({"time": 1000 * T, "rssi": POWER_DB}, 1),
        ({"time_s": T, "power": abs(H)}, 0),
        ({"time_s": T, "power": 100 + POWER_DB}, 0),
    ],
    ids=["decibels", "amplitude", "two signals", "two clocks", "ms", "as power", "dB as power"],
)
@pytest.mark.sampled(every=2)
def test_a_recordings_hint(folder, columns, choice):
    path = csv(folder, columns)
    with pytest.raises(ValueError, match="columns") as refusal:
        load_study(folder.study(figure(series=[{"recording": "a.csv"}], params={"level_db": 0})))
    assert_is_the_fading(path, **hints_of(str(refusal.value))[choice]["columns"])


def test_a_kind_that_the_user_states_is_believed(folder):
    path = csv(folder, {"time_s": T, "power": abs(H)})
    assert "amplitude" not in message_of(lambda: vf.Recording.read(path, {"power": "power"}))
    assert "kind='amplitude'" in message_of(lambda: vf.Recording(abs(H), 4000))
    assert "amplitude" not in message_of(lambda: vf.Recording(abs(H), 4000, kind="power"))


def test_ten_times_the_log_of_the_amplitude_is_doubled(folder):
    path = csv(folder, {"time_s": T, "10*log10(abs(h))": POWER_DB / 2})
    assert_is_the_fading(path, power_db=2)


def test_a_path_loss_has_the_other_sign(folder):
    assert_is_the_fading(csv(folder, {"time_s": T, "path loss (dB)": 90 - POWER_DB}))
    assert_is_the_fading(csv(folder, {"time_s": T, "path loss (dB)": POWER_DB - 90}))


def test_the_hint_for_half_decibels_names_the_factor(folder):
    path = csv(folder, {"time_s": T, "amplitude": POWER_DB / 2})
    assert re.search(r"power_db.*\b2\b", message_of(lambda: vf.Recording.read(path)))
    path = csv(folder, {"time_s": T, "power_db": POWER_DB / 2})
    assert re.search(r"by 2\b", message_of(lambda: vf.Recording.read(path).lcr(-10)))


def test_a_matlab_matrix_whose_time_is_complex(folder):
    scipy.io.savemat(folder / "a.mat", {"x": np.column_stack([T, H])})
    assert_is_the_fading(folder / "a.mat")


@pytest.mark.parametrize(
    "form", [" ({0:.9e}{1:+.9e}j)", "{0}+{1}j", "{0} + {1}im"], ids=["NumPy", "a+-b", "Julia"]
)
def test_complex_cells(folder, form):
    text = "".join(form.format(h.real, h.imag) + "\n" for h in H)
    assert_is_the_fading(folder.write("a.txt", text.replace("+ -", "- ")), 4000)


def test_values_on_one_line(folder):
    path = folder.write("a.csv", ",".join(map(str, abs(H))))
    try:
        assert_is_the_fading(path, 4000, amplitude=1)
    except ValueError as error:
        assert "row" in str(error)  # noqa: PT017


def test_the_hint_for_two_columns_of_points(folder):
    csv(folder, {"level_db": [-9, 0], "lcr": [0.7, 0.9], "value": [5, 6]})
    hint = first_hint(message_of(lambda: make(folder, figure(series=[{"points": "a.csv"}]))))
    made = make(folder, figure(series=[{"points": {"file": "a.csv", "columns": hint}}]))
    assert_close(made.table["value"], [0.7, 0.9])


def test_a_file_of_targets_is_refused_by_name(folder):
    path = folder.write(
        "qdTargetOutput.json", json.dumps({"tx": 0, "rx": 1, "AOAAZ": [[1]], "Gain": [[0]]})
    )
    message = message_of(lambda: moments(path))
    assert "qdOutput.json" in message
    assert "KeyError" not in message


def test_inline_clusters_in_two_dimensions_take_one_spread():
    row = {"azimuth_deg": 30, "azimuth_spread_deg": 4}
    inline = vf.Channel(clusters=[row | {"power_db": 0}], dimensions=2)
    assert_close(inline.doppler_spread(), vf.Channel(dimensions=2, **row).doppler_spread())
