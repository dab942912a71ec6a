"""Errors, warnings and plain conflicts of the reactive market that involve more than one cell."""

from collections.abc import Iterator

import numpy as np

from engine.case.inputs import grouped
from engine.case.problems import Problem, in_periods, listed
from engine.case.rules import check_lines, check_offers, check_order
from engine.studies.reactive_market.inputs import AcUnit, Event, ReactiveInputs
from engine.studies.reactive_market.outputs import DAY_AHEAD, SERVICES
from engine.studies.reactive_market.periods import Period, periods_of

_MOST_CONFLICTS = 20


def check(inputs: ReactiveInputs) -> Iterator[Problem]:
    for sheet, rows in (("buses", inputs.buses), ("units", inputs.units)):
        if not rows:
            yield Problem(f"The case has no {sheet}. Add at least one.", inputs.case.place(sheet))
    for bus in inputs.buses:
        yield from check_order(inputs, bus, "min_voltage_pu", "max_voltage_pu")
    yield from _lines(inputs)
    offers = grouped(inputs.offers, "unit")
    for unit in inputs.units:
        yield from _unit(inputs, unit)
        if unit.name in offers:
            yield from check_offers(inputs, unit, sorted(offers[unit.name], key=lambda offer: offer.up_to_mw))
    for event in inputs.events:
        yield from _event(inputs, event)
    yield from _without_effect(inputs)


def _lines(inputs: ReactiveInputs) -> Iterator[Problem]:
    # In an AC flow, resistance alone defines a line's flow.
    defined = [line for line in inputs.lines if line.reactance_pu != 0 or line.resistance_pu == 0]
    yield from check_lines(inputs, defined)
    for line in inputs.lines:
        yield from check_order(inputs, line, "min_angle_deg", "max_angle_deg")


def _unit(inputs: ReactiveInputs, unit: AcUnit) -> Iterator[Problem]:
    for low, high in (("min_mw", "max_mw"), ("min_mvar", "max_mvar"), ("unpaid_mvar", "opportunity_mvar")):
        yield from check_order(inputs, unit, low, high)
    field_limit = ("rated_mva", "synchronous_reactance_pu", "field_voltage_pu")
    blank = [column for column in field_limit if getattr(unit, column) is None]
    if blank and not set(field_limit[1:]) <= set(blank):
        message = (
            f"The field limit of {unit.name} needs {listed(field_limit)}. Fill in this cell, or clear the last two."
        )
        yield Problem(message, inputs.at(unit, blank[0]))


def _event(inputs: ReactiveInputs, event: Event) -> Iterator[Problem]:
    if event.first_period and event.last_period:
        yield from check_order(inputs, event, "first_period", "last_period")
        if event.first_period > inputs.periods:
            message = f"The case ends with period {inputs.periods}, so this event has no effect."
            yield Problem(message, inputs.at(event, "first_period"), "warning")
    subjects = [column for column in ("unit", "line", "bus") if getattr(event, column)]
    if len(subjects) != 1:
        message = "An event concerns one unit, one line or one bus. Fill in exactly one of the three."
        yield Problem(message, inputs.at(event, subjects[-1] if subjects else "unit"))
    elif event.bus:
        if event.load_factor is None or event.out or event.limit_mw is not None:
            message = "An event at a bus changes its load. Give load_factor, and leave out and limit_mw blank."
            yield Problem(message, inputs.at(event, "load_factor"))
    elif event.out == (event.limit_mw is not None) or event.load_factor is not None:
        message = f"Either set out to yes or give this {subjects[0]} a limit_mw, and leave load_factor blank."
        yield Problem(message, inputs.at(event, "out"))
    for unit in inputs.units:
        if unit.name == event.unit and event.limit_mw is not None and event.limit_mw < unit.min_mw:
            message = f"This is below the min_mw of {unit.name}, {unit.min_mw:g}. Raise it, or set out to yes instead."
            yield Problem(message, inputs.at(event, "limit_mw"), related=(inputs.at(unit, "min_mw"),))


def _without_effect(inputs: ReactiveInputs) -> Iterator[Problem]:
    case = inputs.case
    if case.sheet("renewables").rows and any(case.sheet("renewables").column("name")):
        message = "This study leaves out the renewables sheet. Enter each plant as a unit or on the injections sheet."
        yield Problem(message, case.place("renewables"), "warning")
    linking = ("ramp_up_mw_h", "ramp_down_mw_h", "min_up_h", "min_down_h")
    if filled := [column for column in linking if any(case.sheet("units").column(column))]:
        message = f"Each period clears on its own with every unit running, so {listed(filled)} will have no effect."
        yield Problem(message, case.place("units", None, filled[0]), "warning")
    bids = (getattr(unit, f"{service}_bid") for unit in inputs.units for service in SERVICES)
    if inputs.settings.settlement == "uniform" and inputs.units and not any(bids):
        message = "No unit has a reactive bid, so reactive power is free. For an optimal power flow, set this to cost."
        yield Problem(message, case.setting_place("settlement"), "warning")


def find_conflicts(inputs: ReactiveInputs) -> Iterator[Problem]:
    """Demand that no unit reaches, or that an island's units cannot cover even without losses."""
    found: dict[tuple[str, int, bool], list[tuple[Period, float]]] = {}
    for period in periods_of(inputs):
        if not period.units:
            message = f"Every unit is out in period {period.index + 1}, so no market can clear. Keep one in service."
            yield Problem(message, inputs.at(period.events[0]), "conflict")
            continue
        for index, stranded, missing in _shortages(period):
            if period.stage == DAY_AHEAD or not any(
                known.index == period.index for known, _ in found.get((DAY_AHEAD, index, stranded), [])
            ):
                found.setdefault((period.stage, index, stranded), []).append((period, missing))
    for (stage, index, stranded), cases in list(found.items())[:_MOST_CONFLICTS]:
        bus, when = inputs.buses[index], f"{in_periods(period.index for period, _ in cases)} of the {stage} market"
        events = tuple(dict.fromkeys(inputs.at(event) for period, _ in cases for event in period.events))[:5]
        if stranded:
            message = f"No unit reaches bus {bus.name} in {when}. Connect it by a line, or take its load off."
        else:
            message = (
                f"In {when}, demand on the grid of bus {bus.name} is up to {max(mw for _, mw in cases):,.1f} MW "
                "above all that its units offer, before losses. Lower the demand or add supply."
            )
        yield Problem(message, inputs.at(bus, "name"), "conflict", events)


def _shortages(period: Period) -> Iterator[tuple[int, bool, float]]:
    """A bus, whether it is cut off from every unit, and the MW that its island lacks."""
    loaded = (period.demand != 0) | (period.impedance_demand != 0) | (period.injection != 0)
    for bus in np.flatnonzero(loaded & ~period.live):
        yield int(bus), True, 0.0
    if any(line.resistance_pu < 0 for line in period.lines) or (period.impedance_demand.real < 0).any():
        return
    missing = np.bincount(period.island, (period.demand - period.injection).real)
    np.subtract.at(missing, period.island[period.unit_bus], period.of_units("max_mw"))
    for island in np.flatnonzero(missing > 1e-6):
        if period.live[first := int(np.argmax(period.island == island))]:
            yield first, False, float(missing[island])
