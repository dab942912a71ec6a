"""From a book's sheets to a case, with a warning for all that was left out or read by another name."""

from dataclasses import dataclass, field, replace

from engine.case.case import Case, Sheet, name_of
from engine.case.collector import collector_paused
from engine.case.fields import PROFILES, SETTINGS, Table
from engine.case.headers import Meaning, key_of
from engine.case.matches import HOW_TO_MATCH, MATCHES, OWN, Matches
from engine.case.problems import CaseError, Problem, listed
from engine.case.units import currency_in
from engine.case.unused import MOST_NAMED, not_used
from engine.case.variants import VARIANTS
from engine.files.books import CsvBook
from engine.files.cells import Book
from engine.io.xlsx.arranging import arranged, converted_settings, joined, name_settings
from engine.io.xlsx.known import known_settings, known_tables
from engine.io.xlsx.layout import Layout, locate
from engine.io.xlsx.settling import profiles_wanted, settle
from engine.io.xlsx.sheets import SheetFinder


@dataclass
class Reading:
    case: Case
    parts: list[Layout]
    """Each sheet that was read. Several may make one table."""
    finder: SheetFinder
    unread: dict[str, list[str]] = field(default_factory=dict)
    """The titles of the sheets that hold data and were not read, each with the tables that it may be."""

    @property
    def layouts(self) -> dict[str, Layout]:
        """The tables that each stand on one sheet, and so can take edits there."""
        names = [layout.table.name for layout in self.parts]
        return {layout.table.name: layout for layout in self.parts if names.count(layout.table.name) == 1}

    @property
    def titles(self) -> list[str]:
        """The sheets that hold the case's tables."""
        return list(self.finder.taken)

    def as_written(self, case: Case) -> tuple[Case, list[str]]:
        """An edited case as this book must hold it, to be compared with `layouts`; and the sheets that it supersedes.

        A table that was not edited stays as it stands. An edited one from several sheets gets a new sheet.
        """
        sheets, told, layouts = dict(case.sheets), [], self.layouts
        matches = Matches(self.case.sheet(MATCHES.name))
        said = matches.entries
        for table in dict.fromkeys(layout.table.name for layout in self.parts):
            same = table != MATCHES.name and case.sheet(table) == self.case.sheet(table)
            if table in layouts:
                sheets |= {table: layouts[table].sheet} if same else {}
                continue
            sheet = sheets.pop(table, Sheet())
            if not same:
                old = [layout.grid.title for layout in self.parts if layout.table.name == table]
                taken = {title.casefold() for title in self.finder.names}
                title = next(name for n in range(1, 999) if (name := f"{table} {n}".removesuffix(" 1")) not in taken)
                sheets[title] = sheet
                matches.update({(each, "", ""): OWN for each in old} | {(title, "", ""): table})
                told.append(f"{listed(map(repr, old))} on '{title}'")
        # A sheet that is known only by the profiles which cells name would be lost along with the last of those cells.
        texts = {
            cell for sheet in case.sheets.values() for cells in sheet.rows for cell in cells if isinstance(cell, str)
        }
        if not self.finder.profiles.keys() <= set(map(name_of, texts)):
            guessed = (title for title in self.finder.guessed if self.finder.taken[title] == PROFILES.name)
            matches.update({(title, "", ""): PROFILES.name for title in guessed if not matches.means(title)})
        if matches.entries != said or MATCHES.name in self.case.sheets:
            sheets[MATCHES.name] = matches.as_sheet() if matches.entries != said else self.case.sheets[MATCHES.name]
        return replace(case, sheets=sheets), told


@collector_paused()
def read_book(book: Book, name: str, like: Case | None = None) -> Reading:
    """The matches of the case `like` count over those that the book holds."""
    reader = _Reader(book, like.sheet(MATCHES.name) if like else Sheet())
    reading = reader.read()
    if not {layout.table.name for layout in reading.parts} - {"about", MATCHES.name, VARIANTS.name}:
        has = (
            f"It has {listed(repr(title) for title in book.titles)}" if book.titles else "It has no sheets or CSV files"
        )
        message = f"{name} holds no case. {has}, but a case has sheets such as 'settings'."
        if not any(set(likely) - {PROFILES.name} for likely in reading.unread.values()):
            raise CaseError([Problem(f"{message} Start from a new case."), *reader.finder.problems])
        reading.case.remarks.insert(0, Problem(f"{message} Say what each sheet is in {HOW_TO_MATCH}."))
    return reading


