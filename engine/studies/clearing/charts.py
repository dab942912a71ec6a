"""The clearing study's charts, as plain data from the result tables."""

from dataclasses import replace

import numpy as np

from engine.case.inputs import grouped
from engine.plots import Axis, HeatMap, Item, Plot, Role, Style, Trace, Values, axis_of, items_in
from engine.result import Result
from engine.studies.clearing import chart_data as data
from engine.studies.clearing.chart_data import MOST_BARS, MOST_LINES, context, total, used
from engine.studies.clearing.journeys import TINY_MW, journeys
from engine.studies.clearing.outputs import DAY_AHEAD, EXPECTED
from engine.studies.trains.routes import station_order

COST_BANDS = 5
MOST_TECHNOLOGIES = 12
MOST_TRAINS = 3
"""More trains than this get a diagram each."""

_LMP = Axis("LMP", "$/MWh")
_POWER = Axis("Power", "MW")
_HEAT = Axis("Heat", "MW")


def _unit_stacks(result: Result, table: str, stage: str | None, column: str) -> list[Trace]:
    """The units that contribute, largest first. They are ranked over all stages, so each keeps its colour."""
    time = context(result)[1]
    rows = result.table(table)
    sizes = rows[column].abs().groupby(rows["unit"], sort=False).sum().sort_values(ascending=False, kind="stable")
    names = [str(name) for name in sizes.index[sizes > TINY_MW]]
    values = data.values(result, table, stage, "unit", names, column)
    named = len(names) if len(names) <= MOST_LINES else MOST_LINES - 1
    if column == "output_mw" and sizes.iloc[:named].sum() < sizes.sum() / 2:
        return _cost_bands(result, names, values)
    stacks = [*time.traces("units", names[:named], values[:named], "stack")]
    if named < len(names):
        stacks.append(time.trace(f"{len(names) - named} other units", values[named:].sum(axis=0), "stack", "other"))
    return stacks


def _cost_bands(result: Result, names: list[str], output: Values) -> list[Trace]:
    """Where the largest units tell little: groups of about equal energy, the cheapest at the bottom."""
    inputs, time = context(result)
    rows = result.table("dispatch")
    totals = rows[["cost", "output_mw"]].groupby(rows["unit"]).sum().loc[names]
    energy = totals["output_mw"].to_numpy(dtype=float) * inputs.settings.period_hours
    cost = totals["cost"].to_numpy(dtype=float) / np.where(np.abs(energy) > TINY_MW, energy, np.inf)
    order = np.argsort(cost, kind="stable")
    sizes = np.abs(energy[order])
    bands = np.minimum((np.cumsum(sizes) - sizes / 2) / sizes.sum() * COST_BANDS, COST_BANDS - 1).astype(int)
    stacks = []
    for band in np.unique(bands):
        members = order[bands == band]
        who = f"{len(members)} units" if len(members) > 1 else names[members[0]]
        ends = " to ".join(dict.fromkeys(f"{cost[member]:,.1f}" for member in members[[0, -1]]))
        stacks.append(time.trace(f"{who}, {ends} $/MWh", output[members].sum(axis=0), "stack"))
    return stacks


def _technology_stacks(result: Result, stage: str) -> list[Trace]:
    """The units' technologies with the cheapest at the bottom, then the renewables'. All stages have one order."""
    inputs, time = context(result)
    labels = {
        ("dispatch", "unit"): {each.name: each.technology or "Other units" for each in inputs.units},
        ("renewable_output", "renewable"): {each.name: each.technology or "Renewables" for each in inputs.renewables},
    }
    output: dict[str, Values] = {}
    size: dict[str, float] = {}
    for (table, key), technology in labels.items():
        rows = result.table(table)
        each_one = rows.assign(size=rows["output_mw"].abs()).groupby(key, sort=False)[["cost", "size"]].sum()
        sums = each_one.groupby(each_one.index.map(technology)).sum()
        sums = sums[sums["size"] > TINY_MW]
        power = data.values(result, table, stage, key, [*technology], "output_mw")
        for name in map(str, (sums["cost"] / sums["size"]).sort_values(kind="stable").index):
            output[name] = output.get(name, 0) + power[[each == name for each in technology.values()]].sum(axis=0)
            size[name] = size.get(name, 0) + float(sums["size"][name])
    named = sorted(size, key=size.__getitem__, reverse=True)[: MOST_TECHNOLOGIES - (len(size) > MOST_TECHNOLOGIES)]
    green = next((name for name in named if name in labels["renewable_output", "renewable"].values()), None)
    stacks = [
        time.trace(name, output[name], "stack", "renewable" if name == green else "")
        for name in output
        if name in named
    ]
    if rest := [power for name, power in output.items() if name not in named]:
        stacks.append(time.trace(f"{len(rest)} other technologies", np.sum(rest, axis=0), "stack", "other"))
    return stacks


