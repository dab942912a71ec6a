"""The grid and the railway as plain data, with prices, loadings and trains once the case is solved."""

from dataclasses import replace

import numpy as np

from engine.plots import Axis, MapLayer, NetworkMap, Vehicle
from engine.result import Result
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.journeys import journeys
from engine.timeline import by_period


def network_map(inputs: ClearingInputs, result: Result | None, stage: str) -> NetworkMap:
    network = NetworkMap(
        nodes={bus.name: None if bus.x is None or bus.y is None else (bus.x, bus.y) for bus in inputs.buses},
        links={line.name: (line.from_bus, line.to_bus) for line in inputs.lines},
        stations={station.name: station.bus for station in inputs.stations},
        tracks=tuple((track.from_station, track.to_station) for track in inputs.tracks),
        periods=1,
        vehicles=tuple(
            Vehicle(battery.name, ((station, station, 0.0),), (f"starts at {station}",))
            for battery in inputs.batteries
            if (station := battery.start_station)
        ),
    )
    if result is None:
        return network

    def at_buses(column: str, scale: Axis) -> MapLayer:
        return MapLayer(
            scale, by_period(result.table("prices", stage), "bus", [*network.nodes], column, inputs.periods)
        )

    def on_lines(column: str, scale: Axis, span: tuple[float, float] | None = None) -> MapLayer:
        values = by_period(result.table("flows", stage), "line", [*network.links], column, inputs.periods)
        return MapLayer(scale, abs(values), span)

    flows = by_period(result.table("flows", stage), "line", [*network.links], "flow_mw", inputs.periods)
    return replace(
        network,
        directions=np.sign(flows.round(6)),
        periods=inputs.periods,
        node_layers=(at_buses("lmp", Axis("LMP", "$/MWh")), at_buses("congestion", Axis("Congestion part", "$/MWh"))),
        link_layers=(
            on_lines("loading", Axis("Loading", "%"), (0.0, 100.0)),
            on_lines("flow_mw", Axis("Flow", "MW")),
            on_lines("shadow_price", Axis("Shadow price", "$/MWh")),
        ),
        vehicles=tuple(
            Vehicle(
                train,
                tuple((step.origin, step.destination, (step.before + step.after) / 2) for step in steps),
                tuple(step.note for step in steps),
            )
            for train, steps in journeys(inputs, result, stage).items()
        ),
    )
