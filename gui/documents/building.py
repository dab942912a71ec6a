"""The edits that gestures on the map make. Each works on a draft of the case that its sketch was read from."""

import math
from collections.abc import Mapping, Sequence
from itertools import count

from engine.case.case import Cell, name_of
from engine.case.problems import CaseError
from engine.case.references import names_in
from engine.case.values import is_blank
from engine.studies.sketch.parts import Part
from engine.studies.sketch.reading import Entry, Sketch
from gui.documents.edits import Draft


def add(draft: Draft, sketch: Sketch, part: Part, hosts: Sequence[Entry] = ()) -> Entry:
    """A new item with a free name and its kind's example values. `hosts` are what it joins or stands at."""
    entry, table = Entry(part.sheet, len(draft.case.sheet(part.sheet).rows)), sketch.study.table(part.sheet)
    assert table is not None
    taken = {name.casefold() for name in names_in(draft.case, part.sheet)}
    names = (f"{part.prefix}{number}" for number in count(1))
    cells: dict[str, Cell] = {"name": next(name for name in names if name.casefold() not in taken)}
    cells |= {end: _name(sketch, host) for end, host in zip(part.ends, hosts, strict=False)}
    for field in table.fields:
        value = cells.get(field.name, part.start.get(field.name))
        if field.required or value != field.default:
            draft.set(*entry, field.name, value)
    return entry


def attach(draft: Draft, sketch: Sketch, entry: Entry, host: Entry) -> None:
    """Move equipment or a station to another node or station."""
    draft.set(*entry, sketch.part[entry].ends[0], _name(sketch, host))
    if entry in sketch.given:
        for axis in "xy":
            draft.set(*entry, axis, None)


def move(draft: Draft, entry: Entry, point: complex, within: float) -> None:
    """The position is written with no more digits than it takes to be `within` this distance."""
    digits = max(math.ceil(-math.log10(within)), 0)
    for axis, value in zip("xy", (point.real, point.imag), strict=True):
        value = round(float(value), digits)
        draft.set(*entry, axis, int(value) if value.is_integer() else value)


def pin(draft: Draft, sketch: Sketch, points: Mapping[Entry, complex]) -> int:
    """Write down where the automatic layout put items, or it would move them all. Returns how many there were.

    A position that is half given, or cannot be read, is left for the user to mend.
    """
    loose = [
        entry
        for entry, point in points.items()
        if sketch.given.get(entry) != point
        if entry in sketch.given or all(is_blank(sketch.case.sheet(entry.sheet).get(entry.row, axis)) for axis in "xy")
    ]
    size = max((abs(points[entry] - points[loose[0]]) for entry in points), default=0) if loose else 0
    for entry in loose:
        move(draft, entry, points[entry], 1e-4 * size or 1)
    return len(loose)


def dependants(sketch: Sketch, entry: Entry) -> tuple[list[Entry], list[Entry]]:
    """The rows that cannot exist without an item, however indirectly, and the others that refer to any of them."""
    going, staying = [entry], dict[Entry, None]()
    while True:
        draft = Draft(sketch.case, sketch.study)
        for each in going:  # Blanked and not removed, so that the rows keep their numbers.
            for column in sketch.case.sheet(each.sheet).columns:
                draft.set(*each, column, None)
        found, staying = dict[Entry, None](), {}
        for sheet in dict.fromkeys(each.sheet for each in going):
            for place in (reference.place for reference in draft.orphans(sheet)):
                other, table = Entry(place.sheet, place.row or 0), sketch.study.table(place.sheet)
                field = table and table.field(place.column)
                stands_on_it = other in sketch.part and place.column in sketch.part[other].ends
                (found if stands_on_it or (field and field.required) else staying)[other] = None
        if not found:
            return going[1:], list(staying)
        going += found


def remove(draft: Draft, entries: Sequence[Entry]) -> None:
    for sheet in {entry.sheet for entry in entries}:
        draft.remove_rows(sheet, [entry.row for entry in entries if entry.sheet == sheet])


def _name(sketch: Sketch, host: Entry) -> str:
    """A name that is blank or used twice would attach the item to nothing, or to the wrong thing."""
    name = name_of(sketch.case.sheet(host.sheet).get(host.row, "name"))
    if name != sketch.name[host]:
        raise CaseError(f"Give this {sketch.part[host].noun} a name of its own first.")
    return name
