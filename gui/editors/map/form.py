"""The fields of one row of a table, as a form made from their declarations."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QToolButton, QWidget

from engine.case.case import Sheet, name_of
from engine.case.fields import PROFILES, Kind, Table
from engine.case.problems import Place, Problem
from engine.case.references import names_in
from engine.case.values import is_blank
from gui.common import dialogs
from gui.common.layouts import stack
from gui.common.text import written
from gui.common.typed import cell_of
from gui.documents.arithmetic import shown_cells
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.editors.map.field_row import FieldRow
from gui.editors.map.profile_dialog import ProfileDialog

_POSITION = ("x", "y")


class ItemForm(QWidget):
    """Fields that are blank, seldom wanted and without a problem are folded away."""

    explained = Signal(str)

    def __init__(self, document: Document, checker: Checker, table: Table) -> None:
        super().__init__()
        self._document, self._checker, self._table = document, checker, table
        self.rows: dict[str, FieldRow] = {}
        self._sheet, self._row, self._usual = Sheet(), 0, set[str]()
        self.more = QToolButton()
        self.more.setObjectName("link")
        self.more.setCheckable(True)
        self.more.toggled.connect(self._fill)
        self._layout = stack(self.more, gap=4)
        self.setLayout(self._layout)

    def show_row(self, row: int, usual: set[str]) -> None:
        """`usual` are the columns to show even while they are blank."""
        if row != self._row or not self.isVisible():
            self._usual = set()
            for each in self.rows.values():
                each.revert()
        self._row = row
        self._usual |= usual
        self._fill()

    def focus_on(self, column: str) -> FieldRow | None:
        self._usual.add(column)
        self._fill()
        if row := self.rows.get(column):
            row.setFocus()
            row.line.selectAll()
        return row

    def finish_typing(self) -> None:
        for row in list(self.rows.values()):
            row.finish()

    def _fill(self) -> None:
        case, table, marks = self._document.case, self._table, self._checker.marks(self._table.name)
        sheet = self._sheet = case.sheet(table.name)
        folded = 0
        own = [column for column in sheet.columns if not table.field(column)]
        for column in (*(field.name for field in table.fields), *own):
            cell, field = sheet.get(self._row, column), table.field(column)
            problems = marks.get((self._row, column), [])
            if problems or (field and field.required) or not (is_blank(cell) or column in _POSITION):
                self._usual.add(column)  # It stays until another item is chosen, even if it is cleared.
            folded += column not in self._usual
            if column in self._usual or self.more.isChecked():
                row = self.rows.get(column) or self._add(column)
                default = shown_cells(sheet, table, column, [self._row])[0] if is_blank(cell) else None
                row.show_value(
                    written(cell),
                    written(default),
                    self._choices(row),
                    [each for each in problems if self._says(each, column)],
                )
        for column, row in self.rows.items():
            row.setVisible((column in own or bool(row.field)) and (column in self._usual or self.more.isChecked()))
        self.more.setText(
            "Show fewer fields" if self.more.isChecked() else f"Show {folded} more field{'s' * (folded > 1)}"
        )
        self.more.setVisible(folded > 0)

    def _says(self, problem: Problem, column: str) -> bool:
        """A problem between two fields of this row is written once, under the one that it blames."""
        at = problem.place
        return not at or (at.sheet, at.row) != (self._table.name, self._row) or at.column == column

    def _add(self, column: str) -> FieldRow:
        """Rows are made when first wanted, each in its declared place."""
        row = self.rows[column] = FieldRow(column, self._table.field(column))
        order = {field.name: index for index, field in enumerate(self._table.fields)}
        self.rows = dict(sorted(self.rows.items(), key=lambda item: order.get(item[0], len(order))))
        self._layout.insertWidget(list(self.rows).index(column), row)
        chain = [*(widget for each in self.rows.values() for widget in (each.editor, each.profile)), self.more]
        for first, second in pairwise(chain):
            self.setTabOrder(first, second)
        row.entered.connect(partial(self._enter, column))
        row.focused.connect(lambda: self.explained.emit(" ".join(row.help)))
        row.profile.clicked.connect(partial(self._vary, column))
        return row

    def _choices(self, row: FieldRow) -> list[str]:
        if (field := row.field) and field.refers_to:
            return names_in(self._document.case, field.refers_to)
        return [] if field is None else ["yes", "no"] if field.kind is Kind.FLAG else list(field.choices)

    def _enter(self, column: str, text: str) -> None:
        document, name, field = self._document, self._table.name, self._table.field(column)
        if document.case.sheet(name) != self._sheet:
            return  # Another case has been opened, and this form is on its way out.
        is_profile = field and field.kind is Kind.SERIES and text in names_in(document.case, PROFILES.name)
        cell, draft = text if is_profile else cell_of(text, field), document.draft()
        draft.write(name, [(self._row, column, cell)])
        if column == "name" and (draft.orphans(name) or name_of(cell) in self._other_names()):
            taken = f"There is already one called '{name_of(cell)}'." if cell else "Other cells refer to this name."
            document.noted.emit(f"{taken} Enter a name of its own.")
            return
        document.commit(f"Edit {column}", draft.case, Place(name, self._row, column))
        if draft.followed:
            document.noted.emit(f"Renamed, here and in {draft.followed} other cell{'s' * (draft.followed > 1)}.")

    def _other_names(self) -> set[str]:
        names = self._document.case.sheet(self._table.name).column("name")
        return {name_of(name) for row, name in enumerate(names) if row != self._row} - {""}

    def _vary(self, column: str) -> None:
        self.finish_typing()
        dialogs.run(ProfileDialog(self, self._document, self._table, Place(self._table.name, self._row, column)))
