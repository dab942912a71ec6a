"""A new user builds a case on the map, by the mouse and the keys alone."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gui.shell.navigator import MAP, RESULTS
from tests.gui.driving import CTRL, checked, idle, press, type_text
from tests.gui.mapping import LEFT, Builder


def build(window, user, qtbot, look=lambda step, widget=None: None):
    """Cheap power at Coast cannot all reach City, whose own unit is dear. `look` is called after each step."""
    press(Qt.Key.Key_N, CTRL)
    assert window.workspace.current == MAP
    pages = set(window.workspace.pages)
    map = Builder(window)
    look("empty")
    for name, place in (("Coast", (0.2, 0.6)), ("Valley", (0.5, 0.25)), ("City", (0.8, 0.6))):
        map.click(place)
        type_text(name)
    look("buses")
    map.tool("line")
    map.drag("Bus Coast", "Bus Valley", lambda: look("drawing"))
    map.click("Bus Valley")
    map.click("Bus City")
    map.enter(limit_mw=60)
    look("lines")
    press(Qt.Key.Key_Escape)
    map.click("Bus Coast")
    look("bus")
    map.add_here("unit")
    map.enter(name="Hydro", max_mw=200, linear_cost=10)
    map.add_here("station")
    map.tool("unit")
    map.click("Bus City")
    map.enter(name="Peaker", linear_cost=100)
    map.add_here("load")
    map.enter(demand_mw=120)
    look("load")

    def give_values(dialog):
        dialog.show()
        look("profile", dialog)
        QTest.keyClick(dialog.values, Qt.Key.Key_A, CTRL)
        QTest.keyClicks(dialog.values, "60 60 120 120 60 60")
        QTest.keyClick(dialog.name, Qt.Key.Key_Return)

    user.answers = [give_values]
    QTest.mouseClick(map.field("demand_mw").profile, LEFT)
    with qtbot.waitActive(window):
        window.activateWindow()
    map.add_here("station")
    map.tool("track")
    map.drag("Station S1", "Station S2")
    look("track")
    map.tool("train")
    map.click("Bus Coast")
    map.enter(transport_cost=100)
    assert checked(qtbot, window) == [] and set(window.workspace.pages) - {RESULTS} == pages - {RESULTS}
    look("train")
    press(Qt.Key.Key_F5)
    idle(qtbot, window)
    assert window.workspace.current == RESULTS
    return window.workspace.results.current_result()


@pytest.mark.slow
def test_a_three_bus_case_with_a_train_is_built_and_solved_without_a_table(windows, user, qtbot):
    result = build(windows(), user, qtbot)
    routes = result.table("routes")
    assert result.verified and (routes["from_station"] != routes["to_station"]).sum() == 2
    # With no train, the line brings 6 x 60 MWh at $10 and the peaker makes 2 x 60 MWh at $100. The train has
    # one hour to load 50 MWh before it must leave for the peak, and makes two journeys at $100.
    assert result.figures["total_cost"] == pytest.approx(3600 + 12_000 - 50 * 90 + 200)
