"""How quick editing is: `python -m benchmarks.editing`. It needs a display, or QT_QPA_PLATFORM=offscreen.

The map's gestures stand beside a repaint of the same map, and the tables' commands beside a paste of one column.
Each is timed from the action to the painted window.
"""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.window import run_until, timed
from engine.case.case import Case
from engine.case.problems import Place
from engine.studies.sketch.reading import Entry
from gui.documents.arithmetic import scale
from gui.editors.map.page import MapPage
from gui.editors.table_page import TablePage
from gui.shell.app import launch
from gui.shell.navigator import MAP
from gui.shell.window import MainWindow


def made_up(buses: int, periods: int, profiles: int) -> Case:
    """A lattice with no coordinates and half again as many lines as buses."""
    side, values = round(buses**0.5), np.random.default_rng(0).uniform(5, 15, (periods, profiles)).round(3).tolist()
    ends = [(n, n + 1) for n in range(buses - 1) if (n + 1) % side] + [(n, n + side) for n in range(0, buses - side, 2)]
    return Case.of(
        profiles=[{"period": t + 1} | {f"p{n}": v for n, v in enumerate(row)} for t, row in enumerate(values)],
        buses=[{"name": f"B{n}"} for n in range(buses)],
        lines=[{"name": f"L{a}-{b}", "from_bus": f"B{a}", "to_bus": f"B{b}", "reactance_pu": 0.1} for a, b in ends],
        units=[{"name": f"G{n}", "bus": f"B{n}", "max_mw": 200} for n in range(0, buses, 5)],
        loads=[{"name": f"D{n}", "bus": f"B{n}", "demand_mw": f"p{n // 2 % profiles}"} for n in range(0, buses, 2)],
    )


def step(window: MainWindow, what: str, action: Callable[[], object], baseline: float = 0) -> float:
    run_until(lambda: not window.checker.busy, 120)
    seconds = timed(action) + timed(window.grab)
    print(f"  {what}: {seconds:.3f} s" + (f", {seconds / baseline:.1f} times the first" if baseline else ""))
    return seconds


def on_the_map(window: MainWindow) -> None:
    window.workspace.results_page()
    opening = timed(partial(window.workspace.show_page, MAP))
    page = window.workspace.pages[MAP]
    assert isinstance(page, MapPage)
    opening += timed(lambda: run_until(lambda: page.canvas.plan is not None, 120))
    print(f"  Open and lay out: {opening:.2f} s")
    run_until(lambda: page.map.ready, 120)
    time = partial(step, window, baseline=step(window, "Repaint", lambda: None))
    assert page.canvas.plan
    surface, left, parts = page.canvas.view.viewport(), Qt.MouseButton.LeftButton, page.sketch.parts
    pixel = complex(page.canvas.drawing.pixels(np.array(page.canvas.plan.points[Entry("buses", 0)])))
    start = QPoint(round(pixel.real), round(pixel.imag))
    time("Choose a bus", partial(QTest.mousePress, surface, left, pos=start))
    time("One move of a drag", partial(QTest.mouseMove, surface, start + QPoint(15, 15)))
    time("Drop, which pins every bus", partial(QTest.mouseRelease, surface, left, pos=start + QPoint(15, 15)))
    assert None not in window.document.case.sheet("buses").column("x")
    time("Draw a line", partial(page.add, parts[1], [Entry("buses", 0), Entry("buses", 2)]))
    time("Undo", window.menus.undo.trigger)


def in_the_profiles(window: MainWindow) -> None:
    window.workspace.go_to(Place("profiles", 0, "p0"))
    page, bar, document = window.workspace.editor, window.workspace.find_bar, window.document
    assert isinstance(page, TablePage)
    rows = range(len(page.model.order))
    QApplication.clipboard().setText("\n".join(["2.5"] * len(rows)))
    time = partial(step, window, baseline=step(window, "Paste a column", page.grid.paste))

    def add_up() -> None:
        page.grid.selectAll()
        run_until(lambda: not page.numbers.work.busy, 120)

    def scale_all() -> None:
        draft = document.draft()
        scale(draft, page.table, dict.fromkeys(page.model.columns, rows), [], "Multiply by", 1.1)
        page.model.commit("Scale", draft)

    time("Scroll with the first column frozen", partial(page.grid.horizontalScrollBar().setValue, 300))
    time("Select all and add up", add_up)
    bar.text.setText("2.5")
    bar.by.setText("3.5")
    time("Find next", bar.step)
    time("Replace a column's worth", bar.replace_all)
    assert set(document.case.sheet("profiles").column("p0")) == {3.5}
    time("Scale every profile", scale_all)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("--buses", 1354), ("--periods", 8760), ("--profiles", 50)):
        parser.add_argument(name, type=int, default=default)
    options = parser.parse_args()
    application = QApplication([])
    with tempfile.TemporaryDirectory() as home:
        window = launch(None, Path(home))
        window.showNormal()
        window.setGeometry(0, 0, 1366, 700)
        run_until(window.isVisible, 60)
        print(f"The map of {options.buses:,} buses")
        window.document.load(made_up(options.buses, 24, 1))
        on_the_map(window)
        print(f"{options.periods:,} periods by {options.profiles} profiles")
        window.document.load(made_up(2 * options.profiles, options.periods, options.profiles))
        in_the_profiles(window)
        window.document.load(None)
        window.close()
    application.quit()


if __name__ == "__main__":
    main()
