"""Paints a network map in pixels, so that markers and names keep their size at any zoom."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPolygonF

from engine.plots import Badge, Item, Values
from gui.charts.looks import ColourScale, faded
from gui.charts.map_geometry import SIDES, Geometry
from gui.charts.map_layout import Points
from gui.charts.readout import number
from gui.common import theme

_MOST_NAMES, _MOST_VALUES, _MOST_BADGES, _SHADES = 130, 30, 25, 24
_CENTRED = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True, eq=False)
class Colouring:
    """One period of a layer."""

    scale: ColourScale
    values: Values

    def shades(self) -> tuple[np.ndarray, list[QColor]]:
        """Each item's index into a few colours; -1 where it has no value."""
        shades = np.nan_to_num(np.round(self.scale.shares(self.values) * _SHADES), nan=-1).astype(int)
        return shades, [self.scale.colour(shade / _SHADES) for shade in range(_SHADES + 1)]


def rail_colour() -> str:
    return theme.current().series[6]


def _point(point: complex) -> QPointF:
    return QPointF(point.real, point.imag)


def _polygon(points: Points) -> QPolygonF:
    return QPolygonF([_point(point) for point in points.tolist()])


def _square(centre: complex, reach: float) -> QRectF:
    return QRectF(centre.real - reach, centre.imag - reach, 2 * reach, 2 * reach)


