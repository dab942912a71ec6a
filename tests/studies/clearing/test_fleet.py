"""Large fleets: the merged railway must give a true bound, and the corridors a real schedule."""

import random

import pytest

import engine
from engine.case.case import Case, Sheet
from engine.control import Control
from engine.solving.clock import Clock
from engine.studies.clearing.fleet import method
from engine.studies.clearing.fleet.merged import merged
from engine.studies.overrides import apply
from engine.workflows.run import inputs_of, run_case


@pytest.fixture
def every_fleet_is_large(monkeypatch):
    monkeypatch.setattr(method, "_MANY_ARCS", 0)
    monkeypatch.setattr(method, "_SMALLER", 0)


def shuttle(trains=2, **settings):
    """Two buses with no line. Power costs 10 at the mine and 50 in town, and each has two stations."""
    train = {"energy_mwh": 10, "charge_mw": 10, "discharge_mw": 10, "transport_cost": 5, "start_station": "Pit"}
    return Case.of(
        settings={"mip_gap": 1e-6, **settings},
        profiles=[{"period": t + 1} for t in range(4)],
        buses=[{"name": "Mine"}, {"name": "Town"}],
        loads=[{"name": "D", "bus": "Town", "demand_mw": 100}],
        units=[
            {"name": "Cheap", "bus": "Mine", "max_mw": 100, "linear_cost": 10},
            {"name": "Dear", "bus": "Town", "max_mw": 100, "linear_cost": 50},
        ],
        stations=[
            {"name": name, "bus": bus}
            for name, bus in {"Pit": "Mine", "Siding": "Mine", "Far": "Town", "Near": "Town"}.items()
        ],
        tracks=[
            {"from_station": "Pit", "to_station": "Near", "travel_h": 1, "cost": 7},
            {"from_station": "Siding", "to_station": "Far", "travel_h": 3, "cost": 2},
            {"from_station": "Pit", "to_station": "Siding", "travel_h": 1},
        ],
        batteries=[{"name": f"T{number}", **train} for number in range(trains)],
    )


def test_like_trains_and_the_stations_at_a_bus_become_one():
    small = merged(inputs_of(shuttle(3))).inputs
    (train,), (track,) = small.batteries, small.tracks
    assert [station.name for station in small.stations] == ["Pit", "Far"]
    assert (train.energy_mwh, train.charge_mw, train.transport_cost) == (30, 30, 15)
    assert (track.travel_h, track.cost) == (1, 3 * 2)


def test_each_train_carries_one_load_to_town(every_fleet_is_large):
    """The bound has the cheaper track's fare, and the schedule the real one."""
    result = method.plan_fleet(inputs_of(shuttle()), Control(), Clock())
    assert result.objective == pytest.approx(4 * 100 * 50 - 2 * (10 * (50 - 10) - 2 * (5 + 7)))
    assert result.bound == pytest.approx(4 * 100 * 50 - 2 * (10 * (50 - 10) - 2 * (5 + 2)))


@pytest.mark.parametrize("bar", ["max_trains", "connection_mw", "outage"])
def test_one_station_s_limit_does_not_bind_the_others_at_its_bus(bar):
    """Far stands for both of the town's stations, but the trains go to Near."""
    case = shuttle()
    if bar == "outage":
        case.sheets["outages"] = Sheet.of([{"kind": "station", "name": "Far"}])
    else:
        case.sheet("stations").set(2, bar, 0)
    result = method.plan_fleet(inputs_of(case), Control(), Clock())
    assert result.bound == pytest.approx(19_228)


def test_the_whole_model_closes_the_gap_that_the_fleet_leaves(every_fleet_is_large):
    result = engine.solve(shuttle())
    assert (result.status, result.verified) == ("optimal", True)
    assert result.bound == pytest.approx(19_248, abs=0.1)


def test_a_fleet_within_the_gap_needs_no_whole_model(every_fleet_is_large):
    phases = []
    result = run_case(shuttle(mip_gap=0.002), Control(lambda seen: phases.append(seen.phase)))
    assert (result.status, result.verified, result.bound) == ("optimal", True, pytest.approx(19_228))
    assert "Searching for the best schedule" not in phases


def test_each_schedule_that_is_shown_is_cheaper_than_the_last(every_fleet_is_large):
    shown = []
    run_case(shuttle(), Control(on_schedule=lambda early: shown.append(early.objective)))
    assert shown[0] == pytest.approx(4 * 100 * 50), "the trains stand still"
    assert shown == sorted(set(shown), reverse=True)


