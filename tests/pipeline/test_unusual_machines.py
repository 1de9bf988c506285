"""A reviewer's machine, and what a build shows there."""

import os
import pty
import runpy
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from support import ROOT, Folder, checkout, figure

# What `docker run -u` leaves: a uid that the password file does not know.
NAMELESS = """
import pwd
def unknown(uid):
    raise KeyError(uid)
pwd.getpwuid = unknown
"""

# As on a Windows drive under WSL.
FIXED_MODES_AND_DATES = """
import errno, os
def refusing(function):
    def call(path, *values, **options):
        if os.path.realpath(path).startswith(os.getcwd()):
            raise PermissionError(errno.EPERM, "Operation not permitted", path)
        function(path, *values, **options)
    return call
os.chmod, os.utime = refusing(os.chmod), refusing(os.utime)
"""

SHARED_INSTALLER = "src/vmf_fading/_cli/paper_template/install.py"


def make_relocatable(folder):
    for name in ("tools/environment.py", SHARED_INSTALLER):
        folder.write(name, (ROOT / name).read_text())
    code = "import runpy; runpy.run_path('tools/environment.py')['make_relocatable']()"
    folder.run(sys.executable, "-c", code)


@pytest.fixture
def folder(folder):
    folder.forks = False  # these tests are about how a process starts
    return folder


both_commands = pytest.mark.parametrize(
    "command", [["vmf-fading", "run"], ["snakemake", "-s", ROOT / "Snakefile", "--configfile"]]
)


@both_commands
@pytest.mark.extended
def test_a_drive_that_refuses_chmod_and_utime(folder, command):
    folder.write("src/sitecustomize.py", FIXED_MODES_AND_DATES)
    for title in ("one", "two"):
        folder.run(
            *command, folder.study(figure(title=title, methods="closed_form"), formats="svg")
        )
        assert f">{title}<" in (folder / "results/study/figs/rate.svg").read_text()


@both_commands
@pytest.mark.extended
def test_a_notebook_a_home_that_cannot_be_written_and_a_nameless_user(folder, command):
    folder.write("src/sitecustomize.py", NAMELESS)
    home = folder.write("home", "a file, under which not even root can write")
    for name in ("USER", "LOGNAME", "LNAME", "USERNAME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"):
        folder.env.pop(name, None)
    env = {"HOME": str(home), "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    assert "Warning" not in folder.run(*command, folder.study(), env=env)
    assert len(folder.outputs()) == 2


@pytest.mark.extended
def test_a_copied_or_renamed_environment_runs_the_code_beside_it(tmp_path):
    original = tmp_path / "Bob's papers"
    venv.create(original / ".venv", symlinks=True)
    folder = Folder(original)
    del folder.env["PYTHONPATH"]
    packages = Path(sysconfig.get_path("purelib", vars={"base": original / ".venv"}))
    # As an installer leaves them.
    folder.write(packages / "_vmf_fading.pth", str(original / "src"))
    folder.write(
        ".venv/bin/tool", f"#!{original}/.venv/bin/python\nimport mine\nprint(mine.__file__)"
    ).chmod(0o755)
    folder.write("src/mine.py", "")
    make_relocatable(folder)

    copy = Path(shutil.copytree(original, tmp_path / "copy", symlinks=True))
    assert folder.run(copy / ".venv/bin/tool") == f"{copy}/src/mine.py\n"
    folder.path = original.rename(tmp_path / "renamed")
    assert folder.run(folder / ".venv/bin/tool") == f"{folder.path}/src/mine.py\n"


@pytest.mark.extended
def test_make_is_brief_also_with_sources_dated_ahead(tmp_path):
    folder = checkout(tmp_path)
    folder.run("find", ".", "-type", "f", "-exec", "touch", "-d", "+5 hours", "{}", "+")
    output = folder.run("make", "--old-file=.venv/installed")
    assert len(output.splitlines()) == 3
    assert len(list(folder.path.glob("manuscript/figs/*.pdf"))) == 4

    folder.edit("src/vmf_fading/_equations/quadrature.py", "    delta, weight = rule", "    1 / 0")
    with folder.start("make", "--old-file=.venv/installed") as failing:
        assert "ZeroDivisionError" in failing.communicate()[0]
    assert failing.returncode


@pytest.mark.extended
def test_a_terminal_gets_a_progress_bar(folder):
    screen, terminal = pty.openpty()
    command = ["vmf-fading", "run", folder.study(figure(methods=["closed_form"]))]
    subprocess.run(
        command, cwd=folder.path, env=folder.env, stdout=terminal, stderr=terminal, check=True
    )
    shown = os.read(screen, 10_000).decode()
    os.close(screen), os.close(terminal)
    assert "] 2/4 jobs\r[" in shown


@pytest.mark.extended
def test_snakemakes_own_command_line(folder):
    folder.study(file="sub/study.yaml")
    words = ["--directory", "sub", "--configfile", "sub/study.yaml", "--", "results/study/rate.csv"]
    folder.run("vmf-fading", "run", *words)
    assert (folder / "sub/results/study/rate.csv").exists()
    assert not (folder / "sub/results/study/figs/rate.pdf").exists()
    assert "closed_form" in folder.run("vmf-fading", "run", "sub/study.yaml", "--list-rules")
    assert "mean 'rate'" in folder.build("sub/study.yaml", "results/study/rat.csv", status=2)


@pytest.mark.extended
def test_a_study_with_an_accent_builds_in_the_c_locale(folder):
    path = folder.study(figure("größe", methods="closed_form", title="é"), file="étude.yaml")
    folder.run("vmf-fading", "run", path, env={"LC_ALL": "C"})
    assert (folder / "results/étude/figs/größe.pdf").exists()
    without_utf8 = {"LC_ALL": "C", "PYTHONUTF8": "0"}
    said = folder.run("vmf-fading", "run", path, env=without_utf8, status=2)
    assert all("LC_ALL=C.UTF-8" in line for line in said.splitlines())


def test_a_hard_link_into_the_installers_cache_is_not_written_through(folder):
    cached = folder.write("cache/file", "/elsewhere/src\n")
    link = folder.write(".venv/lib/python3.11/site-packages/_vmf_fading.pth", "")
    link.unlink(), link.hardlink_to(cached), (folder / ".venv/bin").mkdir()
    make_relocatable(folder)
    assert (cached.read_text(), link.read_text()) == ("/elsewhere/src\n", "../../../../src\n")


def test_the_pins_come_before_pythonpath_also_on_a_drive_without_links(folder, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError("no links here")

    monkeypatch.chdir(folder.path)
    environment = runpy.run_path(str(ROOT / SHARED_INSTALLER))
    monkeypatch.setattr(os, "symlink", refuse)
    environment["create_environment"]("3.13")
    (packages,) = folder.path.glob(".venv/lib/*/site-packages")
    (packages / "sitecustomize.py").write_text(environment["PINS_FIRST"])
    (packages / "numpy.py").write_text("print('pinned')")
    folder.write("src/numpy/__init__.py", "raise ImportError('for another Python')")
    folder.write("src/mine.py", "print('mine')")
    assert folder.run(".venv/bin/python", "-c", "import numpy, mine") == "pinned\nmine\n"


def test_a_package_for_another_python_gets_one_line(folder):
    folder.write("src/numpy/__init__.py", "raise ImportError('for another Python')")
    command = "import sys; sys.path.insert(0, 'src'); from vmf_fading._cli.main import main; main()"
    (line,) = folder.run(sys.executable, "-c", command, "run", env={}).splitlines()
    assert "PYTHONPATH" in line
