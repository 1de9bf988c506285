"""Set up .venv with the code and the versions that made this paper. `make` runs this first.

Python 3.6 must be able to run this file, so that an old `python3` can hand over to a newer one.
"""

import ast
import hashlib
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

VENV, PINS = Path(".venv"), Path("requirements.txt")
PYTHON, STAMP = VENV / "bin/python", VENV / "installed"
# This script deletes .venv only if the marker is there.
MARKER = VENV / "made-by-make"
RUNNING_VERSION = "{}.{}".format(*sys.version_info)
OLDEST_PYTHON = (3, 11)
# Looked for on PATH, in this order. 3.14 comes late, because it needs a C compiler.
PYTHON_NAMES = ("python3.13", "python3.12", "python3.11", "python3.14", "python3")
# The settings of pip that say how to reach an index. Any other is meant for other environments.
NETWORK_KEYS = (
    *("index-url", "extra-index-url", "find-links", "no-index", "trusted-host", "keyring-provider"),
    *("cert", "client-cert", "proxy", "timeout", "default-timeout", "retries"),
    *("cache-dir", "no-cache-dir"),
)
# Python runs this code at each start. It moves PYTHONPATH behind the pinned packages.
PINS_FIRST = """import os, sys
late = [os.path.abspath(path) for path in os.getenv("PYTHONPATH", "").split(os.pathsep) if path]
sys.path.sort(key=late.__contains__)
"""


def main() -> None:
    pins = PINS.read_text(encoding="utf-8-sig")
    found = re.search(r"(?m)^# Python (\d+\.\d+)\S*, with (\S+)", pins)
    if not found or not Path(found[2]).is_file():
        sys.exit(f"Error: {PINS} names no wheel that is in vendor/; restore both from git.")
    wanted, wheel = found[1], Path(found[2])
    version = prepared_environment(wanted)
    stamp = hashlib.sha256((version + pins).encode() + wheel.read_bytes()).hexdigest()
    if STAMP.exists() and STAMP.read_text() == stamp:
        return
    if version != wanted:
        print(f"Note: the paper was made with Python {wanted}, and this is {version}.")
    print(f"Installing {PINS} and {wheel} into .venv", flush=True)
    keep_only_network_settings(own_pip())
    put_pins_first()
    # Install the wheel by its path, so that pip never asks an index for a package of that name.
    if pip("--requirement", PINS, wheel).returncode:
        install_nearest(pins, wheel, wanted)
    pip("--force-reinstall", "--no-deps", wheel).check_returncode()  # its version may be the same
    STAMP.write_text(stamp)


def prepared_environment(wanted: str) -> str:
    """Make .venv anew unless it can be used, and return the version of its Python."""
    version = version_of(PYTHON)
    has_failed = MARKER.exists() and not STAMP.exists()  # another Python may do better
    if fits(version) and not (has_failed and version != RUNNING_VERSION):
        return version
    create_environment(wanted)
    return RUNNING_VERSION


def put_pins_first() -> None:
    for folder in VENV.glob("lib/*/site-packages"):
        (folder / "_pins_first.py").write_text(PINS_FIRST)
        (folder / "0-pins-first.pth").write_text("import _pins_first\n")


def version_of(python: "str | Path") -> str:
    """Ask an interpreter for its version. Return "" if it is too old or does not run."""
    code = f"import sys; v = sys.version_info[:2]; v >= {OLDEST_PYTHON} and print('%d.%d' % v)"
    try:
        command = [str(python), "-I", "-S", "-c", code]
        return subprocess.check_output(command, stderr=subprocess.DEVNULL).decode().strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def fits(version: str) -> bool:
    """Tell whether .venv can be used. `version` is what its interpreter answers."""
    # After an upgrade of the system's Python, the packages lie in another version's folder.
    if not (version and any(VENV.glob(f"lib/python{version}*/site-packages"))):
        return False
    is_chosen = "--this-python" in sys.argv and sys.version_info >= OLDEST_PYTHON
    return version == RUNNING_VERSION or not is_chosen


