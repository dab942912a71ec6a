"""The grid as plain data, with voltages, prices and flows once the case is solved."""

from dataclasses import replace

import numpy as np

from engine.plots import Axis, MapLayer, NetworkMap
from engine.result import Result
from engine.studies.grid_map import grid_map
from engine.studies.reactive_market.charts import ENERGY_PRICE, REACTIVE_PRICE, VOLTAGE, values_of
from engine.studies.reactive_market.inputs import ReactiveInputs


def network_map(inputs: ReactiveInputs, result: Result | None, stage: str) -> NetworkMap:
    network = grid_map(inputs.buses, inputs.lines)
    if result is None:
        return network
    at_buses = {"voltage_pu": VOLTAGE, "angle_deg": Axis("Angle", "deg")}
    if inputs.settings.settlement == "cost":
        at_buses |= {"energy_price": ENERGY_PRICE, "reactive_price": REACTIVE_PRICE}
    on_lines = {
        "loading": Axis("Loading", "%"),
        "from_mw": Axis("Active flow", "MW"),
        "from_mvar": Axis("Reactive flow", "MVAr"),
        "losses_mw": Axis("Losses", "MW"),
    }
    return replace(
        network,
        periods=inputs.periods,
        node_layers=tuple(
            MapLayer(axis, values_of(result, stage, "bus", name), source=("voltages", name))
            for name, axis in at_buses.items()
        ),
        link_layers=tuple(
            MapLayer(axis, abs(values_of(result, stage, "line", name)), (0.0, 100.0) if name == "loading" else None)
            for name, axis in on_lines.items()
        ),
        directions=np.sign(values_of(result, stage, "line", "from_mw").round(6)),
    )
