"""Quick ways from a relaxation to a good schedule. They prove nothing, so they cannot spoil a bound."""

import numpy as np
from scipy import sparse

from engine.solving.highs import Branching, Clock, LinearSolver
from engine.solving.program import Mask, Program, Rows, Vector

_WHOLE = 1e-6
_MOST_OPEN = 0.3


def fractional(program: Program, x: Vector) -> Mask:
    return program.integer & (np.abs(x - np.round(x)) > _WHOLE)


def near_in_time(program: Program, marked: Mask, periods: int) -> Mask:
    """The marked columns, and those within so many periods of one on the same timeline."""
    wider = marked.copy()
    for timeline in program.hints.timelines:
        for t in np.flatnonzero(marked[timeline]).tolist():
            wider[timeline][max(t - periods, 0) : t + periods + 1] = True
    return wider


def rounded(lp: LinearSolver, program: Program, x: Vector, threshold: float, clock: Clock) -> Vector | None:
    """Round the integer decisions one kind at a time, re-solving the rest in between.

    Each kind takes the values nearest to the relaxation that obey the rows among integers alone, such as minimum
    times and the railway. A unit is rounded on from `threshold`: a spare one costs little, a missing one a lot.
    """
    hints, whole = program.hints, np.flatnonzero(program.integer)
    pure = program.rows[abs(program.rows.matrix) @ ~program.integer == 0]
    logic = Rows(sparse.csr_array(pure.matrix[:, whole]), pure.lower, pure.upper)
    on_timeline, paths = np.zeros((2, len(x)), dtype=bool)
    for marks, members in ((on_timeline, hints.timelines), (paths, hints.paths)):
        for columns in members:
            marks[columns] = True
    rest = program.integer & ~on_timeline & ~paths

    for kind, level in ((paths, 0.0), (on_timeline, threshold), (rest, 0.5)):
        if (kind & fractional(program, x)).any():
            wish = np.where(kind, x - level, 0)
            if kind is rest:
                wish[hints.implied] = 0
                wish[hints.favoured[0]] = 0
                np.add.at(wish, hints.favoured[0], x[hints.favoured[1]])
            nearest = Program(-wish[whole], 0.0, logic, program.lower[whole], program.upper[whole], whole >= 0)
            # Timelines that are whole already stay as they are, which leaves little to solve.
            unsettled = near_in_time(program, fractional(program, x), len(x))
            nearest = nearest.fixing((on_timeline & ~unsettled)[whole], np.round(x[on_timeline & ~unsettled]))
            chosen, _ = Branching(0.0, clock.expired, options={"mip_max_nodes": 50}).run(nearest)
            if chosen is None:
                return None
            x = x.copy()
            x[whole] = chosen
            program = program.fixing(kind, np.round(x[kind]))
            if kind is not rest:
                if (solved := lp.optimum(program, clock)) is None:
                    return None
                x = solved
        else:
            program = program.fixing(kind, np.round(x[kind]))
    return x


def neighbourhood(program: Program, relaxed: Vector, best: Vector | None, periods: int) -> Program | None:
    """The program with each decision fixed on which the relaxation and the best schedule agree, unless it is
    within `periods` of a disagreement or, if `periods` is above 1, of a switch (after Danna et al. 2005).
    None if that would leave too much open to be a short cut."""
    hints = program.hints
    open_ = fractional(program, relaxed)
    if best is not None:
        open_ |= program.integer & (np.abs(relaxed - best) > _WHOLE)
    if periods > 1:
        for timeline in hints.timelines:
            open_[timeline][1:] |= np.abs(np.diff(relaxed[timeline])) > _WHOLE
    decisions = np.zeros(len(relaxed), dtype=bool)
    for columns in (*hints.timelines, *hints.paths):
        decisions[columns] = True
    fixed = decisions & ~near_in_time(program, open_, periods)
    if fixed.sum() <= (1 - _MOST_OPEN) * decisions.sum():
        return None
    return program.fixing(fixed, np.round(relaxed[fixed]))
