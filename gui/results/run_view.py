"""One run: its summary, its study's charts, its map and its tables. A tab is filled when it is first seen."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSplitter, QTabWidget, QWidget

from engine.dates import Calendar
from engine.plots import Plot
from engine.result import Result
from engine.studies import study_of
from engine.studies.items import Items
from engine.studies.long_run.sections import SECTIONS, long_run_of, totals_stage
from engine.studies.study import Chart, Study
from engine.timeline import Timeline, timeline_of
from gui.charts.map_view import MapView
from gui.charts.selection import Choice, Selection
from gui.charts.span_bar import Periods, moved_to
from gui.common.background import Latest
from gui.common.layouts import stack
from gui.common.text import label, menu_text
from gui.results.chart_tab import ChartTab, captioned, plots_of
from gui.results.choice_bar import ChoiceBar
from gui.results.long_run_view import LongRunView
from gui.results.summary import Summary
from gui.results.tables_view import TablesView

SUMMARY, LONG_RUN, MAP, TABLES = "(summary)", "(long run)", "(map)", "(tables)"
_View = ChartTab | MapView | TablesView | LongRunView


def charts_that_apply(result: Result) -> list[Chart]:
    """Those with something to show or to say. One that fails is kept, so that its tab can give the reason."""

    def applies(chart: Chart) -> bool:
        with suppress(Exception):
            return bool(chart.when_empty or plots_of(chart, result, None))
        return True

    return list(filter(applies, study_of(result.case).charts)) if result.solved else []


def _at_a_glance(result: Result) -> list[Plot]:
    """The top panel of each of the study's first two charts or, for a long run, of two of its sections."""
    if result.verified and (run := long_run_of(result, stage := totals_stage(result))) and run.glance:
        sections = (SECTIONS[name](run, result, stage) for name in run.glance)
        return [captioned(section.plots[0], result, stage) for section in sections if section]
    charts = study_of(result.case).charts[:2] if result.verified else ()
    return [plot for chart in charts for plot in plots_of(chart, result, None)[:1]]


class _Slot(QWidget):
    """Holds a tab's place until its view is needed."""

    def __init__(self) -> None:
        super().__init__()
        self.view: _View | None = None
        self.showing: tuple[Result, str] | None = None
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)


