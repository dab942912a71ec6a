"""What refers to a name: a bus, a station, a tariff, a profile or any other that a field can name."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from engine.case.case import Case, Cell, name_of
from engine.case.fields import PROFILES, Field, Kind, Table
from engine.case.grid_tables import OUTAGE_SHEETS, Outage
from engine.case.parsing import folded
from engine.case.problems import Place
from engine.case.tables import Track


@dataclass(frozen=True)
class Reference:
    name: str
    place: Place
    """The cell that holds the name."""


def names_in(case: Case, sheet: str) -> list[str]:
    """The names that a sheet offers to others, in order: the columns of `profiles`, or else its `name` column."""
    if sheet == PROFILES.name:
        return [column for column in case.sheet(sheet).columns if column != "period"]
    return list(dict.fromkeys(filter(None, map(name_of, case.sheet(sheet).column("name")))))


def names_by_row(case: Case, sheet: str) -> list[list[str]]:
    """The names by which other cells may refer to each row, the usual one first. A track goes by its stations."""
    cells = case.sheet(sheet)
    if sheet != Track.sheet:
        return [[name] if name else [] for name in map(name_of, cells.column("name"))]
    ends = zip(*(map(name_of, cells.column(end)) for end in ("from_station", "to_station")), strict=True)
    return [names_between(*pair) if all(pair) else [] for pair in ends]


def names_between(*ends: str) -> list[str]:
    """The ways to name a track: its two stations with a dash between them, in either order."""
    return [dash.join(order) for order in (ends, ends[::-1]) for dash in ("-", " - ")]


def names_for(case: Case, table: Table, row: int, field: Field) -> list[str]:
    """The names that suit a cell whose name may come from several sheets. `row` may be past the last."""
    sheets = [
        sheet
        for sheet in field.named_in
        if row < len(case.sheet(table.name).rows) and _of_sheet(case, table, row, sheet)
    ]
    rows = (names for sheet in sheets or field.named_in for names in names_by_row(case, sheet))
    return list(dict.fromkeys(names[0] for names in rows if names))


def references_to(
    case: Case, settings: Iterable[Field], tables: Iterable[Table], sheet: str, names: Collection[str]
) -> Iterator[Reference]:
    """Every setting and cell that refers to one of these names of `sheet`, as `north` may refer to `North`."""
    if not names:
        return
    alike, others = {folded(name): name for name in names}, set(names_in(case, sheet))
    for field in settings:
        if field.refers_to == sheet and (name := _named(field, case.setting(field.name))) in names:
            yield Reference(name, case.setting_place(field.name))
    for table in tables:
        for field in table.fields:
            if sheet not in (field.refers_to, *field.named_in):
                continue
            for row, cell in enumerate(case.sheet(table.name).column(field.name)):
                name = _named(field, cell)
                if field.kind is Kind.REFERENCE and name not in names and name not in others:
                    name = alike.get(folded(name), name)
                if name in names and _of_sheet(case, table, row, sheet):
                    yield Reference(name, case.place(table.name, row, field.name))


def _of_sheet(case: Case, table: Table, row: int, sheet: str) -> bool:
    """A unit and a line may share a name, and then an outage's kind tells which of them it is."""
    if table.row_type is not Outage:
        return True
    return OUTAGE_SHEETS.get(name_of(case.sheet(table.name).get(row, "kind")).lower()) == sheet


def _named(field: Field, cell: Cell) -> str:
    """A number where a profile may stand is a number, even if some profile has it for a name."""
    return "" if field.kind is Kind.SERIES and not isinstance(cell, str) else name_of(cell)
