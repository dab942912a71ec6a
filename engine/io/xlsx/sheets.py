"""Which table each sheet of a book is: by the user's word, by its declared name, or by another name and its headers."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path

from engine.case.fields import PROFILES, SETTINGS, Field, Table
from engine.case.headers import key_of, sheet_names_of, spellings, words_of
from engine.case.matches import MATCHES, OWN, Matches
from engine.case.parsing import near_miss
from engine.case.problems import CaseError, Problem
from engine.case.variants import HEADERS, VARIANTS
from engine.files.books import CsvBook
from engine.files.cells import Book, SheetCells
from engine.io.xlsx.heading import find_heading
from engine.io.xlsx.known import Sought, known_tables
from engine.studies import STUDIES

_FILLERS = {"input", "inputs", "data", "list", "table", "tbl", "sheet"}
_TELLING = {"units": "generators, plants, power plants, power stations", "buses": "nodes", "lines": "branches"}
"""Other names of tables that no file of prices or loads would have."""
_OUR_HELP = "One table a sheet"
"""How the text on the help sheet of a new workbook begins."""


def sheet_names(book: Book) -> dict[str, str]:
    """Each title as a sheet's name, which for a file is without its suffix."""
    return {title: Path(title).stem if isinstance(book, CsvBook) else title for title in book.titles}


def _plain(name: str) -> str:
    """`02 Generator data` as `generator`."""
    return " ".join(word for word in words_of(name) if word not in _FILLERS and not word.isdigit())


def tables_called(name: str, tables: Mapping[str, Table]) -> list[str]:
    """The tables that go by this name, as their own or as another."""
    keys = spellings(name) | spellings(_plain(name))
    return [
        table.name
        for table in tables.values()
        if any(keys & spellings(other) for other in (table.name, table.title, *sheet_names_of(table.name)))
    ]


def match_sheets(titles: dict[str, str]) -> tuple[dict[str, str], list[Problem]]:
    """The title of each table that its sheet's name alone gives away, and an error for each rival.

    This tells a case from other files without reading a cell. `titles` gives each title's name: a file's without its
    suffix.
    """
    found: dict[str, str] = {}
    rivals = []
    tables = {key_of(table): table for table in known_tables("")}
    tables |= {key_of(name): table for table, names in _TELLING.items() for name in names.split(", ")}
    for title, name in titles.items():
        table = tables.get(key_of(name)) if not name.startswith("_") else None
        if table and table not in (MATCHES.name, VARIANTS.name) and found.setdefault(table, title) != title:
            rivals.append(_rivalry(found[table], title, table))
    return found, rivals


def _rivalry(one: str, other: str, table: str) -> Problem:
    return Problem(f"'{one}' and '{other}' both look like the {table} table. Rename one.")


