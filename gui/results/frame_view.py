"""A read-only pandas table that sorts by a click and copies to Excel."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableView

from engine.studies.study import Quantity
from gui.charts.readout import number, tab_separated
from gui.charts.selection import Choice
from gui.common import dialogs, theme
from gui.common.text import tooltip
from gui.results.table_links import Links
from gui.results.verdict import figure_text

Index = QModelIndex | QPersistentModelIndex
_ROLE = Qt.ItemDataRole
_RIGHT, _LEFT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignRight, Qt.AlignmentFlag.AlignLeft)
)
_TOP = QModelIndex()
_WIDEST = 420
_EXCEL_ROWS = 1 << 20


class FrameModel(QAbstractTableModel):
    def __init__(self, frame: pd.DataFrame, declared: Sequence[Quantity] = ()) -> None:
        """Columns that are not declared keep their own headers."""
        super().__init__()
        known = {quantity.name: quantity for quantity in declared}
        # Text stays as pandas holds it, since a year has millions of names to unpack.
        self._columns: list[Any] = [
            column.array if column.dtype in ("str", "category") else column.to_numpy() for _, column in frame.items()
        ]
        self._quantities = [
            known.get(str(name)) or Quantity("", str(name), decimals=_decimals(values))
            for name, values in zip(frame.columns, self._columns, strict=True)
        ]
        self._order = np.arange(len(frame))
        self.marked = np.zeros(len(frame), dtype=bool)
        """Which of the frame's rows hold what is chosen."""
        self.headers = [quantity.title for quantity in self._quantities]

    def rowCount(self, parent: Index = _TOP) -> int:
        return len(self._order)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(self._columns)

    def source_row(self, row: int) -> int:
        """A shown row's position in the frame."""
        return int(self._order[row])

    def first_marked(self) -> int | None:
        """As the rows are shown."""
        shown = self.marked[self._order]
        return int(shown.argmax()) if shown.any() else None

    def text(self, row: int, column: int) -> str:
        value, quantity = self._columns[column][self._order[row]], self._quantities[column]
        if isinstance(value, str) or pd.isna(value):
            return value if isinstance(value, str) else ""
        if isinstance(value, float | int | np.number) and not isinstance(value, bool) and math.isfinite(value):
            return number(float(value)) if quantity.decimals is None else figure_text(quantity, float(value))
        return str(value)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _RIGHT if self._columns[column].dtype.kind in "fiu" else _LEFT

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        if role == _ROLE.DisplayRole:
            return self.text(index.row(), index.column())
        if role == _ROLE.TextAlignmentRole:
            return self._alignment(index.column())
        if role == _ROLE.BackgroundRole and self.marked[self._order[index.row()]]:
            return QColor(theme.current().warning_fill)
        if role == _ROLE.ToolTipRole and len(text := self.text(index.row(), index.column())) > 30:
            return tooltip(text)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == _ROLE.DisplayRole:
            return self.headers[section]
        if orientation == Qt.Orientation.Horizontal and role == _ROLE.TextAlignmentRole:
            return self._alignment(section)
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.layoutAboutToBeChanged.emit()
        self._order = np.arange(len(self._order))
        if 0 <= column < len(self._columns):
            keys = self._columns[column]
            if keys.dtype.kind not in "fiu":
                codes, distinct = pd.factorize(keys, use_na_sentinel=False)
                keys = np.argsort(sorted(range(len(distinct)), key=lambda code: _rank(distinct[code])))[codes]
            self._order = np.argsort(keys if order == Qt.SortOrder.AscendingOrder else -keys, kind="stable")
        self.layoutChanged.emit()

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> list[Sequence[object]]:
        """Unrounded values under their headers."""
        chosen = self._order[np.array(rows, dtype=int)]
        values = zip(*(self._columns[column][chosen].tolist() for column in columns), strict=True)
        return [[self.headers[column] for column in columns], *values]


def _decimals(values: np.ndarray) -> int | None:
    """Enough for a column of numbers whose decimals are not declared."""
    if values.dtype.kind != "f":
        return None
    sizes = np.abs(values[np.isfinite(values)])
    if np.all(sizes % 1 == 0):
        return 0
    return 2 if not 1e-6 < sizes.max() < 1 else 2 - math.floor(math.log10(sizes.max()))


def _rank(value: object) -> list[tuple[float, str]]:
    """Puts B2 before B10."""
    if isinstance(value, int | float) and not math.isnan(value):
        return [(value, "")]
    return [
        (int(part), "") if part.isdecimal() else (math.inf, part)
        for part in re.findall(r"\d+|\D+", str(value).casefold())
    ]


class FrameView(QTableView):
    picked = Signal(object)
    """The Choice that a click or an arrow key made."""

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

    def show_frame(self, frame: pd.DataFrame, declared: Sequence[Quantity] = (), links: Links | None = None) -> None:
        """The sort order stays if the columns do."""
        model, header = FrameModel(frame, declared), self.horizontalHeader()
        if model.headers != self.frame_model.headers:
            header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        model.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        self.setModel(model)
        self.frame_model = model
        sample = range(0, len(frame), max(1, len(frame) // 40))
        for column, title in enumerate(model.headers):
            texts = {title, *(model.text(row, column) for row in sample)}
            self.setColumnWidth(column, min(max(map(self.fontMetrics().horizontalAdvance, texts)) + 30, _WIDEST))
        self.frame, self._links = frame, links
        is_result = links is not None and links.table
        self._names = list(map(str, frame.columns)) if is_result else [title.lower() for title in model.headers]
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
        self.viewport().update()
        if not self._is_picking and (row := model.first_marked()) is not None:
            self.scrollTo(model.index(row, max(self.columnAt(0), 0)), QTableView.ScrollHint.PositionAtCenter)

    def _pick(self, index: Index) -> None:
        if self._links and index.isValid():
            row = self.frame_model.source_row(index.row())
            self._is_picking = True
            self.picked.emit(self._links.choice_at(self.frame, self._names, row, index.column()))
            self._is_picking = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex()
        super().keyPressEvent(event)
        if self.currentIndex() != before and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._pick(self.currentIndex())

    def copy(self) -> None:
        """The selected cells with their headers, or the whole table if none is selected."""
        ranges = self.selectionModel().selection()
        parts = [ranges.at(index) for index in range(ranges.count())]
        rows = sorted({row for part in parts for row in range(part.top(), part.bottom() + 1)})
        columns = sorted({column for part in parts for column in range(part.left(), part.right() + 1)})
        self._copy(rows, columns)

    def copy_all(self) -> None:
        self._copy([], [])

    def _copy(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        model = self.frame_model
        if (count := len(rows) or model.rowCount()) >= _EXCEL_ROWS:
            cure = "Filter the table by name, or export the report."
            dialogs.tell(self, f"{count:,} rows are more than an Excel sheet holds, so nothing was copied.", [cure])
            return
        block = model.block(rows or range(model.rowCount()), columns or range(model.columnCount()))
        QApplication.clipboard().setText(tab_separated(block))
