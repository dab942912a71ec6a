"""A day of RTS-GMLC under N-1 security, with a made-up railway and made-up trains."""

from pathlib import Path

import engine
from engine.case.case import Case, Sheet

_STATIONS = {f"Yard {bus}": bus for bus in ("101", "121", "223", "303", "313", "317")}
_TRACKS = [
    ["Yard 101", "Yard 121", 2],
    ["Yard 121", "Yard 223", 3],
    ["Yard 121", "Yard 317", 2],
    ["Yard 223", "Yard 317", 3],
    ["Yard 317", "Yard 313", 1],
    ["Yard 313", "Yard 303", 1],
    ["Yard 303", "Yard 317", 2],
]
_TRAIN = {
    "energy_mwh": 400,
    "charge_mw": 100,
    "discharge_mw": 100,
    "charge_efficiency": 0.92,
    "discharge_efficiency": 0.92,
    "transport_cost": 100,
}


def secure_day(data: Path, day: str) -> Case:
    case: Case = engine.read_case(data / "rts_gmlc", day=day).with_values({"security": "n-1", "mip_gap": 0.005})
    case.sheets["stations"] = Sheet(["name", "bus"], [list(pair) for pair in _STATIONS.items()])
    case.sheets["tracks"] = Sheet(["from_station", "to_station", "travel_h"], [list(row) for row in _TRACKS])
    fleet = case.sheet("batteries")
    for number, start in enumerate(["Yard 303", "Yard 121"], start=1):
        fleet.rows.append([None] * len(fleet.columns))
        for column, cell in {"name": f"Train {number}", "start_station": start, **_TRAIN}.items():
            fleet.set(len(fleet.rows) - 1, column, cell)
    return case
