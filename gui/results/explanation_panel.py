"""Says why, beside the views of a run, for whichever item and period are chosen."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QFrame, QGridLayout, QLabel, QPushButton, QScrollArea, QToolButton, QWidget

from engine.result import Result
from engine.studies import study_of
from engine.studies.explaining.declaration import Breakdown, Explanation
from gui.charts.selection import Choice, Selection
from gui.common.background import Latest
from gui.common.layouts import row, stack
from gui.common.text import label

_MOST_PARTS = 10
_LARGE_ROWS = 50_000
"""A result with fewer rows is explained at once, with no preparing."""
_NOTHING = "There is nothing to explain about this item."


class ExplanationPanel(QWidget):
    """It opens when something that the study can explain is chosen, and stays until it is closed."""

    what_if_requested = Signal(object, object)
    """The Result, and the WhatIf to run on it."""

    def __init__(self, selection: Selection) -> None:
        super().__init__()
        self.setAccessibleName("Explanation")
        self.setMinimumWidth(260)
        self.explanation: Explanation | None = None
        self._selection = selection
        self._result: Result | None = None
        self._work = Latest(self)
        self._work.done.connect(self._explained)
        self._work.failed.connect(self._failed)
        self._preparing = Latest(self, pause_ms=1000)  # The result's own views come first.
        self._is_wanted = False
        """Whether the answer that is on its way is still for what is chosen."""

        self.title = label(wrap=True, scale=1.1)
        self.copy = _button("Copy", "Copy this explanation, to paste into a document or into Excel.")
        self.copy.clicked.connect(self._copy)
        self.close_button = _button("Close", "Hide this panel until something else is chosen.")
        self.close_button.clicked.connect(self.hide)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.question, self.what_if = label("", "muted", wrap=True), QPushButton("What if not?")
        self.what_if.setToolTip("Force the other choice, solve again and compare.")
        self.what_if.clicked.connect(self._ask)
        heading = row(self.title, self.copy, self.close_button, gap=2, grow=self.title)
        footing = row(self.what_if, self.question, gap=10, grow=self.question)
        self.setLayout(stack(heading, self._scroll, footing, margins=(10, 4, 0, 4), grow=self._scroll))
        selection.changed.connect(self._follow)
        self.hide()

    @property
    def ready(self) -> bool:
        return not self._work.busy

    def show_result(self, result: Result) -> None:
        self._result = result
        if not self.isHidden():
            self._follow(self._selection.choice)

    def prepare(self, result: Result) -> None:
        steps = [each.prepare for each in study_of(result.case).explainers if each.prepare]
        if result.verified and sum(map(len, result.tables.values())) > _LARGE_ROWS:
            self._preparing.run(lambda: [step(result) for step in steps])

    def _follow(self, choice: Choice) -> None:
        result, item = self._result, choice.item
        explainers = study_of(result.case).explainers if result else ()
        explainer = next((each for each in explainers if item and each.sheet == item.sheet), None)
        self._is_wanted = False
        if result is None or item is None or not explainers:
            self.hide()
        elif explainer is None:
            self._say(_NOTHING)
        elif not result.verified:
            self._say("Only a verified result is explained.")
        elif choice.period is None and explainer.by_period:
            self._say("Choose a period too, in a chart, in a table or on the map.")
        else:
            self._is_wanted = True
            self._say("Working it out…")
            stage = choice.stage if choice.stage in result.stages else ""
            self._work.run(partial(explainer.explain, result, item.name, choice.period or 0, stage))

    def _explained(self, explanation: Explanation | None) -> None:
        if not self._is_wanted:
            return
        if explanation is None:
            self._say(_NOTHING)
            return
        paragraphs = (label(words, wrap=True) for words in explanation.paragraphs)
        self._fill(explanation, *paragraphs, *map(_table, explanation.breakdowns))
        self.show()

    def _failed(self, error: Exception) -> None:
        if self._is_wanted:
            self._fill(None, label(f"This could not be explained: {error}", "error", wrap=True))
            self.show()

    def _say(self, words: str) -> None:
        self._fill(None, label(words, "muted", wrap=True))

    def _fill(self, explanation: Explanation | None, *parts: QWidget) -> None:
        self.explanation, page, rest = explanation, QWidget(), QWidget()
        page.setLayout(stack(*parts, rest, gap=10, margins=(0, 2, 8, 0), grow=rest))
        for each in page.findChildren(QLabel):
            each.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._scroll.setWidget(page)
        what_if = explanation and explanation.what_if
        self.title.setText(explanation.title if explanation else "Why?")
        self.copy.setEnabled(explanation is not None)
        self.question.setText(what_if.question if what_if else "")
        self.what_if.setVisible(what_if is not None)

    def _ask(self) -> None:
        if self.explanation:
            self.what_if_requested.emit(self._result, self.explanation.what_if)

    def _copy(self) -> None:
        assert self.explanation
        lines = [self.explanation.title, *self.explanation.paragraphs]
        for each in self.explanation.breakdowns:
            parts = (f"{words}\t{amount:z.2f}" for words, amount in (*each.parts, (each.total_label, each.total)))
            lines += ["", f"{each.title}\t{each.unit}", *parts]
        QApplication.clipboard().setText("\n".join(lines))


def _button(text: str, tip: str) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setToolTip(tip)
    button.setText(text)
    return button


def _table(breakdown: Breakdown) -> QWidget:
    table = QWidget()
    grid = QGridLayout(table)
    grid.setContentsMargins(0, 4, 0, 0)
    grid.setVerticalSpacing(3)
    grid.setColumnStretch(0, 1)

    def add(left: QLabel, right: QLabel) -> None:
        place = grid.rowCount()
        grid.addWidget(left, place, 0)
        grid.addWidget(right, place, 1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop)

    def rule() -> None:
        line = QFrame()
        line.setObjectName("rule")
        line.setFixedHeight(1)
        grid.addWidget(line, grid.rowCount(), 0, 1, 2)

    add(label(breakdown.title, "muted", wrap=True), label(breakdown.unit, "muted"))
    rule()
    for words, amount in breakdown.at_most(_MOST_PARTS):
        add(label(words, wrap=True), label(f"{amount:z,.2f}"))
    rule()
    add(label(breakdown.total_label, scale=1), label(f"{breakdown.total:z,.2f}", scale=1))
    return table
