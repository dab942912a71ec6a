"""Solve a mixed-integer program to a proved gap, or as far as the clock allows.

The relaxation gives a bound, rounding it gives a first schedule, and a small search near both improves on that.
Often this proves the gap already; otherwise HiGHS searches the whole program for something better by the gap.
"""

import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.solving.heuristics import fractional, marked, rounded, where_they_agree
from engine.solving.highs import LEAN, Branching, Clock, LinearSolver, Stopped
from engine.solving.parallel_tasks import cores
from engine.solving.program import Program, Solution, Vector, relative_gap

_POLL_SECONDS = 0.05
_REPORT_SECONDS = 0.5
_THRESHOLDS = (0.1, 0.25)
"""How far on a unit must be in the relaxation to be rounded on."""
_LAST_RESORT = 1e-4
_REACH = (1, 3)
"""How many periods either side of a disputed decision each small search may change."""
_NEAR_OPTIONS: dict[str, Any] = {"mip_max_nodes": 100}
_STEP_OPTIONS = {**LEAN, "mip_max_nodes": 30}
_WHOLE_OPTIONS = LEAN
_POOR = 0.05
"""A schedule with a wider gap than this is not good enough to search without HiGHS's own heuristics."""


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
    """`on_change` hears of each better schedule, and now and then of the bound. Only the integers of `start` count."""
    state = _Search(program, gap, clock, on_change)
    with suppress(Stopped):
        state.run(start)
    return state.outcome


class _Search:
    def __init__(self, program: Program, gap: float, clock: Clock, on_change: Callable[[Outcome], None]) -> None:
        self.program, self.gap, self.clock, self.on_change = program, gap, clock, on_change
        self.best: Solution | None = None
        self.bound = -math.inf
        self.searched = program.without(program.hints.dispensable)
        """It may lack rows, but every schedule is priced on the whole program."""
        self.lp = LinearSolver(self.searched)

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.best, min(self.bound, self.best.objective) if self.best else self.bound)

    @property
    def done(self) -> bool:
        return self.bound == math.inf or self.outcome.proves(self.gap)

    def run(self, start: Vector | None) -> None:
        if start is not None:
            self.offer(start)
        root = self.lp.solve(clock=self.clock)
        self.bound = math.inf if root is None else root.objective
        if root is None:
            return
        if self.searched is self.program and not self.program.integer.any():
            self.best = root
        self.on_change(self.outcome)
        self.round(root.x)
        self.improve(root.x)
        self.prove(root)

    def round(self, relaxed: Vector) -> None:
        for threshold in (*_THRESHOLDS, _LAST_RESORT):
            if self.done or (threshold == _LAST_RESORT and self.outcome.gap < _POOR):
                return
            if (x := rounded(self.lp, self.searched, relaxed, threshold, self.clock)) is not None:
                self.offer(x)

    def improve(self, relaxed: Vector) -> None:
        hints, tried = self.program.hints, False
        for periods in _REACH:
            if self.done:
                return
            if near := where_they_agree(self.searched, relaxed, self.best.x if self.best else None, periods):
                self.branch(near, _NEAR_OPTIONS)
                tried = True
        if not tried and hints.timelines and hints.paths:  # Routes for these units, then units for those routes.
            for held in (hints.timelines, hints.paths):
                if self.best and not self.done:
                    columns = marked(self.program, held)
                    self.branch(self.searched.fixing(columns, self.best.x[columns].round()), _STEP_OPTIONS)

    def prove(self, root: Solution) -> None:
        """Search everything that could beat the best schedule by more than the gap."""
        while not self.done:
            rows = len(self.searched.all_rows())
            cutoff = self.best.objective - self.gap * max(abs(self.best.objective), 1) if self.best else math.inf
            # A binary whose reduced cost alone takes the relaxation past the cutoff cannot move.
            movable = np.abs(root.reduced_costs) <= cutoff - root.objective + 1e-6
            stuck = self.program.integer & ~movable & ~fractional(self.program, root.x)
            rest = self.searched.fixing(stuck, root.x[stuck].round())
            self.branch(rest, _WHOLE_OPTIONS if self.outcome.gap < _POOR else {}, cutoff)
            if len(self.searched.all_rows()) == rows:  # No lazy row was missing, so any fault is in those left out.
                if self.searched is self.program:
                    return
                self.searched = self.program

    def offer(self, x: Vector) -> None:
        """Price a choice of integers, and keep it if it is feasible and the best yet."""
        found = LinearSolver(self.program.with_integers_of(x), self.lp.loaded).solve()
        if found and found.objective < self.outcome.objective:
            self.best = found
            self.on_change(self.outcome)

    def branch(self, program: Program, options: Mapping[str, Any], cutoff: float | None = None) -> None:
        """With a `cutoff`, the program must hold every solution below it, and its bound counts as ours.

        HiGHS runs on a thread of its own, since it can go many seconds without asking whether to stop.
        """
        if self.clock.expired():
            raise Stopped
        lazy, best = program.lazy, self.best
        if lazy and best:
            lazy.anticipate(best.x)
        found: list[Vector] = []
        """The last solution that broke no lazy row and, if that is not the latest, the latest."""
        enough = False

        def on_solution(x: Vector) -> None:
            nonlocal enough
            sound = not (lazy and lazy.broken_by(x))
            found[:] = [x] if sound else [*found[:1], x]
            enough = sound and cutoff is None and relative_gap(program.value(x), self.bound) <= self.gap

        def on_bound(bound: float) -> None:
            if cutoff is not None:
                self.bound = max(self.bound, min(bound, cutoff))

        def stop() -> bool:
            return enough or self.clock.expired()

        if cutoff is None:
            gap, start = self.gap / 4, best.x if best else None
        else:  # A hair tighter than asked, since pricing may move the objective by the solver's tolerance.
            gap, start, options = 0.999 * self.gap, None, {"objective_bound": cutoff, "mip_abs_gap": 1e-9, **options}
        options = {"threads": cores(), **options}
        run = Branching(gap, stop, self.clock.seconds_left, start, on_solution, on_bound, options)
        thread = ThreadPoolExecutor(1)
        running = thread.submit(run.run, program)
        thread.shutdown(wait=False)

        offered: list[Vector] = []

        def offer_found() -> None:
            for x in found[::-1]:
                if not any(x is each for each in offered) and program.value(x) < self.outcome.objective:
                    offered[:] = [x, *offered[:1]]
                    self.offer(x)

        due = time.monotonic() + _REPORT_SECONDS
        while wait([running], _POLL_SECONDS).not_done and not self.clock.expired():
            if (now := time.monotonic()) >= due:
                offer_found()
                self.on_change(self.outcome)
                due = time.monotonic() + max(_REPORT_SECONDS, 5 * (time.monotonic() - now))
        if running.done():
            last, bound = running.result()
            on_bound(bound)
            if last is not None and not (found and (found[-1] == last).all()):
                on_solution(last)
        offer_found()
        if self.clock.expired():
            raise Stopped
