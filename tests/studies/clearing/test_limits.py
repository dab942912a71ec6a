"""What a time limit leaves to fall back on, and the refusal of a case that is too large. Nothing here is timed."""

import math
import time
from itertools import pairwise

import pytest

import engine
from engine.case.case import Sheet
from engine.control import Control
from engine.solving.clock import Clock
from engine.solving.infeasibility.diagnosis import explain
from engine.solving.milp.fallback import plain_schedule
from engine.solving.milp.outcome import MipResult
from engine.studies.clearing import built, method
from engine.studies.clearing.model import ClearingModel
from engine.studies.clearing.scenarios import scenarios_of
from engine.studies.clearing.size import variable_count
from engine.studies.overrides import apply
from engine.studies.runs.single import inputs_of
from tests.studies.clearing.tiny_cases import battery, buses, line, program_of, tiny_case, unit, values


def ferry(settings=None, **train):
    """Standing still costs 4 x 50 x 90. Carrying 10 MWh from Cheap to the load saves 800."""
    names = ["West", "Middle", "East", "Siding", "Shed"]
    return tiny_case(
        [50] * 4,
        settings,
        buses=buses("AB"),
        lines=[line("AB", limit_mw=0)],
        units=[unit("Dear", 90), unit("Cheap", 10, "B")],
        stations=[{"name": name, "bus": "B" if name == "West" else "A"} for name in names],
        tracks=[{"from_station": a, "to_station": b, "travel_h": 1} for a, b in pairwise(names)],
        batteries=[battery(**{"start_station": "West", **train})],
    )


@pytest.fixture
def slow_to_build(monkeypatch):
    """The model with every route is never finished."""

    def build(inputs, scenarios, clock, direct, **options):
        return ClearingModel(inputs, scenarios, clock if direct else Clock(deadline=0), direct=direct, **options)

    monkeypatch.setattr(built, "ClearingModel", build)
    monkeypatch.setattr(method, "_SAFE_SECONDS_A_VARIABLE", math.inf)
    monkeypatch.setattr(method, "variable_count", lambda inputs, direct=False, **options: 1 if direct else 3)


def test_with_no_time_for_routes_a_train_stands_still(slow_to_build):
    result = engine.solve(ferry({"time_limit_s": 600}))
    assert (result.status, result.verified, result.bound) == ("feasible", True, None)
    assert result.objective == pytest.approx(18_000)
    assert set(values(result, "routes", "to_station")) == {"West"}
    assert "too short to choose the trains' routes" in result.message


def test_or_goes_straight_to_its_end_station(slow_to_build):
    result = engine.solve(ferry({"time_limit_s": 600}, end_station="East"))
    assert (result.status, result.verified, result.objective) == ("feasible", True, pytest.approx(17_200))
    assert values(result, "routes", "to_station")[-1] == "East"


def test_an_averse_case_falls_back_to_alpha_0(slow_to_build):
    case = ferry({"time_limit_s": 600, "risk": "averse", "beta": 0.1})
    case.sheets["renewables"] = Sheet.of([{"name": "Wind", "bus": "A", "available_mw": 5}])
    result = engine.solve(case)
    assert (result.status, result.verified, result.figures["alpha"]) == ("feasible", True, 0)


@pytest.mark.slow
def test_many_trains_has_a_schedule_within_its_limit(checks):
    result = engine.solve(apply(engine.read_case(checks / "many_trains.xlsx"), "mip_gap", 0.001))
    assert (result.status, result.verified) == ("feasible", True)
    assert set(result.table("routes")["battery"]) == {f"T{number}" for number in range(10)}


def test_a_search_that_finds_nothing_in_time_leaves_the_plain_schedule(monkeypatch):
    def fruitless(program, gap, clock, on_change, start):
        while not clock.expired():
            time.sleep(0.01)
        return MipResult(None, 1000.0)

    monkeypatch.setattr(built, "search_scenarios", fruitless)
    units = [unit("Cheap", 10), unit("Spare", 20, no_load_cost=7)]
    result = engine.solve(tiny_case([50, 60], {"time_limit_s": 1}, units=units))
    assert (result.status, result.verified, result.bound) == ("feasible", True, 1000)
    assert result.objective == pytest.approx(110 * 10 + 2 * 7)
    assert "time limit" in result.message


def test_where_not_every_unit_can_run_the_plain_schedule_keeps_the_cheapest():
    units = [unit(f"G{cost}", cost, min_mw=20) for cost in (40, 10, 30, 20)]
    assert plain_schedule(program_of(tiny_case([50], units=units)), Clock()).objective == pytest.approx(300 + 400)


def test_where_no_list_of_units_will_do_they_are_chosen_for_the_parked_trains():
    case = apply(ferry(), "units.Cheap.min_mw", 60)
    assert plain_schedule(program_of(case), Clock()).objective == pytest.approx(18_000)


def test_the_limit_counts_from_the_start_of_the_run():
    assert Clock.for_run(Control(started=time.monotonic() - 70), 100).seconds_left <= 30


def test_the_search_for_a_conflict_obeys_the_limit():
    inputs = inputs_of(tiny_case([10, 90], units=[unit("G", 10, ramp_up_mw_h=5)]))
    model = ClearingModel(inputs, [], Clock())
    assert "At best" in explain(model.m, model.program, inputs, Clock.starting_now(lambda: False, 600))[0].message
    (late,) = explain(model.m, model.program, inputs, Clock(deadline=0))
    assert "time limit was reached before the limits that conflict" in late.message


def test_a_large_case_is_explained_by_its_relaxation(monkeypatch):
    monkeypatch.setattr("engine.solving.infeasibility.diagnosis._MOST_INTEGERS", 0)
    result = engine.solve(tiny_case([50], {"spinning_reserve_mw": 80}, units=[unit("G", 10)]))
    assert "spinning reserve requirement is short by 30 MW" in result.problems[0].message


def test_a_case_too_large_is_refused_before_it_is_built(checks, monkeypatch):
    monkeypatch.setattr("engine.solving.size.memory_bytes", lambda: 2 * 10**8)
    monkeypatch.setattr(built, "ClearingModel", pytest.fail)
    with pytest.raises(engine.CaseError) as refusal:
        engine.solve(engine.read_case(checks / "many_trains.xlsx"))
    for words in ("too large", "there is 0.2 GB", "240 periods", "300 pairs of a train and a station", "rail_span"):
        assert words in str(refusal.value)


@pytest.mark.parametrize("name", ["small_1", "chp_1", "pjm5", "idle_unit"])
def test_the_size_is_known_well_enough_beforehand(checks, name):
    inputs = inputs_of(engine.read_case(checks / f"{name}.xlsx"))
    built = len(ClearingModel(inputs, scenarios_of(inputs)[0], Clock()).program.cost)
    assert 0.5 < variable_count(inputs) / built < 1.4
