"""A smooth Pyomo model, compiled once and solved to a local optimum by POUNCE for any bounds on its variables.

The solver runs in this process, so a solve can be stopped at any iteration and needs no program of its own.
"""

import io
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import Var
from pyomo.repn.plugins.nl_writer import NLWriter

from engine.solving.clock import Clock, Stopped
from engine.solving.program import Vector

# Whatever its print_level, the solver logs to standard error unless this is set when it loads.
os.environ.setdefault("RUST_LOG", "off")

import pounce

_SOLVED, _ACCEPTABLE = 0, 1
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
    """The callbacks that the solver asks for."""

    def __init__(self, compiled: Any, clock: Clock) -> None:
        self.objective, self.gradient = compiled.objective, compiled.gradient
        self.constraints, self.jacobian, self.hessian = compiled.constraints, compiled.jacobian, compiled.hessian
        self.jacobianstructure, self.hessianstructure = compiled.jacobian_structure, compiled.hessian_structure
        self._clock = clock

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
        self._model = model  # The ids above hold only while the model lives.
        variables = [*written.variables, *unused]
        self.lower = np.array([-np.inf if variable.lb is None else variable.lb for variable in variables], float)
        self.upper = np.array([np.inf if variable.ub is None else variable.ub for variable in variables], float)
        self.start = np.array([variable.value or 0.0 for variable in variables], float)

    def columns(self, variables: Iterable[Any]) -> NDArray[np.intp]:
        return np.array([self._column[id(variable)] for variable in variables], dtype=np.intp)

    def rows(self, constraints: Iterable[Any]) -> NDArray[np.intp]:
        return np.array([self._row[id(constraint)] for constraint in constraints], dtype=np.intp)

    def solve(self, lower: Vector, upper: Vector, start: Vector, clock: Clock, **options: float | str) -> Point:
        """Raises Stopped if the clock runs out first. `options` are Ipopt's."""
        compiled, used = self._compiled, slice(self._compiled.n)
        x = np.clip(start, lower, upper)
        problem = pounce.Problem(
            compiled.n, compiled.m, _Evaluator(compiled, clock), lower[used], upper[used], compiled.g_l, compiled.g_u
        )
        for name, value in (_OPTIONS | options).items():
            problem.add_option(name, value)
        x[used], info = problem.solve(x[used])
        converged = info["status"] in (_SOLVED, _ACCEPTABLE)
        if not converged and clock.expired():
            raise Stopped
        activity = np.asarray(compiled.constraints(x[used]))
        violations = np.maximum(np.maximum(compiled.g_l - activity, activity - compiled.g_u), 0)
        at_bounds = (np.pad(info[name], (0, len(x) - compiled.n)) for name in ("mult_x_L", "mult_x_U"))
        return Point(converged, x, float(info["obj_val"]), -np.asarray(info["mult_g"]), violations, *at_bounds)
