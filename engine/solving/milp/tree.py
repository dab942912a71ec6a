"""Branch and bound on linear programs alone, for a program with few decisions that matter.

There HiGHS spends nearly all of its time on cuts, and on the slower linear programs that they leave. Branching follows
pseudo-costs, which begin with a short trial of both ways (Achterberg, Koch and Martin 2005).
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from engine.solving.backends.highs import Basis, LinearSolver
from engine.solving.clock import Clock
from engine.solving.milp.heuristics import fractional, marked
from engine.solving.program import Indexes, Program, Solution, Vector

_MOST_TRIALS, _TRIAL_STEPS = 8, 40
"""At a node: how many decisions get a trial, and how many steps of the simplex method a trial may take."""
_RELIABLE = 3
"""A decision gets trials until each way has been seen this often."""
_PLUNGE = 0.25
"""The search stays on its branch until that has risen this share of the way from the lowest bound to the cutoff."""


@dataclass(order=True)
class _Node:
    bound: float
    order: int
    lower: Vector = field(compare=False)
    upper: Vector = field(compare=False)
    """Of the integer columns."""
    basis: Basis | None = field(default=None, compare=False)
    made_by: tuple[int, int, float] | None = field(default=None, compare=False)
    """The way, the decision and how far that moved it."""


class Tree:
    def __init__(self, program: Program, cutoff: Callable[[], float], clock: Clock) -> None:
        """`cutoff` says what a solution must cost less than to be of interest. It may only fall."""
        self._cutoff, self._clock, self._order = cutoff, clock, count(1)
        self._open = [_Node(-math.inf, 0, program.lower[program.integer], program.upper[program.integer])]
        self._gains, self._trials = np.zeros((2, 2, program.integer.sum()))
        self._leading = marked(program, [*program.hints.timelines, *program.hints.paths])[program.integer]
        self._at_work = math.inf
        self.nodes = 0
        self.relax_to(program)

    def relax_to(self, program: Program) -> None:
        """Go on with another relaxation of the same decisions. What has been ruled out stays so."""
        self._program, self._lp = program, LinearSolver(program)
        for node in self._open:
            node.basis = None

    @property
    def bound(self) -> float:
        return min(self._open[0].bound if self._open else math.inf, self._at_work, self._cutoff())

    def search(self) -> Iterator[tuple[Solution, bool] | None]:
        """Something after each node: None, or a whole solution and whether no other node has a lower bound.

        Such a node stays open until the cutoff falls below it, or another relaxation raises it. Raises Stopped.
        """
        node = None
        while node or (self._open and self._open[0].bound < self._cutoff()):
            is_lowest, node = node is None, node or heapq.heappop(self._open)
            self._at_work, before = node.bound, node.bound
            found = self._solve(node, is_lowest)
            if found is None:
                node, self._at_work = None, math.inf
                yield None
            elif not (unsettled := fractional(self._program, found.x)[self._program.integer]).any():
                heapq.heappush(self._open, node)
                node, self._at_work = None, math.inf
                yield found, is_lowest and found.objective <= before + 1e-9 * abs(before)
            else:
                node = self._branch(node, found, np.flatnonzero(unsettled))
                yield None

    def _within(self, lower: Vector, upper: Vector) -> Program:
        return self._program.bounded(self._program.integer, lower, upper)

    def _solve(self, node: _Node, jumped: bool) -> Solution | None:
        """Its relaxation, if that is below the cutoff."""
        self.nodes += 1
        if jumped and node.basis:
            self._lp.restore(node.basis)
        found = self._lp.solve_below(self._within(node.lower, node.upper), self._cutoff(), self._clock)
        if node.made_by:
            self._learn(*node.made_by, (found.objective if found else math.inf), node.bound)
        if found:
            node.bound, node.basis, node.made_by = found.objective, self._lp.basis(), None
            # A decision stays where it is if, by its reduced cost alone, moving it would pass the cutoff.
            values, costs = found.x[self._program.integer].round(), found.reduced_costs[self._program.integer]
            stuck = np.abs(costs) > self._cutoff() - found.objective + 1e-6
            node.lower, node.upper = np.where(stuck, values, node.lower), np.where(stuck, values, node.upper)
        return found

    def _learn(self, way: int, decision: int, moved: float, after: float, before: float) -> None:
        ceiling = min(self._cutoff(), before + 0.05 * max(abs(before), 1))
        self._gains[way, decision] += max(min(after, ceiling) - before, 0) / moved
        self._trials[way, decision] += 1

    def _ways(self, node: _Node, decision: int, value: float) -> list[_Node]:
        """The nodes with a decision rounded down and up."""
        lower, upper = node.lower.copy(), node.upper.copy()
        upper[decision], lower[decision] = math.floor(value), math.ceil(value)
        return [
            _Node(node.bound, -next(self._order), node.lower, upper, node.basis, (0, decision, value % 1)),
            _Node(node.bound, -next(self._order), lower, node.upper, node.basis, (1, decision, 1 - value % 1)),
        ]

    def _branch(self, node: _Node, found: Solution, unsettled: Indexes) -> _Node | None:
        """Split a node, and give the part to go on with at once, if that is worthwhile."""
        values = found.x[self._program.integer]
        if self._leading[unsettled].any():
            unsettled = unsettled[self._leading[unsettled]]
        self._try_out(node, values, unsettled)
        mean = self._gains.sum(axis=1, keepdims=True) / np.maximum(self._trials.sum(axis=1, keepdims=True), 1)
        rates = np.where(self._trials > 0, self._gains / np.maximum(self._trials, 1), mean)[:, unsettled]
        rises = rates * np.array([values[unsettled] % 1, 1 - values[unsettled] % 1])
        chosen = np.maximum(rises, 1e-6 * max(abs(node.bound), 1)).prod(axis=0).argmax()
        ways = self._ways(node, unsettled[chosen], values[unsettled[chosen]])
        cheaper = ways.pop(int(rises[:, chosen].argmin()))
        heapq.heappush(self._open, ways[0])
        lowest = self._open[0].bound
        if node.bound - lowest <= _PLUNGE * (self._cutoff() - lowest) or not self._leading[unsettled].any():
            return cheaper
        heapq.heappush(self._open, cheaper)
        self._at_work = math.inf
        return None

    def _try_out(self, node: _Node, values: Vector, unsettled: Indexes) -> None:
        untried = unsettled[self._trials[:, unsettled].min(axis=0) < _RELIABLE]
        for decision in untried[np.argsort(np.abs(values[untried] % 1 - 0.5), kind="stable")][:_MOST_TRIALS].tolist():
            for way in self._ways(node, decision, values[decision]):
                assert way.made_by and node.basis
                estimate = self._lp.estimate(self._within(way.lower, way.upper), _TRIAL_STEPS)
                self._learn(*way.made_by, estimate, node.bound)
                self._lp.restore(node.basis)
