"""Making an unusual machine usual, before anything that depends on it is loaded."""

import atexit
import contextlib
import errno
import functools
import gc
import getpass
import importlib.util
import os
import py_compile
import sys
import threading
from collections.abc import Callable
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# Holds only what can be lost: plans of running jobs, and what saves time.
SCRATCH = Path(".snakemake/vmf-fading")
# By a variable, since Snakemake would rerun every job if the path in its command changed.
PYTHON_VARIABLE = "VMF_FADING_PYTHON"
RUN_JOB = f'"${PYTHON_VARIABLE}" -P -m vmf_fading._pipeline.job'


def workflow_root() -> Path:
    """Inside the package when installed from a wheel, and otherwise the checkout."""
    carried = PACKAGE / "_workflow"
    return carried if carried.is_dir() else PACKAGE.parents[1]


def job_environment() -> dict[str, str]:
    """What makes another process run this very code, even where it is not installed."""
    paths = [*filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))]
    if not PACKAGE.with_name("numpy").exists():  # or else it lies in site-packages
        paths.insert(0, str(PACKAGE.parent))
    return {PYTHON_VARIABLE: sys.executable, "PYTHONPATH": os.pathsep.join(dict.fromkeys(paths))}


def settle_in(folder: Path) -> None:
    """`folder` is where the build runs."""
    # A notebook names a backend of its own, and matplotlib refuses to load without it.
    os.environ.pop("MPLBACKEND", None)
    # Each job has one core, and OpenBLAS's idle threads would spin on the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        getpass.getuser()
    except (KeyError, OSError):  # a uid without a name
        os.environ["USER"] = str(os.getuid())
    for variable, usual in (("XDG_CACHE_HOME", "~/.cache"), ("XDG_CONFIG_HOME", "~/.config")):
        if not _can_write(Path(os.path.expanduser(os.environ.get(variable) or usual))):  # noqa: PTH111
            os.environ[variable] = str(folder.absolute() / SCRATCH / variable.lower())
    _tolerate_fixed_modes_and_dates()


@functools.cache
def _tolerate_fixed_modes_and_dates() -> None:
    """A Windows drive under WSL refuses both, and Snakemake sets them on all that it writes."""

    def tolerant(function: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(function)
        def attempt(*values: object, **options: object) -> None:
            try:
                function(*values, **options)
            except OSError as error:
                if error.errno not in (errno.EPERM, errno.ENOTSUP):
                    raise

        for able in (os.supports_follow_symlinks, os.supports_fd, os.supports_dir_fd):
            if function in able:
                able.add(attempt)
        return attempt

    os.chmod, os.utime = tolerant(os.chmod), tolerant(os.utime)


def check_bytecode_by_content() -> None:
    """Python trusts cached bytecode by the date and size of its source, unless compiled so."""
    checked_by_hash = 0b11
    for source in PACKAGE.rglob("*.py"):
        cached = Path(importlib.util.cache_from_source(str(source)))
        with contextlib.suppress(OSError):
            if not cached.exists() or cached.read_bytes()[4:5] != bytes([checked_by_hash]):
                mode = py_compile.PycInvalidationMode.CHECKED_HASH
                py_compile.compile(str(source), invalidation_mode=mode, quiet=2)


def _can_write(path: Path) -> bool:
    nearest = next(place for place in (path, *path.parents) if os.path.exists(place))  # noqa: PTH110
    return path.is_absolute() and nearest.is_dir() and os.access(nearest, os.W_OK)


def collect_seldom() -> None:
    """Loading libraries makes many objects and no garbage, and at exit all goes anyway."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def cancel_timers() -> None:
    """Snakemake's limit on the rate of jobs leaves a timer that holds the process for a second."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
