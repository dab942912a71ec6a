"""A case's items and what they stand at, read from the cells as they are, so that a case with errors can be drawn."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from engine.case.case import Case, name_of
from engine.case.fields import Field, Kind
from engine.case.parsing import folded
from engine.case.references import names_by_row
from engine.case.values import BadValue, NumberReader, is_blank
from engine.plots import NetworkMap
from engine.studies.sketch.parts import Part, parts_of
from engine.studies.study import Study

_NUMBER = Field(Kind.NUMBER, "")


class Entry(NamedTuple):
    """A row of a sheet. Its name would not do, as that may be blank or used twice."""

    sheet: str
    row: int


class Sketch:
    """Points are complex numbers, x + iy."""

    def __init__(self, case: Case, study: Study) -> None:
        self.case, self.study, self.parts = case, study, parts_of(study)
        self.part: dict[Entry, Part] = {}
        self.name: dict[Entry, str] = {}
        """As the map writes it: never blank, and for a node or a station never the same as another's."""
        self.ends: dict[Entry, tuple[Entry, ...]] = {}
        """What an item joins or stands at, if all of that exists."""
        self.given: dict[Entry, complex] = {}
        self._by_name: dict[str, dict[str, Entry]] = {}
        for sheet in dict.fromkeys(part.sheet for part in self.parts):
            self._read(sheet)
        self.stations = self._of_shape("station")
        self.node_sheet = self.parts[0].sheet
        self.nodes = [entry for entry in self.part if entry.sheet == self.node_sheet]
        self.lines, self.tracks, attached = (
            [entry for entry in self._of_shape(shape) if entry in self.ends] for shape in ("line", "track", "equipment")
        )
        self.equipment: dict[Entry, list[Entry]] = {}
        """By the node or the station that it stands at."""
        for entry in attached:
            self.equipment.setdefault(self.ends[entry][0], []).append(entry)
        drawn = {*self.nodes, *self.stations, *self.ends}
        self.loose = [entry for entry in self.part if entry not in drawn]
        """The items that cannot be drawn, as what they stand at is missing."""

    def title(self, entry: Entry) -> str:
        """`Unit Coal`, but `Unit 1` and not `Unit Unit 1`."""
        noun, name = self.part[entry].noun, self.name[entry]
        return name if f"{name.casefold()} ".startswith(f"{noun} ") else f"{noun.capitalize()} {name}"

    def at(self, host: Entry) -> list[Entry]:
        """All that stands at a node or a station, or joins it."""
        return [entry for entry, ends in self.ends.items() if host in ends]

    def host_for(self, part: Part, entry: Entry) -> Entry | None:
        """What an item of this kind would stand at, beside `entry`: a station leads to its bus, and a bus to its."""
        if entry.sheet == part.host:
            return entry
        shape = self.part[entry].shape
        if shape == "equipment":
            return self.host_for(part, self.ends[entry][0]) if entry in self.ends else None
        near = self.ends.get(entry, ()) if shape == "station" else self.at(entry) if shape == "node" else ()
        return next((each for each in near if each.sheet == part.host), None)

    def stands_alone(self) -> list[Entry]:
        """The nodes and stations that need a position of their own."""
        apart = (entry for entry in self.stations if entry in self.given or entry not in self.ends)
        return list(dict.fromkeys([*self.nodes, *apart]))

    def network(self, points: Mapping[Entry, complex]) -> NetworkMap:
        """Its nodes, links, stations and tracks are in the order of this sketch's."""
        name, ends = self.name, self.ends
        places = {entry: (point.real, point.imag) for entry, point in points.items()}
        homes = {e: e if e.sheet == self.node_sheet else ends[e][0] if e in ends else None for e in self.stations}
        return NetworkMap(
            nodes={name[entry]: places.get(entry) for entry in self.nodes},
            links={link_key(entry): (name[ends[entry][0]], name[ends[entry][1]]) for entry in self.lines},
            stations={name[entry]: home and name[home] for entry, home in homes.items()},
            tracks=tuple((name[ends[entry][0]], name[ends[entry][1]]) for entry in self.tracks),
            periods=1,
            node_sheet=self.node_sheet,
            station_places={name[e]: places[e] for e, home in homes.items() if e in places and e != home},
        )

    def _of_shape(self, shape: str) -> list[Entry]:
        return [entry for entry, part in self.part.items() if part.shape == shape]

    def _read(self, name: str) -> None:
        """Of the kinds that share a sheet, a row is of the first whose ends it names."""
        sheet, table, kinds = self.case.sheet(name), self.study.table(name), [p for p in self.parts if p.sheet == name]
        assert table is not None
        declared = [index for index, column in enumerate(sheet.columns) if table.field(column)]
        named = {end: list(map(name_of, sheet.column(end))) for part in kinds for end in part.ends}
        is_place, known, taken = kinds[0].shape in ("node", "station"), dict[str, Entry](), set[str]()
        for row, (cells, names) in enumerate(zip(sheet.rows, names_by_row(self.case, name), strict=True)):
            if not names and all(is_blank(cells[index]) for index in declared):
                continue
            entry = Entry(name, row)
            part = self.part[entry] = next((p for p in kinds if all(named[end][row] for end in p.ends)), kinds[0])
            self.name[entry] = names[0] if names else "(no name)"
            if is_place:
                while self.name[entry] in taken:
                    self.name[entry] += f" ({sheet.address(row, '')})"
                taken.add(self.name[entry])
                known |= {each: entry for each in names if each not in known}
            ends = tuple(filter(None, (self._find(part.host, named[end][row]) for end in part.ends)))
            if ends and len(set(ends)) == len(part.ends):
                self.ends[entry] = ends
        if is_place:
            self._by_name[name] = {folded(each): entry for each, entry in known.items()} | known
            self._read_points(name)

    def _find(self, sheet: str, name: str) -> Entry | None:
        known = self._by_name[sheet]
        return known.get(name) or known.get(folded(name))

    def _read_points(self, name: str) -> None:
        xs, ys = (self.case.sheet(name).column(axis) for axis in "xy")
        across, up = NumberReader(_NUMBER, xs), NumberReader(_NUMBER, ys)
        for row, (x, y) in enumerate(zip(xs, ys, strict=True)):
            if x is not None and y is not None and Entry(name, row) in self.part:
                with suppress(BadValue):
                    self.given[Entry(name, row)] = complex(across(x), up(y))


def link_key(entry: Entry) -> str:
    return f"{entry.sheet} {entry.row}"
