"""Improve a schedule a little at a time: the routes of one or two trains, and the units, over a stretch of periods.

Every other route stays as it is, but all power may shift. It proves nothing, so it cannot spoil a bound.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from engine.solving.clock import Clock
from engine.solving.milp.fallback import dispatched
from engine.solving.milp.heuristics import marked
from engine.solving.milp.plunging import plunge
from engine.solving.program import Indexes, Mask, Program, Solution, Vector, relative_gap

_STRETCH, _MARGIN, _SHIFT = 26, 5, 7
"""Periods: in a stretch, on either side of it in which power may shift, and by which each pass moves the stretches."""
_SOLVES = 40
_GAIN, _WORTH_A_ROUND, _PATIENCE = 1e-5, 1e-4, 2
"""The shares of the cost that a change and a round must save, and how many rounds in a row may save less."""


def improve_by_stretches(program: Program, first: Solution, clock: Clock) -> Iterator[Solution]:
    """`first`, and then ever cheaper schedules, until more rounds of all the trains save little. The first round
    takes them singly, and the others in pairs. Raises Stopped."""
    assert program.names
    yield (best := first)
    hints, periods, x = program.hints, np.array(program.names.periods()), first.x
    units, routes = marked(program, hints.timelines), marked(program, hints.paths)
    switching = marked(program, [part for unit in hints.switches for part in (unit.on, unit.start, unit.stop)])
    # The batteries' modes are left in fractions, and rounded only when a schedule is priced.
    loose = replace(program, integer=switching | routes)
    passes, tried, random = count(), first.objective, np.random.default_rng(0)
    teams, idle_rounds = [[path] for path in hints.paths], 0
    while idle_rounds < _PATIENCE:
        before = program.value(x)
        for team in teams:
            free = marked(program, team) | units
            for begins in range(-(next(passes) * _SHIFT % _STRETCH), periods.max() + 1, _STRETCH - _MARGIN):
                x = _better(loose, x, (units | routes) & ~(free & _within(periods, begins, 0)), periods, begins, clock)
            if relative_gap(tried, program.value(x)) > _GAIN:
                tried, found = program.value(x), dispatched(program, x, units | routes, clock)
                if found and found.objective < best.objective:
                    yield (best := found)
                    x = found.x if found.objective < tried else x
        idle_rounds = 0 if relative_gap(before, program.value(x)) > _WORTH_A_ROUND else idle_rounds + 1
        order = [hints.paths[index] for index in random.permutation(len(hints.paths))]
        teams = [order[place : place + 2] for place in range(0, len(order), 2)]


def _within(periods: Indexes, begins: int, margin: int) -> Mask:
    return (periods >= max(begins - margin, 0)) & (periods < begins + _STRETCH + margin)


def _better(program: Program, x: Vector, held: Mask, periods: Indexes, begins: int, clock: Clock) -> Vector:
    held = held | ~_within(periods, begins, _MARGIN)
    near, best = program.fixing(held, x[held]), x

    def cutoff() -> float:
        return program.value(best) - _GAIN * max(abs(program.value(best)), 1)

    for found in plunge(near, program.rows[:0], x, cutoff, _SOLVES, clock):
        if not (program.lazy and program.lazy.broken_by(found)):
            best = found
    return best
