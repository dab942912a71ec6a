"""How quick the window is: `python -m benchmarks.window`. It needs a display, or QT_QPA_PLATFORM=offscreen.

Each figure stands beside its target and, where bare Qt can do the like, beside that from the same run.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QTableWidget, QTableWidgetItem

import engine
from engine.case.case import Case
from engine.case.problems import Place
from engine.result import Result
from engine.workflows.run import solve
from gui.shell.app import launch
from gui.shell.navigator import RESULTS
from gui.shell.window import MainWindow

ROOT = Path(__file__).parents[1]
RAIL = ROOT / "tests" / "checks" / "rail118.xlsx"

_START = """
import os, sys
from pathlib import Path
if sys.argv[1:]:
    import gui  # It sets how Qt is loaded.
else:
    os.environ.pop("PYSIDE6_OPTION_LAZY", None)
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
if sys.argv[1:]:
    from engine.resources import samples
    from gui.shell.app import launch
    window = launch(samples()[0], Path(sys.argv[1]))
    ready = lambda: window.document.is_open
else:
    window = QMainWindow()
    window.show()
    ready = lambda: True
watch = QTimer(interval=5, timeout=lambda: ready() and window.grab() and os._exit(0))
watch.start()
application.exec()
"""


def timed(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def run_until(done: Callable[[], bool], most_s: float) -> float:
    """Run the event loop, and return the longest that it was held."""
    ticks, loop = [time.perf_counter()], QEventLoop()

    def tick() -> None:
        ticks.append(time.perf_counter())
        if done() or ticks[-1] - ticks[0] > most_s:
            loop.quit()

    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    return max(after - before for before, after in pairwise(ticks))


def start_up(*arguments: str) -> float:
    command = [sys.executable, "-c", _START, *arguments]
    return min(timed(lambda: subprocess.run(command, cwd=ROOT, check=True)) for _ in range(3))


def solve_and_stop(window: MainWindow, seconds: float) -> tuple[float, float]:
    """The longest hold of the event loop while rail118 builds and solves, and how long Stop then takes."""
    window.menus.solve.trigger()
    held = run_until(lambda: window.solving.job is None, seconds)
    if window.solving.job is None:
        return held, np.nan
    window.menus.stop.trigger()
    return held, timed(lambda: run_until(lambda: window.menus.solve.isEnabled(), 60))


def paste(window: MainWindow) -> tuple[float, float]:
    rows = [[f"New {n}", "1", *(f"{n + column},5" for column in range(8))] for n in range(2000)]
    QApplication.clipboard().setText("\n".join(map("\t".join, rows)))
    before = len(window.document.case.sheet("units").rows)
    window.workspace.go_to(Place("units", before))
    editor = window.workspace.editor
    assert editor is not None
    editor.commands["fold"].trigger()  # The block has every column, so those that are folded away must be in view.
    ours = timed(editor.grid.paste) + timed(QApplication.processEvents) + timed(window.grab)
    assert len(window.document.case.sheet("units").rows) == before + len(rows)
    bare = QTableWidget(len(rows), len(rows[0]))

    def fill() -> None:
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                bare.setItem(row, column, QTableWidgetItem(text))
        bare.grab()

    return ours, timed(fill)


def grid_result(buses: int) -> Result:
    """A made-up grid, solved for 24 hours: a ring with a load at each bus and a must-run unit at every fifth."""
    random = np.random.default_rng(0)
    line = {"reactance_pu": 0.02, "limit_mw": 40}
    unit = {"max_mw": 150, "must_run": True}
    case = Case.of(
        profiles=[{"period": hour + 1, "load": 0.8 - 0.2 * np.cos(hour * np.pi / 12)} for hour in range(24)],
        buses=[{"name": f"B{n}"} for n in range(buses)],
        lines=[{"name": f"L{n}", "from_bus": f"B{n}", "to_bus": f"B{(n + 1) % buses}", **line} for n in range(buses)],
        units=[
            {"name": f"G{n}", "bus": f"B{n}", "linear_cost": random.uniform(10, 60), **unit} for n in range(0, buses, 5)
        ],
        loads=[
            {"name": f"D{n}", "bus": f"B{n}", "demand_mw": "load", "scale": random.uniform(5, 15)} for n in range(buses)
        ],
    )
    result = solve(case)
    assert result.verified
    return result


def draw(window: MainWindow, result: Result) -> float:
    """The slowest of the result's views, each from the click to the painted picture."""
    window.document.load(result.case)
    run_until(lambda: not window.checker.busy, 60)
    page = window.workspace.results_page()
    window.workspace.show_page(RESULTS)

    def until_painted(click: Callable[[], object]) -> float:
        return timed(click) + timed(lambda: run_until(lambda: page.run_view.ready, 60)) + timed(window.grab)

    times = {"first view": until_painted(partial(page.add_run, result))}
    for tab in page.run_view.tab_names():
        times[tab.strip("()")] = until_painted(partial(page.run_view.show_tab, tab))
    print("  " + ", ".join(f"{name} {seconds:.2f} s" for name, seconds in times.items()))
    return max(times.values())


def report(what: str, seconds: float, target: float, baseline: float | None = None, of: str = "") -> None:
    beside = f"; {seconds / baseline:.1f} times {of} ({baseline:.3f} s)" if baseline else ""
    verdict = "not measured" if np.isnan(seconds) else "met" if seconds < target else "MISSED"
    print(f"{what}: {seconds:.3f} s; target {target:g} s {verdict}{beside}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solve-s", type=float, default=25, help="how long rail118 runs before Stop")
    parser.add_argument("--buses", type=int, default=1354)
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, {sys.platform}")
    with tempfile.TemporaryDirectory() as home:
        report("Window up, with the first sample", start_up(home), 2, start_up(), "an empty Qt window")
        application = QApplication([])
        endless = Path(home, RAIL.name)
        engine.write_case(engine.read_case(RAIL).with_values({"mip_gap": 0}), endless)
        window = launch(endless, Path(home))
        run_until(lambda: window.document.is_open, 60)
        run_until(lambda: False, 3)
        idle = run_until(lambda: False, 3)
        held, stop = solve_and_stop(window, options.solve_s)
        report("Longest hold of the event loop while rail118 solves", held, 0.1, idle, "an idle loop's")
        report(f"Stop after {options.solve_s:g} s", stop, 1)
        report("Stop while rail118 is being built", solve_and_stop(window, 1.0)[1], 1)
        ours, bare = paste(window)
        report("Paste 2,000 rows of 10 cells", ours, 1, bare, "filling a bare Qt table")
        report(f"Draw {options.buses:,} buses by 24 hours", draw(window, grid_result(options.buses)), 1)
        window.workspace.results_page().clear()  # Or closing would offer to export the long solve.
        window.close()
        application.quit()


if __name__ == "__main__":
    main()
