"""Solve a program with many scenarios by searching a pooled relaxation, and splitting pools until it is near enough.

The relaxation gives the bound and proposes schedules. Each is priced on every scenario, so the gap is a true one.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.chosen_solver import HIGHS, chosen_solver
from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock, Stopped
from engine.solving.milp.cuts import worth_cutting
from engine.solving.milp.outcome import MipResult, cheapest
from engine.solving.milp.search import SearchOptions, search
from engine.solving.milp.tree import Tree
from engine.solving.program import Indexes, Program, Solution, Vector, relative_gap
from engine.solving.stochastic.by_scenario import ByScenario, falls_apart
from engine.solving.stochastic.pooling import Pooled, first_pools

_LARGE = 20_000
"""With fewer columns than this and no routes to choose, the whole program is quick enough."""
_LEVELS, _TREE_LEVELS = (5, 3, 1), 3
_FIRST_SIZE, _LARGEST_SIZE = 0.4, 0.55
"""Shares of the program's columns: the most for the first relaxation, and the most that saves any time."""
_FIRST_GAP = 0.005
"""The first relaxation is too coarse to be worth searching more closely."""
_QUICK_ROUNDS = 3
_SEARCH_SHARE = 0.85
"""The share of the gap that the search may leave. The rest is for the error of pooling."""
_ERROR_SHARE, _MISLEADING_SHARE = 0.05, 0.3
"""Shares of the gap: the error that splitting leaves at a schedule, and the error that calls for another search."""
_FEW_CUTS = {"mip_pool_soft_limit": 1, "mip_pool_age_limit": 1}
"""Cuts across pools are dense, and keeping spare ones costs more than it saves."""
_WORTH_SHOWING = 0.005
"""By this share a schedule must promise to beat the one on show, to be priced before its round of search ends."""
_ROUNDED_GAP = 0.2
"""So wide that rounding alone meets it, which gives a first schedule at once."""
_MOST_NODES = 5_000
"""A tree that needs more than this needs cuts too, so HiGHS takes over."""
_REPORT_SECONDS = 0.5
_TINY = 5_000
"""Up to this many columns pooling saves too little to forgo an exact proof."""
_MOST_INTEGERS, _EXACT_WORK = 2_000, 20_000_000
"""The most integer columns for an exact proof to be tried, and its nodes times the entries of the matrix."""


def search_scenarios(
    program: Program, gap: float, clock: Clock, on_change: Callable[[MipResult], None], start: Vector | None = None
) -> MipResult:
    """As `search`, but quicker where the program has many like scenarios, and exact where that is cheap."""
    size = len(program.cost)
    if size <= _TINY or (pooled := _first_relaxation(program)) is None:
        is_small = size <= _LARGE and program.integer.sum() <= _MOST_INTEGERS
        nodes = _EXACT_WORK // max(program.rows.matrix.nnz, 1000) if is_small else 0
        return search(program, gap, clock, on_change, start, SearchOptions(exact_nodes=nodes))
    state = _PooledSearch(program, pooled, gap, clock, on_change)
    with suppress(Stopped):
        state.run(start)
    return state.outcome


def _suits_a_tree(program: Program) -> bool:
    return chosen_solver() == HIGHS and not worth_cutting(program.hints.switches)


def _first_relaxation(program: Program) -> Pooled | None:
    hints, size = program.hints, len(program.cost)
    if hints.scenarios and program.integer.any() and (hints.paths or size > _LARGE):
        if _suits_a_tree(program):
            return Pooled(program, first_pools(hints.scenarios, _TREE_LEVELS))
        for levels in _LEVELS:
            pooled = Pooled(program, first_pools(hints.scenarios, levels))
            if len(pooled.program.cost) <= _FIRST_SIZE * size:
                return pooled
    return None


