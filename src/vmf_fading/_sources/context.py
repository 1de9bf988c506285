"""Where planning finds its files, and leaves what the user should hear."""

from dataclasses import dataclass, field
from pathlib import Path

from vmf_fading._sources.store import Store


@dataclass
class Context:
    store: Store = field(default_factory=Store)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    accounts: dict[str, Path] = field(default_factory=dict)  # how each data file was read
    data_files: list[Path] = field(default_factory=list)  # all that were named, found or not
