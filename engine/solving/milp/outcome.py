"""What a search of a mixed-integer program ends with."""

import math
from dataclasses import dataclass

from engine.solving.program import Solution, relative_gap

_MOST_RIVALS = 4

AIM = 0.995
"""A proof is a hair tighter than asked, since pricing may move the objective by the solver's tolerance."""


@dataclass(frozen=True)
class MipResult:
    best: Solution | None
    """Always an optimum of the linear program that its integer decisions leave, so it has duals."""
    bound: float
    """Infinite if the program is proved infeasible."""
    rivals: tuple[Solution, ...] = ()
    """The next cheapest schedules that the search priced."""

    @property
    def infeasible(self) -> bool:
        return self.best is None and self.bound == math.inf

    @property
    def objective(self) -> float:
        return math.inf if self.best is None else self.best.objective

    @property
    def gap(self) -> float:
        return math.inf if self.best is None else relative_gap(self.best.objective, self.bound)

    def cutoff(self, gap: float) -> float:
        """What a solution must cost less than to beat the best by a gap."""
        return self.objective - max(AIM * gap, 1e-10) * max(abs(self.objective), 1) if self.best else math.inf

    def proves(self, gap: float) -> bool:
        return self.gap <= gap + 1e-9

    @property
    def is_exact(self) -> bool:
        """Whether the best is proved to be the optimum, as closely as a solver can tell."""
        return self.proves(1e-7) or self.objective - self.bound < 0.005


def cheapest(*solutions: Solution | None) -> tuple[Solution, ...]:
    """A few to keep, the cheapest first. Of those that cost the same, the first given counts."""
    by_cost = {each.objective: each for each in reversed(solutions) if each}
    return tuple(by_cost[cost] for cost in sorted(by_cost)[: _MOST_RIVALS + 1])
