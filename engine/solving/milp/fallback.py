"""A plain schedule to fall back on when the time limit comes before the search has found any."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from threading import Event

import numpy as np
from scipy import sparse

from engine.case.problems import CaseError
from engine.solving.backends.highs import Branching, LinearSolver
from engine.solving.clock import Clock, Stopped
from engine.solving.milp.heuristics import fractional, marked, rounded
from engine.solving.milp.pricing import price
from engine.solving.milp.search import search
from engine.solving.program import Mask, Program, Rows, Solution, Vector

_ANY_GAP = 1e6
_SHARES_RUNNING = (1, 0.7, 0.5, 0.35, 0.2, 0)
_PATIENCE = 0.25
"""The share of its time that a search has to find a schedule before a plain one is worked out beside it."""


def plain_schedule(program: Program, clock: Clock) -> Solution | None:
    """Trains stand still if they may, and units run throughout: all of them or, if that is too many, the cheapest.

    If neither will do, and there are trains, the units are searched for with the trains so placed.
    """
    hints, order = program.hints, _cheapest_first(program)
    units, routes = marked(program, hints.timelines), marked(program, hints.paths)
    wish, placed = np.zeros(len(units)), None
    wish[hints.favoured[0]] = -1  # A battery has a mode only while it is connected.
    with suppress(Stopped):
        for count in dict.fromkeys(round(share * len(order)) for share in _SHARES_RUNNING):
            status = marked(program, order[:count]).clip(program.lower, program.upper)
            if (x := nearest(program.fixing(units, status[units]), wish, clock)) is None:
                continue
            placed = x
            if found := dispatched(program, x, units | routes, clock):
                return found
        if routes.any() and (placed is not None or (placed := nearest(program, wish, clock)) is not None):
            return search(program.fixing(routes, placed[routes]), _ANY_GAP, clock).best
    return None


def dispatched(program: Program, x: Vector, held: Mask, clock: Clock) -> Solution | None:
    """With the integers of `x` if they are whole and will do. Otherwise with the held ones, and the others rounded."""
    found, needed = None, np.zeros(len(program.rows), dtype=bool)
    if not fractional(program, x).any():
        found, needed = price(program.with_integers_of(x), needed, clock)
    others = program.integer & ~held
    others[program.hints.implied] = False
    if found or not others.any():
        return found
    partly = program.without(program.hints.dispensable).fixing(held, x[held].round())
    lp = LinearSolver(partly, needed)
    relaxed = lp.optimum(None, clock)
    whole = None if relaxed is None else rounded(lp, partly, relaxed, 0.5, clock)
    return None if whole is None else price(program.with_integers_of(whole), lp.loaded, clock)[0]


def _cheapest_first(program: Program) -> list[slice]:
    """The units, by the cost of each MW of their least output."""
    supplies = np.concatenate([np.empty(0, dtype=np.intp), *(rows for _, rows in program.hints.supplies)])
    least_mw = program.rows.matrix[np.setdiff1d(supplies, program.hints.cuts)].maximum(0).sum(axis=0)
    return sorted(program.hints.timelines, key=lambda on: program.cost[on].sum() / max(least_mw[on].sum(), 1.0))


def nearest(program: Program, wish: Vector, clock: Clock) -> Vector | None:
    """The integers that cost least by `wish`, and obey the rows among integers alone, such as minimum times."""
    whole = program.integer
    pure = program.rows[abs(program.rows.matrix) @ ~whole == 0]
    logic = Rows(sparse.csr_array(pure.matrix[:, whole]), pure.lower, pure.upper)
    choice = Program(wish[whole], 0.0, logic, program.lower[whole], program.upper[whole], whole[whole])
    if clock.expired():
        raise Stopped
    if not whole.any():
        return np.zeros(len(whole))
    chosen, _ = Branching(0.0, clock.expired, clock.seconds_left).run(choice)
    if chosen is None:
        return None
    x = np.zeros(len(whole))
    x[whole] = np.round(chosen)
    return x


class Fallback:
    """Works out a plain schedule beside a search that is slow to find any. The search never hears of it."""

    def __init__(self, program: Program, clock: Clock, is_needed: Callable[[], bool]) -> None:
        self._clock, self._dropped = clock.overtime(), Event()
        self._work = None
        if clock.deadline < math.inf:
            thread = ThreadPoolExecutor(1)
            self._work = thread.submit(self._run, program.forked(), _PATIENCE * clock.seconds_left, is_needed)
            thread.shutdown(wait=False)

    def _run(self, program: Program, patience: float, is_needed: Callable[[], bool]) -> Solution | None:
        if self._dropped.wait(patience) or not is_needed():
            return None
        with suppress(CaseError):  # Numerical trouble here is no reason to fail the search.
            return plain_schedule(program, replace(self._clock, cancelled=self._dropped.is_set))
        return None

    def collect(self, wait_for_it: bool) -> Solution | None:
        """End the work, and give its schedule if it has one."""
        if self._work and wait_for_it:
            wait([self._work], self._clock.seconds_left)
        self._dropped.set()
        return self._work.result() if self._work and self._work.done() else None
