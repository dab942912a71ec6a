"""Reading single cells as numbers and flags."""

import math
from collections.abc import Sequence

from engine.case.case import Cell, name_of
from engine.case.fields import Field


class BadValue(Exception):
    """A cell that does not fit its field. The message gives the cause and the cure."""


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


class NumberReader:
    """Reads the numbers of one column."""

    def __init__(self, field: Field, column: Sequence[Cell]) -> None:
        self.field = field

    def __call__(self, cell: Cell) -> float:
        try:
            value = math.nan if isinstance(cell, bool) else float(str(cell))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise BadValue(f"'{cell}' is not a number. Enter a number.")
        return value


def read_flag(cell: Cell) -> bool:
    word = name_of(cell).lower()
    if word not in ("yes", "true", "1", "no", "false", "0"):
        raise BadValue(f"'{cell}' is neither yes nor no. Enter yes or no.")
    return word in ("yes", "true", "1")
