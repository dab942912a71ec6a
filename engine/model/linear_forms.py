"""Pyomo's linear expressions as rows of a matrix.

Each is read as soon as it is written, so that it need not be kept. Pyomo's `LinearStandardFormCompiler` gives the same
matrix, but only from a whole model, which doubles the time and the memory of a build.
"""

import math
from array import array
from typing import Any

import numpy as np
from scipy import sparse

from engine.solving.algebra import VarData, expr, generate_standard_repn, native_numeric_types
from engine.solving.program import Rows

Expression = Any
"""A Pyomo expression, a variable or a plain number."""


class LinearForms:
    """A variable's index is its column. Column 0 is held at zero, and gets no entries."""

    def __init__(self) -> None:
        self._starts, self._columns = array("i", [0]), array("i")
        self._weights, self._lower, self._upper = array("d"), array("d"), array("d")

    def __len__(self) -> int:
        return len(self._lower)

    def add_relation(self, relation: Expression) -> None:
        """If one side is a number, the row is the other side. Otherwise it is the lesser side less the greater."""
        is_equality = type(relation) is expr.EqualityExpression
        if not is_equality and type(relation) is not expr.InequalityExpression:
            raise TypeError(f"Not a constraint: {relation}")
        left, right = relation.args
        if type(left) in native_numeric_types:
            least = left - self._read(right, 1.0)
            self._end_row(least, least if is_equality else math.inf)
        else:
            most = -self._read(left, 1.0) - self._read(right, -1.0)
            self._end_row(most if is_equality else -math.inf, most)

    def add_sum(self, expression: Expression) -> None:
        """Both sides of its row are its constant."""
        constant = self._read(expression, 1.0)
        self._end_row(constant, constant)

    def rows(self, column_count: int) -> Rows:
        columns = np.array(self._columns)
        entries = (np.where(columns > 0, self._weights, 0), columns, np.array(self._starts))
        matrix = sparse.csr_array(entries, shape=(len(self), column_count))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return Rows(matrix, np.array(self._lower), np.array(self._upper))

    def _end_row(self, least: float, most: float) -> None:
        self._starts.append(len(self._columns))
        self._lower.append(least + 0.0)
        self._upper.append(most + 0.0)

    def _read(self, expression: Expression, factor: float) -> float:
        """Enter the terms of `factor * expression`, and return its constant."""
        kind = type(expression)
        constant, add_column, add_weight = 0.0, self._columns.append, self._weights.append
        for term in expression.args if kind is expr.LinearExpression or kind is expr.SumExpression else (expression,):
            kind = type(term)
            if kind is VarData:
                add_column(term._index)  # The public `index()` would take a third of the time.
                add_weight(factor)
            elif kind is expr.MonomialTermExpression:
                weight, variable = term.args
                add_column(variable._index)
                add_weight(factor * weight)
            elif kind in native_numeric_types:
                constant += factor * term
            elif kind is expr.LinearExpression or kind is expr.SumExpression:
                constant += self._read(term, factor)
            elif kind is expr.NegationExpression:
                constant += self._read(term.args[0], -factor)
            elif kind is expr.ProductExpression and type(term.args[0]) in native_numeric_types:
                constant += self._read(term.args[1], factor * term.args[0])
            else:
                constant += self._read_any(term, factor)
        return constant

    def _read_any(self, expression: Expression, factor: float) -> float:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise TypeError(f"Not linear: {expression}")
        self._columns.extend(variable.index() for variable in form.linear_vars)
        self._weights.extend(factor * weight for weight in form.linear_coefs)
        return float(factor * form.constant)