def test_stop_before_the_fleet_is_planned_leaves_the_trains_standing(every_fleet_is_large):
    phases = []
    result = run_case(shuttle(), Control(lambda seen: phases.append(seen.phase), lambda: "fleet" in str(phases)))
    assert (result.status, result.verified, result.objective) == ("feasible", True, pytest.approx(4 * 100 * 50))
    assert "stopped" in result.message


def test_stop_keeps_the_fleet_s_schedule_and_bound(every_fleet_is_large):
    phases = []
    control = Control(lambda seen: phases.append(seen.phase), lambda: "Searching for the best schedule" in phases)
    result = run_case(shuttle(), control)
    assert (result.status, result.verified) == ("feasible", True)
    assert (result.objective, result.bound) == pytest.approx((19_248, 19_228))
    assert "stopped" in result.message


def random_fleet(seed):
    draw, periods = random.Random(seed), 6
    buses, names = ["A", "B", "C"], [f"S{number}" for number in range(5)]
    stations = [
        {"name": name, "bus": draw.choice([*buses, None]) if number > 2 else buses[number]}
        | {"max_trains": draw.choice([None, None, 2]), "connection_mw": draw.choice([None, 15])}
        for number, name in enumerate(names)
    ]
    pairs = [(names[draw.randrange(number)], names[number]) for number in range(1, 5)] + [("S0", "S4")]
    tracks = [
        {"from_station": one, "to_station": other, "travel_h": draw.choice([1, 1, 2]), "cost": draw.choice([0, 9])}
        for one, other in dict.fromkeys(pairs)
    ]
    kind = {
        "energy_mwh": 20,
        "initial_mwh": draw.choice([0, 10]),
        "charge_mw": 10,
        "discharge_mw": 12,
        "min_discharge_mw": draw.choice([0, 3]),
        "charge_efficiency": 0.9,
        "self_discharge": draw.choice([0, 0.01]),
        "transport_cost": draw.choice([0, 6]),
        "transport_emission": 1,
        "daily_cycles": draw.choice([None, 1]),
        "free_end": draw.random() < 0.3,
    }
    starts = [draw.choice(names[:2]) for _ in range(2)] + [draw.choice(names[2:])]
    outages = [
        {"kind": "track", "name": "-".join(pairs[0]), "first": 2, "last": 3},
        {"kind": "station", "name": "S1", "first": 3, "last": 4},
        {"kind": "battery", "name": "T0", "first": 1, "last": 2},
    ]
    return Case.of(
        settings={"voll": 400, "mip_gap": 1e-6, "carbon_price": draw.choice([0, 3])},
        profiles=[{"period": t + 1, "load": draw.uniform(30, 120)} for t in range(periods)],
        buses=[{"name": bus} for bus in buses],
        lines=[
            {"name": one + other, "from_bus": one, "to_bus": other, "reactance_pu": 0.1, "limit_mw": 30}
            for one, other in ("AB", "BC")
        ],
        loads=[{"name": "D", "bus": "C", "demand_mw": "load"}],
        units=[
            {"name": "Base", "bus": "A", "max_mw": 150, "linear_cost": 10},
            {"name": "Peak", "bus": "C", "max_mw": 80, "min_mw": 15, "linear_cost": 70, "startup_cost": 150},
        ],
        stations=stations,
        tracks=tracks,
        batteries=[{"name": f"T{number}", "start_station": start, **kind} for number, start in enumerate(starts)],
        outages=[outage for outage in outages if draw.random() < 0.3],
        scenarios=[
            {"name": f"x{factor}", "probability": 0.5, "load_factor": factor} for factor in (0.9, 1.1) if seed % 4 == 3
        ],
    )


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 16))])
def test_the_plain_optimum_lies_between_the_fleet_s_bound_and_its_schedule(seed, every_fleet_is_large, monkeypatch):
    case = random_fleet(seed)
    plain = engine.solve(apply(case, "method", "plain"))
    monkeypatch.setattr("engine.studies.clearing.method._is_safe", lambda inputs, clock: False)
    ours = engine.solve(case)
    assert ours.solved == plain.solved
    if plain.solved:
        assert ours.verified
        assert ours.bound - 0.02 <= plain.objective <= ours.objective + 0.02


def test_a_fleet_is_planned_where_only_its_corridors_fit_in_memory(every_fleet_is_large, monkeypatch):
    def refuse(inputs):
        raise engine.CaseError("This case is too large for this computer.")

    monkeypatch.setattr("engine.studies.clearing.method.check_size", refuse)
    result = engine.solve(shuttle())
    assert (result.status, result.verified, result.objective) == ("feasible", True, pytest.approx(19_248))
    assert "too many possible routes" in result.message
