"""Set up .venv from the pins: `python3 tools/environment.py [--dev]`. `make` runs this first.

It goes by the content of the pins and not by their dates, and it leaves an environment that
runs the code beside it even after the checkout is copied or renamed. Python 3.6 must be able to
run this file, so that an old `python3` can hand over to a newer one.
"""

import hashlib
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

ROOT = Path(__file__).resolve().parents[1]
# A paper's installer must stand alone, so the shared steps live there.
SHARED = ROOT / "src/vmf_fading/_cli/paper_template/install.py"
if TYPE_CHECKING:
    from vmf_fading._cli.paper_template import install as shared
else:  # an old Python cannot import the package around it
    sys.path.insert(0, str(SHARED.parent))
    import install as shared

VENV, PYTHON = shared.VENV, shared.PYTHON
UV = "uv==0.13.15"
PIP_KEYS = {
    "index-url": "--default-index",
    "extra-index-url": "--extra-index-url",
    "find-links": "--find-links",
    "trusted-host": "--allow-insecure-host",
}
# Both sh and Python can read these lines. They start the python that lies beside the script.
SHEBANG = """#!/bin/sh
'''true'; script=$(realpath -- "$0" 2>/dev/null) || script=$0
exec "${script%/*}/python" "$0" "$@"
' '''
"""


def main() -> None:
    os.chdir(ROOT)
    version = shared.prepared_environment(wanted="3.13")
    stamps = {"requirements.txt": VENV / "installed"}
    if "--dev" in sys.argv:
        stamps["requirements-dev.txt"] = VENV / "installed-dev"
    for pins, stamp in stamps.items():
        content = b"".join(
            (ROOT / name).read_bytes() for name in (pins, "pyproject.toml", __file__, SHARED)
        )
        wanted = hashlib.sha256(content + version.encode()).hexdigest()
        if not (stamp.exists() and stamp.read_text() == wanted):
            print(f"Installing {pins} into .venv", flush=True)
            install(pins)
            make_relocatable()
            stamp.write_text(wanted)


def install(pins: str) -> None:
    shared.put_pins_first()
    packages = ["--quiet", "--requirement", pins, "--editable", "."]
    if install_with_uv(packages):
        # uv compiles nothing, and a Python that may not cache bytecode would do it at every start.
        unused = "/(tests|pip|setuptools)/"
        succeeds([str(PYTHON), "-m", "compileall", "-q", "-j0", "-x", unused, str(VENV / "lib")])
        return
    print("uv cannot work here, so pip takes over. That takes about a minute.", flush=True)
    if subprocess.call([*shared.own_pip(), "install", *packages]):
        sys.exit(
            "Error: the packages were not installed; see pip's message above. Python 3.14 needs a "
            "C compiler. To use another Python, run for example: make PYTHON=python3.13"
        )


def install_with_uv(packages: "list[str]") -> bool:
    # Giving .venv a pip first would take longer than all that uv then installs.
    has_pip = sys.version_info >= shared.OLDEST_PYTHON and find_spec("pip")
    pip = [sys.executable, "-m", "pip"] if has_pip else shared.own_pip()
    settings, uv = shared.keep_only_network_settings(pip), VENV / "uv/bin/uv"
    if not (uv.exists() or succeeds([*pip, "install", "--target", str(VENV / "uv"), UV])):
        return False
    command = [str(uv), "pip", "install", "--python", str(PYTHON), "pip", *packages]
    command += index_options(settings)
    if not os.access(os.path.expanduser("~"), os.W_OK):  # noqa: PTH111
        command += ["--no-cache"]
    return succeeds(command)


def index_options(settings: "dict[str, str]") -> "list[str]":
    """Turn pip's settings into uv's flags, since uv does not read them."""
    options = []
    for key, flag in PIP_KEYS.items():
        for value in settings.get(key, "").split():
            options += [flag, value]
    if "--extra-index-url" in options:  # pip looks in every index, and uv stops at the first
        options += ["--index-strategy", "unsafe-best-match"]
    if settings.get("no-index", "").lower() in ("1", "true", "yes", "on"):
        options.append("--no-index")
    return options


def succeeds(command: "list[str]") -> bool:
    try:
        return shared.run(command).returncode == 0
    except OSError:  # such as a uv for another processor
        return False


def make_relocatable() -> None:
    """Installers write the checkout's path into each script, and into the link to src/."""
    absolute = re.compile(rb"#!(/bin/sh\n'''exec' .*\n' '''|.*/\.venv/bin/python[\d.]*)\n")
    for script in (VENV / "bin").iterdir():
        if script.is_file() and not script.is_symlink() and script.stat().st_size < 1e6:
            text = script.read_bytes()
            found = absolute.match(text)
            if found:
                replace(script, SHEBANG.encode() + text[found.end() :])
    for link in VENV.glob("lib/*/site-packages/*vmf_fading.pth"):
        replace(link, os.fsencode(os.path.relpath(ROOT / "src", link.parent) + "\n"))


def replace(path: Path, content: bytes) -> None:
    """Write a new file in place of an installed one, which may be a hard link into uv's cache."""
    is_executable = os.access(path, os.X_OK)
    path.unlink()
    path.touch(0o777 if is_executable else 0o666)
    path.write_bytes(content)


if __name__ == "__main__":
    main()
