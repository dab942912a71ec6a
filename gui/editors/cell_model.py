"""What the table and settings editors share: how a declared cell looks, and how text becomes its value."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from engine.case.case import Cell
from engine.case.fields import Field, Kind
from engine.case.problems import Place, Problem
from engine.case.references import names_in
from engine.case.values import decimal_marks, is_blank
from gui.common import theme
from gui.common.text import tooltip, written
from gui.common.typed import cells_of, takes_numbers
from gui.documents.checker import Checker
from gui.documents.document import Document

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
EDITABLE = READ_ONLY | Qt.ItemFlag.ItemIsEditable
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class CellModel(QAbstractTableModel):
    """Rows and columns here are as shown, after any sort and filter."""

    def __init__(self, document: Document, checker: Checker) -> None:
        super().__init__()
        self.document, self.checker = document, checker
        self._roles = {
            Role.DisplayRole.value: self.shown,
            Role.EditRole.value: lambda row, column: written(self.cell(row, column)),
            Role.ForegroundRole.value: self.ink,
            Role.BackgroundRole.value: self._fill,
            Role.TextAlignmentRole.value: self.alignment,
            Role.ToolTipRole.value: lambda row, column: tooltip(*self.explanation(row, column)),
        }
        checker.changed.connect(self.repaint)
        theme.signals.changed.connect(self.repaint)

    def field(self, row: int, column: int) -> Field | None:
        raise NotImplementedError

    def cell(self, row: int, column: int) -> Cell:
        raise NotImplementedError

    def shown(self, row: int, column: int) -> str:
        raise NotImplementedError

    def problems(self, row: int, column: int) -> list[Problem]:
        raise NotImplementedError

    def write(self, verb: str, cells: Sequence[tuple[int, int, Cell]]) -> None:
        """Write cells as one step of the history."""
        raise NotImplementedError

    def paste(self, block: list[list[str]], row: int, column: int) -> tuple[int, int, int, int] | None:
        """Write a block as one step. Returns its top, left, bottom and right. Raises CaseError if it cannot fit."""
        raise NotImplementedError

    def locate(self, place: Place) -> QModelIndex:
        raise NotImplementedError

    def place(self, row: int, column: int) -> Place:
        raise NotImplementedError

    def title(self, column: int) -> str:
        return self.headerData(column, Qt.Orientation.Horizontal)

    def is_spare(self, row: int) -> bool:
        """Whether this is the blank row at the end, in which typing adds a row."""
        return False

    def explanation(self, row: int, column: int) -> list[str]:
        return [problem.message for problem in self.problems(row, column)]

    def choices(self, row: int, column: int) -> Sequence[str]:
        field = self.field(row, column)
        if field is None:
            return ()
        if field.refers_to:
            return names_in(self.document.case, field.refers_to)
        return ("yes", "no") if field.kind is Kind.FLAG else field.choices

    def read(self, entries: Sequence[tuple[Field | None, str]]) -> list[Cell]:
        """Cells for texts. Where one leaves the decimal mark in doubt, the others settle it."""
        marks = decimal_marks(text for field, text in entries if takes_numbers(field))
        mark = marks.pop() if len(marks) == 1 else ""
        columns: dict[int, tuple[Field | None, list[str]]] = {}
        for field, text in entries:
            columns.setdefault(id(field), (field, []))[1].append(text)
        read = {key: iter(cells_of(texts, field, mark)) for key, (field, texts) in columns.items()}
        profiles = set(names_in(self.document.case, "profiles"))
        cells = ((field, text, next(read[id(field)])) for field, text in entries)
        return [
            text if text in profiles and field and field.kind is Kind.SERIES else cell for field, text, cell in cells
        ]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        answer = self._roles.get(role)
        return answer(index.row(), index.column()) if answer and index.isValid() else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        row, column = index.row(), index.column()
        if str(value) != written(self.cell(row, column)):
            self.write("Edit", [(row, column, self.read([(self.field(row, column), str(value))])[0])])
        return True

    def ink(self, row: int, column: int) -> QColor | None:
        return QColor(theme.current().muted) if is_blank(self.cell(row, column)) else None

    def alignment(self, row: int, column: int) -> Qt.AlignmentFlag:
        return RIGHT if takes_numbers(self.field(row, column)) else LEFT

    def repaint(self) -> None:
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def _fill(self, row: int, column: int) -> QColor | None:
        if not (problems := self.problems(row, column)):
            return None
        return QColor(theme.current().warning_fill if problems[0].severity == "warning" else theme.current().error_fill)
