import shutil
import subprocess

import openpyxl
import pytest
from pypdf import PdfReader

import engine
from engine.studies.synopsis.composing import synopsis_of
from tests.studies.clearing.tiny_cases import battery, solved, tiny_case, unit

NAME = '=HYPERLINK("x")'


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    units, path = [unit("Cheap", 10), unit("Dear", 50)], tmp_path_factory.mktemp("summary") / "report.xlsx"
    result = solved(tiny_case([50, 150], units=units, batteries=[battery(NAME, bus="A", energy_mwh=5)]))
    engine.write_report(result, path)
    return result, path, openpyxl.load_workbook(path)


def test_it_opens_on_the_sentences_as_text_with_links_to_their_tables(report):
    result, _, book = report
    cells = {row[0].value: row for row in book.active.iter_rows()}
    sentences = [sentence for section in synopsis_of(result).sections for sentence in section.sentences]
    assert book.active.title == "Summary" and all(cells[each.text][0].data_type == "s" for each in sentences)
    earned = cells[f"{NAME} makes a profit of $200.00."]
    assert earned[4].hyperlink.location == "'Settlements'!A1" and earned[0].row < cells["Total cost"][0].row
    named = book.defined_names[cells[sentences[0].text][4].hyperlink.location]
    assert named.value == f"Summary!$A${cells['Key figures'][0].row}"
    assert cells["Total cost"][1].value == 3800 and "Welfare" not in cells and "Transport cost" not in cells


def test_only_the_summary_has_anything_in_its_print_area(report):
    summary, *others = report[2].worksheets
    last = int(summary.print_area.rpartition("$")[2])
    assert [summary.cell(row, 1).value for row in (last, last + 2)] == ["Time", "Sheets"]
    assert others and all(sheet.print_area.endswith("$XFD$1048576") for sheet in others)
    assert "Ignore Print Area" in others[0].oddHeader.left.text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_prints_it_as_one_page(report, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", report[1]], cwd=tmp_path, check=True, timeout=300
    )
    (page,) = PdfReader(tmp_path / "report.pdf").pages
    assert "What happened" in page.extract_text()
