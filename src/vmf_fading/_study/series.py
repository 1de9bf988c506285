"""One entry of `series`: curves of the model, the points of a file, or a recording."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

from vmf_fading._channel import workload
from vmf_fading._channel.checks import EXCLUSIONS
from vmf_fading._channel.cluster_sources import Context, selections
from vmf_fading._channel.forms import Written
from vmf_fading._channel.parameters import ARGUMENTS, PARAMETERS
from vmf_fading._channel.planning import (
    applicable,
    check_methods,
    link_name,
    plan_arguments,
    plan_grid,
)
from vmf_fading._common import axes
from vmf_fading._common.axes import Axis
from vmf_fading._common.errors import StudyError
from vmf_fading._data.points import read_points
from vmf_fading._data.sources import DataFile
from vmf_fading._measurement.samples import Treatment
from vmf_fading._methods.grid import Follower, Grid
from vmf_fading._methods.recording_plan import RECORDING_METHODS, Measurement
from vmf_fading._model.declaration import Quantity
from vmf_fading._plan.appearance import Band
from vmf_fading._plan.study_plan import Series
from vmf_fading._study import budget
from vmf_fading._study.study_file import FigureEntry, SeriesEntry, StudyFile

_LEVELS = {"rho": "level_db", "level_db": "rho"}  # either takes the place of the other


@dataclass(frozen=True)
class Planned:
    """A series, and what its look needs to know of it."""

    series: Series
    entry: SeriesEntry
    band: Band | None = None
    written_order: tuple[str, ...] = ()
    stand_in: str = ""


@dataclass(frozen=True)
class Frame:
    """What the series of one figure share."""

    study: StudyFile
    figure: FigureEntry
    quantity: Quantity
    x: str
    context: Context

    def params(self, entry: SeriesEntry) -> Written:
        defaults = applicable(self.quantity, self.study.defaults.written())
        own = self.figure.params.written()
        inherited = {
            name: value for name, value in defaults.items() if _LEVELS.get(name) not in own
        }
        return _laid_over({**inherited, **own}, entry.params.written())

    def methods(self, entry: SeriesEntry) -> tuple[str, ...]:
        """Of its figure's methods, a series takes those that are for its kind of source."""
        inherited = self.figure.methods or ()
        if self.figure.series:
            inherited = [m for m in inherited if (m in RECORDING_METHODS) == bool(entry.recording)]
        usual = RECORDING_METHODS[:1] if entry.recording else self.quantity.default_methods
        return tuple(entry.methods or inherited or usual)


def _laid_over(inherited: Written, own: Written) -> Written:
    """A series drops what it inherits where that contradicts what it gives."""
    dropped = {_LEVELS[name] for name in own if name in _LEVELS}
    for name in own:
        prefix = "tx_" * name.startswith("tx_")
        plain = name.removeprefix(prefix)
        for first, others, _ in EXCLUSIONS:
            rivals = others if plain == first else (first,) * (plain in others)
            dropped |= {prefix + rival for rival in rivals}
        dropped |= {prefix + "cluster_shape"} if plain == "kappa" else set()
    dropped |= {"delay_spread_s"} if "clusters" in dropped else set()
    params = {name: value for name, value in inherited.items() if name not in dropped} | dict(own)
    if not any("speed_" in name for name in params) and any("speed_" in name for name in inherited):
        return {
            name: value for name, value in params.items() if name in own or "carrier" not in name
        }
    return params


def plan_model(name: str, entry: SeriesEntry, frame: Frame) -> Planned:
    params, methods, quantity = frame.params(entry), frame.methods(entry), frame.quantity
    check_methods(quantity, methods)
    grid = plan_grid(quantity, params, frame.context)
    if follower := grid.sweep.followers.get(frame.x):
        raise StudyError(f"x: {frame.x} only follows {follower.leader}; make that the x")
    budget.check_rows([_series_of(name, grid, methods)])
    grid, band = _with_band(grid, frame, methods)
    series = _series_of(name, grid, methods)
    if "simulation" in methods:
        layers = (frame.figure.simulation.written(), entry.simulation.written())
        workload.refuse_idle_settings(quantity, layers[0] | layers[1])
        settings = frame.study.simulation.model_copy(update=layers[0] | layers[1])
        budget.check_rows([series])
        points = math.prod(series.sizes.values())
        series = replace(series, shards=budget.plan_shards(grid, quantity, points, settings))
    elif entry.simulation.written():
        raise StudyError("simulation has no effect; add simulation to methods, or remove it")
    return Planned(series, entry, band, tuple(map(link_name, params)))


def _series_of(name: str, grid: Grid, methods: tuple[str, ...]) -> Series:
    labels = {key: tuple(tables) for key, tables in grid.sweep.tables.items()}
    numbers, labels = {**grid.sweep.free_numbers, **grid.arguments}, {**labels, **grid.sweep.shapes}
    return Series(name, grid, methods, numbers, labels, followers=grid.sweep.followers)


