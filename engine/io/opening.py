"""Open any file that holds a case."""

from pathlib import Path

import openpyxl

from engine.case.case import Case, Sheet, Source


def read_case(path: str | Path) -> Case:
    """Read a case from a file."""
    case = Case(source=Source(Path(path)))
    for sheet in openpyxl.load_workbook(path, data_only=True):
        header, *rows = sheet.iter_rows(values_only=True)
        case.sheets[sheet.title] = Sheet([str(name) for name in header], [list(row) for row in rows])
    return case
