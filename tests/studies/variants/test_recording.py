import random

import pytest

from engine.case.case import Sheet
from engine.case.problems import CaseError
from engine.case.variants import variants_of
from engine.studies import study_of
from engine.studies.variants.applying import Variation
from engine.studies.variants.following import followed
from engine.studies.variants.recording import record
from gui.documents.edits import Draft
from tests.studies.variants.cases import town, varied


def edited(case, edit):
    draft = Draft(case, study_of(case))
    edit(draft)
    return draft.case


def writing(sheet, *cells):
    return lambda draft: draft.write(sheet, cells)


@pytest.mark.parametrize(
    ("edit", "changes"),
    [
        (writing("units", (0, "max_mw", 70)), ["set units.G1.max_mw to 70"]),
        (writing("units", (0, "linear_cost", None)), ["clear units.G1.linear_cost"]),
        (writing("units", (0, "max_mw", 60 * 1.1), (1, "max_mw", 165)), ["scale units.*.max_mw by 1.1"]),
        (writing("profiles", (0, "town", 20), (1, "town", 45)), ["scale profiles.*.town by 0.5"]),
        (writing("profiles", (1, "town", 45)), ["set profiles.2.town to 45"]),
        (writing("buses", (2, "name", "C"), (2, "x", 1)), ["add buses.C", "set buses.C.x to 1"]),
        (writing("offers", (3, "unit", "G2"), (3, "price", 1)), ["add offers.G2#4", "set offers.G2#4.price to 1"]),
        (lambda draft: draft.remove_rows("offers", [0]), ["remove offers.G2#1"]),
        (lambda draft: (draft.remove_rows("offers", [0, 1, 2]), draft.remove_rows("units", [1])), ["remove units.G2"]),
        (lambda draft: draft.set_setting("voll", 900), ["set voll to 900"]),
    ],
)
def test_edits_are_recorded_as_a_planner_would_write_them(edit, changes):
    assert [str(change) for change in record(town(), edited(town(), edit), "v").changes] == changes


def test_what_no_variant_holds_stays_in_the_base_case_or_is_named():
    base = town()
    base.sheets["profiles"] = Sheet.of({"period": t, "town": t, "gusts": 0} for t in range(1, 25))
    case = edited(base, writing("profiles", *((t, "town", t * t + 2) for t in range(24))))
    case = edited(edited(case, writing("about", (0, "note", "Mine"))), writing("units", (0, "owner", "Me")))
    found = record(base, case, "v")
    assert [str(change) for change in found.changes] == ["set profiles.*.town to v town"]
    assert found.base.sheet("profiles").column("v town") == [t * t + 2 for t in range(24)]
    assert found.base.sheet("about").column("note") == ["Mine"] and found.left_out == ["units.owner"]
    assert "v town" not in base.sheet("profiles").columns
    with pytest.raises(CaseError, match="keeps the periods"):
        record(base, edited(base, lambda draft: draft.remove_rows("profiles", [3])), "v")


def content(case):
    """Each table's rows, in order within the item that they belong to."""
    tables = {}
    for table in study_of(case).tables:
        sheet = case.sheet(table.name)
        rows = [{k: v for k, v in zip(sheet.columns, cells, strict=True) if v is not None} for cells in sheet.rows]
        tables[table.name] = sorted(
            filter(None, rows),
            key=lambda row: [
                str(v) for k, v in sorted(row.items()) if k in ("name", "unit", "from_station", "to_station")
            ],
        )
    return tables


@pytest.mark.parametrize("seed", range(60))
def test_a_recorded_variant_gives_the_edited_case_again(seed):
    rng, base = random.Random(seed), town()
    case = base
    for step in range(rng.randint(1, 7)):
        name = rng.choice(["units", "offers", "offers", "stations", "tracks", "buses", "profiles"])
        sheet, draft = case.sheet(name), Draft(case, study_of(case))
        if not sheet.rows:
            continue
        row, column = rng.randrange(len(sheet.rows)), rng.choice(sheet.columns[name == "profiles" :])
        move = rng.choice(["write", "write"] + ["remove", "copy"] * (name != "profiles"))
        if move == "remove":
            draft.remove_rows(name, [row])
        elif move == "copy":
            draft.duplicate_rows(name, [row])
        else:
            is_text = isinstance(sheet.get(row, column), str)
            draft.write(
                name,
                [(row, column, rng.choice(["N", "N-", "N."]) + str(step) if is_text else rng.choice([None, 3, 0.5]))],
            )
        case = draft.case
    found = record(base, case, "v")
    again = Variation(found.base, "v", found.changes)
    assert again.problems == [] and content(again.case) == content(case)


@pytest.mark.parametrize(
    ("edit", "before", "after"),
    [
        (writing("units", (0, "name", "Coal")), ("set", "units.G1.max_mw", 1), "set units.Coal.max_mw to 1"),
        (writing("units", (0, "name", "Coal")), ("add", "offers.G1"), "add offers.Coal"),
        (writing("units", (0, "name", "G2")), ("remove", "units.G2"), "remove units.G2#2"),
        (writing("units", (1, "name", "Gas")), ("remove", "offers.G2#2"), "remove offers.Gas#2"),
        (writing("units", (1, "name", "Gas")), ("scale", "offers.G2.price", 2), "scale offers.Gas.price by 2"),
        (writing("buses", (0, "name", "North")), ("set", "units.G2.bus", "A"), "set units.G2.bus to North"),
        (writing("stations", (0, "name", "Yard")), ("remove", "tracks.S1-S2"), "remove tracks.Yard-S2"),
        (writing("stations", (0, "name", "Yard")), ("add", "tracks.S1-S-3"), "add tracks.Yard-S-3"),
        (
            lambda d: d.rename_columns("profiles", {"town": "city"}),
            ("set", "profiles.*.town", 1),
            "set profiles.*.city to 1",
        ),
        (
            lambda d: d.rename_columns("profiles", {"town": "city"}),
            ("set", "spinning_reserve_mw", "town"),
            "set spinning_reserve_mw to city",
        ),
        (lambda d: d.remove_rows("offers", [0]), ("remove", "offers.G2#3"), "remove offers.G2#2"),
        (lambda d: d.remove_rows("offers", [0]), ("remove", "offers.G2#1"), "remove offers.G2#1 (deleted)"),
        (lambda d: d.remove_rows("units", [0]), ("remove", "units.G1"), "remove units.G1"),
    ],
)
def test_variants_follow_the_edits_of_the_base_case(edit, before, after):
    base = varied(town(), before)
    assert [str(each) for each in variants_of(followed(base, edited(base, edit), study_of(base)))["v"]] == [after]
