"""Fade survival and frame outage by integration, against facts and against the simulator."""

import numpy as np
import pytest
from drawing import legend_of, make
from scipy import integrate, special
from support import assert_close, channel_of, figure

import vmf_fading as vf
from vmf_fading._manuscript.comparison import COUNT_TOLERANCE, differences
from vmf_fading._model import fade_lengths, slepian
from vmf_fading._results.table_reader import read_table

BY_QUADRATURE = {"method": "quadrature", "interval": True}
CHANNELS = {
    "line of sight": {"kappa": 0, "dimensions": 2, "k_factor_db": 3, "los_beta_deg": 0},
    "beam": {"clusters": "CDL-B", "beamwidth_deg": 60, "f_max_hz": 300},
    "two ends": {"kappa": 3, "beta_deg": 40, "tx_kappa": 30, "tx_beta_deg": 100},
    "tight": {"kappa": 1e6},
}


@pytest.mark.parametrize("level_db", [-50, -10])
@pytest.mark.parametrize("keys", CHANNELS.values(), ids=CHANNELS)
def test_the_survival_integrates_to_the_average_fade_duration(monkeypatch, keys, level_db):
    monkeypatch.setattr(fade_lengths, "MOST_WORK", 2**21)  # the far tail adds nothing to the area
    channel, ratios = vf.Channel(**keys), np.append(0, np.geomspace(0.1, 40, 120))
    survival = channel.fade_survival(level_db, channel.afd(level_db) * ratios, **BY_QUADRATURE)
    assert_close(integrate.simpson(survival.value, x=ratios), 1, 0.02)


def test_deep_rayleigh_fades_follow_rices_limit():
    channel, u = vf.Channel(kappa=10, beta_deg=30), np.array([0.3, 1, 2, 4, 8.5])
    found = channel.fade_survival(-50, channel.afd(-50) * u, **BY_QUADRATURE)
    assert_close(
        found.value, 2 / u * special.i1e(2 / (np.pi * u**2)), 0.04
    )  # 3 % is a 95 % interval
    assert found.value[-1] < 1.1e-3
    assert np.all((found.note == "") & (found.ci_high - found.value <= 0.03 * found.value))


def test_rare_fades_meet_a_long_frame_as_a_poisson_process_does():
    channel, fades = vf.Channel(kappa=0), np.array([0.01, 1, 3, 1e6])
    lost = channel.frame_outage(-50, fades / channel.lcr(-50), method="quadrature")
    assert_close(lost, -np.expm1(-fades) + channel.outage_probability(-50), 0.02)


def test_no_duration_no_level_and_no_motion():
    channel = vf.Channel(kappa=3, f_max_hz=[[0], [10]])
    lost = channel.frame_outage(rho=[0, 1, 1], duration_s=[1, 0, 1e9], method="quadrature")
    assert_close(lost, [[0, 1 - 1 / np.e, 1 - 1 / np.e], [0, 1 - 1 / np.e, 1]], 1e-9)
    assert channel.fade_survival(0, [0, 0.05], method="quadrature")[0].tolist() == [1, 1]


def errors_on_a_random_channel(seed):
    rng = np.random.default_rng(seed)
    count, level_db = rng.integers(1, 5), rng.uniform(-25, 5)
    rows = zip(rng.uniform(0, 360, count), 10 ** rng.uniform(-1, 2, count), strict=True)
    channel = vf.Channel(
        clusters=[{"azimuth_deg": a, "kappa": k, "power": rng.random()} for a, k in rows],
        dimensions=rng.choice([2, 3]),
        k_factor_db=rng.choice([-np.inf, rng.uniform(-5, 6)]),
        los_azimuth_deg=rng.uniform(0, 360),
    )
    durations = channel.afd(level_db) * np.geomspace(0.1, 4, 8)
    for quantity in (channel.fade_survival, channel.frame_outage):
        counted = quantity(level_db, durations, method="simulation", interval=True)
        is_sure = counted.ci_high - counted.value < 0.03 * counted.value
        if is_sure.any():
            yield from quantity(level_db, durations[is_sure]) / counted.value[is_sure] - 1


