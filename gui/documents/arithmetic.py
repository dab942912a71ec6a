"""Sums of selected cells, and scaling them. A blank cell counts as the default that it shows."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from engine.case.case import Cell, Sheet
from engine.case.fields import Field, Kind, Table
from engine.case.problems import CaseError
from engine.case.values import BadValue, NumberReader, is_blank
from gui.documents.edits import Draft

Block = Mapping[str, Sequence[int]]
"""The sheet's rows that are selected, in each column."""

OPERATIONS: dict[str, Callable[[float, float], float]] = {
    "Multiply by": lambda value, amount: value * amount,
    "Change by percent": lambda value, amount: value * (1 + amount / 100),
    "Divide by": lambda value, amount: value / amount,
    "Add": lambda value, amount: value + amount,
}
_AMOUNTS = (Kind.NUMBER, Kind.INTEGER, Kind.SERIES)


@dataclass(frozen=True)
class Totals:
    count: int
    """Of the cells that show anything."""
    numbers: int
    sum: float


def shown_cells(sheet: Sheet, table: Table, column: str, rows: Sequence[int]) -> list[Cell]:
    """The cells, with its default in place of each blank one, unless its whole row is blank."""
    index, field = sheet.index_of(column), table.field(column)
    cells: list[Cell] = [None] * len(rows) if index is None else [sheet.rows[row][index] for row in rows]
    if field is None or (field.default is None and not field.default_from):
        return cells
    defaults = (
        shown_cells(sheet, table, field.default_from, rows) if field.default_from else [field.default] * len(rows)
    )
    return [
        default if is_blank(cell) and not all(map(is_blank, sheet.rows[row])) else cell
        for row, cell, default in zip(rows, cells, defaults, strict=True)
    ]


def numbers_in(sheet: Sheet, field: Field | None, column: str, cells: Sequence[Cell]) -> list[float | None]:
    """None for a cell that holds no amount, such as a name, a period's label or a profile's name."""
    if field and field.kind not in _AMOUNTS:
        return [None] * len(cells)
    if set(map(type, cells)) <= {float, int}:
        return list(cells)  # type: ignore[arg-type]
    read = NumberReader(field or Field(Kind.NUMBER, ""), sheet.column(column))

    def number(cell: Cell) -> float | None:
        if not isinstance(cell, bool | datetime | None):
            with suppress(BadValue):
                return read(cell)
        return None

    return [number(cell) for cell in cells]


def totals(sheet: Sheet, table: Table, block: Block, profiles: Sequence[str]) -> Totals:
    count, numbers = 0, list[float]()
    for column, rows in block.items():
        cells, field = shown_cells(sheet, table, column, rows), table.field(column)
        count += len(cells) - cells.count(None) - cells.count("")
        found = numbers_in(sheet, field, column, _without_profiles(cells, field, profiles))
        numbers += [number for number in found if number is not None]
    return Totals(count, len(numbers), math.fsum(numbers))


def scale(draft: Draft, table: Table, block: Block, profiles: Sequence[str], operation: str, amount: float) -> Totals:
    """Change each number of a block. Returns the block's totals from before."""
    if operation == "Divide by" and not amount:
        raise CaseError("Nothing can be divided by 0. Enter another amount.")
    sheet, change = draft.case.sheet(table.name), OPERATIONS[operation]
    changes: dict[str, dict[int, Cell]] = {}
    for column, rows in block.items():
        field = table.field(column)
        if field and field.default_from in block:  # A blank cell follows the other column, which is scaled too.
            followed = set(block[field.default_from])
            rows = [row for row in rows if row not in followed or not is_blank(sheet.get(row, column))]
        cells = _without_profiles(shown_cells(sheet, table, column, rows), field, profiles)
        changes[column] = {
            row: _tidy(new)
            for row, old in zip(rows, numbers_in(sheet, field, column, cells), strict=True)
            if old is not None and (new := change(old, amount)) != old
        }
    before = totals(sheet, table, block, profiles)
    for column, values in changes.items():
        draft.set_column(table.name, column, values)
    return before


def _without_profiles(cells: list[Cell], field: Field | None, profiles: Sequence[str]) -> list[Cell]:
    """A profile may be called 2025, and is still no number."""
    if not field or field.kind is not Kind.SERIES:
        return cells
    names = set(profiles)
    return [None if cell in names else cell for cell in cells]


def _tidy(value: float) -> float:
    """To Excel's 15 digits, so that 100 times 1.1 is 110."""
    if not math.isfinite(value):
        raise CaseError("The result is too large to be a number. Enter a smaller amount.")
    value = float(f"{value:.15g}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
