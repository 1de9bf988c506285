"""Each method on both sides of a limit at which it changes its formula or its judgement."""

import numpy as np
import pytest
from support import assert_close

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


@pytest.mark.parametrize("cells", [("1", "0"), ("LOS", "NLOS"), ("true", "false"), ("LOS", "wall")])
def test_each_way_to_name_the_direct_path(folder, cells):
    header = "type" if "wall" in cells else "los"
    rows = [f"azimuth_deg,elevation_deg,power,kappa,{header}", f"60,0,3,0,{cells[0]}"]
    path = folder.write("paths.csv", "\n".join([*rows, f"0,0,1,0,{cells[1]}"]))
    assert_close(vf.Channel(clusters=path).total_mean_doppler(), 0.75 * 0.5)
