"""The day and month of each period of a long case."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.case.case import Case, Cell
from engine.case.periods import DAY, HOUR, labels_of, period_hours_of
from engine.case.values import BadValue

Indexes = NDArray[np.int64]

LONG_H = 7 * 24
"""A case of more hours than this is long: it is read by date, and by month."""
_UNDATED_MONTH = 30
_EXCEL_EPOCH = np.datetime64("1899-12-30", "s").astype(np.int64)


@dataclass(frozen=True, eq=False)
class Stretches:
    """The periods cut into stretches, such as days."""

    names: tuple[str, ...]
    edges: Indexes
    """The first period of each, counted from 0, and then the number of periods."""

    def span(self, index: int) -> tuple[int, int]:
        return int(self.edges[index]), int(self.edges[index + 1])

    @property
    def spans(self) -> Indexes:
        """A row for each: its first period, and the one after its last."""
        return np.column_stack([self.edges[:-1], self.edges[1:]])

    def holding(self, period: int) -> int:
        return int(np.clip(np.searchsorted(self.edges, period, "right") - 1, 0, len(self.names) - 1))

    def sums(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.add.reduceat(values, self.edges[:-1], axis=-1)

    def means(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Of the values that are known."""
        counts = self.sums(np.isfinite(values).astype(float))
        return self.sums(np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)


@dataclass(frozen=True, eq=False)
class Calendar:
    starts: Indexes
    """When each period starts on the local clock, in seconds from a midnight: that of 1 January 1970, if dated."""
    hours: float
    """The length of a period."""
    dated: bool

    @staticmethod
    def of(case: Case) -> "Calendar | None":
        """None for a short case. One with no dates starts at midnight of day 1."""
        try:
            hours, sheet = period_hours_of(case), case.sheet("profiles")
        except BadValue:
            return None
        if not (len(sheet.rows) * hours > LONG_H + 1 and hours <= 24):
            return None
        starts, labels = _local_stamps(tuple(sheet.column("period"))), labels_of(sheet)
        if starts is None and labels.dated:
            starts = np.array(labels.points, dtype=np.int64) + _EXCEL_EPOCH
        step = round(hours * HOUR)
        if starts is None or not labels.dated:
            return _shared(np.round(np.arange(len(sheet.rows)) * hours * HOUR).astype(np.int64).tobytes(), hours, False)
        if step < DAY and starts[0] % DAY == step and starts[-1] % DAY == 0:  # Each is stamped with its end.
            starts = starts - step
        if labels.counted:  # Hour 25 belongs to the day whose clocks went back.
            starts = starts - HOUR * np.append((np.diff(starts) == 0) & (starts[1:] % DAY == 0), False)
        return _shared(starts.astype(np.int64).tobytes(), hours, True)

    @property
    def periods(self) -> int:
        return len(self.starts)

    @cached_property
    def days(self) -> Stretches:
        edges = _edges(self.starts // DAY)
        if not self.dated:
            return Stretches(tuple(f"Day {day + 1}" for day in self.starts[edges[:-1]] // DAY), edges)
        return Stretches(tuple(f"{day.day} {day:%b %Y}" for day in self._stamps(edges[:-1])), edges)

    @cached_property
    def weeks(self) -> Stretches:
        """From Monday, or from day 1."""
        edges = _edges((self.starts // DAY + 3 * self.dated) // 7)
        return Stretches(tuple(f"From {self.days.names[self.days.holding(t)]}" for t in edges[:-1]), edges)

    @cached_property
    def months(self) -> Stretches:
        if self.dated:
            edges = _edges(self.starts.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64))
            return Stretches(tuple(f"{month:%b %Y}" for month in self._stamps(edges[:-1])), edges)
        day = self.starts // DAY
        edges = _edges(day // _UNDATED_MONTH)
        ends = zip(day[edges[:-1]] + 1, day[edges[1:] - 1] + 1, strict=True)
        return Stretches(tuple(f"Days {first} to {last}" for first, last in ends), edges)

    @cached_property
    def times(self) -> tuple[Indexes, tuple[str, ...]]:
        """Each period's position among the times of day, and their names."""
        seconds, position = np.unique(self.starts % DAY, return_inverse=True)
        return position, tuple(f"{second // HOUR:02}:{second % HOUR // 60:02}" for second in seconds.tolist())

    @cached_property
    def day_of(self) -> Indexes:
        """Each period's position among the days."""
        return np.repeat(np.arange(len(self.days.names)), np.diff(self.days.edges))

    @cached_property
    def names(self) -> tuple[str, ...]:
        days, (position, times) = self.days.names, self.times
        return tuple(f"{days[d]} {times[t]}" for d, t in zip(self.day_of.tolist(), position.tolist(), strict=True))

    def _stamps(self, periods: Indexes) -> list[datetime]:
        return self.starts[periods].astype("datetime64[s]").tolist()


@lru_cache(maxsize=2)
def _shared(starts: bytes, hours: float, dated: bool) -> Calendar:
    """Every view of a run gets the same one, so that a year's names are written once."""
    return Calendar(np.frombuffer(starts, dtype=np.int64), hours, dated)


def _edges(keys: Indexes) -> Indexes:
    return np.concatenate([[0], np.flatnonzero(np.diff(keys)) + 1, [len(keys)]]).astype(np.int64)


def stamp_of(cell: Cell) -> datetime | None:
    if isinstance(cell, str) and "-" in cell:
        try:
            return datetime.fromisoformat(cell.strip())
        except ValueError:
            return None
    return cell if isinstance(cell, datetime) else None


@lru_cache(maxsize=2)
def _local_stamps(cells: tuple[Cell, ...]) -> Indexes | None:
    """As the clock showed them, whatever their offset from UTC, to the nearest minute."""
    stamps = [stamp for stamp in map(stamp_of, cells) if stamp]
    if len(stamps) < len(cells) or not stamps:
        return None
    epoch = datetime(1970, 1, 1)
    return np.array([round((each.replace(tzinfo=None) - epoch).total_seconds() / 60) * 60 for each in stamps])
