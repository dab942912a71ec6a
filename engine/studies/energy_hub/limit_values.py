"""What larger equipment would add to the hub's profit, on the market's steps that it has chosen."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from engine.result import Result
from engine.solving.clock import Clock, Stopped
from engine.solving.program import Program, Vector
from engine.studies.energy_hub.inputs import Hub, HubInputs
from engine.studies.energy_hub.model import HubModel
from engine.studies.energy_hub.steps import EDGE_MW, Step
from engine.studies.synopsis.trials import MOST_PERIODS, LimitValue, tried

_USED_BY = {
    "hub_chp": ("chp", {"power_mw": "power_mw"}),
    "hub_boilers": ("boilers", {"heat_mw": "heat_mw"}),
    "hub_batteries": ("storage", {name: name for name in ("charge_mw", "discharge_mw", "energy_mwh")}),
    "hub_water": (
        "water",
        {"desalination_m3_h": "desalinated_m3_h", "buy_m3_h": "bought_m3_h", "sell_m3_h": "sold_m3_h"}
        | {name: name for name in ("transfer_m3_h", "primary_m3", "secondary_m3")},
    ),
}
"""For each sheet, its result table, and the column of that table that each limit bounds."""


def limit_values(inputs: HubInputs, result: Result, model: HubModel, x: Vector, clock: Clock) -> list[LimitValue]:
    """Nothing if the case is long, or the time runs out."""
    limit_mw = inputs.hub[0].transformer_mw

    def program_with(eased: Any) -> Program:
        sheets: dict[str, Any] = {
            eased.sheet: [eased if row.row == eased.row else row for row in getattr(inputs, eased.sheet)]
        }
        reach = eased.transformer_mw if isinstance(eased, Hub) else limit_mw
        steps = [[_widened(step, limit_mw, reach) for step in choices] for choices in model.choices]
        return HubModel(replace(inputs, **sheets), steps, clock).program

    with suppress(Stopped):
        if inputs.periods <= MOST_PERIODS:
            return list(tried(model.program, x, _uses(inputs, result), program_with, clock))
    return []


def _widened(step: Step, limit_mw: float, reach: float) -> Step:
    """The outermost steps end at the transformer's limit, and go on to its eased one."""
    low = -reach if step.from_mw < EDGE_MW - limit_mw else step.from_mw
    return Step(low, reach if step.to_mw > limit_mw - EDGE_MW else step.to_mw, step.price)


def _uses(inputs: HubInputs, result: Result) -> Iterator[tuple[Any, str, float, float]]:
    hub = inputs.hub[0]
    yield hub, "transformer_mw", hub.transformer_mw, result.table("bids")["quantity_mw"].abs().max()
    if hub.gas_mw is not None:
        burnt = [result.table(name)["gas_mw"].to_numpy().reshape(-1, inputs.periods) for name in ("chp", "boilers")]
        yield hub, "gas_mw", hub.gas_mw, (burnt[0].sum(axis=0) + burnt[1].sum(axis=0)).max()
    for sheet, (table, columns) in _USED_BY.items():
        for limit, column in columns.items():
            peaks = result.table(table)[column].to_numpy().reshape(-1, inputs.periods).max(axis=1)
            for row, most in zip(getattr(inputs, sheet), peaks, strict=True):
                if (size := getattr(row, limit)) is not None:
                    yield row, limit, size, most
