"""Clicking a number says why, and What if not? solves again."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from engine.plots import Item
from engine.workflows.run import solve
from gui.charts.selection import Choice
from gui.results.page import ResultsPage
from gui.results.run_view import MAP, TABLES
from gui.shell.navigator import RESULTS
from tests.gui.driving import idle
from tests.gui.results.test_choosing import click, congested  # noqa: F401
from tests.studies.capacity_market.cases import cleared, three_deep
from tests.studies.clearing.tiny_cases import solved, tiny_case, unit
from tests.studies.rail_trading.cases import ferry


@pytest.fixture
def page(show):
    page = show(ResultsPage())
    page.add_run(congested())
    return page


def settled(qtbot, page, tab=None):
    qtbot.waitUntil(lambda: page.run_view.ready and page.why.ready, timeout=30_000)
    view = tab and page.run_view.show_tab(tab)
    qtbot.waitUntil(lambda: page.run_view.ready, timeout=30_000)
    page.grab()
    return view


def said(qtbot, page):
    settled(qtbot, page)
    QApplication.processEvents()
    assert page.why.isVisible()
    return " | ".join(each.text() for each in page.why.findChildren(QLabel) if each.isVisible())


def choose(page, sheet, name, period):
    page.run_view.selection.pick(Choice(Item(sheet, name), period))


def test_a_price_is_explained_from_a_chart_a_table_and_the_map(page, qtbot, click):  # noqa: F811
    assert page.why.isHidden()
    click(settled(qtbot, page, "lmp").panels[0], 2.2, 30)
    words = said(qtbot, page)
    assert "Price at B in period 2" in words and "G10 would give 1.00 MWh more" in words and "Line AB is full" in words

    table = settled(qtbot, page, TABLES).view
    qtbot.mouseClick(
        table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(table.model().index(0, 2)).center()
    )
    assert "The price at A in period 1 is $10.00/MWh." in said(qtbot, page)

    canvas = settled(qtbot, page, MAP).canvas
    end = canvas.drawing.geometry.links[0, -1]
    click(canvas, end.real, end.imag)
    assert "Price at B in period 1" in said(qtbot, page)


def test_a_units_hour_is_explained_from_the_dispatch_and_can_be_copied(page, qtbot, click):  # noqa: F811
    click(settled(qtbot, page, "dispatch").panels[0], 2, 70)
    assert "G10 is on in period 2" in said(qtbot, page) and page.why.what_if.isVisible()
    page.why.copy.click()
    assert "Energy sales\t1200.00" in QApplication.clipboard().text()


def test_a_journey_and_an_area_are_explained(page, qtbot):
    page.add_run(solve(ferry()))
    choose(page, "batteries", "T1", 1)
    assert "What if T1 did not make this journey?" in said(qtbot, page)
    page.add_run(cleared(three_deep()))
    assert page.why.isHidden()
    choose(page, "areas", "City", None)
    assert "Price in City" in said(qtbot, page) and not page.why.what_if.isVisible()


def test_it_never_shows_an_answer_to_an_earlier_question(page, qtbot):
    choose(page, "buses", "B", 1)
    assert "$30.00/MWh" in said(qtbot, page)
    choose(page, "buses", "A", 1)
    choose(page, "lines", "AB", 1)
    assert "$" not in said(qtbot, page)
    choose(page, "buses", "B", 1)
    page.add_run(replace(congested(), verified=False))
    assert "Only a verified result is explained." in said(qtbot, page)
    page.why.close_button.click()
    page.select(0)
    settled(qtbot, page)
    assert page.why.isHidden()


def test_a_name_is_never_read_as_markup(page, qtbot):
    page.add_run(solved(tiny_case([5], units=[unit("<b>{0}</b>", 10)])))
    choose(page, "buses", "A", 0)
    assert "<b>{0}</b> would give" in said(qtbot, page)
    assert {each.textFormat() for each in page.why.findChildren(QLabel)} == {Qt.TextFormat.PlainText}


@pytest.mark.slow
def test_what_if_not_solves_again_and_keeps_the_comparison(window, qtbot):
    """With G1 off in hour 1, G10 gives its 40 MW at 30 in place of 10."""
    window.document.load(congested().case.copy())
    page = window.workspace.results_page()
    page.add_run(congested())
    window.workspace.show_page(RESULTS)
    choose(page, "units", "G1", 0)
    assert "What if G1 were off in period 1?" in said(qtbot, page)
    page.why.what_if.click()
    idle(qtbot, window)
    assert "welfare falls by $800.00" in page.current_findings().conclusion
    assert window.document.case == congested().case
