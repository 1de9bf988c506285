"""A quantity of a recording, and of the model that is fitted to it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vmf_fading._common.errors import Note, StudyError, warn
from vmf_fading._common.hashes import sha256
from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._readers.formats.containers import files_of
from vmf_fading._readers.recordings.analysis import Analysis
from vmf_fading._readers.recordings.marks import RANDOM_PHASE, with_hint
from vmf_fading._readers.recordings.recording_files import read_recording
from vmf_fading._simulation.estimate import Estimate
from vmf_fading._values.grid import Measurement, product_of

# A value in the first unit, times f_m to this power, is in the physical one.
_F_MAX_POWER = {"f_m": 1, "doppler_norm": 1}
_F_MAX_POWER |= dict.fromkeys(("1/f_m", "lag_norm", "duration_norm", "time_norm"), -1)


def by_method(
    analysis: Analysis, quantity: Quantity, method: str, arguments: Sequence[Array]
) -> Estimate:
    recorded = analysis.recorded
    if quantity.measured == "iq" and recorded.timeline.has_random_phase:
        size = arguments[0].size if arguments else 1
        return Estimate.without_interval(np.full(size, np.nan), np.full(size, RANDOM_PHASE))
    refuse_unmeasurable(quantity, [method], recorded.is_iq, recorded.preprocessing.f_max_hz)
    if method == "measurement":
        return analysis.measure(quantity, arguments)
    return analysis.fitted(quantity, arguments)


def refuse_unmeasurable(
    quantity: Quantity, methods: Sequence[str], is_iq: bool, f_max_hz: float | None
) -> None:
    if not quantity.measured:
        served = ", ".join(name for name, entry in QUANTITIES.items() if entry.measured)
        raise StudyError(f"a recording does not give {quantity.name}; choose from {served}")
    if quantity.kind == "trace" and "fit" in methods:
        raise StudyError(f"{quantity.name} is one trace, which no fit gives; use measurement")
    if quantity.measured == "iq" and not is_iq:
        raise StudyError(f"{quantity.name} needs the phase; record I and Q")
    if quantity.measured == "iq" and "fit" in methods and not f_max_hz:
        raise StudyError(f"the fit of {quantity.name} needs κ and β; give the recording's f_max_hz")


def measure_grid(plan: Measurement) -> Array:
    """Measure a quantity, as records of shape (methods, points) with the fields of `Estimate`."""
    path, quantity = plan.file.path, QUANTITIES[plan.quantity]
    samples = read_recording(plan.file, plan.preprocessing.sample_rate_hz).samples
    if sha256(*files_of(Path(path))) != plan.sha256:
        raise StudyError(f"{path}: has changed since the build began; run the same command again")
    analysis = Analysis(samples, plan.preprocessing)
    warn(f"{path}: {'; '.join(analysis.notes())}", Note)
    for text in analysis.warnings():
        warn(f"{path}: {text}")

    f_max = plan.preprocessing.f_max_hz if plan.normalised and plan.preprocessing.f_max_hz else 1.0
    given = zip(plan.arguments, product_of(plan.arguments), strict=True)
    arguments = [values * f_max ** _F_MAX_POWER.get(name, 0) for name, values in given]
    unit = f_max ** _F_MAX_POWER.get(quantity.unit[0], 0)
    rows = []
    for method in plan.methods:
        value, low, high, crossings, note = by_method(analysis, quantity, method, arguments)
        rows.append(list(zip(value / unit, low / unit, high / unit, crossings, note, strict=True)))
    notes = sorted({str(row[-1]) for method_rows in rows for row in method_rows})
    if hints := [with_hint(text) for text in notes if with_hint(text) != text]:
        marked = f"{path}: some values are marked ({') or ('.join(hints)})"
        warn(marked, Note)
    text = f"U{max(map(len, notes)) + 1}"
    return np.array(rows, [(name, text if name == "note" else float) for name in Estimate._fields])
