"""`relative_to`: what each series of a figure is compared with."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vmf_fading._common import axes
from vmf_fading._common.data_files import Points
from vmf_fading._common.errors import Problems, StudyError, listed, suggestion
from vmf_fading._common.parameters import SHAPES
from vmf_fading._study.formula_series import has_scattering, plan_formula
from vmf_fading._study.presentation import wording
from vmf_fading._study.series import Frame, Planned, plan_model
from vmf_fading._study.study_file import SeriesEntry
from vmf_fading._study.table_plan import Series, axes_of
from vmf_fading._values.checks import check_range
from vmf_fading._values.computed import Computed
from vmf_fading._values.expression import Expression
from vmf_fading._values.grid import RECORDING_METHODS, Formula, Grid, Measurement
from vmf_fading._values.params import Written
from vmf_fading._values.planning import link_name
from vmf_fading._values.schema import SimulationEntry

_METHODS_IN_WORDS = {
    "closed_form": "the closed form",
    "quadrature": "numerical integration",
    "measurement": "the measurement",
    "fit": "the fitted model",
}


class Baseline:
    """The baseline of a comparison.

    The baseline is a named series, or else each value's own series, with changed parameters or
    another method.
    """

    def __init__(self, frame: Frame, planned: Sequence[Planned], physical: bool) -> None:
        assert frame.figure.relative_to
        self.frame, self.planned, self.physical = frame, planned, physical
        written = {link_name(n): value for n, value in frame.figure.relative_to.written().items()}
        self.method: str | None = written.pop("method", None)
        label: str | None = written.pop("series", None)
        self.changes: Written = written
        self.named = None if label is None else _labelled(label, planned)

    def compared(self) -> list[Planned]:
        """Attach a baseline to each series, and drop the series that is the baseline itself."""
        members, problems = [], Problems()
        for member in (member for member in self.planned if member is not self.named):
            series = member.series
            is_itself = self.method and not (self.named or self.changes)
            methods = tuple(m for m in series.methods if not (is_itself and m == self.method))
            with problems.within(f"series[{series.name}]" if self.frame.figure.series else ""):
                is_compared = not self._is_a_reference_line(member)
                formula = member.entry.formula
                if is_compared and formula and Expression(formula).is_plain_number:
                    self.frame.context.warnings.append(
                        f"series[{series.name}]: the constant {formula} is compared like data; "
                        f"for a line at that value, write `reference_lines: [{{y: {formula}}}]`"
                    )
                baselines = tuple(self._of(member, m) for m in methods if is_compared)
                shards = series.shards if "simulation" in methods else ()
                series = replace(series, methods=methods, shards=shards, baselines=baselines)
                members += [replace(member, series=series)] if methods else []
        problems.raise_any()
        if not members:
            raise StudyError("relative_to: only the baseline is here; add a method or a series")
        return members

    def as_written(self) -> str:
        label = self.named and self.named.series.name
        settings = {"series": label, **self._values(), "method": self.method}
        pairs = ((name, f"{v:g}" if isinstance(v, float) else v) for name, v in settings.items())
        return ", ".join(f"{name} = {value}" for name, value in pairs if value)

    def in_words(self) -> str:
        """Name the baseline, such as "κ = 0", "Clarke" or "the closed form"."""
        parts = [wording.setting(name, value) for name, value in self._values().items()]
        if self.method:
            parts.insert(0, _METHODS_IN_WORDS.get(self.method, f"the {self.method}"))
        if self.named:
            numbers = self.named.series.numbers
            fixed = {n: axes.ends(axis) for n, axis in numbers.items() if axes.size(axis) == 1}
            label = self.named.entry.label or self.named.default_label
            label = label or f"series {self.named.series.name}"
            parts.insert(0, wording.without_fields(wording.fill(label, fixed)) or "the baseline")
        return ", ".join(parts)

    def _values(self) -> dict[str, float | str]:
        """Return the single value of each of the baseline's parameters."""
        values: dict[str, float | str] = {}
        for name, given in self.changes.items():
            if isinstance(given, list):  # tables, rows or shapes
                words = given[0] if name in SHAPES else "inline"
                values[name] = str(getattr(given[0], "file", words))
            elif isinstance(given, Computed) and not given.same_as:
                values[name] = given.text
            else:
                values[name] = given[0] if isinstance(given, tuple) else "as given"
        return values

    def _is_a_reference_line(self, member: Planned) -> bool:
        """Tell whether a series is a constant, which a comparison draws unchanged."""
        formula = member.entry.formula
        return formula is not None and not (self.named or self.method or Expression(formula).names)

    def _of(self, member: Planned, method: str) -> Series:
        start = self.named or self._start_for(member)
        has_methods = isinstance(member.series.source, Grid | Formula | Measurement)
        is_itself = start is member and has_methods
        usual = start.series.methods[0] if start else self.frame.quantity.methods[0]
        method = self.method or (method if is_itself else usual)
        if start and isinstance(start.series.source, Points | Measurement):
            if self.changes or method not in start.series.methods:
                raise StudyError(
                    f"relative_to: {start.series.name} is data, with no parameters and only the "
                    f"method {listed(start.series.methods)}; fix its `methods`, or name a model"
                )
            baseline = replace(start.series, methods=(method,))
        else:
            entry = start.entry if start else SeriesEntry()
            baseline = self._computed(entry, method, member.series)
        _check_rows(member.series, baseline, self.frame, self.changes)
        return baseline

    def _start_for(self, member: Planned) -> Planned | None:
        """Find the series on which a member's baseline is based.

        Data, and a formula without a channel, use the figure's only model, or else the figure's
        params.
        """
        source = member.series.source
        if isinstance(source, Formula):
            has_a_model = not self.method or has_scattering(self.frame.params(member.entry))
        else:
            has_a_model = isinstance(source, Grid) or self.method in RECORDING_METHODS
        if has_a_model:
            return member
        models = [other for other in self.planned if isinstance(other.series.source, Grid)]
        if len(models) > 1 and not has_scattering(self.changes):
            raise StudyError(
                f"relative_to: any of {listed(other.series.name for other in models)} could be its "
                f"baseline; add one, as in `series: {models[0].series.name}`"
            )
        return models[0] if len(models) == 1 else None

    def _computed(self, entry: SeriesEntry, method: str, series: Series) -> Series:
        frame, changes = self.frame, dict(self.changes)
        # Evaluate the model at the data's own x values.
        if isinstance(series.source, Points | Measurement):
            for name in series.numbers.keys() - changes.keys():
                changes[name] = tuple(np.unique(axes.expand(series.numbers[name])).tolist())
                try:
                    check_range(name, changes[name])  # type: ignore[arg-type]
                except ValueError as error:
                    raise StudyError(f"relative_to: no model has its {name}: {error}") from None
        with Problems.at("relative_to"):
            if method == "formula":
                return plan_formula("baseline", entry, frame, self.physical, changes).series
            settings = entry.simulation if method == "simulation" else SimulationEntry()
            entry = entry.model_copy(update={"methods": [method], "simulation": settings})
            baseline = plan_model("baseline", entry, frame, changes).series
        assert isinstance(baseline.source, Grid)
        if baseline.source.sweep.is_physical != self.physical and len(set(frame.quantity.unit)) > 1:
            raise StudyError("relative_to: give f_max_hz or a speed to both sides, or to neither")
        return baseline


