"""Keeps the list of runs on disk as it changes, and brings a case's runs back when it is opened."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

from PySide6.QtCore import QObject, QTimer

from engine.case.case import Case
from engine.case.problems import CaseError
from gui.common import dialogs
from gui.common.background import wait_for
from gui.documents.document import UNSAVED, Document
from gui.documents.run_store import Label, RunStore, Usage, new_key
from gui.jobs.child import unexpected
from gui.results.entry import Content, Entry, same_cells
from gui.shell.kept_runs_dialog import KeptRunsDialog
from gui.shell.workspace import Workspace

if TYPE_CHECKING:
    from gui.results.page import ResultsPage

_LABELLED = ("name", "basis", "waited_s", "variants", "exported", "is_run", "defect")
"""What the list needs of an entry without reading its tables."""


@dataclass
class _Kept:
    home: str
    key: str
    amended: Label


class Keeping(QObject):
    """The disk is used from one thread, in the order of asking."""

    def __init__(self, document: Document, workspace: Workspace, folder: Path) -> None:
        super().__init__(workspace)
        self._document, self._workspace = document, workspace
        self.store = RunStore(folder)
        self._page: ResultsPage | None = None
        self._kept: dict[Entry, _Kept] = {}
        self._given_up: WeakSet[Entry] = WeakSet()
        self._disk = ThreadPoolExecutor(1, "runs")
        self._jobs: list[tuple[Future[Any], Callable[[Future[Any]], None]]] = []
        self._poll = QTimer(self, interval=20)
        self._poll.timeout.connect(self._deliver)
        workspace.changed.connect(self._keep_up)
        document.replaced.connect(self._look)
        document.moved.connect(self._move)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def finish(self) -> None:
        """Wait for all that is being written."""
        while self._jobs:
            wait_for(self._workspace, "Keeping the runs…", self._jobs[-1][0].exception)
            self._deliver()

    def close(self) -> None:
        """The list is about to be emptied. The runs of a case that was never saved have no case to come back to."""
        for home in {kept.home for kept in self._kept.values()}:
            self.give_up(home)
        self._given_up.update(self._kept)
        self._kept, self._jobs = {}, []
        self._disk.submit(bool).result()

    def give_up(self, home: str) -> None:
        if home.startswith(UNSAVED):
            self._disk.submit(self.store.delete, self.store.folder_of(home))

    def manage(self) -> None:
        self.finish()
        dialogs.run(KeptRunsDialog(self._workspace, self.store, self._delete))

    def _delete(self, usage: Usage) -> None:
        wait_for(self._workspace, "Deleting…", self._disk.submit(self.store.delete, usage.folder).result)
        gone = [entry for entry, kept in self._kept.items() if kept.home == usage.home and not entry.not_kept]
        if self._page:
            self._page.forget(gone)
        self._kept = {entry: kept for entry, kept in self._kept.items() if entry not in gone}
        self._try_again()

    def _submit(self, task: Callable[[], object], done: Callable[[Future[Any]], None]) -> None:
        self._jobs.append((self._disk.submit(task), done))
        self._poll.start()

    def _deliver(self) -> None:
        while self._jobs and self._jobs[0][0].done():
            future, done = self._jobs.pop(0)
            done(future)
        if not self._jobs:
            self._poll.stop()

    def _keep_up(self) -> None:
        if not (page := self._workspace.results):
            return
        if not self._page:
            self._page = page
            page.removed.connect(self._remove)
            page.amended.connect(self._amend)
        for entry in page.entries:
            is_new = entry not in self._kept and entry not in self._given_up
            if is_new and entry.content is not None and not (entry.early or entry.from_report):
                self._kept[entry] = _Kept(self._document.home, new_key(), {"name": entry.name})
                self._write(entry)

    def _write(self, entry: Entry) -> None:
        kept = self._kept[entry]
        assert entry.content is not None
        label = {name: getattr(entry, name) for name in _LABELLED} | kept.amended
        self._submit(partial(self.store.write, kept.home, kept.key, label, entry.content), partial(self._wrote, entry))

    def _wrote(self, entry: Entry, future: Future[Any]) -> None:
        if entry not in self._kept:
            return
        entry.not_kept = _reason(future)
        entry.lasting = not entry.not_kept and not self._kept[entry].home.startswith(UNSAVED)
        if entry.not_kept:
            self._document.noted.emit(f"{entry.name} will not be kept after you close. {entry.not_kept}")
        if self._page:
            self._page.describe()

    def _try_again(self) -> None:
        for entry in self._kept:
            if entry.not_kept and entry.content is not None:
                self._write(entry)

    def _amend(self, entry: Entry, changes: Label) -> None:
        if kept := self._kept.get(entry):
            kept.amended = kept.amended | changes
            self._submit(partial(self.store.amend, kept.home, kept.key, kept.amended), self._report)

    def _remove(self, entry: Entry) -> None:
        if kept := self._kept.pop(entry, None):
            self._submit(partial(self.store.remove, kept.home, kept.key), self._report)
            self._try_again()

    def _report(self, future: Future[Any]) -> None:
        if reason := _reason(future):
            dialogs.tell(self._workspace, "The kept runs could not be brought up to date.", [reason])

    def _move(self, old: str) -> None:
        """The runs go along to the case's new file. The old file, if there is one, keeps them too."""
        for entry, kept in self._kept.items():
            if kept.home == old:
                kept.home = self._document.home
                if entry.not_kept and entry.content is not None:
                    self._write(entry)
                else:
                    self._submit(partial(self._copy, entry, old, replace(kept)), partial(self._wrote, entry))
        self.give_up(old)
        self._look()

    def _copy(self, entry: Entry, old: str, kept: _Kept) -> None:
        try:
            self.store.copy(old, kept.key, kept.home)
        except CaseError:
            entry.content = entry.content or self.store.read(old, kept.key)  # So that it can still be seen.
            raise

    def _look(self) -> None:
        if self._document.is_open:
            home, known = self._document.home, {kept.key for kept in self._kept.values()}
            self._submit(partial(self._find, home, known, self._document.case), partial(self._restore, home))

    def _find(self, home: str, known: set[str], case: Case) -> dict[str, Label | CaseError]:
        """Runs share the open case's sheets where they can, which makes it quick to tell whether they are stale."""
        found, alike = self.store.labels(home, known), dict[int, bool]()
        bases = [label["basis"] for label in found.values() if isinstance(label, dict) and label.get("basis")]
        sheets = [(basis, name, sheet) for basis in bases for name, sheet in basis.sheets.items()]
        for basis, name, sheet in sheets:
            if id(sheet) not in alike:
                alike[id(sheet)] = same_cells(sheet, case.sheet(name))
            basis.sheets[name] = case.sheet(name) if alike[id(sheet)] else sheet
        return found

    def _restore(self, home: str, future: Future[Any]) -> None:
        if reason := _reason(future):
            self._document.noted.emit(f"The kept runs could not be read. {reason}")
            return
        known = {kept.key for kept in self._kept.values()}
        entries = []
        for key, label in future.result().items() if home == self._document.home else ():
            if key not in known:
                entries.append(entry := _entry_for(label))
                kept = self._kept[entry] = _Kept(home, key, {"name": entry.name, "exported": entry.exported})
                entry.fetch, entry.lasting = partial(self._fetch, kept), not home.startswith(UNSAVED)
        if home == self._document.home and (entries or self._page):
            self._tell_apart(home, entries)
            self._workspace.results_page().restore(entries)
        if entries:
            count = f"{len(entries):,} earlier runs are" if entries[1:] else "An earlier run is"
            self._document.noted.emit(f"{count} under Results.")

    def _tell_apart(self, home: str, restored: list[Entry]) -> None:
        """Another case's run that has the name of one of these is listed with its file's name, for the time being."""
        ours = {kept.amended["name"] for kept in self._kept.values() if kept.home == home}
        for entry, kept in self._kept.items():
            if entry not in restored and (name := kept.amended["name"]) in ours:
                other = UNSAVED if kept.home.startswith(UNSAVED) else Path(kept.home).name
                entry.name = name if kept.home == home else f"{name} of {other}"

    def _fetch(self, kept: _Kept) -> Content:
        return self._disk.submit(self.store.read, kept.home, kept.key).result()


def _entry_for(label: Label | CaseError) -> Entry:
    """A file that cannot be read is listed too, to say why and to be removed."""
    if not isinstance(label, CaseError):
        with suppress(TypeError):
            return Entry(content=None, **{name: label[name] for name in _LABELLED if name in label})
    return Entry("Earlier run", None, None, is_run=False, defect="cannot be read")


def _reason(future: Future[Any]) -> str:
    error = future.exception()
    return "" if error is None else str(error) if isinstance(error, CaseError) else unexpected(error).message
