import pytest

from engine.case.case import Sheet
from engine.case.problems import CaseError
from engine.case.variants import variant_name
from engine.control import Control
from engine.io.opening import read_case
from engine.resources import samples
from engine.studies import STUDIES
from engine.studies.variants.checking import variant_case
from engine.workflows.run import check, solve
from engine.workflows.variants import solve_variants
from tests.studies.variants.cases import town, varied
from tests.workflows.cases import two_islands

NEW_UNIT = [("add", "units.G3"), ("set", "units.G3.bus", "B"), ("set", "units.G3.max_mw", 20)]


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        ([("set", "units.G1.linear_cost", 20)], 100 * 20 + 30 * 30),
        ([("set", "UNITS.g1.Max_MW", "90000 kW")], 130 * 10),
        ([("scale", "offers.G2.price", "150%")], 1000 + 30 * 45),
        ([("scale", "profiles.*.town", 0.5)], 65 * 10),
        ([("scale", "loads.*.scale", 0.5)], 65 * 10),
        ([("scale", "loads.L.demand_mw", 0.5), ("scale", "loads.L.demand_mw", 0.5)], 32.5 * 10),
        ([("set", "profiles.2.gusts", 30)], 1000),
        ([("set", "profiles.*.gusts", "town")], 0),
        ([("add", "profiles.flat"), ("set", "profiles.*.flat", 7), ("set", "loads.L.demand_mw", "flat")], 140),
        ([("remove", "units.G1")], 40 * 30 + 50 * 30 + 40 * 40),
        ([("remove", "renewables.*")], 1900),
        ([("remove", "units.G2"), ("set", "units.G1.max_mw", 90)], 1300),
        ([("remove", "offers.G2#1"), ("remove", "offers.G2#2")], 1000 + 30 * 50),
        (NEW_UNIT, 10 * (20 + 60) + 10 * 30),
        (
            [
                ("add", "offers.G1"),
                ("set", "offers.G1.up_to_mw", 60),
                ("set", "offers.G1.price", 1),
                ("clear", "units.G1.linear_cost"),
            ],
            1000,
        ),
        ([("add", "tracks.S1-S-3"), ("set", "tracks.S1-S-3.travel_h", 1), ("remove", "stations.S2")], 1900),
        ([("set", "period_hours", 2), ("scale", "settings.period_hours", 0.25)], 950),
    ],
)
def test_each_kind_of_change_gives_the_cost_worked_out_by_hand(rows, cost):
    base = varied(town(), *rows)
    before = base.copy()
    result = solve(variant_case(base, "V"))
    assert result.verified and result.objective == pytest.approx(cost)
    assert not [problem for problem in result.problems if problem.unused]
    assert (variant_name(result.case), result.case.name) == ("v", "Town, variant 'v'")
    assert base == before and check(base) == check(town())


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ([("set", "units.G9.max_mw", 1)], "C2", "If it was renamed, use its new name"),
        ([("set", "unit.G1.max_mw", 1)], "C2", "Did you mean 'units'?"),
        ([("set", "units.G1.max_m", 1)], "C2", "Did you mean 'max_mw'?"),
        ([("set", "units.G1", 1)], "C2", "units.ROW.COLUMN"),
        ([("set", "", 1)], "C2", "Say what to change"),
        ([("set", "study", "aggregator")], "C2", "keeps the study"),
        ([("double", "voll", 1)], "B2", "Enter one of: set, scale"),
        ([("set", "voll")], "D2", "choose clear"),
        ([("set", "voll", "#REF!")], "D2", "Mend its formula"),
        ([("set", "voll", 9), ("set", "units.G1.max_mw", -5)], "D3", "above max_mw (-5)"),
        ([("set", "voll", 9), ("set", "voll", "dear")], "D3", "not a number"),
        ([("set", "units.G1.bus", "Z")], "D2", "'Z' is not on the buses sheet"),
        ([("set", "offers.G2.price", 1)], "C2", "Name one of G2#1, G2#2 and G2#3"),
        ([("scale", "units.G1.max_mw", -0.1)], "D2", "0.9 for 10% less"),
        ([("scale", "units.G1.max_mw", "+10%")], "D2", "1.1 for 10% more"),
        ([("scale", "units.G1.max_mw", "lots")], "D2", "not a number"),
        ([("scale", "units.G1.bus", 2)], "C2", "holds no numbers"),
        ([("scale", "units.G2.linear_cost", 2)], "C2", "scaling does nothing"),
        ([("scale", "lines.*.limit_mw", 2)], "C2", "scaling does nothing"),
        ([("remove", "units.G1", 1)], "D2", "takes no value"),
        ([("remove", "voll")], "C2", "Only a row"),
        ([("remove", "batteries.*")], "C2", "has no rows"),
        ([("remove", "profiles.2")], "C2", "keeps the periods"),
        ([("set", "voll", 9), ("remove", "buses.A")], "C3", "'A' is not on the buses sheet"),
        ([("remove", "units.G1"), ("set", "units.G1.max_mw", 1)], "C3", "An earlier change removes"),
        ([("add", "units.G1")], "C2", "Choose another name"),
        ([("add", "offers.G2#3")], "C2", "Call the new row 'G2#4'"),
        ([("add", "profiles.town")], "C2", "already"),
        ([("set", "voll", 9), *NEW_UNIT[:2]], "C3", "(max_mw): This cell is empty"),
    ],
)
def test_a_faulty_variant_is_refused_at_its_cell_and_only_warns_the_base_case(rows, cell, words):
    base = varied(town(), *rows)
    with pytest.raises(CaseError) as refusal:
        variant_case(base, "v")
    first = str(refusal.value.problems[0])
    assert first.startswith(f"variants!{cell} ") and "In the variant 'v'" in first and words in first
    assert first in [str(problem) for problem in check(base) if problem.severity == "warning"]
    assert all(problem.severity == "warning" for problem in check(base))


