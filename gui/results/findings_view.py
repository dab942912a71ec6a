"""What any analysis, sweep or comparison found."""

import pandas as pd
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from engine.studies.items import Items
from engine.studies.study import Findings
from engine.timeline import timeline_of
from engine.workflows.pivot.cube import Cube
from gui.charts.plot_view import PlotView
from gui.charts.selection import Choice, Selection
from gui.common.layouts import row, stack
from gui.common.text import label
from gui.results.choice_bar import ChoiceBar
from gui.results.frame_view import FrameView
from gui.results.pivot_view import PivotView
from gui.results.side_by_side import SideBySide
from gui.results.table_links import Links

_MOST_ROWS = 24
"""A longer table scrolls by itself."""


class FindingsView(QWidget):
    run_requested = Signal(str)
    place_activated = Signal(object)

    def __init__(self, findings: Findings, tables_first: bool = False) -> None:
        super().__init__()
        self.findings = findings
        self.conclusion = label(findings.conclusion, wrap=True)
        self.conclusion.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.conclusion.setContentsMargins(2, 2, 2, 4)
        self.tabs = QTabWidget(documentMode=True)
        self.plots, self.tables = PlotView("grid"), _Tables(findings)
        self.plots.show_plots(findings.plots)
        solved = {name: run for name, run in findings.runs.items() if run.solved}
        self.side_by_side = SideBySide(solved) if len(solved) > 1 else None
        pages = [("Charts", self.plots, findings.plots), ("Tables", self.tables, findings.tables)]
        for title, page, content in reversed(pages) if tables_first else pages:
            if content:
                self.tabs.addTab(page, title)
        self.pivot = _Pivot(findings)
        if self.pivot.chooser.count():
            self.tabs.addTab(self.pivot, "Pivot and chart")
        if self.side_by_side:
            self.tabs.addTab(self.side_by_side, "Side by side")
        self.selection = Selection(self)
        self.choice_bar = ChoiceBar(self.selection)
        self.choice_bar.show_items(Items(findings.case), timeline_of(findings.case))
        self.choice_bar.place_activated.connect(self.place_activated)
        self.choice_bar.found.connect(self.selection.pick)
        views: list[PlotView | _Tables | PivotView] = [self.plots, self.tables, self.pivot.view]
        for view in [*views, self.side_by_side.view] if self.side_by_side else views:
            view.picked.connect(self.selection.pick)
            self.selection.changed.connect(view.show_choice)
        self.runs = QComboBox(maxVisibleItems=20, minimumContentsLength=24)
        self.runs.setAccessibleName("Run to open")
        self.runs.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.runs.addItems(list(findings.runs))
        self.open = QPushButton("Open run")
        self.open.clicked.connect(self._open)
        if findings.runs:
            corner = QWidget(self)
            corner.setLayout(row(self.runs, self.open, margins=(8, 0, 0, 1)))
            self.tabs.setCornerWidget(corner)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.conclusion)
        layout.addWidget(self.choice_bar)
        layout.addWidget(self.tabs, 1)

    def _open(self) -> None:
        self.run_requested.emit(self.runs.currentText())


class _Pivot(QWidget):
    """Any one of the tables. It is worked out when it is first seen."""

    def __init__(self, findings: Findings) -> None:
        super().__init__()
        self._findings = findings
        self.chooser, self.view, copy = QComboBox(maxVisibleItems=20), PivotView(), QToolButton()
        self.chooser.setAccessibleName("Table")
        self.chooser.addItems([title for title, frame in findings.tables.items() if _has_figures(frame)])
        self.chooser.activated.connect(self._select)
        copy.setText("Copy table")
        copy.clicked.connect(self.view.table.copy_all)
        bar = row(self.chooser, copy)
        bar.insertStretch(1)
        self.setLayout(stack(bar, self.view, margins=(8, 8, 8, 4), grow=self.view))

    def showEvent(self, event: QShowEvent) -> None:
        if self.view.pivot is None:
            self._select()

    def _select(self) -> None:
        title = self.chooser.currentText()
        self.view.show_cube(Cube.of_headers(self._findings.tables[title], self._findings.case, title))


def _has_figures(frame: pd.DataFrame) -> bool:
    return frame.shape[1] > 1 and not frame.iloc[:, 1:].infer_objects().select_dtypes("number").empty


class _Tables(QScrollArea):
    """All the tables down one page, added one for each turn of the event loop."""

    picked = Signal(object)

    def __init__(self, findings: Findings) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.views: dict[str, FrameView] = {}
        self._waiting = list(findings.tables.items())
        self._links, self._choice = Links(Items(findings.case)), Choice()
        self._alone = len(self._waiting) == 1
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._add_next)
        sheet = QWidget()
        self._column = QVBoxLayout(sheet)
        self.setWidget(sheet)

    @property
    def ready(self) -> bool:
        return not self._waiting

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def show_choice(self, choice: Choice) -> None:
        self._choice = choice
        for view in self.views.values():
            view.show_choice(choice)

    def _add_next(self) -> None:
        if not self._waiting:
            return
        title, frame = self._waiting.pop(0)
        heading = QHBoxLayout()
        heading.addWidget(label(title, scale=1.1), 1)
        self._column.addLayout(heading)
        if frame.empty:
            self._column.addWidget(label("None.", "muted"))
        else:
            view = self.views[title] = FrameView()
            view.show_choice(self._choice)
            view.show_frame(frame, links=self._links)
            view.picked.connect(self.picked)
            copy = QToolButton()
            copy.setText("Copy table")
            copy.clicked.connect(view.copy_all)
            heading.addWidget(copy)
            self._column.addWidget(view, 1)
            if not self._alone:
                rows = min(len(frame), _MOST_ROWS) * view.verticalHeader().defaultSectionSize()
                wide = view.horizontalHeader().length() > self.width() - 60
                bar = view.horizontalScrollBar().sizeHint().height() if wide else 0
                view.setFixedHeight(rows + view.horizontalHeader().sizeHint().height() + bar + 3)
        if self._waiting:
            self._timer.start()
        elif not (self._alone and self.views):
            self._column.addStretch(1)
