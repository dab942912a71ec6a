"""Which row of the inputs a name in a result stands for."""

from collections.abc import Iterator, Mapping

from engine.case.case import Case, name_of
from engine.case.fields import Kind
from engine.case.problems import Place
from engine.plots import Item
from engine.studies.item_kinds import KINDS, NAMED_IN, sheets_of
from engine.studies.registry import study_of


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
        """The item in one cell of a result's row. Where sheets share a name, its `kind` or `sheet` says which."""
        sheets, kind = sheets_of(table, column), NAMED_IN.get(str(row.get("kind")), (row.get("sheet"),))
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
