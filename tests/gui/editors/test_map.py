import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtTest import QTest

from engine.case.case import Case
from engine.case.parsing import parse
from engine.io.opening import read_case
from engine.studies import STUDIES
from gui.charts.map_geometry import Geometry
from gui.editors.map.page import ALL, ALONE
from gui.shell.navigator import MAP
from tests.gui.driving import CTRL, at, checked, column, press, small_case, type_into, type_text
from tests.gui.mapping import LEFT, Builder

Key = Qt.Key


@pytest.fixture
def map(window):
    return Builder(window)


def ring(count):
    lines = ({"name": f"L{n}", "from_bus": f"B{n}", "to_bus": f"B{(n + 1) % count}"} for n in range(count))
    return Case.of(
        buses=[{"name": f"B{n}"} for n in range(count)], lines=[each | {"reactance_pu": 1} for each in lines]
    )


def assert_still(before, after):
    assert all((after[title] - spot).manhattanLength() <= 2 for title, spot in before.items()), (before, after)


@pytest.mark.slow
@pytest.mark.parametrize("study", [name for name, study in STUDIES.items() if study.network_map])
def test_one_of_everything_is_built_from_an_empty_case_with_no_error(windows, qtbot, study):
    window = windows()
    window.files.new(study)
    map, places = Builder(window), [(0.3, 0.5), (0.7, 0.5)]
    for part in map.page.sketch.parts:
        map.tool(part.noun)
        before = window.document.history.count()
        if len(part.ends) == 2:
            map.drag(*places)
        else:
            for place in places[: 1 if part.shape == "equipment" else 2]:
                map.click(place)
        assert window.document.history.count() - before == (2 if part.shape in ("node", "station") else 1)
        assert map.page.sketch.part[map.page.chosen].noun == part.noun
    assert [problem for problem in checked(qtbot, window) if problem.severity == "error"] == []
    assert not map.page.sketch.loose and window.minimumSizeHint().width() <= 1366


def test_items_with_no_coordinates_stay_put_through_every_edit(window):
    window.document.load(ring(5))
    map = Builder(window)
    before = map.spots()
    map.tool("line")
    map.drag("Bus B0", "Bus B2")
    press(Key.Key_Escape)
    map.click("Bus B1")
    type_text("B9")
    before["Bus B9"] = before.pop("Bus B1")
    assert_still(before, map.spots())
    assert column(window, "buses", "x") == [None] * 5
    map.drag("Bus B3", (0.5, 0.5))
    assert_still(before | {"Bus B3": map.spot((0.5, 0.5))}, map.spots())
    assert None not in column(window, "buses", "x") and window.document.history.count() == 3
    press(Key.Key_Z, CTRL)
    assert window.workspace.current == MAP and column(window, "buses", "x") == [None] * 5
    assert_still(before, map.spots())
    type_into(window, "buses", 5, "name", "Typed")
    assert_still(before, Builder(window).spots())
    map.tool("bus")
    map.click((0.05, 0.9))
    assert_still(before | {"Bus B1": map.spot((0.05, 0.9))}, map.spots())


@pytest.mark.slow
def test_the_map_stays_put_as_the_problems_come_and_go(window, map, qtbot):
    checked(qtbot, window)
    map.drag("Bus A", (0.3, 0.3))
    before, height = map.spots(), map.surface.height()
    map.click("Unit G1")
    map.enter(max_mw="lots")
    checked(qtbot, window)
    qtbot.waitUntil(lambda: map.surface.height() < height)
    assert_still(before, map.spots())


@pytest.mark.slow
def test_a_large_network_is_laid_out_on_another_thread_and_an_item_is_found_by_name(window, qtbot):
    window.document.load(ring(160))
    map = Builder(window)
    qtbot.waitUntil(lambda: map.page.map.ready, timeout=30_000)
    map.drag((0.5, 0.5), (1.6, 0.5))
    map.page.search.setFocus()
    type_text("b15", key=None)
    QTest.keyClick(map.page.search, Key.Key_Return)
    map.page.search.completer().popup().hide()
    assert map.chosen() == "Bus B15" and map.surface.rect().contains(map.spot("Bus B15"))
    assert not window.document.modified


