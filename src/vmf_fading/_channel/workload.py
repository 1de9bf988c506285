"""The work that a call takes, and the limit on it."""

from collections.abc import Mapping

from vmf_fading._channel.forms import SimulationEntry
from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError
from vmf_fading._methods.grid import Sampling
from vmf_fading._model.declaration import Quantity


def sampling_of(quantity: Quantity, settings: SimulationEntry) -> Sampling:
    return Sampling(quantity.counted, settings.seed, settings.samples, settings.paths)


def traces_of(quantity: Quantity, settings: SimulationEntry) -> int:
    return 1 if quantity.kind == "trace" else settings.traces


def refuse_idle_settings(quantity: Quantity, given: Mapping[str, object]) -> None:
    if quantity.kind == "trace" and (idle := sorted(given.keys() - {"seed"})):
        raise StudyError(
            f"{quantity.name} is one trace, on which {idle[0]} has no effect; give only seed"
        )


def check_seconds(seconds: Mapping[str, float]) -> None:
    """By method."""
    if (hours := sum(seconds.values()) / 3600) > limits.CORE_HOURS:
        method = max(seconds, key=seconds.__getitem__)
        mend = (
            "lower traces, samples, paths or the grid"
            if method == "simulation"
            else "use fewer points, or fewer clusters (`fit` reduces a table)"
        )
        raise StudyError(
            f"this would take about {hours:,.0f} core-hours, most of them in {method}, over the "
            f"limit of {limits.CORE_HOURS}; {mend}"
        )
