"""Run the user's rules again, and compare their files with those that a reviewer would get."""

import re
import time
from collections.abc import Sequence
from pathlib import Path

from vmf_fading._manuscript.generated_files import Findings, wording_of
from vmf_fading._manuscript.scratch_build import ScratchBuild
from vmf_fading._pipeline import manifest

SECOND_RUN_AFTER_S = 1  # so that a time stamp in a file changes
# A package, a program or a data file that this machine lacks is no fault of the paper.
_LACKS_SOMETHING = re.compile(
    r"ModuleNotFoundError|ImportError|no package called|: (command )?not found|FileNotFoundError"
    r"|No such file|Missing input files"
)


def rebuild_and_compare(
    build: ScratchBuild,
    targets: Sequence[Path],
    steps: Sequence[Path],
    verdicts: Sequence[Path],
    found: Findings,
) -> None:
    """Rebuild and compare each target.

    A target that is not reproducible is reported as unchecked.
    """
    first = _remade(build, targets, steps, found)
    compared = (p for p in first if p not in verdicts and (build.received / p).is_file())
    held = {path: _content(build.received / path) for path in compared}
    second = first
    if differing := [path for path in held if held[path] != first[path]]:
        time.sleep(SECOND_RUN_AFTER_S)
        second = first | _remade(build, differing, steps, found)
    for path in held:
        if second[path] != first[path]:
            found.unchecked.append(f"{path}, whose rule gives other bytes each time")
        elif held[path] != first[path]:
            found.failures.append(f"{path} is not what its rule gives; delete it, and build again")
        else:
            found.compared.append(path)


def _remade(
    build: ScratchBuild, targets: Sequence[Path], steps: Sequence[Path], found: Findings
) -> dict[Path, object]:
    """Delete the files and make them again. Return the content of each that was made."""
    for path in (*targets, *steps):
        # An absolute path lies outside the scratch copy, and must not be deleted.
        if not path.is_absolute():
            (build.built / path).unlink(missing_ok=True)
    inside = [path for path in targets if not path.is_absolute()]
    found.unchecked += [f"{p}, which has an absolute path" for p in targets if p.is_absolute()]
    is_whole = not inside or build.run(inside)[0]
    contents = {}
    for path in inside:
        # One missing input stops the whole build, so after a failure each file is built separately.
        succeeded, said = (True, "") if is_whole else build.run([path])
        if succeeded and (build.built / path).is_file():
            contents[path] = _content(build.built / path)
        else:
            errors = re.findall(r"(?m)^.*(?:\w+Error\b|not found|Missing \w+ files).*", said)
            cause = f" ({errors[0].strip()[:200]})" if errors else ""
            if _LACKS_SOMETHING.search(said) and "AssertionError" not in said:
                found.unchecked.append(f"{path}, whose rule cannot run here{cause}")
            else:
                found.failures.append(f"the rule of {path} fails{cause}")
            found.not_made.append(path)
            build.restore(path)  # another rule may need it
    return contents


def _content(path: Path) -> object:
    """Read a file for comparison. In LaTeX, comments and line endings are ignored."""
    content = manifest.plain_content(path)
    return wording_of(content) if path.suffix == ".tex" else content
