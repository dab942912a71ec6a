import random
from pathlib import Path

import pytest

from engine.case.case import Case, Sheet
from engine.case.inputs import MAX_PERIODS
from engine.case.problems import CaseError
from engine.files import limits
from engine.io.opening import read_case
from engine.io.report.reading import is_report, read_report
from engine.workflows.run import check
from tests.io.books import UNITS, opened, parts_of, write_book, write_parts

FIXTURES = Path(__file__).parents[1] / "io" / "fixtures"
SAMPLES = ["case_format_1.xlsx", "report_format_1.xlsx", "untidy.xls", "untidy.ods"]


@pytest.mark.slow
def test_a_stray_formatted_cell_is_ordinary(tmp_path):
    def dress(book):
        book.get_worksheet_by_name("buses").write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert opened(tmp_path, dress).sheets["buses"].rows == [["A"]]


@pytest.mark.slow
def test_a_stray_value_is_refused_before_its_rectangle_is_allocated(tmp_path):
    with pytest.raises(CaseError, match=r"'buses'.*stray value"):
        opened(tmp_path, lambda book: book.get_worksheet_by_name("buses").write("XFD1048576", 1))
    assert opened(tmp_path, lambda book: book.add_worksheet("mine").write("XFD1048576", 1)).sheets["buses"].rows


@pytest.mark.parametrize(("limit", "most"), [("MAX_FILE_BYTES", 100), ("MAX_UNPACKED_BYTES", 100), ("MAX_ROWS", 2)])
def test_input_beyond_a_limit_is_refused(tmp_path, monkeypatch, limit, most):
    path = write_book(tmp_path / "case.xlsx", units=[UNITS, ["G", "A", 1], ["H", "A", 1]])
    monkeypatch.setattr(limits, limit, most)
    for file in (path, FIXTURES / "untidy.ods"):
        with pytest.raises(CaseError, match="limit"):
            read_case(file)


def test_a_csv_file_beyond_the_limit_is_refused_but_empty_rows_do_not_count(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    (tmp_path / "buses.csv").write_text("name,x\nA,1\n,\n,\n,\n")
    assert read_case(tmp_path).sheets["buses"].rows == [["A", 1]]
    (tmp_path / "buses.csv").write_text("name,x\nA,1\nB,2\n")
    with pytest.raises(CaseError, match="too large"):
        read_case(tmp_path)


def test_too_many_periods_are_a_problem():
    case = Case({"profiles": Sheet(["period"], [[1]] * (MAX_PERIODS + 1))})
    assert any("110,001 periods" in problem.message for problem in check(case))


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_cut_short_is_refused(tmp_path, sample):
    content = (FIXTURES / sample).read_bytes()
    for share in (0, 0.01, 0.3, 0.6):
        (tmp_path / sample).write_bytes(content[: int(share * len(content))])
        assert not is_report(tmp_path / sample)
        with pytest.raises(CaseError, match=sample):
            read_case(tmp_path / sample)


def _damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 3, 20])):
        at = chance.randrange(len(content))
        content[at : at + chance.choice([1, 1, 1, 30])] = chance.choice([chance.randbytes(1), b"9", b'"', b"<"])
    return bytes(content)


@pytest.mark.parametrize("tries", [12, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.parametrize("sample", [*SAMPLES, "units.csv"])
def test_a_damaged_file_opens_or_ends_in_a_clear_error(tmp_path, sample, tries):
    """Damage inside an archive with good checksums reaches the parsers; damage to the archive itself does not."""
    chance, path, refused = random.Random(sample), tmp_path / sample, 0
    content = b'name;bus;max_mw\n"G 1";A;1,5\n' * 3 if sample == "units.csv" else (FIXTURES / sample).read_bytes()
    for attempt in range(tries):
        if content.startswith(b"PK") and attempt % 3:
            parts = parts_of(FIXTURES / sample)
            name = chance.choice([name for name in parts if "sheet" in name or "content" in name or "workbook" in name])
            write_parts(path, parts | {name: _damaged(parts[name], chance)})
        else:
            path.write_bytes(_damaged(content, chance))
        try:
            check(read_report(path).case if is_report(path) else read_case(path))
        except CaseError as error:
            refused += 1
            assert all(problem.message.endswith((".", "?")) for problem in error.problems)
    assert refused
