"""The manual's own window: its contents or the search's hits, beside the page."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QPushButton, QStackedWidget, QWidget

from gui.common.commands import Keys, command
from gui.common.layouts import row, stack
from gui.shell.cards import TARGET, add_card, card_list
from gui.shell.manual.pages import contents, excerpt, page_at, search, title_of
from gui.shell.manual.reader import Reader

_SIZE = QSize(1150, 900)


class ManualWindow(QWidget):
    def __init__(self, owner: QWidget) -> None:
        super().__init__(owner, Qt.WindowType.Window)
        self.setWindowTitle("Switchyard manual")
        self.reader, self.pages, self.hits = Reader(), QListWidget(), card_list("Search results")
        self.pages.setObjectName("cards")
        self.pages.setAccessibleName("Contents")
        self.pages.setSpacing(2)
        self.pages.setWordWrap(True)
        self._paths = contents()
        self.pages.addItems([title_of(path) for path in self._paths])
        self.query = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.query.setObjectName("search")
        self.query.setAccessibleName("Search the manual")
        self.back = QPushButton("Back")
        self._lists = QStackedWidget()
        self._lists.addWidget(self.pages)
        self._lists.addWidget(self.hits)
        self._lists.setFixedWidth(self.fontMetrics().averageCharWidth() * 48)
        side = stack(row(self.back, self.query, grow=self.query), self._lists, margins=(8, 8, 8, 8))
        self.setLayout(row(side, self.reader, gap=0, grow=self.reader))
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.9))
        self._typing = QTimer(self, singleShot=True, interval=200)
        self._typing.timeout.connect(self._search)
        self.query.textChanged.connect(lambda: self._typing.start())
        self.query.returnPressed.connect(self._open_first)
        self.pages.currentRowChanged.connect(self._open_page)
        self.hits.currentItemChanged.connect(self._open_hit)
        self.back.clicked.connect(self.reader.back)
        self.reader.turned.connect(self._turned)
        self.addAction(command(self, "Search", self._start_search, Keys.Find))
        self.addAction(command(self, "Back", self.reader.back, Keys.Back))
        self.addAction(command(self, "Close", self.close, "Esc", "Ctrl+W"))

    def show_page(self, path: Path, anchor: str = "") -> None:
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.raise_()
        self.activateWindow()
        self.query.clear()
        self.reader.open(path, anchor)
        self.reader.setFocus()

    def _start_search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _search(self) -> None:
        self._typing.stop()
        query = self.query.text().strip()
        self._lists.setCurrentWidget(self.hits if query else self.pages)
        self.hits.clear()
        for passage in search(query) if query else ():
            title = " › ".join(dict.fromkeys([page_at(passage.path).title, passage.heading]))  # noqa: RUF001
            add_card(self.hits, passage.heading, excerpt(passage, query), passage, title)
        if not self.hits.count():
            add_card(self.hits, "", "Nothing in the manual has all of those words.")

    def _open_first(self) -> None:
        self._search()
        self.hits.setCurrentRow(0)

    def _open_hit(self, item: QListWidgetItem | None) -> None:
        if item and (passage := item.data(TARGET)):
            self.reader.open(passage.path, passage.anchor, self.query.text())

    def _open_page(self, index: int) -> None:
        if self.reader.trail and self.reader.trail[-1][0] != self._paths[index]:
            self.reader.open(self._paths[index])

    def _turned(self) -> None:
        path = self.reader.trail[-1][0]
        self.back.setEnabled(len(self.reader.trail) > 1)
        self.setWindowTitle(f"{page_at(path).title} - Switchyard manual")
        if path in self._paths:
            self.pages.setCurrentRow(self._paths.index(path))
