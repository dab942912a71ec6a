"""A much smaller case that can do all that a fleet can, so that its least cost is a bound on the fleet's.

The stations at a bus become one, with no limits and no outages. Like trains become one large train, which may divide
itself among the stations and tracks.
"""

from collections import defaultdict
from dataclasses import astuple, dataclass, replace

from engine.case.grid_tables import MarketBattery
from engine.case.tables import Track
from engine.studies.clearing.inputs import ClearingInputs

_SUMMED = (
    *("energy_mwh", "min_energy_mwh", "initial_mwh", "final_mwh"),
    *("charge_mw", "discharge_mw", "min_charge_mw", "min_discharge_mw"),
    *("transport_cost", "transport_emission"),
)


@dataclass(frozen=True, eq=False)
class Merged:
    inputs: ClearingInputs
    hub_of: dict[str, str]
    """For each station, the one that stands for all at its bus."""
    groups: dict[str, list[MarketBattery]]
    """The trains that each large one stands for."""


def merged(inputs: ClearingInputs) -> Merged:
    hubs: dict[tuple[str, str], str] = {}
    hub_of = {
        one.name: hubs.setdefault((one.bus or "", "" if one.bus else one.name), one.name) for one in inputs.stations
    }
    stations = [
        replace(one, max_trains=None, connection_mw=None) for one in inputs.stations if hub_of[one.name] == one.name
    ]
    named = {offer.provider for offer in inputs.reserve_offers}
    named |= {outage.name for outage in inputs.outages if outage.kind == "battery"}
    batteries = [battery for battery in inputs.batteries if battery.bus is not None]
    kinds: dict[object, list[MarketBattery]] = defaultdict(list)

    def on_hubs(train: MarketBattery) -> MarketBattery:
        start, end = (hub_of[name or ""] for name in (train.start_station, train.end_station))
        return replace(train, start_station=start, end_station=end)

    for train in inputs.batteries:
        if train.bus is None:
            kinds[train.name if train.name in named else astuple(replace(on_hubs(train), row=0, name=""))].append(train)
    for trains in kinds.values():
        sums = {column: len(trains) * getattr(trains[0], column) for column in _SUMMED}
        batteries.append(replace(on_hubs(trains[0]), **sums))
    small = replace(
        inputs,
        stations=stations,
        tracks=_tracks(inputs.tracks, hub_of, min(map(len, kinds.values()))),
        batteries=batteries,
        outages=[outage for outage in inputs.outages if outage.kind not in ("station", "track")],
    )
    return Merged(small, hub_of, {trains[0].name: trains for trains in kinds.values()})


def _tracks(tracks: list[Track], hub_of: dict[str, str], fewest_trains: int) -> list[Track]:
    """Between two hubs, one track that is as quick as the quickest and as cheap as the cheapest."""
    between: dict[tuple[str, ...], list[Track]] = defaultdict(list)
    for track in tracks:
        between[tuple(sorted({hub_of[track.from_station], hub_of[track.to_station]}))].append(track)
    return [
        replace(
            min(alike, key=lambda track: track.travel_h),
            from_station=ends[0],
            to_station=ends[1],
            cost=fewest_trains * min(track.cost for track in alike),
        )
        for ends, alike in between.items()
        if len(ends) == 2
    ]
