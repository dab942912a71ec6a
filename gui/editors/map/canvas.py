"""The map that a case is built on. It turns gestures into requests, and edits nothing itself."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from engine.studies.sketch.parts import Part
from engine.studies.sketch.reading import Entry
from gui.charts.canvas import hover_text
from gui.charts.map_canvas import MapCanvas
from gui.common import theme
from gui.editors.map.marks import Marks
from gui.editors.map.placing import Plan

_EMPTY_WIDTH = 100
"""Of a map with nothing on it, in the case's coordinates."""
_PRESSES = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)


@dataclass
class _Press:
    """The left button, from when it goes down."""

    at: QPointF
    point: complex
    item: Entry | None = None
    """What a drag carries. With none, and no connection begun, it moves the view."""
    dragged: bool = False


class BuildCanvas(MapCanvas):
    chosen = Signal(object)
    """An Entry, or None."""
    added = Signal(object, object, object)
    """A Part, the entries that it joins or stands at, and its own point or None."""
    moved = Signal(object, object)
    """An Entry and its new point."""
    dropped = Signal(object, object)
    """An Entry and its new host."""
    missed = Signal()
    """The tool was used where it cannot be."""
    typed = Signal(str)
    """The start of a new name for the chosen item; empty to edit the name that it has."""
    escaped = Signal()

    def __init__(self, describe: Callable[[Entry], list[str]]) -> None:
        """`describe` gives the hover text under an item's title."""
        super().__init__()
        self.marks = Marks(self.drawing.pixels, self.box.rect)
        self.drawing.overlay = self.marks.paint
        self.plan: Plan | None = None
        self.tool: Part | None = None
        self._describe = describe
        self._press: _Press | None = None
        self._start: Entry | None = None
        """The first end of the connection that is being drawn."""
        self.legend.hide()
        self.setFocusProxy(self.view)
        self.view.setAccessibleName("Map")
        self.view.installEventFilter(self)

    @property
    def pixel(self) -> float:
        (left, right), _ = self.box.viewRange()
        return float(right - left) / max(self.box.width(), 1)

    def show_plan(self, plan: Plan | None) -> None:
        """The view stays where it is, and any gesture is called off."""
        self.plan, self._press, self._start = plan, None, None
        self.marks.band = self.marks.target = None
        self._draw(plan)

    def use(self, tool: Part | None) -> None:
        self.tool = tool
        self.view.viewport().setCursor(Qt.CursorShape.CrossCursor if tool else Qt.CursorShape.ArrowCursor)
        self.show_plan(self.plan)

    def fit(self) -> None:
        super().fit()
        if not (self.drawing.geometry and len(self.drawing.geometry.points) > 1):
            centre = next(iter(self.drawing.geometry.points if self.drawing.geometry else ()), 50 + 30j)
            reach = np.array([-0.5, 0.5]) * _EMPTY_WIDTH
            up = reach * self.box.height() / max(self.box.width(), 1)
            self.box.setRange(xRange=centre.real + reach, yRange=centre.imag + up, padding=0)

    def bring_into_view(self, entry: Entry) -> None:
        point = self.plan.point_of(entry) if self.plan else None
        if point is not None and not self.box.viewRect().contains(point.real, point.imag):
            centre = self.box.viewRect().center()
            self._pan(point - complex(centre.x(), centre.y()))

    def item_at(self, point: complex) -> Entry | None:
        if not (plan := self.plan):
            return None
        spot = complex(self.drawing.pixels(np.array(point)))
        if chips := [entry for entry, box in self.marks.chips if box.contains(spot.real, spot.imag)]:
            return chips[0]
        if place := self._place_at(point):
            return place
        for item, box in self.drawing.name_boxes:
            if box.contains(spot.real, spot.imag):
                named = plan.sketch.stations if item.sheet == "stations" else plan.sketch.nodes
                return next((entry for entry in named if plan.sketch.name[entry] == item.name), None)
        path, apart = plan.nearest_path(point)
        return path if apart < 6 * self.pixel else None

    def hover(self, point: QPointF | None) -> str:
        entry = self.item_at(complex(point.x(), point.y())) if point is not None and not self.tool else None
        if entry is None or self.plan is None:
            return ""
        return hover_text(self.plan.sketch.title(entry), ((None, line) for line in self._describe(entry)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            return event.type() == QEvent.Type.KeyPress and self._key(event)
        if not isinstance(event, QMouseEvent) or watched is self.view or not self.plan:
            return False
        place = self.box.mapSceneToView(self.view.mapToScene(event.position().toPoint()))
        point, left = complex(place.x(), place.y()), event.button() == Qt.MouseButton.LeftButton
        if event.type() == QEvent.Type.MouseMove:
            self._move(event.position(), point)
            return self._press is not None or super().eventFilter(watched, event)
        if event.type() in _PRESSES:
            self.setFocus()  # This takes in what was being typed in the panel, so the plan may be a new one.
            if event.button() == Qt.MouseButton.RightButton:
                self.chosen.emit(self.item_at(point))
            elif left and event.type() == QEvent.Type.MouseButtonPress:
                self._begin(_Press(event.position(), point))
            elif left and not self.tool:  # With a tool, a double click must not add two items.
                self.typed.emit("") if self.item_at(point) else self.fit()
        elif left and (press := self._press):
            self._press = None
            self._finish(press, point)
        return event.button() != Qt.MouseButton.MiddleButton

    def _key(self, event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Escape:
            self.show_plan(self.plan) if self._press or self._start else self.escaped.emit()
        elif event.text().strip() and event.text().isprintable():
            self.typed.emit(event.text())
        else:
            return False
        return True

    def _place_at(self, point: complex) -> Entry | None:
        """Of a node and the station round it, the station is the rim."""
        assert self.plan
        sketch, points, radius = self.plan.sketch, self.plan.points, self.marks.radius
        nearest = []
        for entries in (sketch.nodes, sketch.stations):
            apart = np.abs(np.array([points[entry] for entry in entries], dtype=complex) - point) / self.pixel
            nearest.append((apart.min(), entries[apart.argmin()]) if entries else (np.inf, None))
        (to_node, node), (to_station, station) = nearest
        if to_node > radius and to_station <= min(to_node, 1.2 * radius + 8):
            return station
        return node if to_node <= max(radius + 4, 7) else None

    def _host_at(self, part: Part, point: complex) -> Entry | None:
        entry = self.item_at(point)
        return self.plan.sketch.host_for(part, entry) if self.plan and entry else None

    def _begin(self, press: _Press) -> None:
        assert self.plan
        self._press, tool, item = press, self.tool, self.item_at(press.point)
        if tool and len(tool.ends) == 2:
            self._start = self._start or self._host_at(tool, press.point)
        elif item and not (tool and tool.ends):
            if item not in self.plan.paths and not (tool and item not in self.plan.points):
                press.item = item
            if not tool or press.item:
                self.chosen.emit(item)

    def _move(self, at: QPointF, point: complex) -> None:
        assert self.plan
        plan, press, marks = self.plan, self._press, self.marks
        if press and (at - press.at).manhattanLength() >= QApplication.startDragDistance():
            press.dragged = True
        carried = press.item if press and press.dragged else None
        part = plan.sketch.part[carried] if carried else self.tool
        target = self._host_at(part, point) if part and part.ends else None
        origin = self._start or (carried if carried not in plan.points else None)
        band = (plan.point_of(origin) or 0j, point) if origin else None
        if press and carried in plan.points and carried:
            target = self._drop_for(carried, point)
            self._draw(Plan(plan.sketch, plan.own_points | {carried: plan.points[carried] + point - press.point}))
        elif press and press.dragged and not origin:
            self._pan(press.point - point)
        if (target, band) != (marks.target, marks.band):
            marks.target, marks.band = target, band
            self.drawing.update()

    def _drop_for(self, entry: Entry, point: complex) -> Entry | None:
        """A station is dropped on a node itself. Equipment may be dropped on anything that stands there."""
        assert self.plan
        part = self.plan.sketch.part[entry]
        if part.shape == "equipment":
            return self._host_at(part, point)
        place = self._place_at(point) if part.ends else None
        stands_apart = place in self.plan.sketch.stations and place in self.plan.own_points
        return self.plan.sketch.host_for(part, place) if place and not stands_apart else None

    def _finish(self, press: _Press, point: complex) -> None:
        assert self.plan
        plan, tool, start = self.plan, self.tool, self._start
        host = self._host_at(tool, point) if tool and tool.ends else None
        if start and host == start:
            return  # A click on one end, with the other to come.
        self.show_plan(plan)
        if press.item and press.dragged:
            if drop := self._drop_for(press.item, point):
                self.dropped.emit(press.item, drop)
            elif press.item in plan.points:
                self.moved.emit(press.item, plan.points[press.item] + point - press.point)
        elif start:
            self.added.emit(tool, (start, host), None) if host else self.missed.emit()
        elif press.dragged or press.item:
            return
        elif not tool:
            self.chosen.emit(self.item_at(point))
        elif host:
            self.added.emit(tool, (host,), None)
        elif tool.shape in ("node", "station") and not self._place_at(point):
            self.added.emit(tool, (), point)
        else:
            self.missed.emit()

    def _pan(self, by: complex) -> None:
        self.box.translateBy(x=by.real, y=by.imag)
        self.hold()

    def _draw(self, plan: Plan | None) -> None:
        self.marks.plan, self.drawing.geometry = plan, plan.geometry if plan else None
        self.view.setBackground(theme.current().background)
        self.drawing.refresh()
