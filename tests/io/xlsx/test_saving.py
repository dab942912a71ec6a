import errno
import os
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from engine.case.case import Case, Sheet
from engine.case.fields import Kind
from engine.case.problems import CaseError
from engine.io.opening import read_case
from engine.io.xlsx.reference import regenerated
from engine.io.xlsx.saving import adopt, can_save_in_place, new_case, save_losses, write_case
from engine.studies import STUDIES
from tests.io.books import UNITS, inputs, messages, opened, parts_of, write_parts

FIXTURES = Path(__file__).parents[1] / "fixtures"

AWKWARD = [
    "=SUM(A1)",
    "<b>x</b>",
    "<r>x</r>",
    "007",
    "1e5",
    " a ",
    "a\nb",
    "_x0041_",
    "TRUE",
    "http://a.b",
    "'q",
    "{=1}",
]
NAMES = st.sampled_from(AWKWARD) | st.text(st.characters(exclude_categories=["Cs", "Cn"]), min_size=1).filter(str.strip)
NUMBERS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(10**9), 10**9)
STAMPS = st.datetimes(datetime(1950, 1, 1), datetime(2100, 1, 1)).map(lambda stamp: stamp.replace(microsecond=0))
CELLS = {
    Kind.NUMBER: NUMBERS,
    Kind.INTEGER: st.integers(0, 1000),
    Kind.SERIES: NUMBERS | st.just("wind"),
    Kind.FLAG: st.booleans(),
    Kind.PERIOD: STAMPS | st.integers(1, 99),
}


@st.composite
def cases(draw):
    """Any cells of the declared kinds, which takes in every valid case."""
    study = draw(st.sampled_from(list(STUDIES.values())))
    case = Case.of({"study": study.name, "name": draw(NAMES), "mip_gap": draw(st.floats(0, 1))})
    for table in draw(st.lists(st.sampled_from(study.tables[1:6]), unique=True, min_size=1, max_size=3)):
        fields = draw(st.lists(st.sampled_from(table.fields), unique=True, min_size=1, max_size=5))
        if table.field("name") in table.fields and table.field("name") not in fields:
            fields.append(table.field("name"))  # Or the reader would name some items after their buses.
        cells = [CELLS.get(field.kind, NAMES) for field in fields]
        own = NUMBERS if table.other_columns else NAMES | NUMBERS
        row = st.tuples(cells[0], *(st.none() | cell for cell in (*cells[1:], own))).map(list)
        case.sheets[table.name] = Sheet(
            [*(f.name for f in fields), "wind"], draw(st.lists(row, min_size=1, max_size=4))
        )
    profiles = case.sheet("profiles")
    if "period" in profiles.columns:  # In order, or the reader would put them in order.
        first = draw(CELLS[Kind.PERIOD])
        for row in range(len(profiles.rows)):
            profiles.set(row, "period", first + (row if isinstance(first, int) else timedelta(hours=row)))
    return case


def filled(case):
    """Whatever the order of columns. A save may add matches, to say that a row is no total."""
    return {
        name: [
            {column: (cell, isinstance(cell, bool)) for column, cell in zip(sheet.columns, cells, strict=True)}
            for cells in sheet.rows
        ]
        for name, sheet in case.sheets.items()
        if sheet.rows and name != "matches"
    }


def survives(folder, first, second):
    path = folder / "case.xlsx"
    write_case(first, path)
    again = read_case(path)
    assert {name: sheet for name, sheet in again.sheets.items() if name != "matches"} == first.sheets
    second.source = again.source
    write_case(second, path)
    assert filled(read_case(path)) == filled(second)


def test_a_row_with_no_name_that_looks_like_a_total_is_saved_as_a_row(tmp_path):
    write_case(
        Case.of(buses=[{"name": None, "x": 3}, {"name": "A", "x": 1}, {"name": "B", "x": 2}]), tmp_path / "case.xlsx"
    )
    assert read_case(tmp_path / "case.xlsx").sheet("buses").column("x") == [3, 1, 2]


