"""Solve one mixed-integer program many times, with other costs and bounds.

Where the relaxation is nearly whole, a few branches on a warm linear program cost far less than starting HiGHS's
own branch and bound. The search takes over whenever they do not settle it.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.solving.depth_first import depth_first, search_on
from engine.solving.highs import Clock, LinearSolver
from engine.solving.program import Program, Vector
from engine.solving.search import Outcome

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
        dived = depth_first(self._lp, variant, self._split, gap, _MOST_NODES, clock)
        if dived.infeasible or dived.proves(gap) or clock.expired():
            return dived
        on_change(dived)
        return search_on(dived, variant, gap, clock, on_change)

    def _split(self, node: Program, x: Vector) -> list[Program]:
        values = x[self._integers]
        fractional = np.abs(values - np.round(values)) > _WHOLE
        if not fractional.any():
            return []
        chosen = int(np.argmax(np.where(fractional, values % 1, -1)))
        return _sides(node, self._integers[chosen], values[chosen])


def _sides(program: Program, column: int, value: float) -> list[Program]:
    """The two branches on a column, the nearer one last."""
    upper, lower = program.upper.copy(), program.lower.copy()
    upper[column], lower[column] = math.floor(value), math.ceil(value)
    down, up = replace(program, upper=upper), replace(program, lower=lower)
    return [down, up] if value % 1 >= 0.5 else [up, down]
