"""One period's AC power flow in polar form, with the limits (2), (3) and (7) to (11) of Farahani et al. (2023).

Power is per unit on base_mva, and the objective is in $/h. Every bus has a shortfall and a surplus of active and
of reactive power, held at 0 unless a solve is elastic: then a choice that cannot work shows where it fails.
"""

import math
import pickle
import threading
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from engine.solving.algebra import Constraint, Expression, Objective, Var, cos, quicksum, sin
from engine.solving.backends.pounce import NonlinearProgram, Point
from engine.solving.clock import Clock
from engine.solving.stoppable import StoppableModel
from engine.studies.reactive_market.inputs import AcLine
from engine.studies.reactive_market.periods import Array, Period

ENDS = (0, 1)
ACTIVE, REACTIVE = PRODUCTS = (0, 1)
BALANCED_PU = 1e-7
_ENDLESS = Clock()
_last = threading.local()


@dataclass(frozen=True, eq=False)
class Operation:
    """A solved period. Power is complex: MW + j MVAr."""

    voltage: Array
    angle: Array
    output: Array
    """By unit in service."""
    marginal: Array
    """By bus: the objective's rise for one more MW, plus j times that for one more MVAr."""
    imbalance: Array
    """By bus: the power that an elastic solve lacked, or had too much of where negative."""
    mismatch: Array
    """By bus: the MVA by which the solve misses the balance."""
    flows: list[Array]
    """By line in service: the power that enters at from_bus, and at to_bus."""
    point: Point
    balanced: bool
    worths: Mapping[tuple[str, str, str, float], float] = field(default_factory=dict)
    """By sheet, name, column and the limit there: the fall of the objective for each unit that it is eased."""


class _Branch(NamedTuple):
    """One line's numbers, or an array of each for all lines."""

    g: Any
    b: Any
    charging: Any
    tap: Any
    shift: Any

    @staticmethod
    def of(line: AcLine) -> "_Branch":
        admittance = 1 / complex(line.resistance_pu, line.reactance_pu)
        return _Branch(admittance.real, admittance.imag, line.charging_pu, line.tap, math.radians(line.shift_deg))


def _flows(branch: _Branch, v_from: Any, v_to: Any, lead: Any, cos: Any, sin: Any) -> list[tuple[Any, Any]]:
    """The active and reactive power that enters at each end."""
    g, b, charging, tap, shift = branch
    both, along, across = v_from * v_to / tap, cos(lead - shift), sin(lead - shift)
    return [
        (
            g * v**2 - both * (g * along + sign * b * across),
            -(b + charging / 2) * v**2 + both * (b * along - sign * g * across),
        )
        for v, sign in ((v_from / tap, 1), (v_to, -1))
    ]


