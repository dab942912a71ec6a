"""The settings as a grid: every one that the study declares, whether or not the case gives it."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QColor

from engine.case.case import Cell, name_of
from engine.case.fields import SETTINGS, Field
from engine.case.periods import default_in
from engine.case.problems import CaseError, Place, Problem
from engine.studies import STUDIES
from gui.common import theme
from gui.common.text import default_of, help_of, written
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.editors.cell_model import EDITABLE, LEFT, READ_ONLY, ROOT, CellModel, Index, Role

VALUE = 1
_HEADERS = ("Setting", "Value", "Unit", "Default", "Meaning")
_STRAY = "Unknown or repeated, so it has no effect. Clear its value to remove it."


class SettingsModel(CellModel):
    def __init__(self, document: Document, checker: Checker) -> None:
        super().__init__(document, checker)
        self._fields = document.study.settings
        self._rows: list[tuple[str, int | None]] = []
        """Each setting's name and row in the sheet: the declared ones, and then any strays."""
        self._follow()
        document.changed.connect(self._follow)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(_HEADERS)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return EDITABLE if index.column() == VALUE else READ_ONLY

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        return {Role.DisplayRole.value: _HEADERS[section], Role.TextAlignmentRole.value: LEFT}.get(role)

    def field(self, row: int, column: int) -> Field | None:
        return self._fields[row] if column == VALUE and row < len(self._fields) else None

    def cell(self, row: int, column: int) -> Cell:
        name, position = self._rows[row]
        field = self.field(row, VALUE)
        if column == VALUE:
            return None if position is None else self._sheet.get(position, "value")
        return ((name, "", field.unit, default_of(field), field.help) if field else (name, "", "", "", _STRAY))[column]

    def shown(self, row: int, column: int) -> str:
        field = self.field(row, column)
        return written(self.cell(row, column)) or (written(default_in(self.document.case, field)) if field else "")

    def choices(self, row: int, column: int) -> Sequence[str]:
        return list(STUDIES) if (self._rows[row][0], column) == ("study", VALUE) else super().choices(row, column)

    def ink(self, row: int, column: int) -> QColor | None:
        return QColor(theme.current().muted) if column > VALUE else super().ink(row, column)

    def alignment(self, row: int, column: int) -> Qt.AlignmentFlag:
        return LEFT

    def problems(self, row: int, column: int) -> list[Problem]:
        if column != VALUE:
            return []
        name, position = self._rows[row]
        marks = self.checker.marks(SETTINGS.name)
        return marks.get((position, name)) or marks.get((position, "setting")) or []

    def explanation(self, row: int, column: int) -> list[str]:
        field = self.field(row, VALUE)
        return super().explanation(row, column) or (help_of(field) if field else [_STRAY])

    def locate(self, place: Place) -> QModelIndex:
        by_name = (row for row, (name, _) in enumerate(self._rows) if name == place.column)
        by_position = (row for row, (_, position) in enumerate(self._rows) if position == place.row)
        return self.index(next(by_name, next(by_position, 0)), VALUE)

    def place(self, row: int, column: int) -> Place:
        name, position = self._rows[row]
        return Place(SETTINGS.name, position, name)

    def write(self, verb: str, cells: Sequence[tuple[int, int, Cell]]) -> None:
        values = {row: value for row, column, value in cells if column == VALUE}
        draft, strays = self.document.draft(), []
        for row, value in values.items():
            name, position = self._rows[row]
            if position is None:
                draft.set_setting(name, value)
            elif value is None and row >= len(self._fields):
                strays.append(position)
            else:
                draft.set(SETTINGS.name, position, "value", value)
        if strays:
            draft.remove_rows(SETTINGS.name, strays)
        if values:
            place = Place(SETTINGS.name, None, self._rows[min(values)][0])
            self.document.commit(f"{verb} in {SETTINGS.title}", draft.case, place)

    def paste(self, block: list[list[str]], row: int, column: int) -> tuple[int, int, int, int] | None:
        """One column of values goes in at the cursor. Names with values beside them go in by name."""
        rows = {field.name: index for index, field in enumerate(self._fields)}
        if len(block[0]) == 1:
            texts = {row + down: line[0] for down, line in enumerate(block)}
        else:
            named = [(line[0].strip().lower(), line[1]) for line in block]
            texts = {rows.get(name, len(self._rows)): text for name, text in named if name not in ("", "setting")}
        if not texts or max(texts) >= len(self._rows):
            raise CaseError("The block does not fit. Paste values alone, or names of settings with their values.")
        values = self.read([(self.field(each, VALUE), text) for each, text in texts.items()])
        self.write("Paste", [(each, VALUE, value) for each, value in zip(texts, values, strict=True)])
        return min(texts), VALUE, max(texts), VALUE

    def _follow(self) -> None:
        case = self.document.case
        rows = [(field.name, case.setting_row(field.name)) for field in self._fields]
        used = {position for _, position in rows}
        names = map(name_of, case.sheet(SETTINGS.name).column("setting"))
        rows += [(name, position) for position, name in enumerate(names) if name and position not in used]
        resized = len(rows) != len(self._rows)
        if resized:
            self.beginResetModel()
        self._sheet, self._rows = case.sheet(SETTINGS.name), rows
        if resized:
            self.endResetModel()
        self.repaint()
