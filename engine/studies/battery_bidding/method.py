"""Price takers do not affect each other, so each battery is solved by itself."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.case.problems import CaseError, Problem
from engine.control import Control, Progress
from engine.model.components.ledger import Horizon
from engine.parallel.mapping import Unfinished, parallel_map
from engine.result import INFEASIBLE, Result
from engine.solving.clock import Clock, Stopped
from engine.solving.infeasibility.diagnosis import explain
from engine.solving.milp.search import MipResult, search
from engine.solving.program import Solution
from engine.solving.reporting import plain_note, progress_of, result_of
from engine.studies.allowance import search_clock
from engine.studies.battery_bidding.checks import missing_prices
from engine.studies.battery_bidding.inputs import Bidder, BiddingInputs, BiddingSettings, Budgets, budgets_of
from engine.studies.battery_bidding.limit_values import limit_values
from engine.studies.battery_bidding.model import EXACT, BiddingModel
from engine.studies.battery_bidding.outputs import FIGURES, RESULTS
from engine.studies.battery_bidding.results import BatteryBids, columns_of, resting
from engine.studies.battery_bidding.size import size_of
from engine.studies.synopsis.limit_kinds import LIMIT_VALUES
from engine.studies.synopsis.trials import MOST_PERIODS, LimitValue
from engine.studies.tabulate import Columns, listed_table, long_table

_MANY = 20
"""With fewer batteries, starting other processes takes longer than it saves."""
EXACT_PERIODS = 48
"""Up to this length a battery is so quick to solve that it is proved exactly, whatever mip_gap allows."""


@dataclass(frozen=True)
class _Plan:
    outcome: MipResult
    columns: dict[str, Columns]
    plain: bool = False
    limit_values: Sequence[LimitValue] = ()


def require_prices(inputs: BiddingInputs) -> None:
    if problems := list(missing_prices(inputs, "error")):
        raise CaseError(problems)


def model_of(battery: Bidder, settings: BiddingSettings, periods: int, clock: Clock | None = None) -> BiddingModel:
    horizon = Horizon(periods, settings.period_hours)
    return BiddingModel(battery, horizon, battery.prices, settings.circle_segments, clock)


def solve(inputs: BiddingInputs, control: Control) -> Result:
    require_prices(inputs)
    settings = inputs.settings
    clock = search_clock(inputs, control, size_of(inputs))
    if stuck := [each for each in inputs.batteries if not resting(each, settings.period_hours, inputs.periods, 1e-6)]:
        return _infeasible(stuck, inputs, control, clock)
    plans = _plans(inputs, settings.mip_gap, control, clock)
    if stuck := [each for each, plan in zip(inputs.batteries, plans, strict=True) if plan.outcome.infeasible]:
        return _infeasible(stuck, inputs, control, clock)
    if (total := _total(plans)).best and not total.proves(settings.mip_gap) and not clock.expired():
        # Where profits and losses cancel, each battery's gap is too wide for their sum.
        closer = _plans(inputs, 0.0, control, clock)
        plans = closer if _total(closer).gap < total.gap else plans
    result = result_of(inputs.case, _total(plans), settings.mip_gap, clock, sign=-1)
    if result.solved:
        left_plain = sum(plan.plain for plan in plans)
        result.message += plain_note(left_plain, len(plans), "batteries trade only what they must")
        axes = {"battery": [battery.name for battery in inputs.batteries], "period": range(1, inputs.periods + 1)}
        for table in RESULTS:
            each = [plan.columns[table.name] for plan in plans]
            columns = {name: np.array([one[name] for one in each]) for name in each[0]}
            result.tables[table.name] = long_table(table, {**axes}, columns)
        listed = [row for plan in plans for row in plan.limit_values if all(each.limit_values for each in plans)]
        result.tables[LIMIT_VALUES.name] = listed_table(LIMIT_VALUES, listed)
        result.figures = {figure.name: float(result.table("profits")[figure.name].sum()) for figure in FIGURES}
    return result


def _infeasible(stuck: list[Bidder], inputs: BiddingInputs, control: Control, clock: Clock) -> Result:
    control.on_progress(Progress("Finding the limits that conflict"))
    problems = [problem for battery in stuck for problem in conflicts_of(battery, inputs, clock)]
    return Result(inputs.case, "infeasible", message=INFEASIBLE, problems=problems)


def conflicts_of(
    battery: Bidder, inputs: BiddingInputs, clock: Clock, model: BiddingModel | None = None
) -> list[Problem]:
    with suppress(Stopped):
        model = model or model_of(battery, inputs.settings, inputs.periods, clock)
        if found := explain(model.m, model.program({}, {}), inputs, clock):
            return found
    message = f"{battery.name} cannot meet all of its limits. Check its energy and power columns."
    return [Problem(message, inputs.at(battery, "final_mwh"), "conflict")]


def _plans(inputs: BiddingInputs, gap: float, control: Control, clock: Clock) -> list[_Plan]:
    batteries, count = inputs.batteries, len(inputs.batteries)
    plan = partial(_plan, inputs.settings, inputs.periods, gap, clock.ends_at, count * inputs.periods <= MOST_PERIODS)
    timed = replace(control, cancelled=clock.expired)
    done = parallel_map(plan, batteries, timed, "Bidding") if count >= _MANY else [Unfinished("")] * count

    def here(index: int) -> _Plan:
        def report(progress: Progress) -> None:
            control.on_progress(progress if count == 1 else Progress(progress.phase, done=index, total=count))

        return plan(batteries[index], Control(report, clock.cancelled), 1 / (count - index))

    return [here(index) if isinstance(found, Unfinished) else found for index, found in enumerate(done)]


def _plan(
    settings: BiddingSettings,
    periods: int,
    gap: float,
    ends_at: float,
    values_limits: bool,
    battery: Bidder,
    control: Control,
    share: float = 1.0,
) -> _Plan:
    """Once it has bids of its own, it searches for no more than its `share` of the time that is left."""
    clock = Clock.until(control.cancelled, ends_at)
    budgets, phase = budgets_of(settings), f"Bidding for {battery.name}"
    outcome, bids, values = MipResult(None, -np.inf), None, list[LimitValue]()
    if not clock.expired():
        control.on_progress(Progress(phase))
        turn = clock.share(share)

        def report(so_far: MipResult) -> None:
            nonlocal outcome
            outcome = so_far
            control.on_progress(progress_of(phase, so_far, sign=-1))

        def stop() -> bool:
            return clock.cancelled() or (outcome.gap < 1 and turn.expired())

        with suppress(Stopped):
            model = model_of(battery, settings, periods, clock)
            outcome = search_bids(model, budgets, gap, replace(clock, cancelled=stop), report)
            bids = outcome.best and BatteryBids.of(model, outcome.best.x)
            if outcome.best and values_limits:
                values = limit_values(model, outcome.best.x, settings, turn)
    if not bids and not outcome.infeasible:
        bids = BatteryBids.plain(battery, settings.period_hours, periods)
    if not bids:
        return _Plan(outcome, {})
    columns = columns_of(bids, budgets)
    loss = -float(columns["profits"]["guaranteed_profit"])
    return _Plan(MipResult(Solution(np.empty(0), loss), min(outcome.bound, loss)), columns, not outcome.best, values)


def search_bids(
    model: BiddingModel,
    budgets: Budgets,
    gap: float,
    clock: Clock,
    on_change: Callable[[MipResult], None] = lambda outcome: None,
) -> MipResult:
    gap = min(gap, EXACT) if model.horizon.periods <= EXACT_PERIODS else gap
    return search(model.program(model.battery.prices, budgets), gap, clock, on_change, model.idle())


def _total(plans: list[_Plan]) -> MipResult:
    outcomes = [plan.outcome for plan in plans]
    objective = sum(outcome.objective for outcome in outcomes)
    best = Solution(np.empty(0), objective) if np.isfinite(objective) else None
    return MipResult(best, sum(outcome.bound for outcome in outcomes))
