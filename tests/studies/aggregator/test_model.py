"""Values worked out by hand, and what must hold between rules and methods."""

import itertools

import numpy as np
import pytest
from pytest import approx

import engine
from benchmarks.households import portfolio
from engine.resources import samples
from engine.studies.aggregator import method
from tests.studies.aggregator.cases import home, programme, random_case, solved, sunny


@pytest.mark.parametrize(
    ("shortest", "longest", "events", "gain"), [(2, 2, 1, 1.5), (1, 1, 2, 1.9), (3, 3, 1, 1.75), (1, 5, 0, 0)]
)
def test_events_keep_to_their_durations_and_number(shortest, longest, events, gain):
    # Doing nothing loses 2.40. A curtailed kW gains 2 x price - 150: 0.05, 0.85, 0.65, 0.05 and 1.05.
    terms = programme(50, shortest=shortest, longest=longest, events=events)
    case = home([100, 500, 400, 100, 600], 2, row={"curtailment": "P"}, **terms)
    assert solved(case).objective == approx(gain - 2.4)


def test_less_comfortable_blocks_cost_more():
    # The blocks are paid 100, 150 and 200, and each is worth 160.
    terms = programme(100, blocks=((0.25, 1), (0.5, 0.5), (0.75, 0)))
    result = solved(home(130, 4, row={"curtailment": "P"}, **terms))
    assert result.objective == approx(-0.12 + 0.06 + 0.01)
    assert result.figures["bill"] == approx(0.2 - 0.25)


def test_shifted_load_returns_and_its_comfort_is_no_cash():
    case = home([300, 100], 2, row={"shifting": "P", "shift_comfort": 0.5}, **programme())
    result = solved(case, rebound_weight=1)
    assert result.table("schedule")["purchase_kw"].tolist() == approx([1, 3])
    assert (result.objective, result.figures["cash_profit"]) == approx((0.6, 0.1))


@pytest.mark.parametrize(("pv", "made_good"), [(0, 0), (0.4, 0.4)])
def test_only_a_households_own_power_makes_good_a_curtailment(pv, made_good):
    case = home(100, 2, pv=pv, row={"curtailment": "P"}, **programme())
    assert solved(case, compensation_weight=1).objective == approx(0.1 + made_good)


@pytest.mark.parametrize(("weight", "objective"), [(0, 0.125), (1, 0.125 - 0.3)])
def test_a_battery_buys_cheaply_and_serves_the_home(weight, objective):
    battery = {"name": "B", "energy_kwh": 9, "charge_kw": 5, "charge_efficiency": 0.8}
    case = home([50, 250], [0, 2], row={"battery": "B"}, home_batteries=[battery])
    assert solved(case, battery_weight=weight).objective == approx(objective)


@pytest.mark.parametrize(("leaves", "returns", "charge"), [(2, 3, [1, 3, 0, 0]), (2.5, 3.5, [1, 3, 0, 0])])
def test_a_car_is_charged_before_it_leaves(leaves, returns, charge):
    trip = {"car": "E", "leaves_h": leaves, "returns_h": returns, "trip_kwh": 4}
    case = home([300, 100, 50, 20], 0, 300, row=trip, cars=[{"name": "E", "energy_kwh": 9, "charge_kw": 3}])
    result = solved(case)
    assert result.table("schedule")["car_charge_kw"].tolist() == approx(charge)
    assert result.objective == approx(0.6)


def test_a_car_may_be_away_overnight():
    trip = {"car": "E", "leaves_h": 18, "returns_h": 6, "trip_kwh": 6}
    cars = [{"name": "E", "energy_kwh": 9, "charge_kw": 1, "initial_kwh": 3}]
    result = solved(home([0, 50, 90, 0], 0, row=trip, cars=cars), period_hours=6)
    assert result.table("schedule")["car_kwh"].tolist() == approx([0, 6, 6, 3])


def test_the_price_budget_strikes_the_largest_purchases_first():
    result = solved(home([100, 200], 1, tariff=300), budget=0.75)
    assert result.objective == approx(0.3 - 0.04 - 0.01)
    assert result.table("portfolio")["worst_purchase_price"].tolist() == approx([110, 240])


