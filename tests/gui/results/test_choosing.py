"""What is chosen in one view is chosen in all."""

from functools import cache

import pandas as pd
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QApplication

from engine.case.case import Case
from engine.plots import Item
from engine.studies.items import Items
from engine.workflows.run import solve
from gui.charts.selection import Choice
from gui.results.run_view import LONG_RUN, MAP, TABLES, RunView
from gui.results.table_links import Links
from tests.gui.driving import small_case
from tests.studies.long_run.cases import solved

LEFT = Qt.MouseButton.LeftButton


@cache
def congested():
    """G1 at A costs 10 and G10 at B costs 30. The line is full in hour 2 alone, when G10 gives 40 of the 90 MW."""
    case = small_case()
    case.sheets["lines"].set(0, "limit_mw", 50)
    return solve(case)


@pytest.fixture
def run(show):
    return show(RunView())


@pytest.fixture
def tab(run, qtbot):
    def tab(name=None):
        if run.result is None:
            run.show_result(congested())
        qtbot.waitUntil(lambda: run.ready, timeout=30_000)
        view = run.show_tab(name) if name else run.current_view()
        qtbot.waitUntil(lambda: run.ready, timeout=30_000)
        run.grab()
        return view

    return tab


@pytest.fixture
def click(qtbot):
    def click(canvas, x, y):
        at = canvas.view.mapFromScene(canvas.box.mapViewToScene(QPointF(x, y)))
        qtbot.mouseClick(canvas.view.viewport(), LEFT, pos=at)

    return click


def marked(view):
    model = view.frame_model
    return [
        [model.text(row, 0), model.text(row, 1)]
        for row in range(model.rowCount())
        if model.marked[model.source_row(row)]
    ]


def test_a_price_clicked_in_a_chart_is_chosen_in_the_other_charts_the_table_and_the_map(run, tab, click):
    click(tab("lmp").panels[0], 2.2, 30)
    assert run.selection.choice == Choice(Item("buses", "B"), 1, "day-ahead", "prices", "lmp")
    assert run.choice_bar.words.text() == "Chosen: Bus B, Hour 2"
    assert [mark.opacity() == 1 for mark in tab().panels[0].items.values()] == [False, True]
    assert [band.getRegion() for band in tab("dispatch").panels[0].bands] == [(1.5, 2.5)]
    assert marked(tab(TABLES).view) == [["B", "2"]]
    assert (tab(MAP).when.text(), tab().canvas.drawing.chosen) == ("Hour 2", [Item("buses", "B")])


def test_the_map_and_a_table_choose_too(run, tab, click, qtbot):
    canvas = tab(MAP).canvas
    middle = canvas.drawing.geometry.links[0, 8]
    click(canvas, middle.real, middle.imag)
    assert run.selection.choice == Choice(Item("lines", "AB"), 0, "day-ahead", "flows", "loading")
    tab().slider.setValue(1)
    assert run.selection.choice == Choice(Item("lines", "AB"), 1, "day-ahead", "flows", "loading")
    table = tab(TABLES).view
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(0, 2)).center())
    assert run.selection.choice == Choice(Item("buses", "A"), 0, "day-ahead", "prices", "lmp")
    qtbot.keyClick(table, Qt.Key.Key_Down)
    assert run.choice_bar.words.text() == "Chosen: Bus A, Hour 2"


def test_a_name_in_the_key_chooses_and_its_colour_hides(run, tab, qtbot):
    panel = tab("dispatch").panels[0]
    box = panel.legend.boxes[1].toRect()
    qtbot.mouseClick(panel.legend, LEFT, pos=box.topRight() + QPoint(-3, 5))
    assert (run.selection.choice.item, run.selection.choice.table) == (Item("units", "G10"), "dispatch")
    assert panel.legend.chosen == Item("units", "G10") and not panel.legend.dimmed
    qtbot.mouseClick(panel.legend, LEFT, pos=box.topLeft() + QPoint(8, 5))
    assert panel.legend.dimmed == {1}
    assert tab(MAP).canvas.drawing.chosen == [Item("units", "G10"), Item("buses", "B")]


def test_a_block_of_a_stack_is_its_unit_and_empty_space_is_an_hour_alone(run, tab, click, qtbot):
    panel = tab("dispatch").panels[0]
    for x, y, name, period in ((2, 70, "G10", 1), (2, 20, "G1", 1), (1, 80, "G1", 0)):
        click(panel, x, y)
        assert (run.selection.choice.item.name, run.selection.choice.period) == (name, period)
    run.choice_bar.later.click()
    assert run.selection.choice.period == 1 and not run.choice_bar.later.isEnabled()
    run.choice_bar.clear.click()
    viewport = panel.view.viewport()
    qtbot.mousePress(viewport, LEFT, pos=QPoint(200, 100))
    qtbot.mouseRelease(viewport, LEFT, pos=QPoint(400, 200))
    assert run.selection.choice == Choice(stage="day-ahead") and not panel.bands


