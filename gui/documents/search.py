"""Finding text in a case, and replacing it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from engine.case.case import Case, Cell, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table
from engine.case.problems import CaseError
from engine.case.references import names_in
from engine.case.variants import VARIANTS
from engine.studies.study import Study
from gui.common.text import written
from gui.common.typed import cell_of, cells_of, takes_numbers
from gui.documents.edits import Draft, columns_of

_NUMBER = Field(Kind.NUMBER, "")


@dataclass(frozen=True)
class Search:
    """An amount matches only as a whole, so that replacing 1 by 2 cannot turn 100 into 200."""

    text: str
    match_case: bool = False
    whole_cell: bool = False

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        pattern = rf"\A\s*{re.escape(self.text.strip())}\s*\Z" if self.whole_cell else re.escape(self.text)
        return re.compile(pattern, 0 if self.match_case else re.IGNORECASE)

    @cached_property
    def _number(self) -> Cell:
        number = cell_of(self.text, _NUMBER)
        return None if isinstance(number, str) else number

    def among(self, cells: Sequence[Cell], field: Field | None) -> list[int]:
        """The positions of the cells that match."""
        search, number, amounts = self._pattern.search, self._number, _holds_amounts(field)
        return [
            index
            for index, cell in enumerate(cells)
            if cell is not None
            if (cell == number if amounts and type(cell) in (int, float) else search(written(cell)))
        ]

    def replaced(self, cell: Cell, field: Field | None, by: str) -> str:
        if _holds_amounts(field) and type(cell) in (int, float):
            return by
        return self._pattern.sub(lambda _: by, written(cell))


@dataclass(frozen=True)
class Scope:
    table: Table
    rows: Sequence[int] | None = None
    """The sheet's rows, in the order shown. None means all of them."""


Hit = tuple[str, int | None, str]
"""A sheet, a row and a column, as in a Place. No row means a profile's header."""


def tables_of(study: Study) -> tuple[Table, ...]:
    """All that a search of the whole case covers."""
    return (*study.tables, VARIANTS)


def hits(case: Case, study: Study, search: Search, scopes: Iterable[Scope]) -> list[Hit]:
    """Every match, table by table and row by row."""
    return [hit for scope in scopes for hit in _hits(case, study, search, scope)] if search.text else []


def _hits(case: Case, study: Study, search: Search, scope: Scope) -> Iterator[Hit]:
    name, sheet = scope.table.name, case.sheet(scope.table.name)
    if scope.table is SETTINGS:
        found = (field.name for field in study.settings if search.among([case.setting(field.name)], field))
        yield from ((name, case.setting_row(setting), setting) for setting in found)
        return
    if scope.table is PROFILES:
        profiles = names_in(case, name)
        yield from ((name, None, profiles[index]) for index in search.among(profiles, None))
    rows = range(len(sheet.rows)) if scope.rows is None else scope.rows
    columns, spots = columns_of(sheet, scope.table), list[tuple[int, int]]()
    for across, column in enumerate(columns):
        if (index := sheet.index_of(column)) is not None:
            cells = [sheet.rows[row][index] for row in rows]
            spots += [(down, across) for down in search.among(cells, scope.table.field(column))]
    yield from ((name, rows[down], columns[across]) for down, across in sorted(spots))


def replace(draft: Draft, study: Study, search: Search, found: Sequence[Hit], by: str) -> None:
    """Names go first, so that what refers to them follows. Each other cell then gets its own replacement."""
    case, groups = draft.before, dict[tuple[str, str], list[int]]()
    for name, row, column in found:
        if row is not None:
            groups.setdefault((name, column), []).append(row)
    headers = {column: name_of(search.replaced(column, None, by)) for _, row, column in found if row is None}
    after = [headers.get(column, column) for column in case.sheet(PROFILES.name).columns]
    if any(not new or new == "period" or after.count(new) > 1 for new in headers.values()):
        raise CaseError("That would leave a profile with no name of its own. Replace it by something else.")
    draft.rename_columns(PROFILES.name, headers)
    profiles, tables = {*after} - {"period"}, {table.name: table for table in tables_of(study)}
    for name, column in sorted(groups, key=lambda group: group[1] != "name"):
        rows, table = groups[name, column], tables[name]
        field = (
            next(each for each in study.settings if each.name == column) if table is SETTINGS else table.field(column)
        )
        column = "value" if table is SETTINGS else column
        old = [case.sheet(name).get(row, column) for row in rows]
        texts = [search.replaced(cell, field, by) for cell in old]
        cells = _cells(old, texts, field)
        if field and field.kind is Kind.SERIES:
            cells = [text if text in profiles else cell for text, cell in zip(texts, cells, strict=True)]
        column = headers.get(column, column) if table is PROFILES else column
        draft.write(name, [(row, column, cell) for row, cell in zip(rows, cells, strict=True)])


def _cells(old: Sequence[Cell], texts: Sequence[str], field: Field | None) -> list[Cell]:
    """In a column of the user's own, a number stays a number and a date a date."""
    if field:
        return cells_of(texts, field)
    kinds = {int: _NUMBER, float: _NUMBER, datetime: PROFILES.fields[0]}
    return [cell_of(text, kinds.get(type(cell))) for cell, text in zip(old, texts, strict=True)]


def _holds_amounts(field: Field | None) -> bool:
    return field is None or takes_numbers(field)
