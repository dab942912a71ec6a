"""A chart's title and key, in a strip of their own above the data. All of it is drawn as plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QTransform
from PySide6.QtWidgets import QWidget

from engine.plots import Item
from gui.charts.looks import ColourScale, Look, faded
from gui.common import theme

_MARGIN, _SWATCH, _GAP, _BAR = 12, 22, 14, 130
_MOST_ROWS = 4
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Key:
    name: str
    style: str
    look: Look
    item: Item | None = None


class Legend(QWidget):
    clicked = Signal(int)
    """The index of a key that is to be hidden or shown."""
    item_clicked = Signal(int)
    """The index of a key whose item's name was clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.title = ""
        self.entries: Sequence[Key | ColourScale] = ()
        self.dimmed: set[int] = set()
        self.chosen: Item | None = None
        self.is_title_chosen = False
        self.boxes: list[QRectF] = []
        """Where each entry is drawn; those that do not fit have no box."""
        self._more = QRectF()

    def show_entries(self, title: str, entries: Sequence[Key | ColourScale]) -> None:
        self.title, self.entries = title, entries
        self._arrange()
        self.update()

    def _bold(self) -> QFont:
        font = QFont(self.font())
        font.setBold(True)
        return font

    def _short(self, name: str) -> str:
        return self.fontMetrics().elidedText(" ".join(name.split()), Qt.TextElideMode.ElideMiddle, 220)

    def _width(self, entry: Key | ColourScale) -> int:
        advance = self.fontMetrics().horizontalAdvance
        if isinstance(entry, Key):
            return _SWATCH + 6 + advance(self._short(entry.name))
        return _BAR + 24 + sum(map(advance, (entry.axis.title, *entry.ends)))

    def _arrange(self) -> None:
        """The entries follow the title if all fit beside it, and otherwise flow below it."""
        line, room = self.fontMetrics().height() + 5, self.width() - _MARGIN
        widths = [self._width(entry) for entry in self.entries]
        left = _MARGIN + (QFontMetrics(self._bold()).horizontalAdvance(self.title) + 2 * _GAP if self.title else 0)
        row = 0
        if self.title and widths and left + sum(widths) + _GAP * (len(widths) - 1) > room:
            left, row = _MARGIN, 1
        self.boxes = []
        for width in widths:
            if row == _MOST_ROWS - 1 and left + width + 90 > room:
                break
            if left > _MARGIN and left + width > room:
                left, row = _MARGIN, row + 1
            self.boxes.append(QRectF(left, 6 + row * line, width, line))
            left += width + _GAP
        self._more = QRectF(left, 6 + row * line, 90, line)
        self.setFixedHeight(8 + (row + 1) * line)

    def draw(self, painter: QPainter) -> None:
        colours = theme.current()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor(colours.background))
        painter.setFont(self._bold())
        painter.setPen(QColor(colours.text))
        room = self.width() - 2 * _MARGIN
        title = QFontMetrics(self._bold()).elidedText(self.title, Qt.TextElideMode.ElideRight, room)
        if self.is_title_chosen:
            width = QFontMetrics(self._bold()).horizontalAdvance(title)
            painter.fillRect(QRectF(_MARGIN - 3, 6, width + 6, self._more.height()), QColor(colours.selection))
        painter.drawText(QRectF(_MARGIN, 6, room, self._more.height()), _LEFT, title)
        painter.setFont(self.font())
        if len(self.boxes) < len(self.entries):
            painter.drawText(self._more, _LEFT, f"and {len(self.entries) - len(self.boxes)} more")
        for index, (entry, box) in enumerate(zip(self.entries, self.boxes, strict=False)):
            painter.setOpacity(0.35 if index in self.dimmed else 1.0)
            painter.setPen(QColor(colours.text))
            if isinstance(entry, Key):
                if entry.item and entry.item == self.chosen:
                    painter.fillRect(box.adjusted(-3, 0, 5, 0), QColor(colours.selection))
                painter.drawText(box.adjusted(_SWATCH + 6, 0, _GAP, 0), _LEFT, self._short(entry.name))
                _draw_swatch(painter, entry, QPointF(box.left() + _SWATCH / 2, box.center().y()))
            else:
                self._draw_scale(painter, entry, box)
        painter.restore()

    def _draw_scale(self, painter: QPainter, scale: ColourScale, box: QRectF) -> None:
        advance = self.fontMetrics().horizontalAdvance
        painter.drawText(box, _LEFT, scale.axis.title)
        start = advance(scale.axis.title) + 12
        painter.drawText(box.adjusted(start, 0, 0, 0), _LEFT, scale.ends[0])
        start += advance(scale.ends[0]) + 6
        painter.drawText(box.adjusted(start + _BAR + 6, 0, _GAP, 0), _LEFT, scale.ends[1])
        bar = QRectF(box.left() + start, box.center().y() - 5, _BAR, 10)
        painter.fillRect(bar, scale.colours.getGradient(bar.topLeft(), bar.topRight()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for index, (entry, box) in enumerate(zip(self.entries, self.boxes, strict=False)):
            if event.button() == Qt.MouseButton.LeftButton and box.contains(event.position()):
                on_name = isinstance(entry, Key) and entry.item and event.position().x() > box.left() + _SWATCH + 3
                (self.item_clicked if on_name else self.clicked).emit(index)


def _draw_swatch(painter: QPainter, key: Key, centre: QPointF) -> None:
    look, half = key.look, QPointF(_SWATCH / 2, 0)
    block = QRectF(centre.x() - 7, centre.y() - 6, 16, 12)
    if key.style in ("line", "step"):
        painter.setPen(look.pen())
        painter.drawLine(centre - half, centre + half)
    elif key.style == "points":
        place = QTransform().translate(centre.x() + 3, centre.y()).scale(look.size, look.size)
        painter.fillPath(place.map(Symbols[look.symbol]), QColor(look.colour))
    elif key.style == "outline":
        painter.fillRect(block, faded(look.colour, 50))
        painter.setPen(look.pen())
        painter.drawRect(block)
    else:
        painter.fillRect(block, QColor(look.colour))
