"""Solve a mixed-integer program to a proved gap, or as far as the clock allows.

The relaxation gives a bound, rounding it gives a first schedule, and a small search near both improves on that.
Often this proves the gap already; otherwise HiGHS searches all that could beat the best schedule by the gap.

Unless the clock runs out, a search repeats exactly: work is counted in nodes, never in seconds, and what is done
for show leaves no trace.
"""

import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from engine.chosen_solver import HIGHS, chosen_solver
from engine.parallel.tasks import cores
from engine.solving.backends.highs import LEAN, LIGHT_PRESOLVE, Branching
from engine.solving.clock import Clock, Stopped
from engine.solving.milp.cuts import worth_cutting
from engine.solving.milp.direct import solve_directly
from engine.solving.milp.heuristics import fractional, rounded, where_they_agree
from engine.solving.milp.outcome import AIM, MipResult, cheapest
from engine.solving.milp.plunging import plunge
from engine.solving.milp.pricing import price
from engine.solving.milp.relaxation import Relaxation
from engine.solving.program import Mask, Program, Solution, Vector, relative_gap

_POLL_SECONDS = 0.05
REPORT_SECONDS = 0.5
_THRESHOLD, _LAST_RESORT = 0.1, 1e-4
"""How far on a unit must be in the relaxation to be rounded on."""
_REACH = (1, 3)
"""How many periods either side of a disputed decision each small search may change."""
_WIDE = 0.01
"""So wide a gap is often met with no cuts."""
_PLUNGE_SOLVES = 60
_NEARBY = {**LEAN, "mip_max_nodes": 400, "mip_pool_soft_limit": 1}
"""For a small search, which is a heuristic itself and only loses time on HiGHS's."""
_CLOSING = {**LEAN, "mip_allow_restart": True, "mip_heuristic_run_rins": True}
"""For a proof: HiGHS's cuts tighten the relaxation so much that one more search near it pays."""
_POOR = 0.05
"""A schedule with a wider gap than this is not good enough to search without HiGHS's own heuristics."""
_PARALLEL_ABOVE = 2_000
"""Integer columns. A search on several cores ends at another schedule than on one, so only large programs get them."""


@dataclass(frozen=True)
class SearchOptions:
    quick: bool = True
    """Whether to take the quick steps to a good schedule."""
    prove: bool = True
    """Whether to go on from there to the gap."""
    bound: float = -math.inf
    """One that is known already."""
    gap_at: Callable[[Vector, float], float | None] | None = None
    """For a program that stands for another: the gap to prove from each better solution, or None to end the search.
    It is also told the least that the quick steps could still reach. It may be asked on HiGHS's thread."""
    exact_nodes: int = 0
    """While the proof has taken fewer nodes than this, it goes on past the gap to the exact optimum."""
    solver: Mapping[str, Any] = field(default_factory=dict)


_WHOLE_SEARCH = SearchOptions()


def search(
    program: Program,
    gap: float,
    clock: Clock,
    on_change: Callable[[MipResult], None] = lambda outcome: None,
    start: Vector | None = None,
    options: SearchOptions = _WHOLE_SEARCH,
) -> MipResult:
    """`on_change` hears of each better schedule, and now and then of the bound. Only the integers of `start` count."""
    if chosen_solver() != HIGHS:
        return solve_directly(program, gap, clock, on_change, start)
    state = _Search(program, gap, clock, on_change, options)
    with suppress(Stopped):
        state.run(start)
    return state.so_far if clock.expired() else state.outcome


