"""One sheet of the case as a grid: every declared column, the user's own, and a spare row to type into."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QColor

from engine.case.case import Cell, Sheet, name_of
from engine.case.fields import Field, Table
from engine.case.problems import CaseError, Place, Problem, listed
from engine.case.references import Reference, names_for
from engine.case.values import is_blank
from gui.common import theme
from gui.common.text import help_of, tooltip, written
from gui.common.typed import cell_of, takes_numbers
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.documents.edits import Draft, columns_of, free_name
from gui.editors.cell_model import EDITABLE, LEFT, RIGHT, ROOT, CellModel, Index, Role

_DIGITS = 10


class TableModel(CellModel):
    """Sorting and filtering change the view alone: the order of periods and of offer blocks has meaning."""

    def __init__(self, document: Document, checker: Checker, table: Table) -> None:
        super().__init__(document, checker)
        self.table = table
        self.confirm: Callable[[list[Reference]], bool] = lambda orphans: True
        """Asked before an edit takes away a name that other cells use."""
        self.targets: Callable[[int, int], list[str] | None] = lambda first, width: self.columns[first:]
        """The columns that a block with no headers goes to, from its first and its width. None calls it off."""
        self.sheet = Sheet()
        self.columns: list[str] = []
        self.order: list[int] = []
        """The sheet's row for each row shown."""
        self.sorted_by: tuple[str, bool] | None = None
        """A column, and whether it is descending."""
        self.filter = ""
        self._fields: list[Field | None] = []
        self._positions: list[int | None] = []
        self._follow()
        document.changed.connect(self._follow)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return EDITABLE

    def sheet_row(self, row: int) -> int:
        """Rows past the last shown are new rows at the sheet's end."""
        return self.order[row] if row < len(self.order) else len(self.sheet.rows) + row - len(self.order)

    def is_spare(self, row: int) -> bool:
        return row >= len(self.order)

    def title(self, column: int) -> str:
        return self.columns[column]

    def field(self, row: int, column: int) -> Field | None:
        return self._fields[column]

    def choices(self, row: int, column: int) -> Sequence[str]:
        if (field := self._fields[column]) and field.named_in:
            return names_for(self.document.case, self.table, self.sheet_row(row), field)
        return super().choices(row, column)

    def cell(self, row: int, column: int) -> Cell:
        position = self._positions[column]
        return None if position is None or row >= len(self.order) else self.sheet.rows[self.order[row]][position]

    def shown(self, row: int, column: int) -> str:
        cell, field = self.cell(row, column), self._fields[column]
        if not is_blank(cell) or field is None or row >= len(self.order):
            return written(cell, _DIGITS)
        if all(map(is_blank, self.sheet.rows[self.order[row]])):
            return ""
        while field.default_from and is_blank(cell):
            column = self.columns.index(field.default_from)
            cell, field = self.cell(row, column), self.table.fields[column]
        return written(field.default if is_blank(cell) else cell, _DIGITS)

    def problems(self, row: int, column: int) -> list[Problem]:
        marks = self.checker.marks(self.table.name)
        if not marks or row >= len(self.order):
            return []
        row, name = self.order[row], self.columns[column]
        return marks.get((row, name)) or marks.get((row, "")) or []

    def column_help(self, column: int) -> list[str]:
        field = self._fields[column]
        if field is None:
            return ["A column of your own. It is kept, and has no effect."]
        return help_of(field) if field.name else [field.help]

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == Role.ForegroundRole:
                return QColor(theme.current().muted)
            return self._margin(section) if role == Role.DisplayRole else None
        if not 0 <= section < len(self.columns):
            return None
        name, field = self.columns[section], self._fields[section]
        problems = self.checker.marks(self.table.name).get((None, name), [])
        if role == Role.DisplayRole:
            arrows = {(name, False): " ▲", (name, True): " ▼"}
            title = name + (" *" if field and field.required else "") + arrows.get(self.sorted_by or ("", False), "")
            has_units = any(each.unit for each in self.table.fields)
            return f"{title}\n{field.unit if field else 'your own'}" if has_units else title
        if role == Role.ToolTipRole:
            return tooltip(name, *self.column_help(section), *(problem.message for problem in problems))
        if role == Role.ForegroundRole and problems:
            return QColor(theme.current().warning if problems[0].severity == "warning" else theme.current().error)
        return (RIGHT if takes_numbers(field) else LEFT) if role == Role.TextAlignmentRole else None

    def locate(self, place: Place) -> QModelIndex:
        row = min(place.row or 0, len(self.sheet.rows))
        if row < len(self.sheet.rows) and row not in self.order:
            return QModelIndex()
        column = self.columns.index(place.column) if place.column in self.columns else 0
        return self.index(self.order.index(row) if row in self.order else len(self.order), column)

    def place(self, row: int, column: int) -> Place:
        return Place(self.table.name, self.sheet_row(row), self.columns[column])

    def arrange(self, sorted_by: tuple[str, bool] | None, filter: str) -> None:
        self.sorted_by, self.filter = sorted_by, filter
        order = list(range(len(self.sheet.rows)))
        if words := filter.casefold().split():
            texts = ("\t".join(map(written, cells)).casefold() for cells in self.sheet.rows)
            order = [row for row, text in enumerate(texts) if all(word in text for word in words)]
        if sorted_by:
            cells = self.sheet.column(sorted_by[0])
            order.sort(key=lambda row: _sort_key(cells[row]), reverse=sorted_by[1])
            order.sort(key=lambda row: is_blank(cells[row]))
        self._show(self.sheet, order)

    def write(self, verb: str, cells: Sequence[tuple[int, int, Cell]]) -> None:
        self._write(verb, [(self.sheet_row(row), self.columns[column], value) for row, column, value in cells])

    def paste(self, block: list[list[str]], row: int, column: int) -> tuple[int, int, int, int] | None:
        if columns := self._headed_by(block, column):
            block = block[1:]
        elif (targets := self.targets(column, len(block[0]))) is None:
            return None
        else:
            columns = targets[: len(block[0])]
            if (beyond := len(block[0]) - len(columns)) and not self.table.other_columns:
                raise CaseError(f"The block is {beyond} wider than the table from here. Paste it further left.")
            for _ in range(beyond):
                columns.append(free_name("series", [*self.columns, *columns]))
        fields = [self.table.field(name) for name in columns]
        values = iter(self.read([entry for texts in block for entry in zip(fields, texts, strict=True)]))
        rows = [self.sheet_row(row + down) for down in range(len(block))]
        self._write("Paste", [(each, name, next(values)) for each in rows for name in columns])
        shown = [index for index, name in enumerate(self.columns) if name in columns]
        return (row, shown[0], min(row + len(rows), len(self.order)) - 1, shown[-1]) if shown and rows else None

    def commit(self, verb: str, draft: Draft, row: int | None = None, column: str = "") -> bool:
        if (orphans := draft.orphans(self.table.name)) and not self.confirm(orphans):
            return False
        self.document.commit(f"{verb} in {self.table.title}", draft.case, Place(self.table.name, row, column))
        if draft.followed:
            self.document.noted.emit(f"Renamed, here and in {draft.followed} other cell{'s' * (draft.followed > 1)}.")
        return True

    def _write(self, verb: str, cells: list[tuple[int, str, Cell]]) -> None:
        if cells:
            draft = self.document.draft()
            draft.write(self.table.name, cells)
            self.commit(verb, draft, *cells[0][:2])

    def _headed_by(self, block: list[list[str]], column: int) -> list[str]:
        """The columns that a block's first row names, if that row is a header."""
        known = {name.casefold(): name for name in self.columns}
        heads = [text.strip() for text in block[0]]
        matches = [known.get(head.casefold()) for head in heads]
        if other := self.table.other_columns:
            words = all(isinstance(cell_of(head, other), str) and head[0].isalpha() for head in heads)
            is_header = words or matches[0] == self.columns[0]
        else:
            is_header = len(heads) > 1 and 2 * sum(map(bool, matches)) > len(heads)
            is_header = is_header or matches == [self.columns[column]]
        if len(block) < 2 or not is_header:
            return []
        names = [match or head for match, head in zip(matches, heads, strict=True)]
        if faults := {name or "(blank)" for name in names if not name or names.count(name) > 1}:
            raise CaseError(f"Each column of the block needs a header of its own. Mend {listed(sorted(faults))}.")
        return names

    def _margin(self, row: int) -> str:
        if not 0 <= row < len(self.order):
            return "+"
        return self.sheet.address(self.order[row], "").removeprefix("row ")

    def _follow(self) -> None:
        sheet = self.document.case.sheet(self.table.name)
        if sheet is self.sheet:
            return
        if not self.sorted_by and not self.filter:
            order = list(range(len(sheet.rows)))
        elif len(sheet.rows) == len(self.sheet.rows):
            order = self.order
        else:
            # Edits share the rows that they do not touch. Those keep their places, and new rows come last.
            now = {id(cells): row for row, cells in enumerate(sheet.rows)}
            moved = [now.pop(id(cells), None) for cells in self.sheet.rows]
            order = [row for old in self.order if (row := moved[old]) is not None] + list(now.values())
        self._show(sheet, order)

    def _show(self, sheet: Sheet, order: list[int]) -> None:
        """Grow or shrink at the far edges, which leaves the cursor and the column widths alone."""
        columns = columns_of(sheet, self.table)
        if len(order) < len(self.order):
            self.beginRemoveRows(ROOT, len(order), len(self.order) - 1)
            self.order = self.order[: len(order)]
            self.endRemoveRows()
        if len(columns) < len(self.columns):
            self.beginRemoveColumns(ROOT, len(columns), len(self.columns) - 1)
            self.columns = self.columns[: len(columns)]
            self.endRemoveColumns()
        height, width = len(self.order), len(self.columns)
        self.sheet, self.order, self.columns = sheet, order[:height], columns[:width]
        self._fields = [self.table.field(name) for name in columns]
        self._positions = [sheet.columns.index(name) if name in sheet.columns else None for name in columns]
        if len(columns) > width:
            self.beginInsertColumns(ROOT, width, len(columns) - 1)
            self.columns = columns
            self.endInsertColumns()
        if len(order) > height:
            self.beginInsertRows(ROOT, height + 1, len(order))
            self.order = order
            self.endInsertRows()
        self.repaint()
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(order))


def _sort_key(cell: Cell) -> tuple[float, list[Any]]:
    """Numbers by size, and then text with the numbers in it by size, so that B2 comes before B10."""
    if isinstance(cell, int | float):
        return cell, []
    text = cell.isoformat() if isinstance(cell, datetime) else name_of(cell).casefold()
    if text.isdecimal():
        return float(text), []
    return math.inf, [float(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", text))]
