"""Small changes to the units' output and reserves, under the rules of docs/model.md."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.case.grid_tables import GridUnit
from engine.case.inputs import grouped
from engine.model.components.curves import Curve, cost_curve, emission_curve
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.margin.amounts import ITEM, PERIOD, STAGE, Amount, Array
from engine.studies.clearing.margin.changes import REACHED, Action, Changes, Rule, column, names_of, slopes
from engine.studies.clearing.margin.limits_in_time import daily, into_look_ahead
from engine.studies.clearing.margin.reserves import Awards, total
from engine.studies.clearing.margin.solved import Solved


@dataclass(frozen=True, eq=False)
class Costs:
    """What the units' output costs, with fuel and carbon."""

    power: list[Curve]
    emission: list[Curve]
    fuel: Array
    carbon_price: Array

    @staticmethod
    def of(inputs: ClearingInputs, units: Sequence[GridUnit]) -> "Costs":
        offers, shape = grouped(inputs.offers, "unit"), (inputs.settings.cost_segments, inputs.periods)
        prices: dict[str | None, Array] = {fuel.name: fuel.price for fuel in inputs.fuels}
        fuel = [unit.heat_rate * prices.get(unit.fuel, np.zeros(inputs.periods)) for unit in units]
        return Costs(
            [cost_curve(unit, offers.get(unit.name, ()), *shape) for unit in units],
            [emission_curve(unit, *shape) for unit in units],
            np.array(fuel).reshape(-1, inputs.periods),
            inputs.settings.carbon_price,
        )

    def marginal(self, mw: Array) -> tuple[Array, Array]:
        """Of one more MWh, and of the last."""
        own = slopes(self.power, mw)
        emitted = slopes(self.emission, mw) if self.carbon_price.any() else (0, 0)
        return own[0] + self.fuel + self.carbon_price * emitted[0], own[1] + self.fuel + self.carbon_price * emitted[1]


def has_joint_cost(unit: GridUnit) -> bool:
    return bool(unit.heat_quadratic_cost or unit.power_heat_cost)


