"""New, Open, Import and Close."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject

from engine.case.case import Case, Cell
from engine.case.fields import PROFILES, fields_of
from engine.case.problems import CaseError, Place
from engine.resources import samples
from engine.result import Result
from gui.common import dialogs
from gui.common.background import wait_for
from gui.common.forms import OptionsDialog, OptionsForm
from gui.common.libraries import load_libraries
from gui.documents.document import Document
from gui.documents.preferences import Preferences
from gui.documents.recovery import Recovery
from gui.shell.keeping import Keeping
from gui.shell.matching import matched
from gui.shell.navigator import MAP, RESULTS
from gui.shell.saving import Saving
from gui.shell.solving import Solving
from gui.shell.workspace import Workspace

if TYPE_CHECKING:
    from engine.io.importers.series.selection import Imported, SeriesSource

T = TypeVar("T")


class Files(QObject):
    def __init__(
        self,
        document: Document,
        workspace: Workspace,
        saving: Saving,
        solving: Solving,
        keeping: Keeping,
        preferences: Preferences,
    ) -> None:
        super().__init__(workspace)
        self._document, self._workspace, self._preferences = document, workspace, preferences
        self._saving, self._solving, self._keeping = saving, solving, keeping

    def may_leave(self) -> bool:
        """Whether the open case may go: its edits are saved or given up, and so is any solve."""
        self._workspace.finish_typing()
        question = "A solve is still running. Stop it?"
        if self._solving.job and not dialogs.ask(self._workspace, question, [], ["Stop it"]):
            return False
        if not self._document.modified:
            return True
        question = f"Save your changes to {self._document.title}?"
        answer = dialogs.ask(self._workspace, question, [], ["Save", "Don't save"])
        return self._saving.save() if answer == "Save" else answer is not None

    def may_close(self) -> bool:
        """Whether the runs may go too: those that took long are kept on disk, exported or given up."""
        if not self.may_leave():
            return False
        self._keeping.finish()
        results = self._workspace.results
        if results is None or not (entries := results.worth_exporting()):
            return True
        question = "These results are lost when you close. Export them first?"
        details = [f"{entry.name}, which took {entry.waited_s / 60:,.0f} min" for entry in entries]
        answer = dialogs.ask(self._workspace, question, details, ["Export…", "Don't export"])
        if answer != "Export…":
            return answer is not None
        self._workspace.show_page(RESULTS)
        for entry in entries:
            with suppress(CaseError):  # The page says why it cannot be read.
                self._wait("Opening the run…", entry.fetched)
            results.select(results.entries.index(entry))
            if not (self._saving.export() and entry.exported):  # A brief does not keep the run.
                return False
        return True

    def new(self, study: str) -> None:
        if self.may_leave():
            self._load(self._wait("Starting a new case…", partial(_new_case, study)), None)
            self._workspace.show_page(MAP)

    def close(self) -> None:
        if self.may_close():
            self._load(None, None)
            self._keeping.close()
            if self._workspace.results:
                self._workspace.results.clear()

    def browse(self) -> None:
        from engine.io.opening import FILE_TYPES

        if path := dialogs.file_to_open(self._workspace, "Open", self._preferences.folder, FILE_TYPES):
            self.open(path)

    def browse_folder(self) -> None:
        if path := dialogs.folder_to_open(self._workspace, "Open a folder of CSV files", self._preferences.folder):
            self.open(path)

    def open(self, path: Path) -> None:
        """Open a case, a report or a file to import. If it cannot be read, the open case stays."""
        if not self.may_leave():
            return
        try:
            content = self._read(path)
        except CaseError as error:
            if not path.exists():
                self._preferences.drop_recent(path)
            dialogs.tell(self._workspace, f"{path.name} could not be opened.", error.problems)
            return
        if content is None:
            return
        is_sample = path.resolve() in samples()
        if isinstance(content, Result):
            self._load(content.case, None)
            self._workspace.results_page().add_report(content, path.stem)
            self._workspace.show_page(RESULTS)
        else:
            self._load(content, None if is_sample else self._wait(f"Opening {path.name}…", partial(_home_of, content)))
        if not is_sample:
            self._preferences.add_recent(path)
        if isinstance(content, Case) and self._wait(f"Opening {path.name}…", partial(_leaves_data_out, content)):
            self.match(asked_for=False)

    def match(self, *, asked_for: bool = True) -> None:
        """Let the user say what their own sheets and columns mean, and read the file again in that light."""
        self._workspace.finish_typing()
        try:
            case = matched(self._workspace, self._document.case, asked_for=asked_for)
        except CaseError as error:
            dialogs.tell(self._workspace, "The case's file could not be read again.", error.problems)
            return
        if case is not self._document.case:
            self._solving.abandon()
            self._document.load(case, self._document.path, modified=True, home=self._document.home)

    def drop(self, path: Path) -> None:
        """A price or load file joins the open case; anything else is opened."""
        has_profiles = self._document.is_open and PROFILES in self._document.study.tables
        if has_profiles and self._wait(f"Reading {path.name}…", partial(_holds_series, path)):
            self.import_series(path)
        else:
            self.open(path)

    def import_series(self, path: Path | None = None) -> None:
        from engine.io.importers import series
        from engine.io.importers.series.adding import added_to

        types = {"Price and load files, or a zip of them": series.PATTERNS}
        path = path or dialogs.file_to_open(self._workspace, "Import series", self._preferences.folder, types)
        if path is None:
            return
        self._workspace.finish_typing()
        try:
            imported = self._previewed(path, series.SeriesOptions, partial(added_to, self._document.case))
        except CaseError as error:
            dialogs.tell(self._workspace, f"{path.name} could not be imported.", error.problems)
            return
        if imported:
            place = Place(PROFILES.name, None, next(iter(imported.profiles)))
            self._document.commit("Import series", imported.case, place)
            self._workspace.go_to(place)

    def import_series_folder(self) -> None:
        if path := dialogs.folder_to_open(self._workspace, "Import a folder of series", self._preferences.folder):
            self.import_series(path)

    def new_from_prices(self, path: Path | None = None) -> None:
        """Guide the user from an operator's prices to a train's case, and solve it."""
        if not self.may_leave() or (path := path or self._price_files()) is None:
            return
        self._wait(f"Reading {path.name}…", load_libraries)
        from gui.shell.train_guide import guided_case

        try:
            case = guided_case(self._workspace, path)
        except CaseError as error:
            dialogs.tell(self._workspace, f"{path.name} could not be read as prices.", error.problems)
            return
        if case is not None:
            self._solving.abandon()
            self._document.load(case, None, modified=True)
            self._solving.solve()

    def _price_files(self) -> Path | None:
        from engine.io.importers import series

        details = ["Use the files as your grid operator publishes them. A year of prices or more is best."]
        answer = dialogs.ask(self._workspace, "Where are the prices?", details, ["In a folder…", "In one file…"])
        if answer == "In a folder…":
            return dialogs.folder_to_open(self._workspace, "A folder of price files", self._preferences.folder)
        types = {"Price files, or a zip of them": series.PATTERNS}
        return dialogs.file_to_open(self._workspace, "Prices", self._preferences.folder, types) if answer else None

    def _previewed(
        self, path: Path, options: type, convert: "Callable[[SeriesSource, Any], Imported]"
    ) -> "Imported | None":
        """None if the user cancels."""
        from engine.io.importers.series.selection import SeriesSource

        self._wait(f"Reading {path.name}…", load_libraries)
        from gui.shell.series_dialog import SeriesDialog, SeriesImport

        work = SeriesImport(SeriesSource(path), options, convert)
        dialog = SeriesDialog(self._workspace, work, self._wait(f"Reading {path.name}…", work.first_attempt))
        dialogs.run(dialog)
        return dialog.imported

    def offer_recovery(self, recovery: Recovery) -> bool:
        """Offer the edits that a crash left behind. True if some were recovered."""
        for copy, unsaved in recovery.abandoned():
            question = f"Switchyard closed before your changes to {unsaved.case.name} were saved. Recover them?"
            details = [f"They are from {unsaved.when:%Y-%m-%d at %H:%M}."]
            answer = dialogs.ask(self._workspace, question, details, ["Recover", "Discard"], cancel="Ask me later")
            if answer == "Recover":
                recovery.restore(copy, unsaved)
                return True
            if answer:
                recovery.discard(copy)
                self._keeping.give_up(unsaved.home)
        return False

    def _read(self, path: Path) -> Case | Result | None:
        """None if the user cancels an import."""
        from engine.io.importers import importer_for, series
        from engine.io.importers.series.opening import as_case

        text = f"Opening {path.name}…"
        importer = self._wait(text, partial(importer_for, path))
        if importer is None or not (fields := fields_of(importer.options)):
            return self._wait(text, partial(_case_or_report, path))
        if importer.options is series.FileOptions:
            imported = self._previewed(path, series.FileOptions, as_case)
            return imported.case if imported else None
        cases: list[Case] = []

        def read(options: dict[str, Cell]) -> None:
            cases.append(self._wait(text, partial(importer.read, path, options)))

        title = f"Import {path.name}"
        dialogs.run(OptionsDialog(self._workspace, title, importer.title, OptionsForm(fields), read, "Import"))
        return cases[0] if cases else None

    def _load(self, case: Case | None, path: Path | None) -> None:
        self._solving.abandon()
        self._document.load(case, path)
        self._document.noted.emit("")

    def _wait(self, text: str, task: Callable[[], T]) -> T:
        return wait_for(self._workspace, text, task)


def _case_or_report(path: Path) -> Case | Result:
    from engine.io.opening import read_case
    from engine.io.report.reading import is_report, read_report

    return read_report(path) if is_report(path) else read_case(path)


def _leaves_data_out(case: Case) -> bool:
    """A quick look, which spares a tidy workbook from being read twice."""
    from engine.io.xlsx.questions import has_unmatched

    return has_unmatched(case)


def _new_case(study: str) -> Case:
    from engine.io.xlsx.saving import new_case

    return new_case(study)


def _home_of(case: Case) -> Path | None:
    from engine.io.xlsx.saving import can_save_in_place

    return case.source.path.resolve() if case.source and can_save_in_place(case) else None


def _holds_series(path: Path) -> bool:
    from engine.files.books import CSV_SUFFIXES
    from engine.io.importers import importer_for, series

    try:
        if path.is_file() and path.suffix.lower() in CSV_SUFFIXES:
            return series.recognises(path)  # A meter file, too, joins the open case.
        importer = importer_for(path)
    except (CaseError, OSError):
        return False
    return importer is not None and importer.options is series.FileOptions
