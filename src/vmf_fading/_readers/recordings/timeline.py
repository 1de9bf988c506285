"""Put the logged samples on an even clock, in stretches without gaps."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._common.data_files import Preprocessing
from vmf_fading._common.errors import StudyError, counted
from vmf_fading._common.spelling import key, setting
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.recordings import receiver_faults
from vmf_fading._readers.recordings.marks import LOOKED_AT, RANDOM_PHASE, Fault
from vmf_fading._readers.recordings.samples import Samples, Steps, power_of, steps_of

FEWEST_SAMPLES = 32
# If more than this share of the time stamps repeat, the clock is coarser than the sampling, and the
# samples are spread within each tick.
COARSE_CLOCK = 0.2
# Times within this share of a step from an even clock are used as they are. Otherwise the samples
# are interpolated.
EVEN_ENOUGH = 0.05
_SPLINE_BLOCK = 2**18


@dataclass(frozen=True, eq=False)
class Timeline:
    stretches: list[Array]
    starts: list[float]  # of each stretch, in seconds from the first sample
    rate: float
    notes: list[str]  # what was done
    marks: list[Fault]
    steps: Steps | None
    is_interpolated: bool
    has_random_phase: bool  # if so, the I/Q samples were converted to power
    was_in_decibels: bool

    @property
    def is_iq(self) -> bool:
        return bool(np.iscomplexobj(self.stretches[0]))

    @property
    def seconds(self) -> float:
        return sum(stretch.size - 1 for stretch in self.stretches) / self.rate


def prepare(samples: Samples, preprocessing: Preprocessing) -> Timeline:
    try:
        timeline = _arranged(samples, may_repair=preprocessing.cleaning != "none")
        levels = (np.abs(stretch) for stretch in timeline.stretches if stretch.size >= 16)
        if not any(np.ptp(level) > 1e-6 * level.max() for level in levels):
            raise StudyError("has no 16 samples in a row whose level changes, so no fading")
        if preprocessing.local_mean_s:
            return _without_slow_changes(timeline, preprocessing.local_mean_s)
    except StudyError as error:
        raise StudyError(f"{samples.place}: {error}") from None
    return timeline


def _arranged(samples: Samples, may_repair: bool) -> Timeline:
    notes: list[str] = []
    values, marks = receiver_faults.without_codes(samples.values, samples.reference_db)
    steps = steps_of(np.where(values == samples.values, values, np.nan) if marks else values)
    times = _clock(samples) if samples.times is None else samples.times
    values, times = _in_order(*_without_missing(values, times, notes), notes)
    # Only time stamps are corrected. With a stated rate, the gaps have no known length.
    if samples.times is not None:
        times, clock_notes, clock_marks = restamped(values, times)
        notes, marks = notes + clock_notes, marks + clock_marks
    values, times = _without_repeated_times(values, times, notes)
    if has_random_phase := receiver_faults.has_random_phase(values, np.diff(times)):
        notes.append(f"measured the envelope alone, since {RANDOM_PHASE}")
        values = power_of(values)
    if (fresh := receiver_faults.fresh_samples(values)) is not None:
        held = f"each reading is logged about {values.size / fresh.size:.3g} times"
        if may_repair:
            notes.append(f"kept one sample of each reading, since {held}")
            values, times = values[fresh], times[fresh]
        else:
            advice = "use cleaning auto"
            marks.append(Fault(f"readings are held; {advice}", f"{held}; {advice}"))

    pauses = np.diff(times)
    step = _usual_step(pauses)
    marks += receiver_faults.loss_by_level(values, pauses, step)
    marks += receiver_faults.levels_at_a_bound(values)
    longest = step * (max(GAP_STEPS, _steady_steps(values)) if may_repair else GAP_STEPS)
    cuts = 1 + np.flatnonzero(pauses > longest)
    if cuts.size:
        notes.append(f"counted nothing across {counted(cuts.size, 'gap')} of over {longest:.3g} s")
    pairs = zip(np.split(times, cuts), np.split(values, cuts), strict=True)
    logged = [(run_times, run) for run_times, run in pairs if run.size > 1]
    if may_repair:
        stretches = [_evenly(run_times, run, step) for run_times, run in logged]
    else:
        stretches = [run for _, run in logged]
        step = sum(np.ptp(t) for t, _ in logged) / sum(t.size - 1 for t, _ in logged)
    is_interpolated = any(new is not old for new, (_, old) in zip(stretches, logged, strict=True))
    if is_interpolated:
        notes.append(f"interpolated uneven times to {1 / step:.6g} Hz")
    kept = [i for i, stretch in enumerate(stretches) if stretch.size > 1]
    starts = [float(logged[i][0][0] - times[0]) for i in kept]
    if samples.times is None:  # a gap of unknown length takes no time
        starts = [start % (samples.values.size / samples.sample_rate_hz) for start in starts]
    stretches = [stretches[i] for i in kept]
    flags = is_interpolated, has_random_phase, bool(samples.reference_db)
    return Timeline(stretches, starts, 1 / step, notes, marks, steps, *flags)


def _clock(samples: Samples) -> Array:
    ticks = np.arange(samples.values.size, dtype=float)
    # A gap of unknown length is never bridged.
    if samples.gaps is not None:
        ticks += ticks.size * np.searchsorted(np.sort(samples.gaps), ticks, side="right")
    return ticks / samples.sample_rate_hz


def _without_missing(values: Array, times: Array, notes: list[str]) -> tuple[Array, Array]:
    present = np.isfinite(values) & np.isfinite(times)
    if not present.all():
        notes.append(f"left out {counted(int((~present).sum()), 'missing sample')}")
        values, times = values[present], times[present]
    if values.size < FEWEST_SAMPLES or times.min() == times.max():
        raise StudyError(f"has under {FEWEST_SAMPLES} samples, or all at one time; record longer")
    return values, times


def _in_order(values: Array, times: Array, notes: list[str]) -> tuple[Array, Array]:
    if not (late := int((np.diff(times) < 0).sum())):
        return values, times
    notes.append(f"sorted the times, which ran backwards in {counted(late, 'place')}")
    order = np.argsort(times, kind="stable")
    return values[order], times[order]


def _without_repeated_times(values: Array, times: Array, notes: list[str]) -> tuple[Array, Array]:
    repeats = np.diff(times) == 0
    if not repeats.any():
        return values, times
    starts = np.flatnonzero(np.concatenate([[True], ~repeats]))
    counts = np.diff(starts, append=times.size)
    are_copies = (np.diff(values)[repeats] == 0).all()
    if repeats.mean() < COARSE_CLOCK or are_copies:
        notes.append(f"merged {counted(repeats.sum(), 'sample')} into others of the same time")
        return np.add.reduceat(values, starts) / counts, times[starts]
    jumps = np.diff(times[starts])
    tick = np.median(jumps)
    notes.append(f"spread the samples evenly within each {tick:.3g} s tick of a coarse clock")
    # With a fixed number of significant digits, the clock's tick grows tenfold at each power of
    # ten.
    nearby = scipy.ndimage.median_filter(np.append(jumps, jumps[-1]), 15, mode="mirror")
    tick = np.repeat(np.where(np.abs(np.log10(nearby / tick)) > 0.9, nearby, tick), counts)
    # The recording may start late in its first tick, and end early in its last.
    slots, usual = counts.astype(float), np.median(counts)
    slots[[0, -1]] = np.maximum(slots[[0, -1]], usual)
    within = np.arange(times.size) - np.repeat(starts, counts).astype(float)
    within[: counts[0]] += slots[0] - counts[0]
    place = within / np.repeat(slots, counts)
    return values, np.sort(times + tick * place)


def _usual_step(pauses: Array) -> float:
    """Find the recorder's period if it has one, and otherwise the mean pause outside the gaps."""
    median, upper = np.quantile(pauses, [0.5, 0.9])
    regular = np.abs(pauses - median) < EVEN_ENOUGH * median
    return float(pauses[regular if regular.mean() > 0.8 else pauses <= 3 * upper].mean())


