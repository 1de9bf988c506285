"""Choose one sheet, struct, group or recording of a file."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError, listed
from vmf_fading._common.spelling import setting
from vmf_fading._equations.arrays import Array


def chosen_part(file: DataFile, kind: str, parts: Sequence[str], likely: Sequence[str]) -> str:
    """Choose the part that `where: {kind: name}` names, or else the only `likely` one."""
    wanted = file.where.get(kind)
    for part in parts:
        if wanted is not None and part.strip("/").casefold() == wanted.strip("/").casefold():
            return part
    if wanted is not None and len(parts) > 1:
        raise StudyError(
            f"{file.path}: where: no {kind} is named {wanted}; choose from {listed(parts)}"
        )
    if len(likely) > 1:
        raise StudyError(
            f"{file.path}: more than one {kind} could be meant ({listed(likely, 12)}); "
            f"choose one with {setting('where', {kind: likely[0]})}"
        )
    return (likely or parts)[0]


class Wanted(NamedTuple):
    """The columns that a reader needs.

    They identify the header row, and the right sheet or struct.
    """

    is_known: Callable[[str], object]  # whether it can use a column of that name
    is_key: Callable[[str, Array], bool]  # whether this is the column that it cannot do without
    runs_in_time: bool = False  # whether the rows are samples, which lie along one axis of an array
