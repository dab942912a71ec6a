"""What is done with the numbers that are selected in a table: their totals, and scaling them."""

from functools import partial

from PySide6.QtCore import QLocale, QObject

from engine.case.case import Cell
from engine.case.fields import PROFILES, Field, Kind
from engine.case.problems import CaseError
from engine.case.references import names_in
from gui.common import dialogs
from gui.common.background import Latest, wait_for
from gui.common.forms import OptionsDialog, OptionsForm
from gui.common.text import label
from gui.common.typed import cell_of
from gui.documents.arithmetic import OPERATIONS, Block, Totals, scale, totals
from gui.editors.grid import TableView
from gui.editors.table_model import TableModel

_AMOUNT = Field(Kind.NUMBER, "")
_FIELDS = (
    Field(Kind.CHOICE, "What to do to each number.", "operation", choices=tuple(OPERATIONS)),
    Field(Kind.TEXT, "For a tenth more, multiply by 1.1 or change by 10 percent.", "amount", required=True),
)


class SelectedNumbers(QObject):
    def __init__(self, grid: TableView, model: TableModel) -> None:
        super().__init__(grid)
        self._grid, self._model = grid, model
        self.label = label()
        self.work = Latest(self, pause_ms=30)
        self.work.done.connect(self._show)
        grid.selectionModel().selectionChanged.connect(self._add_up)
        model.dataChanged.connect(self._add_up)

    def ask_and_scale(self) -> None:
        self._grid.finish_typing()
        if not (numbers := wait_for(self._grid, "Counting…", self._totals()).numbers):
            self._model.document.noted.emit("Select the numbers to scale first. For a profile, go to Profiles.")
            return
        help = f"The selection holds {numbers:,} number{'s' * (numbers > 1)}. Names and other text stay as they are."
        form = OptionsForm(_FIELDS)
        dialog = OptionsDialog(self._grid, "Scale the selection", help, form, self._scale, "Scale")
        form.editors["amount"].setFocus()
        dialogs.run(dialog)

    def _scale(self, values: dict[str, Cell]) -> None:
        model, operation, typed = self._model, str(values["operation"]), str(values.get("amount", ""))
        if typed.endswith("%") and operation != "Change by percent":
            raise CaseError("For a percentage, choose Change by percent.")
        if not isinstance(amount := cell_of(typed.removesuffix("%"), _AMOUNT), int | float):
            raise CaseError("Enter the amount as a number, such as 1.1.")
        draft, block = model.document.draft(), self._block()
        work = partial(scale, draft, model.table, block, self._profiles(), operation, amount)
        before = wait_for(self._grid, "Scaling…", work)
        column, rows = next(iter(block.items()))
        model.commit("Scale", draft, rows[0], column)
        others = before.count - before.numbers
        left = f" Left as they were: {others:,} that hold text, such as a profile's name." if others else ""
        model.document.noted.emit(f"Scaled {before.numbers:,} cell{'s' * (before.numbers > 1)}.{left}")

    def _block(self) -> Block:
        order, block = self._model.order, dict[str, list[int]]()
        for part in self._grid.selectionModel().selection().toList():
            rows = order[part.top() : part.bottom() + 1]
            for column in range(part.left(), min(part.right() + 1, len(self._model.columns))):
                if rows and not self._grid.isColumnHidden(column):
                    name = self._model.columns[column]
                    block[name] = sorted({*block[name], *rows}) if name in block else rows
        return block

    def _profiles(self) -> list[str]:
        return names_in(self._model.document.case, PROFILES.name)

    def _totals(self) -> "partial[Totals]":
        return partial(totals, self._model.sheet, self._model.table, self._block(), self._profiles())

    def _add_up(self) -> None:
        self.work.run(self._totals())

    def _show(self, found: Totals) -> None:
        words = f"Count: {found.count:,}"
        if found.numbers:
            words = f"Sum: {_figure(found.sum)}     Average: {_figure(found.sum / found.numbers)}     {words}"
            words += f" ({found.numbers:,} with a number)" if found.numbers < found.count else ""
        self.label.setText(words if found.count > 1 else "")


def _figure(value: float) -> str:
    digits = max(7, len(f"{abs(value):.2f}") - 1)
    return QLocale().toString(float(value), "g", min(digits, 15))
