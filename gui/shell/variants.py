"""The Variants menu, and the same commands on the page of variants."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from engine.case.case import Cell, name_of
from engine.case.fields import Field, Kind
from engine.case.problems import CaseError, Place
from engine.case.variants import VARIANTS, variants_of, without_rows
from engine.studies.variants.checking import name_for
from gui.common import dialogs
from gui.common.commands import command, fill
from gui.common.forms import OptionsDialog, OptionsForm
from gui.common.text import menu_text
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.editors.variants_page import VariantsPage
from gui.shell.solving import Solving
from gui.shell.variant_dialog import VariantDialog
from gui.shell.workspace import Workspace

_HOW = "Edit the case as the variant should be, then choose Save changes as a variant."


class Variants(QObject):
    def __init__(self, document: Document, checker: Checker, workspace: Workspace, solving: Solving) -> None:
        super().__init__(workspace)
        self._document, self._checker, self._workspace, self._solving = document, checker, workspace, solving
        make = partial(command, workspace)
        self.record = make("Save changes as a variant…", self._record)
        self.show = make("Show the variants", partial(workspace.show_page, VARIANTS.name))
        self.solve_all = make("Solve all and compare", solving.solve_variants, "Ctrl+F5")
        self.solve = make("Solve", lambda: solving.solve_variant(self._chosen()))
        self.rename = make("Rename variant…", self._rename)
        self.delete = make("Delete variant", self._delete)
        self.solve_one = QMenu("Solve one", workspace)
        self.solve_one.aboutToShow.connect(self._list)
        self.menu = QMenu("Var&iants", workspace)
        fill(self.menu, (self.record, self.show, None, self.solve_one, self.solve_all))
        workspace.makers[VARIANTS.name] = self._make_page
        for signal in (document.changed, solving.changed, workspace.changed):
            signal.connect(self._enable)
        self._enable()

    def _make_page(self) -> VariantsPage:
        actions = (self.record, self.solve, self.solve_all, self.rename, self.delete)
        page = VariantsPage(self._document, self._checker, actions)
        page.grid.selectionModel().currentChanged.connect(self._enable)
        page.model.dataChanged.connect(self._enable)
        return page

    def _chosen(self) -> str:
        page = self._workspace.editor
        return page.variant if isinstance(page, VariantsPage) else ""

    def _enable(self) -> None:
        is_open, chosen, is_idle = self._document.is_open, self._chosen(), self._solving.job is None
        may_solve = is_idle and bool(variants_of(self._document.case))
        for action, is_on in (
            (self.record, is_open),
            (self.show, is_open),
            (self.solve_all, may_solve),
            (self.solve_one.menuAction(), may_solve),
            (self.solve, is_idle and bool(chosen)),
            (self.rename, bool(chosen)),
            (self.delete, bool(chosen)),
        ):
            action.setEnabled(is_on)
        short = chosen if len(chosen) < 25 else f"{chosen[:22]}…"
        self.solve.setText(menu_text(f"Solve '{short}'" if chosen else "Solve this variant"))

    def _list(self) -> None:
        self.solve_one.clear()
        for name in variants_of(self._document.case):
            self.solve_one.addAction(
                command(self.solve_one, menu_text(name), partial(self._solving.solve_variant, name))
            )

    def _record(self) -> None:
        self._workspace.finish_typing()
        if not self._document.history.index():
            dialogs.tell(self._workspace, "There are no changes to save yet.", [_HOW], warning=False)
            return
        dialog = VariantDialog(self._workspace, self._document)
        if dialogs.run(dialog) and dialog.outcome:
            name, case = dialog.outcome
            place = Place(VARIANTS.name, variants_of(case)[name][0].row)
            self._document.commit("Save changes as a variant", case, place, rest=f"the variant '{name}' was made")
            self._workspace.go_to(place)
            self._document.noted.emit(f"Made the variant '{name}'. The base case is as it was before those edits.")

    def _rename(self) -> None:
        self._workspace.finish_typing()
        if not (old := self._chosen()):
            return
        variants = variants_of(self._document.case)
        rows = [change.row for change in variants[old]]

        def rename(values: dict[str, Cell]) -> None:
            name = name_for(without_rows(self._document.case, rows), name_of(values.get("name")))
            if name != old and name in variants:
                raise CaseError(f"There is a variant '{name}' already. Enter another name.")
            draft = self._document.draft()
            draft.write(VARIANTS.name, [(row, "variant", name) for row in rows])
            self._document.commit("Rename variant", draft.case, Place(VARIANTS.name, rows[0]))

        form = OptionsForm([Field(Kind.NAME, "The variant's name.", "name", required=True)])
        form.set_value("name", old)
        dialogs.run(OptionsDialog(self._workspace, "Rename variant", "All of its rows take the name.", form, rename))

    def _delete(self) -> None:
        self._workspace.finish_typing()
        if name := self._chosen():
            rows = [change.row for change in variants_of(self._document.case)[name]]
            self._document.commit(
                "Delete variant", without_rows(self._document.case, rows), Place(VARIANTS.name, rows[0])
            )
            self._document.noted.emit(f"Deleted the variant '{name}'. Undo brings it back.")