def lmp(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)
    buses = [bus.name for bus in inputs.buses]
    prices = data.values(result, "prices", stage, "bus", buses, "lmp")
    many = len(buses) > MOST_LINES
    order = np.argsort(prices.mean(axis=1), kind="stable") if many else np.arange(len(buses))
    axis = axis_of("Bus, in order of price" if many else "Bus", "buses", (buses[index] for index in order))
    source = "prices", "lmp"
    if inputs.periods == 1:
        style: Style = "bar" if len(buses) <= MOST_BARS else "points"
        trace = Trace("LMP", np.arange(len(buses), dtype=float), prices[order, 0], style)
        return [Plot("Price at each bus", axis, _LMP, (trace,), source=source)]
    if not many:
        return [Plot("Price at each bus", time.axis, _LMP, time.traces("buses", buses, prices), source=source)]
    items = items_in("buses", buses)
    spread = [
        replace(time.trace(name, prices[at, np.arange(inputs.periods)]), point_items=tuple(items[bus] for bus in at))
        for name, at in (("Highest", prices.argmax(axis=0)), ("Lowest", prices.argmin(axis=0)))
    ]
    spread.append(time.trace("Median", np.median(prices, axis=0), role="reference"))
    return [
        Plot(f"Range of prices over the {len(buses):,} buses", time.axis, _LMP, tuple(spread), source=source),
        Plot("Price at each bus", time.axis, axis, heat_map=HeatMap(time.x, prices[order], _LMP), source=source),
    ]


def dispatch(result: Result, stage: str) -> list[Plot]:
    """The stacks, with charging below zero, sum to the demand and the losses."""
    inputs, time = context(result)
    if any(each.technology for each in inputs.units) or any(each.technology for each in inputs.renewables):
        traces = _technology_stacks(result, stage)
        renewable = np.zeros(inputs.periods)
    else:
        traces = _unit_stacks(result, "dispatch", stage, "output_mw")
        renewable = total(result, "renewable_output", stage, "output_mw")
    others: tuple[tuple[str, Values, Role], ...] = (
        ("Renewables", renewable, "renewable"),
        ("Battery discharge", total(result, "storage", stage, "discharge_mw"), "discharge"),
        ("Battery charge", -total(result, "storage", stage, "charge_mw"), "charge"),
        ("Shed load", total(result, "demand", stage, "shed_mw"), "alert"),
    )
    traces += [time.trace(name, values, "stack", role) for name, values, role in others if used(values)]
    demand, shift = (total(result, "demand", stage, column) for column in ("demand_mw", "shift_mw"))
    traces.append(time.trace("Demand", demand + shift, role="reference"))
    if used(lost := total(result, "flows", stage, "loss_mw") + total(result, "link_flows", stage, "loss_mw")):
        traces.append(time.trace("Demand and losses", demand + shift + lost, role="reference"))
    if used(shift):
        traces.append(time.trace("Demand before shifting", demand, role="reference"))
    source = "dispatch", "output_mw"
    related = source, ("renewable_output", "output_mw"), ("demand", "served_mw")
    return [Plot("Dispatch against demand", time.axis, _POWER, tuple(traces), source=source, related=related)]


def storage(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)
    if not inputs.batteries:
        return []
    names = [battery.name for battery in inputs.batteries]
    ends = data.values(result, "storage", stage, "battery", names, "energy_mwh")
    initial = [own[-1] if one.cyclic else one.initial_mwh for one, own in zip(inputs.batteries, ends, strict=True)]
    levels = np.column_stack([initial, ends])
    items: tuple[Item | None, ...] = items_in("batteries", names)
    if len(names) > MOST_LINES:
        names, items, levels = [f"All {len(names)} batteries"], (None,), levels.sum(axis=0, keepdims=True)
    when = (f"{time.title(0)}, start", *(f"{time.title(index)}, end" for index in range(inputs.periods)))
    stored = [
        Trace(name, time.edges, level, notes=when, item=item)
        for name, item, level in zip(names, items, levels, strict=True)
    ]
    if len(names) == 1:
        capacity = sum(battery.energy_mwh for battery in inputs.batteries)
        stored.append(time.trace("Capacity", np.full(inputs.periods, capacity), role="reference"))
    power = (
        time.trace("Discharge", total(result, "storage", stage, "discharge_mw"), "stack", "discharge"),
        time.trace("Charge", -total(result, "storage", stage, "charge_mw"), "stack", "charge"),
    )
    whose = ", all batteries together" if len(inputs.batteries) > 1 else ""
    return [
        Plot(
            "State of charge", time.axis, Axis("Stored energy", "MWh"), tuple(stored), source=("storage", "energy_mwh")
        ),
        Plot(
            f"Charging and discharging{whose}",
            time.axis,
            Axis("Power to the grid", "MW"),
            power,
            item=None if whose else items[0],
        ),
    ]


