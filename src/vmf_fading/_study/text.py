"""Text and numbers as people save and type them, and the error for what cannot be read."""

import codecs
import difflib
import re
from collections.abc import Iterable
from pathlib import Path

from vmf_fading._study import limits

NUMBER = r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|\.?(inf|Inf|INF)|[iI]nfinity)"
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "∞": "inf"})


class StudyError(ValueError):
    """Bad input. The message says where it is and how to mend it."""


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise StudyError(f"{path}: cannot be read ({reason}); check the path") from None
    if len(data) > limits.FILE_BYTES:
        raise StudyError(f"{path}: is over the limit of {limits.FILE_BYTES:,} bytes; shorten it")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")
    raise StudyError(f"{path}: is not a text file; save it as UTF-8 text (a workbook as CSV)")


def number(value: object) -> float:
    """A number, from text such as 1e3, −5, inf or .inf. NaN is not one."""
    text = str(value).strip().translate(_TYPOGRAPHY)
    if not re.fullmatch(NUMBER, text):
        found = "the value is missing" if value is None else f"{brief(value)} is not a number"
        raise ValueError(f"{found}; write a plain number such as 10, 0.5, 5.9e9 or inf")
    return float(re.sub(r"\.(?=[iI])", "", text)) + 0.0  # the sum turns −0 into 0


def brief(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return repr(value if len(str(value)) <= 60 else str(value)[:60] + "…")


def nearest(word: object, valid: Iterable[str]) -> str:
    return difflib.get_close_matches(str(word).lower()[:100], list(valid), n=1, cutoff=0)[0]
