"""The reviewer's check: build the paper anew, and compare it with what a reviewer would get."""

import contextlib
import csv
import os
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vmf_fading._common.errors import StudyError, counted, listed
from vmf_fading._common.files import replacing, update_text
from vmf_fading._manuscript import (
    latex_source,
    numbers,
    provenance,
    text_check,
    users_files,
    verdicts,
)
from vmf_fading._manuscript.comparison import (
    COUNT_TOLERANCE,
    FORMULA_TOLERANCE,
    MOST_SHOWN,
    differences,
    tolerances,
)
from vmf_fading._manuscript.generated_files import Findings, GeneratedFile, compare, write
from vmf_fading._manuscript.reference import files_for_a_reviewer, is_paper_folder
from vmf_fading._manuscript.scratch_build import Command, ScratchBuild, scratch_build
from vmf_fading._pipeline import manifest
from vmf_fading._pipeline.build import ARCHIVE
from vmf_fading._results.table_reader import read_table
from vmf_fading._study.quotes import Quote, rows_of
from vmf_fading._study.study_plan import RESULTS
from vmf_fading._study.table_plan import ResultTable

# The author's text and styles. Any other file may show results that we cannot check.
_TEXT_SUFFIXES = (".tex", ".bib", ".bbl", ".bst", *latex_source.PACKAGES)


@dataclass(frozen=True)
class Verification:
    command: Command
    study: Path
    sources: Sequence[Path]  # the study files, their data, and the inputs of the user's rules
    csvs: Sequence[Path]
    # By table: runs of rows, and whether their baseline was simulated, measured or fitted.
    counted_baselines: Mapping[str, Sequence[tuple[int, bool]]]
    folder: Path  # the folder of the frozen tables
    quotes: Sequence[Quote]
    # CSVs of further checks.
    verdicts: Sequence[Path]
    manuscript: Path | None
    generated: Sequence[GeneratedFile]  # the studies' figures, tables and numbers for the text
    targets: Sequence[Path]  # every table, and the other outputs of a default build
    users_targets: Sequence[Path]  # what the user's rules make for the text, or as checks or data
    users_steps: Sequence[Path]  # the intermediate files of the user's rules
    # Outputs of the user's rules beside the manuscript, each with its intermediate files.
    made_by_other_rules: Mapping[str, Sequence[Path]]
    inputs: Sequence[Path]  # PAPER.inputs
    output: Path  # the folder for the differences and the provenance
    record: str  # the JSON for provenance.json
    refresh: str  # the command that freezes the tables


def verify(check: Verification) -> None:
    """Print what was compared, and raise an error unless all of it agrees."""
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]  # not every locale has κ
    made = [*(file.path for file in check.generated), *check.inputs, *check.users_targets]
    commit = provenance.commit_of(check.study)
    edited = _uncommitted(check) if commit else []
    where = f"commit {commit[:7]}" if commit and not edited else "this folder"
    print(f"Building {where} anew, in a scratch folder.", flush=True)
    with scratch_build(check.command) as build:
        borrowed = _take(build, check, bool(commit and not edited), made)
        found = Findings()
        _rebuild(build, check, found)
        text_problems = list(_text_problems(build, check, made, bool(commit), found))
        with contextlib.chdir(build.received):
            failed = sum(verdicts.show(path) for path in check.verdicts if path.exists())
            stale = _compare(check, found)
            problems = [f"{counted(failed, 'check')} failed"] if failed else []
            problems += _unexpected_numbers(check)
        needed = files_for_a_reviewer(Path())
        if lacking := [path for path in needed if not (build.received / path).exists()]:
            problems.append(f"a reviewer needs {listed(lacking)}, which is missing; commit it")
        problems += text_problems
        _write_provenance(build, check)
    for line in (*found.failures[: 2 * MOST_SHOWN], *(f"Note: {note}" for note in found.notes)):
        print(line)
    findings = check.output / "differences.txt"
    update_text(findings, "".join(f"{line}\n" for line in (*stale, *problems)))
    if stale:
        problems.append(
            f"{findings} lists {counted(len(stale), 'difference')}. If the study is right, "
            f"refresh the paper with `{check.refresh}`, and commit it"
        )
    if len(problems) > 1:
        raise StudyError(
            "\n- ".join([f"in {where}, there are {len(problems)} problems:", *problems])
        )
    if problems:
        raise StudyError(f"in {where}, {problems[0]}")
    _print_verdict(check, where, found, borrowed, edited)


