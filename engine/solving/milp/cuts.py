"""Cuts which say that demand is met by whole units: mixed-integer rounding (Marchand and Wolsey 2001) of each
period's supply, and of the supply behind each line that is full.

A unit is off, just started, about to stop or fully on, and is rounded as one choice among these states. HiGHS rounds
each binary on its own, which is far weaker.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.solving.milp.heuristics import fractional
from engine.solving.program import Indexes, Mask, Program, Rows, Solution, Switches, Vector

_WHOLE = 1e-6
_FEWEST_UNITS = 10
_MOST_SPLIT = 40
"""Rounding a sum in which more choices than this are fractional seldom cuts anything off."""
_MOST_STEPS = 30
_LEAST_DEPTH = 1e-3
_TELLING = 0.2
"""A line's limit is rounded only if a unit in dispute relieves it by more than this share of its output."""


def worth_cutting(units: Sequence[Switches]) -> bool:
    """With only a few units, HiGHS's own cuts and branching are as quick."""
    return len(units) >= _FEWEST_UNITS


def _rounded(amount: Vector, step: Vector | float, remainder: Vector | float) -> Vector:
    """The rounding function. It never falls, rises no faster than its argument, and is subadditive, so it turns
    `sum(amounts) + slack >= need` into `sum(rounded amounts) + slack >= rounded need`."""
    steps = np.floor(amount / step)
    return remainder * steps + np.minimum(amount - steps * step, remainder)


@dataclass(frozen=True, eq=False)
class _Choices:
    """Sets of states, of which each set is in exactly one. By set and then state: off, fully on, and the events."""

    on: Indexes
    events: Indexes
    """Column 0, which is held at zero, pads the sets that have fewer."""
    amounts: Vector
    shares: Vector
    """How far the relaxation is in each state."""


class _Supply(NamedTuple):
    """A sum that must be at least `need`."""

    period: int
    columns: Indexes
    weights: Vector
    need: float
    worth: Vector
    """What each column earns at the relaxation's prices."""


def _entries(matrix: sparse.csr_array, row: int) -> tuple[Indexes, Vector]:
    span = slice(*matrix.indptr[row : row + 2])
    return matrix.indices[span], matrix.data[span]


