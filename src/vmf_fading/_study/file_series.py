"""A series that comes from a file: its points, or a recording. Only such a study loads this."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

from vmf_fading._channel.parameters import ARGUMENTS, PARAMETERS
from vmf_fading._channel.planning import (
    plan_arguments,
)
from vmf_fading._common import axes
from vmf_fading._common.axes import Axis
from vmf_fading._common.data_files import DataFile, Treatment
from vmf_fading._common.errors import StudyError
from vmf_fading._data.measured_grid import refuse_unmeasurable
from vmf_fading._data.points import read_points
from vmf_fading._data.recordings import read_recording
from vmf_fading._measurement.timeline import prepare
from vmf_fading._methods.grid import Follower
from vmf_fading._methods.recording_plan import RECORDING_METHODS, Measurement
from vmf_fading._plan.study_plan import Series
from vmf_fading._sources.file_forms import selections
from vmf_fading._study.series import Frame, Planned
from vmf_fading._study.study_file import SeriesEntry


def plan_points(name: str, entry: SeriesEntry, frame: Frame, physical: bool) -> Iterator[Planned]:
    for key in entry.written().keys() & {"params", "methods", "simulation", "recording"}:
        raise StudyError(f"points are drawn as they are; remove {key}")
    store, quantity = frame.context.store, frame.quantity
    for part, file in _parts(entry, frame):
        units = {name: entry.unit for name, entry in PARAMETERS.items()}
        request = (file, frame.x, quantity.name, units | {quantity.name: quantity.unit[physical]})
        read = store.remembered(Path(file.path), request, partial(read_points, *request))
        frame.context.warnings += read.warnings
        frame.context.accounts[read.account], points = Path(file.path), read.points
        series = Series(
            part.label or name, points, ("points",), {frame.x: tuple(points.x.tolist())}
        )
        yield Planned(series, part, stand_in=Path(file.path).stem)


def plan_recording(
    name: str, entry: SeriesEntry, frame: Frame, physical: bool
) -> Iterator[Planned]:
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

    for part, file in _parts(entry, frame):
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
        yield Planned(
            Series(part.label or name, source, methods, numbers), part, stand_in=path.stem
        )


def _read_once(file: DataFile, treatment: Treatment) -> tuple[bool, str, tuple[str, ...]]:
    """Whether it holds I/Q, how it is read, and its warnings. A hopeless one is refused here."""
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
