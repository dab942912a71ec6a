"""Edits of a case. Each makes a new case that shares what it did not touch, so an old case never changes.

That is what lets undo be a swap, and lets other threads read a case while the user goes on typing.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from engine.case.case import Case, Cell, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Kind, Table
from engine.case.references import Reference, names_by_row, names_in, references_to
from engine.studies.study import Study


class Draft:
    """An edit in the making. `case` is the outcome so far."""

    def __init__(self, case: Case, study: Study) -> None:
        self.before = case
        self.case = replace(case, sheets=dict(case.sheets))
        self.followed = 0
        """How many other cells took a new name."""
        self._study = study
        self._own_rows: dict[str, dict[int, list[Cell]]] = {}

    def set(self, name: str, row: int, column: str, value: Cell) -> None:
        """Write a cell, adding rows and the column as needed."""
        self.set_column(name, column, {row: value})

    def set_column(self, name: str, column: str, values: Mapping[int, Cell]) -> None:
        """Write cells of one column, by their rows."""
        present = self.case.sheet(name)
        index, rows = present.index_of(column), present.rows
        changes = {}
        for row, value in values.items():
            old = rows[row][index] if index is not None and row < len(rows) else None
            if old != value or isinstance(old, bool) != isinstance(value, bool):
                changes[row] = value
        if not changes:
            return
        sheet, own = self._sheet(name), self._own_rows[name]
        if index is None:
            index = len(sheet.columns)
            self.add_column(name, column)
        rows = sheet.rows
        rows += ([None] * len(sheet.columns) for _ in range(len(rows), max(changes) + 1))
        for row, value in changes.items():
            if id(rows[row]) not in own:
                rows[row] = list(rows[row])
                own[id(rows[row])] = rows[row]
            rows[row][index] = value

    def set_setting(self, name: str, value: Cell) -> None:
        row = self.case.setting_row(name)
        if row is None and value is not None:
            row = len(self.case.sheet(SETTINGS.name).rows)
            self.set(SETTINGS.name, row, "setting", name)
        if row is not None:
            self.set(SETTINGS.name, row, "value", value)

    def write(self, name: str, cells: Iterable[tuple[int, str, Cell]]) -> None:
        """Write cells as the user does: where that renames an item, whatever refers to the item follows."""
        columns: dict[str, dict[int, Cell]] = {}
        for row, column, value in cells:
            columns.setdefault(column, {})[row] = value
        for column, values in columns.items():
            self.set_column(name, column, values)
        table = self._study.table(name)
        if table and table.row_type and (key := table.field("name")) and key.kind is Kind.NAME:
            self._follow_names(name, list(columns.get("name", ())), table.row_type.unique)

    def insert_rows(self, name: str, at: int, number: int) -> None:
        if not self._sheet(name).columns and (table := self._study.table(name)):
            self.add_column(name, table.fields[0].name)
        sheet = self._sheet(name)
        sheet.rows[at:at] = [[None] * len(sheet.columns) for _ in range(number)]

    def remove_rows(self, name: str, rows: Collection[int]) -> None:
        sheet, gone = self._sheet(name), set(rows)
        sheet.rows = [cells for row, cells in enumerate(sheet.rows) if row not in gone]

    def duplicate_rows(self, name: str, rows: Sequence[int]) -> range:
        """Copy rows to just below the last of them, under names that are free. Returns the copies' rows."""
        sheet, at = self._sheet(name), max(rows) + 1
        sheet.rows[at:at] = [list(sheet.rows[row]) for row in rows]
        copies = range(at, at + len(rows))
        if name != PROFILES.name:
            taken, fresh = set(names_in(self.case, name)), dict[str, str]()
            for row in copies:
                if old := name_of(sheet.get(row, "name")):
                    fresh[old] = fresh.get(old) or free_name(f"{old} copy", taken)
                    taken.add(fresh[old])
                    self.set(name, row, "name", fresh[old])
        return copies

    def add_column(self, name: str, column: str) -> None:
        sheet = self._sheet(name)
        sheet.columns.append(column)
        sheet.rows = [[*cells, None] for cells in sheet.rows]

    def remove_columns(self, name: str, columns: Collection[str]) -> None:
        sheet = self._sheet(name)
        kept = [index for index, column in enumerate(sheet.columns) if column not in columns]
        sheet.columns = [sheet.columns[index] for index in kept]
        sheet.rows = [[cells[index] for index in kept] for cells in sheet.rows]
        if origin := sheet.origin:
            indexes = tuple(position for index, position in enumerate(origin.column_indexes) if index in kept)
            sheet.origin = replace(origin, column_indexes=indexes)

    def rename_columns(self, name: str, renamed: Mapping[str, str]) -> None:
        if renamed:
            sheet = self._sheet(name)
            sheet.columns = [renamed.get(column, column) for column in sheet.columns]
        if name == PROFILES.name:
            self._follow(name, renamed)

    def orphans(self, name: str) -> list[Reference]:
        """The cells that refer to a name which this edit takes away from a sheet."""
        if self.before.sheet(name) is self.case.sheet(name):
            return []
        return self._references(name, _every_name(self.before, name) - _every_name(self.case, name))

    def _references(self, name: str, names: Collection[str]) -> list[Reference]:
        return list(references_to(self.case, self._study.settings, self._study.tables, name, names))

    def _follow_names(self, name: str, rows: list[int], unique: bool) -> None:
        old, new = ([name_of(cell) for cell in case.sheet(name).column("name")] for case in (self.before, self.case))
        changes = {old[row]: new[row] for row in rows if row < len(old) and old[row] and new[row]}
        were = set(old)
        if not unique and len(rows) == 1 and changes and new[rows[0]] not in were:
            # The rows that share a name are one item, so a new name for one of them is the item's.
            for row in (row for row, each in enumerate(old) if each in changes and row != rows[0]):
                self.set(name, row, "name", changes[old[row]])
                self.followed += 1
        are = set(names_in(self.case, name))
        # Taking another item's name is a slip; following it would merge the two items' references for good.
        self._follow(name, {a: b for a, b in changes.items() if a not in are and not (unique and b in were)})

    def _follow(self, name: str, renamed: Mapping[str, str]) -> None:
        references = self._references(name, renamed)
        sheets = {each.place.sheet for each in references if each.place.column != "name"}
        named = {sheet: names_by_row(self.case, sheet) for sheet in sheets}
        for reference in references:
            place = reference.place
            column = "value" if place.sheet == SETTINGS.name else place.column
            assert place.row is not None
            self.set(place.sheet, place.row, column, renamed[reference.name])
            self.followed += 1
        for sheet, before in named.items():  # A track goes by its stations, so it may have been renamed too.
            rows = zip(before, names_by_row(self.case, sheet), strict=True)
            self._follow(sheet, {a: b for old, new in rows for a, b in zip(old, new, strict=False) if a != b})

    def _sheet(self, name: str) -> Sheet:
        """A sheet whose lists of columns and rows are this draft's own."""
        if name not in self._own_rows:
            sheet = self.case.sheet(name)
            self.case.sheets[name] = replace(sheet, columns=list(sheet.columns), rows=list(sheet.rows))
            self._own_rows[name] = {}
        return self.case.sheets[name]


def _every_name(case: Case, sheet: str) -> set[str]:
    return {*names_in(case, sheet), *(name for names in names_by_row(case, sheet) for name in names)}


def columns_of(sheet: Sheet, table: Table) -> list[str]:
    """As the editors show them: those declared, and then the user's own."""
    return list(dict.fromkeys([*(field.name for field in table.fields), *sheet.columns]))


def free_name(wanted: str, taken: Collection[str]) -> str:
    return next(name for n in count(1) if (name := wanted if n == 1 else f"{wanted} {n}") not in taken)