class SupplyCuts:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._binary = program.integer & (program.lower >= 0) & (program.upper <= 1)
        supplies = [(t, rows) for t, rows in program.hints.supplies if np.isfinite(program.rows.lower[rows]).all()]
        self._periods = [t for t, _ in supplies]
        members = np.concatenate([np.empty(0, dtype=np.intp), *(rows for _, rows in supplies)])
        starts = np.cumsum([0, *(len(rows) for _, rows in supplies)])
        self._sums = sparse.csr_array((np.ones(len(members)), members, starts), (len(supplies), len(program.rows)))
        self._supply, self._need = self._sums @ program.rows.matrix, self._sums @ program.rows.lower
        self._states = cache(partial(_states, program.hints.switches))
        self._find_ceilings()
        balances = program.rows[members].matrix.tocoo()
        fed = (balances.data == -1) & np.isinf(program.lower[balances.col]) & np.isinf(program.upper[balances.col])
        fed &= (program.rows.lower == program.rows.upper)[members[balances.row]]
        places = (balances.col[fed], members[balances.row[fed]])
        self._balance_of = sparse.csr_array((np.ones(fed.sum()), places), program.rows.matrix.T.shape)
        """For each bus's injection, the row that says what it is made of."""

    def _find_ceilings(self) -> None:
        """The rows by which binaries limit a continuous column, as a unit's status limits its output."""
        program, rows = self._program, self._program.rows
        entries = rows.matrix.tocoo()
        continuous = ~self._binary[entries.col]
        usable = np.isfinite(rows.upper) & np.isinf(rows.lower) & (abs(rows.matrix) @ self._binary > 0)
        usable[entries.row[continuous & ((entries.data <= 0) | (program.lower[entries.col] < 0))]] = False
        chosen = continuous & usable[entries.row]
        row, self._limited, scale = entries.row[chosen], entries.col[chosen], 1 / entries.data[chosen]
        self._ceilings = sparse.csr_array(rows.matrix[row].multiply(-scale[:, np.newaxis]).multiply(self._binary))
        self._ceilings.eliminate_zeros()
        self._constants = rows.upper[row] * scale
        self._highest = self._ceilings.maximum(0).sum(axis=1) + self._constants

    def violated_by(self, relaxed: Solution) -> Rows:
        """At most one cut for each supply."""
        x, count = relaxed.x, len(relaxed.x)
        heights = self._ceilings @ x + self._constants
        order = np.lexsort((self._highest, heights.round(6), self._limited))
        columns, first = np.unique(self._limited[order], return_index=True)
        lowest = np.full(count, -1)
        lowest[columns] = order[first]
        unsettled = fractional(self._program, x)
        unsettled[self._limited[abs(self._ceilings) @ unsettled > 0]] = True

        cuts = [(sparse.csr_array((0, count)), np.empty(0))]
        for supply in chain(self._of_periods(relaxed, unsettled), self._behind_lines(relaxed, unsettled)):
            whole, slack, need = self._knapsack(supply, x, lowest, heights)
            choices = self._choices(whole, x, supply.period)
            if rounding := _deepest(choices, need[0], float(slack @ x) - need[1]):
                cuts.append(_cut(choices, slack, need, *rounding))
        lower = np.concatenate([lower for _, lower in cuts])
        return Rows(sparse.vstack([row for row, _ in cuts], format="csr"), lower, np.full(len(lower), np.inf))

    def _of_periods(self, relaxed: Solution, unsettled: Mask) -> Iterator[_Supply]:
        prices = self._sums @ relaxed.duals / np.maximum(self._sums.sum(axis=1), 1)
        for index in np.flatnonzero(abs(self._supply) @ unsettled).tolist():
            columns, weights = _entries(self._supply, index)
            yield _Supply(self._periods[index], columns, weights, self._need[index], prices[index] * weights)

    def _behind_lines(self, relaxed: Solution, unsettled: Mask) -> Iterator[_Supply]:
        """A full line's limit, with each injection spelt out, says how much the units beyond it must give."""
        program, full = self._program, np.flatnonzero(relaxed.lazy_duals)
        if program.lazy is None or not len(full):
            return
        limits, ways = program.lazy.rows[full], np.sign(relaxed.lazy_duals[full])
        relief = sparse.csr_array(limits.matrix.multiply(ways[:, np.newaxis]))
        sums = relief @ self._balance_of
        supply = sparse.csr_array(relief + sums @ program.rows.matrix)
        need = np.where(ways > 0, limits.lower, -limits.upper) + sums @ program.rows.lower
        worth = (self._balance_of.sum(axis=0) * relaxed.duals) @ program.rows.matrix
        for index in np.flatnonzero((supply > _TELLING) @ (unsettled & ~self._binary)).tolist():
            columns, weights = _entries(supply, index)
            yield _Supply(program.lazy.tags[full[index]][1] or 0, columns, weights, need[index], worth[columns])

    def _knapsack(
        self, supply: _Supply, x: Vector, lowest: Indexes, heights: Vector
    ) -> tuple[Vector, Vector, tuple[float, float]]:
        """A supply as `whole . x + (slack . x - floor) >= need`, where the bracket is never negative.

        Each continuous term is replaced by its greatest value if it is near that, and is slack otherwise. Where the
        two are one, as for a unit that is off, it is slack if it is too dear to run at the price.
        """
        program, (_, columns, weights, need, worth) = self._program, supply
        whole, slack, binary = np.zeros(len(x)), np.zeros(len(x)), self._binary[columns]
        whole[columns[binary]] = weights[binary]
        columns, weights, worth = (each[~binary & (weights != 0)] for each in (columns, weights, worth))

        least, most = np.sort(weights * np.array([program.lower[columns], program.upper[columns]]), axis=0)
        ceiling = lowest[columns]
        capped = (ceiling >= 0) & (weights > 0)
        capped[capped] = weights[capped] * heights[ceiling[capped]] <= most[capped] + _WHOLE
        most[capped] = weights[capped] * heights[ceiling[capped]]
        above, below = weights * x[columns] - least, most - weights * x[columns]
        is_slack = np.where(above + below > _WHOLE, above < below, program.cost[columns] > worth)
        capped &= ~is_slack

        slack[columns[is_slack]] = weights[is_slack]
        whole += weights[capped] @ self._ceilings[ceiling[capped]]
        most[capped] = weights[capped] * self._constants[ceiling[capped]]
        floor = float(least[is_slack].sum())
        return whole, slack, (need - most[~is_slack].sum() - floor, floor)

    def _choices(self, whole: Vector, x: Vector, t: int) -> _Choices:
        """Each unit's states in period t, and any other binary as a choice of its own."""
        on, events = self._states(t)
        alone = whole != 0
        alone[on] = alone[events] = False
        others = np.flatnonzero(alone)
        events = np.where(whole[events] != 0, events, 0)
        events = events[:, events.any(axis=0)]
        on, events = np.append(on, others), np.vstack([events, np.zeros((len(others), events.shape[1]), np.intp)])
        amounts = np.column_stack([np.zeros(len(on)), whole[on], whole[on, np.newaxis] + whole[events]])
        return _Choices(on, events, amounts, np.column_stack([1 - x[on], x[on] - x[events].sum(axis=1), x[events]]))


