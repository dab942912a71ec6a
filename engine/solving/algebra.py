"""Pyomo, loaded without SciPy's statistics, which it would import in case they are wanted.

That would be a third of the time that a solve, or a worker, takes to start. SciPy still loads them on first use.
"""

# ruff: noqa: E402

import sys
from types import ModuleType

import scipy  # noqa: F401 - Pyomo acts at once only if this is loaded, and otherwise whenever it is.

_stand_ins = {name: ModuleType(name) for name in ("scipy.stats", "scipy.integrate") if name not in sys.modules}
sys.modules.update(_stand_ins)
try:
    import pyomo.common.dependencies  # noqa: F401
finally:
    for _name in _stand_ins:
        del sys.modules[_name]

from pyomo.common.gc_manager import PauseGC
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import ConcreteModel, Constraint, Expression, Objective, Var, cos, expr, quicksum, sin
from pyomo.core.base.var import VarData
from pyomo.repn import generate_standard_repn

__all__ = [
    "ConcreteModel",
    "Constraint",
    "Expression",
    "Objective",
    "PauseGC",
    "Var",
    "VarData",
    "cos",
    "expr",
    "generate_standard_repn",
    "native_numeric_types",
    "quicksum",
    "sin",
]
