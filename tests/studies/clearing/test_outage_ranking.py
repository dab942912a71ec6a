"""The ranking of outages, on a made-up case that can be worked out by hand."""

import pytest

from engine.case.problems import CaseError
from engine.control import Control
from engine.studies.clearing import OUTAGES
from engine.studies.overrides import apply
from engine.workflows.run import run_analysis
from tests.studies.clearing.grid_results import out, town
from tests.studies.clearing.tiny_cases import battery, buses, line, tiny_case, unit

pytestmark = pytest.mark.usefixtures("one_core")


def spur():
    """B takes 15 MW from A at 10, and has 3 MW of its own at 100. The train can bring 10 MWh there in period 3."""
    return tiny_case(
        [15] * 4,
        {"voll": 1000},
        buses=buses("AB"),
        lines=[line("AB")],
        units=[unit("Main", 10), unit("Local", 100, "B", 3)],
        loads=town("B"),
        batteries=[battery("Train", start_station="West", transport_cost=20)],
        stations=[{"name": "West", "bus": "A"}, {"name": "East", "bus": "B"}, {"name": "Siding"}],
        tracks=[{"from_station": "West", "to_station": "East", "travel_h": 1}],
        reserves=[{"name": "Up", "requirement_mw": 0}],
        reserve_offers=[{"reserve": "Up", "provider": "Train"}],
        outages=[out("battery", "Train", 4), out("track", "West-East", 1, 1)],
    )


def ranked(case, control=None, **options):
    return run_analysis(OUTAGES, case, {"first": 3, "last": 3} | options, control or Control())


@pytest.mark.slow
def test_each_outage_is_costed_with_no_storage_a_fixed_battery_and_the_train():
    """With no help, an hour cut off costs 3 x 90 + 12 x 990. Each MWh stored saves 990, and the round trip costs 40."""
    case = spur()
    findings = ranked(case)
    assert findings.tables["Ranking"].to_numpy().tolist() == [
        ["line AB", 1, 1, 12150, 12150, 2290, 12, 12, 2],
        ["unit Main", 2, 1, 12150, 2250, 2250, 12, 2, 2],
        ["unit Local", 3, 3, 0, 0, 0, 0, 0, 0],
    ]
    assert "the worst is line AB: no storage, $12,150 more and 12.0 MWh not served" in findings.conclusion
    assert "saves most, $9,860, when line AB is out" in findings.conclusion
    assert [trace.y[0] for trace in findings.plots[1].traces] == [12, 12, 2]
    assert findings.runs["line AB out, train free"].figures["transport_cost"] == 40
    assert case == spur()


def test_of_many_runs_only_those_with_nothing_out_are_kept_whole(monkeypatch):
    monkeypatch.setattr("engine.studies.clearing.outage_ranking._MOST_KEPT", 5)
    kept = ranked(spur(), kind="lines").runs
    assert list(kept) == [f"nothing out, {storage}" for storage in ("no storage", "battery fixed", "train free")]


@pytest.mark.slow
def test_the_user_chooses_what_is_out_and_where_the_battery_stands():
    ranking = ranked(spur(), names="AB, Local", station="East").tables["Ranking"]
    assert ranking[["Out", "Extra cost, battery fixed ($)"]].to_numpy().tolist() == [
        ["line AB", 2250],
        ["unit Local", 0],
    ]


@pytest.mark.slow
def test_with_no_voll_load_is_shed_at_a_stated_price():
    findings = ranked(apply(spur(), "voll", None), kind="lines")
    assert findings.tables["Ranking"]["Not served, no storage (MWh)"].tolist() == [12]
    assert "The case has no voll" in findings.conclusion


def test_an_outage_that_leaves_no_schedule_comes_first_and_says_why():
    units = [unit("Main", 10), unit("Local", 100, "B", 30, min_mw=20, must_run=True)]
    loads = [*town("B"), {"name": "Mill", "bus": "A", "demand_mw": 50}]
    findings = ranked(
        tiny_case([15] * 3, {"voll": 1000}, buses=buses("AB"), lines=[line("AB")], units=units, loads=loads)
    )
    assert findings.tables["Ranking"]["Out"].tolist() == ["line AB", "unit Main", "unit Local"]
    assert "line AB: no storage, infeasible" in findings.conclusion
    assert findings.tables["Every run"].set_index("Out")["Note"]["line AB"]


def test_a_stopped_ranking_names_no_worst_outage():
    findings = ranked(spur(), Control(cancelled=lambda: True))
    assert findings.conclusion.count("12 of the 12 runs have no verified schedule") == 1
    assert "worst" not in findings.conclusion and not findings.plots


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"names": "Mainn"}, "Did you mean 'Main'"),
        ({"names": "Main", "kind": "lines"}, "not among the case's lines"),
        ({"last": 5}, "outside the case's 4 periods"),
        ({"last": 2}, "would end before it begins"),
        ({"first": "noon"}, "'noon' is not a period"),
        ({"station": "Siding"}, "'Siding' has no grid connection"),
    ],
)
def test_a_bad_option_is_refused_before_any_solve(options, words):
    with pytest.raises(CaseError, match=words):
        ranked(spur(), **options)
