"""Says what is chosen, finds any item by its name, and leads to its input row."""

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtWidgets import QCompleter, QLineEdit, QSizePolicy, QToolButton, QWidget

from engine.case.case import Case
from engine.plots import Item
from engine.studies.items import Items, title_of
from engine.timeline import Timeline
from gui.charts.selection import Choice, Selection
from gui.common.layouts import row
from gui.common.text import label

_NOTHING = "Click a chart, a table or the map to choose an item and a time in every view."


class ChoiceBar(QWidget):
    place_activated = Signal(object)
    found = Signal(object)
    """The Choice that the search made."""

    def __init__(self, selection: Selection) -> None:
        super().__init__()
        self._selection = selection
        self._solved, self._open = Items(Case()), Items(Case())
        self._follows_open_case = False
        self._timeline: Timeline | None = None
        self._found: dict[str, Item] = {}
        self._titles = QStringListModel(self)
        completer = QCompleter(self._titles, self)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setMaxVisibleItems(14)
        completer.activated.connect(self._find, Qt.ConnectionType.QueuedConnection)
        self.search = QLineEdit(placeholderText="Find an item by name")
        self.search.setObjectName("search")
        self.search.setFixedWidth(190)
        self.search.setCompleter(completer)
        self.search.textEdited.connect(self._list_items)
        self.search.returnPressed.connect(self._find, Qt.ConnectionType.QueuedConnection)
        self.words = label()
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.earlier, self.later, self.input_row, self.clear = (QToolButton() for _ in range(4))
        for button, text, slot in (
            (self.earlier, "Earlier", self._back),
            (self.later, "Later", self._on),
            (self.input_row, "Go to input row", self._go),
            (self.clear, "Clear choice", selection.clear),
        ):
            button.setText(text)
            button.clicked.connect(slot)
        buttons = self.earlier, self.later, self.input_row, self.clear
        self.setLayout(row(self.search, self.words, *buttons, gap=8, margins=(0, 0, 0, 4), grow=self.words))
        selection.changed.connect(self._describe)
        self._describe()

    def show_items(self, solved: Items, timeline: Timeline | None) -> None:
        self._solved, self._timeline, self._found = solved, timeline, {}
        if not self._follows_open_case:
            self._open = solved
        self._describe()

    def set_case(self, case: Case) -> None:
        """The case as it is now. Its rows may have moved since the solve, so an item is found there by its name."""
        self._open, self._follows_open_case = Items(case), True
        self._describe()

    def _list_items(self) -> None:
        if not self._found:
            self._found = {title_of(item): item for item in self._solved}
            self._titles.setStringList(list(self._found))

    def _find(self) -> None:
        """A whole name goes before a part of one, so that B1 is not taken for B10."""
        if not (words := self.search.text().strip().casefold()):
            return
        self._list_items()
        found = [(title.casefold(), item) for title, item in self._found.items() if words in title.casefold()]
        if best := min(found, key=lambda each: (each[0] != words, each[1].name.casefold() != words), default=None):
            self.search.clear()
            self.found.emit(Choice(best[1]))
            self._describe()
        else:
            self._say(f"Nothing in this run has '{self.search.text().strip()}' in its name.", "error")

    def _say(self, words: str, style: str) -> None:
        self.words.setText(words)
        self.words.setObjectName(style)
        self.words.style().polish(self.words)

    def _describe(self) -> None:
        item, period, time = self._selection.choice.item, self._selection.choice.period, self._timeline
        periods = len(time.x) if time else 0
        parts = [title_of(item)] if item else []
        if timed := period is not None and periods > max(period, 1):
            assert time and period is not None
            parts.append(time.title(period))
            self.earlier.setEnabled(period > 0)
            self.later.setEnabled(period < periods - 1)
        gone = "" if item is None or item in self._open else " (not in the open case)"
        self._say(f"Chosen: {', '.join(parts)}{gone}" if parts else _NOTHING, "" if parts else "muted")
        self.earlier.setVisible(timed)
        self.later.setVisible(timed)
        self.input_row.setVisible(item is not None and not gone)
        self.clear.setVisible(bool(parts))

    def _back(self) -> None:
        self._selection.pick(Choice(period=(self._selection.choice.period or 0) - 1))

    def _on(self) -> None:
        self._selection.pick(Choice(period=(self._selection.choice.period or 0) + 1))

    def _go(self) -> None:
        if (item := self._selection.choice.item) and (place := self._open.place(item)):
            self.place_activated.emit(place)
