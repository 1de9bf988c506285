"""Choosing the window of the local mean."""

from dataclasses import replace
from itertools import pairwise

from vmf_fading._readers.recordings import time_checks
from vmf_fading._readers.recordings.level_checks import power_varies_too_much
from vmf_fading._readers.recordings.recorded import Recorded
from vmf_fading._readers.recordings.samples import Samples

# The windows to try, in units of 1/σ. The longest removes only 1 % of the fading. The shorter ones
# follow faster shadowing.
WINDOWS = (40, 25, 15)
_MOST_ROUNDS = 5


def without_shadowing(samples: Samples, recorded: Recorded) -> Recorded:
    """Take the local mean if the checks find shadowing or a trend that it can remove."""
    has_trend = time_checks.mean_level_changes(recorded)
    if not (has_trend or power_varies_too_much(recorded)):
        return recorded
    levelled = with_chosen_mean(samples, recorded)
    is_better = has_trend or not power_varies_too_much(levelled)
    return levelled if is_better and not time_checks.local_mean_is_short(levelled) else recorded


def with_chosen_mean(samples: Samples, recorded: Recorded) -> Recorded:
    """Choose the window of the local mean, and apply it.

    Slow changes narrow the spectrum, so the spread is measured again until it settles.
    """
    timeline, preprocessing = recorded.timeline, recorded.preprocessing

    def with_window(seconds: float) -> Recorded:
        seconds = min(max(seconds, 5 / timeline.rate), timeline.seconds)
        return Recorded.of(samples, replace(preprocessing, local_mean_s=float(f"{seconds:.2g}")))

    def window(cycles: float) -> float:
        return cycles / max(recorded.fading.spread, 1e-300)

    seconds = min(window(WINDOWS[0]), timeline.seconds / 10)
    for _ in range(_MOST_ROUNDS):
        recorded = with_window(seconds)
        if abs(window(WINDOWS[0]) / seconds - 1) < 0.15:
            break
        seconds = window(WINDOWS[0])
    for longer, shorter in pairwise(WINDOWS):
        closer, gamma = with_window(window(shorter)), recorded.fading.variation.gamma
        # What a window leaves of a step of the gain is too brief to count as a slow change. It
        # shows as variance that a shorter window removes, beyond its share of the fading itself.
        left = gamma - closer.fading.variation.gamma - gamma**2 * (1 / shorter - 1 / longer)
        if left <= time_checks.MOST_SLOW_SHARE * gamma and not time_checks.mean_level_changes(
            recorded
        ):
            break
        recorded = closer
    return recorded
