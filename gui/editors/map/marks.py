"""What the editor paints on a map: equipment, problems, the chosen item and a connection in the making."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap, QPolygonF

from engine.studies.sketch.reading import Entry
from gui.charts.looks import faded
from gui.charts.map_layout import Points
from gui.common import icons, theme
from gui.editors.map.placing import Plan

_CHIP, _MOST_CHIPS, _MOST_HOSTS = 22, 6, 45
_SMALL = 6
"""Among nodes of less than this radius, the chosen item needs a ring to be found by."""


class Marks:
    def __init__(self, pixels: Callable[[Points], Points], area: Callable[[], QRectF]) -> None:
        self._pixels, self._area = pixels, area
        self.plan: Plan | None = None
        self.chosen: Entry | None = None
        self.target: Entry | None = None
        """What a click or a drop would attach to."""
        self.band: tuple[complex, complex] | None = None
        """From where a drag began to the pointer."""
        self.severities: Mapping[Entry, str] = {}
        self.radius = 12.0
        self.chips: list[tuple[Entry, QRectF]] = []
        """Where equipment was drawn. The box that counts the rest stands for their host."""

    def paint(self, painter: QPainter, radius: float) -> list[QRectF]:
        self.radius, self.chips, colours = radius, [], theme.current()
        if not (plan := self.plan):
            return []
        painter.save()
        for entry, severity in self.severities.items():
            self._outline(painter, plan, entry, QColor(_colour(severity)), 2.5, 2)
        for each in filter(None, (self.chosen, self.target)):
            self._outline(painter, plan, each, faded(colours.accent, 120), 6, 4)
        if self.chosen and radius < _SMALL and (point := plan.point_of(self.chosen)) is not None:
            painter.setPen(QPen(QColor(colours.text), 2))
            painter.drawEllipse(self._at(point), 10, 10)
        if self.band:
            painter.setPen(QPen(QColor(colours.accent), 2, Qt.PenStyle.DashLine))
            painter.drawLine(*map(self._at, self.band))
        for host, at in self._hosts(plan).items():
            self._paint_equipment(painter, plan, host, at)
        painter.restore()
        return [box for _, box in self.chips]

    def _at(self, point: complex) -> QPointF:
        pixel = complex(self._pixels(np.array(point)))
        return QPointF(pixel.real, pixel.imag)

    def _outline(self, painter: QPainter, plan: Plan, entry: Entry, colour: QColor, width: float, gap: float) -> None:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(colour, width, c=Qt.PenCapStyle.RoundCap))
        if entry in plan.paths:
            painter.setPen(QPen(colour, width + gap / 2, c=Qt.PenCapStyle.FlatCap))
            points = [QPointF(point.real, point.imag) for point in self._pixels(plan.paths[entry]).tolist()]
            painter.drawPolyline(QPolygonF(points))
        elif entry in plan.points:
            at, reach = self._at(plan.points[entry]), self.radius + gap
            if plan.sketch.part[entry].shape == "node":
                painter.drawEllipse(at, reach, reach)
            else:
                painter.drawRoundedRect(QRectF(at, at).adjusted(-reach - 4, -reach - 4, reach + 4, reach + 4), 5, 5)

    def _hosts(self, plan: Plan) -> dict[Entry, QPointF]:
        """Those whose equipment is drawn: all in view, or in a crowd only the chosen one."""
        sketch, area = plan.sketch, self._area()
        pixels = self._pixels(np.array(list(plan.own_points.values()), dtype=complex))
        inside = (pixels.real > 0) & (pixels.real < area.width()) & (pixels.imag > 0) & (pixels.imag < area.height())
        hosts = list(plan.own_points)
        if inside.sum() <= _MOST_HOSTS:
            return {hosts[index]: self._at(plan.points[hosts[index]]) for index in np.flatnonzero(inside)}
        host = self.chosen
        while host and host not in plan.own_points:
            host = sketch.ends[host][0] if len(sketch.ends.get(host, ())) == 1 else None
        return {host: self._at(plan.points[host])} if host else {}

    def _paint_equipment(self, painter: QPainter, plan: Plan, host: Entry, at: QPointF) -> None:
        """In a row above its host, with that of any station which stands there."""
        sketch, colours = plan.sketch, theme.current()
        stations = (each for each in sketch.stations if each not in plan.own_points and sketch.ends[each] == (host,))
        items = [item for each in (host, *stations) for item in sketch.equipment.get(each, ())]
        more = len(items) - _MOST_CHIPS + 1
        if more > 1:
            items.sort(key=lambda item: item != self.chosen and item not in self.severities)
            items = [*sorted(items[: _MOST_CHIPS - 1]), host]
        left = at.x() - (len(items) * (_CHIP + 2) - 2) / 2
        for index, entry in enumerate(items):
            box = QRectF(round(left + index * (_CHIP + 2)), round(at.y() - self.radius - 9 - _CHIP), _CHIP, _CHIP)
            severity, chosen = self.severities.get(entry) if entry != host else None, entry == self.chosen != host
            edge = _colour(severity) if severity else colours.accent if chosen else colours.border
            painter.setPen(QPen(QColor(edge), 2 if severity or chosen else 1))
            painter.setBrush(QColor(colours.selection if chosen else colours.panel))
            painter.drawRoundedRect(box, 4, 4)
            if entry == host:
                painter.setPen(QColor(colours.text))
                painter.drawText(box.adjusted(-6, 0, 6, 0), Qt.AlignmentFlag.AlignCenter, f"+{more}")
            else:
                picture = _picture(sketch.part[entry].icon, colours.dark)
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawPixmap(box.adjusted(2, 2, -2, -2), picture, QRectF(picture.rect()))
            self.chips.append((entry, box))


def _colour(severity: str) -> str:
    return theme.current().warning if severity == "warning" else theme.current().error


@cache
def _picture(icon: str, dark: bool) -> QPixmap:
    """`dark` only keeps each theme's pictures apart."""
    return icons.icon(icon).pixmap(QSize(36, 36))