def _with_band(grid: Grid, frame: Frame, methods: tuple[str, ...]) -> tuple[Grid, Band | None]:
    """The band's values join the grid, because a figure is drawn from its table alone."""
    numbers = {**grid.sweep.free_numbers, **grid.arguments}
    band = {link_name(name): axis for name, axis in frame.figure.band.written().items()}
    if len(band) != 1 or (name := next(iter(band))) not in numbers or name == frame.x:
        return grid, None
    if isinstance(band[name], Follower):
        raise StudyError(f"band: {name} needs values of its own; give a list or a range")

    def with_axis(axis: Axis) -> Grid:
        if name in grid.arguments:
            return replace(grid, arguments={**grid.arguments, name: axis})
        return replace(grid, sweep=grid.sweep.with_numbers({name: axis}))

    budget.check_rows([_series_of("", with_axis(band[name]), methods)])
    drawn = tuple(axes.expand(numbers[name]).tolist())
    values = tuple(dict.fromkeys(drawn + tuple(axes.expand(band[name]).tolist())))
    return with_axis(values), Band(name, drawn, min(values), max(values))


def plan_points(name: str, entry: SeriesEntry, frame: Frame, physical: bool) -> Iterator[Planned]:
    for key in entry.written().keys() & {"params", "methods", "simulation", "recording"}:
        raise StudyError(f"points are drawn as they are; remove {key}")
    store, quantity = frame.context.store, frame.quantity
    for own, file in _parts(entry, frame):
        units = {name: entry.unit for name, entry in PARAMETERS.items()}
        request = (file, frame.x, quantity.name, units | {quantity.name: quantity.unit[physical]})
        read = store.remembered(Path(file.path), request, partial(read_points, *request))
        frame.context.warnings += read.warnings
        frame.context.accounts[read.account], points = Path(file.path), read.points
        series = Series(own.label or name, points, ("points",), {frame.x: tuple(points.x.tolist())})
        yield Planned(series, own, stand_in=Path(file.path).stem)


def plan_recording(
    name: str, entry: SeriesEntry, frame: Frame, physical: bool
) -> Iterator[Planned]:
    from vmf_fading._methods.measurement import refuse_unmeasurable  # other studies are spared it

    quantity, methods, store = frame.quantity, frame.methods(entry), frame.context.store
    assert entry.recording
    treatment = entry.recording.treatment()
    if foreign := set(methods) - set(RECORDING_METHODS):
        raise StudyError(f"methods: a recording has no {min(foreign)}; use measurement or fit")
    params = frame.params(entry)
    arguments = plan_arguments(quantity, params, physical)
    has_unit = any(pair[0] != pair[1] for pair in (quantity.unit, *quantity.arguments))
    if not physical and has_unit and not treatment.f_max_hz:
        raise StudyError(
            "the model is normalised by f_m and the recording is not; give the recording its "
            "f_max_hz, or give the model f_max_hz or a speed"
        )
    # Against anything but the quantity's argument, a recording is one point.
    place = {key: value for key, value in entry.params.written().items() if key not in ARGUMENTS}
    wanted = [] if frame.x in arguments else [frame.x]
    if list(place) != wanted or any(
        isinstance(axis, Follower) or axes.size(axis) > 1 for axis in place.values()
    ):
        mend = f"only its one {frame.x}" if wanted else "none but the arguments of y"
        raise StudyError(f"a recording brings its own channel; of `params`, give it {mend}")
    numbers = {n: cast(Axis, (place | arguments)[n]) for n in PARAMETERS if n in place | arguments}

    for own, file in _parts(entry, frame):
        path = Path(file.path)
        is_iq, account, warnings = store.remembered(
            path, (file, treatment), partial(_read_once, file, treatment)
        )
        frame.context.warnings += warnings
        frame.context.accounts[account] = path
        refuse_unmeasurable(quantity, methods, is_iq, treatment.f_max_hz)
        source = Measurement(
            quantity.name, arguments, file, store.digest(path), treatment, not physical, methods
        )
        yield Planned(Series(own.label or name, source, methods, numbers), own, stand_in=path.stem)


def _read_once(file: DataFile, treatment: Treatment) -> tuple[bool, str, tuple[str, ...]]:
    """Whether it holds I/Q, how it is read, and its warnings. A hopeless one is refused here."""
    from vmf_fading._data.recordings import read_recording
    from vmf_fading._measurement.timeline import prepare

    samples, account, warnings = read_recording(file, treatment.sample_rate_hz)
    prepare(samples, treatment)
    return bool(np.iscomplexobj(samples.values)), account, warnings


def _parts(entry: SeriesEntry, frame: Frame) -> Iterator[tuple[SeriesEntry, DataFile]]:
    """A list in `where` makes a series of each choice."""
    source = entry.points or entry.recording
    assert source
    path = frame.context.store.find(source.file)
    frame.context.data_files.append(path)
    choices = list(selections(source, path))
    for chosen, file in choices:
        label = ", ".join(filter(None, [entry.label, chosen])) if len(choices) > 1 else entry.label
        yield entry.model_copy(update={"label": label}), file
