"""What a cell of a table stands for, and which rows hold a choice."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.dates import Indexes
from engine.plots import Item
from engine.studies.item_kinds import NAMED_IN, sheets_of
from engine.studies.items import Items
from engine.workflows.pivot.table import Heading
from gui.charts.selection import Choice


@dataclass(frozen=True, eq=False)
class Links:
    items: Items
    table: str = ""
    """The result table's name, if the rows are those of one."""
    spans: Indexes | None = None
    """Where rows stand for days or months: each one's first period and the one after its last. Later rows have none."""
    headings: dict[str, Heading] = field(default_factory=dict)
    """For a pivot table, what its columns are of."""

    def choice_at(self, frame: pd.DataFrame, names: list[str], row: int, column: int) -> Choice:
        """The item in the cell itself, or else the first in its row. `names` are what the columns go by."""
        cells = {name: frame.iat[row, index] for index, name in enumerate(names)}
        named = (self.items.named(self.table, name, cells) for name in (names[column], *names))
        item = next(filter(None, named), None)
        period = cells.get("period")
        first = int(period) - 1 if isinstance(period, int | np.integer) else None
        if self.spans is not None and row < len(self.spans):
            first = int(self.spans[row, 0])
        heading = self.headings.get(names[column], Heading(names[column]))
        first = first if heading.period is None else heading.period
        if not self.table:
            return Choice(heading.item or item, first)
        return Choice(
            heading.item or item, first, heading.stage or str(cells.get("stage", "")), self.table, heading.figure
        )

    def columns_with(self, names: list[str], choice: Choice) -> list[int]:
        headings = ((index, self.headings.get(name)) for index, name in enumerate(names))
        return [index for index, each in headings if each and each.item and each.item == choice.item]

    def rows_with(self, frame: pd.DataFrame, names: list[str], choice: Choice) -> Indexes:
        """Those of the item in the period. A table that has only one of the two goes by that one."""
        rows = None
        if choice.period is not None and self.spans is not None:
            rows = np.flatnonzero((self.spans[:, 0] <= choice.period) & (choice.period < self.spans[:, 1]))
        elif choice.period is not None and "period" in names:
            rows = np.flatnonzero(frame.iloc[:, names.index("period")].to_numpy() == choice.period + 1)
        if (
            choice.item
            and (found := self._naming(frame if rows is None else frame.take(rows), names, choice.item)).size
        ):
            return found if rows is None else rows[found]
        return np.empty(0, dtype=np.int64) if rows is None else rows

    def _naming(self, frame: pd.DataFrame, names: list[str], item: Item) -> Indexes:
        found = np.zeros(len(frame), dtype=bool)
        for index, name in enumerate(names):
            if item.sheet in (sheets := sheets_of(self.table, name)):
                same = (frame.iloc[:, index] == item.name).to_numpy(bool, na_value=False)
                if "kind" in names and len(sheets) > 1:
                    others = [kind for kind, own in NAMED_IN.items() if item.sheet not in own]
                    same = same & ~frame.iloc[:, names.index("kind")].isin(others).to_numpy()
                if "sheet" in names:
                    same = same & (frame.iloc[:, names.index("sheet")] == item.sheet).to_numpy()
                found |= same
        return np.flatnonzero(found)
