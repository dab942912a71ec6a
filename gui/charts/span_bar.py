"""Chooses the month, week or day of a long run that a view shows."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QToolButton, QWidget

from engine.dates import Calendar, Stretches
from gui.common.layouts import row
from gui.common.text import label

Periods = tuple[int, int]
"""The first, counted from 0, and the one after the last."""

_SIZES = ("Whole run", "Month", "Week", "Day")


class SpanBar(QWidget):
    chosen = Signal(object)
    """The user's choice of periods, or None for all."""

    def __init__(self) -> None:
        super().__init__()
        self._calendar: Calendar | None = None
        self._around = 0
        """A period of the last choice, which the next size of stretch is to hold."""
        self.size_box, self.which = QComboBox(placeholderText="Zoomed"), QComboBox(maxVisibleItems=20)
        self.size_box.setAccessibleName("Length of time shown")
        self.size_box.addItems(_SIZES)
        self.size_box.activated.connect(self._resize)
        self.which.setAccessibleName("Time shown")
        self.which.setMinimumContentsLength(15)
        self.which.activated.connect(self._choose)
        self.earlier, self.later = QToolButton(), QToolButton()
        for button, arrow, words, slot in (
            (self.earlier, Qt.ArrowType.LeftArrow, "Earlier", self._back),
            (self.later, Qt.ArrowType.RightArrow, "Later", self._on),
        ):
            button.setArrowType(arrow)
            button.setToolTip(words)
            button.setAccessibleName(words)
            button.clicked.connect(slot)
        self._dates = label("", "muted")
        self._dates.setMinimumWidth(1)
        layout = row(label("Show"), self.size_box, self.earlier, self.which, self.later, gap=6, margins=(12, 4, 6, 2))
        layout.addWidget(self._dates, 1)
        self.setLayout(layout)
        self.hide()

    def show_span(self, calendar: Calendar | None, span: Periods | None) -> None:
        """With no calendar, the bar is hidden."""
        self._calendar = calendar
        self.setVisible(calendar is not None)
        if calendar is None:
            return
        first, stop = span or (0, calendar.periods)
        fitting = [size for size in (3, 2, 1) if (own := self._stretches(size)).span(own.holding(first)) == span]
        size = self.size_box.currentIndex()
        size = size if size in fitting else fitting[0] if fitting else -1 if span else 0
        self.size_box.setCurrentIndex(size)
        self._around = self._around if first <= self._around < stop else first
        self.which.clear()
        if size > 0:
            self.which.addItems(self._stretches(size).names)
            self.which.setCurrentIndex(self._stretches(size).holding(first))
        for widget in (self.earlier, self.which, self.later):
            widget.setVisible(size > 0)
        self.earlier.setEnabled(first > 0)
        self.later.setEnabled(stop < calendar.periods)
        self._dates.setText(f"  {calendar.names[first]} to {calendar.names[stop - 1]}")

    def _stretches(self, size: int) -> Stretches:
        assert self._calendar
        return (self._calendar.months, self._calendar.weeks, self._calendar.days)[size - 1]

    def _resize(self, size: int) -> None:
        if size:
            self._choose(self._stretches(size).holding(self._around))
        else:
            self.chosen.emit(None)

    def _choose(self, index: int) -> None:
        self.chosen.emit(self._stretches(self.size_box.currentIndex()).span(index))

    def _back(self) -> None:
        self._choose(self.which.currentIndex() - 1)

    def _on(self) -> None:
        self._choose(self.which.currentIndex() + 1)


def moved_to(span: Periods | None, period: int, calendar: Calendar) -> Periods | None:
    """A span of the same kind that holds a period: a day stays a day, and a zoom keeps its length."""
    if span is None or span[0] <= period < span[1]:
        return span
    for stretches in (calendar.days, calendar.weeks, calendar.months):
        if stretches.span(stretches.holding(span[0])) == span:
            return stretches.span(stretches.holding(period))
    length = span[1] - span[0]
    first = max(min(period - length // 2, calendar.periods - length), 0)
    return first, first + length


def within(span: Periods | None, calendar: Calendar | None) -> Periods | None:
    """The part of a span that a run has. None for all of it, or for none."""
    if span is None or calendar is None:
        return None
    first, stop = max(span[0], 0), min(span[1], calendar.periods)
    return (first, stop) if 0 < stop - first < calendar.periods else None