class _Search:
    def __init__(
        self, program: Program, gap: float, clock: Clock, on_change: Callable[[MipResult], None], options: SearchOptions
    ) -> None:
        self.program, self.gap, self.clock, self.on_change, self.options = program, gap, clock, on_change, options
        self.misled = False
        self.best: Solution | None = None
        self.shown: Solution | None = None
        """The best that was priced while HiGHS ran. It depends on timing, so it counts only after a stop."""
        self.bound = options.bound
        self.relaxation = Relaxation(self.program, gap, clock)
        self.lp = self.relaxation.lp
        self.priced: tuple[Solution, ...] = ()
        self.threads = cores() if program.integer.sum() > _PARALLEL_ABOVE else 1
        self.spare_nodes = options.exact_nodes
        self.needed = self.lp.loaded.copy()
        """The rows that some solution has needed. HiGHS gets no others, since its cuts cost time for every row."""

    @property
    def outcome(self) -> MipResult:
        return self._with(self.best)

    @property
    def so_far(self) -> MipResult:
        return self._with(next(iter(cheapest(self.best, self.shown)), None))

    def _with(self, best: Solution | None) -> MipResult:
        rivals = tuple(each for each in self.priced if each is not best)
        return MipResult(best, min(self.bound, best.objective) if best else self.bound, rivals)

    @property
    def done(self) -> bool:
        return self.misled or self.bound == math.inf or self.outcome.proves(self.gap)

    def cutoff(self, share: float = 1.0) -> float:
        """What a solution must cost less than to beat the best by a share of the gap."""
        return self.outcome.cutoff(share * self.gap)

    def run(self, start: Vector | None) -> None:
        if start is not None:
            self.try_incumbent(start, None)
        root = self.relaxation.solve()
        self.raise_bound(root)
        if root is None:
            return
        if not self.program.integer.any():
            self.best = replace(root, lazy=self.program.lazy)
        self.on_change(self.outcome)
        if self.options.quick:
            self.round(root.x)
            if self.gap >= _WIDE and worth_cutting(self.program.hints.switches):
                self.plunge(root.x, 1)
        root = self.relaxation.tightened(root, self.raise_bound)
        if root is None:
            return
        if self.options.quick:
            self.plunge(root.x, _PLUNGE_SOLVES)
            if worth_cutting(self.program.hints.switches):
                self.improve_nearby(root)
        if self.options.prove:
            if self.best and not self.done:
                self.judge(self.best.x, self.best.objective)
            self.prove(root)

    def raise_bound(self, relaxed: Solution | None) -> bool:
        """Returns whether the search is done."""
        self.bound = max(self.bound, math.inf if relaxed is None else relaxed.objective)
        return self.done

    def judge(self, x: Vector, floor: float) -> None:
        if self.options.gap_at:
            gap = self.options.gap_at(x, floor)
            self.gap, self.misled = self.gap if gap is None else gap, gap is None

    def plunge(self, relaxed: Vector, solves: int) -> None:
        best = self.best.x if self.best else None
        if self.done or not (near := where_they_agree(self.program, relaxed, best, 1)):
            return
        if near.lazy:
            near.lazy.anticipate(relaxed)
        for x in plunge(near, self.relaxation.cuts, relaxed, partial(self.cutoff, 0.05), solves, self.clock):
            self.try_incumbent(x, self.clock.overtime())
            if self.done:
                return

    def round(self, relaxed: Vector) -> None:
        for threshold in (_THRESHOLD, _LAST_RESORT):
            if self.done or (threshold == _LAST_RESORT and self.outcome.gap < _POOR):
                return
            if (x := rounded(self.lp, self.program, relaxed, threshold, self.clock)) is not None:
                self.try_incumbent(x, self.clock.overtime())

    def improve_nearby(self, root: Solution) -> None:
        """Search near the relaxation, unless it is too fractional for that to be a short cut."""
        tried = False
        for periods in _REACH:
            best = self.best.x if self.best else None
            if not self.done and (near := where_they_agree(self.program, root.x, best, periods)):
                self.branch(near, _NEARBY)
                tried = True
        # If the best schedule is still poor, supposing that the optimum is near the bound fixes much more.
        hope = root.objective + 2 * self.gap * abs(root.objective)
        if tried and not self.done:
            gained = self.stuck(root, hope).sum() - self.stuck(root, self.cutoff()).sum()
            if gained > 0.05 * self.program.integer.sum():
                self.search_below(root, hope, _NEARBY)

    def prove(self, root: Solution) -> None:
        threads = {"parallel": "on"} if self.threads > 1 else {}
        while not self.done or (self.spare_nodes > 0 and self.best and not self.outcome.is_exact):
            rows, exactly = self.rows_known(), self.spare_nodes > 0
            options = {**(_CLOSING if self.outcome.gap < _POOR else {}), **threads}
            self.search_below(root, self.cutoff(0 if exactly else 1), options, exactly)
            if self.rows_known() == rows:  # No row was found missing, so another run would end the same.
                return

    def stuck(self, root: Solution, cutoff: float) -> Mask:
        """The binaries that cannot move in any solution below the cutoff, by their reduced costs alone."""
        stuck = self.program.integer & (np.abs(root.reduced_costs) > cutoff - root.objective + 1e-6)
        stuck &= ~fractional(self.program, root.x)
        return stuck & (np.abs(root.x - self.best.x) < 0.5) if self.best else stuck

    def search_below(self, root: Solution, cutoff: float, options: Mapping[str, Any], exactly: bool = False) -> None:
        stuck = self.stuck(root, cutoff)
        self.branch(self.program.fixing(stuck, root.x[stuck].round()), options, cutoff, exactly)

    def rows_known(self) -> int:
        return int((self.needed | self.lp.loaded).sum()) + (len(self.program.lazy.rows) if self.program.lazy else 0)

    def try_incumbent(self, x: Vector, clock: Clock | None) -> None:
        """Price a choice of integers, and keep it if it is feasible and the best yet."""
        found, loaded = price(self.program.with_integers_of(x), self.needed | self.lp.loaded, clock)
        self.needed |= loaded
        self.priced = cheapest(*self.priced, found)
        if found and found.objective < self.outcome.objective:
            self.best = found
            self.judge(found.x, self.bound)
            self.on_change(self.so_far)

    def show(self, x: Vector) -> None:
        fixed = self.program.forked().with_integers_of(x)
        found = price(fixed, self.needed | self.lp.loaded, self.clock.overtime())[0]
        if found and found.objective < self.so_far.objective:
            self.shown = found

    def branch(
        self, program: Program, options: Mapping[str, Any], cutoff: float | None = None, exactly: bool = False
    ) -> None:
        """One run of HiGHS. With a `cutoff`, the program must hold every solution below it, and its bound counts.

        If `exactly`, the run aims at no gap, but settles for the search's own once the spare nodes are spent.
        """
        if self.clock.expired():
            raise Stopped
        lazy, deferred = program.lazy, program.hints.deferred
        if lazy and self.best:
            lazy.anticipate(self.best.x)
        left_out = deferred[~(self.needed | self.lp.loaded)[deferred]]
        if cutoff is not None:  # HiGHS builds its own cuts on ours, also on those that no relaxation has broken.
            left_out = np.setdiff1d(left_out, program.hints.cuts)
        unstated = np.setdiff1d(left_out, program.hints.cuts)
        unstated_rows = program.rows[unstated]
        found: list[Vector] = []
        """The last solution that broke no row that was left out and, if that is not the latest, the latest."""
        enough, least, spare_nodes = False, self.outcome.objective, self.spare_nodes

        def on_solution(x: Vector) -> None:
            nonlocal enough, least
            if self.misled:
                return
            broken = unstated[unstated_rows.broken_by(x)]
            self.needed[broken] = True
            sound = not (lazy and lazy.broken_by(x)) and not len(broken)
            found[:] = [x] if sound else [*found[:1], x]
            least = min(least, program.value(x))
            enough = sound and cutoff is None and relative_gap(program.value(x), self.bound) <= self.gap
            if sound and cutoff is not None and self.options.gap_at:
                self.misled = self.options.gap_at(x, program.value(x)) is None

        def on_bound(bound: float) -> None:
            if cutoff is not None:
                self.bound = max(self.bound, min(bound, cutoff))

        def on_nodes(nodes: int) -> None:
            nonlocal enough
            if exactly:
                self.spare_nodes = spare_nodes - max(nodes, 1)
                enough = self.spare_nodes <= 0 and relative_gap(least, self.bound) <= AIM * self.gap

        run = Branching(
            0.0 if exactly else self.gap * (0.25 if cutoff is None else AIM),
            lambda: enough or self.misled or self.clock.expired(),
            self.clock.seconds_left,
            self.best.x if self.best else None,
            on_solution,
            on_bound,
            {"threads": self.threads, "mip_abs_gap": 1e-9, **LIGHT_PRESOLVE, **self.options.solver, **options},
            on_nodes,
        )
        program = program.without(left_out)
        self.watch(run, replace(program, rows=program.rows + self.relaxation.cuts), found)

    def watch(self, run: Branching, program: Program, found: list[Vector]) -> None:
        """Price what HiGHS finds. It has a thread of its own, since it can go many seconds without asking to stop."""
        thread = ThreadPoolExecutor(1)
        running = thread.submit(run.run, program)
        thread.shutdown(wait=False)
        shown = None
        due = time.monotonic() + REPORT_SECONDS
        while wait([running], _POLL_SECONDS).not_done and not self.clock.expired():
            if (now := time.monotonic()) >= due:
                if found and found[-1] is not shown and self.program.value(latest := found[-1]) < self.so_far.objective:
                    shown = latest
                    self.show(latest)
                self.on_change(self.so_far)
                due = time.monotonic() + max(REPORT_SECONDS, 5 * (time.monotonic() - now))
        if running.done():
            last, bound = running.result()
            run.on_bound(bound)
            if last is not None and not (found and (found[-1] == last).all()):
                run.on_solution(last)
        for x in found[::-1]:
            if self.is_better(x) and not (x is shown and self.clock.expired()):
                self.try_incumbent(x, self.clock.overtime())
        if self.clock.expired():
            raise Stopped

    def is_better(self, x: Vector) -> bool:
        return self.program.value(x) < self.outcome.objective - 1e-9
