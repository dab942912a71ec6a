from datetime import datetime

import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication, QComboBox

from engine.case.case import Case
from engine.studies import STUDIES
from gui.common import theme
from tests.gui.driving import CTRL, at, checked, column, filled, paste, press, shown, small_case, type_into, type_text

Key, Role = Qt.Key, Qt.ItemDataRole


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_every_table_and_setting_is_a_click_away_with_its_units_and_help(windows, qtbot, study):
    window = windows()
    window.document.load(Case.of({"study": study.name}))
    navigator = window.workspace.navigator
    settings = window.workspace.editor.grid.cells
    listed = [[settings.index(row, c).data() for c in (0, 2, 4)] for row in range(settings.rowCount())]
    assert listed == [[field.name, field.unit, field.help] for field in study.settings]
    for table in study.tables[1:]:
        item = navigator.entries[table.name]
        assert item.parent().text(0) == table.group.upper()
        navigator.scrollToItem(item)
        qtbot.mouseClick(navigator.viewport(), Qt.MouseButton.LeftButton, pos=navigator.visualItemRect(item).center())
        model = window.workspace.editor.model
        assert model.table is table
        for index, field in enumerate(table.fields):
            assert model.headerData(index, Qt.Orientation.Horizontal).partition("\n")[2] == field.unit
            assert field.help.split("'")[0] in model.headerData(index, Qt.Orientation.Horizontal, Role.ToolTipRole)
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 680


def test_typing_moves_down_and_undo_returns_to_the_cell(window):
    type_into(window, "units", 0, "max_mw", "61,5")
    type_text("7")
    assert column(window, "units", "max_mw") == [61.5, 7, 9]
    assert window.isWindowModified()
    at(window, "buses")
    press(Key.Key_Z, CTRL)
    assert (window.workspace.current, window.workspace.editor.grid.currentIndex().row()) == ("units", 1)
    press(Key.Key_Z, CTRL)
    assert window.document.case == small_case() and not window.isWindowModified()
    press(Key.Key_Y, CTRL)
    assert column(window, "units", "max_mw") == [61.5, 100, 9]


def test_a_check_that_ends_does_not_disturb_typing(window, qtbot):
    at(window, "units", 0, "max_mw")
    type_text("12", key=None)
    checked(qtbot, window)
    window.workspace.editor.model.dataChanged.emit(*[window.workspace.editor.grid.currentIndex()] * 2)
    type_text("3")
    assert column(window, "units", "max_mw")[0] == 123


def test_defaults_show_in_grey_and_are_not_written(window):
    page = at(window, "units", 0, "startup_mw")
    assert (shown(page, "startup_mw"), shown(page, "must_run")) == (["60", "100", "9"], ["no"] * 3)
    assert page.grid.currentIndex().data(Role.ForegroundRole) == QColor(theme.current().muted)
    press(Key.Key_F2)
    press(Key.Key_Return)
    assert not window.document.modified


def test_drop_downs_offer_names_and_profiles(window, qtbot):
    grid = at(window, "loads", 0, "bus").grid
    arrow = grid.visualRect(grid.currentIndex()).topRight() + QPoint(-5, 8)
    qtbot.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=arrow)
    box = grid.findChild(QComboBox)
    assert [box.itemText(item) for item in range(box.count())] == ["A", "B"]
    box.view().setCurrentIndex(box.model().index(0, 0))
    qtbot.keyClick(box.view(), Key.Key_Return)
    assert column(window, "loads", "bus") == ["A"]
    assert grid.cells.choices(0, 2) == ["town", "reserve"]


def test_a_typed_name_is_not_completed_to_another(window):
    type_into(window, "offers", 0, "unit", "G")
    type_text("G1", Key.Key_Down)
    type_text("G2")
    assert column(window, "offers", "unit") == ["G", "G1", "G2"]


def test_settings_are_added_cleared_and_pasted_by_name(window):
    type_into(window, "settings", None, "voll", "1 000")
    paste("setting\tvalue\nMIP_GAP\t0,5%\nrisk\taverse\n")
    assert [window.document.case.setting(name) for name in ("voll", "mip_gap", "risk")] == [1000, 0.005, "averse"]
    page = at(window, "settings", None, "mip_gap")
    press(Key.Key_Delete)
    assert window.document.case.setting("mip_gap") is None and page.grid.currentIndex().data() == "0.001"


