"""Look for good schedules in a small part of a program by linear programs alone, which takes a fraction of the time
that HiGHS spends there on its cuts. It proves nothing."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock
from engine.solving.milp.heuristics import fractional, marked
from engine.solving.program import Program, Rows, Vector, relative_gap
from engine.solving.reduction import reduced

_FREE = 2e-5
"""If settling a decision one way costs less than this share of the objective, the other way is not tried."""
_ROOMY = 1.0
"""A line's limit or a cut with more slack than this in the relaxation is left out until it is broken."""


def _ranks(program: Program) -> Vector:
    """The order in which to settle decisions: routes, then units from the largest down, and then the rest."""
    size = abs(program.rows.matrix).max(axis=0).toarray().ravel()
    rank = np.zeros(len(program.cost))
    for timeline in program.hints.timelines:
        rank[timeline] = 2 + size[timeline].max()
    rank[marked(program, program.hints.paths)] = rank.max() + 2
    return rank


def plunge(
    program: Program, cuts: Rows, relaxed: Vector, cutoff: Callable[[], float], solves: int, clock: Clock
) -> Iterator[Vector]:
    """Solutions below the cutoff. It settles one decision after another the cheaper way, and then begins again from
    the most promising way not taken, until it has used its linear programs. The first plunge may use three times
    as many."""
    rows, stated = program.all_rows() + cuts, len(program.rows)
    deferred = np.r_[program.hints.deferred, stated + np.flatnonzero(rows[stated:].slack_at(relaxed) > _ROOMY)]
    part = reduced(replace(program, hints=replace(program.hints, deferred=deferred)), rows)
    small, rank = part.program, _ranks(program)[part.columns]
    if not len(small.cost):
        return
    lp, order, left = LinearSolver(small), count(), solves
    untaken, overdraft = [(-np.inf, next(order), small)], 300
    while untaken and left > 0 and untaken[0][0] < cutoff():
        node = heapq.heappop(untaken)[2]
        x, left = lp.optimum(node, clock), left - 1
        while x is not None and small.value(x) < cutoff() and left > -overdraft:
            if not len(unsettled := np.flatnonzero(fractional(small, x))):
                yield part.whole(x)
                break
            column, value = unsettled[np.argmax((rank + x)[unsettled])], small.value(x)
            ways: list[tuple[float, int, Program, Vector | None]] = []
            for whole in (np.ceil, np.floor) if x[column] % 1 > 0.3 else (np.floor, np.ceil):
                way = node.fixing(np.array([column]), whole(x[column]))
                if ways and relative_gap(ways[0][0], value) < _FREE:
                    break
                found, left = lp.optimum(way, clock), left - 1
                ways.append((np.inf if found is None else small.value(found), next(order), way, found))
            (_, _, node, x), *others = sorted(ways)
            for other in others:
                heapq.heappush(untaken, other[:3])
        overdraft = 0
