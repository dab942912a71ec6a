"""The railway as a time-space network: one layer of stations for each boundary between spans."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.case.outages import Outages
from engine.case.tables import Station, Track


@dataclass(frozen=True)
class Arc:
    """A stay for one span, or a journey for one or more."""

    origin: str
    destination: str
    leaves: int
    arrives: int

    @property
    def is_stay(self) -> bool:
        return self.origin == self.destination


def spans_of(track: Track, span_h: float) -> int:
    return max(math.ceil(track.travel_h / span_h - 1e-9), 1)


class Timetable:
    def __init__(
        self,
        stations: Sequence[Station],
        tracks: Sequence[Track],
        periods: int,
        dt: float,
        span_periods: int,
        direct: bool = False,
        outages: Outages | None = None,
        later: int = 0,
    ) -> None:
        """With `direct`, a train only waits, or travels on towards its end station by a quickest way. In a window,
        `later` periods of the horizon follow, and a journey may run on into them."""
        self.periods, self.span_periods, self._direct = periods, span_periods, direct
        self.spans = math.ceil(periods / span_periods)
        self.later, self._all_spans = later, math.ceil((periods + later) / span_periods)
        self.whole_spans = (periods + later) // span_periods
        journeys: dict[tuple[str, str, int], float] = {}
        closed: dict[tuple[str, str], list[bool]] = {}
        for track in tracks:
            length = spans_of(track, span_periods * dt)
            for ends in ((track.from_station, track.to_station), (track.to_station, track.from_station)):
                journeys[*ends, length] = min(track.cost, journeys.get((*ends, length), math.inf))
                closed[ends] = (outages.track_available(track, onwards=True) == 0).tolist() if outages else []
        self._journeys = journeys
        """The cost of each, by its ends and its length in spans."""
        self._stations, self._closed = [station.name for station in stations], closed

    def periods_of(self, arc: Arc) -> range:
        return range(max(arc.leaves, 0) * self.span_periods, min(arc.arrives * self.span_periods, self.periods))

    def index_of(self, arc: Arc) -> tuple[str, str, str, int]:
        """How a model names an arc: by its ends, its length in spans and its first period."""
        return arc.origin, arc.destination, str(arc.arrives - arc.leaves), arc.leaves * self.span_periods

    def track_cost(self, arc: Arc) -> float:
        return self._journeys[arc.origin, arc.destination, arc.arrives - arc.leaves]

    def cost_per_period(self, arc: Arc, per_span: float) -> float:
        """An arc's cost to a train that pays `per_span` in motion, spread evenly over the arc's periods."""
        if arc.is_stay:
            return 0.0
        return (per_span + self.track_cost(arc) / (arc.arrives - arc.leaves)) / self.span_periods

    def handed_on(self, arc: Arc, periods: int) -> dict[str, Any]:
        """For a train on this arc after so many periods: its station, or the rest of its journey."""
        spans = math.ceil(periods / self.span_periods)
        rest = replace(arc, leaves=arc.leaves - spans, arrives=arc.arrives - spans)
        return {"start_station": arc.destination, "under_way": rest if rest.arrives else None}

    def stays(self, start: str, end: str | None, ready: int = 0) -> dict[str, range]:
        """The spans for which a train can stand at each station on its way from `start` to `end`, or to anywhere.

        A station that it can only pass through has none, and one that is on no route is left out. The train is at
        `start` from the span `ready`.
        """
        journeys = self._open_to(start, end)
        first = {start: ready}
        last = dict.fromkeys(self._stations if end is None else [end], self._all_spans)
        known = None
        while known != (first, last):
            known = dict(first), dict(last)
            for origin, destination, length in journeys:
                if origin in first:
                    sooner = range(first[origin], first.get(destination, self._all_spans + 1) - length)
                    if (span := self._departure(origin, destination, length, sooner)) is not None:
                        first[destination] = span + length
                if destination in last:
                    later = range(last[destination] - length, last.get(origin, -1), -1)
                    if (span := self._departure(origin, destination, length, later)) is not None:
                        last[origin] = span
        on_a_route = [name for name in self._stations if first.get(name, math.inf) <= last.get(name, -1)]
        return {name: range(first[name], last[name]) for name in on_a_route}

    def arcs_between(self, start: str, end: str | None, under_way: Arc | None = None) -> list[Arc]:
        """The arcs on some route from `start` to `end`, or to anywhere, in order of leaving. There may be none.

        A train that is `under_way` left its last station before the first period, and is on that arc to `start`.
        """
        stays = self.stays(start, end, under_way.arrives if under_way else 0)
        arcs = [under_way] if under_way and stays else []
        journeys = self.departures(stays, self._open_to(start, end))
        for span in range(self.spans):
            arcs += [Arc(name, name, span, span + 1) for name, spans in stays.items() if span in spans]
            arcs += [
                Arc(arc.origin, arc.destination, span, span + arc.arrives)
                for arc, is_open in journeys.items()
                if is_open[span]
            ]
        return arcs

    def departures(
        self, stays: Mapping[str, range], journeys: Iterable[tuple[str, str, int]] | None = None
    ) -> dict[Arc, NDArray[np.bool_]]:
        """Each journey as if it left in span 0, and whether a train with these `stays` can begin it in each span."""
        span, each, found = np.arange(self.spans), self.span_periods, {}
        for origin, destination, length in self._journeys if journeys is None else journeys:
            if origin in stays and destination in stays:
                is_open = (stays[origin].start <= span) & (span + length <= stays[destination].stop)
                closed = np.flatnonzero(self._closed[origin, destination][: (self.spans + length) * each]) // each
                is_clear = closed.searchsorted(span) == closed.searchsorted(span + length)
                found[Arc(origin, destination, 0, length)] = is_open & is_clear & (span + length <= self.whole_spans)
        return found

    def _departure(self, origin: str, destination: str, length: int, spans: Iterable[int]) -> int | None:
        """The first of these spans in which the journey can begin."""
        closed, each = self._closed[origin, destination], self.span_periods
        for span in spans:
            if span + length <= self.whole_spans and not any(closed[span * each : (span + length) * each]):
                return span
        return None

    def _open_to(self, start: str, end: str | None) -> list[tuple[str, str, int]]:
        """The journeys that a train may make: if direct, only each station's first leg of a quickest way home."""
        if not self._direct:
            return list(self._journeys)
        legs: dict[str, tuple[str, int]] = {}
        waiting = [(0, end or start, "", 0)]
        while waiting:
            spans, station, onward, length = heappop(waiting)
            if station not in legs:
                legs[station] = onward, length
                for origin, destination, length in self._journeys:
                    if destination == station:
                        heappush(waiting, (spans + length, origin, station, length))
        return [(origin, *leg) for origin, leg in legs.items() if leg[0]]