class Units:
    def __init__(self, m: Changes, solved: Solved, awards: Sequence[Awards], free_decisions: bool) -> None:
        """With `free_decisions`, a unit counts as on wherever it could have been on for nothing."""
        self._m, self._solved, inputs = m, solved, solved.inputs
        self._units, self._names, dt = inputs.units, names_of(inputs.units), solved.horizon.dt
        units, now = self._units, solved["dispatch", "output_mw"]
        self._rise, self._fall = dt * column(units, "ramp_up_mw_h"), dt * column(units, "ramp_down_mw_h")
        self._least = column(units, "min_mw")
        self._span = column(units, "max_mw") - self._least
        self._most = solved.by_period([derating.max_mw for derating in solved.deratings])
        self._chp = {corner.unit for corner in inputs.chp_regions}
        self.on = solved["commitment", "on"] > 0.5
        if free_decisions:
            self.on |= self._free_to_run(now)

        costs = Costs.of(inputs, [self._without_joint_cost(unit) for unit in units])
        offers = grouped(inputs.offers, "unit")
        offered = [max((offer.up_to_mw for offer in offers.get(unit.name, ())), default=np.inf) for unit in units]
        most = np.minimum(self._most, np.reshape(offered, (-1, 1)))
        gives = Action("unit", self._names, "{name} would give {amount} MWh {more}")
        self.output = m.variable(gives, now, self._least * self.on, most * self.on, *costs.marginal(now))
        m.inject(solved.buses_of(units), self.output)

        self._spinning = self._add_spinning()
        self._add_ramps()
        self.flex = self._add_flexible_ramping()
        self._add_awards(awards)
        daily(m, solved, "the daily energy of {}", self._names, self.output, column(units, "daily_energy_mwh"))
        self._add_emission_cap(costs)

    def _without_joint_cost(self, unit: GridUnit) -> GridUnit:
        return replace(unit, quadratic_cost=0.0) if unit.name in self._chp and has_joint_cost(unit) else unit

    def _rule(self, words: str) -> Rule:
        return Rule(words, self._names)

    def _was_on(self, on: Array) -> Array:
        history = column(self._units, "initial_h", 0)
        return np.c_[np.where(history == 0, on[:, :1], history > 0), on[:, :-1]]

    def _free_to_run(self, output: Array) -> Array:
        """Where a unit could stand by at 0 MW with no cost, no further start and no ramp limit broken."""
        inputs, deratings = self._solved.inputs, self._solved.deratings
        tiers = {tier.unit for tier in inputs.startup_costs if tier.cost}
        counts_emission = inputs.settings.carbon_price.any() or inputs.settings.emission_cap is not None
        free = np.zeros(self.on.shape, bool)
        for index, (unit, derating) in enumerate(zip(self._units, deratings, strict=True)):
            if unit.min_mw or unit.no_load_cost or unit.name in self._chp or (unit.emission_fixed and counts_emission):
                continue
            has_started = self.on[index].any() or (unit.initial_h or 1) > 0
            if has_started or not (unit.startup_cost or unit.name in tiers):
                free[index, derating.held_periods :] = ~(self.on[index] | derating.out)[derating.held_periods :]
        before = np.c_[column(self._units, "initial_mw", 0), output.max(axis=0)[:, :-1]]
        after = np.c_[output.max(axis=0)[:, 1:], np.zeros(len(free))]
        return free & (before <= self._fall + REACHED) & (after <= self._rise + REACHED)

    def _add_spinning(self) -> Amount:
        m, required = self._m, self._solved.inputs.settings.spinning_reserve_mw
        if not required.any():
            return Amount.of(0)
        spinning = m.variable(Action(""), self._solved["dispatch", "reserve_mw"], 0, np.where(self.on, np.inf, 0))
        m.at_most(
            self._rule("the room that {} keeps for spinning reserve"), self.output + spinning, self._most, self.on
        )
        m.meet(Rule("the spinning reserve requirement"), spinning, required)
        return spinning

    def _add_ramps(self) -> None:
        m, solved, units, on, output = self._m, self._solved, self._units, self.on, self.output
        was_on, top = self._was_on(on), output + self._spinning
        stays_on = np.c_[on[:, 1:], np.ones(len(on), bool)]
        falls_from = column(solved.deratings, "falls_from_mw", np.nan)
        rises_from = np.where(np.isnan(falls_from), np.nan, column(units, "initial_mw"))
        up, down = self._rule("the ramp-up limit of {}"), self._rule("the ramp-down limit of {}")
        m.at_most(up, top - output.before(rises_from), self._rise, on & was_on)
        m.at_most(down, output.before(falls_from) - output, self._fall, on & was_on)
        m.at_least(down, output, -self._fall, on & ~was_on)
        m.at_least(up, output, -self._rise, on & ~stays_on)

        startup_mw = column(units, "startup_mw") * np.ones(on.shape)
        startup_mw[:, :1] = np.maximum(startup_mw[:, :1], column(units, "first_startup_mw", -np.inf))
        shutdown_mw, max_mw = column(units, "shutdown_mw"), column(units, "max_mw")
        m.at_most(self._rule("the start-up limit of {}"), top, startup_mw, on & ~was_on & (startup_mw < max_mw))
        m.at_most(self._rule("the shut-down limit of {}"), top, shutdown_mw, on & ~stays_on & (shutdown_mw < max_mw))
        ends_below = column(solved.deratings, "ends_below_mw")
        m.at_most(self._rule("the coming outage of {}"), output.take([-1], PERIOD), ends_below)
        is_slow = (np.minimum(self._rise, self._fall) < self._span) | (shutdown_mw < max_mw)
        into_look_ahead(m, solved, "the ramp limit of {}", self._names, output, is_slow)

    def _add_flexible_ramping(self) -> tuple[Amount, Amount] | None:
        m, settings, on, output = self._m, self._solved.inputs.settings, self.on, self.output
        if settings.flex_up_mw is None and settings.flex_down_mw is None:
            return None
        awards, move = [], output - output.take([0], STAGE)
        is_scenario = (np.arange(m.shape[0]) > 0).reshape(-1, 1, 1)
        for way, sign, ramp in (("up", 1, self._rise), ("down", -1, self._fall)):
            holders = [f"{way}ward ramping held by {name}" for name in self._names]
            holds = Action("flexible ramping", holders, "there would be {amount} MW {more} {name}", False)
            now, price = self._solved["commitment", f"flex_{way}_mw"], column(self._units, f"flex_{way}_price")
            awards.append(award := m.variable(holds, now, 0, np.where(on, ramp, 0), price))
            if (required := getattr(settings, f"flex_{way}_mw")) is not None:
                m.meet(Rule(f"the requirement for {way}ward flexible ramping"), award, required)
            within = self._rule(f"the ramp that {{}} keeps for {way}ward flexible ramping")
            m.at_most(within, award + sign * move, ramp, on & (ramp < self._span) & is_scenario)
        room = self._rule("the room that {} keeps for flexible ramping")
        m.at_most(room, output + awards[0], self._most, on)
        m.at_least(room, output - awards[1], self._least, on)
        return awards[0], awards[1]

    def _add_awards(self, awards: Sequence[Awards]) -> None:
        m, on, room = self._m, self.on, self._rule("the room that {} keeps for reserve")
        flex_up, flex_down = self.flex or (Amount.of(0), Amount.of(0))
        offers = {(offer.provider, offer.reserve) for offer in self._solved.inputs.reserve_offers}
        for way in dict.fromkeys(each.product.direction for each in awards):
            products = [each.product for each in awards if each.product.direction == way]
            offering = np.array([[(name, each.name) in offers for each in products] for name in self._names], bool)
            offering = offering.reshape(-1, len(products))
            where = offering.any(axis=1, keepdims=True)
            if way == "up":
                m.at_most(room, self.output + self._spinning + flex_up + total(awards, way), self._most * on, where)
            else:
                m.at_least(room, self.output - flex_down - total(awards, way), self._least * on, where)
            for minutes in {each.minutes for each in products}:
                most = column(self._units, f"ramp_{way}_mw_h") * minutes / 60
                m.at_most(self._rule("how fast {} can deliver reserve"), total(awards, way, minutes), most)

    def _add_emission_cap(self, costs: Costs) -> None:
        solved, cap = self._solved, self._solved.inputs.settings.emission_cap
        if cap is None:
            return
        rates = slopes(costs.emission, self.output.now)
        more = solved.horizon.dt * self.output.along(*rates).sum(ITEM).sum(PERIOD)
        if solved.is_rolled:
            self._m.hold(Rule("the emission cap", is_seam=True), more)
        else:
            emitted = (
                solved["dispatch", "emissions"].sum(axis=(1, 2), keepdims=True) + solved["routes", "emissions"].sum()
            )
            self._m.at_most(Rule("the emission cap"), more + emitted, cap * (1 - 1e-9))
