"""A table view whose first column stays in view, as under Excel's Freeze Panes."""

from PySide6.QtCore import QEvent, QItemSelection, QModelIndex, QPoint, QRect, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QRegion
from PySide6.QtWidgets import QHeaderView, QStyle, QStyleOptionViewItem, QTableView

from gui.common import theme
from gui.editors.cell_model import Index


class FrozenView(QTableView):
    """The column is painted again over those that slide under it, so there is one view, cursor and editor."""

    def __init__(self) -> None:
        super().__init__(wordWrap=False)
        self.setHorizontalHeader(_Header(self))
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)

    def frozen_width(self) -> int:
        """How much of the view the first column covers; 0 until the table is scrolled."""
        return self._first_width() if self.horizontalScrollBar().value() else 0

    def _first_width(self) -> int:
        """A column that would cover most of the view is left to scroll."""
        width = self.columnWidth(0)
        return width if 2 * width < self.viewport().width() else 0

    def indexAt(self, point: QPoint) -> QModelIndex:
        if 0 <= point.x() < self.frozen_width():
            return self.model().index(self.rowAt(point.y()), 0)
        return super().indexAt(point)

    def visualRect(self, index: Index) -> QRect:
        rect = super().visualRect(index)
        if index.column() == 0 and self.frozen_width():
            rect.moveLeft(0)
        return rect

    def visualRegionForSelection(self, selection: QItemSelection) -> QRegion:
        return super().visualRegionForSelection(selection).united(QRect(0, 0, self.frozen_width(), self.height()))

    def scrollTo(self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible) -> None:
        bar, frozen = self.horizontalScrollBar(), self.frozen_width()
        offset = bar.value()
        super().scrollTo(index, hint)
        if index.column() == 0 and frozen:
            bar.setValue(offset)
        elif index.column() > 0 and (covered := self._first_width() - self.columnViewportPosition(index.column())) > 0:
            bar.setValue(bar.value() - covered)

    def moveCursor(self, action: QTableView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        if action == QTableView.CursorAction.MoveHome:
            self.horizontalScrollBar().setValue(0)
        return super().moveCursor(action, modifiers)

    def scrollContentsBy(self, across: int, down: int) -> None:
        super().scrollContentsBy(across, down)
        if across:
            self.viewport().update()
            self.horizontalHeader().viewport().update()
            self.updateEditorGeometries()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Painting from a Python frame also takes the interpreter lock once, not once a cell, while a check runs."""
        super().paintEvent(event)
        if not (width := self.frozen_width()):
            return
        colours, model, height = theme.current(), self.model(), self.viewport().height()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(0, 0, width, height, QColor(colours.background))
            last = self.rowAt(height - 1)
            for row in range(self.rowAt(0), model.rowCount() if last < 0 else last + 1):
                index, option = model.index(row, 0), QStyleOptionViewItem()
                self.initViewItemOption(option)
                option.rect = self.visualRect(index)
                if self.selectionModel().isSelected(index):
                    option.state |= QStyle.StateFlag.State_Selected
                self.itemDelegate().paint(painter, option, index)
                painter.fillRect(0, option.rect.bottom() + 1, width, 1, QColor(colours.grid))
            painter.fillRect(width - 1, 0, 1, height, QColor(colours.muted))


class _Header(QHeaderView):
    def __init__(self, view: FrozenView) -> None:
        super().__init__(Qt.Orientation.Horizontal, view)
        self._view = view
        self.setSectionsClickable(True)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if width := self._view.frozen_width():
            with QPainter(self.viewport()) as painter:
                self.paintSection(painter, QRect(0, 0, width, self.height()), 0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click on the first header must not reach the column that lies under it."""
        if event.position().x() < self._view.frozen_width():
            self._view.horizontalScrollBar().setValue(0)
        super().mousePressEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.x() < self._view.frozen_width():
            return True
        return super().viewportEvent(event)
