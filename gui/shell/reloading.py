"""Notices when another program has saved the open workbook, and offers to read it again."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QPushButton

from engine.case.case import Case
from engine.case.problems import CaseError, listed
from engine.files.disk import read_bytes
from gui.common import dialogs
from gui.common.background import Latest, wait_for
from gui.common.layouts import row
from gui.common.text import label
from gui.documents.document import Document
from gui.shell.saving import Saving
from gui.shell.workspace import Workspace

POLL_MS = 1000
"""The file is polled, since a watch is lost when Excel replaces it, and is unreliable on a network drive."""
KEEP_BOTH, COPY, THEIRS = "Keep my edits too", "Save mine as a copy…", "Reload without my edits"

Stamp = tuple[Path, int, int, int]


class ReloadBar(QFrame):
    """It asks nothing until it is clicked, as the user is at work in Excel when the file changes."""

    def __init__(self, document: Document, workspace: Workspace, saving: Saving) -> None:
        super().__init__()
        self._document, self._workspace, self._saving = document, workspace, saving
        self._seen: Stamp | None = None
        self._settled: Stamp | None = None
        self._on_disk: bytes | None = None
        self._ignored: bytes | None = None
        self.setObjectName("notice")
        self.text, self.reload_button, self.ignore_button = (
            label(wrap=True),
            QPushButton("Reload"),
            QPushButton("Ignore"),
        )
        parts = (self.text, self.reload_button, self.ignore_button)
        self.setLayout(row(*parts, margins=(14, 5, 8, 5), grow=self.text))
        self.reload_button.clicked.connect(self.reload)
        self.ignore_button.clicked.connect(self._ignore)
        self.looking = Latest(self)
        self.looking.done.connect(self._looked)
        self.timer = QTimer(self, interval=POLL_MS)
        self.timer.timeout.connect(self._look)
        self.timer.start()
        self._source = document.case.source
        document.changed.connect(self._follow)
        self.hide()

    def reload(self) -> None:
        self._workspace.finish_typing()
        if not (source := self._document.case.source):
            return
        try:
            theirs = wait_for(self, f"Reading {source.path.name}…", partial(_read, source.path))
        except CaseError as error:
            dialogs.tell(self, f"{source.path.name} could not be read, so the open case stays.", error.problems)
            return
        if (shown := self._settle(theirs) if self._document.modified else theirs) is not None:
            self._document.reload(theirs, shown)
            self._document.noted.emit(f"Reloaded {source.path.name}. Undo brings back the case as it was here.")

    def _settle(self, theirs: Case) -> Case | None:
        """The case to show, given unsaved edits. None if the user cancels."""
        assert theirs.source
        path, mine = theirs.source.path, self._document.case
        both, clashes = wait_for(self, "Comparing…", partial(_merged, mine, theirs))
        details = ["Your edits and the file's changes are in different cells, so you can have both."]
        if clashes:
            details = [f"Both you and the other program changed {listed(clashes)}."]
        details.append("Whichever you choose, Undo brings back the case as you have it now.")
        answers = [KEEP_BOTH] * (not clashes) + [COPY, THEIRS]
        answer = dialogs.ask(self, f"You have unsaved edits of {path.name}.", details, answers)
        if answer is None or (answer == COPY and not self._saving.save_copy()):
            return None
        return both if answer == KEEP_BOTH else theirs

    def _ignore(self) -> None:
        self._ignored = self._on_disk
        self._offer()

    def _follow(self) -> None:
        """After an open or a save, what was seen on disk before says nothing."""
        if (source := self._document.case.source) is not self._source:
            self._source = source
            self._seen = self._settled = self._on_disk = self._ignored = None
            self._offer()

    def _look(self) -> None:
        if (source := self._source) and source.workbook and not self.looking.busy and not self._saving.busy:
            self.looking.run(partial(_look_at, source, source.path, self._seen, self._settled))

    def _looked(self, found: tuple[object, Stamp | None, bytes | None]) -> None:
        source, stamp, content = found
        if source is self._source and not self._saving.busy:
            self._seen = stamp
            if content is not None:
                self._settled, self._on_disk = stamp, content
                self._offer()

    def _offer(self) -> None:
        source = self._source
        differs = source is not None and self._on_disk not in (None, source.workbook, self._ignored)
        if source and differs:
            self.text.setText(f"Another program has changed {source.path.name}. You are looking at the older version.")
        self.setVisible(differs)


def _look_at(
    source: object, path: Path, seen: Stamp | None, settled: Stamp | None
) -> tuple[object, Stamp | None, bytes | None]:
    """The file's stamp, and its content once a new stamp has stood for a whole poll, so that no save is half done."""
    try:
        status = path.stat()
        stamp = (path, status.st_mtime_ns, status.st_size, status.st_ino)
        return source, stamp, read_bytes(path) if stamp == seen != settled else None
    except (OSError, CaseError):  # In the middle of Excel's save it is missing or locked.
        return source, None, None


def _read(path: Path) -> Case:
    from engine.io.opening import read_case

    case = read_case(path)
    if not (case.source and case.source.workbook):
        raise CaseError("It is no longer a case workbook. Save your case under another name.")
    return case


def _merged(mine: Case, theirs: Case) -> tuple[Case, list[str]]:
    from engine.files.books import open_book
    from engine.io.xlsx.reading import read_book
    from gui.documents.merging import merged

    assert mine.source and mine.source.workbook
    name = mine.source.path.name
    return merged(read_book(open_book(mine.source.workbook, name), name).case, mine, theirs)
