"""Receipts, which record what each output was made from, and so show whether it is stale."""

import functools
import json
import platform
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from importlib import metadata
from pathlib import Path

from vmf_fading._common.errors import listed
from vmf_fading._common.files import replacing
from vmf_fading._common.hashes import digest, sha256
from vmf_fading._pipeline.machine import PACKAGE, SCRATCH, WORKFLOW_ROOT

# The receipts are inside results/, so that a copy of the results includes them.
RECEIPTS = Path("results/.vmf-fading")
# The packages whose version can change an output, as module name: distribution name.
PACKAGES = {
    **{name: name for name in ("numpy", "scipy", "finufft", "mpmath", "pandas", "pydantic")},
    **{name: name for name in ("matplotlib", "contourpy", "openpyxl", "sigmf", "h5py")},
    "PIL": "pillow",
    "fontTools": "fonttools",
}
_WORK = re.compile(r"results/[^/]+/work/[^/]+/[0-9a-f]{24}/[^/]+\.npy")
CHANGED_MEANWHILE = "?"  # matches no hash, so the next build runs the job again


@dataclass(frozen=True)
class Receipt:
    """What a job read and wrote. Each file is given by the SHA-256 of its content."""

    output: str
    script: str = ""
    params: str = ""  # their hash
    code: Mapping[str, str] = field(default_factory=dict)  # every file of ours that was loaded
    versions: Mapping[str, str] = field(default_factory=dict)
    inputs: Sequence[Sequence[str]] = ()  # path and content
    # Files that the job read or looked for, beyond its declared inputs.
    read: Mapping[str, str] = field(default_factory=dict)
    # The job's warnings. Every build repeats them until the output is rebuilt.
    messages: Sequence[str] = ()
    kept: str = ""  # the copy of someone else's file that the output replaced

    @classmethod
    def of(cls, output: str | Path) -> "Receipt | None":
        """Read an output's receipt."""
        try:
            return cls(**json.loads(_receipt_path(output).read_bytes()))
        except (OSError, TypeError, ValueError):
            return None

    def save(self, output: Path) -> None:
        with replacing(_receipt_path(output)) as scratch:
            scratch.write_text(json.dumps(asdict(self), indent=1) + "\n")


def why_stale(output: str, command: str, params: str, inputs: Sequence[str]) -> str:
    """Say what has changed since an output was made. The text is empty if nothing has."""
    if not (receipt := Receipt.of(output)):
        return "its parameters or data are new" if is_work(output) else "it has not been built here"
    if receipt.script not in command:
        return "its rule changed"
    if receipt.params != params:
        return "its settings in the study, or its data, changed"
    if (content := _content(output)) != receipt.output:
        return "it was edited since it was built" if content else "it is missing"
    code = [file for file, was in receipt.code.items() if _code_now(file) != was]
    versions = ((module, was, version_of(module)) for module, was in receipt.versions.items())
    code += [f"{module} {was} is now {new}" for module, was, new in versions if new != was]
    if code:
        return f"code changed: {listed(code, 5)}"
    now = [[path, _content(path)] for path in inputs]
    if now != receipt.inputs:
        changed = (pair[0] for pair in now if pair not in receipt.inputs)
        return f"input changed: {listed(changed, 3) or 'there is less of it'}"
    if edited := [path for path, was in receipt.read.items() if sha256(path) != was]:
        return f"input changed: {listed(edited, 3)}"
    return ""


def _content(path: str) -> str:
    """Hash a file. For a deleted file in work/, use the hash from its receipt.

    Users may delete work/ to save space, and those values are recomputed only when needed.
    """
    if not (content := sha256(path)) and is_work(path):
        return receipt.output if (receipt := Receipt.of(path)) else ""
    return content


@functools.cache
def _code_now(file: str) -> str:
    return sha256((WORKFLOW_ROOT / "workflow" if file.startswith("scripts/") else PACKAGE) / file)


def forget_code() -> None:
    """Make `why_stale` read our code again."""
    _code_now.cache_clear()


@functools.cache
def version_of(module: str) -> str:
    """Look up the version of a module of PACKAGES, or Python's own for `sys`."""
    try:
        return platform.python_version() if module == "sys" else metadata.version(PACKAGES[module])
    except (KeyError, metadata.PackageNotFoundError):
        return ""


def data_cache() -> Path:
    """Name the cache folder for parsed data files, which depends on the packages' versions."""
    return SCRATCH / "data" / digest(*map(version_of, ("sys", *PACKAGES)))


def params_digest(params: Iterable[tuple[str, str]]) -> str:
    """Hash a job's params, each given as its name and its JSON."""
    return digest(*(part for param in sorted(params) for part in param))


def trigger_of(output: str | Path) -> Path:
    """Name the trigger file, whose date tells Snakemake that this output is stale.

    Each trigger has its own folder, because Snakemake caches the listing of a folder.
    """
    return SCRATCH / "triggers" / digest(str(Path(output))) / "trigger"


def _receipt_path(output: str | Path) -> Path:
    return RECEIPTS / f"{digest(str(Path(output)))}.json"


def is_work(path: str | Path) -> bool:
    """Tell whether a path is one of our intermediate files of values in work/."""
    return bool(_WORK.fullmatch(Path(path).as_posix()))
