"""Small changes to the heat of CHP units, within their regions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.case.grid_tables import GridUnit
from engine.case.inputs import grouped
from engine.case.tables import ChpCorner
from engine.model.components.chp import JointCost, Region
from engine.model.components.curves import cost_curve
from engine.studies.clearing.margin.amounts import ITEM, Amount
from engine.studies.clearing.margin.changes import REACHED, Action, Changes, Rule, slopes
from engine.studies.clearing.margin.solved import Solved
from engine.studies.clearing.margin.units import Units, has_joint_cost


def add_heat(m: Changes, solved: Solved, units: Units) -> None:
    corners, supplied = grouped(solved.inputs.chp_regions, "unit"), Amount.of(0)
    for index, unit in enumerate(solved.inputs.units):
        if unit.name not in corners:
            continue
        region, on, power = Region(corners[unit.name]), units.on[[index]], units.output.take([index], ITEM)
        gives = Action("heat", [unit.name], "{name} would give {amount} MWh {more} heat", is_energy=False)
        now = solved["dispatch", "heat_mw"][:, [index]]
        heat = m.variable(gives, now, 0, np.where(on, np.inf, 0), unit.heat_linear_cost)
        supplied += heat
        up, down = (award.take([index], ITEM) for award in units.flex) if units.flex else (None, None)
        for point in [power, power + up, power - down] if up and down else [power]:
            _contain(m, region.parts, point, heat, on)
        if has_joint_cost(unit):
            _add_joint_cost(m, solved, unit, region, power, heat, on)
    m.hold(Rule("the demand for heat"), supplied, bool(corners))


def _contain(m: Changes, parts: Sequence[Sequence[ChpCorner]], power: Amount, heat: Amount, on: np.ndarray) -> None:
    """The tables do not say which part holds a point that lies in several, so it must stay in all of those."""
    rule, holding = Rule("the heat-power region of {}", [parts[0][0].unit]), np.zeros(heat.now.shape)
    for part in parts:
        here = np.array([(corner.power_mw, corner.heat_mw) for corner in part])
        edges = np.roll(here, -1, axis=0) - here
        turn = 1 if (here[:, 0] * edges[:, 1] - here[:, 1] * edges[:, 0]).sum() >= 0 else -1
        normals = turn * np.c_[edges[:, 1], -edges[:, 0]] / np.maximum(np.hypot(*edges.T), 1e-12)[:, np.newaxis]
        sides = [(a * power + b * heat, a * p + b * h) for (a, b), (p, h) in zip(normals, here, strict=True)]
        inside = on & np.all([side.now <= limit + REACHED for side, limit in sides], axis=0)
        holding += inside
        for side, limit in sides:
            m.at_most(rule, side, limit, inside)
    m.is_whole &= holding.max() <= 1


def _add_joint_cost(
    m: Changes, solved: Solved, unit: GridUnit, region: Region, power: Amount, heat: Amount, on: np.ndarray
) -> None:
    inputs = solved.inputs
    offers = [offer for offer in inputs.offers if offer.unit == unit.name]
    rest = cost_curve(replace(unit, quadratic_cost=0.0), offers, inputs.settings.cost_segments, inputs.periods)
    for a, b, _, curve in JointCost(unit, 0.0 if offers else unit.quadratic_cost, region, rest).squares:
        axis = a * power + b * heat
        cost, saving = slopes([curve.times(np.ones(inputs.periods))], axis.now)
        # Where the curve bends down, a decision that the tables do not show picks the side of the kink.
        room = np.where(on & (cost >= saving), np.inf, 0)
        m.is_whole &= not (on & (cost < saving)).any()
        costs = Action("unit", [unit.name], counts=False)
        m.hold(Rule(), axis - m.variable(costs, axis.now, axis.now - room, axis.now + room, cost, saving))