def _steady_steps(values: Array) -> int:
    """Find the lag, in samples, over which the signal keeps 97 % of its correlation."""
    part = values[: 2**19]

    def change(lag: int) -> float:
        return float(np.mean(np.abs(part[lag:] - part[:-lag]) ** 2))

    lag, noise, variance = 1, change(1), part.var()
    while 200 * lag < part.size and change(2 * lag) - noise < 0.06 * (variance - noise / 2):
        lag *= 2
    return lag


def _evenly(times: Array, values: Array, step: float) -> Array:
    ticks = (times - times[0]) / step
    if np.abs(ticks - np.arange(ticks.size)).max() < EVEN_ENOUGH:
        return values
    # Average samples that are very close in time, or noise would make the spline overshoot.
    starts = np.flatnonzero(np.diff(np.round(ticks), prepend=-1))
    counts = np.diff(starts, append=ticks.size)
    ticks, values = (np.add.reduceat(part, starts) / counts for part in (ticks, values))
    grid = np.arange(np.ceil(ticks[0] - 1e-6), ticks[-1] + 1e-6)
    if ticks.size < 2 or grid.size < 2:
        return values[:1]
    # A spline cannot follow a fast-turning phase, so remove the mean rotation while interpolating.
    turn = np.angle(np.vdot(values[:-1], values[1:] * (np.diff(ticks) < 1.5)))
    if turn := turn * np.iscomplexobj(values):
        values = values * np.exp(-1j * turn * ticks)
    parts = []
    for first in range(0, grid.size, _SPLINE_BLOCK):
        wanted = grid[first : first + _SPLINE_BLOCK]
        low, high = np.searchsorted(ticks, wanted[[0, -1]])
        near = slice(max(low - 16, 0), high + 16)
        part = scipy.interpolate.CubicSpline(ticks[near], values[near])(wanted)
        parts.append(part * np.exp(1j * turn * wanted) if turn else part)
    return np.concatenate(parts)