class _PooledSearch:
    def __init__(
        self, program: Program, pooled: Pooled, gap: float, clock: Clock, on_change: Callable[[MipResult], None]
    ) -> None:
        self.program, self.pooled, self.gap, self.clock, self.on_change = program, pooled, gap, clock, on_change
        self.best: Solution | None = None
        self.shown: Solution | None = None
        """The best that was priced while a search ran. It depends on timing, so it counts only after a stop."""
        self.bound = -math.inf
        self._needed = np.ones(len(program.rows), dtype=bool)
        self._needed[program.hints.deferred] = False
        self._priced: tuple[Solution, ...] = ()
        self._showing = math.inf

    def _with(self, best: Solution | None) -> MipResult:
        rivals = tuple(each for each in self._priced if each is not best)
        return MipResult(best, min(self.bound, best.objective) if best else self.bound, rivals)

    @property
    def outcome(self) -> MipResult:
        return self._with(_better(self.best, self.shown) if self.clock.expired() else self.best)

    @property
    def done(self) -> bool:
        return self.bound == math.inf or self.outcome.proves(self.gap) or self.clock.expired()

    @property
    def small(self) -> bool:
        return len(self.pooled.program.cost) <= _LARGEST_SIZE * len(self.program.cost)

    def run(self, start: Vector | None) -> None:
        if start is not None:
            self.best = self.price(start)[0]
            self.show()
        if _suits_a_tree(self.program):
            self.search_tree()
        gap = _SEARCH_SHARE * self.gap
        for quick_gap in (max(gap, _FIRST_GAP), *[gap] * (_QUICK_ROUNDS - 1)):
            if self.done or not self.small:
                break
            found, error = self.search_pooled(quick_gap, SearchOptions(prove=False, solver=_FEW_CUTS))
            cut_short = quick_gap > gap and found.proves(quick_gap)
            if error <= _MISLEADING_SHARE * self.gap and not cut_short:
                break
        searched = None
        while not self.done and self.small and self.pooled is not searched:
            searched = self.pooled
            self.search_pooled(gap, SearchOptions(quick=self.best is None, misleads=self.misleads, solver=_FEW_CUTS))
        if not self.done:
            self.search_whole()

    def cutoff(self) -> float:
        return self._with(self.best).cutoff(self.gap)

    def relaxation(self) -> Program:
        return self.pooled.program.without(self.pooled.program.hints.dispensable)

    def search_tree(self) -> None:
        """One tree serves every pooling, so pools are split only for a schedule that holds the bound down."""
        first = search(self.pooled.program, _ROUNDED_GAP, self.clock, options=SearchOptions(prove=False)).best
        self.best = _better(self.best, self.price(self.pooled.spread(first.x))[0] if first else None)
        tree, due = Tree(self.relaxation(), self.cutoff, self.clock), 0.0
        priced: dict[bytes, tuple[Solution | None, list[int]]] = {}
        for leaf in tree.search():
            if leaf:
                relaxed, is_lowest = leaf
                x = self.pooled.spread(relaxed.x)
                if (key := x[self.program.integer].round().astype(int).tobytes()) not in priced:
                    priced[key] = self.price(x)
                true, unserved = priced[key]
                if _better(self.best, true) is not self.best:
                    self.best, due = true, 0.0
                if is_lowest and relaxed.objective < self.cutoff():
                    coarse = self.pooled
                    self.mend(true, unserved, relaxed)
                    if self.pooled is coarse:
                        return
                    tree.relax_to(self.relaxation())
            self.bound = max(self.bound, tree.bound)
            if time.monotonic() >= due:
                self.show()
                due = time.monotonic() + _REPORT_SECONDS
            if tree.nodes > _MOST_NODES:
                return

    def mend(self, true: Solution | None, unserved: list[int], relaxed: Solution | None) -> None:
        """Split the pools that hid a schedule's cost, or hid that it leaves scenarios unserved."""
        if unserved:
            self.refine(self.pooled.isolate(unserved))
        elif true:
            self.split(true, relaxed)

    def search_pooled(self, gap: float, options: SearchOptions) -> tuple[MipResult, float]:
        """Search, price what is found, and split pools to suit it. Also gives the share of its cost that they hid."""
        start = self.pooled.pooled(self.best.x) if self.best else None
        found = search(self.pooled.program, gap, self.clock, self.watch, start, options)
        self.bound = max(self.bound, found.bound)
        true, unserved = self.price(self.pooled.spread(found.best.x)) if found.best else (None, [])
        self.best = _better(self.best, true)
        self.show()
        if not self.done:
            self.mend(true, unserved, found.best)
        return found, relative_gap(true.objective, found.objective) if true else math.inf

    def misleads(self, x: Vector) -> bool:
        """Whether the relaxation makes a schedule look so cheap that its bound can never prove the gap."""
        try:
            true, relaxed = self.price(self.pooled.spread(x))[0], self.pooled.program.value(x)
        except Stopped:
            return False
        self.best = _better(self.best, true)
        if true and relative_gap(true.objective, relaxed) <= _MISLEADING_SHARE * self.gap + 1e-9:
            return False
        return self.best is None or not MipResult(self.best, relaxed).proves(self.gap)

    def split(self, true: Solution, relaxed: Solution | None) -> None:
        """Split pools until the relaxation costs this schedule nearly right, or no split helps."""
        while relaxed and relative_gap(true.objective, relaxed.objective) > _ERROR_SHARE * self.gap + 1e-9:
            if not self.refine(self.pooled.split(true, relaxed)) or not self.small:
                return
            fixed = self.pooled.program.with_integers_of(self.pooled.pooled(true.x))
            relaxed = LinearSolver(fixed).solve(clock=self.clock)

    def refine(self, pools: Indexes) -> bool:
        """Move to these pools, if they are finer."""
        finer = Pooled(self.program, pools)
        if len(finer.program.cost) > len(self.pooled.program.cost):
            self.pooled = finer
        return self.pooled is finer

    def search_whole(self) -> None:
        def watch(outcome: MipResult) -> None:
            self.bound, self.shown = max(self.bound, outcome.bound), _better(self.shown, outcome.best)
            self.show()

        found = search(self.program, self.gap, self.clock, watch, self.best.x if self.best else None)
        self.bound, self.best = max(self.bound, found.bound), _better(found.best, self.best)
        self._priced = cheapest(*self._priced, *found.rivals)

    def price(self, x: Vector) -> tuple[Solution | None, list[int]]:
        """The true solution for these integers or, if there is none, any scenarios known to be the cause."""
        true, unserved = self._price(self.program.with_integers_of(x))
        self._priced = cheapest(*self._priced, true)
        return true, unserved

    def _price(self, fixed: Program) -> tuple[Solution | None, list[int]]:
        pricing = ByScenario(fixed, self._needed) if falls_apart(fixed) else LinearSolver(fixed)
        true = pricing.solve(clock=self.clock.overtime())
        return true and replace(true, lazy=fixed.lazy), pricing.unserved if isinstance(pricing, ByScenario) else []

    def watch(self, outcome: MipResult) -> None:
        """Price the search's much better schedules as they come, for show."""
        self.bound = max(self.bound, outcome.bound)
        to_beat = min(self._showing, self._with(self.best).objective)
        if outcome.best and (to_beat == math.inf or relative_gap(to_beat, outcome.objective) > _WORTH_SHOWING):
            fixed = self.program.forked().with_integers_of(self.pooled.spread(outcome.best.x))
            self.shown, self._showing = _better(self.shown, self._price(fixed)[0]), outcome.objective
        self.show()

    def show(self) -> None:
        self.on_change(self._with(_better(self.best, self.shown)))


def _better(one: Solution | None, other: Solution | None) -> Solution | None:
    return other if one is None or (other and other.objective < one.objective) else one
