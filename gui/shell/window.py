"""The main window. It joins the document, the controllers and the pages, and does little itself."""

from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from gui.common.layouts import stack
from gui.common.text import label
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.documents.preferences import Preferences
from gui.documents.recovery import Recovery
from gui.shell.files import Files
from gui.shell.keeping import Keeping
from gui.shell.menus import Menus, Shell
from gui.shell.reloading import ReloadBar
from gui.shell.saving import Saving
from gui.shell.solving import Solving
from gui.shell.start_page import StartPage
from gui.shell.variants import Variants
from gui.shell.workspace import Workspace


class MainWindow(Shell):
    def __init__(self, folder: Path) -> None:
        """`folder` holds the preferences, the recovery copies and the kept runs."""
        super().__init__()
        self.setAcceptDrops(True)
        self.preferences = Preferences(folder)
        self.document = Document(self)
        self.checker = Checker(self.document)
        self.recovery = Recovery(self.document, folder / "recovery")
        self.workspace = Workspace(self.document, self.checker)
        self.solving = Solving(self.document, self.checker, self.workspace)
        self.saving = Saving(self.document, self.workspace, self.preferences)
        self.keeping = Keeping(self.document, self.workspace, folder / "runs")
        self.files = Files(self.document, self.workspace, self.saving, self.solving, self.keeping, self.preferences)
        self.variants = Variants(self.document, self.checker, self.workspace, self.solving)
        self.reload_bar = ReloadBar(self.document, self.workspace, self.saving)
        self.menus = Menus(self)
        self.start_page = StartPage(self.preferences)
        new, browse = QPushButton("New case"), QPushButton("Open…")
        new.setMenu(self.menus.new)
        browse.clicked.connect(self.menus.open.trigger)
        guide = QPushButton("Value a train from prices…")
        guide.clicked.connect(self.menus.from_prices.trigger)
        self.start_page.buttons.addWidget(guide)
        self.start_page.buttons.addWidget(new)
        self.start_page.buttons.addWidget(browse)
        self._views = QStackedWidget()
        self._views.addWidget(self.start_page)
        self._views.addWidget(self.workspace)
        self.setCentralWidget(centre := QWidget())
        centre.setLayout(stack(self.reload_bar, self._views, gap=0, grow=self._views))
        self.remark = label(style="muted")
        self.remark.setIndent(8)
        self.remark.setMinimumWidth(1)
        self.statusBar().addWidget(self.remark, 1)
        self.statusBar().addPermanentWidget(self.solving.progress)
        self.solving.progress.hide()
        self.start_page.chosen.connect(self.files.open)
        self.workspace.export_requested.connect(self.saving.export)
        self.document.noted.connect(self.remark.setText)
        self.document.stepped.connect(self._update)
        self.document.changed.connect(self.remark.clear)
        self.document.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        document = self.document
        self._views.setCurrentWidget(self.workspace if document.is_open else self.start_page)
        if self.isVisible() and not document.is_open:
            self.start_page.describe_samples()
        self.menus.tool_bar.setVisible(document.is_open)
        title = document.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] - Switchyard" if document.is_open else "Switchyard[*]")
        self.setWindowModified(document.modified)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            # The program that the file came from is frozen until this returns.
            QTimer.singleShot(0, self, lambda: self.files.drop(paths[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_close():
            event.ignore()
            return
        self.solving.abandon()
        self.keeping.finish()
        self.keeping.close()
        self.recovery.close()
        self.preferences.keep("geometry", self.saveGeometry())