def test_the_choice_leads_to_its_row_in_the_case_as_it_is_now(run, tab, qtbot):
    tab()
    run.selection.pick(Choice(Item("units", "G10")))
    edited = small_case()
    del edited.sheets["units"].rows[0]
    run.choice_bar.set_case(edited)
    with qtbot.waitSignal(run.place_activated) as signal:
        run.choice_bar.input_row.click()
    assert (signal.args[0].sheet, signal.args[0].row) == ("units", 0)
    run.selection.pick(Choice(Item("units", "G1")))
    assert "not in the open case" in run.choice_bar.words.text() and not run.choice_bar.input_row.isVisible()


def test_items_of_one_name_are_told_apart_by_their_kind():
    links = Links(Items(Case.of(units=[{"name": 1}], loads=[{"name": 1}])), "settlements")
    frame = pd.DataFrame({"participant": ["1", "1"], "kind": ["unit", "load"], "profit": [1.0, 2.0]})
    choice = links.choice_at(frame, list(frame), 1, 2)
    assert choice.item == Item("loads", "1") and links.rows_with(frame, list(frame), choice).tolist() == [1]


def test_a_large_case_opens_on_a_few_series_and_finds_the_rest(run, tab, click, qtbot):
    """Twelve islands. Unit n costs 10 + n and serves 1 + n MW, so its bus has that price."""
    each = range(12)
    case = Case.of(
        profiles=[{"period": 1}, {"period": 2}],
        buses=[{"name": f"B{n}"} for n in each],
        units=[{"name": f"G{n}", "bus": f"B{n}", "max_mw": 50, "linear_cost": 10 + n} for n in reversed(each)],
        loads=[{"name": f"L{n}", "bus": f"B{n}", "demand_mw": 1 + n} for n in each],
    )
    run.show_result(solve(case))

    def find(words):
        run.choice_bar.search.setText(words)
        qtbot.keyClick(run.choice_bar.search, Qt.Key.Key_Return)
        QApplication.processEvents()

    def series(plot):
        return {trace.name: round(trace.y[0], 6) for trace in plot.traces}

    prices = tab("lmp")
    assert series(prices.plots[0]) == {"Highest": 21, "Lowest": 10, "Median": 15.5}
    heat_map = prices.panels[1]
    click(prices.panels[0], 1, 21)
    find("b3")
    assert series(tab().plots[0]) == {"Highest": 21, "Lowest": 10, "Median": 15.5, "B11": 21, "B3": 13}
    assert prices.panels[1] is heat_map and heat_map.bands[1].getRegion() == (2.5, 3.5)
    find("G1")
    assert [series(plot) for plot in tab("dispatch").plots[1:]] == [{"G1": 2}]
    find("nobody")
    assert run.choice_bar.words.text() == "Nothing in this run has 'nobody' in its name."
    run.selection.clear()
    assert len(tab().plots) == 1


def test_a_long_runs_pages_choose_and_follow(run, tab, click):
    """Its periods last six hours, so 3 March, the eighth day, has periods 28 to 31."""
    run.show_result(solved())
    tab("lmp").span_bar.chosen.emit((0, 4))
    pages = tab(LONG_RUN)
    pages.show_page("heat_map")
    click(tab().plots.panels[0], 7, 2)
    assert run.choice_bar.words.text() == "Chosen: 3 Mar 2028 12:00"
    unit = solved().tables["dispatch"]["unit"].iloc[-1]
    run.selection.pick(Choice(Item("units", unit)))
    assert tab().plots.plots[0].title == f"Dispatch: Output, {unit}"
    pages.show_page("months")
    assert [row[0] for row in marked(tab().table)] == ["Mar 2028"]
    assert tab("lmp").panels[0].periods == (28, 32) and tab(MAP).when.text() == "3 Mar 2028 12:00"


def test_a_map_with_no_lines_offers_no_colouring_for_them(run, tab, click):
    case = Case.of(
        {"study": "rail_trading"},
        profiles=[{"period": 1, "price": 10}, {"period": 2, "price": 30}],
        stations=[{"name": "S", "price": "price"}],
        batteries=[{"name": "T", "energy_mwh": 1, "charge_mw": 1, "discharge_mw": 1, "start_station": "S"}],
    )
    run.show_result(solve(case))
    view = tab(MAP)
    assert view.node_layer.isVisible() and not view.link_layer.isVisible()
    click(view.canvas, 0, 0)
    assert run.selection.choice.item == Item("stations", "S")
