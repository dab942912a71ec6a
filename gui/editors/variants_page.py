"""The editor of the variants: a table like any other, whose drop-downs know what a change can aim at."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QPushButton

from engine.case.case import Sheet, name_of
from engine.case.fields import Field, Kind
from engine.case.variants import VARIANTS, Change, changes_on, variants_of
from engine.studies.variants.labels import targets_for
from gui.common import layouts
from gui.common.text import help_of
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.editors.table_model import TableModel
from gui.editors.table_page import TablePage

_WIDTHS = {"variant": 170, "change": 90, "target": 290, "value": 130, "note": 420}
_ANY_VALUE = Field(Kind.NUMBER, "")


class _VariantsModel(TableModel):
    def change(self, row: int) -> Change | None:
        if self.is_spare(row):
            return None
        alone = Sheet(self.sheet.columns, [self.sheet.rows[self.sheet_row(row)]])
        return next(iter(changes_on(alone)), None)

    def field(self, row: int, column: int) -> Field | None:
        """A value is read as its target's column is. Until there is a target, a number is a number."""
        if self.columns[column] != "value":
            return super().field(row, column)
        change, study = self.change(row), self.document.study
        return (change and change.value_field(study.settings, study.tables)) or _ANY_VALUE

    def choices(self, row: int, column: int) -> Sequence[str]:
        if self.columns[column] == "variant":
            return list(variants_of(self.document.case))
        if self.columns[column] == "target":
            return targets_for(self.document.case, self.document.study, self.change(row) or Change("", "set", ""))
        field = self.field(row, column)
        return () if field and field.named_in else super().choices(row, column)


class VariantsPage(TablePage):
    model_type = _VariantsModel

    def __init__(self, document: Document, checker: Checker, actions: Sequence[QAction]) -> None:
        super().__init__(document, checker, VARIANTS)
        self.buttons = [_Button(action) for action in actions]
        strip = layouts.row(*self.buttons, margins=(0, 2, 0, 2))
        strip.addStretch()
        column = self.layout()
        assert isinstance(column, QBoxLayout)
        column.insertLayout(column.indexOf(self.body), strip)
        for index, name in enumerate(self.model.columns):
            self.grid.setColumnWidth(index, _WIDTHS.get(name, 130))

    @property
    def variant(self) -> str:
        """That of the row which the cursor is in."""
        name = " ".join(name_of(self.model.cell(max(self.grid.currentIndex().row(), 0), 0)).split()).casefold()
        return next((each for each in variants_of(self._document.case) if each.casefold() == name), "")

    def cell_help(self, row: int, column: int) -> list[str]:
        field = self.model.field(row, column)
        if self.model.columns[column] == "value" and field and field.help:
            return ["value:", *help_of(field)]
        return super().cell_help(row, column)


class _Button(QPushButton):
    """Unlike a tool button, it shows that it can be pressed."""

    def __init__(self, action: QAction) -> None:
        super().__init__()
        self._action = action
        self.clicked.connect(action.trigger)
        action.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.setText(self._action.text())
        self.setEnabled(self._action.isEnabled())
