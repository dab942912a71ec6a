"""The Help menu's commands, and F1 in the window and in its dialogs."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QWidget

from gui.common.commands import command
from gui.documents.document import Document
from gui.shell.workspace import Workspace


class Help(QObject):
    """The manual and its parser are loaded when they are first wanted."""

    def __init__(self, window: QWidget, document: Document, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._document, self._workspace = window, document, workspace
        self._here = command(window, "&Help on this page", self.open, "F1")
        self.actions: list[QAction] = [
            self._here,
            command(window, "&Manual", lambda: self.open("../README.md")),
            command(window, "A &first study", lambda: self.open("tutorial.md")),
        ]
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self._offer_in_dialog)

    def _offer_in_dialog(self) -> None:
        """A dialog blocks the window's shortcuts, but not its own."""
        dialog = QApplication.activeModalWidget()
        if dialog and (parent := dialog.parentWidget()) and parent.window() is self._window:
            dialog.addAction(self._here)

    def open(self, topic: str = "") -> None:
        """With no topic, at what is in view. Over a dialog it gets a window of its own, as the other is blocked."""
        from gui.shell.manual.topics import spot_of, topic_in_view
        from gui.shell.manual.viewer import ManualWindow

        dialog, document = QApplication.activeModalWidget(), self._document
        topic = topic or topic_in_view(self._workspace, document.study.name if document.is_open else None, dialog)
        owner = dialog or self._window
        viewers = (child for child in owner.children() if isinstance(child, ManualWindow))
        (next(viewers, None) or ManualWindow(owner)).show_page(*spot_of(topic))
