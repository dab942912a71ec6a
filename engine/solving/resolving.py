"""Solve one mixed-integer program many times, with other costs and bounds.

Where the relaxation is nearly whole, a few branches on a warm linear program cost far less than starting HiGHS's
own branch and bound. The search takes over whenever they do not settle it.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.solving.highs import Clock, LinearSolver, Stopped
from engine.solving.program import Program, Solution, relative_gap
from engine.solving.search import Outcome, search

_MOST_NODES = 200
_WHOLE = 1e-7


class Resolver:
    def __init__(self, program: Program) -> None:
        self._lp = LinearSolver(program)
        self._integers = np.flatnonzero(program.integer)

    def solve(
        self, variant: Program, gap: float, clock: Clock, on_change: Callable[[Outcome], None] = lambda outcome: None
    ) -> Outcome:
        """A variant may differ from the program in all but its matrix."""
        dived = self._depth_first(variant, gap, clock)
        if dived.infeasible or dived.proves(gap) or clock.expired():
            return dived
        on_change(dived)
        found = search(variant, gap, clock, on_change, dived.best.x if dived.best else None)
        best = min(dived, found, key=lambda outcome: outcome.objective)
        return Outcome(best.best, min(max(dived.bound, found.bound), best.objective))

    def _depth_first(self, program: Program, gap: float, clock: Clock) -> Outcome:
        best: Solution | None = None
        waiting = [(-math.inf, program)]
        closed = math.inf  # The least bound of any branch that was dropped as good enough.

        def settled(bound: float) -> bool:
            return best is not None and relative_gap(best.objective, bound) <= gap + 1e-10

        with suppress(Stopped):
            solves = 0
            while waiting and solves < _MOST_NODES:
                bound, node = waiting[-1]
                if settled(bound):
                    closed = min(closed, waiting.pop()[0])
                    continue
                relaxed = self._lp.solve(node, clock)
                solves += 1
                waiting.pop()
                if relaxed is None:
                    continue
                values = relaxed.x[self._integers]
                split = np.abs(values - np.round(values)) > _WHOLE
                if not split.any():
                    best = relaxed if best is None or relaxed.objective < best.objective else best
                    continue
                chosen = int(np.argmax(np.where(split, values % 1, -1)))
                waiting += [(relaxed.objective, side) for side in _sides(node, self._integers[chosen], values[chosen])]
        return Outcome(best, min(closed, best.objective if best else math.inf, *(bound for bound, _ in waiting)))


def _sides(program: Program, column: int, value: float) -> list[Program]:
    """The two branches on a column, the nearer one last."""
    upper, lower = program.upper.copy(), program.lower.copy()
    upper[column], lower[column] = math.floor(value), math.ceil(value)
    down, up = replace(program, upper=upper), replace(program, lower=lower)
    return [down, up] if value % 1 >= 0.5 else [up, down]
