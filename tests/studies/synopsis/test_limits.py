"""What easing a limit is worth, against values by hand and against easing it and solving again."""

import pytest

import engine
from engine.studies import study_of
from tests.studies.aggregator.cases import home
from tests.studies.battery_bidding import cases as bidding
from tests.studies.capacity_market.cases import area, auction
from tests.studies.clearing.tiny_cases import battery, buses, line, tiny_case, unit
from tests.studies.energy_hub import cases as hubs
from tests.studies.rail_trading import cases as trading
from tests.studies.reactive_market import tiny_cases as ac
from tests.studies.self_schedule import cases as schedules
from tests.studies.synopsis.reading import gain, solved, table, told, worths

pytestmark = pytest.mark.usefixtures("one_core")
FAR_AND_NEAR = {"buses": buses("AB"), "units": [unit("Near", 50), unit("Far", 10, "B")]}
CHEAP_AND_DEAR = [unit("Cheap", 10), unit("Dear", 50)]


def test_pjm5_names_its_full_line(pjm5):
    result = solved(engine.read_case(pjm5))
    assert gain(result, "lines", 5, "limit_mw", 1) == pytest.approx(62.32, abs=0.005)
    assert "Line DE is full in 1 period: 1 MW more is worth $62.32. This is a marginal value" in told(result, "limits")


def test_a_line_is_valued_over_the_periods_and_the_scenarios():
    scenarios = [{"name": "Low", "probability": 0.75, "load_factor": 0.1}, {"name": "High", "probability": 0.25}]
    lines = [line("AB", limit_mw=30)]
    result = solved(tiny_case([60, 70, 20], {"period_hours": 0.5}, lines=lines, scenarios=scenarios, **FAR_AND_NEAR))
    assert worths(result) == pytest.approx({"Rating of line AB": 40 * 2 * 0.5 * 0.25})
    assert "in 2 periods" in told(result, "limits")


def test_an_emergency_rating_names_the_line_that_trips():
    lines = [line("AB", limit_mw=99, emergency_mw=30), line("BA", limit_mw=99)]
    result = solved(tiny_case([60], {"security": "n-1"}, lines=lines, **FAR_AND_NEAR))
    assert "After the loss of BA, line AB would be full in 1 period: 1 MW more is worth $40.00." in told(result)


def test_limits_in_different_units_are_ranked_by_one_percent_of_each_and_three_are_told():
    result = solved(
        tiny_case(
            [200],
            buses=buses("ABCDE"),
            units=[
                unit("Near", 50, max_mw=300),
                *(unit(bus, cost, bus) for bus, cost in zip("BCDE", (10, 40, 20, 49), strict=True)),
            ],
            lines=[line("AB", limit_mw=5), line("AC"), line("AE", limit_mw=10)],
            interfaces=[{"name": "North", "limit_mw": 60}],
            interface_lines=[{"interface": "North", "line": "AC"}],
            links=[{"name": "Cable", "from_bus": "A", "to_bus": "D", "limit_mw": 0, "reverse_mw": 10, "loss": 0.1}],
        )
    )
    assert [(name, worth, percent) for name, _, worth, percent, _ in table(result, "costly_limits")] == [
        ("Limit of interface North", pytest.approx(10), pytest.approx(6)),
        ("Reverse limit of link Cable", pytest.approx(0.9 * 50 - 20), pytest.approx(2.5)),
        ("Rating of line AB", pytest.approx(40), pytest.approx(2)),
        ("Rating of line AE", pytest.approx(1), pytest.approx(0.1)),
    ]
    assert "Line AB" in told(result) and "Line AE" not in told(result)


def test_a_cap_and_a_reserve_are_valued():
    result = solved(
        tiny_case(
            [80, 80],
            {"emission_cap": 200},
            units=[unit("Coal", 10, emission_linear=2), unit("Gas", 50)],
            reserves=[{"name": "Fast", "requirement_mw": 10}],
            reserve_offers=[{"reserve": "Fast", "provider": "Gas", "price": 3}],
        )
    )
    assert worths(result) == pytest.approx({"Emission cap": 40 / 2, "Requirement for Fast": 2 * 3})


@pytest.mark.parametrize(
    ("demand", "cells", "column", "name", "worth"),
    [
        ([50, 50, 150, 150], {"energy_mwh": 15}, "energy_mwh", "Energy", 40),
        ([50, 150, 150], {"charge_efficiency": 0.9, "discharge_cost": 2}, "charge_mw", "Charge", 0.9 * 48 - 10),
        ([50, 50, 50, 150], {"discharge_efficiency": 0.8}, "discharge_mw", "Discharge", 50 - 10 / 0.8),
        ([150, 150, 50, 50], {"energy_mwh": 15, "cyclic": True}, "energy_mwh", "Energy", 40),
    ],
)
def test_only_the_rating_that_holds_a_battery_back_has_a_worth(demand, cells, column, name, worth):
    result = solved(tiny_case(demand, units=CHEAP_AND_DEAR, batteries=[battery(bus="A", **cells)]))
    assert {k: v for k, v in worths(result).items() if v > 1e-6} == pytest.approx({f"{name} rating of Store": worth})
    assert gain(result, "batteries", 0, column, 1) == pytest.approx(worth)


