"""How quickly a year is read: `python -m benchmarks.year`. It needs a display, or QT_QPA_PLATFORM=offscreen.

The result is one solved day of a made-up grid of RTS-GMLC's size, repeated with a seasonal swing. It is no true
schedule, and serves only for timing. Each view stands beside the same view of the one day.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from benchmarks.window import run_until, timed
from engine.case.case import Case, Sheet, name_of
from engine.io.report.reading import read_report
from engine.io.report.writing import write_report
from engine.plots import Item
from engine.result import Result
from engine.workflows.run import solve
from gui.charts.map_view import MapView
from gui.charts.selection import Choice
from gui.common.background import Collector
from gui.results.chart_tab import ChartTab
from gui.results.long_run_view import LongRunView
from gui.results.run_view import RunView
from gui.results.tables_view import TablesView


def one_day(buses: int = 73, lines: int = 120, units: int = 75, plants: int = 75, products: int = 7) -> Result:
    random, hours = np.random.default_rng(0), np.arange(24)
    shapes = {
        "load": 0.8 - 0.2 * np.cos(hours * np.pi / 12),
    }
    shapes |= {f"sun {n}": np.maximum(-np.cos(hours * np.pi / 12), 0) for n in range(plants)}
    ends = [(n % buses, (n + 1 + 8 * (n // buses)) % buses) for n in range(lines)]
    unit = {"max_mw": 150, "must_run": True}
    case = Case.of(
        {"voll": 1000, "rail_span_periods": 4, "mip_gap": 0.01},
        profiles=[{"period": t + 1} | {name: float(shape[t]) for name, shape in shapes.items()} for t in range(24)],
        buses=[{"name": f"B{n}"} for n in range(buses)],
        lines=[
            {"name": f"L{n}", "from_bus": f"B{a}", "to_bus": f"B{b}", "reactance_pu": 0.05, "limit_mw": 90}
            for n, (a, b) in enumerate(ends)
        ],
        units=[
            {"name": f"G{n}", "bus": f"B{n % buses}", "technology": f"Fuel {n % 6}", "linear_cost": cost, **unit}
            for n, cost in enumerate(random.uniform(10, 60, units).tolist())
        ],
        renewables=[
            {"name": f"S{n}", "bus": f"B{n % buses}", "technology": "Solar", "available_mw": f"sun {n}", "scale": 40}
            for n in range(plants)
        ],
        loads=[{"name": f"D{n}", "bus": f"B{n}", "demand_mw": "load", "scale": 110} for n in range(buses)],
        reserves=[{"name": f"R{n}", "requirement_mw": 100, "shortage_price": 500} for n in range(products)],
        reserve_offers=[
            {"reserve": f"R{p}", "provider": f"G{n}", "price": random.uniform(1, 5)}
            for p in range(products)
            for n in range(units)
        ],
        stations=[{"name": f"T{n}", "bus": f"B{n}"} for n in range(2)],
        tracks=[{"from_station": "T0", "to_station": "T1", "travel_h": 4}],
        batteries=[{"name": "BEST", "energy_mwh": 200, "charge_mw": 50, "discharge_mw": 50, "start_station": "T0"}],
    )
    return solve(case)


def repeated(day: Result, days: int) -> Result:
    swing, tables = 1 + 0.2 * np.sin(np.arange(days) / 58), dict(day.tables)
    for name, frame in day.tables.items():
        if "period" in frame and len(frame):
            rows, which = np.arange(len(frame)), np.arange(days)[:, np.newaxis]
            rows, which = np.broadcast_arrays(rows.reshape(-1, 1, 1 if name == "binding_limits" else 24), which)
            long = frame.take(rows.ravel()).reset_index(drop=True)
            long["period"] += 24 * which.ravel()
            for column in long.select_dtypes("float"):
                long[column] = (long[column] * swing[which.ravel()]).round(9)
            tables[name] = long
    profiles, start = day.case.sheet("profiles"), datetime(2020, 1, 1)
    cells = [[start + timedelta(hours=t), *profiles.rows[t % 24][1:]] for t in range(24 * days)]
    case = replace(day.case, sheets=day.case.sheets | {"profiles": Sheet(profiles.columns, cells)})
    return replace(day, case=case, tables=tables)


def view_times(result: Result, cpu: bool = False) -> dict[str, float]:
    """Each view, from the click to the painted picture."""
    view = RunView()
    view.resize(1200, 650)
    view.show()

    def until_painted(click: Callable[[], object]) -> float:
        def is_ready() -> bool:
            return bool(view.glance.plots and view.summary.ready and getattr(view.current_view(), "ready", True))

        before = time.process_time()
        seconds = timed(click) + timed(lambda: run_until(is_ready, 60)) + timed(view.grab)
        return time.process_time() - before if cpu else seconds

    items = [Item(sheet, name_of(result.case.sheet(sheet).get(9, "name"))) for sheet in ("buses", "units")]
    choices = [*map(Choice, items), Choice(period=17)]
    times = {"summary": until_painted(partial(view.show_result, result))}
    times["the remaining tabs appear"] = until_painted(lambda: run_until(lambda: view.ready, 60))
    for name in view.tab_names()[1:]:
        times[name] = until_painted(partial(view.show_tab, name))
        tab = view.current_view()
        if isinstance(tab, LongRunView):
            times |= {page: until_painted(partial(tab.show_page, page)) for page in tab.page_names()[1:]}
        elif isinstance(tab, TablesView):
            for index in range(tab.chooser.count()):
                tab.chooser.setCurrentIndex(index)
                times[f"table {tab.chooser.currentText()}"] = until_painted(partial(tab.chooser.activated.emit, index))
            times |= pivot_times(tab, result, until_painted)
        elif isinstance(tab, ChartTab | MapView) and tab.span_bar.isVisible():
            zooms = [until_painted(partial(tab.span_bar.chosen.emit, span)) for span in ((0, 744), (24, 48), None)]
            times[f"{name}, slowest zoom"] = max(zooms)
        times[f"{name}, slowest choice"] = max(until_painted(partial(view.selection.pick, each)) for each in choices)
        until_painted(view.selection.clear)
    view.hide()
    return times


def pivot_times(
    tab: TablesView, result: Result, until_painted: Callable[[Callable[[], object]], float]
) -> dict[str, float]:
    """On the longest table, which is left in view as rows."""
    until_painted(partial(tab.open_table, max(result.tables, key=lambda name: len(result.tables[name])), {}))
    times = {"total of a column": until_painted(partial(tab.view.selectColumn, tab.view.frame.shape[1] - 1))}
    times["pivot by item"], pivot = until_painted(tab.pivoted.click), tab.pivot
    for box, name in (
        (pivot.columns, "provider"),
        (pivot.rows, "month"),
        (pivot.summary, "Highest"),
        (pivot.rows, "period"),
    ):
        if (index := box.findData(name)) >= 0:
            box.setCurrentIndex(index)
            times[f"pivot, then {name}"] = until_painted(partial(box.activated.emit, index))
    until_painted(tab.pivoted.click)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=366)
    parser.add_argument("--open", type=Path, metavar="REPORT", help="time this report's views instead")
    parser.add_argument("--report", action="store_true", help="also write the report and read it back")
    parser.add_argument("--cpu", action="store_true", help="count processor time, for a machine that is busy")
    options = parser.parse_args()
    collector = Collector(QApplication([]))
    day = one_day()
    year = read_report(options.open) if options.open else repeated(day, options.days)
    print(f"{sum(map(len, year.tables.values())):,} rows")
    short, long = (view_times(result, options.cpu) for result in (day, year))
    collector.stop()
    for name, seconds in long.items():
        beside = f"; {seconds / short[name]:.1f} times one day's" if name in short else ""
        print(f"{name}: {seconds:.2f} s; target 1 s {'met' if seconds < 1 else 'MISSED'}{beside}")
    if options.report:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "year.xlsx"
            print(f"Writing the report: {timed(partial(write_report, year, path)):.1f} s")
            print(f"Reading it back: {timed(partial(read_report, path)):.1f} s")
            sizes = [file.stat().st_size / 1e6 for file in (path, *Path(folder).rglob("*.csv"))]
            print(f"The workbook has {sizes[0]:.1f} MB, and the files beside it {sum(sizes[1:]):.0f} MB")


if __name__ == "__main__":
    main()