def test_a_gesture_that_is_called_off_or_misses_changes_nothing(window, map):
    before = map.spots()
    map.drag("Bus A", (0.5, 0.2), lambda: press(Key.Key_Escape))
    assert map.spots() == before
    map.tool("line")
    map.drag("Bus A", (0.5, 0.1))
    assert "from one bus to another" in window.remark.text()
    map.tool("bus")
    map.click("Bus B")
    assert map.chosen() == "Bus B" and not window.document.modified


def test_a_station_is_dragged_clear_of_its_bus_and_onto_another(window, map):
    map.drag("Station S1", (0.4, 0.15))
    assert column(window, "stations", "bus") == ["A", "B"] and column(window, "stations", "x")[0] is not None
    assert_still({"Station S1": map.spot((0.4, 0.15)) - QPoint(16, 0)}, map.spots())
    map.drag("Station S1", "Bus B")
    assert window.document.case.sheet("stations").rows[0] == ["S1", "B", None, None]
    map.tool("station")
    map.click((0.5, 0.1))
    assert column(window, "stations", "bus") == ["B", "B", None] and map.chosen() == "Station S3"


def test_equipment_is_added_at_the_chosen_place_and_dragged_to_another(window, map):
    map.click("Bus A")
    for noun in ("battery", "train", "renewable"):
        map.add_here(noun)
    assert (column(window, "batteries", "bus"), column(window, "renewables", "bus")) == (["A", None], ["A"])
    map.drag("Train T1", "Bus B")
    map.drag("Unit G1", "Bus B")
    assert (column(window, "batteries", "start_station"), column(window, "units", "bus")) == ([None, "S2"], ["B"] * 3)
    assert window.document.history.count() == 5


def test_typing_renames_and_references_follow_but_a_taken_name_is_refused(window, map):
    map.click("Bus B")
    type_text("Bay")
    assert (column(window, "lines", "to_bus"), column(window, "units", "bus")) == (["Bay"], ["A", "Bay", "Bay"])
    type_text("A")
    assert "already one called 'A'" in window.remark.text() and map.field("name").line.text() == "Bay"
    press(Key.Key_Z, CTRL)
    assert window.document.case == small_case() and map.chosen() == "Bus B"


def test_the_panel_is_made_from_the_declarations_and_shows_problems(window, map, qtbot):
    map.click("Unit G1")
    form = map.page.panel.form
    shown = [name for name, row in form.rows.items() if row.isVisible()]
    assert shown == ["name", "bus", "max_mw", "min_mw", "linear_cost", "owner"]
    form.more.click()
    assert list(form.rows) == [*(field.name for field in window.document.study.table("units").fields), "owner"]
    assert map.field("startup_mw").line.placeholderText() == "60"
    map.enter(min_mw="70,5")
    checked(qtbot, window)
    assert column(window, "units", "min_mw")[0] == 70.5 and "above max_mw" in map.field("min_mw").fault.text()
    assert map.canvas.marks.severities == {map.entry("Unit G1"): "error"}
    map.click("Bus B")
    window.workspace.problems.list.anchorClicked.emit(QUrl("0"))
    assert (window.workspace.current, map.chosen()) == (MAP, "Unit G1") and map.field("min_mw").line.hasFocus()
    type_text("5", Key.Key_Tab)
    assert map.field("no_load_cost").line.hasFocus()
    type_text("9", key=None)
    map.click("Unit G2")
    assert column(window, "units", "no_load_cost") == [9, None, None], "a click elsewhere takes in what was typed"
    map.page.commands["table"].trigger()
    assert window.workspace.editor.cursor_place().row == 2


@pytest.mark.parametrize(
    ("answer", "left"),
    [
        ("Cancel", {"buses": 2, "lines": 1, "units": 3, "offers": 1, "stations": 2, "tracks": 1, "outages": 1}),
        (ALONE, {"buses": 1, "lines": 1, "units": 3, "offers": 1, "stations": 2, "tracks": 1, "outages": 1}),
        (ALL, {"buses": 1, "lines": 0, "units": 2, "offers": 0, "stations": 1, "tracks": 0, "outages": 0}),
    ],
)
def test_deleting_says_what_depends_on_it_however_indirectly(window, user, answer, left):
    case = small_case()
    case.sheets |= Case.of(
        offers=[{"unit": "G1", "up_to_mw": 60, "price": 5}],
        outages=[{"kind": "track", "name": "S2-S1"}],
        batteries=[{"name": "T", "start_station": "S2", "end_station": "S1"}],
    ).sheets | {"settings": case.sheet("settings")}
    window.document.load(case)
    user.answers = [answer]
    Builder(window).click("Bus A")
    press(Key.Key_Delete)
    going, staying = user.read[0].split("Will stay")
    assert all(each in going for each in ("Line AB", "Unit G1", "Station S1", "Track S1-S2", "offers row 2", "outages"))
    assert "Train T" in staying and column(window, "batteries", "name") == ["T"]
    assert {name: len(window.document.case.sheet(name).rows) for name in left} == left
    assert window.document.history.count() == (answer != "Cancel")


