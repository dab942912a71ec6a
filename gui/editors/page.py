"""The page around a grid: its title, its help, and a line that explains the current cell."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSplitter, QWidget

from engine.case.fields import SETTINGS, Table
from engine.case.problems import Place
from gui.common import layouts
from gui.common.commands import Keys, command, fill
from gui.common.text import label
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.documents.search import Scope
from gui.editors.cell_model import CellModel
from gui.editors.grid import TableView
from gui.editors.settings_model import VALUE, SettingsModel


class EditorPage(QWidget):
    def __init__(self, table: Table, model: CellModel, help: str) -> None:
        super().__init__()
        self.table = table
        grid = self.grid = TableView(model)
        self.setFocusProxy(grid)
        self.hint = label("", "muted", wrap=True)
        self.tools = layouts.row(label(table.title, scale=1.35), gap=2)
        self.tools.addStretch()
        self.body = QSplitter(childrenCollapsible=False, handleWidth=8)
        self.body.addWidget(grid)
        about = label(help, "muted", wrap=True)
        self.above, self.below = layouts.row(about, grow=about), layouts.row(self.hint, gap=24, grow=self.hint)
        parts = (self.tools, self.above, self.body, self.below)
        self.setLayout(layouts.stack(*parts, margins=layouts.PAGE_MARGINS, grow=self.body))
        self.commands: dict[str, QAction] = {}
        self.menu_items: list[QAction | None] = []
        """For the Edit menu and the grid's own; None is a separator."""
        self.offer(
            cut=command(grid, "Cu&t", grid.cut, Keys.Cut),
            copy=command(grid, "&Copy", grid.copy, Keys.Copy),
            copy_headed=command(grid, "Copy with &headers", lambda: grid.copy(headers=True), "Ctrl+Shift+C"),
            paste=command(grid, "&Paste", grid.paste, Keys.Paste),
            clear=command(grid, "C&lear cells", grid.clear),
        )
        grid.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        grid.customContextMenuRequested.connect(self._pop_up)
        grid.selectionModel().currentChanged.connect(self._explain)
        model.dataChanged.connect(self._explain)

    def offer(self, **commands: QAction) -> None:
        """Add a group of commands. Their shortcuts work while this page is in view."""
        self.commands |= commands
        self.menu_items += [None, *commands.values()]
        self.addActions(list(commands.values()))

    def go_to(self, place: Place) -> None:
        self.grid.go_to(self.grid.cells.locate(place))

    def is_typing(self) -> bool:
        return self.grid.is_typing()

    def finish_typing(self) -> None:
        self.grid.finish_typing()

    def cursor_place(self) -> Place:
        index = self.grid.currentIndex()
        return self.grid.cells.place(max(index.row(), 0), max(index.column(), 0))

    def scope(self) -> Scope:
        """What a search of this page covers."""
        return Scope(self.table)

    def cell_help(self, row: int, column: int) -> list[str]:
        return self.grid.cells.explanation(row, column)

    def _explain(self) -> None:
        index = self.grid.currentIndex()
        if not index.isValid() or index.row() >= self.grid.cells.rowCount():
            return
        problems = [problem.message for problem in self.grid.cells.problems(index.row(), index.column())]
        self.hint.setText(" ".join(problems[:1] or self.cell_help(index.row(), index.column())))
        self.hint.setObjectName("error" if problems else "muted")
        self.hint.style().polish(self.hint)

    def _pop_up(self, point: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fill(menu, self.menu_items)
        menu.popup(self.cursor().pos())


class SettingsPage(EditorPage):
    def __init__(self, document: Document, checker: Checker) -> None:
        help = "Every setting of this study. A grey value is the default; clear a cell to go back to it."
        super().__init__(SETTINGS, SettingsModel(document, checker), help)
        self.grid.verticalHeader().hide()
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.grid.setColumnWidth(VALUE, max(self.grid.columnWidth(VALUE), 180))
        self.grid.setCurrentIndex(self.grid.cells.index(0, VALUE))
