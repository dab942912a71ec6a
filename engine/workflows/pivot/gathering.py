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
        self.of_row, self.count = self._split(np.zeros(len(cube.frame), dtype=np.int64), 1, fields)
        self._a_row = _a_member(self.of_row, self.count) if len(cube.frame) else np.empty(0, dtype=np.int64)
        self._mixes: dict[str, np.ndarray] = {}
        self._moments: dict[tuple[str, ...], tuple[Indexes, int]] = {}

    def _split(self, group: Indexes, count: int, fields: Sequence[str]) -> tuple[Indexes, int]:
        for groups in map(self._cube.groups, fields):
            key, size = group * len(groups.names) + groups.codes, count * len(groups.names)
            if size > 4 * len(key):
                found, group = np.unique(key, return_inverse=True)
                count = len(found)
            else:
                occurs = np.bincount(key, minlength=size) > 0
                group, count = key if occurs.all() else (np.cumsum(occurs) - 1)[key], int(occurs.sum())
        return group, count

    def codes(self, field: str) -> Indexes:
        """Each group's position among a field's names."""
        return self._cube.groups(field).codes[self._a_row]

    def _mix(self, label: str) -> np.ndarray:
        """Which groups have rows that differ in a label."""
        if label not in self._mixes:
            differs = self._cube.groups(label).codes != self.codes(label)[self.of_row]
            self._mixes[label] = np.bincount(self.of_row[differs], minlength=self.count) > 0
        return self._mixes[label]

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
            found = _statistic(TOTAL, group[known], values[known], self.count)
            if way == "rate":
                found, column = found * cube.hours, replace(column, unit=unit_over_time(column), decimals=2)
                note = f"Totals in {column.unit} are each period's value times its {cube.hours:g} h."
        else:
            word, apart_always = (MEAN, apart if way == "level" else never) if word == TOTAL else (word, never)
            if parts_add and cube.times and len(apart) < len(others):
                if (key := (*cube.times, *apart)) not in self._moments:
                    self._moments[key] = self._split(group, self.count, key)
                moment, moments = self._moments[key]
                values = _statistic(TOTAL, moment[known], values[known], moments)
                group, known = group[_a_member(moment, moments)], np.isfinite(values)
                note = f"Items are added up in each {cube.times[0]}, and the {word.lower()} is of those sums."
            elif word == MEAN:
                note = "A mean counts each row once, with no weights."
            found, apart = _statistic(word, group[known], values[known], self.count), apart_always
            column = replace(column, decimals=max(column.decimals or 0, 2)) if word == MEAN else column
        mixed = tuple(name for name in apart if self._mix(name).any())
        for name in mixed:
            found[self._mix(name)] = np.nan
        return Gathered(found, column, word, note, mixed)


def _a_member(group: Indexes, count: int) -> Indexes:
    """For each group, the position of one of its members."""
    member = np.zeros(count, dtype=np.int64)
    member[group] = np.arange(len(group))
    return member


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