def test_a_misspelt_setting_is_listed_and_can_be_removed(window, qtbot):
    window.document.load(Case.of({"vol": 400}))
    place = next(problem.place for problem in checked(qtbot, window) if "'vol'" in problem.message)
    window.workspace.go_to(place)
    assert window.workspace.editor.grid.currentIndex().data() == "400"
    press(Key.Key_Delete)
    assert window.document.case.sheet("settings").rows == []


def test_rows_are_added_inserted_duplicated_and_deleted(window):
    page = type_into(window, "buses", 2, "name", "C")
    at(window, "buses", 1)
    page.commands["insert"].trigger()
    assert column(window, "buses", "name") == ["A", None, "B", "C"]
    page.commands["delete"].trigger()
    for _ in range(2):
        at(window, "buses", 0)
        page.commands["duplicate"].trigger()
    page.commands["add"].trigger()
    assert column(window, "buses", "name") == ["A", "A copy 2", "A copy", "B", "C", None]


def test_a_duplicated_tariff_is_a_new_tariff(window):
    page = at(window, "tariffs")
    page.grid.selectAll()
    page.commands["duplicate"].trigger()
    assert column(window, "tariffs", "name") == ["homes", "homes", "homes copy", "homes copy"]


def test_sort_and_filter_leave_the_case_alone_and_edits_reach_the_right_rows(window):
    page = at(window, "units", 0, "name")
    page.commands["ascending"].trigger()
    assert shown(page, "name") == ["G1", "G2", "G10"]
    at(window, "units", 0, "max_mw").commands["descending"].trigger()
    assert shown(page, "max_mw") == ["100", "60", "9"]
    page.search.setText("north")
    assert (shown(page, "name"), page.count.text()) == (["G1", "G2"], "2 of 3 rows")
    assert not window.document.modified
    page.grid.select(0, 2, 2, 2)
    press(Key.Key_D, CTRL)
    assert column(window, "units", "max_mw") == [60, 100, 60]
    at(window, "units", 0).commands["delete"].trigger()
    type_into(window, "units", 2, "name", "New")
    assert (shown(page, "name"), column(window, "units", "name")) == (["G2", "New"], ["G10", "G2", "New"])
    at(window, "units", 0)
    assert page.search.text() == ""


def test_fill_down_on_one_row_copies_the_row_above(window):
    at(window, "units", 2, "linear_cost")
    press(Key.Key_D, CTRL)
    assert column(window, "units", "linear_cost") == [10, 30, 30]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5\t2\r\n1,234\t3\r\n", [1.5, 1234]),
        ("1,5\t2\r\n1.234\t3\r\n", [1.5, 1234]),
        ("1,234\t2,5\n7\t3\n", [1.234, 7]),
        ("1,234\t2\n7\t3\n", ["1,234", 7]),
    ],
)
def test_paste_takes_either_decimal_mark_and_does_not_guess(window, text, expected):
    at(window, "units", 0, "max_mw").commands["fold"].trigger()
    paste(text)
    assert column(window, "units", "max_mw")[:2] == expected
    assert window.document.history.count() == 1


def test_two_thousand_pasted_rows_are_one_step(window):
    changes = []
    window.document.changed.connect(lambda: changes.append(1))
    at(window, "units", 3)
    paste("".join(f"{n:04}\tA\t{n},5\n" for n in range(2000)))
    assert window.document.case.sheet("units").rows[-1][:3] == ["1999", "A", 1999.5]
    assert column(window, "units", "name")[3] == "0000" and len(changes) == 1
    press(Key.Key_Z, CTRL)
    assert window.document.case == small_case()


def test_a_pasted_header_row_places_the_columns_and_names_new_profiles(window):
    at(window, "units", 3)
    paste("Max_MW\tname\tfuel\n5\tG4\tgas\n")
    assert [column(window, "units", name)[3] for name in ("name", "max_mw", "fuel")] == ["G4", 5, "gas"]
    at(window, "profiles")
    paste("period\twind\n2025-03-30 01:00\t7\n2025-03-30 02:00\t8\n")
    assert column(window, "profiles", "wind") == [7, 8]
    assert column(window, "profiles", "period") == [datetime(2025, 3, 30, 1), datetime(2025, 3, 30, 2)]


