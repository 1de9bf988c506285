"""Parameters that are computed from others by formulas, and so add no rows to a table."""

import functools
import graphlib
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from vmf_fading._common import axes, limits
from vmf_fading._common.axes import Axis
from vmf_fading._common.errors import StudyError, within
from vmf_fading._common.parameters import in_column_order, parameter
from vmf_fading._equations.arrays import Array
from vmf_fading._values.beam_gain import BEAM_GAIN, BeamGain
from vmf_fading._values.expression import parsed

# Validation and captions use a sample of this many values of a computed parameter. The sample
# includes the extremes.
SUMMARY_SIZE = 9


@dataclass(frozen=True)
class Computed:
    """A parameter's value that is given as `formula`, or as `same_as`."""

    text: str
    same_as: str = ""


@dataclass(frozen=True)
class Formulas:
    """The formulas of the computed parameters, by name and in dependency order."""

    texts: Mapping[str, str] = field(default_factory=dict)
    gain: BeamGain | None = None  # set if a formula uses `beam_gain`

    @classmethod
    def of(cls, texts: Mapping[str, str]) -> "Formulas":
        return cls({name: texts[name] for name in in_order_of_use(texts)})

    def __contains__(self, name: str) -> bool:
        return name in self.texts

    def used_by(self, names: Iterable[str]) -> set[str]:
        """Collect these names, and all that their formulas use, directly or not."""
        used = set(names)
        for name, direct in reversed(self._uses.items()):
            used |= direct if name in used else set()
        return used

    @functools.cached_property
    def _uses(self) -> dict[str, set[str]]:
        """Map each computed name to the names that it uses directly, in dependency order."""
        uses = {name: parsed(text).names for name, text in self.texts.items()}
        if not self.gain:
            return uses
        uses[BEAM_GAIN] = {*self.gain.labels, *self.gain.numbers}
        order = graphlib.TopologicalSorter({name: sorted(own) for name, own in uses.items()})
        return {name: uses[name] for name in order.static_order() if name in uses}

    def sources(self, *names: str) -> list[str]:
        """List the free parameters on which these names depend.

        A free parameter depends on itself.
        """
        return in_column_order(source for n in names for source in self._sources.get(n, [n]))

    @functools.cached_property
    def _sources(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for name, direct in self._uses.items():
            found[name] = {source for n in direct for source in found.get(n, [n])}
        return found

    def applied(self, free: Mapping[str, Array]) -> dict[str, Array]:
        """Extend these values by every parameter that can be computed from them."""
        values = dict(free)
        for name, direct in self._uses.items():
            if name == BEAM_GAIN and self.gain and direct <= values.keys():
                values[name] = self.gain(values)
            elif direct <= values.keys():
                values[name] = parsed(self.texts[name])(values) + 0.0  # adding 0.0 turns −0 into 0
        return values

    def over(self, name: str, free: Mapping[str, Axis]) -> dict[str, Array]:
        """Compute a parameter at every combination of its sources, which are returned too."""
        labels = self.gain.labels if self.gain else {}
        free = {**free, **{key: tuple(range(len(own))) for key, own in labels.items()}}
        sources = {source: free[source] for source in self.sources(name)}
        if math.prod(map(axes.size, sources.values())) > limits.FIGURE_ROWS:
            raise StudyError(
                f"{name}: its formula has more values than the limit of {limits.FIGURE_ROWS:,} "
                f"rows; use fewer values of {' or '.join(sources)}"
            )
        return self.applied(axes.open_mesh(sources))

    def summaries(self, free: Mapping[str, Axis]) -> dict[str, Axis]:
        """Check all the values of each computed parameter, and return a few of them."""
        sources = tuple((name, free[name]) for name in self.sources(*self.texts) if name in free)
        return dict(_summaries(tuple(self.texts.items()), self.gain, sources))


@functools.lru_cache(maxsize=64)  # planning asks several times
def _summaries(
    texts: tuple[tuple[str, str], ...], gain: BeamGain | None, free: tuple[tuple[str, Axis], ...]
) -> dict[str, Axis]:
    formulas, summaries = Formulas(dict(texts), gain), dict[str, Axis]()
    by_sources: dict[tuple[str, ...], list[str]] = {}
    for name in formulas.texts:
        by_sources.setdefault(tuple(formulas.sources(name)), []).append(name)
    for sources, names in by_sources.items():
        values = formulas.over(names[0], dict(free))  # which has all that these sources give
        for name in names:
            _check_range(name, values, [source for source in sources if source in dict(free)])
            distinct = np.unique(values[name])
            chosen = np.linspace(0, distinct.size - 1, min(distinct.size, SUMMARY_SIZE))
            summaries[name] = tuple(distinct[chosen.round().astype(int)].tolist())
    return summaries


def in_order_of_use(texts: Mapping[str, str]) -> list[str]:
    """Sort formulas in dependency order, and refuse a circular definition."""
    uses = {name: sorted(parsed(text).names & texts.keys()) for name, text in texts.items()}
    try:
        return list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        raise StudyError(
            f"{circle[0]}: the formulas go in a circle ({' needs '.join(circle)}); give one of "
            "them values of its own"
        ) from None


def _check_range(name: str, values: Mapping[str, Array], sources: Collection[str]) -> None:
    entry, own = parameter(name), values[name]
    # An azimuth may go round any number of times.
    is_valid = np.isfinite(own) if entry.is_periodic else (own >= entry.low) & (own <= entry.high)
    if entry.is_whole:
        is_valid &= own == own.round()
    if is_valid.all():
        return
    at = np.unravel_index(is_valid.argmin(), own.shape)
    value = own[at]
    place = ", ".join(f"{n} = {np.broadcast_to(values[n], own.shape)[at]:g}" for n in sources)
    problem = f"{value:g} is not a whole number" if value == value else "it is not a number"
    try:
        within(value if value == value else entry.low, entry.low, entry.high, entry.hint)
    except ValueError as error:
        problem = str(error)
    raise StudyError(f"{name}: at {place}, {problem}; change the formula, or those values")
