"""What a user does on the map with the mouse and the keys, for the tests."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from gui.shell.navigator import MAP
from tests.gui.driving import type_text

LEFT = Qt.MouseButton.LeftButton


class Builder:
    """A place is an item's title, or a pair of shares of the map's width and height."""

    def __init__(self, window):
        window.workspace.show_page(MAP)
        self.page = window.workspace.pages[MAP]
        self.canvas = self.page.canvas
        self.surface = self.canvas.view.viewport()
        QApplication.processEvents()

    def entry(self, title):
        sketch = self.page.sketch
        return next(entry for entry in sketch.part if sketch.title(entry) == title)

    def chosen(self):
        return self.page.chosen and self.page.sketch.title(self.page.chosen)

    def spot(self, place):
        if isinstance(place, QPoint):
            return place
        if not isinstance(place, str):
            return QPoint(round(place[0] * self.surface.width()), round(place[1] * self.surface.height()))
        self.surface.grab()
        entry, plan = self.entry(place), self.canvas.plan
        at = complex(self.canvas.drawing.pixels(np.array(plan.point_of(entry))))
        if entry in plan.sketch.stations and entry not in plan.own_points:
            at += self.canvas.marks.radius + 4  # Its rim.
        chips = (box.center() for each, box in self.canvas.marks.chips if each == entry and entry not in plan.points)
        return next(chips, QPointF(at.real, at.imag)).toPoint()

    def spots(self):
        return {title: self.spot(title) for title in map(self.page.sketch.title, self.canvas.plan.points)}

    def tool(self, noun):
        QTest.mouseClick(button_for(self.page, self.page.tools[noun]), LEFT)

    def click(self, place):
        QTest.mouseClick(self.surface, LEFT, pos=self.spot(place))
        QApplication.processEvents()

    def drag(self, start, end, before_release=lambda: None):
        start, end = self.spot(start), self.spot(end)
        QTest.mousePress(self.surface, LEFT, pos=start)
        for at in ((start + end) / 2, end):
            QTest.mouseMove(self.surface, at)
        before_release()
        QTest.mouseRelease(self.surface, LEFT, pos=end)
        QApplication.processEvents()

    def add_here(self, noun):
        adder = next(adder for part, adder in self.page.panel.adders.items() if part.noun == noun)
        assert adder.isVisible()
        QTest.mouseClick(adder, LEFT)
        QApplication.processEvents()

    def field(self, column):
        row = self.page.panel.form.rows[column]
        assert row.isVisible(), f"{column} is folded away"
        return row

    def enter(self, **values):
        for column, text in values.items():
            line = self.field(column).line
            QTest.mouseClick(line, LEFT)
            QTest.keyClick(line, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
            type_text(str(text))


def button_for(parent, action):
    return next(each for each in parent.findChildren(QToolButton) if each.defaultAction() is action)
