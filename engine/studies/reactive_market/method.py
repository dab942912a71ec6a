"""How the markets are cleared: a first schedule for every period, and then the search for lower payments."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from engine.case.problems import Problem, in_periods
from engine.control import Control, Progress
from engine.parallel.mapping import STOPPED, Unfinished, parallel_map
from engine.result import Result
from engine.solving.clock import Clock, Stopped
from engine.solving.reporting import nothing_found, why_stopped
from engine.studies.allowance import search_clock
from engine.studies.reactive_market.auction import Auction, Cleared
from engine.studies.reactive_market.diagnosis import Failure, diagnose, explain
from engine.studies.reactive_market.inputs import ReactiveInputs
from engine.studies.reactive_market.model import AcModel, Operation, production_cost
from engine.studies.reactive_market.periods import Period, periods_of
from engine.studies.reactive_market.results import result_of
from engine.studies.reactive_market.settlement import Bids
from engine.studies.reactive_market.size import size_of

LOCAL = "This is a local optimum: under AC flow no bound proves that it is the best."
SMALL_WORK = 100
"""Buses times periods, below which starting other processes would take longer than the solves."""


def solve(inputs: ReactiveInputs, control: Control) -> Result:
    clock = search_clock(inputs, control, size_of(inputs))
    control.on_progress(Progress("Building the model"))
    periods, uniform = periods_of(inputs), inputs.settings.settlement == "uniform"
    position: dict[object, int] = {}
    twins = [position.setdefault(period.signature, len(position)) for period in periods]
    distinct = list(dict(zip(twins, periods, strict=True)).values())

    def each(function: Callable[[Any, Control], Any], items: Sequence[Any], phase: str) -> list[Any]:
        timed = replace(control, cancelled=clock.expired)
        if len(items) * len(inputs.buses) >= SMALL_WORK:
            return parallel_map(function, items, timed, phase)
        control.on_progress(Progress(phase))
        return [STOPPED if clock.expired() else function(item, timed) for item in items]

    found = each(_first_at_uniform_prices if uniform else _least_cost, distinct, "Solving the AC flow of each period")
    outcomes = [(period, found[twin]) for period, twin in zip(periods, twins, strict=True)]
    if not all(isinstance(outcome, Operation) for outcome in found):
        return _failed(inputs, outcomes, clock)
    message = LOCAL
    if uniform:
        if control.on_schedule and not clock.expired():
            early = result_of(inputs, periods, [found[twin] for twin in twins], "The search is still going on.")
            control.on_schedule(early)
        better = each(_improved, list(zip(distinct, found, strict=True)), "Searching for lower payments")
        found = [old if isinstance(new, Unfinished) else new for old, new in zip(found, better, strict=True)]
        if clock.expired():
            message = f"{why_stopped(clock)}. This is the best schedule found so far."
    return result_of(inputs, periods, [found[twin] for twin in twins], message)


def _least_cost(period: Period, control: Control) -> Operation | Failure | Unfinished:
    clock = Clock(control.cancelled)
    try:
        model = AcModel.of(period, production_cost, clock)
        for strategy in ("monotone", "adaptive"):
            if (operation := model.solve(*model.bounds(), clock, mu_strategy=strategy, max_iter=500)).balanced:
                return model.valued(operation)
        return diagnose(period, clock)
    except Stopped:
        return STOPPED


def _first_at_uniform_prices(period: Period, control: Control) -> Operation | Failure | Unfinished:
    clock = Clock(control.cancelled)
    try:
        cleared = Auction(period, clock).first()
        return cleared.operation if cleared else diagnose(period, clock)
    except Stopped:
        return STOPPED


def _improved(start: tuple[Period, Operation], control: Control) -> Operation:
    period, operation = start
    first = Cleared(operation, Bids(period).settle(operation.output))
    try:
        return Auction(period, Clock(control.cancelled)).improved(first).operation
    except Stopped:
        return operation


def _failed(inputs: ReactiveInputs, outcomes: list[tuple[Period, Any]], clock: Clock) -> Result:
    if failures := [(period, outcome) for period, outcome in outcomes if isinstance(outcome, Failure)]:
        first = failures[0][0].stage
        when = in_periods(period.index for period, _ in failures if period.stage == first)
        message = f"No AC power flow within the limits was found for {when} of the {first} market."
        return Result(inputs.case, "no_solution", message=message, problems=list(explain(inputs, failures)))
    if clock.expired():
        done = sum(isinstance(outcome, Operation) for _, outcome in outcomes)
        result = nothing_found(inputs.case, clock)
        result.message += f" Every period needs an AC power flow, and {done:,} of {len(outcomes):,} had one."
        return result
    reasons = dict.fromkeys(outcome.reason for _, outcome in outcomes if isinstance(outcome, Unfinished))
    problems = [Problem(reason, severity="warning") for reason in reasons]
    return Result(inputs.case, "no_solution", message="Some periods were not solved.", problems=problems)
