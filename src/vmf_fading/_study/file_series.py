"""Plan a series of points or of a recording. Only a study with such a series imports this."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

from vmf_fading._common import axes
from vmf_fading._common.axes import Axis
from vmf_fading._common.data_files import DataFile, Preprocessing
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import PARAMETERS, SPEEDS, in_column_order, parameter
from vmf_fading._readers.points import ReadPoints, read_points
from vmf_fading._readers.recordings.analysis import checked
from vmf_fading._readers.recordings.measured_grid import refuse_unmeasurable
from vmf_fading._readers.recordings.recording_files import read_recording
from vmf_fading._readers.recordings.timeline import prepare
from vmf_fading._study.series import Frame, Planned, names_used
from vmf_fading._study.study_file import SeriesEntry
from vmf_fading._study.table_plan import Series
from vmf_fading._values.computed import Computed
from vmf_fading._values.file_forms import selections
from vmf_fading._values.grid import RECORDING_METHODS, Measurement, Sweep
from vmf_fading._values.planning import grid_over, link_name, plan_formulas


def plan_points(name: str, entry: SeriesEntry, frame: Frame, physical: bool) -> Iterator[Planned]:
    for key in entry.written().keys() & {"params", "methods", "simulation", "recording"}:
        raise StudyError(f"points are drawn as they are; remove {key}")
    quantity = frame.quantity
    for part, file in _parts(entry, frame):
        path, motion = Path(file.path), None
        try:
            read = _points(file, frame, quantity.unit[physical])
        except StudyError as error:
            if not (physical and frame.figure.normalise):
                raise
            try:  # its header may say that it is normalised already
                read = _points(file, frame, quantity.unit[0])
            except StudyError:
                raise error from None
        else:
            motion = _motion(frame, None) if physical else None
        frame.context.summaries[read.summary], points = path, read.points
        numbers = {frame.x: tuple(points.x.tolist())}
        series = Series(part.label or name, points, ("points",), numbers, motion=motion)
        yield Planned(series, part, default_label=path.stem)


def _points(file: DataFile, frame: Frame, unit: str) -> ReadPoints:
    units = {name: parameter(name).unit for name in (*PARAMETERS, frame.x)}
    request = (file, frame.x, frame.quantity.name, units | {frame.quantity.name: unit})
    return frame.context.store.remembered(Path(file.path), request, partial(read_points, *request))


def _motion(frame: Frame, f_max_hz: float | None) -> dict[str, float] | None:
    """Find the f_m that normalises data: the data's own, or else that of the figure's speed."""
    if not frame.figure.normalise:
        return None
    if f_max_hz:
        return {"f_max_hz": f_max_hz}
    params = frame.params(SeriesEntry())
    given = {link_name(n): params[n] for n in params if link_name(n) in (*SPEEDS, "carrier_hz")}
    fixed = {n: axis[0] for n, axis in given.items() if isinstance(axis, tuple) and len(axis) == 1}
    known = {*fixed, frame.x}
    has_f_max = "f_max_hz" in known or ("carrier_hz" in known and known & {*SPEEDS})
    if given.keys() - known or not has_f_max:
        raise StudyError(
            "normalise: its f_m is not known; give the figure's `params` one f_max_hz, or one "
            "speed and carrier, or give a recording its own f_max_hz"
        )
    return fixed


def plan_recording(
    name: str, entry: SeriesEntry, frame: Frame, physical: bool
) -> Iterator[Planned]:
    quantity, methods, store = frame.quantity, frame.methods(entry), frame.context.store
    assert entry.recording
    preprocessing = entry.recording.preprocessing()
    if foreign := set(methods) - set(RECORDING_METHODS):
        raise StudyError(f"methods: a recording has no {min(foreign)}; use measurement or fit")
    params = frame.checked_params(entry, {})
    computed_x = [frame.x] if isinstance(params.get(frame.x), Computed) else []
    used = names_used(params, [*quantity.argument_names, *computed_x])
    params = {n: value for n, value in params.items() if n in used}
    formulas = plan_formulas(params)
    grid = grid_over(Sweep({}, {}, {}, formulas), quantity, params, physical)
    arguments = dict(grid.arguments)
    for computed in filter(formulas.__contains__, grid.arguments):
        values = formulas.over(computed, grid.free_numbers)[computed]
        arguments[computed] = tuple(np.unique(values).tolist())
    has_unit = any(pair[0] != pair[1] for pair in (quantity.unit, *quantity.arguments))
    if not physical and has_unit and not preprocessing.f_max_hz:
        raise StudyError(
            "the model is normalised by f_m and the recording is not; give the recording its "
            "f_max_hz, or give the model f_max_hz or a speed"
        )
    # If x is not the quantity's argument, the recording gives a single point.
    place = {key: value for key, value in entry.params.written().items() if key not in used}
    wanted = [] if frame.x in ("", *arguments, *params) else [frame.x]
    varies = any(isinstance(axis, Computed) or axes.size(axis) > 1 for axis in place.values())
    if list(place) != wanted or varies:
        hint = f"only its one {frame.x}" if wanted else "none but the arguments of y"
        raise StudyError(f"a recording brings its own channel; of `params`, give it {hint}")
    free = place | grid.free_numbers
    numbers = {n: cast(Axis, free[n]) for n in in_column_order(free)}

    for part, file in _parts(entry, frame):
        path = Path(file.path)
        read = partial(_read_once, file, preprocessing)
        is_iq, summary = store.remembered(path, (file, preprocessing), read)
        frame.context.summaries[summary] = path
        refuse_unmeasurable(quantity, methods, is_iq, preprocessing.f_max_hz)
        source = Measurement(
            quantity.name, arguments, file, store.digest(path), preprocessing, not physical, methods
        )
        motion = _motion(frame, preprocessing.f_max_hz) if physical else None
        label = part.label or name
        series = Series(label, source, methods, numbers, formulas=formulas, motion=motion)
        yield Planned(series, part, default_label=path.stem)


def _read_once(file: DataFile, preprocessing: Preprocessing) -> tuple[bool, str]:
    """Read a recording, and return whether it is I/Q and how it was read.

    One that cannot be measured, or whose kind is in doubt, is refused here.
    """
    samples, summary = read_recording(file, preprocessing.sample_rate_hz)
    (checked if samples.kind_settings else prepare)(samples, preprocessing)
    return bool(np.iscomplexobj(samples.values)), summary


def _parts(entry: SeriesEntry, frame: Frame) -> Iterator[tuple[SeriesEntry, DataFile]]:
    """Split an entry into one series for each choice in its `where`."""
    source = entry.points or entry.recording
    assert source
    path = frame.context.store.find(source.file)
    frame.context.data_files.append(path)
    choices = list(selections(source, path))
    for chosen, file in choices:
        label = ", ".join(filter(None, [entry.label, chosen])) if len(choices) > 1 else entry.label
        yield entry.model_copy(update={"label": label}), file
