"""The verifier passes a true result, and rejects each kind of false one in words that say what is wrong."""

import copy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from engine.studies.clearing.outputs import RESULTS
from engine.studies.clearing.verifier import verify
from engine.workflows.run import inputs_of
from tests.studies.clearing.tiny_cases import battery, buses, line, region, solved, tiny_case, unit

pytestmark = pytest.mark.slow

OF_A_REAL_GRID = ("binding_", "skipped_", "interface_", "link_", "reserve_")
TABLES = [table for table in RESULTS if not table.name.startswith((*OF_A_REAL_GRID, "windows"))]
"""The others are tampered with in test_verifier_grid, bar the windows of a rolled run, which are only a log."""
L_SHAPE = [(0, 0), (60, 0), (60, 10), (0, 10)], [(0, 0), (20, 0), (20, 40), (0, 40)]


def busy_case():
    """Every feature is at work. Peak runs in periods 3 and 4 only, and the train carries its charge from A to C."""
    settings = {"voll": 500, "spinning_reserve_mw": 5, "flex_up_mw": 4, "flex_down_mw": 3, "emission_cap": 900}
    flex = {"flex_up_price": 1, "flex_down_price": 1}
    peak = {"min_mw": 20, "no_load_cost": 900, "startup_cost": 30, "initial_h": -1, "flex_up_price": 9}
    return tiny_case(
        [70, 75, 175, 178, 80, 60],
        settings,
        {"wind": [150, 20, 10, 10, 20, 150]},
        buses=buses("ABC"),
        lines=[line("AB"), line("BC", tap=1.05, shift_deg=0.5), line("AC", limit_mw=70)],
        units=[
            unit("Base", 10, max_mw=150, quadratic_cost=0.02, emission_linear=1, initial_h=3, initial_mw=40, **flex),
            unit("Peak", 60, "C", 70, **peak),
            unit("Plant", 30, "B", 60, quadratic_cost=0.03, heat_quadratic_cost=0.02, power_heat_cost=0.01),
        ],
        offers=[{"unit": "Peak", "up_to_mw": mw, "price": price} for mw, price in [(40, 60), (70, 75)]],
        startup_costs=[{"unit": "Peak", "off_h": hours, "cost": cost} for hours, cost in [(1, 30), (5, 80)]],
        chp_regions=region("Plant", *L_SHAPE),
        heat_loads=[{"name": "District", "demand_mw": 25}],
        renewables=[{"name": "Wind", "bus": "A", "available_mw": "wind", "cost": 2}],
        loads=[{"name": "Town", "bus": "C", "demand_mw": "demand", "shiftable": 0.05, "tariff": "Flat"}],
        tariffs=[{"name": "Flat", "price": 90, "up_to_mw": 100}, {"name": "Flat", "price": 70}],
        stations=[{"name": "West", "bus": "A"}, {"name": "East", "bus": "C"}, {"name": "Siding"}],
        tracks=[{"from_station": "West", "to_station": to, "travel_h": 1} for to in ("East", "Siding")],
        batteries=[battery("Train", start_station="West", transport_cost=5, charge_efficiency=0.9, charge_cost=1)],
        scenarios=[
            {"name": "mild", "probability": 0.8, "load_factor": 0.95, "renewable_factor": 1.1},
            {"name": "harsh", "probability": 0.2, "load_factor": 1.15, "heat_factor": 1.2},
        ],
    )


@pytest.fixture(scope="module")
def true_result():
    return solved(busy_case())


@pytest.fixture
def result(true_result):
    return copy.deepcopy(true_result)


def complaints(result):
    return "\n".join(verify(inputs_of(result.case), result))


def put(result, table, column, value, **keys):
    frame = result.tables[table]
    rows = np.logical_and.reduce([frame[key] == name for key, name in keys.items()])
    assert rows.any()
    frame[column] = frame[column].astype(object if isinstance(value, str) else float).mask(rows, value)


def test_a_true_result_passes_in_any_row_order(result):
    result.tables = {name: frame.sample(frac=1, random_state=0) for name, frame in result.tables.items()}
    assert complaints(result) == ""


