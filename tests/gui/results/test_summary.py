import pytest
from PySide6.QtCore import Qt

from gui.results.run_view import SUMMARY, TABLES, RunView
from tests.studies.clearing.test_charts import ferry
from tests.studies.clearing.tiny_cases import buses, line, solved, tiny_case, unit

NAME = "<b>A&B</b>"


@pytest.fixture
def view(show):
    return show(RunView())


@pytest.fixture(scope="module")
def congested():
    units, lines = [unit("Near", 50), unit("Far", 10, "B")], [line("AB", limit_mw=30, name=NAME)]
    return solved(tiny_case([60, 20], buses=buses("AB"), units=units, lines=lines))


def click(qtbot, summary, text):
    cursor = summary.document().find(text)
    cursor.setPosition(cursor.selectionStart() + 2)
    qtbot.mouseClick(summary.viewport(), Qt.MouseButton.LeftButton, pos=summary.cursorRect(cursor).center())


def test_the_sentences_come_before_the_costs_and_names_stay_text(view, congested):
    view.show_result(congested)
    text = view.summary.toPlainText()
    order = ["costs $2,000", f"Line {NAME} is full in 1 period: 1 MW more is worth $40.00", "Total cost", "Objective"]
    assert sorted(order, key=text.index) == order and "Welfare" not in text and "Transport" not in text


def test_a_sentences_links_open_its_table_and_its_input(view, congested, qtbot):
    view.show_result(congested)
    qtbot.waitUntil(lambda: view.ready)
    with qtbot.waitSignal(view.place_activated) as activated:
        click(qtbot, view.summary, "(limit_mw)")
    assert (activated.args[0].sheet, activated.args[0].row) == ("lines", 0)
    click(qtbot, view.summary, "Binding limits")
    qtbot.waitUntil(lambda: view.ready)
    assert view.current_tab == TABLES and view.current_view().chooser.currentText().startswith("Binding limits")


def test_the_route_is_a_timetable_that_its_link_scrolls_to(view, qtbot):
    view.show_result(ferry())
    qtbot.waitUntil(lambda: view.ready)
    assert "Travels to" in view.summary.toPlainText() and "->" not in view.summary.toPlainText()
    click(qtbot, view.summary, "Timetable")
    assert view.current_tab == SUMMARY and view.summary.verticalScrollBar().value() > 0


def test_a_large_result_shows_its_verdict_at_once_and_its_sentences_soon(view, qtbot, congested, monkeypatch):
    monkeypatch.setattr("gui.results.summary._FEW_ROWS", 0)
    view.show_result(congested)
    assert "verified" in view.summary.toPlainText() and "What happened" not in view.summary.toPlainText()
    qtbot.waitUntil(lambda: view.ready)
    assert "What happened" in view.summary.toPlainText()
