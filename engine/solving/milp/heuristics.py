"""Quick ways from a relaxation to a good schedule. They prove nothing, so they cannot spoil a bound."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from engine.solving.backends.highs import Branching, LinearSolver
from engine.solving.clock import Clock
from engine.solving.program import Mask, Program, Rows, Vector

_WHOLE = 1e-6
_MOST_OPEN = 0.3


def marked(program: Program, members: Iterable[slice]) -> Mask:
    marks = np.zeros(len(program.cost), dtype=bool)
    for columns in members:
        marks[columns] = True
    return marks


def fractional(program: Program, x: Vector) -> Mask:
    return program.integer & (np.abs(x - np.round(x)) > _WHOLE)


def near_in_time(program: Program, chosen: Mask, periods: int) -> Mask:
    """The chosen columns, and those within so many periods of one on the same timeline."""
    wider = chosen.copy()
    for timeline in program.hints.timelines:
        for t in np.flatnonzero(chosen[timeline]).tolist():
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
    on_timeline, paths = marked(program, hints.timelines), marked(program, hints.paths)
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
            if kind is paths or (kind is on_timeline and np.delete(rest, hints.implied).any()):
                # With every unit settled, presolve leaves so little that a cold start is the quicker.
                solver = lp if kind is paths else LinearSolver(program, lp.loaded)
                if (solved := solver.optimum(program, clock)) is None:
                    return None
                x = solved
        else:
            program = program.fixing(kind, np.round(x[kind]))
    return x


def where_they_agree(program: Program, relaxed: Vector, best: Vector | None, periods: int) -> Program | None:
    """The program with each decision fixed on which the relaxation and the best schedule agree, unless it is
    within `periods` of a dispute or, above 1, of a switch (after Danna, Rothberg and Le Pape 2005).
    None if that leaves too much open to be quick."""
    disputed = fractional(program, relaxed)
    if best is not None:
        disputed |= program.integer & (np.abs(relaxed - best) > _WHOLE)
    for timeline in program.hints.timelines if periods > 1 else ():
        disputed[timeline][1:] |= np.abs(np.diff(relaxed[timeline])) > _WHOLE
    decisions = marked(program, [*program.hints.timelines, *program.hints.paths])
    fixed = decisions & ~near_in_time(program, disputed, periods)
    return program.fixing(fixed, np.round(relaxed[fixed])) if fixed.sum() > (1 - _MOST_OPEN) * decisions.sum() else None
