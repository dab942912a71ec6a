"""A box that finds an item of the map by its name."""

from collections.abc import Callable

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtWidgets import QCompleter, QLineEdit

from engine.studies.sketch.reading import Sketch


class Finder(QLineEdit):
    found = Signal(object)
    """An Entry, or None if nothing has such a name."""

    def __init__(self, sketch: Callable[[], Sketch]) -> None:
        super().__init__(placeholderText="Go to an item")
        self.setObjectName("search")
        self._sketch, self._titles = sketch, QStringListModel(self)
        completer = QCompleter(self._titles, self, filterMode=Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.activated.connect(self._find)
        self.setCompleter(completer)
        self.setMaximumWidth(150)
        self.textEdited.connect(self._list_titles)
        self.returnPressed.connect(lambda: self._find(self.text()))

    def _list_titles(self) -> None:
        sketch = self._sketch()
        if (titles := list(map(sketch.title, sketch.part))) != self._titles.stringList():
            self._titles.setStringList(titles)

    def _find(self, text: str) -> None:
        """By its title or its name, or else by part of its title."""
        sketch, text = self._sketch(), text.strip().casefold()
        titles = {entry: title for entry in sketch.part if text in (title := sketch.title(entry).casefold())}
        if text:
            exact = (entry for entry, title in titles.items() if text in (title, sketch.name[entry].casefold()))
            self.found.emit(next(exact, next(iter(titles), None)))
