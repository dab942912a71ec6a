"""A figure for each group of a table's rows, by the rules of `engine.studies.totals`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.dates import Indexes
from engine.plots import Values
from engine.result import Quantity
from engine.studies.totals import NEVER_MIXED, adds_over_items, keeps_rows_apart, unit_over_time
from engine.workflows.pivot.cube import Cube

TOTAL, MEAN, HIGHEST, LOWEST, FORCED = "Total", "Mean", "Highest", "Lowest", "Total of any rows"


def summaries_of(cube: Cube) -> list[str]:
    """Only the user can tell whether the rows of findings are parts of a whole, or alternatives."""
    return [TOTAL, MEAN, HIGHEST, LOWEST, *[FORCED] * (not cube.table)]


@dataclass(frozen=True, eq=False)
class Gathered:
    values: Values
    """One for each group; NaN where it has no value, or none that means anything."""
    quantity: Quantity
    """With the unit of the values."""
    word: str
    """What they are: TOTAL, MEAN, HIGHEST or LOWEST."""
    note: str
    """How they were worked out, where that is not plain adding."""
    mixed: tuple[str, ...]
    """The labels whose different rows left a group blank."""


class Grouping:
    """The combinations of some fields that occur, in the order of the first field, then of the second."""

    def __init__(self, cube: Cube, fields: Sequence[str]) -> None:
        self._cube, self._fields = cube, fields
        self._split = cube.split(tuple(fields))
        self.of_row, self.count = self._split.of_row, len(self._split.a_row)
        self._mixes: dict[str, np.ndarray] = {}

    def codes(self, field: str) -> Indexes:
        """Each group's position among a field's names."""
        return self._cube.groups(field).codes[self._split.a_row]

    def holding(self, finer: "Grouping") -> Indexes:
        """The group in which each of a finer grouping's lies."""
        return self.of_row[finer._split.a_row]

    def _mix(self, label: str) -> np.ndarray:
        """Which groups have rows that differ in a label."""
        if label not in self._mixes:
            differs = self._cube.groups(label).codes != self.codes(label)[self.of_row]
            self._mixes[label] = np.bincount(self.of_row[differs], minlength=self.count) > 0
        return self._mixes[label]

    def _sums(self, values: Values, known: slice | np.ndarray) -> Values:
        if isinstance(known, slice):  # Every group then has a value, and need not be counted.
            return np.bincount(self.of_row, values, self.count).astype(float, copy=False)
        return _statistic(TOTAL, self.of_row[known], values[known], self.count)

    def gather(self, column: Quantity, summary: str) -> Gathered:
        cube, way = self._cube, self._cube.way(column)
        others = [name for name in cube.labels if name not in self._fields and name not in cube.times]
        never = [name for name in others if name in NEVER_MIXED]
        parts_add = adds_over_items(cube.table, column, next(iter(cube.times), "")) and (
            cube.table or summary == FORCED
        )
        apart = [name for name in others if name in never or not parts_add or keeps_rows_apart(cube.table, name)]
        values, group = cube.frame[column.name].to_numpy(float, na_value=np.nan), self.of_row
        known = slice(None) if (finite := np.isfinite(values)).all() else finite
        word = TOTAL if summary == FORCED else summary
        note = ""
        if word == TOTAL and way in ("amount", "rate"):
            found = self._sums(values, known)
            if way == "rate":
                found, column = found * cube.hours, replace(column, unit=unit_over_time(column), decimals=2)
                note = f"A total over time counts each period as {cube.hours:g} h, so that power becomes energy."
        else:
            word, apart_always = (MEAN, apart if way == "level" else never) if word == TOTAL else (word, never)
            finer = [name for name in self._fields if not cube.is_time(name)]
            moments = Grouping(cube, [*cube.times, *finer, *apart]) if parts_add and cube.times else None
            if moments and moments.count < len(values):
                values = moments._sums(values, known)
                group, known = self.holding(moments), np.isfinite(values)
                note = f"Items are added up in each {cube.times[0]}, and the {word.lower()} is of those sums."
            elif word == MEAN:
                note = "A mean counts each row once, with no weights."
            found, apart = _statistic(word, group[known], values[known], self.count), apart_always
            column = replace(column, decimals=max(column.decimals or 0, 2)) if word == MEAN else column
        mixed = tuple(name for name in apart if self._mix(name).any())
        for name in mixed:
            found[self._mix(name)] = np.nan
        return Gathered(found, column, word, note, mixed)


def _statistic(word: str, group: Indexes, values: Values, count: int) -> Values:
    if word in (HIGHEST, LOWEST):
        found = np.full(count, np.nan)
        (np.fmax if word == HIGHEST else np.fmin).at(found, group, values)
        return found
    sums, sizes = np.bincount(group, values, count), np.bincount(group, minlength=count)
    return np.where(sizes > 0, sums / np.maximum(sizes, 1) if word == MEAN else sums, np.nan)


def in_words(cube: Cube, column: Quantity) -> str:
    """All the rows of a column together, as Excel's status bar has them."""
    whole = Grouping(cube, ())
    found = {each.word: each for each in (whole.gather(column, word) for word in (TOTAL, MEAN, HIGHEST, LOWEST))}
    parts = [
        f"{word.lower()} {each.values[0]:z,.{each.quantity.decimals}f} {each.quantity.unit}".strip()
        for word, each in found.items()
        if np.isfinite(each.values[0])
    ]
    by_period = "added up" in found[HIGHEST].note
    return (
        f"{column.label}: {', '.join(parts)}" + f" (of each {''.join(cube.times[:1])}'s sum)" * by_period
        if parts
        else ""
    )
