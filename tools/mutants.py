"""Apply a seeded sample of small wrong changes to a copy, and list those that no test catches.

The first run measures which tests cover each line, which takes about five minutes. Later runs
measure only the test files that have changed, unless the source has. All is kept in .mutants/.
"""

import argparse
import ast
import hashlib
import itertools
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from coverage import CoverageData
from coverage.exceptions import DataError

ROOT = Path(__file__).resolve().parents[1]
WORK, PACKAGE = ROOT / ".mutants", Path("src/vmf_fading")
MEASURED = WORK / "measured"
# The code that decides a value, an interval, a mark, a verdict, freshness, a deletion or a leak.
SAMPLED = (
    *("_equations/*", "_model/*", "_simulation/*", "_readers/context", "_readers/points"),
    *("_readers/path_lists/fitting", "_readers/path_lists/cluster_table", "_readers/recordings/*"),
    *(f"_values/{n}" for n in ("beam_gain", "computed", "grid*", "marks", "spread*", "theory")),
    *("_results/row_values", "_results/scales", "_common/earlier_formats"),
    *("_study/baselines", "_study/formula_units", "_study/quotes"),
    *(f"_pipeline/{n}" for n in ("freshness", "leftovers", "manifest", "receipts", "session")),
    *(f"_manuscript/{n}" for n in ("comparison", "generated_files", "numbers", "ver*", "users_*")),
    *(f"_manuscript/{n}" for n in ("hidden_text", "latex_source", "picture_metadata", "removal")),
)
# Slips that a person could make. Others, such as << for +, fail at once and flatter the tests.
OPERATORS = (
    *(f"ReplaceBinaryOperator_{p}" for p in ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul")),
    *(f"ReplaceComparisonOperator_{p}" for p in ("Eq_NotEq", "NotEq_Eq", "Lt_Gt", "Gt_Lt")),
    *(f"ReplaceComparisonOperator_{p}" for p in ("LtE_Gt", "GtE_Lt")),
    *("ReplaceUnaryOperator_Delete_USub", "ReplaceUnaryOperator_Delete_Not", "NumberReplacer"),
    *("ReplaceAndWithOr", "ReplaceOrWithAnd", "ReplaceTrueWithFalse", "ReplaceFalseWithTrue"),
)
# Those of `make test`, with all their cases. The others need further programs, or real processes.
TESTS = "not extended or sampled"
# A change hangs if its tests take this much longer than they did under coverage.
HANG_FACTOR, HANG_MARGIN_S = 2, 120
COVERAGE = """[run]
data_file = {work}/parts/data
source = {source}
parallel = true
patch = _exit
context = ${{PYTEST_CURRENT_TEST-}}
disable_warnings = no-data-collected, module-not-measured
"""


class Change(NamedTuple):
    file: Path
    line: int
    operator: str
    occurrence: int  # among that operator's places in the file


class Outcome(NamedTuple):
    is_caught: bool
    report: str


class Measurement(NamedTuple):
    """Of each test: its seconds, and the lines that it runs, by file."""

    seconds: float
    lines: dict[str, list[int]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--since", metavar="COMMIT", help="Change only lines that are new since")
    typed = parser.parse_args()
    tests = measured_tests()
    sample = sample_of(typed.count, typed.seed, typed.since)
    caught = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = pool.map(lambda change: try_change(change, tests), sample)
        for number, outcome in enumerate(outcomes, 1):
            print(f"{number}. {outcome.report}", flush=True)
            caught += outcome.is_caught
    print(f"{caught} of {typed.count} changes were caught.")


def sample_of(count: int, seed: int, since: str | None) -> list[Change]:
    """Draw from each folder in turn, or the checks of recordings would fill half of the sample."""
    changes, by_folder = list(possible_changes()), defaultdict[str, list[Change]](list)
    if since:
        new = {file: set(lines_new_since(since, file)) for file in {c.file for c in changes}}
        changes = [change for change in changes if change.line in new[change.file]]
    random.Random(seed).shuffle(changes)
    for change in changes:
        by_folder[change.file.parts[2]].append(change)
    turns = itertools.chain.from_iterable(itertools.zip_longest(*by_folder.values()))
    return list(filter(None, turns))[:count]


def lines_new_since(commit: str, file: Path) -> Iterator[int]:
    diff = subprocess.check_output(["git", "diff", "-U0", commit, file], cwd=ROOT, text=True)
    for first, count in re.findall(r"(?m)^@@ \S+ \+(\d+),?(\d*)", diff):
        yield from range(int(first), int(first) + int(count or 1))


def possible_changes() -> Iterator[Change]:
    files = {file for pattern in SAMPLED for file in (ROOT / PACKAGE).glob(f"{pattern}.py")}
    for file in sorted(files):
        source = file.read_text(encoding="utf-8")
        nodes, left_out = list(ast_nodes(get_ast(source))), set(lines_of_no_interest(source))
        lines = source.splitlines()
        for name in OPERATORS:
            operator = plugins.get_operator(f"core/{name}")()
            places = (start for node in nodes for start, _ in operator.mutation_positions(node))
            for occurrence, (line, column) in enumerate(places):
                # Each number has two changes, and would otherwise be drawn twice as often.
                is_second = name == "NumberReplacer" and occurrence % 2
                is_in_a_signature = lines[line - 1].startswith("*,", column)
                is_a_guard = lines[line - 1][:column].endswith("strict=")  # of lengths that agree
                if not (line in left_out or is_second or is_in_a_signature or is_a_guard):
                    yield Change(file.relative_to(ROOT), line, name, occurrence)


def lines_of_no_interest(source: str) -> Iterator[int]:
    """List the lines of messages and of decorators, which hold wording and declarations."""
    for node in ast.walk(ast.parse(source)):
        is_message = isinstance(node, ast.Raise | ast.JoinedStr) or (
            isinstance(node, ast.Call) and ast.unparse(node.func) in ("print", "warnings.warn")
        )
        parts: list[Any] = [node] if is_message else getattr(node, "decorator_list", [])
        for part in parts:
            yield from range(part.lineno, (part.end_lineno or 0) + 1)


def copy_to(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)


def pytest_in(folder: Path, *words: str, **variables: str) -> subprocess.Popen[bytes]:
    variables |= {"PYTHONPATH": str(folder / "src"), "OPENBLAS_NUM_THREADS": "1"}
    with (folder / "pytest.log").open("w") as log:
        return subprocess.Popen(
            [sys.executable, "-m", "pytest", "--quiet", *words],
            cwd=folder,
            env=os.environ | variables,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def measured_tests() -> dict[str, Measurement]:
    """Measure each test file, unless that was done for the same file and the same source."""
    source = b"".join(path.read_bytes() for path in sorted((ROOT / PACKAGE).rglob("*.py")))
    saved = {
        str(path.relative_to(ROOT)): WORK
        / f"{hashlib.sha256(source + path.read_bytes()).hexdigest()}.json"
        for path in sorted(ROOT.glob("tests/*/test_*.py"))
    }
    if files := [file for file in saved if not saved[file].exists()]:
        print(f"Measuring the coverage of {len(files)} test files.", flush=True)
        found = measure(files)
        for file in files:
            own = {test: found[test] for test in found if test.startswith(f"{file}::")}
            saved[file].write_text(json.dumps(own))
    loaded = (json.loads(path.read_text()) for path in saved.values())
    return {test: Measurement(*entry) for own in loaded for test, entry in own.items()}


def measure(files: list[str]) -> dict[str, Measurement]:
    """Run the tests of these files under coverage. A test that fails is left out."""
    copy_to(MEASURED)
    shutil.rmtree(WORK / "parts", ignore_errors=True)
    settings, report = WORK / "coverage.ini", MEASURED / "report.xml"
    settings.write_text(COVERAGE.format(work=WORK, source=MEASURED / PACKAGE))
    words = ["-m", TESTS, "-nauto", "--dist=loadfile", f"--junitxml={report}", *files]
    pytest_in(MEASURED, *words, COVERAGE_PROCESS_START=str(settings)).wait()
    tests = {}
    for case in ElementTree.parse(report).iter("testcase"):
        test = f"{case.attrib['classname'].replace('.', '/')}.py::{case.attrib['name']}"
        if len(case):
            print(f"Left out {test}, which fails without any change.")
        else:
            tests[test] = Measurement(float(case.attrib["time"]), {})
    for part in (WORK / "parts").iterdir():
        try:
            (data := CoverageData(part)).read()
        except DataError:  # of a test that fills the disk
            continue
        for file in data.measured_files():
            name = str(Path(file).relative_to(MEASURED))
            for line, contexts in data.contexts_by_lineno(file).items():
                # A command has its test's name first, and a test's own process has it last.
                for test in {re.sub(r"^\|| \(\w+\)$", "", c) for c in contexts} & tests.keys():
                    tests[test].lines.setdefault(name, []).append(line)
    return tests


def tests_for(change: Change, tests: dict[str, Measurement]) -> list[str]:
    """Choose the tests that run a line. If it runs only once, those are all that use its file."""
    lines = {test: own.lines.get(str(change.file), ()) for test, own in tests.items()}
    tree = ast.parse((ROOT / change.file).read_text(encoding="utf-8"))
    runs_at_each_use = any(
        isinstance(node, ast.FunctionDef)
        and node.body[0].lineno <= change.line <= (node.end_lineno or 0)
        and not any(re.search(r"cache\b", ast.unparse(own)) for own in node.decorator_list)
        for node in ast.walk(tree)
    )
    # A long statement may be recorded under any of its lines.
    around = [
        n
        for n in ast.walk(tree)
        if isinstance(n, ast.stmt) and n.lineno <= change.line <= (n.end_lineno or 0)
    ]
    wanted = {change.line, max(node.lineno for node in around)}
    covering = [t for t in tests if (wanted & {*lines[t]} if runs_at_each_use else lines[t])]
    # One case of each test comes before a second case of any.
    seen, rank = Counter[str](), {}
    for test in sorted(covering, key=lambda test: tests[test].seconds):
        seen[function := test.partition("[")[0]] += 1
        rank[test] = (tests[test].seconds + 0.01) * seen[function] ** 0.5
    return sorted(rank, key=rank.__getitem__)


def try_change(change: Change, tests: dict[str, Measurement]) -> Outcome:
    copy_to(folder := WORK / f"{change.file.stem}-{change.operator}-{change.occurrence}")
    source = (ROOT / change.file).read_text(encoding="utf-8")
    operator = plugins.get_operator(f"core/{change.operator}")()
    changed = mutate_code(source, operator, change.occurrence)
    (folder / change.file).write_text(changed, encoding="utf-8")
    chosen = tests_for(change, tests)
    failure = first_failure(folder, chosen, sum(tests[test].seconds for test in chosen))
    shutil.rmtree(folder)
    if failure:
        return Outcome(True, f"{change.file}:{change.line} was caught by {failure}")
    old, new = (text.splitlines()[change.line - 1].strip() for text in (source, changed))
    place = f"{change.file}:{change.line}"
    return Outcome(False, f"{place} survived {len(chosen)} tests\n  - {old}\n  + {new}")


def first_failure(folder: Path, chosen: list[str], seconds: float) -> str:
    """Run these tests until one fails, and name it. The text is empty if all pass."""
    if not chosen:
        return ""
    (folder / "chosen.txt").write_text("\n".join(chosen), encoding="utf-8")
    process = pytest_in(folder, "--exitfirst", "@chosen.txt")
    try:
        status = process.wait(HANG_FACTOR * seconds + HANG_MARGIN_S)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        return "the time limit"
    log = (folder / "pytest.log").read_text(errors="replace")
    failed = re.search(r"(?m)^(?:FAILED|ERROR) (tests/[\w/.:]+)|^ImportError .* (conftest)", log)
    if status and not failed:
        sys.exit(f"pytest could not run in {folder}:\n{log}")
    return failed[1] or failed[2] if status and failed else ""


if __name__ == "__main__":
    main()
