"""The clearing charts, on made-up cases whose schedules can be worked out by hand."""

from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np
import pytest
from pytest import approx

from engine.case.case import Case
from engine.io.opening import read_case
from engine.studies.clearing import CLEARING, charts
from engine.studies.clearing.network_map import network_map
from engine.studies.trains.routes import station_order
from engine.timeline import Timeline
from engine.workflows.run import inputs_of, solve

STAGE = "day-ahead"


def traces(plot):
    return {trace.name: trace for trace in plot.traces}


def ferry_case(hours=1.0, labels=(1, 2, 3, 4, 5)):
    """Power costs 10 at W and 100 at E, and a line carries 5 MW. The train's one best plan is to charge 10 MW in
    period 1, before the mill at W takes the cheap power, travel in 2 and 3, discharge in 4, and wait in 5, when E
    needs only what the line brings."""
    battery = {"name": "T", "energy_mwh": 10 * hours, "charge_mw": 10, "discharge_mw": 10, "transport_cost": 1}
    return Case.of(
        {"period_hours": hours, "mip_gap": 0},
        profiles=[
            {"period": label, "east": east, "west": west}
            for label, east, west in zip(labels, (20, 20, 20, 30, 4), (0, 42, 0, 0, 0), strict=True)
        ],
        buses=[{"name": "W"}, {"name": "E"}],
        lines=[{"name": "EW", "from_bus": "E", "to_bus": "W", "reactance_pu": 0.1, "limit_mw": 5}],
        units=[
            {"name": "Cheap", "bus": "W", "max_mw": 50, "linear_cost": 10, "must_run": True},
            {"name": "Dear", "bus": "E", "max_mw": 50, "linear_cost": 100, "must_run": True},
            {"name": "Idle", "bus": "E", "max_mw": 50, "linear_cost": 900},
        ],
        loads=[{"name": "Town", "bus": "E", "demand_mw": "east"}, {"name": "Mill", "bus": "W", "demand_mw": "west"}],
        stations=[{"name": "West", "bus": "W"}, {"name": "East", "bus": "E"}],
        tracks=[{"from_station": "West", "to_station": "East", "travel_h": 2 * hours}],
        batteries=[{**battery, "start_station": "West", "end_station": "East", "charge_cost": 1, "min_charge_mw": 10}],
    )


@cache
def ferry(hours=1.0):
    return solve(ferry_case(hours))


def merit_order(sizes, demand):
    units = [{"name": f"G{n}", "bus": "B", "max_mw": mw, "linear_cost": n} for n, mw in enumerate(sizes, 1)]
    return solve(
        Case.of({}, buses=[{"name": "B"}], units=units, loads=[{"name": "L", "bus": "B", "demand_mw": demand}])
    )


def test_prices_are_a_line_for_each_bus():
    (plot,) = charts.lmp(ferry(), STAGE)
    assert (plot.x.title, plot.y.title) == ("Hour", "LMP ($/MWh)")
    assert traces(plot)["W"].x.tolist() == [1, 2, 3, 4, 5]
    assert traces(plot)["W"].y == approx([10] * 5)
    assert traces(plot)["E"].y == approx([100, 100, 100, 100, 10])


def test_one_period_gives_a_bar_for_each_bus(checks):
    (plot,) = charts.lmp(solve(read_case(checks / "pjm5.xlsx")), STAGE)
    assert plot.x.names == tuple("ABCDE") and plot.traces[0].style == "bar"
    assert plot.traces[0].y == approx([16.98, 26.38, 30.00, 39.94, 10.00], abs=0.01)  # Li and Bo 2010


def test_many_buses_give_a_heat_map_in_order_of_price():
    islands = [f"B{n}" for n in range(9)]
    case = Case.of(
        {},
        profiles=[{"period": 1, "load": 5}, {"period": 2, "load": 15}],
        buses=[{"name": bus} for bus in islands],
        units=[
            {"name": f"{bus}+{extra}", "bus": bus, "max_mw": 10, "linear_cost": 20 - n + extra, "must_run": True}
            for n, bus in enumerate(islands)
            for extra in (0, 50)
        ],
        loads=[{"name": bus, "bus": bus, "demand_mw": "load"} for bus in islands],
    )
    spread, grid = charts.lmp(solve(case), STAGE)
    assert grid.y.names == tuple(reversed(islands))
    assert grid.heat_map.values == approx(np.array([[12 + n, 62 + n] for n in range(9)]))
    assert np.array([trace.y for trace in spread.traces]) == approx(np.array([[20, 70], [12, 62], [16, 66]]))


