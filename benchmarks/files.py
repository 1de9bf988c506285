"""Large files through the command: traces out, and path lists and recordings in."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Result, watch
from synthetic import fading

COMMAND = [sys.executable, "-c", "from vmf_fading._cli.main import main; raise SystemExit(main())"]


def trace_files() -> Iterator[Result]:
    channel = ["trace", "--kappa", "0", "--f-max-hz", "650", "--sample-rate-hz", "1e7"]
    for name in ("h.npy", "h.sigmf-meta"):
        with tempfile.TemporaryDirectory() as folder:
            short, long = (
                watch(Path(folder), *COMMAND, *channel, "--seconds", seconds, "-o", name)[1]
                for seconds in ("1", "10")
            )
        work = f"{name} of 1e8 samples / of 1e7, peak memory"
        yield Result(work, f"{long:.0f} MB, {short:.0f} MB", long / short, "≤", 1.02)


def _rays(count: int) -> pd.DataFrame:
    """In the columns of Sionna RT, from 40 patches of scatterers."""
    rng = np.random.default_rng(0)
    patch = rng.integers(0, 40, count)
    angles = {
        name: (rng.uniform(*span, 40)[patch] + rng.normal(0, 0.05, count))
        for name, span in (
            ("theta_r", (1, 2)),
            ("phi_r", (-2.8, 2.8)),
            ("theta_t", (1, 2)),
            ("phi_t", (-2.8, 2.8)),
        )
    }
    return pd.DataFrame(
        {"power": rng.lognormal(-25, 2, count), "tau": rng.uniform(0, 1e-6, count), **angles}
    )


def path_list() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        table = _rays(10**6).assign(rx=np.arange(10**6) // 10**4)
        table.to_csv(Path(folder, "p.csv"), index=False, float_format="%.7g")
        words = ["stats", "--clusters", "p.csv", "--where", "rx=7"]
        seconds, memory, _ = watch(Path(folder), *COMMAND, *words)
    yield Result("1e6 rows with where, time / 10 s", f"{seconds:.1f} s", seconds / 10, "≤", 1)
    yield Result(
        "1e6 rows with where, peak memory / 1 GB", f"{memory:.0f} MB", memory / 1e3, "≤", 1
    )


def fit() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        _rays(10**5).to_csv(Path(folder, "p.csv"), index=False)
        seconds = max(
            watch(Path(folder), *COMMAND, "fit", "p.csv", *count, "-o", "t.csv")[0]
            for count in ([], ["--count", "20"])
        )
    yield Result("Fit of 1e5 rays, time / 60 s", f"{seconds:.1f} s", seconds / 60, "≤", 1)


def recording() -> Iterator[Result]:
    """At 20 samples in 1/σ, which leaves the most to interpolate and to count."""
    h = fading("Gaussian", 20, 500_000, 0, 20)
    columns = {
        "time_s": np.arange(h.size) / 20,
        "rssi": np.round(20 * np.log10(np.abs(h))).astype(int),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "short.npy", h[: 10**6])
        np.save(folder / "h.npy", h)
        h.astype(np.complex64).tofile(folder / "h.cf32")
        pd.DataFrame(columns).to_csv(folder / "rssi.csv", index=False)
        rate = ["--sample-rate-hz", "20"]
        short = watch(folder, *COMMAND, "measure", "short.npy", *rate)[0]
        runs = {
            "I/Q in .npy": watch(folder, *COMMAND, "measure", "h.npy", *rate),
            "raw I/Q": watch(folder, *COMMAND, "measure", "h.cf32", *rate),
            "RSSI in .csv": watch(folder, *COMMAND, "measure", "rssi.csv"),
        }
    long = runs["I/Q in .npy"][0]
    yield Result(
        "Recording of 1e7 samples / of 1e6, time",
        f"{long:.1f} s, {short:.1f} s",
        long / short,
        "≤",
        12,
    )
    for kind, (seconds, memory, _) in runs.items():
        yield Result(
            f"1e7 samples of {kind}, time / 30 s", f"{seconds:.1f} s", seconds / 30, "≤", 1
        )
        yield Result(
            f"1e7 samples of {kind}, memory / 2 GB", f"{memory:.0f} MB", memory / 2e3, "≤", 1
        )