class _Reader:
    def __init__(self, book: Book, matches: Sheet) -> None:
        self.finder = SheetFinder(book)
        self.parts: list[Layout] = []
        self._given = matches
        self._errors: list[Problem] = []
        self._setting_units: dict[str, dict[int, Meaning]] = {}

    def read(self) -> Reading:
        """Settings come first, since they name the study, and profiles last, since the other tables name them."""
        finder = self.finder
        kept = [layout.sheet for layout in self._locate(MATCHES)]
        finder.matches = Matches(*kept, self._given)
        self._locate_settings()
        for table in known_tables(finder.study).values():
            if table.name not in (MATCHES.name, SETTINGS.name, PROFILES.name):
                self._locate(table)
        finder.profiles = profiles_wanted(self.parts, finder.study)
        self._locate(PROFILES)
        if self._errors:
            raise CaseError(self._errors)
        self.parts.sort(key=lambda layout: finder.book.titles.index(layout.grid.title))
        settle(self.parts, finder.study)
        tables: dict[str, list[Sheet]] = {}
        for layout in self.parts:
            sheet = converted_settings(layout, self._setting_units.get(layout.grid.title, {}))
            tables.setdefault(layout.table.name, []).append(arranged(layout, sheet))
        case = Case({table: joined(table, parts) for table, parts in tables.items()})
        case.sheets.setdefault(SETTINGS.name, Sheet(["setting", "value"]))
        if finder.matches.entries != Matches(*kept).entries:
            case.sheets[MATCHES.name] = finder.matches.as_sheet()
        unread = {title: finder.likely_tables(title) for title in finder.unread()}
        case.remarks = self._remarks(unread)
        return Reading(case, self.parts, finder, unread)

    def _locate(self, table: Table) -> list[Layout]:
        found = []
        try:
            for title in self.finder.titles_of(table):
                layout = locate(self.finder.sought(table), self.finder.grid(title))
                if table is MATCHES and not {"sheet", "means"} <= {*layout.sheet.columns}:
                    del self.finder.taken[title]  # The user's own sheet of that name.
                else:
                    found.append(layout)
        except CaseError as error:
            self._errors += [problem for problem in error.problems if problem not in self._errors]
        self.parts += found
        return found

    def _locate_settings(self) -> None:
        """The study settles what a setting's other name means, so it is read first."""
        finder, layouts = self.finder, self._locate(SETTINGS)
        study = "clearing"
        for layout in layouts:
            for name, value in zip(layout.sheet.column("setting"), layout.sheet.column("value"), strict=True):
                said = finder.matches.means(SETTINGS.name, name_of(name)) if name else ""
                if key_of(said or name_of(name)) in ("study", "studytype") and value:
                    study = name_of(value).lower()
        finder.study = study
        for layout in layouts:
            self._setting_units[layout.grid.title] = name_settings(layout, known_settings(study), finder.matches)

    def _remarks(self, unread: dict[str, list[str]]) -> list[Problem]:
        finder, remarks = self.finder, list(self.finder.problems)
        if unread:
            hint = "".join(f" For '{title}', did you mean '{likely[0]}'?" for title, likely in unread.items() if likely)
            remarks.append(not_used("sheet", list(unread), None, hint))
        pairs = [f"'{title}' as {finder.taken[title]}" for title in finder.guessed]
        read = [f"The sheet{'s' * (len(pairs) > 1)} {listed(pairs, MOST_NAMED)}."] if pairs else []
        for layout in self.parts:
            if pairs := [f"'{written}' as {name}" for written, name in layout.guessed]:
                read.append(f"On {layout.grid.title}, {listed(pairs, MOST_NAMED)}.")
        if read:
            remarks.append(
                Problem(f"Some names were read by their usual meanings. {' '.join(read)}", severity="warning")
            )
        for layout in self.parts:
            remarks += _remarks_on(layout, finder.matches)
        units = [each.meaning.unit for layout in self.parts for each in layout.columns if each.meaning]
        if len(currencies := sorted({currency.upper() for unit in units if (currency := currency_in(unit))})) > 1:
            message = f"The headers name {listed(currencies)}, but a case has one currency, and none was converted."
            remarks.append(Problem(f"{message} Give all money in one of them.", severity="warning"))
        if isinstance(book := finder.book, CsvBook):
            read_files = tuple(f"{title} " for title in finder.taken)
            remarks += [remark for remark in book.remarks if remark.message.startswith(read_files)]
        return remarks


def _remarks_on(layout: Layout, matches: Matches) -> list[Problem]:
    table = layout.table.name
    alone = Case({table: layout.sheet})
    said = list(layout.remarks)
    if layout.turned:
        said.insert(0, ("", "This table lies on its side, so each of its columns was read as a row."))
    remarks = [Problem(message, alone.place(table, None, column), "warning") for column, message in said]
    if skipped := [each for each in layout.skipped if not matches.is_own(*each.subject)]:
        message = (
            f"Not read as part of the table: {listed(skipped, MOST_NAMED)}. Confirm or change that in {HOW_TO_MATCH}."
        )
        remarks.append(Problem(message, alone.place(table), "warning", unused=True))
    return remarks
