"""Plunges give true schedules, and taking fixed columns out of a program loses none."""

import itertools

import numpy as np
import pytest

from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock
from engine.solving.milp.plunging import plunge
from engine.solving.reduction import reduced
from tests.solving.test_cuts import fleet
from tests.studies.clearing.tiny_cases import program_of, tiny_case, unit


@pytest.mark.parametrize("seed", range(4))
def test_a_reduced_program_has_the_same_optimum(seed):
    program = program_of(fleet(seed, count=3, periods=4))
    held = program.fixing(program.hints.timelines[0], seed % 2)
    part = reduced(held, held.rows)
    found = LinearSolver(part.program).solve()
    assert len(part.columns) < (held.lower < held.upper).sum() or seed % 2
    assert found.objective == pytest.approx(LinearSolver(held).solve().objective)
    assert not held.rows.broken_by(part.whole(found.x)).any()


def test_a_plunge_settles_for_whole_units():
    units = [unit("Large", 10, max_mw=200, no_load_cost=1000), unit("Small", 12, max_mw=60, no_load_cost=400)]
    program = program_of(tiny_case([50], units=units))
    assert LinearSolver(program).solve().objective == pytest.approx(1000 / 4 + 50 * 10)
    (x,) = plunge(program, program.rows[:0], LinearSolver(program).solve().x, lambda: np.inf, 1, Clock())
    assert program.value(x) == pytest.approx(400 + 50 * 12)


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_plunges_give_ever_cheaper_schedules_and_none_below_the_optimum(seed):
    program = program_of(fleet(seed, count=2, periods=3))
    status, lp = np.concatenate([np.r_[on] for on in program.hints.timelines]), LinearSolver(program)
    every = (lp.solve(program.fixing(status, np.array(on))) for on in itertools.product([0, 1], repeat=len(status)))
    optimum, costs = min(each.objective for each in every if each), [np.inf]
    for x in plunge(program, program.rows[:0], LinearSolver(program).solve().x, lambda: costs[-1] - 1e-6, 200, Clock()):
        assert not program.rows.broken_by(x).any() and np.allclose(x[program.integer], x[program.integer].round())
        costs.append(program.value(x))
    assert costs == sorted(costs, reverse=True) and optimum - 1e-6 <= costs[-1] <= optimum * 1.001
