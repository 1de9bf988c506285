"""Check that a recording is steady Rayleigh or Rician fading.

docs/recordings.md has the faults that they were measured on.
"""

from collections.abc import Callable

from vmf_fading._readers.recordings import level_checks, spectrum_checks, time_checks
from vmf_fading._readers.recordings.marks import Fault
from vmf_fading._readers.recordings.recorded import Recorded

# One fault can fail several checks, so the checks that identify a cause best come first.
CHECKS: tuple[Callable[[Recorded], Fault | None], ...] = (
    time_checks.carrier_drifts,
    level_checks.high_levels_are_compressed,
    level_checks.cannot_resolve_fades,
    time_checks.local_mean_is_short,
    time_checks.mean_level_changes,
    spectrum_checks.iq_is_unbalanced,
    spectrum_checks.line_outside_the_band,
    level_checks.samples_have_spikes,
    level_checks.power_varies_too_much,
    time_checks.speed_changes,
    spectrum_checks.k_factor_differs_from_line,
    level_checks.levels_differ_from_rice,
    spectrum_checks.crossings_differ_from_spectrum,
    spectrum_checks.faint_band_sets_the_spread,
    spectrum_checks.skirts_set_the_spread,
    spectrum_checks.shelf_sets_the_spread,
    level_checks.high_levels_move_faster,
    level_checks.line_of_sight_is_detuned,
    spectrum_checks.wandering_line_hides_the_spread,
)


def marks_of(recorded: Recorded) -> list[Fault]:
    """List a recording's faults. The checks stop at the first fault that rules out the model."""
    marks = list(recorded.timeline.marks)
    for check in CHECKS:
        if any(mark.is_misfit for mark in marks):
            break
        marks += filter(None, [check(recorded)])
    return marks