def test_a_block_that_is_too_wide_is_refused_whole(window, user):
    user.answers = ["OK"]
    at(window, "buses", 0, "label")
    paste("1\t2\n3\t4\n")
    assert "wider than the table" in user.read[0] and not window.document.modified


def test_one_pasted_value_fills_the_selection(window):
    at(window, "units").grid.selectColumn(3)
    paste("2\n")
    assert column(window, "units", "min_mw") == [2, 2, 2]


def test_copy_uses_the_computers_decimal_mark_and_reads_back_exactly(window):
    QLocale.setDefault(QLocale(QLocale.Language.German))
    case = Case.of(buses=[{"name": "=SUM(A1)", "x": 0.1 + 0.2, "y": 1.234}, {"name": 'a\t"b"', "x": -1e-9, "y": None}])
    window.document.load(case)
    at(window, "buses").grid.selectAll()
    press(Key.Key_X, CTRL)
    assert QApplication.clipboard().text().startswith("'=SUM(A1)\t0,30000000000000004\t1,234\t\n")
    assert column(window, "buses", "x") == [None, None]
    press(Key.Key_V, CTRL)
    assert window.document.case == case


@pytest.mark.parametrize(
    ("sheet", "row", "followers"),
    [
        ("buses", 1, {("lines", "to_bus"): ["N"], ("units", "bus"): ["A", "N", "N"], ("stations", "bus"): ["A", "N"]}),
        ("stations", 0, {("tracks", "from_station"): ["N"], ("tracks", "to_station"): ["S2"]}),
        ("tariffs", 1, {("tariffs", "name"): ["N", "N"], ("loads", "tariff"): ["N"]}),
    ],
)
def test_renaming_updates_all_that_refers_in_one_step(window, sheet, row, followers):
    type_into(window, sheet, row, "name", "N")
    assert {where: column(window, *where) for where in followers} == followers
    window.menus.undo.trigger()
    assert window.document.case == small_case()


def test_taking_another_bus_name_does_not_merge_the_two(window, user):
    user.answers = ["Remove"]
    type_into(window, "buses", 1, "name", "A")
    assert column(window, "units", "bus") == ["A", "B", "B"]


def test_pasting_the_same_names_in_another_order_rewires_nothing(window):
    at(window, "buses")
    paste("B\nA\n")
    assert (column(window, "buses", "name"), column(window, "lines", "from_bus")) == (["B", "A"], ["A"])


def test_profiles_are_added_renamed_and_deleted(window, user):
    def clash(dialog):
        filled(name="town")(dialog)
        assert "already a column" in dialog.fault.text()
        filled(name="2025")(dialog)

    user.answers = [clash, filled(name="spare"), filled(name="city"), "Cancel", "Remove"]
    at(window, "profiles").commands["add_column"].trigger()
    at(window, "profiles", 0, "reserve").commands["rename"].trigger()
    page = at(window, "profiles", 0, "town")
    page.commands["rename"].trigger()
    assert window.document.case.setting("spinning_reserve_mw") == "spare"
    assert column(window, "loads", "demand_mw") == ["city"]
    page.commands["delete_columns"].trigger()
    assert "loads!C2 (demand_mw)" in user.read[0] and "city" in page.model.columns
    page.commands["delete_columns"].trigger()
    assert page.model.columns == ["period", "spare", "2025"]
    type_into(window, "loads", 0, "demand_mw", "2025")
    assert column(window, "loads", "demand_mw") == ["2025"]


def test_deleting_says_what_depends_on_it(window, user):
    user.answers = ["Cancel", "Remove"]
    page = at(window, "buses", 0)
    page.commands["delete"].trigger()
    assert all(text in user.read[0] for text in ("3 cells", "lines!B2", "units!B2", "G1", "stations!B2"))
    assert not window.document.modified
    page.commands["delete"].trigger()
    assert column(window, "buses", "name") == ["B"]
    at(window, "tariffs", 0).commands["delete"].trigger()
    assert len(user.read) == 2, "one block of a tariff can go without a question"
