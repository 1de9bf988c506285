"""The source files behind a script. Snakemake does not follow imports, so rules declare these."""

import functools
import re
from pathlib import Path

SRC = Path(__file__).parents[2]
_IMPORT = re.compile(r"^\s*from (vmf_fading[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def with_imports(script: Path) -> list[Path]:
    """The script and every module of this package that it imports, directly or not."""
    found, pending = {script}, [script]
    while pending:
        new = _imports(pending.pop()) - found
        found |= new
        pending += new
    return sorted(found)


@functools.cache
def _imports(path: Path) -> set[Path]:
    candidates = set()
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        base = SRC.joinpath(*module.split("."))
        candidates |= {base.with_suffix(".py"), base / "__init__.py"}
        candidates |= {base / f"{name}.py" for name in re.findall(r"\w+", names)}
    return {candidate for candidate in candidates if candidate.is_file()}
