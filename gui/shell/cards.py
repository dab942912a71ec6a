"""Lists of cards, each a title over a line of detail, with headings between them."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from gui.common import theme
from gui.common.text import tooltip
from gui.editors.cell_model import Index

TARGET, _DETAIL = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_LIT = QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_HasFocus | QStyle.StateFlag.State_Selected


def card_list(name: str) -> QListWidget:
    cards = QListWidget()
    cards.setObjectName("cards")
    cards.setAccessibleName(name)
    cards.setMouseTracking(True)
    cards.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    cards.setItemDelegate(_Card(cards))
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
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, option.fontMetrics.height() * (2 if index.data(TARGET) else 1) + 13)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colours, is_card = theme.current(), bool(index.data(TARGET))
        is_heading = not is_card and bool(index.data())
        room = option.rect.adjusted(10, 6, -10, -5)
        painter.save()
        if is_heading:
            painter.fillRect(option.rect.adjusted(0, 2, 0, -1), QColor(colours.panel))
        elif is_card and option.state & _LIT:
            painter.fillRect(option.rect, QColor(colours.selection))
        for text, colour, edge in (
            (index.data(), colours.text if is_heading else colours.accent, Qt.AlignmentFlag.AlignTop),
            (index.data(_DETAIL), colours.muted, Qt.AlignmentFlag.AlignBottom),
        ):
            font = painter.font()
            font.setBold(colour != colours.muted)
            painter.setFont(font)
            painter.setPen(QColor(colour))
            painter.drawText(
                room, edge, painter.fontMetrics().elidedText(text or "", Qt.TextElideMode.ElideRight, room.width())
            )
        painter.restore()
