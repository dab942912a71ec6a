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
from engine.solving.reporting import nothing_found, progress_of, why_stopped
from engine.studies.clearing.built import Clearing, at_forecast
from engine.studies.clearing.fleet.method import corridors_fit, is_large_fleet, plan_fleet
from engine.studies.clearing.info_gap import under_info_gap
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.size import check_size, variable_count

_SAFE_SECONDS_A_VARIABLE = 5e-4
"""Some twenty times what a model takes to build. With this much time, a case needs no smaller model to fall back on."""
_NO_MODEL = "The time limit is too short to build a model of this size. Raise time_limit_s, or make the case smaller."
_TOO_MANY_ROUTES = (
    "The trains have too many possible routes to prove a narrower gap in the time and memory that there are. "
    "Accept this gap, raise rail_span_periods, or keep fewer trains or stations."
)


def solve(inputs: ClearingInputs, control: Control) -> Result:
    return solve_attitudes(inputs, control, [(inputs.settings.risk, inputs.settings.beta)])[0]


def solve_attitudes(inputs: ClearingInputs, control: Control, attitudes: Sequence[tuple[str, float]]) -> list[Result]:
    """A result for each pair of risk and beta. They share one model and one solve at the forecast."""
    clock = Clock.for_run(control, inputs.settings.time_limit_s)
    if is_large_fleet(inputs) and [risk for risk, _ in attitudes] == ["neutral"]:
        result = _fleet_first(inputs, _showing_only_better(control), clock)
        if result.status == "feasible" and (clock.cancelled() or (clock.expired() and result.bound is not None)):
            result.message = f"{why_stopped(clock)}. This is the best schedule found so far."
        return [result]
    is_plain = inputs.settings.method == "plain"
    check_size(inputs, every_limit=is_plain)
    control.on_progress(Progress("Building the model"))
    is_short = not is_plain and _growth(inputs) > 2 and not _is_safe(inputs, clock)
    return _whole(inputs, control, clock, attitudes, *(_direct(inputs, control, clock) if is_short else (None, None)))


def _is_safe(inputs: ClearingInputs, clock: Clock) -> bool:
    return _SAFE_SECONDS_A_VARIABLE * variable_count(inputs) <= clock.seconds_left


def _growth(inputs: ClearingInputs) -> float:
    return variable_count(inputs) / variable_count(inputs, direct=True)


def _direct(inputs: ClearingInputs, control: Control, clock: Clock) -> tuple[Clearing | None, Result | None]:
    """A model without the trains' routes, and a plain schedule from it to fall back on."""
    with suppress(Stopped):
        direct = Clearing(inputs, control, clock, direct=True)
        return direct, direct.stopgap(plain_schedule(direct.model.program.forked(), direct.clock))
    return None, None


def _showing_only_better(control: Control) -> Control:
    """Several models take their turns, and one's first schedules may be dearer than another's last."""
    show, least = control.on_schedule, math.inf

    def if_better(early: Result) -> None:
        nonlocal least
        if show and early.objective is not None and early.objective < least:
            least = early.objective
            show(early)

    return replace(control, on_schedule=show and if_better)


def _fleet_first(inputs: ClearingInputs, control: Control, clock: Clock) -> Result:
    """The whole model follows only if the fleet's plan misses the gap, and there is time and memory for it."""
    too_large = None
    try:
        check_size(inputs)
    except CaseError as refusal:
        if not corridors_fit(inputs):
            raise
        too_large = refusal
    control.on_progress(Progress("Building the model"))
    direct, stopgap = _direct(inputs, control, clock)
    planned, neutral = plan_fleet(inputs, control, clock), [("neutral", 0.0)]
    if planned is None:
        if too_large and not stopgap and not clock.expired():
            raise too_large
        return stopgap if too_large and stopgap else _whole(inputs, control, clock, neutral, direct, stopgap)[0]
    if planned.status == "optimal":
        return planned
    other = stopgap
    if not too_large and _is_safe(inputs, clock):
        other = _whole(inputs, control, clock, neutral, None, stopgap)[0]
        if other.status == "optimal":
            return other
    elif not clock.expired() and planned.message.startswith(why_stopped(clock)):
        planned.message = _TOO_MANY_ROUTES
    if other and other.objective is not None and planned.objective is not None and other.objective < planned.objective:
        return _bounded(other, planned.bound)
    return _bounded(planned, other.bound if other else None)


def _bounded(result: Result, bound: float | None) -> Result:
    """With another bound, if that is the higher."""
    known = max(-math.inf if each is None else each for each in (result.bound, bound))
    if result.objective is None or not math.isfinite(known):
        return result
    return replace(result, bound=min(known, result.objective), gap=relative_gap(result.objective, known))


def _whole(
    inputs: ClearingInputs,
    control: Control,
    clock: Clock,
    attitudes: Sequence[tuple[str, float]],
    direct: Clearing | None,
    stopgap: Result | None,
) -> list[Result]:
    clearing = None
    if not (direct and stopgap) or _growth(inputs) * direct.build_seconds < clock.seconds_left:
        with suppress(Stopped):
            clearing = Clearing(inputs, control, clock)

    if clearing is None:
        if direct and stopgap and not direct.clock.expired():
            found = direct.search(direct.model.program, None, "Searching with the trains' routes fixed")
            stopgap = direct.stopgap(found.best, stopgap.objective) or stopgap
        failure = nothing_found(inputs.case, clock)
        failure.message = failure.message if clock.cancelled() else _NO_MODEL
        return [at_forecast(stopgap, risk) or replace(failure) for risk, _ in attitudes]

    with_fallback = stopgap is None and inputs.settings.method != "plain"
    base = clearing.search_at_forecast(with_fallback)
    if base.infeasible and inputs.window.held is not None:  # The held decisions may be at fault, not the case.
        return [Result(inputs.case, "infeasible") for _ in attitudes]
    if base.infeasible and clearing.ease_final_energy():
        base = clearing.search_at_forecast(with_fallback)
    if stopgap and stopgap.objective is not None and stopgap.objective < base.objective and clearing.clock.expired():
        stopgap = _bounded(stopgap, base.bound)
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
