"""A result's tables, one at a time."""

from functools import partial

import pandas as pd
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QToolButton, QVBoxLayout, QWidget

from engine.dates import Calendar
from engine.result import Result
from engine.studies import study_of
from engine.studies.items import Items
from engine.studies.long_run.dated import with_dates
from engine.studies.study import ResultTable
from gui.common.background import Latest
from gui.common.text import label
from gui.results.frame_view import FrameView
from gui.results.table_links import Links


def _rows(
    result: Result, table: ResultTable, stage: str | None, words: str, calendar: Calendar | None
) -> tuple[pd.DataFrame, ResultTable]:
    frame = result.table(table.name, stage)
    if len(result.stages) == 1:
        frame = frame.drop(columns="stage", errors="ignore")
    if words:
        names = [column.name for column in table.columns if column.decimals is None and column.name != "stage"]
        found = pd.Series(False, frame.index)
        for name in names:
            found |= frame[name].isin([each for each in frame[name].dropna().unique() if words in str(each).casefold()])
        frame = frame[found]
    return with_dates(frame, calendar), table


class TablesView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Result, str | None, Calendar | None] | None = None
        self._tables: list[ResultTable] = []
        self._work = Latest(self)
        self._work.done.connect(self._show)
        self.chooser = QComboBox(maxVisibleItems=20)
        self.chooser.setAccessibleName("Table")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.activated.connect(self._select)
        self.search = QLineEdit(placeholderText="Filter by name", clearButtonEnabled=True)
        self.search.setObjectName("search")
        self.search.setMaximumWidth(220)
        self.search.textChanged.connect(self._select)
        self.count, self._help = label("", "muted"), label("", "muted", wrap=True)
        self.view = FrameView()
        self.picked, self.show_choice = self.view.picked, self.view.show_choice
        copy = QToolButton()
        copy.setText("Copy table")
        copy.clicked.connect(self.view.copy_all)
        bar = QHBoxLayout()
        for widget, stretch in ((self.chooser, 0), (self.search, 0), (self.count, 1), (copy, 0)):
            bar.addWidget(widget, stretch)
        layout = QVBoxLayout(self)
        layout.addLayout(bar)
        layout.addWidget(self._help)
        layout.addWidget(self.view, 1)

    @property
    def ready(self) -> bool:
        return not self._work.busy

    def show_result(self, result: Result, stage: str | None, calendar: Calendar | None = None) -> None:
        self._shown = result, stage, calendar
        declared = study_of(result.case).results
        self._tables = [table for table in declared if len(result.tables.get(table.name, ()))]
        chosen = self.chooser.currentText()
        self.chooser.clear()
        self.chooser.addItems([table.title for table in self._tables])
        self.chooser.setCurrentText(chosen)
        self._select()

    def _select(self) -> None:
        if self._shown and self._tables:
            (result, stage, calendar), table = self._shown, self._tables[self.chooser.currentIndex()]
            self._work.run(partial(_rows, result, table, stage, self.search.text().strip().casefold(), calendar))

    def _show(self, chosen: tuple[pd.DataFrame, ResultTable]) -> None:
        frame, table = chosen
        assert self._shown
        self.view.show_frame(frame, table.columns, Links(Items(self._shown[0].case), table.name))
        self._help.setText(table.help)
        self.count.setText("1 row" if len(frame) == 1 else f"{len(frame):,} rows")
