"""The fields of a quantity, which validation, jobs, figures and `Channel` all read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from vmf_fading._equations.arrays import Array

# The totals that the simulator, or a recording, counts along each trace.
Tally = Literal[
    "one",
    "mean",
    "spread",
    "total_mean",
    "total_spread",
    "crossing_rate",
    "outage",
    "fades",
    "long_fades",
    "frames",
    "lost_frames",
    "envelope_density",
    "doppler_density",
    "real_correlation",
    "complex_correlation",
]
Pair = tuple[str, str]  # normalised by f_m, and in physical units
FADE_LENGTHS = ("fade_survival", "frame_outage")


def integrates_over_paths(quantity: str, method: str) -> bool:
    """Tell whether this is the quadrature of fade lengths, whose values have an interval."""
    return method == "quadrature" and quantity in FADE_LENGTHS


@dataclass(frozen=True)
class Ratio:
    """Two tallies. The quantity is the ratio of their means over many traces."""

    numerator: Tally
    denominator: Tally = "one"


@dataclass(frozen=True)
class Definition:
    """A quantity of the user's own, as an entry of `quantities` gives it."""

    name: str
    formula: str
    unit: str = ""
    label: str = ""
    # The user's quantities that this one needs, in dependency order. Their own `uses` are empty.
    uses: tuple["Definition", ...] = ()


class Cost(NamedTuple):
    """Microseconds that one cluster takes at one point of a grid."""

    closed_form: float
    quadrature: float


@dataclass(frozen=True)
class Quantity:
    """A quantity's formula, arguments, methods, unit and label.

    `formula` takes P channels, a method and A values of each argument, and gives (P, A).
    """

    formula: Callable[..., Array]
    meaning: str
    unit: Pair
    label: Pair  # in mathtext
    arguments: tuple[Pair, ...] = ()
    scale: Literal["linear", "log"] = "linear"
    # Which end of a log axis to keep, if the values span too many decades.
    matters: Literal["high", "low"] = "high"
    counted: Ratio | None = None
    # "exact" has a closed form. The formula of a "fade_length" is only an approximation. A "trace"
    # is one random draw, and has no formula.
    kind: Literal["exact", "fade_length", "trace"] = "exact"
    has_one_method: bool = False  # by default, since quadrature would repeat the closed form
    is_density_or_probability: bool = False  # and so may be drawn in decibels
    # It passes through 0, so a tiny value may be only rounding error.
    has_zeros: bool = False
    is_signed: bool = False  # it can be negative
    planar_unit: str | None = None  # in two dimensions, where that differs
    diffuse_only: bool = False
    # The kind of recording that is needed to measure the quantity, or "" if it cannot be measured.
    measured: Literal["", "power", "iq"] = ""
    # Set if the work grows with the clusters, beyond their mean and spread.
    cost: Cost | None = None
    definition: Definition | None = None  # a user's quantity has this in place of `formula`
    made_of: tuple["Quantity", ...] = ()  # the built-in quantities that `definition` uses

    @property
    def name(self) -> str:
        return self.definition.name if self.definition else self.formula.__name__

    @property
    def parts(self) -> tuple["Quantity", ...]:
        """List the built-in quantities that must be computed for this quantity."""
        return self.made_of if self.definition else (self,)

    @property
    def of_envelope(self) -> bool:
        return ("level_db", "level_db") in self.arguments

    @property
    def of_durations(self) -> bool:
        return self.kind == "fade_length"

    @property
    def methods(self) -> tuple[str, ...]:
        counted = ("simulation",) if self.counted or self.kind == "trace" else ()
        if self.of_durations:
            return "quadrature", *counted, "approximation"
        return counted if self.kind == "trace" else ("closed_form", "quadrature", *counted)

    @property
    def default_methods(self) -> tuple[str, ...]:
        """List the methods that a figure gets by default."""
        usual = tuple(method for method in self.methods if method != "approximation")
        return usual[: 1 if self.has_one_method else 2]

    @property
    def argument_names(self) -> set[str]:
        names = {name for spellings in self.arguments for name in spellings}
        return names | {"rho"} if self.of_envelope else names

    def f_max_power(self, arguments: Mapping[str, Array]) -> Array | int:
        """Return n such that the quantity's normalised unit is f_m to the power n."""
        if self.unit[0] == "f_m^order":
            return arguments["order"]
        return {"f_m": 1, "1/f_m": -1}.get(self.unit[0], 0)

    def label_for(self, physical: bool, has_los: bool) -> str:
        """Return the axis label. It says "diffuse" if the value leaves out a line of sight."""
        return _diffuse(self.label[physical], self.diffuse_only and has_los)

    def meaning_for(self, has_los: bool) -> str:
        return _diffuse(self.meaning, self.diffuse_only and has_los)


def _diffuse(text: str, wanted: bool) -> str:
    lowered = text if text.startswith("Doppler") else text[:1].lower() + text[1:]
    return f"Diffuse {lowered}" if wanted else text
