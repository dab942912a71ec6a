"""Solves the program of small changes for a little more or less load, and reads the answer."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine.solving.backends.highs import LinearSolver
from engine.solving.program import Program, Rows, Solution
from engine.studies.clearing.margin.amounts import Array
from engine.studies.clearing.margin.changes import Action, Changes, Rule

_FRICTION = 2e-6
"""A cost on every change, so that nothing moves that need not."""
_FAR = 1e4
"""No change for one MWh is this large. One that reaches it would pay by itself, which no optimum allows."""
_DUST = 1e-7
_NUDGE = 1e-4
"""What is added to a cost to see whether something else would do as well."""
_OPTIONS: dict[str, Any] = {"presolve": "off", "dual_feasibility_tolerance": 1e-9}


@dataclass(frozen=True)
class Move:
    """What one item does differently in one period."""

    action: Action
    name: str
    stage: int
    period: int
    change: float
    cost: float
    """What it adds to the objective, so with its scenario's probability."""


@dataclass(frozen=True)
class Tie:
    """A limit that shapes the response, and the periods in which it makes something move."""

    words: str
    periods: frozenset[int]
    beyond: float | None = None
    """For a limit that reaches past a rolled step, what the periods there add to the cost."""


@dataclass(frozen=True, eq=False)
class Response:
    cost: float
    changes: Array
    """By column of the whole program."""
    duals: Array
    """By row of it."""
    pays_by_itself: bool
    near: Array
    """The columns that could join in at next to no cost."""
    sides: Array


