"""Any list of plots, top to bottom."""

from collections.abc import Sequence
from typing import Literal

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QPalette, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from engine.dates import Calendar
from engine.plots import Item, Plot
from gui.charts.exporting import Exportable
from gui.charts.panel import Panel
from gui.charts.readout import Row, table_of
from gui.charts.selection import Choice
from gui.charts.span_bar import Periods, SpanBar, within
from gui.common import theme
from gui.common.text import label

Arrangement = Literal["column", "grid", "abreast", "pairs"]
"""A grid has two abreast where there is room and there are three or more; abreast does so with two.
Pairs always do, and each pair shares its scales."""

_LEAST_HEIGHT = 158
_TWO_ABREAST = 800
"""The width from which a grid, or a column of regions, has two plots abreast."""


class PlotView(Exportable):
    """Draws one panel for each turn of the event loop, and only once it is visible."""

    span_changed = Signal(object)
    """The periods of a long run that the user has turned to, or None for all."""
    double_clicked = Signal(float)
    picked = Signal(object)
    """The Choice that a click made."""

    def __init__(self, arrangement: Arrangement = "column") -> None:
        super().__init__()
        self._arrangement = arrangement
        self.plots: list[Plot] = []
        self.panels: list[Panel] = []
        self.message = label("", "muted")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setWordWrap(True)
        self._columns = 1
        self._choice = Choice()
        self._clicked: Item | None = None
        self._span: Periods | None = None
        self.span_bar = SpanBar()
        self.span_bar.chosen.connect(self._turn_to)
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._draw_next)

        sheet = QWidget()
        sheet.setBackgroundRole(QPalette.ColorRole.Base)
        self._grid = QGridLayout(sheet)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setWidget(sheet)
        self._hint = label(
            "Drag to zoom in, double-click to zoom out. Click a key's colour to hide its series.", "muted"
        )
        self._hint.setWordWrap(False)
        self._hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._footer = QWidget()
        footer = QHBoxLayout(self._footer)
        footer.setContentsMargins(12, 2, 6, 2)
        footer.addWidget(self._hint, 1)
        footer.addLayout(self.buttons)
        footer.setAlignment(self.buttons, Qt.AlignmentFlag.AlignRight)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.span_bar)
        layout.addWidget(self.message, 1)
        layout.addWidget(self._scroll, 1)
        layout.addWidget(self._footer)
        theme.signals.changed.connect(self._redraw)
        self.show_plots([])

    @property
    def ready(self) -> bool:
        return len(self.panels) == len(self.plots)

    def show_plots(self, plots: Sequence[Plot], when_empty: str = "") -> None:
        self.plots = list(plots)
        self.message.setText(when_empty)
        self.message.setVisible(not plots)
        self._scroll.setVisible(bool(plots))
        self._footer.setVisible(bool(plots))
        for action in self.actions():
            action.setEnabled(bool(plots))
        self._describe_span()
        self._redraw()

    def amend(self, plots: Sequence[Plot], when_empty: str = "") -> None:
        """As `show_plots`, but a plot that is already drawn stays, and one over the same x keeps the zoom."""
        if not (plots and len(plots) == len(self.plots) == len(self.panels)) or self._arrangement == "pairs":
            self.show_plots(plots, when_empty)
            return
        self.plots = list(plots)
        self._describe_span()
        for index, (old, plot) in enumerate(zip(self.panels, plots, strict=True)):
            if plot is not old.plot:
                self._drop(old)
                new = self._place(index)
                if plot.x is old.plot.x and plot.x.periods and not plot.x.calendar:
                    new.box.setXRange(*old.box.viewRange()[0], padding=0)

    @property
    def _calendar(self) -> Calendar | None:
        """The longest, where runs stand side by side."""
        calendars = (plot.x.calendar for plot in self.plots if plot.x.calendar)
        return max(calendars, key=lambda calendar: calendar.periods, default=None)

    def show_span(self, span: Periods | None) -> None:
        """Show only these periods of a long run, in these plots and in later ones."""
        if span != self._span:
            self._span = span
            for panel in self.panels:
                if calendar := panel.plot.x.calendar:
                    panel.box.sigXRangeChanged.disconnect(self._follow_zoom)
                    panel.show_span(within(span, calendar))
                    panel.box.sigXRangeChanged.connect(self._follow_zoom)
        self._describe_span()

    def show_choice(self, choice: Choice) -> None:
        if choice != self._choice:
            is_new, self._choice = choice.item not in (self._choice.item, self._clicked), choice
            for panel in self.panels:
                panel.show_choice(choice)
            if is_new:
                self._scroll_to_chosen()

    def _pick(self, choice: Choice) -> None:
        self._clicked = choice.item
        self.picked.emit(choice)
        self._clicked = None

    def _scroll_to_chosen(self) -> None:
        """Where each item has a panel of its own."""
        if panel := next((panel for panel in self.panels if panel.legend.is_title_chosen), None):
            self._scroll.ensureWidgetVisible(panel, 0, 0)

    def _turn_to(self, span: Periods | None) -> None:
        self.show_span(span)
        self.span_changed.emit(span)

    def _describe_span(self) -> None:
        self.span_bar.show_span(self._calendar, within(self._span, self._calendar))

    def canvases(self) -> list[Panel]:
        """Every panel, drawn now if it has not been yet."""
        if len(self.panels) < len(self.plots):
            while len(self.panels) < len(self.plots):
                self._add_panel()
            sheet = self._grid.parentWidget()
            assert sheet
            sheet.resize(sheet.size().expandedTo(self._grid.minimumSize()))
            sheet.grab()  # Runs the layouts.
        return self.panels

    def rows(self) -> list[Row]:
        return [row for plot in self.plots for row in (*table_of(plot), [])][:-1]

    def _columns_wanted(self) -> int:
        regions = [plot for plot in self.plots if any(trace.style == "outline" for trace in plot.traces)]
        abreast = len(regions) == len(self.plots) > 1 or (self._arrangement == "grid" and len(self.plots) > 2)
        abreast |= self._arrangement == "abreast" and len(self.plots) > 1
        return 2 if self._arrangement == "pairs" or (abreast and self.width() >= _TWO_ABREAST) else 1

    def _redraw(self) -> None:
        for row in range(self._grid.rowCount()):
            self._grid.setRowStretch(row, 0)
        for panel in self.panels:
            self._drop(panel)
        self.panels = []
        self._timer.start()

    def _drop(self, panel: Panel) -> None:
        self._grid.removeWidget(panel)
        panel.hide()
        panel.deleteLater()

    def _draw_next(self) -> None:
        if self.isVisible() and len(self.panels) < len(self.plots):
            self._add_panel()
            self._timer.start()
        elif self.isVisible():
            self._scroll_to_chosen()

    def _add_panel(self) -> None:
        if not self.panels:
            self._columns = self._columns_wanted()
        self._place(len(self.panels))

    def _place(self, index: int) -> Panel:
        plot = self.plots[index]
        panel = Panel(plot, within(self._span, plot.x.calendar))
        panel.double_clicked.connect(self.double_clicked)
        panel.picked.connect(self._pick)
        panel.show_choice(self._choice)
        names = 0 if panel.plot.heat_map else min(len(panel.plot.y.names), 40)
        panel.setMinimumHeight(max(_LEAST_HEIGHT + 52 * (self._columns - 1), 90 + 20 * names))
        row, column = divmod(index, self._columns)
        self._grid.addWidget(panel, row, column)
        leads = row == 0 and len(self.plots) == 2 * self._columns and self.plots[0].y != self.plots[-1].y
        self._grid.setRowStretch(row, 3 if leads and self._arrangement not in ("grid", "abreast") else 2)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(1, self._columns - 1)
        if self._arrangement == "pairs" and column:
            panel.share_scales(self.panels[-1])
        panel.show()
        self.panels[index : index + 1] = [panel]
        margin = max(each.margin_needed() for each in self.panels)
        for each in self.panels:
            each.set_margin(margin)
        panel.box.sigXRangeChanged.connect(self._follow_zoom)
        return panel

    def _follow_zoom(self, box: object, x_range: tuple[float, float]) -> None:
        """Panels over the same x zoom together."""
        leader = next((panel for panel in self.panels if panel.box is box), None)
        for panel in self.panels:
            if leader and panel is not leader and (panel.plot.x, panel.x_range) == (leader.plot.x, leader.x_range):
                panel.box.setXRange(*x_range, padding=0)
        if leader and leader.plot.x.calendar and (span := within(leader.periods, leader.plot.x.calendar)) != self._span:
            self._span = span
            self._describe_span()
            self.span_changed.emit(span)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._hint.setVisible(self.width() > self._hint.sizeHint().width() + self.buttons.sizeHint().width() + 30)
        if self.panels and self._columns != self._columns_wanted():
            self._redraw()
