"""How far a recording's values are off, as Markdown tables."""

import argparse
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations, product

import faults
import numpy as np
from synthetic import SPECTRA, as_rssi, fading, rice_rate

import vmf_fading as vf

LEVELS = np.array([-10, -5, 0, 3])
KINDS = {"I/Q": np.asarray, "RSSI": as_rssi}


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*cells: str) -> None:
    print(f"\n| {' | '.join(cells)} |\n|{'---|' * len(cells)}")


def worst(errors: list[float]) -> str:
    return f"{max(errors, key=abs):+.1%}"


def rayleigh() -> None:
    header("Samples in 1/σ", *(f"{kind} {what}" for kind in KINDS for what in ("LCR", "spread")))
    for rate in (20, 100, 1000):
        errors: list[list[float]] = [[], [], [], []]
        for seed, (spectrum, snr_db) in enumerate(product(SPECTRA, (20, 30, 60))):
            h = fading(spectrum, rate, 4200, seed, snr_db)  # 2,000 crossings at +3 dB, and a third
            for i, kind in enumerate(KINDS.values()):
                recording = vf.Recording(kind(h), rate)
                errors[2 * i] += list(recording.lcr(LEVELS) / rice_rate(LEVELS) - 1)
                errors[2 * i + 1].append(recording.doppler_spread() - 1)
        row(rate, *map(worst, errors))


def rician() -> None:
    header(
        "K", "Detuning", *(f"{kind} {what}" for kind in KINDS for what in ("LCR", "spread", "K"))
    )
    for k_factor_db, los_hz in ((0, 0), (6, 0), (10, 0), (6, 1.5)):
        h, cells = fading("flat", 100, 20_000, 0, 25, 10 ** (k_factor_db / 10), los_hz), []
        angle = np.degrees(np.arccos(los_hz / 3**0.5))
        channel = vf.Channel(kappa=0, f_max_hz=3**0.5, k_factor_db=k_factor_db, los_beta_deg=angle)
        for kind in KINDS.values():
            recording = vf.Recording(kind(h), 100)
            rate = recording.lcr(LEVELS, interval=True)
            errors = (rate.value / channel.lcr(LEVELS) - 1)[
                (rate.note == "") & (rate.crossings > 2000)
            ]
            spread = worst([recording.doppler_spread() - 1])
            cells += [worst(list(errors)), spread, f"{recording.k_factor_db():.1f} dB"]
        row(f"{k_factor_db} dB", f"{los_hz:g} σ", *cells)


def _verdicts(job: tuple) -> Counter:
    names, kind, k_factor, seed, settings = job
    return faults.verdicts(names, kind, k_factor, seed, **settings)


def fault_matrix(seeds: int = 4) -> None:
    """Each cell counts the values that are right, marked, and silently wrong."""
    cases = list(product(faults.ONLY, (0, 10)))
    header("Fault", *(f"{kind}, {'K = 10 dB' if k else 'Rayleigh'}" for kind, k in cases))
    totals = Counter()

    def cell(jobs: list[tuple]) -> str:
        tally = sum(pool.map(_verdicts, jobs), Counter())
        totals.update(tally)
        return f"{tally['right']} / {tally['marked']} / {tally['wrong']}" if jobs else ""

    with ProcessPoolExecutor() as pool:
        for name in faults.faults_of("I/Q") | faults.faults_of("RSSI"):
            runs = (
                [
                    ([name], kind, k, seed, {})
                    for seed in range(seeds)
                    if name in faults.faults_of(kind)
                ]
                for kind, k in cases
            )
            row(name, *map(cell, runs))
        rng, runs = np.random.default_rng(0), []
        for kind, k in cases:
            pairs = list(combinations(list(faults.faults_of(kind))[1:], 2))
            runs.append([(pairs[i], kind, k, i, {}) for i in rng.choice(len(pairs), 50, False)])
        row("50 random pairs of these", *map(cell, runs))
    print(f"\n{totals['held'] / totals['intervals']:.1%} of the unmarked intervals hold the truth.")


def false_marks(seeds: int = 10) -> None:
    """On clean recordings of every spectrum."""
    header(
        "Clean recordings", "With a false warning", "Silently wrong values", "Intervals that hold"
    )
    with ProcessPoolExecutor() as pool:
        for kind, k in product(faults.ONLY, (0, 10)):
            jobs = [
                ([], kind, k, seed, {"spectrum": spectrum, "rate": rate, "seconds": 3000})
                for spectrum, rate, seed in product(SPECTRA, (25, 100), range(seeds))
            ]
            tally = sum(pool.map(_verdicts, jobs), Counter())
            row(
                f"{kind}, {'K = 10 dB' if k else 'Rayleigh'}",
                f"{tally['warned']} of {len(jobs)}",
                f"{tally['wrong']} of {tally['right'] + tally['marked'] + tally['wrong']}",
                f"{tally['held'] / tally['intervals']:.0%}",
            )


def _random_channel(seed: int) -> Counter:
    rng = np.random.default_rng(seed)
    kappa = np.exp(rng.uniform(np.log(0.5), np.log(50)))
    keys = {"kappa": kappa, "beta_deg": rng.uniform(0, 180), "f_max_hz": 1}
    if rng.random() < 0.35:
        keys |= {"k_factor_db": rng.uniform(-3, 12), "los_beta_deg": rng.uniform(0, 180)}
    channel, rate = vf.Channel(**keys), rng.choice([24, 40])
    seconds = min(rng.choice([600, 1500, 3000]) / channel.doppler_spread(), 12_500)
    h = channel.trace(rate, int(seconds * rate), seed)
    h += rng.normal(size=2 * h.size).view(complex) * 10 ** (-rng.uniform(25, 50) / 20) / 2**0.5
    samples = (h, h, np.abs(h) ** 2, as_rssi(h))[rng.integers(4)]
    found = vf.Recording(samples, rate, f_max_hz=1).kappa(interval=True)
    is_fitted = not np.isnan(found.value)
    return Counter(
        misfit=int(found.note == "no model fits"),
        fitted=int(is_fitted),
        marked=int(is_fitted and found.note != ""),
        wrong=int(found.note == "" and abs(found.value / kappa - 1) > 0.1),
        held=int(found.ci_low <= kappa <= found.ci_high),
    )


def random_channels(count: int = 1000) -> None:
    """Clean traces of one cluster, with or without a line of sight, as I/Q, power and RSSI."""
    with ProcessPoolExecutor() as pool:
        tally = sum(pool.map(_random_channel, range(count)), Counter())
    header("No model fits", "κ is given", "Marked", "Silently wrong", "Intervals that hold")
    shares = (tally[name] for name in ("fitted", "marked", "wrong"))
    row(f"{tally['misfit']} of {count}", *shares, f"{tally['held'] / tally['fitted']:.0%}")


if __name__ == "__main__":
    makers = (fault_matrix, false_marks, random_channels, rayleigh, rician)
    tables = {maker.__name__: maker for maker in makers}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=tables, default=list(tables))
    warnings.simplefilter("ignore")  # the tables are about the very cases that get one
    for name in parser.parse_args().only:
        tables[name]()
