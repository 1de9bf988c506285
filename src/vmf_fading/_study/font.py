"""Finding the font that a study names."""

import contextlib
from pathlib import Path

from vmf_fading._common.errors import StudyError, suggestion
from vmf_fading._plan.appearance import Font
from vmf_fading._sources.store import Store


def find_font(name: str, store: Store, where: str) -> Font:
    """An installed family, or a file. Its content is part of the plan."""
    from matplotlib import font_manager, ft2font  # slow to load, and seldom needed

    try:
        if Path(name).suffix.lower() in (".ttf", ".otf", ".ttc"):
            path = store.find(name)
            digest = store.digest(path)
            ft2font.FT2Font(str(path))
            return Font(str(path), digest)
        manager = font_manager.fontManager
        if name.lower() not in {font.name.lower() for font in manager.ttflist}:
            for file in font_manager.findSystemFonts():  # installed after matplotlib last looked
                with contextlib.suppress(OSError, RuntimeError, NotImplementedError):
                    manager.addfont(file)
        families = sorted({font.name for font in manager.ttflist})
        if name.lower() not in map(str.lower, families):
            raise StudyError(
                f"{name!r} is not installed; name a .ttf file, or {suggestion(name, families)}"
            )
        found = str(manager.findfont(font_manager.FontProperties(family=[name])))
        return Font(found, store.digest(Path(found)))
    except (OSError, RuntimeError):
        raise StudyError(f"{where}: font: {name} is not a font; name a .ttf or .otf file") from None
    except StudyError as error:
        raise StudyError(f"{where}: font: {error}") from None
