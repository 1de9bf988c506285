"""Whole builds beside Snakemake's own start-up, and how time and memory grow with size."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from measure import Result, best_times, median_times, run, watch

SNAKEMAKE = [str(Path(sys.executable).with_name("snakemake")), "--cores", "2"]
ROOT = Path(__file__).absolute().parents[1]
BUILD = [str(Path(sys.executable).with_name("vmf-fading")), "run", "--cores", "2"]

# Each row has its own channel, and so its own integral.
LARGE_FIGURE = """
figures:
  - name: large
    y: doppler_spread
    x: beta_deg
    params:
      kappa: [0, 1, 10, 100, 1000]
      beta_deg: {start: 0, stop: 180, num: %d}
"""
# As many channels as that has, each made by three formulas.
WITH_FORMULAS = """
figures:
  - name: large
    y: doppler_spread
    x: position_m
    params:
      height_m: [1, 10, 30, 100, 300]
      position_m: {start: -500, stop: 500, num: %d}
      range_m: {formula: "hypot(height_m, position_m)"}
      beta_deg: {formula: "degrees(acos(position_m / range_m))"}
      kappa: {formula: range_m / 2}
"""
# Each length is timed over 1e8 samples in all, or the short one would gain from a quiet spell.
LONG_TRACE = """
import sys, time
import numpy as np
import vmf_fading as vf
channel, levels = vf.Channel(kappa=10), np.arange(-25.0, 6)
channel.lcr(0, method="simulation", traces=2, interval=True)
samples, start = int(sys.argv[1]), time.perf_counter()
for _ in range(10**8 // samples):
    channel.lcr(levels, method="simulation", traces=2, samples=samples // 2, paths=1024)
print((time.perf_counter() - start) * samples / 10**8)
"""


def paper() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        trivial, folder = Path(one), Path(other)
        (trivial / "Snakefile").write_text('rule one:\n    output: touch("done")\n')
        run(trivial, *SNAKEMAKE)

        def rebuild() -> None:
            for made in list(folder.iterdir()):
                shutil.rmtree(made)
            run(folder, *BUILD)

        floor, full, idle = median_times(
            lambda: run(trivial, *SNAKEMAKE), rebuild, lambda: run(folder, *BUILD)
        )
    for work, ours, target in (("Four figures", full, 6), ("Nothing to do", idle, 1.7)):
        detail = f"{ours:.2f} s, {floor:.2f} s"
        yield Result(f"{work} / idle one-rule Snakemake", detail, ours / floor, "≤", target)


def _built(study: str) -> tuple[float, float]:
    """The seconds and the megabytes of a study's first build."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(study)
        return watch(Path(folder), *BUILD)[:2]


def typesetting() -> Iterator[Result]:
    """The starter paper after an edit of its text, with the figures fresh."""
    with tempfile.TemporaryDirectory() as parent:
        command = str(Path(sys.executable).with_name("vmf-fading"))
        ours, theirs = Path(parent, "ours"), Path(parent, "theirs")
        run(Path(parent), command, "init", "--paper", "ours")
        run(ours, command, "run", "paper")
        shutil.copytree(ours, theirs)
        run(theirs, "latexmk")

        def after_an_edit(folder: Path, *words: str) -> None:
            text = (folder / "main.tex").read_text()
            (folder / "main.tex").write_text(text.replace("Your Title", "Your Title."))
            run(folder, *words)

        paper, latexmk, idle = median_times(
            partial(after_an_edit, ours, command, "run", "paper"),
            partial(after_an_edit, theirs, "latexmk"),
            partial(run, ours, command, "run"),
        )
    detail = f"{paper:.2f} s, {latexmk + idle:.2f} s"
    yield Result(
        "Paper / latexmk and a build with nothing to do", detail, paper / (latexmk + idle), "≤", 1.2
    )


def clone_to_figures() -> Iterator[Result]:
    """Beside the same pins installed by pip. Neither has a cache."""
    by_pip = "python3 -m venv .venv && .venv/bin/pip install -r requirements.txt -e . && "
    seconds = []
    for script in ("make", by_pip + ".venv/bin/vmf-fading run"):
        with tempfile.TemporaryDirectory() as folder:
            run(ROOT, "git", "clone", ".", folder)
            uncached = ["env", "PIP_NO_CACHE_DIR=1", "UV_NO_CACHE=1", "sh", "-c", script]
            seconds.append(best_times(partial(run, Path(folder), *uncached), rounds=1)[0])
    ours, other = seconds
    yield Result(
        "Clone to figures / the same by pip", f"{ours:.0f} s, {other:.0f} s", ours / other, "≤", 0.5
    )


def large_figure() -> Iterator[Result]:
    (small, _), (large, memory) = (_built(LARGE_FIGURE % n) for n in (10**4, 10**5))
    detail = f"{large:.1f} s, {small:.1f} s"
    yield Result("Figure of 1e6 rows / of 1e5, time", detail, large / small, "≤", 12)
    yield Result("Figure of 1e6 rows, peak memory / 1 GB", f"{memory:.0f} MB", memory / 1e3, "≤", 1)


def formulas() -> Iterator[Result]:
    rounds = [[_built(s % 10**4)[0] for s in (WITH_FORMULAS, LARGE_FIGURE)] for _ in range(3)]
    small, plain = np.median(rounds, axis=0)
    detail = f"{small:.1f} s, {plain:.1f} s"
    yield Result("1e5 rows with three formulas / a plain grid", detail, small / plain, "≤", 1.5)
    large, memory = _built(WITH_FORMULAS % 10**5)
    detail = f"{large:.1f} s, {small:.1f} s"
    yield Result("1e6 rows with three formulas / 1e5", detail, large / small, "≤", 12)
    yield Result("Its peak memory / 1 GB", f"{memory:.0f} MB", memory / 1e3, "≤", 1)


def long_trace() -> Iterator[Result]:
    def count(samples: int) -> tuple[float, float]:
        _, memory, seconds = watch(Path(), sys.executable, "-c", LONG_TRACE, str(samples))
        return float(seconds), memory

    rounds = np.array([[count(10**7), count(10**8)] for _ in range(5)])
    short, long = rounds[..., 0].mean(axis=0)
    short_memory, long_memory = rounds[..., 1].max(axis=0)
    detail = f"{long:.2f} s, {short:.2f} s"
    yield Result("Trace of 1e8 samples / of 1e7, time", detail, long / short, "≤", 12)
    # "The same", to within what sampling the memory can tell.
    detail, growth = f"{long_memory:.0f} MB, {short_memory:.0f} MB", long_memory / short_memory
    yield Result("Trace of 1e8 samples / of 1e7, peak memory", detail, growth, "≤", 1.02)
