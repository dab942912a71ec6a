"""The clearing study written out plainly: the speed baseline, and the oracle of the differential tests.

It is the textbook form (three binaries a unit, bus angles, a time-space network) in one extensive model, and it
shares only the case reader with the product. It finds the objective and alpha, and no prices.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo

from benchmarks.answer import Answer, SolverOptions
from benchmarks.highs import solve_model
from engine.case.case import Case
from engine.case.inputs import grouped
from engine.case.parsing import parse
from engine.case.problems import CaseError
from engine.case.tables import Battery, Load, Unit
from engine.studies.clearing.inputs import ClearingInputs

TANGENTS = 48
"""Under each square in a CHP unit's cost; the error is at most 1 / (2 x 47)^2 of the square of its range."""


@dataclass
class Stage:
    """One full dispatch, and the terms that its equipment adds, by period or by bus and period."""

    weight: float
    load_factor: Any
    heat_factor: Any
    renewable_factor: Any

    def __post_init__(self) -> None:
        self.injection: dict[tuple[str, int], list[Any]] = defaultdict(list)
        self.reserve: dict[int, list[Any]] = defaultdict(list)
        self.heat: dict[int, list[Any]] = defaultdict(list)
        self.emissions: list[Any] = []


class PlainModel:
    def __init__(self, inputs: ClearingInputs) -> None:
        self.inputs, self.settings = inputs, inputs.settings
        if self.settings.scenarios_sampled:
            raise ValueError("The plain model does not sample. Give it the scenarios on a sheet.")
        self.dt, self.periods = self.settings.period_hours, range(inputs.periods)
        self.model = pyo.ConcreteModel()
        self.model.x = pyo.VarList()
        self.model.rules = pyo.ConstraintList()
        self.contradictory = False
        self.costs: list[Any] = []
        self.alpha = self.variable(0, 0)
        ones = np.ones(inputs.periods)
        self.stages = [Stage(0.0 if inputs.scenarios else 1.0, ones, ones, ones)]
        self.stages += [
            Stage(s.probability, s.load_factor, s.heat_factor, s.renewable_factor) for s in inputs.scenarios
        ]
        self.awards: dict[tuple[str, int], list[Any]] = defaultdict(list)
        self.staying: dict[tuple[str, int], list[Any]] = defaultdict(list)
        for unit in inputs.units:
            self.add_unit(unit)
        for battery in inputs.batteries:
            self.add_battery(battery)
        self.add_shared_limits()
        for stage in self.stages:
            for load in inputs.loads:
                self.add_load(stage, load)
            self.add_renewables(stage)
            self.add_network(stage)
            self.add_requirements(stage)
        self.cost = pyo.quicksum(self.costs) + 0 * self.alpha
        self.model.objective = pyo.Objective(expr=self.cost)

    def variable(self, least: float | None = 0, most: float | None = None) -> Any:
        variable = self.model.x.add()
        variable.bounds = (least, most)
        return variable

    def binary(self) -> Any:
        variable = self.model.x.add()
        variable.domain = pyo.Binary
        return variable

    def rule(self, relation: Any) -> None:
        if isinstance(relation, bool | np.bool_):
            self.contradictory |= not relation
        else:
            self.model.rules.add(relation)

    def whole(self, hours: float, periods_each: int = 1) -> int:
        return math.ceil(hours / (self.dt * periods_each) - 1e-9)

    def add_commitment(self, unit: Unit) -> tuple[list[Any], list[Any], list[Any]]:
        on, start, stop = ([self.binary() for _ in self.periods] for _ in range(3))
        up, down = max(self.whole(unit.min_up_h), 1), max(self.whole(unit.min_down_h), 1)
        for t in self.periods:
            was_on = on[t - 1] if t else on[0] if unit.initial_h is None else int(unit.initial_h > 0)
            self.rule(on[t] - was_on == start[t] - stop[t])
            self.rule(sum(start[max(t - up + 1, 0) : t + 1]) <= on[t])
            self.rule(sum(stop[max(t - down + 1, 0) : t + 1]) <= 1 - on[t])
            if unit.must_run:
                self.rule(on[t] == 1)
            if unit.initial_h is not None:
                least_h = unit.min_up_h if unit.initial_h > 0 else unit.min_down_h
                if t < self.whole(least_h - abs(unit.initial_h)):
                    self.rule(on[t] == int(unit.initial_h > 0))
            self.costs += [self.start_cost(unit, t, start, stop), unit.shutdown_cost * stop[t]]
        return on, start, stop

    def start_cost(self, unit: Unit, t: int, start: list[Any], stop: list[Any]) -> Any:
        """A tier is open to a start if the unit stopped less than the next tier's hours ago."""
        tiers = sorted((tier for tier in self.inputs.startup_costs if tier.unit == unit.name), key=lambda s: s.off_h)
        if not tiers:
            return unit.startup_cost * start[t]
        used = [self.variable(0, 1) for _ in tiers]
        self.rule(sum(used) == start[t])
        for share, colder in zip(used, tiers[1:], strict=False):
            off_from_before = unit.initial_h is not None and unit.initial_h < 0
            if not (off_from_before and t < self.whole(colder.off_h + (unit.initial_h or 0))):
                self.rule(share <= sum(stop[max(t - self.whole(colder.off_h) + 1, 0) : t]))
        return sum(tier.cost * share for tier, share in zip(tiers, used, strict=True))

    def add_unit(self, unit: Unit) -> None:
        on, start, stop = self.add_commitment(unit)
        flexible = self.settings.flex_up_mw is not None or self.settings.flex_down_mw is not None
        up, down = ([self.variable() if flexible else 0 for _ in self.periods] for _ in range(2))
        for t in self.periods:
            self.awards["up", t].append(up[t])
            self.awards["down", t].append(down[t])
            self.costs.append(self.dt * (unit.flex_up_price * up[t] + unit.flex_down_price * down[t]))
        offers = sorted((offer for offer in self.inputs.offers if offer.unit == unit.name), key=lambda o: o.up_to_mw)
        corners = [corner for corner in self.inputs.chp_regions if corner.unit == unit.name]
        day_ahead: list[Any] = []
        for stage in self.stages:
            p = [self.variable(min(unit.min_mw, 0), max(unit.max_mw, 0)) for _ in self.periods]
            r = [self.variable() if self.settings.spinning_reserve_mw[t] > 0 else 0 for t in self.periods]
            day_ahead = day_ahead or p
            self.add_ramps(unit, p, r, on, start, stop)
            for t in self.periods:
                self.rule(p[t] + r[t] <= unit.max_mw * on[t])
                self.rule(p[t] - down[t] >= unit.min_mw * on[t])
                if offers:
                    self.rule(p[t] <= offers[-1].up_to_mw * on[t])
                if flexible:
                    self.rule(p[t] + up[t] <= unit.max_mw * on[t])
                    if unit.ramp_up_mw_h is not None:
                        self.rule(up[t] + p[t] - day_ahead[t] <= unit.ramp_up_mw_h * self.dt)
                    if unit.ramp_down_mw_h is not None:
                        self.rule(down[t] + day_ahead[t] - p[t] <= unit.ramp_down_mw_h * self.dt)
                h = self.variable() if corners else 0
                for power in ([p[t], p[t] + up[t], p[t] - down[t]] if flexible else [p[t]]) if corners else []:
                    self.keep_in_region(corners, power, h, on[t])
                stage.injection[unit.bus, t].append(p[t])
                stage.reserve[t].append(r[t])
                stage.heat[t].append(h)
                if stage.weight:
                    rate = self.cost_rate(unit, offers, corners, t, p[t], h, on[t])
                    self.costs.append(stage.weight * self.dt * rate)
                if self.settings.emission_cap is not None:
                    rate = unit.emission_fixed * on[t] + unit.emission_linear * p[t]
                    stage.emissions.append(self.dt * (rate + self.chords(unit, unit.emission_quadratic, p[t], on[t])))

    def add_ramps(
        self, unit: Unit, p: list[Any], r: list[Any], on: list[Any], start: list[Any], stop: list[Any]
    ) -> None:
        unlimited = max(unit.max_mw, unit.initial_mw or 0, 0) - min(unit.min_mw, unit.initial_mw or 0, 0)
        rise = unlimited if unit.ramp_up_mw_h is None else unit.ramp_up_mw_h * self.dt
        fall = unlimited if unit.ramp_down_mw_h is None else unit.ramp_down_mw_h * self.dt
        for t in self.periods:
            if t:
                last, was_on = p[t - 1], on[t - 1]
            elif unit.initial_h is not None and unit.initial_h < 0:
                last, was_on = 0, 0
            elif unit.initial_h is not None and unit.initial_mw is not None:
                last, was_on = unit.initial_mw, 1
            else:
                continue
            self.rule(p[t] + r[t] - last <= rise * was_on + unit.startup_mw * start[t])
            self.rule(last - p[t] <= fall * on[t] + unit.shutdown_mw * stop[t])
            if t and self.settings.spinning_reserve_mw[t - 1] > 0 and unit.shutdown_mw < unit.max_mw:
                self.rule(last + r[t - 1] <= unit.max_mw * was_on - (unit.max_mw - unit.shutdown_mw) * stop[t])

    def highest(self, lines: list[Any]) -> Any:
        """A variable that stands for the largest of these expressions, wherever less of it is better."""
        top = self.variable(None)
        for line in lines:
            self.rule(top >= line)
        return top

    def chords(self, unit: Unit, coefficient: float, p: Any, on: Any) -> Any:
        if not coefficient:
            return 0
        ends = np.linspace(unit.min_mw, unit.max_mw, self.settings.cost_segments + 1).tolist()
        return self.highest([coefficient * ((a + b) * p - a * b * on) for a, b in pairwise(ends)])

    def cost_rate(self, unit: Unit, offers: list[Any], corners: list[Any], t: int, p: Any, h: Any, on: Any) -> Any:
        rate = unit.no_load_cost * on + unit.heat_linear_cost * h
        quadratic = 0.0 if offers else unit.quadratic_cost
        if offers:
            lines, begin, so_far = [], 0.0, 0.0
            for offer in offers:
                lines.append(so_far * on + offer.price[t] * (p - begin * on))
                begin, so_far = offer.up_to_mw, so_far + offer.price[t] * (offer.up_to_mw - begin)
            rate += self.highest(lines)
        else:
            rate += unit.linear_cost * p
        if not (corners and (unit.heat_quadratic_cost or unit.power_heat_cost)):
            return rate + self.chords(unit, quadratic, p, on)
        # Along its principal axes the quadratic is a sum of two squares.
        half = unit.power_heat_cost / 2
        weights, axes = np.linalg.eigh([[quadratic, half], [half, unit.heat_quadratic_cost]])
        if weights[0] < -1e-12:
            raise ValueError(f"The plain model needs a convex cost, and that of {unit.name} is not.")
        for weight, (a, b) in zip(weights.tolist(), axes.T.tolist(), strict=True):
            reach = [a * corner.power_mw + b * corner.heat_mw for corner in corners]
            touching = np.linspace(min(reach), max(reach), TANGENTS).tolist()
            rate += self.highest([weight * (2 * z * (a * p + b * h) - z * z * on) for z in touching])
        return rate

    def keep_in_region(self, corners: list[Any], p: Any, h: Any, on: Any) -> None:
        parts = list(grouped(corners, "part").values())
        chosen = [self.binary() for _ in parts] if len(parts) > 1 else [on]
        if len(parts) > 1:
            self.rule(sum(chosen) == on)
        share = {corner: self.variable() for corner in corners}
        for part, is_chosen in zip(parts, chosen, strict=True):
            self.rule(sum(share[corner] for corner in part) == is_chosen)
        self.rule(p == sum(corner.power_mw * share[corner] for corner in corners))
        self.rule(h == sum(corner.heat_mw * share[corner] for corner in corners))

    def add_route(self, train: Battery) -> list[list[tuple[str, Any]]]:
        """For each period, the buses where the train could stand, and whether it does."""
        length, stations = self.settings.rail_span_periods, self.inputs.stations
        spans, whole_spans = math.ceil(len(self.periods) / length), len(self.periods) // length
        leaving: dict[Any, list[Any]] = defaultdict(list)
        arriving: dict[Any, list[Any]] = defaultdict(list)
        stay = {}
        for span in range(spans):
            for station in stations:
                stay[station.name, span] = arc = self.binary()
                self.staying[station.name, span].append(arc)
                leaving[station.name, span].append(arc)
                arriving[station.name, span + 1].append(arc)
            for track in self.inputs.tracks:
                taken = max(self.whole(track.travel_h, length), 1)
                ends = track.from_station, track.to_station
                for origin, destination in (ends, ends[::-1]) if span + taken <= whole_spans else ():
                    arc = self.binary()
                    leaving[origin, span].append(arc)
                    arriving[destination, span + taken].append(arc)
                    self.costs.append(train.transport_cost * taken * arc)
        arriving[train.start_station, 0].append(1)
        leaving[train.end_station, spans].append(1)
        for station in stations:
            for span in range(spans + 1):
                self.rule(sum(arriving[station.name, span]) == sum(leaving[station.name, span]))
        return [[(s.bus, stay[s.name, t // length]) for s in stations if s.bus is not None] for t in self.periods]

    def add_battery(self, battery: Battery) -> None:
        stands: Any = [[(battery.bus, 1)]] * len(self.periods) if battery.bus else self.add_route(battery)
        charging, discharging = ([self.binary() for _ in self.periods] for _ in range(2))
        for t in self.periods:
            self.rule(charging[t] + discharging[t] <= sum(there for _, there in stands[t]))
        for stage in self.stages:
            energy: Any = battery.initial_mwh
            for t in self.periods:
                charge: Any = 0
                discharge: Any = 0
                for bus, there in stands[t]:
                    taken, given = self.variable(), self.variable()
                    self.rule(taken <= battery.charge_mw * there)
                    self.rule(given <= battery.discharge_mw * there)
                    stage.injection[bus, t].append(given - taken)
                    charge, discharge = charge + taken, discharge + given
                self.rule(charge <= battery.charge_mw * charging[t])
                self.rule(charge >= battery.min_charge_mw * charging[t])
                self.rule(discharge <= battery.discharge_mw * discharging[t])
                self.rule(discharge >= battery.min_discharge_mw * discharging[t])
                kept = energy * (1 - battery.self_discharge) ** self.dt
                energy = self.variable(battery.min_energy_mwh, battery.energy_mwh)
                gain = battery.charge_efficiency * charge - discharge / battery.discharge_efficiency
                self.rule(energy == kept + self.dt * gain)
                wear = battery.charge_cost * charge + battery.discharge_cost * discharge
                self.costs.append(stage.weight * self.dt * wear)
            self.rule(energy == battery.final_mwh)

    def add_shared_limits(self) -> None:
        for way, required in (("up", self.settings.flex_up_mw), ("down", self.settings.flex_down_mw)):
            for t, needed in enumerate([] if required is None else required.tolist()):
                self.rule(sum(self.awards[way, t]) >= needed)
        room = {station.name: station.max_trains for station in self.inputs.stations}
        for (station, _), trains in self.staying.items():
            if (most := room[station]) is not None:
                self.rule(sum(trains) <= most)

    def add_load(self, stage: Stage, load: Load) -> None:
        demand = (load.demand_mw * load.scale * stage.load_factor).tolist()
        shifts = [self.variable(-m, m) if (m := load.shiftable * d) > 0 else 0 for d in demand]
        self.rule(sum(shifts) == 0)
        shifted = [d + shift for d, shift in zip(demand, shifts, strict=True)]
        for last, now in pairwise(shifted):
            if load.ramp_up_mw_h is not None:
                self.rule(now - last <= load.ramp_up_mw_h * self.dt + 1e-9)
            if load.ramp_down_mw_h is not None:
                self.rule(last - now <= load.ramp_down_mw_h * self.dt + 1e-9)
        blocks = [block for block in self.inputs.tariffs if block.name == load.tariff]
        blocks.sort(key=lambda block: block.up_to_mw or math.inf)
        for t in self.periods:
            stage.injection[load.bus, t].append(-shifted[t])
            if stage.weight and self.settings.voll is not None and demand[t] > 0:
                shed = self.variable()
                self.rule(shed <= shifted[t])
                stage.injection[load.bus, t].append(shed)
                self.costs.append(stage.weight * self.dt * self.settings.voll * shed)
            if stage.weight and blocks:
                edges = [0.0, *(block.up_to_mw or 0 for block in blocks[:-1])]
                widths = [*np.diff(edges).tolist(), None]
                filled = [self.variable(None if index == 0 else 0, width) for index, width in enumerate(widths)]
                self.rule(sum(filled) == shifted[t])
                benefit = sum(block.price[t] * amount for block, amount in zip(blocks, filled, strict=True))
                self.costs.append(-stage.weight * self.dt * benefit)

    def add_renewables(self, stage: Stage) -> None:
        direction = {"neutral": 0, "averse": -1, "seeking": 1}[self.settings.risk] if stage.weight else 0
        for plant in self.inputs.renewables:
            for t, available in enumerate((plant.available_mw * plant.scale * stage.renewable_factor).tolist()):
                output = self.variable(min(plant.min_mw[t], available), None if direction else available)
                if direction:
                    self.rule(output <= available * (1 + direction * self.alpha))
                stage.injection[plant.bus, t].append(output)
                self.costs.append(stage.weight * self.dt * plant.cost * output)

    def add_network(self, stage: Stage) -> None:
        """Angles are in radians times base_mva, which keeps the coefficients near 1."""
        buses = self.inputs.buses
        for t in self.periods:
            angle = {bus.name: self.variable(0, 0) if bus is buses[0] else self.variable(None) for bus in buses}
            for line in self.inputs.lines:
                flow = self.variable(None if line.limit_mw is None else -line.limit_mw, line.limit_mw)
                drop = angle[line.from_bus] - angle[line.to_bus] - self.settings.base_mva * math.radians(line.shift_deg)
                self.rule(flow == drop / (line.reactance_pu * line.tap))
                stage.injection[line.from_bus, t].append(-flow)
                stage.injection[line.to_bus, t].append(flow)
            for bus in buses:
                self.rule(sum(stage.injection[bus.name, t]) == 0)

    def add_requirements(self, stage: Stage) -> None:
        for t in self.periods:
            self.rule(sum(stage.reserve[t]) >= float(self.settings.spinning_reserve_mw[t]))
            demand = sum(load.demand_mw[t] * load.scale for load in self.inputs.heat_loads) * stage.heat_factor[t]
            self.rule(sum(stage.heat[t]) == float(demand))
        if self.settings.emission_cap is not None:
            self.rule(sum(stage.emissions) <= self.settings.emission_cap)


def solve_plainly(case: Case, seed: int = 0, threads: int = 0) -> Answer:
    """Solve to the case's own gap and time limit. Under info-gap the answer also has alpha and the base objective."""
    inputs, problems = parse(case, ClearingInputs)
    if any(problem.severity == "error" for problem in problems):
        raise CaseError(problems)
    assert isinstance(inputs, ClearingInputs)
    settings, plain = inputs.settings, PlainModel(inputs)
    if plain.contradictory:
        return Answer("infeasible")
    model, options = plain.model, SolverOptions(settings.mip_gap, settings.time_limit_s, seed, threads)
    base = solve_model(model, options)
    if settings.risk == "neutral" or base.objective is None:
        return base

    sign = 1 if settings.risk == "averse" else -1
    plain.alpha.bounds = (0, 1)
    model.target = pyo.Constraint(expr=plain.cost <= base.objective + sign * settings.beta * abs(base.objective))
    model.objective.expr = -sign * plain.alpha
    radius = solve_model(model, options)
    if radius.objective is None:
        return radius
    alpha = min(abs(radius.objective), 1)
    # A hair inside the radius, since rounding can put the radius itself just out of reach.
    plain.alpha.bounds = (min(max(alpha - sign * 1e-8, 0), 1),) * 2
    model.target.deactivate()
    model.objective.expr = plain.cost
    return replace(solve_model(model, options), alpha=alpha, base_objective=base.objective)
