"""When a receipt or a date makes an output stale, on a few files made by hand."""

import os
import platform
import time
from pathlib import Path

import numpy as np
import pytest
from support import mentions

from vmf_fading._common.hashes import sha256
from vmf_fading._pipeline import freshness, receipts
from vmf_fading._pipeline.receipts import Receipt


@pytest.fixture(autouse=True)
def _in_the_folder(folder, monkeypatch):
    monkeypatch.chdir(folder.path)


@pytest.mark.parametrize(
    ("source_age", "output_age", "is_redated"),
    [(200, 100, False), (100, 200, True), (100, -100, True), (-100, 200, False)],
)
def test_only_a_date_that_would_mislead_snakemake_is_repaired(
    folder, source_age, output_age, is_redated
):
    dates = {"in": time.time() - source_age, "out": time.time() - output_age}
    for name, date in dates.items():
        os.utime(folder.write(name, ""), (date, date))
    Receipt("", inputs=[["in", ""]]).save(Path("out"))
    freshness.repair_dates(["out", "in", "absent"], set())
    now = {name: Path(name).stat().st_mtime for name in dates}
    assert now == pytest.approx(dates | ({"out": time.time()} if is_redated else {}), abs=20, rel=0)


def test_a_trigger_is_newer_than_a_stale_output_and_changes_each_time(folder):
    os.utime(folder.write("out", ""), (time.time() + 1e9,) * 2)
    trigger = Path(freshness.set_trigger(Path("out"), is_stale=True))
    first = trigger.read_text()
    assert trigger.stat().st_mtime > Path("out").stat().st_mtime
    assert Path(freshness.set_trigger(Path("out"), is_stale=True)).read_text() != first
    trigger.unlink()
    Path("out").unlink()  # what is made from it may still be dated years ahead
    freshness.set_trigger(Path("out"), is_stale=True)
    assert trigger.stat().st_mtime > time.time() + 5 * 365 * 86400


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, ""),
        ({"script": "scripts/other.py"}, "rule"),
        ({"params": "other"}, "settings"),
        ({"output": "other"}, "edited"),
        ({"code": {"__init__.py": "other"}}, "__init__.py"),
        ({"versions": {"numpy": "0.1"}}, "numpy 0.1"),
        ({"inputs": [["in", "other"]]}, "changed: in"),
        ({"read": {"absent": "other"}}, "changed: absent"),
    ],
)
def test_each_part_of_a_receipt_can_make_its_output_stale(folder, change, words):
    files = [sha256(folder.write(name, name)) for name in ("out", "in")]
    fields = {"output": files[0], "script": "scripts/table.py", "params": "p"}
    Receipt(**fields | {"inputs": [["in", files[1]]]} | change).save(Path("out"))
    reason = receipts.why_stale("out", "python scripts/table.py", "p", ["in"])
    assert mentions(reason, words) if words else not reason


@pytest.mark.parametrize(
    ("ahead_s", "has_receipt", "is_usable"),
    [(0, False, True), (100, False, False), (100, True, True), (None, False, True)],
)
def test_only_a_users_file_that_is_dated_ahead_is_no_input(folder, ahead_s, has_receipt, is_usable):
    if ahead_s is not None:
        os.utime(folder.write("data", ""), (time.time() + ahead_s,) * 2)
    if has_receipt:
        Receipt("").save(Path("data"))
    assert freshness.usable_as_input("data") == is_usable


def test_values_may_be_deleted_but_not_edited_and_a_table_neither(folder):
    values = f"results/study/work/rate/{'a' * 24}/closed_form.npy"
    for name, reasons in ((values, ["edited", ""]), ("rate.csv", ["edited", "missing"])):
        versions = {"sys": platform.python_version(), "numpy": np.__version__}
        Receipt(sha256(folder.write(name, "a")), "job", versions=versions).save(Path(name))
        for change, word in zip(
            (Path.write_text, lambda path, _: path.unlink()), reasons, strict=True
        ):
            change(Path(name), "b")
            reason = receipts.why_stale(name, "job", "", [])
            assert word in reason if word else not reason
