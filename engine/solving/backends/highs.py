"""HiGHS, behind two small interfaces: a linear program that stays warm, and one branch-and-bound run."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from engine.solving.backends.interface import SolverRun, numerical_trouble, rows_to_load, seed
from engine.solving.clock import Clock, Stopped
from engine.solving.program import Indexes, Mask, Program, Rows, Solution, Vector

_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_STOPPED = (_STATUS.kInterrupt, _STATUS.kTimeLimit, _STATUS.kSolutionLimit)
LEAN = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
"""Options for a search that has a good schedule already, where heuristics would take most of the time."""
LIGHT_PRESOLVE = {"presolve_rule_off": sum(1 << rule for rule in (15, 16, 20, 22, 23))}
"""No probing, enumeration, Fourier-Motzkin or weak dominance, which on a tight model take longer than they save."""
_DEVEX = {"simplex_dual_edge_weight_strategy": 1}
"""For every solve but the first. Exact steepest-edge weights would be worked out afresh whenever rows are added."""
_REMEDIES: tuple[dict[str, str] | None, ...] = (None, {}, {"presolve": "off"}, {"solver": "ipm"})
"""Now and then a linear program ends undecided. It is tried warm, and then cold with each of these options."""
Basis = highspy.HighsBasis
_CUT = -1
_LATE = 0.05
"""Seconds, so that the clock has run out by the time that the solver stops."""


def release_threads() -> None:
    """For a thread that has solved something. Without this, Windows can hang when the thread ends."""
    highspy.Highs.resetThreadScheduler(False)


def _set(highs: Any, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)


def _load(program: Program, rows: Rows, integer: bool, options: Mapping[str, Any]) -> Any:
    highs = highspy.Highs()
    _set(highs, {"output_flag": False, "random_seed": seed(), **options})
    matrix = rows.matrix
    status = highs.passModel(
        *(len(program.cost), len(rows), matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, program.offset * integer),
        *(program.cost, program.lower, program.upper, rows.lower, rows.upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        (program.integer & integer).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise numerical_trouble("it refused the model")
    return highs


class LinearSolver:
    """A program without its integrality. Each solve starts from the basis of the one before, and deferred and
    lazy rows are loaded as solutions break them."""

    def __init__(self, program: Program, needed: Mask | None = None, **options: Any) -> None:
        """`needed` marks deferred rows to load at once, such as those that another solver found to matter."""
        self.program = program
        self.loaded = np.ones(len(program.rows), dtype=bool)
        """Which of the stated rows the solver holds."""
        self.loaded[program.hints.deferred] = False if needed is None else needed[program.hints.deferred]
        self._deferred = program.rows[program.hints.deferred]
        self._order = np.flatnonzero(self.loaded)
        """The row that each of the solver's own stands for; the lazy rows count on from the stated ones."""
        self._lazy_loaded = 0
        self._highs = _load(program, program.rows[self._order], False, options)

    def solve(self, variant: Program | None = None, clock: Clock | None = None) -> Solution | None:
        """The optimum, or None if there is none. A variant may differ from the program in all but its matrix."""
        x = self.optimum(variant, clock)
        if x is None:
            return None
        found, stated = self._highs.getSolution(), len(self.program.rows)
        duals = np.zeros(stated + self._lazy_loaded)
        duals[self._order[self._order != _CUT]] = np.array(found.row_dual)[self._order != _CUT]
        return Solution(x, self.program.value(x), duals[:stated], duals[stated:], np.array(found.col_dual))

    def solve_below(self, variant: Program, cutoff: float, clock: Clock) -> Solution | None:
        """The optimum if it is below the cutoff. The solve ends as soon as it cannot be."""
        with self._options({"objective_bound": cutoff - variant.offset}):
            found = self.solve(variant, clock)
        return found if found and found.objective < cutoff else None

    def estimate(self, variant: Program, steps: int) -> float:
        """How far the objective rises in so many steps of the dual simplex method. It is no bound."""
        self._change_to(variant)
        self._highs.clearCallbacks()
        with self._options({"simplex_iteration_limit": steps}):
            self._highs.run()
        is_infeasible = self._highs.getModelStatus() in _INFEASIBLE
        return math.inf if is_infeasible else float(self._highs.getObjectiveValue()) + variant.offset

    def basis(self) -> Basis:
        return self._highs.getBasis()

    def restore(self, basis: Basis) -> None:
        """Start the next solve from an earlier basis. Rows that were loaded since then begin slack."""
        if self._highs.setBasis(basis) == highspy.HighsStatus.kError:
            rows = basis.row_status
            basis.row_status = [*rows, *[highspy.HighsBasisStatus.kBasic] * (len(self._order) - len(rows))]
            self._highs.setBasis(basis)

    @contextmanager
    def _options(self, options: Mapping[str, Any]) -> Iterator[None]:
        usual = {name: self._highs.getOptionValue(name)[1] for name in options}
        _set(self._highs, options)
        try:
            yield
        finally:
            _set(self._highs, usual)

    def start_from_interior(self, clock: Clock) -> None:
        """Find the first basis by the interior-point method, where simplex would take longer."""
        with self._options({"solver": "ipx"}):
            self._run(clock)

    def add_cuts(self, cuts: Rows) -> None:
        """Rows that are not the program's. They take a share of the duals, which are then no prices."""
        self._add(cuts, np.full(len(cuts), _CUT))

    def optimum(self, variant: Program | None, clock: Clock | None) -> Vector | None:
        """The same without duals."""
        if variant is not None:
            self._change_to(variant)
        self._load_lazy_rows()
        while self._run(clock):
            x = np.array(self._highs.getSolution().col_value)
            if self.program.lazy:
                self.program.lazy.broken_by(x)
            if not self._load_lazy_rows() + self._load_deferred_rows(x):
                return x
        return None

    def _change_to(self, variant: Program) -> None:
        old, self.program = self.program, variant
        moved = np.flatnonzero((variant.lower != old.lower) | (variant.upper != old.upper)).astype(np.int32)
        self._highs.changeColsBounds(len(moved), moved, variant.lower[moved], variant.upper[moved])
        if variant.cost is not old.cost:
            moved = np.flatnonzero(variant.cost != old.cost).astype(np.int32)
            self._highs.changeColsCost(len(moved), moved, variant.cost[moved])
        if variant.rows is not old.rows:
            self._deferred = variant.rows[variant.hints.deferred]
            own = np.flatnonzero((self._order != _CUT) & (self._order < len(old.rows))).astype(np.int32)
            rows = self._order[own]
            self._highs.changeRowsBounds(len(own), own, variant.rows.lower[rows], variant.rows.upper[rows])

    def _load_deferred_rows(self, x: Vector) -> int:
        rows, deferred = self.program.rows, self.program.hints.deferred
        new = deferred[self._deferred.broken_by(x) & ~self.loaded[deferred]]
        if len(new):
            self.loaded[new] = True
            self._add(rows[new], new)
        return len(new)

    def _load_lazy_rows(self) -> int:
        lazy, first = self.program.lazy, self._lazy_loaded
        if lazy and len(rows := lazy.rows) > first:  # Read once: another thread may be adding to them.
            self._lazy_loaded = len(rows)
            self._add(rows[first:], len(self.program.rows) + np.arange(first, len(rows)))
        return self._lazy_loaded - first

    def _add(self, new: Rows, indexes: Indexes) -> None:
        starts, columns = new.matrix.indptr.astype(np.int32), new.matrix.indices.astype(np.int32)
        self._highs.addRows(len(new), new.lower, new.upper, new.matrix.nnz, starts, columns, new.matrix.data)
        self._order = np.r_[self._order, indexes]

    def _run(self, clock: Clock | None) -> bool:
        highs = self._highs
        highs.clearCallbacks()
        if clock:
            if clock.expired():
                raise Stopped
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
            highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
        # Presolve never asks whether to stop. The solver's time runs on from one solve to the next.
        _set(highs, {"time_limit": highs.getRunTime() + clock.seconds_left + _LATE if clock else math.inf})
        for remedy in _REMEDIES:
            if remedy is not None:
                highs.clearSolver()
            with self._options(remedy or {}):
                highs.run()
            _set(highs, _DEVEX)
            status = highs.getModelStatus()
            if status in _STOPPED:
                raise Stopped
            if status in (_STATUS.kOptimal, _STATUS.kObjectiveBound, *_INFEASIBLE):
                return bool(status == _STATUS.kOptimal)
        raise numerical_trouble(highs.modelStatusToString(status).lower())


