"""Compare a paper's generated files with those that its study gives now."""

import itertools
import re
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from vmf_fading._common import earlier_formats
from vmf_fading._manuscript import latex_table, numbers
from vmf_fading._manuscript.latex_source import decoded, without_comments
from vmf_fading._pipeline import manifest
from vmf_fading._results.latex import FOLDER_LINES, write_float
from vmf_fading._study.presentation.appearance import Drawing, Float, LatexTable
from vmf_fading._study.quotes import Quote

# Matches matplotlib's version in a picture, and the PDF offsets that shift with that text.
_MAKER = re.compile(rb"Matplotlib[\w ]* v?ersion\S*|Matplotlib[\w ]* v\d[\w.]*|(?s:\nxref\n.*)")


@dataclass(frozen=True)
class GeneratedFile:
    """A file in a paper's `figs_dir`, with what it is made from."""

    path: Path
    plan: Drawing | Float | LatexTable | Sequence[Quote]
    csvs: Sequence[Path]


@dataclass
class Findings:
    """What a verification has found so far."""

    compared: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)  # texts and rules, each with its reason
    own_files: list[Path] = field(default_factory=list)  # pictures and data that no rule makes
    not_made: list[Path] = field(default_factory=list)


def compare(file: GeneratedFile, csvs: Sequence[Path], found: Findings) -> None:
    """Make a file anew from these CSVs, and compare it with the one that is there."""
    with tempfile.TemporaryDirectory() as folder:
        write(scratch := Path(folder, "new"), file, csvs)
        theirs, ours = manifest.plain_content(file.path), manifest.plain_content(scratch)
    entry = manifest.read(file.path.parent).get(file.path.name, manifest.Entry(""))
    is_unedited = entry.sha256 in manifest.hashes_of(file.path)
    failures, note = [], "is older than the study's wording; its numbers are right"
    if isinstance(file.plan, Drawing):
        note = "differs from a new drawing only in its look"
        # The manifest says which tables an unedited picture was drawn from.
        tables = {manifest.tables_digest(own) for own in (csvs, file.csvs)}
        is_current = is_unedited and entry.tables in tables
        if not (is_current or _MAKER.sub(b"", theirs) == _MAKER.sub(b"", ours)):
            if is_unedited and not entry.tables:
                reason = "whose manifest does not say what it was drawn from"
                return found.unchecked.append(f"{file.path}, {reason}")
            state = "was drawn from other values" if is_unedited else "was edited or replaced"
            failures = [f"is not the picture that the study gives: it {state}"]
    else:
        old, new = wording_of(theirs), wording_of(ours)
        if isinstance(file.plan, Float | LatexTable):
            failures = _cells_differing(old, new)
        else:
            failures = _numbers_differing(old, new)
        if not failures and old != new and not is_unedited:
            failures = [f"was edited: {_first_difference(old, new)}; {manifest.CAPTION_HINT}"]
    found.compared.append(file.path)
    found.failures += [f"{file.path} {text}" for text in failures]
    if theirs != ours and not failures:
        found.notes.append(f"{file.path} {note}")


def write(output: Path, file: GeneratedFile, csvs: Sequence[Path]) -> None:
    """Make a generated file from these CSVs, without the warnings that a build already shows."""
    with warnings.catch_warnings(action="ignore"):
        if isinstance(plan := file.plan, Drawing):
            from vmf_fading._results.render import render  # loads matplotlib

            render(output, plan, *csvs)
        elif isinstance(plan, Float):
            write_float(output, plan)
        elif isinstance(plan, LatexTable):
            latex_table.write_table(output, plan, *csvs)
        else:
            numbers.write_csv(table := output.with_name("numbers.csv"), plan, *csvs)
            study = file.csvs[0].parent.name
            numbers.write_tex(output, study, {quote.name: quote.digits for quote in plan}, table)


def wording_of(content: bytes) -> list[str]:
    """List a LaTeX file's lines, without comments, spacing, or a float's place and size."""
    text = earlier_formats.current_latex(without_comments(decoded(content)))
    text = re.sub(r"(\\begin\{(?:figure|table)\*?\}|\\includegraphics)\[[^]]*\]", r"\1", text)
    lines = (line.strip() for line in text.splitlines() if line.strip() not in FOLDER_LINES)
    return [" ".join(line.rstrip("%").split()) for line in lines if line]


def _numbers_differing(old: list[str], new: list[str]) -> list[str]:
    printed, given = (numbers.defined_in("\n".join(lines)) for lines in (old, new))
    return [
        f"prints {printed.get(name, 'nothing')} for {name}, where the study gives "
        f"{given.get(name, 'no such number')}"
        for name in printed | given
        if printed.get(name) != given.get(name)
        and (name in printed or not earlier_formats.may_lack(name))
    ]


def _cells_differing(old: list[str], new: list[str]) -> list[str]:
    tables = map(earlier_formats.table_rows, (old, new))
    rows = itertools.zip_longest(*tables, fillvalue=list[tuple[str, str]]())
    return [
        f"prints {', '.join(text for text, _ in printed) or 'nothing'} in row {number}, where the "
        f"study gives {', '.join(text for text, _ in given) or 'no row'}"
        for number, (printed, given) in enumerate(rows, 1)
        if [value for _, value in printed] != [value for _, value in given]
    ]


def _first_difference(old: list[str], new: list[str]) -> str:
    pairs = itertools.zip_longest(old, new, fillvalue="nothing")
    theirs, ours = next(pair for pair in pairs if pair[0] != pair[1])
    return f"it has `{theirs[:200]}` where the study gives `{ours[:200]}`"
