"""The kinds of item that stand on a map. A sheet's name means one thing everywhere, so each is declared once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from engine.case.case import Cell
from engine.studies.study import Study

Shape = Literal["node", "station", "line", "track", "equipment"]
"""
node: stands at its own x and y.
station: stands at its node, unless it has its own x and y. Where there are no nodes, it takes their place.
line, track: joins two nodes, or two stations.
equipment: is attached to a node or a station.
"""


@dataclass(frozen=True, eq=False)
class Part:
    noun: str
    prefix: str
    """Of a new item's name, before its number."""
    sheet: str
    shape: Shape
    icon: str
    ends: tuple[str, ...] = ()
    """The columns that name what it joins, or what it stands at."""
    start: Mapping[str, Cell] = field(default_factory=dict)
    """Made-up values that let a new item be solved at once. None is a column that is usually wanted, left blank."""
    host: str = ""
    """The sheet that `ends` refer to."""


_BUSES = ("from_bus", "to_bus")
_STORE = {"energy_mwh": 100, "charge_mw": 50, "discharge_mw": 50, "charge_efficiency": None, "initial_mwh": None}
_PARTS = (
    Part("bus", "B", "buses", "node", "bus"),
    Part("line", "L", "lines", "line", "line", _BUSES, {"reactance_pu": 0.1, "resistance_pu": 0, "limit_mw": None}),
    Part("link", "DC", "links", "line", "link", _BUSES, {"limit_mw": 100}),
    Part("station", "S", "stations", "station", "station", ("bus",), {"price": 30, "connection_mw": None}),
    Part("track", "", "tracks", "track", "track", ("from_station", "to_station"), {"travel_h": 1, "cost": None}),
    Part(
        "unit",
        "G",
        "units",
        "equipment",
        "unit",
        ("bus",),
        {"max_mw": 100, "min_mw": None, "linear_cost": 30, "max_mvar": 50, "min_mvar": -50},
    ),
    Part("renewable", "R", "renewables", "equipment", "renewable", ("bus",), {"available_mw": 50, "cost": None}),
    Part("load", "D", "loads", "equipment", "load", ("bus",), {"demand_mw": 50, "demand_mvar": 10}),
    Part("battery", "BESS", "batteries", "equipment", "battery", ("bus",), _STORE),
    Part(
        "train",
        "T",
        "batteries",
        "equipment",
        "train",
        ("start_station",),
        _STORE | {"end_station": None, "transport_cost": None, "mobile": None},
    ),
    Part("price taker", "P", "injections", "equipment", "battery", ("bus",), {"power_mw": None, "reactive_mvar": None}),
    Part(
        "hub",
        "H",
        "hub",
        "equipment",
        "hub",
        ("bus",),
        {"transformer_mw": 20, "power_demand_mw": None, "heat_demand_mw": None, "gas_price": None},
    ),
)


def parts_of(study: Study) -> tuple[Part, ...]:
    """Those that the study has the tables and columns for, each cut down to them."""
    parts = []
    for part in _PARTS if study.network_map else ():
        if table := study.table(part.sheet):
            ends = [end for end in table.fields if end.name in part.ends]
            if ends or part.shape in ("node", "station"):
                start = {column: value for column, value in part.start.items() if table.field(column)}
                host = ends[0].refers_to if ends else ""
                parts.append(replace(part, ends=part.ends if ends else (), start=start, host=host))
    return tuple(parts)
