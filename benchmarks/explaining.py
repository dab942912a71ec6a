"""How soon an explanation appears in the window: `python -m benchmarks.explaining`.

It solves UnitCommitment.jl's 1,354-bus day under N-1, or takes `--case`, and times each choice until its explanation
is painted. It needs a display, or QT_QPA_PLATFORM=offscreen.
"""

import argparse
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from benchmarks.measure import ROOT, machine
from benchmarks.security import PEGASE
from benchmarks.window import report, run_until, timed
from engine.io.opening import read_case
from engine.io.report.reading import is_report, read_report
from engine.plots import Item
from engine.result import Result
from engine.studies.runs.single import inputs_of
from engine.workflows.run import solve
from gui.charts.selection import Choice
from gui.results.run_view import SUMMARY
from gui.shell.navigator import RESULTS
from gui.shell.window import MainWindow

TARGET_S = 0.5


def result_of(path: Path) -> Result:
    if is_report(path):
        return read_report(path)
    case = read_case(path)
    case.set_setting("mip_gap", 0.01)
    case.set_setting("security", "n-1")
    return solve(case)


def measure(window: MainWindow, result: Result, clicks: int) -> None:
    window.document.load(result.case)
    run_until(lambda: not window.checker.busy, 60)
    page = window.workspace.results_page()
    window.workspace.show_page(RESULTS)
    random, periods = np.random.default_rng(0), inputs_of(result.case).periods

    def click(sheet: str) -> tuple[float, float]:
        """The seconds on the clock, and those of the processor."""
        name = random.choice(np.array(result.case.sheet(sheet).column("name"), dtype=str))
        began = time.perf_counter(), time.process_time()
        page.run_view.selection.pick(Choice(Item(sheet, str(name)), int(random.integers(periods))))
        run_until(lambda: page.why.ready, 60)
        window.grab()
        assert page.why.explanation is not None
        return time.perf_counter() - began[0], time.process_time() - began[1]

    def time_of(what: str, sheet: str, count: int) -> None:
        seconds, cpu = max(click(sheet) for _ in range(count))
        report(f"{what} ({cpu:.3f} CPU s)", seconds, TARGET_S, bare, "painting the window")

    for what, pause_s in (("First price, the instant that the chart is drawn", 0), ("First price, after a look", 3)):
        page.why.hide()
        page.add_run(replace(result))  # A copy, of which nothing has been worked out yet.
        for tab in (SUMMARY, "lmp"):
            page.run_view.show_tab(tab)
            run_until(lambda: page.run_view.ready, 60)
        bare = timed(window.grab)
        run_until(lambda: False, pause_s)
        time_of(what, "buses", 1)
    time_of("Slowest later price", "buses", clicks)
    time_of("Slowest unit", "units", clicks)
    page.clear()  # Or closing would offer to export the long solve.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", type=Path, default=ROOT.parent / "shared" / "data" / PEGASE, help="or a report")
    parser.add_argument("--clicks", type=int, default=20)
    options = parser.parse_args()
    if not options.case.exists():
        sys.exit(f"There is no file {options.case}. Check --case.")
    print(machine())
    result = result_of(options.case)
    with tempfile.TemporaryDirectory() as home:
        application, window = QApplication([]), MainWindow(Path(home))
        window.resize(1366, 700)
        window.show()
        measure(window, result, options.clicks)
        window.close()
        application.quit()


if __name__ == "__main__":
    main()
