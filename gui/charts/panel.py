"""One plot, drawn."""

import math
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent

from engine.plots import Plot, Trace
from engine.thinning import thinned
from gui.charts.axis import ChartAxis
from gui.charts.canvas import Canvas, hover_text
from gui.charts.legend import Key
from gui.charts.looks import ColourScale, faded, looks_of, value_colours
from gui.charts.marks import Marks
from gui.charts.picking import pick_at, places_of
from gui.charts.readout import evenly_spaced, number, read_at
from gui.charts.selection import Choice
from gui.charts.span_bar import Periods
from gui.common import theme

_MOST_FULL_MARKERS = 100
"""With more periods than this in view, markers are small."""
_UNCHOSEN_OPACITY = 0.4


class Panel(Canvas):
    double_clicked = Signal(float)

    def __init__(self, plot: Plot, span: Periods | None = None) -> None:
        """`span` is the part of a long run to show first."""
        super().__init__()
        colours = theme.current()
        self.plot = plot
        self.looks = dict(zip(plot.traces, looks_of(plot, colours), strict=True))
        self.items: dict[Trace, pg.GraphicsObject] = {}
        self._drawn: dict[Trace, Trace] = {}
        self._choice = Choice()
        self.bands: list[pg.LinearRegionItem] = []
        """The marks on the chosen column and row."""
        self.image: pg.ImageItem | None = None
        self.periods = span or (0, plot.x.calendar.periods if plot.x.calendar else 0)
        """Those of a long run that are drawn."""
        self._detail = ""
        self._twin: Panel | None = None
        self._scale = None
        if plot.heat_map and plot.heat_map.values.size:
            self._scale = ColourScale(plot.heat_map.scale, plot.heat_map.values, value_colours())
        self.view.setBackground(colours.background)
        self.box.setMouseMode(pg.ViewBox.RectMode)
        self.box.setAspectLocked(plot.equal_scales)
        self._cursor = pg.InfiniteLine(pen=pg.mkPen(colours.muted, style=Qt.PenStyle.DotLine))
        self._cursor.setZValue(10)
        self._cursor.hide()
        self.box.addItem(self._cursor, ignoreBounds=True)
        self._add_axes()
        self._add_marks()
        self.show_span(span)
        keys = [Key(trace.name, trace.style, look, trace.item) for trace, look in self.looks.items()]
        if len(keys) == 1 and (keys[0].name == plot.y.label or plot.title.startswith(f"{keys[0].name}:")):
            keys = []
        self.legend.show_entries(self._title, [*keys, *filter(None, [self._scale])])
        if plot.x.calendar:
            self.box.setLimits(xMin=self.x_range[0], xMax=self.x_range[1], minXRange=1)
            self.box.sigXRangeChanged.connect(self._follow_zoom)
        self.legend.clicked.connect(self.toggle)
        self.legend.item_clicked.connect(self._pick_trace)

    @property
    def _title(self) -> str:
        return f"{self.plot.title}: {self._detail}" if self._detail else self.plot.title

    def _add_axes(self) -> None:
        plot, colours = self.plot, theme.current()
        x_axis = plot.x
        places = [trace.x for trace in plot.traces]
        if plot.heat_map:
            places.append(plot.heat_map.x)
            if not evenly_spaced(plot.heat_map.x):
                x_axis = replace(x_axis, names=tuple(map(number, plot.heat_map.x)))
        whole = all(np.all(np.nan_to_num(x) % 1 == 0) or np.all(np.diff(x) == 1) for x in places)
        every = np.concatenate([np.empty(0), *places])
        counted = whole and not plot.x.unit and np.isfinite(every).any()
        span = (float(np.nanmin(every)), float(np.nanmax(every))) if counted else None
        self.x_axis = ChartAxis("bottom", x_axis, span, self.font(), colours)
        self.y_axis = ChartAxis("left", plot.y, None, self.font(), colours)
        if not plot.heat_map:
            self.y_axis.setGrid(255)
        self.x_axis.may_stagger = (
            len(plot.x.names) > 4 and not plot.x.calendar and any(trace.style == "bar" for trace in plot.traces)
        )
        self.x_axis.setHeight((2 + self.x_axis.may_stagger) * self.fontMetrics().height() + 14)
        layout = pg.GraphicsLayout()
        layout.setContentsMargins(8, 8, 24, 6)
        layout.setSpacing(0)
        for item, row, column in ((self.y_axis, 0, 0), (self.box, 0, 1), (self.x_axis, 1, 1)):
            layout.addItem(item, row, column)
        self.view.setCentralItem(layout)
        self.x_axis.linkToView(self.box)
        self.y_axis.linkToView(self.box)

    def _add_marks(self) -> None:
        for item in filter(None, [*self.items.values(), self.image]):
            self.box.removeItem(item)
        shown = [trace for index, trace in enumerate(self.plot.traces) if index not in self.legend.dimmed]
        drawn = replace(self.plot, traces=tuple(shown))
        if self.plot.x.calendar:
            drawn, self._detail = thinned(drawn, *self.periods)
        is_crowded = self.periods[1] - self.periods[0] > _MOST_FULL_MARKERS
        marks = Marks(drawn.traces, theme.current())
        if self.plot.heat_map and self._scale:
            self.image = marks.image(self.plot.heat_map, self._scale)
        self._drawn = dict(zip(shown, drawn.traces, strict=True))
        self.items = {
            trace: marks.item(part, replace(self.looks[trace], size=5) if is_crowded else self.looks[trace])
            for trace, part in self._drawn.items()
            if len(part.x)
        }
        for item in filter(None, [*self.items.values(), self.image]):
            self.box.addItem(item, ignoreBounds=True)
        self.x_range, self.y_range = marks.ranges(self.plot)
        self._own_y_range = self.y_range
        if self.plot.x.calendar:
            self.x_range = -0.5, self.plot.x.calendar.periods - 0.5
        self._stress_chosen()

    def choice_at(self, point: QPointF) -> Choice:
        return pick_at(self.plot, self._drawn, point.x(), point.y(), self.box.viewPixelSize())

    def _pick_trace(self, index: int) -> None:
        trace = self.plot.traces[index]
        table, column = trace.source or self.plot.source or ("", "")
        self.picked.emit(Choice(trace.item, table=table, column=column))

    def show_choice(self, choice: Choice) -> None:
        colours, self._choice, self.legend.chosen = theme.current(), choice, choice.item
        self.legend.is_title_chosen = choice.item is not None and choice.item == self.plot.item
        self.legend.update()
        self._stress_chosen()
        while self.bands:
            self.box.removeItem(self.bands.pop())
        pen = pg.mkPen(colours.error if self.image else colours.accent)
        for span, way in zip(places_of(self.plot, choice), ("vertical", "horizontal"), strict=True):
            if span:
                self.bands.append(pg.LinearRegionItem(span, way, faded(colours.accent, 36), pen, movable=False))
                self.bands[-1].setZValue(9 if self.image or any(each.style == "stack" for each in self.items) else 0)
                self.box.addItem(self.bands[-1], ignoreBounds=True)

    def _stress_chosen(self) -> None:
        """Where the chosen item has a series, those of other items fade."""
        chosen = self._choice.item
        is_here = chosen is not None and any(trace.item == chosen for trace in self.items)
        for trace, mark in self.items.items():
            fades = is_here and trace.item != chosen and (trace.item or trace.style == "stack")
            mark.setOpacity(_UNCHOSEN_OPACITY if fades else 1.0)
            mark.setZValue(int(mark.zValue()) + 0.5 * (is_here and trace.item == chosen))

    def show_span(self, span: Periods | None) -> None:
        self.box.setYRange(*self.y_range, padding=0)
        self.box.setXRange(*((span[0] - 0.5, span[1] - 0.5) if span else self.x_range), padding=0)

    def _follow_zoom(self, box: object, x_range: tuple[float, float]) -> None:
        """Draw what has come into view. The y axis fits it, unless the user has chosen a range of the same detail."""
        periods = max(math.floor(x_range[0] + 0.5 + 1e-6), 0), math.ceil(x_range[1] + 0.5 - 1e-6)
        if periods == self.periods:
            return
        was_fitted, detail = np.allclose(self.box.viewRange()[1], self.y_range), self._detail
        self.periods = periods
        self._add_marks()
        self.legend.show_entries(self._title, self.legend.entries)
        if was_fitted or (detail != self._detail and "means" in detail):
            panels = [self, self._twin] if self._twin else [self]
            ends = [end for panel in panels for end in panel._own_y_range]
            for panel in panels:
                panel.y_range = min(ends), max(ends)
                panel.box.setYRange(*panel.y_range, padding=0)

    def margin_needed(self) -> int:
        """The width of the y axis. Panels take the widest, so that their periods line up."""
        metrics = self.fontMetrics()
        decimals = ".000" if self.y_range[1] - self.y_range[0] < 10 else "0"
        widest = max(metrics.horizontalAdvance(f"{end:,.0f}{decimals}") for end in self.y_range)
        widest += metrics.horizontalAdvance("0") * bool(self.plot.x.calendar)  # A peak may be far above its day's mean.
        return (self.y_axis.name_width or widest) + (1 + self.y_axis.may_wrap) * metrics.height() + 20

    def set_margin(self, width: int) -> None:
        if self.y_axis.fixedWidth != width:
            self.y_axis.setWidth(width)
            self.view.centralWidget.layout.activate()

    def share_scales(self, other: "Panel") -> None:
        """Widen both panels to the same y range and colour scale, so that they can be compared by eye."""
        if self._scale and other._scale and self.plot.heat_map and other.plot.heat_map:
            values = np.append(self.plot.heat_map.values, other.plot.heat_map.values)
            for panel in (self, other):
                panel._scale = ColourScale(self._scale.axis, values, value_colours())
                panel._add_marks()
                panel.legend.show_entries(panel.plot.title, [*panel.legend.entries[:-1], panel._scale])
        elif self.plot.y == other.plot.y:
            self._twin, other._twin = other, self
            drawn = [panel for panel in (self, other) if panel.items] or [self]
            ends = [end for panel in drawn for end in panel.y_range]
            for panel in (self, other):
                panel.x_range = panel.x_range if panel.items else drawn[0].x_range
                panel.y_range = min(ends), max(ends)
                panel.show_span(panel.periods if panel.plot.x.calendar else None)

    def toggle(self, index: int) -> None:
        """Hide a trace, or show it again."""
        if index < len(self.plot.traces):
            self.legend.dimmed ^= {index}
            self.legend.update()
            self._add_marks()
            self.box.setYRange(*self.y_range, padding=0)

    def fit(self) -> None:
        self.show_span(None)

    def hover(self, point: QPointF | None) -> str:
        found = None
        if point is not None:
            found = read_at(self.plot, list(self.items), point.x(), point.y(), self.box.viewPixelSize())
        self._cursor.setVisible(found is not None)
        if found is None:
            return ""
        self._cursor.setPos(found.x)
        return hover_text(
            found.heading, ((self.looks[trace].colour if trace else None, text) for trace, text in found.lines)
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent) and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.ignore()  # The wheel alone scrolls the page.
            return True
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonDblClick:
            self.double_clicked.emit(self.box.mapSceneToView(self.view.mapToScene(event.position().toPoint())).x())
        return super().eventFilter(watched, event)