def test_a_message_says_where_and_by_how_much(result):
    put(result, "dispatch", "output_mw", 171.5, stage="harsh", unit="Base", period=2)
    words = "Stage 'harsh', unit 'Base', period 2: output with the upward award is"
    assert words in complaints(result)
    put(result, "commitment", "flex_up_mw", 0, unit="Base", period=2)
    assert f"{words} 171.5 MW, above the maximum of 150." in complaints(result).splitlines()


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "words"),
    [
        ("units", 0, "max_mw", 60, "above the maximum of 60"),
        ("units", 0, "min_mw", 40, "output is 3 MW, below the minimum of 40"),
        ("units", 0, "ramp_up_mw_h", 5, "more than the ramp limit of 5"),
        ("units", 0, "ramp_down_mw_h", 5, "falls by"),
        ("units", 0, "ramp_down_mw_h", 2, "the downward award and the move from day-ahead output"),
        ("units", 0, "ramp_up_mw_h", 2, "the upward award and the move from day-ahead output"),
        ("units", 0, "quadratic_cost", 0.021, "the production cost"),
        ("units", 0, "emission_quadratic", 0.001, "the emission is"),
        ("units", 0, "flex_down_price", 0.5, "the ramping cost"),
        ("units", 1, "must_run", True, "must run"),
        ("units", 1, "min_up_h", 2.1, "period 5: the unit stops before its minimum up time"),
        ("units", 1, "min_down_h", 3.1, "period 3: the unit starts before its minimum down time"),
        ("units", 1, "startup_mw", 30, "above the start-up limit of 30"),
        ("units", 1, "shutdown_mw", 30, "above the shut-down limit of 30"),
        ("units", 1, "shutdown_cost", 7, "period 5: the start-up and shut-down cost is 0 but should be 7"),
        ("units", 1, "initial_h", -3, "period 3: the start-up and shut-down cost is 30 but should be 80"),
        ("units", 2, "heat_linear_cost", 1, "the true cost"),
        ("offers", 1, "up_to_mw", 50, "beyond the last offer"),
        ("offers", 1, "price", 76, "the production cost"),
        ("heat_loads", 0, "demand_mw", 26, "against a heat demand of 31.2"),
        ("renewables", 0, "scale", 0.9, "are available"),
        ("renewables", 0, "min_mw", "wind", "cannot be curtailed"),
        ("renewables", 0, "cost", 1, "curtailed at a price of 2, above its cost of 1"),
        ("renewables", 0, "cost", 3, "runs by choice at a price of 2, below its cost of 3"),
        ("loads", 0, "shiftable", 0.01, "that may move"),
        ("loads", 0, "ramp_up_mw_h", 50, "demand rises by"),
        ("loads", 0, "ramp_down_mw_h", 50, "demand falls by"),
        ("loads", 0, "bus", "B", "power does not balance"),
        ("tariffs", 0, "up_to_mw", 90, "the tariff benefit"),
        ("lines", 2, "limit_mw", 69, "the flow is 70 MW, above the limit of 69"),
        ("lines", 2, "limit_mw", 71, "but is not reached"),
        ("lines", 1, "tap", 1, "Kirchhoff's voltage law"),
        ("lines", 1, "shift_deg", -0.5, "Kirchhoff's voltage law"),
        ("lines", 0, "reactance_pu", 0.2, "neighbours' prices"),
        ("batteries", 0, "energy_mwh", 8, "above the capacity of 8"),
        ("batteries", 0, "charge_mw", 9, "charge is 10 MW, above the maximum of 9"),
        ("batteries", 0, "discharge_mw", 2, "above the maximum of 2"),
        ("batteries", 0, "min_charge_mw", 5, "below the minimum of 5"),
        ("batteries", 0, "min_energy_mwh", 1, "below the minimum of 1"),
        ("batteries", 0, "final_mwh", 1, "not its final energy of 1"),
        ("batteries", 0, "self_discharge", 0.01, "losses leave"),
        ("batteries", 0, "discharge_efficiency", 0.99, "losses leave"),
        ("batteries", 0, "transport_cost", 6, "the transport cost is 5 but should be 6"),
        ("batteries", 0, "start_station", "Siding", "is at 'Siding', but its route goes on from 'West'"),
        ("batteries", 0, "end_station", "East", "not at its end station"),
        ("stations", 1, "max_trains", 0, "there is room for 0"),
        ("stations", 1, "bus", None, "with no grid connection"),
        ("stations", 1, "bus", "B", "the bus is not the one where the battery stands"),
        ("tracks", 0, "travel_h", 1.1, "takes 1 h to 'East', a journey of 2 h"),
        ("tracks", 0, "from_station", "Siding", "there is no track"),
        ("scenarios", 0, "load_factor", 0.9, "load_factor is 0.95 but should be 0.9"),
    ],
)
def test_a_schedule_that_breaks_a_cell_is_rejected(result, sheet, row, column, value, words):
    result.case.sheets[sheet].set(row, column, value)
    assert words in complaints(result)


