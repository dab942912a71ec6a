"""Any table, pivoted, totalled and charted."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSplitter, QWidget

from engine.plots import Item
from engine.studies.shortlist import shortlisted
from engine.workflows.pivot.cube import Cube
from engine.workflows.pivot.gathering import summaries_of
from engine.workflows.pivot.table import Layout, Pivot, pivot
from gui.charts.plot_view import PlotView
from gui.charts.selection import Choice
from gui.common.background import Latest
from gui.common.layouts import row, stack
from gui.common.text import label
from gui.results.frame_view import FrameView
from gui.results.table_links import Links

_NONE = {"": "(none)"}


class PivotView(QWidget):
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._cube: Cube | None = None
        self._item: Item | None = None
        self.pivot: Pivot | None = None
        self._work = Latest(self)
        self._work.done.connect(self._show)
        self._work.failed.connect(self._fail)
        self.rows, self.then, self.columns, self.figure, self.summary = self._boxes = [QComboBox() for _ in range(5)]
        bar = row()
        for text, box in zip(("Rows", "then", "Columns", "Values", "as"), self._boxes, strict=True):
            box.setAccessibleName(text)
            box.setMaxVisibleItems(20)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(5)
            box.activated.connect(self._work_out)
            bar.addWidget(label(text))
            bar.addWidget(box, 3 if box is self.figure else 2)
        self.note = label("", "muted", wrap=True)
        self.table, self.chart = FrameView(), PlotView()
        self.table.picked.connect(self.picked)
        self.chart.picked.connect(self.picked)
        halves = QSplitter(Qt.Orientation.Horizontal)
        halves.addWidget(self.table)
        halves.addWidget(self.chart)
        halves.setSizes([1000, 1000])
        self.setLayout(stack(bar, self.note, halves, grow=halves))

    @property
    def ready(self) -> bool:
        return not self._work.busy and (self.chart.ready or not self.chart.isVisible())

    def show_cube(self, cube: Cube) -> None:
        """The layout stays for as long as the table has the same columns. At first there is a row for each item."""
        is_same = self._cube is not None and (self._cube.fields, self._cube.figures) == (cube.fields, cube.figures)
        self._cube = cube
        if not is_same:
            figures = {"": "All"} | {each.name: each.title for each in cube.figures}
            summaries = {name: name for name in summaries_of(cube)}
            offers = cube.fields, _NONE | cube.fields, _NONE | cube.fields, figures, summaries
            for box, offered in zip(self._boxes, offers, strict=True):
                box.clear()
                for name, title in offered.items():
                    box.addItem(title, name)
            self.rows.setCurrentIndex(int(self.rows.itemData(0) == "stage"))
        self._work_out()

    def show_choice(self, choice: Choice) -> None:
        self.table.show_choice(choice)
        self.chart.show_choice(choice)
        if choice.item != self._item:
            self._item = choice.item
            self._draw()

    def _work_out(self) -> None:
        assert self._cube
        if self.columns.currentData() and not self.figure.currentData():  # Columns can hold one figure only.
            self.figure.setCurrentIndex(min(1, self.figure.count() - 1))
        first, second, columns, figure, summary = (box.currentData() for box in self._boxes)
        self._work.run(
            partial(pivot, self._cube, Layout(tuple(filter(None, (first, second))), columns, figure, summary))
        )

    def _show(self, found: Pivot) -> None:
        assert self._cube
        self.pivot = found
        links = Links(self._cube.items, self._cube.table, found.spans, found.headings)
        self.table.show_frame(found.frame, found.columns, links, found.last_row)
        self.note.setText(found.note)
        self.note.setVisible(bool(found.note))
        self._draw()

    def _draw(self) -> None:
        plot = self.pivot and self.pivot.plot
        if plot:
            self.chart.amend([shortlisted(plot, [self._item] if self._item else [], every=True)])
        else:
            self.chart.show_plots([], "There is nothing to chart.")

    def _fail(self, error: Exception) -> None:
        self.pivot = None
        self.table.show_frame(self.table.frame.iloc[:0, :0])
        self.note.setText(f"This could not be worked out: {error}")
        self.note.show()
        self._draw()
