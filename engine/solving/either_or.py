"""Small programs whose binaries only choose between two columns, such as charging and discharging.

Branching on those columns over one warm linear program spares the set-up of a branch-and-cut run, which on a small
program takes far longer than the search.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.solving.highs import Clock, LinearSolver, Stopped
from engine.solving.program import Program, Solution, relative_gap
from engine.solving.search import Outcome, search

_MOST_NODES = 200
"""A program that needs more goes to the full search, whose cuts then pay for themselves."""
_ZERO = 1e-7


def search_either_or(program: Program, pairs: NDArray[np.intp], gap: float, clock: Clock) -> Outcome:
    """Each row of `pairs` is two columns, bounded below by 0, of which at most one may be positive.

    That must be all that the program's integrality asks. The binaries of the solution may be left fractional.
    """
    lp = LinearSolver(program, presolve="off")
    best: Solution | None = None
    bound = math.inf
    waiting = [(-math.inf, program.upper)]

    def is_hopeless(least: float) -> bool:
        return best is not None and relative_gap(best.objective, least) <= gap

    with suppress(Stopped):
        for _ in range(_MOST_NODES):
            least, upper = waiting.pop()
            if is_hopeless(least):
                bound = min(bound, least)
            elif found := lp.solve(replace(program, upper=upper), None if clock.deadline == math.inf else clock):
                both = found.x[pairs].min(axis=1)
                if is_hopeless(found.objective):
                    bound = min(bound, found.objective)
                elif both.max() < _ZERO:
                    best, bound = found, min(bound, found.objective)
                else:  # The smaller of the two is shut last, and so is tried first.
                    for column in sorted(pairs[both.argmax()], key=found.x.__getitem__, reverse=True):
                        shut = upper.copy()
                        shut[column] = 0
                        waiting.append((found.objective, shut))
            if not waiting:
                return Outcome(best, bound)
    return search(program, gap, clock)
