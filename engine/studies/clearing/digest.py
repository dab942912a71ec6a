"""A clearing result in brief: the keys of `--json`, and the decisions that runs are compared on."""

from itertools import groupby
from typing import Any

from engine.case.problems import in_periods
from engine.result import Result
from engine.studies.clearing.outputs import DAY_AHEAD


def _places(result: Result) -> dict[str, list[str]]:
    """Each train's station in each period, or `A -> B` while it travels."""
    places: dict[str, list[str]] = {}
    routes = result.table("routes")
    for train, origin, destination in zip(routes["battery"], routes["from_station"], routes["to_station"], strict=True):
        places.setdefault(train, []).append(origin if origin == destination else f"{origin} -> {destination}")
    return places


def json_keys(result: Result) -> dict[str, Any]:
    keys: dict[str, Any] = {"lmp": None, "routes": None}
    keys |= {name: result.figures.get(name) for name in ("emissions", "shed_mwh")}
    if result.solved:
        prices = result.table("prices", DAY_AHEAD).groupby("bus", sort=False)["lmp"]
        keys |= {"lmp": {bus: lmp.tolist() for bus, lmp in prices}, "routes": _places(result)}
    if "base_objective" in result.figures:
        keys |= {name: result.figures.get(name) for name in ("alpha", "base_objective")}
    return keys


def digest(result: Result) -> dict[str, str]:
    if not result.solved:
        return {}
    routes = {}
    for train, places in _places(result).items():
        legs = groupby(enumerate(places), key=lambda step: step[1])
        routes[f"Route of {train}"] = "; ".join(f"{place} ({in_periods(t for t, _ in steps)})" for place, steps in legs)
    return routes