class MapDrawing(pg.GraphicsObject):
    def __init__(self, box: pg.ViewBox, font: QFont) -> None:
        super().__init__()
        self._box, self._font = box, font
        self.geometry: Geometry | None = None
        self.period = 0
        self.node_colouring: Colouring | None = None
        self.link_colouring: Colouring | None = None
        self._taken: list[QRectF] = []
        self.badge_boxes: list[tuple[Badge, QRectF]] = []
        self.overlay: Callable[[QPainter, float], list[QRectF]] = lambda painter, radius: []
        """Paints more on the network, given the nodes' radius. Names keep clear of the boxes that it returns."""
        self.name_boxes: list[tuple[Item, QRectF]] = []
        """Where the names of trains, stations and nodes were written."""
        self.chosen: Sequence[Item] = ()
        """The first of these that is on the map is marked."""
        self.setParentItem(box)
        box.sigResized.connect(self.refresh)
        box.sigTransformChanged.connect(self.refresh)

    def refresh(self, *_: object) -> None:
        self.prepareGeometryChange()
        self.update()

    def boundingRect(self) -> QRectF:
        return self._box.rect()

    def pixels(self, points: Points) -> Points:
        view = self._box.childTransform()
        return points.real * view.m11() + view.dx() + 1j * (points.imag * view.m22() + view.dy())

    def _in_view(self, points: Points) -> np.ndarray:
        area = self._box.rect().adjusted(-10, -10, 10, 10)
        across = (area.left() < points.real) & (points.real < area.right())
        return np.flatnonzero(across & (area.top() < points.imag) & (points.imag < area.bottom()))

    def paint(self, painter: QPainter, *_: object) -> None:
        if not (geometry := self.geometry):
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._font)
        nodes = self.pixels(geometry.nodes)
        visible = self._in_view(nodes)
        area = self._box.width() * self._box.height()
        radius = float(np.clip(0.1 * np.sqrt(area / max(len(visible), 1)), 2.6, 12))
        self.name_boxes = []
        self._paint_links(painter, geometry, radius)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(rail_colour()), 2, Qt.PenStyle.DashLine))
        for track in geometry.tracks:
            painter.drawPolyline(_polygon(self.pixels(track)))
        painter.setPen(QPen(QColor(rail_colour()), 1))
        for feeder in geometry.feeders:
            painter.drawPolyline(_polygon(self.pixels(feeder)))
        stations = self.pixels(np.array(list(geometry.stations.values()), dtype=complex))
        painter.setPen(QPen(QColor(rail_colour()), 2))
        painter.setBrush(QColor(theme.current().background))
        for station in stations.tolist():
            painter.drawRoundedRect(_square(station, radius + 4), 3, 3)
        self._paint_nodes(painter, nodes, visible, radius)

        named = visible.tolist() if len(visible) <= _MOST_NAMES else []
        self._taken = [_square(nodes[index], radius) for index in named]
        self._taken += self.overlay(painter, radius)
        self._paint_chosen(painter, geometry, radius, with_name=not named)
        self._paint_vehicles(painter, geometry, radius)
        self._paint_badges(painter, geometry, radius)
        bold = QFont(self._font)
        bold.setBold(True)
        painter.setFont(bold)
        for name, station in zip(geometry.stations, stations.tolist(), strict=True):
            if geometry.network.node_sheet == "stations" and named:
                break
            if geometry.network.node_sheet == "stations":
                break  # They are named below, as the nodes.
            item, text = Item("stations", name), self._short(painter, name)
            self._paint_name(painter, item, text, station, radius + 6, (2, 1, 0, 3), rail_colour())
        painter.setFont(self._font)
        names, colouring = list(geometry.network.nodes), self.node_colouring
        at_station = set(geometry.network.stations.values())
        for index in named:
            value = f": {number(colouring.values[index])}" if colouring and len(named) <= _MOST_VALUES else ""
            item = Item(geometry.network.node_sheet, names[index])
            clear = radius + (12 if item in self.chosen else 5 if names[index] in at_station else 1)
            sides = np.argsort(geometry.crowding[index].round(1), kind="stable").tolist()
            text = self._short(painter, names[index]) + value
            self._paint_name(painter, item, text, nodes[index], clear, sides, theme.current().text)

    def _paint_chosen(self, painter: QPainter, geometry: Geometry, radius: float, with_name: bool) -> None:
        """A ring round a place, or a halo along a link."""
        found = ((item, self.pixels(geometry.points_of(item, self.period))) for item in self.chosen)
        item, points = next((each for each in found if len(each[1])), (None, np.empty(0, dtype=complex)))
        if item is None:
            return
        colours = theme.current()
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if len(points) == 1:
            for colour, width in ((colours.background, 7), (colours.accent, 3)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawEllipse(_point(points[0]), radius + 9, radius + 9)
        else:
            painter.setPen(QPen(faded(colours.accent, 110), 11, c=Qt.PenCapStyle.RoundCap))
            painter.drawPolyline(_polygon(points))
        if with_name:
            text, middle = self._short(painter, item.name), complex(points[len(points) // 2])
            self._paint_name(painter, item, text, middle, radius + 12, (3, 1, 2, 0), colours.text)

    def _paint_links(self, painter: QPainter, geometry: Geometry, radius: float) -> None:
        links = self.pixels(geometry.links)
        shades, colours = self.link_colouring.shades() if self.link_colouring else (np.full(len(links), -1), [])
        directions = geometry.network.directions
        for shade in np.unique(shades).tolist():
            colour = colours[shade] if shade >= 0 else faded(theme.current().muted, 150)
            width = max(1.0, radius / 6 * (1 + 1.5 * (max(shade, 0) / _SHADES) ** 3))
            if shade > 0.8 * _SHADES:
                width = max(width, 2.2)
            elif radius < 4:
                width = 0  # Qt's quick hairline.
            unrated = shade < 0 and self.link_colouring is not None and radius > 4
            painter.setPen(QPen(colour, width, Qt.PenStyle.DotLine if unrated else Qt.PenStyle.SolidLine))
            chosen = shades == shade
            ends = links[chosen & ~geometry.bent][:, [0, -1]].tolist()
            painter.drawLines([QLineF(start.real, start.imag, end.real, end.imag) for start, end in ends])
            for link in links[chosen & geometry.bent]:
                painter.drawPolyline(_polygon(link if radius > 4 else link[::8]))
            if directions is not None and radius > 6:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colour)
                self._paint_arrows(painter, links[chosen], directions[chosen, self.period], 4 + 1.3 * width)

    def _paint_arrows(self, painter: QPainter, links: Points, directions: Values, size: float) -> None:
        middles, ways = links[:, links.shape[1] // 2], (links[:, -1] - links[:, 0]) * directions
        for index in self._in_view(middles):
            if abs(ways[index]) > 7 * size:
                head = np.array([1, -0.8 + 0.75j, -0.8 - 0.75j]) * size * ways[index] / abs(ways[index])
                painter.drawPolygon(_polygon(middles[index] + head))

    def _paint_nodes(self, painter: QPainter, nodes: Points, visible: np.ndarray, radius: float) -> None:
        colours = theme.current()
        shades, fills = self.node_colouring.shades() if self.node_colouring else (np.full(len(nodes), -1), [])
        painter.setPen(QPen(faded(colours.text, 170 if radius > 4 else 80), 1 if radius > 4 else 0))
        for shade in np.unique(shades[visible]).tolist():
            painter.setBrush(fills[shade] if shade >= 0 else QColor(colours.accent))
            for node in nodes[visible[shades[visible] == shade]].tolist():
                painter.drawEllipse(_point(node), radius, radius)

    def _paint_vehicles(self, painter: QPainter, geometry: Geometry, radius: float) -> None:
        """A train is a tag that points at its place. Trains at one place stack upwards."""
        metrics, below = painter.fontMetrics(), Counter[complex]()
        places = self.pixels(geometry.vehicles(self.period)).tolist()
        for vehicle, place in zip(geometry.network.vehicles, places, strict=True):
            origin, destination, _ = vehicle.legs[self.period]
            tip = place - 1j * (radius + 5 if origin == destination else 4)
            text = self._short(painter, vehicle.name)
            width, height = metrics.horizontalAdvance(text) + 14, metrics.height() + 5
            tag = QRectF(tip.real - width / 2, tip.imag - 6 - height - below[place] * (height + 1), width, height)
            below[place] += 1
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.current().text))
            painter.drawRoundedRect(tag, 4, 4)
            painter.drawPolygon(_polygon(tip + np.array([0, -5 - 7j, 5 - 7j])))
            if origin != destination:
                painter.drawEllipse(_point(place), 4, 4)
            painter.setPen(QColor(theme.current().background))
            painter.drawText(tag, _CENTRED, text)
            self._taken.append(tag)
            self.name_boxes.append((Item("batteries", vehicle.name), tag))

    def _paint_badges(self, painter: QPainter, geometry: Geometry, radius: float) -> None:
        """Each hangs under its place, below any that is there. One with no room is a ring, until the user zooms in."""
        colours, metrics, self.badge_boxes = theme.current(), painter.fontMetrics(), []
        badges, written = geometry.badges(self.period), set[tuple[str, complex]]()
        places = self.pixels(np.array([place for _, place in badges], dtype=complex))
        for index in self._in_view(places).tolist():
            badge, place = badges[index][0], complex(places[index])
            if (badge.text, place) in written:
                continue
            colour = QColor(colours.error if badge.alert else colours.text)
            text = metrics.elidedText(badge.text, Qt.TextElideMode.ElideMiddle, 220)
            width, height = metrics.horizontalAdvance(text) + 10, metrics.height() + 2
            top = place.imag + (11 if badge.on in ("link", "track") else radius + 6)
            boxes = [QRectF(place.real - width / 2, top + row * (height + 2), width, height) for row in range(3)]
            box = next((box for box in boxes if not any(map(box.intersects, self._taken))), None)
            painter.setPen(QPen(colour, 1.5 if box is None else 1))
            if box is None or len(written) >= _MOST_BADGES:
                box = _square(place, 5)
                if any(box.intersects(other) for _, other in self.badge_boxes):
                    continue
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(box)
            else:
                painter.drawLine(
                    _point(place + 1j * (0 if badge.on in ("link", "track") else radius)), QPointF(place.real, top)
                )
                painter.setBrush(colour if badge.alert else QColor(colours.background))
                painter.drawRoundedRect(box, 4, 4)
                painter.setPen(QColor(colours.background) if badge.alert else colour)
                painter.drawText(box, _CENTRED, text)
                self._taken.append(box)
                written.add((badge.text, place))
            self.badge_boxes.append((badge, box))

    def _short(self, painter: QPainter, name: str) -> str:
        return painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 130)

    def _paint_name(
        self, painter: QPainter, item: Item, text: str, at: complex, clear: float, sides: Sequence[int], colour: str
    ) -> None:
        """On the first of the sides that has room, or not at all."""
        metrics = painter.fontMetrics()
        width, height = metrics.horizontalAdvance(text) + 4, metrics.height()
        for side in SIDES[list(sides)].tolist():
            shift = complex(side.real * (clear + 1 + width / 2), -side.imag * (clear + 1 + height / 2))
            box = QRectF(0, 0, width, height)
            box.moveCenter(_point(at + shift))
            if self._box.rect().contains(box) and not any(map(box.adjusted(1, 1, -1, -1).intersects, self._taken)):
                painter.fillRect(box.adjusted(0, 1, 0, -1), faded(theme.current().background, 215))
                painter.setPen(QColor(colour))
                painter.drawText(box, _CENTRED, text)
                self._taken.append(box)
                self.name_boxes.append((item, box))
                return