class AcModel:
    """`objective(m, period)` may add components of its own, and gives what to minimise. It may raise Stopped."""

    def __init__(self, period: Period, objective: Callable[[Any, Period], Any], clock: Clock = _ENDLESS) -> None:
        self.period, self._clock = period, clock
        self._live = np.flatnonzero(period.live).tolist()
        m = self.m = StoppableModel(clock)
        self._add_buses(m)
        self._add_units(m)
        self._add_lines(m)
        self._add_balances(m)
        m.penalty = Var(bounds=(0, 0))
        imbalance = quicksum(m.shortfall.values()) + quicksum(m.surplus.values())
        m.objective = Objective(expr=objective(m, period) + m.penalty * period.base_mva * imbalance)

        program = self.program = NonlinearProgram(m)
        self.p, self.q, self._v, self._angle, self._shortfall, self._surplus, self._penalty = (
            program.columns(variable.values())
            for variable in (m.p, m.q, m.v, m.angle, m.shortfall, m.surplus, m.penalty)
        )
        self._balance = program.rows(m.balance.values())

    @staticmethod
    def of(period: Period, objective: Callable[[Any, Period], Any], clock: Clock) -> "AcModel":
        """The same, but not built anew if the last period differed only in its demands and injections."""
        none = np.zeros_like(period.demand)
        unloaded = replace(period, stage="", index=0, demand=none, injection=none)
        key = objective, pickle.dumps(unloaded)
        if getattr(_last, "key", None) != key:
            _last.model, _last.key = AcModel(unloaded, objective, clock), key
        model: AcModel = copy(_last.model)
        drawn = ((period.demand - period.injection) / period.base_mva)[model._live]
        model.period = period
        model.program = model.program.shifted(model._balance, np.column_stack([drawn.real, drawn.imag]).ravel())
        return model

    def _add_buses(self, m: Any) -> None:
        buses = self.period.buses
        references = set(np.unique(self.period.island, return_index=True)[1].tolist())
        m.v = Var(self._live, bounds=lambda m, i: (buses[i].min_voltage_pu, buses[i].max_voltage_pu))
        m.angle = Var(self._live, bounds=lambda m, i: (0, 0) if i in references else (None, None))
        for voltage in m.v.values():
            voltage.value = min(max(1.0, voltage.lb), voltage.ub)

    def _add_units(self, m: Any) -> None:
        units, base, bus = self.period.units, self.period.base_mva, self.period.unit_bus.tolist()
        each = range(len(units))
        m.p = Var(each, bounds=lambda m, g: (units[g].min_mw / base, units[g].max_mw / base))
        m.q = Var(each, bounds=lambda m, g: (units[g].min_mvar / base, units[g].max_mvar / base))
        m.armature, m.field = Constraint(each), Constraint(each)
        for g, unit in enumerate(units):
            if unit.rated_mva is None:
                continue
            p, q, v = m.p[g] * (base / unit.rated_mva), m.q[g] * (base / unit.rated_mva), m.v[bus[g]]
            m.armature[g] = p**2 + q**2 - v**2 <= 0
            if (x := unit.synchronous_reactance_pu) and (e := unit.field_voltage_pu):
                m.field[g] = p**2 + (q + v**2 / x) ** 2 - (v * e / x) ** 2 <= 0

    def _add_lines(self, m: Any) -> None:
        lines, at = self.period.lines, {bus.name: i for i, bus in enumerate(self.period.buses)}
        each = range(len(lines))
        self._ends = [(at[line.from_bus], at[line.to_bus]) for line in lines]
        branches = [_Branch.of(line) for line in lines]
        self._branches = _Branch(*np.array(branches).reshape(-1, len(_Branch._fields)).T)
        m.flow = Expression(each, ENDS, PRODUCTS)
        m.rating, m.angle_limit = Constraint(each, ENDS), Constraint(each)
        for k, (line, (i, j)) in self._clock.watching(enumerate(zip(lines, self._ends, strict=True))):
            for end, (p, q) in enumerate(_flows(branches[k], m.v[i], m.v[j], m.angle[i] - m.angle[j], cos, sin)):
                m.flow[k, end, ACTIVE], m.flow[k, end, REACTIVE] = p, q
                if line.limit_mw is not None:
                    apparent_squared = m.flow[k, end, ACTIVE] ** 2 + m.flow[k, end, REACTIVE] ** 2
                    m.rating[k, end] = apparent_squared <= (line.limit_mw / self.period.base_mva) ** 2
            low, high = (None if deg is None else math.radians(deg) for deg in (line.min_angle_deg, line.max_angle_deg))
            if (low, high) != (None, None):
                m.angle_limit[k] = (low, m.angle[i] - m.angle[j], high)

    def _add_balances(self, m: Any) -> None:
        period = self.period
        shunt_mvar = np.array([bus.shunt_mvar for bus in period.buses])
        fixed = ((period.demand - period.injection) / period.base_mva).tolist()
        impedance = ((period.impedance_demand - 1j * shunt_mvar) / period.base_mva).tolist()
        m.shortfall, m.surplus = (Var(self._live, PRODUCTS, bounds=(0, 0)) for _ in range(2))
        m.balance = Constraint(self._live, PRODUCTS)
        supply: dict[tuple[int, int], list[Any]] = {key: [m.shortfall[key] - m.surplus[key]] for key in m.shortfall}
        for g, i in enumerate(period.unit_bus.tolist()):
            supply[i, ACTIVE].append(m.p[g])
            supply[i, REACTIVE].append(m.q[g])
        for (k, end, product), flow in m.flow.items():
            supply[self._ends[k][end], product].append(-flow)
        for i in self._clock.watching(self._live):
            m.balance[i, ACTIVE] = quicksum(supply[i, ACTIVE]) - impedance[i].real * m.v[i] ** 2 == fixed[i].real
            m.balance[i, REACTIVE] = quicksum(supply[i, REACTIVE]) - impedance[i].imag * m.v[i] ** 2 == fixed[i].imag

    def bounds(self, penalty: float = 0.0) -> tuple[Array, Array]:
        """Fresh bounds to change and solve with. A penalty, per MWh or MVArh of imbalance, makes them elastic."""
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        if penalty:
            lower[self._penalty] = upper[self._penalty] = penalty
            upper[self._shortfall] = upper[self._surplus] = np.inf
        return lower, upper

    def solve(
        self, lower: Array, upper: Array, clock: Clock, start: Operation | None = None, **options: float | str
    ) -> Operation:
        if start:
            point = self.program.solve_near(lower, upper, start.point, clock, **options)
        else:
            point = self.program.solve(lower, upper, self.program.start, clock, **options)
        x, base = point.x, self.period.base_mva
        voltage, angle = np.zeros((2, len(self.period.buses)))
        voltage[self._live], angle[self._live] = x[self._v], x[self._angle]
        imbalance = x[self._shortfall] - x[self._surplus]
        balanced = point.converged and bool(np.abs(imbalance).max() < BALANCED_PU)
        marginal = self._by_bus(point.duals[self._balance]) / base
        output = (x[self.p] + 1j * x[self.q]) * base
        mismatch = np.abs(self._by_bus(point.violations[self._balance])) * base
        i, j = np.array(self._ends, dtype=int).reshape(-1, 2).T
        ends = _flows(self._branches, voltage[i], voltage[j], angle[i] - angle[j], np.cos, np.sin)
        flows = [(p + 1j * q) * base for p, q in ends]
        imbalance = self._by_bus(imbalance) * base
        return Operation(voltage, angle, output, marginal, imbalance, mismatch, flows, point, balanced)

    def valued(self, operation: Operation) -> Operation:
        """With the worths of the lines' ratings, the buses' voltage limits and the units' reactive ranges."""
        period, point, base = self.period, operation.point, self.period.base_mva
        limits: list[tuple[Any, str, float]] = []
        for k, line in enumerate(period.lines):
            if line.limit_mw is not None:
                duals = point.duals[self.program.rows(self.m.rating[k, end] for end in ENDS)]
                limits.append((line, "limit_mw", -duals.sum() * 2 * line.limit_mw / base**2))
        for duals, side in ((point.lower_duals, "min"), (point.upper_duals, "max")):
            buses = zip(self._live, duals[self._v], strict=True)
            limits += [(period.buses[i], f"{side}_voltage_pu", dual) for i, dual in buses]
            limits += [
                (unit, f"{side}_mvar", dual / base) for unit, dual in zip(period.units, duals[self.q], strict=True)
            ]
        worths = {(row.sheet, row.name, column, getattr(row, column)): float(dual) for row, column, dual in limits}
        return replace(operation, worths=worths)

    def _by_bus(self, pairs: Array) -> Array:
        values = np.zeros(len(self.period.buses), dtype=complex)
        values[self._live] = pairs[ACTIVE::2] + 1j * pairs[REACTIVE::2]
        return values


def production_cost(m: Any, period: Period) -> Any:
    """Offers where a unit has them, and otherwise its exact quadratic cost. Constants are left out."""
    base, costs = period.base_mva, []
    offered = {g: supply.blocks for g, supply in enumerate(period.supplies) if supply.offered and supply.blocks}
    widths = {(g, n): (b.up_to_mw - b.from_mw) / base for g, blocks in offered.items() for n, b in enumerate(blocks)}
    m.block = Var(list(widths), bounds=lambda m, g, n: (0, widths[g, n]))
    m.blocks_add_up = Constraint(list(offered))
    for g, unit in enumerate(period.units):
        if g in offered:
            m.blocks_add_up[g] = m.p[g] - quicksum(m.block[g, n] for n in range(len(offered[g]))) == unit.min_mw / base
            costs += [block.price * base * m.block[g, n] for n, block in enumerate(offered[g])]
        elif not period.supplies[g].offered:
            costs.append(unit.linear_cost * base * m.p[g] + unit.quadratic_cost * (base * m.p[g]) ** 2)
    return quicksum(costs)
