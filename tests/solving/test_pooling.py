"""Pricing by scenario and the search on pooled scenarios, against the whole program."""

import numpy as np
import pytest

import engine
from engine.case.case import Case
from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock
from engine.solving.milp.search import search
from engine.solving.stochastic import scenario_search
from engine.solving.stochastic.by_scenario import ByScenario, falls_apart
from engine.solving.stochastic.pooling import Pooled, first_pools
from engine.studies.overrides import apply
from tests.studies.clearing.random_cases import random_case
from tests.studies.clearing.tiny_cases import program_of


def seeds(quick, slow):
    return [*quick, *(pytest.param(seed, marks=pytest.mark.slow) for seed in slow)]


def sampled(seed, gap=1e-6):
    case = random_case(seed)
    case.sheets.pop("scenarios", None)
    settings = {"scenarios_sampled": 60, "scenarios_kept": 12, "load_error_sd": 0.04, "seed": seed, "mip_gap": gap}
    for name, value in settings.items():
        case.set_setting(name, value)
    return case


def poolable(case):
    program = program_of(case)
    if program.hints.scenarios is None:
        pytest.skip("these scenarios have integers of their own, so they are not pooled")
    return program


@pytest.fixture(params=["tree", "highs", "handed over"])
def always_pool(monkeypatch, request):
    sizes = {"_TINY": 0, "_LARGE": 0, "_LEVELS": (2,), "_TREE_LEVELS": 2, "_FIRST_SIZE": 1}
    for name, value in sizes.items():
        monkeypatch.setattr(scenario_search, name, value)
    monkeypatch.setattr("engine.solving.stochastic.pooled_search._LARGEST_SIZE", 0.9)
    monkeypatch.setattr(scenario_search, "_suits_a_tree", lambda program: request.param != "highs")
    if request.param == "handed over":
        monkeypatch.setattr("engine.solving.stochastic.pooled_tree._MOST_NODES", 0)


def one_bus(factors, **unit):
    """100 MW for an hour. The base unit makes up to 100 MW at 10, and the peaker costs 500 to run and 50 a MWh."""
    return Case.of(
        settings={"voll": 1000, "mip_gap": 1e-6},
        profiles=[{"period": 1}],
        buses=[{"name": "B"}],
        loads=[{"name": "D", "bus": "B", "demand_mw": 100}],
        units=[
            {"name": "Base", "bus": "B", "max_mw": 100, "linear_cost": 10, **unit},
            {"name": "Peaker", "bus": "B", "max_mw": 200, "linear_cost": 50, "no_load_cost": 500},
        ],
        scenarios=[
            {"name": f"S{number}", "probability": 1 / len(factors), "load_factor": factor}
            for number, factor in enumerate(factors)
        ],
    )


def test_a_pool_costs_its_mean_and_splitting_finds_what_it_hid():
    program = poolable(one_bus([0.8, 0.9, 1.1, 1.2]))
    pooled = Pooled(program, np.zeros((4, 1), dtype=int))
    relaxed = search(pooled.program, 0, Clock()).best
    assert relaxed.objective == pytest.approx(100 * 10)

    true = LinearSolver(program.with_integers_of(pooled.spread(relaxed.x))).solve()
    assert true.objective == pytest.approx((80 + 90 + 100 + 100) * 10 / 4 + (10 + 20) * 1000 / 4)
    pools = pooled.split(true, relaxed)[:, 0]
    assert pools[0] == pools[1] != pools[2] == pools[3]
    finer = search(Pooled(program, pools[:, np.newaxis]).program, 0, Clock())
    assert finer.objective == pytest.approx(925 + 500 + (10 + 20) * 50 / 4)


def test_a_scenario_that_its_pool_hides_still_rules_a_schedule_out(always_pool):
    """The base unit cannot go down to 70 MW, although it can to the mean of every pool."""
    factors = [0.7, *[0.8] * 5, *[1.0] * 6]
    result = engine.solve(one_bus(factors, min_mw=75))
    assert (result.status, result.violations) == ("optimal", [])
    assert result.objective == pytest.approx(500 + 50 * 100 * np.mean(factors))


@pytest.mark.parametrize("seed", seeds(range(4), range(4, 40)))
def test_any_pools_give_a_bound_and_pricing_by_scenario_gives_the_optimum(seed):
    program = poolable(sampled(seed))
    best = search(program, 0.05, Clock()).best
    if best is None:
        pytest.skip("these draws leave the case infeasible")
    fixed, scenarios = program.with_integers_of(best.x), program.hints.scenarios
    whole = LinearSolver(fixed).solve()
    if falls_apart(fixed):
        apart = ByScenario(fixed, np.ones(len(fixed.rows), dtype=bool)).solve()
        assert apart.objective == pytest.approx(whole.objective, rel=1e-7, abs=1e-5)
        assert not fixed.rows.broken_by(apart.x).any() and not fixed.lazy.broken_by(apart.x)

    at_random = np.random.default_rng(seed).integers(3, size=scenarios.data.shape[:2])
    for pools in (at_random, first_pools(scenarios, 1), first_pools(scenarios, 4)):
        pooled = Pooled(program, pools)
        means = pooled.pooled(whole.x)
        assert pooled.program.value(means) == pytest.approx(whole.objective, rel=1e-7, abs=1e-5)
        assert not pooled.program.rows.broken_by(means).any() and not pooled.program.lazy.broken_by(means)


@pytest.mark.parametrize("seed", seeds(range(40, 41), range(41, 62)))
def test_the_pooled_search_agrees_with_the_plain_model(seed, always_pool):
    gap = 1e-3 if seed % 2 else 1e-6
    case = sampled(seed, gap)
    poolable(case)
    whole = engine.solve(apply(case, "method", "plain"))
    result = engine.solve(case)
    assert result.status == whole.status
    if result.solved:
        assert result.violations == []
        assert result.objective == pytest.approx(whole.objective, rel=2 * gap, abs=1e-3)
        if "alpha" not in result.figures:
            assert result.bound <= whole.objective + 1e-7 * abs(whole.objective) + 1e-5


def test_a_case_stays_infeasible_when_the_solver_cannot_find_the_cause(monkeypatch):
    def undecided(*arguments):
        raise engine.CaseError("The solver could not handle this case's numbers.")

    monkeypatch.setattr("engine.solving.infeasibility.diagnosis.least_breach", undecided)
    assert engine.solve(one_bus([0.7, 1.0], min_mw=75, must_run=True)).status == "infeasible"
