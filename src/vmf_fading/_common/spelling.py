"""Spell a key in a message as the user typed it: as a study's key, or as a command-line flag."""

import json
import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_FLAGS: ContextVar[Collection[str]] = ContextVar("flags", default=())


@contextmanager
def as_flags(names: Collection[str]) -> Iterator[None]:
    """Spell these keys as command-line flags in messages, for the length of the block."""
    token = _FLAGS.set(names)
    try:
        yield
    finally:
        _FLAGS.reset(token)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def key(name: str) -> str:
    return flag(name) if name in _FLAGS.get() else name


def quoted(name: str) -> str:
    """Quote a key that is also an ordinary word, as `where` is."""
    return flag(name) if name in _FLAGS.get() else f"`{name}`"


def setting(name: str, value: object) -> str:
    """Spell a key with its value, as `where: {rx: 0}` or as --where rx=0."""
    pairs = value.items() if isinstance(value, Mapping) else ()
    if name in _FLAGS.get():
        typed = ",".join(f"{k}={v}" for k, v in pairs) or str(value)
        return f"{flag(name)} {shlex.quote(typed)}"
    written = ", ".join(f"{_in_yaml(k)}: {_in_yaml(v)}" for k, v in pairs)
    return f"`{name}: {{{written}}}`" if pairs else f"`{name}: {value}`"


def _in_yaml(value: object) -> str:
    """Quote a header or a cell that has signs of YAML, such as the colons of a MAC address."""
    return str(value) if re.fullmatch(r"[\w .+-]+", str(value)) else json.dumps(str(value))
