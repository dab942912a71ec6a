from datetime import datetime

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.case.case import Case, Sheet
from gui.editors.find_bar import WHOLE_CASE
from gui.editors.folding import EVERY, IN_VIEW
from tests.gui.driving import CTRL, at, checked, column, filled, paste, press, small_case, type_text

Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton


def in_view(page):
    return [name for index, name in enumerate(page.model.columns) if not page.grid.isColumnHidden(index)]


def select(page, name, top=0, bottom=2, to=""):
    page.grid.select(top, page.model.columns.index(name), bottom, page.model.columns.index(to or name))


def test_the_names_stay_in_view_and_can_be_clicked_and_typed_over(window):
    page = at(window, "units")
    page.commands["fold"].trigger()
    grid = at(window, "units", 2, "owner").grid
    grid.select(2, 0, 2, 0)
    width, offset = grid.columnWidth(0), grid.horizontalScrollBar().value()

    def names():
        return grid.viewport().grab().toImage().copy(0, grid.rowHeight(0), width - 2, grid.rowHeight(1) - 2)

    scrolled = names()
    grid.horizontalScrollBar().setValue(0)
    assert offset > 1000 and scrolled == names()
    grid.horizontalScrollBar().setValue(offset)
    QTest.mouseClick(grid.viewport(), LEFT, pos=QPoint(10, grid.rowViewportPosition(1) + 5))
    type_text("Gas", key=None)
    assert QApplication.focusWidget().x() == 0
    press(Key.Key_Return)
    assert column(window, "units", "name") == ["G1", "Gas", "G2"] and grid.horizontalScrollBar().value() == offset
    at(window, "units", 0, "max_mw")
    assert grid.visualRect(grid.currentIndex()).left() >= width, "the cursor must not hide under the names"
    QTest.mouseClick(grid.horizontalHeader().viewport(), LEFT, pos=QPoint(20, 10))
    assert grid.selected_columns() == [0]


def test_unused_columns_fold_away_and_come_back(window):
    page = at(window, "units")
    used = ["name", "bus", "max_mw", "linear_cost", "owner"]
    assert in_view(page) == used
    assert page.commands["fold"].text() == f"Show {len(page.model.columns) - 5} unused columns"
    page.commands["fold"].trigger()
    assert in_view(page) == page.model.columns
    at(window, "units", 0, "min_mw").commands["fold"].trigger()
    assert in_view(page) == used and not window.document.modified
    at(window, "units", 0, "linear_cost").grid.selectColumn(5)
    press(Key.Key_Delete)
    assert in_view(page) == used, "a column does not vanish under the user's hands"
    empty = at(window, "renewables")
    assert in_view(empty) == empty.model.columns


def test_a_fold_never_hides_a_value_or_a_problem(window, qtbot):
    page = at(window, "units", 3)
    paste("name\tbus\tmax_mw\tinitial_mw\nG4\tA\t5\t3\n")
    assert "initial_mw" in in_view(page) and "initial_h" not in in_view(page)
    checked(qtbot, window)
    assert "initial_h" in in_view(page), "the warning about initial_mw points at this blank cell"


@pytest.mark.parametrize(
    ("answer", "least", "cost"),
    [(IN_VIEW, [None] * 3, [7, 30, 50]), (EVERY, [7, None, None], [10, 30, 50]), ("Cancel", [None] * 3, [10, 30, 50])],
)
def test_a_block_that_crosses_a_fold_goes_where_the_user_says(window, user, answer, least, cost):
    user.answers = [answer]
    at(window, "units", 0, "max_mw")
    paste("61\t7\n")
    assert "max_mw and linear_cost" in user.read[0] and "max_mw and min_mw" in user.read[0]
    assert (column(window, "units", "min_mw"), column(window, "units", "linear_cost")) == (least, cost)
    assert window.document.modified == (answer != "Cancel")