def _uncommitted(check: Verification) -> list[Path]:
    """List the files that differ from the commit, except those that a build has refreshed."""
    generated, top = {file.path for file in check.generated}, provenance.top_folder()
    needed = {*check.folder.glob("*.csv"), *check.sources, *filter(None, [check.manuscript])}
    untracked = (path for path in needed - provenance.tracked_files() if path.is_file())
    new = {p for p in untracked if p.resolve().is_relative_to(top) and not provenance.is_ignored(p)}
    changed = provenance.changed_files() | new
    refreshed = {path for path in changed & generated if manifest.is_ours(path)}
    return sorted(path for path in changed - refreshed if not path.name.startswith(".vmf-fading."))


def _take(
    build: ScratchBuild, check: Verification, is_commit: bool, made: Sequence[Path]
) -> list[Path]:
    """Copy the commit, or else the folder. Return the data that had to be added to the copy."""
    # A manuscript and its figures may lie beside the folder, or even outside the repository.
    beside = {path.parent for path in (check.manuscript, *made) if path and path.parts[0] == ".."}
    if is_commit:
        build.take_commit()
        top = provenance.top_folder()
        outside = [path for path in sorted(beside) if not path.resolve().is_relative_to(top)]
        borrowed = build.take_missing([*outside, *check.sources])
    else:
        build.take_missing([path for path in check.sources if path.parts[0] != ".."])
        for folder in (Path(), *beside):
            build.take_folder(folder)
        # Drop the outputs that git ignores, since they may be stale. Keep them if an outer
        # repository ignores the whole paper.
        for path in made if not provenance.is_ignored(check.study) else ():
            if not path.is_absolute() and provenance.is_ignored(path):
                (build.received / path).unlink(missing_ok=True)
        borrowed = build.take_missing(check.sources)
    build.prepare()
    return borrowed


def _rebuild(build: ScratchBuild, check: Verification, found: Findings) -> None:
    """Run our rules and then the user's, and put the new tables beside the received paper."""
    held = {file.path for file in check.generated if (build.received / file.path).is_file()}
    # Skip the generated files that the paper has, because `compare` rebuilds those.
    succeeded, said = build.run([path for path in check.targets if path not in held])
    if not succeeded:
        raise StudyError(f"the paper does not build from nothing:\n{said}")
    for line in (line for line in said.splitlines() if line.startswith("Warning:")):
        print(line)
    users_files.rebuild_and_compare(
        build, check.users_targets, check.users_steps, check.verdicts, found
    )
    for path in (*check.targets, *check.verdicts):
        is_result = path.suffix == ".csv" and not path.is_absolute()
        if is_result and (build.built / path).exists():
            with replacing(build.received / path) as scratch:
                shutil.copyfile(build.built / path, scratch)
        # The file was not rebuilt, so its old verdicts must not count.
        elif is_result:
            (build.received / path).unlink(missing_ok=True)


def _compare(check: Verification, found: Findings) -> list[str]:
    """Compare the tables and the generated files, and list all that differs."""
    tables = _table_differences(check)
    print(
        f"Against {check.folder}, to {FORMULA_TOLERANCE:.0e} for formulas and points, and to "
        f"{COUNT_TOLERANCE:.0e} for simulations, measurements and fits:"
    )
    for name, lines in tables.items():
        print(f"  {name}: {counted(len(lines), 'difference') if lines else 'the same'}")
        for line in lines[:MOST_SHOWN]:
            print(f"    {line}")
    # Use the frozen CSV of a table that agrees, so that rounding on this CPU cannot change the
    # output.
    agreed = {p: check.folder / p.name for p in check.csvs if not tables[p.stem]}
    for file in (file for file in check.generated if file.path.is_file()):
        compare(file, [agreed.get(path, path) for path in file.csvs], found)
    return [f"{name}: {line}" for name, lines in tables.items() for line in lines] + found.failures


