"""Find the first lag at which the autocorrelation falls to a threshold.

The autocorrelation can dip and recover, so a root finder could return a later crossing. This search
bounds the autocorrelation ahead, and steps only as far as no crossing is possible.
"""

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._model import mixture
from vmf_fading._model.channels import Channels, Method

MOST_STEPS = 2000


def first_lag(channel: Channels, method: Method, threshold: Array) -> Array:
    """Find the first lag at which |R| falls to the threshold, with the shape (P, 1).

    The lag is inf if |R| never falls that far, and NaN if the search ends undecided.
    """
    mean, spread = mixture.mean_and_spread(channel, method)
    los = channel.los_share
    # 2π times the RMS Doppler width of all the power, the line of sight included.
    width = 2 * np.pi * np.sqrt(1 - los)
    width = width * np.hypot(spread, np.sqrt(los) * (channel.los_doppler - mean))
    lag = np.where(width > 0, 0.0, np.inf)
    threshold = np.broadcast_to(np.reshape(threshold, (-1, 1)), lag.shape)
    gap = 1 - threshold**2  # |R|² − threshold²
    slope = np.zeros_like(lag)  # a lower bound on the slope of |R|², per unit of width·lag
    searching = np.flatnonzero(width)
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(MOST_STEPS):
            if not searching.size:
                return lag
            i = searching
            # The curvature of |R|² is at most 2, so it stays above gap + slope·t − t².
            step = 2 * gap[i] / (np.sqrt(slope[i] ** 2 + 4 * gap[i]) - slope[i])
            step = np.fmax(step, width[i] * _clear_time(channel[i], method, lag[i], threshold[i]))
            lag[i] += step / width[i]
            i, step = i[np.isfinite(step[:, 0])], step[np.isfinite(step[:, 0])]
            magnitude = mixture.correlation_magnitude(channel[i], method, lag[i])
            new_gap = magnitude**2 - threshold[i] ** 2
            slope[i] = (new_gap - gap[i]) / step - step
            gap[i] = new_gap
            goes_on = (new_gap > 1e-15 * threshold[i]) & (step > 1e-14 * width[i] * lag[i])
            searching = i[goes_on[:, 0]]
    lag[searching] = np.nan
    return lag


def _clear_time(channel: Channels, method: Method, lag: Array, threshold: Array) -> Array:
    """Compute how long after `lag` the strongest component alone keeps |R| above the threshold.

    With this bound the search skips long stretches of fast, shallow ripple. The result is inf if
    the other components can no longer cancel a steady one.
    """
    los = channel.los_share
    diffuse_ceiling = leader_ceiling = leader_share = leader = 1 - los
    leader_width = np.zeros_like(lag)
    for end in channel.ends:
        clusters = end.clusters()
        _, spreads = method.mean_and_spread(*clusters, planar=end.planar)
        widths = 2 * np.pi * end.f_max[..., None] * spreads
        # One cluster's |R| is at most 2/(width·lag), at this lag and at every later one. On a
        # circle, the bound is the square root of that value.
        bound = np.minimum(1, 2 / (widths * lag[..., None]))
        ceilings = end.share * (np.sqrt(bound) if end.planar else bound)
        top = end.share.argmax(axis=-1)[..., None]
        share, ceiling, width, kappa, cos, sin = (
            np.take_along_axis(part, top, axis=-1)[..., 0]
            for part in (end.share, ceilings, widths, *clusters)
        )
        phase = 2 * np.pi * end.f_max * lag
        own = method.correlation(phase, kappa, cos, sin, planar=end.planar)
        leader = leader * share * np.abs(own)
        leader_share, leader_width = leader_share * share, np.hypot(leader_width, width)
        leader_ceiling = leader_ceiling * ceiling
        diffuse_ceiling = diffuse_ceiling * ceilings.sum(axis=-1)
    margin = leader - (diffuse_ceiling - leader_ceiling) - los - threshold
    never_falls = los - diffuse_ceiling > threshold
    return np.where(never_falls, np.inf, margin / (leader_share * leader_width))