def test_cells_copied_across_a_fold_land_in_their_own_columns_and_a_fill_skips_it(window):
    page = at(window, "units")
    select(page, "max_mw", 0, 0, to="linear_cost")
    press(Key.Key_C, CTRL)
    at(window, "units", 2, "max_mw")
    press(Key.Key_V, CTRL)
    assert window.document.case.sheet("units").rows[2] == ["G2", "B", 60, 10, "North"]
    select(page, "max_mw", 1, 1, to="linear_cost")
    paste("4")
    assert window.document.case.sheet("units").rows[1] == ["G10", "B", 4, 4, "South"]


@pytest.mark.parametrize(
    ("sheet", "first", "last", "words"),
    [
        ("units", "max_mw", "linear_cost", "Sum: 259 Average: 43.16667 Count: 6"),
        ("units", "startup_mw", "", "Sum: 169 Average: 56.33333 Count: 3"),
        ("units", "name", "", "Count: 3"),
        ("profiles", "period", "town", "Sum: 130 Average: 65 Count: 4 (2 with a number)"),
    ],
)
def test_the_selection_is_added_up_as_it_is_shown(window, qtbot, sheet, first, last, words):
    page = at(window, sheet)
    select(page, first, to=last)
    qtbot.waitUntil(lambda: not page.numbers.work.busy)
    assert " ".join(page.numbers.label.text().split()) == words


@pytest.mark.parametrize(
    ("operation", "amount", "expected"),
    [
        ("Multiply by", "1,1", [66, 110, 9.9]),
        ("Change by percent", "-10%", [54, 90, 8.1]),
        ("Divide by", "4", [15, 25, 2.25]),
        ("Add", "5", [65, 105, 14]),
    ],
)
def test_scaling_is_one_step(window, user, operation, amount, expected):
    user.answers = [filled(operation=operation, amount=amount)]
    page = at(window, "units")
    select(page, "name", to="max_mw")
    page.commands["scale"].trigger()
    assert column(window, "units", "max_mw") == expected and column(window, "units", "name") == ["G1", "G10", "G2"]
    press(Key.Key_Z, CTRL)
    assert window.document.case == small_case()


@pytest.mark.slow
def test_scaling_takes_defaults_leaves_profiles_and_refuses_nonsense(window, user):
    def answer(dialog):
        for operation, amount, fault in (
            ("Divide by", "0", "by 0"),
            ("Add", "x", "a number"),
            ("Add", "5%", "percent"),
        ):
            filled(operation=operation, amount=amount)(dialog)
            assert fault in dialog.fault.text()
        filled(operation="Multiply by", amount="2")(dialog)

    user.answers = [answer]
    loads = [{"name": "1", "bus": "A", "demand_mw": "2025"}, {"name": "2", "bus": "A", "demand_mw": "1,5"}]
    window.document.load(Case.of(profiles=[{"2025": 1}], loads=loads))
    page = at(window, "loads")
    page.commands["fold"].trigger()
    page.grid.selectAll()
    page.commands["scale"].trigger()
    assert window.document.case.sheet("loads").rows == [["1", "A", "2025", 2], ["2", "A", 3, 2]]


def search(window, text, by="", *, everywhere=False, whole=False):
    bar = window.workspace.find_bar
    press(Key.Key_H, CTRL)
    bar.text.setText(text)
    bar.by.setText(by)
    bar.whole_cell.setChecked(whole)
    if everywhere:
        bar.scope.setCurrentText(WHOLE_CASE)
    return bar


def visits(window, count, modifier=Qt.KeyboardModifier.NoModifier):
    places = []
    for _ in range(count):
        press(Key.Key_Return, modifier)
        place = window.workspace.editor.cursor_place()
        places.append((place.sheet, place.row, place.column))
    return places


def test_find_goes_round_a_table_or_the_case(window, qtbot):
    at(window, "units")
    press(Key.Key_F, CTRL)
    type_text("north", key=None)
    bar = window.workspace.find_bar
    qtbot.waitUntil(lambda: bar.count.text() == "2 matches")
    assert visits(window, 3) == [("units", 0, "owner"), ("units", 2, "owner"), ("units", 0, "owner")]
    search(window, "reserve", everywhere=True)
    setting, profile = ("settings", 1, "spinning_reserve_mw"), ("profiles", 0, "reserve")
    assert visits(window, 3) == [setting, profile, setting]
    search(window, "90")
    assert visits(window, 2, Qt.KeyboardModifier.ShiftModifier) == [("tariffs", 0, "price"), ("profiles", 1, "town")]
    bar.match_case.setChecked(True)
    search(window, "north").step()
    assert bar.count.text().startswith("No match")
    press(Key.Key_Escape)
    assert not bar.isVisible() and window.workspace.editor.grid.hasFocus() and not window.document.modified


