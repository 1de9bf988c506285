"""The library's kernels, each beside the obvious other way."""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import scipy
from measure import Result, best_times, watch

import vmf_fading as vf
import vmf_fading.quadrature
from vmf_fading._equations.arrays import Array
from vmf_fading.simulation import sum_of_sinusoids

METHODS = ("quadrature", "simulation")
PATHS = 1024
SAMPLES = 2**22


def fade_lengths() -> Iterator[Result]:
    """30 durations at each level, down to a share of 0.01."""
    channel = vf.Channel(kappa=10, beta_deg=30)
    for level_db, most_afds in {-30: 4, -10: 4, 0: 4.5, 3: 4.5, 5: 4.5}.items():
        durations = channel.afd(level_db) * np.geomspace(0.05, most_afds, 30)
        curves = (partial(channel.fade_survival, level_db, durations, method=m) for m in METHODS)
        ours, counted = best_times(*curves, rounds=3, clock=time.process_time)
        work, detail = (
            f"Fade lengths at {level_db} dB / simulated",
            f"{ours:.2f} s, {counted:.2f} s",
        )
        yield Result(work, detail, ours / counted, "≤", 0.5 if level_db == -10 else 1)
    # A long frame on a channel with a long memory takes the largest basis.
    call = "import vmf_fading as vf; vf.Channel(clusters='CDL-D').frame_outage(-10, 1e4, method=%r)"
    memory = watch(Path(), sys.executable, "-c", call % "quadrature")[1]
    yield Result("Its peak memory / 500 MB", f"{memory:.0f} MB", memory / 500, "≤", 1)


def rays() -> Iterator[Result]:
    """The LCR of 60 rays at 40 levels, the highest of which need the second try."""
    script = """if True:
        import time, numpy as np, vmf_fading as vf
        rng = np.random.default_rng(0)
        rows = [{"azimuth_deg": a, "power_db": p} for a, p in rng.normal(0, [90, 4], (60, 2))]
        channel, levels = vf.Channel(clusters=rows), np.linspace(-29, 10, 40)
        for method in ("closed_form", "simulation") * 3:
            start = time.process_time()
            channel.lcr(levels, method=method, interval=True)
            print(time.process_time() - start)
    """
    _, memory, printed = watch(Path(), sys.executable, "-c", script)
    ours, counted = np.array(printed.split(), float).reshape(3, 2).min(axis=0)
    detail = f"{ours:.2f} s, {counted:.2f} s"
    yield Result("LCR of 60 rays at 40 levels / simulated, CPU", detail, ours / counted, "≤", 0.1)
    yield Result("Its peak memory / 500 MB", f"{memory:.0f} MB", memory / 500, "≤", 1)


def channel_calls() -> Iterator[Result]:
    """What a fit or an optimiser pays for each step."""

    def repeated(work: Callable[[], object]) -> Callable[[], object]:
        return lambda: [work() for _ in range(200)]

    other, *ours = best_times(
        repeated(lambda: scipy.stats.rice(2).cdf(0.3)),
        repeated(lambda: vf.Channel(kappa=10, beta_deg=30, f_max_hz=100).lcr(-10)),
        repeated(lambda: vf.Channel(clusters="CDL-B", f_max_hz=100).lcr(-10)),
    )
    for name, own, target in zip(("one cluster", "CDL-B"), ours, (1.5, 15), strict=True):
        detail = f"{own * 5:.2f} ms, {other * 5:.2f} ms"
        yield Result(
            f"Channel and LCR, {name} / SciPy's Rice CDF", detail, own / other, "≤", target
        )


def _points(count: int) -> tuple[Array, Array]:
    """κ from 0.01 to 100, where the other ways are still right, and any β."""
    rng = np.random.default_rng(0)
    return 10 ** rng.uniform(-2, 2, count), rng.uniform(0, np.pi, count)


