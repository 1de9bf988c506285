"""One build at a time in a folder."""

import functools
import os
from pathlib import Path


class BusyError(RuntimeError):
    """Another build holds the folder."""


@functools.cache  # a report after the run asks again
def lock() -> None:
    """Hold the working folder until this process ends, however it ends.

    Snakemake's own lock outlives a killed build, and two builds that start together can
    both pass it. The kernel's lock has neither fault, so under it Snakemake's is stale.
    """
    import fcntl  # only a build needs POSIX

    state = Path(".snakemake")
    state.mkdir(exist_ok=True)
    descriptor = os.open(state / "vmf-fading.lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise BusyError(
            f"another build is running in {Path.cwd()} and has locked it; "
            "wait for it to end, then run the same command again"
        ) from None
    except OSError:
        return  # a file system without locks: Snakemake's own lock has to do
    for stale in state.glob("locks/*"):
        stale.unlink()
