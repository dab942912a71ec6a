"""Solve a mixed-integer program to a proved gap, or as far as the clock allows."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from engine.solving.highs import Branching, Clock, LinearSolver, Stopped
from engine.solving.program import Program, Solution, Vector, relative_gap


@dataclass(frozen=True)
class Outcome:
    best: Solution | None
    """Always an optimum of the linear program that its integer decisions leave, so it has duals."""
    bound: float
    """Infinite if the program is proved infeasible."""

    @property
    def infeasible(self) -> bool:
        return self.best is None and self.bound == math.inf

    @property
    def objective(self) -> float:
        return math.inf if self.best is None else self.best.objective

    @property
    def gap(self) -> float:
        return math.inf if self.best is None else relative_gap(self.best.objective, self.bound)

    def proves(self, gap: float) -> bool:
        return self.gap <= gap + 1e-9


def search(
    program: Program,
    gap: float,
    clock: Clock,
    on_change: Callable[[Outcome], None] = lambda outcome: None,
    start: Vector | None = None,
) -> Outcome:
    best: Solution | None = None
    bound = -math.inf
    lp = LinearSolver(program)

    def offer(x: Vector) -> None:
        nonlocal best
        found = lp.solve(program.with_integers_of(x))
        if found and (best is None or found.objective < best.objective):
            best = found
            on_change(Outcome(best, bound))

    with suppress(Stopped):
        if start is not None:
            offer(start)
        relaxed = lp.solve(program, clock)
        if relaxed is None:
            return Outcome(None, math.inf)
        bound = relaxed.objective
        if not program.integer.any():
            return Outcome(relaxed, bound)
        while not clock.expired() and not Outcome(best, bound).proves(gap):
            known = len(program.lazy.rows) if program.lazy else 0
            x, proved = Branching(gap, clock.expired, clock.seconds_left, best.x if best else None).run(program)
            bound = max(bound, proved)
            if x is not None:
                if program.lazy:
                    program.lazy.broken_by(x)
                offer(x)
            if not program.lazy or len(program.lazy.rows) == known:
                break
    return Outcome(best, min(bound, best.objective) if best else bound)
