"""What an editor, a type checker and `help` see of the public classes."""

import contextlib
import inspect
import json
import re
import runpy
import sys

import numpy as np
import pytest
from support import ROOT

import vmf_fading as vf
from vmf_fading._common.parameters import ARGUMENTS, COLUMNS, DEFAULT_ARGUMENTS
from vmf_fading._model.quantities import QUANTITIES

SCRIPT = """\
import numpy as np
import vmf_fading as vf

channel = vf.Channel(kappa=np.array([1.0, 2]), clusters=None, f_max_hz=100)
rate: float = float(channel.replace(kappa=3).lcr(level_db=[-10, 0])[0])
counted: vf.Estimate = channel.afd(-5, method="simulation", interval=True, traces=4)
recording = vf.Recording(channel.trace(1e3, 99), 1e3, kind="amplitude")
print(recording.lcr(rho=1, interval=True).ci_low, vf.Study("a.yaml").table("a").columns)
vf.Channel(kapa=10)  # wrong
vf.Channel(kappa="ten")  # wrong
channel.replace(kapa=10)  # wrong
channel.lrc(0)  # wrong
channel.lcr(level=0)  # wrong
channel.lcr(0, method="closedform")  # wrong
channel.lcr(0, method="simulation", trace=4)  # wrong
channel.coherence_time(method="simulation")  # wrong
print(channel.lcr(0).ci_low)  # wrong
print(channel.lcr(0, method="simulation", interval=True).mean())  # wrong
recording.afd(0, method="simulation")  # wrong
vf.Recording.read("a.csv", rate=1)  # wrong
"""
WRONG = {n for n, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# wrong")}


@pytest.mark.slow
@pytest.mark.extended
def test_mypy_finds_each_mistake_and_nothing_else(folder):
    folder.write("user.py", SCRIPT)
    cache = f"--cache-dir={ROOT / '.mypy_cache/user'}"
    said = folder.run("mypy", "--strict", cache, "user.py", status=1)
    assert set(map(int, re.findall(r"user.py:(\d+): error", said))) == WRONG


@pytest.mark.slow
@pytest.mark.extended
def test_so_does_pyright(folder):
    folder.write("user.py", SCRIPT)
    said = folder.run(
        "pyright", "--outputjson", "--pythonpath", sys.executable, "user.py", status=1
    )
    found = json.loads(said[said.index("{") :])["generalDiagnostics"]
    assert {own["range"]["start"]["line"] + 1 for own in found} == WRONG


def test_a_channel_takes_every_parameter():
    declared = set(COLUMNS) - set(ARGUMENTS)
    assert set(inspect.signature(vf.Channel).parameters) == declared
    assert set(inspect.signature(vf.Channel.replace).parameters) == {"self", *declared}
    assert all(name.removeprefix("tx_") in vf.Channel.__doc__ for name in declared)


@pytest.mark.parametrize("name", QUANTITIES)
def test_each_quantity_is_one_method_with_its_arguments(name):
    quantity, method = QUANTITIES[name], getattr(vf.Channel, name)
    assert getattr(vf.Recording, name, None) is (method if quantity.measured else None)
    parameters = inspect.signature(method).parameters
    assert parameters.keys() & ARGUMENTS.keys() == set(quantity.argument_names)
    assert all(parameters[n].default == DEFAULT_ARGUMENTS.get(n) for n in quantity.argument_names)
    assert method.__doc__.startswith(quantity.formula.__doc__)
    assert ">>>" in method.__doc__


@pytest.fixture(scope="module")
def levels():
    return vf.Recording(abs(vf.Channel(kappa=0, f_max_hz=100).trace(2000, 40_000)) ** 2, 2000)


@pytest.mark.parametrize("name", [name for name in QUANTITIES if QUANTITIES[name].measured])
def test_the_help_says_which_statistics_need_iq(levels, name):
    method, arguments = getattr(levels, name), [0.01] * len(QUANTITIES[name].arguments)
    needs_iq = "needs I/Q" in method.__doc__
    with pytest.raises(ValueError, match="I and Q") if needs_iq else contextlib.nullcontext():
        assert method(*arguments, interval=True).value != 0


@pytest.mark.parametrize("keyword", ["seed", "duration_norm"])
def test_a_recording_refuses_a_channels_keywords(levels, keyword):
    with pytest.raises(ValueError, match=keyword):
        levels.fade_survival(0, 0.01, **{keyword: 1})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: vf.Channel(kapa=1), "'kapa'; did you mean 'kappa'"),
        (lambda: vf.Channel(kappa=1).replace(beta=1), "'beta'; did you mean 'beta_deg'"),
        (lambda: vf.Channel(kappa=1).lcr(level=0), "'level'; did you mean 'level_db'"),
        (lambda: vf.Channel(kappa=1).lcr(0, trace=4), "'trace'; did you mean 'traces'"),
        (lambda: vf.Channel(kappa=1).lcr(0, traces_per_shard=4), "'traces_per_shard'"),
        (lambda: vf.Recording([1], sample_rate=1), "did you mean 'sample_rate_hz'"),
        (lambda: vf.Recording.read("a", colums={}), "did you mean 'columns'"),
    ],
)
@pytest.mark.parametrize("kind", [ValueError, TypeError])
def test_a_wrong_keyword_names_the_nearest(call, words, kind):
    with pytest.raises(kind, match=words):
        call()


def test_params_replace_and_repr():
    kappas = [1, 2]
    channel = vf.Channel(kappa=kappas, f_max_hz=100)
    kappas.append(3)
    assert channel.params == {"kappa": [1, 2], "f_max_hz": 100}
    with pytest.raises(TypeError):
        channel.params["kappa"] = 3
    assert channel.replace(kappa=0, f_max_hz=None).doppler_spread() == pytest.approx(3**-0.5)
    h = vf.Channel(kappa=0, f_max_hz=100).trace(2000, 40_000)
    assert repr(vf.Recording(h, 2000)) == (
        "<Recording: 40,000 samples of I/Q over 20 s at 2 kHz; Rayleigh fading>"
    )


def test_a_channel_copies_the_callers_arrays_and_rows():
    kappas, rows = np.zeros(2), [{"azimuth_deg": 0, "power": 1, "kappa": 0}]
    channels = [vf.Channel(kappa=kappas), vf.Channel(clusters=rows)]
    kappas += 5
    rows[0]["kappa"] = 5
    for channel in (*channels, *(channel.replace(f_max_hz=1) for channel in channels)):
        assert channel.doppler_spread() == pytest.approx(3**-0.5)


def test_a_changed_file_of_clusters_is_seen(folder):
    for azimuth, mean in (("000", 1), ("180", -1), ("000", 1)):
        path = folder.write("t.csv", f"az,power\n{azimuth},1\n")
        assert vf.Channel(clusters=path).mean_doppler() == mean


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(UserWarning) as caught:  # noqa: PT030, PT031
        channel = vf.Channel(kappa=1, beta_deg=3.1416)
        channel.lcr(20, method="simulation", traces=2, samples=99)
        vf.Channel(kappa=float("inf"), k_factor_db=0).fade_survival(0, 1, method="quadrature")
    assert [warning.filename for warning in caught] == [__file__] * 3


def test_the_stubs_are_current():
    tool = runpy.run_path(str(ROOT / "tools/stubs.py"))
    for source in tool["SOURCES"]:
        stub = source.with_suffix(".pyi").read_text(encoding="utf-8")
        assert stub == tool["stub_of"](source), "run `make docs`"
