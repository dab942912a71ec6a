"""Pivoting, totalling and charting a table in the window."""

import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from engine.plots import Item
from engine.studies.study import Findings
from gui.charts.selection import Choice
from gui.results.findings_view import FindingsView
from gui.results.tables_view import TablesView
from tests.gui.driving import small_case
from tests.gui.results.test_choosing import LEFT, congested
from tests.gui.results.test_page import cells
from tests.studies.clearing.test_charts import heated


@pytest.fixture
def choose(qtbot):
    def choose(view, **texts):
        qtbot.waitUntil(lambda: view.pivot is not None and view.ready, timeout=30_000)
        for name, text in texts.items():
            getattr(view, name).setCurrentText(text)
        view.rows.activated.emit(0)
        qtbot.waitUntil(lambda: view.ready, timeout=30_000)
        return cells(view.table)

    return choose


def test_a_table_is_totalled_pivoted_charted_and_copied(show, qtbot, choose):
    tables = show(TablesView())
    tables.show_result(congested(), "day-ahead")
    tables.open_table("dispatch", {"unit": "G1"})
    qtbot.waitUntil(lambda: tables.ready, timeout=30_000)
    tables.view.selectColumn(2)
    qtbot.waitUntil(lambda: tables.ready)
    assert tables.total.text() == "Output: total 90.00 MWh, mean 45.00 MW, highest 50.00 MW, lowest 40.00 MW"
    tables.all_rows.click()
    qtbot.waitUntil(lambda: tables.ready)
    tables.pivoted.click()
    pivot = tables.pivot
    choose(pivot, rows="Period", columns="Unit", figure="Cost ($)")
    assert [(trace.name, trace.y.tolist()) for trace in pivot.chart.panels[0].plot.traces[:2]] == [
        ("G1", [400, 500]),
        ("G10", [0, 1200]),
    ]
    pivot.table.sortByColumn(4, Qt.SortOrder.DescendingOrder)
    tables.copy.click()
    assert QApplication.clipboard().text().splitlines() == [
        "Period\tG1 ($)\tG10 ($)\tG2 ($)\tTotal ($)",
        "2\t500\t1200\t0\t1700",
        "1\t400\t0\t0\t400",
        "Total\t900\t1200\t0\t2100",
    ]
    with qtbot.waitSignal(tables.picked) as signal:
        qtbot.mouseClick(
            pivot.table.viewport(), LEFT, pos=pivot.table.visualRect(pivot.table.model().index(0, 2)).center()
        )
    assert signal.args == [Choice(Item("units", "G10"), 1, "", "dispatch", "cost")]


def test_a_pivot_keeps_to_one_stage_until_the_stages_are_set_side_by_side(show, qtbot, choose):
    tables = show(TablesView())
    tables.show_result(heated(), "cold")
    tables.open_table("dispatch", {"unit": "CHP"})
    tables.pivoted.click()
    assert choose(tables.pivot, figure="Heat (MW)") == [["CHP", "60.00"], ["Total", "60.00"]]
    assert tables.pivot.chart.plots[0].title.endswith("(cold)")
    by_stage = dict(choose(tables.pivot, rows="Stage"))
    assert (by_stage["day-ahead"], by_stage["cold"]) == ("30.00", "60.00") and "Total" not in by_stage


def test_findings_are_pivoted_and_lead_to_the_inputs(show, qtbot, choose):
    table = pd.DataFrame({"Unit": ["G2", "G2", "G1"], "Day": [1, 2, 1], "Profit ($)": [1.0, 2.0, 4.0]})
    view = show(FindingsView(Findings("Study", "", small_case(), {"Days": table})))
    qtbot.waitUntil(lambda: view.tables.ready)
    rows = view.tables.views["Days"]
    qtbot.mouseClick(rows.viewport(), LEFT, pos=rows.visualRect(rows.model().index(0, 2)).center())
    with qtbot.waitSignal(view.place_activated) as signal:
        view.choice_bar.input_row.click()
    assert (signal.args[0].sheet, signal.args[0].row) == ("units", 2)
    view.tabs.setCurrentWidget(view.pivot)
    assert choose(view.pivot.view) == [["G2", "3.00"], ["G1", "4.00"]]
    assert view.pivot.view.table.frame_model.marked.tolist() == [True, False]
    assert choose(view.pivot.view, summary="Total of any rows")[-1] == ["Total", "7.00"]
