"""Locks, names and path lengths, as Windows has them."""

import errno
import os
from pathlib import Path

import pytest

import engine
from engine.case.problems import CaseError
from engine.cli import destinations
from engine.files import windows
from engine.files.disk import check_writable, read_bytes, write_atomically
from engine.io.report import beside
from engine.studies.runs.rolling.checkpoints import Checkpoints
from tests.studies.long_run.cases import solved, ten_days


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_virus_scanner_is_waited_for_and_excel_is_named(locks, tmp_path):
    path = tmp_path / "case.xlsx"
    for content in (b"first", b"second"):
        locks.hold(path.name, tries=3)
        write_atomically(path, content)
    locks.hold(path.name)
    with pytest.raises(CaseError, match=r"open in Excel.*old file is unchanged"):
        write_atomically(path, b"third")
    assert contents(tmp_path) == {path: b"second"}


@pytest.mark.slow
def test_a_long_report_stays_whole_while_excel_has_one_of_its_tables_open(locks, tmp_path, monkeypatch):
    monkeypatch.setattr(beside, "MOST_ROWS", 50)
    engine.write_report(solved(), tmp_path / "run.xlsx")
    before = contents(tmp_path)
    locks.hold("dispatch.csv")
    with pytest.raises(CaseError, match=r"dispatch\.csv was not saved"):
        engine.write_report(engine.solve(ten_days({"voll": 900})), tmp_path / "run.xlsx")
    assert contents(tmp_path) == before


def test_a_command_finds_out_before_it_solves_that_its_report_is_open(locks, pjm5):
    report = pjm5.with_name("pjm5_report.xlsx")
    report.write_bytes((Path(__file__).parents[1] / "io" / "fixtures" / "report_format_1.xlsx").read_bytes())
    assert destinations.for_report(pjm5, None) == report
    locks.hold(report.name)
    assert destinations.for_report(pjm5, None).name == "pjm5_report_2.xlsx"
    with pytest.raises(CaseError, match="open in Excel"):
        destinations.for_report(pjm5, report)
    assert set(contents(pjm5.parent)) == {pjm5, report}


def test_a_folder_that_only_seems_writable_is_passed_over(pjm5, tmp_path, monkeypatch):
    """On Windows, `os.access` calls every folder writable, Program Files too."""
    opened, here = os.open, tmp_path / "here"

    def refusing(path, *rest):
        if Path(path).parent == pjm5.parent:
            raise PermissionError(errno.EACCES, "Access is denied")
        return opened(path, *rest)

    here.mkdir()
    monkeypatch.chdir(here)
    monkeypatch.setattr(os, "open", refusing)
    assert destinations.for_report(pjm5, None) == here / "pjm5_report.xlsx"


def test_checkpoints_outlast_a_virus_scanner(locks):
    kept = Checkpoints(ten_days())
    locks.hold("0.window", tries=2)
    kept.save(0, "a window")
    assert (kept.fault, kept.load()) == ("", ["a window"])
    locks.hold("0.window", tries=2)
    kept.clear()
    assert kept.load() == []


@pytest.mark.parametrize("name", ["at 12:30.xlsx", "why?.pdf", "con.xlsx", "NUL.pdf", "Aux .tar.xlsx", "COM1.lp"])
def test_a_name_that_would_not_be_a_file_is_refused(locks, tmp_path, name):
    with pytest.raises(CaseError, match=r"Windows (allows no '[:?]'|keeps the name)"):
        write_atomically(tmp_path / name, b"lost")
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", ["console.xlsx", "com10.xlsx", "my.aux.xlsx", "Łódź 北京.xlsx"])
def test_a_name_that_only_looks_reserved_is_written(locks, tmp_path, name):
    write_atomically(tmp_path / name, b"kept")
    assert read_bytes(tmp_path / name) == b"kept"


def test_a_path_that_is_too_long_is_not_called_missing(locks, tmp_path, monkeypatch):
    opened, longest = os.open, len(str(tmp_path)) + 30

    def limited(path, *rest):
        if len(str(path)) > longest:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory")
        return opened(path, *rest)

    monkeypatch.setattr(os, "open", limited)
    monkeypatch.setattr(windows, "LONGEST_PATH", longest)
    check_writable(tmp_path / ("x" * 29))
    for use in (check_writable, read_bytes):
        with pytest.raises(CaseError, match=f"its path has {longest + 1} characters"):
            use(tmp_path / ("x" * 30))
