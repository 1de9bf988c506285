"""A line of sight without a direction, the transmitter's dimensions, and the loss of a beam."""

import numpy as np
import pytest
from drawing import make
from scipy import integrate, special, stats
from support import assert_close, figure

import vmf_fading as vf
from vmf_fading._model import coherence
from vmf_fading._study.loading import load_study

OFF_AXIS = {"kappa": 10, "k_factor_db": 5, "los_beta_deg": 0, "beamwidth_deg": 20}


@pytest.mark.parametrize(
    "keys",
    [
        {"kappa": 0},
        {"kappa": 10, "beta_deg": 40, "dimensions": 2},
        {"clusters": "CDL-B", "heading_deg": 70},
        {"kappa": 3, "beta_deg": 20, "tx_kappa": 30, "tx_beta_deg": 160},
        {"kappa": 3, "beta_deg": 60, "beamwidth_deg": 50},
    ],
)
@pytest.mark.parametrize("method", ["closed_form", "quadrature"])
def test_a_line_of_sight_without_a_direction_gives_the_textbooks_formula(keys, method):
    channel, rho = vf.Channel(**keys, k_factor_db=3), 0.7
    # The beam's axis is on the line of sight, so K rises by the loss of the diffuse power.
    k = 10**0.3 / vf.Channel(**keys).beam_gain()
    rician = np.exp(-k - (k + 1) * rho**2) * special.i0(2 * rho * np.sqrt(k * (k + 1)))
    expected = 2 * np.sqrt(np.pi * (k + 1)) * channel.doppler_spread() * rho * rician
    assert_close(channel.lcr(rho=rho, method=method), expected, 1e-9)


def test_a_satellites_own_shift_does_not_change_the_fades():
    car = {"carrier_hz": 2e9, "speed_kmh": 50, "kappa": 3, "beta_deg": 90}
    alone = vf.Channel(**car, k_factor_db=8.75, los_elevation_deg=45)
    satellite = alone.replace(tx_speed_mps=7560, tx_kappa=np.inf, tx_beta_deg=49.74)
    assert_close([satellite.afd(-10), alone.afd(-10)], 1.017e-3, 1e-3)


def test_the_transmitter_has_the_receivers_dimensions(folder):
    assert_close(
        vf.Channel(kappa=0, dimensions=[2, 3], tx_kappa=0).doppler_spread() ** 2, [1, 2 / 3]
    )
    mixed = vf.Channel(kappa=0, dimensions=2, tx_kappa=0, tx_dimensions=3)
    assert_close(mixed.doppler_spread() ** 2, 5 / 6)
    params = {"kappa": 0, "dimensions": [2, 3], "tx_kappa": 1, "tx_elevation_deg": [0, 60]}
    entry = figure(y="angle", x="dimensions", params=params, methods=["closed_form"])
    table = make(folder, entry, quantities={"angle": {"formula": "tx_beta_deg"}}).table
    assert_close(table["value"], [0, 0, 0, 60])


def gain_by_integration(error_deg):
    beam, error = np.log(2) / (1 - np.cos(np.radians(10))), np.radians(error_deg)

    def ring(angle):  # about the cluster's centre
        along, across = np.cos(angle) * np.cos(error) - 1, np.sin(angle) * np.sin(error)
        density = 10 / (2 * np.sinh(10)) * np.exp(10 * np.cos(angle)) * np.sin(angle)
        return density * np.exp(beam * along) * special.i0(beam * across)

    diffuse, los = integrate.quad(ring, 0, np.pi)[0], 10**0.5 * np.exp(beam * (np.cos(error) - 1))
    return (diffuse + los) / (1 + 10**0.5), los / diffuse


def test_the_gain_of_two_beams():
    gain, _ = gain_by_integration(30)
    assert_close(vf.Channel(**OFF_AXIS, beam_azimuth_deg=30).beam_gain(), [gain, 0.01621], 1e-3)
    one = {"kappa": 10, "beamwidth_deg": 20}
    both = vf.Channel(**one, tx_kappa=10, tx_beamwidth_deg=20)
    assert_close(both.beam_gain(), vf.Channel(**one).beam_gain() ** 2)
    assert vf.Channel(clusters="CDL-D").beam_gain() == 1


@pytest.mark.parametrize(
    "level",
    [
        {"level_db": {"formula": "-10 - 10 * log10(beam_gain)"}},
        {"rho": {"formula": "sqrt(0.1 * loss)"}, "loss": {"formula": "1 / beam_gain"}},
    ],
)
def test_the_outage_at_a_fixed_threshold(folder, level):
    params = OFF_AXIS | level | {"beam_azimuth_deg": [0, 15, 30]}
    table = make(folder, figure(y="outage_probability", x="beam_azimuth_deg", params=params)).table
    gain, k = np.transpose([gain_by_integration(error) for error in (0, 15, 30)])
    assert_close(table["value"], [*stats.ncx2.cdf(0.2 * (k + 1) / gain, 2, 2 * k)] * 2, 1e-6)


def test_the_level_follows_each_table_and_shape(folder):
    params = {"clusters": ["CDL-A", "CDL-C"], "cluster_shape": ["round", "elongated"]}
    params |= {"beamwidth_deg": [10, 60], "rho": {"formula": "beam_gain"}}
    entry = figure(y="outage_probability", x="beamwidth_deg", params=params, methods="closed_form")
    for row in (table := make(folder, entry).table).itertuples():
        keys = {name: getattr(row, name) for name in ("clusters", "cluster_shape", "beamwidth_deg")}
        assert_close(row.rho, vf.Channel(**keys).beam_gain())
    assert_close(table["value"], -np.expm1(-(table["rho"] ** 2)))


def test_the_channel_cannot_depend_on_its_own_gain(folder):
    params = {"level_db": 0, "beamwidth_deg": 20, "kappa": {"formula": "beam_gain"}}
    with pytest.raises(ValueError, match=r"kappa: formula: beam_gain"):
        load_study(folder.study(figure(params=params)))


def test_the_exponential_integral(folder):
    table = make(folder, figure(series=[{"formula": "exp1(rho)"}])).table
    assert_close(table["value"].iloc[-1], integrate.quad(lambda t: np.exp(-t) / t, 1, 60)[0], 1e-9)


def test_an_undecided_search_is_empty(folder, monkeypatch):
    monkeypatch.setattr(coherence, "MOST_STEPS", 1)
    quantities = {"twice": {"formula": "2 * coherence_time"}}
    for y in ("coherence_time", "twice"):
        entry = figure(y=y, x="kappa", params={"kappa": [0, "inf"]}, methods=["closed_form"])
        with pytest.warns(UserWarning, match="search ended") as said:
            table = make(folder, entry, quantities=quantities).table
        assert (len(said), list(table["note"] != "")) == (1, [True, False])
        assert np.isnan(table["value"][0])