def _text_problems(
    build: ScratchBuild, check: Verification, made: Sequence[Path], has_git: bool, found: Findings
) -> Iterator[str]:
    """Typeset the copy, and judge each file that TeX read beside those of its distribution.

    A generated file is compared. Any other must be the author's own, and be in the commit.
    """
    if not (main := check.manuscript):
        return
    originals = [main.parent.absolute()]
    try:
        with contextlib.chdir(build.built):
            if not main.is_file():
                raise StudyError(f"the manuscript {main} is missing; commit it")
            for file in (file for file in check.generated if not file.path.exists()):
                file.path.parent.mkdir(parents=True, exist_ok=True)
                write(file.path, file, file.csvs)
            read = text_check.files_read_by(main, originals)
    except text_check.TextNotCheckedError as reason:
        found.unchecked.append(f"the text, since {reason}")
        return
    except StudyError as error:
        yield str(error)
        return
    tracked = provenance.tracked_files() if has_git else None
    frozen = [check.folder / path.name for path in check.csvs]
    generated = {path.resolve() for path in (*made, *check.targets, *frozen)}
    late = [path for path in read if str(path) in check.made_by_other_rules and path not in made]
    steps = [step for path in late for step in check.made_by_other_rules[str(path)]]
    users_files.rebuild_and_compare(build, late, steps, (), found)
    for path in read:
        if not path.is_absolute() and (path.resolve() in generated or path in late):
            if not (build.received / path).exists() and _must_be_committed(path, has_git):
                yield (
                    f"the text needs {path}, which is missing; run `{check.refresh}`, and see "
                    "that git neither ignores nor lacks it"
                )
        elif problem := _why_not_received(path, main, tracked, build.is_commit):
            yield f"the text needs {path}, {problem}"
        else:
            yield from _problems_of_own_file(build.received, path, check, found)
    exported = (main.with_suffix(".pdf"), main.with_name(ARCHIVE))
    found.own_files += [p for p in exported if (p in tracked if tracked else p.exists())]


def _must_be_committed(generated: Path, has_git: bool) -> bool:
    """Tell whether a generated file must be in the commit, or may be left to the reader's build."""
    is_in_a_build_folder = not has_git or provenance.is_ignored(generated.with_name("any file"))
    is_expected = is_paper_folder(Path()) or not is_in_a_build_folder
    return is_expected and not generated.is_relative_to(RESULTS)


def _why_not_received(path: Path, main: Path, tracked: set[Path] | None, is_commit: bool) -> str:
    """Say why a reviewer would not get a file. `tracked` is None if there is no commit."""
    place = path.resolve()  # the scratch copy has followed links
    folders = [Path(), main.parent] if tracked is None else [provenance.top_folder()]
    if path.is_absolute() or not any(place.is_relative_to(folder.resolve()) for folder in folders):
        return "which a copy of the repository cannot reach; move it inside, and name it from there"
    is_untracked = tracked is not None and Path(os.path.relpath(place)) not in tracked
    if is_untracked and (is_commit or provenance.is_ignored(place)):
        return "which the commit lacks; commit it"
    return ""


def _problems_of_own_file(
    copy: Path, path: Path, check: Verification, found: Findings
) -> Iterator[str]:
    """Judge a committed file that the text reads, but that this verification did not rebuild."""
    entry = manifest.read(copy / path.parent).get(path.name)
    owner = path.parent / entry.study if entry and entry.study else check.study
    if owner.is_file() and not any(map(owner.samefile, filter(Path.exists, check.sources))):
        found.own_files.append(path)  # another study makes it
    elif entry or manifest.has_our_heading(copy / path):
        yield f"{path} is a generated file that the study does not make; name a current one"
    elif path.suffix not in _TEXT_SUFFIXES:
        found.own_files.append(path)
    elif numbers.defined_in(latex_source.decoded((copy / path).read_bytes())):
        yield rf"{path} holds a pasted copy of numbers.tex; replace the copy by an \input"


