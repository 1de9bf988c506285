"""Render a figure file from its tables. The same input always gives the same bytes."""

import io
import logging
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vmf_fading._common.errors import Note, warn
from vmf_fading._results.layout import draw
from vmf_fading._results.style import has_postscript_outlines, styled
from vmf_fading._results.table_reader import read_table
from vmf_fading._study.presentation.appearance import Drawing

PNG_DPI, RASTER_DPI = 600, 400
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_DATE_VARIABLE = "SOURCE_DATE_EPOCH"
_NO_GLYPH = re.compile(r"Glyph (\d+) .*missing|does not have a glyph .*U\+([0-9a-f]+)")


def render(output: Path, drawing: Drawing, *csvs: Path) -> None:
    file, kind = io.BytesIO(), drawing.file_format
    dpi = drawing.dpi or (PNG_DPI if kind == "png" else RASTER_DPI)
    with styled(drawing.sheet.font, drawing.sheet.style), _glyphs_reported(), _fixed_date():
        figure = draw(list(map(read_table, csvs)), drawing.sheet)
        figure.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
        content = file.getvalue()
        if kind == "svg":
            from vmf_fading._results.svg import with_fonts

            content = with_fonts(content.decode()).encode()
    output.write_bytes(content)
    if kind in ("pdf", "eps") and has_postscript_outlines(drawing.sheet.font):
        warn(
            "this font has PostScript outlines, and so is embedded as Type 3, which some journals "
            "refuse; for those, name a .ttf file with `font:`"
        )


@contextmanager
def _fixed_date() -> Iterator[None]:
    """Set SOURCE_DATE_EPOCH for the date in an EPS file, and restore it afterwards for TeX."""
    before, os.environ[_DATE_VARIABLE] = os.environ.get(_DATE_VARIABLE), "0"
    try:
        yield
    finally:
        del os.environ[_DATE_VARIABLE]
        if before is not None:
            os.environ[_DATE_VARIABLE] = before


@contextmanager
def _glyphs_reported() -> Iterator[None]:
    """Give one warning with a hint for missing glyphs, in place of several for each letter."""
    logged = io.StringIO()
    handler, logger = logging.StreamHandler(logged), logging.getLogger("matplotlib")
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            # Some warnings are both a UserWarning and a DeprecationWarning.
            warnings.simplefilter("ignore", DeprecationWarning)
            yield
    finally:
        logger.removeHandler(handler)
    messages = {str(warning.message): warning.category for warning in caught}
    for message in (message for message in messages if not _NO_GLYPH.search(message)):
        warn(message, Note if messages[message] is Note else UserWarning)
    codes = _NO_GLYPH.findall("\n".join([*messages, logged.getvalue()]))
    points = (int(ten) if ten else int(hexa, 16) for ten, hexa in codes)
    if letters := "".join(dict.fromkeys(map(chr, points))):
        hint = "name one that has them with `font:`"
        # YAML turns "\rho" and "\beta" in double quotes into control characters.
        if min(letters) < " ":
            hint = "put text with a backslash in 'single quotes'"
        warn(f"the font lacks {letters[:40]!r}; {hint}")
