"""The panel beside the map: the chosen item's fields and neighbours, or else how to begin."""

from collections.abc import Sequence
from functools import partial
from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea, QWidget

from engine.case.fields import PROFILES
from engine.studies.sketch.parts import Part
from engine.studies.sketch.reading import Entry, Sketch
from gui.common import theme
from gui.common.commands import button, command
from gui.common.layouts import row, stack
from gui.common.text import label
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.editors.map.form import ItemForm

_MOST_LINKS = 30


class ItemPanel(QWidget):
    chosen = Signal(object)
    added = Signal(object, object, object)
    """As the canvas's signals."""

    def __init__(self, document: Document, checker: Checker, parts: Sequence[Part], acts: Sequence[QAction]) -> None:
        """`acts` are the commands for the chosen item."""
        super().__init__()
        self._document, self._checker = document, checker
        self.form: ItemForm | None = None
        self._forms: dict[str, ItemForm] = {}
        self._hosts: dict[Part, Entry] = {}
        self._linked: list[Entry] = []
        self.title, self.text, self.help = label(scale=1.15), label(wrap=True), label("", "muted", wrap=True)
        self.remark = label("", "muted", wrap=True)
        """About the chosen item, until another is chosen."""
        self.title.setMinimumWidth(1)
        self.links = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.links.linkActivated.connect(lambda index: self.chosen.emit(self._linked[int(index)]))
        self._add_here, self._adders = label("", "muted", wrap=True), QGridLayout()
        self._adders.setSpacing(0)
        self.adders = {
            part: button(command(self, part.noun.capitalize(), partial(self._add, part), icon=part.icon))
            for part in parts
            if len(part.ends) == 1
        }
        self._acts = QWidget()
        self._acts.setLayout(tools := row(*map(button, acts), gap=0))
        tools.addStretch()
        self._holder = stack()
        body = QWidget()
        lower = (self._add_here, self._adders, self.links)
        body.setLayout(layout := stack(self.text, self.remark, self._holder, *lower, gap=8, margins=(0, 0, 6, 0)))
        layout.addStretch()
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll.setWidget(body)
        self.setLayout(stack(self.title, self._acts, self._scroll, self.help, gap=4, grow=self._scroll))
        self.setMinimumWidth(52 * self.fontMetrics().averageCharWidth() + 16)
        self._entry: Entry | None = None
        self.remark.hide()

    def show_item(self, sketch: Sketch, entry: Entry | None) -> None:
        if entry != self._entry:
            self._entry = entry
            self.remark.hide()
            self.help.clear()
            self._scroll.verticalScrollBar().setValue(0)
        self.form = self._form_for(sketch, entry.sheet) if entry else None
        for form in self._forms.values():
            if form is not self.form:
                form.hide()
        if entry and self.form:
            part, marks = sketch.part[entry], self._checker.marks(entry.sheet)
            self.form.show_row(entry.row, {*part.ends, *part.start})
            self.form.show()
            self.title.setText(sketch.title(entry))
            self.text.setText(" ".join(problem.message for problem in marks.get((entry.row, ""), ())))
            self._list(sketch, "Connected:", [*sketch.ends.get(entry, ()), *sketch.at(entry)])
        else:
            self.title.setText("Nothing is chosen" if sketch.part else "Start here")
            self.text.setText(_advice(sketch))
            self._list(sketch, "Not drawn, as what they connect to is missing:", sketch.loose)
        self.text.setVisible(bool(self.text.text()))
        self._acts.setVisible(entry is not None)
        self._offer(sketch, entry)

    def say(self, text: str) -> None:
        self.remark.setText(text)
        self.remark.show()

    def focus_on(self, column: str, text: str = "") -> None:
        """Put the cursor in a field, with `text` typed over its value."""
        if self.form and (field := self.form.focus_on(column)):
            self._scroll.ensureWidgetVisible(field)
            if text:
                field.line.insert(text)

    def _form_for(self, sketch: Sketch, sheet: str) -> ItemForm:
        if sheet not in self._forms:
            table = sketch.study.table(sheet)
            assert table is not None
            self._forms[sheet] = ItemForm(self._document, self._checker, table)
            self._forms[sheet].explained.connect(self.help.setText)
            self._holder.addWidget(self._forms[sheet])
        return self._forms[sheet]

    def _offer(self, sketch: Sketch, entry: Entry | None) -> None:
        """What can be added where the chosen item stands. A second station is seldom wanted there."""
        hosts = {part: sketch.host_for(part, entry) for part in self.adders} if entry else {}
        has_station = any(host in sketch.stations for host in hosts.values())
        self._hosts = {p: host for p, host in hosts.items() if host and not (has_station and p.shape == "station")}
        for part, adder in self.adders.items():
            self._adders.removeWidget(adder)
            if part in self._hosts:
                self._adders.addWidget(adder, *divmod(list(self._hosts).index(part), 3))
            adder.setVisible(part in self._hosts)
        self._add_here.setText("".join(f"Add at {sketch.name[host]}:" for host in list(self._hosts.values())[:1]))
        self._add_here.setVisible(bool(self._hosts))

    def _add(self, part: Part) -> None:
        if self.form:
            self.form.finish_typing()
        self.added.emit(part, (self._hosts[part],), None)

    def _list(self, sketch: Sketch, heading: str, entries: list[Entry]) -> None:
        self._linked, colours = entries[:_MOST_LINKS], theme.current()
        links = [
            f'<a href="{index}" style="color: {colours.accent}">{escape(sketch.title(entry))}</a>'
            for index, entry in enumerate(self._linked)
        ]
        links += [f"and {len(entries) - _MOST_LINKS:,} more"] * (len(entries) > _MOST_LINKS)
        self.links.setText(f'<span style="color: {colours.muted}">{heading}</span> {", ".join(links)}')
        self.links.setVisible(bool(entries))


def _advice(sketch: Sketch) -> str:
    first = sketch.parts[0].noun
    joins = next(part.noun for part in sketch.parts if len(part.ends) == 2)
    if sketch.part:
        lines = ["Click an item to edit it here, or drag it to move it. The tools above the map add more."]
    else:
        lines = [
            f"1. With {first.capitalize()} chosen above the map, click wherever one should stand.",
            f"2. Choose {joins.capitalize()}, and drag from one {first} to another.",
            f"3. Click a {first}, and add its equipment in this panel.",
        ]
    if not sketch.case.sheet(PROFILES.name).rows:
        lines.append(
            "The case has one period so far. Storage needs more: choose a demand or a price, and Vary by period."
        )
    return "\n\n".join(lines)