def routes(result: Result, stage: str) -> list[Plot]:
    """A time-space diagram: level where a train stands, sloping where it travels."""
    inputs, time = context(result)
    trains = journeys(inputs, result, stage)
    if not trains:
        return []
    stations = station_order(inputs.stations, inputs.tracks)
    height = {station: float(index) for index, station in enumerate(stations)}
    buses = {station.name: station.bus for station in inputs.stations}
    names = tuple(f"{name} ({buses[name]})" if buses[name] not in (None, name) else name for name in stations)
    marks: dict[Role, str] = {"charge": "Charges", "discharge": "Discharges", "wait": "Waits", "travel": "Travels"}

    def diagram(title: str, shown: list[str]) -> Plot:
        lines, points = [], []
        for index, train in enumerate(shown):
            steps = trains[train]
            lane = 0.12 * (index - (len(shown) - 1) / 2)  # Trains at one station must not hide each other.
            ends = [height[s.origin] + s.after * (height[s.destination] - height[s.origin]) for s in steps]
            path = np.array([height[steps[0].origin], *ends]) + lane
            item = Item("batteries", train)
            lines.append(Trace(train, time.edges, path, role="reference" if len(shown) == 1 else "", item=item))
            middles = (path[:-1] + path[1:]) / 2
            points += [
                (s.role, x, y, f"{train}: {s.note}", item) for s, x, y in zip(steps, time.x, middles, strict=True)
            ]
        for role, name in marks.items():
            if chosen := [point[1:] for point in points if point[0] == role]:
                x, y, notes, whose = zip(*chosen, strict=True)
                lines.append(Trace(name, np.array(x), np.array(y), "points", role, notes, point_items=whose))
        axis = Axis("Station (bus)", names=names, items=items_in("stations", stations))
        return Plot(title, time.axis, axis, tuple(lines), source=("routes", "to_station"))

    if len(trains) > MOST_TRAINS:
        return [diagram(f"Route of {train}", [train]) for train in trains]
    return [diagram("Where each train charges, discharges, waits and travels", list(trains))]


def chp_regions(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)
    plots = []
    for unit, corners in grouped(inputs.chp_regions, "unit").items():
        parts = grouped(corners, "part")
        traces = [
            Trace(
                "Region" if len(parts) == 1 else f"Region, part {name}",
                np.array([corner.heat_mw for corner in part]),
                np.array([corner.power_mw for corner in part]),
                "outline",
            )
            for name, part in parts.items()
        ]
        on = data.values(result, "commitment", None, "unit", [unit], "on")[0] > 0.5
        heat_mw, power_mw = (
            data.values(result, "dispatch", stage, "unit", [unit], c)[0] for c in ("heat_mw", "output_mw")
        )
        when = tuple(time.title(int(index)) for index in np.flatnonzero(on))
        traces.append(Trace("Operating points", heat_mw[on], power_mw[on], "points", "reference", when))
        title = f"{unit}: heat-power region" + ("" if when else " (never on)")
        plots.append(Plot(title, _HEAT, _POWER, tuple(traces), item=Item("units", unit)))
    return plots


def heat(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)
    if not inputs.heat_loads:
        return []
    demand = np.sum([load.demand_mw * load.scale for load in inputs.heat_loads], axis=0) * _heat_factor(result, stage)
    traces = (*_unit_stacks(result, "dispatch", stage, "heat_mw"), time.trace("Heat demand", demand, role="reference"))
    return [Plot("Heat output against demand", time.axis, _HEAT, traces, source=("dispatch", "heat_mw"))]


def _heat_factor(result: Result, stage: str) -> Values | float:
    outcomes = result.table("outcomes")
    if stage == DAY_AHEAD or outcomes.empty:
        return 1.0
    if stage == EXPECTED:
        return (outcomes["heat_factor"] * outcomes["probability"]).groupby(outcomes["period"]).sum().to_numpy(float)
    return data.values(result, "outcomes", None, "scenario", [stage], "heat_factor")[0]


def ramping(result: Result, stage: str) -> list[Plot]:
    """Awards are bought once, so every stage shows the same."""
    inputs, time = context(result)
    plots = []
    for way, needed in (("up", inputs.settings.flex_up_mw), ("down", inputs.settings.flex_down_mw)):
        if needed is not None:
            awards = _unit_stacks(result, "commitment", None, f"flex_{way}_mw")
            traces = (*awards, time.trace("Requirement", needed, role="reference"))
            plots.append(
                Plot(
                    f"Flexible ramping {way}ward",
                    time.axis,
                    Axis("Award", "MW"),
                    traces,
                    source=("commitment", f"flex_{way}_mw"),
                )
            )
    return plots