def test_an_extended_rule_turns_from_selling_to_buying_where_a_linear_one_must_spill():
    objectives = [solved(sunny(), rule=rule).objective for rule in ("deterministic", "extended", "linear")]
    assert objectives == approx([0.06, -0.02, -0.06])
    rule = solved(sunny()).table("rules")[["pv_kw", "sale_kw", "purchase_kw"]]
    assert rule.to_numpy() == approx(np.array([[3, 1, 0], [2, 0, 0], [1.5, 0, 0.5]]), abs=1e-7)


def test_households_share_one_pv_budget():
    # A budget of 2 does most harm by taking two thirds from three homes, each of which loses its sale of 0.06.
    assert solved(sunny(count=4), budget=0.5).objective == approx(0.24 - 0.18)


def test_the_guarantee_is_the_least_over_a_grid_of_outcomes():
    price, pv = np.array([100.0, 180.0]), np.array([3.0, 2.5])
    result = solved(home(price, 2, 60, pv, {"export_price": 40}), budget=0.5, rule="linear")
    rules = result.table("rules")
    least = np.inf
    for fall, rise, short in itertools.product([(0, 0), (1, 0), (0, 1), (0.5, 0.5)], repeat=3):
        total = 0
        for t in range(2):
            rows = rules[rules["period"] == t + 1][::-1]
            names = ("purchase_kw", "sale_kw", "spill_kw")
            bought, sold, spilled = (np.interp(pv[t] * (1 - short[t] / 2), rows["pv_kw"], rows[n]) for n in names)
            due_in, due_out = rows["purchase_kw"].iloc[-1], rows["sale_kw"].iloc[-1]
            total += 60 * bought - 40 * sold - 60 * spilled - 1.2 * price[t] * (bought - due_in - sold + due_out)
            total += price[t] * ((1 - 0.2 * fall[t]) * due_out - (1 + 0.2 * rise[t]) * due_in)
        least = min(least, total / 1000)
    assert result.objective == approx(least)


@pytest.mark.parametrize("seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 30))])
def test_rules_and_methods_agree_on_random_cases(seed):
    case = random_case(seed)
    certain, linear, extended = (solved(case, rule=rule) for rule in ("deterministic", "linear", "extended"))
    assert certain.bound >= extended.objective - 1e-6
    assert extended.bound >= linear.objective - 1e-6
    for one, other in ((solved(case, method="single"), extended), (solved(case, budget=0), certain)):
        assert max(one.objective, other.objective) <= min(one.bound, other.bound) + 1e-6


@pytest.mark.slow
def test_several_groups_bracket_the_single_model(monkeypatch):
    case = random_case(7, size=6)
    single = solved(case, method="single")
    monkeypatch.setattr(method, "ROUNDS", ((2, 1.0), (3, 1.0)))
    monkeypatch.setattr("engine.parallel.mapping.cores", lambda: 1)
    result = engine.solve(case)
    assert result.verified
    assert result.objective <= single.bound + 1e-6
    assert result.bound >= single.objective - 1e-6
    assert result.gap < 0.1


@pytest.mark.slow
def test_twenty_households_decomposed_equal_the_single_model():
    case = portfolio(20, mip_gap=0.005)
    decomposed, single = solved(case), solved(case, method="single")
    assert max(decomposed.objective, single.objective) <= min(decomposed.bound, single.bound) + 1e-6
    assert decomposed.objective == approx(single.objective, rel=0.005)


@pytest.mark.slow
def test_the_sample_orders_the_rules():
    case = engine.read_case(next(path for path in samples() if path.stem == "aggregator"))
    certain, extended, linear = (solved(case, rule=rule) for rule in ("deterministic", "extended", "linear"))
    assert certain.objective > extended.bound >= extended.objective >= linear.objective
    for rule in ("extended", "linear"):
        assert solved(case, rule=rule, budget=0).objective == certain.objective


def test_a_stop_keeps_the_best_plan_so_far(monkeypatch):
    monkeypatch.setattr(method, "ROUNDS", ((1, 1.0), (9, 1.0)))
    monkeypatch.setattr("engine.parallel.mapping.cores", lambda: 1)
    case, phases = random_case(7, size=6), []
    assert engine.solve(case, cancelled=lambda: True).status == "no_solution"
    case.set_setting("mip_gap", 0)
    result = engine.solve(
        case, on_progress=lambda step: phases.append(step.phase), cancelled=lambda: "round 2" in "".join(phases)
    )
    assert (result.status, result.verified) == ("feasible", True)
    assert result.bound > result.objective
