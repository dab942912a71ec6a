"""Give each train a base and a few stations near it, where the merged railway's plan has work for it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import shortest_path

from engine.case.grid_tables import MarketBattery
from engine.case.outages import Outages
from engine.model.components.rail.route import Route
from engine.model.components.rail.timetable import Arc, Timetable, spans_of
from engine.solving.program import Vector
from engine.studies.clearing.fleet.merged import Merged
from engine.studies.clearing.inputs import ClearingInputs

MOST_VISITED = 3
"""The most hubs that a train's corridor is laid to, besides that of its base."""


@dataclass(frozen=True)
class Corridor:
    base: str
    arcs: list[Arc]


def corridors(inputs: ClearingInputs, small: Merged, routes: Mapping[str, Route], x: Vector) -> dict[str, Corridor]:
    """By train. `routes` and `x` are the large trains' and their plan."""
    planner, found = _Planner(inputs, small.hub_of), {}
    for name, trains in small.groups.items():
        stays, arrivals = dict.fromkeys(small.hub_of.values(), 0.0), dict.fromkeys(small.hub_of.values(), 0.0)
        for arc, share in zip(routes[name].uses, x[routes[name].columns].tolist(), strict=True):
            (stays if arc.is_stay else arrivals)[arc.destination] += share
        visits = {hub: arrivals[hub] for hub in sorted(arrivals, key=lambda hub: -arrivals[hub])[: MOST_VISITED + 1]}
        waiting, based = list(trains), Counter[str]()
        while waiting:
            hub = max(stays, key=lambda hub: stays[hub] / (2 * based[hub] + 1))  # As seats are shared out by votes.
            based[hub] += 1
            train, found[train.name] = planner.nearest(waiting, hub, visits)
            waiting.remove(train)
    return found


class _Planner:
    def __init__(self, inputs: ClearingInputs, hub_of: Mapping[str, str]) -> None:
        self._inputs, self._outages = inputs, Outages(inputs, inputs.outages)
        self._place = place = {station.name: index for index, station in enumerate(inputs.stations)}
        self._hubs = np.array([hub_of[name] for name in place])
        self._room = np.array([np.inf if one.max_trains is None else one.max_trains for one in inputs.stations], float)
        lengths = np.full((len(place), len(place)), np.inf)
        for track in inputs.tracks:
            ends = place[track.from_station], place[track.to_station]
            spans = spans_of(track, inputs.settings.rail_span_periods * inputs.settings.period_hours)
            lengths[ends] = min(lengths[ends], spans)
        self._spans, self._before = shortest_path(lengths, directed=False, return_predecessors=True)

    def nearest(
        self, trains: list[MarketBattery], hub: str, visits: Mapping[str, float]
    ) -> tuple[MarketBattery, Corridor]:
        """Of these trains, the one that would travel least from a base at the hub, and its corridor."""
        spans = self._spans
        to_hub = {other: np.where(self._hubs == other, spans, np.inf) for other in visits}
        excursions = sum(2 * visits[other] * np.nan_to_num(to_hub[other].min(axis=1), posinf=0) for other in visits)
        ends = [(self._place[one.start_station or ""], self._place[one.end_station or ""]) for one in trains]
        travel = np.array(
            [spans[start] + (0 if one.free_end else spans[end]) for one, (start, end) in zip(trains, ends, strict=True)]
        )
        travel = np.where((self._hubs == hub) & (self._room > 0), travel + excursions, np.inf)
        which, base = (int(index) for index in np.unravel_index(travel.argmin(), travel.shape))
        train, (start, end) = trains[which], ends[which]
        base = base if np.isfinite(travel[which, base]) else start
        self._room[base] -= 1
        goals = [start, end, *(int(to_hub[other][base].argmin()) for other in visits if visits[other] > 1e-6)]
        stations = {*self._way(start, end), *(station for goal in goals for station in self._way(base, goal))}
        return train, Corridor(self._inputs.stations[base].name, self._arcs(train, stations))

    def _way(self, origin: int, destination: int) -> list[int]:
        way = [destination]
        while self._before[origin, way[-1]] >= 0:
            way.append(int(self._before[origin, way[-1]]))
        return way

    def _arcs(self, train: MarketBattery, places: set[int]) -> list[Arc]:
        """There are none if closed tracks bar the way, and the train then has the whole railway."""
        inputs, settings = self._inputs, self._inputs.settings
        stations = [inputs.stations[place] for place in sorted(places)]
        tracks = [
            one for one in inputs.tracks if {self._place[one.from_station], self._place[one.to_station]} <= places
        ]
        spans = (inputs.periods, settings.period_hours, settings.rail_span_periods)
        timetable = Timetable(stations, tracks, *spans, outages=self._outages)
        return timetable.arcs_between(train.start_station or "", None if train.free_end else train.end_station)
