"""Recordings with the faults of real receivers and loggers, and a verdict on each of their values.

The generator and the true values share nothing with the product.
"""

import warnings
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import scipy
from synthetic import SPECTRA, fading, rice_rate

import vmf_fading as vf

LEVELS = {0: np.array([-15, -10, -5, 0, 3]), 10: np.array([-5, -3, 0, 2])}  # by K


@dataclass(frozen=True)
class Link:
    """What the receiver has so far. The fading's spread is 1 Hz."""

    h: np.ndarray
    t: np.ndarray
    k_factor: float
    rng: np.random.Generator
    level_code: np.ndarray  # NaN, or the level in dB that the logger writes instead
    keys: dict = field(default_factory=dict)
    misread: object = None

    @property
    def db(self):
        return 20 * np.log10(np.abs(self.h) + 1e-30)

    @property
    def deep(self):
        """The level that a few percent of the samples are under."""
        return -4.5 if self.k_factor else -12

    def times(self, gain):
        return replace(self, h=self.h * gain)

    def times_db(self, gain_db):
        return self.times(10 ** (gain_db / 20))

    def plus(self, other):
        return replace(self, h=self.h + other)

    def keep(self, chosen):
        return replace(self, h=self.h[chosen], t=self.t[chosen], level_code=self.level_code[chosen])

    def coded(self, chosen, code_db):
        return replace(self, level_code=np.where(chosen, code_db, self.level_code))

    def tone(self, hz):
        return np.exp(2j * np.pi * hz * self.t)

    def noise(self):
        return self.rng.normal(size=2 * self.h.size).view(complex) / np.sqrt(2)

    def chance(self):
        return self.rng.random(self.h.size)

    def blocks(self, seconds):
        """A random number for each stretch of that length."""
        return self.rng.random(int(self.t[-1] / seconds) + 1)[(self.t / seconds).astype(int)]


