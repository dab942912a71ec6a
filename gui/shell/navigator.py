"""The list of pages: the results, the map, and every table of the study under its group."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from engine.case.fields import SETTINGS
from engine.case.variants import VARIANTS, variants_of
from gui.common import theme
from gui.common.text import tooltip
from gui.documents.checker import Checker
from gui.documents.document import Document

RESULTS, MAP = "(results)", "(map)"
"""Pages that are not tables. The others go by their sheets' names."""

_ALARM = "  ▲"
_PAGE = Qt.ItemDataRole.UserRole


class Navigator(QTreeWidget):
    chosen = Signal(str)

    def __init__(self, document: Document, checker: Checker) -> None:
        super().__init__(columnCount=2)
        self.setObjectName("navigator")
        self.setIndentation(10)
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setHeaderHidden(True)
        self.setAccessibleName("Pages")
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.setFixedWidth(self.fontMetrics().averageCharWidth() * 24 + 32)
        self.entries: dict[str, QTreeWidgetItem] = {}
        self._document, self._checker = document, checker
        self.currentItemChanged.connect(self._choose)
        for signal in (document.changed, checker.changed, theme.signals.changed):
            signal.connect(self._update)

    def rebuild(self) -> None:
        study = self._document.study
        self.entries = {}
        self.clear()
        top = self.invisibleRootItem()
        self._add(top, RESULTS, "Results", "Charts, tables and comparisons of the runs so far.")
        if study.network_map:
            self._add(top, MAP, "Map", "The case as it stands now.")
        groups: dict[str, QTreeWidgetItem] = {}
        tables = list(study.tables)
        tables.insert(sum(table.group == VARIANTS.group for table in tables), VARIANTS)
        for table in tables:
            if table.group not in groups:
                groups[table.group] = self._heading(table.group)
            self._add(groups[table.group], table.name, table.title, table.help)
        self.expandAll()
        self._update()

    def step(self, by: int) -> None:
        pages = list(self.entries)
        if pages and (item := self.currentItem()):
            self.chosen.emit(pages[(pages.index(item.data(0, _PAGE)) + by) % len(pages)])

    def _add(self, parent: QTreeWidgetItem, page: str, title: str, help: str) -> None:
        item = self.entries[page] = QTreeWidgetItem(parent, [title])
        item.setData(0, _PAGE, page)
        item.setToolTip(0, tooltip(help))
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setSizeHint(0, QSize(0, self.fontMetrics().height() + (12 if page in (RESULTS, MAP) else 7)))
        font = self.font()
        font.setBold(page in (RESULTS, MAP))
        item.setFont(0, font)

    def _heading(self, title: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self, [title.upper()])
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        item.setFirstColumnSpanned(True)
        item.setTextAlignment(0, Qt.AlignmentFlag.AlignBottom)
        item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 8))
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        font.setBold(True)
        item.setFont(0, font)
        return item

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item and self.entries and (page := item.data(0, _PAGE)):
            self.chosen.emit(page)

    def _update(self) -> None:
        colours, case = theme.current(), self._document.case
        for page, item in self.entries.items():
            if not (heading := item.parent()):
                continue
            severities = {problem.severity for some in self._checker.marks(page).values() for problem in some}
            rows = len(variants_of(case) if page == VARIANTS.name else case.sheet(page).rows)
            count = f"{rows:,}" if rows and page != SETTINGS.name else ""
            alarm = colours.error if severities - {"warning"} else colours.warning if severities else ""
            item.setText(0, item.text(0).removesuffix(_ALARM) + (_ALARM if alarm else ""))
            item.setText(1, f"{count} ")
            item.setForeground(0, QColor(alarm or colours.text))
            item.setForeground(1, QColor(colours.muted))
            heading.setForeground(0, QColor(colours.muted))
