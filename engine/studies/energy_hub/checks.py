"""Errors and warnings of the energy hub study that involve more than one cell."""

from collections.abc import Iterator

import numpy as np

from engine.case.inputs import grouped
from engine.case.parsing import did_you_mean
from engine.case.problems import Problem, listed
from engine.case.rules import check_battery, check_lines, check_order, check_region, check_tariff, check_units
from engine.studies.energy_hub.errors import correlation_matrix
from engine.studies.energy_hub.inputs import ITEMS, HubInputs
from engine.uncertainty.unscented import impossible_direction

_LINKING = (
    *("startup_cost", "shutdown_cost", "no_load_cost", "ramp_up_mw_h", "ramp_down_mw_h", "min_up_h", "min_down_h"),
    "shiftable",
)


def check(inputs: HubInputs) -> Iterator[Problem]:
    yield from check_lines(inputs, inputs.lines)
    yield from check_units(inputs, inputs.units, inputs.offers, ())
    for blocks in grouped(inputs.tariffs, "name").values():
        yield from check_tariff(inputs, blocks)
    for battery in inputs.hub_batteries:
        yield from check_battery(inputs, battery)
    for corners in grouped(inputs.hub_chp_regions, "unit").values():
        yield from check_region(inputs, corners)
    for each in (_hub, _water, _market, _unused, _uncertain_inputs, _correlations):
        yield from each(inputs)


def _hub(inputs: HubInputs) -> Iterator[Problem]:
    if not inputs.hub:
        yield Problem("The case has no hub. Add a row with its name, bus and transformer_mw.", inputs.case.place("hub"))
    for extra in (*inputs.hub[1:], *inputs.hub_water[1:]):
        yield Problem("This sheet takes one row, as a case has one hub. Delete this one.", inputs.at(extra, "name"))
    for unit in inputs.hub_chp:
        if unit.power_efficiency + unit.heat_efficiency > 1 + 1e-9:
            message = f"{unit.name} would make more energy than it burns. Make its efficiencies sum to 1 or less."
            yield Problem(message, inputs.at(unit, "heat_efficiency"), related=(inputs.at(unit, "power_efficiency"),))


def _water(inputs: HubInputs) -> Iterator[Problem]:
    for water in inputs.hub_water:
        yield from check_order(inputs, water, "min_desalination_m3_h", "desalination_m3_h")
        yield from check_order(inputs, water, "primary_initial_m3", "primary_m3")
        yield from check_order(inputs, water, "secondary_min_m3", "secondary_initial_m3")
        yield from check_order(inputs, water, "secondary_initial_m3", "secondary_m3")
        yield from check_order(inputs, water, "secondary_final_m3", "secondary_m3")


def _market(inputs: HubInputs) -> Iterator[Problem]:
    cap, floor, at = inputs.settings.price_cap, inputs.settings.price_floor, inputs.case.setting_place
    if cap is not None and floor is not None and floor > cap:
        yield Problem("price_floor is above price_cap. Lower it.", at("price_floor"), related=(at("price_cap"),))
    for load in inputs.loads:
        if load.elastic > 0 and load.tariff is None:
            message = f"{load.name} is elastic but bids no price. Give it a tariff, or set elastic to 0."
            yield Problem(message, inputs.at(load, "tariff"), related=(inputs.at(load, "elastic"),))
    for plant in inputs.renewables:
        if (plant.min_mw > plant.available_mw * plant.scale + 1e-9).any():
            message = f"The min_mw of {plant.name} is at times above what is available, which is then taken instead."
            yield Problem(message, inputs.at(plant, "min_mw"), "warning")


def _unused(inputs: HubInputs) -> Iterator[Problem]:
    """What a grid from the clearing study may hold, and this market leaves out."""
    for rows in (inputs.units, inputs.loads):
        if used := [column for column in _LINKING if any(getattr(row, column, None) for row in rows)]:
            message = f"This market clears each period alone, so it leaves out {listed(used, 8)}."
            yield Problem(message, inputs.case.place(rows[0].sheet, None, used[0]), "warning")
    if free := [unit for unit in inputs.units if unit.min_mw > 0 and not unit.must_run]:
        message = f"min_mw only holds with must_run, so offers start at 0 MW for {listed(unit.name for unit in free)}."
        yield Problem(message, inputs.at(free[0], "min_mw"), "warning")
    for sheet in ("batteries", "chp_regions", "heat_loads", "scenarios"):
        if inputs.case.sheet(sheet).rows:
            message = "This study leaves this sheet out. The hub's own equipment goes on the hub_ sheets."
            yield Problem(message, inputs.case.place(sheet), "warning")


def _uncertain_inputs(inputs: HubInputs) -> Iterator[Problem]:
    for row in inputs.uncertain_inputs:
        sheet = ITEMS.get(row.quantity)
        names = {each.name for each in getattr(inputs, sheet)} if sheet else set()
        if row.item and not sheet:
            yield Problem(f"{row.quantity} has no items. Clear this cell.", inputs.at(row, "item"))
        elif row.item and row.item not in names:
            message = f"'{row.item}' is not on the {sheet} sheet. Choose one that is, or leave it blank for all."
            yield Problem(message + did_you_mean(row.item, names), inputs.at(row, "item"))
        yield from check_order(inputs, row, "first_period", "last_period")
        for column in ("first_period", "last_period"):
            if (getattr(row, column) or 0) > inputs.periods:
                yield Problem(f"The last period is {inputs.periods}. Enter that or less.", inputs.at(row, column))


def _correlations(inputs: HubInputs) -> Iterator[Problem]:
    seen = set()
    for pair in inputs.correlations:
        names = frozenset((pair.first, pair.second))
        if pair.first and len(names) == 1:
            yield Problem("An input cannot be paired with itself. Choose another.", inputs.at(pair, "second"))
        elif names in seen:
            yield Problem("This pair is listed twice. Delete one of the rows.", inputs.at(pair, "correlation"))
        seen.add(names)
    matrix = correlation_matrix(inputs)
    if np.isfinite(matrix).all() and (mix := impossible_direction(matrix)) is not None:
        weight = dict(zip((row.name for row in inputs.uncertain_inputs), mix, strict=True))
        shares = {
            pair: pair.correlation * weight.get(pair.first, 0) * weight.get(pair.second, 0)
            for pair in inputs.correlations
        }
        worst, *others = (pair for pair in sorted(shares, key=shares.__getitem__) if shares[pair] < -1e-12)
        message = (
            f"The correlations among {listed(name for name, share in weight.items() if abs(share) > 1e-6)} cannot "
            "all hold: the covariance is not positive semidefinite. Move them nearer to 0, or add a missing pair; two "
            "inputs that both follow a third closely must also follow each other."
        )
        related = tuple(inputs.at(pair, "correlation") for pair in others[:5])
        yield Problem(message, inputs.at(worst, "correlation"), related=related)
