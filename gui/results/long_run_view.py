"""A long run by month, by duration curve, by hour of the day, by line, by train and by its worst days."""

from functools import partial

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSplitter, QTabBar, QToolButton, QVBoxLayout, QWidget

from engine.dates import Calendar
from engine.plots import Plot
from engine.result import Result
from engine.studies.item_kinds import sheets_of
from engine.studies.items import Items
from engine.studies.long_run.heat_maps import Series, hour_by_day, items_of, series_in
from engine.studies.long_run.sections import SECTIONS, Section, long_run_of, totals_stage
from gui.charts.plot_view import PlotView
from gui.charts.selection import Choice
from gui.common.background import Latest
from gui.common.text import label
from gui.results.chart_tab import captioned
from gui.results.frame_view import FrameView
from gui.results.table_links import Links

HEAT_MAP = "heat_map"
_TITLES = {
    "months": "By month",
    "sources": "Energy",
    "durations": "Price duration",
    HEAT_MAP: "Hour by day",
    "lines": "Congested lines",
    "trains": "Train time",
    "worst_days": "Worst days",
}
Item = tuple[str, ...]


def _section(result: Result, stage: str, name: str) -> Section | None:
    run = long_run_of(result, stage)
    return SECTIONS[name](run, result, stage) if run else None


def _heat_map(result: Result, stage: str, calendar: Calendar, series: Series, item: Item) -> tuple[list[Item], Plot]:
    items = items_of(result, series)
    return items, hour_by_day(result, stage, calendar, series, item if item in items else ())


