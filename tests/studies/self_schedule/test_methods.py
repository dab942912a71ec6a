"""Every method against brute force and values worked by hand, and the relations of appendices C and D."""

import math
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import settings, strategies

import engine
from engine.io.opening import read_case
from engine.resources import samples
from engine.solving.clock import Clock
from engine.studies.self_schedule.band import Band, band_of
from engine.studies.self_schedule.fleet import Apart, Together
from engine.studies.self_schedule.inputs import METHODS, SET_METHODS
from engine.studies.self_schedule.sets import PriceSet
from engine.studies.self_schedule.units import Company, model_of
from engine.studies.self_schedule.verifier import worst_loss
from engine.workflows.run import inputs_of
from tests.studies.self_schedule.cases import EACH_METHOD, given, output, random_case, solved, unit, varied, with_slow


def runs_of(cells, tiers):
    """Every whole-MW output that a unit can run in three hours, with its cost. Chords meet the curve at these."""
    hot, cold = (tier["cost"] for tier in tiers if tier["unit"] == cells["name"])
    found = {}
    for run in product([0, *range(cells["min_mw"], cells["max_mw"] + 1)], repeat=3):
        last, held, cost = cells["initial_mw"] or 0, abs(cells["initial_h"]), 0
        for mw in run:
            if mw and last:
                allowed = -cells["ramp_down_mw_h"] <= mw - last <= cells["ramp_up_mw_h"]
            elif mw:
                allowed = held >= cells["min_down_h"] and mw <= cells["startup_mw"]
                cost += cold if held >= 2 else hot
            else:
                allowed = not last or held >= cells["min_up_h"]
            if not allowed:
                break
            cost += bool(mw) * cells["no_load_cost"] + cells["linear_cost"] * mw + cells["quadratic_cost"] * mw**2
            last, held = mw, held + 1 if bool(mw) == bool(last) else 1
        else:
            found[run] = cost
    return found


def company_runs(units, tiers):
    pairs = list(product(*(runs_of(cells, tiers).items() for cells in units)))
    return np.array([np.add(a[0], b[0]) for a, b in pairs]), np.array([a[1] + b[1] for a, b in pairs])


def brute_loss(method, robustness, losses):
    """The worst loss of each row, over the set's corners or by bisection on its radius."""
    periods = losses.shape[1]
    if method == "box":
        return robustness * losses.sum(axis=1)
    if method == "ellipsoidal":
        return robustness * np.sqrt(periods * (losses**2).sum(axis=1))
    if method == "polyhedral":
        return robustness * periods * losses.max(axis=1)
    if method == "box_polyhedral":
        budget = robustness * periods
        corners = [z for z in product((0, budget % 1, 1), repeat=periods) if sum(z) <= budget + 1e-12]
        return (losses @ np.transpose(corners)).max(axis=1)
    low, high = np.zeros((len(losses), 1)), np.full((len(losses), 1), 1e4)
    for _ in range(80):
        middle = (low + high) / 2
        inside = (np.minimum(middle * losses, 1) ** 2).sum(axis=1, keepdims=True) <= robustness**2 * periods
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return (np.minimum(low * losses, 1) * losses).sum(axis=1)


