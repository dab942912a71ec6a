"""Which row of the inputs a name in a result stands for.

A sheet's name means one thing in every study, and so does the name of a result's column. Tables whose headers are
ready to show, as those of findings are, go by the same words.
"""

from collections.abc import Iterator, Mapping

from engine.case.case import Case, name_of
from engine.case.fields import Kind
from engine.case.problems import Place
from engine.plots import Item
from engine.studies.registry import study_of

KINDS = {
    "buses": "Bus",
    "lines": "Line",
    "links": "Link",
    "interfaces": "Interface",
    "units": "Unit",
    "renewables": "Renewable",
    "loads": "Load",
    "heat_loads": "Heat load",
    "batteries": "Battery",
    "stations": "Station",
    "reserves": "Reserve",
    "scenarios": "Scenario",
    "areas": "Area",
    "generation_offers": "Generation offer",
    "demand_response_offers": "Demand response offer",
    "upgrade_offers": "Upgrade offer",
    "households": "Household",
    "hub_chp": "CHP unit",
    "hub_boilers": "Boiler",
    "hub_batteries": "Hub battery",
    "hub_water": "Water system",
}
"""The sheets whose rows appear in results, and what one row is called."""

_SUPPLIERS = ("units", "batteries", "renewables")
NAMED_IN: dict[str, tuple[str, ...]] = {
    **{kind.lower(): (sheet,) for sheet, kind in KINDS.items()},
    "battery": ("batteries", "hub_batteries"),
    "train": ("batteries",),
    "product": ("reserves",),
    "provider": _SUPPLIERS,
    "plant": ("units", "renewables"),
    "participant": (*_SUPPLIERS, "loads", "heat_loads"),
    "contingency": ("lines",),
    "from_station": ("stations",),
    "to_station": ("stations",),
    "place": ("stations",),
    "site": ("stations", "buses"),
    "binding_limits.name": ("lines", "interfaces"),
    "chp.unit": ("hub_chp",),
    "water.system": ("hub_water",),
    "generation.name": ("generation_offers",),
    "demand_response.name": ("demand_response_offers",),
    "upgrade.name": ("upgrade_offers",),
}
"""The sheets in which to look for a column's names. `table.column` goes before the column's name alone."""


def sheets_of(table: str, column: str) -> tuple[str, ...]:
    return NAMED_IN.get(f"{table}.{column}") or NAMED_IN.get(column.lower(), ())


def title_of(item: Item) -> str:
    return f"{KINDS.get(item.sheet, item.sheet)} {item.name}"


class Items:
    """The named rows of a case. Each sheet is read when it is first needed."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._rows: dict[str, dict[str, int]] = {}

    def _names(self, sheet: str) -> dict[str, int]:
        if sheet not in self._rows:
            names = map(name_of, self._case.sheet(sheet).column("name"))
            self._rows[sheet] = {name: row for row, name in enumerate(names) if name}
        return self._rows[sheet]

    def __contains__(self, item: Item) -> bool:
        return item.name in self._names(item.sheet)

    def __iter__(self) -> Iterator[Item]:
        sheets = (table.name for table in study_of(self._case).tables if table.name in KINDS)
        return (Item(sheet, name) for sheet in sheets for name in self._names(sheet))

    def place(self, item: Item) -> Place | None:
        """Its name's cell, or None if this case has no such row."""
        return self._case.place(item.sheet, self._names(item.sheet)[item.name], "name") if item in self else None

    def named(self, table: str, column: str, row: Mapping[str, object]) -> Item | None:
        """The item in one cell of a result's row. Where sheets share a name, the row's `kind` says which is meant."""
        sheets, kind = sheets_of(table, column), NAMED_IN.get(str(row.get("kind")), ())
        candidates = (Item(sheet, str(row[column])) for sheet in sorted(sheets, key=lambda sheet: sheet not in kind))
        return next((item for item in candidates if item in self), None)

    def referred_to(self, item: Item) -> list[Item]:
        """The items that its row names, such as a unit's bus."""
        table = study_of(self._case).table(item.sheet)
        if table is None or item not in self:
            return []
        sheet, row = self._case.sheet(item.sheet), self._names(item.sheet)[item.name]
        references = (field for field in table.fields if field.kind is Kind.REFERENCE)
        named = (Item(field.refers_to, name_of(sheet.get(row, field.name))) for field in references)
        return [each for each in named if each in self]
