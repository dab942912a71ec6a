"""The report of a long run, and what is said of one that ended early."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import engine
from engine.case.problems import CaseError
from engine.cli.outcome import Exit, exit_of, result_data
from engine.cli.text import result_lines
from engine.io.report import beside
from engine.io.report.reading import read_report, tables_in_report
from engine.io.report.writing import write_report
from engine.studies.runs.single import verified
from tests.studies.long_run.cases import PEAKS, infeasible_on_the_eighth_day, solved

IN_FILES = ("prices", "commitment", "dispatch")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(beside, "MOST_ROWS", 50)
    write_report(solved(), tmp_path / "run.xlsx")
    return tmp_path / "run.xlsx"


def words(sheet):
    return " ".join(str(cell) for cells in sheet.values for cell in cells if cell)


def test_months_lead_and_long_tables_come_back_from_beside_it(path):
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:3] == ["Summary", "By month", "By technology"] and "Prices" not in book.sheetnames
    assert "run_tables" in words(book["Summary"]) and "dispatch.csv 80 rows" in words(book["Summary"])
    text = (path.parent / "run_tables" / "dispatch.csv").read_text("utf-8-sig").splitlines()
    assert text[1].startswith('day-ahead,"\'=Old, ""big""",1,2028-02-25 00:00,40.0')
    back = read_report(path.rename(path.with_name("renamed.xlsx")))
    assert back.problems == solved().problems and verified(back).verified
    for name, frame in solved().tables.items():
        pd.testing.assert_frame_equal(back.tables[name], frame, check_exact=True)


@pytest.mark.parametrize("names", [["101", "102"], ["007", "1e3"], ["True", "False"], ["NA", "1.50"]])
def test_names_that_look_like_numbers_come_back_as_typed(names, tmp_path):
    (tmp_path / "run_tables").mkdir()
    with (tmp_path / "run_tables" / "prices.csv").open("wb") as file:
        digest = beside.write_csv(file, pd.DataFrame({"bus": names}), ["Bus"])
    entry = {"name": "prices.csv", "folder": "run_tables", "digest": digest}
    table = {"file": entry, "headers": ["Bus"], "columns": {"bus": {"type": "str", "blank": None}}}
    assert beside.read_csv(tmp_path / "run.xlsx", table)[0]["bus"].tolist() == names


def test_a_file_that_is_cut_short_changed_or_lost_is_noticed(path):
    file = path.parent / "run_tables" / "dispatch.csv"
    whole = file.read_bytes()
    for content in (whole.replace(b",40.0,", b",41.0,", 1), b"\r\n".join(whole.split(b"\r\n")[:40])):
        file.write_bytes(content)
        assert not read_report(path).verified
    file.write_bytes(whole.replace(b",", b";"))
    with pytest.raises(CaseError, match="has been changed"):
        read_report(path)
    file.unlink()
    with pytest.raises(CaseError, match="Copy that folder"):
        read_report(path)


def test_a_run_that_met_an_infeasible_window_says_so_everywhere(path):
    result, mine = infeasible_on_the_eighth_day(), path.parent / "run_tables" / "mine.csv"
    part = "the first 24 of 40 periods"
    assert result_lines(result)[0].startswith(f"Ten days: infeasible, verified for {part} only")
    data = result_data(result)
    assert [data[key] for key in ("windows", "periods_left", "bound", "gap")] == [3, 16, None, None]
    assert exit_of([result]) == Exit.NO_SCHEDULE
    mine.touch()
    write_report(result, path)
    assert list(mine.parent.iterdir()) == [mine]
    book = openpyxl.load_workbook(path)
    assert f"Infeasible: verified for {part} only" in words(book["Summary"]) and part in words(book["Prices"])
    back = read_report(path)
    assert verified(back).verified and not back.is_whole


def test_a_saved_report_of_format_2_always_opens_whole_and_verifies():
    """The ten days of `cases`, written by the first release of this format with its row threshold lowered to 50."""
    path = Path(__file__).parents[1] / "fixtures" / "report_format_2.xlsx"
    assert {name for name, table in tables_in_report(path).items() if "file" in table} == set(IN_FILES)
    saved = engine.read_report(path)
    assert (saved.status, saved.verified, saved.problems, saved.violations) == ("optimal", True, [], [])
    assert saved.objective == pytest.approx(6 * (38 * 400 + (600 + 1500) + (600 + 5000 + 10_000)))
    assert [len(saved.table(name)) for name in IN_FILES] == [80] * 3
    assert list(saved.table("prices").query("bus == 'B' and lmp > 11")["lmp"]) == pytest.approx([50, 1000])
    assert set(saved.table("dispatch")["unit"]) == {'=Old, "big"', "NA"}
    assert saved.case.sheet("profiles").column("town") == [PEAKS.get(period, 40) for period in range(40)]