@pytest.mark.parametrize(
    ("setting", "value", "words"),
    [
        ("spinning_reserve_mw", 500, "short of the 500 required"),
        ("flex_up_mw", 300, "upward ramping awards come to"),
        ("flex_down_mw", 300, "downward ramping awards come to"),
        ("emission_cap", 100, "above the cap of 100"),
        ("voll", None, "shedding is not allowed"),
        ("voll", 600, "load is shed at a price of 500, below the voll of 600"),
        ("voll", 400, "load is served at a price of 500, above the voll of 400"),
        ("cost_segments", 2, "the production cost"),
        ("period_hours", 0.5, "losses leave"),
        ("base_mva", 10, "Kirchhoff's voltage law"),
        ("rail_span_periods", 2, "changes course in the middle of a span"),
        ("rail_span_periods", 4, "moves in a short last span"),
    ],
)
def test_a_schedule_that_breaks_a_setting_is_rejected(result, setting, value, words):
    result.case.set_setting(setting, value)
    assert words in complaints(result)


@pytest.mark.parametrize(
    ("table", "column", "value", "keys", "words"),
    [
        ("commitment", "on", 0.7, {"unit": "Base", "period": 2}, "neither on nor off"),
        ("commitment", "flex_down_mw", 25, {"unit": "Plant"}, "the point with the downward award lies"),
        ("commitment", "flex_up_mw", 5, {"unit": "Plant", "period": 3}, "the point with the upward award lies 5 MW"),
        ("dispatch", "output_mw", 5, {"unit": "Peak", "period": 1}, "the unit is off but gives 5 MW"),
        ("dispatch", "reserve_mw", 5, {"unit": "Peak", "period": 1}, "the unit is off but holds 5 MW"),
        ("dispatch", "heat_mw", 5, {"unit": "Base"}, "is not a CHP unit"),
        ("dispatch", "output_mw", 30, {"unit": "Plant"}, "the operating point lies 10 MW outside the CHP region"),
        ("dispatch", "cost", 600, {"unit": "Plant", "period": 3}, "away from the true curve"),
        ("demand", "shed_mw", 1, {"stage": "day-ahead"}, "shedding is not allowed"),
        ("demand", "shed_mw", 300, {"stage": "mild"}, "more than the demand"),
        ("demand", "shift_mw", 1, {"stage": "mild"}, "the shifts sum to 6 MW"),
        ("storage", "discharge_mw", 1, {"period": 1}, "although the battery is not in discharge mode"),
        ("storage", "mode", "idle", {"stage": "mild"}, "the mode differs from the day-ahead one"),
        ("storage", "mode", "both", {"period": 1}, "the mode is not charge, discharge or idle"),
        ("prices", "lmp", 0, {"period": 3}, "neighbours' prices"),
        ("flows", "shadow_price", -1, {"line": "AB"}, "by the binding limits, is -1"),
        ("flows", "loading", 50, {"line": "AB"}, "a line with no limit"),
        ("system_prices", "spinning_reserve", -1, {"period": 1}, "spinning reserve is negative"),
        ("outcomes", "probability", 0.5, {"scenario": "mild"}, "sum of the scenarios' probabilities is 0.7"),
        ("flows", "flow_mw", 1, {"stage": "expected"}, "the expected 'Flow' in the table 'Line flows' is 1"),
        ("storage", "bus", "B", {"stage": "expected"}, "differs from the day-ahead one"),
        ("dispatch", "unit", "Ghost", {"unit": "Peak"}, "the unknown unit 'Ghost'"),
        ("demand", "shed_mw", -1, {"stage": "mild"}, "the shed load is negative"),
        ("dispatch", "reserve_mw", -1, {"unit": "Base"}, "spinning reserve is negative, -1 MW"),
        ("commitment", "flex_up_mw", -1, {"unit": "Base"}, "the upward ramping award is negative"),
        ("system_prices", "flex_up", 77, {"stage": "mild"}, "the price of upward ramping is 77"),
        ("outcomes", "probability", 0.7, {"scenario": "mild", "period": 2}, "the probability is 0.7 but should be 0.8"),
        ("outcomes", "probability", 0, {"scenario": "harsh"}, "the probability is not above 0"),
        ("outcomes", "heat_factor", -1, {"scenario": "harsh"}, "heat_factor is negative"),
        ("settlements", "kind", "broker", {"participant": "Wind"}, "an unknown kind"),
    ],
)
def test_a_tampered_table_is_rejected(result, table, column, value, keys, words):
    put(result, table, column, value, **keys)
    assert words in complaints(result)


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_no_number_can_be_changed_or_blanked(result, table):
    inputs, frame = inputs_of(result.case), result.tables[table.name]
    for column in (quantity.name for quantity in table.columns if quantity.decimals is not None):
        cells = frame[column]
        last = np.arange(len(frame)) == np.flatnonzero(cells.notna())[-1]
        for changed in (cells + 1, cells.mask(last)):
            result.tables[table.name] = frame.assign(**{column: changed})
            assert verify(inputs, result), column


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_an_incomplete_table_is_rejected(result, table):
    frame = result.tables.pop(table.name)
    assert f"'{table.title}' is missing" in complaints(result)
    for broken, words in [
        (frame.iloc[1:], "has no row"),
        (pd.concat([frame, frame.iloc[:1]]), "has more than one row"),
        (frame.drop(columns=table.columns[-1].name), "lacks the column"),
    ]:
        result.tables[table.name] = broken
        assert f"'{table.title}' {words}" in complaints(result)


