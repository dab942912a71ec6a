"""A linear Pyomo model that remembers its columns and rows, and hands them over in matrix form."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyomo.core import Block, ConcreteModel, ConstraintList, NonNegativeIntegers, ObjectiveList, Var, quicksum
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from engine.solving.program import Limit, Program, Rows, Tag, Vector

Expression = Any
"""A Pyomo expression, a variable or a plain number."""


class Variables(list[Expression]):
    """Variables in adjacent columns, usually one for each period. `x[variables.columns]` is their values."""

    def __init__(self, members: Iterable[Expression], first: int) -> None:
        super().__init__(members)
        self.columns = slice(first, first + len(self))


def weighted(weights: ArrayLike, variables: Sequence[Expression]) -> list[Expression]:
    """Each variable times its weight, or times the one weight given."""
    each = np.broadcast_to(weights, len(variables)).tolist()  # Pyomo multiplies plain floats much faster.
    return [weight * variable for weight, variable in zip(each, variables, strict=True) if weight]


class LinearModel:
    def __init__(self) -> None:
        self.pyomo: Block = ConcreteModel()
        self.pyomo.x = Var(NonNegativeIntegers, dense=False)
        self.pyomo.rows = ConstraintList()
        self.pyomo.forms = ObjectiveList()
        self.row_tags: dict[int, Tag] = {}
        self.bound_tags: list[tuple[slice, Limit]] = []
        self.timelines: list[slice] = []
        """Integer variables that follow one decision through time, as a unit's status does."""
        self.sections: list[tuple[int, str]] = [(0, "")]
        """The first row and the name of each part of the model, such as a scenario."""
        self.row_count = 0
        self._columns: list[Expression] = []
        self._lower: list[Vector] = []
        self._upper: list[Vector] = []
        self._integer: list[slice] = []
        # A sum that starts from this is an expression even when it has no variable, so its row still exists.
        self._zero = self.variables(1, 0, 0)[0]

    @property
    def column_count(self) -> int:
        return len(self._columns)

    def variables(
        self, count: int, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, limit: Limit | None = None
    ) -> Variables:
        """New continuous variables. `limit` says what their bounds stand for."""
        first = self.column_count
        made = Variables((self.pyomo.x[column] for column in range(first, first + count)), first)
        self._columns += made
        self._lower.append(np.full(count, lower, dtype=float))
        self._upper.append(np.full(count, upper, dtype=float))
        if limit:
            self.bound_tags.append((made.columns, limit))
        return made

    def binaries(
        self, count: int, lower: ArrayLike = 0.0, upper: ArrayLike = 1.0, limit: Limit | None = None
    ) -> Variables:
        made = self.variables(count, lower, upper, limit)
        self._integer.append(made.columns)
        return made

    def total(self, terms: Iterable[Expression]) -> Expression:
        return quicksum([self._zero, *terms])

    def require(self, relation: Expression, limit: Limit | None = None, period: int | None = None) -> int:
        """Add a constraint and return its row. Where its dual matters, keep the right side constant."""
        self.pyomo.rows.add(relation)
        if limit:
            self.row_tags[self.row_count] = (limit, period)
        self.row_count += 1
        return self.row_count - 1

    def minimise(self, terms: Iterable[Expression]) -> Program:
        return self.compile([terms])[0]

    def compile(self, objectives: Sequence[Iterable[Expression]]) -> list[Program]:
        """One program for each objective, all sharing the model's rows and columns."""
        self.pyomo.forms.clear()
        for terms in objectives:
            self.pyomo.forms.add(self.total(terms))
        form = LinearStandardFormCompiler().write(self.pyomo, format=StandardFormFormat.MIXED_STANDARD_FORM)

        # The compiler leaves out unused columns and empty rows; put everything back at its own index.
        columns = np.array([variable.index() for variable in form.columns], dtype=np.intp)
        rows = np.array([constraint.index() - 1 for constraint, _ in form.rows], dtype=np.intp)
        side = np.array([int(bound_type) for _, bound_type in form.rows])
        entries = form.A.tocoo()
        real = columns[entries.col] > 0
        matrix = sparse.csr_array(
            (entries.data[real], (rows[entries.row[real]], columns[entries.col[real]])),
            shape=(self.row_count, self.column_count),
        )
        lower, upper = np.full(self.row_count, -np.inf), np.full(self.row_count, np.inf)
        right = np.asarray(form.rhs, dtype=float)
        lower[rows[side <= 0]] = right[side <= 0]
        upper[rows[side >= 0]] = right[side >= 0]

        costs = np.zeros((len(objectives), self.column_count))
        costs[:, columns] = form.c.toarray()
        integer = np.zeros(self.column_count, dtype=bool)
        for members in self._integer:
            integer[members] = True
        shared = (Rows(matrix, lower, upper), np.concatenate(self._lower), np.concatenate(self._upper), integer)
        return [Program(cost, float(offset), *shared) for cost, offset in zip(costs, form.c_offset, strict=True)]
