"""How a clearing is solved: the commitment, then info-gap if asked for, then prices and the day-ahead schedule."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from engine.case.problems import CaseError
from engine.control import Control, Progress
from engine.result import Result
from engine.solving.clock import Clock, Stopped
from engine.solving.milp.fallback import plain_schedule
from engine.solving.program import relative_gap
from engine.solving.reporting import nothing_found, progress_of
from engine.studies.clearing.built import Clearing, at_forecast
from engine.studies.clearing.fleet.method import corridors_fit, is_large_fleet, plan_fleet
from engine.studies.clearing.info_gap import under_info_gap
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.size import check_size, variable_count

_SAFE_SECONDS_A_VARIABLE = 5e-4
"""Ten times what a model takes to build. With this much time, a case needs no smaller model to fall back on."""
_NO_MODEL = "The time limit is too short to build a model of this size. Raise time_limit_s, or make the case smaller."


def solve(inputs: ClearingInputs, control: Control) -> Result:
    return solve_attitudes(inputs, control, [(inputs.settings.risk, inputs.settings.beta)])[0]


def _is_safe(inputs: ClearingInputs, clock: Clock) -> bool:
    return _SAFE_SECONDS_A_VARIABLE * variable_count(inputs) <= clock.seconds_left


def _bounded(result: Result, bound: float | None) -> Result:
    """With another bound, if that is the higher."""
    known = max(-math.inf if each is None else each for each in (result.bound, bound))
    if result.objective is None or not math.isfinite(known):
        return result
    return replace(result, bound=min(known, result.objective), gap=relative_gap(result.objective, known))


def _better(planned: Result, other: Result | None) -> Result:
    if other and other.objective is not None and planned.objective is not None and other.objective < planned.objective:
        return _bounded(other, planned.bound)
    return planned


def solve_attitudes(inputs: ClearingInputs, control: Control, attitudes: Sequence[tuple[str, float]]) -> list[Result]:
    """A result for each pair of risk and beta. They share one model and one solve at the forecast."""
    clock = Clock.for_run(control, inputs.settings.time_limit_s)
    is_plain = inputs.settings.method == "plain"
    is_fleet, fits = is_large_fleet(inputs) and all(risk == "neutral" for risk, _ in attitudes), True
    try:
        check_size(inputs, every_limit=is_plain)
    except CaseError:
        if not (is_fleet and corridors_fit(inputs)):
            raise
        fits = False
    control.on_progress(Progress("Building the model"))
    clearing, direct, stopgap, planned = None, None, None, None
    with suppress(Stopped):
        growth = variable_count(inputs) / variable_count(inputs, direct=True)
        if not is_plain and growth > 2 and not (fits and _is_safe(inputs, clock)):
            direct = Clearing(inputs, control, clock, direct=True)
            stopgap = direct.stopgap(plain_schedule(direct.model.program.forked(), direct.clock))
        if is_fleet and (planned := plan_fleet(inputs, control, clock)):
            stopgap = _better(planned, stopgap)
            if planned.status == "optimal" or not (fits and _is_safe(inputs, clock)):
                return [replace(stopgap) for _ in attitudes]
        if fits and (not (direct and stopgap) or growth * direct.build_seconds < clock.seconds_left):
            clearing = Clearing(inputs, control, clock)

    if clearing is None:
        if direct and stopgap and not planned and not direct.clock.expired():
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
        stopgap = _bounded(stopgap, base.bound)
        return [at_forecast(stopgap, risk) or nothing_found(inputs.case, clearing.clock) for risk, _ in attitudes]
    if planned and planned.bound is not None:
        base = replace(base, bound=max(base.bound, min(planned.bound, base.objective)))
    if base.best is None:
        failure = clearing.failure(base)
        return [replace(failure) for _ in attitudes]
    control.on_progress(progress_of("Pricing the schedule", base))
    settled = clearing.priced(base)
    return [
        clearing.tabulated(settled) if risk == "neutral" else under_info_gap(clearing, settled, risk == "averse", beta)
        for risk, beta in attitudes
    ]
