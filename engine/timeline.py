"""The time axis that every chart by period shares, and result tables laid out along it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.case.case import Case, Cell, name_of
from engine.case.inputs import Inputs
from engine.case.periods import period_hours_of
from engine.case.values import BadValue
from engine.dates import Calendar, Indexes, stamp_of
from engine.plots import Axis, Item, Role, Style, Trace, Values

if TYPE_CHECKING:
    import pandas as pd

_DATED = re.compile(r"\d\d \w+ \d\d:\d\d")


@dataclass(frozen=True, eq=False)
class Timeline:
    axis: Axis
    x: Values
    """The middle of each period. Periods are 1 apart, whatever their length."""

    @staticmethod
    def of(inputs: Inputs) -> "Timeline":
        """Periods by number from 1, or by the labels of the profiles sheet where it has labels of its own.

        A long run goes by day and time.
        """
        return Timeline.over(inputs.case, inputs.periods, inputs.settings.period_hours)

    @staticmethod
    def over(case: Case, periods: int, hours: float) -> "Timeline":
        if calendar := Calendar.of(case):
            label = "Date" if calendar.dated else "Time"
            axis = Axis(label, names=calendar.names, calendar=calendar, periods=range(periods))
            return Timeline(axis, np.arange(float(periods)))
        length = f"{hours * 60:.3g} min" if hours < 1 else f"{hours:g} h"
        label = "Hour" if hours == 1 else f"Period of {length}"
        numbers = np.arange(1.0, periods + 1)
        names = _names(case.sheet("profiles").column("period"))
        if len(names) != periods or not all(names) or names == tuple(map(name_of, numbers.tolist())):
            return Timeline(Axis(label, periods=range(1, periods + 1)), numbers)
        return Timeline(Axis(label, names=names, periods=range(periods)), numbers - 1)

    @property
    def edges(self) -> Values:
        """The start of the first period, then the end of each."""
        return np.append(self.x[0] - 0.5, self.x + 0.5)

    def trace(self, name: str, values: Values, style: Style = "step", role: Role = "", sheet: str = "") -> Trace:
        """With a `sheet`, it is the series of the item that has this name there."""
        return Trace(name, self.x, values, style, role, item=Item(sheet, name) if sheet else None)

    def traces(self, sheet: str, names: Sequence[str], values: Values, style: Style = "step") -> tuple[Trace, ...]:
        """One for each item."""
        return tuple(self.trace(name, row, style, sheet=sheet) for name, row in zip(names, values, strict=True))

    def title(self, index: int) -> str:
        """A period in words, such as `Hour 7`, from its index counted from 0."""
        if self.axis.calendar or (self.axis.names and _DATED.fullmatch(self.axis.names[index])):
            return self.axis.names[index]
        return f"{self.axis.label.split()[0]} {self.axis.names[index] if self.axis.names else index + 1}"


def timeline_of(case: Case, tables: "Iterable[pd.DataFrame]" = ()) -> Timeline | None:
    """Without reading the whole case. None if the length of a period cannot be read.

    A case with no profiles may take its periods from a history, and then only its result's tables show how many.
    """
    if (periods := len(case.sheet("profiles").rows)) <= 1:
        periods = max((int(rows["period"].max()) for rows in tables if "period" in rows and len(rows)), default=1)
    try:
        return Timeline.over(case, periods, period_hours_of(case))
    except BadValue:
        return None


def _names(cells: list[Cell]) -> tuple[str, ...]:
    stamps = [stamp for stamp in map(stamp_of, cells) if stamp]
    if len(stamps) < len(cells):
        return tuple(map(name_of, cells))
    pattern = "%H:%M" if len({stamp.date() for stamp in stamps}) == 1 else "%d %b %H:%M"
    return tuple(stamp.strftime(pattern) for stamp in stamps)


def by_period(rows: "pd.DataFrame", key: str, names: Sequence[str], column: str, periods: int) -> Values:
    """A result table's column with one row for each name and one column for each period; NaN where it has none."""
    values = np.full((len(names), periods), np.nan)
    position = {name: index for index, name in enumerate(names)}
    period, cells = rows["period"].to_numpy(dtype=int), rows[column].to_numpy(dtype=float, na_value=np.nan)
    if _is_item_by_item(rows[key], period, periods):
        for name, own in zip(rows[key].iloc[::periods], cells.reshape(-1, periods), strict=True):
            if name in position:
                values[position[name]] = own
        return values
    codes, found = rows[key].factorize()
    row = np.array([position.get(name, -1) for name in found], dtype=int)[codes]
    wanted = row >= 0
    values[row[wanted], period[wanted] - 1] = cells[wanted]
    return values


def _is_item_by_item(keys: "pd.Series", period: Indexes, periods: int) -> bool:
    """Whether each item has all its periods in turn, as in most tables. A year of them is then quick to lay out."""
    if not len(period) or len(period) % periods or np.any(period.reshape(-1, periods) != np.arange(1, periods + 1)):
        return False
    # Without pyarrow, pandas holds names as Python's strings, which NumPy compares several times as fast.
    names = keys.array if getattr(keys.dtype, "storage", "") == "pyarrow" else np.asarray(keys.array)
    changes = np.flatnonzero(names[1:] != names[:-1])
    return bool(np.all((changes + 1) % periods == 0))
