import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QLocale
from PySide6.QtWidgets import QFileDialog, QMessageBox

from gui.common import dialogs
from gui.shell.window import MainWindow
from tests.gui.driving import small_case


class User:
    """Answers the dialogs that a test expects, in order, and keeps what they said."""

    def __init__(self):
        self.answers, self.files, self.read = [], [], []

    def meet(self, dialog):
        if isinstance(dialog, QMessageBox):
            self.read.append(dialog.text() + dialog.detailedText())
        assert self.answers, f"unexpected dialog: {dialog.windowTitle()} {self.read[-1:]}"
        answer = self.answers.pop(0)
        if callable(answer):
            answer(dialog)
        else:
            next(button for button in dialog.buttons() if button.text().replace("&", "") == answer).click()
        return dialog.result() == dialog.DialogCode.Accepted

    def pick(self, *arguments):
        return str(self.files.pop(0)), ""


@pytest.fixture
def user(monkeypatch):
    user = User()
    monkeypatch.setattr(dialogs, "run", user.meet)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", user.pick)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", user.pick)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *arguments: user.pick()[0])
    yield user
    assert not user.answers and not user.files, "a dialog that was expected did not appear"


@pytest.fixture
def windows(qtbot, user, tmp_path):
    """Makes windows that keep their preferences and recovery copies in the test's own folder."""
    made = []

    def make():
        made.append(MainWindow(tmp_path / "home"))
        made[-1].resize(1366, 700)
        with qtbot.waitActive(made[-1]):
            made[-1].show()
        return made[-1]

    QLocale.setDefault(QLocale.c())
    gc.disable()  # As in the application: see gui.common.background.Collector.
    yield make
    for window in made:
        window.solving.abandon()
        window.keeping.close()
        window.recovery.close()
        window.hide()
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QLocale.setDefault(QLocale.system())
    gc.collect(0)
    gc.enable()


@pytest.fixture
def window(windows):
    """A window on a small made-up case."""
    window = windows()
    window.document.load(small_case())
    return window
