"""How a clearing is solved: the commitment, then info-gap if asked for, then prices and the day-ahead schedule."""

import math
from dataclasses import replace

import numpy as np

from engine.control import Control, Progress
from engine.result import Result
from engine.solving.highs import Clock, Stopped
from engine.solving.program import Program, Solution, Vector, relative_gap
from engine.solving.search import Outcome, search
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.model import ClearingModel
from engine.studies.clearing.outcomes import scenarios_of
from engine.studies.clearing.results import schedule_of
from engine.uncertainty.info_gap import InfoGap


def solve(inputs: ClearingInputs, control: Control) -> Result:
    clock = Clock.starting_now(control.cancelled, inputs.settings.time_limit_s)
    control.on_progress(Progress("Building the model"))
    try:
        clearing = Clearing(inputs, control, clock)
    except Stopped:
        return _nothing_found(inputs, clock)
    base = clearing.search(clearing.model.program, None, "Searching for the best schedule")
    if base.best is None:
        return clearing.failure(base)
    if inputs.settings.risk == "neutral":
        return clearing.result(base)
    return clearing.under_info_gap(base, inputs.settings.beta)


def _why_stopped(clock: Clock) -> str:
    return "The solve was stopped" if clock.cancelled() else "The time limit was reached"


def _nothing_found(inputs: ClearingInputs, clock: Clock) -> Result:
    return Result(inputs.case, "no_solution", message=f"{_why_stopped(clock)} before any schedule was found.")


class Clearing:
    """One built model, which serves every solve of a case."""

    def __init__(self, inputs: ClearingInputs, control: Control, clock: Clock) -> None:
        self.inputs, self.settings, self.control, self.clock = inputs, inputs.settings, control, clock
        scenarios, self._distance = scenarios_of(inputs)
        self.model = ClearingModel(inputs, scenarios, clock)

    def search(self, program: Program, start: Vector | None, phase: str) -> Outcome:
        def report(outcome: Outcome) -> None:
            best = outcome.best.objective if outcome.best else None
            self.control.on_progress(Progress(phase, best, _finite(outcome.bound), _finite(outcome.gap)))

        self.control.on_progress(Progress(phase))
        return search(program, self.settings.mip_gap, self.clock, report, start)

    def failure(self, outcome: Outcome) -> Result:
        if not outcome.infeasible:
            return _nothing_found(self.inputs, self.clock)
        return Result(self.inputs.case, "infeasible", message="No schedule can meet all of the case's limits.")

    def under_info_gap(self, base: Outcome, beta: float) -> Result:
        assert base.best is not None
        averse = self.settings.risk == "averse"
        info_gap = InfoGap(self.model.program, self.model.alpha.columns, base, averse, beta, self.search, self.clock)
        found = info_gap.radius()
        figures = {"base_objective": base.best.objective}
        if not info_gap.meets_target(found):
            if self.clock.expired():
                message = f"{_why_stopped(self.clock)} before any schedule that reaches the info-gap target was found."
                return Result(self.inputs.case, "no_solution", message=message, figures=figures)
            best = (found.outcome.best or base.best).objective
            reachable = (base.best.objective - best) / max(abs(base.best.objective), 1e-9)
            message = (
                f"No amount of extra renewable output reaches the target of {info_gap.target:,.2f}: with twice the "
                f"forecast (alpha = 1) the objective only falls from {base.best.objective:,.2f} to {best:,.2f}. "
                f"Lower beta to {math.floor(reachable * 1e4) / 1e4:.4f} or less."
            )
            return Result(self.inputs.case, "infeasible", message=message, figures=figures)
        result = self.result(found.outcome)
        result.figures |= {"alpha": found.alpha, **figures}
        if self.clock.expired():
            result.status = "feasible"
            result.message = f"{_why_stopped(self.clock)}. This alpha meets the target, but a better one may exist."
        return result

    def result(self, outcome: Outcome) -> Result:
        assert outcome.best is not None
        self.control.on_progress(Progress("Pricing the schedule"))
        schedule = schedule_of(self.model, self._with_cheapest_day_ahead(outcome.best), outcome.best)
        objective = outcome.best.objective
        bound = _finite(min(outcome.bound, objective))
        proved = outcome.proves(self.settings.mip_gap)
        if self._distance is not None:
            schedule.figures["scenario_distance"] = self._distance
        return Result(
            self.inputs.case,
            "optimal" if proved else "feasible",
            objective,
            bound,
            None if bound is None else relative_gap(objective, bound),
            "" if proved else f"{_why_stopped(self.clock)}. This is the best schedule found so far.",
            figures=schedule.figures,
            stages=schedule.stages,
            tables=schedule.tables,
        )

    def _with_cheapest_day_ahead(self, solution: Solution) -> Vector:
        """With scenarios the objective leaves the day-ahead schedule open; choose the cheapest that fits."""
        model = self.model
        if len(model.stages) == 1:
            return solution.x
        settled = np.ones(len(solution.x), dtype=bool)
        settled[model.stages[0].columns] = False
        program = replace(model.program.fixing(settled, solution.x[settled]), cost=model.day_ahead_cost, offset=0.0)
        program = replace(program, integer=program.integer & ~settled)
        cheapest = search(program, min(self.settings.mip_gap, 1e-6), Clock()).best
        return cheapest.x if cheapest else solution.x


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
