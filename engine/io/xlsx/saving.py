"""Saving a case: into the workbook that it came from where there is one, and otherwise as a new one."""

from contextlib import suppress
from pathlib import Path

from engine.case.case import Case, Cell, Sheet, Source
from engine.case.fields import PROFILES, Table
from engine.case.inputs import FORMAT
from engine.case.problems import CaseError, listed
from engine.case.variants import with_changes
from engine.files.books import CsvBook, XlsxBook, open_book
from engine.files.cells import Book, unless_damaged
from engine.files.disk import read_bytes, write_atomically
from engine.io.report.reading import is_report
from engine.io.xlsx.known import known_tables
from engine.io.xlsx.patching.matching import match
from engine.io.xlsx.patching.patch import Patch
from engine.io.xlsx.patching.rereading import patched, with_items_declared
from engine.io.xlsx.reading import read_book
from engine.io.xlsx.template import write_template
from engine.io.xlsx.writer import check_suffix, new_workbook
from engine.studies import study_of

_SUFFIXES = (".xlsx", ".xlsm")


def new_case(study_name: str) -> Case:
    """A case with every sheet, column and setting of a study, and no items."""
    given: dict[str, Cell] = {"format": FORMAT, "study": study_name}
    study = study_of(Case.of(given))
    case = Case({table.name: Sheet([field.name for field in table.fields]) for table in study.tables})
    for field in study.settings:
        case.set_setting(field.name, given.get(field.name, None if field.default == "" else field.default))
    return with_changes(case, ())


def can_save_in_place(case: Case) -> bool:
    """Whether the case came from a workbook that Switchyard can write. A report or an imported file is not one."""
    return bool(case.source and case.source.workbook and case.source.path.suffix.lower() in _SUFFIXES)


Draft = tuple[Book | None, Patch | None]


def draft_of(case: Case, path: str | Path) -> Draft:
    """The slow part of a save, which `save_losses` and `write_case` can share while the case stays as it is."""
    book = _source_book(case)
    return book, _patch(case, book, Path(path))


def write_case(case: Case, path: str | Path, draft: Draft | None = None) -> None:
    """Save in one step: if anything fails, an old file at `path` stays whole. The case itself is not changed."""
    path = Path(path)
    check_suffix(path, *_SUFFIXES)
    if is_source(case, path) and is_report(path):
        raise CaseError(f"{path.name} is the report that this case came from. Save the case under another name.")
    book, patch = draft or draft_of(case, path)
    if patch:
        write_atomically(path, patch.content)
        return
    _write_new(case, path, book)
    with suppress(CaseError):  # A case too large to be read is saved all the same.
        declared = with_items_declared(case, read_book(open_book(read_bytes(path), path.name), path.name))
        if declared is not case:
            _write_new(declared, path, book)


def _write_new(case: Case, path: Path, book: Book | None) -> None:
    with new_workbook(path) as writer:
        write_template(writer, case, map(book.grid, _own_sheets(book, case)) if book else ())


def save_losses(case: Case, path: str | Path, draft: Draft | None = None) -> list[str]:
    """What of the user's that save would drop or could not keep in its meaning, one sentence each."""
    path, losses = Path(path), []
    book, patch = draft or draft_of(case, path)
    if patch:
        losses += patch.losses.sentences()
    elif book:
        losses.append("Any formulas, formatting, titles, charts and macros are dropped: only values carry over.")
        losses += _left_behind(book, case)
    elif case.source and case.source.is_csv_folder:
        with suppress(CaseError):  # The folder may have gone since it was read.
            folder = CsvBook(case.source.path)
            if files := _own_sheets(folder, case):
                losses.append(f"The files {listed(files)} are not tables of a case. They stay in their folder.")
            losses += _left_behind(folder, case)
    if case.source and case.source.workbook and is_source(case, path):
        with suppress(CaseError):
            if read_bytes(path) != case.source.workbook:
                losses.append(f"What another program has changed in {path.name} since you opened it is overwritten.")
    return losses


def adopt(case: Case, path: str | Path) -> None:
    """Make the file that a case was just saved in its source, so that messages give addresses in that file."""
    path = Path(path)
    content = read_bytes(path)
    saved = read_book(open_book(content, path.name), path.name).case
    case.source, case.remarks = Source(path.absolute(), content), saved.remarks
    profiles = saved.sheet(PROFILES.name)
    if profiles.rows and set(profiles.columns) != set(case.sheet(PROFILES.name).columns):
        # A profile that no cell names any more is read under its own header, in its own unit.
        case.sheets[PROFILES.name] = profiles
    for name, sheet in case.sheets.items():
        sheet.origin = saved.sheet(name).origin if saved.sheet(name).columns == sheet.columns else None
        if table := known_tables(case.study).get(name):
            _forget_outdated(table, sheet, saved.sheet(name))


def _forget_outdated(table: Table, sheet: Sheet, saved: Sheet) -> None:
    """Clear the results of the user's own formulas that the save left for Excel to calculate."""
    own = [column for column in sheet.columns if column in saved.columns and not table.field(column)]
    for row, source in enumerate(match(table, saved, sheet)[0] if own else ()):
        for column in own:
            if source is not None and saved.get(source, column) is None:
                sheet.set(row, column, None)


def is_source(case: Case, path: Path) -> bool:
    try:
        return case.source is not None and path.samefile(case.source.path)
    except OSError:
        return False


def _source_book(case: Case) -> Book | None:
    return open_book(case.source.workbook, case.source.path.name) if case.source and case.source.workbook else None


def _own_sheets(book: Book, case: Case) -> list[str]:
    known = read_book(book, case.name, case).titles
    return [title for title in book.titles if title not in known]


def _left_behind(book: Book, case: Case) -> list[str]:
    """Of the sheets that hold tables, a new workbook gets only the tables."""
    parts = [part for layout in read_book(book, case.name, case).parts for part in layout.left_out]
    return [f"What is no part of a table is left out: {listed(parts)}."] if parts else []


def _patch(case: Case, book: Book | None, path: Path) -> Patch | None:
    """None if the source cannot take the edits. The case must be saved all the same, so it gets a new workbook."""
    if isinstance(book, XlsxBook):
        with suppress(CaseError), unless_damaged(case.name):
            return patched(case, book, with_macros=path.suffix.lower() == ".xlsm")
    return None
