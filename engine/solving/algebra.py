"""Pyomo, loaded without SciPy's statistics, which it would import in case they are wanted.

That would be a third of the time that a solve, or a worker, takes to start. SciPy still loads them on first use.
"""

# ruff: noqa: E402

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

import scipy  # noqa: F401 - Pyomo acts at once only if this is loaded, and otherwise whenever it is.


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


def _load() -> None:
    unwanted = {name: _StandIn(name) for name in ("scipy.stats", "scipy.integrate") if name not in sys.modules}
    sys.modules.update(unwanted)
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name, stand_in in unwanted.items():
            if sys.modules.get(name) is stand_in:
                del sys.modules[name]


_load()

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
