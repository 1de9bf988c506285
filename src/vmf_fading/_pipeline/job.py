"""Run a rule's script, and write the receipt of its output.

Usage: job.py SCRIPT [OUTPUT [INPUT ...]] [--NAME JSON ...]

It calls the script's `main(output, *inputs, **params)` with a scratch path, which becomes the
output once it is whole. `main` may return the hashes of further files that it read, by their paths.
A script without an output, such as pruning, gets only its params and has no receipt.
"""

import contextlib
import gc
import os
import runpy
import signal
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path

from vmf_fading._common import codec
from vmf_fading._common.errors import DISK_HINT, Note, StudyError
from vmf_fading._common.files import replacing
from vmf_fading._common.hashes import sha256
from vmf_fading._pipeline import manifest, receipts
from vmf_fading._pipeline.machine import PACKAGE, WORKFLOW_ROOT, YOUNG_OBJECTS
from vmf_fading._pipeline.receipts import CHANGED_MEANWHILE, Receipt


class LoadedCode:
    """Records which files of this package the process loads, by any kind of import."""

    def __init__(self) -> None:
        files = (f"{at}{os.sep}{name}" for at, _, names in os.walk(PACKAGE) for name in names)
        self._at_start = {file: sha256(file) for file in files if not file.endswith(".pyc")}
        self._opened: set[object] = set()
        sys.addaudithook(self._on_event)

    def _on_event(self, event: str, arguments: tuple[object, ...]) -> None:
        if event == "open":
            self._opened.add(str(arguments[0]))

    def hashes(self) -> dict[str, str]:
        modules = filter(None, list(sys.modules.values()))
        used = self._opened | {vars(module).get("__file__") for module in modules}
        return {
            Path(path).relative_to(PACKAGE).as_posix(): _if_unchanged(path, content)
            for path, content in sorted(self._at_start.items())
            if path in used
        }


def make(script: str, params: Mapping[str, str], output: Path, *inputs: Path) -> None:
    """Make one output.

    If a file that we did not write is in its place, keep a copy of that file.
    """
    trigger = receipts.trigger_of(output)
    if trigger.exists():  # Snakemake refuses an output that is older than an input
        trigger.write_text("running")
    code, script_hash = LoadedCode(), sha256(WORKFLOW_ROOT / "workflow" / script)
    sources = [(str(path), sha256(path)) for path in inputs]
    with replacing(output) as scratch, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        # Some warnings are both a UserWarning and a DeprecationWarning.
        warnings.simplefilter("ignore", DeprecationWarning)
        read = _call(script, params, scratch, *inputs)
        content = sha256(scratch)
        is_needless = receipts.is_work(output) or content == sha256(output)
        kept = None if is_needless else manifest.keep_copy(output)
    kinds = ("Note" if issubclass(warning.category, Note) else "Warning" for warning in caught)
    messages = dict.fromkeys(f"{kind}: {w.message}" for kind, w in zip(kinds, caught, strict=True))
    used = sys.modules.keys() & {"sys", *receipts.PACKAGES}
    Receipt(
        output=content,
        script=script,
        params=receipts.params_digest(params.items()),
        code=code.hashes() | {script: script_hash},
        versions={module: receipts.version_of(module) for module in sorted(used)},
        inputs=[[path, _if_unchanged(path, was)] for path, was in sources],
        read=read or {},
        messages=list(messages),
        kept=str(kept or ""),
    ).save(output)
    with contextlib.suppress(OSError):  # a dry run may have dated it ahead meanwhile
        os.utime(trigger, (0, 0))
    print(*messages, sep="\n", file=sys.stderr)


def _if_unchanged(path: str, content: str) -> str:
    return content if content == sha256(path) else CHANGED_MEANWHILE


def _call(script: str, params: Mapping[str, str], *files: Path) -> dict[str, str] | None:
    main = runpy.run_path(str(WORKFLOW_ROOT / "workflow" / script))["main"]
    read: dict[str, str] | None = main(*files, **{k: codec.loads(v) for k, v in params.items()})
    return read


def run(script: str, *words: str) -> None:
    first_flag = next((i for i, word in enumerate(words) if word.startswith("--")), len(words))
    files, flags = list(map(Path, words[:first_flag])), words[first_flag:]
    try:
        params = {
            name.removeprefix("--"): Path(text[1:]).read_text() if text.startswith("@") else text
            for name, text in zip(flags[::2], flags[1::2], strict=True)
        }
        if files:
            make(script, params, *files)
        else:
            _call(script, params)
    except StudyError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        problem = f"{files[0]} was not written: {error}" if files else error
        sys.exit(f"Error: {problem}; {DISK_HINT}")
    except KeyboardInterrupt:
        sys.exit(130)


def _interrupt(*_: object) -> None:
    """Exit quietly on Ctrl-C. During an import, a library may raise another error for it."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    raise KeyboardInterrupt


if __name__ == "__main__":
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)
    gc.set_threshold(YOUNG_OBJECTS)
    os.environ.pop("MPLBACKEND", None)  # matplotlib would refuse a notebook's backend
    run(*sys.argv[1:])
    sys.stdout.flush()
    sys.stderr.flush()
    # Skip Python's shutdown. All files are written, and unloading matplotlib takes a fifth of a
    # figure's time.
    os._exit(0)