def closed_form() -> Iterator[Result]:
    kappa, beta = _points(10**7)

    def typed() -> Array:
        w = 1 / np.tanh(kappa) - 1 / kappa
        return np.sqrt(w / kappa + (1 - 3 * w / kappa - w**2) * np.cos(beta) ** 2)

    np.testing.assert_allclose(vf.doppler_spread(kappa, beta), typed(), rtol=1e-9)
    ours, other = best_times(lambda: vf.doppler_spread(kappa, beta), typed)
    detail = f"{ours:.2f} s, {other:.2f} s"
    yield Result("Closed form, 1e7 points / eq. 13 in NumPy", detail, ours / other, "≤", 2.5)


def quadrature() -> Iterator[Result]:
    kappa, beta = _points(10**4)

    def by_quad(kappa: float, beta: float) -> float:
        scale, along, across = kappa / 2 / np.sinh(kappa), np.cos(beta), np.sin(beta)

        def integrand(f: float, n: int) -> float:
            bessel = scipy.special.i0(kappa * across * np.sqrt(1 - f * f))
            return f**n * scale * np.exp(kappa * along * f) * bessel

        first, second = (scipy.integrate.quad(integrand, -1, 1, (n,))[0] for n in (1, 2))
        return np.sqrt(second - first**2)

    def vectorised() -> Array:
        return vf.quadrature.doppler_spread(kappa, beta)

    def point_by_point() -> list[float]:
        return list(map(by_quad, kappa, beta))

    np.testing.assert_allclose(vectorised(), point_by_point(), rtol=1e-6)
    ours, other = best_times(vectorised, point_by_point)
    detail = f"{other:.2f} s, {ours:.3f} s"
    yield Result("scipy quad / quadrature, 1e4 points", detail, other / ours, "≥", 10)


def synthesis() -> Iterator[Result]:
    rng = np.random.default_rng(0)
    amplitudes, doppler = np.exp(2j * np.pi * rng.random(PATHS)), rng.uniform(-1, 1, PATHS)

    def nufft() -> Array:
        return sum_of_sinusoids(amplitudes, doppler, 40, SAMPLES)

    def direct() -> Array:
        return np.exp(2j * np.pi * np.outer(np.arange(4096) / 40, doppler)) @ amplitudes

    np.testing.assert_allclose(nufft()[:4096], direct(), atol=1e-6 * np.sqrt(PATHS), rtol=0)
    others = {"Direct NumPy sum": (direct, 500)}
    if find_spec("sionna"):
        from sionna.phy.channel.tr38901 import TDL

        tdl = TDL("A", 1e-7, 3.5e9, num_sinusoids=PATHS, min_speed=10.0)
        others["Sionna TDL tap"] = (lambda: tdl(1, 256, 4000.0)[0].numpy(), 200)
    else:
        print("Sionna is not installed, so its row is left out.")
    for name, (work, target) in others.items():
        ours, other = best_times(nufft, work)
        ours, other = ours / SAMPLES, other / work().size
        detail = f"{other * 1e9:.0f} ns, {ours * 1e9:.1f} ns"
        yield Result(f"{name} / synthesis, per sample", detail, other / ours, "≥", target)


def link_rate_trace() -> Iterator[Result]:
    """A second of a 30.72 MHz link at f_m = 650 Hz."""
    rate, rng = 30.72e6, np.random.default_rng(0)
    channel = vf.Channel(kappa=0, dimensions=2, f_max_hz=650)
    amplitudes, doppler = np.exp(2j * np.pi * rng.random(PATHS)), rng.uniform(-650, 650, PATHS)
    others = {"Plain NUFFT": (lambda: sum_of_sinusoids(amplitudes, doppler, rate, int(rate)), 3)}
    if find_spec("sionna"):
        from sionna.phy.channel.tr38901 import TDL

        # One flat sample of its channel is the sum of its taps, at its own 20 sinusoids each.
        tdl = TDL("A", 1e-7, 3.5e9, min_speed=650 * 299_792_458 / 3.5e9)
        others["Sionna TDL"] = (lambda: tdl(1, 30_720, rate)[0].sum(dim=-2).numpy(), 1000)
    for name, (work, target) in others.items():
        ours, other = best_times(lambda: channel.trace(rate, int(rate)), work)
        ours, other = ours / rate, other / work().size
        detail = f"{other * 1e9:.0f} ns, {ours * 1e9:.1f} ns"
        yield Result(f"{name} / trace at 30.72 MHz, per sample", detail, other / ours, "≥", target)
