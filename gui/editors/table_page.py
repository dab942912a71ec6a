"""The editor of one table, with its commands for rows and columns."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QLineEdit, QMenu

from engine.case.case import Cell, name_of
from engine.case.fields import Field, Kind, Table
from engine.case.problems import CaseError, Place, listed
from engine.case.references import Reference
from engine.studies.study import Selection
from gui.common import dialogs, icons
from gui.common.commands import button, command, fill
from gui.common.forms import OptionsDialog, OptionsForm
from gui.common.text import label
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.documents.search import Scope
from gui.editors.folding import Folding
from gui.editors.page import EditorPage
from gui.editors.preview import PreviewPane
from gui.editors.selection import SelectedNumbers
from gui.editors.table_model import TableModel


class TablePage(EditorPage):
    model_type = TableModel

    def __init__(self, document: Document, checker: Checker, table: Table) -> None:
        self.model = self.model_type(document, checker, table)
        super().__init__(table, self.model, table.help)
        self._document = document
        self.model.confirm = self._confirm
        self.search = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.search.setObjectName("search")
        self.search.setFixedWidth(150)
        self.count = label("", "muted")
        self.tools.insertSpacing(1, 10)
        self.tools.insertWidget(2, self.count)
        self.folding, self.numbers = Folding(self.grid, self.model), SelectedNumbers(self.grid, self.model)
        self.above.addWidget(fold := button(self.folding.action))
        fold.setObjectName("link")
        fold.setVisible(self.folding.action.isVisible())
        self.folding.action.visibleChanged.connect(lambda: fold.setVisible(self.folding.action.isVisible()))
        self.below.addWidget(self.numbers.label)
        self._add_commands()
        self.preview = None
        if preview := next((each for each in document.study.previews if each.sheet == table.name), None):
            self.preview = PreviewPane(document, preview, self._selection)
            self.body.addWidget(self.preview)
            self.body.setSizes([600, 440])
            self.grid.selectionModel().selectionChanged.connect(self.preview.refresh)
        if all(field.kind is Kind.TEXT for field in table.fields):
            self.grid.wrap_text()
        for header in (self.grid.horizontalHeader(), self.grid.verticalHeader()):
            header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.grid.horizontalHeader().customContextMenuRequested.connect(self._column_menu)
        self.grid.verticalHeader().customContextMenuRequested.connect(self._row_menu)
        self.grid.horizontalHeader().sectionDoubleClicked.connect(self._header_double_clicked)
        self.search.textChanged.connect(self._filter)
        self.model.columnsInserted.connect(self._fit_new_columns)
        self.model.dataChanged.connect(self._count)
        self._count()
        self._explain()

    def _add_commands(self) -> None:
        grid = self.grid
        self.offer(
            fill=command(grid, "Fill &down", grid.fill_down, "Ctrl+D", icon="fill"),
            scale=command(grid, "&Scale…", self.numbers.ask_and_scale, icon="scale"),
            rename=command(grid, "Re&name…", self.rename, "Ctrl+F2"),
        )
        self.offer(
            add=command(grid, "&Add row", self.add_row, "Ctrl+Return", icon="add"),
            insert=command(grid, "&Insert rows above", self.insert_rows, "Ctrl++", "Ctrl+="),
            duplicate=command(grid, "D&uplicate", self.duplicate_rows, "Ctrl+Shift+D", icon="duplicate"),
            delete=command(grid, "D&elete rows", self.delete_rows, "Ctrl+-", icon="delete"),
        )
        noun = "profile" if self.table.other_columns else "column"
        self.offer(
            add_column=command(grid, f"Add {noun}…", self.add_column, icon="column"),
            delete_columns=command(grid, f"Delete {noun}", self.delete_columns),
            fold=self.folding.action,
        )
        self.offer(
            ascending=command(grid, "Sort ascending", lambda: self.sort(False)),
            descending=command(grid, "Sort descending", lambda: self.sort(True)),
            unsorted=command(grid, "Order of the workbook", lambda: self.sort(None)),
            filter=command(grid, "Filter r&ows", self.search.setFocus, "Ctrl+Shift+L"),
        )
        adding = ("add", "add_column") if self.table.other_columns else ("add",)
        for name in (*adding, "duplicate", "delete", "fill", "scale"):
            self.tools.addWidget(button(self.commands[name]))
        sorts = QMenu("Sort", self, icon=icons.icon("sort"))
        fill(sorts, [self.commands[name] for name in ("ascending", "descending", "unsorted")])
        self.tools.addWidget(button(sorts))
        self.tools.addSpacing(6)
        self.tools.addWidget(self.search)

    def go_to(self, place: Place) -> None:
        if not self.model.locate(place).isValid():
            self.search.clear()
        super().go_to(place)

    def scope(self) -> Scope:
        return Scope(self.table, self.model.order)

    def cell_help(self, row: int, column: int) -> list[str]:
        return [f"{self.model.columns[column]}:", *self.model.column_help(column)]

    def add_row(self) -> None:
        self._insert(len(self.model.sheet.rows), 1)

    def insert_rows(self) -> None:
        rows = self._rows()
        self._insert(rows[0] if rows else len(self.model.sheet.rows), len(rows) or 1)

    def duplicate_rows(self) -> None:
        if rows := self._rows():
            draft = self._document.draft()
            copies = draft.duplicate_rows(self.table.name, rows)
            self.model.commit("Duplicate", draft, copies[0])
            self.go_to(Place(self.table.name, copies[0]))

    def delete_rows(self) -> None:
        if rows := self._rows():
            top, column = self.grid.selected_rows()[0], self.grid.currentIndex().column()
            draft = self._document.draft()
            draft.remove_rows(self.table.name, rows)
            if self.model.commit("Delete rows", draft, rows[0]):
                self.grid.go_to(self.model.index(top, column))

    def add_column(self) -> None:
        def add(name: str) -> None:
            draft = self._document.draft()
            draft.add_column(self.table.name, self._free_column(name))
            self.model.commit("Add column", draft, None, name)
            self.go_to(Place(self.table.name, None, name))

        self._ask_name(self.commands["add_column"].iconText(), self.table.help, "", add)

    def delete_columns(self) -> None:
        self.grid.finish_typing()
        own = [self.model.columns[c] for c in self.grid.selected_columns() if c >= len(self.table.fields)]
        if not own:
            self._document.noted.emit("This column belongs to the study. Clear its cells instead.")
            return
        draft = self._document.draft()
        draft.remove_columns(self.table.name, own)
        self.model.commit("Delete column", draft, None, own[0])

    def rename(self) -> None:
        """Rename the current column if the user named it, or else the current row's item."""
        row, column = self.grid.currentIndex().row(), self.grid.currentIndex().column()
        if column >= len(self.table.fields):
            self._rename_column(self.model.columns[column])
        elif self.table.fields[0].kind is Kind.NAME:
            self.grid.go_to(self.model.index(row, 0))
            self.grid.edit(self.grid.currentIndex())
        else:
            self._document.noted.emit("There is no name to change here.")

    def sort(self, descending: bool | None) -> None:
        self.grid.finish_typing()
        column = self.model.columns[self.grid.currentIndex().column()]
        self.model.arrange(None if descending is None else (column, descending), self.model.filter)

    def _filter(self, text: str) -> None:
        self.grid.finish_typing()
        self.model.arrange(self.model.sorted_by, text)

    def _rows(self) -> list[int]:
        """The sheet's rows that are selected."""
        self.grid.finish_typing()
        return [self.model.sheet_row(row) for row in self.grid.selected_rows() if not self.model.is_spare(row)]

    def _selection(self) -> Selection:
        rows = tuple(self.model.sheet_row(row) for row in self.grid.selected_rows())
        return Selection(rows, tuple(self.model.columns[column] for column in self.grid.selected_columns()))

    def _insert(self, at: int, number: int) -> None:
        self.grid.finish_typing()
        draft = self._document.draft()
        draft.insert_rows(self.table.name, at, number)
        self.model.commit("Add rows", draft, at)
        self.go_to(Place(self.table.name, at))

    def _rename_column(self, old: str) -> None:
        def rename(name: str) -> None:
            if name != old:
                draft = self._document.draft()
                draft.rename_columns(self.table.name, {old: self._free_column(name)})
                self.model.commit("Rename column", draft, None, name)
                self.grid.fit_columns(self.model.columns.index(name))

        self._ask_name("Rename", "Whatever refers to it will follow.", old, rename)

    def _ask_name(self, title: str, help: str, old: str, use: Callable[[str], None]) -> None:
        def attempt(values: dict[str, Cell]) -> None:
            if not (name := name_of(values.get("name"))):
                raise CaseError("Enter a name.")
            use(name)

        self.grid.finish_typing()
        form = OptionsForm([Field(Kind.NAME, "The column's header.", "name", required=True)])
        form.set_value("name", old)
        dialogs.run(OptionsDialog(self, title, help, form, attempt))

    def _free_column(self, name: str) -> str:
        if name in self.model.columns:
            raise CaseError(f"There is already a column '{name}'. Enter another name.")
        return name

    def _confirm(self, orphans: list[Reference]) -> bool:
        names = listed(dict.fromkeys(f"'{each.name}'" for each in orphans))
        count = "1 cell refers" if len(orphans) == 1 else f"{len(orphans)} cells refer"
        question = f"{count} to {names}, and will need mending if it is removed:"
        case = self._document.case
        lines = [
            f"{each.place} {name_of(case.sheet(each.place.sheet).get(each.place.row or 0, 'name'))}" for each in orphans
        ]
        return dialogs.ask(self, question, lines, ["Remove"]) is not None

    def _column_menu(self, point: QPoint) -> None:
        if (column := self.grid.horizontalHeader().logicalIndexAt(point)) not in self.grid.selected_columns():
            self.grid.selectColumn(column)
        self._pop_up(point)

    def _row_menu(self, point: QPoint) -> None:
        if (row := self.grid.verticalHeader().logicalIndexAt(point)) not in self.grid.selected_rows():
            self.grid.selectRow(row)
        self._pop_up(point)

    def _header_double_clicked(self, column: int) -> None:
        """Rename a column that the user named; sort by any other."""
        name = self.model.columns[column]
        if column >= len(self.table.fields):
            self._rename_column(name)
        else:
            self.model.arrange((name, self.model.sorted_by == (name, False)), self.model.filter)

    def _fit_new_columns(self, parent: object, first: int, last: int) -> None:
        self.grid.fit_columns(first)

    def _count(self) -> None:
        shown, total = len(self.model.order), len(self.model.sheet.rows)
        rows = f"{total:,} row{'s' * (total != 1)}"
        self.count.setText(f"{shown:,} of {rows}" if shown < total else rows if total else "Empty: type or paste below")
