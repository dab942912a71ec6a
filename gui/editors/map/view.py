"""Keeps the map in step with the case and its problems."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent

from engine.case.case import Case
from engine.case.parsing import parse
from engine.plots import NetworkMap
from engine.studies.sketch.reading import Entry, Sketch, link_key
from engine.studies.study import Study
from gui.charts.exporting import Exportable
from gui.charts.readout import Row
from gui.common import theme
from gui.common.background import Latest
from gui.common.layouts import row, stack
from gui.common.text import label, written
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.editors.map.canvas import BuildCanvas
from gui.editors.map.placing import Memory, Plan

_MOST_AT_ONCE = 150
"""With more items than this to lay out, it is done on another thread."""


class SketchView(Exportable):
    drawn = Signal()

    def __init__(self, document: Document, checker: Checker) -> None:
        super().__init__()
        self._document, self._checker, self._study = document, checker, document.study
        self.sketch = Sketch(Case(), self._study)
        self.canvas = BuildCanvas(self._describe)
        self.hint = label("", "muted")
        self.hint.setMinimumWidth(1)
        self.setLayout(stack(self.canvas, row(self.hint, self.buttons, grow=self.hint), gap=2, grow=self.canvas))
        self._memory, self._refit = Memory(), True
        self._own_map: NetworkMap | None = None
        self._laying_out, self._marking = Latest(self), Latest(self)
        self._laying_out.done.connect(self._show)
        self._laying_out.failed.connect(lambda error: document.noted.emit(f"The map could not be drawn: {error}"))
        self._marking.done.connect(self._mark)
        document.changed.connect(self._follow)
        checker.changed.connect(self._follow_problems)
        theme.signals.changed.connect(self._follow_theme)

    @property
    def ready(self) -> bool:
        return not self._laying_out.busy and not self._marking.busy

    def showEvent(self, event: QShowEvent) -> None:
        if self._document.case is not self.sketch.case:
            self._follow(returning=True)
        self._follow_problems()

    def canvases(self) -> list[BuildCanvas]:
        return [self.canvas]

    def rows(self) -> list[Row]:
        points = self.canvas.plan.points if self.canvas.plan else {}
        return [["Item", "x", "y"], *([self.sketch.title(entry), at.real, at.imag] for entry, at in points.items())]

    def _follow(self, *, returning: bool = False) -> None:
        if not self.isVisible() or self._document.study is not self._study:
            return
        sketch = self.sketch = Sketch(self._document.case, self._study)
        if returning and not self._memory.suits(sketch):
            self._memory, self._refit = Memory(), True
        points, alone = self._memory.points(sketch), sketch.stands_alone()
        is_placed = len(points) >= len(alone) and len(set(points.values())) > 1
        if self._laying_out.busy or (len(alone) > _MOST_AT_ONCE and not is_placed):
            self.canvas.show_plan(None)
            self._laying_out.run(partial(Plan, sketch, points))
            self.drawn.emit()
        else:
            self._show(Plan(sketch, points))

    def _show(self, plan: Plan) -> None:
        self._memory.keep(plan)
        if self._own_map:
            plan.mark(self._own_map)
        self.canvas.show_plan(plan)
        if self._refit:
            self._refit = False
            self.canvas.fit()
        self.drawn.emit()

    def _follow_theme(self) -> None:
        self.canvas.show_plan(self.canvas.plan)
        self._follow_problems()

    def _follow_problems(self) -> None:
        if not self.isVisible() or self._document.case is not self.sketch.case:
            return
        severities: dict[Entry, str] = {}
        for sheet in {part.sheet for part in self.sketch.parts}:
            for (index, _), problems in self._checker.marks(sheet).items():
                if index is not None and severities.get(Entry(sheet, index), "warning") == "warning":
                    severities[Entry(sheet, index)] = problems[0].severity
        self.canvas.marks.severities = severities
        self._marking.run(partial(_own_map, self._document.case, self._study))
        self.drawn.emit()

    def _mark(self, network: NetworkMap | None) -> None:
        self._own_map = network or self._own_map
        if network and self.canvas.plan:
            self.canvas.plan.mark(network)
            self.canvas.drawing.update()

    def _describe(self, entry: Entry) -> list[str]:
        """Its main values, its badges' notes and its problems."""
        part, sheet = self.sketch.part[entry], self.sketch.case.sheet(entry.sheet)
        cells = ((column, sheet.get(entry.row, column)) for column in (*part.ends, *part.start))
        lines = [f"{column}: {written(cell, 10)}" for column, cell in cells if cell is not None]
        if plan := self.canvas.plan:
            name, tracks = self.sketch.name[entry], self.sketch.tracks
            keys = {
                "line": ("link", link_key(entry)),
                "track": ("track", tracks.index(entry) if entry in tracks else -1),
            }
            key = keys.get(part.shape, (part.shape, name))
            lines += [badge.notes[0] for badge, _ in plan.geometry.badges(0) if (badge.on, badge.item) == key]
        marks = self._checker.marks(entry.sheet)
        return lines + list(
            dict.fromkeys(p.message for (at, _), some in marks.items() if at == entry.row for p in some)
        )


def _own_map(case: Case, study: Study) -> NetworkMap | None:
    """The study's own map of a case, which needs one with no errors."""
    inputs, problems = parse(case, study.inputs)
    if study.network_map is None or any(each.severity == "error" for each in (*problems, *study.check(inputs))):
        return None
    return study.network_map(inputs, None, "")
