"""Rows read from expressions, against Pyomo's own compiler."""

import random

import numpy as np
import pytest
from pyomo.core import ConcreteModel, Constraint, Var, quicksum
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from engine.model.linear_forms import LinearForms


def variables():
    m = ConcreteModel()
    m.x = Var(range(6))
    return m, m.x


def expression(draw, x, depth):
    number = draw.choice([2, -3, 0.5, np.float64(1.25)])
    if not depth:
        return draw.choice([x[draw.randint(1, 5)], number * x[draw.randint(1, 5)]])
    one, other = expression(draw, x, depth - 1), expression(draw, x, draw.randrange(depth))
    forms = [one + other, one - other, -one, number * one, one * number, one / number, number - one]
    return draw.choice([*forms, quicksum([one, number, other])])


@pytest.mark.parametrize("seed", range(5))
def test_rows_are_those_that_pyomo_compiles(seed):
    draw = random.Random(seed)
    for _ in range(20):
        m, x = variables()
        left = expression(draw, x, 3) + 100 * x[1]
        right = draw.choice([expression(draw, x, 2), 7, np.float64(-2.5)])
        relation = draw.choice([left <= right, left >= right, left == right])
        forms, m.row = LinearForms(), Constraint(expr=relation)
        forms.add_relation(relation)
        ours, theirs = (
            forms.rows(6),
            LinearStandardFormCompiler().write(m, format=StandardFormFormat.MIXED_STANDARD_FORM),
        )
        weights, side = np.zeros(6), int(theirs.rows[0].bound_type)
        weights[[column.index() for column in theirs.columns]] = theirs.A.toarray()[0]
        assert ours.matrix.toarray()[0] == pytest.approx(weights)
        assert ours.lower[0] == pytest.approx(theirs.rhs[0] if side <= 0 else -np.inf)
        assert ours.upper[0] == pytest.approx(theirs.rhs[0] if side >= 0 else np.inf)


def test_a_row_that_no_value_meets_is_kept():
    (_, x), forms = variables(), LinearForms()
    forms.add_relation(x[0] + x[1] - x[1] >= 5)
    rows = forms.rows(6)
    assert (rows.matrix.nnz, rows.lower[0]) == (0, 5)


def test_what_is_not_a_linear_constraint_is_refused():
    _, x = variables()
    for wrong in (x[1] * x[2] <= 1, x[1] + 1, True):
        with pytest.raises(TypeError):
            LinearForms().add_relation(wrong)
