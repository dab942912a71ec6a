"""Line icons, drawn in the theme's colours at any resolution."""

from PySide6.QtCore import QByteArray, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from gui.common import theme

_PATHS = {
    "home": "M3 10 10 3.5 17 10M5 9v7.5h3.5V12h3v4.5H15V9",
    "new": "M5 2.5h6.5L15.5 6.5v11H5zM11 3v4h4",
    "open": "M2.5 15.5v-11h5l1.5 2h6.5v2.5M2.5 15.5 5 9h13l-2.5 6.5z",
    "save": "M3.5 3.5H14l2.5 2.5v10.5h-13zM6.5 3.5v4h6v-4M6.5 16.5v-5h7v5",
    "undo": "M7 4 3.5 7.5 7 11M4 7.5h8a4.2 4.2 0 0 1 0 8.5H8",
    "redo": "M13 4l3.5 3.5L13 11M16 7.5H8A4.2 4.2 0 0 0 8 16h4",
    "solve": "M6 3.5 16 10 6 16.5z",
    "stop": "M5 5h10v10H5z",
    "analyse": "M3 3v14h14M6 13l3.5-4.5 3 2.5L17 5",
    "sweep": "M3 6h14M3 14h14M7 3.5v5M13 11.5v5",
    "export": "M10 12.5V3M6.5 6.5 10 3l3.5 3.5M3.5 11v5.5h13V11",
    "add": "M10 4v12M4 10h12",
    "column": "M3.5 3.5h6v13h-6zM15 7v6M12 10h6",
    "delete": "M3.5 5.5h13M8 5.5V3h4v2.5M5.5 5.5l.8 11.5h7.4l.8-11.5",
    "duplicate": "M7 7h10v10H7zM4.5 13H3V3h10v1.5",
    "fill": "M4 3.5h12M10 6.5V17M6 13l4 4 4-4",
    "sort": "M6 3.5v13M3 13.5l3 3 3-3M11.5 5h2M11.5 9.5h4M11.5 14h6",
    "scale": "M15.5 4l-11 12M4 6a2 2 0 1 0 4 0 2 2 0 1 0-4 0M12 14a2 2 0 1 0 4 0 2 2 0 1 0-4 0",
    "select": "M5 3v12.5l3.3-3 2.2 4.8 2-1-2.2-4.6h4.5z",
    "bus": "M4.5 10a5.5 5.5 0 1 0 11 0 5.5 5.5 0 1 0-11 0",
    "station": "M3.5 3.5h13v13h-13z",
    "line": "M5.5 14.5l9-9M2.5 16a1.5 1.5 0 1 0 3 0 1.5 1.5 0 1 0-3 0M14.5 4a1.5 1.5 0 1 0 3 0 1.5 1.5 0 1 0-3 0",
    "link": "M3 10h14M6.5 6.5 3 10l3.5 3.5M13.5 6.5 17 10l-3.5 3.5",
    "track": "M2 7.5h16M2 12.5h16M5 5v10M10 5v10M15 5v10",
    "unit": "M2.5 10a7.5 7.5 0 1 0 15 0 7.5 7.5 0 1 0-15 0M6 10q2-5 4 0t4 0",
    "renewable": "M10 8.5V18M7 18h6M10 8.5V2M10 8.5l5.6 3.3M10 8.5l-5.6 3.3",
    "load": "M10 2.5v7M4.5 9.5h11L10 17.5z",
    "battery": "M2.5 6h13v8h-13zM17.5 8.5v3M6 8.5v3M9 8.5v3",
    "train": "M5 3h10v11H5zM5 8.5h10M7.5 11.2h.5M12 11.2h.5M7.5 14 5 17.5M12.5 14l2.5 3.5",
    "hub": "M10 2.5l6.5 3.7v7.6L10 17.5l-6.5-3.7V6.2zM10 10v7.5M10 10l6.5-3.8M10 10 3.5 6.2",
}


def icon(name: str, colour: str = "text") -> QIcon:
    """`colour` names an attribute of the theme."""
    return QIcon(_Engine(name, colour))


class _Engine(QIconEngine):
    def __init__(self, name: str, colour: str) -> None:
        super().__init__()
        self._name, self._colour = name, colour

    def clone(self) -> QIconEngine:
        return _Engine(self._name, self._colour)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        disabled = mode == QIcon.Mode.Disabled
        colour = getattr(theme.current(), "muted" if disabled else self._colour)
        drawing = (
            f'<svg viewBox="0 0 20 20"><path d="{_PATHS[self._name]}" fill="none" stroke="{colour}" stroke-width="1.4" '
            f'stroke-linecap="round" stroke-linejoin="round" opacity="{0.6 if disabled else 1}"/></svg>'
        )
        QSvgRenderer(QByteArray(drawing.encode())).render(painter, rect)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, QRect(QPoint(), size), mode, state)
        return pixmap