def test_a_case_with_errors_is_drawn_and_mended_on_the_map(window):
    buses = [{"name": "A", "x": "west", "y": 0}, {"name": "A"}, {"name": None, "label": "?"}, {"name": "B"}]
    window.document.load(Case.of(buses=buses, units=[{"name": "<b>G</b>", "bus": "Z", "max_mw": 5}]))
    map = Builder(window)
    assert len(map.spots()) == 4 and "&lt;b&gt;G" in map.page.panel.links.text()
    map.page.panel.links.linkActivated.emit("0")
    map.enter(bus="b")
    assert map.page.sketch.ends[map.page.chosen] == (map.entry("Bus B"),)
    map.drag(map.spot("Unit <b>G</b>"), "Bus A (row 3)")
    assert "name of its own" in window.remark.text() and column(window, "units", "bus") == ["b"]
    map.drag("Bus B", (0.5, 0.9))
    assert column(window, "buses", "x")[0] == "west"


def test_another_case_is_opened_while_a_field_is_being_typed_in(window, map):
    map.click("Unit G2")
    type_text("Half", key=None)
    window.document.load(ring(3))
    assert window.document.case == ring(3)


@pytest.mark.slow
def test_what_was_built_is_saved_and_the_results_map_draws_it_in_the_same_places(window, map, user, tmp_path):
    map.drag("Station S1", (0.4, 0.15))
    user.files = [tmp_path / "built.xlsx"]
    window.menus.save.trigger()
    study = window.document.study
    drawn = Geometry(study.network_map(parse(read_case(tmp_path / "built.xlsx"), study.inputs)[0], None, ""))
    assert [*drawn.nodes, *drawn.stations.values()] == list(map.canvas.plan.points.values())
    assert drawn.feeders.tolist() == [[drawn.stations["S1"], drawn.nodes[0]]]
    map.page.map.export(tmp_path / "map.svg")
    assert ">S1<" in (tmp_path / "map.svg").read_text(encoding="utf-8")


@pytest.mark.slow
def test_outages_are_marked(window, qtbot):
    case = small_case()
    outages = [{"kind": "line", "name": "AB"}, {"kind": "track", "name": "S1-S2"}, {"kind": "unit", "name": "G1"}]
    case.sheets["outages"] = Case.of(outages=outages).sheets["outages"]
    window.document.load(case)
    map = Builder(window)
    qtbot.waitUntil(lambda: map.page.map.ready)
    assert {badge.text for badge, _ in map.canvas.plan.geometry.badges(0)} == {"outage", "track outage", "G1 outage"}


@pytest.mark.slow
def test_a_profile_is_made_from_a_shape_or_from_values_that_fit(window, map, user):
    def too_many(dialog):
        dialog.values.setPlainText("1 2 3")
        dialog.accept()
        assert "has 2 periods, and these are 3 values" in dialog.remark.text()
        dialog.values.setPlainText("1,5\n2\n")
        dialog.name.setText("city")
        dialog.accept()

    user.answers = [too_many, lambda dialog: dialog.accept()]
    map.click("Load L")
    QTest.mouseClick(map.field("demand_mw").profile, LEFT)
    assert (column(window, "profiles", "city"), column(window, "loads", "demand_mw")) == ([1.5, 2], ["city"])
    assert window.document.history.count() == 1 and not column(window, "about", "note")
    window.document.load(Case.of({"period_hours": 4}, buses=[{"name": "A"}]))
    map = Builder(window)
    map.click("Bus A")
    map.add_here("load")
    assert "made-up numbers" in map.page.panel.remark.text()
    QTest.mouseClick(map.field("demand_mw").profile, LEFT)
    assert column(window, "profiles", "D1 demand")[:3] == [25, 22.5, 37.5]
    assert (
        column(window, "profiles", "period") == [1, 2, 3, 4, 5, 6] and "Made-up" in column(window, "about", "note")[0]
    )
    assert at(window, "profiles").model.rowCount() == 7
