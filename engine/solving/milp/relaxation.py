"""A program's linear relaxation, tightened by cuts. It gives the first bound, and guides the quick steps."""

from collections.abc import Callable

from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock
from engine.solving.milp.cuts import SupplyCuts, worth_cutting
from engine.solving.milp.heuristics import fractional
from engine.solving.program import Program, Solution, relative_gap

_INTERIOR_ABOVE = 100_000
"""Integer columns. At 88,000 simplex was a little the quicker on the first relaxation, and at 134,000 far slower."""
_CUT_ROUNDS = 10
_WORTH = 0.02
"""The share of the gap by which more work must promise to raise the bound."""


class Relaxation:
    def __init__(self, program: Program, gap: float, clock: Clock) -> None:
        self._program, self._gap, self._clock = program, gap, clock
        self.lp = LinearSolver(program)
        self.cuts = program.rows[:0]

    def solve(self) -> Solution | None:
        """None if there is no solution. Raises Stopped."""
        program, lp, clock = self._program, self.lp, self._clock
        if program.integer.sum() > _INTERIOR_ABOVE:
            lp.start_from_interior(clock)
        elif len(second_pass_rows := program.hints.second_pass_rows):
            lp.optimum(program.without(second_pass_rows), clock)
        return lp.solve(program, clock)

    def tightened(self, first: Solution, is_enough: Callable[[Solution | None], bool]) -> Solution | None:
        """Add cuts for as long as that raises the bound. None if they leave no solution.

        `is_enough` hears of each round's optimum.
        """
        program = self._program
        if not worth_cutting(program.hints.switches) or not fractional(program, first.x).any():
            return first
        separator, root, bounds = SupplyCuts(program), first, [first.objective]
        while len(bounds) <= _CUT_ROUNDS and not is_enough(root) and len(cuts := separator.violated_by(root)):
            self.cuts += cuts
            self.lp.add_cuts(cuts)
            tighter = self.lp.solve(program, self._clock)
            is_enough(tighter)
            if tighter is None:
                return None
            root = tighter
            bounds.append(root.objective)
            if relative_gap(bounds[-1], bounds[-3:][0]) < _WORTH * self._gap:
                break
        if not is_enough(root) and relative_gap(root.objective, first.objective) < _WORTH * self._gap:
            self.cuts = self.cuts[:0]  # They would only leave more to round.
            return first
        self.cuts = self.cuts[self.cuts.matrix @ root.x < self.cuts.lower + 1e-5]
        return root
