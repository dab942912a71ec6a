"""What is chosen in one view is chosen in all."""

from functools import cache

import pytest
from PySide6.QtCore import QPointF, Qt

from engine.plots import Item
from engine.workflows.run import solve
from gui.charts.selection import Choice
from gui.results.run_view import MAP, TABLES, RunView
from tests.gui.driving import small_case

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
