"""The open case, its file and its undo history."""

import os
import uuid
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.case.case import Case
from engine.case.problems import Place
from engine.case.variants import VARIANTS
from engine.studies import STUDIES
from engine.studies.variants.following import followed
from gui.documents.edits import Draft

UNSAVED = "a case that was never saved"
"""How the home of such a case begins."""


@dataclass
class Step:
    """The case as an edit left it."""

    case: Case
    text: str = ""
    sheet: str = ""
    rest: str = ""
    """If the case came to rest here, how: `it was saved`."""


class Document(QObject):
    """`case` is never changed in place: each edit puts a new one in its stead."""

    replaced = Signal()
    """Another case was opened, or this one now has another study's tables."""
    changed = Signal()
    stepped = Signal()
    """The history moved, so undo, redo and `modified` may differ."""
    revisited = Signal(object)
    """Undo or redo changed this Place."""
    moved = Signal(str)
    """The case was saved in another file. It had this home before."""
    noted = Signal(str)
    """A passing remark for the status bar."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.case = Case()
        self.study = STUDIES[self.case.study]
        self.is_open = False
        self.path: Path | None = None
        """Where Save writes. None for a new case, a sample, an import or a report."""
        self.home = ""
        """What tells this case from others from day to day: the path of its file, if it has one."""
        self.steps: list[Step] = []
        """One for each index of the history."""
        self.history = QUndoStack(self)
        self.history.indexChanged.connect(self.stepped)

    @property
    def modified(self) -> bool:
        return self.is_open and not self.history.isClean()

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.case.name

    def load(self, case: Case | None, path: Path | None = None, *, modified: bool = False, home: str = "") -> None:
        """Show another case, or none."""
        self.case, self.path, self.is_open = case or Case(), path, case is not None
        self.study = STUDIES.get(self.case.study, self.study)
        file = path or (self.case.source and self.case.source.path)
        self.home = os.path.realpath(file) if file else home or f"{UNSAVED} {uuid.uuid4().hex}"
        self.steps = [Step(self.case, rest="it was opened")]
        self.history.clear()
        if modified:
            self.history.resetClean()
        self.replaced.emit()
        self.changed.emit()

    def draft(self) -> Draft:
        return Draft(self.case, self.study)

    def commit(self, text: str, case: Case, place: Place, rest: str = "") -> None:
        """Make an edit one step of the history. One that changes nothing is no step.

        The variants follow what it renames, unless it is no edit of cells but brings the case to `rest`.
        """
        if case != self.case:
            case = case if rest else followed(self.case, case, self.study)
            self._push(Step(case, text, place.sheet, rest), _Swap(self, text, case, place))

    def reload(self, read: Case, shown: Case) -> None:
        """Take the file as it now reads, as a step that can be undone. `shown` may have unsaved edits besides."""
        self._push(Step(shown, "Reload", VARIANTS.name, "it was reloaded"), _Reload(self, shown))
        if shown is read:
            self.history.setClean()
        else:
            self.history.resetClean()
        self.changed.emit()

    def _push(self, step: Step, command: QUndoCommand) -> None:
        self.steps[self.history.index() + 1 :] = [step]
        self.history.push(command)

    def saved(self, case: Case, path: Path) -> None:
        """`case` has the same cells, with their addresses in the file that was written."""
        old, self.home = self.home, os.path.realpath(path)
        self.case, self.path = case, path
        self.steps[self.history.index()].rest = "it was saved"
        self.history.setClean()
        self.changed.emit()
        if self.home != old:
            self.moved.emit(old)

    def show(self, case: Case) -> None:
        """Take the cells of a case from the history."""
        self.case = replace(case, source=self.case.source, remarks=self.case.remarks)
        study = STUDIES.get(case.study, self.study)
        if study is not self.study:
            self.study = study
            self.replaced.emit()
            self.revisited.emit(case.setting_place("study"))
        self.changed.emit()


class _Swap(QUndoCommand):
    def __init__(self, document: Document, text: str, after: Case, place: Place) -> None:
        super().__init__(text)
        self._document, self._before, self._after, self._place = document, document.case, after, place
        self._undone = False

    def redo(self) -> None:
        self._document.show(self._after)
        if self._undone:
            self._document.revisited.emit(self._place)

    def undo(self) -> None:
        self._undone = True
        self._document.show(self._before)
        self._document.revisited.emit(self._place)


class _Reload(QUndoCommand):
    """Undo brings back the older file's content too, so that a save then asks before it overwrites the newer."""

    def __init__(self, document: Document, after: Case) -> None:
        super().__init__("Reload")
        self._document, self._other, self._home = document, after, document.home

    def redo(self) -> None:
        document = self._document
        case, self._other = self._other, document.case
        if document.home == self._home:
            document.case = case
        document.show(case)

    def undo(self) -> None:
        self.redo()
