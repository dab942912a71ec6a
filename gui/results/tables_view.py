"""A result's tables, one at a time, as rows or as a pivot table."""

from collections.abc import Mapping
from functools import cache, partial

import pandas as pd
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QStackedWidget, QToolButton, QWidget

from engine.dates import Calendar, Indexes
from engine.result import Quantity, Result, ResultTable
from engine.studies import study_of
from engine.studies.long_run.dated import with_dates
from engine.workflows.pivot.cube import Cube
from engine.workflows.pivot.gathering import in_words
from gui.charts.selection import Choice
from gui.common.background import Latest
from gui.common.layouts import row, stack
from gui.common.text import label, menu_text
from gui.results.chart_tab import caption
from gui.results.frame_view import FrameView
from gui.results.pivot_view import PivotView
from gui.results.table_links import Links


def _cube(result: Result, table: ResultTable, stage: str | None, words: str, where: Mapping[str, str]) -> Cube:
    frame = result.table(table.name, stage)
    if len(result.stages) == 1:
        frame = frame.drop(columns="stage", errors="ignore")
    for column, value in where.items():
        frame = frame[frame[column].astype(str) == value]
    if words:
        names = [column.name for column in table.columns if column.decimals is None and column.name != "stage"]
        found = pd.Series(False, frame.index)
        for name in names:
            found |= frame[name].isin([each for each in frame[name].dropna().unique() if words in str(each).casefold()])
        frame = frame[found]
    has_others = stage is not None and "stage" in frame
    every_stage = cache(partial(_cube, result, table, None, words, where)) if has_others else None
    titled = partial(caption, result=result, stage=stage if stage and has_others else "")
    return Cube(frame, table.columns, result.case, table.title, table.name, every_stage, titled)


def _total(cube: Cube, rows: Indexes, column: Quantity) -> str:
    return in_words(cube if len(rows) == len(cube.frame) else cube.of_rows(rows), column)


class TablesView(QWidget):
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Result, str | None, Calendar | None] | None = None
        self._tables: list[ResultTable] = []
        self._where: Mapping[str, str] = {}
        self._cube: Cube | None = None
        self._choice = Choice()
        self._work, self._adding = Latest(self), Latest(self)
        self._work.done.connect(self._show)
        self.chooser = QComboBox(maxVisibleItems=20)
        self.chooser.setAccessibleName("Table")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.activated.connect(self._show_all_rows)
        self.search = QLineEdit(placeholderText="Filter by name", clearButtonEnabled=True)
        self.search.setObjectName("search")
        self.search.setMaximumWidth(220)
        self.search.textChanged.connect(self._select)
        self.count, self._help, self.total = label("", "muted"), label("", "muted", wrap=True), label()
        for each in (self.count, self.total):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._adding.done.connect(self.total.setText)
        self.view, self.pivot = FrameView(), PivotView()
        self.view.cells_selected.connect(self._add_up)
        self.view.picked.connect(self.picked)
        self.pivot.picked.connect(self.picked)
        self.all_rows, self.pivoted, self.copy = QToolButton(), QToolButton(), QToolButton()
        self.all_rows.clicked.connect(self._show_all_rows)
        self.pivoted.setText("Pivot and chart")
        self.pivoted.setCheckable(True)
        self.pivoted.toggled.connect(self._fill)
        self.copy.setText("Copy table")
        self.copy.clicked.connect(self._copy)
        rows = QWidget()
        rows.setLayout(stack(self._help, self.view, self.total, grow=self.view))
        self._pages = QStackedWidget()
        self._pages.addWidget(rows)
        self._pages.addWidget(self.pivot)
        bar = row(self.chooser, self.search, self.all_rows, self.count, self.pivoted, self.copy, grow=self.count)
        self.setLayout(stack(bar, self._pages, margins=(8, 8, 8, 4), grow=self._pages))

    @property
    def ready(self) -> bool:
        return not (self._work.busy or self._adding.busy) and self.pivot.ready

    def show_result(self, result: Result, stage: str | None, calendar: Calendar | None = None) -> None:
        self._shown = result, stage, calendar
        declared = study_of(result.case).results
        self._tables = [table for table in declared if len(result.tables.get(table.name, ()))]
        chosen = self.chooser.currentText()
        self.chooser.clear()
        self.chooser.addItems([table.title for table in self._tables])
        self.chooser.setCurrentText(chosen)
        self._where = self._where if self.chooser.currentText() == chosen else {}
        self._select()

    def open_table(self, name: str, where: Mapping[str, str]) -> None:
        """With only the rows that have these values in these columns."""
        if name in (names := [table.name for table in self._tables]):
            self.chooser.setCurrentIndex(names.index(name))
            self._where = where
            self.search.clear()
            self.pivoted.setChecked(False)
            self._select()

    def show_choice(self, choice: Choice) -> None:
        self._choice = choice
        (self.pivot if self.pivoted.isChecked() else self.view).show_choice(choice)

    def _show_all_rows(self) -> None:
        self._where = {}
        self._select()

    def _select(self) -> None:
        self.all_rows.setText(menu_text(f"Only {', '.join(self._where.values())}: show all rows"))
        self.all_rows.setVisible(bool(self._where))
        if self._shown and self._tables:
            (result, stage, _), table = self._shown, self._tables[self.chooser.currentIndex()]
            self._work.run(partial(_cube, result, table, stage, self.search.text().strip().casefold(), self._where))

    def _show(self, cube: Cube) -> None:
        self._cube = cube
        self._help.setText(next(table.help for table in self._tables if table.name == cube.table))
        self.count.setText("1 row" if len(cube.frame) == 1 else f"{len(cube.frame):,} rows")
        self._fill()

    def _fill(self) -> None:
        self._pages.setCurrentIndex(self.pivoted.isChecked())
        if not (self._shown and (cube := self._cube)):
            return
        if self.pivoted.isChecked():
            self.pivot.show_cube(cube)
        else:
            self.view.show_frame(with_dates(cube.frame, self._shown[2]), cube.columns, Links(cube.items, cube.table))
            self._add_up()
        self.show_choice(self._choice)

    def _add_up(self) -> None:
        assert self._cube
        rows, columns = self.view.selected()
        figures = [each for each in self._cube.figures if [each.name] == self.view.frame.columns[columns].tolist()]
        if figures and len(rows) > 1:
            self._adding.run(partial(_total, self._cube, self.view.frame_model.source_rows(rows), figures[0]))
        else:
            self._adding.run(str)

    def _copy(self) -> None:
        (self.pivot.table if self.pivoted.isChecked() else self.view).copy_all()