def test_dispatch_stacks_up_to_demand_and_leaves_out_what_never_runs():
    shown = {name: trace.y.tolist() for name, trace in traces(*charts.dispatch(ferry(), STAGE)).items()}
    assert shown == {
        "Dear": approx([15, 15, 15, 15, 0]),
        "Cheap": approx([15, 47, 5, 5, 4]),
        "Battery discharge": approx([0, 0, 0, 10, 0]),
        "Battery charge": approx([-10, 0, 0, 0, 0]),
        "Demand": approx([20, 62, 20, 30, 4]),
    }


def test_shedding_and_renewables_are_stacked():
    case = Case.of(
        {"voll": 500},
        buses=[{"name": "B"}],
        renewables=[{"name": "Wind", "bus": "B", "available_mw": 30}],
        loads=[{"name": "L", "bus": "B", "demand_mw": 42}],
    )
    (plot,) = charts.dispatch(solve(case), STAGE)
    assert [(t.role, *t.y) for t in plot.traces] == [("renewable", 30), ("alert", 12), ("reference", 42)]


def test_small_units_are_grouped():
    (plot,) = charts.dispatch(merit_order([70, 60, 50, 40, 30, 20, 10, 3, 2, 1], 286), STAGE)
    assert list(traces(plot)) == [*(f"G{n}" for n in range(1, 8)), "3 other units", "Demand"]
    assert traces(plot)["3 other units"].y == approx([6])


def test_many_like_units_are_grouped_by_cost():
    (plot,) = charts.dispatch(merit_order([10] * 20, 200), STAGE)
    assert [(trace.name, *trace.y) for trace in plot.traces[:-1]] == [
        (f"4 units, {low}.0 to {low + 3}.0 $/MWh", approx(40)) for low in (1, 5, 9, 13, 17)
    ]


@pytest.mark.parametrize(("hours", "title"), [(1.0, "Hour"), (0.25, "Period of 15 min"), (2.0, "Period of 2 h")])
def test_state_of_charge_runs_from_the_start_to_the_end_of_each_period(hours, title):
    level, power = charts.storage(ferry(hours), STAGE)
    assert level.x.title == title
    assert traces(level)["T"].x.tolist() == [0.5, 1.5, 2.5, 3.5, 4.5, 5.5]
    assert traces(level)["T"].y == approx(hours * np.array([0, 10, 10, 10, 0, 0]))
    assert np.array([trace.y for trace in power.traces]) == approx(np.array([[0, 0, 0, 10, 0], [-10, 0, 0, 0, 0]]))


def test_the_route_shows_what_the_train_does_and_where():
    (plot,) = charts.routes(ferry(), STAGE)
    assert plot.y.names == ("West (W)", "East (E)")
    assert traces(plot)["T"].y.tolist() == [0, 0, 0.5, 1, 1, 1]
    marks = {trace.name: list(zip(trace.x, trace.y, strict=True)) for trace in plot.traces if trace.style == "points"}
    assert marks == {"Charges": [(1, 0)], "Travels": [(2, 0.25), (3, 0.75)], "Discharges": [(4, 1)], "Waits": [(5, 1)]}
    assert traces(plot)["Charges"].notes == ("T: charges 10.0 MW at West; 10.0 MWh stored",)


def test_stations_follow_the_railway_whatever_their_order_in_the_sheet():
    case = ferry_case()
    extra = Case.of(
        stations=[{"name": "Mid"}, {"name": "West", "bus": "W"}, {"name": "East", "bus": "E"}],
        tracks=[{"from_station": end, "to_station": "Mid", "travel_h": 1} for end in ("East", "West")],
    )
    case.sheets |= {name: extra.sheets[name] for name in ("stations", "tracks")}
    inputs = inputs_of(case)
    assert station_order(inputs.stations, inputs.tracks) == ["West", "Mid", "East"]