def test_a_battery_is_valued_over_the_scenarios():
    scenarios = [{"name": "Low", "probability": 0.75, "load_factor": 0.5}, {"name": "High", "probability": 0.25}]
    stores = [battery(bus="A", energy_mwh=5)]
    result = solved(tiny_case([50, 150], units=CHEAP_AND_DEAR, batteries=stores, scenarios=scenarios))
    assert worths(result)["Energy rating of Store"] == pytest.approx(0.25 * 40)


def test_a_rolled_run_values_a_battery_across_its_seams():
    settings, stores = {"step_h": 1, "lookahead_h": 1}, [battery(bus="A", energy_mwh=5)]
    result = solved(tiny_case([50, 150, 50, 150], settings, units=CHEAP_AND_DEAR, batteries=stores))
    assert worths(result)["Energy rating of Store"] == pytest.approx(2 * 40)


@pytest.mark.parametrize(
    "more",
    [
        {"batteries": [battery(bus="A", daily_cycles=0.2)]},
        {
            "batteries": [battery(bus="A")],
            "reserves": [{"name": "Fast", "requirement_mw": 1, "direction": "down"}],
            "reserve_offers": [{"reserve": "Fast", "provider": "Store"}],
        },
    ],
)
def test_a_battery_that_prices_do_not_explain_is_named_and_not_valued(more):
    result = solved(tiny_case([50, 150], units=CHEAP_AND_DEAR, **more))
    assert "The ratings of Store are not valued" in told(result, "limits") and not any(
        "Store" in name for name in worths(result)
    )


def test_a_stations_connection_is_valued():
    result = solved(trading.ferry(stations={"B": {"connection_mw": 4}}))
    assert worths(result)["Connection of station B"] == pytest.approx(gain(result, "stations", 1, "connection_mw", 1))
    assert "The connection of station B is full" in told(result, "limits")


def straight_schedule(seed):
    case = schedules.varied(schedules.random_case(seed, 5)[0], method="box", robustness=0.3)
    for row in (0, 1):
        case.sheets["units"].set(row, "quadratic_cost", 0)
    return case


def seeded(make, quick, slow):
    marked = [(seed, ()) for seed in quick] + [(seed, pytest.mark.slow) for seed in slow]
    return [pytest.param(make, seed, marks=marks, id=f"{make.__module__}-{seed}") for seed, marks in marked]


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        *seeded(trading.random_case, (24,), (*range(10), 28)),
        *seeded(hubs.random_case, (), range(4)),
        *seeded(bidding.random_case, (1,), (0, 2)),
        *seeded(straight_schedule, (0,), range(1, 10)),
    ],
)
def test_each_worth_is_what_easing_that_cell_gains(make, seed):
    case = make(seed)
    case.set_setting("mip_gap", 1e-9)
    if (result := engine.solve(case)).verified:
        for easing in study_of(case).reading(result).easings:
            found = gain(result, easing.place.sheet, easing.place.row, easing.place.column, 0.001)
            assert easing.worth == pytest.approx(found, rel=0.01, abs=0.02), easing.name


def test_the_hubs_transformer_is_worth_the_margin_on_one_more_mw():
    result = solved(hubs.hub_case([150, 150], hub={"transformer_mw": 40}))
    assert "The transformer of Hub is full: 1 MW more is worth $60.00." in told(result)


@pytest.mark.slow
def test_ac_limits_are_worth_what_solving_again_saves():
    units = [ac.unit("Far", 10), ac.unit("Near", 50, "B", max_mvar=5)]
    lines = [ac.line("AB", 0.02, limit_mw=60)]
    case = ac.tiny_case(
        "cost",
        [{"name": n, "max_voltage_pu": 1.05} for n in "AB"],
        lines=lines,
        units=units,
        loads=[ac.load(100, 30, "B")],
    )
    result = solved(case)
    found = worths(result)
    assert found["Rating of line AB"] == pytest.approx(gain(result, "lines", 0, "limit_mw", 0.01), rel=0.01)
    assert found["Most reactive output of Near"] == pytest.approx(gain(result, "units", 1, "max_mvar", 0.01), rel=0.01)
    per_pu = gain(result, "buses", 0, "max_voltage_pu", 0.001)
    assert found["Highest voltage of bus A"] == pytest.approx(per_pu / 1000, rel=0.02)


def test_an_import_limit_is_worth_the_difference_in_offers():
    areas, curves = [area("Grid"), area("City", "Grid", cetl=40)], {"Grid": [(500, 300)], "City": [(100, 300)]}
    result = solved(auction(areas, curves, [("Grid", 900, 20), ("City", 90, 70)]))
    assert gain(result, "areas", 1, "cetl_mw", 1) == pytest.approx(50)
    assert "Imports into City are at their limit: 1 MW more is worth $50.00 a day." in told(result)


def test_an_aggregators_caution_is_valued():
    """It buys 2,000 kW at 100 and then at 50, and fears a fifth more in half of one period."""
    result = solved(home([100, 50], 2000, settings={"budget": 0.25, "price_deviation": 0.2}))
    assert worths(result) == pytest.approx({"Budget of uncertainty": 0.02 * 40, "Price deviation": 0.5 * 200 * 0.01})
