"""What each train does in each period, for the route diagram and the map."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from engine.plots import Role
from engine.result import Result
from engine.studies.clearing.inputs import ClearingInputs
from engine.timeline import by_period

TINY_MW = 1e-6
"""Less than this is the solver's rounding."""


@dataclass(frozen=True)
class Step:
    """One period of one train."""

    origin: str
    destination: str
    before: float
    after: float
    """The share of the way at the period's start and at its end."""
    role: Role
    note: str


@lru_cache(maxsize=1)
def journeys(inputs: ClearingInputs, result: Result, stage: str) -> dict[str, list[Step]]:
    """They are kept, as the diagram and the map both need a year of them."""
    trains = [battery.name for battery in inputs.batteries if battery.start_station]
    routes, storage = result.table("routes").sort_values("period"), result.table("storage", stage)
    charge, discharge, energy = (
        by_period(storage, "battery", trains, column, inputs.periods).tolist()
        for column in ("charge_mw", "discharge_mw", "energy_mwh")
    )
    found: dict[str, list[Step]] = {}
    for index, train in enumerate(trains):
        rows = routes[routes["battery"] == train]
        steps = found[train] = []
        # A train cannot run one track twice in a row in one direction, so equal neighbours are one journey.
        for (origin, destination), periods in groupby(
            zip(rows["from_station"].tolist(), rows["to_station"].tolist(), strict=True)
        ):
            length = len(list(periods))
            for done in range(length):
                t = len(steps)
                role, doing = _activity(origin, destination, charge[index][t], discharge[index][t])
                note = f"{doing}; {abs(energy[index][t]):,.1f} MWh stored"
                steps.append(Step(origin, destination, done / length, (done + 1) / length, role, note))
    return found


def _activity(origin: str, destination: str, charge_mw: float, discharge_mw: float) -> tuple[Role, str]:
    if origin != destination:
        return "travel", f"travels from {origin} to {destination}"
    if charge_mw > TINY_MW:
        return "charge", f"charges {charge_mw:,.1f} MW at {origin}"
    if discharge_mw > TINY_MW:
        return "discharge", f"discharges {discharge_mw:,.1f} MW at {origin}"
    return "wait", f"waits at {origin}"
