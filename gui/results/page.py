"""The kept runs and findings, one in view at a time."""

from collections.abc import Collection, Sequence
from functools import partial
from itertools import count

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QInputDialog, QStackedWidget, QToolButton, QVBoxLayout, QWidget

from engine.case.case import Case
from engine.case.problems import CaseError
from engine.case.variants import variant_name, variant_note
from engine.result import Result
from engine.studies.runs.extent import part_covered
from engine.studies.study import Findings
from engine.workflows.compare import compare
from gui.common import dialogs
from gui.common.background import Latest
from gui.common.text import label
from gui.results.compare_dialog import CompareDialog
from gui.results.entry import Entry, Staleness
from gui.results.explanation_panel import ExplanationPanel
from gui.results.findings_view import FindingsView
from gui.results.run_view import RunView
from gui.results.verdict import Notice, verdict_of

_LONG_WAIT_S = 60
"""A result that took less than this is quicker to solve again than to be asked about at every close."""
_NONE_YET = "No results yet. Press Solve.\nEach run is kept here, to compare with the next."


class ResultsPage(QWidget):
    place_activated = Signal(object)
    export_requested = Signal()
    what_if_requested = Signal(object, object)
    """A Result, and the WhatIf to run on it."""
    changed = Signal()
    removed = Signal(object)
    """The user removed this Entry."""
    amended = Signal(object, object)
    """An Entry, and those of its attributes that changed."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self._current: Entry | None = None
        self._case: Case | None = None
        self._last_number = 0
        self._fetching = Latest(self)
        self._fetching.done.connect(self._fetched)
        self._comparing = Latest(self)
        self._comparing.done.connect(self._add_comparison)
        self._comparing.failed.connect(self._refuse_comparison)

        self.chooser = QComboBox(maxVisibleItems=20, minimumContentsLength=20)
        self.chooser.setAccessibleName("Run")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chooser.activated.connect(self.select)
        self.badge, self.notice = Notice(wrap=False), Notice()
        self._bar = QWidget()
        bar = QHBoxLayout(self._bar)
        bar.setContentsMargins(0, 0, 0, 0)
        self.chooser.setMaximumWidth(460)
        bar.addWidget(self.chooser, 3)
        bar.addWidget(self.badge)
        bar.addStretch(1)
        self.buttons: dict[str, QToolButton] = {}
        for text, slot in (
            ("Rename…", self._ask_name),
            ("Remove", self._ask_remove),
            ("Compare…", self._ask_runs),
            ("Export report…", self.export_requested),
        ):
            button = self.buttons[text.rstrip("…")] = QToolButton()
            button.setText(text)
            button.clicked.connect(slot)
            bar.addWidget(button)

        self._empty = label(_NONE_YET, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.run_view = RunView()
        self.run_view.place_activated.connect(self.place_activated)
        self.why = ExplanationPanel(self.run_view.selection)
        self.why.what_if_requested.connect(self.what_if_requested)
        self.run_view.result_shown.connect(self.why.show_result)
        self.run_view.add_side_panel(self.why)
        self.findings_view: FindingsView | None = None
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self.run_view)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 8, 10, 2)
        layout.addWidget(self._bar)
        layout.addWidget(self.notice)
        layout.addWidget(self._stack, 1)
        self._show(None)

    def add_run(
        self,
        result: Result,
        name: str | None = None,
        waited_s: float = 0.0,
        basis: Case | None = None,
        variants: tuple[str, ...] = (),
    ) -> None:
        """Keep a run, in place of the early schedule. `basis` is the case asked for, of which it may hold only part."""
        self._drop_early()
        self._last_number += not name
        self._add(Entry(name or f"Run {self._last_number}", result, basis or result.case, waited_s, variants))

    def add_report(self, result: Result, name: str) -> None:
        """Show a run that its report keeps."""
        self._add(Entry(name, result, result.case, from_report=True))

    def restore(self, entries: Sequence[Entry]) -> None:
        """List the runs of earlier days. None is read until it is looked at."""
        for entry in entries:
            entry.name = self._unused(entry.name)
            self.entries.append(entry)
            if (number := entry.name.removeprefix("Run ")) != entry.name and number.isdecimal():
                self._last_number = max(self._last_number, int(number))
        if entries and not (self._current and self.isVisible()):
            self._show(entries[-1])
        else:
            self.describe()

    def show_early(self, result: Result, basis: Case | None = None, variants: tuple[str, ...] = ()) -> None:
        """Show a schedule of a solve that goes on. A later one does not pull the user away from another run."""
        entry = next((entry for entry in self.entries if entry.early), None)
        if entry is None:
            name = "So far" if part_covered(result) else "Best so far"
            self._add(Entry(name, result, basis or result.case, variants=variants, early=True))
        else:
            entry.take(result)
            if entry is self._current:
                self._show(entry)

    def add_findings(self, findings: Findings, waited_s: float = 0.0, variants: tuple[str, ...] = ()) -> None:
        self._drop_early()
        self._add(Entry(findings.title, findings, findings.case, waited_s, variants))

    def set_case(self, case: Case) -> None:
        """The case as it is now. Runs of any other are stale."""
        self._case = case
        self.run_view.choice_bar.set_case(case)
        if self.findings_view:
            self.findings_view.choice_bar.set_case(case)
        self.describe()

    def current_result(self) -> Result | None:
        return self._current.content if self._current and isinstance(self._current.content, Result) else None

    def current_findings(self) -> Findings | None:
        return self._current.content if self._current and isinstance(self._current.content, Findings) else None

    def runs(self) -> dict[str, Entry]:
        return {each.name: each for each in self.entries if each.is_run and not each.early}

    def worth_exporting(self) -> list[Entry]:
        """What took long to get, and is neither kept on disk nor in a report."""
        return [each for each in self.entries if each.waited_s >= _LONG_WAIT_S and not (each.exported or each.lasting)]

    def mark_exported(self, content: Result | Findings) -> None:
        for entry in self.entries:
            if entry.content is content:
                entry.exported = True
                self.amended.emit(entry, {"exported": True})

    def clear(self) -> None:
        self.entries, self._last_number = [], 0
        self._show(None)

    def select(self, index: int) -> None:
        self._show(self.entries[index])

    def rename(self, name: str) -> None:
        if self._current and (name := " ".join(name.split())) not in ("", self._current.name):
            self._current.name = self._unused(name)
            self.amended.emit(self._current, {"name": self._current.name})
            self.describe()
            self.changed.emit()

    def remove(self) -> None:
        if entry := self._current:
            self.forget([entry])
            self.removed.emit(entry)

    def forget(self, entries: Collection[Entry]) -> None:
        """Take entries off the list. If the one in view goes, the one above it comes into view."""
        index = self.entries.index(self._current) if self._current else 0
        self.entries = [entry for entry in self.entries if entry not in entries]
        if self._current not in entries:
            self.describe()
        else:
            self._show(self.entries[min(max(index - 1, 0), len(self.entries) - 1)] if self.entries else None)

    def showEvent(self, event: QShowEvent) -> None:
        self._fetch()

    def _fetch(self) -> None:
        if self._current and self._current.content is None and self.isVisible():
            self._fetching.run(partial(_fetch, self._current))

    def _fetched(self, outcome: tuple[Entry, str]) -> None:
        entry, fault = outcome
        if entry is self._current and fault:
            self._empty.setText(f"{entry.name} cannot be shown. {fault}")
        elif entry is self._current:
            self._show(entry)

    def compare(self, names: Sequence[str]) -> None:
        runs = self.runs()
        self._comparing.run(partial(_compare, {name: runs[name] for name in names}))

    def _add_comparison(self, findings: Findings) -> None:
        self._add(Entry(findings.title, findings, None))

    def _refuse_comparison(self, error: Exception) -> None:
        dialogs.tell(self, "The runs could not be compared.", [str(error)])

    def _open_run(self, name: str) -> None:
        findings = self.current_findings()
        assert findings and self._current
        result = findings.runs[name]
        if kept := next((entry for entry in self.entries if entry.content is result), None):
            self._show(kept)
        else:
            variants = tuple(each for each in self._current.variants if each == variant_name(result.case))
            self._add(Entry(name, result, self._current.basis or result.case, variants=variants))

    def _drop_early(self) -> None:
        self.entries = [entry for entry in self.entries if not entry.early]

    def _unused(self, name: str) -> str:
        taken = {entry.name for entry in self.entries}
        return next(each for n in count(1) if (each := name if n == 1 else f"{name} ({n})") not in taken)

    def _add(self, entry: Entry) -> None:
        entry.name = self._unused(entry.name)
        self.entries.append(entry)
        self._show(entry)

    def _show(self, entry: Entry | None) -> None:
        self._current = entry
        if self.findings_view:
            self._stack.removeWidget(self.findings_view)
            self.findings_view.deleteLater()
            self.findings_view = None
        if entry is None or entry.content is None:
            self._empty.setText(f"Opening {entry.name}…" if entry else _NONE_YET)
            self._stack.setCurrentWidget(self._empty)
            self._fetch()
        elif isinstance(entry.content, Result):
            self.run_view.show_result(entry.content, entry.early)
            self._stack.setCurrentWidget(self.run_view)
            if not entry.early:
                self.why.prepare(entry.content)
        else:
            self.findings_view = FindingsView(entry.content, tables_first=entry.basis is None or bool(entry.variants))
            self.findings_view.place_activated.connect(self.place_activated)
            self.findings_view.choice_bar.set_case(self._case or entry.content.case)
            self.findings_view.run_requested.connect(self._open_run)
            self._stack.setCurrentIndex(self._stack.addWidget(self.findings_view))
        self.describe()
        self.changed.emit()

    def describe(self) -> None:
        """Bring the list, the badge and the notice up to date."""
        current, result = self._current, self.current_result()
        staleness = Staleness(self._case) if self._case else None
        for entry in self.entries:
            entry.stale = staleness is not None and staleness.of(entry)
        self.chooser.clear()
        self.chooser.addItems([entry.caption for entry in self.entries])
        self._bar.setVisible(current is not None)
        self.buttons["Compare"].setEnabled(len(self.runs()) > 1)
        self.badge.say("", "good")
        self.notice.say("", "warning")
        if current is None:
            return
        self.chooser.setCurrentIndex(self.entries.index(current))
        for name in ("Rename", "Remove"):
            self.buttons[name].setEnabled(not current.early)
        notes = [
            "Stale: the case has changed since this was solved. Solve again to bring it up to date."
        ] * current.stale
        notes += [f"This is lost when you close. {current.not_kept}"] * bool(current.not_kept)
        if result:
            verdict = verdict_of(result, current.early)
            self.badge.say(verdict.headline, verdict.tone)
            if result.solved and not result.verified:
                self.notice.say(" ".join([verdict.meaning, *notes]), "error")
                return
            if part := part_covered(result):
                notes.insert(0, f"Every total, chart and table here covers only {part}.")
            if variant := variant_name(result.case):
                notes.insert(0, f"This is the variant '{variant}': {variant_note(result.case)}.")
            elif not (part or current.stale) and Staleness(result.case).of(current):
                notes.insert(0, "This run is a variation on the open case: some of its inputs differ.")
        self.notice.say(" ".join(notes), "warning")

    def _ask_name(self) -> None:
        assert self._current
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Rename")
        dialog.setLabelText("Name:")
        dialog.setTextValue(self._current.name)
        dialog.resize(380, 0)
        if dialogs.run(dialog):
            self.rename(dialog.textValue())

    def _ask_remove(self) -> None:
        assert self._current
        entry = self._current
        detail = "Its report stays as it is." if entry.from_report else "To see it again you would have to solve again."
        if dialogs.ask(self, f"Remove '{entry.name}'?", [detail], ["Remove"]):
            self._show(entry)
            self.remove()

    def _ask_runs(self) -> None:
        names = list(self.runs())
        shown = self._current.name if self._current and self._current.name in names else names[-1]
        dialog = CompareDialog(names, {shown, names[names.index(shown) - 1]}, self)
        if dialogs.run(dialog):
            self.compare(dialog.chosen())


def _fetch(entry: Entry) -> tuple[Entry, str]:
    """The entry, and why it could not be read."""
    try:
        entry.fetched()
    except CaseError as error:
        return entry, str(error)
    except MemoryError:
        return entry, "The computer ran out of memory. Close other programs, and choose it again."
    return entry, ""


def _compare(entries: dict[str, Entry]) -> Findings:
    return compare({name: run for name, entry in entries.items() if isinstance(run := entry.fetched(), Result)})
