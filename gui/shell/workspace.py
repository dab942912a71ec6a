"""An open case on screen: the navigator, the page in view and the problems. Pages are made when first wanted."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QSplitter, QStackedWidget, QWidget

from engine.case.fields import SETTINGS
from engine.case.inputs import Note
from engine.case.problems import Place
from gui.common.background import Latest, wait_for
from gui.common.layouts import row, stack
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.editors.find_bar import FindBar
from gui.editors.page import EditorPage, SettingsPage
from gui.editors.table_page import TablePage
from gui.shell import libraries
from gui.shell.navigator import MAP, RESULTS, Navigator
from gui.shell.problems_panel import ProblemsPanel

if TYPE_CHECKING:
    from gui.editors.map.page import MapPage
    from gui.results.page import ResultsPage


class Workspace(QWidget):
    changed = Signal()
    """Another page is in view, or the results changed."""
    export_requested = Signal()
    what_if_requested = Signal(object, object)

    def __init__(self, document: Document, checker: Checker) -> None:
        super().__init__()
        self._document = document
        self.navigator = Navigator(document, checker)
        self.problems = ProblemsPanel(checker)
        self.stack = QStackedWidget()
        self.pages: dict[str, QWidget] = {}
        self.makers: dict[str, Callable[[], QWidget]] = {}
        """For the pages that others make."""
        self.current = ""
        self.results: ResultsPage | None = None
        self._map: MapPage | None = None
        self._checker = checker
        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.find_bar = FindBar(document, lambda: self.editor)
        self.find_bar.found.connect(self.go_to)
        self.changed.connect(self.find_bar.recount)
        inputs = QWidget()
        inputs.setLayout(stack(self.stack, self.find_bar, gap=0, grow=self.stack))
        right.addWidget(inputs)
        right.addWidget(self.problems)
        right.setStretchFactor(0, 1)
        right.setSizes([1000, 1])
        rule = QFrame()
        rule.setObjectName("rule")
        rule.setFixedWidth(1)
        self.setLayout(row(self.navigator, rule, right, gap=0, grow=right))
        self.navigator.chosen.connect(self.show_page)
        self.navigator.clicked.connect(self._focus_page)
        checker.changed.connect(self._place_problems)
        self.problems.activated.connect(self._revisit)
        document.replaced.connect(self._rebuild)
        document.changed.connect(self._mark_stale)
        document.revisited.connect(self._revisit)
        self._warm_up = Latest(self)
        self._warm_up.done.connect(self._prepare_results)

    @property
    def editor(self) -> EditorPage | None:
        page = self.pages.get(self.current)
        return page if isinstance(page, EditorPage) else None

    @property
    def input_page(self) -> "EditorPage | MapPage | None":
        return self._map if self.current == MAP else self.editor

    def edit_commands(self) -> list[QAction | None]:
        """What the Edit menu offers for the page in view. None is a separator."""
        if self.current in ("", RESULTS):
            return []
        return [None, *self.find_bar.commands, *(self.input_page.menu_items if self.input_page else ())]

    def warm_up(self) -> None:
        """Load the chart libraries while the user looks around."""
        self._warm_up.run(libraries.load_pages)

    def finish_typing(self) -> None:
        if self.input_page:
            self.input_page.finish_typing()

    def show_page(self, name: str) -> None:
        if name == self.current or name not in self.navigator.entries:
            return
        self.finish_typing()
        if name not in self.pages:
            self._keep(name, self._make(name))
        self.current = name
        self.stack.setCurrentWidget(self.pages[name])
        self.navigator.setCurrentItem(self.navigator.entries[name])
        self._place_problems()
        if name == RESULTS:
            self.find_bar.hide()
        if not self.navigator.hasFocus():
            self._focus_page()
        self.changed.emit()

    def go_to(self, place: Place) -> None:
        self.show_page(place.sheet)
        if self.editor and self.current == place.sheet:
            self.editor.go_to(place)

    def results_page(self) -> "ResultsPage":
        if self.results is None:
            self._load_libraries()
        if self.results is None:  # An early schedule may have made it during the wait.
            from gui.results.page import ResultsPage

            self.results = ResultsPage()
            self.results.set_case(self._document.case)
            self.results.place_activated.connect(self.go_to)
            self.results.export_requested.connect(self.export_requested)
            self.results.what_if_requested.connect(self.what_if_requested)
            self.results.changed.connect(self.changed)
            self._keep(RESULTS, self.results)
        return self.results

    def _revisit(self, place: Place) -> None:
        """Someone who is working on the map stays there, if it can show the place."""
        if not (self.current == MAP and self._map and self._map.go_to(place)):
            self.go_to(place)

    def _focus_page(self) -> None:
        if self.input_page:
            self.input_page.setFocus()

    def _place_problems(self) -> None:
        """The charts get the room while there is nothing to report."""
        self.problems.setVisible(self.current != RESULTS or bool(self._checker.problems or self._checker.from_solve))

    def _prepare_results(self) -> None:
        self.results_page()

    def _load_libraries(self) -> None:
        if not libraries.loaded.is_set():
            wait_for(self, "Loading the charts…", libraries.load_pages)

    def _keep(self, name: str, page: QWidget) -> None:
        self.pages[name] = page
        self.stack.addWidget(page)

    def _make(self, name: str) -> QWidget:
        if name in self.makers:
            return self.makers[name]()
        if name == RESULTS:
            return self.results_page()
        if name == MAP:
            self._load_libraries()
            from gui.editors.map.page import MapPage

            self._map = MapPage(self._document, self._checker)
            self._map.table_wanted.connect(self.go_to)
            return self._map
        if name == SETTINGS.name:
            return SettingsPage(self._document, self._checker)
        table = self._document.study.table(name)
        assert table is not None
        return TablePage(self._document, self._checker, table)

    def _rebuild(self) -> None:
        """The runs stay, so that one case can be compared with another."""
        self.current, self._map = "", None
        for name in [name for name in self.pages if name != RESULTS]:
            page = self.pages.pop(name)
            self.stack.removeWidget(page)
            page.deleteLater()
        self.navigator.rebuild()
        if self._document.is_open:
            self.show_page(Note.sheet if self._document.case.sheet(Note.sheet).rows else SETTINGS.name)

    def _mark_stale(self) -> None:
        if self.results:
            self.results.set_case(self._document.case)
