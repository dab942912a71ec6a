"""The reactive market's settings and tables: the shared ones with their AC columns, and two of its own."""

from dataclasses import dataclass, field
from typing import Any

from engine.case import tables
from engine.case.fields import Row, Series, choice, fields_of, flag, integer, key, number, reference, series
from engine.case.inputs import Inputs, Settings


def _as_in(row_type: type, name: str) -> Any:
    """A column exactly as a shared table declares it."""
    return field(metadata={"field": next(each for each in fields_of(row_type) if each.name == name)})


@dataclass(frozen=True, eq=False)
class ReactiveSettings(Settings):
    base_mva: float = number("MVA", "The base of the lines' per-unit values.", 100.0, above=0)
    settlement: str = choice(
        ("uniform", "cost"),
        "uniform: least payment at the highest accepted bids. cost: AC optimal power flow, with nodal prices.",
    )
    cost_segments: int = integer(
        "uniform: a unit with no offers bids its cost curve in this many equal blocks.", 4, minimum=1, maximum=1000
    )
    load_factor: Series = series("", "Multiplies every load, active and reactive.", 1.0, minimum=0)
    real_time: bool = flag("Whether to clear the real-time market too, where it differs from the day ahead.", True)


@dataclass(frozen=True, eq=False)
class AcBus(tables.Bus):
    """The nodes of the grid. Each has its own voltage."""

    min_voltage_pu: float = number("pu", "Lowest voltage.", 0.95, minimum=0)
    max_voltage_pu: float = number("pu", "Highest voltage.", 1.05, above=0)
    shunt_mvar: float = number("MVAr", "What a capacitor feeds in at 1 pu; negative for a reactor.", 0.0)


@dataclass(frozen=True, eq=False)
class AcLine(tables.Line):
    """Lines and transformers, as pi models with the tap and the phase shift at from_bus."""

    reactance_pu: float = number("pu", "Series reactance on base_mva. It may be negative.")
    limit_mw: float | None = number("MVA", "Most apparent power at either end. Blank means no limit.", None, minimum=0)
    resistance_pu: float = number("pu", "Series resistance on base_mva; 0 for a lossless line.")
    charging_pu: float = number("pu", "The whole line's charging susceptance on base_mva.", 0.0)
    min_angle_deg: float | None = number("deg", "Least lead of from_bus over to_bus. Blank means no limit.", None)
    max_angle_deg: float | None = number("deg", "Most lead of from_bus over to_bus. Blank means no limit.", None)


@dataclass(frozen=True, eq=False)
class AcUnit(Row):
    """Generators and condensers, with their capability and reactive bids. All of them run in every period."""

    sheet = tables.Unit.sheet
    title = tables.Unit.title
    group = tables.Unit.group

    name: str = _as_in(tables.Unit, "name")
    bus: str = _as_in(tables.Unit, "bus")
    max_mw: float = _as_in(tables.Unit, "max_mw")
    min_mw: float = _as_in(tables.Unit, "min_mw")
    max_mvar: float = number("MVAr", "Most reactive output.")
    min_mvar: float = number("MVAr", "Least reactive output; negative if the unit can absorb.")
    no_load_cost: float = _as_in(tables.Unit, "no_load_cost")
    linear_cost: float = _as_in(tables.Unit, "linear_cost")
    quadratic_cost: float = _as_in(tables.Unit, "quadratic_cost")
    rated_mva: float | None = number("MVA", "Armature limit at 1 pu voltage. Blank means none.", None, above=0)
    synchronous_reactance_pu: float | None = number("pu", "X of the field limit, on rated_mva.", None, above=0)
    field_voltage_pu: float | None = number("pu", "E of the field limit: the most internal voltage.", None, above=0)
    unpaid_mvar: float = number("MVAr", "Q_Base: reactive output from 0 up to this earns nothing.", 0.0, minimum=0)
    opportunity_mvar: float | None = number(
        "MVAr", "Q_A: output above this also earns lost opportunity. Blank means never.", None, minimum=0
    )
    availability_bid: float = number("$/MVArh", "a0: per MVAr of range, while called on.", 0.0, minimum=0)
    absorption_bid: float = number("$/MVArh", "m1: per MVAr absorbed.", 0.0, minimum=0)
    injection_bid: float = number("$/MVArh", "m2: per MVAr above unpaid_mvar.", 0.0, minimum=0)
    opportunity_bid: float = number("$/MVAr²h", "m3: on half the rise of Q² above opportunity_mvar.", 0.0, minimum=0)


@dataclass(frozen=True, eq=False)
class AcLoad(Row):
    """Demand for active and reactive power."""

    sheet = tables.Load.sheet
    title = tables.Load.title
    group = tables.Load.group

    name: str = _as_in(tables.Load, "name")
    bus: str = _as_in(tables.Load, "bus")
    demand_mw: Series = _as_in(tables.Load, "demand_mw")
    demand_mvar: Series = series("MVAr", "Reactive demand; 0 for a power factor of 1.")
    scale: float = number("", "Multiplies demand_mw and demand_mvar.", 1.0)
    constant_impedance: bool = flag("Whether the demand is that at 1 pu, and follows the voltage squared.")


@dataclass(frozen=True, eq=False)
class Injection(Row):
    """Fixed positions of price takers, such as batteries. Positive power feeds the grid, and is paid for."""

    sheet = "injections"
    title = "Price takers"
    group = "Supply"

    name: str = key("The price taker's name.")
    bus: str = reference("buses", "The bus that it feeds.")
    power_mw: Series = series("MW", "Active power sold day ahead; negative if bought.", 0.0)
    reactive_mvar: Series = series("MVAr", "Reactive power sold day ahead; negative if bought.", 0.0)
    real_time_mw: Series = series("MW", "Added to power_mw in real time.", 0.0)
    real_time_mvar: Series = series("MVAr", "Added to reactive_mvar in real time.", 0.0)


@dataclass(frozen=True, eq=False)
class Event(Row):
    """Outages, lower limits and load changes that only the real-time market sees. Each names a unit, line or bus."""

    sheet = "events"
    title = "Real-time events"
    group = "Uncertainty"

    first_period: int = integer("The period in which it begins, counted from 1.", minimum=1)
    last_period: int = integer("The last period that it affects.", default_from="first_period", minimum=1)
    unit: str | None = reference("units", "The unit that is out or limited.", None)
    line: str | None = reference("lines", "The line that is out or limited.", None)
    bus: str | None = reference("buses", "The bus whose load changes.", None)
    out: bool = flag("Whether the unit or line is out of service.")
    limit_mw: float | None = number("MW", "The unit's most output, or the line's limit in MVA.", None, minimum=0)
    load_factor: float | None = number("", "Multiplies the loads at the bus.", None, minimum=0)


@dataclass(frozen=True, eq=False)
class ReactiveInputs(Inputs):
    settings: ReactiveSettings
    buses: list[AcBus]
    lines: list[AcLine]
    units: list[AcUnit]
    offers: list[tables.Offer]
    injections: list[Injection]
    loads: list[AcLoad]
    events: list[Event]