class LongRunView(QWidget):
    day_opened = Signal(object)
    """The day's periods."""
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Result, str, Calendar] | None = None
        self._names: list[str] = []
        self._series: list[Series] = []
        self._items: list[Item] = [()]
        self._item: Item = ()
        self._choice = Choice()
        self.section: Section | None = None
        self._work = Latest(self)
        self._work.done.connect(self._show)
        self._work.failed.connect(self._fail)
        self.pages = QTabBar(expanding=False, drawBase=False)
        self.pages.currentChanged.connect(self._select)
        self.series, self.item = QComboBox(maxVisibleItems=24), QComboBox(maxVisibleItems=24)
        for box, name in ((self.series, "Series"), (self.item, "Item")):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(28)
        self.series.activated.connect(self._select)
        self.item.activated.connect(self._choose_item)
        self.open_day, self._copy = QToolButton(), QToolButton()
        self.open_day.setText("Open this day")
        self.open_day.clicked.connect(self._open_current)
        self.help = label("", "muted", wrap=True)
        self.plots, self.table = PlotView("abreast"), FrameView()
        self.plots.double_clicked.connect(self._open_column)
        self.plots.picked.connect(self.picked)
        self.table.picked.connect(self.picked)
        self.table.activated.connect(self._open_row)
        self._copy.setText("Copy table")
        self._copy.clicked.connect(self.table.copy_all)
        bar = QHBoxLayout()
        for widget in (self.series, self.item, self.help, self.open_day, self._copy):
            bar.addWidget(widget, int(widget is self.help))
        self._halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._halves.addWidget(self.plots)
        self._halves.addWidget(self.table)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 4)
        layout.addWidget(self.pages)
        layout.addLayout(bar)
        layout.addWidget(self._halves, 1)

    @property
    def ready(self) -> bool:
        return not self._work.busy and self.plots.ready

    def page_names(self) -> list[str]:
        return self._names

    def show_page(self, name: str) -> None:
        self.pages.setCurrentIndex(self._names.index(name))

    def show_result(self, result: Result, stage: str, calendar: Calendar) -> None:
        self._shown, self._series = (result, stage, calendar), series_in(result)
        chosen = self.series.currentText()
        self.series.clear()
        self.series.addItems([series.title for series in self._series])
        self.series.setCurrentText(chosen)
        needs = {"lines": "flows", "trains": "routes"}
        names = [name for name in _TITLES if name not in needs or len(result.tables.get(needs[name], ()))]
        if names != self._names:
            self._names = names
            self.pages.blockSignals(True)
            while self.pages.count():
                self.pages.removeTab(0)
            for name in names:
                self.pages.addTab(_TITLES[name])
            self.pages.blockSignals(False)
        self._follow_item()
        self._select()

    def show_choice(self, choice: Choice) -> None:
        is_new, self._choice = choice.item != self._choice.item, choice
        self.plots.show_choice(choice)
        self.table.show_choice(choice)
        if is_new and self._follow_item() and self._names[self.pages.currentIndex()] == HEAT_MAP:
            self._select()

    def _follow_item(self) -> bool:
        """Turn the heat map to the chosen item, and to another series if this one is not by such items."""
        item = self._choice.item
        fitting = [
            index
            for index, series in enumerate(self._series)
            if item and len(series.keys) == 1 and item.sheet in sheets_of(series.table.name, series.keys[0])
        ]
        if not (item and fitting) or (self.series.currentIndex() in fitting and self._item == (item.name,)):
            return False
        if self.series.currentIndex() not in fitting:
            self.series.setCurrentIndex(min(fitting, key=self._rank))
        self._item = (item.name,)
        return True

    def _rank(self, index: int) -> bool:
        """A table that starts with a power or a price says more of an item than one that starts with a status."""
        table = self._series[index].table
        return not next(series for series in self._series if series.table is table).column.unit

    def _choose_item(self, index: int) -> None:
        assert self._shown
        self._item, series = self._items[index], self._series[self.series.currentIndex()]
        self._select()
        if len(self._item) == 1:
            table, (key,) = series.table.name, series.keys
            item = Items(self._shown[0].case).named(table, key, {key: self._item[0]})
            self.picked.emit(Choice(item, table=table, column=series.column.name))

    def _select(self) -> None:
        assert self._shown
        result, stage, calendar = self._shown
        name = self._names[self.pages.currentIndex()]
        if name == HEAT_MAP:
            series = self._series[self.series.currentIndex()]
            self._work.run(partial(_heat_map, result, stage, calendar, series, self._item))
        else:
            self._work.run(partial(_section, result, stage, name))

    def _show(self, found: Section | tuple[list[Item], Plot] | None) -> None:
        assert self._shown
        result, stage, _ = self._shown
        section = self.section = found if isinstance(found, Section) else None
        plots, words = [], "There is nothing to show."
        if section:
            self.table.show_frame(section.table, section.columns, Links(Items(result.case), spans=section.spans))
            plots, words = section.plots, section.help
            if section.days:
                words += " Double-click one to see it in the charts and on the map."
                self.table.selectRow(0)
            elif stage != totals_stage(result):
                words += f" The summary's totals are those of the {totals_stage(result)} stage."
        elif isinstance(found, tuple):
            self._items = [(), *found[0]]
            self.item.clear()
            self.item.addItem(self._series[self.series.currentIndex()].all_items)
            self.item.addItems([", ".join(filter(None, item)) for item in found[0]])
            self.item.setCurrentIndex(self._items.index(self._item) if self._item in self._items else 0)
            plots, words = [found[1]], "Double-click a day to see it in the charts."
        self.help.setText(words)
        self.plots.show_plots([captioned(plot, result, stage) for plot in plots])
        self.plots.setVisible(bool(plots))
        self.series.setVisible(isinstance(found, tuple))
        self.item.setVisible(isinstance(found, tuple) and bool(found[0]))
        self.open_day.setVisible(bool(section and section.days))
        for widget in (self.table, self._copy):
            widget.setVisible(section is not None)
        rows = self.table.verticalHeader().length() + self.table.horizontalHeader().height() + 24
        below = min(rows, self._halves.height() * 2 // 5)
        self._halves.setSizes([self._halves.height() - below, below])

    def _fail(self, error: Exception) -> None:
        self._show(None)
        self.help.setText(f"This could not be worked out: {error}")

    def _open_current(self) -> None:
        self._open_row(self.table.currentIndex())

    def _open_row(self, index: QModelIndex) -> None:
        if self._shown and self.section and self.section.days and index.isValid():
            day = self.section.days[self.table.frame_model.source_row(index.row())]
            self.day_opened.emit(self._shown[2].days.span(day))

    def _open_column(self, x: float) -> None:
        if self._shown and self.section is None and 0 <= round(x) < len(self._shown[2].days.names):
            self.day_opened.emit(self._shown[2].days.span(round(x)))
