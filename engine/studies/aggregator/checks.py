"""Faults that involve more than one cell. Bad numbers are NaN here, so compare in the direction of a fault."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.case.inputs import grouped
from engine.case.problems import Problem, in_periods
from engine.case.rules import check_order
from engine.studies.aggregator.inputs import AggregatorInputs, ComfortBlock, Programme


def check(inputs: AggregatorInputs) -> Iterator[Problem]:
    case, settings = inputs.case, inputs.settings
    if not inputs.members:
        yield Problem("There are no households. Add one, with a count of at least 1.", case.place("households"))
    if settings.rule == "deterministic" and settings.budget > 0:
        message = "The deterministic rule trusts the forecasts, so the budget has no effect."
        yield Problem(message, case.setting_place("budget"), "warning", (case.setting_place("rule"),))
    used = {household.tariff for household in inputs.households}
    for name, rows in grouped(inputs.tariffs, "name").items():
        if name in used and len(rows) > 1:
            message = f"A household's tariff has one price a period, and {name} has blocks. Keep one row for it."
            yield Problem(message, inputs.at(rows[1], "name"), related=(inputs.at(rows[0], "name"),))
    blocks = grouped(inputs.comfort_blocks, "programme")
    for programme in inputs.programmes:
        yield from _programme(inputs, programme, sorted(blocks.get(programme.name, []), key=lambda b: b.up_to_share))
    for store in (*inputs.home_batteries, *inputs.cars):
        yield from check_order(inputs, store, "min_energy_kwh", "energy_kwh")
        for column in ("initial_kwh", "final_kwh"):
            if case.sheet(store.sheet).get(store.row, column) is not None:
                yield from check_order(inputs, store, column, "energy_kwh")
                yield from check_order(inputs, store, "min_energy_kwh", column)
    most = {name: max(block.up_to_share for block in rows) for name, rows in blocks.items()}
    for row in inputs.households:
        if (share := most.get(row.curtailment or "", 0) + most.get(row.shifting or "", 0)) > 1 + 1e-9:
            message = f"The two programmes of {row.name} reduce {share:.0%} of its load. Lower their last up_to_share."
            yield Problem(message, inputs.at(row, "shifting"), related=(inputs.at(row, "curtailment"),))
        if row.car and row.trip_kwh > 0 and row.returns_h - row.leaves_h in (0, -24):
            message = f"The car of {row.name} returns as it leaves, so its trip takes no time. Change either hour."
            yield Problem(message, inputs.at(row, "returns_h"), related=(inputs.at(row, "leaves_h"),))
        if not row.car and row.trip_kwh > 0:
            yield Problem(f"{row.name} has no car, so its trip has no effect.", inputs.at(row, "trip_kwh"), "warning")


def _programme(inputs: AggregatorInputs, programme: Programme, blocks: list[ComfortBlock]) -> Iterator[Problem]:
    name, dt = programme.name, inputs.settings.period_hours
    yield from check_order(inputs, programme, "min_duration_h", "max_duration_h")
    shortest, longest = programme.min_duration_h / dt, programme.max_duration_h / dt
    if shortest <= longest and max(math.ceil(shortest - 1e-9), 1) > min(longest + 1e-9, inputs.periods):
        message = f"No whole number of this case's periods fits the durations of {name}, so it can have no event."
        yield Problem(message, inputs.at(programme, "min_duration_h"), "warning")
    if not blocks:
        message = f"{name} does not say how much load it reduces. Add a row for it on the comfort_blocks sheet."
        yield Problem(message, inputs.at(programme, "name"))
    elif programme.min_share > blocks[-1].up_to_share:
        message = f"The blocks of {name} end at {blocks[-1].up_to_share:g}. Lower min_share to that, or extend them."
        yield Problem(message, inputs.at(programme, "min_share"), related=(inputs.at(blocks[-1], "up_to_share"),))
    for first, second in pairwise(blocks):
        if first.up_to_share == second.up_to_share:
            message = f"Two blocks of {name} end at {first.up_to_share:g}. Change or delete one."
            yield Problem(message, inputs.at(second, "up_to_share"), related=(inputs.at(first, "up_to_share"),))
        elif (rises := second.comfort > first.comfort + 1e-9).any():
            message = (
                f"This block of {name} is more comfortable than the one before it in "
                f"{in_periods(np.flatnonzero(rises))}. Lower it: comfort must not rise with the reduction."
            )
            yield Problem(message, inputs.at(second, "comfort"), related=(inputs.at(first, "comfort"),))
