"""What each output came from. A job writes the receipt; the next build holds it against today."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from vmf_fading._common.files import replacing
from vmf_fading._pipeline.machine import SCRATCH

# With the results, so that it goes wherever they are sent.
RECORDS = Path("results/.vmf-fading")
VERSIONS_VARIABLE = "VMF_FADING_VERSIONS"
# The packages that can change an output, by the module that shows that a job used one.
PACKAGES = {
    **{name: name for name in ("numpy", "scipy", "finufft", "mpmath", "pandas", "pydantic")},
    **{name: name for name in ("matplotlib", "contourpy", "openpyxl", "sigmf", "h5py")},
    "PIL": "pillow",
    "fontTools": "fonttools",
}


@dataclass(frozen=True)
class Receipt:
    """Files go by the SHA-256 of their content."""

    function: str
    plan: str
    code: Mapping[str, str]  # every file of this package that the job loaded
    versions: Mapping[str, str]
    inputs: Sequence[Sequence[str]]  # path and content
    output: str
    messages: Sequence[str]  # shown at every build, since they hold as long as the output does
    # Files that the job turned out to read, or to look for, beside its inputs.
    read: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, output: str | Path) -> "Receipt | None":
        try:
            return cls(**json.loads(_place(output).read_bytes()))
        except (OSError, TypeError, ValueError):
            return None

    def save(self, output: Path) -> None:
        with replacing(_place(output)) as scratch:
            scratch.write_text(json.dumps(asdict(self), indent=1) + "\n")


def sha256(path: str | Path) -> str:
    """Empty for a file that is not there."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:24]


def plan_path(plan: str) -> Path:
    return SCRATCH / f"plans/{plan}.json"


def _place(output: str | Path) -> Path:
    return RECORDS / f"{digest(str(Path(output)))}.json"


def is_work(path: str | Path) -> bool:
    """Whether it lies in results/<study>/work/, which is ours alone and may be deleted."""
    parts = Path(path).parts
    return parts[:1] == ("results",) and parts[2:3] == ("work",)
