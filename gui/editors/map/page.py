"""The page on which a case is built: the tools, the map and the panel. Each gesture is one step of the history."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QWidget

from engine.case.problems import CaseError, Place, listed
from engine.studies.sketch.parts import Part, parts_of
from engine.studies.sketch.reading import Entry, Sketch
from gui.common import dialogs
from gui.common.commands import Keys, button, command
from gui.common.layouts import PAGE_MARGINS, row, stack
from gui.common.text import label
from gui.documents import building
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.documents.edits import Draft
from gui.editors.map.finder import Finder
from gui.editors.map.panel import ItemPanel
from gui.editors.map.view import SketchView

ALL, ALONE = "Delete all", "Delete it alone"


class MapPage(QWidget):
    table_wanted = Signal(object)
    """A Place to show in its table."""

    def __init__(self, document: Document, checker: Checker) -> None:
        super().__init__()
        self._document, self._parts = document, parts_of(document.study)
        self.chosen: Entry | None = None
        self.map = SketchView(document, checker)
        self.canvas = canvas = self.map.canvas
        self.commands = {
            "rename": command(self, "Re&name", partial(self._rename, ""), "F2"),
            "table": command(self, "Show in &table", self._show_in_table),
            "delete": command(self, "&Delete", self.delete, Keys.Delete, "Backspace", icon="delete"),
        }
        for action in self.commands.values():
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.menu_items: list[QAction | None] = [None, *self.commands.values()]
        self.map.insertActions(self.map.actions()[0], list(self.commands.values()))
        self.panel = ItemPanel(document, checker, self._parts, [self.commands["delete"], self.commands["table"]])
        self.tools: dict[str, QAction] = {}
        self.search = Finder(lambda: self.sketch)
        body = QSplitter(childrenCollapsible=False, handleWidth=12)
        body.addWidget(self.map)
        body.addWidget(self.panel)
        body.setStretchFactor(0, 1)
        self.setLayout(stack(self._tool_bar(), body, margins=PAGE_MARGINS, grow=body))
        self.setFocusProxy(canvas)
        for source in (canvas, self.panel):
            source.chosen.connect(self.choose)
            source.added.connect(self.add)
        self.panel.chosen.connect(self._turn_to)
        self.search.found.connect(self._turn_to)
        canvas.moved.connect(self.move_item)
        canvas.dropped.connect(self.attach)
        canvas.missed.connect(lambda: document.noted.emit(self._instruction(canvas.tool)))
        canvas.typed.connect(self._rename)
        canvas.escaped.connect(self._escape)
        self.map.drawn.connect(lambda: self.choose(self.chosen))
        self.use(None)

    @property
    def sketch(self) -> Sketch:
        return self.map.sketch

    def _tool_bar(self) -> QWidget:
        group, bar = QActionGroup(self), QWidget()
        bar.setLayout(layout := row(label("Map", scale=1.35), gap=0))
        layout.addSpacing(14)
        for part in (None, *self._parts):
            noun, icon = (part.noun, part.icon) if part else ("select", "select")
            tool = self.tools[noun] = command(self, noun.capitalize(), partial(self.use, part), icon=icon)
            tool.triggered.connect(lambda: self.canvas.setFocus())
            tool.setCheckable(True)
            tool.setToolTip(self._instruction(part))
            layout.addWidget(button(group.addAction(tool)))
        layout.addStretch()
        layout.addWidget(self.search)
        return bar

    def use(self, part: Part | None) -> None:
        self.tools[part.noun if part else "select"].setChecked(True)
        self.canvas.use(part)
        self.map.hint.setText(self._instruction(part) + (" Esc stops." if part else ""))

    def choose(self, entry: Entry | None) -> None:
        if entry != self.chosen:
            self.finish_typing()
        self.chosen = self.canvas.marks.chosen = entry if entry in self.sketch.part else None
        self.canvas.drawing.update()
        self.panel.show_item(self.sketch, self.chosen)
        for action in self.commands.values():
            action.setEnabled(self.chosen is not None)

    def go_to(self, place: Place) -> bool:
        """Choose the item that a place belongs to. False if only its table can show the place."""
        if all(part.sheet != place.sheet for part in self._parts) or (place.row is None and place.column):
            return False
        self.choose(None if place.row is None else Entry(place.sheet, place.row))
        if self.chosen:
            self.canvas.bring_into_view(self.chosen)
        self.canvas.setFocus()
        self.panel.focus_on(place.column)
        return True

    def is_typing(self) -> bool:
        return bool(self.panel.form and any(row.is_typing for row in self.panel.form.rows.values()))

    def finish_typing(self) -> None:
        if self.panel.form:
            self.panel.form.finish_typing()

    def add(self, part: Part, hosts: Sequence[Entry] = (), point: complex | None = None) -> None:
        draft = self._document.draft()
        try:
            entry = building.add(draft, self.sketch, part, hosts)
        except CaseError as error:
            self._document.noted.emit(str(error))
            return
        if part.shape == "equipment":
            self.use(None)
        self._commit(
            f"Add {part.noun}", draft, entry, point, f"Added a {part.noun}." + " Type to name it." * bool(part.prefix)
        )
        if any(part.start.values()):
            self.panel.say(f"A new {part.noun} starts with made-up numbers. Enter your own.")

    def move_item(self, entry: Entry, point: complex) -> None:
        self._commit(f"Move {self.sketch.part[entry].noun}", self._document.draft(), entry, point)

    def attach(self, entry: Entry, host: Entry) -> None:
        draft, sketch = self._document.draft(), self.sketch
        try:
            building.attach(draft, sketch, entry, host)
        except CaseError as error:
            self._document.noted.emit(str(error))
            return
        note = f"{sketch.title(entry)} is at {sketch.name[host]}."
        self._commit(f"Move {sketch.part[entry].noun}", draft, entry, None, note)

    def delete(self) -> None:
        self.finish_typing()
        if not (entry := self.chosen):
            return
        going, staying = building.dependants(self.sketch, entry)
        title, answer = self.sketch.title(entry), ALONE
        if going or staying:
            details = [f"Cannot exist without it: {listed(map(self._describe, going), 40)}."] * bool(going)
            details += [f"Will stay, and need mending: {listed(map(self._describe, staying), 40)}."] * bool(staying)
            question = f"Other items depend on {title}."
            if not (answer := dialogs.ask(self, question, details, [ALL, ALONE] if going else [ALONE]) or ""):
                return
        draft, text = self._document.draft(), f"Delete {self.sketch.part[entry].noun}"
        building.remove(draft, [entry, *going] if answer == ALL else [entry])
        self.choose(None)
        self.canvas.hold()
        self._document.commit(text, draft.case, Place(*entry))
        self._document.noted.emit(f"Deleted {title}" + (f", and {len(going)} more." if answer == ALL else "."))

    def showEvent(self, event: QShowEvent) -> None:
        self.use(None if self.sketch.part else self._parts[0])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter or Esc in the panel hands the keys back to the map."""
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.use(None if event.key() == Qt.Key.Key_Escape else self.canvas.tool)
            self.canvas.setFocus()
        else:
            super().keyPressEvent(event)

    def _commit(self, text: str, draft: Draft, entry: Entry, point: complex | None, note: str = "") -> None:
        """`point` is the item's own new position."""
        if point is not None and (plan := self.canvas.plan):
            others = {each: at for each, at in plan.own_points.items() if each != entry}
            if pinned := building.pin(draft, self.sketch, others):
                note += f" So that they stay put, {pinned:,} other item{'s' * (pinned > 1)} got an x and y."
            building.move(draft, entry, point, self.canvas.pixel)
        self.canvas.hold()
        self._document.commit(text, draft.case, Place(*entry))
        self.choose(entry)
        self.canvas.setFocus()
        self._document.noted.emit(" ".join(note.split()))

    def _describe(self, entry: Entry) -> str:
        return self.sketch.title(entry) if entry in self.sketch.part else str(self._document.case.place(*entry))

    def _instruction(self, part: Part | None) -> str:
        if part is None:
            return "Scroll to zoom. Drag an item, or the map."
        host = next((each.noun for each in self._parts if each.sheet == part.host), "")
        if len(part.ends) == 2:
            return f"Drag from one {host} to another to draw a {part.noun}."
        if part.shape == "station" and host:
            return f"Click a {host} for a {part.noun}, or open ground for a junction."
        return f"Click {f'a {host}' if host else 'the map'} to add a {part.noun}."

    def _escape(self) -> None:
        self.use(None) if self.canvas.tool else self.choose(None)

    def _rename(self, text: str) -> None:
        self.panel.focus_on("name", text)

    def _show_in_table(self) -> None:
        if self.chosen:
            self.table_wanted.emit(Place(*self.chosen))

    def _turn_to(self, entry: Entry | None) -> None:
        if entry:
            self.go_to(Place(*entry))
        else:
            self._document.noted.emit("Nothing on the map has that name.")
