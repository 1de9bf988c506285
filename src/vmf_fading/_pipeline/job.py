"""The frame of every job. Its arguments are MODULE:FUNCTION PLAN [OUTPUT [INPUT ...]].

It calls `function(scratch path, plan, *input paths)`, puts the output in place, and writes its
receipt. The code on the receipt is what the job was seen to load, however it was imported.
The function may return the content of further files that it read, by their paths.
A job without an output, such as pruning, is `function(plan)` and has no receipt.
"""

import importlib
import json
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

from vmf_fading._common import codec
from vmf_fading._common.errors import Note, StudyError
from vmf_fading._common.files import replacing
from vmf_fading._pipeline import receipts
from vmf_fading._pipeline.machine import PACKAGE, collect_seldom
from vmf_fading._pipeline.receipts import Receipt, sha256


class Watch:
    """The files of this package that the process loads, with their content at its start."""

    def __init__(self) -> None:
        self.before = {
            f"{folder}{os.sep}{name}": sha256(f"{folder}{os.sep}{name}")
            for folder, _, names in os.walk(PACKAGE)
            for name in names
            if not name.endswith(".pyc")
        }
        self.opened: set[object] = set()
        sys.addaudithook(self._note)

    def _note(self, event: str, arguments: tuple[object, ...]) -> None:
        if event == "open":
            self.opened.add(str(arguments[0]))

    def loaded(self) -> dict[str, str]:
        """A file that changed meanwhile matches no content, so the next build redoes the job."""
        used = self.opened | {
            vars(module).get("__file__") for module in list(sys.modules.values()) if module
        }
        return {
            Path(path).relative_to(PACKAGE).as_posix(): content if content == sha256(path) else "?"
            for path, content in sorted(self.before.items())
            if path in used
        }


def make(function: str, plan: str, output: Path, inputs: list[Path]) -> None:
    watch = Watch()
    sources = [[str(path), sha256(path)] for path in inputs]
    write, settings = _function(function), _settings(plan)
    with replacing(output) as scratch, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # some are both
        read = write(scratch, settings, *inputs) or {}
        content = sha256(scratch)
    messages = [
        f"{'Note' if issubclass(w.category, Note) else 'Warning'}: {w.message}" for w in caught
    ]
    installed = json.loads(os.environ[receipts.VERSIONS_VARIABLE])
    versions = {key: value for key, value in installed.items() if key in sys.modules}
    sources = [[path, was if was == sha256(path) else "?"] for path, was in sources]
    told = list(dict.fromkeys(messages))
    Receipt(function, plan, watch.loaded(), versions, sources, content, told, read).save(output)
    print(*told, sep="\n", file=sys.stderr)


def _function(name: str) -> Callable[..., dict[str, str] | None]:
    module, _, attribute = name.partition(":")
    function: Callable[..., dict[str, str] | None] = getattr(
        importlib.import_module(f"vmf_fading.{module}"), attribute
    )
    return function


def _settings(plan: str) -> object:
    text = receipts.plan_path(plan).read_text(encoding="utf-8")
    if receipts.digest(text) != plan:
        raise OSError(f"its plan, {receipts.plan_path(plan)}, is damaged")
    return codec.loads(text)


def main(function: str, plan: str, *files: str) -> None:
    try:
        if files:
            make(function, plan, Path(files[0]), list(map(Path, files[1:])))
        else:
            _function(function)(_settings(plan))
    except StudyError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        problem = f"{files[0]} was not written: {error}" if files else error
        sys.exit(
            f"Error: {problem}. "
            "Check the free space and the permissions there, then run the same command again."
        )
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    collect_seldom()
    main(*sys.argv[1:])
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)  # all is written, and tearing down matplotlib takes a fifth of a figure's time
