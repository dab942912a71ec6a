"""Folds away the columns of a table that hold nothing."""

from collections.abc import Iterable

from PySide6.QtCore import QModelIndex, QObject

from engine.case.problems import listed
from engine.case.values import is_blank
from gui.common import dialogs
from gui.common.commands import command
from gui.editors.grid import TableView
from gui.editors.table_model import TableModel

IN_VIEW, EVERY = "Columns in view", "Every column"


class Folding(QObject):
    """A column comes back once it has a value, a problem or the cursor. None folds while the user works."""

    def __init__(self, grid: TableView, model: TableModel) -> None:
        super().__init__(grid)
        self._grid, self._model = grid, model
        self.folded: set[int] = set()
        self.action = command(grid, "", self.toggle, "Ctrl+0")
        self._seen = model.sheet, model.checker.marks(model.table.name)
        model.dataChanged.connect(self._follow)
        model.targets = self._targets
        grid.selectionModel().currentChanged.connect(self._reveal)
        self._fold(self._unused() if model.sheet.rows else ())

    def toggle(self) -> None:
        self._grid.finish_typing()
        unused = set() if self.folded else self._unused()
        if (current := self._grid.currentIndex()).column() in unused:
            self._grid.go_to(current.siblingAtColumn(0))
        self._fold(unused)

    def _unused(self) -> set[int]:
        sheet, table = self._model.sheet, self._model.table
        marked = {column for _, column in self._model.checker.marks(table.name)}
        return {
            index
            for index, field in enumerate(table.fields)
            if index and not field.required and field.name not in marked
            if all(map(is_blank, sheet.column(field.name)))
        }

    def _fold(self, columns: Iterable[int]) -> None:
        self.folded = set(columns)
        for column in range(len(self._model.table.fields)):
            self._grid.setColumnHidden(column, column in self.folded)
        self._grid.updateGeometries()  # Now, so that the cursor can be scrolled to a column that came back.
        count = len(self.folded)
        self.action.setText(f"Show {count} unused column{'s' * (count > 1)}" if count else "Hide unused columns")
        names = (self._model.columns[column] for column in sorted(self.folded))
        self.action.setToolTip(f"<qt>{listed(names, 40)}</qt>" if count else "Fold away the columns that hold nothing")
        self.action.setVisible(bool(count or (self._model.sheet.rows and self._unused())))

    def _follow(self) -> None:
        now = self._model.sheet, self._model.checker.marks(self._model.table.name)
        if now[0] is not self._seen[0] or now[1] != self._seen[1]:
            self._seen = now
            self._fold(self.folded and self.folded & self._unused())

    def _reveal(self, current: QModelIndex) -> None:
        if current.column() in self.folded:
            self._fold(self.folded - {current.column()})

    def _targets(self, first: int, width: int) -> list[str] | None:
        """Where a block with no headers goes. One that crosses a fold could be meant in two ways, so the user says."""
        names = self._model.columns
        every = names[first:]
        in_view = [name for column, name in enumerate(names) if column >= first and column not in self.folded]
        if in_view[:width] == every[:width] or width >= len(every) or self._grid.holds_copy_from(first):
            return every
        ways = {IN_VIEW: in_view, EVERY: every} if width <= len(in_view) else {EVERY: every}
        details = [f"{way}: {listed(columns[:width], 12)}." for way, columns in ways.items()]
        question = "The block crosses columns that are folded away. Which columns does it hold?"
        answer = dialogs.ask(self._grid, question, details, list(ways))
        if answer == EVERY:
            self._fold(())
        return ways[answer] if answer else None