def test_no_figure_can_be_changed_or_dropped(result):
    inputs, figures = inputs_of(result.case), result.figures
    assert {"emission_price", "chp_cost", "chp_true_cost", "mean_lmp"} <= set(figures)
    for name, value in figures.items():
        result.figures = figures | {name: value + 1}
        assert verify(inputs, result), name
        del result.figures[name]
        assert verify(inputs, result), name


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"objective": -1, "bound": -1}, "but the schedule comes to"),
        ({"bound": 5}, "on the wrong side of the objective"),
        ({"gap": 0.01}, "The gap is given as 1.0000%"),
        ({"bound": -500}, "called optimal, but its gap"),
    ],
)
def test_a_false_claim_is_rejected(result, changes, words):
    for name, change in changes.items():
        setattr(result, name, getattr(result, name) + change)
    assert words in complaints(result)


def test_ramping_cannot_be_awarded_where_none_is_bought(result):
    result.case.set_setting("flex_up_mw", None)
    result.case.set_setting("flex_down_mw", None)
    assert "though the case buys none" in complaints(result)


def test_the_stages_and_figures_must_be_those_of_the_case(result):
    result.stages.remove("mild")
    result.figures["scenario_distance"] = np.nan
    assert "list of stages does not fit" in complaints(result)
    assert "has no number for 'Distance left" in complaints(result)
    result.case.sheets["scenarios"].rows.clear()
    result.case.set_setting("scenarios_sampled", 5)
    result.case.set_setting("scenarios_kept", 1)
    assert "2 scenarios were solved, where the case asks for 1" in complaints(result)


def test_only_a_feasible_result_may_lack_a_bound(result):
    result.bound = result.gap = None
    assert "no bound" in complaints(result)
    result.status = "feasible"
    assert complaints(result) == ""


@pytest.mark.parametrize(("risk", "stricter_beta"), [("averse", 0.09), ("seeking", 0.11)])
def test_a_false_info_gap_result_is_rejected(risk, stricter_beta):
    wind = [{"name": "Wind", "bus": "A", "available_mw": 40}]
    result = solved(tiny_case([100], {"risk": risk, "beta": 0.1}, units=[unit("Dear", 50)], renewables=wind))
    result.case.set_setting("beta", stricter_beta)
    assert "misses the info-gap target" in complaints(result)
    result.figures["alpha"] += 0.01
    assert "the available output" in complaints(result)
    result.figures["alpha"] = 1.2
    assert "not between 0 and 1" in complaints(result)


def test_the_verifier_imports_no_model_code():
    script = "import sys, engine.studies.clearing; print(*sys.modules);"
    script += "import engine.studies.clearing.verifier; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[3], capture_output=True, text=True, check=True
    )
    declaration, loaded = (set(modules.split()) for modules in run.stdout.splitlines())
    model_code = ["pyomo", "highspy", "engine.model.components", "engine.solving", "engine.uncertainty"]
    model_code += [f"engine.studies.clearing.{name}" for name in ("model", "method", "results")]
    no_model = {"engine.solving", "engine.solving.backends", "engine.solving.backends.catalogue"}
    no_model.add("engine.solving.clock")
    assert {name for name in loaded if name.startswith(tuple(model_code))} <= no_model
    added = {name for name in loaded - declaration if name.startswith("engine.")}
    assert "engine.verification.commitment" in added
    assert all(name.startswith(("engine.verification", "engine.studies.clearing.verifier")) for name in added)


def test_first_startup_mw_excuses_no_later_start(result):
    result.case.sheets["units"].set(1, "startup_mw", 30)
    result.case.sheets["units"].set(1, "first_startup_mw", 70)
    assert "above the start-up limit of 30" in complaints(result)
