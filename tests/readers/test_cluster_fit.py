"""A few clusters from many rays."""

import re

import numpy as np
import pandas as pd
import pytest
import scipy
from support import assert_close

import vmf_fading as vf
from vmf_fading._model.clusters import ClusterTable
from vmf_fading._readers.path_lists import fitting

# azimuth, elevation, share, κ
MIXTURE = np.array([[20, 10, 0.6, 80], [150, 0, 0.3, 15], [-90, -20, 0.1, 300]])
HEADINGS = np.arange(0, 180, 3)


@pytest.fixture
def rays(folder):
    """As many rays for each cluster, so the shares lie in the powers; and a direct path."""
    rows = [[45, 0, 5]]
    for seed, (azimuth, elevation, share, kappa) in enumerate(MIXTURE):
        mean = scipy.spatial.transform.Rotation.from_euler(
            "ZY", [azimuth, -elevation], degrees=True
        ).apply([1, 0, 0])
        x, y, z = scipy.stats.vonmises_fisher(mean, kappa).rvs(3000, random_state=seed).T
        rows += zip(
            np.degrees(np.arctan2(y, x)),
            np.degrees(np.arcsin(z)),
            [share / 3000] * 3000,
            strict=True,
        )
    pd.DataFrame(rows, columns=["az", "el", "power"]).to_csv(folder / "rays.csv", index=False)
    return folder / "rays.csv"


def test_a_known_mixture_comes_back_with_its_direct_path_apart(folder, capsys, rays):
    folder.command(capsys, "fit", rays, "--count", 3, "-o", "a.csv")
    table = pd.read_csv(folder / "a.csv")
    assert_close(table.iloc[0], [45, 0, 10 * np.log10(5), np.inf, 1], 1e-4)
    assert_close(table[["azimuth_deg", "elevation_deg"]][1:], MIXTURE[:, :2], 0, 0.7)
    assert_close(10 ** (table["power_db"][1:] / 10), MIXTURE[:, 2], 0.01)
    assert_close(table["kappa"][1:], MIXTURE[:, 3], 0.06)
    folder.command(capsys, "fit", rays, "--count", 3, "-o", "b.csv")
    assert (folder / "a.csv").read_bytes() == (folder / "b.csv").read_bytes()


@pytest.mark.parametrize(("count", "clusters"), [([], 3), (["--count", 1], 1)])
def test_the_error_that_is_reported_is_the_error(folder, capsys, rays, count, clusters):
    said = folder.command(capsys, "fit", rays, *count, "-o", "a.csv").out
    tables = ({"file": rays, "los": "strongest"}, folder / "a.csv")
    true, fitted = (
        vf.Channel(clusters=table, heading_deg=HEADINGS).doppler_spread() for table in tables
    )
    error = 100 * np.abs(fitted / true - 1).max()
    assert len(pd.read_csv(folder / "a.csv")) == 1 + clusters
    assert_close(float(re.search(r"up to ([\d.]+)%", said)[1]), error, 0.01, 0.06)
    assert (error < 2) == (not count)


def test_a_study_fits_and_says_what_is_left(rays):
    with pytest.warns(UserWarning, match="3 cluster.* in place of 9,000"):
        fitted = vf.Channel(clusters={"file": rays, "fit": "auto"})
    assert_close(
        fitted.lcr(-3), vf.Channel(clusters={"file": rays, "los": "strongest"}).lcr(-3), 0.02
    )


def test_a_fit_does_not_overwrite_its_input(folder, capsys, rays):
    assert "other than" in folder.command(capsys, "fit", rays, "-o", "rays.csv", status=2).err


def table_of(azimuth, elevation=0, kappa=np.inf, power=1):
    power, *columns = np.broadcast_arrays(np.array(power, float), kappa, azimuth, elevation)
    return ClusterTable(power / power.sum(), *(np.array(column, float) for column in columns))