class RunView(QWidget):
    place_activated = Signal(object)
    result_shown = Signal(object)
    """Another result is in view. The choice may be the same as before."""

    def __init__(self) -> None:
        super().__init__()
        self.tabs = QTabWidget(documentMode=True)
        self.selection = Selection(self)
        self.choice_bar = ChoiceBar(self.selection)
        self.choice_bar.place_activated.connect(self.place_activated)
        self.choice_bar.found.connect(self._pick)
        self._beside = QSplitter(childrenCollapsible=False)
        self._beside.addWidget(self.tabs)
        self._beside.setStretchFactor(0, 1)
        self.setLayout(stack(self.choice_bar, self._beside, gap=0, grow=self._beside))
        self._result: Result | None = None
        self._study: Study | None = None
        self._slots: dict[str, _Slot] = {}
        self._wanted = SUMMARY
        """The tab that the user last chose. It comes back after a run that lacks it."""
        self._arranging = False
        self._glancing = Latest(self)
        self._glancing.done.connect(self._glanced)
        self._glancing.failed.connect(self._glanced)
        self._work = Latest(self)
        self._work.done.connect(self._offer)
        self._calendar: Calendar | None = None
        self._span: Periods | None = None
        """The part of a long run that the charts and the map show."""
        self._timeline: Timeline | None = None
        self._period: int | None = None
        self.summary = Summary()
        self.summary.place_activated.connect(self.place_activated)
        self.summary.table_chosen.connect(lambda source: self.open_table(source.table, source.where))
        self.glance = ChartTab("grid")
        self.glance.picked.connect(self._pick_at_a_glance)
        self._overview = QSplitter(childrenCollapsible=False)
        self._overview.addWidget(self.summary)
        self._overview.addWidget(self.glance)
        self._overview.setStretchFactor(1, 1)
        self._overview.setSizes([560, 560])
        self.tabs.addTab(self._overview, "Summary")
        self.stage = QComboBox(maxVisibleItems=20)
        self.stage.setAccessibleName("Stage")
        self.stage.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.stage.currentIndexChanged.connect(self._stage_chosen)
        self._corner = QWidget()
        row = QHBoxLayout(self._corner)
        row.setContentsMargins(8, 0, 0, 1)
        row.addWidget(label("Stage"))
        row.addWidget(self.stage)
        self.tabs.setCornerWidget(self._corner, Qt.Corner.TopRightCorner)
        self.tabs.currentChanged.connect(self._tab_chosen)
        self.selection.changed.connect(self._follow_choice)

    @property
    def result(self) -> Result | None:
        return self._result

    def add_side_panel(self, panel: QWidget, width: int = 340) -> None:
        """It stands to the right of every tab, and takes no room while it is hidden."""
        self._beside.addWidget(panel)
        self._beside.setSizes([*self._beside.sizes()[:-1], width])

    @property
    def ready(self) -> bool:
        """Whether the tab in view is drawn."""
        is_busy = self._work.busy or self._glancing.busy or not self.summary.ready
        return not is_busy and getattr(self.current_view(), "ready", True)

    def current_view(self) -> QWidget | None:
        page = self.tabs.currentWidget()
        return page.view if isinstance(page, _Slot) else self.glance

    def tab_names(self) -> list[str]:
        return [
            SUMMARY,
            *(name for name, slot in self._slots.items() if self.tabs.isTabVisible(self.tabs.indexOf(slot))),
        ]

    def show_tab(self, name: str) -> QWidget | None:
        """By a chart's name, or SUMMARY, LONG_RUN, MAP or TABLES."""
        self.tabs.setCurrentWidget(self._slots.get(name, self._overview))
        return self.current_view()

    def show_result(self, result: Result, early: bool = False) -> None:
        self._result, self._arranging = result, True
        self.summary.show_result(result, early)
        self.glance.setVisible(result.verified)
        self.glance.clear()
        self._calendar = Calendar.of(result.case) if result.solved and study_of(result.case).long_run else None
        if (study := study_of(result.case)) is not self._study:
            self._make_tabs(study)
        optional = {chart.name for chart in study.charts if not chart.when_empty}
        for name, slot in self._slots.items():
            if name == LONG_RUN:
                self.tabs.setTabVisible(self.tabs.indexOf(slot), self._calendar is not None)
            elif not (result.solved and name in optional):
                self.tabs.setTabVisible(self.tabs.indexOf(slot), result.solved)
        stage = self.stage.currentText()
        self.stage.clear()
        self.stage.addItems(result.stages)
        self.stage.setCurrentText(stage)
        self._carry_choice(result)
        self._settle()
        if self._calendar:  # The summary must not wait for a year of every chart.
            self._glancing.run(partial(_at_a_glance, result))
        else:
            self._work.run(partial(charts_that_apply, result))

    def _carry_choice(self, result: Result) -> None:
        """What was chosen stays so if this run has it too, so that one item can be followed from run to run."""
        items, choice = Items(result.case), self.selection.choice
        time = self._timeline = timeline_of(result.case, result.tables.values()) if result.solved else None
        self.choice_bar.setVisible(result.solved)
        self.choice_bar.show_items(items, time)
        item = choice.item if result.solved and choice.item and choice.item in items else None
        period = choice.period if time and (choice.period or 0) < len(time.x) else None
        kept = replace(choice, item=item, period=period) if item else Choice(period=period)
        self.selection.set(replace(kept, stage=self.stage.currentText()))
        self.result_shown.emit(result)

    def _pick(self, picked: Choice) -> None:
        has_one_period = self._timeline and len(self._timeline.x) == 1
        self.selection.pick(replace(picked, period=0) if has_one_period else picked)

    def _pick_at_a_glance(self, picked: Choice) -> None:
        """These charts keep to one stage, whichever the other tabs show."""
        assert self._result
        stage = totals_stage(self._result) if self._calendar else next(iter(self._result.stages), "")
        self._pick(replace(picked, stage=stage))

    def _stage_chosen(self) -> None:
        if not self._arranging:
            self.selection.pick(Choice(stage=self.stage.currentText()))

    def _follow_choice(self, choice: Choice) -> None:
        self.stage.setCurrentText(choice.stage)
        if self._calendar and choice.period is not None and choice.period != self._period:
            self._span = moved_to(self._span, choice.period, self._calendar)
        self._period = choice.period
        self._fill()

    def _glanced(self, plots: list[Plot] | Exception) -> None:
        if self._result and self._calendar:
            self.glance.show_plots(plots if isinstance(plots, list) else [])
            self._work.run(partial(charts_that_apply, self._result))

    def _make_tabs(self, study: Study) -> None:
        for slot in self._slots.values():
            self.tabs.removeTab(self.tabs.indexOf(slot))
            slot.deleteLater()
        titles = {LONG_RUN: "Long run"} | {chart.name: chart.title for chart in study.charts}
        titles |= {MAP: "Map", TABLES: "Tables"} if study.network_map else {TABLES: "Tables"}
        self._study, self._slots = study, {name: _Slot() for name in titles}
        for name, title in titles.items():
            self.tabs.setTabVisible(self.tabs.addTab(self._slots[name], menu_text(title)), False)

    def _offer(self, charts: list[Chart]) -> None:
        assert self._study and self._result
        if not self._calendar:
            run = self._result, next(iter(self._result.stages), "")
            self.glance.build(partial(_at_a_glance, self._result), "", run)
        self._arranging = True
        for chart in self._study.charts:
            self.tabs.setTabVisible(self.tabs.indexOf(self._slots[chart.name]), chart in charts)
        self._settle()

    def _settle(self) -> None:
        good = self._result is not None and self._result.verified
        self.show_tab(self._wanted if good and self._wanted in self.tab_names() else SUMMARY)
        self._arranging = False
        self._fill()

    @property
    def current_tab(self) -> str:
        return next((name for name, slot in self._slots.items() if slot is self.tabs.currentWidget()), SUMMARY)

    def _tab_chosen(self) -> None:
        if not self._arranging:
            self._wanted = self.current_tab
            self._fill()

    def _view_for(self, name: str) -> _View:
        view: _View
        if name == TABLES:
            view = TablesView()
        elif name == LONG_RUN:
            view = LongRunView()
            view.day_opened.connect(self.open_periods)
        else:
            view = MapView() if name == MAP else ChartTab()
            view.span_changed.connect(self._note_span)
        view.picked.connect(self._pick)
        return view

    def _note_span(self, span: Periods | None) -> None:
        self._span = span

    def open_periods(self, span: Periods) -> None:
        """Turn every chart and the map to these periods, and show one of the charts."""
        assert self._study and self._result
        self._span, run = span, long_run_of(self._result, totals_stage(self._result))
        self.show_tab((run and run.day_chart) or self._study.charts[0].name)

    def open_table(self, name: str, where: Iterable[tuple[str, str]] = ()) -> None:
        """Show a result table, with only the rows that have these values in these columns."""
        wanted = dict(where)
        if self._result and name in self._result.tables:
            self.stage.setCurrentText(wanted.pop("stage", ""))
            view = self.show_tab(TABLES)
            assert isinstance(view, TablesView)
            view.open_table(name, wanted)

    def _fill(self) -> None:
        result, name, stage = self._result, self.current_tab, self.stage.currentText()
        if self._arranging or result is None:
            return
        self._corner.setVisible(len(result.stages) > 1 and name != SUMMARY)
        slot = self._slots.get(name)
        if slot is None:
            self.glance.show_choice(self.selection.choice)
            return
        if slot.view is None:
            slot.view = self._view_for(name)
            slot.row.addWidget(slot.view)
        if isinstance(slot.view, MapView | ChartTab):
            slot.view.show_span(self._span)
        slot.view.show_choice(self.selection.choice)
        if slot.showing == (result, stage):
            return
        same_run, slot.showing = slot.showing and slot.showing[0] is result, (result, stage)
        if isinstance(slot.view, MapView):
            slot.view.show_case(result.case, result, stage)
        elif isinstance(slot.view, TablesView):
            slot.view.show_result(result, stage or None, self._calendar)
        elif isinstance(slot.view, LongRunView) and self._calendar:
            slot.view.show_result(result, stage, self._calendar)
        elif isinstance(slot.view, ChartTab):
            chart = next(chart for chart in study_of(result.case).charts if chart.name == name)
            if not same_run:
                slot.view.clear()
            slot.view.build(partial(plots_of, chart, result, stage), chart.when_empty, (result, stage))
