"""Small made-up cases that once got a wrong or misleading answer, and others of their kinds."""

from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import engine
from engine.case.fields import fields_of
from engine.studies import study_of
from engine.studies.energy_hub.inputs import HubBattery
from engine.studies.runs.single import verified
from tests.studies.aggregator.cases import home, programme, sunny
from tests.studies.capacity_market.cases import area, auction, cleared
from tests.studies.clearing.tiny_cases import unit
from tests.studies.energy_hub.cases import hub_case, random_case

FAULTS = Path(__file__).parent / "faults"


def solved(case):
    result = engine.solve(engine.read_case(FAULTS / f"{case}.xlsx") if isinstance(case, str) else case)
    assert (result.status, result.violations) == ("optimal", [])
    return result


def json_of(result):
    return study_of(result.case).json(result)


def warnings(result):
    return " ".join(problem.message for problem in result.problems)


def test_cetl_limits_an_area_with_no_ceto():
    result = solved("blank_ceto")
    assert json_of(result)["imports"]["Z"] == approx(30)
    assert json_of(result)["area_prices"] == approx({"R": 50, "Z": 200})
    assert result.figures["total_cost"] == approx(130 * 50 + 70 * 200)


def test_an_upgrade_raises_the_cetl_of_an_area_with_no_ceto():
    curves, offers = {"R": [(200, 300)], "Z": [(100, 300)]}, [("R", 500, 50), ("Z", 500, 200)]
    result = cleared(auction([area("R"), area("Z", "R", cetl=30)], curves, offers, upgrades=[("Z", 25, 100)]))
    assert (json_of(result)["imports"]["Z"], result.figures["upgrade_mw"]) == approx((55, 25))


def test_the_floor_price_is_in_the_summary_and_the_json():
    result = solved("floor_price")
    assert json_of(result)["floor_prices"] == approx({"R": 0, "Z": 150})
    assert result.figures["highest_floor_price"] == json_of(result)["highest_floor_price"] == approx(150)
    assert "200.00 in Z" in result.message
    assert not verified(replace(result, figures=result.figures | {"highest_floor_price": 0})).verified
    older = {name: value for name, value in result.figures.items() if not name.endswith(("floor_price", "gap_price"))}
    assert verified(replace(result, figures=older)).verified


def test_a_price_above_the_hubs_cap_is_told():
    result = solved("hub_above_cap")
    assert result.objective == approx(50_000)
    assert all(words in warnings(result) for words in ("5,000.00", "price_cap of 600.00", "voll", "44,000.00"))


def test_a_price_below_the_hubs_floor_is_told():
    hub, rivals = {"power_demand_mw": 10}, [unit("Paid to run", -50)]
    assert "400.00 of its profit" in warnings(solved(hub_case([20], {"price_floor": -10}, None, hub, units=rivals)))
    assert not warnings(solved(hub_case([20], {"price_floor": -60}, None, hub, units=rivals)))


def test_a_hub_battery_is_measured_where_its_help_says():
    result = solved("hub_battery")
    assert (result.table("storage")["discharge_mw"].item(), result.figures["sold_mwh"]) == approx((10, 8))
    helps = {field.name: field.help for field in fields_of(HubBattery)}
    assert "hub's side" in helps["charge_mw"] and "hub's side" in helps["discharge_mw"]
    assert not any("grid" in words for words in helps.values())


def test_a_price_taker_takes_the_best_of_its_tied_plans_and_gives_the_range():
    result = solved("taker_tie")
    assert result.objective == approx(-1588.76, abs=0.01)
    assert "-2,596.55" in warnings(result)


@pytest.mark.parametrize(("demand", "least"), [([55, 75], "100.00"), ([75, 55], "100.00"), ([60, 75], None)])
def test_the_tie_rule_does_not_depend_on_the_order_of_the_hours(demand, least):
    """10 MWh are planned at 30 in either hour. Leaving the rivals less than 50 MW brings the price down to 10."""
    battery = {"name": "B", "energy_mwh": 10, "initial_mwh": 10, "charge_mw": 0, "discharge_mw": 10}
    result = solved(hub_case(demand, {"strategy": "price_taker"}, hub_chp=[], hub_batteries=[battery]))
    assert result.objective == approx(300)
    assert f"another earns {least}" in warnings(result) if least else not warnings(result)


@pytest.mark.slow
def test_a_price_maker_at_any_gap_earns_no_less_than_the_best_tied_plan():
    case = engine.read_case(FAULTS / "taker_tie.xlsx")
    for each in (case, *(random_case(seed, strategy="price_taker") for seed in range(6))):
        if (taker := engine.solve(each)).solved:
            each.set_setting("strategy", "price_maker")
            each.set_setting("mip_gap", 1)
            assert solved(each).objective >= taker.objective - 1e-4


def test_load_that_stays_in_its_period_is_not_paid_as_shifted():
    result = solved("shift_in_place")
    assert (result.figures["cash_profit"], result.figures["reduced_kwh"]) == approx((150, 0), abs=1e-6)


def test_shifted_load_comes_back_after_its_event():
    """PV could serve the load again at once, for nothing. It has to be bought in the other hour, at a loss of 50."""
    case = home([400, 150], 1, pv=[2, 0], row={"shifting": "P", "export_price": 400}, **programme())
    result = solved(case)
    schedule = result.table("schedule")
    assert schedule[["shifted_kw", "rebound_kw"]].to_numpy().ravel() == approx([0.5, 0, 0, 0.5])
    assert result.objective == approx((0.5 * 400 - 1.5 * 50) / 1000)
    schedule["rebound_kw"] = [0.5, 0]
    assert any("during a shifting event" in words for words in verified(result).violations)


def test_reduced_load_that_is_sold_again_as_pv_is_counted():
    result = solved("sold_twice")
    assert result.figures["cash_profit"] == approx(0.5 * (200 - 10) + 1.5 * (200 - 50))
    assert json_of(result)["sold_twice_kwh"] == approx(500)


def test_the_share_of_draws_below_the_worst_case_stands_beside_it():
    """More PV than forecast is sold, which sale_weight counts against the plan, and half of the draws have more."""
    result = solved(sunny(draws=400, sale_weight=1))
    share = 100 * (result.table("outcomes")["objective"] < result.objective - 1e-6).mean()
    assert json_of(result)["sampled_below_percent"] == approx(share) == approx(50, abs=8)
    first, second = study_of(result.case).figures[:2]
    assert "guarantee" not in first.label.lower() and second.name == "sampled_below_percent"