def mean_direction(table):
    with np.errstate(invalid="ignore"):
        length = np.where(np.isinf(table.kappa), 1, 1 / np.tanh(table.kappa) - 1 / table.kappa)
    azimuth, elevation = np.radians([table.azimuth_deg, table.elevation_deg])
    level = np.cos(elevation)
    axes = np.array([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)])
    return axes @ (table.share * length)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_fit_of_clusters_keeps_their_mean_direction(count):
    table = table_of(
        [0, 25, 90, 170, 200], [5, -9, 30, 0, 10], [3, 50, 0.5, 9, 200], [5, 4, 3, 2, 1]
    )
    fitted = fitting.fit_clusters(table, count).table
    assert fitted.share.size == count
    assert_close(mean_direction(fitted), mean_direction(table), 1e-9)


def test_the_fewest_clusters_are_one_if_that_is_enough_and_the_table_itself_if_none_is():
    assert fitting.fit_clusters(table_of([30] * 3, kappa=20), None).table.share.size == 1
    two = table_of([0, 100])
    assert fitting.fit_clusters(two, None) == (two, 0, 0)


def test_a_fit_that_never_meets_its_tolerance_ends_at_the_most_clusters(monkeypatch):
    monkeypatch.setattr(fitting, "MOST_CLUSTERS", 3)
    monkeypatch.setattr(fitting, "TOLERANCE", 0)
    table = table_of([0, 50, 130, 200, 290], [0, 30, -40, 10, 60])
    assert fitting.fit_clusters(table, None).table.share.size == 3


def test_a_cluster_of_one_direction_is_the_tightest_and_opposite_rays_are_isotropic():
    tight, wide = (fitting.fit_clusters(table_of(rays), 1) for rays in ([40, 40], [0, 180]))
    assert_close(tight.table.kappa, 1e6, 1e-6)
    # Across the ray, the fit and the floor of the comparison each have the variance 1e-6.
    assert_close(tight[1:], np.sqrt(2) - 1, 1e-4)
    assert wide.table.kappa < 1e-8


def test_pooling_leaves_nearly_as_many_cells_as_it_may_and_mixes_no_distant_rays():
    points = scipy.stats.uniform_direction(3).rvs(20_000, random_state=0)
    cells, power = fitting._pooled(points, np.full(20_000, 0.5))
    assert 2000 < power.size <= 4000
    assert_close(power @ cells, points.sum(axis=0) / 2, 1e-9)
    assert np.linalg.norm(cells, axis=1).min() > 0.998


def test_the_seed_of_a_fit_is_0_unless_it_is_given():
    table = table_of(np.arange(40) ** 2, np.arange(40))
    plain, first, second = (fitting.fit_clusters(table, 6, *seed).error for seed in ([], [0], [1]))
    assert plain == first != second


@pytest.mark.parametrize("climb_deg", [0, 90, [-30, 10]])
def test_an_automatic_fit_holds_for_the_channels_own_motion(folder, climb_deg):
    rng = np.random.default_rng(3)
    centres = np.repeat([[0, 0], [100, 0], [220, 0]], 10, axis=0)
    rows = np.column_stack([centres + rng.normal(0, [12, 3], (30, 2)), rng.normal(0, 2, 30)])
    header = "azimuth_deg,elevation_deg,power_db"
    np.savetxt(path := folder / "rays.csv", rows, delimiter=",", header=header, comments="")
    motion = {"climb_deg": climb_deg, "heading_deg": np.arange(0, 360, 30)[:, None]}
    try:
        with pytest.warns(UserWarning, match="in place of 30"):
            fitted = vf.Channel(clusters={"file": path, "fit": "auto"}, **motion)
    except ValueError as refusal:
        assert (climb_deg, "remove `fit`" in str(refusal)) == (90, True)  # noqa: PT017
    else:
        exact = vf.Channel(clusters=path, **motion)
        np.testing.assert_allclose(fitted.doppler_spread(), exact.doppler_spread(), rtol=0.02)
