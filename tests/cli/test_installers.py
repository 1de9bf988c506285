"""Which Python the two installers choose, and when they replace .venv. Nothing is installed."""

import ast
import os
import runpy
import subprocess
import sys
from functools import partial

import pytest
from support import ROOT, mentions

SCRIPTS = ["tools/environment.py", "src/vmf_fading/_cli/paper_template/install.py"]
HERE = "{}.{}".format(*sys.version_info)


@pytest.fixture(params=SCRIPTS, ids=["ours", "a paper's"])
def script(request):
    return request.param


class InstallStartsError(Exception):
    pass


@pytest.fixture
def installer(script, folder, monkeypatch):
    """The script's globals, in a folder of its own. It stops where it would install."""

    def stop(*_):
        raise InstallStartsError

    folder.write("requirements.txt", f"# Python {HERE}.0, with vendor/a.whl\n")
    folder.write("vendor/a.whl", ""), folder.write("pyproject.toml", "")
    for name in SCRIPTS:
        folder.write(name, (ROOT / name).read_text())
    monkeypatch.chdir(folder.path)
    monkeypatch.setattr(sys, "argv", [script])
    monkeypatch.setattr(sys, "path", [*sys.path])  # which our script changes
    own = runpy.run_path(str(folder / script))["main"].__globals__
    names = vars(sys.modules.pop("install")) if "shared" in own else own
    names["keep_only_network_settings"], names["main"] = stop, own["main"]
    own["install"] = lambda _: stop(names["own_pip"]())
    names["run"] = lambda command: subprocess.CompletedProcess(command, 0)  # spares ensurepip
    return names


def fake_python(folder, path, answer):
    (folder / path).unlink(missing_ok=True)
    folder.write(path, f"#!/bin/sh\necho {answer}\n").chmod(0o755)


def fake_environment(folder, made_for, answers, marker="made-by-make", has_installed=True):
    fake_python(folder, ".venv/bin/python", answers)
    folder.write(f".venv/lib/python{made_for}/site-packages/old.py", "")
    folder.write(f".venv/{marker}", "")
    if has_installed:
        folder.write(".venv/installed", "")


def is_replaced(installer, folder):
    with pytest.raises(InstallStartsError):
        installer["main"]()
    return not any(folder.path.glob(".venv/lib/*/site-packages/old.py"))


def test_python_3_6_can_read_the_script(script):
    tree = ast.parse((ROOT / script).read_text(), feature_version=(3, 6))
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        for annotation in (function.returns, *(own.annotation for own in function.args.args)):
            assert isinstance(annotation, ast.Name | ast.Constant)  # list[str] fails before 3.9


@pytest.mark.parametrize(
    ("made_for", "answers", "has_installed", "flags", "expected"),
    [
        ("3.98", "3.99", True, [], True),  # the system's Python was upgraded
        ("3.99", "", True, [], True),  # it is gone
        ("3.99", "3.99", False, [], True),  # the install failed with another Python
        ("3.99", "3.99", True, ["--this-python"], True),
        ("3.99", "3.99", True, [], False),
        (HERE, HERE, False, ["--this-python"], False),
    ],
)
def test_our_environment_is_made_again_unless_it_fits(
    installer, folder, made_for, answers, has_installed, flags, expected
):
    fake_environment(folder, made_for, answers, has_installed=has_installed)
    sys.argv += flags
    assert is_replaced(installer, folder) == expected


def test_pip_is_added_once_python_can_provide_it(installer, folder):
    working = installer["run"]
    installer["run"] = lambda command: subprocess.CompletedProcess(command, 1)
    with pytest.raises(SystemExit, match="python3-venv"):
        installer["main"]()
    asked = []
    installer["run"] = lambda command: asked.extend(command) or working(command)
    with pytest.raises(InstallStartsError):
        installer["main"]()
    assert "ensurepip" in asked


@pytest.mark.parametrize("answers", ["", "3.99"])
def test_the_users_environment_is_never_deleted(installer, folder, answers):
    fake_environment(folder, "3.10", answers, "lib/python3.10/site-packages/0-pins-first.pth")
    folder.write(".venv/pyvenv.cfg", "command = python3.10 -m venv .venv")
    with pytest.raises(SystemExit, match=r"remove \.venv"):
        installer["main"]()
    assert (folder / ".venv/lib/python3.10/site-packages/old.py").exists()


def test_an_old_python_hands_over_or_names_the_one_to_install(installer, folder, monkeypatch):
    def start(python, _):
        raise InstallStartsError(python)

    installer["OLDEST_PYTHON"] = (3, 99)
    monkeypatch.setattr(os, "execv", start)
    monkeypatch.setenv("PATH", f"{folder / 'first'}:{folder / 'second'}")
    fake_python(folder, "first/python3", ""), fake_python(folder, "first/python3.13", "; exit 1")
    with pytest.raises(SystemExit) as end:
        installer["main"]()
    assert mentions(end.value.code, "too old", "install Python 3.1")
    fake_python(folder, "second/python3.12", "3.99")
    with pytest.raises(InstallStartsError, match=r"second/python3\.12"):
        installer["main"]()


@pytest.mark.parametrize("quiet", [{}, {"PIP_QUIET": "1"}])
def test_only_the_network_settings_of_pip_reach_an_install(quiet, monkeypatch, tmp_path):
    settings = "[global]\ntimeout = 77\nquiet = 1\n[install]\ntarget = elsewhere\n"
    (tmp_path / "pip.conf").write_text(settings)
    theirs = {"PIP_CONFIG_FILE": str(tmp_path / "pip.conf"), "PIP_USER": "true", "PYTHONPATH": "x"}
    monkeypatch.setattr(os, "environ", os.environ | theirs | quiet)
    monkeypatch.setattr(subprocess, "run", partial(subprocess.run, env=os.environ))
    runpy.run_path(str(ROOT / SCRIPTS[1]))["keep_only_network_settings"](
        [sys.executable, "-m", "pip"]
    )
    assert (os.environ["PIP_TIMEOUT"], os.environ["PIP_CONFIG_FILE"]) == ("77", os.devnull)
    assert not os.environ.keys() & {"PIP_USER", "PIP_TARGET", "PYTHONPATH"}
