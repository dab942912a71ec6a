"""Small changes to what the batteries charge, discharge and hold, on the routes that they took."""

from collections.abc import Sequence

import numpy as np

from engine.studies.clearing.margin.amounts import ITEM, PERIOD, STAGE, Amount, Array
from engine.studies.clearing.margin.changes import BOOKS, REACHED, Action, Changes, Rule, column, names_of
from engine.studies.clearing.margin.limits_in_time import daily, into_look_ahead
from engine.studies.clearing.margin.reserves import Awards, total
from engine.studies.clearing.margin.solved import Solved

_STORED = "the energy stored in {}"


class Batteries:
    def __init__(self, m: Changes, solved: Solved, awards: Sequence[Awards], free_decisions: bool) -> None:
        """With `free_decisions`, an idle battery may either charge or discharge."""
        self._m, self._solved, self._batteries = m, solved, solved.inputs.batteries
        self._names, index = names_of(self._batteries), solved.limits.grid.index
        at = solved["storage", "bus"][0]
        self._buses = np.array([index.get(bus, 0) for bus in at.ravel()], np.intp).reshape(at.shape)
        self._power = (at != "") * solved.available("battery", self._batteries)
        """The share of its power that a battery has at the grid."""
        self.charge, self.discharge = (
            self._add_power(way, may)
            for way, may in zip(("charge", "discharge"), self._modes(free_decisions), strict=True)
        )
        m.inject(self._buses, self.discharge - self.charge)
        energy = self._add_energy()
        cycles = column(self._batteries, "daily_cycles") * np.maximum(column(self._batteries, "energy_mwh"), 1e-12)
        daily(m, solved, "the daily cycles of {}", self._names, self.discharge, cycles)
        for direction in ("up", "down"):
            self._add_connections(self._add_awards(awards, direction, energy))

    def _column(self, name: str) -> Array:
        return column(self._batteries, name)

    def _modes(self, free_decisions: bool) -> tuple[Array, Array]:
        """Where each battery may charge, and where it may discharge."""
        solved, counted = self._solved, self._m.probabilities > 0
        charges, discharges = (solved["storage", f"{way}_mw"] > REACHED for way in ("charge", "discharge"))
        idle = (self._power > 0) & ~(charges | discharges)[counted].any(axis=0)
        # A solve holds the mode where it would pay to do both at once, and the tables do not say to which.
        price = solved.duals[:, self._buses, np.arange(idle.shape[1])]
        kept = self._column("charge_efficiency") * self._column("discharge_efficiency")
        wear = self._column("charge_cost") + kept * self._column("discharge_cost")
        wastes = (price * (1 - kept) + wear * self._m.probabilities.reshape(-1, 1, 1) < -1e-7).any(axis=0)
        charges, discharges = charges.max(axis=0), discharges.max(axis=0)
        may_charge, may_discharge = (self._column(f"min_{way}_mw") == 0 for way in ("charge", "discharge"))
        free = idle & free_decisions & ~(wastes & may_charge & may_discharge)
        self._m.is_whole &= not (idle & ~free & ~charges & ~discharges).any()
        return charges | (free & may_charge), discharges | (free & may_discharge)

    def _add_power(self, way: str, may: Array) -> Amount:
        action = Action(f"battery {way}", self._names, f"{{name}} would {way} {{amount}} MWh {{more}}")
        least, most = self._column(f"min_{way}_mw") * may, self._column(f"{way}_mw") * self._power * may
        return self._m.variable(action, self._solved["storage", f"{way}_mw"], least, most, self._column(f"{way}_cost"))

    def _add_energy(self) -> Amount:
        m, solved, dt, stored = self._m, self._solved, self._solved.horizon.dt, Rule(_STORED, self._names)
        energy = m.variable(
            BOOKS, solved["storage", "energy_mwh"], self._column("min_energy_mwh"), self._column("energy_mwh")
        )
        end, cyclic, free_end = energy.take([-1], PERIOD), self._column("cyclic") > 0, self._column("free_end") > 0
        before = energy.before(0) + end * (cyclic & (np.arange(m.shape[2]) == 0))
        gain = self.charge * self._column("charge_efficiency") - self.discharge * (
            1 / self._column("discharge_efficiency")
        )
        m.hold(stored, energy - before * (1 - self._column("self_discharge")) ** dt - dt * gain)
        m.hold(stored, end - end.take([0], STAGE), cyclic | (solved.looks_ahead or solved.inputs.window.later > 0))
        into_look_ahead(m, solved, _STORED, self._names, energy.take([0], STAGE), True)
        if not solved.looks_ahead:
            m.hold(stored, end, ~cyclic & ~free_end)
            m.at_least(stored, end, self._column("final_mwh"), ~cyclic & free_end)
        return energy

    def _add_awards(self, awards: Sequence[Awards], direction: str, energy: Amount) -> Amount:
        """The power that each battery would send one way if all its awards were called."""
        m, up = self._m, direction == "up"
        called = (self.discharge - self.charge) * (1 if up else -1) + total(awards, direction)
        if own := [each for each in awards if each.product.direction == direction]:
            most = self._column("discharge_mw" if up else "charge_mw") * self._power
            m.at_most(Rule("the power that {} keeps for reserve", self._names), called, most)
            mwh = sum((each.product.duration_h * each.mw for each in own), Amount.of(0))
            lasts = Rule("the energy that {} keeps for reserve", self._names)
            if up:
                left = energy - mwh * (1 / self._column("discharge_efficiency"))
                m.at_least(lasts, left, self._column("min_energy_mwh"))
            else:
                m.at_most(lasts, energy + mwh * self._column("charge_efficiency"), self._column("energy_mwh"))
        return called

    def _add_connections(self, called: Amount) -> None:
        solved = self._solved
        origin, destination = solved["routes", "from_station"], solved["routes", "to_station"]
        for station in solved.inputs.stations:
            if station.connection_mw is not None:
                there = (origin == station.name) & (destination == station.name)
                most = station.connection_mw * solved.outages.available("station", station.name)
                self._m.at_most(Rule("the connection of station {}", [station.name]), (called * there).sum(ITEM), most)
