"""The kept runs and findings, one in view at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QInputDialog, QStackedWidget, QToolButton, QVBoxLayout, QWidget

from engine.case.case import Case
from engine.result import Result
from engine.studies.runs.extent import part_covered
from engine.studies.runs.figures import status_of
from engine.studies.study import Findings
from engine.workflows.compare import compare
from gui.common import dialogs
from gui.common.background import Latest
from gui.common.text import label
from gui.results.compare_dialog import CompareDialog
from gui.results.findings_view import FindingsView
from gui.results.run_view import RunView
from gui.results.verdict import Notice, verdict_of

_LONG_WAIT_S = 60
"""A result that took less than this is quicker to solve again than to be asked about at every close."""


@dataclass(eq=False)
class Entry:
    name: str
    content: Result | Findings
    basis: Case | None
    """The case that it came from, which an edit leaves behind. A comparison has none."""
    waited_s: float = 0.0
    """How long it took to get. One that was read from a report took no time."""
    early: bool = False
    stale: bool = False
    exported: bool = False

    @property
    def caption(self) -> str:
        marks = (
            [status_of(self.content)] if isinstance(self.content, Result) and not self._is_sound(self.content) else []
        )
        marks += ["solving"] * self.early + ["stale"] * self.stale
        return f"{self.name} ({', '.join(marks)})" if marks else self.name

    def _is_sound(self, result: Result) -> bool:
        return result.verified if self.early else result.is_whole


class ResultsPage(QWidget):
    place_activated = Signal(object)
    export_requested = Signal()
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self._current: Entry | None = None
        self._case: Case | None = None
        self._numbers = count(1)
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

        self._empty = label("No results yet. Press Solve.\nEach run is kept here, to compare with the next.", "muted")
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.run_view = RunView()
        self.run_view.place_activated.connect(self.place_activated)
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
        self, result: Result, name: str | None = None, waited_s: float = 0.0, basis: Case | None = None
    ) -> None:
        """Keep a run, in place of the early schedule. `basis` is the case asked for, of which it may hold only part."""
        self._drop_early()
        self._add(Entry(name or f"Run {next(self._numbers)}", result, basis or result.case, waited_s))

    def show_early(self, result: Result, basis: Case | None = None) -> None:
        """Show a schedule of a solve that goes on. A later one does not pull the user away from another run."""
        entry = next((entry for entry in self.entries if entry.early), None)
        if entry is None:
            self._add(
                Entry("So far" if part_covered(result) else "Best so far", result, basis or result.case, early=True)
            )
        else:
            entry.content = result
            if entry is self._current:
                self._show(entry)

    def add_findings(self, findings: Findings, waited_s: float = 0.0) -> None:
        self._drop_early()
        self._add(Entry(findings.title, findings, findings.case, waited_s))

    def set_case(self, case: Case) -> None:
        """The case as it is now. Runs of any other are stale."""
        self._case = case
        for view in filter(None, (self.run_view, self.findings_view)):
            view.choice_bar.set_case(case)
        self._describe()

    def current_result(self) -> Result | None:
        return self._current.content if self._current and isinstance(self._current.content, Result) else None

    def current_findings(self) -> Findings | None:
        return self._current.content if self._current and isinstance(self._current.content, Findings) else None

    def runs(self) -> dict[str, Result]:
        return {each.name: each.content for each in self.entries if isinstance(each.content, Result) and not each.early}

    def worth_exporting(self) -> list[Entry]:
        """What took long to get, and is in no report."""
        return [entry for entry in self.entries if entry.waited_s >= _LONG_WAIT_S and not entry.exported]

    def mark_exported(self, content: Result | Findings) -> None:
        for entry in self.entries:
            entry.exported |= entry.content is content

    def clear(self) -> None:
        self.entries, self._numbers = [], count(1)
        self._show(None)

    def select(self, index: int) -> None:
        self._show(self.entries[index])

    def rename(self, name: str) -> None:
        if self._current and (name := " ".join(name.split())) not in ("", self._current.name):
            self._current.name = self._unused(name)
            self._describe()
            self.changed.emit()

    def remove(self) -> None:
        if self._current:
            index = self.entries.index(self._current)
            del self.entries[index]
            self._show(self.entries[max(index - 1, 0)] if self.entries else None)

    def compare(self, names: Sequence[str]) -> None:
        runs = self.runs()
        self._comparing.run(partial(compare, {name: runs[name] for name in names}))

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
            self._add(Entry(name, result, self._current.basis or result.case))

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
        if entry is None:
            self._stack.setCurrentWidget(self._empty)
        elif isinstance(entry.content, Result):
            self.run_view.show_result(entry.content, entry.early)
            self._stack.setCurrentWidget(self.run_view)
        else:
            self.findings_view = FindingsView(entry.content, tables_first=entry.basis is None)
            self.findings_view.place_activated.connect(self.place_activated)
            self.findings_view.choice_bar.set_case(self._case or entry.content.case)
            self.findings_view.run_requested.connect(self._open_run)
            self._stack.setCurrentIndex(self._stack.addWidget(self.findings_view))
        self._describe()
        self.changed.emit()

    def _describe(self) -> None:
        """Bring the list, the badge and the notice up to date."""
        current, result = self._current, self.current_result()
        for entry in self.entries:
            entry.stale = self._case is not None and entry.basis is not None and entry.basis != self._case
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
        if result:
            verdict = verdict_of(result, current.early)
            self.badge.say(verdict.headline, verdict.tone)
            if result.solved and not result.verified:
                self.notice.say(" ".join([verdict.meaning, *notes]), "error")
                return
            if part := part_covered(result):
                notes.insert(0, f"Every total, chart and table here covers only {part}.")
            elif not current.stale and current.basis is not result.case and current.basis != result.case:
                notes = ["This run is a variation on the open case: some of its inputs differ."]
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
        if dialogs.ask(self, f"Remove '{entry.name}'?", ["To see it again you would have to solve again."], ["Remove"]):
            self._show(entry)
            self.remove()

    def _ask_runs(self) -> None:
        names = list(self.runs())
        shown = self._current.name if self._current and self._current.name in names else names[-1]
        dialog = CompareDialog(names, {shown, names[names.index(shown) - 1]}, self)
        if dialogs.run(dialog):
            self.compare(dialog.chosen())