def _states(units: Sequence[Switches], t: int) -> tuple[Indexes, Indexes]:
    """Each unit's status in period t, and the starts and the stop that its minimum up time makes exclusive."""
    events = np.zeros((len(units), t + 2), dtype=np.intp)
    for row, unit in zip(events, units, strict=True):
        recent = np.arange(min(max(unit.min_up - 1, 1), t + 1))
        row[recent + 1] = unit.start.start + t - recent
        if unit.min_up > 1 and unit.stop.start + t + 1 < unit.stop.stop:
            row[0] = unit.stop.start + t + 1
    return np.array([unit.on.start + t for unit in units], dtype=np.intp), events


def _deepest(choices: _Choices, need: float, slack: float) -> tuple[Vector, float] | None:
    """The amount from which to count each choice, and the step, that cut the relaxation off furthest."""
    origin = np.take_along_axis(choices.amounts, choices.shares.argmax(axis=1)[:, np.newaxis], axis=1)[:, 0]
    split = choices.shares.max(axis=1, initial=0) < 1 - _WHOLE
    if not (0 < split.sum() <= _MOST_SPLIT and np.isfinite(need)):
        return None
    owner, state = np.nonzero(split[:, np.newaxis] & (choices.shares > _WHOLE))
    amounts, shares, same = choices.amounts[owner, state], choices.shares[owner, state], owner[:, np.newaxis] == owner
    sizes = np.unique(np.abs(amounts[:, np.newaxis] - amounts)[same])
    steps = sizes[sizes > 1e-3 * sizes[-1]][-_MOST_STEPS:, np.newaxis, np.newaxis]

    best, found = _LEAST_DEPTH, None
    while len(steps):  # For every step at once, try counting one choice from another of its states.
        counted = amounts - np.where(same, amounts[:, np.newaxis], origin[owner])
        left = (need - origin.sum() + origin[owner] - amounts)[:, np.newaxis]
        remainder = np.maximum(left % steps, 1e-3 * steps)
        terms = _rounded(counted, steps, remainder)
        shortfall = _rounded(left, steps, remainder)[..., 0] - terms @ shares - slack
        depth = shortfall / np.maximum(np.linalg.norm(terms, axis=2), remainder[..., 0])
        step, moved = np.unravel_index(depth.argmax(), depth.shape)
        if depth[step, moved] <= best + 1e-9:
            break
        origin[owner[moved]] = amounts[moved]
        best, found = depth[step, moved], (origin, float(steps[step, 0, 0]))
    return found


def _cut(
    choices: _Choices, slack: Vector, need: tuple[float, float], origin: Vector, step: float
) -> tuple[sparse.csr_array, Vector]:
    left = np.array(need[0] - origin.sum())
    remainder = max(float(left % step), 1e-3 * step)
    terms = _rounded(choices.amounts - origin[:, np.newaxis], step, remainder)
    weights = slack.copy()
    weights[choices.on] = terms[:, 1] - terms[:, 0]
    weights[choices.events] = terms[:, 2:] - terms[:, 1:2]
    columns = np.flatnonzero(np.abs(weights) > 1e-9)
    lower = _rounded(left, step, remainder) - terms[:, 0].sum() + need[1]
    return sparse.csr_array((weights[columns], columns, [0, len(columns)]), (1, len(weights))), np.array([lower])
