"""`vmf-fading measure`: `stats` for a recording."""

import argparse
import math
import sys
import warnings
from pathlib import Path

from vmf_fading._cli import options, report
from vmf_fading._cli.report import Row
from vmf_fading._common.errors import Note, StudyError, warn
from vmf_fading._common.files import replacing
from vmf_fading._common.spelling import flag
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._public.recording import Recording
from vmf_fading._readers.recordings.marks import NO_MODEL, with_hint

_PAGE_FORMATS = "png, pdf, svg or eps"
_MAIN = {"lcr": "LCR", "afd": "AFD"}
_MAIN_ARE_GOOD = "The LCR and the AFD can be used."
_KEYS = {
    "sample_rate_hz": "In place of a time column",
    "datatype": "Of raw samples, by SigMF's name, such as cf32_le or cu8",
    "time_axis": "Which axis of an array is time, counted from 1",
    "local_mean_s": "Take out slower changes of the level: seconds, auto or none",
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
    # The warnings are collected, and shown after the line that says how the file was read.
    with warnings.catch_warnings(record=True) as caught:
        recording = Recording.read(typed.file, **keys)
    summary, *notes = recording.notes
    print(summary, file=sys.stderr)
    analysis = recording._analysis
    # In the table, a fault is shown beneath the values that it affects.
    causes = {mark.note: mark.warning for mark in analysis.marks if mark.note}
    if analysis.misfit:
        (whole,) = analysis.warnings()
        causes = dict.fromkeys([NO_MODEL, *causes], whole)
    warn(f"{typed.file}: {'; '.join(notes)}", Note)
    is_iq, (k_factor_db, k_note) = analysis.recorded.is_iq, analysis.k_factor_db()

    def row(name: str) -> Row:
        quantity = QUANTITIES[name]
        meaning, unit = quantity.meaning_for(k_factor_db > -math.inf), quantity.unit[1]
        if quantity.measured == "iq" and not is_iq:
            return Row(meaning, math.nan, unit, analysis.why_no_phase)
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

    rayleigh = "Rayleigh fading" if k_factor_db == -math.inf else ""
    rows["k_factor_db"] = Row("Rice factor", k_factor_db, "dB", k_note or rayleigh)
    rows["kappa"] = Row.of("Concentration", recording.kappa(interval=True), "1")
    rows["beta_deg"] = Row.of("Angle to the cluster", recording.beta_deg(interval=True), "deg")
    marked = [row.note for row in rows.values() if row.note not in ("", rayleigh)]
    marked = [note for note in marked if not note.startswith("needs ")]
    footnotes = {note: causes.get(note) or with_hint(note) for note in marked}
    shown = set() if typed.json else {f"{recording._place}: {text}" for text in footnotes.values()}
    for warning in (warning for warning in caught if str(warning.message) not in shown):
        warn(str(warning.message))
    mean_power = Row("Mean power", analysis.mean_power_db, "dB", "levels are relative to it")
    about = {"mean_power_db": mean_power, **report.level(typed)}
    if typed.json:
        report.show(about | rows, as_json=True)
        for note in (note for note in footnotes if with_hint(note) != note):
            warn(with_hint(note), Note)
    else:
        _show_with_footnotes(about, rows, footnotes)
    if typed.plot:
        with replacing(typed.plot) as scratch:
            recording.plot().savefig(scratch, format=typed.plot.suffix[1:].lower(), dpi=200)


def _show_with_footnotes(
    about: dict[str, Row], rows: dict[str, Row], footnotes: dict[str, str]
) -> None:
    """Print the rows, and under them the cause of each note that marks a value."""
    numbers = {text: i for i, text in enumerate(dict.fromkeys(footnotes.values()), 1)}
    shown = about | rows
    for name, row in rows.items():
        if row.note in footnotes:
            verdict = "see" if math.isnan(row.value) else "unreliable, see"
            shown[name] = row._replace(note=f"{verdict} [{numbers[footnotes[row.note]]}]")
    report.show(shown, as_json=False)
    if not footnotes:
        return
    unsure = [words for name, words in _MAIN.items() if rows[name].note]
    print(f"\nDo not rely on the {' or '.join(unsure)}." if unsure else f"\n{_MAIN_ARE_GOOD}")
    good = [r.meaning for r in rows.values() if not (r.note in footnotes or math.isnan(r.value))]
    print(f"Still good: {'; '.join(good)}." if good else "No value is sure.")
    for text, number in numbers.items():
        print(f"[{number}] {text}")
