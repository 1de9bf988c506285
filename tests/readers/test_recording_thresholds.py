"""A recording on either side of each check: a slight fault is ignored, and a larger one is named.

The fading has the spread 1 Hz and is made without the product, so Rice's formula is the truth.
"""

import warnings
from dataclasses import replace

import faults
import numpy as np
import pytest
import scipy
import synthetic

import vmf_fading as vf

RATE, LEVELS_DB = 32, np.array([-10, 0])


def filtered_noise(link, size):
    return link.plus(size * scipy.signal.lfilter(scipy.signal.firwin(101, 0.4), 1, link.noise()))


def mirrored(link, size):
    return link.times(link.tone(5)).plus(size * (link.h * link.tone(5)).conj())


def faster_later(link, share):
    return replace(link, t=link.t + share * (link.t - link.t[-1] / 2).clip(0))


def phase_noise(link, size):
    return link.times(np.exp(1j * size * np.cumsum(link.noise().real)))


def spikes(link, size):
    return link.plus(size * link.noise() * (link.chance() < 0.004))


# By fault: how it acts, the samples, a harmless and a harmful strength, and the cause's words.
FAULTS = {
    "noise in I/Q": (lambda k, x: k.plus(x * k.noise()), "iq", 0.3, 0.57, "noise"),
    "noise in power": (lambda k, x: k.plus(x * k.noise()), "power", 0.105, 0.165, "noise"),
    "filtered noise": (filtered_noise, "iq", 0.14, 0.2, "flat shelf"),
    "a spur": (lambda k, x: k.plus(x * k.tone(9.3)), "iq", 0.021, 0.033, "a line"),
    "a DC offset": (lambda k, x: k.times(k.tone(4)).plus(x), "iq", 0.17, 0.28, "a line at 0 Hz"),
    "an image": (mirrored, "iq", 0.036, 0.048, "unbalanced"),
    "drift": (lambda k, x: k.times(k.tone(x * k.t / k.t[-1])), "iq", 0.54, 0.77, "drifts"),
    "phase noise": (phase_noise, "iq", 0.18, 0.27, "the count and the spectrum"),
    "a change of speed": (faster_later, "iq", 0.1, 0.58, "speed changes"),
    "spikes": (spikes, "power", 1.29, 1.75, "spikes"),
    "compression": (lambda k, x: k.times(abs(k.h) ** -x), "iq", 0.029, 0.042, "steadier"),
    "expansion": (lambda k, x: k.times(abs(k.h) ** x), "power", 0.042, 0.061, "not Rice"),
    "a floor": (lambda k, x: k.times_db(np.maximum(x - k.db, 0)), "power", -45, -11, "pile up"),
    "a ceiling": (lambda k, x: k.times_db(np.minimum(x - k.db, 0)), "power", 9.3, 7.9, "saturates"),
    "a low code": (lambda k, x: k.coded(k.blocks(1) < 0.004, x), "power", -53, -60, "lies far"),
    "loss at random": (lambda k, x: k.keep(k.chance() > x), "iq", 0.42, 0.62, "too few samples"),
    "a local mean": (
        lambda k, x: replace(k, keys={"local_mean_s": x}),
        "iq",
        15.3,
        9,
        "local mean",
    ),
    "coarse steps": (lambda k, x: k.coded(True, np.round(k.db / x) * x), "power", 2, 2.7, "steps"),
}


@pytest.fixture(scope="module")
def h():
    return synthetic.fading("flat", RATE, 2000, 0, 38, 0)


def measured(h, fault, kind, strength):
    """The LCR, and all that is said about it."""
    times, no_codes = np.arange(h.size) / RATE, np.full(h.size, np.nan)
    link = fault(faults.Link(h, times, 0, np.random.default_rng(0), no_codes), strength)
    power = 10 ** (np.where(np.isnan(link.level_code), link.db, link.level_code) / 10)
    with warnings.catch_warnings(record=True, action="always") as caught:
        samples = link.h if kind == "iq" else power
        recording = vf.Recording(samples, time_s=link.t, kind="power", **link.keys)
    rate = recording.lcr(LEVELS_DB, interval=True)
    return rate.value, "".join([*rate.note, *(str(warning.message) for warning in caught)])


@pytest.mark.parametrize(("fault", "kind", "slight", "large", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named_once_it_could_matter(h, fault, kind, slight, large, cause):
    rate, said = measured(h, fault, kind, slight)
    assert not said
    assert rate == pytest.approx(synthetic.rice_rate(LEVELS_DB), rel=0.1)
    assert cause in measured(h, fault, kind, large)[1]


@pytest.mark.parametrize(("seconds", "is_marked"), [(190, True), (280, False)])
def test_a_rate_needs_about_300_crossings(h, seconds, is_marked):
    # Rice's formula gives 1.3 crossings a second at 0 dB.
    note = vf.Recording(h[: seconds * RATE], RATE).lcr(0, interval=True).note
    assert ("too few crossings" in note) == is_marked