def _without_slow_changes(timeline: Timeline, seconds: float) -> Timeline:
    """Divide each sample by the mean power of the `seconds` around it."""
    window = round(seconds * timeline.rate)
    if window < 4:
        raise StudyError(
            f"{key('local_mean_s')} spans only {counted(window, 'sample')}; use "
            f"{setting('local_mean_s', 'auto')}"
        )

    def levelled(stretch: Array) -> Array:
        power = power_of(stretch)
        if window >= stretch.size:
            mean = np.full(stretch.size, power.mean())
        else:
            mean = scipy.ndimage.uniform_filter1d(power, window)
        mean = np.maximum(mean, 1e-12 * mean.max() + 1e-300)
        return np.asarray(stretch / (np.sqrt(mean) if np.iscomplexobj(stretch) else mean))

    notes = [*timeline.notes, f"divided by the mean power over {seconds:g} s"]
    # After the division, a receiver's bound no longer lies at one level.
    marks = [
        replace(m, affects="everything") if m.affects == "levels" else m for m in timeline.marks
    ]
    stretches = list(map(levelled, timeline.stretches))
    return replace(timeline, stretches=stretches, notes=notes, marks=marks)


# A pause of more steps than this is a gap, unless the signal hardly changes over it. A shorter
# pause is interpolated.
GAP_STEPS = 4.5
# If more than this share of the time stamps repeat, their rounding is corrected.
_OFTEN_REPEATED = 0.02
# If more than this share of the clock's jumps are equal, that jump is the tick and the others are
# gaps.
_ONE_TICK = 0.99
# The stamps are replaced by a straight line only if they fit it. At most _LATE_SHARE of them may be
# further off than _MOST_OFF of their own pauses.
_MOST_OFF, _LATE_SHARE = 1.5, 0.02
# A change of level counts as small if it is within this quantile of the changes between neighbours.
_SMALL_CHANGES = 0.8
_FALSE_ALARM = 1e-6