def test_a_change_with_no_name_stops_every_variant_and_an_unknown_name_lists_the_others():
    base = varied(varied(town(), ("set", "voll", 9), name="high gas"), ("set", "voll", 8), name="no train")
    with pytest.raises(CaseError, match=r"Did you mean 'high gas'\? The case has 'high gas' and 'no train'"):
        variant_case(base, "high gaz")
    with pytest.raises(CaseError, match=r"variants!A4 .*names no variant"):
        variant_case(varied(base, ("set", "voll", 7), name=""), "high gas")
    with pytest.raises(CaseError, match="Rename this variant"):
        variant_case(varied(base, ("set", "voll", 7), name="base case"), "base case")


def test_an_outage_goes_by_its_item_and_leaves_with_it():
    base = town()
    base.sheets["outages"] = Sheet.of({"kind": "unit", "name": name, "start": 1, "end": 1} for name in ("G2", "G1"))
    assert variant_case(varied(base, ("remove", "outages.G2")), "v").sheet("outages").column("name") == [None, "G1"]
    assert variant_case(varied(base, ("remove", "units.G1")), "v").sheet("outages").column("name") == ["G2", None]


def test_all_are_solved_beside_the_base_case_and_none_if_one_is_faulty(one_core):
    base = varied(two_islands(), ("remove", "batteries.Best"), name="no train")
    base = varied(base, ("scale", "units.Dear.linear_cost", 2), name="high gas")
    found = solve_variants(base, (), Control())
    assert {name: run.objective for name, run in found.runs.items() if run.verified} == pytest.approx(
        {"Base case": 2400 - 360, "no train": 2400, "high gas": 4400 - 860}
    )
    assert list(found.tables["Variants"]["Changes"]) == ["remove batteries.Best", "scale units.Dear.linear_cost by 2"]
    assert list(solve_variants(base, ["No Train"], Control()).runs) == ["Base case", "no train"]
    with pytest.raises(CaseError, match="'Gone' is not a row"):
        solve_variants(varied(base, ("remove", "units.Gone")), (), Control())
    with pytest.raises(CaseError, match="has no variants"):
        solve_variants(town(), (), Control())


@pytest.mark.slow
def test_every_study_takes_a_variant_and_those_of_the_samples_fit():
    studies = set()
    for path in (path for path in samples() if path.stem not in ("rail118", "four_weeks")):
        base = varied(read_case(path), ("set", "time_limit_s", 77))
        assert variant_case(base, "v").setting("time_limit_s") == 77
        assert not [problem for problem in check(base) if problem.place and problem.place.sheet == "variants"]
        studies.add(base.study)
    assert studies == set(STUDIES)
