"""Decode text files, and parse numbers in the forms that people type."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from vmf_fading._common.errors import StudyError, brief

NUMBER = r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|\.?(inf|Inf|INF)|[iI]nfinity)"
TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "∞": "inf"})
_LFS_POINTER = b"version https://git-lfs."


@contextmanager
def opened(path: Path, most_bytes: int) -> Iterator[BinaryIO]:
    try:
        file = path.open("rb")
    except IsADirectoryError:
        example = ", such as one rf@….h5 of a Digital RF channel" if _is_digital_rf(path) else ""
        raise StudyError(f"{path}: is a folder; name one file in it{example}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise StudyError(f"{path}: cannot be read ({reason}); check the path") from None
    with file:
        # A pipe can be read only once, and does not say how long it is.
        content = file if file.seekable() else io.BytesIO(file.read(most_bytes + 1))
        if content.seek(0, io.SEEK_END) > most_bytes:
            raise StudyError(f"{path}: is over the limit of {most_bytes:,} bytes; shorten it")
        content.seek(0)
        if content.read(len(_LFS_POINTER)) == _LFS_POINTER:
            raise StudyError(f"{path}: is a Git LFS pointer, and not the file; run `git lfs pull`")
        content.seek(0)
        yield content


def _is_digital_rf(folder: Path) -> bool:
    signs = ("drf_properties.h5", "*/drf_properties.h5", "rf@*.h5", "*/rf@*.h5", "*/*/rf@*.h5")
    return any(any(folder.glob(sign)) for sign in signs)


class Decoded(NamedTuple):
    text: str
    encoding: str


def decoded(content: bytes) -> Decoded:
    """Decode UTF-8, UTF-16 with a byte-order mark, or Windows-1252."""
    from bs4.dammit import UnicodeDammit  # imported late, since most jobs read no text

    found = UnicodeDammit(content, user_encodings=["utf-8", "windows-1252"])
    return Decoded(found.unicode_markup or "", found.original_encoding or "")


def number(value: object) -> float:
    """Parse a number from text such as 1e3, −5, inf or .inf. NaN is refused."""
    text = str(value).strip().translate(TYPOGRAPHY)
    if not re.fullmatch(NUMBER, text):
        found = "the value is missing" if value is None else f"{brief(value)} is not a number"
        raise ValueError(f"{found}; write a plain number such as 10, 0.5, 5.9e9 or inf")
    # Adding 0.0 turns −0 into 0.
    return float(re.sub(r"\.(?=[iI])", "", text)) + 0.0
