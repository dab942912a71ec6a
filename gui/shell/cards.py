"""Lists of cards, each a title over some detail, with headings between them."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from gui.common import theme
from gui.common.text import tooltip
from gui.editors.cell_model import Index

TARGET, _DETAIL = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_LOST_TO_WRAPPING = 0.25
_LIT = QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_HasFocus | QStyle.StateFlag.State_Selected


def card_list(name: str, lines: int = 2) -> QListWidget:
    """`lines` are those of each card's detail."""
    cards = QListWidget()
    cards.setObjectName("cards")
    cards.setAccessibleName(name)
    cards.setMouseTracking(True)
    cards.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    cards.setItemDelegate(_Card(cards, lines))
    return cards


def add_card(cards: QListWidget, title: str, detail: str, target: object = None, tip: str = "") -> None:
    """With no target it cannot be chosen. Its title is then a heading, or its detail a remark."""
    item = QListWidgetItem(title, cards)
    item.setData(_DETAIL, detail)
    if target is None:
        item.setFlags(Qt.ItemFlag.NoItemFlags)
    else:
        item.setData(TARGET, target)
        item.setToolTip(tooltip(tip, detail))


class _Card(QStyledItemDelegate):
    def __init__(self, cards: QListWidget, lines: int) -> None:
        super().__init__(cards)
        self._lines = lines

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        lines = bool(index.data()) + self._lines * bool(index.data(TARGET) or index.data(_DETAIL))
        return QSize(0, option.fontMetrics.height() * lines + 9)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colours, is_card = theme.current(), bool(index.data(TARGET))
        room = option.rect.adjusted(10, 4, -10, -4)
        painter.save()
        if is_card and option.state & _LIT:
            painter.fillRect(option.rect, QColor(colours.selection))
        elif not is_card and index.data():
            painter.fillRect(option.rect, QColor(colours.panel))
        for text, colour, lines in (
            (index.data(), colours.accent if is_card else colours.text, 1),
            (index.data(_DETAIL), colours.muted, self._lines),
        ):
            font = painter.font()
            font.setBold(colour != colours.muted)
            painter.setFont(font)
            painter.setPen(QColor(colour))
            width = round(room.width() * (lines - _LOST_TO_WRAPPING * (lines - 1)))
            shown = painter.fontMetrics().elidedText(text or "", Qt.TextElideMode.ElideRight, width)
            painter.drawText(room, Qt.TextFlag.TextWordWrap if lines > 1 else Qt.TextFlag.TextSingleLine, shown)
            room.setTop(room.top() + option.fontMetrics.height() * bool(text))
        painter.restore()
