"""A pandas table as Qt's views read it."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from engine.dates import Indexes
from engine.studies.study import Quantity
from gui.charts.readout import number
from gui.common import theme
from gui.common.text import tooltip
from gui.results.verdict import figure_text

Index = QModelIndex | QPersistentModelIndex
_ROLE = Qt.ItemDataRole
_RIGHT, _LEFT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignRight, Qt.AlignmentFlag.AlignLeft)
)
_TOP = QModelIndex()


class FrameModel(QAbstractTableModel):
    def __init__(self, frame: pd.DataFrame, declared: Sequence[Quantity] = (), last_row: Sequence[object] = ()) -> None:
        """Columns that are not declared keep their own headers. The last row, of totals, stays last in any order."""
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
        self.last_row = last_row
        self.marked_columns: Sequence[int] = ()
        self.marked = np.zeros(len(frame), dtype=bool)
        """Which of the frame's rows hold what is chosen."""
        self.headers = self.shown_headers = [quantity.title for quantity in self._quantities]

    def put_units_below(self) -> None:
        """For a table that has little width."""
        self.shown_headers = [f"{each.label}\n({each.unit})" if each.unit else each.label for each in self._quantities]

    def rowCount(self, parent: Index = _TOP) -> int:
        return len(self._order) + bool(self.last_row)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(self._columns)

    def source_row(self, row: int) -> int:
        """A shown row's position in the frame."""
        return int(self._order[row])

    def source_rows(self, rows: Indexes) -> Indexes:
        """Without the row of totals."""
        return self._order[rows[rows < len(self._order)]]

    def is_total(self, row: int) -> bool:
        return row == len(self._order)

    def first_marked(self) -> int | None:
        """As the rows are shown."""
        shown = self.marked[self._order]
        return int(shown.argmax()) if shown.any() else None

    def text(self, row: int, column: int) -> str:
        value: Any = self.last_row[column] if self.is_total(row) else self._columns[column][self._order[row]]
        quantity = self._quantities[column]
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
        if role == _ROLE.FontRole and self.is_total(index.row()):
            font = QFont()
            font.setBold(True)
            return font
        if role == _ROLE.BackgroundRole:
            in_row = not self.is_total(index.row()) and self.marked[self._order[index.row()]]
            return QColor(theme.current().warning_fill) if in_row or index.column() in self.marked_columns else None
        if role == _ROLE.ToolTipRole and len(text := self.text(index.row(), index.column())) > 30:
            return tooltip(text)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == _ROLE.DisplayRole:
            return self.shown_headers[section]
        if orientation == Qt.Orientation.Horizontal and role == _ROLE.TextAlignmentRole:
            return self._alignment(section)
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.layoutAboutToBeChanged.emit()
        self._order = np.arange(len(self._order))
        if 0 <= column < len(self._columns):
            keys = self._columns[column]
            if isinstance(keys, pd.Categorical) and keys.ordered:
                keys = keys.codes
            elif keys.dtype.kind not in "fiu":
                codes, distinct = pd.factorize(keys, use_na_sentinel=False)
                keys = np.argsort(sorted(range(len(distinct)), key=lambda code: _rank(distinct[code])))[codes]
            self._order = np.argsort(keys if order == Qt.SortOrder.AscendingOrder else -keys, kind="stable")
        self.layoutChanged.emit()

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> list[Sequence[object]]:
        """Unrounded values under their headers."""
        chosen = self.source_rows(np.array(rows, dtype=int))
        totals = [[self.last_row[column] for column in columns]] if len(chosen) < len(rows) else []
        values = zip(*(self._columns[column][chosen].tolist() for column in columns), strict=True)
        return [[self.headers[column] for column in columns], *values, *totals]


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