def test_a_first_name_with_no_letters_is_no_row_of_units(tmp_path):
    write_case(Case.of(buses=[{"name": "^"}, {"name": "B", "x": 1}]), tmp_path / "case.xlsx")
    assert read_case(tmp_path / "case.xlsx").sheet("buses").column("name") == ["^", "B"]


def test_an_unfinished_item_that_looks_like_a_total_survives_a_new_file(tmp_path):
    units = [{"name": "Coal", "bus": "A", "max_mw": 50}, {"name": "Total Lindsey", "max_mw": 50}]
    write_case(Case.of(units=units), tmp_path / "case.xlsx")
    assert read_case(tmp_path / "case.xlsx").sheet("units").column("name") == ["Coal", "Total Lindsey"]


@pytest.mark.slow
@settings(max_examples=15, phases=[Phase.generate])
@given(cases(), cases())
def test_any_case_survives_a_new_file_and_a_save_into_another(tmp_path_factory, first, second):
    survives(tmp_path_factory.mktemp("case"), first, second)


@pytest.mark.slow
@settings(max_examples=150, phases=[Phase.generate])  # Shrinking a failure would take minutes.
@given(cases(), cases())
def test_many_more_cases_survive(tmp_path_factory, first, second):
    survives(tmp_path_factory.mktemp("case"), first, second)


def saved(case, losses=()):
    """Save in place, and check that the same case comes back. Returns the workbook with its formulas."""
    path = case.source.path
    found = save_losses(case, path)
    assert len(found) == len(losses) and all(part in loss for part, loss in zip(losses, found, strict=True)), found
    write_case(case, path)
    assert read_case(path) == case
    return openpyxl.load_workbook(path)


@pytest.fixture
def planner(tmp_path):
    """A workbook with a title, formulas, a chart, formatting, and a sheet and a column of the user's own."""

    def dress(book):
        chart = book.add_chart({"type": "column"})
        chart.add_series({"values": "=Units!$C$4:$C$6"})
        book.get_worksheet_by_name("My fuel").insert_chart("D2", chart)
        book.get_worksheet_by_name("Units").write("C5", 200, book.add_format({"bold": True}))

    units = [
        ["Fleet"],
        [],
        ["Name", "bus", "Max (MW)", "min_mw", "linear_cost", "owner"],
        ["G1", "A", 100, ("=C4/4", 25), ("='My fuel'!$A$1*2", 14), "us"],
        ["G2", "A", 200, ("=C5/4", 50), 20, "them"],
        ["G3", "A", 300, ("=C6/4", 75), 30, ('=A6&"!"', "G3!")],
    ]
    return opened(tmp_path, dress, Units=units, **{"My fuel": [[7, ("=SUM(Units!C4:C6)", 600), ("=Units!E6", 30)]]})


def test_a_save_changes_only_the_edited_cells(planner):
    before = parts_of(planner.source.path)
    planner.sheets["units"].set(1, "linear_cost", "=SUM(A1)")
    planner.sheets["units"].set(0, "must_run", True)
    page = saved(planner)["Units"]
    assert [page[cell].value for cell in ("A1", "C3", "D4", "G3", "G4")] == [
        "Fleet",
        "Max (MW)",
        "=C4/4",
        "must_run",
        True,
    ]
    assert (page["E5"].data_type, page["C5"].font.b) == ("s", True)
    after = parts_of(planner.source.path)
    assert all(after[name] == before[name] for name in before if "chart" in name or "drawing" in name)


def test_formulas_and_formatting_follow_their_rows(planner):
    planner.sheets["units"].rows.pop(0)
    planner.sheets["units"].rows.append(["G4", "A", 1, None, None, None])
    book = saved(planner, ["deleted the formula in Units!E4", "others have: Units!D6"])
    assert [cell.value for cell in book["Units"][5]] == ["G3", "A", 300, "=C5/4", 30, '=A5&"!"']
    assert book["Units"]["C4"].font.b
    assert book["My fuel"]["C1"].value == "=Units!E5"


