import pytest

import engine
from engine.case.problems import CaseError
from engine.case.variants import HEADERS, variants_of
from engine.io.opening import read_case
from engine.io.xlsx.questions import has_unmatched, questions
from engine.io.xlsx.saving import new_case, save_losses, write_case
from engine.studies.variants.checking import variant_case
from engine.workflows.run import check
from tests.io.books import opened, parts_of
from tests.studies.variants.cases import town, varied

GRID = {
    "units": [["name", "bus", "max_mw"], ["G1", "A", 60]],
    "loads": [["name", "bus", "demand_mw"], ["L", "A", "town"]],
    "profiles": [["period", "town"], [1, 5], [2, 6]],
}


def test_a_typed_sheet_is_read_with_its_own_addresses_and_saved_in_place(tmp_path):
    rows = [["Our variants"], [], ["Variant", "Change", "Target", "Value"], ["big", "Scale", "units.G1.max_mw", "1,5"]]
    rows += [[], ["peak", None, "loads.L.demand_mw", "peak"], ["old", "remove", "units.G0"]]
    case = opened(tmp_path, **GRID | {"profiles": [["period", "town", "peak"], [1, 5, 9], [2, 6, 9]]}, Variants=rows)
    assert variant_case(case, "big").sheet("units").column("max_mw") == [90]
    assert [str(problem.place) for problem in check(case)] == ["Variants!C7 (target)"]
    assert not has_unmatched(case) and not [each for each in questions(case) if each.pressing]
    more = varied(case, ("set", "voll", 900))
    assert save_losses(more, case.source.path) == []
    write_case(more, case.source.path)
    assert list(variants_of(read_case(case.source.path))) == ["big", "peak", "old", "v"]


def test_a_value_whose_format_shows_another_unit_is_not_taken_at_its_face(tmp_path):
    def dress(book):
        book.get_worksheet_by_name("variants").write(1, 3, 500, book.add_format({"num_format": '0 "kW"'}))

    case = opened(tmp_path, dress, **GRID, variants=[HEADERS, ["v", "set", "units.G1.max_mw"]])
    with pytest.raises(CaseError, match=r"variants!D2 .*500 kW"):
        variant_case(case, "v")


def test_notes_called_variants_stay_the_users_own_beside_real_variants(tmp_path):
    case = opened(tmp_path, **GRID, variants=[["Variant", "Change", "Note"], ["high gas", "up a bit", "ask Ann"]])
    assert "variants" not in case.sheets and "The sheet 'variants' is not used" in str(check(case)[0])
    notes = [part for part in parts_of(case.source.path).values() if b"ask Ann" in part]
    write_case(varied(case, ("set", "voll", 900)), tmp_path / "saved.xlsx")
    saved = read_case(tmp_path / "saved.xlsx")
    assert variant_case(saved, "v").setting("voll") == 900 and check(saved) == check(case)
    assert [part for part in parts_of(saved.source.path).values() if b"ask Ann" in part] == notes
    write_case(varied(saved, ("set", "voll", 1), name="w"), tmp_path / "again.xlsx")
    assert list(variants_of(read_case(tmp_path / "again.xlsx"))) == ["v", "w"]


def test_profiles_on_a_sheet_called_variants_are_still_found(tmp_path):
    case = opened(tmp_path, **GRID | {"profiles": None}, variants=GRID["profiles"])
    assert case.sheet("profiles").column("town") == [5, 6]


def test_a_new_workbook_has_the_sheet_in_format_1_and_a_program_can_use_it(tmp_path):
    write_case(new_case("aggregator"), tmp_path / "new.xlsx")
    new = read_case(tmp_path / "new.xlsx")
    assert new.sheet("variants").columns[:4] == list(HEADERS) and new.setting("format") == 1
    write_case(varied(town(), ("set", "units.G1.linear_cost", 20)), tmp_path / "town.xlsx")
    case = engine.read_case(tmp_path / "town.xlsx")
    again = engine.Case.from_frames(**{name: case.frame(name) for name in case.sheets})
    assert engine.solve(again.with_variant("v")).objective == pytest.approx(2900)
