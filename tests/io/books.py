"""Small made-up workbooks, written cell by cell as another program would."""

import zipfile

import xlsxwriter

from engine.case.parsing import parse
from engine.io.opening import read_case
from engine.studies import study_of

UNITS = ["name", "bus", "max_mw"]


def write_book(path, dress=None, **sheets):
    """A tuple is a formula with its saved value. `dress` gets the XlsxWriter workbook before it is closed."""
    sheets = {"settings": [["setting", "value"]], "buses": [["name"], ["A"]]} | sheets
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for title, rows in sheets.items():
            if rows is None:
                continue
            page = book.add_worksheet(title)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, tuple):
                        page.write_formula(row, column, cell[0], None, cell[1])
                    elif isinstance(cell, str):
                        page.write_string(row, column, cell)
                    else:
                        page.write(row, column, cell)
        if dress:
            dress(book)
    return path


def opened(folder, dress=None, **sheets):
    return read_case(write_book(folder / "case.xlsx", dress, **sheets))


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_parts(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def inputs(case):
    parsed, problems = parse(case, study_of(case).inputs)
    assert [str(problem) for problem in problems if problem.severity == "error"] == []
    return parsed


def messages(case, severity="error"):
    problems = [*case.remarks, *parse(case, study_of(case).inputs)[1]]
    return [str(problem) for problem in problems if problem.severity == severity]
