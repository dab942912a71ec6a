"""A table as labels to group its rows by, and figures to put together."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.case.case import Case
from engine.case.periods import period_hours_of
from engine.dates import Indexes, Stretches
from engine.result import Quantity
from engine.studies.items import Items
from engine.studies.totals import TIMES, Way, way_of
from engine.timeline import Timeline, timeline_of

_FROM_PERIOD = {"month": "Month", "week": "Week", "day": "Day", "time": "Time of day"}
_MOST_SPLITS = 5
"""Those of one pivot table are kept for the next. In a year each takes tens of megabytes."""


def split_title(title: str) -> tuple[str, str]:
    """The label and the unit of a title such as `Cost ($)`."""
    found = re.fullmatch(r"(.+) \(([^()]+)\)", title)
    return (found[1], found[2]) if found else (title, "")


@dataclass(frozen=True, eq=False)
class Groups:
    """Each row's position among some names."""

    codes: Indexes
    names: Sequence[Any]
    stretches: Stretches | None = None
    """If the names are the days, weeks or months of a long run."""


@dataclass(frozen=True, eq=False)
class Split:
    """The rows, by the combinations of some fields that occur."""

    of_row: Indexes
    a_row: Indexes
    """One row of each combination."""


@dataclass(eq=False)
class Cube:
    frame: pd.DataFrame
    columns: Sequence[Quantity]
    case: Case
    title: str
    table: str = ""
    """The result table's name. Findings have none, and nothing says whether their rows add up."""
    every_stage: Callable[[], "Cube"] | None = None
    """If the frame has one stage of several, the same table with them all."""
    caption: Callable[[str], str] = str
    """Adds to a chart's title what it must say of the run."""
    _groups: dict[str, Groups] = field(default_factory=dict)
    _splits: dict[tuple[str, ...], Split] = field(default_factory=dict)

    @staticmethod
    def of_headers(frame: pd.DataFrame, case: Case, title: str) -> "Cube":
        """From a table whose headers are ready to show, such as `Cost ($)`. Its first column says what a row is.

        So do any numbers straight after a first column of numbers, if they go by an input's name, as a sweep's do.
        """
        cells: dict[str, pd.Series] = {}
        columns, is_swept = [], True
        for index, (header, values) in enumerate(frame.reset_index(drop=True).infer_objects().items()):
            label, unit = split_title(str(header))
            name = str(header).lower() + (f" {index}" if str(header).lower() in cells else "")
            is_swept &= values.dtype.kind in "fiu" and label[:1].islower()
            is_label = is_swept or values.dtype.kind not in "fiu" or name in TIMES or index == 0 < frame.shape[1] - 1
            cells[name] = values
            columns.append(Quantity(name, str(header), decimals=None) if is_label else Quantity(name, label, unit))
        return Cube(pd.DataFrame(cells), columns, case, title)

    def of_rows(self, rows: Indexes) -> "Cube":
        part = replace(self, frame=self.frame.take(rows), every_stage=None, _groups={}, _splits={})
        part.timeline = self.timeline
        return part

    @cached_property
    def items(self) -> Items:
        return Items(self.case)

    @cached_property
    def hours(self) -> float:
        return period_hours_of(self.case)

    @cached_property
    def timeline(self) -> Timeline | None:
        """If the rows are by the case's periods."""
        if "period" not in self.frame or self.frame["period"].dtype.kind != "i":
            return None
        time = timeline_of(self.case, [self.frame])
        return time if time and self.frame["period"].between(1, len(time.x)).all() else None

    @cached_property
    def times(self) -> list[str]:
        """The columns that say when, the finest first."""
        return [name for name in TIMES if name in self.frame]

    def way(self, column: Quantity) -> Way:
        return way_of(self.table, column, next(iter(self.times), ""))

    @cached_property
    def figures(self) -> list[Quantity]:
        return [column for column in self.columns if column.name in self.frame and self.way(column) != "label"]

    @cached_property
    def labels(self) -> dict[str, str]:
        """The frame's own columns to group by, with their titles."""
        return {each.name: each.title for each in self.columns if each.name in self.frame and each not in self.figures}

    @cached_property
    def fields(self) -> dict[str, str]:
        """All that rows can be grouped by. A long run adds its months, weeks, days and times of day."""
        return self.labels | {name: title for name, title in _FROM_PERIOD.items() if self._is_derived(name)}

    def _is_derived(self, name: str) -> bool:
        return bool(name in _FROM_PERIOD and name not in self.frame and self.timeline and self.timeline.axis.calendar)

    def is_time(self, name: str) -> bool:
        return name in self.times or self._is_derived(name)

    def groups(self, name: str) -> Groups:
        """They are kept, as a year has millions of names to compare."""
        if name not in self._groups:
            self._groups[name] = self._group(name)
        return self._groups[name]

    def split(self, fields: tuple[str, ...]) -> Split:
        """In the order of the first field, then of the second."""
        found = self._splits.pop(fields) if fields in self._splits else self._split(fields)
        self._splits[fields] = found
        if len(self._splits) > _MOST_SPLITS:
            del self._splits[next(iter(self._splits))]
        return found

    def _split(self, fields: tuple[str, ...]) -> Split:
        rows = len(self.frame)
        if not fields:
            return Split(np.zeros(rows, dtype=np.int64), np.zeros(min(rows, 1), dtype=np.int64))
        last = self.groups(fields[-1])
        key, size = last.codes, len(last.names)
        if fields[:-1]:
            before = self.split(fields[:-1])
            key, size = before.of_row * size + key, len(before.a_row) * size
        if size > 4 * rows:
            _, a_row, of_row = np.unique(key, return_index=True, return_inverse=True)
            return Split(of_row, a_row)
        a_row = np.full(size, -1)
        a_row[key] = np.arange(rows)
        occurs = a_row >= 0
        return Split(key if occurs.all() else (np.cumsum(occurs) - 1)[key], a_row[occurs])

    def _group(self, name: str) -> Groups:
        if name == "period" and self.timeline:
            return Groups(self.frame["period"].to_numpy(np.int64) - 1, range(1, len(self.timeline.x) + 1))
        if self._is_derived(name):
            calendar = self.timeline and self.timeline.axis.calendar
            assert calendar
            period = self.groups("period").codes
            if name == "time":
                return Groups(calendar.times[0][period], calendar.times[1])
            stretches = {"month": calendar.months, "week": calendar.weeks, "day": calendar.days}[name]
            holding = np.repeat(np.arange(len(stretches.names)), np.diff(stretches.edges))
            return Groups(holding[period], stretches.names, stretches)
        cells = self.frame[name]
        codes, names = pd.factorize(cells, sort=cells.dtype.kind in "fiu")
        if is_blank := (codes < 0).any():
            codes = np.where(codes < 0, len(names), codes)
        return Groups(codes.astype(np.int64, copy=False), [*names.tolist(), *["(blank)"] * bool(is_blank)])