def test_a_formula_that_excel_would_recompute_into_another_case_becomes_its_value(planner):
    planner.sheets["units"].set(0, "max_mw", 400)
    book = saved(planner, ["Units!D4 reads cells that you changed"])
    assert [book["Units"][cell].value for cell in ("D4", "D5")] == [25, "=C5/4"]
    assert book["My fuel"]["B1"].value == "=SUM(Units!C4:C6)"
    assert book.calculation.fullCalcOnLoad
    shown = openpyxl.load_workbook(planner.source.path, data_only=True)["My fuel"]
    assert (shown["B1"].value, shown["C1"].value) == (None, 30), "an outdated result is not left standing"


def test_a_change_is_traced_through_other_sheets_and_names(tmp_path):
    case = opened(
        tmp_path,
        lambda book: book.define_name("fleet", "=mine!$A$1"),
        settings=[["setting", "value"], ["spinning_reserve_mw", ("=fleet/10", 5)]],
        units=[UNITS, ["G", "A", 50]],
        mine=[[("=SUM(units!C:C)", 50)]],
    )
    case.sheets["units"].rows.append(["H", "A", 10])
    assert saved(case, ["settings!B2"])["settings"]["B2"].value == 5


def test_shared_formulas_outlive_their_first_cell(planner):
    parts, part = parts_of(planner.source.path), "xl/worksheets/sheet3.xml"
    parts[part] = parts[part].replace(b"<f>C4/4", b'<f t="shared" ref="D4:D5" si="0">C4/4')
    parts[part] = parts[part].replace(b"<f>C5/4</f>", b'<f t="shared" si="0"/>')
    case = read_case(write_parts(planner.source.path, parts))
    case.sheets["units"].set(0, "min_mw", 1)
    assert saved(case, ["Units!D4"])["Units"]["D5"].value == "=C5/4"


def test_an_edited_column_in_another_unit_stays_in_that_unit(tmp_path):
    case = opened(tmp_path, units=[["name", "bus", "Max (kW)", "Min (kW)"], ["G", "A", 1100, 100], ["H", "A", 500, 0]])
    case.sheets["units"].set(1, "max_mw", 0.7)
    rows = list(saved(case)["units"].values)
    assert [row[2:] for row in rows] == [("Max (kW)", "Min (kW)"), (1100, 100), (700, 0)]


def test_a_column_whose_unit_cannot_hold_an_edit_is_converted(tmp_path):
    loads = [["name", "bus", "Demand (kW)"], ["L", "A", 1100], ["M", "A", 500]]
    case = opened(tmp_path, loads=loads, profiles=[["town"], [3]], mine=[[("=loads!C2", 1100)]])
    case.sheets["loads"].set(1, "demand_mw", "town")
    book = saved(case, ["The unit of demand_mw on 'loads'", "another unit are read by mine!A1"])
    assert [cell.value for cell in book["loads"]["C"]] == ["demand_mw", 1.1, "town"]


def test_a_cell_keeps_its_reading_when_the_cell_that_settled_it_goes(tmp_path):
    case = opened(tmp_path, units=[UNITS, ["G", "A", "1.200"], ["H", "A", "2,5"]])
    case.sheets["units"].set(1, "max_mw", 3)
    assert saved(case)["units"]["C2"].value == 1200


def test_excel_tables_and_merged_cells_stay_consistent(tmp_path):
    def dress(book):
        book.get_worksheet_by_name("profiles").add_table("A1:B2", {"columns": [{"header": "period"}, {"header": "p"}]})
        book.get_worksheet_by_name("units").merge_range("C2:C3", 25)

    case = opened(tmp_path, dress, profiles=[[], [1, 5]], units=[UNITS, ["G", "A"], ["H", "A"]])
    case.sheets["profiles"] = Sheet(["period", "wind"], [[1, 5], [datetime(2025, 4, 3, 1), 6]])
    case.sheets["units"].set(0, "max_mw", 30)
    [table] = saved(case, ["units!C2:C3 are split"])["profiles"].tables.values()
    assert (table.ref, table.column_names) == ("A1:B3", ["period", "wind"])


