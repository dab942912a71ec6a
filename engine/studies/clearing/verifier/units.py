"""Commitment, output, spinning reserve, flexible ramping, production cost and emissions."""

import numpy as np

from engine.case.inputs import grouped
from engine.studies.clearing.verifier.schedule import ReportedDispatch
from engine.verification.arrays import block_value, column
from engine.verification.audit import Array, Audit
from engine.verification.commitment import Switching, check_output, check_statuses, squared_on_chords

CHP_COST_ERROR = 0.001


def check_units(audit: Audit, schedule: ReportedDispatch) -> None:
    inputs, commitment, dispatch = schedule.inputs, schedule["commitment"], schedule["dispatch"]
    status = Switching.of(inputs.units, commitment["on"], schedule.dt)
    each = audit.over(*schedule.axes["commitment"])
    each.equal(commitment["on"], status.on * 1.0, "the status is {value}, which is neither on nor off")
    each.equal(commitment["start"], status.start * 1.0, "the start flag")
    each.equal(commitment["stop"], status.stop * 1.0, "the stop flag")
    each.equal(commitment["startup_cost"], status.cost(inputs.startup_costs), "the start-up and shut-down cost")
    _check_operation(audit, schedule, status)
    audit.over(*schedule.stage_period).at_least(
        dispatch["reserve_mw"].sum(axis=1),
        inputs.settings.spinning_reserve_mw,
        "spinning reserve is {value} MW, short of the {limit} required",
    )
    _check_flexible_ramping(audit, schedule, status)
    _check_cost(audit, schedule, status)
    _check_emissions(audit, schedule, status)


def _check_operation(audit: Audit, schedule: ReportedDispatch, status: Switching) -> None:
    units, each, most = schedule.inputs.units, audit.over(*schedule.axes["commitment"]), schedule.unit_max
    output, reserve = schedule["dispatch"]["output_mw"], schedule["dispatch"]["reserve_mw"]
    staged, share = audit.over(*schedule.axes["dispatch"]), schedule.available("unit", units)
    out = (share == 0) | ((share < 1) & (most < column(units, "min_mw") - 1e-9))
    each.require(~(out & status.on), "the unit is on during its outage")
    message = "output with spinning reserve is {value} MW, above the {limit} that its outage leaves"
    staged.at_most(output + reserve, most, message, where=status.on & (share < 1))
    check_statuses(each, status, out)
    wanted = [np.zeros(out.shape[1]) if unit.must_run_when is None else unit.must_run_when for unit in units]
    each.require(status.on | out | (np.reshape(wanted, out.shape) == 0), "the unit is off against its must_run_when")
    first_startup_mw = column(status.units, "first_startup_mw", -np.inf)
    falls_from = _highest_start(schedule, share < 1, out)
    check_output(staged, status, output, reserve, falls_from, first_startup_mw, schedule.handed_on)
    daily, energy = schedule.by_day(staged, output)
    message = "the unit gives {value} MWh, above its daily limit of {limit}"
    daily.at_most(energy, column(units, "daily_energy_mwh", np.inf), message)


def _highest_start(schedule: ReportedDispatch, derated: Array, out: Array) -> Array:
    """The most output before the horizon from which each unit can come down in time for its outages."""
    units, highest = schedule.inputs.units, np.full(len(out), np.inf)
    fall, stop = schedule.dt * column(units, "ramp_down_mw_h", np.inf)[:, 0], column(units, "shutdown_mw")[:, 0]
    ceiling = np.where(derated, schedule.unit_max, np.inf)
    for t in reversed(range(np.flatnonzero(derated.any(axis=0)).max(initial=-1) + 1)):
        highest = np.where(out[:, t], stop, np.minimum(highest, ceiling[:, t]) + fall)
    return highest[:, np.newaxis]


