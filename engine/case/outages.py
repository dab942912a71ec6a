"""When each piece of equipment is out: the outages sheet laid along the periods."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property
from itertools import accumulate

import numpy as np

from engine.case.case import name_of
from engine.case.fields import Series
from engine.case.grid_tables import Outage
from engine.case.inputs import Inputs
from engine.case.references import names_between
from engine.case.tables import Track
from engine.case.values import BadValue, read_stamps


def track_names(track: Track) -> set[str]:
    return set(names_between(track.from_station, track.to_station))


def _moment(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None) if not text.isdigit() else None
    except ValueError:
        (read,) = read_stamps([text])
        return read if isinstance(read, datetime) else None


class Outages:
    def __init__(self, inputs: Inputs, outages: Sequence[Outage]) -> None:
        self._inputs = inputs
        self._of: dict[tuple[str, str], list[Outage]] = {}
        for outage in outages:
            self._of.setdefault((outage.kind, outage.name), []).append(outage)

    def of(self, kind: str, name: str) -> list[Outage]:
        return self._of.get((kind, name), [])

    def available(self, kind: str, name: str, onwards: bool = False) -> Series:
        """The share of an item's capacity that remains in each period. Where rows overlap, the lowest counts.

        With `onwards`, it goes on past a window's end to that of the whole horizon.
        """
        share = np.ones(self._count(onwards))
        for outage in self.of(kind, name):
            during = self.periods(outage, onwards)
            share[during] = np.minimum(share[during], outage.available)
        return share

    def track_available(self, track: Track, onwards: bool = False) -> Series:
        return np.min([self.available("track", name, onwards) for name in track_names(track)], axis=0)

    def _count(self, onwards: bool) -> int:
        return self._inputs.periods + onwards * self._inputs.window.later

    def periods(self, outage: Outage, onwards: bool = False) -> slice:
        """The periods of these inputs that an outage covers, counted from 0."""
        count, before = self._count(onwards), self._inputs.window.first
        first = 0 if outage.first is None else self.index(outage.first) - before
        end = count if outage.last is None else self.index(outage.last) - before + 1
        return slice(*np.clip([first, end], 0, count).tolist())

    def index(self, when: str) -> int:
        """The period that a number or a time stamp means, from 0. It may lie outside the horizon. Raises BadValue."""
        if when.lstrip("-").isdigit():
            return int(when) - self.first_number
        if when in self._by_label:
            return self._by_label[when]
        if (moment := _moment(when)) is None:
            raise BadValue(f"'{when}' is not a period. Enter a period's number, or a time such as 2025-06-17 14:00.")
        earliest = self._earliest_from
        if not earliest:
            raise BadValue(f"'{when}' is a time, but the profiles sheet has no time stamps. Enter a period's number.")
        step = timedelta(hours=self._inputs.settings.period_hours)
        return bisect_right(earliest, moment) - 1 + (moment >= earliest[-1] + step)

    @cached_property
    def first_number(self) -> int:
        """The number of the first period: 1, unless the profiles sheet counts on from another."""
        labels = self._labels
        if labels and all(map(str.isdigit, labels)) and int(labels[-1]) - int(labels[0]) == len(labels) - 1:
            return int(labels[0])
        return 1

    @cached_property
    def _earliest_from(self) -> list[datetime]:
        """For each period, the earliest start from it on, which is in order even where the clocks go back.

        It is empty unless every period has a time stamp.
        """
        starts = [start for label in reversed(self._labels) if (start := _moment(label))]
        return list(accumulate(starts, min))[::-1] if len(starts) == len(self._labels) else []

    @cached_property
    def _by_label(self) -> dict[str, int]:
        return {label: index for index, label in reversed(list(enumerate(self._labels)))}

    @cached_property
    def _labels(self) -> list[str]:
        return [name_of(cell) for cell in self._inputs.case.sheet("profiles").column("period")]
