"""How a clearing is solved: the commitment, then info-gap if asked for, then prices and the day-ahead schedule."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from engine.control import Control, Progress
from engine.result import Result
from engine.solving.clock import Clock, Stopped
from engine.solving.milp.fallback import plain_schedule
from engine.solving.program import relative_gap
from engine.solving.reporting import nothing_found, progress_of
from engine.studies.clearing.built import Clearing, at_forecast
from engine.studies.clearing.info_gap import under_info_gap
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.size import check_size, variable_count

_SAFE_SECONDS_A_VARIABLE = 5e-4
"""Ten times what a model takes to build. With this much time, a case needs no smaller model to fall back on."""
_NO_MODEL = "The time limit is too short to build a model of this size. Raise time_limit_s, or make the case smaller."


def solve(inputs: ClearingInputs, control: Control) -> Result:
    return solve_attitudes(inputs, control, [(inputs.settings.risk, inputs.settings.beta)])[0]


def solve_attitudes(inputs: ClearingInputs, control: Control, attitudes: Sequence[tuple[str, float]]) -> list[Result]:
    """A result for each pair of risk and beta. They share one model and one solve at the forecast."""
    clock = Clock.for_run(control, inputs.settings.time_limit_s)
    is_plain = inputs.settings.method == "plain"
    check_size(inputs, every_limit=is_plain)
    control.on_progress(Progress("Building the model"))
    clearing, direct, stopgap = None, None, None
    with suppress(Stopped):
        growth = variable_count(inputs) / variable_count(inputs, direct=True)
        if not is_plain and growth > 2 and _SAFE_SECONDS_A_VARIABLE * variable_count(inputs) > clock.seconds_left:
            direct = Clearing(inputs, control, clock, direct=True)
            stopgap = direct.stopgap(plain_schedule(direct.model.program.forked(), direct.clock))
        if not (direct and stopgap) or growth * direct.build_seconds < clock.seconds_left:
            clearing = Clearing(inputs, control, clock)

    if clearing is None:
        if direct and stopgap and not direct.clock.expired():
            found = direct.search(direct.model.program, None, "Searching with the trains' routes fixed")
            stopgap = direct.stopgap(found.best, stopgap.objective) or stopgap
        failure = nothing_found(inputs.case, clock)
        failure.message = failure.message if clock.cancelled() else _NO_MODEL
        return [at_forecast(stopgap, risk) or replace(failure) for risk, _ in attitudes]

    with_fallback = stopgap is None and not is_plain
    base = clearing.search_at_forecast(with_fallback)
    if base.infeasible and inputs.window.held is not None:  # The held decisions may be at fault, not the case.
        return [Result(inputs.case, "infeasible") for _ in attitudes]
    if base.infeasible and clearing.ease_final_energy():
        base = clearing.search_at_forecast(with_fallback)
    if stopgap and stopgap.objective is not None and stopgap.objective < base.objective and clearing.clock.expired():
        if math.isfinite(base.bound):
            stopgap.bound = min(base.bound, stopgap.objective)
            stopgap.gap = relative_gap(stopgap.objective, stopgap.bound)
        return [at_forecast(stopgap, risk) or nothing_found(inputs.case, clearing.clock) for risk, _ in attitudes]
    if base.best is None:
        failure = clearing.failure(base)
        return [replace(failure) for _ in attitudes]
    control.on_progress(progress_of("Pricing the schedule", base))
    settled = clearing.priced(base)
    return [
        clearing.tabulated(settled) if risk == "neutral" else under_info_gap(clearing, settled, risk == "averse", beta)
        for risk, beta in attitudes
    ]
