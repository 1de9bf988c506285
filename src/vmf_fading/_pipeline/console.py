"""What `vmf-fading run` shows of a build: progress, warnings, and the cause of a failure."""

import logging
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ClassVar

from vmf_fading._common.errors import listed
from vmf_fading._pipeline.snakemake_internals import log_handlers

# `vmf-fading run` names the study here. Given --configfile, Snakemake would parse the file
# first, and answer a syntax error or a UTF-16 file without saying what to mend.
STUDY_VARIABLE = "VMF_FADING_STUDY"
BAR = 30
QUIET_SECONDS = 60  # between two lines of progress, where there is no terminal


def has_flag(*flags: str, words: Sequence[str] | None = None) -> bool:
    return any(word.partition("=")[0] in flags for word in (sys.argv if words is None else words))


def wants_report() -> bool:
    return has_flag("--report")


class Reasons(logging.Filter):
    """Snakemake calls each job that we ask for a forced one. This puts in what changed."""

    def __init__(self) -> None:
        super().__init__()
        self.by_output: dict[str, str] = {}
        for handler in log_handlers():
            handler.filters.insert(0, self)

    def filter(self, record: logging.LogRecord) -> bool:
        details = vars(record)
        outputs = map(str, details.get("output") or ())
        reason = next(filter(None, map(self.by_output.get, outputs)), "")
        if reason and "reason" in details:
            details["reason"] = str(details["reason"]).replace("Forced execution", reason)
        elif str(record.msg).startswith("Reasons:") and self.by_output:
            record.msg = str(record.msg).replace("    forced:", "    new or changed:")
        return True


class Console(logging.Filter):
    """It stands before Snakemake's own terminal output. The log in .snakemake/log stays whole."""

    # The command sets this before the Snakefile is read. Plain `snakemake` speaks for itself.
    current: ClassVar["Console | None"] = None

    def __init__(self, concise: bool) -> None:
        super().__init__()
        self.concise, self.succeeded = concise, False
        self.is_building: Callable[[], bool] = lambda: False
        self.done, self.bar_is_shown = 0, False
        self.causes: set[str] = set()
        self.started = self.spoke = time.monotonic()

    @classmethod
    def attach(cls, is_building: Callable[[], bool]) -> "Console":
        console = cls.current or cls(concise=False)
        console.is_building = is_building
        if console.concise:
            for handler in log_handlers(only_terminal=True):
                handler.filters.insert(0, console)
        return console

    def filter(self, record: logging.LogRecord) -> bool:
        details, text = vars(record), str(record.msg)
        event = getattr(details.get("event"), "value", "")
        if not self.is_building():
            return not text.startswith("Assuming unrestricted")
        if event == "run_info":
            self._progress(0, details["stats"].get("total", 1))
        elif event == "progress":
            self._progress(details["done"], details["total"])
        elif event == "job_error":
            self._clear()
            cause = "\n".join(filter(None, map(_end_of, details.get("log") or ())))
            what = listed(details.get("output") or [details.get("rule_name")])
            if cause not in self.causes:
                print(f"Failed: {what}\n{cause or text}", file=sys.stderr)
            self.causes.add(cause)
        elif record.levelno >= logging.WARNING:
            self._clear()
            # What follows a failed job only repeats that it failed.
            return not self.causes and "CalledProcessError" not in text
        return False

    def finish(self, succeeded: bool) -> None:
        self.succeeded = succeeded
        self._clear()
        if not (self.concise and self.is_building()):
            return
        if not succeeded:
            print(
                "The build did not finish. --full-log shows all that Snakemake says.",
                file=sys.stderr,
            )
        elif self.done:
            print(
                f"Ran {self.done} job(s) in {time.monotonic() - self.started:.0f} s.",
                file=sys.stderr,
            )
        else:
            print("Nothing to be done.", file=sys.stderr)

    def _progress(self, done: int, total: int) -> None:
        self.done = done
        if sys.stderr.isatty():
            bar = "#" * (BAR * done // max(total, 1))
            print(f"\r[{bar:-<{BAR}}] {done}/{total} jobs", end="", file=sys.stderr, flush=True)
            self.bar_is_shown = True
        elif time.monotonic() - self.spoke > QUIET_SECONDS:
            print(f"{done} of {total} jobs are done.", file=sys.stderr, flush=True)
            self.spoke = time.monotonic()

    def _clear(self) -> None:
        if self.bar_is_shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self.bar_is_shown = False


def _end_of(log: str) -> str:
    try:
        return "\n".join(Path(log).read_text(errors="replace").strip().splitlines()[-30:])
    except OSError:
        return ""
