import pytest
from pyomo.core import ConcreteModel, Constraint, Objective, Var

from engine.solving.backends.pounce import NonlinearProgram
from engine.solving.clock import Clock


def test_a_row_that_had_room_is_kept_once_it_binds():
    m = ConcreteModel()
    m.x, m.aim = Var(bounds=(-9, 9), initialize=0.1), Var(bounds=(0, 0))
    m.loose, m.disc = Constraint(expr=m.x**2 <= 64), Constraint(expr=m.x**2 <= 4)
    m.distance = Objective(expr=(m.x - m.aim) ** 2)
    program = NonlinearProgram(m)
    first = program.solve(program.lower, program.upper, program.start, Clock())
    lower, upper, (x, aim) = program.lower.copy(), program.upper.copy(), program.columns([m.x, m.aim])
    lower[aim] = upper[aim] = 5
    moved = program.solve_near(lower, upper, first, Clock())
    assert moved.converged and moved.x[x] == pytest.approx(2, abs=1e-6)
    # The objective is (sqrt(bound) - 5)^2, whose slope at 4 is -1.5.
    assert moved.duals[program.rows([m.loose, m.disc])] == pytest.approx([0, -1.5], abs=1e-5)
