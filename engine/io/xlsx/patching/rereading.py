"""The check on a save: the patched workbook is read again, and must give the case."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime

from engine.case.case import Case, Cell, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS
from engine.case.matches import ITEM, MATCHES, Matches
from engine.case.values import is_blank
from engine.files.books import XlsxBook, open_book
from engine.io.xlsx.known import known_tables
from engine.io.xlsx.patching.as_written import as_written
from engine.io.xlsx.patching.edits import is_uncalculated
from engine.io.xlsx.patching.losses import Loss, Losses
from engine.io.xlsx.patching.matching import same
from engine.io.xlsx.patching.patch import Patch
from engine.io.xlsx.reading import Reading, read_book
from engine.io.xlsx.stray_rows import NO_LABEL


def patched(case: Case, book: XlsxBook, with_macros: bool) -> Patch:
    """What would be misread is written another way where there is one, and is otherwise a loss.

    A column leaves the user's unit, and a row that looks like a total is declared an item on the matches sheet.
    """
    patch, again = _attempt(case, book, with_macros, ())
    if misread := list(_misread(case, again.case)):
        layouts, declared = again.layouts, with_items_declared(case, again)
        convert = {
            (table, column)
            for table, column, _ in misread
            if table in layouts and (column in layouts[table].units or table == SETTINGS.name)
        }
        if declared is not case or convert:
            case = declared
            patch, again = _attempt(case, book, with_macros, convert)
            misread = list(_misread(case, again.case))
    patch.losses.add(Loss.MISREAD, *(words for _, _, words in misread))
    return patch


def with_items_declared(case: Case, again: Reading) -> Case:
    """The case, with the rows of it that a reading took for totals or notes declared items on the matches sheet."""

    def is_ours(sheet: str, label: str) -> bool:
        rows = case.sheet(sheet).rows
        if label == NO_LABEL:
            return len(rows) > len(again.case.sheet(sheet).rows)
        return any(name_of(cell) == label for cells in rows for cell in cells)

    skipped = (each.subject for layout in again.parts for each in layout.skipped)
    items = {subject: ITEM for subject in skipped if is_ours(subject[0], subject[2])}
    if not items:
        return case
    matches = Matches.of(case)
    matches.update(items)
    return replace(case, sheets={**case.sheets, MATCHES.name: matches.as_sheet()})


def _attempt(
    case: Case, book: XlsxBook, with_macros: bool, convert: Collection[tuple[str, str]]
) -> tuple[Patch, Reading]:
    reading, losses = read_book(book, case.name, case), Losses()
    patch = Patch(as_written(case, reading, convert, losses), book, reading.layouts, with_macros, convert, losses)
    is_unchanged = case == reading.case and MATCHES.name not in case.sheets
    return patch, reading if is_unchanged else read_book(open_book(patch.content, case.name), case.name)


def _misread(case: Case, again: Case) -> Iterator[tuple[str, str, str]]:
    """The table, the column and the words for each cell that does not come back."""
    inputs = (
        cell for name, sheet in case.sheets.items() if name != PROFILES.name for cells in sheet.rows for cell in cells
    )
    named = {cell.strip() for cell in inputs if isinstance(cell, str)}
    for name, table in known_tables(case.study).items():
        ours, theirs = case.sheet(name), again.sheet(name)
        if name == MATCHES.name or ours == theirs:
            continue
        columns = [column for column in dict.fromkeys([*ours.columns, *theirs.columns]) if table.field(column)]
        if name == PROFILES.name:  # One that no cell names has no effect, and is read as it is written.
            columns = [column for column in columns if column == "period" or column in named]
        rows, others = _filled(ours, columns), _filled(theirs, columns)
        if len(rows) != len(others):
            yield name, "", f"{len(others):,} rows of {name} in place of {len(rows):,}"
            continue
        for column in columns:
            cells, read = ours.column(column), theirs.column(column)
            for row, other in zip(rows, others, strict=True):
                if not _comes_back(cells[row], read[other]):
                    shown = "a blank" if is_blank(read[other]) else f"'{read[other]}'"
                    yield name, column, f"{shown} in {again.place(name, other, column)}"


def _filled(sheet: Sheet, columns: list[str]) -> list[int]:
    indexes = [index for index, column in enumerate(sheet.columns) if column in columns]
    return [row for row, cells in enumerate(sheet.rows) if not all(is_blank(cells[index]) for index in indexes)]


def _comes_back(cell: Cell, read: Cell) -> bool:
    """Text may be tidied on reading, as `1,5` is to a number, but not lost or marked as unreadable."""
    if same(cell, read) or (is_uncalculated(cell) and is_uncalculated(read)):
        return True
    if isinstance(cell, str) or (isinstance(cell, datetime) and isinstance(read, str)):
        return not is_blank(read) and not str(read).startswith("#")
    if isinstance(cell, int | float) and isinstance(read, int | float):
        return math.isclose(cell, read, rel_tol=1e-14)
    return False
