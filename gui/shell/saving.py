"""Save, Save As and Export. Nothing of the user's is dropped, overwritten or altered without a question."""

import re
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from engine.case.case import Case
from engine.case.problems import CaseError
from engine.case.variants import variant_name
from engine.io.publishing import BRIEF_SUFFIX, is_brief, publish
from engine.result import Result
from engine.studies.study import Findings
from gui.common import dialogs
from gui.common.background import wait_for
from gui.documents.document import Document
from gui.documents.preferences import Preferences
from gui.shell.workspace import Workspace

SAVE_AS, ANYWAY = "Save as…", "Save anyway"
_LONGEST_NAME = 80
"""Of a suggested name. Excel opens no file whose whole path is longer than 259 characters."""
_WAY_OUT = "Save as… puts your edits in a copy, and leaves this file as it is."


class Saving(QObject):
    def __init__(self, document: Document, workspace: Workspace, preferences: Preferences) -> None:
        super().__init__(workspace)
        self._document, self._workspace, self._preferences = document, workspace, preferences
        self.busy = False
        """Whether a file is being written, so that a change on disk may be this window's own."""

    def save(self) -> bool:
        self._workspace.finish_typing()
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self, told: Collection[str] = ()) -> bool:
        """`told` holds the losses for which the user chose to make a copy, and need not hear again."""
        self._workspace.finish_typing()
        path = dialogs.workbook_to_write(self._workspace, "Save as", self._document.path or self._suggestion(""))
        return path is not None and self._save_to(path.resolve(), told)

    def save_copy(self) -> bool:
        """Write the case to another file, and go on with this one."""
        case, home = self._document.case, self._document.path
        suggestion = self._suggestion("_my_edits").with_suffix(home.suffix if home else ".xlsx")
        path = dialogs.workbook_to_write(self._workspace, "Save a copy", suggestion)
        if path and case.source and path.resolve() == case.source.path.resolve():
            dialogs.tell(self._workspace, "That file is the open case.", ["Give the copy a name of its own."])
            return False
        return path is not None and self._save_to(path.resolve(), as_copy=True)

    def export(self, brief: bool = False) -> bool:
        """Write the run or the findings in view as a report or a brief. True if it was written."""
        results = self._workspace.results
        subject = (results.current_findings() or results.current_result()) if results else None
        if results is None or subject is None:
            return False
        ending = f"_{subject.title}" if isinstance(subject, Findings) else "_brief" if brief else "_report"
        ending = f"_{variant}{ending}" if (variant := variant_name(subject.case)) else ending
        suggestion = self._suggestion(ending, subject.case).with_suffix(BRIEF_SUFFIX if brief else ".xlsx")
        path = dialogs.report_to_write(self._workspace, suggestion)
        if path is None:
            return False
        if path.resolve() == self._document.path:
            dialogs.tell(self._workspace, "That file is the open case.", ["Give the report a name of its own."])
            return False
        if not self._write(path, partial(publish, subject, path)):
            return False
        if not is_brief(path):  # A brief does not keep the run, and cannot be opened here.
            results.mark_exported(subject)
            if isinstance(subject, Result):
                self._preferences.add_recent(path)
        self._document.noted.emit(f"Exported {path.name}.")
        return True

    def _save_to(self, path: Path, told: Collection[str] = (), as_copy: bool = False) -> bool:
        saved, in_place = self._document.case.copy(), path == self._document.path
        losses, write = wait_for(self._workspace, f"Saving {path.name}…", partial(_planned, saved, path))
        if any(in_place or loss not in told for loss in losses):
            answers = [SAVE_AS, ANYWAY] if in_place else [ANYWAY]
            details = [f"{loss}\n" for loss in losses] + [_WAY_OUT] * in_place
            answer = dialogs.ask(self._workspace, f"Saving {path.name} would affect your own work:", details, answers)
            if answer != ANYWAY:
                return answer == SAVE_AS and self.save_as(losses)
        if not self._write(path, write):
            return False
        if not as_copy:
            self._document.saved(saved, path)
        self._preferences.add_recent(path)
        self._document.noted.emit(f"Saved {path.name}.")
        return True

    def _write(self, path: Path, task: Callable[[], None]) -> bool:
        self.busy = True
        try:
            wait_for(self._workspace, f"Writing {path.name}…", task)
        except CaseError as error:
            dialogs.tell(self._workspace, "The file could not be written.", error.problems)
            return False
        finally:
            self.busy = False
        return True

    def _suggestion(self, ending: str, case: Case | None = None) -> Path:
        case, home = case or self._document.case, self._document.path
        stem = case.source.path.stem if case.source else case.name
        name = re.sub(r"[^\w.-]+", "_", stem + ending)[:_LONGEST_NAME].strip("_.")
        path = (home.parent if home else self._preferences.folder) / f"{name}.xlsx"
        return path.with_stem(f"{name}_case") if not ending and path.exists() else path


def _planned(case: Case, path: Path) -> tuple[list[str], Callable[[], None]]:
    """What the save would lose, and the save itself."""
    from engine.io.xlsx.saving import adopt, draft_of, save_losses, write_case

    try:
        draft = draft_of(case, path)
        losses = save_losses(case, path, draft)
    except CaseError:
        draft, losses = None, []  # The save itself meets the same fault, and reports it.

    def write() -> None:
        write_case(case, path, draft)
        adopt(case, path)

    return losses, write
