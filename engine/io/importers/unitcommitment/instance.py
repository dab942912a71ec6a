"""What the parts of a UnitCommitment.jl import share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from engine.case.fields import REQUIRED
from engine.io.importers.draft import Draft
from engine.io.importers.records import Record

Pick = Callable[[Sequence[float]], float]
_PICKED: dict[Pick, str] = {fmean: "mean", min: "lowest value", max: "highest value"}


@dataclass
class Instance:
    draft: Draft
    file: Record
    periods: int
    hours: float
    """The length of a time step."""
    buses: dict[str, str] = field(default_factory=dict)
    """The case's bus for each of the file's."""

    def section(self, key: str, default: Any = REQUIRED) -> Iterator[tuple[str, Record]]:
        """Each item that exists already. Keys that the caller does not read are reported as left out."""
        for name, item in self.file.members(key, default):
            if any(item.series("Investment cost ($)", self.periods, 0)):
                self.draft.warn("Investment", "Candidates for investment were left out", name)
                continue
            yield name, item
            self.warn_of_unread(item)

    def warn_of_unread(self, record: Record) -> None:
        if keys := record.unread():
            self.draft.warn("Other data", "These keys have no counterpart here, and were left out", *keys)

    def bus(self, item: Record, key: str = "Bus") -> str:
        return item.name_in(key, self.buses, "Buses")

    def series(self, item: Record, key: str, default: Any = REQUIRED) -> list[float]:
        return item.series(key, self.periods, default)

    def constant(self, item: Record, key: str, name: str, default: Any = REQUIRED, pick: Pick = fmean) -> float:
        """One value for a key that may vary with time in the file, but not here."""
        return self.steady(self.series(item, key, default), key, name, pick)

    def steady(self, values: Sequence[float], key: str, name: str, pick: Pick = fmean) -> float:
        if max(values) - min(values) <= 1e-9 * max(abs(values[0]), 1):
            return values[0]
        self.draft.warn("Time series", f"'{key}' cannot vary with time here, so it took its {_PICKED[pick]} for", name)
        return pick(values)