@pytest.mark.parametrize(
    ("labels", "first", "last"),
    [
        ([datetime(2026, 3, 1, hour) for hour in range(5)], "00:00", "04:00"),
        ([datetime(2026, 3, 1 + (hour > 23), hour % 24) for hour in range(21, 26)], "01 Mar 21:00", "02 Mar 01:00"),
        (range(7, 12), "7", "11"),
    ],
)
def test_the_time_axis_takes_the_labels_of_the_profiles(labels, first, last):
    timeline = Timeline.of(inputs_of(ferry_case(labels=labels)))
    assert (timeline.axis.names[int(timeline.x[0])], timeline.axis.names[int(timeline.x[-1])]) == (first, last)


def test_charts_of_absent_features_are_empty():
    result = merit_order([10], 5)
    assert [chart.name for chart in CLEARING.charts if chart.plots(result, STAGE)] == ["lmp", "dispatch", "earnings"]


@cache
def heated():
    """One CHP unit serves 40 MW, and heat of 10 and 20 MW: as forecast, or doubled with probability 0.25."""
    corners = [(10, 0), (100, 0), (80, 60), (10, 60)]
    return solve(
        Case.of(
            {"flex_up_mw": 7},
            profiles=[{"period": 1, "heat": 10}, {"period": 2, "heat": 20}],
            buses=[{"name": "B"}],
            units=[{"name": "CHP", "bus": "B", "max_mw": 100, "linear_cost": 5, "flex_up_price": 1}],
            chp_regions=[{"unit": "CHP", "power_mw": power, "heat_mw": heat} for power, heat in corners],
            loads=[{"name": "L", "bus": "B", "demand_mw": 40}],
            heat_loads=[{"name": "H", "demand_mw": "heat"}],
            scenarios=[{"name": "mild", "probability": 0.75}, {"name": "cold", "probability": 0.25, "heat_factor": 2}],
        )
    )


@pytest.mark.parametrize(("stage", "heat"), [(STAGE, [10, 20]), ("cold", [20, 40]), ("expected", [12.5, 25])])
def test_heat_and_operating_points_follow_the_stage(stage, heat):
    shown = traces(*charts.heat(heated(), stage))
    assert shown["CHP"].y == approx(heat) and shown["Heat demand"].y == approx(heat)
    region, points = charts.chp_regions(heated(), stage)[0].traces
    assert (region.style, region.x.tolist(), region.y.tolist()) == ("outline", [0, 0, 60, 60], [10, 100, 80, 10])
    assert points.x == approx(heat) and points.y == approx([40, 40]) and points.notes == ("Hour 1", "Hour 2")


def test_ramping_shows_only_the_direction_that_is_bought():
    (plot,) = charts.ramping(heated(), STAGE)
    assert "upward" in plot.title
    assert traces(plot)["CHP"].y == approx([7, 7]) and traces(plot)["Requirement"].y == approx([7, 7])


def test_the_map_has_prices_loadings_and_the_train():
    network = network_map(inputs_of(ferry().case), ferry(), STAGE)
    assert network.node_layers[0].values[:, 0] == approx([10, 100])
    assert network.link_layers[0].values[0] == approx([100, 100, 100, 100, 80])
    assert network.directions.tolist() == [[-1] * 5]
    assert network.vehicles[0].legs[1:3] == (("West", "East", 0.25), ("West", "East", 0.75))


def test_an_unsolved_map_has_the_train_at_its_start():
    network = network_map(inputs_of(ferry_case()), None, "")
    assert network.nodes == {"W": None, "E": None} and not network.node_layers
    assert network.vehicles[0].legs == (("West", "West", 0.0),)


def test_charts_do_not_depend_on_the_order_of_rows():
    shuffled = replace(ferry(), tables={name: t.sample(frac=1, random_state=1) for name, t in ferry().tables.items()})
    for chart in CLEARING.charts:
        for plot, again in zip(chart.plots(ferry(), STAGE), chart.plots(shuffled, STAGE), strict=True):
            assert {t.name: t.y.tolist() for t in plot.traces} == {t.name: t.y.tolist() for t in again.traces}


@pytest.mark.parametrize("name", ["small_1", "chp_1"])
def test_every_stage_of_a_mixed_case_balances(checks, name):
    result = solve(read_case(checks / f"{name}.xlsx"))
    for stage in result.stages:
        for plot in (*charts.dispatch(result, stage), *charts.heat(result, stage)):
            demand = next(trace for trace in plot.traces if trace.role == "reference")
            assert sum(trace.y for trace in plot.traces if trace.style == "stack") == approx(demand.y, abs=1e-4)
