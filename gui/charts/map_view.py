"""The map of any study that declares one, with its period slider and a choice of colourings."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSlider, QToolButton, QVBoxLayout, QWidget

from engine.case.case import Case
from engine.case.parsing import parse
from engine.case.problems import Problem
from engine.plots import MapLayer
from engine.result import Result
from engine.studies import study_of
from engine.studies.behind import inputs_behind
from engine.studies.items import Items
from engine.timeline import Timeline
from gui.charts.exporting import Exportable
from gui.charts.map_canvas import MapCanvas
from gui.charts.map_geometry import Geometry
from gui.charts.readout import Row
from gui.charts.selection import Choice
from gui.charts.span_bar import Periods, SpanBar, within
from gui.common import theme
from gui.common.background import Latest
from gui.common.text import label


@dataclass(frozen=True)
class _Prepared:
    geometry: Geometry
    timeline: Timeline
    title: str


def _prepare(case: Case, result: Result | None, stage: str | None) -> _Prepared | str:
    """The map, or why there is none."""
    study = study_of(case)
    if study.network_map is None:
        return "This study has no map."
    if result and result.verified and case is result.case:
        inputs, problems = inputs_behind(result, study.inputs), list[Problem]()
    else:
        inputs, problems = parse(case, study.inputs)
    if error := next((problem for problem in problems if problem.severity == "error"), None):
        return f"The map is drawn once the case's errors are mended.\n{error}"
    result = result if result and result.solved else None
    stage = stage or (result.stages[0] if result and result.stages else "")
    network = study.network_map(inputs, result, stage)
    if not network.nodes:
        return "The map is drawn once the case has buses."
    warning = "Not verified. " if result and not result.verified else ""
    where = f" ({stage})" if result and len(result.stages) > 1 else ""
    return _Prepared(Geometry(network), Timeline.of(inputs), f"{warning}{case.name}{where}")


class MapView(Exportable):
    """Lays the map out on another thread; `ready` says when it is drawn."""

    span_changed = Signal(object)
    """The periods of a long run that the user has given the slider, or None for all."""
    picked = Signal(object)
    """The Choice that a click or the slider made."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: _Prepared | None = None
        self._result: Result | None = None
        self._work = Latest(self)
        self._work.done.connect(self._show)
        self._work.failed.connect(self._fail)
        self._span: Periods | None = None
        self.span_bar = SpanBar()
        self.span_bar.chosen.connect(self.show_span)
        self.span_bar.chosen.connect(self.span_changed)
        self._choice = Choice()
        self._is_following = False
        """Whether the slider is being moved by anything but the user."""
        self.canvas = MapCanvas()
        self.canvas.picked.connect(self.picked)
        self.message = label("", "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setAccessibleName("Period")
        self.slider.valueChanged.connect(self._slid)
        self.when = label()
        self.play = QToolButton()
        self.play.setCheckable(True)
        self.play.setText("Play")
        self.play.toggled.connect(self._play)
        self._clock = QTimer(self, interval=600)
        self._clock.timeout.connect(self._advance)
        self.node_layer, self.link_layer = QComboBox(), QComboBox()
        self._time, self._layers, self._footer = QWidget(), QWidget(), QWidget()
        time, layers, footer = rows = [QHBoxLayout(each) for each in (self._time, self._layers, self._footer)]
        for row in rows:
            row.setContentsMargins(0, 0, 0, 0)
        for control in (self.play, self.slider, self.when):
            time.addWidget(control)
        self._captions = {self.node_layer: label("Buses by"), self.link_layer: label("Lines by")}
        for box, caption in self._captions.items():
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.activated.connect(self._draw)
            layers.addWidget(caption)
            layers.addWidget(box)
        self._hint = label("", "muted")
        self._hint.setMinimumWidth(1)
        footer.addWidget(self._hint, 1)
        footer.addLayout(self.buttons)
        footer.setContentsMargins(12, 2, 6, 2)
        self._controls = QWidget()
        controls = QHBoxLayout(self._controls)
        controls.setContentsMargins(8, 4, 8, 4)
        controls.setSpacing(18)
        controls.addWidget(self._time, 1)
        controls.addWidget(self._layers, 0, Qt.AlignmentFlag.AlignRight)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.span_bar)
        for widget, stretch in ((self._controls, 0), (self.message, 1), (self.canvas, 1), (self._footer, 0)):
            layout.addWidget(widget, stretch)
        theme.signals.changed.connect(self._draw)
        self._show("")

    @property
    def ready(self) -> bool:
        return not self._work.busy

    def show_case(self, case: Case, result: Result | None = None, stage: str | None = None) -> None:
        if result is not self._result:  # Another run's map must not stand in while this one is prepared.
            self._show("")
        self._result = result
        self._mark_chosen()
        if not self._shown:
            self.message.setText("Drawing the map…")
        self._work.run(partial(_prepare, case if result and case is result.case else case.copy(), result, stage))

    def _fail(self, error: Exception) -> None:
        self._show(f"The map could not be drawn: {error}")

    def _show(self, prepared: _Prepared | str) -> None:
        self._shown = None
        drawn = isinstance(prepared, _Prepared)
        for widget in (self.canvas, self._footer, self._controls):
            widget.setVisible(drawn)
        for action in self.actions():
            action.setEnabled(drawn)
        self.message.setVisible(not drawn)
        if isinstance(prepared, str):
            self.message.setText(prepared)
            self.span_bar.hide()
            return
        network = prepared.geometry.network
        for box, layers in ((self.node_layer, network.node_layers), (self.link_layer, network.link_layers)):
            chosen = box.currentText()
            box.clear()
            box.addItems([layer.scale.label for layer in layers])
            box.setCurrentText(chosen)
            box.setVisible(bool(layers))
            self._captions[box].setVisible(bool(layers))
        self._captions[self.node_layer].setText(f"{network.node_sheet.capitalize()} by")
        self._fit_slider(prepared)
        self.when.setMinimumWidth(
            self.fontMetrics().horizontalAdvance(prepared.timeline.title(network.periods - 1)) + 16
        )
        self._time.setVisible(network.periods > 1)
        self._controls.setVisible(bool(network.periods > 1 or network.node_layers or network.link_layers))
        placed = " Buses with no x and y are placed automatically." if prepared.geometry.automatic else ""
        self._hint.setText(f"Scroll to zoom, drag to move.{placed}")
        self._shown = prepared
        self.canvas.show_geometry(prepared.geometry)
        self._draw()

    def show_span(self, span: Periods | None) -> None:
        self._span = span
        if self._shown:
            self._fit_slider(self._shown)

    def show_choice(self, choice: Choice) -> None:
        self._choice = choice
        self._mark_chosen()
        self.show_span(self._span)

    def _mark_chosen(self) -> None:
        """What is not on the map itself, as a unit is not, is shown by what its row names."""
        item = self._choice.item
        named = Items(self._result.case).referred_to(item) if item and self._result else []
        self.canvas.drawing.chosen = [item, *named] if item else []
        self.canvas.drawing.refresh()

    def _slid(self, period: int) -> None:
        self._draw()
        if not self._is_following:
            self.picked.emit(Choice(period=period))

    def _fit_slider(self, shown: _Prepared) -> None:
        """Turning to another day keeps the time of day."""
        periods = shown.geometry.network.periods
        calendar = shown.timeline.axis.calendar if periods > 1 else None
        span = within(self._span, calendar)
        first, stop = span or (0, periods)
        period, into = self.slider.value(), self.slider.value() - self.slider.minimum()
        wanted = (each for each in (self._choice.period, period) if each is not None and first <= each < stop)
        self._is_following = True
        self.slider.setRange(first, stop - 1)
        self.slider.setValue(next(wanted, first + into))
        self._is_following = False
        self.span_bar.show_span(calendar, span)

    def _draw(self) -> None:
        if not (shown := self._shown):
            return
        network, period = shown.geometry.network, self.slider.value()
        self.when.setText(shown.timeline.title(period))
        title = f"{shown.title}: {self.when.text()}" if network.periods > 1 else shown.title
        layers = _chosen(network.node_layers, self.node_layer), _chosen(network.link_layers, self.link_layer)
        self.canvas.show_period(title, period, *layers)

    def _play(self, playing: bool) -> None:
        self.play.setText("Pause" if playing else "Play")
        if playing:
            self._clock.start()
        else:
            self._clock.stop()

    def _advance(self) -> None:
        slider = self.slider
        slider.setValue(slider.value() + 1 if slider.value() < slider.maximum() else slider.minimum())
        self.play.setChecked(self.isVisible())

    def canvases(self) -> list[MapCanvas]:
        return [self.canvas] if self._shown else []

    def rows(self) -> list[Row]:
        if not self._shown:
            return []
        network, period = self._shown.geometry.network, self.slider.value()
        rows: list[Row] = [[self.canvas.legend.title]]
        for kind, names, layers in (
            ("Bus", network.nodes, network.node_layers),
            ("Line", network.links, network.link_layers),
        ):
            rows.append([kind, *(layer.scale.title for layer in layers)])
            rows += zip(names, *(layer.values[:, period].tolist() for layer in layers), strict=True)
            rows.append([])
        rows += [
            [note] for note in dict.fromkeys(each.notes[period] for each in network.badges if period in each.notes)
        ]
        return [*rows, *([vehicle.name, vehicle.notes[period]] for vehicle in network.vehicles)]


def _chosen(layers: tuple[MapLayer, ...], box: QComboBox) -> MapLayer | None:
    return layers[box.currentIndex()] if layers else None
