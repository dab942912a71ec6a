"""The main job: open a sample, edit a cell, solve, read the four charts, export, and read the report back."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from engine.io.report.reading import read_report
from tests.gui.driving import checked, column, idle, press, type_into


def test_from_sample_to_report(windows, qtbot, user, tmp_path):
    window = windows()
    cards = window.start_page.samples[0]
    qtbot.mouseClick(cards.viewport(), Qt.MouseButton.LeftButton, pos=cards.visualItemRect(cards.item(1)).center())
    capacity = column(window, "batteries", "energy_mwh")[0] + 5
    type_into(window, "batteries", 0, "energy_mwh", str(capacity))
    type_into(window, "settings", None, "mip_gap", "2%")
    assert checked(qtbot, window) == []
    press(Qt.Key.Key_F5)
    assert window.menus.stop.isEnabled()
    idle(qtbot, window)
    results = window.workspace.results
    result, view = results.current_result(), results.run_view
    assert result.status == "optimal" and result.verified and results.isVisible()

    def chart(name):
        tab = view.show_tab(name)
        qtbot.waitUntil(lambda: view.ready and bool(tab.panels), timeout=30_000)
        return {trace.name: trace for panel in tab.panels for trace in panel.items}

    def table(name):
        return result.table(name, view.stage.currentText())

    prices = chart("lmp")
    assert list(prices) == column(window, "buses", "name")
    for bus, rows in table("prices").groupby("bus"):
        assert prices[bus].y == pytest.approx(rows["lmp"].to_numpy())

    dispatch = chart("dispatch")
    demand = table("demand").groupby("period")[["demand_mw", "shift_mw"]].sum().sum(axis=1).to_numpy()
    assert dispatch["Demand"].y == pytest.approx(demand)
    assert sum(trace.y for trace in dispatch.values() if trace.style == "stack") == pytest.approx(demand)

    storage, train = chart("storage"), column(window, "batteries", "name")[0]
    assert storage[train].y[1:] == pytest.approx(table("storage")["energy_mwh"].to_numpy())
    assert set(storage["Capacity"].y) == {capacity}
    assert storage["Discharge"].y == pytest.approx(table("storage")["discharge_mw"].to_numpy())

    routes, legs = chart("routes"), table("routes")
    moving = (legs["from_station"] != legs["to_station"]).to_numpy()
    assert moving.any() and np.array_equal(np.diff(routes[train].y) != 0, moving)
    assert len(routes["Charges"].x) == (table("storage")["charge_mw"] > 1e-3).sum()

    user.files = [tmp_path / "report.xlsx"]
    press(Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier)
    report = read_report(tmp_path / "report.xlsx")
    assert report.objective == pytest.approx(result.objective) and report.verified
    assert report.tables["prices"]["lmp"].to_numpy() == pytest.approx(result.tables["prices"]["lmp"].to_numpy())
    assert report.case.sheet("batteries").get(0, "energy_mwh") == capacity

    type_into(window, "batteries", 0, "energy_mwh", str(capacity + 1))
    assert "stale" in results.chooser.currentText()
    window.menus.undo.trigger()
    assert "stale" not in results.chooser.currentText()
