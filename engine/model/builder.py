"""A linear Pyomo model whose variables and constraints have names, and which hands them over in matrix form.

    m.add_constraint("ramp_up", (unit, t), output[t] - output[t - 1] <= rise)

is exported as `ramp_up[G1,7]`. See `engine.solving.names.Index` for what an index may hold.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.model.linear_forms import Expression as Expression
from engine.model.linear_forms import LinearForms
from engine.solving.algebra import ConcreteModel, Var, quicksum
from engine.solving.clock import Clock, Stopped
from engine.solving.names import Index, Names, period_of
from engine.solving.program import Hints, Indexes, Limit, Program, Switches, Tag, Vector

_STEPS_BETWEEN_LOOKS = 2000


class Variables(list[Expression]):
    """Variables in adjacent columns, usually one for each period. `x[variables.columns]` is their values."""

    def __init__(self, members: Iterable[Expression], first: int) -> None:
        super().__init__(members)
        self.columns = slice(first, first + len(self))


def weighted(weights: ArrayLike, variables: Sequence[Expression]) -> list[Expression]:
    """Each variable times its weight, or times the one weight given."""
    each = np.broadcast_to(weights, len(variables)).tolist()  # Pyomo multiplies plain floats much faster.
    return [weight * variable for weight, variable in zip(each, variables, strict=True) if weight]


@dataclass
class Structure:
    """What `engine.model.hints` has told the search about a model. See `Hints` for the meaning of each."""

    timelines: list[slice] = field(default_factory=list)
    paths: list[slice] = field(default_factory=list)
    second_pass_rows: list[int] = field(default_factory=list)
    switches: list[Switches] = field(default_factory=list)
    supplies: list[tuple[int, Indexes]] = field(default_factory=list)
    favoured: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))


class LinearModel:
    def __init__(self, clock: Clock | None = None) -> None:
        """Building raises Stopped soon after the clock expires."""
        self._clock, self._steps = clock or Clock(), 0
        self._pyomo, self._rows = ConcreteModel(), LinearForms()
        self.names, self.structure = Names(), Structure()
        self.row_tags: dict[int, Tag] = {}
        self.bound_tags: list[tuple[slice, Limit]] = []
        self._columns: list[Expression] = []
        self.column_count = 0
        self._lower: list[Vector] = []
        self._upper: list[Vector] = []
        self._integer: list[slice] = []
        self._implied: list[int] = []
        self._deferred: list[int] = []
        self._cuts: list[int] = []
        # A sum that starts from this is an expression even when it has no variable, so its row still exists.
        self._zero = self.variable("zero", (), 0, 0)[0]

    @property
    def row_count(self) -> int:
        return len(self._rows)

    def _step(self, count: int = 1) -> None:
        self._steps -= count
        if self._steps < 0:
            self._steps = _STEPS_BETWEEN_LOOKS
            if self._clock.expired():
                raise Stopped

    def begin_section(self, name: str) -> None:
        """From here on, every index ends with this name, such as a scenario's. An empty one adds nothing."""
        self.names.sections.append((self.row_count, len(self.names.blocks), name))

    def variables(
        self,
        name: str,
        index: Index,
        over: int | Sequence[Any],
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        limit: Limit | None = None,
    ) -> Variables:
        """A continuous variable for each of `over` periods, or for each of its members, which ends the index.

        `limit` says what their bounds stand for.
        """
        members = range(over) if isinstance(over, int) else over
        first, made_so_far, count = self.column_count, len(self._columns), len(members)
        self._step(count)
        self.column_count += count
        if self.column_count > made_so_far:  # Pyomo makes variables much faster in bulk, so keep some in stock.
            stock = Var(range(made_so_far, self.column_count + max(made_so_far // 4, 64)))
            self._pyomo.add_component(f"x{made_so_far}", stock)
            self._columns += stock.values()
        made = Variables(self._columns[first : self.column_count], first)
        self.names.blocks.append((name, index, members))
        self._lower.append(np.full(count, lower, dtype=float))
        self._upper.append(np.full(count, upper, dtype=float))
        if limit:
            self.bound_tags.append((made.columns, limit))
        return made

    def variable(self, name: str, index: Index = (), lower: float = 0.0, upper: float = np.inf) -> Variables:
        """A single variable, as a list of one."""
        return self.variables(name, index, [()], lower, upper)

    def binaries(
        self,
        name: str,
        index: Index,
        over: int | Sequence[Any],
        lower: ArrayLike = 0.0,
        upper: ArrayLike = 1.0,
        limit: Limit | None = None,
    ) -> Variables:
        made = self.variables(name, index, over, lower, upper, limit)
        self._integer.append(made.columns)
        return made

    def implied_binaries(self, name: str, index: Index, over: int | Sequence[Any], upper: ArrayLike = 1.0) -> Variables:
        """Binaries that the constraints make whole once the others are, as a start follows from the status."""
        made = self.binaries(name, index, over, 0, upper)
        self._implied += range(made.columns.start, made.columns.stop)
        return made

    def total(self, terms: Iterable[Expression]) -> Expression:
        return quicksum([self._zero, *terms])

    def add_constraint(self, name: str, index: Index, relation: Expression, limit: Limit | None = None) -> int:
        """Add a constraint and return its row. Where its dual matters, keep the right side constant.

        `limit` says what it means to a planner, for when a case has no solution.
        """
        self._step()
        row = len(self._rows)
        self._rows.add_relation(relation)
        self.names.constraints.append(name)
        self.names.indexes.append(index)
        if limit:
            self.row_tags[row] = (limit, period_of(index))
        return row

    def add_lazy(self, name: str, index: Index, relation: Expression, limit: Limit | None = None) -> None:
        """Add a constraint that seldom binds, so that the search may leave it out until a solution breaks it."""
        self._deferred.append(self.add_constraint(name, index, relation, limit))

    def add_valid_inequality(self, name: str, index: Index, relation: Expression, limit: Limit | None = None) -> None:
        """Add a constraint that changes no optimum, but cuts off fractional solutions."""
        self.add_lazy(name, index, relation, limit)
        self._cuts.append(self.row_count - 1)

    def minimise(self, terms: Iterable[Expression]) -> Program:
        return self.compile([terms], np.ones((1, 1)))[0]

    def compile(self, objectives: Sequence[Iterable[Expression]], mixes: Vector) -> list[Program]:
        """One program for each row of `mixes`, which weighs the objectives. All share the model's rows and columns."""
        sums = LinearForms()
        for terms in objectives:
            sums.add_sum(self.total(self._clock.watching(terms)))
        costs = sums.rows(self.column_count)
        integer = np.zeros(self.column_count, dtype=bool)
        for members in self._integer:
            integer[members] = True
        bounds = (np.concatenate(self._lower), np.concatenate(self._upper))
        known = self.structure
        deferred, cuts, implied, binaries, evidence = (
            np.array(each, dtype=np.intp) for each in (self._deferred, self._cuts, self._implied, *known.favoured)
        )
        hints = Hints(
            deferred,
            cuts,
            second_pass_rows=np.array(known.second_pass_rows, dtype=np.intp),
            implied=implied,
            timelines=known.timelines,
            paths=known.paths,
            favoured=(binaries, evidence),
            switches=known.switches,
            supplies=known.supplies,
        )
        rows = self._rows.rows(self.column_count)
        return [
            Program(cost, constant, rows, *bounds, integer, hints=hints, names=self.names)
            for cost, constant in zip(
                np.ascontiguousarray(mixes @ costs.matrix), (mixes @ costs.lower).tolist(), strict=True
            )
        ]