class Margin:
    """The program of small changes, ready to be asked about any bus and period."""

    def __init__(self, m: Changes) -> None:
        self._m, self.is_whole, count = m, m.is_whole, m.column_count
        places = int(np.prod(m.shape))
        self._injections = m.injections.matrix((places, count))
        self._on_buses = m.on_buses.matrix((m.row_count, places))
        self._matrix = m.terms.matrix((m.row_count, count)) + self._on_buses @ self._injections
        self._cost = np.concatenate(m.costs)
        self._action, self._stage, self._item, self._period, self._sign = np.concatenate(m.columns).T
        self._rule, _, self._row_item, _, is_equation = np.concatenate(m.rows).T
        self._is_equation = is_equation > 0
        self._is_seam = np.array([rule.is_seam for rule in m.rules])[self._rule]
        self._is_named = np.array([bool(action.kind) for action in m.actions])[self._action]
        self._groups = _groups(self._matrix)
        self._own_columns = count
        """Those after them are moves past the end of a rolled step."""

    def load_at(self, stages: Array, bus: int, period: int) -> Array:
        """The rows' sides for one more MW in some stages."""
        load = np.zeros(self._m.shape)
        load[stages, bus, period] = 1
        return np.asarray(self._on_buses @ load.ravel())

    def _linked(self, sides: Array) -> tuple[Array, Array]:
        """The rows and the columns that a change in these sides can reach."""
        of_rows, of_columns = self._groups
        reached = np.unique(of_rows[sides != 0])
        return np.isin(of_rows, reached), np.isin(of_columns, reached)

    def meets_seam(self, sides: Array) -> bool:
        return bool(self._is_seam[self._linked(sides)[0]].any())

    def _program(self, rows: Array, columns: Array, sides: Array, cost: Array) -> Program:
        count = int(columns.sum())
        within = Rows(self._matrix[rows][:, columns], *self._range(rows, sides))
        return Program(
            cost[columns] + _FRICTION, 0.0, within, np.zeros(count), np.full(count, _FAR), np.zeros(count, bool)
        )

    def _range(self, rows: Array, sides: Array) -> tuple[Array, Array]:
        return np.where(self._is_equation, sides, -np.inf)[rows], sides[rows]

    def _each_way(self, rows: Array, columns: Array, sides: Array, cost: Array) -> Iterator[Solution | None]:
        """The solutions for these sides and for their opposite."""
        program = self._program(rows, columns, sides, cost)
        if not columns.any():
            yield from (None, None)
            return
        solver = LinearSolver(program, **_OPTIONS)
        yield solver.solve()
        yield solver.solve(replace(program, rows=Rows(program.rows.matrix, *self._range(rows, -sides))))

    def respond(self, sides: Array) -> tuple[Response | None, Response | None]:
        """To one more MW and to one less. None where there is no way to meet it."""
        rows, columns = self._linked(sides)

        def response(found: Solution | None, sign: int) -> Response | None:
            if found is None:
                return None
            changes, duals, near = np.zeros(len(columns)), np.zeros(len(rows)), columns.copy()
            changes[columns], duals[rows], near[columns] = found.x, found.duals, found.reduced_costs < 2 * _NUDGE
            return Response(float(self._cost @ changes), changes, duals, changes.max() > _FAR / 2, near, sign * sides)

        more, less = self._each_way(rows, columns, sides, self._cost)
        return response(more, 1), response(less, -1)

    def opened(self, sides: Array, duals: Array) -> "Margin":
        """The same, where whatever reaches past a rolled step may move at the value that the prices put on it.

        An item that takes the prices as given can be moved at a cost, or back at a saving. If the two are equal,
        that is what the solve's later periods were worth to it. If not, it stays held.
        """
        own = np.diff(self._on_buses.indptr) == 0
        of_rows, of_columns = _groups(sparse.csr_array(self._matrix.multiply(own[:, np.newaxis])))
        taking = self._cost - duals.ravel() @ self._injections
        values = {}
        for seam in np.flatnonzero(self._is_seam & self._linked(sides)[0]).tolist():
            rows, columns, step = of_rows == of_rows[seam], of_columns == of_rows[seam], np.eye(1, len(own), seam)[0]
            costs = [float(taking[columns] @ found.x) for found in self._each_way(rows, columns, step, taking) if found]
            if len(costs) == 2 and abs(sum(costs)) < 1e-5:
                values[seam] = costs[0]
        twin, seams, worth = copy(self), list(values), np.array(list(values.values()))
        ends = sparse.eye_array(len(own), format="csc")[:, seams]
        twin._matrix = sparse.csr_array(sparse.hstack([self._matrix, -ends, ends]))
        twin._cost, twin._groups = np.r_[self._cost, -worth, worth], _groups(twin._matrix)
        return twin

    def moves(self, changes: Array) -> list[Move]:
        """The largest first."""
        found: dict[tuple[str, str, int, int], Move] = {}
        for column in np.flatnonzero((changes[: self._own_columns] > _DUST) & self._is_named).tolist():
            action, size = self._m.actions[self._action[column]], float(changes[column])
            place = (action.names[self._item[column]], int(self._stage[column]), int(self._period[column]))
            move = found.get((action.kind, *place), Move(action, *place, 0.0, 0.0))
            change = move.change + action.counts * int(self._sign[column]) * size
            found[action.kind, *place] = replace(move, change=change, cost=move.cost + float(self._cost[column]) * size)
        return sorted(found.values(), key=lambda move: (-round(abs(move.change), 6), -move.change, move.period))

    def ties(self, response: Response) -> list[Tie]:
        """The limits, other than the grid's, that the response runs along and that have a worth or reach in time."""
        moved = np.flatnonzero(response.changes > _DUST)
        part = self._matrix[:, moved]
        tight = np.abs(part @ response.changes[moved] - response.sides) < 1e-6
        periods: dict[str, set[int]] = defaultdict(set)
        beyond: dict[str, float] = defaultdict(float)
        worth: set[str] = set()
        for row in np.flatnonzero(tight & (np.diff(part.indptr) > 0)).tolist():
            rule, columns = self._m.rules[self._rule[row]], moved[part.indices[part.indptr[row] : part.indptr[row + 1]]]
            if rule.words and not rule.is_grid:
                words, own = self._words(rule, row), columns[columns < self._own_columns]
                periods[words] |= set(self._period[own[self._is_named[own]]].tolist())
                past = columns[columns >= self._own_columns]
                if abs(cost := float(self._cost[past] @ response.changes[past])) > _DUST * 100:
                    beyond[words] += cost
                if abs(response.duals[row]) > 10 * _NUDGE:
                    worth.add(words)
        return [
            Tie(words, frozenset(own), beyond.get(words))
            for words, own in periods.items()
            if words in worth or words in beyond or len(own) > 1
        ]

    def _words(self, rule: Rule, row: int) -> str:
        return rule.words.format(rule.names[self._row_item[row]])

    def held_back(self, response: Response, stage: int, period: int, duals: Array) -> list[str]:
        """The limits that keep a unit or battery from giving more, though that would pay at its bus's price."""
        own = slice(self._own_columns)
        gain = duals.ravel() @ self._injections - self._cost[own]
        gives = np.array([action.kind in ("unit", "battery discharge") for action in self._m.actions])[self._action]
        wanted = gives & (self._stage == stage) & (self._period == period) & (self._sign > 0) & (gain > 10 * _NUDGE)
        columns = np.flatnonzero(wanted & (response.changes[own] <= _DUST))
        part, found = sparse.csc_array(self._matrix[:, columns[np.argsort(-gain[columns], kind="stable")]]), []
        for row in part.indices[np.abs(response.duals[part.indices]) > 10 * _NUDGE].tolist():
            rule = self._m.rules[self._rule[row]]
            if rule.words and not (rule.is_grid or self._is_equation[row]):
                found.append(self._words(rule, row))
        return list(dict.fromkeys(found))

    def rivals(self, response: Response) -> list[list[Move]]:
        """Other responses that cost the same. Each move in turn is made a shade dearer, to see if it gives way."""
        own, named = slice(self._own_columns), np.zeros(len(self._cost), bool)
        is_energy = np.array([action.is_energy and action.counts for action in self._m.actions])[self._action]
        named[own] = self._is_named & is_energy & (self._m.probabilities[self._stage] > 0)
        columns = response.near | (response.changes > 0)
        rows = (abs(self._matrix) @ columns > 0) | (response.sides != 0)
        program = self._program(rows, columns, response.sides, self._cost)
        solver, found = LinearSolver(program, **_OPTIONS), []
        for column in np.flatnonzero((named & (response.changes > _DUST))[columns]).tolist():
            nudged = solver.solve(
                replace(program, cost=program.cost + _NUDGE * np.eye(1, len(program.cost), column)[0])
            )
            if nudged and nudged.x[column] < response.changes[columns][column] - 1e-6:
                changes = np.zeros(len(columns))
                changes[columns] = nudged.x
                found.append(self.moves(changes))
        return found


def _groups(matrix: sparse.csr_array) -> tuple[Array, Array]:
    """A number for each row and each column, which those that are linked by entries share."""
    matrix.eliminate_zeros()
    count, width = matrix.shape
    starts = np.r_[matrix.indptr, np.full(width, matrix.nnz)]
    links = sparse.csr_array((matrix.data, matrix.indices + count, starts), shape=(count + width,) * 2)
    labels = connected_components(links, directed=False)[1]
    return labels[:count], labels[count:]