def held(link, count):
    return replace(link, h=link.h[np.arange(link.h.size) // count * count])


def averaged(link, count):
    power = abs(link.h) ** 2
    return link.times(np.sqrt(scipy.ndimage.uniform_filter1d(power, count) / power))


def shadowed(link):
    slow = scipy.ndimage.gaussian_filter1d(link.noise().real, 15 / np.median(np.diff(link.t)))
    return link.times_db(2 * slow / slow.std())


def two_cells(link):
    return replace(link, h=np.where(link.chance() < 0.5, link.h, 0.5 * link.h[::-1]))


def faster_later(link):
    return replace(link, t=np.where(link.t < link.t[-1] / 2, link.t, (link.t + link.t[-1] / 2) / 2))


def unbalanced(link):
    shifted = link.h * link.tone(8)
    return replace(link, h=shifted + 0.06 * shifted.conj())


EITHER = {
    "None": lambda link: link,
    "Packets lost in fades": lambda link: link.keep(link.db > link.deep),
    "Packets lost by a soft threshold": lambda link: link.keep(
        link.chance() < scipy.special.expit((link.db - link.deep) / 1.5)
    ),
    "A fifth lost at random": lambda link: link.keep(link.chance() > 0.2),
    "Long pauses": lambda link: link.keep(link.blocks(20) > 0.2),
    "A floor code": lambda link: link.coded(link.db < link.deep, -57),
    "A code for no reading": lambda link: link.coded(link.blocks(10) < 0.1, -929),
    "Clipped below": lambda link: link.times_db(np.maximum(link.deep - link.db, 0)),
    "Saturated": lambda link: link.times_db(np.minimum(3 - link.db, 0)),
    "Compressed": lambda link: link.times((1 + (abs(link.h) / 1.5) ** 4) ** -0.25),
    "Held for 3 samples": lambda link: held(link, 3),
    "Held for 30 samples": lambda link: held(link, 30),
    "A trend of 6 dB": lambda link: link.times_db(-6 * link.t / link.t[-1]),
    "Shadowing of 2 dB": shadowed,
    "AGC steps of 4 dB": lambda link: link.times_db(4.0 * (link.blocks(60) < 0.5)),
    "A local mean of 3/σ": lambda link: replace(link, keys={"local_mean_s": 3}),
    "A local mean of 30/σ": lambda link: replace(link, keys={"local_mean_s": 30}),
    "Two cells in one log": two_cells,
    "The speed doubles": faster_later,
    "Noise at −10 dB": lambda link: link.plus(link.noise() * 10**-0.5),
    "Noise behind a filter": lambda link: link.plus(
        0.2 * scipy.signal.lfilter(scipy.signal.firwin(101, 0.25), 1, link.noise())
    ),
    "Bursts of interference": lambda link: link.plus(2 * link.noise() * (link.blocks(0.2) < 0.01)),
    "A spur at −25 dB": lambda link: link.plus(0.056 * link.tone(14.3)),
}
ONLY = {
    "I/Q": {
        "DC, and the carrier off": lambda link: link.times(link.tone(10)).plus(0.1),
        "The carrier drifts": lambda link: link.times(link.tone(link.t / link.t[-1])),
        "Phase noise": lambda link: link.times(np.exp(0.05j * np.cumsum(link.noise().real))),
        "I and Q unbalanced": unbalanced,
    },
    "RSSI": {
        "Averaged over 0.3/σ": lambda link: averaged(link, 20),
        "Amplitude read as power": lambda link: replace(link, misread=np.sqrt),
        "Power read as amplitude": lambda link: replace(link, misread=np.square),
        "dB read as power": lambda link: replace(
            link, misread=lambda power: (70 + 10 * np.log10(power)).clip(0)
        ),
    },
}


def faults_of(kind):
    return EITHER | ONLY[kind]


def record(
    names, kind, k_factor, seed, spectrum="flat", rate=64, seconds=2000, snr_db=35, los_hz=0
):
    """The recording, and the warnings that came with it."""
    h = fading(spectrum, rate, seconds, seed, snr_db, k_factor, los_hz)
    link = Link(
        h,
        np.arange(h.size) / rate,
        k_factor,
        np.random.default_rng([seed, 1]),
        np.full(h.size, np.nan),
    )
    for name in names:
        link = faults_of(kind)[name](link)
    is_coded = ~np.isnan(link.level_code)
    if kind == "I/Q":
        samples = np.where(is_coded, 0, link.h)
    else:
        samples = 10 ** (np.where(is_coded, link.level_code, np.round(link.db)) / 10)
        samples = link.misread(samples) if link.misread else samples
    with warnings.catch_warnings(record=True, action="always") as caught:
        recording = vf.Recording(samples, time_s=link.t, kind="power", **link.keys)
    return recording, [str(warning.message) for warning in caught]


def true_values(k_factor, spectrum, kind):
    levels = LEVELS[k_factor]
    outage = scipy.stats.ncx2.cdf(2 * (1 + k_factor) * 10 ** (levels / 10), 2, 2 * k_factor)
    rate = rice_rate(levels, k_factor)
    truth = {"lcr": rate, "afd": outage / rate, "outage_probability": outage, "doppler_spread": 1}
    if kind == "I/Q" and not k_factor:
        edges, lags = np.linspace(-12, 12, 2401), np.linspace(0, 1, 501)
        phases = np.exp(2j * np.pi * np.outer(lags, edges[1:]))
        truth["coherence_time"] = lags[
            np.argmax(abs(phases @ np.diff(SPECTRA[spectrum](edges))) < 0.5)
        ]
    return truth


def verdicts(names, kind, k_factor, seed, spectrum="flat", **settings):
    """How many values are right, marked or silently wrong, and how many intervals hold."""
    recording, warned = record(names, kind, k_factor, seed, spectrum, **settings)
    tally = Counter(warned=int(bool(warned)))
    for name, truth in true_values(k_factor, spectrum, kind).items():
        arguments = [LEVELS[k_factor]] if np.ndim(truth) else []
        result = getattr(recording, name)(*arguments, interval=True)
        is_marked, is_right = np.asarray(result.note != ""), abs(result.value / truth - 1) <= 0.1
        holds = (result.ci_low <= truth) & (truth <= result.ci_high)
        tally["marked"] += is_marked.sum()
        tally["right"] += (~is_marked & is_right).sum()
        tally["wrong"] += (~is_marked & ~is_right).sum()
        tally["intervals"] += (~is_marked & np.isfinite(result.ci_low)).sum()
        tally["held"] += (~is_marked & holds).sum()
    with warnings.catch_warnings(record=True, action="always") as caught:
        k_factor_db = recording.k_factor_db()
    is_right = abs(k_factor_db - 10) <= 1.5 if k_factor else k_factor_db < -10
    tally["marked" if caught or np.isnan(k_factor_db) else "right" if is_right else "wrong"] += 1
    return tally
