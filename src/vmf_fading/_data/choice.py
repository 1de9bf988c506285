"""The one sheet, struct, group or recording of a file that is meant."""

from collections.abc import Sequence

from vmf_fading._common.errors import StudyError, listed
from vmf_fading._data.sources import DataFile


def chosen_part(file: DataFile, kind: str, parts: Sequence[str], likely: Sequence[str]) -> str:
    """`where: {kind: name}` chooses. Without it, only one of the parts may be `likely`."""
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
            f"{file.path}: has {len(likely)} {kind}s that could be meant ({listed(likely, 12)}); "
            f"choose one with `where: {{{kind}: {likely[0]}}}`"
        )
    return (likely or parts)[0]