def test_macros_stay_in_xlsm_and_are_a_loss_in_xlsx(tmp_path):
    (tmp_path / "vbaProject.bin").write_bytes(b"made up")
    opened(tmp_path, lambda book: book.add_vba_project(str(tmp_path / "vbaProject.bin")))
    case = read_case((tmp_path / "case.xlsx").rename(tmp_path / "case.xlsm"))
    case.set_setting("voll", 9)
    saved(case)
    assert parts_of(tmp_path / "case.xlsm")["xl/vbaProject.bin"] == b"made up"
    assert "macros" in save_losses(case, tmp_path / "plain.xlsx")[0]
    write_case(case, tmp_path / "plain.xlsx")
    parts = parts_of(tmp_path / "plain.xlsx")
    assert "xl/vbaProject.bin" not in parts and b"macroEnabled" not in parts["[Content_Types].xml"]


def test_other_formats_are_saved_as_values_with_their_own_sheets(tmp_path):
    case = read_case(FIXTURES / "untidy.ods")
    assert not can_save_in_place(case)
    assert "only values" in save_losses(case, tmp_path / "new.xlsx")[0]
    with pytest.raises(CaseError, match=r"\.xlsx"):
        write_case(case, tmp_path / "new.ods")
    write_case(case, tmp_path / "new.xlsx")
    assert read_case(tmp_path / "new.xlsx") == case
    assert "Made-up" in openpyxl.load_workbook(tmp_path / "new.xlsx")["Notes"]["A1"].value


def test_edits_are_saved_even_if_the_workbook_cannot_take_them(planner):
    parts = parts_of(planner.source.path)
    parts["xl/worksheets/sheet3.xml"] = parts["xl/worksheets/sheet3.xml"].replace(
        b"<f>C5/4</f>", b'<f t="shared" si="9"/>'
    )
    case = read_case(write_parts(planner.source.path, parts))
    case.set_setting("voll", 1)
    assert saved(case, ["only values"])["My fuel"]["B1"].value == 600


def test_changes_on_disk_are_a_loss_but_our_own_saves_are_not(planner):
    other = planner.copy()
    planner.set_setting("voll", 1)
    write_case(planner, planner.source.path)
    adopt(planner, planner.source.path)
    assert save_losses(planner, planner.source.path) == []
    assert "another program" in save_losses(other, other.source.path)[0]


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [("fsync", OSError(errno.ENOSPC, "full"), "disk is full"), ("replace", PermissionError(13, "no"), "open in Excel")],
)
def test_a_failed_save_leaves_the_old_file_whole(planner, monkeypatch, call, error, cause):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(os, call, fail)
    path = planner.source.path
    for case in (planner, new_case("clearing")):
        case.set_setting("voll", 1)
        with pytest.raises(CaseError, match=f"{cause}.*old file is unchanged"):
            write_case(case, path)
    assert path.read_bytes() == planner.source.workbook
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("study", STUDIES)
def test_a_template_opens_as_it_was_made(tmp_path, study):
    write_case(new_case(study), tmp_path / "new.xlsx")
    case = read_case(tmp_path / "new.xlsx")
    assert case == new_case(study) and can_save_in_place(case)
    assert messages(case, "warning") == []


def test_a_template_has_help_units_and_drop_downs(tmp_path):
    write_case(new_case("clearing"), tmp_path / "new.xlsx")
    book = openpyxl.load_workbook(tmp_path / "new.xlsx")
    rules = {str(rule.sqref): rule for rule in book["units"].data_validations.dataValidation}
    assert (rules["C1"].promptTitle, rules["C1"].prompt) == ("max_mw (MW)", "Most output. Required.")
    assert "'buses'!$A$1" in rules["B2:B1048576"].formula1
    assert ("max_mw", "MW", "required", "number", "Most output.") in book["help"].values


def test_a_saved_case_of_format_1_always_opens():
    read = inputs(read_case(FIXTURES / "case_format_1.xlsx"))
    assert [(unit.name, unit.max_mw, unit.linear_cost) for unit in read.units] == [
        ("=SUM(A1)", 100, 10),
        ("Peak", 100, 30),
    ]
    assert list(read.loads[0].demand_mw) == [40, 80]


def test_the_reference_page_is_current():
    page = (Path(__file__).parents[3] / "docs" / "workbook.md").read_text(encoding="utf-8")
    assert page == regenerated(page), "Run: python -m engine.io.xlsx.reference docs/workbook.md"
