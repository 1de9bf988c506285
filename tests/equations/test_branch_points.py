"""Each method on both sides of a limit at which it changes its formula or its judgement."""

import numpy as np
import pytest
from support import assert_close, grid_of
from vmf_fading._values.assumptions import longest_fades_follow_rice

import vmf_fading as vf


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(
    ("kappa", "beta_deg", "error"), [(0, 0, 3e-8), (3, 20, 3e-8), (3, 150, 3e-8), (2000, 1, 1e-6)]
)
def test_quadrature_has_the_autocorrelation_at_any_lag(dimensions, kappa, beta_deg, error):
    channel = vf.Channel(kappa=kappa, beta_deg=beta_deg, dimensions=dimensions)
    lags = np.array([40.3, 3.3e4, 1.234567e6])
    for compute in (channel.autocorrelation, channel.autocorrelation_real):
        assert_close(compute(lags, method="quadrature"), compute(lags), 0, error)


RAY = {"azimuth_deg": 90, "power": 1, "kappa": np.inf}
TWO_SIDES = [{"azimuth_deg": azimuth, "power": 1, "kappa": 100} for azimuth in (0, 180)]


@pytest.mark.parametrize(
    ("params", "level_db", "follows"),
    [
        ({"kappa": 0}, -10, True),
        ({"kappa": 0}, -9, False),
        ({"kappa": 10}, -20, True),
        ({"kappa": 10}, -11, False),  # its heavy tail makes a level seem 5 dB higher
        ({"kappa": 0, "k_factor_db": -3, "los_beta_deg": 90}, -20, False),
        ({"clusters": TWO_SIDES}, -20, False),
        ({"clusters": [{"azimuth_deg": 0, "power": 9, "kappa": 0}, RAY]}, -20, True),
        ({"clusters": [{"azimuth_deg": 0, "power": 2, "kappa": 0}, RAY]}, -20, False),
    ],
)
def test_where_the_longest_fades_follow_rices_limit(params, level_db, follows):
    (batch,) = grid_of("doppler_spread", params).sweep.batches()
    ((_, channel),) = batch.groups()
    assert longest_fades_follow_rice(channel, level_db) == follows


@pytest.mark.parametrize("cells", [("1", "0"), ("LOS", "NLOS"), ("true", "false"), ("LOS", "wall")])
def test_each_way_to_name_the_direct_path(folder, cells):
    header = "type" if "wall" in cells else "los"
    rows = [f"azimuth_deg,elevation_deg,power,kappa,{header}", f"60,0,3,0,{cells[0]}"]
    path = folder.write("paths.csv", "\n".join([*rows, f"0,0,1,0,{cells[1]}"]))
    assert_close(vf.Channel(clusters=path).total_mean_doppler(), 0.75 * 0.5)