@pytest.mark.extended
def test_random_channels_against_the_simulator():
    errors = np.array([error for seed in range(12) for error in errors_on_a_random_channel(seed)])
    assert errors.size > 130
    assert np.mean(np.abs(errors) <= 0.05) >= 0.95


def test_a_row_has_the_same_value_alone():
    channel, durations = vf.Channel(**CHANNELS["two ends"]), np.array([0.01, 0.3, 0.35, 0.8])
    for quantity in (channel.fade_survival, channel.frame_outage):
        alone = [quantity(-8, duration, method="quadrature") for duration in durations]
        assert_close(quantity([[-8], [-3]], durations, method="quadrature")[0], alone, 1e-12)


def test_another_processors_rounding_stays_within_the_tolerance_of_verify(monkeypatch):
    def values():
        channel = vf.Channel(kappa=0)  # whose flat spectrum has many equal eigenvalues
        lost = channel.frame_outage(-25, [0.1, 3, 50], method="quadrature")
        return [*lost, *channel.fade_survival(-3, [0.1, 1, 2], method="quadrature")]

    def rounded_otherwise(crossing, lags):
        return exact(crossing, lags) * (1 + 4e-16 * rng.normal(size=lags.shape))

    here, exact, rng = values(), slepian.Crossing.correlation, np.random.default_rng(0)
    monkeypatch.setattr(slepian.Crossing, "correlation", rounded_otherwise)
    assert values() != here
    assert_close(values(), here, COUNT_TOLERANCE / 100)


def test_a_step_that_is_too_long_is_halved_or_marked(monkeypatch):
    channel = vf.Channel(kappa=0)
    true = channel.fade_survival(3, 5, method="simulation", traces=32)
    monkeypatch.setattr(fade_lengths, "STEPS_A_CYCLE", 2)
    assert_close(channel.fade_survival(3, 5, method="quadrature"), true, 0.05)
    monkeypatch.setattr(fade_lengths, "MOST_STEPS", 16)
    assert "3 %" in channel.fade_survival(3, 5, **BY_QUADRATURE).note


def test_what_is_out_of_reach_is_marked(monkeypatch):
    monkeypatch.setattr(fade_lengths, "MOST_WORK", 2**22)
    with pytest.warns(UserWarning, match="NaN for 1 value.*limit of work"):
        vf.Channel(kappa=0).fade_survival(-10, [0.1, 5], method="quadrature")
    # These two clusters stay correlated for far longer than the paths are followed.
    rows = [{"azimuth_deg": azimuth, "power": 1, "kappa": 1e5} for azimuth in (0, 180)]
    assert "3 %" in vf.Channel(clusters=rows).frame_outage(-20, 1e5, **BY_QUADRATURE).note
    rays = [{"azimuth_deg": azimuth, "power": 1} for azimuth in (0, 50, 180)]
    assert "rays" in vf.Channel(clusters=rays).frame_outage(-10, 0.1, **BY_QUADRATURE).note


def test_the_work_counts_in_the_limit():
    with pytest.raises(ValueError, match=r"core-hours.*quadrature"):
        vf.Channel(kappa=np.arange(1e5)).frame_outage(-10, 1, method="quadrature")
    rays = [{"azimuth_deg": azimuth, "power": 1} for azimuth in np.linspace(0, 180, 10_000)]
    with pytest.raises(ValueError, match=r"core-hours.*quadrature"):
        vf.Channel(clusters=rays).frame_outage(np.linspace(-30, 0, 40_000), 1, method="quadrature")


