"""Bad input, cases with no solution, limits of time and size, cautions, charts and export."""

import highspy
import numpy as np
import pytest
from pytest import approx

import engine
from engine.control import Control
from engine.solving import size
from engine.studies.rail_trading import RAIL_TRADING
from engine.studies.runs.single import inputs_of, run_case
from engine.workflows.export import export_model
from engine.workflows.run import check
from tests.studies.rail_trading.cases import ferry, random_case, solved, trading_case, varied


@pytest.mark.parametrize(
    ("case", "severity", "column", "words"),
    [
        (varied(ferry(), **{"stations.*.price": None}), "error", "price", "No station has a price"),
        (ferry([]), "error", "", "no batteries"),
        (ferry([{"start_station": None}]), "error", "start_station", ""),
        (ferry([{"min_charge_mw": 11}]), "error", "min_charge_mw", "charge_mw"),
        (ferry([{"mobile": "no", "end_station": "B"}]), "warning", "end_station", "has no effect"),
        (varied(ferry([{"mobile": "no"}]), **{"stations.A.price": None}), "warning", "start_station", "cannot trade"),
        (ferry(tracks=[]), "warning", "start_station", "No track leaves A"),
        (ferry(tracks=[("A", "A", 1, 0)]), "error", "to_station", "starts and ends at A"),
        (ferry(outages=[("line", "A")]), "error", "kind", "track"),
        (ferry(outages=[("station", "Z")]), "error", "name", "no station 'Z'"),
        (ferry(forecast="history", rail_span_periods=5), "error", "forecast", "whole number of rail spans"),
        (ferry(forecast="history", step_h=2), "error", "step_h", "one day at a time"),
        (ferry(forecast="history", lookahead_h=0.5), "error", "lookahead_h", "whole number"),
        (ferry(forecast="history"), "warning", "forecast", "no second day"),
        (ferry(step_h=1.5), "error", "step_h", "whole number"),
        (ferry([{"end_station": "B"}], tracks=[("A", "B", 6, 0)]), "conflict", "end_station", "cannot get from A"),
        (ferry([{"charge_mw": 1, "final_mwh": 9, "mobile": "no"}]), "conflict", "final_mwh", "at most 5"),
        (ferry([{"mobile": "no"}] * 2, stations={"A": {"max_trains": 1}}), "conflict", "max_trains", "room for 1"),
    ],
)
def test_a_fault_is_named_with_its_cell(case, severity, column, words):
    assert [
        each
        for each in check(case)
        if (each.severity, each.place.column) == (severity, column) and words in each.message
    ]


@pytest.mark.parametrize(
    "case",
    [
        trading_case({"A": [1, 1]}, [{"min_charge_mw": 8, "discharge_mw": 1, "final_mwh": 3}]),
        trading_case({"A": [1]}, [{"final_mwh": 3}] * 2, stations={"A": {"connection_mw": 5}}),
    ],
)
def test_a_case_with_no_solution_is_explained(case):
    result = run_case(case, Control())
    assert result.status == "infeasible" and [each for each in result.problems if each.severity == "conflict"]
    assert RAIL_TRADING.json(result)["routes"] is None


def test_with_no_time_a_battery_stays_put_and_buys_only_what_it_must():
    result = solved(ferry([{"final_mwh": 4}], time_limit_s=1e-9))
    assert (result.status, result.bound, result.objective) == ("feasible", None, approx(-4 * 20))
    assert "time limit" in result.message and "stay put" in result.message
    assert "fixed sites" in result.problems[-1].message and "mobility_value" not in result.figures
    assert run_case(ferry([{"end_station": "B"}], time_limit_s=1e-9), Control()).status == "no_solution"


def test_a_fleet_that_is_stopped_keeps_its_best_schedule():
    case, seen = ferry([{}] * 2, stations={"B": {"connection_mw": 15}}), []
    result = run_case(case, Control(lambda progress: seen.append(progress.best), lambda: any(seen)))
    assert (result.verified, result.status, result.bound) == (True, "feasible", approx(800))
    assert "stopped" in result.message and 400 < result.objective <= 700 + 1e-6


def test_a_case_too_large_for_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(size, "memory_bytes", lambda: 1000)
    with pytest.raises(engine.CaseError, match=r"too large.*5 periods"):
        run_case(ferry(), Control())


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (ferry(), []),
        (ferry([{"energy_mwh": 60, "charge_mw": 60, "discharge_mw": 60}] * 2), ["120 MW is traded at A"]),
        (trading_case({"A": [-10, 10]}), ["$100 comes from charging at negative prices"]),
        (trading_case({"A": [0, 1] * 89 + [0, 100]}, period_hours=12), ["58% of the profit comes from ten days"]),
        (trading_case({"A": [0, 1] * 90}, period_hours=12), []),
    ],
)
def test_it_cautions_where_prices_might_not_hold(case, words):
    cautions = [each.message for each in solved(case).problems]
    assert len(cautions) == len(words) and all(part in whole for part, whole in zip(words, cautions, strict=True))


def plots(result, name):
    return next(chart for chart in RAIL_TRADING.charts if chart.name == name).plots(result, "")


def test_the_route_and_the_fixed_sites_are_drawn():
    result = solved(ferry())
    where, prices, _ = plots(result, "routes")
    assert [where.y.names[int(y)] for y in where.traces[0].y] == list("AABBBA")
    assert {trace.name: trace.y.tolist() for trace in prices.traces[2:]} == {"Buys": [10], "Sells": [50]}
    (sites,) = plots(result, "mobility")
    assert sites.title == "T1 earns $186 more than it would fixed at B" and sites.x.names[1:] == (
        "Fixed at B",
        "Fixed at A",
    )
    assert plots(result, "profit")[1].traces[-1].y == approx([-100, 500]) and not plots(result, "best_days")


def test_profit_is_drawn_by_calendar_month_and_by_day():
    case = trading_case({"A": [price for day in range(1, 60) for price in (0, day)]}, period_hours=12)
    for t in range(118):
        case.sheets["profiles"].set(t, "period", (np.datetime64("2025-01-01T00") + 12 * t).item())
    result = solved(case)
    months = plots(result, "profit")[0]
    assert months.x.names == ("Jan 2025", "Feb 2025") and months.traces[0].y == approx([4960, 12740])
    days = plots(result, "best_days")[0]
    assert days.title == "The best ten of 59 days earn 31% of the profit" and days.traces[0].notes[0] == "28 Feb 2025"


@pytest.mark.slow
def test_the_exported_model_has_the_same_optimum(tmp_path):
    case, path = random_case(1, trains=2, periods=8), tmp_path / "model.lp"
    export_model(case, path, Control())
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.readModel(str(path))
    solver.run()
    assert solver.getObjectiveValue() == approx(solved(case).objective, abs=1e-3)


def test_the_map_follows_the_train():
    result = solved(case := ferry(tracks=[("A", "B", 1, 0)], stations={"A": {"x": 1, "y": 2}}))
    drawn = RAIL_TRADING.network_map(inputs_of(case), result, "")
    assert drawn.nodes == {"A": (1, 2), "B": None} and drawn.vehicles[0].legs[1] == ("A", "B", 0.5)
    assert drawn.vehicles[0].notes[2] == "sells 10.0 MW at B; 0.0 MWh stored"
