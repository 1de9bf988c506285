"""Slepian's model: the paths that a Gaussian channel takes after it has crossed a level.

The channel is h(t) = √K exp(j2π f_los t) + g(t), where the diffuse part g has the power 1. Given
g(0) and g′(0) at a crossing, the rest of g is Gaussian. docs/model.md describes the method.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._equations import closed_form, vmf
from vmf_fading._equations.arrays import Array
from vmf_fading._model import fourth_moment, mixture
from vmf_fading._model.channels import Channels

ROOT_TWO_PI = np.sqrt(2 * np.pi)
MEDIAN_DB = -1.6  # of Rayleigh fading
PHASES = 1024  # at which a crossing can lie on the circle of the level
# The central difference for R′ spans this many radians. A longer one is less exact, and a shorter
# one amplifies the rounding of R.
DIFFERENCE_RADIANS = 3e-3
# A path leaves out what has less variance than this, relative to the square of the level.
NEGLECTED_VARIANCE = 1e-5
TERMS_AT_ONCE = 2**18  # lags times clusters; more are computed in pieces, to bound the memory
STEPS_AT_ONCE = 16  # after each such run of steps, the paths that have crossed again are dropped


class Basis(NamedTuple):
    """The functions of time whose weighted sum is a path."""

    functions: Array  # one row each: the line of sight, g(0), g′(0), and then the random rest
    proposal: Array  # the matrix that turns standard normal coefficients into those that are drawn
    is_accurate: bool  # false if the rounding of R hides a part of the path that matters


@dataclass(frozen=True)
class Crossing:
    """A crossing of one level by one channel, into a fade or out of a fade."""

    channel: Channels
    level_db: float
    is_into_fade: bool

    @cached_property
    def radius(self) -> float:
        """The level over the RMS of the diffuse part, ρ√(K+1)."""
        return float(10 ** (self.level_db / 20) * np.sqrt(self.channel.k_factor.item() + 1))

    @property
    def is_high(self) -> bool:
        """Tell whether this is the start of a fade under a level above the envelope's median."""
        return bool(self.is_into_fade and self.level_db > MEDIAN_DB)

    @cached_property
    def _doppler(self) -> tuple[float, float, float]:
        """The diffuse mean and spread, and the shift of the line of sight from that mean."""
        mean, spread = (v.item() for v in mixture.mean_and_spread(self.channel, closed_form))
        return mean, spread, self.channel.los_doppler.item() - mean

    def correlation(self, lags: Array) -> Array:
        """Compute the autocorrelation R of g, with frequencies measured from the diffuse mean."""
        diffuse = replace(self.channel, k_factor=np.zeros((1, 1)))
        terms = lags.size * max(end.share.size for end in diffuse.ends)
        pieces = np.array_split(np.abs(lags), min(1 + terms // TERMS_AT_ONCE, lags.size))
        parts = (mixture.correlation(diffuse, closed_form, piece)[0] for piece in pieces)
        turned = np.hstack(list(parts))
        values = turned * np.exp(-2j * np.pi * self._doppler[0] * np.abs(lags))
        return np.asarray(np.where(lags < 0, values.conj(), values))

    def basis(self, times: Array) -> Basis:
        """Build the basis of the paths on an even grid of times from 0."""
        mean, spread, detuning = self._doppler
        by_value = self.correlation(times)
        by_slope = np.zeros_like(by_value)  # the covariance with g′(0), whose variance is made 1
        if spread:
            lag = DIFFERENCE_RADIANS / (2 * np.pi * fourth_moment.bandwidth(self.channel).item())
            change = self.correlation(times - lag) - self.correlation(times + lag)
            by_slope = change / (2 * lag * 2 * np.pi * spread)
        # A deep fade needs more accuracy than the time between fades does.
        neglected = NEGLECTED_VARIANCE * (min(self.radius, 1) ** 2 if self.is_into_fade else 1)
        phase_rounding = np.finfo(float).eps * (1 + 2 * np.pi * abs(mean) * times[-1])
        rounding = phase_rounding * (1 + np.abs(by_slope).max() / DIFFERENCE_RADIANS)
        diffuse = _cholesky(by_value, by_slope, max(neglected, rounding))
        line_of_sight = np.exp(2j * np.pi * detuning * times)
        # Seen from the mean frequency of all the power, a path is nearest to straight lines.
        turning = np.exp(-2j * np.pi * self.channel.los_share.item() * detuning * times)
        functions = np.vstack([line_of_sight, diffuse]) * turning
        return Basis(functions, self._proposal(functions), rounding < 100 * neglected)

    def _proposal(self, functions: Array) -> Array:
        """Choose the distribution for importance sampling, which draws long fades more often.

        Weighting by exp(−tilt × mean power) keeps the paths Gaussian. The tilt is chosen so that
        their mean power is that of the channel within a fade.
        """
        early = functions[:, : functions.shape[1] // 2 + 1]  # every duration on this grid is longer
        gram, proposal = early.conj() @ early.T / early.shape[1], np.eye(len(early), dtype=complex)
        in_fade = 1 - 1 / scipy.special.exprel(self.radius**2) + self.channel.k_factor.item()
        if not self.is_into_fade or gram[2:, 2:].trace().real <= in_fade:
            return proposal
        powers = np.linalg.eigvalsh(gram[2:, 2:]).clip(0)

        def excess(tilt: float) -> float:
            return float((powers / (1 + tilt * powers)).sum() - in_fade)

        tilt = scipy.optimize.brentq(excess, 0, powers.size / in_fade, rtol=1e-14)
        covariance = np.linalg.inv(np.eye(powers.size) + tilt * gram[2:, 2:])
        proposal[2:, 2:] = np.linalg.cholesky(covariance)
        # The rest of a path also leans against the line of sight and g(0).
        rest = proposal[3:, 3:]
        proposal[3:, :2] = -tilt * rest @ rest.conj().T @ gram[3:, :2]
        return proposal

    def draw(
        self, proposal: Array, uniform: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Draw a weight and the coefficients of the basis, for each row of `uniform`.

        By Rice's formula, a path has the weight exp(−|g(0)|²) times its speed across the level.
        The weights have the mean 1.
        """
        _, spread, detuning = self._doppler
        los = np.sqrt(self.channel.k_factor.item())
        pull, sign = 2 * self.radius * los, -1 if self.is_into_fade else 1
        with np.errstate(divide="ignore"):
            phases = vmf.reach(np.array(pull)) * (np.arange(1 - PHASES, PHASES, 2) / PHASES)
        # Speeds are in standard deviations of g′(0) along one axis, and count across the level.
        drifts = sign * np.sqrt(2) * los * detuning * np.sin(phases)
        drifts /= max(spread, 1e-9 * abs(detuning))
        mean_speeds = drifts * scipy.special.ndtr(drifts) + np.exp(-(drifts**2) / 2) / ROOT_TWO_PI
        cumulative = np.cumsum(np.exp(pull * (np.cos(phases) - 1)) * mean_speeds)
        at = np.searchsorted(cumulative, uniform[:, 2] * cumulative[-1])
        scales = proposal.diagonal().real[2:]
        chances = scipy.special.ndtr(drifts / scales[0])[at]  # that the path moves across the level
        across = -scipy.special.ndtri(uniform[:, 0] * chances)
        slope = sign * across + 1j * scipy.special.ndtri(uniform[:, 1])

        unit = np.exp(1j * phases)[at]
        normal = np.empty((at.size, len(proposal)), complex)
        normal[:, 0], normal[:, 1] = los, self.radius * unit - los
        normal[:, 2] = slope * unit / np.sqrt(2)
        rest = normal.view(float)[:, 6:]
        first = scipy.special.ndtri(uniform[:, 3 : 3 + rest.shape[1]])
        later = rng.standard_normal((at.size, rest.shape[1] - first.shape[1]))
        np.multiply(first, np.sqrt(0.5), out=rest[:, : first.shape[1]])
        np.multiply(later, np.sqrt(0.5), out=rest[:, first.shape[1] :])
        drawn = normal @ proposal.T
        # The density of the true coefficients over the density that they were drawn from.
        ratio = np.exp((np.vecdot(normal, normal) - np.vecdot(drawn, drawn)).real)
        speeds = drifts[at] + scales[0] * across
        return speeds * chances / mean_speeds[at] * ratio * scales.prod() ** 2, drawn

    def steps_to_return(self, coefficients: Array, functions: Array) -> Array:
        """Find when each path crosses the level again, in steps. It is inf if a path never does."""
        steps, left = np.empty(len(coefficients)), np.arange(len(coefficients))
        # Dropping paths costs a copy of their coefficients, so a large basis takes longer runs.
        run = STEPS_AT_ONCE * (1 + len(functions) // (2 * STEPS_AT_ONCE))
        for first in range(0, functions.shape[1] - 1, run):
            paths = coefficients @ functions[:, first : first + run + 1]
            steps[left] = first + self._steps_to_cross(paths, is_at_start=first == 0)
            goes_on = np.isinf(steps[left])
            left, coefficients = left[goes_on], coefficients[goes_on]
        return steps

    def _steps_to_cross(self, paths: Array, is_at_start: bool) -> Array:
        """Find where the straight lines between the samples first reach the level, or inf."""
        has_crossed = self._crosses(paths, is_at_start)
        at = has_crossed.argmax(axis=1)
        rows, steps = np.flatnonzero(has_crossed.any(axis=1)), np.full(len(paths), np.inf)
        start, end = paths[rows, at[rows]], paths[rows, at[rows] + 1]
        # Solve |start + s (end − start)| = radius for s.
        a, b = np.abs(end - start) ** 2, (start.conj() * (end - start)).real
        root = np.sqrt(np.maximum(b**2 - a * (np.abs(start) ** 2 - self.radius**2), 0))
        share = ((root if self.is_into_fade else -root) - b) / a.clip(1e-300)
        steps[rows] = at[rows] + share.clip(0, 1)
        return steps

    def _crosses(self, paths: Array, is_at_start: bool) -> Array:
        """Tell for each step whether its line reaches the other side of the level."""
        if self.is_into_fade:
            return np.asarray(np.abs(paths) > self.radius)[:, 1:]
        power = paths.real**2 + paths.imag**2
        product = paths[:, :-1].conj() * paths[:, 1:]
        squared_length = power[:, :-1] + power[:, 1:] - 2 * product.real
        dips = product.real < np.minimum(power[:, :-1], power[:, 1:])
        dips &= product.imag**2 < self.radius**2 * squared_length
        dips[:, 0] &= not is_at_start  # that line starts on the level, and the path leads away
        return np.asarray(dips | (power[:, 1:] < self.radius**2))


def _cholesky(by_value: Array, by_slope: Array, neglected: float) -> Array:
    """Factor the covariance of g into rows: the two given ones, and then what they leave.

    Eigenvectors would serve too, but their signs and order depend on the processor. So would the
    usual pivot, as many variances tie for the largest. The first one over half of it has no tie.
    """
    size = by_value.size
    two_sided = np.concatenate([by_value[:0:-1].conj(), by_value])
    rows, count = np.empty((size + 2, size), complex), 2
    rows[:2] = by_value, by_slope
    variance = 1 - np.abs(by_value) ** 2 - np.abs(by_slope) ** 2
    while variance.max() > neglected:
        pivot = int(np.argmax(variance > variance.max() / 2))
        explained = rows[:count, pivot].conj() @ rows[:count]
        rows[count] = (two_sided[size - 1 - pivot :][:size] - explained) / np.sqrt(variance[pivot])
        variance -= np.abs(rows[count]) ** 2
        variance[pivot], count = 0, count + 1
    return rows[:count]
