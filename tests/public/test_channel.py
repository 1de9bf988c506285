"""The public Channel: broadcasting, CDL models, elongated clusters and beams."""

import itertools

import numpy as np
import pandas as pd
import pytest
from support import ROOT, assert_close, simulated

import vmf_fading as vf
from vmf_fading._model.quantities import QUANTITIES

# TR 38.901, Table 7.5-3.
RAY_OFFSETS = np.outer(
    [1, -1], [0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551]
).ravel()
ROWS = [
    {"azimuth_deg": 5, "elevation_deg": 8, "power": 2, "kappa": 40},
    {"azimuth_deg": 178, "elevation_deg": 3, "power": 1, "kappa": 20},
]


def unit(azimuth_deg, elevation_deg):
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    return np.stack(
        [
            np.cos(azimuth) * np.cos(elevation),
            np.sin(azimuth) * np.cos(elevation),
            np.sin(elevation),
        ],
        -1,
    )


def weighted(shifts, power):
    mean = np.average(shifts, 0, power)
    return mean, np.sqrt(np.average((shifts - mean) ** 2, 0, power))


@pytest.mark.parametrize("name", QUANTITIES)
def test_every_quantity_broadcasts(name):
    kappa, dimensions, values = np.array([[1.0], [9]]), np.array([2, 3, 2]), np.array([1, 2, 3])
    values = values / 4 if name != "doppler_moment" else values
    count = len(QUANTITIES[name].arguments)

    def compute(kappa, dimensions, value):
        channel = vf.Channel(kappa=kappa, dimensions=dimensions, beta_deg=30)
        arguments = [value] if name == "angular_density" else [-20, value][2 - count :]
        return getattr(channel, name)(*arguments)

    one_by_one = [
        [compute(k, d, v) for d, v in zip(dimensions, values, strict=True)] for (k,) in kappa
    ]
    assert_close(compute(kappa, dimensions, values), one_by_one)
    assert isinstance(one_by_one[0][0], float)
    assert QUANTITIES[name].formula.__doc__ in getattr(vf.Channel, name).__doc__


def test_a_simulation_is_that_of_a_study():
    ours = vf.Channel(beta_deg=20, kappa=[[0], [5]]).lcr(
        [-5, 0], method="simulation", traces=2, seed=3, interval=True
    )
    study = simulated(
        "lcr", {"kappa": [0, 5], "beta_deg": 20, "level_db": [-5, 0]}, traces=2, seed=3
    )
    assert ours.ci_high.ravel().tolist() == study.ci_high.tolist()