def test_replace_takes_one_match_and_a_number_only_as_a_whole(window):
    at(window, "units", 0, "owner")
    search(window, "North", "East").buttons["Replace"].click()
    assert column(window, "units", "owner") == ["East", "South", "North"]
    search(window, "10", "12,5").buttons["Replace all"].click()
    assert window.document.case.sheet("units").rows[:2] == [
        ["G1", "A", 60, 12.5, "East"],
        ["G12,5", "B", 100, 30, "South"],
    ]


@pytest.mark.slow
def test_replacing_in_a_table_keeps_to_its_filter_and_references_follow(window):
    at(window, "units").search.setText("G2")
    search(window, "North", "East").replace_all()
    assert column(window, "units", "owner") == ["North", "South", "East"]
    at(window, "buses")
    search(window, "b", "Bay", whole=True).replace_all()
    assert (column(window, "units", "bus"), column(window, "lines", "name")) == (["A", "Bay", "Bay"], ["AB"])


def test_replacing_in_the_whole_case_is_one_step_and_applies_once(window, user):
    case = Case.of(
        {"flex_up_mw": "A load"},
        profiles=[{"period": datetime(2025, 1, 1), "A load": 1, "B load": 2}],
        buses=[{"name": "A"}, {"name": "AA"}, {"name": 2025}],
        loads=[{"name": "1", "bus": "A", "demand_mw": "A load"}, {"name": "2", "bus": "AA", "demand_mw": 2025.5}],
    )
    window.document.load(case)
    bar = window.workspace.find_bar
    bar.match_case.setChecked(True)
    search(window, "A", "AA", everywhere=True).replace_all()
    now = window.document.case
    assert now.sheet("loads").rows == [["1", "AA", "AA load"], ["2", "AAAA", 2025.5]]
    assert (now.setting("flex_up_mw"), now.sheet("profiles").columns[1]) == ("AA load", "AA load")
    window.menus.undo.trigger()
    assert window.document.case == case
    search(window, "2025", "2026").replace_all()
    assert column(window, "profiles", "period") == [datetime(2026, 1, 1)]
    assert (column(window, "buses", "name")[2], column(window, "loads", "demand_mw")[1]) == ("2026", 2025.5)
    user.answers = ["OK"]
    search(window, "A load", "B load").replace_all()
    assert "no name of its own" in user.read[0] and window.document.history.count() == 1


@pytest.mark.slow
def test_the_variants_are_searched_too(window):
    case = small_case()
    case.sheets["variants"] = Sheet.of([{"variant": "v", "change": "set", "target": "units.G2.max_mw", "value": 5}])
    window.document.load(case)
    at(window, "variants")
    search(window, "G2", "Oil", everywhere=True)
    assert visits(window, 2) == [("variants", 0, "target"), ("units", 2, "name")]
    window.workspace.find_bar.replace_all()
    assert (column(window, "units", "name")[2], column(window, "variants", "target")) == ("Oil", ["units.Oil.max_mw"])


def test_a_rename_reaches_track_outages_and_names_in_another_letter_case(window, user):
    case = small_case()
    case.sheets |= Case.of(outages=[{"kind": "track", "name": "S2 - S1"}]).sheets
    case.sheets["units"].set(0, "bus", "a")
    window.document.load(case)
    at(window, "stations")
    type_text("Yard")
    at(window, "buses")
    type_text("Hill")
    assert (column(window, "outages", "name"), column(window, "units", "bus")[0]) == (["S2 - Yard"], "Hill")
    user.answers = ["Cancel"]
    at(window, "tracks").commands["delete"].trigger()
    assert "outages!B2" in user.read[0]
