"""A grid that takes the keys and clipboard habits of a spreadsheet."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QComboBox, QHeaderView, QTableView, QWidget

from engine.case.problems import CaseError
from gui.common import dialogs
from gui.editors import clipboard
from gui.editors.cell_model import CellModel
from gui.editors.delegate import ARROW_WIDTH, CellDelegate
from gui.editors.frozen import FrozenView

_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_SAMPLE_ROWS = 40


class TableView(FrozenView):
    def __init__(self, model: CellModel) -> None:
        super().__init__()
        self.cells = model
        self._copied = -1, ""
        """The first column of the last block that was copied here, and its text."""
        self.setModel(model)
        model.setParent(self)
        self.setItemDelegate(CellDelegate(self, model))
        self.verticalHeader().setMinimumSectionSize(16)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            # A header that shares the selection walks every selected row each time it is painted.
            header.setSelectionModel(QItemSelectionModel(model, header))
            header.setResizeContentsPrecision(_SAMPLE_ROWS)
        self.fit_columns()
        self.setCurrentIndex(model.index(0, 0))

    def fit_columns(self, first: int = 0, widest: int = 320) -> None:
        model, metrics = self.cells, self.fontMetrics()
        for column in range(first, model.columnCount()):
            texts = [model.shown(row, column) for row in range(min(model.rowCount(), _SAMPLE_ROWS))]
            texts += model.headerData(column, Qt.Orientation.Horizontal).split("\n")
            least = 80 if model.choices(0, column) else 52
            self.setColumnWidth(column, min(max(least, *map(metrics.horizontalAdvance, texts)) + 28, widest))

    def wrap_text(self) -> None:
        """For prose: the last column takes the width that is left, and rows grow to fit."""
        self.setWordWrap(True)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().sectionResized.connect(self.resizeRowsToContents)
        self.cells.dataChanged.connect(self.resizeRowsToContents)

    def selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        return sorted({row for part in ranges.toList() for row in range(part.top(), part.bottom() + 1)})

    def selected_columns(self) -> list[int]:
        ranges = self.selectionModel().selection()
        return sorted({column for part in ranges.toList() for column in range(part.left(), part.right() + 1)})

    def selected_cells(self) -> list[tuple[int, int]]:
        """Leaves out folded columns, and a table's spare row unless the selection is in that row alone."""
        folded = set(filter(self.isColumnHidden, self.selected_columns()))
        parts = [(p.top(), p.bottom(), p.left(), p.right()) for p in self.selectionModel().selection().toList()]
        cells = {
            (row, column)
            for top, bottom, left, right in parts
            for row in range(top, bottom + 1)
            for column in range(left, right + 1)
            if column not in folded
        }
        return sorted(cell for cell in cells if not self.cells.is_spare(cell[0])) or sorted(cells)

    def select(self, top: int, left: int, bottom: int, right: int) -> None:
        first = self.cells.index(top, left)
        self.setCurrentIndex(first)
        block = QItemSelection(first, self.cells.index(bottom, right))
        self.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def go_to(self, index: QModelIndex) -> None:
        self.select(index.row(), index.column(), index.row(), index.column())
        self.scrollTo(index)
        self.setFocus()

    def is_typing(self) -> bool:
        return self.state() == QTableView.State.EditingState

    def finish_typing(self) -> None:
        """Take in what is being typed, as Enter would."""
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def copy(self, *, headers: bool = False) -> None:
        """Without headers, folded columns go too, as blanks: the block then fits the workbook's own layout."""
        cells = set(self.selected_cells())
        rows = sorted({row for row, _ in cells})
        columns = [column for column in self.selected_columns() if not (headers and self.isColumnHidden(column))]
        block = [[self.cells.cell(r, c) if (r, c) in cells else None for c in columns] for r in rows]
        clipboard.put([[self.cells.title(column) for column in columns], *block] if headers else block)
        self._copied = min(columns, default=-1), QApplication.clipboard().text()

    def holds_copy_from(self, column: int) -> bool:
        """Whether the clipboard holds a block of this table that began in this column."""
        return self._copied == (column, QApplication.clipboard().text())

    def cut(self) -> None:
        self.copy()
        self.clear("Cut")

    def clear(self, verb: str = "Clear") -> None:
        self.cells.write(verb, [(row, column, None) for row, column in self.selected_cells()])

    def paste(self) -> None:
        """One value fills the selection. A block goes in at the selection's top left corner."""
        cells = self.selected_cells() or [(0, 0)]
        try:
            block = clipboard.take()
            if len(block) == 1 and len(block[0]) == 1:
                values = self.cells.read([(self.cells.field(r, c), block[0][0]) for r, c in cells])
                self.cells.write("Paste", [(*cell, value) for cell, value in zip(cells, values, strict=True)])
            elif block and (written := self.cells.paste(block, *cells[0])):
                self.select(*written)
        except CaseError as error:
            dialogs.tell(self, "Nothing was pasted.", error.problems)

    def fill_down(self) -> None:
        """Copy the top selected cell of each column to those below it; for one row, copy from the row above."""
        cells = self.selected_cells()
        step = 1 if len({row for row, _ in cells}) == 1 else 0
        tops = {column: max(row - step, 0) for row, column in reversed(cells)}
        self.cells.write("Fill down", [(row, column, self.cells.cell(tops[column], column)) for row, column in cells])

    def drop_down(self) -> None:
        self.edit(self.currentIndex())
        if isinstance(box := self.indexWidget(self.currentIndex()), QComboBox):
            box.showPopup()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER and not self.is_typing():
            self._step_down()
        elif event.key() == Qt.Key.Key_Down and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self.drop_down()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear()
        else:
            if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
                self.finish_typing()  # In the spare row, this makes the row that Down moves to.
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache:
            self._step_down()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, current = event.position().toPoint(), self.currentIndex()
        rect = self.visualRect(current)
        on_arrow = rect.contains(point) and point.x() > rect.right() - ARROW_WIDTH
        if (
            on_arrow
            and event.button() == Qt.MouseButton.LeftButton
            and self.cells.choices(current.row(), current.column())
        ):
            self.drop_down()
        else:
            super().mousePressEvent(event)

    def _step_down(self) -> None:
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        if below.isValid():
            self.go_to(below)
