"""Cuts must raise the bound, and must never cut off a schedule."""

import itertools
import random
from functools import partial

import numpy as np
import pytest

from benchmarks.plain_model import solve_plainly
from engine.case.case import Case, Sheet
from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock
from engine.solving.milp.cuts import SupplyCuts
from engine.solving.milp.search import SearchOptions, search
from engine.studies.overrides import apply
from engine.workflows.run import solve
from tests.studies.clearing import test_against_plain
from tests.studies.clearing.grid_cases import random_grid_case
from tests.studies.clearing.tiny_cases import program_of, solved, tiny_case, unit


def seeds(quick, count):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, count))]


def fleet(seed, count, periods, scenarios=()):
    """Units that are dear to keep on and slow to start, which leaves the relaxation fractional."""
    draw, units = random.Random(seed), []
    for index in range(count):
        most = draw.choice([40, 70, 100, draw.uniform(30, 120)])
        least = most * draw.uniform(0.2, 0.5)
        cells = {
            "no_load_cost": draw.uniform(200, 900),
            "quadratic_cost": draw.choice([None, 0.1]),
            "startup_cost": draw.uniform(0, 300),
            "startup_mw": draw.choice([None, least, draw.uniform(least, most)]),
            "shutdown_mw": draw.choice([None, least, draw.uniform(least, most)]),
            "ramp_up_mw_h": draw.choice([None, most / 4]),
            "ramp_down_mw_h": draw.choice([None, most / 4]),
            "min_up_h": draw.randint(1, 4),
            "initial_h": draw.choice([None, 5, -5]),
        }
        units.append(unit(f"G{index}", draw.uniform(10, 30), min_mw=least, max_mw=most, **cells))
    capacity = sum(each["max_mw"] for each in units)
    demand = [capacity * draw.uniform(0.2, 0.7) for _ in range(periods)]
    settings = {"voll": 500, "cost_segments": 3, "spinning_reserve_mw": draw.choice([0, 0.05 * capacity])}
    wind = [{"name": "Wind", "bus": "A", "available_mw": 0.1 * capacity}]
    outcomes = [
        {"name": f"x{factor}", "probability": 1 / len(scenarios), "load_factor": factor} for factor in scenarios
    ]
    return tiny_case(demand, settings, units=units, renewables=wind, scenarios=outcomes)


def test_the_bound_pays_for_whole_units():
    units = [unit(f"G{index}", 10, no_load_cost=1000) for index in range(10)]
    program = program_of(tiny_case([250], units=units))
    assert LinearSolver(program).solve().objective == pytest.approx(2.5 * 1000 + 250 * 10)
    assert search(program, 0, Clock(), options=SearchOptions(quick=False, prove=False)).bound == pytest.approx(
        3 * 1000 + 250 * 10
    )


def test_the_bound_pays_for_a_whole_unit_behind_a_full_line():
    """The line brings 80 of the town's 100 MW."""
    far = [unit(f"G{index}", 10) for index in range(10)]
    case = Case.of(
        profiles=[{"period": 1}],
        buses=[{"name": "A"}, {"name": "Town"}],
        lines=[{"name": "L", "from_bus": "A", "to_bus": "Town", "reactance_pu": 0.1, "limit_mw": 80}],
        loads=[{"name": "D", "bus": "Town", "demand_mw": 100}],
        units=[*far, unit("Local", 30, bus="Town", max_mw=200, no_load_cost=1000)],
    )
    program = program_of(case)
    assert LinearSolver(program).solve().objective == pytest.approx(80 * 10 + 20 * 30 + 1000 * 20 / 200)
    assert search(program, 0, Clock(), options=SearchOptions(quick=False, prove=False)).bound == pytest.approx(
        80 * 10 + 20 * 30 + 1000
    )


