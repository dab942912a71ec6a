"""Find and replace, in the table in view or in the whole case."""

import operator
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QPushButton, QWidget

from engine.case.fields import SETTINGS
from engine.case.problems import CaseError, Place
from gui.common import dialogs
from gui.common.background import Latest, wait_for
from gui.common.commands import Keys, command
from gui.common.layouts import row
from gui.common.text import label
from gui.documents.document import Document
from gui.documents.edits import columns_of
from gui.documents.search import Hit, Scope, Search, hits, replace, tables_of
from gui.editors.page import EditorPage

THIS_TABLE, WHOLE_CASE = "In this table", "In the whole case"


class FindBar(QWidget):
    """It stands under the pages, so that it stays as it is while a search moves from table to table."""

    found = Signal(object)
    """A Place to show."""

    def __init__(self, document: Document, page: Callable[[], EditorPage | None]) -> None:
        super().__init__()
        self._document, self._page = document, page
        self._header: Hit | None = None
        """The last match, if it is a profile's name. The cursor cannot stand there, so it is in the cell below."""
        self.text, self.by = QLineEdit(), QLineEdit()
        self.scope = QComboBox()
        for box, name in ((self.text, "Find"), (self.by, "Replace with"), (self.scope, "Where to look")):
            box.setAccessibleName(name)
        self.scope.addItems([THIS_TABLE, WHOLE_CASE])
        self.match_case, self.whole_cell = QCheckBox("Match case"), QCheckBox("Whole cell")
        self.count = label("", "muted")
        self.count.setMinimumWidth(1)
        self.commands = [
            command(self, "&Find…", self.open, Keys.Find),
            command(self, "Rep&lace…", self.open, "Ctrl+H", "Ctrl+Shift+H"),
        ]
        self.buttons: dict[str, QPushButton] = {}
        for text, run in (
            ("Find next", self.step),
            ("Find previous", partial(self.step, -1)),
            ("Replace", self.replace_one),
            ("Replace all", self.replace_all),
            ("Close", self.dismiss),
        ):
            self.buttons[text] = QPushButton(text)
            self.buttons[text].setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self.buttons[text].clicked.connect(lambda _=False, run=run: run())
        onwards, back, one, every, close = self.buttons.values()
        grid = QGridLayout(self)
        grid.setContentsMargins(14, 2, 14, 4)
        options = row(self.scope, self.match_case, self.whole_cell, gap=12)
        options.addStretch()
        for line, widgets in enumerate(
            ((label("Find"), self.text, onwards, back), (label("Replace with"), self.by, one, every))
        ):
            for column, widget in enumerate(widgets):
                grid.addWidget(widget, line, column)
        grid.addLayout(options, 0, 4)
        grid.addWidget(self.count, 1, 4)
        grid.addWidget(close, 0, 5)
        grid.setColumnStretch(1, 1)
        grid.setColumnStretch(4, 2)
        self.setTabOrder(self.text, self.by)
        self.work = Latest(self, pause_ms=150)
        self.work.done.connect(self._say_count)
        changes = (self.text.textChanged, self.scope.activated, self.match_case.toggled, self.whole_cell.toggled)
        for signal in (*changes, document.changed):
            signal.connect(self.recount)
        self.hide()

    def open(self) -> None:
        if page := self._page():
            page.finish_typing()
        self.show()
        self.text.setFocus()
        self.text.selectAll()
        self.recount()

    def dismiss(self) -> None:
        self.hide()
        if page := self._page():
            page.setFocus()

    def recount(self) -> None:
        if self.isVisible():
            self.work.run(self._finder())

    def step(self, by: int = 1) -> None:
        """Go to the match after the cursor, or the one before it. The search goes round."""
        if not (found := self._hits()):
            self._say_count(found)
            return
        rank, here = self._ranking(), self._cursor()
        order = list(enumerate(found))[::by]
        is_beyond = operator.gt if by > 0 else operator.lt
        number, hit = next((each for each in order if here and is_beyond(rank(each[1]), rank(here))), order[0])
        typing = self.focusWidget() or self.text
        self.found.emit(Place(*hit))
        typing.setFocus()
        self._header = hit if hit[1] is None else None
        self.work.run(lambda: f"{number + 1:,} of {len(found):,}" + " (the profile's name)" * (hit[1] is None))

    def replace_one(self) -> None:
        """Replace the match under the cursor, and go to the next."""
        if (here := self._cursor()) in self._hits() and here:
            self._replace([here])
        self.step()

    def replace_all(self) -> None:
        if found := self._hits():
            self._replace(found)
        else:
            self._say_count(found)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.dismiss()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.step(-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
        else:
            super().keyPressEvent(event)

    def _replace(self, found: list[Hit]) -> None:
        document = self._document
        draft = document.draft()
        try:
            wait_for(self, "Replacing…", partial(replace, draft, document.study, self._search(), found, self.by.text()))
        except CaseError as error:
            dialogs.tell(self, "Nothing was replaced.", error.problems)
            return
        document.commit("Replace", draft.case, Place(*found[0]))
        tables = len({hit[0] for hit in found})
        followed = " What refers to a new name has followed it." if draft.followed else ""
        where = f" in {tables} tables" if tables > 1 else ""
        document.noted.emit(f"Replaced {len(found):,} cell{'s' * (len(found) > 1)}{where}.{followed}")

    def _search(self) -> Search:
        return Search(self.text.text(), self.match_case.isChecked(), self.whole_cell.isChecked())

    def _scopes(self) -> list[Scope]:
        if (page := self._page()) and self.scope.currentText() == THIS_TABLE:
            return [page.scope()]
        self.scope.setCurrentText(WHOLE_CASE)
        return [Scope(table) for table in tables_of(self._document.study)]

    def _finder(self) -> Callable[[], list[Hit]]:
        return partial(hits, self._document.case, self._document.study, self._search(), self._scopes())

    def _hits(self) -> list[Hit]:
        if page := self._page():
            page.finish_typing()
        return wait_for(self, "Searching…", self._finder())

    def _cursor(self) -> Hit | None:
        if not (page := self._page()):
            return None
        place = page.cursor_place()
        if not place.row and self._header == (place.sheet, None, place.column):
            return self._header
        return place.sheet, place.row, place.column

    def _ranking(self) -> Callable[[Hit], tuple[int, int, int]]:
        """Where a cell comes in the order of the search."""
        case, study = self._document.case, self._document.study
        scopes = {scope.table.name: scope for scope in self._scopes()}
        tables = {name: index for index, name in enumerate(scopes)}
        rows = {name: {row: index for index, row in enumerate(scope.rows or ())} for name, scope in scopes.items()}
        columns = {name: columns_of(case.sheet(name), scope.table) for name, scope in scopes.items()}
        settings = {field.name: index for index, field in enumerate(study.settings)}

        def rank(hit: Hit) -> tuple[int, int, int]:
            name, row, column = hit
            if name == SETTINGS.name:
                return tables[name], settings.get(column, len(settings)), 0
            return tables[name], -1 if row is None else rows[name].get(row, row), columns[name].index(column)

        return rank

    def _say_count(self, found: list[Hit] | str) -> None:
        if isinstance(found, str):
            self.count.setText(found)
        elif found or not self.text.text():
            self.count.setText(f"{len(found):,} match{'es' * (len(found) > 1)}" if found else "")
        else:
            self.count.setText("No match. A number matches only as a whole.")
