"""Where each part of a network map lies, in the case's own coordinates."""

from collections import Counter

import numpy as np

from engine.plots import Badge, Item, NetworkMap
from gui.charts.map_layout import Points, lay_out

SIDES = np.array([-1j, 1, -1, 1j])
"""South, east, west and north."""

_ALONG = np.linspace(0, 1, 17)
_TRACK_BEND, _PARALLEL_BEND = 0.2, 0.07


def along(start: complex, end: complex, bend: float, share: float | np.ndarray) -> Points:
    """Points on an arc whose middle lies `bend` of its length to the left of the straight way."""
    return np.asarray(start + (end - start) * (share + 4j * bend * share * (1 - share)))


def distances(paths: np.ndarray, at: complex) -> np.ndarray:
    """From a point to each row of points, taken as straight pieces."""
    start, step = paths[:, :-1], np.diff(paths, axis=1)
    share = np.clip(((at - start) * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-30), 0, 1)
    return np.abs(start + share * step - at).min(axis=1)


class Geometry:
    """Tracks and parallel lines are arcs, so that none hides another."""

    def __init__(self, network: NetworkMap) -> None:
        self.network = network
        index = {name: number for number, name in enumerate(network.nodes)}
        apart = [name for name, bus in network.stations.items() if bus is None or name in network.station_places]
        buses = {name: index[bus] for name, bus in network.stations.items() if bus is not None}
        at = buses | {name: len(index) + number for number, name in enumerate(apart)}
        ends = [(index[start], index[end]) for start, end in network.links.values()]
        spurs = [(at[start], at[end]) for start, end in network.tracks if max(at[start], at[end]) >= len(index)]
        feeders = [(at[name], buses[name]) for name in apart if name in buses]
        given = [*network.nodes.values(), *map(network.station_places.get, apart)]
        self.automatic = None in network.nodes.values()
        self.points = lay_out(tuple(complex(*xy) if xy else None for xy in given), (*ends, *spurs, *feeders))
        self.feeders = self.points[np.array(feeders, dtype=int).reshape(-1, 2)]
        """From each station that stands apart to its bus."""
        self.nodes = self.points[: len(index)]
        self.stations = {name: complex(self.points[at[name]]) for name in network.stations}

        total, seen = Counter(map(frozenset, ends)), Counter[frozenset[int]]()
        bends = []
        for start, end in ends:
            pair = frozenset((start, end))
            bends.append(2 * _PARALLEL_BEND * (seen[pair] - (total[pair] - 1) / 2) * (1 if start < end else -1))
            seen[pair] += 1
        self.bent = np.array(bends) != 0
        starts, stops = self.points[np.array(ends, dtype=int).reshape(-1, 2).T][:, :, None]
        self.links = along(starts, stops, np.array(bends)[:, None], _ALONG)  # type: ignore[arg-type]
        """One row of points for each link."""
        self.tracks = [self.on_track(start, end, _ALONG) for start, end in network.tracks]
        leaving = np.concatenate([self.links[:, 1] - self.links[:, 0], self.links[:, -2] - self.links[:, -1]])
        at_node = np.array(ends, dtype=int).reshape(-1, 2).T.ravel()
        self.crowding = np.zeros((len(self.points), len(SIDES)))
        """How nearly some link leaves each node towards each of SIDES, up to 1."""
        np.maximum.at(self.crowding, at_node, np.cos(np.angle(leaving)[:, None] - np.angle(SIDES)))

    def on_track(self, origin: str, destination: str, share: float | np.ndarray) -> Points:
        """Tracks bend away from the middle of the railway, the same way in both directions."""
        if origin > destination:
            origin, destination, share = destination, origin, 1 - share
        start, end = self.stations[origin], self.stations[destination]
        # Where the stations lie in a row, the middle of the grid decides.
        inwards = 0.999 * np.mean(list(self.stations.values())) + 0.001 * self.points.mean() - start
        middle_is_left = (inwards * (end - start).conjugate()).imag > 0
        return along(start, end, -_TRACK_BEND if middle_is_left else _TRACK_BEND, share)

    def vehicles(self, period: int) -> Points:
        return np.array([self.on_track(*vehicle.legs[period]) for vehicle in self.network.vehicles], dtype=complex)

    def points_of(self, item: Item, period: int) -> Points:
        """One point for a place or a train, a row of them for a link, and none for what is not on the map."""
        network = self.network
        if item.sheet == network.node_sheet:
            return self.nodes[[name == item.name for name in network.nodes]]
        if item.sheet == "stations":
            return np.array([at for name, at in self.stations.items() if name == item.name], dtype=complex)
        if item.sheet == "batteries":
            return self.vehicles(period)[[each.name == item.name for each in network.vehicles]]
        return self.links[[network.link_item(name) == item for name in network.links]].ravel()

    def badges(self, period: int) -> list[tuple[Badge, complex]]:
        """Those that show in a period, each with the point that it belongs to."""
        network = self.network
        if not (shown := [badge for badge in network.badges if period in badge.notes]):
            return []
        middle = len(_ALONG) // 2
        places: dict[str, dict] = {
            "node": dict(zip(network.nodes, self.nodes, strict=True)),
            "link": dict(zip(network.links, self.links[:, middle], strict=True)),
            "station": self.stations,
            "track": {index: track[middle] for index, track in enumerate(self.tracks)},
            "vehicle": dict(zip((each.name for each in network.vehicles), self.vehicles(period), strict=True)),
        }
        return [(badge, complex(places[badge.on][badge.item])) for badge in shown]

    def extent(self) -> tuple[complex, complex]:
        """The south-west and north-east corners."""
        points = np.concatenate([self.points, self.links[self.bent].ravel(), *self.tracks])
        return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
