"""Takes the documentation's screenshots from the real window, by following the tutorial.

Run `python -m docs.images.make` from the project's folder. With `--every FOLDER` it also saves every view, in both
themes, to look over after a change.
"""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from engine.case.problems import Place
from engine.resources import samples
from gui.common import theme
from gui.shell.app import launch
from gui.shell.navigator import MAP, RESULTS
from gui.shell.window import MainWindow

HERE = Path(__file__).parent
SIZE = (1366, 700)
"""What a 1366 x 768 screen leaves beside a title bar and a task bar."""


def settle(done: Callable[[], bool] = lambda: True) -> None:
    loop = QEventLoop()
    timer = QTimer(interval=400)
    timer.timeout.connect(lambda: loop.quit() if done() else None)
    timer.start()
    loop.exec()


class Tour:
    def __init__(self, window: MainWindow, every: Path | None) -> None:
        self.window, self.every = window, every

    def shoot(self, name: str, *, for_docs: str = "light", widget: QWidget | None = None) -> None:
        """`for_docs` is the theme of the picture that the documentation uses, if it uses one."""
        for look in ("light", "dark") if self.every else filter(None, [for_docs]):
            theme.choose(look)
            settle(lambda: not self.window.checker.busy)
            settle()
            picture = (widget or self.window).grab()
            if look == for_docs:
                picture.save(str(HERE / f"{name}.png"))
            if self.every:
                picture.save(str(self.every / f"{name}_{look}.png"))

    def enter(self, sheet: str, row: int, column: str, text: str) -> None:
        self.window.workspace.go_to(Place(sheet, row, column))
        assert self.window.workspace.editor
        grid = self.window.workspace.editor.grid
        grid.cells.setData(grid.currentIndex(), text)

    def wait_for_job(self) -> None:
        settle(lambda: self.window.solving.job is None)

    def inputs(self) -> None:
        window = self.window
        self.shoot("start")
        window.files.open(samples()[0])
        for page in window.workspace.navigator.entries:
            window.workspace.show_page(page)
            if page == MAP:
                window.document.revisited.emit(Place("units", 0))  # As after an undo, which chooses the item.
            name = page.replace("(", "case_").rstrip(")")
            self.shoot(name, for_docs="light" * (page in ("profiles", "variants", MAP)))
        self.enter("units", 1, "max_mw", "lots")
        self.enter("units", 0, "bus", "B9")
        self.shoot("problems")
        window.document.history.setIndex(0)
        settle(lambda: not window.checker.busy)

    def results(self) -> None:
        window, page = self.window, self.window.workspace.results_page()
        window.solving.solve()
        self.wait_for_job()
        settle(lambda: page.run_view.ready)
        looks = {"(summary)": "light", "lmp": "light", "dispatch": "light", "storage": "light", "(map)": "dark"}
        for tab in page.run_view.tab_names():
            page.run_view.show_tab(tab)
            name, look = ("window", "light") if tab == "routes" else (tab.strip("()"), looks.get(tab, ""))
            self.shoot(name, for_docs=look)

    def studies(self) -> None:
        from gui.jobs import tasks
        from gui.results.sweep_dialog import SweepDialog, Variation

        window, page = self.window, self.window.workspace.results_page()
        column = "transport_cost"
        self.enter("batteries", 0, column, "3000")
        window.solving.solve()
        self.wait_for_job()
        page.compare(list(page.runs()))
        settle(lambda: page.current_findings() is not None)
        self.shoot("compare")
        window.document.history.undo()
        window.workspace.show_page(RESULTS)
        dialog = SweepDialog(window.document.case, window)
        variation = dialog.findChild(Variation)
        assert variation
        variation.choose("batteries", str(window.document.case.sheet("batteries").get(0, "name")), column)
        variation.values.setText("0 to 3000 step 500")
        dialog.show()
        self.shoot("sweep_dialog", for_docs="", widget=dialog)
        dialog.close()
        window.solving.start(tasks.sweep, window.document.case, dialog.vary())
        self.wait_for_job()
        self.shoot("sweep")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=Path, metavar="FOLDER")
    every = parser.parse_args().every
    if every:
        every.mkdir(parents=True, exist_ok=True)
    application = QApplication([])
    with tempfile.TemporaryDirectory() as home:
        window = launch(None, Path(home))
        window.showNormal()
        window.setGeometry(0, 0, *SIZE)
        settle(lambda: window.start_page.ready)
        tour = Tour(window, every)
        tour.inputs()
        tour.results()
        tour.studies()
        window.close()
    application.quit()


if __name__ == "__main__":
    main()
