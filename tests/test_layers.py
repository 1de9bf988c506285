"""Each layer imports only from those under it. docs/architecture.md describes them."""

import ast
import subprocess
import sys

import pytest
from support import ROOT

PACKAGE = ROOT / "src/vmf_fading"
# From the bottom. Folders of one layer do not import each other.
LAYERS = [
    ["_model"],
    ["_common"],
    ["_simulator"],
    ["_measurement"],
    ["_data"],
    ["_methods"],
    ["_channel"],
    ["_plan"],
    ["_study"],
    ["_pipeline", "_figures"],
    ["_public"],
    ["_cli", "_paper"],
]
HEIGHTS = {folder: height for height, folders in enumerate(LAYERS) for folder in folders}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_folder_has_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(HEIGHTS)


@pytest.mark.parametrize("folder", HEIGHTS)
def test_imports_run_downwards(folder):
    for path in (PACKAGE / folder).glob("*.py"):
        for name in imports_of(path):
            package, other, *_ = *name.split("."), ""
            if package == "vmf_fading" and other != folder:
                height = HEIGHTS.get(other, HEIGHTS["_public"])
                assert height < HEIGHTS[folder], f"{path.name} imports {name}"
            if folder == "_model":
                assert package in {"numpy", "scipy", "vmf_fading", *sys.stdlib_module_names}


def test_a_channel_loads_nothing_of_a_study():
    script = (
        "import sys, vmf_fading as vf; vf.Channel(clusters='CDL-B').lcr(0); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "vmf_fading._channel" in loaded
    above = ("vmf_fading._study", "vmf_fading._plan", "vmf_fading._pipeline", "vmf_fading._figures")
    assert not set(above) & set(loaded)
