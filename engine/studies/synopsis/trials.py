"""Marginal values by trial: ease one cell a little, build the model again, and solve it with the same integers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock
from engine.solving.program import Program, Vector

MOST_PERIODS = 1000
"""Of all the models together. Beyond it, the trials would add noticeably to the wait."""
_STEP = 1e-3
"""Of the limit."""

LimitValue = tuple[str, str, str, float, float]
"""A row of the table LIMIT_VALUES."""


def tried(
    program: Program,
    x: Vector,
    uses: Iterable[tuple[Any, str, float, float]],
    program_with: Callable[[Any], Program],
    clock: Clock,
) -> Iterator[LimitValue]:
    """Each use is a row of the inputs, a column, the limit there, and the most of it that `x` uses. Raises Stopped.

    `program_with` takes an eased row, and gives a program with the same variables.
    """

    def best(of: Program) -> float:
        solution = LinearSolver(of.with_integers_of(x)).solve(clock=clock)
        return solution.objective if solution else np.nan

    base = best(program)
    for row, column, size, most in uses:
        worth = 0.0
        if 0 < size * (1 - 1e-6) <= most:
            worth = (base - best(program_with(replace(row, **{column: size * (1 + _STEP)})))) / (size * _STEP)
        if not np.isnan(worth):
            yield row.sheet, row.name, column, size, round(max(worth, 0.0), 4)
