"""A copy of unsaved edits, which outlives a crash. A lock file tells a live window's copy from an abandoned one."""

import pickle
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from engine.case.case import Case
from engine.case.problems import CaseError
from engine.files.disk import remove, write_atomically
from engine.files.windows import patiently
from gui.documents.document import Document

PAUSE_MS = 500


@dataclass(frozen=True)
class Unsaved:
    case: Case
    path: Path | None
    when: datetime
    home: str = ""


class Recovery(QObject):
    def __init__(self, document: Document, folder: Path) -> None:
        super().__init__(document)
        self._document, self._folder = document, folder
        self._copy = folder / f"{uuid.uuid4().hex}.unsaved"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        self._lock = _lock_of(self._copy)
        self._lock.tryLock(0)
        self._writer = ThreadPoolExecutor(1, "recovery")
        self._timer = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._timer.timeout.connect(self._update)
        document.changed.connect(self._schedule)

    def abandoned(self) -> list[tuple[Path, Unsaved]]:
        """The copies of windows that did not close, the newest first."""
        found = []
        for copy in self._folder.glob("*.unsaved"):
            lock = _lock_of(copy)
            if lock.tryLock(0):
                # Unpickling a damaged file can raise anything. The file stays, in case it is worth rescuing.
                with suppress(Exception):
                    if isinstance(unsaved := pickle.loads(copy.read_bytes()), Unsaved):
                        found.append((copy, unsaved))
                lock.unlock()
        return sorted(found, key=lambda each: each[1].when, reverse=True)

    def restore(self, copy: Path, unsaved: Unsaved) -> None:
        self._document.load(unsaved.case, unsaved.path, modified=True, home=unsaved.home)
        with suppress(OSError):
            patiently(lambda: copy.replace(self._copy))

    def discard(self, copy: Path) -> None:
        with suppress(OSError):
            remove(copy)

    def close(self) -> None:
        """The user has saved the edits or let them go."""
        self._timer.stop()
        self._writer.submit(self.discard, self._copy).result()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _update(self) -> None:
        if (document := self._document).modified:
            self._writer.submit(self._write, Unsaved(document.case, document.path, datetime.now(), document.home))
        else:
            self._writer.submit(self.discard, self._copy)

    def _write(self, unsaved: Unsaved) -> None:
        try:
            write_atomically(self._copy, pickle.dumps(unsaved))
        except CaseError:
            self._document.noted.emit(f"No recovery copy can be written in {self._folder}. Save your work often.")


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Stale only when its process has gone, however old it is.
    return lock
