"""The manuscript's sources as one archive, and the PDF compiled from that archive alone."""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

INSTALL_TEX = (
    "`make paper` needs TeX with latexmk and IEEEtran. On Debian or Ubuntu, install them with\n"
    "  apt-get install latexmk texlive-latex-recommended texlive-publishers "
    "texlive-fonts-recommended\n"
    "Elsewhere, install TeX Live or MacTeX. `make arxiv` needs no TeX and packs the source."
)


def pack(output: Path, *files: Path, names: list[str]) -> None:
    """The members carry no date, so the same sources give the same bytes."""
    with zipfile.ZipFile(output, "w") as archive:
        for path, name in zip(files, names, strict=True):
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, path.read_bytes(), zipfile.ZIP_DEFLATED)


def tex_is_installed() -> bool:
    return all(map(shutil.which, ("latexmk", "pdflatex", "kpsewhich"))) and not any(
        subprocess.call(["kpsewhich", name], stdout=subprocess.DEVNULL)
        for name in ("IEEEtran.cls", "booktabs.sty", "ptmr7t.tfm")
    )


def compile_pdf(output: Path, archive: Path) -> None:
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
                print(line, file=sys.stderr)
        shutil.copyfile(Path(folder, "manuscript.pdf"), output)
