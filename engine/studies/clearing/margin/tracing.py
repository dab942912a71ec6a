"""Finds the response to a little more load that agrees with a result's price."""

from dataclasses import dataclass
from functools import lru_cache

from engine.studies.clearing.margin.amounts import Array
from engine.studies.clearing.margin.batteries import Batteries
from engine.studies.clearing.margin.changes import Changes
from engine.studies.clearing.margin.demand import add_loads, add_renewables
from engine.studies.clearing.margin.network import add_links, add_network
from engine.studies.clearing.margin.reserves import add_reserves
from engine.studies.clearing.margin.response import Margin, Response
from engine.studies.clearing.margin.solved import Solved
from engine.studies.clearing.margin.units import Units


@dataclass(frozen=True, eq=False)
class Trace:
    margin: Margin
    more: Response | None
    less: Response | None
    """None where there is no way to meet the change."""
    is_whole: bool
    """Whether every change that the solve allowed was allowed here. If not, only a cost that is the price is sure."""


def same(cost: float, other: float) -> bool:
    return abs(cost - other) <= 2e-4 + 1e-6 * abs(other)


@lru_cache(maxsize=2)
def margin_of(solved: Solved, free_decisions: bool) -> Margin:
    inputs = solved.inputs
    m = Changes(solved.probabilities, len(inputs.buses), inputs.periods)
    of_units, of_batteries = add_reserves(m, solved)
    units = Units(m, solved, of_units, free_decisions)
    if inputs.chp_regions:
        from engine.studies.clearing.margin.heat import add_heat  # It brings in Pyomo, which takes a second.

        add_heat(m, solved, units)
    add_renewables(m, solved)
    add_loads(m, solved)
    Batteries(m, solved, of_batteries, free_decisions)
    add_links(m, solved, free_decisions)
    add_network(m, solved)
    return Margin(m)


def trace(solved: Solved, stages: Array, bus: int, t: int, price: float | None) -> Trace | None:
    """`price` is what the objective rises by for load in those stages, or None if the prices are not this schedule's.

    No response can cost less than the price, or save more. Prices allow for decisions that cost nothing, but not
    those of an early release, nor always those of a solve that was cut short. So that is tried first, and then not.
    """
    for free_decisions in (True, False):
        margin = margin_of(solved, free_decisions)
        sides = margin.load_at(stages, bus, t)
        has_seam = margin.meets_seam(sides)
        found = Trace(margin, *margin.respond(sides), margin.is_whole and not has_seam)
        if not _agrees(found, price):
            continue
        if has_seam and price is not None and not (found.more and same(found.more.cost, price)):
            opened = margin.opened(sides, solved.duals)
            wider = Trace(opened, *opened.respond(sides), False)
            return wider if _agrees(wider, price) else found
        return found
    return None


def _agrees(found: Trace, price: float | None) -> bool:
    for sign, response in ((1, found.more), (-1, found.less)):
        if response and response.pays_by_itself:
            return False
        if response and price is not None and response.cost < sign * price and not same(response.cost, sign * price):
            return False
    return True