class SheetFinder:
    def __init__(self, book: Book) -> None:
        self.book, self.names = book, sheet_names(book)
        self.matches = Matches()
        self.study = ""
        self.profiles: Mapping[str, Field] = {}
        self.taken: dict[str, str] = {}
        """The table that each title was read as."""
        self.guessed: list[str] = []
        """The titles that were matched by another name."""
        self.problems: list[Problem] = []
        self._grids: dict[str, SheetCells] = {}

    def grid(self, title: str) -> SheetCells:
        if title not in self._grids:
            self._grids[title] = self.book.grid(title)
        return self._grids[title]

    def top(self, title: str) -> SheetCells:
        """The first rows of a sheet that may be the user's own, and so may be unreadable or beyond the limits."""
        with suppress(CaseError):
            grid = self.grid(title)
            return SheetCells(title, dict(islice(grid.rows.items(), 100)), grid.separator, grid.merged)
        self._grids[title] = SheetCells(title, {1: ["..."], 2: ["..."]})
        return self._grids[title]

    @property
    def tables(self) -> dict[str, Table]:
        """Those of the study, which alone go by other names."""
        known = known_tables(self.study)
        return {table.name: known[table.name] for table in STUDIES.get(self.study, STUDIES["clearing"]).tables}

    def sought(self, table: Table) -> Sought:
        return Sought(table, self.study, self.matches, self.profiles if table.name == PROFILES.name else {})

    def _said(self, title: str) -> str:
        return self.matches.means(title) or self.matches.means(self.names[title])

    def titles_of(self, table: Table) -> list[str]:
        """The sheets that hold a table. Other names count only if no sheet of its declared name has rows."""
        free = {title: name for title, name in self.names.items() if title not in self.taken}
        found = [
            title for title in free if self._said(title) != OWN and key_of(self._said(title)) == key_of(table.name)
        ]
        free = {title: name for title, name in free.items() if not self._said(title)}
        exact = [title for title, name in free.items() if key_of(name) == key_of(table.name)]
        if table is VARIANTS:  # Workbooks had sheets of this name before Switchyard read any.
            exact = [title for title in exact if {*HEADERS} <= find_heading(self.sought(table), self.top(title)).names]
        if exact[1:]:
            raise CaseError([_rivalry(exact[0], exact[1], table.name)])
        if exact and len(self.grid(exact[0]).rows) > 1 and table.name != PROFILES.name:
            found = exact + found
        else:
            filled = [title for title in exact if len(self.grid(title).rows) > 1 or table.name == PROFILES.name]
            others = self._by_other_names(table, [title for title in free if title not in exact], filled + found)
            filled = [title for title in filled if len(self.grid(title).rows) > 1]
            self.guessed += others
            found = [*filled, *found, *others] or exact
        self.taken |= dict.fromkeys([*exact, *found], table.name)
        return found

    def _by_other_names(self, table: Table, titles: list[str], found: list[str]) -> list[str]:
        tables = self.tables
        if table.name not in tables:
            return []
        declared = set(map(key_of, known_tables(""))) - {VARIANTS.name}
        titles = [title for title in titles if key_of(self.names[title]) not in declared and not self._is_help(title)]
        if table.name == PROFILES.name:
            return self._with_profiles(titles, found)
        called = [title for title in titles if table.name in tables_called(self.names[title], tables)]
        fitting = [title for title in called if self.fits(table, title)]
        versions = [_plain(self.names[title]) for title in fitting]
        if rivals := [title for title, plain in zip(fitting, versions, strict=True) if versions.count(plain) > 1]:
            self.problems.append(_rivalry(rivals[0], rivals[1], table.name))
        return [title for title in fitting if title not in rivals]

    def _with_profiles(self, titles: list[str], found: list[str]) -> list[str]:
        """The sheets, whatever their titles, that alone have a profile which some cell names and others lack."""
        sought = self.sought(PROFILES)

        def held(title: str) -> set[str]:
            heading = find_heading(sought, self.top(title))
            keys = {key for header in heading.headers.values() for key in sought.profile_keys(header)}
            return keys or (sought.profile_keys(self.names[title]) if "period" in heading.names else set())

        if not titles:
            return []
        lacking = set(map(key_of, self.profiles)).difference(*map(held, found))
        offers = {title: held(title) & lacking for title in titles if lacking}
        called = [title for title in titles if PROFILES.name in tables_called(self.names[title], self.tables)]
        chosen: list[str] = []
        for name in sorted(lacking):
            holders = [title for title in offers if name in offers[title]]
            holders = [title for title in holders if title in called] or holders
            chosen += holders if len(holders) == 1 and holders[0] not in chosen else []
        if lacking and not chosen and not any(len(self.top(title).rows) > 1 for title in found):
            chosen = [title for title in called if self.fits(PROFILES, title)][:1]
        return sorted(chosen, key=titles.index)

    def fits(self, table: Table, title: str, wholly: bool = False) -> bool:
        """Whether a sheet's headers are those of a table: most of the required ones, or else all."""
        sought = self.sought(table)
        names = find_heading(sought, self.top(title)).names
        if table.name == SETTINGS.name:
            return len(names) > wholly
        if table.name == PROFILES.name:
            return "period" in names or bool(names - {"period"})
        required, called = len(names & sought.required), tables_called(self.names[title], {PROFILES.name: PROFILES})
        if wholly:
            return required == len(sought.required) > 1
        if required < len(sought.required) and PROFILES.name in called and self._is_by_period(title):
            return False
        return len(names) >= min(2, len(sought.required)) > 0 and required >= len(sought.required) / 2

    def _is_by_period(self, title: str) -> bool:
        return "period" in find_heading(Sought(PROFILES), self.top(title)).names

    def _is_help(self, title: str) -> bool:
        if key_of(re.sub(r"\(\d+\)", "", self.names[title])) != "help":
            return False
        return any(str(cell).startswith(_OUR_HELP) for cells in self.top(title).rows.values() for cell in cells)

    def unread(self) -> list[str]:
        """The titles of the sheets that hold something, were not read, and are not known to be the user's own."""
        titles = [title for title in self.names if title not in self.taken and self._said(title) != OWN]
        titles = [title for title in titles if not self.matches.is_own(title)]
        return [title for title in titles if self.top(title).rows and not self._is_help(title)]

    def likely_tables(self, title: str) -> list[str]:
        """What a sheet may be, going by its title or its headers."""
        tables = {name: table for name, table in self.tables.items() if name not in ("about", MATCHES.name)}
        called = tables_called(self.names[title], tables) or [near_miss(_plain(self.names[title]), tables) or ""]
        fitting = [name for name, table in tables.items() if self.fits(table, title, wholly=name not in called)]
        fitting.sort(key=lambda name: (name not in called, name == PROFILES.name, name in self.taken.values()))
        return list(dict.fromkeys(filter(None, [*fitting, *called])))[:4]
