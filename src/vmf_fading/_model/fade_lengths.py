"""Fade survival and frame outage by quasi-Monte Carlo integration over the paths of slepian.py.

Durations are grouped under fixed horizons, and each stops at its own number of points. So a value
does not depend on the other durations that are asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vmf_fading._equations import closed_form
from vmf_fading._equations.arrays import Array
from vmf_fading._model import fourth_moment, quantities, rays
from vmf_fading._model.channels import Channels
from vmf_fading._model.fading import Rician
from vmf_fading._model.slepian import Basis, Crossing

# Points are added until the 95 % interval reaches no further than this share of the value.
TARGET = 0.03
SCRAMBLINGS, STUDENTS_T = 16, 2.131  # the interval comes from their scatter
FIRST_POINTS, POINTS_AT_ONCE = 512, 2048  # of each scrambling
SOBOL_DIMENSIONS = 15  # the rest of a path varies less, and takes pseudo-random numbers
# A value is marked if it needs more than this many paths times steps. A path's start costs as much
# as START_STEPS.
MOST_WORK, START_STEPS = 2**29, 100
# A cycle is the inverse of the channel's bandwidth.
STEPS_A_CYCLE, FEWEST_STEPS, MOST_STEPS = 16, 16, 4096
# If a step twice as long changes a value by more than this, the step is halved. Otherwise the
# two values are extrapolated to the step 0, which leaves an error of about 1 %.
STEP_TOLERANCE = 0.06
# Paths are followed up to the first of these horizons after which |R| stays below the limit.
# Later crossings then come at a constant rate. The last horizon is used in any case.
HORIZON_CYCLES, MOST_CORRELATION = (8, 32, 128), 0.12
# A fade under a high level ends when a smooth peak reaches the level. The step's error is then
# closely quadratic, so a larger one can be extrapolated. The known mean length also says more about
# the longest of those fades than further steps would, so a shorter horizon is tried first.
HIGH_STEP_TOLERANCE, HIGH_FIRST_HORIZON = 0.15, 4


def integrated(name: str, channel: Channels, level_db: Array, duration: Array) -> Array:
    """Compute a quantity of one channel. The rows are the value and its interval's two ends.

    All are NaN if the channel has too few rays for Gaussian fading.
    """
    if rays.rays_shape_fades(channel).item():
        return np.full((3, level_db.size), np.nan)
    kernel = quantities.QUANTITIES[name].formula
    # The approximation is exact for no duration, and where the level is never crossed.
    results = np.repeat(kernel(channel, closed_form, level_db, duration), 3, axis=0)
    rate = Rician.of(channel, closed_form).crossing_rate(10 ** (level_db / 20))[0]
    is_open = (duration > 0) & (rate > 0)
    is_open |= (duration > 0) & np.isfinite(level_db) & (channel.k_factor.item() > 0)
    bandwidth = fourth_moment.bandwidth(channel).item()
    if not (bandwidth and is_open.any()):
        return results
    is_into_fade = name == "fade_survival"
    crossings = [Crossing(channel, level, is_into_fade) for level in np.unique(level_db[is_open])]
    for crossing in crossings:
        longest, has_memory = _longest_horizon(crossing, bandwidth)
        rows = np.flatnonzero(is_open & (level_db == crossing.level_db))
        octaves = np.ceil(np.log2(duration[rows] * bandwidth / longest)).clip(-80, 0)
        for octave in np.unique(octaves):
            own, cycles = rows[octaves == octave], longest * 2**octave
            integral = Integral(crossing, cycles / bandwidth, has_memory)
            results[:, own] = integral.refined(duration[own], int(STEPS_A_CYCLE * cycles))
    return results


def misses_target(results: Array) -> Array:
    """Tell which results of `integrated` have too wide an interval."""
    value, low, high = results
    return np.asarray(np.maximum(high - value, value - low) > TARGET * value)


def _longest_horizon(crossing: Crossing, bandwidth: float) -> tuple[int, bool]:
    """Choose the longest horizon in cycles, and tell whether the correlation outlasts it."""
    for cycles in (HIGH_FIRST_HORIZON,) * crossing.is_high + HORIZON_CYCLES:
        lags = np.geomspace(cycles / 2, 8 * cycles, 400) / bandwidth
        if np.abs(crossing.correlation(lags)).max() < MOST_CORRELATION:
            return cycles, False
    return HORIZON_CYCLES[-1], True


@dataclass(frozen=True)
class Integral:
    """The integral over the paths that are followed from a crossing up to one horizon."""

    crossing: Crossing
    horizon: float
    has_memory: bool  # then only bounds are known beyond the horizon

    def refined(self, durations: Array, steps: int) -> Array:
        """Halve the step for each duration until the step no longer matters."""
        results, rows = np.empty((3, durations.size)), np.arange(durations.size)
        steps = max(steps, FEWEST_STEPS)
        while rows.size and steps <= MOST_STEPS:
            results[:, rows], is_too_coarse = self._on_grid(durations[rows], steps)
            rows, steps = rows[is_too_coarse], 2 * steps
        return results

    def _on_grid(self, durations: Array, steps: int) -> tuple[Array, Array]:
        """Add points for each duration until its interval is narrow, or the step is too coarse."""
        results, is_too_coarse = np.empty((3, durations.size)), np.zeros(durations.size, bool)
        is_open = np.ones(durations.size, bool)
        basis = self.crossing.basis(np.linspace(0, self.horizon, steps + 1))
        times = np.append(durations.clip(max=self.horizon), [self.horizon / 2, self.horizon])
        tolerance = HIGH_STEP_TOLERANCE if self.crossing.is_high else STEP_TOLERANCE
        for points, survival, area in self._sums(basis, times):
            fine, coarse = self._values(durations, survival, area)
            values = (fine + (fine - coarse) / 3).clip(0, 1)
            value, step_error = values.mean(axis=0), np.abs((fine - coarse).mean(axis=0))
            margin = np.where(value > 0, _margin(values), 3 / points)  # the rule of three
            share_of_work = points * (steps + START_STEPS) / MOST_WORK
            is_narrow = margin <= TARGET * value
            # Even an error that falls as 1/points would miss the target within the limit.
            is_hopeless = margin * share_of_work > TARGET * np.maximum(value, 1 / points)
            is_coarse = step_error > tolerance * value + _margin(fine - coarse)
            margin = np.maximum(margin, step_error * is_coarse) if basis.is_accurate else margin + 1
            found = self._with_bounds(durations, value, margin, survival[0], area[0])
            results[:, is_open], is_too_coarse[is_open] = found[:, is_open], is_coarse[is_open]
            is_open &= ~(is_narrow | is_hopeless | is_coarse)
            if not is_open.any() or share_of_work >= 1:
                break
        return results, is_too_coarse

    def _sums(self, basis: Basis, times: Array) -> Iterator[tuple[int, Array, Array]]:
        """Yield the number of paths after each round, with the survival S at `times` and ∫S.

        Both have the shape (grids, scramblings, times). The second grid has every other sample.
        """
        from scipy.stats import qmc  # slow to load, and seldom needed

        generators = [np.random.default_rng(seed) for seed in range(SCRAMBLINGS)]
        sequences = [qmc.Sobol(SOBOL_DIMENSIONS, rng=rng) for rng in generators]
        step = self.horizon / (basis.functions.shape[1] - 1)
        every_other = basis.functions[:, ::2].copy()
        sums, points = np.zeros((2, 2, SCRAMBLINGS, times.size)), np.zeros((2, 1, 1), int)
        while True:
            # Each round doubles the points at first, and later adds a quarter.
            done = points[0].item()
            size = min(max(done, FIRST_POINTS), POINTS_AT_ONCE)
            runs = max(done // (4 * POINTS_AT_ONCE), 1)
            for i in np.repeat(range(SCRAMBLINGS), runs):
                uniform = sequences[i].random(size) + 2.0**-31  # which is never 0
                weights, coefficients = self.crossing.draw(basis.proposal, uniform, generators[i])
                lengths = self.crossing.steps_to_return(coefficients, basis.functions)
                found = _survival_and_area(lengths * step, weights, times)
                sums[:, 0, i] += found
                if done < POINTS_AT_ONCE:  # these suffice to show what the step changes
                    lengths = self.crossing.steps_to_return(coefficients, every_other)
                    sums[:, 1, i] += _survival_and_area(lengths * 2 * step, weights, times) - found
            points += np.reshape([1, done < POINTS_AT_ONCE], (2, 1, 1)) * size * runs
            survival, area = (sums / points).cumsum(axis=1).clip(0)
            yield points[0].item() * SCRAMBLINGS, survival, area

    @cached_property
    def _outage_and_rate(self) -> tuple[float, float]:
        fading = Rician.of(self.crossing.channel, closed_form)
        rho = np.array(10 ** (self.crossing.level_db / 20))
        return fading.outage(rho).item(), fading.crossing_rate(rho).item()

    def _values(self, durations: Array, survival: Array, area: Array) -> Array:
        """Compute the quantity from the sums. Beyond the horizon, S falls exponentially."""
        outage, rate = self._outage_and_rate
        halfway, last = survival[..., -2:-1], survival[..., -1:]
        share_of_time = outage if self.crossing.is_into_fade else 1 - outage
        # LCR × ∫S over all times is that share. This much of it lies beyond the horizon.
        remaining = (share_of_time - rate * area[..., -1:]).clip(1e-300)
        with np.errstate(all="ignore"):
            if last.sum() <= halfway.sum() / 3:
                decay_rate = np.log(halfway / last) / (self.horizon / 2)
            else:  # so slow a decay cannot be measured
                decay_rate = rate * last / remaining
            beyond = durations - self.horizon
            decay = np.where(beyond > 0, np.exp(-np.fmin(decay_rate * beyond, np.inf)), 1)
        if self.crossing.is_into_fade:
            return np.asarray(survival[..., :-2] * decay)
        return np.asarray(outage + rate * area[..., :-2] + remaining * (1 - decay))

    def _with_bounds(
        self, durations: Array, value: Array, margin: Array | float, survival: Array, area: Array
    ) -> Array:
        """Add the interval. Beyond the horizon of a long memory, S is only known not to rise."""
        low, high = value, value
        if self.has_memory:
            outage, rate = self._outage_and_rate
            beyond, last = durations - self.horizon, survival[:, -1].mean()
            lost = outage + rate * area[:, -1].mean()
            most_lost = lost + rate * last * beyond
            bounds = (0, last) if self.crossing.is_into_fade else (lost, most_lost)
            low, high = (np.where(beyond > 0, bound, value) for bound in bounds)
        ends = np.fmin(low, value) - margin, np.fmax(high, value) + margin
        return np.array([value, *ends]).clip(0, 1)


def _survival_and_area(lengths: Array, weights: Array, times: Array) -> Array:
    """Sum the weights of the lengths over each time, and the weighted lengths up to that time."""
    order = np.argsort(lengths)
    lengths, weights = lengths[order].clip(max=2 * times.max()), weights[order]
    ended = np.searchsorted(lengths, times, side="right")
    longer = np.append(np.cumsum(weights[::-1])[::-1], 0)[ended]
    return np.array([longer, np.append(0, np.cumsum(weights * lengths))[ended] + longer * times])


def _margin(values: Array) -> Array:
    return np.asarray(STUDENTS_T * values.std(axis=0, ddof=1) / np.sqrt(SCRAMBLINGS))
