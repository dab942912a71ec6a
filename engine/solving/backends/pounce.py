"""A smooth Pyomo model, compiled once and solved to a local optimum by POUNCE for any bounds on its variables.

The solver runs in this process, so a solve can be stopped at any iteration and needs no program of its own.
"""

import io
import os
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.repn.plugins.nl_writer import NLWriter

from engine.solving.algebra import Var
from engine.solving.clock import Clock, Stopped
from engine.solving.program import Indexes, Mask, Vector

# Whatever its print_level, the solver logs to standard error unless this is set when it loads.
os.environ.setdefault("RUST_LOG", "off")
# Periods are shared among the cores, so the solver needs no threads of its own.
os.environ.setdefault("FERAL_PARALLEL", "0")

import pounce

_SOLVED, _ACCEPTABLE = 0, 1
_NEAR = 0.05
"""A row with less room than this, in its own unit, is likely to bind in a similar solution."""
_OPTIONS = {
    "print_level": 0,
    "tol": 1e-8,
    "constr_viol_tol": 1e-8,
    "acceptable_constr_viol_tol": 1e-7,
    # Moving a voltage back inside a relaxed bound would unbalance a line of tiny impedance.
    "bound_relax_factor": 0.0,
}


@dataclass(frozen=True, eq=False)
class Point:
    """Where a solve ended."""

    converged: bool
    x: Vector
    objective: float
    duals: Vector
    """By row: the rise of the objective for each unit that the row's bound rises."""
    violations: Vector
    """By row: how far outside its bounds it is."""
    lower_duals: Vector
    upper_duals: Vector
    """By column: the fall of the objective for each unit that the bound is eased."""


class _Evaluator:
    """The callbacks that the solver asks for, over some of the rows."""

    def __init__(self, compiled: Any, rows: Mask, clock: Clock) -> None:
        self.objective, self.gradient = compiled.objective, compiled.gradient
        self.hessianstructure = compiled.hessian_structure
        self._compiled, self._rows, self._clock = compiled, rows, clock
        row, column = (np.asarray(each, dtype=np.intp) for each in compiled.jacobian_structure())
        self._entries = rows[row]
        self._structure = (np.cumsum(rows) - 1)[row[self._entries]], column[self._entries]

    def by_row(self, values: Vector) -> Vector:
        spread = np.zeros(len(self._rows))
        spread[self._rows] = values
        return spread

    def constraints(self, x: Vector) -> Vector:
        return np.asarray(self._compiled.constraints(x))[self._rows]

    def jacobianstructure(self) -> tuple[Indexes, Indexes]:
        return self._structure

    def jacobian(self, x: Vector) -> Vector:
        return np.asarray(self._compiled.jacobian(x))[self._entries]

    def hessian(self, x: Vector, multipliers: Vector, objective_weight: float) -> Any:
        return self._compiled.hessian(x, self.by_row(multipliers), objective_weight)

    def intermediate(self, *state: object, **named: object) -> bool:
        return not self._clock.expired()


class NonlinearProgram:
    """The model's objective is minimised. A variable with equal bounds serves as a parameter."""

    def __init__(self, model: Any) -> None:
        text = io.StringIO()
        written = NLWriter().write(
            model, text, linear_presolve=False, scale_model=False, skip_trivial_constraints=False
        )
        self._compiled = pounce.parse_nl_text(text.getvalue())
        self._column = {id(variable): index for index, variable in enumerate(written.variables)}
        unused = [variable for variable in model.component_data_objects(Var) if id(variable) not in self._column]
        self._column |= {id(variable): index for index, variable in enumerate(unused, len(self._column))}
        self._row = {id(constraint): index for index, constraint in enumerate(written.constraints)}
        self._watched = np.zeros(self._compiled.m, dtype=bool)
        self._sides = np.array([self._compiled.g_l, self._compiled.g_u], float)
        self._model = model  # The ids above hold only while the model lives.
        variables = [*written.variables, *unused]
        self.lower = np.array([-np.inf if variable.lb is None else variable.lb for variable in variables], float)
        self.upper = np.array([np.inf if variable.ub is None else variable.ub for variable in variables], float)
        self.start = np.array([variable.value or 0.0 for variable in variables], float)

    def columns(self, variables: Iterable[Any]) -> NDArray[np.intp]:
        return np.array([self._column[id(variable)] for variable in variables], dtype=np.intp)

    def rows(self, constraints: Iterable[Any]) -> NDArray[np.intp]:
        return np.array([self._row[id(constraint)] for constraint in constraints], dtype=np.intp)

    def shifted(self, rows: Indexes, amounts: Vector) -> "NonlinearProgram":
        """The same program with more on the right sides of some rows. It knows nothing of this one's solves."""
        twin = copy(self)
        twin._sides, twin._watched = self._sides.copy(), np.zeros_like(self._watched)
        twin._sides[:, rows] += amounts
        return twin

    def solve(self, lower: Vector, upper: Vector, start: Vector, clock: Clock, **options: float | str) -> Point:
        """Raises Stopped if the clock runs out first. `options` are Ipopt's."""
        return self._solve(lower, upper, start, np.ones(self._compiled.m, dtype=bool), clock, options)

    def solve_near(self, lower: Vector, upper: Vector, near: Point, clock: Clock, **options: float | str) -> Point:
        """The same from a similar solution. Rows that have room there are left out until a solution breaks them."""
        self._watched |= self._room(near.x) < _NEAR
        while True:
            point = self._solve(lower, upper, near.x, self._watched, clock, options)
            room = self._room(point.x)
            if not point.converged or (room[~self._watched] >= 0).all():
                return point
            self._watched |= room < _NEAR

    def _room(self, x: Vector) -> Vector:
        """How far inside its bounds each row is."""
        compiled = self._compiled
        activity = np.asarray(compiled.constraints(x[: compiled.n]))
        return np.minimum(activity - self._sides[0], self._sides[1] - activity)

    def _solve(
        self, lower: Vector, upper: Vector, start: Vector, rows: Mask, clock: Clock, options: Mapping[str, float | str]
    ) -> Point:
        compiled, used = self._compiled, slice(self._compiled.n)
        x, evaluator = np.clip(start, lower, upper), _Evaluator(compiled, rows, clock)
        problem = pounce.Problem(
            compiled.n, int(rows.sum()), evaluator, lower[used], upper[used], *self._sides[:, rows]
        )
        for name, value in {**_OPTIONS, **options}.items():
            problem.add_option(name, value)
        x[used], info = problem.solve(x[used])
        converged = info["status"] in (_SOLVED, _ACCEPTABLE)
        if not converged and clock.expired():
            raise Stopped
        duals, violations = -evaluator.by_row(info["mult_g"]), np.maximum(-self._room(x), 0)
        at_bounds = (np.pad(info[name], (0, len(x) - compiled.n)) for name in ("mult_x_L", "mult_x_U"))
        return Point(converged, x, float(info["obj_val"]), duals, violations, *at_bounds)
