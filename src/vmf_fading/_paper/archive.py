"""The manuscript's sources as one archive, and the PDF compiled from that archive alone."""

import os
import shutil
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path

INSTALL_TEX = (
    "`make paper` needs TeX with latexmk and IEEEtran. On Debian or Ubuntu, install them with\n"
    "  apt-get install latexmk texlive-latex-recommended texlive-publishers "
    "texlive-fonts-recommended\n"
    "Elsewhere, install TeX Live or MacTeX. `make arxiv` needs no TeX and packs the source."
)


def pack(output: Path, names: Sequence[str], *files: Path) -> None:
    """The members carry no date, so the same sources give the same bytes."""
    with zipfile.ZipFile(output, "w") as archive:
        for path, name in zip(files, names, strict=True):
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, path.read_bytes(), zipfile.ZIP_DEFLATED)


def tex_version() -> str:
    """Empty if a part of TeX that the manuscript needs is missing."""
    if not all(map(shutil.which, ("latexmk", "pdflatex", "kpsewhich"))) or any(
        subprocess.call(["kpsewhich", name], stdout=subprocess.DEVNULL)
        for name in ("IEEEtran.cls", "booktabs.sty", "ptmr7t.tfm")
    ):
        return ""
    return subprocess.check_output(["pdflatex", "--version"], text=True).partition("\n")[0]


def compile_pdf(output: Path, _tex_version: str, archive: Path) -> None:
    """Of LaTeX's log, only errors, warnings and overfull lines are passed on."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.unpack_archive(archive, folder)
        latexmk = subprocess.run(
            ["latexmk", "-pdf", "-norc", "-interaction=nonstopmode", "-halt-on-error"],
            cwd=folder,
            env=os.environ | {"SOURCE_DATE_EPOCH": "0"},
            capture_output=True,
            text=True,
            errors="replace",
        )
        if latexmk.returncode:
            sys.exit(f"{latexmk.stdout[-2000:]}\nError: LaTeX stopped; see its message above.")
        for line in Path(folder, "manuscript.log").read_text(errors="replace").splitlines():
            if line.startswith(("Overfull", "LaTeX Warning")):
                warnings.warn(line, stacklevel=1)
        shutil.copyfile(Path(folder, "manuscript.pdf"), output)