def restart_with_a_supported_python(wanted: str) -> None:
    for name in (f"python{wanted}", *PYTHON_NAMES):
        for python in (Path(folder, name) for folder in os.get_exec_path()):
            if version_of(python):
                print(f"Python {RUNNING_VERSION} is too old, so {python} is used.", flush=True)
                os.execv(str(python), [str(python), *sys.argv])
    sys.exit(f"Error: Python {RUNNING_VERSION} is too old; install Python {wanted}.")


def create_environment(wanted: str) -> None:
    if sys.version_info < OLDEST_PYTHON:
        restart_with_a_supported_python(wanted)
    if MARKER.exists() and not VENV.is_symlink():
        shutil.rmtree(VENV)
    elif VENV.is_file() or any(VENV.glob("*")):
        sys.exit(
            "Error: .venv was not made by make, and its Python does not fit; remove .venv, and "
            "run make again."
        )
    try:
        VENV.mkdir(exist_ok=True)
        MARKER.touch()
        try:
            venv.create(VENV, symlinks=os.name != "nt")
        except OSError:  # a drive without links, such as CIFS or exFAT
            # Create lib64 as a folder, or `venv` would try to make it a link.
            (VENV / "lib64").mkdir(parents=True, exist_ok=True)
            venv.create(VENV, symlinks=False)
    except OSError as error:
        sys.exit(f"Error: this drive cannot hold .venv ({error}); copy the folder to another.")


def own_pip() -> "list[str]":
    """Give .venv its pip if it has none, and return the command."""
    if run([str(PYTHON), "-I", "-m", "ensurepip", "--default-pip"]).returncode:
        sys.exit("Error: this Python has no pip; on Debian or Ubuntu, install python3-venv.")
    return [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]


def keep_only_network_settings(pip: "list[str]") -> "dict[str, str]":
    """Hide the user's other settings from pip, and return those that remain."""
    os.environ.pop("PYTHONPATH", None)  # pip would treat a package on PYTHONPATH as installed
    os.environ["PIP_QUIET"] = "0"  # a quiet pip lists nothing
    listing = run([*pip, "config", "list"]).stdout
    settings = {}
    for section in ("global", "install", ":env:"):  # as in pip, a later section overrules
        for key, value in re.findall(rf"(?m)^{section}\.([\w-]+)=(.*)$", listing):
            if key in NETWORK_KEYS:
                settings[key] = ast.literal_eval(value)
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        del os.environ[name]
    os.environ.update({f"PIP_{key.upper().replace('-', '_')}": settings[key] for key in settings})
    os.environ["PIP_CONFIG_FILE"] = os.devnull
    return settings


def install_nearest(pins: str, wheel: Path, wanted: str) -> None:
    """Install the newest versions that are no newer than the pins, and name those that differ."""
    nearest = STAMP.with_name("nearest.txt")
    nearest.write_text(pins.replace("==", "<="), encoding="utf-8")
    done = pip("--prefer-binary", "--requirement", nearest, wheel)
    if done.returncode:
        sys.exit(
            f"{done.stderr.strip()}\nError: the packages were not installed. The paper was made "
            f"with Python {wanted}; to use that one, run: make PYTHON=python{wanted}"
        )
    listing = run([str(PYTHON), "-m", "pip", "freeze", "--all"]).stdout
    installed = dict(re.findall(r"(?m)^(\S+)==(\S+)", listing.lower().replace("_", "-")))
    others = [
        f"{name} {installed[name]} for {version}"
        for name, version in re.findall(r"(?m)^(\S+)==(\S+)", pins)
        if installed.get(name, version) != version
    ]
    print(f"Note: some pins do not install here, so the nearest serve: {', '.join(others)}.")


def pip(*words: object) -> "subprocess.CompletedProcess[str]":
    command = [PYTHON, "-m", "pip", "--disable-pip-version-check", "install", "--quiet", *words]
    return run(list(map(str, command)))


def run(command: "list[str]") -> "subprocess.CompletedProcess[str]":
    pipe = subprocess.PIPE  # Python 3.6 has no `capture_output`
    return subprocess.run(command, stdout=pipe, stderr=pipe, errors="replace")


if __name__ == "__main__":
    main()
