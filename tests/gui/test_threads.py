import os
import subprocess
import sys
from pathlib import Path

import pytest

RACE = """
import sys, threading
import gui
from PySide6 import QtWidgets
application = QtWidgets.QApplication([])
sys.setswitchinterval(1e-5)
names = "QCompleter QDial QCalendarWidget QMdiArea QWizard QTabBar QToolBox QDockWidget QColumnView QTreeView".split()
other = threading.Thread(target=lambda: [getattr(QtWidgets, name) for name in names])
other.start()
for name in names:
    getattr(QtWidgets, name)().metaObject()
other.join()
"""


@pytest.mark.slow
def test_a_class_of_qt_can_be_imported_on_one_thread_as_it_is_first_used_on_another():
    plain = {name: value for name, value in os.environ.items() if name != "PYSIDE6_OPTION_LAZY"}
    assert subprocess.run([sys.executable, "-c", RACE], cwd=Path(__file__).parents[2], env=plain).returncode == 0
