"""The tree against every commitment, tried in turn."""

import itertools
import math

import numpy as np
import pytest

from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock
from engine.solving.milp.tree import Tree
from tests.solving.test_cuts import fleet, seeds
from tests.studies.clearing.tiny_cases import program_of


@pytest.mark.parametrize("slack", [0, 300])
@pytest.mark.parametrize("seed", seeds(3, 12))
def test_every_bound_is_true_and_the_last_proves_the_best(seed, slack):
    program = program_of(fleet(seed, count=2, periods=3))
    status, lp = np.concatenate([np.r_[on] for on in program.hints.timelines]), LinearSolver(program)
    every = (lp.solve(program.fixing(status, np.array(on))) for on in itertools.product([0, 1], repeat=len(status)))
    optimum, best = min((each.objective for each in every if each), default=math.inf), [math.inf]
    tree = Tree(program, lambda: best[0] - slack - 1e-6, Clock())
    for leaf in tree.search():
        best[0] = min(best[0], leaf[0].objective if leaf else math.inf)
        assert tree.bound <= optimum + 1e-6
    assert optimum - 1e-6 <= best[0] <= optimum + slack + 1e-5
    assert tree.bound == pytest.approx(best[0] - slack)
