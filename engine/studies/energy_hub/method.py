"""How the bilevel problem is solved: the market's exact steps, then the hub's best choice among them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.case.fields import Series
from engine.case.problems import CaseError, Problem, in_periods
from engine.control import Control, Progress
from engine.result import INFEASIBLE, Result
from engine.solving.clock import Clock, Stopped
from engine.solving.infeasibility.diagnosis import explain
from engine.solving.milp.diving import dive_first
from engine.solving.milp.search import MipResult
from engine.solving.program import Mask, Solution, Vector
from engine.solving.reporting import nothing_found, progress_of, result_of, why_stopped
from engine.studies.allowance import search_clock
from engine.studies.energy_hub.cautions import CENT, beyond_price_limits, held_by_the_market, tied_plans
from engine.studies.energy_hub.inputs import PRICE_TAKER, HubInputs
from engine.studies.energy_hub.limit_values import limit_values
from engine.studies.energy_hub.market import Market
from engine.studies.energy_hub.model import HubModel
from engine.studies.energy_hub.results import HubPlan, schedule_of
from engine.studies.energy_hub.size import size_of
from engine.studies.energy_hub.steps import EDGE_MW, Step, price_at, trace, within
from engine.studies.energy_hub.ties import EXACT, TiedPlans
from engine.studies.synopsis.limit_kinds import LIMIT_VALUES
from engine.studies.tabulate import listed_table

_NEARBY_MW = 0.01


def solve(inputs: HubInputs, control: Control, values_limits: bool = True) -> Result:
    clock = search_clock(inputs, control, size_of(inputs))
    control.on_progress(Progress("Clearing the market without the hub"))
    try:
        market = Market(inputs, clock)
        if (reach := reach_of(inputs, market, clock)) is None:
            problems = explain(market.m, market.program, inputs, clock)
            return Result(inputs.case, "infeasible", message=INFEASIBLE, problems=problems)
        bidding = Bidding(inputs, market, *reach, control, clock)
        result = bidding.result()
    except Stopped:
        return nothing_found(inputs.case, clock)
    if bidding.planned and values_limits:
        values = limit_values(inputs, result, *bidding.planned, clock)
        result.tables[LIMIT_VALUES.name] = listed_table(LIMIT_VALUES, values)
    return result


def reach_of(inputs: HubInputs, market: Market, clock: Clock) -> tuple[Series, Series] | None:
    """The least and the most that the market can take from the hub. None if the hub cannot make it clear."""
    limit_mw = inputs.hub[0].transformer_mw
    # Looking past the transformer's limit tells the market's own edges from that limit.
    reach = market.reach(limit_mw + 1, clock)
    if reach is None or reach[0].max() > limit_mw + EDGE_MW or reach[1].min() < -limit_mw - EDGE_MW:
        return None
    return reach


class Bidding:
    def __init__(
        self, inputs: HubInputs, market: Market, least: Series, most: Series, control: Control, clock: Clock
    ) -> None:
        self.inputs, self.market, self.control, self.clock = inputs, market, control, clock
        self.least, self.most = least, most
        must_sell, must_buy = least > EDGE_MW, most < -EDGE_MW
        cap = self._limit("price_cap", must_sell, "power, so it could ask")
        floor = self._limit("price_floor", must_buy, "demand, so it could bid")
        without = market.lmp(market.holding(np.clip(0.0, least, most), clock))
        self.lmp_without_hub = np.where(must_sell | must_buy, np.nan, without)
        self.expected = np.select([must_sell, must_buy], [cap, floor], without[market.hub_bus])
        """The prices that a price taker plans on."""

        self.steps: list[list[Step]] = []
        """Empty until they have been traced."""
        self.planned: tuple[HubModel, Vector] | None = None
        """The first plan that was settled, which for a price taker is the one on the prices that it expects."""

    def traced(self, low: Series, high: Series, clock: Clock) -> list[list[Step]]:
        """The steps between two quantities. A hub that the market needs is paid its limit for just what is needed."""
        traced = []
        for t, steps in enumerate(trace(self.market, low, high, clock)):
            limit = float(self.expected[t])
            if not steps:
                steps = [Step(float(low[t]), float(high[t]), limit)]
            elif low[t] == self.least[t] > EDGE_MW and limit > steps[0].price:
                steps = [Step(steps[0].from_mw, steps[0].from_mw, limit), *steps]
            elif high[t] == self.most[t] < -EDGE_MW and limit < steps[-1].price:
                steps = [*steps, Step(steps[-1].to_mw, steps[-1].to_mw, limit)]
            traced.append(within(steps, self.inputs.hub[0].transformer_mw))
        return traced

    def _limit(self, setting: str, needed: Mask, why: str) -> float:
        value = getattr(self.inputs.settings, setting)
        if value is None and needed.any():
            message = (
                f"In {in_periods(np.flatnonzero(needed))} the market cannot clear without the hub's {why} any price "
                f"and its profit has no limit. Enter a {setting}."
            )
            raise CaseError([Problem(message, self.inputs.case.setting_place(setting))])
        return np.nan if value is None else value

    def taker_model(self) -> HubModel:
        flat = zip(self.least.tolist(), self.most.tolist(), self.expected.tolist(), strict=True)
        limit_mw = self.inputs.hub[0].transformer_mw
        return HubModel(self.inputs, [within([Step(*step)], limit_mw) for step in flat], self.clock)

    def result(self) -> Result:
        is_taker = self.inputs.settings.strategy == PRICE_TAKER
        taker = self.taker_model()
        self.control.on_progress(Progress("Planning on the prices without the hub"))
        # A price maker only starts from this plan, and keeps half of the time for its own search.
        clock = self.clock if is_taker else self.clock.share(1 / 2)
        planned = dive_first(taker.program, taker.equipment.rounded, EXACT, clock)
        if planned.infeasible or (is_taker and planned.best is None):
            return self._headline(taker, planned, EXACT)
        try:
            self.control.on_progress(Progress("Tracing the market's price steps"))
            self.steps = self.traced(self.least, self.most, self.clock)
            return self._as_taker(taker, planned) if is_taker else self._as_maker(taker, planned)
        except Stopped:
            if planned.best is None:
                raise
            return self._plain(taker, planned.best)

    def _plain(self, taker: HubModel, plan: Solution) -> Result:
        """The price taker's first plan, which needs only the steps around its own quantities to be priced."""
        message = f"{why_stopped(self.clock)}. This is a plan made on the prices without the hub."
        if not self.steps:
            quantity = taker.quantity(plan.x)
            low, high = (np.clip(quantity + side, self.least, self.most) for side in (-_NEARBY_MW, _NEARBY_MW))
            self.steps = self.traced(low, high, Clock())
            message += " Only the market's steps at its bids are listed."
        result = self._settled(Result(self.inputs.case, "feasible", message=message), taker, plan.x)
        if self.inputs.settings.strategy == PRICE_TAKER:
            result.figures["planned_profit"] = -plan.objective
        return replace(result, objective=result.figures["profit"])

    def _as_maker(self, taker: HubModel, planned: MipResult) -> Result:
        """It starts from a price taker's plan and tries those that tie with it, so it earns no less at any gap."""

        def report(outcome: MipResult) -> None:
            self.control.on_progress(progress_of("Searching for the best bids", outcome, -1))

        model, gap = HubModel(self.inputs, self.steps, self.clock), self.inputs.settings.mip_gap
        start = model.start_from(taker, planned.best.x) if planned.best else None
        outcome = dive_first(model.program, model.equipment.rounded, gap, self.clock, report, start)
        if planned.best and outcome.best and not outcome.proves(EXACT) and not self.clock.expired():
            tied = TiedPlans(self.inputs, self.expected, planned.objective, self.clock)
            outcome = replace(outcome, best=tied.better_than(model, outcome.objective).best or outcome.best)
        if outcome.best is None and not outcome.infeasible:
            raise Stopped
        result = self._headline(model, outcome, gap)
        if outcome.best is None:
            return result
        result = self._settled(result, model, outcome.best.x)
        # Within the gap, a quantity on an edge may have been put on the worse step. It is paid the better.
        profit = result.figures["profit"]
        if result.bound is None:
            return replace(result, objective=profit)
        bound = max(result.bound, profit)
        return replace(result, objective=profit, bound=bound, gap=(bound - profit) / max(abs(profit), 1))

    def _as_taker(self, taker: HubModel, planned: MipResult) -> Result:
        assert planned.best is not None
        result = self._settled(self._headline(taker, planned, EXACT), taker, planned.best.x)
        if result.status == "optimal":
            result = self._best_of_ties(result, taker, planned.best)
        result.figures["planned_profit"] = -planned.objective
        quantity = result.table("bids")["quantity_mw"].to_numpy(dtype=float)
        result.problems += held_by_the_market(self.inputs, quantity, self.least, self.most)
        profit = result.figures["profit"]
        if result.status == "optimal":
            return replace(result, objective=profit, bound=profit, gap=0.0)
        return replace(result, objective=profit, bound=None, gap=None)

    def _best_of_ties(self, result: Result, taker: HubModel, plan: Solution) -> Result:
        self.control.on_progress(Progress("Comparing the plans that tie"))
        tied = TiedPlans(self.inputs, self.expected, plan.objective, self.clock)
        model = HubModel(self.inputs, self.steps, self.clock)
        found, least = tied.best(model, model.start_from(taker, plan.x)), result.figures["profit"]
        if found.best and -found.objective > least + CENT:
            result = self._settled(result, model, found.best.x)
        with suppress(Stopped):
            if (lowest := tied.least_profit(self.steps)) is not None:
                least = min(least, lowest)
        result.problems += tied_plans(self.inputs, result.figures["profit"], least)
        if self.clock.expired():
            message = f"{why_stopped(self.clock)} before all of the plans that tie had been compared."
            return replace(result, status="feasible", message=message)
        return result

    def _headline(self, model: HubModel, outcome: MipResult, gap: float) -> Result:
        result = result_of(self.inputs.case, outcome, gap, self.clock, -1)
        if outcome.infeasible:
            self.control.on_progress(Progress("Finding the limits that conflict"))
            result.problems = explain(model.m, model.program, self.inputs, self.clock)
        return result

    def _settled(self, result: Result, model: HubModel, x: Vector) -> Result:
        self.control.on_progress(Progress("Clearing the market with the hub's bids"))
        self.planned = self.planned or (model, x)
        quantity = np.clip(model.quantity(x), self.least, self.most)
        price = np.array([price_at(steps, mw) for steps, mw in zip(self.steps, quantity.tolist(), strict=True)])
        plan = HubPlan(model.equipment, x, quantity, price, self.steps, self.lmp_without_hub)
        figures, tables = schedule_of(self.inputs, self.market, plan)
        problems = list(beyond_price_limits(self.inputs, quantity, price))
        return replace(result, figures=figures, tables=tables, problems=problems)
