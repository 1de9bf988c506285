"""The lock of the working folder, which a build holds while jobs of ours run."""

import os
from pathlib import Path

from vmf_fading._common.errors import stop
from vmf_fading._common.files import update_text
from vmf_fading._common.hashes import sha256
from vmf_fading._pipeline.machine import SCRATCH

_LOCK = Path(".snakemake/vmf-fading.lock")
# Lists Snakemake's lock files of the build that has our lock.
_RECORD = SCRATCH / "snakemake_locks.txt"


class FolderLock:
    """A kernel lock on the working folder, which is released when its process ends.

    Snakemake's own locks survive a killed build, and do not stop two builds that start together.
    """

    def __init__(self) -> None:
        self._descriptor: int | None = None

    def take(self) -> None:
        if self._descriptor is None and not self._try():
            refuse_locked()

    def record(self, snakemake_locks: list[Path]) -> None:
        """Remember Snakemake's locks of this build, in case it is killed."""
        if self._descriptor is not None:
            update_text(_RECORD, "".join(f"{_identity(path)}\n" for path in snakemake_locks))

    def remove_stale(self, snakemake_locks: list[Path]) -> None:
        """Remove those of Snakemake's locks that a killed build of ours has left."""
        if _RECORD.exists() and self._try() and self._descriptor is not None:
            for path in snakemake_locks:
                if _identity(path) in _RECORD.read_text().splitlines():
                    path.unlink()
            self.release()

    def release(self) -> None:
        if self._descriptor is not None:
            _RECORD.unlink(missing_ok=True)
            os.close(self._descriptor)
            self._descriptor = None

    def _try(self) -> bool:
        import fcntl  # only a build needs POSIX

        _LOCK.parent.mkdir(exist_ok=True)
        descriptor = os.open(_LOCK, os.O_CREAT | os.O_RDWR, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            os.close(descriptor)
            # If the file system has no locks, rely on Snakemake's lock files.
            return not isinstance(error, BlockingIOError)
        self._descriptor = descriptor
        return True


def refuse_locked(hint: str = "") -> None:
    advice = f"wait for it to end, then run the same command again{hint}"
    stop(f"another build is running in {Path.cwd()} and has locked it; {advice}", 1)


def _identity(lock: Path) -> str:
    """Identify one instance of a lock file. The name is not enough, because later runs reuse it."""
    return f"{lock.name} {sha256(lock)} {lock.stat().st_mtime_ns if lock.exists() else 0}"
