"""Solve a program with many scenarios by searching a pooled relaxation, and splitting pools until it is near enough.

The relaxation gives the bound and proposes schedules. Each is priced on every scenario, so the gap is a true one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock, Stopped
from engine.solving.milp.outcome import MipResult, cheapest
from engine.solving.milp.search import SearchOptions, search
from engine.solving.program import Indexes, Program, Solution, Vector, relative_gap
from engine.solving.stochastic.by_scenario import ByScenario, falls_apart
from engine.solving.stochastic.pooling import Pooled

_LARGEST_SIZE = 0.55
"""A relaxation with more than this share of the program's columns saves no time."""
_ERROR_SHARE, _MISLEADING_SHARE = 0.3, 0.5
"""Shares of the gap: the error that splitting leaves at a schedule, and the error that calls for splitting."""
_FEW_CUTS = {"mip_pool_soft_limit": 1, "mip_pool_age_limit": 1}
"""Cuts across pools are dense, and keeping spare ones costs more than it saves."""
_MOST_KEPT = 8


@dataclass(frozen=True)
class _Priced:
    true: Solution | None
    unserved: list[int]
    """If there is no solution, any scenarios known to be the cause."""


class PooledSearch:
    def __init__(
        self, program: Program, pooled: Pooled, gap: float, clock: Clock, on_change: Callable[[MipResult], None]
    ) -> None:
        self.program, self.pooled, self.gap, self.clock, self._on_change = program, pooled, gap, clock, on_change
        self.bound = -math.inf
        self._needed = np.ones(len(program.rows), dtype=bool)
        self._needed[program.hints.deferred] = False
        self._cheapest: tuple[Solution, ...] = ()
        self._latest: dict[bytes, _Priced] = {}

    @property
    def outcome(self) -> MipResult:
        return _outcome(self._cheapest, self.bound)

    @property
    def done(self) -> bool:
        return self.bound == math.inf or self.outcome.proves(self.gap) or self.clock.expired()

    @property
    def _is_small(self) -> bool:
        return len(self.pooled.program.cost) <= _LARGEST_SIZE * len(self.program.cost)

    def cutoff(self) -> float:
        return self.outcome.cutoff(self.gap)

    def show(self) -> None:
        self._on_change(self.outcome)

    def price(self, x: Vector) -> _Priced:
        """What these integers cost on all scenarios."""
        key = x[self.program.integer].round().astype(np.int32).tobytes()
        if key not in self._latest:
            fixed = self.program.with_integers_of(x)
            pricing = ByScenario(fixed, self._needed) if falls_apart(fixed) else LinearSolver(fixed)
            true = pricing.solve(clock=self.clock.overtime())
            true = true and replace(true, lazy=fixed.lazy)
            self._cheapest = cheapest(*self._cheapest, true)
            self._latest = dict(list(self._latest.items())[-_MOST_KEPT:])
            self._latest[key] = _Priced(true, pricing.unserved if isinstance(pricing, ByScenario) else [])
        return self._latest[key]

    def finish(self) -> None:
        """Search pools for as long as splitting them helps, and then the whole program."""
        while not self.done and self._is_small and self._search_pooled():
            pass
        if not self.done:
            self._search_whole()

    def _search_pooled(self) -> bool:
        """Returns whether another search is worthwhile."""

        def watch(found: MipResult) -> None:
            self.bound = max(self.bound, found.bound)
            self.show()

        before = self.outcome
        start = self.pooled.pooled(before.best.x) if before.best else None
        options = SearchOptions(bound=self.bound, gap_at=self._gap_at, solver=_FEW_CUTS)
        found = search(self.pooled.program, self.gap, self.clock, watch, start, options)
        if found.best:
            self.price(self.pooled.spread(found.best.x))
        watch(found)
        if self.done or not found.best:
            return False
        return self.mend(found.best, _ERROR_SHARE) or self.outcome.objective < before.objective

    def _gap_at(self, x: Vector, floor: float) -> float | None:
        """What is left of the gap after the error of pooling. None if that error is what most needs mending."""
        try:
            true, relaxed = self.price(self.pooled.spread(x)).true, self.pooled.program.value(x)
        except Stopped:
            return None
        least = (1 - _MISLEADING_SHARE) * self.gap
        if true is None:
            return None
        left = self.gap - (self.outcome.objective - relaxed) / max(abs(relaxed), 1)
        if left >= least - 1e-9 or MipResult(self.outcome.best, self.bound).proves(self.gap):
            return max(left * (1 - self.gap), 0)
        return None if true.objective - relaxed > (relaxed - floor) / 2 else least

    def mend(self, relaxed: Solution, error_share: float) -> bool:
        """Split the pools that hid a schedule's cost, or hid that it leaves scenarios unserved. False if none did."""
        coarse, priced = self.pooled, self.price(self.pooled.spread(relaxed.x))
        if priced.unserved:
            self._refine(self.pooled.isolate(priced.unserved))
        elif priced.true:
            self._split(priced.true, relaxed, error_share * self.gap + 1e-9)
        return self.pooled is not coarse

    def _split(self, true: Solution, relaxed: Solution | None, error: float) -> None:
        while relaxed and relative_gap(true.objective, relaxed.objective) > error:
            if not self._refine(self.pooled.split(true, relaxed)) or not self._is_small:
                return
            fixed = self.pooled.program.with_integers_of(self.pooled.pooled(true.x))
            relaxed = LinearSolver(fixed).solve(clock=self.clock)

    def _refine(self, pools: Indexes) -> bool:
        """Move to these pools, if they are finer."""
        finer = Pooled(self.program, pools)
        if len(finer.program.cost) > len(self.pooled.program.cost):
            self.pooled = finer
        return self.pooled is finer

    def _search_whole(self) -> None:
        def watch(found: MipResult) -> None:
            self._on_change(_outcome(cheapest(*self._cheapest, found.best), max(self.bound, found.bound)))

        start = self._cheapest[0].x if self._cheapest else None
        found = search(self.program, self.gap, self.clock, watch, start, SearchOptions(bound=self.bound))
        self.bound, self._cheapest = max(self.bound, found.bound), cheapest(found.best, *self._cheapest, *found.rivals)


def _outcome(solutions: tuple[Solution, ...], bound: float) -> MipResult:
    """`solutions` begin with the cheapest."""
    if not solutions:
        return MipResult(None, bound)
    return MipResult(solutions[0], min(bound, solutions[0].objective), solutions[1:])