def test_clusters_in_each_form(folder):
    pd.DataFrame(ROWS).to_csv(path := folder / "t.csv", index=False)
    forms = [ROWS, pd.DataFrame(ROWS), path, str(path), {"file": path, "columns": {"power": 3}}]
    assert len({vf.Channel(clusters=form).doppler_spread() for form in forms}) == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: vf.Channel(kapa=1), "did you mean 'kappa'"),
        (lambda: vf.Channel(kappa=[1, -1]), "kappa: -1 is out of range"),
        (lambda: vf.Channel(kappa=[1, np.nan]), "NaN"),
        (lambda: vf.Channel(kappa=1j), "kappa"),
        (lambda: vf.Channel(kappa=[1, 2], beta_deg=[1, 2, 3]), "do not broadcast"),
        (lambda: vf.Channel(kappa=1, speed_kmh=3), "add carrier_hz"),
        (lambda: vf.Channel(kappa=1, level_db=3), "pass it to that method"),
        (lambda: vf.Channel(clusters=["CDL-A", "CDL-B"]), "a Channel of each"),
        (lambda: vf.Channel(kappa=1).lcr(), "function of level_db"),
        (lambda: vf.Channel(kappa=1).lcr(0, traces=3), "method='simulation'"),
        (lambda: vf.Channel(kappa=1).autocorrelation(lag_s=1), "use lag_norm"),
        (lambda: vf.Channel(kappa=np.inf).doppler_pdf(0), "single frequency"),
        (
            lambda: vf.Channel(kappa=0, dimensions=2, climb_deg=90).doppler_pdf(0),
            "single frequency",
        ),
        (lambda: vf.Channel(kappa=1).lcr(0, method="simulation", traces=10**7), "core-hours"),
    ],
)
def test_bad_input_is_a_value_error(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize(("model", "side"), list(itertools.product("ABCDE", "AD")))
@pytest.mark.sampled(every=3)
def test_a_cdl_has_the_spread_of_the_standards_rays(model, side):
    rows = pd.read_csv(ROOT / f"src/vmf_fading/_values/cdl/CDL-{model}.csv", comment="#").query(
        "los == 0"
    )
    azimuth, zenith = (
        rows[f"{a}O{side}"].to_numpy()[:, None] + np.outer(rows[f"{a}S{side}"], RAY_OFFSETS)
        for a in "AZ"
    )
    rays = unit(azimuth[:, :, None], 90 - zenith[:, None, :]).reshape(-1, 3)
    heading, climb = np.meshgrid(np.arange(0, 180, 5), np.arange(-90, 91, 5))
    _, expected = weighted(
        rays @ unit(heading, climb).reshape(-1, 3).T, np.repeat(10 ** (rows["power_db"] / 10), 400)
    )
    keys = {"clusters": f"CDL-{model}", "heading_deg": heading, "climb_deg": climb, "f_max_hz": 1}
    if side == "D":
        keys = {"tx_" + name: value for name, value in keys.items()} | {"kappa": 0, "f_max_hz": 0}
    gap = np.abs(vf.Channel(**keys).doppler_spread() / expected.reshape(heading.shape) - 1)
    assert gap[climb == 0].max() < 0.005
    assert gap.max() < 0.01


def test_cdl_check_values():
    spreads = [
        vf.Channel(
            clusters=f"CDL-{m}", heading_deg=[0, 90, 0], climb_deg=[0, 0, 90]
        ).doppler_spread()
        for m in "AB"
    ]
    assert_close(spreads, [[0.66705, 0.57116, 0.32977], [0.44524, 0.61633, 0.16947]], 0.005)
    assert_close(vf.Channel(clusters="CDL-A", spread_formula="small_angle").lcr(0), 0.866647, 1e-6)
    rescaled = vf.Channel(clusters="CDL-D", k_factor_db=3).outage_probability(-5)
    assert_close(rescaled, vf.Channel(kappa=0, k_factor_db=3).outage_probability(-5))


def test_a_file_named_as_a_cdl_wins(folder, monkeypatch):
    folder.write("CDL-A", "az,power,kappa\n0,1,0")
    monkeypatch.chdir(folder.path)
    assert_close(vf.Channel(clusters="CDL-A").doppler_spread(), 3**-0.5)


@pytest.mark.parametrize("method", ["closed_form", "quadrature"])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_beam_against_direct_integration(method, dimensions):
    nodes, weights = (
        np.polynomial.legendre.leggauss(200) if dimensions == 3 else (np.zeros(1), np.ones(1))
    )
    k = unit(np.arange(0, 360, 0.5)[:, None], np.degrees(np.arcsin(nodes))).reshape(-1, 3)
    area, flat = np.tile(weights, 720), dimensions == 3

    def gain(direction):
        return 0.5 ** ((1 - direction @ unit(140, 10 * flat)) / (1 - np.cos(np.radians(50))))

    power = 0
    for row in ROWS:
        density = area * np.exp(
            row["kappa"] * k @ unit(row["azimuth_deg"], row["elevation_deg"] * flat)
        )
        power = power + row["power"] / 3 * density / density.sum() * gain(k)
    los = unit(100, 0)
    beam = {"beamwidth_deg": 100, "beam_azimuth_deg": 140, "beam_elevation_deg": 10 * flat}
    channel = vf.Channel(
        clusters=ROWS, dimensions=dimensions, k_factor_db=0, los_beta_deg=100, **beam
    )
    moments = [getattr(channel, name)(method=method) for name in ("mean_doppler", "doppler_spread")]
    assert_close(moments, weighted(k[:, 0], power), 1e-10)
    totals = [
        channel.total_mean_doppler(method=method),
        channel.total_doppler_spread(method=method),
    ]
    assert_close(totals, weighted(np.append(k[:, 0], los[0]), np.append(power, gain(los))), 1e-10)


def test_where_a_beam_points_unless_told():
    isotropic = vf.Channel(kappa=0, beamwidth_deg=30, beam_azimuth_deg=[90, 0])
    assert_close(isotropic.doppler_spread(), [0.2161991429, 0.04915864144], 1e-9)
    for keys, azimuth, elevation in (
        ({}, 5, 8),
        ({"k_factor_db": 0, "los_azimuth_deg": 170}, 170, 0),
    ):
        told = {"beam_azimuth_deg": azimuth, "beam_elevation_deg": elevation}
        assert_close(
            *(
                vf.Channel(clusters=ROWS, beamwidth_deg=40, **keys, **beam).lcr(0)
                for beam in ({}, told)
            )
        )


def test_a_beam_weights_rays_by_its_gain_even_far_off_its_axis():
    rays = [{"azimuth_deg": azimuth, "power": 1} for azimuth in (0, 60)]
    assert_close(vf.Channel(clusters=rays, beamwidth_deg=120).mean_doppler(), (1 + 0.5 * 0.5) / 1.5)
    assert_close(
        vf.Channel(clusters=rays, beamwidth_deg=0.1, beam_azimuth_deg=170).mean_doppler(), 0.5
    )


def test_spatial_correlation_is_the_receivers_alone():
    channel = vf.Channel(
        kappa=0, f_max_hz=0, tx_kappa=3, tx_f_max_hz=50, k_factor_db=0, los_beta_deg=60
    )
    assert_close(channel.spatial_correlation(0.3), abs(np.sinc(0.6) + np.exp(0.3j * np.pi)) / 2)
