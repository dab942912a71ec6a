"""HiGHS, behind two small interfaces: a linear program that stays warm, and one branch-and-bound run."""

import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from engine.case.problems import CaseError
from engine.solving.program import Program, Rows, Solution, Vector

_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kObjectiveBound)
_STOPPED = (_STATUS.kInterrupt, _STATUS.kTimeLimit, _STATUS.kSolutionLimit)


class Stopped(Exception):
    """The time limit passed, or the user cancelled, before a linear program was solved."""


@dataclass(frozen=True)
class Clock:
    """When to stop."""

    cancelled: Callable[[], bool] = lambda: False
    deadline: float = math.inf

    @staticmethod
    def starting_now(cancelled: Callable[[], bool], seconds: float | None) -> "Clock":
        return Clock(cancelled, time.monotonic() + (math.inf if seconds is None else seconds))

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def expired(self) -> bool:
        return time.monotonic() >= self.deadline or self.cancelled()


def _load(program: Program, rows: Rows, integer: bool, options: Mapping[str, Any]) -> Any:
    highs = highspy.Highs()
    seed = int(os.environ.get("SWITCHYARD_SOLVER_SEED", "0"))
    for name, value in {"output_flag": False, "random_seed": seed, **options}.items():
        highs.setOptionValue(name, value)
    matrix = rows.matrix
    status = highs.passModel(
        *(len(program.cost), len(rows), matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, program.offset),
        *(program.cost, program.lower, program.upper, rows.lower, rows.upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        (program.integer & integer).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise _numerical_trouble("it refused the model")
    return highs


def _numerical_trouble(detail: str) -> CaseError:
    return CaseError(
        f"The solver could not handle this case's numbers ({detail}). Look for a value that is a million times "
        "too large or too small, and leave a limit blank rather than giving it a huge number."
    )


class LinearSolver:
    """A program without its integrality. Each solve starts from the basis of the one before."""

    def __init__(self, program: Program, **options: Any) -> None:
        self.program = program
        rows = program.all_rows()
        self._highs = _load(program, rows, False, options)
        self._lazy_loaded = len(rows) - len(program.rows)
        self._columns = np.arange(len(program.cost), dtype=np.int32)

    def solve(self, variant: Program | None = None, clock: Clock | None = None) -> Solution | None:
        """The optimum, or None if there is none. A variant may differ from the program in all but its matrix."""
        if variant is not None:
            self._change_to(variant)
        lazy = self.program.lazy
        while True:
            self._load_lazy_rows()
            if not self._run(clock):
                return None
            found = self._highs.getSolution()
            x = np.array(found.col_value)
            if not lazy or not lazy.broken_by(x) or len(lazy.rows) == self._lazy_loaded:
                duals, stated = np.array(found.row_dual), len(self.program.rows)
                return Solution(x, self.program.value(x), duals[:stated], duals[stated:], np.array(found.col_dual))

    def _change_to(self, variant: Program) -> None:
        old, self.program = self.program, variant
        moved = self._columns[(variant.lower != old.lower) | (variant.upper != old.upper)]
        self._highs.changeColsBounds(len(moved), moved, variant.lower[moved], variant.upper[moved])
        moved = self._columns[variant.cost != old.cost]
        self._highs.changeColsCost(len(moved), moved, variant.cost[moved])
        if variant.rows is not old.rows:
            rows = variant.rows
            moved = np.flatnonzero((rows.lower != old.rows.lower) | (rows.upper != old.rows.upper)).astype(np.int32)
            self._highs.changeRowsBounds(len(moved), moved, rows.lower[moved], rows.upper[moved])

    def _load_lazy_rows(self) -> None:
        lazy = self.program.lazy
        if lazy and len(lazy.rows) > self._lazy_loaded:
            new = lazy.rows[self._lazy_loaded :]
            starts, columns = new.matrix.indptr.astype(np.int32), new.matrix.indices.astype(np.int32)
            self._highs.addRows(len(new), new.lower, new.upper, new.matrix.nnz, starts, columns, new.matrix.data)
            self._lazy_loaded += len(new)

    def _run(self, clock: Clock | None) -> bool:
        highs = self._highs
        highs.clearCallbacks()
        if clock:
            if clock.expired():
                raise Stopped
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
            highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
        for _ in range(2):
            highs.run()
            status = highs.getModelStatus()
            if status in _STOPPED:
                raise Stopped
            if status == _STATUS.kOptimal or status in _INFEASIBLE:
                return bool(status == _STATUS.kOptimal)
            highs.clearSolver()  # A stale basis can leave the simplex method undecided; a cold start settles it.
        raise _numerical_trouble(highs.modelStatusToString(status).lower())


@dataclass
class Branching:
    """One branch-and-bound run on the stated rows and the lazy rows known when it starts."""

    gap: float
    stop: Callable[[], bool] = lambda: False
    seconds: float = math.inf
    start: Vector | None = None
    on_solution: Callable[[Vector], None] = lambda x: None
    on_bound: Callable[[float], None] = lambda bound: None
    options: Mapping[str, Any] = field(default_factory=dict)

    def run(self, program: Program) -> tuple[Vector | None, float]:
        """The best solution and the bound, which is infinite if the program is infeasible."""
        options = {"mip_rel_gap": self.gap, "time_limit": self.seconds, **self.options}
        highs = _load(program, program.all_rows(), True, options)
        if self.start is not None:
            highs.setSolution(len(self.start), np.arange(len(self.start), dtype=np.int32), self.start)

        def poll(event: Any) -> None:
            self.on_bound(event.data_out.mip_dual_bound)
            event.interrupt(self.stop())

        highs.cbMipInterrupt.subscribe(poll)
        highs.cbMipImprovingSolution.subscribe(lambda event: self.on_solution(np.array(event.data_out.mip_solution)))
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in _INFEASIBLE:
            return None, math.inf
        if status != _STATUS.kOptimal and status not in _STOPPED:
            raise _numerical_trouble(highs.modelStatusToString(status).lower())
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return (np.array(highs.getSolution().col_value) if found else None), info.mip_dual_bound