def congested(seed):
    """A fleet spread over a ring of three tight lines."""
    case, draw = fleet(seed, count=3, periods=3), random.Random(seed)
    case.sheets["buses"] = Sheet.of({"name": bus} for bus in "ABC")
    case.sheets["lines"] = Sheet.of(
        {
            "name": a + b,
            "from_bus": a,
            "to_bus": b,
            "reactance_pu": draw.uniform(0.1, 0.3),
            "limit_mw": draw.uniform(10, 40),
        }
        for a, b in ("AB", "BC", "CA")
    )
    for sheet in ("units", "loads"):
        for row in range(len(case.sheet(sheet).rows)):
            case.sheet(sheet).set(row, "bus", "ABC"[(row + seed) % 3])
    return case


def test_the_bound_knows_that_a_starting_unit_gives_less():
    cells = {"no_load_cost": 1000, "min_mw": 10, "startup_mw": 40, "min_up_h": 2, "initial_h": -5}
    program = program_of(tiny_case([130], units=[unit(f"G{index}", 10, **cells) for index in range(10)]))
    assert search(program, 0, Clock(), options=SearchOptions(quick=False, prove=False)).bound == pytest.approx(
        4 * 1000 + 130 * 10
    )


@pytest.mark.parametrize("first", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 60, 3))])
@pytest.mark.parametrize("make", [partial(fleet, count=2, periods=4), congested], ids=["one_bus", "congested"])
def test_no_schedule_of_any_commitment_breaks_a_cut(make, first):
    checked = 0
    for seed in range(first, first + 3):
        program = program_of(make(seed))
        lp, separator, cuts = LinearSolver(program), SupplyCuts(program), program.rows[:0]
        for _ in range(3):
            if (relaxed := lp.solve()) is None:
                break
            new = separator.violated_by(relaxed)
            assert new.broken_by(relaxed.x).all()
            lp.add_cuts(new)
            cuts += new
        lp = LinearSolver(program)
        status = np.concatenate([np.r_[switches.on] for switches in program.hints.switches])
        for on in itertools.product([0, 1], repeat=len(status)):
            if (found := lp.solve(program.fixing(status, np.array(on)))) is not None:
                assert not cuts.broken_by(found.x).any()
                checked += len(cuts)
    assert checked > 0


@pytest.mark.parametrize("seed", seeds(1, 40))
def test_a_fleet_costs_what_the_plain_model_says(seed):
    case = fleet(seed, count=10, periods=5, scenarios=(0.9, 1.1) if seed % 2 else ())
    assert solved(case).objective == pytest.approx(solve_plainly(case).objective, rel=2e-6)


@pytest.mark.parametrize("seed", seeds(1, 150))
def test_cuts_combine_with_every_feature(seed, monkeypatch):
    monkeypatch.setattr("engine.solving.milp.cuts._FEWEST_UNITS", 0)
    test_against_plain.test_random_case_agrees(seed)


def test_the_bound_pays_for_whole_units_to_hold_reserve():
    units = [unit(f"G{index}", 10, no_load_cost=1000, ramp_up_mw_h=120) for index in range(10)]
    reserves = [{"name": "Fast", "requirement_mw": 50, "minutes": 10}]
    offers = [{"reserve": "Fast", "provider": each["name"]} for each in units]
    program = program_of(tiny_case([30], units=units, reserves=reserves, reserve_offers=offers))
    assert LinearSolver(program).solve().objective == pytest.approx(50 / 20 * 1000 + 30 * 10)
    assert search(program, 0, Clock(), options=SearchOptions(quick=False, prove=False)).bound == pytest.approx(
        3 * 1000 + 30 * 10
    )


@pytest.mark.parametrize("seed", seeds(1, 40))
def test_cuts_on_reserves_keep_the_plain_optimum(seed, monkeypatch):
    monkeypatch.setattr("engine.solving.milp.cuts._FEWEST_UNITS", 0)
    case = apply(random_grid_case(seed), "mip_gap", 0)
    ours, plain = solve(case), solve(apply(case, "method", "plain"))
    assert ours.status == plain.status
    assert not plain.solved or (ours.verified and ours.objective == pytest.approx(plain.objective, rel=1e-6, abs=1e-4))
