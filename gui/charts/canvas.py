"""What a plot panel and the map have in common: a legend above a pyqtgraph view, with hover text."""

import html
from collections.abc import Iterable

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QToolTip, QVBoxLayout, QWidget

from gui.charts.legend import Legend
from gui.charts.selection import Choice


def hover_text(heading: str, lines: Iterable[tuple[str | None, str]]) -> str:
    """Rich text from plain text. Each line may have a colour to key it by."""
    keyed = (
        (f'<span style="color:{colour}">■</span> ' if colour else "") + html.escape(text) for colour, text in lines
    )
    return f'<p style="white-space:pre"><b>{html.escape(heading)}</b><br>{"<br>".join(keyed)}</p>'


class Canvas(QWidget):
    picked = Signal(object)
    """The Choice that a click made."""

    def __init__(self) -> None:
        super().__init__()
        self._pressed: QPointF | None = None
        self.legend = Legend()
        self.view = pg.GraphicsView()
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.box = pg.ViewBox(enableMenu=False, defaultPadding=0.0)
        self.box.disableAutoRange()
        self.view.viewport().installEventFilter(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.legend)
        layout.addWidget(self.view, 1)

    def hover(self, point: QPointF | None) -> str:
        """The rich text for a point in the data's coordinates. None means that the pointer has left."""
        raise NotImplementedError

    def choice_at(self, point: QPointF) -> Choice | None:
        """What a click on a point in the data's coordinates chooses."""
        return None

    def fit(self) -> None:
        """Show everything."""
        raise NotImplementedError

    def draw(self, painter: QPainter) -> None:
        """Paint as shapes and text, so that an export is sharp at any size."""
        self.hover(None)
        self.legend.draw(painter)
        markers = [item for item in self.view.scene().items() if isinstance(item, pg.ScatterPlotItem)]
        for item in markers:
            item.setExportMode(True, {"antialias": True})
        self.view.render(painter, QRectF(self.view.geometry()), self.view.viewport().rect())
        for item in markers:
            item.setExportMode(False)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseMove and isinstance(event, QMouseEvent):
            place = self.view.mapToScene(event.position().toPoint())
            inside = self.box.sceneBoundingRect().contains(place) and not event.buttons()
            text = self.hover(self.box.mapSceneToView(place) if inside else None)
            QToolTip.showText(event.globalPosition().toPoint(), text, self.view)
        elif event.type() == QEvent.Type.Leave:
            self.hover(None)
        elif event.type() == QEvent.Type.MouseButtonDblClick:
            self.fit()
        elif isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.LeftButton:
            self._follow_click(event)
        return False

    def _follow_click(self, event: QMouseEvent) -> None:
        """A press and a release at one place. Apart, they are a drag."""
        pressed, at = self._pressed, event.position()
        self._pressed = at if event.type() == QEvent.Type.MouseButtonPress else None
        if self._pressed or pressed is None or (at - pressed).manhattanLength() >= QApplication.startDragDistance():
            return
        place = self.view.mapToScene(at.toPoint())
        if self.box.sceneBoundingRect().contains(place) and (choice := self.choice_at(self.box.mapSceneToView(place))):
            self.picked.emit(choice)
