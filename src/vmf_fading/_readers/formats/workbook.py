"""A sheet of an .xlsx workbook."""

import datetime
import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._readers.formats.choice import Wanted, chosen_part
from vmf_fading._readers.formats.columns import UNSAVED_FORMULA, Columns
from vmf_fading._readers.formats.delimited import HEAD, read_rows


def read_workbook(file: DataFile, stream: BinaryIO, wanted: Wanted) -> Columns:
    import openpyxl

    # One view has the saved values, and the other shows which cells are formulas.
    values = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(stream, read_only=True, data_only=False)
    sheets = {sheet.title: _rows(sheet, formulas[sheet.title]) for sheet in values.worksheets}
    heads = {name: [*itertools.chain(*itertools.islice(sheets[name], HEAD))] for name in sheets}
    if not (filled := [name for name, cells in heads.items() if any(cells)]):
        raise StudyError(f"{file.path}: the workbook is empty; add a row for each entry")

    def is_key(cell: str) -> bool:
        return cell in file.columns.values() or wanted.is_key(cell, np.zeros(0))

    likely = [name for name in filled if any(map(is_key, set(heads[name])))] or filled
    likely = [name for name in likely if values[name].sheet_state == "visible"] or likely
    name = chosen_part(file, "sheet", filled, likely)
    columns = read_rows(file.path, _rows(values[name], formulas[name]), wanted.is_known)
    others = tuple(f'sheet "{other}"' for other in filled if other != name)
    return replace(columns, decimal_separators={}, part=("sheet", name), unread=others)


def _rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # the size that a sheet states is optional, and may be wrong
    for cells, sources in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield list(map(_text, cells, sources))


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        # A formula whose value is the empty text has its type saved.
        is_unsaved = source.data_type == "f" and cell.data_type not in ("s", "str")
        return UNSAVED_FORMULA + source.coordinate if is_unsaved else ""
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    if isinstance(value, int | float) and (cell.number_format or "").endswith("%"):
        # Keep a percentage as the sheet shows it, so that "(%)" in the header is not applied twice.
        return f"{100 * value:.15g}%"
    return str(value)
