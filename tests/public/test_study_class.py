"""`vf.Study`, in a script and in a notebook's kernel."""

import os
import sys
from pathlib import Path

import matplotlib
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from fork_server import WITH_PACKAGE
from matplotlib.figure import Figure
from PIL import Image
from support import BIN, assert_close, figure, forked_commands

import vmf_fading as vf


def test_it_gives_the_commands_table_and_picture_and_is_never_stale(folder, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(forked_commands() / WITH_PACKAGE / "python"))
    path = folder.study(figure(methods="closed_form"), formats="png", style={"font.size": 9})
    here, settings = Path.cwd(), dict(matplotlib.rcParams)
    study = vf.Study(path, folder=folder.path)
    study.build()
    assert "Nothing to" in folder.build("study.yaml")
    pd.testing.assert_frame_equal(study.table("rate"), folder.table("results/study/rate.csv"))
    study.figure("rate").savefig(folder / "mine.png", dpi=600)
    pictures = (
        np.asarray(Image.open(folder / own)) for own in ("mine.png", "results/study/figs/rate.png")
    )
    assert np.array_equal(*pictures)

    folder.edit("study.yaml", "- 10", "- 30")
    axes = Figure().subplots()
    assert study.plot("rate", ax=axes) is axes
    assert_close(axes.lines[1].get_ydata(), vf.Channel(kappa=30).lcr([-10, -5, 0]))
    assert axes.get_legend()
    assert (Path.cwd(), dict(matplotlib.rcParams)) == (here, settings)


@pytest.mark.extended
def test_a_mapping_finds_its_files_in_its_folder_and_passes_warnings_on(folder):
    folder.write("t.csv", "az,power\n0,1\n90,1\n")
    entry = figure(
        params={"clusters": "t.csv", "heading_deg": 3.1416, "level_db": np.array([-3, 0])}
    )
    with pytest.warns(UserWarning, match="radians"):  # noqa: PT031
        study = vf.Study({"name": "mine", "figures": [entry]}, folder.path)
        assert "2 rays" in study.notes[0]
        assert len(study.table("rate")) == 4
    with pytest.raises(ValueError, match="mean 'rate'"):
        study.figure("rat")


def test_a_bad_study_has_the_commands_message(folder, monkeypatch):
    folder.study(figure(params={"kapa": 1}))
    monkeypatch.chdir(folder.path)
    with pytest.raises(ValueError, match="kapa") as caught:
        vf.Study("study.yaml")
    assert f"Error: {caught.value}" in folder.build("study.yaml", status=2)
    with pytest.raises(ValueError, match="needs one"):
        vf.Study({"figures": [figure()]})


@pytest.mark.filterwarnings("ignore")  # of the notebook's own packages
@pytest.mark.extended
def test_in_a_real_kernel_a_figure_shows_inline(folder, monkeypatch):
    folder.study()
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    cells = [
        "import vmf_fading as vf; study = vf.Study('study.yaml'); len(study.table('rate'))",
        "study.figure('rate')",
        "study.plot('rate');",
        "vf.Recording(vf.Channel(kappa=0).trace(20, 9999), 20).plot()",
    ]
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.execute(book, cwd=str(folder.path), timeout=300)
    assert book.cells[0].outputs[-1].data["text/plain"] == "12"
    for cell in book.cells[1:]:
        assert sum("image/png" in output.get("data", ()) for output in cell.outputs) == 1