@dataclass
class Branching(SolverRun):
    """One branch-and-bound run, with any of HiGHS's own options."""

    options: Mapping[str, Any] = field(default_factory=dict)
    on_nodes: Callable[[int], None] = lambda nodes: None
    """Hears how many nodes have been searched, just before `stop` is asked."""

    def run(self, program: Program) -> tuple[Vector | None, float]:
        """The best solution and the bound, which is infinite if the program is infeasible."""
        options = {"mip_rel_gap": self.gap, "time_limit": self.seconds, **self.options}
        highs = _load(program, rows_to_load(program), True, options)
        if self.start is not None:
            highs.setSolution(len(self.start), np.arange(len(self.start), dtype=np.int32), self.start)

        def poll(event: Any) -> None:
            self.on_bound(event.data_out.mip_dual_bound)
            self.on_nodes(event.data_out.mip_node_count)
            event.interrupt(self.stop())

        highs.cbMipInterrupt.subscribe(poll)
        if not program.integer.any():
            for interrupt in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
                interrupt.subscribe(lambda event: event.interrupt(self.stop()))
        highs.cbMipImprovingSolution.subscribe(lambda event: self.on_solution(np.array(event.data_out.mip_solution)))
        highs.run()
        release_threads()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in _INFEASIBLE:
            return None, math.inf
        if status != _STATUS.kOptimal and status not in _STOPPED:
            raise numerical_trouble(highs.modelStatusToString(status).lower())
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        if not program.integer.any():  # A linear program has a bound only at its optimum.
            found = status == _STATUS.kOptimal
            bound = info.objective_function_value if found else -math.inf
        else:
            bound = info.mip_dual_bound
        return (np.array(highs.getSolution().col_value) if found else None), bound
