"""Why a unit is on or off: the rules that hold it, and what it earns or would earn at the result's prices."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.case.case import Cell
from engine.case.fields import Series
from engine.case.grid_tables import GridUnit
from engine.case.problems import in_periods, listed
from engine.model.components.thermal.derating import Derating
from engine.result import Result
from engine.studies.clearing.explaining.journeys import reserve_profit
from engine.studies.clearing.explaining.reading import inputs_behind, tables_of
from engine.studies.clearing.margin.solved import Solved
from engine.studies.clearing.margin.units import Costs
from engine.studies.explaining.declaration import Breakdown, Explanation, WhatIf
from engine.studies.explaining.wording import dollars, per_mwh, period_in

_CENT = 0.005
_SUPPLY = ("commitment", "renewable_output", "storage", "demand")


def explain_unit(result: Result, name: str, period: int) -> Explanation:
    status = UnitStatus(result, name, period)
    state, other = ("on", "off") if status.is_on else ("off", "on")
    paragraphs = [" ".join(each) for each in (status.facts(), status.reasons())]
    options: dict[str, Cell] = {"unit": name, "period": period + 1, "status": other}
    what_if = WhatIf(f"What if {name} were {other} in period {period + 1}?", "what_if_unit", options)
    return Explanation(
        f"{name} is {state} in period {period + 1}",
        paragraphs,
        [earnings] if status.is_on and (earnings := status.earnings()).parts else [],
        None if status.kept_off() else what_if,
        {"on": status.is_on, "first": status.spell[0] + 1, "last": status.spell[-1] + 1},
    )


class UnitStatus:
    def __init__(self, result: Result, name: str, t: int) -> None:
        self._whole = whole = Solved(inputs_behind(result), tables_of(result))
        self._t, self._dt = t, whole.horizon.dt
        self.unit: GridUnit = next(unit for unit in whole.inputs.units if unit.name == name)
        self._rows = {
            table: whole.tables[table][whole.tables[table]["unit"] == name] for table in ("commitment", "dispatch")
        }
        self._on = self._own("commitment", "on") > 0.5
        self.is_on = bool(self._on[t])
        changes = np.flatnonzero(self._on != self._on[t])
        self.spell = range(changes[changes < t].max(initial=-1) + 1, changes[changes > t].min(initial=len(self._on)))
        """The periods around this one in which it has the same status."""
        self._derating = Derating.under(whole.outages, self.unit, whole.inputs.periods, self._dt)
        self._prices, self._costs = whole.prices_at(self.unit.bus), Costs.of(whole.inputs, [self.unit])
        self._is_chp = any(corner.unit == name for corner in whole.inputs.chp_regions)

    def _own(self, table: str, column: str) -> np.ndarray:
        return self._whole.read(self._rows[table], "unit", [self.unit.name], column)[..., 0, :]

    def facts(self) -> Iterator[str]:
        unit, t, whole = self.unit, self._t, self._whole
        spell = f", as it is throughout {in_periods(self.spell)}" * (len(self.spell) > 1)
        yield f"{unit.name} is {'on' if self.is_on else 'off'} in {period_in(whole.inputs, t)}{spell}."
        price = f"The {'day-ahead ' * (len(whole.stages) > 1)}price at {unit.bus} is {per_mwh(self._prices[0, t])}"
        if not self.is_on:
            yield price + ("." if self._is_chp or self._derating.out[t] else f", and {self._least_mean_cost()}.")
            return
        output = whole.probabilities @ self._own("dispatch", "output_mw")
        ends = {"its minimum": unit.min_mw, "its maximum": self._derating.max_mw[t]}
        at = next((f", {words}" for words, mw in reversed(ends.items()) if mw and abs(output[t] - mw) < 1e-5), "")
        yield (
            f"It gives {output[t]:z,.1f} MW{at}{' on average over the scenarios' * (len(whole.stages) > 1 and not at)}."
        )
        more, last = (each[0, 0, t] for each in self._costs.marginal(output.reshape(1, 1, -1)))
        marginal = (
            f", and its {'last' if output[t] > 1e-5 else 'first'} MWh costs "
            f"{dollars(last if output[t] > 1e-5 else more)}"
        )
        yield f"{price}{marginal * (not self._is_chp)}."

    def _running_costs(self) -> tuple[np.ndarray, np.ndarray]:
        """By period, the outputs at which its cost changes slope, and an hour's cost at each."""
        power, emission, most = self._costs.power[0], self._costs.emission[0], self._derating.max_mw
        offers = [offer.up_to_mw for offer in self._whole.inputs.offers if offer.unit == self.unit.name]
        points = [self.unit.min_mw, *power.kinks, *emission.kinks, self.unit.max_mw]
        mw = np.minimum(np.reshape(points, (-1, 1)), np.minimum(most, max(offers, default=np.inf)))
        return mw, power(mw) + self._costs.fuel * mw + self._costs.carbon_price * emission(mw)

    def _least_mean_cost(self) -> str:
        mw, cost = (each[:, self._t] for each in self._running_costs())
        if not (mw > 0).any():
            return "it has no output to sell"
        means = cost[mw > 0] / mw[mw > 0]
        if mw[0] == 0 and cost[0] == 0:
            return f"its first MWh would cost {dollars(means[0])}"
        return f"at its most efficient output it would cost {per_mwh(means.min())}"

    def _rule_of_history(self) -> str | None:
        if self._t < self._derating.held_periods and (hours := self.unit.initial_h):
            way, least = ("up", self.unit.min_up_h) if hours > 0 else ("down", self.unit.min_down_h)
            state = "on" if hours > 0 else "off"
            return (
                f"It had been {state} for only {abs(hours):g} h when the horizon began, and its minimum {way} time "
                f"is {least:g} h."
            )
        return None

    def kept_off(self) -> str | None:
        """Why no schedule could have it on, if the case says so."""
        if self._derating.out[self._t]:
            return "It cannot run then, because of an outage."
        return None if self.is_on else self._rule_of_history()

    def kept_on(self) -> str | None:
        if not self.is_on:
            return None
        if self.unit.must_run or (self.unit.must_run_when is not None and self.unit.must_run_when[self._t] > 0):
            return f"The case says that it must run, by its {'must_run' if self.unit.must_run else 'must_run_when'}."
        return self._rule_of_history()

    def reasons(self) -> Iterator[str]:
        if rule := self.kept_off() or self.kept_on():
            yield rule
        else:
            yield from self._why_on() if self.is_on else self._why_off()

    def _streams(self) -> dict[str, Series]:
        """Its money by period, as the settlements count it."""
        whole, dt, mean = self._whole, self._dt, self._whole.probabilities
        system = whole.tables["system_prices"].assign(market="")

        def price(column: str) -> np.ndarray:
            return whole.read(system, "market", [""], column)[:, 0]

        reserve = whole.paid(price("spinning_reserve"), dt * self._own("dispatch", "reserve_mw"))
        reserve += sum(
            dt * price(f"flex_{way}")[0] * self._own("commitment", f"flex_{way}_mw") for way in ("up", "down")
        )
        return {
            "Energy sales": whole.paid(self._prices, dt * self._own("dispatch", "output_mw")),
            "Reserve and ramping": reserve
            + reserve_profit(whole, self.unit.name)
            - self._own("commitment", "ramping_cost"),
            "Heat sales": whole.paid(price("heat"), dt * self._own("dispatch", "heat_mw")),
            "Running cost": -mean @ self._own("dispatch", "cost"),
        }

    def earnings(self) -> Breakdown:
        parts = [(label, float(amounts[self.spell].sum())) for label, amounts in self._streams().items()]
        switching = self._own("commitment", "startup_cost")[self.spell.start : self.spell.stop + 1].sum()
        parts = [part for part in (*parts, ("Start-up and shut-down cost", -float(switching))) if abs(part[1]) > 1e-9]
        return Breakdown(f"Its earnings in {in_periods(self.spell)}", "$", parts, "Profit")

    def _why_on(self) -> Iterator[str]:
        net, profit = np.sum(list(self._streams().values()), axis=0), self.earnings().total
        now, is_long = float(net[self._t]), len(self.spell) > 1
        if abs(now) < _CENT and not self._own("dispatch", "output_mw")[:, self._t].any() and profit > -_CENT:
            yield "It only stands by, which costs nothing in this period."
            return
        if now > -_CENT and profit > -_CENT:
            earns = (
                f"It earns {dollars(now)} more than it costs to run in this period"
                if now >= _CENT
                else "It just covers its running cost in this period"
            )
            yield earns + (
                f", and {dollars(profit)} over the whole run, after any start-up cost."
                if abs(profit - now) >= _CENT
                else "."
            )
            return
        yield f"It {f'loses {dollars(-now)}' if now <= -_CENT else 'covers its running cost'} in this period."
        if profit > -_CENT:
            yield f"Over the whole run it earns {dollars(profit)}, after any start-up cost."
        elif is_long or abs(profit - now) >= _CENT:
            yield f"Over the whole run, with any start-up cost, it loses {dollars(-profit)}."
        if needed := self._needed():
            yield needed
        elif now <= -_CENT and (ties := list(self._keeps_running())):
            yield f"Stopping it for this period is hindered by {listed(ties)}."
        if profit <= -_CENT and not needed:
            yield from self._why_prices_fall_short()

    def _why_prices_fall_short(self) -> Iterator[str]:
        output, t = self._own("dispatch", "output_mw"), self._t
        counted = self._whole.probabilities > 0
        more, last = (each[counted, 0, t] for each in self._costs.marginal(output[:, np.newaxis]))
        price = self._prices[counted, t]
        if output[counted, t].min() > 1e-5 and (abs(price - more) < _CENT).any() | (abs(price - last) < _CENT).any():
            yield "The price pays for its last MWh, but has nothing in it for the cost of starting or of being on."
        yield "Prices alone do not show why it is worth running. Solving again with it off does."

    def _keeps_running(self) -> Iterator[str]:
        unit, t, spell, horizon = self.unit, self._t, self.spell, self._whole.horizon
        has_started = spell.start > 0 or (unit.initial_h or 0) < 0
        if has_started and t - spell.start < horizon.whole_periods(unit.min_up_h) > 1:
            yield f"its minimum up time of {unit.min_up_h:g} h"
        if t > spell.start and (before := self._own("dispatch", "output_mw")[:, t - 1].max()) > unit.shutdown_mw + 1e-5:
            yield f"its shut-down limit of {unit.shutdown_mw:g} MW, when it gives {before:,.1f} MW just before"
        if t + 1 < spell.stop and (t > spell.start or not has_started):
            if horizon.whole_periods(unit.min_down_h) > 1:
                yield f"its minimum down time of {unit.min_down_h:g} h"
            if self._least_start_cost():
                yield f"the {dollars(self._least_start_cost())} or more that it costs to start again"

    def _needed(self) -> str | None:
        """Whether everything else that is running falls short, whatever the grid."""
        whole, t = self._whole, self._t
        now = {
            name: rows[rows["period"] == t + 1].assign(period=1)
            for name, rows in whole.tables.items()
            if name in _SUPPLY
        }
        then = Solved(replace(whole.inputs, periods=1), whole.tables | now)
        most = [
            whole.outages.available("unit", unit.name)[t] * unit.max_mw * (unit is not self.unit)
            for unit in whole.inputs.units
        ]
        supply = most @ then["commitment", "on"] + then["renewable_output", "available_mw"].sum(axis=1)
        supply += (then["storage", "discharge_mw"] - then["storage", "charge_mw"]).sum(axis=1)
        short = float((then["demand", "served_mw"].sum(axis=1) - supply).max())
        if short < 0.05:
            return None
        worst = " in the tightest scenario" * (len(whole.stages) > 1)
        return (
            f"Without it, the other running units at full output would leave the load {short:,.1f} MW short{worst}, "
            "with renewables and storage as they are."
        )

    def _least_start_cost(self) -> float:
        tiers = [tier.cost for tier in self._whole.inputs.startup_costs if tier.unit == self.unit.name]
        return min(tiers, default=self.unit.startup_cost)

    def _why_off(self) -> Iterator[str]:
        unit, t, spell, whole = self.unit, self._t, self.spell, self._whole
        has_stopped = spell.start > 0 or (unit.initial_h or 0) > 0
        if has_stopped and t - spell.start < whole.horizon.whole_periods(unit.min_down_h) > 1:
            yield f"It stopped in period {spell.start + 1}, and its minimum down time is {unit.min_down_h:g} h."
        if self._is_chp:
            yield "What a CHP unit would earn depends on its heat too, which these prices alone do not settle."
            return
        mw, cost = self._running_costs()
        chance = whole.probabilities.reshape(-1, 1, 1)
        margin = self._dt * (whole.as_duals(self._prices)[:, np.newaxis] * mw - chance * cost).max(axis=1).sum(axis=0)
        if margin[t] < _CENT:
            yield (
                f"Running in this period would lose at least {dollars(-margin[t])} on its energy."
                if margin[t] <= -_CENT
                else "No output would earn more than it costs in this period."
            )
            return
        yield f"At this price it could earn up to {dollars(margin[t])} in this period, before any start-up cost."
        best = self._best_run(np.where(self._derating.out, -1e12, margin))
        if best < _CENT:
            yield f"But no run through this period would pay, given {listed(self._obstacles())}."
        else:
            yield f"A run through this period could earn up to {dollars(best)} after that cost, if its ramps allowed."
            yield (
                "But its own output would lower the prices, and the schedule is only the best to within the gap, "
                "so prices alone do not settle it."
            )

    def _obstacles(self) -> Iterator[str]:
        if cost := self._least_start_cost() + self.unit.shutdown_cost:
            yield f"the {dollars(cost)} that it costs to start{' and stop' * bool(self.unit.shutdown_cost)}"
        if self._whole.horizon.whole_periods(self.unit.min_up_h) > 1:
            yield f"its minimum up time of {self.unit.min_up_h:g} h"

    def _best_run(self, margin: Series) -> float:
        """The most that it gains by being on for some periods of this spell that include this one."""
        unit, t, spell, periods = self.unit, self._t, self.spell, len(margin)
        firsts, ends = np.arange(spell.start, t + 1), np.arange(t + 1, spell.stop + 1)
        switching, earned = self._own("commitment", "startup_cost"), np.r_[0, margin.cumsum()]
        # A run that joins the one before or after it saves that one's stop or start, and has no minimum time.
        joins_last = (firsts == spell.start) & (spell.start > 0 or (unit.initial_h or 1) > 0)
        opening = np.where(joins_last, switching[spell.start], -self._least_start_cost()) - earned[firsts]
        at_end = switching[spell.stop] if spell.stop < periods else 0.0
        closing = np.where(ends == spell.stop, at_end, -unit.shutdown_cost) + earned[ends]
        soonest = np.where(joins_last, 0, firsts + self._whole.horizon.whole_periods(unit.min_up_h) - t - 1)
        best_from = np.maximum.accumulate(closing[::-1])[::-1]
        return float((opening + best_from[np.clip(soonest, 0, len(ends) - 1)]).max())
