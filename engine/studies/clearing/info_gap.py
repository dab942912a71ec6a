"""A clearing under info-gap: how far the renewables may stray from the forecast, and the schedule for that."""

import math

from engine.result import Result
from engine.solving.reporting import progress_of, why_stopped
from engine.studies.clearing.built import Clearing
from engine.studies.clearing.pricing import Priced
from engine.uncertainty.info_gap import InfoGap


def under_info_gap(clearing: Clearing, settled: Priced, averse: bool, beta: float) -> Result:
    base = settled.outcome
    assert base.best is not None
    program = clearing.model.program.forked()  # What one attitude learns must not change the answer for the next.
    info_gap = InfoGap(program, clearing.model.error.columns, base, averse, beta, clearing.search, clearing.clock)
    found = info_gap.radius()
    figures = {"base_objective": base.best.objective}
    if not info_gap.meets_target(found):
        if clearing.clock.expired():
            message = f"{why_stopped(clearing.clock)} before any schedule that reaches the info-gap target was found."
            return Result(clearing.inputs.case, "no_solution", message=message, figures=figures)
        best = (found.outcome.best or base.best).objective
        reachable = (base.best.objective - best) / max(abs(base.best.objective), 1e-9)
        message = (
            f"No amount of extra renewable output reaches the target of {info_gap.target:,.2f}: with twice the "
            f"forecast (alpha = 1) the objective only falls from {base.best.objective:,.2f} to {best:,.2f}. "
            f"Lower beta to {math.floor(reachable * 1e4) / 1e4:.4f} or less."
        )
        return Result(clearing.inputs.case, "infeasible", message=message, figures=figures)
    clearing.control.on_progress(progress_of("Pricing the schedule", found.outcome))
    result = clearing.tabulated(settled if found.outcome is base else clearing.priced(found.outcome))
    result.figures |= {"alpha": found.alpha, **figures}
    if clearing.clock.expired():
        result.status = "feasible"
        result.message = f"{why_stopped(clearing.clock)}. This alpha meets the target, but a better one may exist."
    return result