def _write_provenance(build: ScratchBuild, check: Verification) -> None:
    files = [*check.targets, *(file.path for file in check.generated), *check.users_targets]
    with replacing(output := check.output / "provenance.json") as scratch:
        manifest.keep_copy(output)
        absolute = scratch.absolute()
        with contextlib.chdir(build.built):
            provenance.write_provenance(absolute, check.record, *filter(Path.exists, files))
    manifest.record([output])


def _print_verdict(
    check: Verification,
    where: str,
    found: Findings,
    borrowed: Sequence[Path],
    edited: Sequence[Path],
) -> None:
    covered = [counted(len(check.csvs), "frozen table")]
    covered += [counted(len(found.compared), "generated file")] if found.compared else []
    checks = [path for path in check.verdicts if path not in found.not_made]
    covered += [f"{counted(len(checks), 'file')} of checks"] if checks else []
    unchecked = ", ".join(["numbers typed by hand", *map(str, found.own_files)])
    print(f"Checked in {where}: {', '.join(covered)}. Not checked: {unchecked}.")
    if borrowed:
        print(f"A reviewer also needs {listed(borrowed)}, which {where} lacks.")
    if edited:
        found.unchecked.append(f"the commit, which lacks the changes to {listed(edited, 5)}")
    if found.unchecked:
        print(f"Partly verified. Not checked: {'; '.join(found.unchecked)}.")
    else:
        print("Verified.")


def _unexpected_numbers(check: Verification) -> Iterator[str]:
    values = read_table(check.csvs[-1])["value"] if check.quotes else ()
    return filter(None, map(numbers.unexpected, values, check.quotes))


def _table_differences(check: Verification) -> dict[str, list[str]]:
    findings, frozen = dict[str, list[str]](), dict[str, ResultTable]()
    for built in check.csvs:
        name, path, table = built.stem, check.folder / built.name, read_table(built)
        runs = check.counted_baselines.get(name, ())
        try:
            frozen[name] = read_table(path)
        except FileNotFoundError:
            findings[name] = [f"is new, since there is no {path}"]
            continue
        except (ValueError, StopIteration, csv.Error):
            findings[name] = [f"{path} is damaged or cut short; restore it from your repository"]
            continue
        # Numbers.csv comes last, so the other tables have been compared by now.
        if name == "numbers" and check.quotes:
            same = {other: frozen[other] for other in frozen if not findings.get(other)}
            table, runs = _as_from_frozen(table, check.quotes, same), list(_counted_quotes(check))
        findings[name] = list(differences(table, frozen[name], runs))
    for path in sorted(check.folder.glob("*.csv")):
        findings.setdefault(path.stem, [f"is missing, since the study no longer makes {path.name}"])
    return findings


def _counted_quotes(check: Verification) -> Iterator[tuple[int, bool]]:
    """Tell for each quoted number whether it gets the tolerance of counted values."""
    for quote in check.quotes:
        table = read_table(check.csvs[-1].with_name(f"{quote.figure}.csv"))
        allowed = tolerances(table, check.counted_baselines[quote.figure])[rows_of(table, quote)]
        yield 1, bool(allowed.max() == COUNT_TOLERANCE)


def _as_from_frozen(
    built: ResultTable, quotes: Sequence[Quote], same: dict[str, ResultTable]
) -> ResultTable:
    """Recompute each quoted number from its frozen table, if that table agrees.

    The number then inherits the table's tolerance.
    """
    columns = {name: np.array(cells) for name, cells in built.items()}
    for row, quote in enumerate(quotes):
        if quote.figure in same:
            number = numbers.number_of(same[quote.figure], quote)
            for name, cells in columns.items():
                cells[row] = getattr(number, name)
    return columns
