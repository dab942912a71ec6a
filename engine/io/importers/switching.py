"""A unit's limits at a start and a stop, where a source lets them fall below its least output."""

from dataclasses import dataclass

from engine.case.case import Cell
from engine.io.importers.costs import SAME_MW
from engine.io.importers.draft import Draft


@dataclass(frozen=True)
class Switching:
    startup_mw: float
    shutdown_mw: float
    min_up_h: float
    min_down_h: float
    initial_h: float | None

    def cells(self, draft: Draft, unit: str, low: float, high: float, horizon_h: float) -> dict[str, Cell]:
        """A limit below `low` means that the unit can never switch that way. A least time says the same validly."""
        never_h = horizon_h + abs(self.initial_h or 0)
        never_starts, never_stops = self.startup_mw < low - SAME_MW, self.shutdown_mw < low - SAME_MW
        if never_starts:
            draft.warn("Units", "A start-up limit below least output bars any start, so min_down_h does that for", unit)
        if never_stops:
            draft.warn("Units", "A shut-down limit below least output bars any stop, so min_up_h does that for", unit)
        return {
            "startup_mw": max(min(self.startup_mw, high), low),
            "shutdown_mw": max(min(self.shutdown_mw, high), low),
            "min_up_h": never_h if never_stops else self.min_up_h,
            "min_down_h": never_h if never_starts else self.min_down_h,
            "initial_h": self.initial_h,
        }
