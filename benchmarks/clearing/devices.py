"""The parts of the search that can be switched off, to see whether each pays for itself."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any


def _giving(value: Any) -> Callable[..., Any]:
    return lambda *arguments: value


@dataclass(frozen=True)
class Device:
    place: str
    off: Any
    """What is put in that place."""
    kinds: tuple[str, ...]
    """Parts of the names of the cases on which it is at work."""

    def switch_off(self) -> None:
        owner, _, name = self.place.rpartition(".")
        getattr(
            resolve_name(owner), name
        )  # So that a part that has been renamed is not reported to make no difference.
        setattr(resolve_name(owner), name, self.off)


_SEARCH, _CHOICE = "engine.solving.milp.search", "engine.solving.stochastic.scenario_search"
_SMALL, _GRIDS, _UNITS = ("six_bus", "varied"), ("rail118", "secure"), ("rts_gmlc",)

DEVICES = {
    "carried_charge": Device("engine.model.hints.carry_charge", _giving(None), _SMALL),
    "pooling": Device(f"{_CHOICE}._first_relaxation", _giving(None), (*_SMALL, "rail118")),
    "own_tree": Device(f"{_CHOICE}._suits_a_tree", _giving(False), _SMALL),
    "supply_cuts": Device("engine.solving.milp.cuts.SupplyCuts._of_periods", _giving(()), _GRIDS + _UNITS),
    "line_cuts": Device("engine.solving.milp.cuts.SupplyCuts._behind_lines", _giving(()), _GRIDS),
    "plunge": Device(f"{_SEARCH}._Search.plunge", _giving(None), _GRIDS + _UNITS),
    "search_nearby": Device(f"{_SEARCH}._Search.improve_nearby", _giving(None), _GRIDS + _UNITS),
    "light_presolve": Device(f"{_SEARCH}.LIGHT_PRESOLVE", {}, ("secure", *_UNITS)),
}