class Restamped(NamedTuple):
    times: Array
    notes: list[str]
    marks: list[Fault]


def restamped(values: Array, times: Array) -> Restamped:
    """Correct sorted time stamps, if the samples show that the stamps are wrong."""
    pauses, notes = np.diff(times), []
    usual = np.quantile(pauses, 0.4)
    if np.mean((pauses == 0) & (np.diff(values) != 0)) > _OFTEN_REPEATED:
        ticks = np.flatnonzero(pauses)
        usual = np.median(pauses[ticks])
        has_one_tick = np.mean(np.abs(pauses[ticks] / usual - 1) < 0.01) > _ONE_TICK
        if not has_one_tick and (even := _straightened(times, ticks)) is not None:
            times, pauses = even, np.diff(even)
            notes.append("spaced the samples evenly, since their times repeat")
    ends = np.flatnonzero(pauses > GAP_STEPS * usual)
    if ends.size < 4 or not _runs_on(values, pauses, ends):
        return Restamped(times, notes, [])
    cause = "the signal runs on across each pause, as when a buffer is stamped on arrival"
    if (even := _straightened(times, ends)) is not None:
        rate = 1 / np.median(np.diff(even))
        return Restamped(even, [f"spaced the samples evenly at {rate:.4g} Hz, since {cause}"], [])
    hint = f"give {key('sample_rate_hz')}"
    mark = Fault(
        f"the times are not the samples' own; {hint}", f"{cause}, at no steady rate; {hint}"
    )
    return Restamped(times, notes, [mark])


def _runs_on(values: Array, pauses: Array, ends: Array) -> bool:
    """Tell whether the level changes as little across the long pauses as between two neighbours."""
    level = np.sqrt(power_of(values).clip(0))
    part, step = level[:LOOKED_AT], np.mean(np.delete(pauses, ends))
    # If the stamps were right, the level would change at least as much as over this many samples.
    lag = int(min(np.quantile(pauses[ends], 0.1) / max(step, 1e-300), np.median(np.diff(ends))))
    if not 1 < lag < part.size:
        return False
    small = np.quantile(np.abs(np.diff(part)), _SMALL_CHANGES)
    by_chance = np.mean(np.abs(part[lag:] - part[:-lag]) <= small)
    seen = np.sum(np.abs(level[ends + 1] - level[ends]) <= small)
    is_significant = scipy.special.bdtrc(seen - 1, ends.size, by_chance) < _FALSE_ALARM
    return bool(is_significant and seen > 1.5 * by_chance * ends.size)


def _straightened(times: Array, ends: Array) -> Array | None:
    """Fit a straight line through each stretch of times.

    The clock jumps after the samples `ends`.
    """
    jumps = np.diff(times)[ends]
    usual = scipy.ndimage.median_filter(jumps, 15, mode="mirror")
    nearest = np.searchsorted(ends, np.arange(times.size)).clip(max=ends.size - 1)
    allowed = _MOST_OFF * scipy.ndimage.maximum_filter1d(usual, 3)[nearest]
    cuts = 1 + ends[jumps > GAP_STEPS * usual]
    lines = []
    for part in np.split(times, cuts):
        index = np.arange(part.size) - (part.size - 1) / 2
        slope = index @ (part - part[0]) / max(index @ index, 1e-300)
        lines.append(part.mean() + slope * index)
    even = np.concatenate(lines)
    is_near = np.mean(np.abs(even - times) > allowed) <= _LATE_SHARE
    return even if is_near and np.diff(even).min() > 0 else None
