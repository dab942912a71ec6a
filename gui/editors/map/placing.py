"""Where each item of a sketch is drawn."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.plots import Badge, NetworkMap
from engine.studies.sketch.reading import Entry, Sketch, link_key
from gui.charts.map_geometry import Geometry, distances


class Plan:
    """A sketch, laid out. Items that `points` leaves out are placed automatically."""

    def __init__(self, sketch: Sketch, points: Mapping[Entry, complex]) -> None:
        self.sketch = sketch
        geometry = self.geometry = Geometry(sketch.network(points))
        self.points = dict(zip(sketch.nodes, geometry.nodes.tolist(), strict=True))
        self.points |= zip(sketch.stations, geometry.stations.values(), strict=True)
        self.paths = dict(zip([*sketch.lines, *sketch.tracks], [*geometry.links, *geometry.tracks], strict=True))
        self.own_points = {entry: self.points[entry] for entry in sketch.stands_alone()}

    def point_of(self, entry: Entry) -> complex | None:
        if entry in self.paths:
            return complex(self.paths[entry][len(self.paths[entry]) // 2])
        return self.points.get(entry, self.points[self.sketch.ends[entry][0]] if entry in self.sketch.ends else None)

    def nearest_path(self, point: complex) -> tuple[Entry | None, float]:
        if not self.paths:
            return None, np.inf
        apart = distances(np.array(list(self.paths.values())), point)
        return list(self.paths)[apart.argmin()], apart.min()

    def mark(self, network: NetworkMap) -> None:
        """Show the badges, such as outages, of the study's own map. That may be from an edit or two ago."""
        sketch, own = self.sketch, self.geometry.network
        links = {(entry.sheet, sketch.name[entry]): link_key(entry) for entry in sketch.lines}
        tracks = {ends: index for index, ends in enumerate(own.tracks)}
        starts = {vehicle.name: vehicle.legs[0][0] for vehicle in network.vehicles}

        def here(badge: Badge) -> Badge | None:
            name = str(badge.item)
            if badge.on == "link":
                key = links.get(network.link_item(name))
                return replace(badge, item=key) if key else None
            if badge.on == "track":
                index = tracks.get(network.tracks[int(badge.item)])
                return None if index is None else replace(badge, item=index)
            if badge.on == "vehicle":
                badge = replace(badge, on="station", item=starts.get(name, ""))
            return badge if badge.item in (own.nodes if badge.on == "node" else own.stations) else None

        self.geometry.network = replace(own, badges=tuple(filter(None, map(here, network.badges))))


class Memory:
    """The automatic layout moves everything when anything changes, so an item stays where it was first drawn."""

    def __init__(self) -> None:
        self._last: Sketch | None = None
        self._drawn: dict[tuple[str, str], tuple[complex | None, complex]] = {}
        """By sheet and name: the position that was given, if any, and the one that was drawn in its stead."""

    def points(self, sketch: Sketch) -> dict[Entry, complex]:
        points, last = dict(sketch.given), self._last
        for entry in sketch.stands_alone():
            known = self._drawn.get((entry.sheet, sketch.name[entry]))
            if not known and last and entry in last.name and len(last.part) == len(sketch.part):  # It was renamed.
                known = self._drawn.get((entry.sheet, last.name[entry]))
            if known and known[0] == sketch.given.get(entry):
                points[entry] = known[1]
        return points

    def keep(self, plan: Plan) -> None:
        sketch = self._last = plan.sketch
        for entry, point in plan.own_points.items():
            if point != (given := sketch.given.get(entry)):
                self._drawn[entry.sheet, sketch.name[entry]] = given, point

    def suits(self, sketch: Sketch) -> bool:
        """False once the tables have moved items, or changed the network by more than a little."""
        if not (last := self._last):
            return False
        before, after = (
            {(e.sheet, each.name[e]): each.given.get(e) for e in each.stands_alone()} for each in (last, sketch)
        )
        moved = any(before[key] != after[key] for key in before.keys() & after.keys())
        changes = len(before.keys() ^ after.keys()) + abs(len(last.ends) - len(sketch.ends))
        return not moved and changes <= max(3, len(after) // 10)
