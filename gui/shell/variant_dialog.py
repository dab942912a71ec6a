"""Turns the edits that were just made into a variant, and shows its changes before it does."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QListWidget, QWidget

from engine.case.case import Case
from engine.case.problems import CaseError, listed
from engine.case.variants import VARIANTS, variants_of, with_changes, without_rows
from engine.studies.variants.checking import name_for
from engine.studies.variants.recording import Recorded, record
from gui.common import dialogs
from gui.common.background import wait_for
from gui.common.layouts import stack
from gui.common.text import label
from gui.documents.document import Document

TITLE = "Save changes as a variant"
_HELP = "These changes become a variant, and the base case goes back to how it was before them. Undo reverses both."
_MOST_LISTED = 500
ADD_TO_IT, REPLACE = "Add to it", "Replace it"


class VariantDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle(TITLE)
        self.resize(600, 440)
        self._document, self._host = document, parent
        self.outcome: tuple[str, Case] | None = None
        """The variant's name, and the case that holds it."""
        self.name, self.since = QLineEdit(placeholderText="such as high gas"), QComboBox()
        self.changes, self.note, self.fault = (
            QListWidget(),
            label("", "muted", wrap=True),
            label("", "error", wrap=True),
        )
        self.changes.setAccessibleName("Changes")
        self._steps = document.steps[: document.history.index() + 1]
        for number, step in enumerate(self._steps[:-1], 1):
            self.since.addItem(
                f"{number}. {self._steps[number].text}" + f" (the first since {step.rest})" * bool(step.rest)
            )
        self.since.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.since.setCurrentIndex(max(index for index, step in enumerate(self._steps[:-1]) if step.rest))
        self.since.currentIndexChanged.connect(self._preview)
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("&From the edit", self.since)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = buttons.addButton("Save as a variant", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        parts = (label(TITLE, scale=1.2), label(_HELP, wrap=True), form, self.changes, self.note, self.fault, buttons)
        self.setLayout(stack(*parts, gap=10, margins=(12, 12, 12, 12), grow=self.changes))
        self._preview()

    def accept(self) -> None:
        try:
            name = name_for(self._document.case, self.name.text())
            found = self._recorded(name)
        except CaseError as error:
            self._say(str(error))
            return
        case = found.base
        if old := variants_of(case).get(name):
            details = ["If you add to it, each of these changes takes the place of any with the same target."]
            if not (
                answer := dialogs.ask(self, f"There is a variant '{name}' already.", details, [ADD_TO_IT, REPLACE])
            ):
                return
            targets = {change.target for change in found.changes}
            case = without_rows(case, [each.row for each in old if answer == REPLACE or each.target in targets])
        self.outcome = name, with_changes(case, found.changes)
        super().accept()

    def _recorded(self, name: str) -> Recorded:
        start = self.since.currentIndex()
        base, edited = self._steps[start].case, self._document.case
        found = wait_for(self._host, "Finding the changes…", partial(record, base, edited, name))
        if not found.changes:
            raise CaseError("These edits change no input of the study. Edit the case, or choose an earlier edit.")
        # The other variants stay as they are now, unless all that happened to them was to follow these edits' renames.
        if any(step.sheet == VARIANTS.name for step in self._steps[start + 1 :]):
            found.base.sheets[VARIANTS.name] = edited.sheet(VARIANTS.name)
        return found

    def _preview(self) -> None:
        self.changes.clear()
        self.note.hide()
        try:
            found = self._recorded("new")
        except CaseError as error:
            self._say(str(error))
        else:
            self._say("")
            more = len(found.changes) - _MOST_LISTED
            self.changes.addItems([*map(str, found.changes[:_MOST_LISTED]), *[f"… and {more:,} more"] * (more > 0)])
            self.note.setText(f"Edits in your own columns go in no variant, and are undone: {listed(found.left_out)}.")
            self.note.setVisible(bool(found.left_out))
        self.save.setEnabled(bool(self.changes.count()))

    def _say(self, fault: str) -> None:
        self.fault.setText(fault)
        self.fault.setVisible(bool(fault))
