"""A few vMF clusters in place of many, by power-weighted expectation-maximisation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._common.limits import MOST_CLUSTERS
from vmf_fading._equations import closed_form, vmf
from vmf_fading._equations.arrays import Array
from vmf_fading._model.clusters import ClusterTable, components_of
from vmf_fading._model.geometry import direction

TOLERANCE = 0.02
STARTS, ITERATIONS = 4, 100
# The largest fitted κ, which is a spread of 0.06°. Without a cap, a cluster of one ray would have κ
# = inf.
TIGHTEST = 1e6
# Up to this many rays are fitted directly. More rays are first pooled in small cells.
MOST_POINTS = 4000
HEADINGS_DEG, CLIMBS = np.arange(360.0), 19  # the directions of motion for which a fit must hold


class Fit(NamedTuple):
    table: ClusterTable
    error: float  # of the Doppler spread, relative, at the worst heading and climb of the channel
    climbing_error: float  # the same in the worst direction of all


def fit_clusters(
    table: ClusterTable, count: int | None, seed: int = 0, climbs_deg: tuple[float, float] = (0, 0)
) -> Fit:
    """Fit `count` clusters. Without it, fit the fewest that meet TOLERANCE, or else the best.

    The error is the worst over all headings, and over the range of climb angles `climbs_deg`.
    """
    climbs = np.unique(np.linspace(*climbs_deg, CLIMBS))
    motions = direction(*np.meshgrid(HEADINGS_DEG, climbs)).reshape(-1, 3)
    source = ClusterTable(*components_of(table, "as_given", False)[1])
    target = _covariance(source)
    means = direction(source.azimuth_deg, source.elevation_deg) * _weight(source.kappa)[:, None]
    points, power = _pooled(means, source.share)
    fits = []
    for number in [count] if count else range(1, MOST_CLUSTERS + 1):
        if number >= table.share.size:
            return Fit(table, 0, 0)
        rng = np.random.default_rng([seed, number])
        for _ in range(STARTS):
            fitted = _as_table(table, *_maximise(points, power, number, rng))
            fits.append(Fit(fitted, *_errors(_covariance(fitted), target, motions)))
        if min(fit.error for fit in fits) <= TOLERANCE:
            break
    return min(fits, key=lambda fit: fit.error)


def _weight(kappa: Array) -> Array:
    return closed_form.weight_and_spread(kappa, np.zeros(1))[0]


def _covariance(table: ClusterTable) -> Array:
    """Compute the covariance C of the direction of arrival.

    The Doppler spread for the motion v is f_m √(vᵀCv).
    """
    axes = direction(table.azimuth_deg, table.elevation_deg)
    w, spreads = closed_form.weight_and_spread(table.kappa, np.array([[0.0], [1.0]]))
    along, across = table.share * spreads**2
    means = w[0, :, None] * axes
    apart = means - table.share @ means
    within = (axes.T * (along - across)) @ axes + across.sum() * np.eye(3)
    covariance: Array = within + (apart.T * table.share) @ apart
    return covariance


def _errors(fitted: Array, target: Array, motions: Array) -> tuple[float, float]:
    # The floor avoids a division by zero in a direction in which the rays have no spread.
    floor = np.eye(3) / TIGHTEST
    fitted, target = fitted + floor, target + floor
    along = [np.einsum("ij,jk,ik->i", motions, c, motions) for c in (fitted, target)]
    ratios = along[0] / along[1], scipy.linalg.eigvalsh(fitted, target)
    as_moving, anywhere = (float(np.abs(np.sqrt(ratio) - 1).max()) for ratio in ratios)
    return as_moving, anywhere


def _pooled(points: Array, power: Array) -> tuple[Array, Array]:
    """Pool rays into cells. A cell's mean vector is shorter than 1, which keeps its spread."""
    size = 0.002
    cell = np.arange(len(points))
    while cell.max() >= MOST_POINTS:
        keys = np.round(points / size).astype(np.int64) @ [1, 2**20, 2**40]
        cell, size = np.unique(keys, return_inverse=True)[1], size * 1.4
    total = np.bincount(cell, power)
    sums = np.column_stack([np.bincount(cell, power * part) for part in points.T])
    return sums[total > 0] / total[total > 0, None], total[total > 0]


def _maximise(
    points: Array, power: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Fit each cluster's share, κ and mean direction, from a start chosen as k-means++ does."""
    distances = [np.ones(len(points))]
    while len(distances) <= count and (odds := power * np.min(distances, axis=0)).any():
        centre = points[rng.choice(len(points), p=odds / odds.sum())]
        distances.append(((points - centre) ** 2).sum(axis=1) / 4)
    nearest = np.argmin(distances[1:], axis=0)
    belongs = (nearest == np.arange(len(distances) - 1)[:, None]).astype(float)
    likelihood = -np.inf
    for _ in range(ITERATIONS):
        weights = belongs * power
        weights = weights[weights.sum(axis=1) > 1e-12]
        share, sums = weights.sum(axis=1), weights @ points
        length = np.linalg.norm(sums, axis=1)
        means = np.where(length[:, None] > 0, sums / np.maximum(length, 1e-300)[:, None], [1, 0, 0])
        kappa = _concentration(length / share)
        exponents = kappa[:, None] * (means @ points.T - 1)
        log_odds = np.log(share * vmf.peak(kappa))[:, None] + exponents
        top = log_odds.max(axis=0)
        belongs = np.exp(log_odds - top)
        total = belongs.sum(axis=0)
        belongs /= total
        previous, likelihood = likelihood, power @ (top + np.log(total))
        if likelihood - previous < 1e-6:
            break
    return share / share.sum(), kappa, means


def _concentration(length: Array) -> Array:
    """Solve w(κ) = `length` for κ, by a rational first guess and then Newton's method."""
    length = np.clip(length, 1e-9, 1 - 1 / TIGHTEST)
    kappa: Array = length * (3 - length**2) / (1 - length**2)
    for _ in range(3):
        w, along = closed_form.weight_and_spread(kappa, np.zeros(1))
        kappa = kappa - (w - length) / along**2
    return kappa


def _as_table(source: ClusterTable, share: Array, kappa: Array, means: Array) -> ClusterTable:
    order = np.argsort(-share, kind="stable")
    x, y, z = means[order].T
    azimuth, elevation = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    direct = source.direct and replace(source.direct, delay=0.0)
    return ClusterTable(share[order], kappa[order], azimuth, elevation, direct=direct)