def _labelled(label: str, planned: Sequence[Planned]) -> Planned:
    found = [member for member in planned if member.series.name == label]
    if len(found) > 1:
        raise StudyError(f"relative_to: {len(found)} series are labelled {label!r}; rename one")
    if not found:
        hint = suggestion(label, [member.series.name for member in planned])
        raise StudyError(f"relative_to: no series is labelled {label!r}; {hint}")
    return found[0]


def _check_rows(series: Series, baseline: Series, frame: Frame, changes: Written) -> None:
    """Require exactly one baseline row for each row. The baseline may fix any parameter but x."""
    mine = axes_of(series.labels, series.numbers)
    for computed in series.formulas.texts:
        mine[computed] = np.unique(series.formulas.over(computed, series.numbers)[computed])
    theirs = axes_of(baseline.labels, baseline.numbers)
    x_formulas = (side.formulas.texts.get(frame.x) for side in (series, baseline))
    if frame.x in baseline.formulas and frame.x not in changes and len(set(x_formulas)) > 1:
        raise StudyError(f"relative_to: the baseline has its own formula for {frame.x}; share one")
    for name, values in theirs.items():
        is_shared = name in (frame.x, *frame.quantity.argument_names) and name not in changes
        is_unmatched = name not in mine or name in changes
        if values.size > 1 and (is_unmatched or np.unique(values).size < values.size):
            first = values[0] if values.dtype == object else f"{values[0]:g}"
            hint = f"`{name}: {first}` to relative_to" if is_unmatched else "a `where`"
            raise StudyError(
                f"relative_to: the baseline has several values of {name}; choose one by adding "
                f"{hint}"
            )
        if name in mine and (values.size > 1 or is_shared):
            lacking = mine[name][axes.places_among(values, mine[name]) < 0].tolist()
            if lacking:
                shown = listed((v if isinstance(v, str) else f"{v:g}" for v in lacking), 6)
                raise StudyError(
                    f"relative_to: the baseline has no rows at {name} = {shown}; add those to it"
                )
