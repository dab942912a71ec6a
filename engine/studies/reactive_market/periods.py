"""One period of one market, as the grid stands in it. Periods do not affect each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine.case.inputs import grouped
from engine.case.tables import Offer
from engine.studies.reactive_market.inputs import AcBus, AcLine, AcUnit, Event, ReactiveInputs
from engine.studies.reactive_market.outputs import DAY_AHEAD, REAL_TIME

Array = NDArray[Any]
Item = TypeVar("Item", AcUnit, AcLine)


class Block(NamedTuple):
    from_mw: float
    up_to_mw: float
    price: float


@dataclass(frozen=True, eq=False)
class Supply:
    """A unit's active power from its minimum up."""

    blocks: tuple[Block, ...]
    offered: bool
    """Whether the blocks are its offers, and so its cost too."""
    cost_at_minimum: float


@dataclass(frozen=True, eq=False)
class Period:
    """Units and lines are those in service, with this period's limits. Power is complex: MW + j MVAr, by bus."""

    stage: str
    index: int
    base_mva: float
    buses: Sequence[AcBus]
    lines: Sequence[AcLine]
    units: Sequence[AcUnit]
    supplies: Sequence[Supply]
    demand: Array
    impedance_demand: Array
    """Demand at 1 pu that follows the voltage squared."""
    injection: Array
    events: Sequence[Event]
    island: Array
    """By bus: the number of its island."""
    live: Array
    """By bus: whether its island has a unit."""
    unit_bus: Array

    @property
    def signature(self) -> object:
        """Equal for periods that must clear alike."""
        power = np.concatenate([self.demand, self.impedance_demand, self.injection]).tobytes()
        supplies = tuple((supply.blocks, supply.cost_at_minimum) for supply in self.supplies)
        return power, supplies, tuple(event.row for event in self.events)

    def of_units(self, column: str) -> Array:
        return np.array([getattr(unit, column) for unit in self.units], dtype=float)


def stages_of(inputs: ReactiveInputs) -> list[str]:
    trades = any(each.real_time_mw.any() or each.real_time_mvar.any() for each in inputs.injections)
    return [DAY_AHEAD, REAL_TIME] if inputs.settings.real_time and (inputs.events or trades) else [DAY_AHEAD]


def periods_of(inputs: ReactiveInputs) -> list[Period]:
    """By stage, then in time order."""
    return [period_of(inputs, stage, t) for stage in stages_of(inputs) for t in range(inputs.periods)]


def period_of(inputs: ReactiveInputs, stage: str, t: int) -> Period:
    real_time = stage == REAL_TIME
    events = [event for event in inputs.events if real_time and event.first_period <= t + 1 <= event.last_period]
    at = {bus.name: index for index, bus in enumerate(inputs.buses)}
    demand, impedance_demand, injection = np.zeros((3, len(at)), dtype=complex)
    for load in inputs.loads:
        power = complex(load.demand_mw[t], load.demand_mvar[t]) * load.scale * inputs.settings.load_factor[t]
        power *= np.prod([event.load_factor or 0.0 for event in events if event.bus == load.bus])
        (impedance_demand if load.constant_impedance else demand)[at[load.bus]] += power
    for taker in inputs.injections:
        later = complex(taker.real_time_mw[t], taker.real_time_mvar[t]) if real_time else 0
        injection[at[taker.bus]] += complex(taker.power_mw[t], taker.reactive_mvar[t]) + later

    offers, declared = grouped(inputs.offers, "unit"), {unit.name: unit for unit in inputs.units}
    units = _in_service(inputs.units, grouped(events, "unit"), "max_mw")
    segments = inputs.settings.cost_segments if inputs.settings.settlement == "uniform" else 1
    supplies = [_supply(declared[unit.name], unit.max_mw, offers.get(unit.name, []), t, segments) for unit in units]
    units = [
        replace(unit, max_mw=supply.blocks[-1].up_to_mw if supply.blocks else unit.min_mw)
        for unit, supply in zip(units, supplies, strict=True)
    ]
    lines = _in_service(inputs.lines, grouped(events, "line"), "limit_mw")
    ends = [at[line.from_bus] for line in lines], [at[line.to_bus] for line in lines]
    island = connected_components(sparse.coo_array((np.ones(len(lines)), ends), (len(at),) * 2), directed=False)[1]
    unit_bus = np.array([at[unit.bus] for unit in units], dtype=int)
    live = np.isin(island, island[unit_bus])
    lines = [line for line in lines if live[at[line.from_bus]]]
    grid = inputs.settings.base_mva, inputs.buses, lines, units, supplies
    return Period(stage, t, *grid, demand, impedance_demand, injection, events, island, live, unit_bus)


def _in_service(items: Sequence[Item], events: dict[str, list[Event]], column: str) -> list[Item]:
    """Those that are not out. An event can lower a limit, but not raise it."""
    kept: list[Item] = []
    for item in items:
        if item.name not in events:
            kept.append(item)
        elif not any(event.out for event in events[item.name]):
            limits = [getattr(item, column)] + [event.limit_mw for event in events[item.name]]
            changes: dict[str, Any] = {column: min(limit for limit in limits if limit is not None)}
            kept.append(replace(item, **changes))
    return kept


def _supply(unit: AcUnit, max_mw: float, offers: Sequence[Offer], t: int, segments: int) -> Supply:
    """With no offers, a unit bids its mean cost over each of some equal blocks above its minimum, (72)."""
    low = unit.min_mw
    if offers:
        ordered = sorted(offers, key=lambda offer: offer.up_to_mw)
        starts = [-np.inf, *(offer.up_to_mw for offer in ordered[:-1])]
        blocks = [Block(a, offer.up_to_mw, float(offer.price[t])) for a, offer in zip(starts, ordered, strict=True)]
        steps = sum((later.price - sooner.price) * max(low - later.from_mw, 0) for sooner, later in pairwise(blocks))
        cost = blocks[0].price * low + steps
    else:
        edges = np.linspace(low, unit.max_mw, segments + 1).tolist()
        blocks = [Block(a, b, unit.linear_cost + unit.quadratic_cost * (a + b)) for a, b in pairwise(edges)]
        cost = unit.linear_cost * low + unit.quadratic_cost * low**2
    cut = (Block(max(block.from_mw, low), min(block.up_to_mw, max_mw), block.price) for block in blocks)
    return Supply(tuple(b for b in cut if b.up_to_mw > b.from_mw), bool(offers), unit.no_load_cost + cost)
