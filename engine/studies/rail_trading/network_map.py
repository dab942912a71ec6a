"""The railway as a map: each station's price, and where the batteries are."""

from itertools import groupby

import numpy as np

from engine.plots import Axis, MapLayer, NetworkMap, Vehicle
from engine.result import Result
from engine.studies.rail_trading.inputs import TradingInputs


def network_map(inputs: TradingInputs, result: Result | None, stage: str) -> NetworkMap:
    stations, blank = {each.name: each for each in inputs.stations}, np.full(inputs.periods, np.nan)
    ends = [(track.from_station, track.to_station) for track in inputs.tracks]
    prices = np.array([blank if each.price is None else each.price for each in stations.values()])
    return NetworkMap(
        nodes={name: None if each.x is None or each.y is None else (each.x, each.y) for name, each in stations.items()},
        node_sheet="stations",
        links={},
        stations={name: name for name in stations},
        tracks=tuple(pair for pair in ends if set(pair) <= stations.keys()),
        periods=inputs.periods,
        node_layers=(MapLayer(Axis("Price", "$/MWh"), prices),) if result else (),
        vehicles=tuple(_vehicle(result, each.name) for each in inputs.batteries) if result else (),
    )


def _vehicle(result: Result, name: str) -> Vehicle:
    routes, trades = (rows[rows["battery"] == name] for rows in (result.table("routes"), result.table("storage")))
    legs = []
    for (origin, destination), run in groupby(zip(routes["from_station"], routes["to_station"], strict=True)):
        length = len(list(run))
        legs += [(origin, destination, (done + 0.5) / length) for done in range(length)]
    notes = []
    for (origin, destination, _), mw, mwh in zip(
        legs, trades["discharge_mw"] - trades["charge_mw"], trades["energy_mwh"], strict=True
    ):
        doing = "waits" if abs(mw) < 1e-6 else f"{'sells' if mw > 0 else 'buys'} {abs(mw):,.1f} MW"
        doing = f"{doing} at {origin}" if origin == destination else f"travels from {origin} to {destination}"
        notes.append(f"{doing}; {abs(mwh):,.1f} MWh stored")
    return Vehicle(name, tuple(legs), tuple(notes))
