"""How much room each case's kept runs take, and a way to free it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from engine.case.problems import CaseError
from gui.common import dialogs
from gui.common.background import wait_for
from gui.common.layouts import stack
from gui.common.text import label, tooltip
from gui.documents.document import UNSAVED
from gui.documents.run_store import MEGABYTE, RunStore, Usage


class KeptRunsDialog(QDialog):
    def __init__(self, parent: QWidget, store: RunStore, delete: Callable[[Usage], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Kept runs")
        self.resize(720, 380)
        self._store, self._delete = store, delete
        self._usage: list[Usage] = []
        self.total = label(wrap=True)
        self.cases = QTreeWidget()
        self.cases.setRootIsDecorated(False)
        self.cases.setAccessibleName("Cases with kept runs")
        self.cases.setHeaderLabels(["Case", "Folder", "Runs", "Size (MB)", "Latest"])
        self.cases.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.cases.header().setStretchLastSection(False)
        self.cases.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.cases.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.remove = buttons.addButton("Delete this case's runs…", QDialogButtonBox.ButtonRole.ActionRole)
        self.remove.setAutoDefault(False)
        self.remove.clicked.connect(self._ask)
        buttons.rejected.connect(self.reject)
        parts = (label("Kept runs", scale=1.2), self.total, self.cases, buttons)
        self.setLayout(stack(*parts, gap=10, margins=(12, 12, 12, 12), grow=self.cases))
        self._list(parent)

    def _list(self, host: QWidget) -> None:
        self._usage = [each for each in wait_for(host, "Looking…", self._store.usage) if each.runs]
        used = sum(each.size for each in self._usage)
        self.total.setText(
            f"Kept runs take {used / MEGABYTE:,.1f} MB of the {self._store.limit / MEGABYTE:,.0f} MB that they may. "
            "None is deleted unless you say so. Deleting them leaves the workbooks and reports as they are."
        )
        self.cases.clear()
        for each in self._usage:
            folder = "" if each.home.startswith(UNSAVED) else str(Path(each.home).parent)
            texts = [_title(each), folder, f"{each.runs:,}", f"{each.size / MEGABYTE:,.2f}", f"{each.latest:%Y-%m-%d}"]
            item = QTreeWidgetItem(self.cases, texts)
            item.setToolTip(1, tooltip(folder))
            for column in (2, 3):
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.cases.setCurrentIndex(self.cases.model().index(0, 0))
        self.remove.setEnabled(bool(self._usage))

    def _ask(self) -> None:
        usage = self._usage[self.cases.currentIndex().row()]
        question = f"Delete the kept runs of {_title(usage)}?"
        if dialogs.ask(self, question, ["To see them again you would have to solve again."], ["Delete"]):
            try:
                self._delete(usage)
            except CaseError as error:
                dialogs.tell(self, "Not all of them were deleted.", error.problems)
            self._list(self)


def _title(usage: Usage) -> str:
    return UNSAVED if usage.home.startswith(UNSAVED) else Path(usage.home).name
