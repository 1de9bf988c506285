"""The error for bad input, and the pieces of its messages."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NoReturn

MOST_PROBLEMS = 30
MOST_CHOICES = 25  # nobody reads a longer list
DISK_HINT = "check the free space and the permissions there, then run the same command again"


class StudyError(ValueError):
    """Bad input. The message says where it is and how to fix it."""


class Note(UserWarning):
    """An informational message. A note says what was done, and a warning says what may be wrong."""


def warn(message: str, category: type[UserWarning] = UserWarning) -> None:
    """Warn from inside a job, whose receipt keeps the message for every later build."""
    warnings.warn(message, category, stacklevel=2)


class Problems:
    """A collector of errors from several parts, so that all are reported at once."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    @contextmanager
    def within(self, place: str = "") -> Iterator[None]:
        try:
            yield
        except StudyError as error:
            lines = str(error).split("\n")
            self.messages += [": ".join(filter(None, [place, line])) for line in lines]

    @classmethod
    @contextmanager
    def at(cls, place: str) -> Iterator[None]:
        """Prefix `place` to each line of an error that is raised inside the block."""
        problems = cls()
        with problems.within(place):
            yield
        problems.raise_any()

    def raise_any(self) -> None:
        if messages := list(dict.fromkeys(self.messages)):
            if len(messages) > MOST_PROBLEMS:
                messages[MOST_PROBLEMS:] = [f"and {len(messages) - MOST_PROBLEMS} more"]
            raise StudyError("\n".join(messages))


def brief(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return repr(value if len(str(value)) <= 60 else str(value)[:60] + "…")


def listed(words: Iterable[object], most: int = 30) -> str:
    all_words = list(map(str, words))
    return ", ".join(all_words[:most]) + (", …" if len(all_words) > most else "")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def suggestion(word: object, valid: Iterable[str]) -> str:
    """Suggest the nearest valid word, or list some choices if none is near."""
    choices = {choice.lower(): choice for choice in valid}
    typed = str(word).lower()[:100]
    near = difflib.get_close_matches(typed, choices, n=1, cutoff=0.66)
    near = near or [choice for choice in choices if choice.startswith(typed + "_")][:1]
    if near:
        return f"did you mean {choices[near[0]]!r}?"
    if len(choices) <= MOST_CHOICES:
        return f"choose from {listed(choices.values())}"
    nearest = difflib.get_close_matches(typed, choices, n=4, cutoff=0)
    return f"the nearest are {listed(map(choices.get, nearest))}"


def within(value: float, low: float, high: float, hint: str = "") -> float:
    if not low <= value <= high:
        advice = f" ({hint})" if hint else ""
        raise ValueError(f"{value:.12g} is out of range; use {low:g} to {high:g}{advice}")
    return value


def stop(problem: object, status: int) -> NoReturn:
    """Exit from inside Snakemake with a message. An exception would print a traceback."""
    print(f"Error: {problem}", file=sys.stderr)
    sys.exit(status)