@pytest.mark.parametrize("seed", with_slow([2, 3, 4], [0, 1, 5, 6, 7]))
@pytest.mark.parametrize("method", SET_METHODS)
def test_the_set_methods_match_brute_force(method, seed):
    """With fixed outputs the listing is complete. Otherwise the best may lie between whole MW, except for the box."""
    fixed, robustness = seed % 2 == 0, (0.3, 0.5, 0.7, 0.9)[seed // 2]
    case, units, tiers, forecast, deviation = random_case(seed, fixed_output=fixed)
    mw, cost = company_runs(units, tiers)
    best = (mw @ forecast - cost - brute_loss(method, robustness, mw * deviation)).max()
    result = solved(case, method=method, robustness=robustness, offer_blocks=3)
    assert result.objective >= best - 1e-3
    if fixed or method == "box":
        assert result.objective == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_deterministic_and_info_gap_match_brute_force(seed):
    case, units, tiers, forecast, _ = random_case(seed)
    mw, cost = company_runs(units, tiers)
    profit, sigma = mw @ forecast - cost, (0.0, 0.2, 0.6, 1.0, 1.5)[seed % 5]
    assert solved(case).objective == pytest.approx(profit.max())
    spare = profit - (profit.max() - sigma * abs(profit.max()))
    exposure = mw @ np.abs(forecast)
    reach = np.divide(spare, exposure, out=np.ones(len(spare)), where=exposure > 0)  # No sales, no risk.
    theta = min(reach[spare >= 0].max(), 1)
    result = solved(case, method="info_gap", sigma=sigma, offer_blocks=4)
    assert result.figures["theta"] == pytest.approx(theta, abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_cvar_matches_brute_force(seed):
    """Every pair of the two units' plans, with the tail taken from the company's sorted profits."""
    case, units, tiers, forecast, deviation = random_case(seed)
    prices, weight = [forecast - deviation, forecast], (0.5, 3, 100)[seed % 3]
    plans = [
        np.array(
            [
                (prices[0] @ low - low_cost, prices[1] @ high - high_cost)
                for (low, low_cost), (high, high_cost) in product(runs_of(cells, tiers).items(), repeat=2)
                if all(a <= b and bool(a) == bool(b) for a, b in zip(low, high, strict=True))
            ]
        )
        for cells in units
    ]
    profits = np.sort((plans[0][:, np.newaxis] + plans[1]).reshape(-1, 2))
    tail = profits @ [5 / 6, 1 / 6]  # A tail of 0.6 holds the worse scenario's 0.5, and 0.1 of the other.
    best = (profits.mean(axis=1) + weight * tail).argmax()
    result = solved(case, method="cvar", offer_blocks=2, confidence=0.4, weight=weight)
    assert (result.objective, result.figures["tail_profit"]) == pytest.approx((profits[best].mean(), tail[best]))
    assert result.figures["cvar"] == pytest.approx(profits[best].mean() - tail[best])


def test_the_ellipsoid_finds_an_optimum_between_the_limits():
    """30 x 100 + 6 p - 10 sqrt(100^2 + p^2) is largest at p = 75, where it is 2,200."""
    case = given([50, 26], [10, 10], [unit()], method="ellipsoidal", robustness=math.sqrt(0.5))
    result = solved(case)
    assert result.objective == pytest.approx(2200, abs=2e-3)
    assert output(result) == pytest.approx([100, 75], abs=0.3)


def test_info_gap_stays_off_if_that_meets_the_floor():
    result = solved(given([40], [0], [unit()], method="info_gap", sigma=1))
    assert (result.figures["theta"], output(result)) == (1, [0])


def test_the_polyhedron_levels_the_exposure():
    """Beyond 50 MW the second hour is the worst one, and loses 2 x 20 a MWh for a margin of 25."""
    result = solved(given([60, 45], [10, 20], [unit()], method="polyhedral"))
    assert (output(result), result.objective) == (pytest.approx([100, 50]), pytest.approx(4000 + 1250 - 2000))


def test_periods_of_half_an_hour_halve_the_money():
    case = given([60, 45], [10, 20], [unit()], offer_blocks=3)
    for method in METHODS:
        whole, half = (solved(case, method=method, robustness=0.6, period_hours=dt).objective for dt in (1, 0.5))
        assert half == pytest.approx(whole / 2, rel=1e-5)


@pytest.mark.parametrize(("between", "profit"), [(100, 6000 - 2000 * math.sqrt(2)), (0, 4000), (-100, 6000)])
def test_a_given_covariance_shapes_the_ellipsoid_even_if_singular(between, profit):
    rows = [
        {"period": a, "other_period": b, "covariance": c} for a, b, c in ((1, 1, 100), (2, 2, 100), (1, 2, between))
    ]
    case = given([50, 50], [1, 1], [unit()], {"covariance": rows}, method="ellipsoidal", ellipsoid="covariance")
    result = solved(case, offer_blocks=3)
    assert result.objective == pytest.approx(profit, rel=1e-6)
    assert ("singular (rank 1 of 2)" in " ".join(result.table("basis")["note"])) == bool(between)


@settings(max_examples=100)
@for_all(strategies.lists(strategies.integers(0, 50), min_size=1, max_size=5), strategies.integers(0, 20))
def test_the_worst_loss_is_the_same_by_three_routes(sold, twentieths):
    sold, robustness = np.array(sold, dtype=float), twentieths / 20
    band = Band(np.zeros(len(sold)), np.arange(1.0, len(sold) + 1))
    for method in SET_METHODS:
        due = pytest.approx(brute_loss(method, robustness, band.deviation * sold[np.newaxis])[0], abs=1e-6)
        assert worst_loss(method, robustness, band, sold) == due
        assert PriceSet(method, robustness, band).worst_fall(sold) @ sold == due


def combined_without_the_shortcut(case, method):
    """At robustness 1 the study solves the box in their place, so appendix C is tested on the full model."""
    inputs = inputs_of(case)
    company, band = Company.of(inputs), band_of(inputs)
    start = Apart(company, band.periods, Clock()).best(band.forecast)
    return Together(
        list(map(model_of, company.kinds(band.periods))), PriceSet(method, 1.0, band), inputs.settings.mip_gap, Clock()
    ).best(band.forecast, 1, start)


@pytest.mark.parametrize("seed", with_slow([20], range(21, 30)))
def test_appendices_c_and_d_hold_and_robustness_only_costs(seed):
    case = random_case(seed, periods=5)[0]
    plain = solved(case)
    profit = {}
    for method in SET_METHODS:
        runs = [solved(case, method=method, robustness=robustness) for robustness in (0, 0.4, 1)]
        assert (output(runs[0]), runs[0].objective) == (output(plain), plain.objective)
        profit[method] = np.array([run.objective for run in runs])
        assert all(later <= sooner + 1e-3 for sooner, later in pairwise(profit[method]))
    assert (profit["box"] >= profit["ellipsoidal"] - 1e-3).all()
    assert (profit["ellipsoidal"] >= profit["polyhedral"] - 1e-3).all()
    for method in ("box_ellipsoidal", "box_polyhedral"):
        found = combined_without_the_shortcut(case, method)
        assert [found.profit, found.bound, profit[method][-1]] == pytest.approx([profit["box"][-1]] * 3, abs=1e-3)


@pytest.fixture(scope="module")
def sample():
    return varied(read_case(next(path for path in samples() if path.stem == "self_schedule")), offer_blocks=1)


@pytest.mark.slow
def test_appendix_d_is_strict_on_the_sample(sample):
    box, ellipsoidal, polyhedral = (solved(sample, method=method) for method in SET_METHODS[:3])
    assert box.objective > ellipsoidal.bound >= ellipsoidal.objective > polyhedral.bound > 0


@pytest.mark.slow
def test_appendix_c_and_robustness_0_hold_on_the_sample(sample):
    box, plain = solved(sample, method="box"), solved(sample, method="deterministic")
    for method in ("box_ellipsoidal", "box_polyhedral"):
        found = combined_without_the_shortcut(sample, method)
        assert [found.profit, found.bound] == pytest.approx([box.objective] * 2, rel=1e-3)
    for method in SET_METHODS:
        assert output(solved(sample, method=method, robustness=0)) == output(plain)


@pytest.mark.parametrize("method", EACH_METHOD)
def test_a_stop_at_any_moment_gives_an_honest_result(method):
    case = varied(random_case(3)[0], method=method, robustness=0.6, offer_blocks=4)
    best, statuses = solved(case), []
    for polls in (0, 2, 4, 6, 9, 14, 25, 50, 10**6):
        left = iter(range(polls))
        result = engine.solve(case, cancelled=lambda left=left: next(left, None) is None)
        statuses.append(result.status)
        assert result.verified or result.status == "no_solution"
        assert (result.status == "optimal") != ("stopped" in result.message)
        assert result.bound is None or result.bound >= best.objective - 1e-3
    assert (statuses[0], statuses[-1]) == ("no_solution", "optimal")
    assert "feasible" in statuses or method == "deterministic"


def test_a_unit_that_cannot_run_is_named_with_its_limits():
    stuck = unit("Stuck", initial_h=1, min_up_h=3, initial_mw=300, ramp_down_mw_h=50)
    result = engine.solve(given([30, 30], [5, 5], [unit(), stuck], method="polyhedral"))
    assert result.status == "infeasible"
    assert "ramp-down limit of Stuck" in result.problems[0].message
    assert result.problems[0].place.row == 1
    waiting = unit(must_run=True, initial_h=-1, min_down_h=4)
    assert "must run" in engine.solve(given([30], [5], [waiting])).problems[0].message


@pytest.mark.parametrize("method", ["ellipsoidal", "box_polyhedral", "cvar"])
def test_the_full_search_agrees_when_it_takes_over(method, monkeypatch):
    case = varied(random_case(3)[0], method=method, robustness=0.6, offer_blocks=2)
    due = solved(case).objective
    monkeypatch.setattr("engine.solving.milp.warm._MOST_NODES", 0)
    assert solved(case).objective == pytest.approx(due, abs=1e-3)
