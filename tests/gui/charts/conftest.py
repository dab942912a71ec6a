import gc

import pytest
from PySide6.QtCore import QLocale

from gui import theme


@pytest.fixture
def show(qtbot):
    """Puts a widget on the screen at a laptop's size."""

    def show(widget):
        qtbot.addWidget(widget)
        widget.resize(1100, 650)
        with qtbot.waitExposed(widget):
            widget.show()
        return widget

    QLocale.setDefault(QLocale.c())
    gc.disable()  # As in the application: see gui.background.Collector.
    yield show
    if theme.current().dark:
        theme.apply(theme.LIGHT)
    QLocale.setDefault(QLocale.system())
    gc.collect(0)
    gc.enable()
