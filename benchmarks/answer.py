"""What every entrant of a benchmark is given, and what it reports."""

from dataclasses import dataclass, field
from typing import Any

import highspy


@dataclass(frozen=True)
class SolverOptions:
    gap: float
    time_limit_s: float | None
    seed: int
    threads: int

    def for_highs(self) -> dict[str, Any]:
        limit = {} if self.time_limit_s is None else {"time_limit": float(self.time_limit_s)}
        return {"mip_rel_gap": self.gap, "random_seed": self.seed, "threads": self.threads, **limit}


@dataclass(frozen=True)
class Answer:
    status: str
    objective: float | None = None
    bound: float | None = None
    alpha: float | None = None
    base_objective: float | None = None
    schedules: list[tuple[float, float]] = field(default_factory=list)
    """The clock time and the objective of each schedule found on the way."""


def answer_of(highs: Any) -> Answer:
    """What a HiGHS instance holds after its run."""
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return Answer("infeasible")
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Answer("no_solution")
    bound = info.mip_dual_bound if info.mip_node_count >= 0 else info.objective_function_value
    proved = status == highspy.HighsModelStatus.kOptimal
    return Answer("optimal" if proved else "feasible", info.objective_function_value, bound)