def _check_flexible_ramping(audit: Audit, schedule: ReportedDispatch, status: Switching) -> None:
    units, settings, commitment = schedule.inputs.units, schedule.inputs.settings, schedule["commitment"]
    each, staged = audit.over(*schedule.axes["commitment"]), audit.over(*schedule.axes["dispatch"])
    up, down, output = commitment["flex_up_mw"], commitment["flex_down_mw"], schedule["dispatch"]["output_mw"]
    cost = schedule.dt * (up * column(units, "flex_up_price") + down * column(units, "flex_down_price"))
    each.equal(commitment["ramping_cost"], cost, "the ramping cost")
    if settings.flex_up_mw is None and settings.flex_down_mw is None:
        each.equal(np.abs(up) + np.abs(down), 0, "{value} MW of ramping are awarded, though the case buys none")
        return
    for way, award, required, move in (
        ("up", up, settings.flex_up_mw, output - output[0]),
        ("down", down, settings.flex_down_mw, output[0] - output),
    ):
        each.at_least(award, 0, f"the {way}ward ramping award is negative, {{value}} MW")
        if required is not None:
            message = f"{way}ward ramping awards come to {{value}} MW, short of the {{limit}} required"
            audit.over(each.axes[1]).at_least(award.sum(axis=0), required, message)
        message = f"the {way}ward award and the move from day-ahead output take {{value}} MW of a ramp of {{limit}}"
        staged.at_most(award + move, column(units, f"ramp_{way}_mw_h", np.inf) * schedule.dt, message)
    message = "output with the upward award is {value} MW, above the maximum of {limit}"
    staged.at_most(output + up, schedule.unit_max * status.on, message)
    message = "output less the downward award is {value} MW, below the minimum of {limit}"
    staged.at_least(output - down, column(units, "min_mw") * status.on, message)


def _check_cost(audit: Audit, schedule: ReportedDispatch, status: Switching) -> None:
    inputs, dispatch = schedule.inputs, schedule["dispatch"]
    units, output, heat = inputs.units, dispatch["output_mw"], dispatch["heat_mw"]
    each = audit.over(*schedule.axes["dispatch"])
    linear, quadratic = column(units, "linear_cost") * output, column(units, "quadratic_cost")
    last_offer = np.full((len(units), 1), np.inf)
    offers = grouped(inputs.offers, "unit")
    for index, unit in enumerate(units):
        if blocks := offers.get(unit.name):
            linear[:, index], quadratic[index] = block_value(output[:, index], blocks), 0
            last_offer[index] = max(block.up_to_mw for block in blocks)
    each.at_most(output, last_offer, "output is {value} MW, beyond the last offer, which ends at {limit}")

    heat_squared, crossed = column(units, "heat_quadratic_cost"), column(units, "power_heat_cost")
    heat_rate = column(units, "heat_linear_cost") + heat_squared * heat + crossed * output
    prices = {fuel.name: fuel.price for fuel in inputs.fuels}
    fuel_price = np.array([prices.get(unit.fuel or "", np.zeros(inputs.periods)) for unit in units])
    fuel = column(units, "heat_rate") * fuel_price.reshape(-1, inputs.periods) * output
    carbon = inputs.settings.carbon_price * dispatch["emissions"] / schedule.dt
    rest = column(units, "no_load_cost") + linear + heat_rate * heat + fuel + carbon
    hours = schedule.dt * status.on
    each.equal(dispatch["fuel_cost"], hours * fuel, "the fuel cost")
    each.equal(dispatch["carbon_cost"], hours * carbon, "the carbon cost")
    each.equal(dispatch["true_cost"], hours * (rest + quadratic * output**2), "the true cost")
    on_chords = hours * (rest + quadratic * squared_on_chords(units, output, inputs.settings.cost_segments))
    curved = schedule.is_chp & ((heat_squared != 0) | (crossed != 0)) & status.on
    each.equal(dispatch["cost"], on_chords, "the production cost", where=~curved)
    audit.over(each.axes[0]).at_most(
        (np.abs(dispatch["cost"] - dispatch["true_cost"]) * curved).sum(axis=(1, 2)),
        CHP_COST_ERROR * (np.abs(dispatch["true_cost"]) * curved).sum(axis=(1, 2)),
        "the CHP cost as modelled is {value} away from the true curve, where 0.1% allows {limit}",
    )


def _check_emissions(audit: Audit, schedule: ReportedDispatch, status: Switching) -> None:
    units, settings, dispatch = schedule.inputs.units, schedule.inputs.settings, schedule["dispatch"]
    output = dispatch["output_mw"]
    rate = (
        column(units, "emission_fixed")
        + column(units, "emission_linear") * output
        + column(units, "emission_quadratic") * squared_on_chords(units, output, settings.cost_segments)
    )
    emissions = schedule.dt * status.on * rate
    audit.over(*schedule.axes["dispatch"]).equal(dispatch["emissions"], emissions, "the emission")
    if settings.emission_cap is not None:
        message = "emissions are {value}, above the cap of {limit}"
        whole = (np.arange(len(schedule.weight)) == 0) | (len(schedule.step_starts) == 1)  # No scenario crosses a seam.
        audit.over(schedule.stage_period[0]).at_most(schedule.emissions, settings.emission_cap, message, where=whole)