def test_a_correlation_in_pieces_is_the_same(monkeypatch):
    channel = vf.Channel(clusters="CDL-B")
    whole = channel.frame_outage(-10, 0.5, method="quadrature")
    monkeypatch.setattr(slepian, "TERMS_AT_ONCE", 1000)
    assert channel.frame_outage(-10, 0.5, method="quadrature") == pytest.approx(whole, rel=1e-9)


def test_a_study_has_the_interval_and_no_mark_on_a_named_approximation(folder):
    params = {"kappa": 0, "k_factor_db": 3, "los_beta_deg": 0, "dimensions": 2, "level_db": -20}
    entry = figure(y="fade_survival", x="duration_norm", methods=["approximation", "quadrature"])
    made = make(folder, entry | {"params": params | {"duration_norm": [0.017, 0.03]}})
    integrated = made.table.iloc[2]
    assert "note" not in made.table
    assert_close([integrated["value"], integrated["ci_low"]], 0.85, 0.02)
    assert "Unreliable" not in legend_of(made.drawn())
    built = read_table(made.csvs[0])
    moved = list(differences(built, built | {"value": built["value"] * (1 + 1e-6)}))
    assert ["approximation" in line for line in moved] == [True, True]


TWO_RAYS = {"clusters": [{"azimuth_deg": azimuth, "power": 1} for azimuth in (0, 90)]}


@pytest.mark.parametrize(
    ("channel", "keys", "taken"),
    [
        ({"kappa": 1}, {}, "quadrature"),
        ({"kappa": 1}, {"methods": ["closed_form"]}, "quadrature"),
        ({"kappa": 1}, {"methods": ["closed_form", "approximation"]}, "approximation"),
        (TWO_RAYS, {}, "simulation"),
        (TWO_RAYS, {"methods": ["closed_form", "quadrature"]}, "simulation"),
    ],
)
def test_the_method_of_fade_lengths_in_a_table_of_scenarios(folder, channel, keys, taken):
    params = channel | {"level_db": -20, "duration_norm": 0.01}
    entry = {"name": "cases", "y": ["lcr", "frame_outage"], "params": params} | keys
    table = make(folder, entry, simulation={"traces": 2}).table
    assert list(table.query("quantity != 'lcr'")["method"]) == [taken]


@pytest.mark.parametrize(
    ("channel", "quantity", "duration", "expected"),
    [({"kappa": 0}, "fade_survival", 2, 0.079), (TWO_RAYS, "frame_outage", 0.2, 0.7)],
)
@pytest.mark.slow
def test_a_users_formula_takes_the_right_method(folder, channel, quantity, duration, expected):
    params = channel | {"level_db": 0, "duration_norm": duration}
    series = [{}, {"formula": f"2 * {quantity}"}]
    quantities = {"twice": {"formula": f"2 * {quantity}"}}
    table = make(
        folder, figure(y="twice", params=params, series=series), quantities=quantities
    ).table
    assert list(table["method"]) == ["quadrature", "formula"]
    assert_close(table["value"], 2 * expected, 0.03)


def test_the_extrapolation_removes_an_error_that_is_quadratic_in_the_step(monkeypatch):
    def sums(self, basis, times):
        """The survival 0.5, with the error 0.005 on the fine grid and so 0.02 on the coarse one."""
        survival = np.ones((2, fade_lengths.SCRAMBLINGS, times.size)) * [[[0.505]], [[0.52]]]
        yield 1, survival, survival * times

    monkeypatch.setattr(fade_lengths.Integral, "_sums", sums)
    assert_close(vf.Channel(kappa=0).fade_survival(-10, 0.2), 0.5, 1e-9)


@pytest.mark.parametrize(
    ("level_db", "is_into_fade", "is_high"),
    [(-1.5, True, True), (-1.7, True, False), (3, False, False)],
)
def test_a_high_fade_is_one_under_a_level_above_rayleighs_median(level_db, is_into_fade, is_high):
    assert slepian.Crossing(channel_of(kappa=0), level_db, is_into_fade).is_high == is_high
