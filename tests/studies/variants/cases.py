"""Made-up cases with variants."""

from engine.case.case import Case
from engine.case.variants import Change, with_changes


def varied(case, *rows, name="v"):
    """Each row is a change, a target and perhaps a value."""
    return with_changes(case, [Change(name, *row) for row in rows])


def town():
    """G1 serves 40 and 60 MW at 10. G2's first block serves the other 30 at 30. Wind is idle. It costs 1900."""
    return Case.of(
        {"name": "Town"},
        profiles=[{"period": 1, "town": 40, "gusts": 0}, {"period": 2, "town": 90, "gusts": 0}],
        buses=[{"name": "A"}, {"name": "B"}],
        lines=[{"name": "AB", "from_bus": "A", "to_bus": "B", "reactance_pu": 0.1}],
        units=[{"name": "G1", "bus": "A", "max_mw": 60, "linear_cost": 10}, {"name": "G2", "bus": "B", "max_mw": 150}],
        offers=[{"unit": "G2", "up_to_mw": mw, "price": price} for mw, price in ((50, 30), (100, 40), (150, 50))],
        renewables=[{"name": "W", "bus": "A", "available_mw": "gusts"}],
        loads=[{"name": "L", "bus": "B", "demand_mw": "town"}],
        stations=[{"name": name, "bus": "A"} for name in ("S1", "S2", "S-3")],
        tracks=[{"from_station": "S1", "to_station": "S2", "travel_h": 1}],
    )
