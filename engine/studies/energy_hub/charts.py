"""The energy hub study's charts, as plain data from the result tables."""

from collections.abc import Iterable
from functools import lru_cache
from typing import cast

import numpy as np

from engine.case.parsing import parse
from engine.plots import Axis, HeatMap, Item, Plot, Role, Trace, Values, axis_of
from engine.result import Result
from engine.studies.energy_hub.digest import TINY
from engine.studies.energy_hub.inputs import HubInputs
from engine.timeline import Timeline, by_period

_MOST_CURVES = 4
_PRICE = Axis("Price", "$/MWh")


@lru_cache(maxsize=2)
def _context(result: Result) -> tuple[HubInputs, Timeline]:
    inputs = cast(HubInputs, parse(result.case, HubInputs)[0])
    return inputs, Timeline.of(inputs)


def _total(result: Result, table: str, column: str) -> Values:
    sums = result.table(table).groupby("period")[column].sum()
    return sums.reindex(range(1, _context(result)[0].periods + 1), fill_value=0.0).to_numpy(dtype=float)


def lmp(result: Result, stage: str) -> list[Plot]:
    inputs, time = _context(result)
    buses = [bus.name for bus in inputs.buses]
    with_hub, without = (
        by_period(result.table("prices"), "bus", buses, column, inputs.periods) for column in ("lmp", "lmp_without_hub")
    )
    at = buses.index(inputs.hub[0].bus)
    traces = (time.trace("With the hub", with_hub[at]), time.trace("Without the hub", without[at], role="reference"))
    plots = [Plot(f"LMP at the hub's bus, {buses[at]}", time.axis, _PRICE, traces, item=Item("buses", buses[at]))]
    if not np.allclose(with_hub, with_hub[at]) or not np.allclose(without, without[at], equal_nan=True):
        axis = axis_of("Bus", "buses", buses)
        for title, values, column in (
            ("LMP at each bus, with the hub", with_hub, "lmp"),
            ("Without the hub", without, "lmp_without_hub"),
        ):
            if np.isfinite(values).any():
                heat_map = HeatMap(time.x, values, _PRICE)
                plots.append(Plot(title, time.axis, axis, heat_map=heat_map, source=("prices", column)))
    return plots


def bids(result: Result, stage: str) -> list[Plot]:
    """Steps for a few periods, from the largest purchase to the largest sale, and then every period's bid."""
    time, steps = _context(result)[1], result.table("steps")
    quantity, price = _total(result, "bids", "quantity_mw"), _total(result, "bids", "price")
    ranks = np.linspace(0, len(quantity) - 1, _MOST_CURVES).round().astype(int)
    shown = np.unique(np.argsort(quantity, kind="stable")[ranks])
    curves = []
    for t in shown.tolist():
        rows = steps[steps["period"] == t + 1]
        edges = rows[["from_mw", "to_mw"]].to_numpy(dtype=float).ravel()
        curves.append(Trace(time.title(t), edges, np.repeat(rows["price"].to_numpy(dtype=float), 2)))
    notes = tuple(map(time.title, shown.tolist()))
    curves.append(Trace("The hub's bid", quantity[shown], price[shown], "points", "alert", notes))
    sold = Axis("Sold (+) or bought (-)", "MW")
    return [
        Plot("The hub's bids on the market's steps", sold, _PRICE, tuple(curves)),
        Plot("Quantity bid in each period", time.axis, Axis("Sold", "MW"), (time.trace("Quantity", quantity, "bar"),)),
    ]


def _balance(
    time: Timeline, title: str, axis: Axis, flows: Iterable[tuple[str, Values, Role]], demand: Values
) -> list[Plot]:
    """Supply above zero and other uses below it sum to the demand line."""
    stacks = [time.trace(name, values, "stack", role) for name, values, role in flows if np.abs(values).max() > TINY]
    return [Plot(title, time.axis, axis, (*stacks, time.trace("Demand", demand, role="reference")))] if stacks else []


def power(result: Result, stage: str) -> list[Plot]:
    inputs, time = _context(result)
    hub, quantity = inputs.hub[0], _total(result, "bids", "quantity_mw")
    mwh_m3 = sum(water.desalination_mwh_m3 for water in inputs.hub_water)
    flows: list[tuple[str, Values, Role]] = [
        ("CHP", _total(result, "chp", "power_mw"), ""),
        ("From the grid", np.maximum(-quantity, 0) * hub.transformer_efficiency, ""),
        ("Battery discharge", _total(result, "storage", "discharge_mw"), "discharge"),
        ("To the grid", -np.maximum(quantity, 0) / hub.transformer_efficiency, ""),
        ("Desalination", -mwh_m3 * _total(result, "water", "desalinated_m3_h"), "other"),
        ("Battery charge", -_total(result, "storage", "charge_mw"), "charge"),
    ]
    return _balance(time, "Power balance, behind the transformer", Axis("Power", "MW"), flows, hub.power_demand_mw)


def heat(result: Result, stage: str) -> list[Plot]:
    inputs, time = _context(result)
    flows: list[tuple[str, Values, Role]] = [
        ("CHP", _total(result, "chp", "heat_mw"), ""),
        ("Boilers", _total(result, "boilers", "heat_mw"), ""),
    ]
    return _balance(time, "Heat balance", Axis("Heat", "MW"), flows, inputs.hub[0].heat_demand_mw)


def water(result: Result, stage: str) -> list[Plot]:
    inputs, time = _context(result)
    if not inputs.hub_water:
        return []
    demand = inputs.hub_water[0].demand_m3_h
    made, bought, sold = (_total(result, "water", f"{flow}_m3_h") for flow in ("desalinated", "bought", "sold"))
    drawn = demand + sold - made - bought
    flows: list[tuple[str, Values, Role]] = [
        ("Desalinated", made, ""),
        ("Bought", bought, ""),
        ("From the tanks", np.maximum(drawn, 0), "discharge"),
        ("Sold", -sold, ""),
        ("Into the tanks", np.minimum(drawn, 0), "charge"),
    ]
    return _balance(time, "Water balance", Axis("Water", "m³/h"), flows, demand)


def levels(result: Result, stage: str) -> list[Plot]:
    inputs, time = _context(result)
    when = (f"{time.title(0)}, start", *(f"{time.title(index)}, end" for index in range(inputs.periods)))
    plots = []
    for system in inputs.hub_water:
        tanks = tuple(
            Trace(f"{tank.title()} tank", time.edges, np.r_[initial, _total(result, "water", f"{tank}_m3")], notes=when)
            for tank, initial in (("primary", system.primary_initial_m3), ("secondary", system.secondary_initial_m3))
        )
        plots.append(
            Plot("Water in the tanks", time.axis, Axis("Water", "m³"), tanks, item=Item("hub_water", system.name))
        )
    if batteries := inputs.hub_batteries:
        energy = by_period(
            result.table("storage"), "battery", [b.name for b in batteries], "energy_mwh", inputs.periods
        )
        stored = tuple(
            Trace(
                battery.name,
                time.edges,
                np.r_[battery.initial_mwh, level],
                notes=when,
                item=Item("hub_batteries", battery.name),
            )
            for battery, level in zip(batteries, energy, strict=True)
        )
        plots.append(Plot("Energy in the batteries", time.axis, Axis("Energy", "MWh"), stored))
    return plots
