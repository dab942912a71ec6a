"""A read-only pandas table that sorts by a click and copies to Excel."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableView

from engine.dates import Indexes
from engine.studies.study import Quantity
from gui.charts.readout import tab_separated
from gui.charts.selection import Choice
from gui.common import dialogs
from gui.common.background import wait_for
from gui.results.frame_model import FrameModel, Index
from gui.results.table_links import Links

_WIDEST = 420
_EXCEL_ROWS = 1 << 20
_QUICK_ROWS = 5000


class FrameView(QTableView):
    picked = Signal(object)
    """The Choice that a click or an arrow key made."""
    cells_selected = Signal()

    def __init__(self) -> None:
        super().__init__(wordWrap=False)
        self.setAlternatingRowColors(True)
        self.frame_model = FrameModel(pd.DataFrame())
        self.frame, self._names = pd.DataFrame(), list[str]()
        self._links: Links | None = None
        self._choice = Choice()
        self._is_picking = False
        self.clicked.connect(self._pick)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        header = self.horizontalHeader()
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setHighlightSections(False)
        self.setSortingEnabled(True)
        copy = QAction("Copy", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def show_frame(
        self,
        frame: pd.DataFrame,
        declared: Sequence[Quantity] = (),
        links: Links | None = None,
        last_row: Sequence[object] = (),
    ) -> None:
        """The sort order stays if the columns do."""
        model, header = FrameModel(frame, declared, last_row), self.horizontalHeader()
        if model.headers != self.frame_model.headers:
            header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        if links and links.headings:
            model.put_units_below()
        model.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        self.setModel(model)
        self.frame_model = model
        # A header that knows the selection asks every row of a selected column for its flags, at each paint.
        header.setSelectionModel(QItemSelectionModel(model, model))
        self.selectionModel().selectionChanged.connect(self.cells_selected)
        most = 40 if len(model.headers) < 30 else 4
        sample = [*range(0, len(frame), max(1, len(frame) // most)), *[len(frame)] * bool(last_row)]
        for column, title in enumerate(model.shown_headers):
            texts = {*title.splitlines(), *(model.text(row, column) for row in sample)}
            self.setColumnWidth(column, min(max(map(self.fontMetrics().horizontalAdvance, texts)) + 30, _WIDEST))
        self.frame, self._links = frame, links
        is_named = links is not None and (links.table or links.headings)
        self._names = list(map(str, frame.columns)) if is_named else [title.lower() for title in model.headers]
        self._mark()

    def show_choice(self, choice: Choice) -> None:
        if choice != self._choice:
            self._choice = choice
            self._mark()

    def _mark(self) -> None:
        """Bring the chosen rows into view, unless it was here that they were chosen."""
        if self._links is None:
            return
        model = self.frame_model
        model.marked[:] = False
        model.marked[self._links.rows_with(self.frame, self._names, self._choice)] = True
        model.marked_columns = self._links.columns_with(self._names, self._choice)
        self.viewport().update()
        if not self._is_picking and ((row := model.first_marked()) is not None or model.marked_columns):
            row = max(self.rowAt(0), 0) if row is None else row
            column = next(iter(model.marked_columns), max(self.columnAt(0), 0))
            self.scrollTo(model.index(row, column), QTableView.ScrollHint.PositionAtCenter)

    def _pick(self, index: Index) -> None:
        if self._links and index.isValid() and not self.frame_model.is_total(index.row()):
            row = self.frame_model.source_row(index.row())
            self._is_picking = True
            self.picked.emit(self._links.choice_at(self.frame, self._names, row, index.column()))
            self._is_picking = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex()
        super().keyPressEvent(event)
        if self.currentIndex() != before and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._pick(self.currentIndex())

    def selected(self) -> tuple[Indexes, list[int]]:
        """The rows, as they are shown, and the columns that have a selected cell."""
        ranges = self.selectionModel().selection()
        parts = [ranges.at(index) for index in range(ranges.count())]
        rows = np.zeros(self.frame_model.rowCount(), dtype=bool)
        for part in parts:
            rows[part.top() : part.bottom() + 1] = True
        columns = sorted({column for part in parts for column in range(part.left(), part.right() + 1)})
        return np.flatnonzero(rows), columns

    def copy(self) -> None:
        """The selected cells with their headers, or the whole table if none is selected."""
        rows, columns = self.selected()
        self._copy(rows.tolist(), columns)

    def copy_all(self) -> None:
        self._copy([], [])

    def _copy(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        model = self.frame_model
        if (count := len(rows) or model.rowCount()) >= _EXCEL_ROWS:
            cure = "Filter the table by name, pivot it, or export the report."
            dialogs.tell(self, f"{count:,} rows are more than an Excel sheet holds, so nothing was copied.", [cure])
            return

        def text() -> str:
            return tab_separated(model.block(rows or range(model.rowCount()), columns or range(model.columnCount())))

        QApplication.clipboard().setText(wait_for(self, "Copying…", text) if count > _QUICK_ROWS else text())
