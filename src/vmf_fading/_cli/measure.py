"""`vmf-fading measure`: `stats` for a recording."""

import argparse
import math
import sys
import warnings
from pathlib import Path

from vmf_fading._cli import options, report
from vmf_fading._cli.report import Row
from vmf_fading._common.errors import Note, StudyError
from vmf_fading._common.files import replacing
from vmf_fading._common.spelling import flag
from vmf_fading._measurement.marks import NO_MODEL, with_mend
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._public.recording import Recording

_PAGE_FORMATS = "png, pdf, svg or eps"
_KEYS = {
    "sample_rate_hz": "In place of a time column",
    "datatype": "Of raw samples, by SigMF's name, such as cf32_le or cu8",
    "time_axis": "Which axis of an array is time, counted from 1",
    "local_mean_s": "Take out slower changes of the level; auto chooses the window",
    "cleaning": "auto (default), or none to count the samples as they are",
    "f_max_hz": "The maximum Doppler shift, to find kappa and beta from I/Q",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="I/Q, amplitude, power or RSSI")
    options.add_file_keys(parser, "columns", "where")
    for name, text in _KEYS.items():
        parser.add_argument(flag(name), metavar="X", help=text)
    report.add_arguments(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="PAGE.png", help=f"Draw a page of plots: {_PAGE_FORMATS}"
    )


def run(typed: argparse.Namespace) -> None:
    if typed.plot and typed.plot.suffix.lower() not in (".png", ".pdf", ".svg", ".eps"):
        raise StudyError(f"{typed.plot}: --plot writes {_PAGE_FORMATS}; end the name with one")
    keys = {name: value for name in _KEYS if (value := getattr(typed, name)) is not None}
    keys.update(options.file_keys(typed))
    with warnings.catch_warnings(record=True) as caught:  # they follow how the file was read
        recording = Recording.read(typed.file, **keys)
    account, *notes = recording.notes
    print(account, file=sys.stderr)
    for warning in caught:
        warnings.warn(warning.message, stacklevel=1)
    warnings.warn(f"{typed.file}: {'; '.join(notes)}", Note, stacklevel=1)
    analysis = recording._analysis
    is_iq, (k_factor_db, k_note) = analysis.recorded.is_iq, analysis.k_factor_db()

    def row(name: str) -> Row:
        quantity = QUANTITIES[name]
        meaning, unit = quantity.meaning_for(k_factor_db > -math.inf), quantity.unit[1]
        if quantity.measured == "iq" and not is_iq:
            return Row(meaning, math.nan, unit, "needs I/Q")
        result = getattr(recording, name)(*report.arguments_of(name, typed), interval=True)
        return Row.of(meaning, result, unit)

    rows = {name: row(name) for name in report.SHOWN}
    rows["mean_time_between_fades"] = report.time_between_fades(rows["lcr"], "s", math.nan)
    rows["fade_length_99"] = report.long_fades(recording, typed.level_db, rows["afd"])
    if typed.frame_s:
        outage = recording.frame_outage(typed.level_db, typed.frame_s, interval=True)
        rows["frame_outage"] = Row.of("Frame outage", outage, "1")
    if typed.json or (is_iq and k_factor_db > -math.inf):
        rows |= {name: row(name) for name in report.TOTALS}

    reason = NO_MODEL if analysis.misfit else ""
    rayleigh = "Rayleigh fading" if k_factor_db == -math.inf else ""
    rows["k_factor_db"] = Row("Rice factor", k_factor_db, "dB", k_note or rayleigh)
    if not (reason or analysis.cluster):
        can_fit = is_iq and typed.f_max_hz
        reason = "no single cluster fits" if can_fit else "needs I/Q and --f-max-hz"
    rows["kappa"] = Row("Concentration", recording.kappa(), "1", reason)
    rows["beta_deg"] = Row("Angle to the cluster", recording.beta_deg(), "deg", reason)
    report.show(rows, typed.json)
    if typed.plot:
        with replacing(typed.plot) as scratch:
            recording.plot().savefig(scratch, format=typed.plot.suffix[1:].lower(), dpi=200)
    for note in dict.fromkeys(row.note for row in rows.values()):
        if with_mend(note) != note:
            warnings.warn(with_mend(note), Note, stacklevel=1)
