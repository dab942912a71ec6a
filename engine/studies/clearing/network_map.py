"""The grid and the railway as plain data, with prices, loadings and trains once the case is solved."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.case.inputs import grouped
from engine.case.outages import Outages, track_names
from engine.case.problems import in_periods
from engine.plots import Axis, Badge, Item, MapLayer, NetworkMap, Values, Vehicle
from engine.result import Result
from engine.studies.clearing.chart_data import BindingLimit, awards, binding_limits, shares_out, used, values
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.journeys import TINY_MW, journeys


def network_map(inputs: ClearingInputs, result: Result | None, stage: str) -> NetworkMap:
    links = {_link(link.name): (link.from_bus, link.to_bus) for link in inputs.links}
    network = NetworkMap(
        nodes={bus.name: None if bus.x is None or bus.y is None else (bus.x, bus.y) for bus in inputs.buses},
        links={line.name: (line.from_bus, line.to_bus) for line in inputs.lines} | links,
        stations={station.name: station.bus for station in inputs.stations},
        tracks=tuple((track.from_station, track.to_station) for track in inputs.tracks),
        periods=1,
        station_places={s.name: (s.x, s.y) for s in inputs.stations if s.x is not None and s.y is not None},
        link_items={_link(link.name): Item("links", link.name) for link in inputs.links},
        vehicles=tuple(
            Vehicle(battery.name, ((station, station, 0.0),), (f"starts at {station}",))
            for battery in inputs.batteries
            if (station := battery.start_station)
        ),
    )
    if result is None:
        return replace(network, badges=(*_outage_badges(inputs, None), *_transfer_badges(inputs, None, stage)))
    limits, flows = binding_limits(result, stage), _on_branches(inputs, result, stage, "flow_mw")
    return replace(
        network,
        directions=np.sign(flows.round(6)),
        periods=inputs.periods,
        node_layers=tuple(_bus_layers(inputs, result, stage)),
        link_layers=tuple(_branch_layers(inputs, result, stage, limits, flows)),
        vehicles=tuple(
            Vehicle(
                train,
                tuple((step.origin, step.destination, (step.before + step.after) / 2) for step in steps),
                tuple(step.note for step in steps),
            )
            for train, steps in journeys(inputs, result, stage).items()
        ),
        badges=(*_outage_badges(inputs, result), *_limit_badges(limits), *_transfer_badges(inputs, result, stage)),
    )


def _link(name: str) -> str:
    """A link may have the name of a line."""
    return f"{name} (link)"


def _on_branches(inputs: ClearingInputs, result: Result, stage: str, column: str) -> Values:
    on_lines = values(result, "flows", stage, "line", [line.name for line in inputs.lines], column)
    return np.vstack([on_lines, values(result, "link_flows", stage, "link", [k.name for k in inputs.links], column)])


def _bus_layers(inputs: ClearingInputs, result: Result, stage: str) -> Iterator[MapLayer]:
    buses = [bus.name for bus in inputs.buses]
    for column, label in (("lmp", "LMP"), ("congestion", "Congestion part"), ("loss", "Loss part")):
        if column != "loss" or inputs.settings.losses:
            prices = values(result, "prices", stage, "bus", buses, column)
            yield MapLayer(Axis(label, "$/MWh"), prices, source=("prices", column))
    if not inputs.reserves:
        return
    position = {name: index for index, name in enumerate(buses)}
    providers = [each.name for each in inputs.units] + [each.name for each in inputs.batteries]
    at = np.full((len(providers), inputs.periods), -1)
    at[: len(inputs.units)] = np.array([position[unit.bus] for unit in inputs.units]).reshape(-1, 1)
    row = {battery.name: index for index, battery in enumerate(inputs.batteries, len(inputs.units))}
    for battery, period, bus in result.table("storage", stage)[["battery", "period", "bus"]].to_numpy().tolist():
        at[row[battery], int(period) - 1] = position.get(bus, -1)
    for product in inputs.reserves:
        held = np.zeros((len(buses) + 1, inputs.periods))
        np.add.at(held, (at, np.arange(inputs.periods)), awards(result, stage, product.name, providers))
        yield MapLayer(Axis(f"Reserve: {product.name}", "MW"), held[:-1])


def _branch_layers(
    inputs: ClearingInputs, result: Result, stage: str, limits: list[BindingLimit], flow: Values
) -> Iterator[MapLayer]:
    loading = _on_branches(inputs, result, stage, "loading")
    outages = Outages(inputs, inputs.outages)
    for index, link in enumerate(inputs.links, len(inputs.lines)):
        most = np.where(flow[index] < 0, link.reverse_mw, link.limit_mw) * outages.available("link", link.name)
        loading[index] = 100 * np.abs(flow[index]) / np.where(most > 0, most, np.nan)
    row, shadow = {line.name: index for index, line in enumerate(inputs.lines)}, np.zeros(flow.shape)
    for (kind, name), share in shares_out(inputs).items():
        if kind == "line":
            loading[row[name], share == 1] = np.nan
    for limit in limits:
        if limit.kind != "interface":
            shadow[row[limit.name]] += limit.price
    shadow[len(inputs.lines) :] = np.nan
    yield MapLayer(Axis("Loading", "%"), loading, (0.0, 100.0), ("flows", "loading"))
    yield MapLayer(Axis("Flow", "MW"), np.abs(flow), source=("flows", "flow_mw"))
    yield MapLayer(Axis("Shadow price", "$/MWh"), shadow, source=("flows", "shadow_price"))
    if used(loss := _on_branches(inputs, result, stage, "loss_mw")):
        yield MapLayer(Axis("Loss", "MW"), loss, source=("flows", "loss_mw"))


def _outage_badges(inputs: ClearingInputs, result: Result | None) -> Iterator[Badge]:
    """Before a solve the map has no periods, so it marks all that is ever out."""
    stands = {("unit", each.name): each.bus for each in inputs.units}
    stands |= {("renewable", each.name): each.bus for each in inputs.renewables}
    stands |= {("battery", each.name): each.bus for each in inputs.batteries if each.bus}
    for (kind, name), share in shares_out(inputs).items():
        if result is None:
            notes = {0: f"{kind.title()} {name} has an outage in {in_periods(np.flatnonzero(share))}"}
            words = {"outage": notes}
        else:
            words = {}
            for t in np.flatnonzero(share).tolist():
                state = "out" if share[t] == 1 else f"{share[t]:.0%} out"
                words.setdefault(state, {})[t] = f"{kind.title()} {name} is {state}"
        for state, notes in words.items():
            if kind in ("line", "link"):
                yield Badge("link", name if kind == "line" else _link(name), state, notes, alert=True)
            elif kind == "track":
                track = next(index for index, each in enumerate(inputs.tracks) if name in track_names(each))
                yield Badge("track", track, f"track {state}", notes, alert=True)
            elif kind == "station":
                yield Badge("station", name, f"station {state}", notes, alert=True)
            elif (kind, name) in stands:
                yield Badge("node", stands[kind, name], f"{name} {state}", notes, alert=True)
            else:
                yield Badge("vehicle", name, f"{name} {state}", notes, alert=True)


def _limit_badges(limits: list[BindingLimit]) -> Iterator[Badge]:
    """A line at its plain rating needs none, as its colour shows that."""
    for limit in limits:
        overloaded, priced = (np.flatnonzero(each > TINY_MW).tolist() for each in (limit.overload_mw, limit.price))
        if overloaded:
            notes = {t: f"{limit.title}: {limit.overload_mw[t]:,.1f} MW over its rating" for t in overloaded}
            yield Badge("link", limit.name, "N-1 overload" if limit.contingency else "overload", notes, alert=True)
        if limit.kind != "angle" and not limit.contingency:
            continue
        notes = {t: f"{limit.title}: binds at {limit.price[t]:,.2f} $/MWh" for t in priced}
        if limit.kind == "angle":
            yield Badge("link", limit.name, "angle limit", notes)
        else:
            yield Badge("link", limit.name, f"full if {limit.contingency} trips", notes)
            yield Badge("link", limit.contingency, "contingency", notes)


def _transfer_badges(inputs: ClearingInputs, result: Result | None, stage: str) -> Iterator[Badge]:
    periods = range(inputs.periods if result else 1)
    for link in inputs.links:
        yield Badge("link", _link(link.name), "link", dict.fromkeys(periods, "Its flow is set by the market"))
    for name, members in grouped(inputs.interface_lines, "interface").items():
        words = {name: {0: f"Part of interface {name}"}}
        if result:
            flow, price = (
                values(result, "interface_flows", stage, "interface", [name], column)[0]
                for column in ("flow_mw", "shadow_price")
            )
            words = {}
            for t in periods:
                note = f"Interface {name} carries {flow[t]:z,.1f} MW, at a shadow price of {price[t]:z,.2f} $/MWh"
                words.setdefault(f"{name} full" if price[t] > TINY_MW else name, {})[t] = note
        for member in members:
            yield from (Badge("link", member.line, text, notes) for text, notes in words.items())
